"""A claim set against one model: the given one, an edge of its ranges, or an instance of it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import R0, Mean, Quantity
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.text import Text
from symdyn.analysis.setting import systems
from symdyn.analysis.setting.admissible import Edge, has_isolated_nodes
from symdyn.analysis.setting.setting import Setting
from symdyn.claims.finding import DFE, ENDEMIC
from symdyn.model.model import Model
from symdyn.model.rewrite import formulas, rewritten
from symdyn.read.records import Claim, OpenFunction, Statement
from symdyn.systems.kinds import system_of
from symdyn.systems.system import System

_MOVING = {"diff": 1, "elasticity": 1, "critical": 0}


@dataclass(frozen=True)
class Case:
    """``claim`` has its ``let`` names written out. ``settings`` are the parameters that were
    replaced on the way from the ``main`` setting, and ``remarks`` say what else was chosen.

    Beside the claim's own hypotheses, some relations are ``assumed`` and some values ``pinned``.
    The ``universal`` relations must hold at all positive states for the case to count. If it
    ``is_closed``, the general formulas are read on the edges too.
    """

    main: Setting
    setting: Setting
    claim: Claim
    system: str
    settings: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    remarks: tuple[Text, ...] = ()
    assumed: tuple[Relation, ...] = ()
    pinned: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    universal: tuple[Relation, ...] = ()
    #: Hypotheses on functions that now have formulas. A witness meets them at all positive states.
    on_functions: tuple[Relation, ...] = ()
    is_closed: bool = False

    @staticmethod
    def of(setting: Setting, claim: Claim) -> Case:
        model = setting.model
        case = Case(
            setting, setting, mapped(claim, model.expand), claim.system or model.systems[-1]
        )
        if claim.at not in (None, "default"):
            case = case.derived(("at", claim.at), lambda: model.with_values(scenario=claim.at))
        if claim.special:
            case = case.with_functions(claim.special)
        if claim.at is None:
            return case
        functions = case.setting.model.spec.functions.items()
        return case.with_functions(
            {name: f for name, f in functions if f.total is None and f.value is not None}
        )

    def derived(self, key: Hashable, make: Callable[[], Model], **changes: Any) -> Case:
        """The case on a variant of its model, whose setting all claims share."""
        return replace(self, setting=self.setting.once(key, lambda: Setting(make())), **changes)

    def with_functions(self, functions: Mapping[str, OpenFunction]) -> Case:
        if not functions:
            return self
        model = self.setting.model
        key = tuple((name, f.arguments, f.value) for name, f in functions.items())
        claim = mapped(self.claim, lambda e: model.expand(systems.specialise(e, functions)))
        pairs = zip(self.claim.given, claim.given, strict=True)
        filled = (
            new
            for old, new in pairs
            if new != old and (new.left - new.right).has(*model.compartments)
        )
        return self.derived(
            key,
            lambda: systems.instantiate(model, functions),
            claim=claim,
            on_functions=(*self.on_functions, *filled),
        )

    def on(self, values: Mapping[sp.Symbol, sp.Expr], hypotheses: Sequence[Relation] = ()) -> Case:
        """The case where some parameters have these values, or these formulas in the others."""
        put = partial(substitute, changes=values)
        return replace(
            self,
            setting=self.setting.restricted(values, hypotheses),
            claim=mapped(self.claim, put),
            settings={**{p: put(v) for p, v in self.settings.items()}, **values},
            assumed=tuple(r.map(put) for r in self.assumed),
            universal=tuple(r.map(put) for r in self.universal),
        )

    @property
    def dynamics(self) -> System:
        return system_of(self.setting, self.system)

    @property
    def key(self) -> Hashable:
        return frozenset(self.settings.items()), self.assumed

    @cached_property
    def formulas(self) -> list[sp.Expr]:
        found = formulas((self.claim.says, self.claim.given, self.claim.region))
        return [entry for e in found for entry in (e if isinstance(e, sp.MatrixBase) else [e])]

    @property
    def is_about_one_class(self) -> bool:
        """Whether it may depend on a degree, and not only on means over the classes."""
        classes = self.setting.model.spec.classes
        varying = [classes.index, *self.setting.model.compartments] if classes else []
        bare = (substitute(e, {m: sp.Dummy() for m in e.atoms(Mean)}) for e in self.formulas)
        return any(e.has(*varying) for e in bare) or self.mentions("matrix")

    def mentions(self, *labels: str) -> bool:
        return any(q.label in labels for e in self.formulas for q in e.atoms(Quantity))

    @cached_property
    def moved(self) -> set[sp.Symbol]:
        """The parameters that the claim differentiates in, or solves for."""
        calls = (q for e in self.formulas for q in e.atoms(Quantity) if q.label in _MOVING)
        return {q.arguments[_MOVING[q.label]] for q in calls} & set(self.setting.model.parameters)

    @cached_property
    def is_about_endemic(self) -> bool:
        """Whether its formulas speak of the endemic state."""
        return any(map(speaks_of_endemic, self.formulas))

    @property
    def is_theorem(self) -> bool:
        """Whether it is a statement about the model, and not about a function of the user's."""
        return isinstance(self.claim.says, Statement) and self.claim.says.name != "lyapunov"

    @property
    def needs_branch(self) -> bool:
        says = self.claim.says
        about = isinstance(says, Statement) and not self.is_theorem and says.arguments[0] == ENDEMIC
        return about or self.is_about_endemic

    @property
    def is_structural(self) -> bool:
        """Whether a flow that is switched off may change its meaning, and not just its values."""
        stated = isinstance(self.claim.says, Statement)
        if stated or self.is_about_endemic or self.mentions("endemic_polynomial"):
            return True
        # The feasible region is another one there.
        sides = [side for r in self.claim.given for side in (r.left, r.right)]
        sides += [] if anchor(self.claim) is not None else self.claim.sides
        bare = (substitute(e, {q: sp.Dummy() for q in e.atoms(Quantity, Mean)}) for e in sides)
        return any(e.has(*self.setting.model.compartments) for e in bare)

    @property
    def can_be_refuted(self) -> bool:
        """Whether a witness for an instance of the model would count against it."""
        return not self.mentions("simulated") and not (self.is_theorem and self.is_about_endemic)

    @property
    def whole_numbers(self) -> list[sp.Expr]:
        """A degree, and the lags of a map."""
        model = self.setting.model
        found = [model.spec.classes.index] if model.spec.classes else []
        found += self.dynamics.whole_numbers if isinstance(self.claim.says, Statement) else []
        return sorted(set(found), key=str)

    @property
    def fixed(self) -> Mapping[sp.Symbol, sp.Expr]:
        return self.pinned if self.claim.at is None else self.setting.values

    @cached_property
    def delicate_edges(self) -> list[Edge]:
        """The edges on which the formula for the disease-free state may not hold."""
        edges = (e for e in self.setting.admissible.edges if e.parameter not in self.fixed)
        return [e for e in edges if self.setting.changes_state({e.parameter: e.value})]

    def parameters(self) -> Domain:
        """The parameters that this case covers, at the claim's values if it has any.

        For a formula they include the edges, apart from those that are cases of their own.
        """
        setting, whole = self.setting, self.setting.admissible
        domain, free = setting.admitted, setting.disease_free_if_any
        on_edge = whole.inside != whole.provisos or (self.claim.at and setting.special_values)
        if on_edge and (self.is_closed or not self.is_structural):
            inside = () if self.is_closed else (edge.inside for edge in self.delicate_edges)
            needs = (*whole.closure.hypotheses, *inside, *(free.requires if free else ()))
            domain = Domain({**domain.ranges, **whole.closure.ranges}, needs, setting.definitions)
            domain = domain.assuming(*setting.provisos)
        classes = setting.model.spec.classes
        if classes and has_isolated_nodes(setting.model) and self.is_about_one_class:
            domain = replace(domain.over([classes.index], NON_NEGATIVE), facts={})
        if self.claim.at is not None and free:
            sizes = ((x, f) for x, f in free.sizes.items() if x not in setting.values)
            domain = domain.assuming(*(Relation(x, "=", f) for x, f in sizes if f is not None))
        domain = domain.assuming(*self.assumed)
        return domain.at(self.fixed) if self.claim.at is not None or self.pinned else domain


def anchor(claim: Claim) -> sp.Expr | None:
    """The side of a chain of equations that is a quantity of one equilibrium, if one is."""
    links = () if isinstance(claim.says, Statement) else claim.says
    for side in (side for r in links if r.op == "=" for side in (r.left, r.right)):
        if side == R0 or (isinstance(side, Quantity) and _is_of_one_state(side)):
            return side
    return None


def _is_of_one_state(call: Quantity) -> bool:
    named = {DFE, ENDEMIC, R0} & {*call.arguments}
    return bool(named) or call.label in ("dfe", "endemic", "matrix", "critical")


def speaks_of_endemic(expr: sp.Expr) -> bool:
    return any(q.label == "endemic" or ENDEMIC in q.arguments for q in expr.atoms(Quantity))


def mapped(claim: Claim, change: Callable[[sp.Expr], sp.Expr]) -> Claim:
    parts = {
        part: rewritten(getattr(claim, part), change)
        for part in ("says", "given", "region", "cancelled")
    }
    return replace(claim, **parts)

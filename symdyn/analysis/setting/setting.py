"""A model made ready for analysis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.calculus import substitute
from symdyn.algebra.definitions import Definitions
from symdyn.algebra.domain import ANY, Domain, Signs
from symdyn.algebra.operators import R0, TIME, Mean
from symdyn.algebra.relation import POSITIVE, Range, Relation
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.disease_free import DiseaseFree, disease_free
from symdyn.analysis.part import Memo, part, why_not
from symdyn.analysis.setting.admissible import Admissible, admissible, restricted
from symdyn.analysis.setting.coincidences import balanced, net_rates, same_state, switched_off
from symdyn.analysis.setting.skeleton import Skeleton
from symdyn.analysis.setting.steady import Steady, steady
from symdyn.analysis.setting.systems import (
    at_start,
    changed,
    instantiate,
    with_plain_means,
)
from symdyn.analysis.setting.values import Values, each_number
from symdyn.errors import ModelError
from symdyn.model.model import Model
from symdyn.model.validate import not_closed


class Setting(Memo):
    """What every analysis of a model starts from: its equations without lags, its admissible
    parameters, its disease-free state, the file's values, and the names given so far."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model
        spec = model.spec
        own = [*spec.compartments, *spec.parameters, *spec.let, R0, TIME]
        own += [spec.classes.index] if spec.classes else []
        lets = {model.expand(name): name for name in reversed(list(spec.let))}
        self.definitions = Definitions(map(str, own), lets)

    @cached_property
    def steady(self) -> Steady:
        """How the model's lags and its dependence on time were taken out."""
        model = self.model
        if not model.infected:
            message = "Name the infected compartments, with --infected A,B or the key 'infected'."
            raise ModelError("infected-unknown", message, model.spec.place)
        if timed := [flow for flow in model.flows if TIME in flow.rate.free_symbols]:
            if not model.spec.freeze_time:
                raise ModelError(
                    "time-dependent",
                    f"The rate of {timed[0].arrow} depends on t, and the next-generation matrix "
                    "gives no threshold for such a model. Replace that part by a parameter (its "
                    "value at one time, or its average), or use 'symdyn simulate'.",
                    timed[0].place,
                )
            model = at_start(model)
        return steady(model)

    @cached_property
    def ode(self) -> Model:
        """The autonomous system without delays that has the model's equilibria."""
        model = self.steady.ode
        return changed(model, lambda e: with_plain_means(e, model)) if model.spec.classes else model

    @cached_property
    def has_ode(self) -> bool:
        return why_not("the ordinary equations", lambda: self.ode) is None

    @cached_property
    def concrete(self) -> Setting:
        """The setting of the model with its unspecified functions at their given values."""
        model = instantiate(self.model)
        same = [f.rate for f in model.flows] == [f.rate for f in self.model.flows]
        return self if same else Setting(model)

    def restricted(
        self, values: Mapping[sp.Symbol, sp.Expr], hypotheses: Sequence[Relation] = ()
    ) -> Setting:
        """The setting of the model with some parameters replaced, or under further hypotheses."""
        return self.once(
            (frozenset(values.items()), *hypotheses),
            lambda: Setting(restricted(self.model, self.admissible, values, hypotheses)),
        )

    @cached_property
    def specialised(self) -> Setting:
        """The setting of the model with the structure that the file's values give it."""
        return self.restricted(self.special_values) if self.special_values else self

    def changes_state(self, values: dict[sp.Symbol, sp.Expr]) -> bool:
        """Whether the disease-free state at these values is not what its formula gives."""
        general = self.disease_free_if_any
        if general is None or not any(f.has(*values) for f in general.equations.values()):
            return False
        special = self.restricted(values).disease_free_if_any
        return special is None or not same_state(general, special, values)

    @cached_property
    def is_autonomous(self) -> bool:
        return not any(TIME in flow.rate.free_symbols for flow in self.model.flows)

    @cached_property
    def skeleton(self) -> Skeleton:
        return Skeleton(self.ode)

    @cached_property
    def admissible(self) -> Admissible:
        return admissible(self.model, replace(self.steady, ode=self.ode))

    @property
    def disease_free(self) -> DiseaseFree:
        return _disease_free(self)

    @property
    def disease_free_if_any(self) -> DiseaseFree | None:
        return _disease_free.get(self)

    @cached_property
    def admitted(self) -> Domain:
        """The parameters for which no flow is switched off and the disease-free state exists."""
        if not_closed(self.ode.spec):  # there never is one
            known = self.definitions
            return replace(self.admissible.interior, definitions=known, facts=known.signs)
        return self.disease_free.domain

    @cached_property
    def provisos(self) -> tuple[Relation, ...]:
        """What the derivations assume of parameters that the model would admit without it."""
        free = self.disease_free_if_any
        return (*self.admissible.provisos, *(free.prevails if free else ()))

    def require_dynamics(self) -> None:
        """Theorems on the solutions of ``ode`` must be about a system that the file describes."""
        if not self.is_autonomous:
            message = "The rates depend on time, so there are no equilibria to speak of."
            raise ModelError("time-dependent", message)
        if not self.steady.is_limit:
            message = "The model has no ordinary equations: without its lags, terms would cancel."
            raise ModelError("unsupported", message)

    def with_states(self, domain: Domain, span: Range = POSITIVE) -> Domain:
        """``domain`` with the compartments as further variables."""
        return domain.over(self.ode.compartments, span)

    def name(
        self, wish: str, formula: sp.Expr, meaning: Text | None = None, signs: Signs = ANY
    ) -> sp.Expr:
        """A name for a formula in the parameters, which is known to have these signs.

        What varies between degree classes stays unnamed.
        """
        classes = self.model.spec.classes
        if classes and substitute(formula, dict.fromkeys(formula.atoms(Mean), R0)).has(
            classes.index
        ):
            return formula
        return self._noted(self.definitions.name(wish, formula, meaning), signs)

    def define(self, name: sp.Symbol, formula: sp.Expr, meaning: Text) -> None:
        self._noted(self.definitions.add(name, formula, meaning))

    def _noted(self, name: sp.Expr, signs: Signs = ANY) -> sp.Expr:
        if name in self.definitions:
            self.definitions.signs[name] = self.admitted.evident(name) if signs == ANY else signs
        return name

    @cached_property
    def values(self) -> Values:
        """The file's values, and the sizes that ``initial`` gives a closed population."""
        sizes = self.disease_free.sizes if self.disease_free_if_any else {}
        return Values(self.model, {x: f for x, f in sizes.items() if f is not None})

    @cached_property
    def net_rates(self) -> list[sp.Expr]:
        """Differences such as births less deaths, at whose zero the model has more structure."""
        return net_rates(self.skeleton, self.disease_free_if_any, self.admissible.closure)

    @cached_property
    def special_values(self) -> dict[sp.Symbol, sp.Expr]:
        """What the file's values switch off or, if nothing, the net rates that they balance."""
        if not any(entry.value for entry in self.model.spec.parameters.values()):
            return {}
        free = self.disease_free_if_any
        off = switched_off(self.admissible, self.model.values)
        return off or balanced(self.net_rates, self.model, free.sizes if free else {})

    def number_of(self, expr: sp.Expr) -> float | None:
        """The value of a formula at the file's parameters; None if it has none there."""
        found = self.numbers_of([expr])
        return None if found is None else found[0]

    def numbers_of(self, expressions: Iterable[sp.Expr]) -> list[float] | None:
        found = exact.values_of(expressions, self.values, self.definitions)
        return None if found is None else [exact.to_float(x) for x in found]

    def each_number(self, expressions: Iterable[sp.Expr]) -> list[float | None]:
        """``number_of`` for each, at the cost of one."""
        return each_number(list(expressions), self.values, self.definitions)

    def is_true(self, relation: Relation) -> bool | None:
        """Whether a relation holds at the file's values; None if that cannot be told."""
        found = exact.values_of([relation.left - relation.right], self.values, self.definitions)
        sign = None if found is None else exact.sign(found[0])
        return None if sign is None else relation.allows(sign)


@part("the disease-free state")
def _disease_free(setting: Setting) -> DiseaseFree:
    return disease_free(setting.skeleton, setting.admissible.interior, setting.definitions)

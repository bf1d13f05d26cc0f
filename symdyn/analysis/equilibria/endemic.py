"""Equilibria with infection present: closed forms, or the one polynomial that determines them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import NoReturn

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.budget import STEP_WORK, OutOfWork, on_own_budget, spend, within_budget
from symdyn.algebra.calculus import size, substitute
from symdyn.algebra.domain import NOT_PLUS, PLUS, Domain
from symdyn.algebra.exact import to_float
from symdyn.algebra.operators import starred
from symdyn.algebra.relation import Relation
from symdyn.algebra.roots import quadratic_roots
from symdyn.algebra.signs import QUICK_BUDGET, is_empty, shows, signs_of
from symdyn.algebra.text import Text
from symdyn.algebra.tidy import minus_inside
from symdyn.algebra.witness import Point, all_points
from symdyn.analysis.equilibria.elimination import Elimination, Reduced, value_of
from symdyn.analysis.equilibria.in_turn import in_turn
from symdyn.analysis.equilibria.supports import Supports, emptied, positive_where, restricted
from symdyn.analysis.part import part
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.errors import ModelError

_MOST_SUPPORTS = 64
_WORK = 12_000_000


class _TooMany(OutOfWork):
    """There are too many supports to go through."""


@dataclass(frozen=True)
class Branch:
    """The equilibria at which just the ``occupied`` compartments are not empty.

    ``state`` gives each compartment in the ``unknowns``, which are positive and make each of
    ``equations`` zero; a closed form has neither. It is an equilibrium where ``requires`` holds,
    and then lies in the ``region``.
    With one unknown and one polynomial, ``coefficients`` lists these from the highest power down.
    Among the results of ``endemic``, ``in_turn`` has the ``stars`` with each in those before it.
    """

    occupied: tuple[sp.Symbol, ...]
    state: Mapping[sp.Symbol, sp.Expr]
    unknowns: tuple[sp.Symbol, ...] = ()
    meanings: tuple[Text, ...] = ()
    equations: tuple[sp.Expr, ...] = ()
    coefficients: tuple[sp.Expr, ...] = ()
    requires: tuple[Relation, ...] = ()
    in_turn: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict, compare=False)
    region: tuple[Relation, ...] = ()

    def inside(self, region: Sequence[Relation], counters: Sequence[sp.Symbol]) -> list[Relation]:
        """That the equilibrium lies in the region, with nothing counted yet."""
        state = {**dict.fromkeys(counters, sp.S.Zero), **self.state}
        return [r.map(partial(substitute, changes=state)) for r in region]

    @property
    def is_generic(self) -> bool:
        """False if it exists only where the parameters satisfy an equation."""
        return all(e.has(*self.unknowns) for e in self.equations)

    @property
    def stars(self) -> dict[sp.Symbol, sp.Expr]:
        """Each starred symbol that is not itself an unknown, with its formula."""
        return {starred(x): f for x, f in self.state.items() if starred(x) != f}

    def within(self, domain: Domain) -> Domain:
        """The pairs of a point of ``domain`` and an equilibrium of this branch there."""
        equations = (Relation(e, "=") for e in self.equations)
        return domain.over(self.unknowns).defining(self.stars).assuming(*equations, *self.requires)

    def closed_forms(self, domain: Domain) -> list[dict[sp.Symbol, sp.Expr]]:
        """The state itself, or its value at each root of a quadratic that may be positive."""
        if not self.equations and not self.unknowns:
            return [dict(self.state)]
        if len(self.coefficients) != 3:
            return []
        roots = zip((1, -1), quadratic_roots(*self.coefficients), strict=True)
        kept = [{self.unknowns[0]: r} for side, r in roots if not self._lacks_root(side, domain)]
        return [{x: substitute(f, root) for x, f in self.state.items()} for root in kept]

    def _lacks_root(self, side: int, domain: Domain) -> bool:
        """Whether the root with this sign before its radical is never an equilibrium."""
        a, b, c = self.coefficients
        if side < 0 and signs_of(a, domain).signs == PLUS:
            return is_empty(domain.assuming(Relation(c, ">"), Relation(b, "<")), 3 * QUICK_BUDGET)
        slope = Relation(side * (2 * a * self.unknowns[0] + b), ">=")
        return bool(self.requires) and is_empty(self.within(domain).assuming(slope))


@dataclass(frozen=True)
class Endemic:
    """Every equilibrium with infection present lies on one of the ``branches``.

    ``at_values`` lists them at the file's parameters; it is None if they could not all be found.
    """

    branches: tuple[Branch, ...]
    closed_forms: tuple[Mapping[sp.Symbol, sp.Expr], ...]
    at_values: tuple[Mapping[sp.Symbol, float], ...] | None


@part("the endemic equilibria")
def endemic_of(setting: Setting) -> Endemic:
    try:
        found = branches(setting)
    except _TooMany:
        message = f"More than {_MOST_SUPPORTS} sets of compartments may be the occupied ones."
        raise ModelError(
            "too-many", f"{message} The endemic equilibria are not all listed."
        ) from None
    forms = [form for b in found if b.is_generic for form in b.closed_forms(setting.admitted)]
    shown = tuple(_with_turns(setting, branch) for branch in found)
    return Endemic(shown, tuple(forms), _at_values(setting, found))


@part("the simplest endemic equilibria")
def simplest_endemic_of(setting: Setting) -> tuple[Branch, ...]:
    """Where there are too many branches to list: those that one infected compartment leads to."""
    _require_equilibria(setting)
    sets = _supports(setting)
    least = (set(sets.forced([x])) for x in setting.ode.infected)
    distinct = dict.fromkeys(tuple(x for x in setting.skeleton.active if x in s) for s in least)
    found = (b for s in islice(distinct, _MOST_SUPPORTS) for b in solved(setting, s))
    return tuple(_with_turns(setting, branch) for branch in found if branch.is_generic)


def _require_equilibria(setting: Setting) -> None:
    if setting.ode.spec.classes:
        raise ModelError(
            "unsupported",
            "With degree classes the endemic state solves a self-consistency equation instead.",
        )
    if not setting.is_autonomous:
        setting.require_dynamics()
    if fault := setting.steady.fault:
        raise ModelError("unsupported", f"The endemic equilibria are not derived, since {fault}.")


def _with_turns(setting: Setting, branch: Branch) -> Branch:
    found = within_budget(partial(in_turn, setting, branch.state, balances(setting)), _WORK / 4)
    return replace(branch, in_turn=found or branch.stars)


def branches(setting: Setting, region: Sequence[Relation] | None = None) -> tuple[Branch, ...]:
    """The equilibria with infection present in the feasible region, or in this one.

    Conserved totals have their values in either case.
    """
    _require_equilibria(setting)
    every = setting.once(
        "branches", lambda: [b for s in supports(setting) for b in solved(setting, s)]
    )
    limits = (
        (*region_of(setting).remainders, *region_of(setting).unkept)
        if region is None
        else tuple(region)
    )

    def cut() -> tuple[Branch, ...]:
        parts = (on_own_budget(partial(_cut, setting, b, limits), STEP_WORK) for b in every)
        return tuple(b for part in parts for b in (_out_of_work() if part is None else part))

    return setting.once(("branches", limits), cut) if limits else tuple(every)


def _out_of_work() -> NoReturn:
    raise OutOfWork


def _cut(setting: Setting, branch: Branch, region: tuple[Relation, ...]) -> list[Branch]:
    """The part of the branch in the region, if it has one."""
    where = branch.within(setting.admitted)
    at_rest = setting.admitted.over(branch.occupied).assuming(
        *(Relation(rate, "=") for rate in restricted(balances(setting), branch.occupied) or ())
    )
    empty = [x for x in setting.ode.compartments if x not in branch.occupied]
    needs = [
        need
        for r, need in zip(region, branch.inside(region, setting.skeleton.counters), strict=True)
        if not (shows(need, where) or shows(r.map(partial(emptied, empty=empty)), at_rest))
    ]
    found = replace(branch, requires=(*branch.requires, *needs), region=region)
    return [] if needs and is_empty(found.within(setting.admitted)) else [found]


def balances(setting: Setting) -> dict[sp.Symbol, sp.Expr]:
    """The equations of the compartments that matter, with each conserved total as a constant."""
    totals = {sp.Add(*members): total for members, total in conserved(setting)}
    return {x: substitute(setting.ode.equations[x], totals) for x in setting.skeleton.active}


def conserved(setting: Setting) -> list[tuple[tuple[sp.Symbol, ...], sp.Expr]]:
    """Each closed population without a counter, and its size."""
    active = set(setting.skeleton.active)
    return [
        (t.members, t.bound)
        for t in region_of(setting).totals
        if t.conserved and active.issuperset(t.members)
    ]


def _supports(setting: Setting) -> Supports:
    equations, infected = balances(setting), set(setting.ode.infected)
    order = sorted(equations, key=lambda x: x not in infected)
    return Supports({x: equations[x] for x in order}, setting.admitted)


def supports(setting: Setting) -> list[tuple[sp.Symbol, ...]]:
    """The sets of occupied compartments that an equilibrium with infection may have."""

    def listed() -> list[tuple[sp.Symbol, ...]]:
        sets = map(set, _supports(setting).each(setting.ode.infected))
        found = list(islice(sets, _MOST_SUPPORTS + 1))
        if len(found) > _MOST_SUPPORTS:
            raise _TooMany
        return [tuple(x for x in setting.skeleton.active if x in s) for s in found]

    return setting.once("supports", listed)


def solved(
    setting: Setting, occupied: tuple[sp.Symbol, ...], keep: sp.Symbol | None = None
) -> list[Branch]:
    """The branches on one support. With ``keep``, that compartment is the last unknown."""
    rates = restricted(balances(setting), occupied)
    if rates is None:
        return []
    found = on_own_budget(lambda: list(_eliminated(setting, occupied, keep)), _WORK)
    spend(_WORK if found is None else _WORK / 100)
    if found is None or any(
        b.is_generic and min(len(b.equations), len(b.unknowns)) > 1 for b in found
    ):
        return [_unreduced(setting, occupied, rates)]
    return [b for b in found if not _is_impossible(setting, b)]


def _is_impossible(setting: Setting, branch: Branch) -> bool:
    """Whether a branch with more equations than unknowns is proved to be empty."""
    if branch.is_generic and len(branch.equations) <= len(branch.unknowns):
        return False
    return bool(on_own_budget(partial(is_empty, branch.within(setting.admitted)), 3 * QUICK_BUDGET))


def _unreduced(setting: Setting, occupied: tuple[sp.Symbol, ...], rates: list[sp.Expr]) -> Branch:
    """The branch whose unknowns are the compartments themselves."""
    stars = {x: starred(x) for x in occupied}
    state = {x: stars.get(x, sp.S.Zero) for x in setting.skeleton.active}
    empty = [x for x in state if x not in stars]
    totals = [emptied(sp.Add(*members), empty) - total for members, total in conserved(setting)]
    left = tuple(substitute(rate, stars) for rate in (*rates, *totals) if rate != 0)
    return Branch(occupied, state, tuple(stars.values()), tuple(map(value_of, occupied)), left)


def _eliminated(
    setting: Setting, occupied: tuple[sp.Symbol, ...], keep: sp.Symbol | None
) -> Iterator[Branch]:
    for found in Elimination(setting, occupied, conserved(setting)).solutions(keep):
        domain = setting.admitted.over(found.unknowns)
        values = [*found.state.values(), *found.forces]
        requires = positive_where(values, domain)
        if any(r.left.is_Number and r.right.is_Number for r in requires):  # such as 0 > 0
            continue
        equations, coefficients = _polynomial(setting, found)
        yield Branch(
            occupied,
            dict.fromkeys(setting.skeleton.active, sp.S.Zero) | found.state,
            tuple(found.unknowns),
            tuple(found.unknowns.values()),
            tuple(equations),
            tuple(coefficients),
            requires,
        )


def _polynomial(setting: Setting, found: Reduced) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The equations and, for a single polynomial, names for its coefficients."""
    if not found.coefficients:
        return found.equations, []
    sign = -1 if signs_of(found.coefficients[0], setting.admitted, False).signs <= NOT_PLUS else 1
    letter = setting.definitions.letter("c", "C", "q", "z")
    meaning = Text("a coefficient of the equilibrium polynomial")
    powers = range(len(found.coefficients) - 1, -1, -1)
    scale = sign * _common_factor(found.coefficients, setting.admitted)
    coefficients = [minus_inside(c / scale) for c in found.coefficients]
    named = [
        setting.name(f"{letter}_{k}", c, meaning) if size(c) > 1 else c
        for k, c in zip(powers, coefficients, strict=True)
    ]
    (unknown,) = found.unknowns
    return [sp.Add(*(c * unknown**k for k, c in zip(powers, named, strict=True)))], named


def _common_factor(products: Sequence[sp.Expr], domain: Domain) -> sp.Expr:
    """The positive factors that all of ``products`` show."""
    powers = [p.as_powers_dict() for p in products if p != 0]
    shared = (base for base in powers[0] if not base.is_Number and domain.evident(base) == PLUS)
    exponents = {base: [p.get(base, sp.S.Zero) for p in powers] for base in shared}
    whole = {base: ns for base, ns in exponents.items() if all(sp.S(n).is_Integer for n in ns)}
    return sp.Mul(*(base ** max(min(ns), 0) for base, ns in whole.items()))


def points(found: Sequence[Branch], domain: Domain) -> list[tuple[Branch, Point]] | None:
    """All endemic equilibria where the domain fixes every parameter; None if some may be missed."""
    listed = [(branch, all_points(branch.within(domain))) for branch in found]
    if any(those is None for _, those in listed):
        return None
    distinct: list[tuple[Branch, Point]] = []
    for branch, point in ((branch, point) for branch, those in listed for point in those or ()):
        same = [_is_same(branch, point, *other) for other in distinct if other[0] is not branch]
        if True not in same:
            if None in same:
                return None
            distinct.append((branch, point))
    return distinct


def _is_same(branch: Branch, point: Point, other: Branch, there: Point) -> bool | None:
    """Whether two branches meet in this equilibrium; None if the balls cannot tell."""
    if branch.occupied != other.occupied:
        return False
    ours, theirs = point.exactly([*branch.state.values()]), there.exactly([*other.state.values()])
    if ours is None or theirs is None:
        return None
    with exact.precise():
        gaps = {exact.sign(a - b) for a, b in zip(ours, theirs, strict=True)}
    return False if gaps & {-1, 1} else None if None in gaps else True


def fixing(setting: Setting, values: Mapping[sp.Symbol, sp.Expr]) -> Domain:
    """The one point with these values. Parameters that it does not mention play no part."""
    return replace(setting.admitted.at(values), ranges={})


def _at_values(
    setting: Setting, found: Sequence[Branch]
) -> tuple[Mapping[sp.Symbol, float], ...] | None:
    if (special := setting.special_values) and any(f.rate.has(*special) for f in setting.ode.flows):
        other = endemic_of.get(setting.specialised)
        return other.at_values if other else None
    needed = setting.admitted.unknowns(e for b in found for e in (*b.state.values(), *b.equations))
    if not needed - {u for b in found for u in b.unknowns} <= set(setting.values):
        return None
    if (concrete := setting.concrete) is not setting:
        other = endemic_of.get(concrete)
        return other.at_values if other else None
    found = [b for b in found if not any(setting.is_true(Relation(e, "!=")) for e in b.equations)]
    listed = within_budget(lambda: points(found, fixing(setting, setting.values)), _WORK)
    if listed is None:
        return None
    return tuple(_numbers(branch, point) for branch, point in listed)


def _numbers(branch: Branch, point: Point) -> dict[sp.Symbol, float]:
    if (found := point.exactly(list(branch.state.values()))) is None:
        return {x: point.number(formula) for x, formula in branch.state.items()}
    return dict(zip(branch.state, map(to_float, found), strict=True))

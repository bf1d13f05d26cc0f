"""Regions that no solution leaves, and in which every solution is bounded."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .budget import demand
from .domain import Relation
from .equilibria import solved_totals
from .facts import NON_NEGATIVE, POSITIVE, Facts
from .matrices import gradients, is_affine, linearised, require_stable
from .statement import Model
from .terms import (
    MINUS_ONE,
    ONE,
    ZERO,
    Definitions,
    Term,
    add,
    derivative,
    mul,
    substitute,
    subtract,
)


@dataclass(frozen=True)
class Reduced:
    """The ``rates`` of the compartments that are left when each fixed total is ``solved`` for one,
    and the ``cuts`` that the region makes in them."""

    solved: Definitions
    rates: Definitions
    cuts: list[Relation]

    @staticmethod
    def of(model: Model, region: list[Relation], kept: Sequence[Term]) -> Reduced:
        solved = solved_totals(model, region, kept)
        rates = {x: substitute(f, solved) for x, f in model.equations.items() if x not in solved}
        cuts = [r.map(lambda f: substitute(f, solved)) for r in region if r.op != "="]
        return Reduced(solved, rates, cuts + [Relation(f, ">=", ZERO) for f in solved.values()])

    def states(self, parameters: Facts, positive: Sequence[Term] = ()) -> Facts:
        return _states(parameters, [*self.rates], positive).assuming(*self.cuts)

    def require_return(self, absent: Sequence[Term], state: Definitions, facts: Facts) -> None:
        """Some compartments stay empty once they are, and the rest then obey stable linear
        equations. So every solution without them tends to the ``state``."""
        rates = {x: substitute(f, dict.fromkeys(absent, ZERO)) for x, f in self.rates.items()}
        demand(all(facts.is_zero(rates.pop(x)) for x in absent), "Infection starts of itself.")
        demand(all(is_affine(f, [*rates], facts) for f in rates.values()), "Hosts are not linear.")
        require_stable(linearised([*rates.values()], [*rates], state, facts), "the hosts", facts)


def trapping(
    model: Model,
    parameters: Facts,
    e: Definitions,
    region: list[Relation],
    weighted: Sequence[Term] = (),
    centred: Sequence[Term] = (),
    faces: bool = True,
) -> Reduced:
    """The region must be a closed polyhedron that holds the equilibrium ``e``, with smooth rates
    and bounded solutions. A Lyapunov function may bound the ``weighted`` and keep the ``centred``
    from zero. With ``faces``, starts on the boundary are included."""
    for cut in region:
        closed = cut.op in ("=", "<=", ">=") and is_affine(cut.gap, model.compartments, parameters)
        demand(closed, f"{cut} does not make a closed polyhedron.")
        parameters.require("the equilibrium is in the region", substitute(cut.gap, e), cut.op)
    hosts = _never_extinct(model, parameters)
    _require_invariant(model, parameters, region, hosts, centred, faces)
    _require_bounded(model, parameters, e, region, weighted)
    return Reduced.of(model, [*region, *hosts], weighted or model.infected)


def _states(parameters: Facts, variables: Sequence[Term], positive: Sequence[Term]) -> Facts:
    others = (x for x in variables if x not in positive)
    return parameters.over(positive, POSITIVE).over(others, NON_NEGATIVE)


def _never_extinct(model: Model, facts: Facts) -> list[Relation]:
    """That the total N is positive, if the rates divide by it and N' is affine, with an inflow.
    Then no solution starts at N = 0, and none comes near it."""
    total, growth = add(*model.compartments), add(*model.equations.values())
    orthant = facts.over(model.compartments, NON_NEGATIVE)
    if Relation(total, "!=", ZERO) in orthant.needs(growth):
        slopes = gradients([growth], model.compartments)[0]
        inflow = subtract(growth, add(*map(mul, slopes, model.compartments)))
        inflow = substitute(inflow, dict.fromkeys(model.compartments, ONE))
        affine = is_affine(growth, model.compartments, facts)
        if affine and facts.shows("there is an inflow", Relation(inflow, ">", ZERO)):
            return [Relation(total, ">", ZERO)]
    return []


def _require_invariant(
    model: Model,
    parameters: Facts,
    region: list[Relation],
    hosts: list[Relation],
    centred: Sequence[Term],
    faces: bool,
) -> None:
    """The rates are smooth, and on each face they do not point outwards (Nagumo 1942). A logarithm
    in W keeps its compartment from zero; where that may start empty, it must gain at once."""
    inside = _states(parameters, model.compartments, [] if faces else centred).assuming(
        *region, *hosts
    )
    rates = list(model.equations.values())
    slopes = (slope for row in gradients(rates, model.compartments) for slope in row)
    inside.require_values("each rate", *rates, *slopes)
    for x, rate in model.equations.items():
        if faces or x not in centred:
            op = ">" if x in centred else ">="
            inside.at({x: ZERO}).require(f"{x} stays non-negative", substitute(rate, {x: ZERO}), op)
    for cut in region:
        inward = Relation(derivative(cut.gap, model.equations, {}), cut.op, ZERO)
        face = inside.assuming(Relation(cut.left, "=", cut.right))
        demand(face.shows("no solution leaves the region", inward), f"Solutions may break {cut}.")


def _require_bounded(
    model: Model, facts: Facts, e: Definitions, region: list[Relation], weighted: Sequence[Term]
) -> None:
    """W or a cut bounds a compartment. The rest obey stable linear equations that these force."""
    bounded = set(weighted)
    for cut in region:
        total = mul(MINUS_ONE, cut.gap) if cut.op == ">=" else cut.gap
        (slopes,) = linearised([total], model.compartments, e, facts)
        members = {x: s for x, s in zip(model.compartments, slopes, strict=True) if s is not ZERO}
        if all(facts.is_evident(Relation(s, ">", ZERO)) for s in members.values()):
            bounded |= members.keys()
    rest = [x for x in model.compartments if x not in bounded]
    rates = [model.equations[x] for x in rest]
    bends = gradients((s for row in gradients(rates, rest) for s in row), model.compartments)
    demand(all(facts.is_zero(b) for row in bends for b in row), "Solutions may be unbounded.")
    require_stable(linearised(rates, rest, e, facts), "the unbounded block", facts)

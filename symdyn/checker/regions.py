"""Regions that no solution leaves, and in which every solution is bounded."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .budget import demand
from .domain import Relation
from .equilibria import solved_totals
from .facts import NON_NEGATIVE, POSITIVE, Facts
from .matrices import blocks, gradients, is_affine, linearised, require_stable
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
    names_in,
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
        starts = [rates.pop(x) for x in absent if x in rates]
        demand(all(map(facts.is_zero, starts)), "Infection starts of itself.")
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
    needs = parameters.over(model.compartments, NON_NEGATIVE).needs(*model.equations.values())
    sizes = [r.left for r in needs if r.op == "!=" and names_in(r.left) & model.equations.keys()]
    hosts = [Relation(n, ">", ZERO) for n in sizes if _never_empty(model, parameters, n, e, region)]
    _require_invariant(model, parameters, region, hosts, centred, faces)
    pointwise = () if model.system == "diffusion" and region else weighted
    _require_bounded(model, parameters, e, region, pointwise)
    return Reduced.of(model, [*region, *hosts], weighted or model.infected)


def _states(parameters: Facts, variables: Sequence[Term], positive: Sequence[Term]) -> Facts:
    others = (x for x in variables if x not in positive)
    return parameters.over(positive, POSITIVE).over(others, NON_NEGATIVE)


def _never_empty(
    model: Model, facts: Facts, n: Term, e: Definitions, region: list[Relation]
) -> bool:
    """Whether a total N by which the rates divide stays away from 0: it is fixed, or N' is affine,
    with an inflow and no loss by other compartments. No solution starts at N = 0."""
    at_rest, variables = substitute(n, e), model.compartments
    if any(facts.is_zero(subtract(n, add(r.gap, at_rest))) for r in region if r.op == "="):
        return facts.shows("a total is positive", Relation(at_rest, ">", ZERO))
    members = n.args if n.op == "add" else (n,)
    growth = derivative(n, model.equations, {})
    if not ({*members} <= {*variables} and is_affine(growth, variables, facts)):
        return False
    ones = dict.fromkeys(variables, ONE)
    slopes = [substitute(slope, ones) for slope in gradients([growth], variables)[0]]
    needs = [
        Relation(s, ">=", ZERO) for x, s in zip(variables, slopes, strict=True) if x not in members
    ]
    inflow = Relation(subtract(substitute(growth, ones), add(*slopes)), ">", ZERO)
    return not model.couplings and all(facts.shows("a total is fed", r) for r in (inflow, *needs))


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
    demand(not (rest and model.couplings), "A compartment of the network is not bounded.")
    rates = [model.equations[x] for x in rest]
    bends = gradients((s for row in gradients(rates, rest) for s in row), model.compartments)
    demand(all(facts.is_zero(b) for row in bends for b in row), "Solutions may be unbounded.")
    require_stable(linearised(rates, rest, e, facts), "the unbounded block", facts)


def region_in_space(
    model: Model, facts: Facts, e: Definitions, region: list[Relation], weighted: list[Term]
) -> list[Relation]:
    """A convex region is kept if all compartments diffuse alike. Otherwise only the orthant is.

    The ``weighted``, whose integrals are bounded, must then diffuse and be a smooth system of their
    own. Each is bounded by the maximum principle, or its rate is affine in those that are not. So
    all are bounded (Alikakos 1979), and the others must follow them one by one.
    """
    rates = {x: model.diffusion.get(x, ZERO) for x in model.compartments}
    demand(weighted, "The function has no compartment.")
    for x in weighted:
        facts.require(f"{x} diffuses", rates[x], ">")
    if region and all(facts.is_zero(subtract(d, rates[weighted[0]])) for d in rates.values()):
        return region
    own, orthant = [model.equations[x] for x in weighted], _states(facts, model.compartments, ())
    others = [x for x in model.compartments if x not in weighted]
    orthant.require_values("each rate", *model.equations.values())
    demand(names_in(*own).isdisjoint(others), "The function leaves out a compartment that acts.")
    for cut in region:
        demand(cut.op != "=", "Unequal diffusion does not keep a total.")
        facts.require("the equilibrium is in the region", substitute(cut.gap, e), cut.op)

    def is_capped(x: Term) -> bool:
        alone = substitute(model.equations[x], {y: ZERO for y in weighted if y is not x})
        needs = (
            Relation(derivative(alone, {x: ONE}, {}), "<", ZERO),
            Relation(model.equations[x], "<=", alone),
        )
        return is_affine(alone, [x], facts) and all(
            orthant.shows(f"{x} is capped", r) for r in needs
        )

    free = [x for x in weighted if x in model.infected or not is_capped(x)]
    demand(all(is_affine(model.equations[x], free, facts) for x in free), "Growth is not linear.")
    later = linearised([model.equations[x] for x in others], others, e, facts)
    demand(len(blocks(later)) == len(others), "The other compartments feed each other.")
    return []

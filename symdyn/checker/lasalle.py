"""Global stability by a Lyapunov function and LaSalle's invariance principle.

Let the region be a closed polyhedron that no solution leaves, with smooth rates and an equilibrium
e in it. Let W be a sum of w x where e_x = 0, and of w (x - e_x - e_x log(x/e_x)), with w > 0. If W
never increases, solutions are bounded, and every solution on which W is constant tends to e by
stable linear equations, then e attracts all starts at which W has a value (LaSalle 1976). It is
stable too, though W need not be definite (Iggidr, Kalitine and Outbib 1996).
"""

from __future__ import annotations

from functools import partial
from typing import Any

from .budget import demand, entry
from .domain import Relation
from .equilibria import is_affine, occupied_with, solved_totals
from .facts import NON_NEGATIVE, POSITIVE, Facts
from .matrices import gradients, require_stable
from .parser import parse
from .statement import R0, Model, formulas_by_name, require_plain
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
    whole,
)
from .threshold import linearised


def require_attracting(
    model: Model, parameters: Facts, e: Definitions, region: list[Relation], data: Any, faces: bool
) -> None:
    """``e`` is known to be at rest. With ``faces``, starts on the boundary are included."""
    weights, constants = (
        formulas_by_name(data, "weights"),
        {*parameters.domain.ranges, *model.ranges, R0},
    )
    require_plain(weights, model.equations, "the function")
    require_plain(weights.values(), constants, "the weights")
    centred = [x for x in weights if not parameters.is_zero(e[x])]
    for x, weight in weights.items():
        parameters.require(f"the weight of {x} > 0", weight, ">")
        if x in centred:
            parameters.require(f"the centre of {x} > 0", e[x], ">")
    for cut in region:
        closed = cut.op in ("=", "<=", ">=") and is_affine(cut.gap, model.compartments, parameters)
        demand(closed, f"{cut} does not make a closed polyhedron.")
        parameters.require("the equilibrium is in the region", substitute(cut.gap, e), cut.op)
    hosts = _never_extinct(model, parameters)
    _require_invariant(model, parameters, region, hosts, centred, faces)
    _require_bounded(model, parameters, e, region, [*weights])

    solved = solved_totals(model, region, weights)
    reduced = partial(substitute, values=solved)
    rates = {x: reduced(f) for x, f in model.equations.items() if x not in solved}
    cuts = [r.map(reduced) for r in (*region, *hosts) if r.op != "="]
    cuts += [Relation(f, ">=", ZERO) for f in solved.values()]
    states = _states(parameters, [*rates], centred).assuming(*cuts)
    slopes = {x: subtract(ONE, mul(e[x], whole(x, -1))) if x in centred else ONE for x in weights}
    rate = add(*(mul(w, slopes[x], rates[x]) for x, w in weights.items()))
    falls = [reduced(parse(text)) for text in entry(data, "terms", list)]
    pairs = [
        (parse(entry(n, "c", str)), parse(entry(n, "z", str))) for n in entry(data, "ratios", list)
    ]
    require_plain((c for c, _ in pairs), constants, "a coefficient")
    require_plain([*falls, *(z for _, z in pairs)], {*constants, *rates}, "the terms")
    for k, term in enumerate(falls, 1):
        states.require(f"term {k} <= 0", term, "<=")
    bound = add(*falls, _means(pairs, [*rates], e, states))
    if not states.shows("the terms make up W'", Relation(rate, "=", bound)):
        states.require("the terms bound W'", rate, "<=", bound)

    def is_held(x: Term) -> bool:
        """Whether x = e_x all along a solution on which W is constant."""
        own = (x, e[x]), (e[x], x)
        for c, z in pairs if x in centred else ():
            if any(states.is_zero(subtract(mul(z, a), b)) for a, b in own):
                return states.shows(f"{x} has a term of its own", Relation(c, ">", ZERO))
        if x in centred:
            sides = [[Relation(x, op, e[x])] for op in "<>"]
        else:  # those that it feeds are occupied a moment later
            fed = occupied_with(model, parameters, {x}, [])
            sides = [[Relation(reduced(y), ">", ZERO) for y in model.compartments if y in fed]]
        return all(
            any(
                there.shows(f"W falls unless {x} is at rest", Relation(t, "<", ZERO)) for t in falls
            )
            for there in (states.assuming(*side) for side in sides)
        )

    listed = entry(data, "held", list)
    held = {x: e[x] for x in weights if x.value in listed}
    demand(all(map(is_held, held)), "W is not shown to fall away from the equilibrium.")
    _require_linear_rest(rates, held, e, entry(data, "shares", dict), parameters)


def _states(parameters: Facts, variables: list[Term], positive: list[Term]) -> Facts:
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
    centred: list[Term],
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
    model: Model, facts: Facts, e: Definitions, region: list[Relation], weighted: list[Term]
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


def _means(
    pairs: list[tuple[Term, Term]], variables: list[Term], e: Definitions, states: Facts
) -> Term:
    """The sum of c (1 - z), which is not positive, and is zero only where z = 1 for each c > 0.

    For c >= 0 and z > 0 that follows from 1 - z + log z <= 0 if the sum of c log z is zero. It is
    so on the whole region if it is constant, and each z is 1 at the equilibrium.
    """
    for k, (c, z) in enumerate(pairs, 1):
        states.require(f"coefficient {k} >= 0", c, ">=")
        states.require(f"ratio {k} > 0", z, ">")
        states.require(f"ratio {k} is 1 at rest", substitute(z, e), "=", ONE)
    for x in variables:
        slopes = (mul(c, derivative(z, {x: ONE}, {}), whole(z, -1)) for c, z in pairs)
        states.require(f"the logarithms of {x} cancel", add(*slopes), "=")
    return add(*(mul(c, subtract(ONE, z)) for c, z in pairs))


def _require_linear_rest(
    rates: Definitions, held: Definitions, e: Definitions, shares: Any, facts: Facts
) -> None:
    """The rates of those that are ``held`` are zero, so any ``shares`` of them may be added to the
    other equations. These must then be affine and stable."""
    rest, linear = [x for x in rates if x not in held], []
    for x in rest:
        own = formulas_by_name(shares, x.value)
        require_plain(
            own.values(), facts.domain.ranges.keys() | facts.domain.definitions.keys(), "a share"
        )
        rate = add(rates[x], *(mul(share, rates[y]) for y, share in own.items() if y in held))
        linear.append(substitute(rate, held))
    demand(all(is_affine(f, rest, facts) for f in linear), "LaSalle's step is not linear.")
    require_stable(linearised(linear, rest, e, facts), "the limit system", facts)

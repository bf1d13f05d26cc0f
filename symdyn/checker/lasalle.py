"""Global stability by a Lyapunov function and LaSalle's invariance principle.

Let the region be a closed polyhedron that no solution leaves, with smooth rates and an equilibrium
e in it. Let W be a sum of w x where e_x = 0, and of w (x - e_x - e_x log(x/e_x)), with w > 0. If W
never increases, solutions are bounded, and every solution on which W is constant tends to e by
stable linear equations, then e attracts all starts at which W has a value (LaSalle 1976). It is
stable too, though W need not be definite (Iggidr, Kalitine and Outbib 1996).

With diffusion the integral of W takes its place, since it is convex and each term is in one
compartment. Orbits must be precompact (Henry 1981, section 4.3).
"""

from __future__ import annotations

from functools import partial
from typing import Any

from .budget import demand, entry
from .domain import Relation
from .equilibria import occupied_with
from .facts import Facts
from .linear import Linear
from .matrices import is_affine, linearised, require_stable
from .parser import parse
from .regions import region_in_space, trapping
from .stability import require_stable_modes
from .statement import R0, Model, formulas_by_name, require_plain
from .terms import (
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


def require_attracting(
    model: Model, parameters: Facts, e: Definitions, region: list[Relation], data: Any, faces: bool
) -> None:
    """``e`` is known to be at rest. With ``faces``, starts on the boundary are included."""
    demand(not model.couplings, "There is no rule for a Lyapunov function on every network.")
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
    if model.system == "diffusion":
        region = region_in_space(model, parameters, e, region, [*weights])
    system = trapping(model, parameters, e, region, [*weights], centred, faces)
    rates, states = system.rates, system.states(parameters, centred)
    reduced = partial(substitute, values=system.solved)
    slopes = {x: subtract(ONE, mul(e[x], whole(x, -1))) if x in centred else ONE for x in weights}
    rate = add(*(mul(w, slopes[x], rates[x]) for x, w in weights.items()))
    falls, pairs = require_falling(rate, data, system.solved, e, states)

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
    limit = _linear_rest(rates, held, e, entry(data, "shares", dict), parameters)
    require_stable(limit.steady, "the limit system", parameters)
    for block in limit.blocks() if model.system == "diffusion" else ():
        require_stable_modes(model, block, parameters, False)


def require_falling(
    rate: Term, data: Any, solved: Definitions, e: Definitions, states: Facts
) -> tuple[list[Term], list[tuple[Term, Term]]]:
    """The rate is at most the sum of the ``terms``, none of which is positive, and of c (1 - z)
    for the ``ratios``. Both are returned."""
    variables = [x for x in e if x not in solved]
    constants = {*states.domain.ranges, *states.domain.definitions} - e.keys()
    falls = [substitute(parse(text), solved) for text in entry(data, "terms", list)]
    pairs = [
        (parse(entry(n, "c", str)), parse(entry(n, "z", str))) for n in entry(data, "ratios", list)
    ]
    require_plain((c for c, _ in pairs), constants, "a coefficient")
    require_plain([*falls, *(z for _, z in pairs)], {*constants, *variables}, "the terms")
    for k, term in enumerate(falls, 1):
        states.require(f"term {k} <= 0", term, "<=")
    bound = add(*falls, _means(pairs, variables, e, states))
    if not states.shows("the terms make up W'", Relation(rate, "=", bound)):
        states.require("the terms bound W'", rate, "<=", bound)
    return falls, pairs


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


def _linear_rest(
    rates: Definitions, held: Definitions, e: Definitions, shares: Any, facts: Facts
) -> Linear:
    """The rates of those that are ``held`` are zero, so any ``shares`` of them may be added to the
    other equations. These must then be affine."""
    rest, linear = [x for x in rates if x not in held], []
    for x in rest:
        own = formulas_by_name(shares, x.value)
        require_plain(
            own.values(), facts.domain.ranges.keys() | facts.domain.definitions.keys(), "a share"
        )
        rate = add(rates[x], *(mul(share, rates[y]) for y, share in own.items() if y in held))
        linear.append(substitute(rate, held))
    demand(all(is_affine(f, rest, facts) for f in linear), "LaSalle's step is not linear.")
    return Linear(rest, {ZERO: linearised(linear, rest, e, facts)})

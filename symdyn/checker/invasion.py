"""What R0 says of all solutions: extinction by comparison, and uniform persistence."""

from __future__ import annotations

from . import matrices
from .budget import demand
from .domain import Relation
from .elimination import solved
from .facts import NON_NEGATIVE, Facts
from .matrices import Matrix
from .regions import Reduced, trapping
from .setting import Setting
from .terms import ONE, ZERO, Definitions, Term, add, derivative, mul, substitute, subtract


def _cycles(setting: Setting, block: Matrix, facts: Facts) -> list[list[Term]]:
    """The groups of infected that are shown to lead to each other at the disease-free state."""
    infected = setting.model.infected

    def link(i: int, j: int, e: Term) -> Term:
        shown = (
            i != j and e is not ZERO and facts.shows("a link is present", Relation(e, ">", ZERO))
        )
        return ONE if shown else ZERO

    pattern = [[link(i, j, e) for j, e in enumerate(row)] for i, row in enumerate(block)]
    return [[infected[i] for i in members] for members in matrices.blocks(pattern)]


def require_extinction(setting: Setting) -> None:
    """The infected x have x' <= (F - V) x on the region, and the rest return to the disease-free
    state without them. For R0 < 1 that state is then stable and attracts the region.

    So it does for R0 = 1, if F - V is irreducible and the bound is not attained where all infected
    are present: the left Perron vector gives a Lyapunov function (Shuai and van den Driessche
    2013). With degree classes, the bound is for each class, and has the means as well.
    """
    model, threshold, region = setting.model, setting.threshold, setting.region
    below, at_most = threshold.versus_one("<"), threshold.versus_one("<=")
    facts = setting.admissible()
    is_below = below in facts.domain.hypotheses or (
        at_most not in facts.domain.hypotheses and facts.shows("R0 < 1", below)
    )
    demand(is_below or facts.shows("R0 <= 1", at_most), "The premise 'R0 <= 1' is not shown.")
    means, state = list(model.couplings), threshold.state
    general = threshold.facts.over(means, NON_NEGATIVE)
    system = trapping(model, general, state, region)
    system.require_return([*model.infected, *means], state, general)
    links = j = threshold.block(model.infected)
    if means:
        j = [[*row, *more] for row, more in zip(j, threshold.coupling[0], strict=True)]
        links = _through_the_mean(setting, links, general)
    linear = matrices.product(j, [[x] for x in (*model.infected, *means)])
    gaps = [subtract(f, system.rates[x]) for (f,), x in zip(linear, model.infected, strict=True)]
    bounds = [Relation(gap, ">=", ZERO) for gap in gaps]
    states = system.states(general)
    if not all(states.shows("growth is at most linear", bound) for bound in bounds):
        states = states.assuming(*_ceilings(setting, system, states))
        for bound in bounds:
            states.require("growth is at most linear", bound.left, ">=")
    if not is_below:
        demand(len(_cycles(setting, links, facts)) == 1, "F - V is not shown to be irreducible.")
        inside = states.assuming(*(Relation(x, ">", ZERO) for x in (*model.infected, *means)))
        strict = (inside.shows("the bound is strict", Relation(gap, ">", ZERO)) for gap in gaps)
        demand(any(strict), "The linear bound may be attained.")


def _ceilings(setting: Setting, system: Reduced, states: Facts) -> list[Relation]:
    """The hosts that fall while they are above their disease-free values. Every solution tends to
    the part of the region where none is, so only that counts (Seibert and Florio 1995)."""
    hosts = [x for x in setting.model.uninfected if x in system.rates]
    ceilings = {x: Relation(x, "<=", setting.threshold.state[x]) for x in hosts}
    return [
        r
        for x, r in ceilings.items()
        if states.assuming(r.negated()).shows(f"{x} falls", Relation(system.rates[x], "<", ZERO))
    ]


def _through_the_mean(setting: Setting, j: Matrix, facts: Facts) -> Matrix:
    """The links within a class, with those through one linear mean that joins every class."""
    model, (b, c) = setting.model, setting.threshold.coupling
    ((linear,), *more), links = (
        matrices.product(c, [[x] for x in model.infected]),
        matrices.product(b, c),
    )
    (integrand, *_) = model.couplings.values()
    demand(not more and facts.is_zero(subtract(integrand, linear)), "There is no one linear mean.")
    facts.require("the mean joins every class", add(*(e for row in links for e in row)), ">")
    return [list(map(add, *rows)) for rows in zip(j, links, strict=True)]


def require_one_on_network(setting: Setting) -> None:
    """Let each class have one equilibrium for each value M >= 0 of the one mean, where that has the
    integrand g(M). Let g(0) = 0, g be bounded, and g/M fall strictly from a value whose mean is R0.
    For R0 > 1 the equation M = mean(g(M)) then has just one positive root."""
    model, threshold, region = setting.model, setting.threshold, setting.region
    above, facts = threshold.versus_one(">"), setting.admissible()
    demand(facts.shows("R0 > 1", above), "The premise 'R0 > 1' is not shown.")
    demand(len(model.couplings) == 1, "There is no one mean.")
    ((mean, integrand),) = model.couplings.items()
    given = threshold.facts.over([mean], NON_NEGATIVE)
    rest = [*model.equations.values(), *(r.gap for r in region if r.op == "=")]
    states = given.over(model.compartments, NON_NEGATIVE)
    states.require("the mean is not negative", integrand, ">=")
    found = solved(states, rest, model.compartments)
    demand(len(found.formulas) == len(model.compartments), "A class has no closed form.")
    there, slope = given.at(found.formulas), derivative(integrand, {mean: ONE}, found.formulas)
    signs = (Relation(x, ">=", ZERO) for x in model.compartments)
    for r in (*(Relation(f, "=", ZERO) for f in rest), *signs, *region):
        there.require("a class is at rest", r.left, r.op, r.right)
    there.require_values("the integrand", integrand, slope)
    start, inside = there.at({mean: ZERO}), there.assuming(Relation(mean, ">", ZERO))
    start.require("no infection without the mean", add(*model.infected), "=")
    start.require("g starts at 0", integrand, "=")
    start.require("g starts with R0", slope, "=", threshold.within_class[0][0])
    inside.require("infection comes with the mean", add(*model.infected), ">")
    inside.require("g/M falls", mul(mean, slope), "<", integrand)
    full = dict.fromkeys(model.compartments, add(*threshold.state.values()))
    inside.require("g is bounded", integrand, "<=", substitute(integrand, full))


def require_persistence(setting: Setting) -> list[Term]:
    """Let R0 > 1, and let some infected lead to each other, without whom every solution returns to
    the disease-free state. That state then repels them, so their total stays above one positive
    bound in the limit, and an equilibrium has them (Hale and Waltman 1989; Zhao 1995).

    They are returned.
    """
    model, threshold, region = setting.model, setting.threshold, setting.region
    above, facts = threshold.versus_one(">"), setting.admissible()
    demand(facts.shows("R0 > 1", above), "The premise 'R0 > 1' is not shown.")
    demand(not model.couplings, "There is no rule for persistence on every network.")
    general, gains = threshold.facts, threshold.split[0]
    infectious = {x for i, x in enumerate(model.infected) if any(r[i] is not ZERO for r in gains)}
    core = next(
        (
            c
            for c in _cycles(setting, threshold.block(model.infected), facts)
            if not infectious.isdisjoint(c)
        ),
        [],
    )
    demand(core, "No infection is transmitted.")
    system = trapping(model, general, threshold.state, region)
    system.require_return(core, threshold.state, general)
    demand(
        len(system.solved) == sum(r.op == "=" for r in region), "An equation binds the infected."
    )
    _require_room(system, threshold.state, general)
    return core


def _require_room(system: Reduced, state: Definitions, facts: Facts) -> None:
    """The region has states with infection: between the disease-free state and the origin, there is
    a point that is strictly inside every cut."""
    for cut in system.cuts:
        ends = (substitute(cut.gap, at) for at in (state, dict.fromkeys(state, ZERO)))
        inside = (facts.shows("the region has room", Relation(f, cut.op[0], ZERO)) for f in ends)
        demand(any(inside), f"It is not shown that {cut} leaves room for infection.")

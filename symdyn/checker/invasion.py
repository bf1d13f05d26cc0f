"""What R0 says of all solutions: extinction by comparison, and uniform persistence."""

from __future__ import annotations

from . import matrices
from .budget import demand
from .domain import Relation
from .facts import Facts
from .regions import Reduced, trapping
from .setting import Setting
from .terms import ONE, ZERO, Definitions, Term, substitute, subtract


def _cycles(setting: Setting, facts: Facts) -> list[list[Term]]:
    """The groups of infected that are shown to lead to each other at the disease-free state."""
    infected = setting.model.infected

    def link(i: int, j: int, e: Term) -> Term:
        shown = (
            i != j and e is not ZERO and facts.shows("a link is present", Relation(e, ">", ZERO))
        )
        return ONE if shown else ZERO

    block = setting.threshold.block(infected)
    pattern = [[link(i, j, e) for j, e in enumerate(row)] for i, row in enumerate(block)]
    return [[infected[i] for i in members] for members in matrices.blocks(pattern)]


def require_extinction(setting: Setting) -> None:
    """The infected x have x' <= (F - V) x on the region, and the rest return to the disease-free
    state without them. For R0 < 1 that state is then stable and attracts the region.

    So it does for R0 = 1, if F - V is irreducible and the bound is not attained where all infected
    are present: the left Perron vector gives a Lyapunov function (Shuai and van den Driessche
    2013).
    """
    model, threshold, region = setting.model, setting.threshold, setting.region
    below, at_most = threshold.versus_one("<"), threshold.versus_one("<=")
    facts = setting.admissible()
    is_below = below in facts.domain.hypotheses or (
        at_most not in facts.domain.hypotheses and facts.shows("R0 < 1", below)
    )
    demand(is_below or facts.shows("R0 <= 1", at_most), "The premise 'R0 <= 1' is not shown.")
    general = threshold.facts
    system = trapping(model, general, threshold.state, region)
    system.require_return(model.infected, threshold.state, general)
    linear = matrices.product(threshold.block(model.infected), [[x] for x in model.infected])
    gaps = [subtract(f, system.rates[x]) for (f,), x in zip(linear, model.infected, strict=True)]
    for x, gap in zip(model.infected, gaps, strict=True):
        system.states(general).require(f"{x} grows at most linearly", gap, ">=")
    if not is_below:
        demand(len(_cycles(setting, facts)) == 1, "F - V is not shown to be irreducible.")
        inside = system.states(general, model.infected)
        strict = (inside.shows("the bound is strict", Relation(gap, ">", ZERO)) for gap in gaps)
        demand(any(strict), "The linear bound may be attained.")


def require_persistence(setting: Setting) -> list[Term]:
    """Let R0 > 1, and let some infected lead to each other, without whom every solution returns to
    the disease-free state. That state then repels them, so their total stays above one positive
    bound in the limit, and an equilibrium has them (Hale and Waltman 1989; Zhao 1995).

    They are returned.
    """
    model, threshold, region = setting.model, setting.threshold, setting.region
    above, facts = threshold.versus_one(">"), setting.admissible()
    demand(facts.shows("R0 > 1", above), "The premise 'R0 > 1' is not shown.")
    general, gains = threshold.facts, threshold.split[0]
    infectious = {x for i, x in enumerate(model.infected) if any(r[i] is not ZERO for r in gains)}
    core = next((c for c in _cycles(setting, facts) if not infectious.isdisjoint(c)), [])
    demand(core, "No infection is transmitted.")
    system = trapping(model, general, threshold.state, region)
    system.require_return(core, threshold.state, general)
    _require_room(system, threshold.state, general)
    return core


def _require_room(system: Reduced, state: Definitions, facts: Facts) -> None:
    """The region has states with infection: between the disease-free state and the origin, there is
    a point that is strictly inside every cut."""
    for cut in system.cuts:
        ends = (substitute(cut.gap, at) for at in (state, dict.fromkeys(state, ZERO)))
        inside = (facts.shows("the region has room", Relation(f, cut.op[0], ZERO)) for f in ends)
        demand(any(inside), f"It is not shown that {cut} leaves room for infection.")

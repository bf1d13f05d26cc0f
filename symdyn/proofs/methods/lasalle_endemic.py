"""Global stability of the endemic state, by a Lyapunov function and LaSalle's principle."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.analysis.equilibria import existence
from symdyn.analysis.lyapunov.function import BY_LASALLE, Lyapunov
from symdyn.analysis.lyapunov.squares import by_squares
from symdyn.analysis.lyapunov.surfaces import Form, first_on_a_surface, sole_branch
from symdyn.analysis.lyapunov.volterra import by_volterra, by_volterra_alone
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import ODE

_NO_WEIGHTS = "No Lyapunov function was found: no weights make a sum of Volterra terms decrease."


@method("volterra-lyapunov", Property.ENDEMIC_GLOBALLY_STABLE, systems=(ODE,))
def volterra_lyapunov(goal: Goal, premises: Premises) -> Decision | None:
    """A weighted sum of the terms x - x* - x* ln(x/x*) is proper on the open orthant. If it never
    rises, and is constant only at the equilibrium, every positive solution tends there.

    It is infinite on the boundary, and so keeps positive solutions from any equilibrium there.
    """
    setting, domain = goal.setting, goal.domain
    if goal.region is not None or reproduction_of.get(setting) is None:
        return None
    if (branch := sole_branch(setting, domain)) is not None:
        found = _lasalle(goal, premises, partial(by_volterra, setting, branch, domain))
        return undecided(_NO_WEIGHTS) if found is None else found
    inner = existence.interior(setting, existence.possible(setting, domain))
    if len(inner) != 1:
        return undecided("The model has no single kind of endemic equilibrium.")
    there = premises.require("existence", existence.exists_on(setting, inner, domain))
    if (function := by_volterra_alone(setting, inner[0], domain)) is None:
        return undecided(_NO_WEIGHTS)
    premises.data["lyapunov"] = function
    return holds(BY_LASALLE, *there.steps, *function.setting, *function.closing)


@method("quadratic-lyapunov", Property.ENDEMIC_GLOBALLY_STABLE, systems=(ODE,))
def quadratic_lyapunov(goal: Goal, premises: Premises) -> Decision | None:
    """The same for a Volterra term in the infected together with squares."""
    setting, domain = goal.setting, goal.domain
    if goal.region is not None or reproduction_of.get(setting) is None:
        return None
    if (branch := sole_branch(setting, domain)) is None:
        return None
    return _lasalle(goal, premises, partial(by_squares, setting, branch, domain))


def _lasalle(
    goal: Goal, premises: Premises, construct: Callable[[Form], Lyapunov | None]
) -> Decision | None:
    """A total that only tends to its bound may be put there if infection persists."""
    persistent = goal.that(Property.PERSISTENT)
    found = first_on_a_surface(goal.setting, construct, lambda: premises.prove(persistent).holds)
    if found is None:
        return None
    if found.needs_persistence:
        premises.require("persistence", persistent)
    there = premises.require("existence", goal.that(Property.ENDEMIC_EXISTS))
    premises.data["lyapunov"] = found
    return holds(BY_LASALLE, *there.steps, *found.setting, *found.closing)

"""Global stability of the endemic state where two compartments drive the infection."""

from __future__ import annotations

from functools import partial

from symdyn.algebra.decision import Decision, holds
from symdyn.analysis.equilibria import existence
from symdyn.analysis.local.stability import branch_is_stable
from symdyn.analysis.lyapunov.planar import in_the_plane, is_planar
from symdyn.analysis.lyapunov.surfaces import first_on_a_surface, sole_branch
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import ODE


@method("dulac", Property.ENDEMIC_GLOBALLY_STABLE, systems=(ODE,))
def dulac(goal: Goal, premises: Premises) -> Decision | None:
    """In the plane, a limit set away from the boundary holds an equilibrium or is a closed orbit
    (Poincaré and Bendixson), and there is no closed orbit if div(B f) < 0 (Dulac).

    So the only endemic equilibrium attracts everything if it is locally stable.
    """
    setting, domain, persistent = goal.setting, goal.domain, goal.that(Property.PERSISTENT)
    if goal.region is not None or reproduction_of.get(setting) is None:
        return None
    if (branch := sole_branch(setting, domain)) is None or not is_planar(setting, branch):
        return None
    if not (lasting := premises.add("persistence", persistent)).holds:
        return None
    if not premises.add("one equilibrium", existence.by_count(branch, domain)).holds:
        return None
    if not premises.add("local stability", branch_is_stable(setting, branch, domain)).holds:
        return None
    construct = partial(in_the_plane, setting, branch, domain, lasting.steps)
    if (found := first_on_a_surface(setting, construct, lambda: True)) is None:
        return None
    there = premises.require("existence", goal.that(Property.ENDEMIC_EXISTS))
    premises.data["lyapunov"] = found
    return holds(
        "Dulac's test and Poincaré-Bendixson", *there.steps, *found.setting, *found.closing
    )

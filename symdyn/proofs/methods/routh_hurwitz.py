"""The stability of a linearisation, from its Jacobian."""

from __future__ import annotations

from symdyn.algebra.decision import Decision, holds
from symdyn.algebra.text import Text
from symdyn.analysis.local import spectrum
from symdyn.analysis.local.dynamics import directions, disease_free_jacobian
from symdyn.analysis.local.stability import INFECTED_ONLY, branch_is_stable, is_at_rest
from symdyn.analysis.lyapunov.function import BY_LYAPUNOV
from symdyn.analysis.lyapunov.volterra import by_volterra_alone
from symdyn.analysis.threshold.regimes import (
    below_one,
)
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import ODE

#: With more compartments than this, a Lyapunov function is quicker than the determinants.
_MANY = 7


@method("routh-hurwitz-dfe", Property.LINEARLY_STABLE, systems=(ODE,))
def at_disease_free(goal: Goal, premises: Premises) -> Decision | None:
    """All eigenvalues have negative real parts just when the Hurwitz determinants are positive."""
    setting = goal.setting
    if goal.branch is not None:
        return None
    premises.require("equilibrium", is_at_rest(setting))
    matrix = disease_free_jacobian(setting, directions(setting))
    found = spectrum.decide_stable(setting, matrix, goal.domain)
    if not found.decided and reproduction_of.get(setting):
        return found if below_one(setting, goal.domain).holds else None
    return found if setting.disease_free.isolated else found.then(INFECTED_ONLY)


@method("routh-hurwitz", Property.LINEARLY_STABLE, systems=(ODE,))
def on_branch(goal: Goal, premises: Premises) -> Decision | None:
    """The same test at every equilibrium of a branch, within the conserved totals."""
    setting, branch = goal.setting, goal.branch
    if branch is None:
        return None
    if len(branch.occupied) > _MANY and by_volterra_alone(setting, branch, goal.domain):
        return None
    return branch_is_stable(setting, branch, goal.domain)


@method("volterra-linearisation", Property.LINEARLY_STABLE, systems=(ODE,))
def volterra_linearisation(goal: Goal, premises: Premises) -> Decision | None:
    """The quadratic part of Volterra's function does for the linearisation what the function does
    for the system."""
    if not (found := goal.branch and by_volterra_alone(goal.setting, goal.branch, goal.domain)):
        return None
    premises.data["lyapunov"] = found
    return holds(BY_LYAPUNOV, Text("The Lyapunov function of the global theorem shows it."))

"""A global theorem, carried over to fewer parameters or to another region."""

from __future__ import annotations

from symdyn.algebra.decision import Decision
from symdyn.algebra.signs import shows
from symdyn.analysis.lyapunov import limits
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.threshold.regimes import (
    r0_relation,
    where_r0,
)
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import Ordinary

_GLOBAL = Property.DFE_GLOBALLY_STABLE, Property.ENDEMIC_GLOBALLY_STABLE


@method("special-case", *_GLOBAL, systems=(Ordinary,))
def special_case(goal: Goal, premises: Premises) -> Decision | None:
    """What holds wherever R0 is on one side of 1 holds on each part of those parameters."""
    setting = goal.setting
    if goal.region is not None or reproduction_of.get(setting) is None:
        return None
    for op in ("<=", "<") if goal.about is Property.DFE_GLOBALLY_STABLE else (">",):
        if (general := goal.on(where_r0(setting, op))).key == goal.key:
            return None
        needs = (r0_relation(setting, op), *reproduction_of(setting).requires)
        if all(shows(r, goal.domain) for r in needs) and premises.prove(general).holds:
            found = premises.require("general theorem", general)
            premises.data.update(found.data)
            return found
    return None


@method("subregion", *_GLOBAL)
def subregion(goal: Goal, premises: Premises) -> Decision | None:
    """An equilibrium that attracts the feasible region attracts the starts of another region if
    that lies inside, or if the Lyapunov function falls on the whole orthant.

    An endemic equilibrium must itself be in the region.
    """
    setting, endemic = goal.setting, goal.about is Property.ENDEMIC_GLOBALLY_STABLE
    if goal.region is None:
        return None
    found = premises.require("feasible region", goal.in_feasible_region)
    premises.data.update(found.data)
    function = found.lyapunov
    everywhere = function is not None and not function.region and not function.uses_totals
    everywhere &= not any(total.conserved for total in region_of(setting).totals)
    if not (everywhere and (endemic or limits.attracts_orthant(setting))):
        premises.require("inclusion", limits.is_feasible(setting, goal.domain, goal.region))
    if endemic:
        premises.require("equilibrium", goal.for_ordinary.that(Property.ENDEMIC_EXISTS))
    return found

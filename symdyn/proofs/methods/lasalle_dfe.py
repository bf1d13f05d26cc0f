"""Global stability of the disease-free state."""

from __future__ import annotations

from symdyn.algebra.decision import Decision
from symdyn.analysis.lyapunov.global_dfe import comparison_function
from symdyn.analysis.threshold.regimes import (
    below_one,
)
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import Ordinary


@method("perron-lyapunov", Property.DFE_GLOBALLY_STABLE, systems=(Ordinary,))
def perron_lyapunov(goal: Goal, premises: Premises) -> Decision | None:
    """If the infected obey x' <= (F - V)x and R0 <= 1, their sum weighted by the left Perron
    vector never rises (Shuai and van den Driessche 2013, theorem 2.1).

    For bounded solutions LaSalle's principle then makes infection die out, if R0 < 1 or it cannot
    last where the derivative is zero. The rest follows if the disease-free state attracts the
    boundary.
    """
    setting, domain = goal.setting, goal.domain
    if goal.region is not None or reproduction_of.get(setting) is None:
        return None
    premises.require("R0 <= 1", below_one(setting, domain, "<="))
    region = premises.require("bounded solutions", goal.that(Property.BOUNDED)).data["region"]
    after = premises.require("boundary", goal.that(Property.DFE_ATTRACTS_BOUNDARY))
    found, function = comparison_function(setting, domain, region.constraints, after.steps)
    premises.data["lyapunov"] = function
    return premises.require("comparison", found)

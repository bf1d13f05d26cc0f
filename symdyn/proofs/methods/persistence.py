"""Uniform persistence of the infection."""

from __future__ import annotations

import sympy as sp

from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.operators import R0
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text
from symdyn.analysis.lyapunov import limits
from symdyn.analysis.threshold.regimes import (
    above,
)
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import ODE


@method("uniform-persistence", Property.PERSISTENT, systems=(ODE,))
def uniform_persistence(goal: Goal, premises: Premises) -> Decision:
    """Infection, once present, ends up above a level that does not depend on the start.

    Solutions must be bounded, and the disease-free state must attract the boundary. It repels the
    interior if R0 > 1 and the transmitters form one irreducible block (Zhao 2003, section 1.3).
    """
    setting, domain, goal = goal.setting, goal.domain, goal.in_feasible_region
    if reproduction_of.get(setting) is None:
        return undecided("Persistence is shown only for ordinary equations that have an R0.")
    premises.require("irreducible transmission", limits.is_irreducible(setting, domain))
    premises.require("bounded solutions", goal.that(Property.BOUNDED))
    premises.require("R0 > 1", above(setting, domain))
    premises.require("boundary", goal.that(Property.DFE_ATTRACTS_BOUNDARY))
    step = Text(
        "Solutions are bounded; without infection they tend to the disease-free state; and for {} "
        "that state repels every solution with infection present. So infection persists uniformly.",
        Relation(R0, ">", sp.S.One),
    )
    return holds("uniform persistence", step)

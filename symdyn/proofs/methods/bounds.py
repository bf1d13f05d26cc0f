"""Where solutions stay, and where they go without infection."""

from __future__ import annotations

from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.analysis.lyapunov import limits
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import Ordinary


@method("bounded-totals", Property.BOUNDED, systems=(Ordinary,))
def bounded_totals(goal: Goal, premises: Premises) -> Decision:
    """Solutions are bounded if the orthant is invariant, and every compartment is part of a total
    that is conserved or falls while it is above a bound."""
    if (region := limits.bounded_region(goal.setting, goal.domain)) is None:
        return undecided(f"It remains to show that {goal.about}.")
    premises.require("invariant orthant", region.invariant)
    premises.data["region"] = region
    return holds("bounded totals")


@method("linear-cascade", Property.DFE_ATTRACTS_BOUNDARY, systems=(Ordinary,))
def linear_cascade(goal: Goal, premises: Premises) -> Decision:
    """Without transmitters the rest tends to the disease-free state if, block by block, its
    equations are linear in their own compartments and stable at the limit of the blocks before."""
    return limits.dfe_attracts_boundary(goal.setting, goal.domain)

"""From the linearisation to the system: the principle of linearised stability."""

from __future__ import annotations

from dataclasses import replace

from symdyn.algebra.decision import Decision, all_of, undecided
from symdyn.analysis.equilibria import existence
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method


@method("linearised-dfe", Property.DFE_LOCALLY_STABLE)
def disease_free_by_linearisation(goal: Goal, premises: Premises) -> Decision:
    """An equilibrium is asymptotically stable if all its characteristic roots are stable, and
    unstable if one is unstable."""
    return premises.add("linearisation", goal.in_feasible_region.that(Property.LINEARLY_STABLE))


@method("linearised-endemic", Property.ENDEMIC_LOCALLY_STABLE)
def endemic_by_linearisation(goal: Goal, premises: Premises) -> Decision:
    """The same for every endemic equilibrium in the region, of which there must be one."""
    if goal.setting.ode.spec.classes:
        return undecided("For degree classes, the stability of the endemic state is not decided.")
    there = premises.add("existence", goal.for_ordinary.that(Property.ENDEMIC_EXISTS))
    if there.refuted:
        return there
    possible = existence.possible(goal.setting, goal.domain, goal.region)
    each = (goal.in_feasible_region.that(Property.LINEARLY_STABLE, branch) for branch in possible)
    stable = all_of(premises.add(f"branch {k}", one) for k, one in enumerate(each, 1))
    return all_of([stable, replace(there, method="") if there.holds else there])

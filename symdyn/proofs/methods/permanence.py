"""Permanence: every compartment ends up between two positive bounds."""

from __future__ import annotations

from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import Decision, undecided
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text
from symdyn.algebra.witness import find
from symdyn.analysis.equilibria import existence
from symdyn.analysis.equilibria.endemic import branches, supports
from symdyn.analysis.lyapunov import limits
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import ODE


@method("growing-counter", Property.PERMANENT)
def growing_counter(goal: Goal, premises: Premises) -> Decision | None:
    """A compartment that nobody leaves is unbounded if it gains at an equilibrium of the others."""
    setting = goal.setting
    for x in () if setting.ode.spec.classes else setting.skeleton.counters:
        for branch in (
            b for b in branches(setting, goal.region) if len(b.occupied) == len(b.state)
        ):
            rate = substitute(setting.ode.equations[x], branch.state)
            if point := find(branch.within(goal.domain).assuming(Relation(rate, ">"))):
                found = existence.at_equilibrium("exact witness of unbounded growth", branch, point)
                return found.then(Text("There {} grows for ever, since nobody leaves it.", x))
    return None


@method("every-compartment-fed", Property.PERMANENT, systems=(ODE,))
def every_compartment_fed(goal: Goal, premises: Premises) -> Decision:
    """Where infection persists so does every compartment, if none can stay empty beside it."""
    setting = goal.setting
    lasting = premises.require("persistence", goal.in_feasible_region.that(Property.PERSISTENT))
    if goal.region is not None:
        premises.require("region", limits.ends_up_feasible(setting, goal.domain, goal.region))
    if supports(setting) != [setting.skeleton.active] or setting.skeleton.counters:
        return undecided("Infection persists. It remains to show that every compartment does.")
    return lasting.then(Text("While infection persists, every compartment is fed."))


@method("no-interior-equilibrium", Property.PERMANENT)
def no_interior_equilibrium(goal: Goal, premises: Premises) -> Decision | None:
    """A permanent system has an equilibrium with every compartment occupied."""
    if goal.region is not None:
        return None
    there = premises.add("endemic equilibrium", goal.for_ordinary.that(Property.ENDEMIC_EXISTS))
    return there if there.refuted else None

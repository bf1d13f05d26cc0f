"""How many endemic equilibria there are. Every system has those of the ordinary equations."""

from __future__ import annotations

from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.relation import NON_NEGATIVE
from symdyn.algebra.signs import shows
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria import existence
from symdyn.analysis.equilibria.endemic import branches, fixing, points
from symdyn.analysis.lyapunov.function import BY_LYAPUNOV
from symdyn.analysis.lyapunov.volterra import by_volterra_alone
from symdyn.analysis.setting.region import opens_a_total, region_of
from symdyn.analysis.structures.classes import classes_of
from symdyn.analysis.threshold.regimes import (
    above,
)
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import ODE, DegreeClasses


@method("positive-root", Property.ENDEMIC_EXISTS, systems=(ODE,))
def positive_root(goal: Goal, premises: Premises) -> Decision:
    """A closed form is positive, or the equilibrium polynomial changes sign on the half-line."""
    return existence.exists_on(goal.setting, branches(goal.setting, goal.region), goal.domain)


@method("persistent-equilibrium", Property.ENDEMIC_EXISTS, systems=(ODE,))
def persistent_equilibrium(goal: Goal, premises: Premises) -> Decision | None:
    """A bounded system that persists uniformly in a convex set has an equilibrium in it
    (Zhao 2003, section 1.3)."""
    setting, region = goal.setting, region_of(goal.setting)
    inside = setting.with_states(goal.domain, NON_NEGATIVE).assuming(*region.constraints)
    persistent = goal.in_feasible_region.that(Property.PERSISTENT)
    wanted = region.unkept if goal.region is None else goal.region
    if not all(shows(r, inside) for r in wanted) or not premises.prove(persistent).holds:
        return None
    step = Text("A persistent, bounded system has an equilibrium with infection present.")
    return premises.require("persistence", persistent).then(step)


@method("no-equilibrium-at-witness", Property.ENDEMIC_EXISTS, systems=(ODE,))
def no_equilibrium_at_witness(goal: Goal, premises: Premises) -> Decision | None:
    """At some parameters the equations have no solution with infection present, by exact roots or
    because infection dies out from every start."""
    setting = goal.setting
    for point in existence.samples(setting, goal.domain):
        there = fixing(setting, point.witness)
        listed = points(branches(setting, goal.region), there)
        if listed is None and goal.region is None and reproduction_of.get(setting):
            dies_out = premises.add("extinction", goal.on(there).that(Property.DFE_GLOBALLY_STABLE))
            listed = [] if dies_out.holds else None
        if listed == []:
            if opens_a_total(setting, goal.domain, goal.region):
                return existence.ON_ONE_TOTAL
            step = Text("At the witness there is no equilibrium with infection present.")
            return refuted("exact witness without an endemic equilibrium", point.witness, step)
    return None


@method(
    "self-consistency", Property.ENDEMIC_EXISTS, Property.UNIQUE_ENDEMIC, systems=(DegreeClasses,)
)
def self_consistency(goal: Goal, premises: Premises) -> Decision:
    """If f(Theta)/Theta falls strictly from R0 > 1 to 0, Theta = f(Theta) has one positive root."""
    if goal.region is not None:
        return undecided("For degree classes, the endemic state is not compared with a region.")
    premises.require("R0 > 1", above(goal.setting, goal.domain))
    return premises.require("monotone equation", classes_of(goal.setting).unique)


@method("root-count", Property.AT_MOST_ONE_ENDEMIC, systems=(ODE,))
def root_count(goal: Goal, premises: Premises) -> Decision:
    """By a closed form, Descartes's rule of signs, a monotone equation or exact roots."""
    possible = existence.possible(goal.setting, goal.domain, goal.region)
    return existence.counted(goal.setting, possible, goal.domain)


@method("volterra-uniqueness", Property.AT_MOST_ONE_ENDEMIC, systems=(ODE,))
def volterra_uniqueness(goal: Goal, premises: Premises) -> Decision | None:
    """If Volterra's function falls about any equilibrium of the only branch, there is one."""
    possible = existence.possible(goal.setting, goal.domain, goal.region)
    found = len(possible) == 1 and by_volterra_alone(goal.setting, possible[0], goal.domain)
    if not found:
        return None
    premises.data["lyapunov"] = found
    return holds(BY_LYAPUNOV, Text("Two equilibria cannot both attract every positive solution."))


@method("exactly-one", Property.UNIQUE_ENDEMIC, systems=(ODE,))
def exactly_one(goal: Goal, premises: Premises) -> Decision:
    """There is one at least, and one at most."""
    there = premises.add("at least one", goal.that(Property.ENDEMIC_EXISTS))
    if there.refuted:
        return there
    return all_of([there, premises.add("at most one", goal.that(Property.AT_MOST_ONE_ENDEMIC))])


@method("no-positive-root", Property.NO_ENDEMIC, systems=(ODE,))
def no_positive_root(goal: Goal, premises: Premises) -> Decision:
    """On each branch a compartment is not positive, or the polynomial's coefficients agree."""
    return existence.has_none(goal.setting, goal.domain)


@method("extinction", Property.NO_ENDEMIC, systems=(ODE,))
def extinction(goal: Goal, premises: Premises) -> Decision | None:
    """Where the disease-free state attracts every solution, there is no other equilibrium."""
    if not premises.add("extinction", goal.that(Property.DFE_GLOBALLY_STABLE)).holds:
        return None
    return holds(BY_LYAPUNOV, Text("The disease-free state attracts every solution."))

"""From a claim that is a theorem to a goal for the prover."""

from __future__ import annotations

from dataclasses import replace

from symdyn.algebra.decision import Decision, refuted, undecided
from symdyn.algebra.relation import NON_NEGATIVE
from symdyn.algebra.signs import is_empty
from symdyn.algebra.text import Text
from symdyn.analysis.local.bifurcation import at_threshold, bifurcation_of
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.claims.finding import DFE, ENDEMIC, VACUOUS, Unreadable
from symdyn.claims.quantities import Reader
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.prover import prove
from symdyn.read.records import Statement
from symdyn.systems.discrete import Map

_PROPERTIES = {
    Statement("locally_stable", (DFE,)): Property.DFE_LOCALLY_STABLE,
    Statement("locally_stable", (ENDEMIC,)): Property.ENDEMIC_LOCALLY_STABLE,
    Statement("globally_stable", (DFE,)): Property.DFE_GLOBALLY_STABLE,
    Statement("globally_stable", (ENDEMIC,)): Property.ENDEMIC_GLOBALLY_STABLE,
    Statement("unique", (ENDEMIC,)): Property.UNIQUE_ENDEMIC,
    Statement("permanent"): Property.PERMANENT,
    Statement("forward_bifurcation"): Property.FORWARD_BIFURCATION,
    Statement("backward_bifurcation"): Property.BACKWARD_BIFURCATION,
    Statement("nonstandard_scheme"): Property.NONSTANDARD_SCHEME,
}


def judge(reader: Reader, says: Statement) -> Decision:
    case, setting, domain = reader.case, reader.setting, reader.where_defined
    if any(side.has(*setting.ode.compartments) for side in domain.sides):
        raise Unreadable(
            "A theorem's hypotheses are about parameters. Put conditions on the compartments "
            "under 'region'."
        )
    if (about := _PROPERTIES.get(says) or _PROPERTIES.get(Statement(says.name))) is None:
        raise Unreadable(f"{says.name}(...) is about the endemic equilibrium.")
    goal = Goal(about, case.dynamics, domain, region=reader.region)
    if about is Property.UNIQUE_ENDEMIC:
        return prove(goal.for_ordinary)
    if setting.model.spec.diffusion and goal.system.has_lags and case.claim.system is None:
        raise Unreadable(
            f"Diffusion in {goal.system.name} is not supported. Choose one with 'system:'."
        )
    if about in (Property.FORWARD_BIFURCATION, Property.BACKWARD_BIFURCATION):
        return _at_threshold(goal)
    if about is Property.NONSTANDARD_SCHEME:
        declared = setting.model.spec.discrete
        if declared is None or not declared.continuous:
            raise Unreadable("The model needs both its flows and a 'map' or 'scheme'.")
        return prove(replace(goal, system=Map(setting)))
    if says.arguments == (DFE,):
        if not setting.disease_free.exists and case.claim.at is not None:
            return _without_a_state(reader)
        reader.uses_dfe = True
    if goal.region and is_empty(setting.with_states(domain, NON_NEGATIVE).assuming(*goal.region)):
        return VACUOUS
    proof = prove(goal)
    return replace(proof, argument=next((p.lyapunov for p in proof.walk() if p.lyapunov), None))


def _without_a_state(reader: Reader) -> Decision:
    setting = reader.setting
    values = {p: v for p, v in setting.model.values.items() if v.is_Rational}
    numeric = setting.restricted(values) if values else setting
    open_ = any(f.has(*numeric.model.parameters) for f in numeric.disease_free.equations.values())
    if open_ or numeric.disease_free.exists or reader.given:
        return undecided("No disease-free equilibrium was found.")
    step = Text("At these values the equations have no solution without infection.")
    return refuted("no disease-free equilibrium", values, step)


def _at_threshold(goal: Goal) -> Decision:
    """A bifurcation is at R0 = 1 of itself, so its parameter is not held at its value."""
    setting, domain, remarks = goal.setting, goal.domain, []
    if reproduction_of(setting).kind == "zero":
        return VACUOUS
    parameter = bifurcation_of(setting).parameter
    if parameter in domain.fixed:
        others = {p: v for p, v in domain.fixed.items() if p != parameter}
        domain = setting.admitted.at(others).assuming(*domain.hypotheses)
        remarks.append(Text("The parameter {} is moved to the value at which R0 = 1.", parameter))
    if is_empty(where := at_threshold(setting, domain)):
        return VACUOUS
    return prove(goal.in_feasible_region.on(where)).after(*remarks)

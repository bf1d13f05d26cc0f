"""Claims that are theorems: stability, the bifurcation, uniqueness, permanence and the scheme."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import Decision, all_of, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import R0
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import is_empty, shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import find
from symdyn.analysis.equilibria import existence
from symdyn.analysis.equilibria.endemic import branches, supports
from symdyn.analysis.local import bifurcation, stability
from symdyn.analysis.local.bifurcation import bifurcation_of
from symdyn.analysis.lyapunov import limits, theorems
from symdyn.analysis.lyapunov.extinction import prove_extinction
from symdyn.analysis.lyapunov.result import Proof
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.structures import delay, diffusion, discrete, functionals, scheme
from symdyn.analysis.structures.classes import classes_of
from symdyn.analysis.threshold.regimes import r0_is, r0_relation, where_r0
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.claims.finding import DFE, ENDEMIC, SYSTEM_NAMES, VACUOUS, Unreadable
from symdyn.claims.quantities import Reader
from symdyn.read.records import Statement

_BY_SYSTEM = {
    "ode": stability.is_stable,
    "diffusion": diffusion.is_stable,
    "delay": delay.is_stable,
    "discrete": discrete.is_stable,
}


def judge(reader: Reader, says: Statement) -> Decision:
    setting, system, domain = reader.setting, reader.case.system, reader.where_defined
    if any(side.has(*setting.ode.compartments) for side in domain.sides):
        raise Unreadable(
            "A theorem's hypotheses are about parameters. Put conditions on the compartments "
            "under 'region'."
        )
    mixed = "diffusion" in setting.model.systems and system in ("delay", "discrete")
    if mixed and reader.case.claim.system is None and says.name != "unique":
        other = "discrete time" if system == "discrete" else "a delay"
        raise Unreadable(
            f"Diffusion together with {other} is not supported. Choose one with 'system:'."
        )
    if says.arguments[:1] == (DFE,) and says.name != "unique":
        if not setting.disease_free.exists and reader.case.claim.at is not None:
            return _without_a_state(reader)
        reader.uses_dfe = True
    return _JUDGES[says.name](reader, says.arguments[:1] == (ENDEMIC,), domain)


def _without_a_state(reader: Reader) -> Decision:
    setting = reader.setting
    values = {p: v for p, v in setting.model.values.items() if v.is_Rational}
    numeric = setting.restricted(values) if values else setting
    open_ = any(f.has(*numeric.model.parameters) for f in numeric.disease_free.equations.values())
    if open_ or numeric.disease_free.exists or reader.given:
        return undecided("No disease-free equilibrium was found.")
    step = Text("At these values the equations have no solution without infection.")
    return refuted("no disease-free equilibrium", values, step)


def _exists(reader: Reader, domain: Domain) -> Decision:
    setting = reader.setting
    if not setting.ode.spec.classes:
        found = existence.exists(setting, domain, reader.region)
        return _on_one_total(reader, found)
    above = r0_is(setting, ">", domain) and reader.region is None
    return classes_of(setting).unique if above else undecided(Relation(R0, ">", sp.S.One))


def _on_one_total(reader: Reader, found: Decision) -> Decision:
    """What is missing at one value of a conserved total may be there at another."""
    if found.refuted and reader.opens_a_total:
        return undecided("It fails at one value of the total; the claim's region has others.")
    return found


def _local(reader: Reader, endemic: bool, domain: Domain) -> Decision:
    setting, is_stable = reader.setting, _BY_SYSTEM[reader.case.system]
    if not endemic:
        found = is_stable(setting, None, domain)
        settled = found.decided or reader.case.system != "ode" or not reproduction_of.get(setting)
        return found if settled else _including_one(setting, domain, found)
    if setting.ode.spec.classes:
        return undecided("For degree classes, the stability of the endemic state is not decided.")
    if (there := _exists(reader, domain)).refuted:
        return there
    possible = existence.possible(setting, domain, reader.region)
    stable = all_of(is_stable(setting, branch, domain) for branch in possible)
    return all_of([stable, replace(there, method="") if there.holds else there])


def _including_one(setting: Setting, domain: Domain, linear: Decision) -> Decision:
    """Where R0 = 1 an eigenvalue is zero, and the centre manifold decides."""
    where = bifurcation.at_threshold(setting, domain)
    if not bifurcation_of.get(setting) or is_empty(where):
        return linear
    forward = bifurcation.direction(setting, "<", where)
    if forward.refuted:
        return forward.then(Text("So along the centre manifold a small infection grows."))
    below = stability.is_stable(setting, None, where_r0(setting, "<", domain))
    if not (forward.holds and below.holds and r0_is(setting, "<=", domain)):
        return linear
    step = Text(
        "Where {} the bifurcation is forward, so along the centre manifold a small infection "
        "fades.",
        Relation(R0, "=", sp.S.One),
    )
    return all_of([below, forward.after(step)])


def _global(reader: Reader, endemic: bool, domain: Domain) -> Decision:
    setting, system, region = reader.setting, reader.case.system, reader.region
    ordinary = system in ("ode", "diffusion")
    found = undecided(f"No method here proves global stability for {SYSTEM_NAMES[system]}.")
    if ordinary and reproduction_of.get(setting):
        found, proof = _proved(setting, endemic, domain)
        found = replace(found, argument=proof)
        found = found if system == "ode" else functionals.lift(setting, found, proof, domain)
        if found.holds and region is not None:
            found = _in_region(reader, found, proof, endemic, domain)
    if found.holds:
        return found
    if endemic:
        local = None if system == "ode" else _BY_SYSTEM[system]
        against = theorems.obstacle(setting, domain, local, region)
        return found if against is None else _on_one_total(reader, against)
    # With lags, R0 > 1 is left to the local analysis of that system.
    against = theorems.rival(setting, domain, region, ordinary)
    if against is None and region is None and (local_dfe := _local(reader, False, domain)).refuted:
        return local_dfe
    return found if against is None else against


def _in_region(
    reader: Reader, found: Decision, proof: Proof | None, endemic: bool, domain: Domain
) -> Decision:
    """A proof for the feasible region, carried over to the claim's own."""
    setting, region = reader.setting, reader.region or ()
    inside = setting.with_states(domain, NON_NEGATIVE).assuming(*region)
    if is_empty(inside):
        return VACUOUS
    everywhere = proof is not None and not proof.region and not proof.uses_totals
    closed = any(total.conserved for total in region_of(setting).totals)
    if not (
        _is_feasible(setting, inside)
        or (everywhere and not closed and (endemic or _attracts(setting)))
    ):
        return undecided("It holds on the feasible region; the claim's own reaches beyond.")
    if endemic:
        return all_of([found, replace(_exists(reader, domain), steps=())], found.method)
    return found


def _is_feasible(setting: Setting, inside: Domain) -> bool:
    return all(
        shows(r, inside) for r in region_of(setting).feasible if r not in region_of(setting).unkept
    )


def _attracts(setting: Setting) -> bool:
    """Whether every solution in the orthant approaches the feasible region."""
    return not region_of(setting).remainders and all(
        t.inflow is not None for t in region_of(setting).totals
    )


def _proved(setting: Setting, endemic: bool, domain: Domain) -> tuple[Decision, Proof | None]:
    """The model's own theorem if the domain lies within its hypothesis, or else a proof afresh."""
    general = theorems.global_theorem(setting, endemic)
    if general and general.decision.holds:
        needs = (r0_relation(setting, general.given[0].op), *reproduction_of(setting).requires)
        if all(shows(r, domain) for r in needs):
            return general.decision, general.proof
    return (theorems.prove_attraction if endemic else prove_extinction)(setting, domain)


def _bifurcation(op: str, reader: Reader, _: bool, domain: Domain) -> Decision:
    setting, remarks = reader.setting, []
    if reproduction_of(setting).kind == "zero":
        return VACUOUS
    parameter = bifurcation_of(setting).parameter
    if parameter in domain.fixed:
        others = {p: v for p, v in domain.fixed.items() if p != parameter}
        domain = setting.admitted.at(others).assuming(*domain.hypotheses)
        remarks.append(Text("The parameter {} is moved to the value at which R0 = 1.", parameter))
    if is_empty(where := bifurcation.at_threshold(setting, domain)):
        return VACUOUS
    if reader.case.system in ("delay", "discrete"):
        remarks.append(
            Text("The direction is that of the branch of equilibria, which the lags do not change.")
        )
    return bifurcation.direction(setting, op, where).after(*remarks)


def _unique(reader: Reader, endemic: bool, domain: Domain) -> Decision:
    setting = reader.setting
    if not endemic:
        raise Unreadable("unique(...) is about the endemic equilibrium.")
    there = _exists(reader, domain)
    if setting.ode.spec.classes or there.refuted:
        return there
    return all_of([there, existence.at_most_one(setting, domain, reader.region)])


def _permanent(reader: Reader, _: bool, domain: Domain) -> Decision:
    setting, system, region = reader.setting, reader.case.system, reader.region
    if setting.ode.spec.classes:
        return undecided("No method here proves permanence for degree classes.")
    if (growing := _growing_counter(setting, domain, region)) is not None:
        return growing
    found = undecided(f"No method here proves permanence for {SYSTEM_NAMES[system]}.")
    if system == "ode" and (found := limits.persists(setting, domain)).holds:
        inside = setting.with_states(domain, NON_NEGATIVE).assuming(*region or ())
        if region is not None and not (_is_feasible(setting, inside) or _attracts(setting)):
            found = undecided("It holds on the feasible region; the claim's own reaches beyond.")
        elif supports(setting) == [setting.skeleton.active] and not setting.skeleton.counters:
            return found.then(Text("While infection persists, every compartment is fed."))
        else:
            found = undecided("Infection persists. It remains to show that every compartment does.")
    # A permanent system has an equilibrium with every compartment occupied.
    there = existence.exists(setting, domain) if region is None else found
    return there if there.refuted else found


def _growing_counter(setting: Setting, domain: Domain, region: existence.Region) -> Decision | None:
    """An equilibrium of the other compartments at which one that nobody leaves keeps growing."""
    for x in setting.skeleton.counters:
        for branch in (b for b in branches(setting, region) if len(b.occupied) == len(b.state)):
            rate = substitute(setting.ode.equations[x], branch.state)
            if point := find(branch.within(domain).assuming(Relation(rate, ">"))):
                found = existence.at_equilibrium("exact witness of unbounded growth", branch, point)
                return found.then(Text("There {} grows for ever, since nobody leaves it.", x))
    return None


def _scheme(reader: Reader, _: bool, domain: Domain) -> Decision:
    declared = reader.setting.model.spec.discrete
    if declared is None or not declared.continuous:
        raise Unreadable("The model needs both its flows and a 'map' or 'scheme'.")
    return scheme.is_nonstandard(reader.setting, domain)


_JUDGES: dict[str, Callable[[Reader, bool, Domain], Decision]] = {
    "locally_stable": _local,
    "globally_stable": _global,
    "forward_bifurcation": partial(_bifurcation, "<"),
    "backward_bifurcation": partial(_bifurcation, ">"),
    "unique": _unique,
    "permanent": _permanent,
    "nonstandard_scheme": _scheme,
}

"""The hypotheses under which R0 is a threshold (van den Driessche and Watmough 2002)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from symdyn.algebra.budget import attempt
from symdyn.algebra.calculus import Linearisation
from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.domain import NOT_MINUS, Domain
from symdyn.algebra.matrices import sparse
from symdyn.algebra.operators import MATRIX_F, MATRIX_V, R0
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import GLANCE, resolved, signs_of
from symdyn.algebra.text import Text, plain
from symdyn.analysis.equilibria.resting import class_means
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.setting.coincidences import balances
from symdyn.analysis.threshold.m_matrix import is_stable_metzler
from symdyn.errors import Notice
from symdyn.read.spelling import listed

if TYPE_CHECKING:
    from symdyn.analysis.study import Study

_STATEMENTS = {
    "A1": Text("No flow into or out of an infected compartment is negative."),
    "A2": Text("Nothing leaves an empty compartment."),
    "A3": Text("New infections enter infected compartments only."),
    "A4": Text("A population free of infection stays so."),
    "A5": Text("Without new infections, the disease-free state is stable."),
    "F": Text("The matrix {} has no negative entry.", MATRIX_F),
    "V": Text("The matrix {} is a non-singular M-matrix.", MATRIX_V),
}


@dataclass(frozen=True)
class Condition:
    """A hypothesis. Unless it is proved, ``decision.remains`` says where it holds."""

    name: str
    statement: Text
    decision: Decision


def conditions(study: Study) -> tuple[Condition, ...]:
    requires, on_v = study.reproduction.requires, study.transitions.requires
    on_f = [relation for relation in requires if relation not in on_v]
    decisions = {
        "A1": _unless(_negative_flows(study), "by the form of each rate"),
        "A2": study.region.invariant,
        "A3": holds("by the rule that splits the flows"),
        "A4": _closed_at_zero(study),
        "A5": uninfected_block(study),
        "F": _unless(on_f, "by the form of each entry"),
        "V": _unless(list(on_v), "its pivots are positive"),
    }
    return tuple(Condition(name, _STATEMENTS[name], found) for name, found in decisions.items())


def _negative_flows(study: Study) -> list[Relation]:
    """That each flow is non-negative, for those where this is not proved."""
    states = study.with_states(study.admitted, NON_NEGATIVE).assuming(*study.region.constraints)
    return [
        Relation(flow.written, ">=")
        for flow in study.split.flows
        if not signs_of(flow.rate, states, False).signs <= NOT_MINUS
    ]


def _unless(open_: list[Relation], method: str) -> Decision:
    return undecided(*open_) if open_ else holds(method)


def _closed_at_zero(study: Study) -> Decision:
    model = study.ode
    states = study.with_states(study.admitted, NON_NEGATIVE)
    rates = (resolved(emptied(model.equations[x], model.infected), states) for x in model.infected)
    return _unless(
        [Relation(r, "=") for r in rates if r != 0], "each infected equation vanishes there"
    )


def uninfected_jacobian(
    study: Study,
) -> tuple[list[sp.Symbol], dict[tuple[sp.Symbol, sp.Symbol], sp.Expr]]:
    """The uninfected compartments that matter, and their Jacobian's non-zero entries."""
    free = study.disease_free
    nodes = [
        x for x in free.equations if x not in study.skeleton.counters and x not in free.neutral
    ]
    at = Linearisation(free.state, nodes)
    entries = {
        (x, y): resolved(e, study.admitted)
        for x in nodes
        for y, e in at.gradient(free.equations[x]).items()
    }
    return nodes, entries


def uninfected_block(
    study: Study, domain: Domain | None = None, apart_from_neutral: bool = False
) -> Decision:
    """Whether the disease-free state attracts while there is no infection."""
    free, domain = study.disease_free, domain or study.admitted
    if not free.is_equilibrium:
        return undecided("The disease-free state is not an equilibrium.")
    if not free.isolated and not apart_from_neutral:
        return undecided(
            "The disease-free states form a continuum, as in any closed population, so stability "
            "refers to the infected directions."
        )
    if class_means(free.equations.values(), list(free.equations)):
        return undecided(
            "The uninfected compartments of different degree classes act on each other."
        )
    nodes, entries = uninfected_jacobian(study)
    if is_stable_metzler(entries, nodes, domain):
        return holds("the uninfected block is minus an M-matrix")
    from symdyn.analysis.local.spectrum import prove_stable

    matrix = sparse(nodes, entries)
    found = attempt(lambda: prove_stable(study, matrix, domain, GLANCE), 10 * GLANCE)
    if found is None:
        return undecided("The eigenvalues of the uninfected block were not shown to be negative.")
    return found


def notices(study: Study) -> Iterator[Notice]:
    if study.at_its_values is not study:
        stated = _listed([Relation(p, "=", f) for p, f in study.special_values.items()])
        message = (
            f"The values have {stated}, which changes the model. The results are for that case."
        )
        yield Notice("special-values", message, study.model.spec.place)
        yield from study.specialised.notices
        return
    for code, message in (*_on_validity(study), *_on_the_value(study)):
        yield Notice(code, message, study.model.spec.place)


def _on_validity(study: Study) -> Iterator[tuple[str, str]]:
    free = study.disease_free
    if not study.is_autonomous:
        frozen = "The rates depend on time, which is frozen at t = 0"
        yield "time-frozen", f"{frozen}: R0 is the value at that instant."
    if not free.is_equilibrium:
        moving = "The disease-free state used is not an equilibrium."
        moving += " R0 is the value at that instant, and no threshold."
        if equations := balances(study.net_rates, study.model.parameters):
            moving += f" If {equations}, say so with --set or in the values."
        yield "no-equilibrium", moving
    if assumed := _listed(study.admissible.assumptions):
        yield "shares", f"Assuming {assumed}, so that no flow is negative. A 'range' can say so."
    if needs := _listed(study.admissible.provisos):
        yield "lag-condition", f"The delays give these formulas only where {needs}."
    for stay in study.steady.stays:
        length, mean = plain(stay.length), plain(stay.mean)
        kind = f"The delayed loss of {stay.compartment} ends a stay of the fixed length {length}"
        yield "fixed-stay", f"{kind}, so the mean time spent there is {mean}."
    if needs := _listed(free.prevails):
        yield "dfe-choice", f"This is the disease-free state to take where {needs}."
    if needs := _listed(free.requires):
        yield "dfe-condition", f"The disease-free state exists only where {needs}."
    if needs := _listed(study.reproduction.requires):
        otherwise = "F has a negative entry or V is not a non-singular M-matrix"
        yield "r0-condition", f"R0 is defined only where {needs}: elsewhere {otherwise}."
    if free.isolated and free.is_equilibrium and not uninfected_block(study).holds:
        unproved = "The disease-free state was not shown to be stable without infection"
        yield "a5", f"{unproved}, so R0 < 1 may not be enough for stability."


def _on_the_value(study: Study) -> Iterator[tuple[str, str]]:
    if study.reproduction.kind == "zero":
        yield (
            "no-transmission",
            "No new infection leads to another while infection is rare: R0 is 0.",
        )
    if study.r0_value is not None or not study.model.values:
        return
    missing = sorted(x.name for x in study.domain.unknowns([R0]) if x not in study.values)
    if study.objection:
        yield "no-value", f"R0 has no value at these parameters, since {study.objection}"
    elif not missing:
        yield "no-value", "R0 has no value at these parameters: its formula is undefined there."
    elif study.split.index is None:
        remedy = f"Use --set {missing[0]}=VALUE, or 'initial' for the size of a population."
        yield "no-value", f"R0 has no number, for want of a value for {listed(missing)}. {remedy}"


def _listed(relations: Sequence[Relation]) -> str:
    return " and ".join(map(str, relations))

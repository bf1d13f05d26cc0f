"""One verdict for each claim.

A claim is judged in the interior of the parameter ranges, and again on each edge where the model
has another structure. If it stays undecided for a general model, concrete instances are searched
for a witness. Every witness is then tried on the model with its numbers put in.
"""

from __future__ import annotations

from collections.abc import Callable

from symdyn.algebra.budget import STEP_WORK, OutOfWork, step
from symdyn.algebra.decision import OUT_OF_BUDGET, Decision, Verdict, undecided
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text
from symdyn.analysis.part import failure
from symdyn.analysis.setting.setting import Setting
from symdyn.certificates.writer import Certificate
from symdyn.claims import domains, witnesses
from symdyn.claims.case import Case
from symdyn.claims.checking import with_certificate
from symdyn.claims.corrections import with_correction
from symdyn.claims.finding import VACUOUS, Finding, Outcome, Unreadable
from symdyn.claims.instances import instances
from symdyn.claims.judge import judged
from symdyn.errors import ModelError
from symdyn.read.records import Claim

_MOST_EDGES = 40
_EMPTY = "No parameters meet the hypotheses, or the equilibrium does not exist for any that do."
_WITHDRAWN = (
    "The claim fails in the general formulas, but not in the model at the one witness found, "
    "where it has another structure."
)


def findings(setting: Setting) -> tuple[Finding, ...]:
    """The findings on a model's claims, in their order."""
    found = certified(setting)[0]
    for finding in found:
        object.__setattr__(finding, "_setting", setting)  # for a notebook to display it with
    return found


def certified(setting: Setting) -> tuple[tuple[Finding, ...], Certificate]:
    """The findings, as the checker has left them, with their certificate."""
    claims = setting.model.spec.claims
    return setting.once(
        "findings", lambda: with_certificate(setting, [_finding(setting, c) for c in claims])
    )


def in_the_interior(case: Case) -> Decision:
    """The verdict where no flow is switched off."""
    return _concluded(case, _judged(case)[0])


def _finding(setting: Setting, claim: Claim) -> Finding:
    case = Case.of(setting, claim)
    if case.system not in case.setting.model.systems:
        return Finding(claim, case.system, undecided(f"The model has no {case.system} system."))

    def everywhere() -> Outcome:
        nonlocal case
        if case.mentions("simulated") or not case.setting.has_ode:
            return _judged(case)
        case = domains.with_its_structure(case)
        decision, comparison = _judged(case)
        return decision if decision.refuted else _with_edges(case, decision), comparison

    decision, comparison = _guarded(everywhere)
    found = Finding(claim, case.system, _concluded(case, decision), comparison)
    try:
        return step(f"the remedy for {claim.id}", lambda: with_correction(found, case)) or found
    except (ModelError, ZeroDivisionError):
        return found


def _concluded(case: Case, decision: Decision) -> Decision:
    if decision == VACUOUS:
        return undecided(_EMPTY)
    if decision.refuted:
        return _tried_again(case, decision)
    if decision.decided or not case.can_be_refuted or not case.setting.has_ode:
        return decision

    def by_instance() -> Outcome:
        found = ((instance, _judged(instance)[0]) for instance in instances(case))
        tried = (_tried_again(instance, d) for instance, d in found if d.refuted)
        return next((d for d in tried if d.refuted), decision), None

    found = _guarded(by_instance)[0]
    return found if found.refuted else decision


def _tried_again(case: Case, refutation: Decision) -> Decision:
    """The refutation, unless the claim is true of the model at its witness."""
    if case.mentions("simulated"):
        return refutation

    def again() -> Outcome:
        witness = refutation.witness or {}
        if not witnesses.is_admissible(case, witness):
            return VACUOUS, None
        there = witnesses.at_witness(case, witness)
        return (refutation, None) if there is None else _judged(there, STEP_WORK / 6)

    return undecided(_WITHDRAWN) if _guarded(again)[0].holds else refutation


def _with_edges(case: Case, inside: Decision) -> Decision:
    """The verdict on the closed ranges, given the one for their interior."""
    found, seen, waiting = inside, {case.key}, [case]
    for edge in (edge for inner in waiting for edge in domains.edges(inner)):
        if edge.key in seen:
            continue
        seen.add(edge.key)
        if len(seen) > _MOST_EDGES:
            return undecided("The ranges have too many edges to check.") if found.decided else found
        there = _judged(edge)[0]
        if there.refuted:
            return there
        if found == VACUOUS or (found.holds and there.verdict is Verdict.SAME_THRESHOLD):
            found = there
        elif found.decided and not there.decided:
            stated = [*(Relation(p, "=", v) for p, v in edge.settings.items()), *edge.assumed]
            remains = Text("It holds inside the ranges. The edge where {} remains.", stated)
            found = undecided(remains, *there.remains)
        if found.decided and not edge.is_closed:
            waiting.append(edge)
    return found


def _judged(case: Case, work: float = 3 * STEP_WORK) -> Outcome:
    """The outcome of one case on a budget of its own, with the case's settings in the witness."""

    def outcome() -> Outcome:
        found = step(f"claim {case.claim.id}", lambda: judged(case), work)
        decision, comparison = found or (OUT_OF_BUDGET, None)
        return witnesses.completed(case, decision), comparison

    return _guarded(outcome)


def _guarded(judge: Callable[[], Outcome]) -> Outcome:
    try:
        return judge()
    except Unreadable as error:
        return undecided(error.reason), None
    except ModelError as error:
        return undecided(error.message), None
    except OutOfWork:
        return OUT_OF_BUDGET, None
    except ZeroDivisionError:
        return undecided("A formula divides by zero here."), None
    except Exception as fault:  # one claim must not take the others with it
        return undecided(failure("a verdict", fault).message), None

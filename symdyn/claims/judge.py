"""The verdict on one case, branch by branch of the equilibria that it speaks of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import Decision, all_of, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import Quantity
from symdyn.algebra.poles import conditions
from symdyn.algebra.rational import cancel
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import is_empty, shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import find
from symdyn.analysis.equilibria.endemic import Branch, branches
from symdyn.analysis.local.dynamics import descriptions
from symdyn.analysis.setting.coincidences import balances
from symdyn.analysis.threshold.guard import objection
from symdyn.claims import lyapunov, relations, simulated, statements
from symdyn.claims.case import Case, anchor, speaks_of_endemic
from symdyn.claims.finding import ADMITTED, DFE, ENDEMIC, VACUOUS, Outcome, Unreadable
from symdyn.claims.quantities import Reader
from symdyn.read.records import Statement
from symdyn.read.spelling import listed, suggestion


def judged(case: Case) -> Outcome:
    says = case.claim.says
    if isinstance(says, Statement):
        if says.arguments and says.arguments[0] not in (DFE, ENDEMIC):
            raise Unreadable(f"{says.name}(...) takes dfe or endemic, not {says.arguments[0]}.")
        of_solutions = says.name in ("locally_stable", "globally_stable", "lyapunov", "permanent")
        if not case.setting.is_autonomous:
            case.setting.require_dynamics()
        if of_solutions:
            case.dynamics.require_solutions()
    elif case.mentions("simulated"):
        return simulated.judge(case, says)
    is_scheme = isinstance(says, Statement) and says.name == "nonstandard_scheme"
    if not is_scheme:
        case.dynamics.require_equilibria()
    if case.is_theorem and case.is_about_endemic:
        return _without_endemic_hypotheses(case), None
    domain = case.parameters()
    split: Sequence[Branch | None] = [None]
    if case.needs_branch and not case.setting.ode.spec.classes:
        split = branches(case.setting, Reader(case, domain).region)
    outcomes = []
    for branch in split:
        outcomes.append(_on_branch(case, domain, branch))
        if outcomes[-1][0].refuted:
            return outcomes[-1]
    real = [outcome for outcome in outcomes if outcome[0] != VACUOUS]
    if len(real) > 1:
        return all_of(d for d, _ in real), real[0][1]
    return real[0] if real else (VACUOUS, None)


def _without_endemic_hypotheses(case: Case) -> Decision:
    """Without the hypotheses on the endemic state a proof is still one, and a witness is not."""
    claim = case.claim
    if any(speaks_of_endemic(r.left - r.right) for r in claim.region or ()):
        raise Unreadable("The region of a theorem cannot depend on the endemic state.")
    kept = tuple(r for r in claim.given if not speaks_of_endemic(r.left - r.right))
    found = judged(replace(case, claim=replace(claim, given=kept)))[0]
    if found.refuted:
        return undecided(
            "It is false without the hypotheses on the endemic state, and not settled with them."
        )
    return found


def _on_branch(case: Case, domain: Domain, branch: Branch | None) -> Outcome:
    found = _outcome(Reader(case, domain, branch))
    if branch is None or found[0].decided:
        return found
    others = (
        _outcome(Reader(case, domain, b)) for b in descriptions(case.setting, branch, domain)[1:]
    )
    return next((other for other in others if other[0].decided), found)


def _outcome(reader: Reader) -> Outcome:
    says = reader.case.claim.says
    reader.assume(reader.case.claim.given)
    if is_empty(reader.domain):
        return _qualified(reader, VACUOUS), None
    states = reader.setting.with_states(reader.case.parameters())
    if not all(shows(reader.relation(r), states) for r in reader.case.universal):
        return VACUOUS, None
    comparison = None
    reader.require_values(reader.case.claim.cancelled)
    if not isinstance(says, Statement):
        decision, comparison = relations.judge(reader, says)
    elif says.name == "lyapunov":
        decision = lyapunov.never_increases(reader, says.arguments[1])
    else:
        decision = statements.judge(reader, says)
    return _qualified(reader, decision), comparison


def _qualified(reader: Reader, decision: Decision) -> Decision:
    """What a verdict must not pass over: unknown names, a state that is not at rest, conditions
    of the derivation that the claim does not state, and formulas without a value."""
    setting = reader.setting
    if reader.strangers and not decision.holds:
        hint = suggestion(reader.strangers[0].name, map(str, setting.model.parameters))
        names = listed(reader.strangers)
        return undecided(f"The model has no {names}. {hint or 'Define it under let.'}")
    if not decision.decided:
        return decision
    if decision != VACUOUS and (fault := _not_at_rest(reader, decision)):
        return undecided(fault)
    if decision.refuted and reader.is_loose:
        return undecided("It remains to show this at the root of the self-consistency equation.")
    if decision.refuted:
        return decision
    if gap := next(_uncovered(reader), None):
        return undecided(gap)
    if decision == VACUOUS or is_empty(reader.domain):
        return VACUOUS
    if gap := next(_undefined(reader), None):
        return undecided(gap)
    if assumed := list(setting.admissible.assumptions):
        step = Text(ADMITTED + " {}, so that no flow is negative.", assumed)
        decision = decision.then(step)
    if (free := setting.disease_free_if_any) and (needs := list(free.requires)):
        step = Text(ADMITTED + " {}, so that hosts are present.", needs)
        decision = decision.then(step)
    return decision


def _not_at_rest(reader: Reader, decision: Decision) -> str | None:
    setting, case = reader.setting, reader.case
    if not (reader.uses_r0 or reader.uses_dfe):
        return None
    if case.claim.at is not None and reader.uses_r0 and not case.is_theorem and objection(setting):
        return f"R0 has no value at these parameters, since {objection(setting)}"
    residuals = setting.disease_free.residuals
    if all(shows(Relation(rate, "="), reader.domain) for rate in residuals):
        return None
    # A formula that is right at this state is so where the state is at rest, if it ever is.
    may_rest = not any(shows(Relation(rate, "!="), reader.domain) for rate in residuals)
    if not case.is_structural and (
        setting.model.spec.keep_initial or (may_rest and not decision.refuted)
    ):
        return None
    equations = balances(setting.net_rates, setting.model.parameters)
    hint = f" If {equations}, add that under 'given'." if equations else ""
    return f"The disease-free state is not an equilibrium, so R0 is no threshold.{hint}"


def _uncovered(reader: Reader) -> Iterator[Text]:
    """The parts of the claim's domain that the derivation has left out."""
    setting, case = reader.setting, reader.case
    unreached = setting.admissible.unreached if case.is_structural else ()
    if needs := [*setting.provisos, *unreached]:
        whole = reader.domain.without(needs.__contains__).assuming(*reader.given, *case.assumed)
        if needs := [r for r in needs if not shows(r, replace(whole, facts={}), 5 * QUICK_BUDGET)]:
            excluded = is_empty(reader.domain)
            remedy = ", which the claim excludes." if excluded else ". Add that under 'given'."
            yield Text(f"The derivation is valid only where {{}}{remedy}", needs)
    says, side = case.claim.says, anchor(case.claim)
    of_state = says.arguments[:1] == (DFE,) if isinstance(says, Statement) else False
    if (of_state and case.is_theorem) or (isinstance(side, Quantity) and side.label == "dfe"):
        at_state = partial(substitute, changes=setting.disease_free.state)
        closure = {"<": "<=", ">": ">="}
        limits = (Relation(r.left, closure.get(r.op, r.op), r.right) for r in reader.region or ())
        if outside := [
            r for r in limits if not shows(r.map(at_state), reader.where_defined, 5 * QUICK_BUDGET)
        ]:
            yield Text("The disease-free state was not shown to meet {}.", outside)
    about_all = case.is_about_endemic or (case.is_theorem and ENDEMIC in case.claim.says.arguments)  # type: ignore[union-attr]
    if about_all and reader.opens_a_total:
        yield Text("It holds where the total has its value; the claim's region has other totals.")


def _undefined(reader: Reader) -> Iterator[Text]:
    """Where R0 or a formula has no value, a proof has said nothing."""
    domain = reader.domain
    needs = [r for r in reader.requires if not shows(r, domain, 5 * QUICK_BUDGET)]
    if needs and is_empty(domain.assuming(*needs)):
        yield Text("It has no value here: it needs {}.", needs)
    if needs:
        yield Text(
            "It is true where it has a value, which is where {}. Add that under 'given'.", needs
        )
    inside = reader.setting.with_states(domain)
    for formula in reader.asserted:
        need = _pole(formula, inside)
        # An elasticity has a value where R0 is zero, since that factor cancels in it.
        if need and formula in reader.derived:
            reduced = within_budget(partial(cancel, formula, domain.definitions), 10 * QUICK_BUDGET)
            need = need if reduced is None else _pole(reduced, inside)
        if need:
            yield Text("A formula has a value only where {}. Add that under 'given'.", need)


def _pole(formula: sp.Expr, domain: Domain) -> Relation | None:
    """A condition for the formula to have a value, if it fails somewhere."""
    unproved = (r for r in conditions([formula], domain) if not shows(r, domain, 5 * QUICK_BUDGET))
    return next(
        (r for r in unproved if find(domain.assuming(r.negated()), work=10 * QUICK_BUDGET)), None
    )

"""A certificate for each verdict, which the checker follows while it is being written."""

from __future__ import annotations

import json
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from symdyn.algebra.budget import STEP_WORK, step
from symdyn.algebra.decision import Decision, Verdict
from symdyn.algebra.operators import Mean
from symdyn.algebra.text import plain
from symdyn.analysis.part import failure
from symdyn.analysis.setting.systems import in_class
from symdyn.certificates import statement
from symdyn.certificates.premises import Search
from symdyn.certificates.statement import Node, Setting
from symdyn.checker.budget import OverBudget, Rejected, demand, limit
from symdyn.checker.command import FORMAT, VERSION
from symdyn.checker.facts import Contradicted
from symdyn.checker.relations import checking
from symdyn.checker.threshold import NotAtRest
from symdyn.checker.verdicts import check_verdict, rules_for
from symdyn.errors import ModelError
from symdyn.model.model import Model

_SEARCH_WORK, _CHECK_WORK, _PRUNING_WORK = STEP_WORK / 2, 6_000_000, 2_000_000


@dataclass(frozen=True)
class Certificate:
    """The ``document`` to store, and by the claim's position why a verdict is ``rejected``."""

    document: Node
    rejected: Mapping[int, str]

    @property
    def text(self) -> str:
        """JSON with the statements laid out for reading, and each premise on one line."""
        return _laid_out(_pruned(self.document), 0) + "\n"

    def is_checked(self, index: int) -> bool:
        return "proof" in self.document["claims"][index]


def _pruned(document: Node) -> Node:
    """Without the premises that a rule found on a way that it then left, as far as work allows."""
    document = deepcopy(document)
    for i, claim in enumerate(document["claims"]):
        premises = claim.get("proof", {}).get("premises", {})
        with suppress(OverBudget), limit(_PRUNING_WORK):
            for name in 2 * [*reversed(premises)]:  # one may be needed only for another
                others = {key: proof for key, proof in premises.items() if key != name}
                trial = [*document["claims"]]
                trial[i] = claim | {"proof": claim["proof"] | {"premises": others}}
                if name in premises and _is_valid(document | {"claims": trial}, i):
                    del premises[name]
    return document


def _is_valid(document: Node, index: int) -> bool:
    try:
        check_verdict(document, index)
    except OverBudget:
        raise
    except Rejected:
        return False
    return True


def _laid_out(item: Any, depth: int) -> str:
    if not (item and isinstance(item, dict | list)) or depth > 4:
        return json.dumps(item)
    keys = [f"{json.dumps(key)}: " for key in item] if isinstance(item, dict) else [""] * len(item)
    values = item.values() if isinstance(item, dict) else item
    indent, ends = "\n" + " " * depth, "{}" if isinstance(item, dict) else "[]"
    lines = (f"{indent} {k}{_laid_out(v, depth + 1)}" for k, v in zip(keys, values, strict=True))
    return ends[0] + ",".join(lines) + indent + ends[1]


class Judged(NamedTuple):
    """The ``decision`` on a claim about a ``system``. It was reached on a ``variant`` of the model:
    the model itself, unless the claim's values or hypotheses give it another structure."""

    system: str
    decision: Decision
    variant: Setting


def certify(setting: Setting, verdicts: Sequence[Judged]) -> Certificate:
    """For each of the model's claims, in order."""
    model = setting.model
    claims = [
        statement.written_claim(model, claim, judged.system)
        | {"verdict": str(judged.decision.verdict)}
        for claim, judged in zip(model.spec.claims, verdicts, strict=True)
    ]
    document: Node = {"format": FORMAT, "version": VERSION}
    document |= {"model": statement.written_model(model), "claims": claims}
    decided = {i: judged for i, judged in enumerate(verdicts) if judged.decision.decided}

    def state_conventions() -> None:
        document["model"] |= statement.conventions(setting, (j.variant for j in decided.values()))

    unread = _fault("the statement", state_conventions) if decided else None
    answers: dict[Hashable, Any] = {}
    rejected = {}
    for i, judged in decided.items():
        fault = unread or _prove(document, i, setting, judged, answers)
        if fault and not (unread or isinstance(fault, Contradicted)):
            fault = _contrary(document, i, setting, judged, answers) or fault
        if fault:
            claims[i].pop("proof", None)
            claims[i]["unchecked"] = str(fault)
            # R0 is given at a state that is not at rest too, and the finding then says so.
            excused = isinstance(fault, NotAtRest) and not statement.is_at_rest(judged.variant)
            if isinstance(fault, Contradicted) and not excused:
                rejected[i], claims[i]["verdict"] = str(fault), "undecided"
    return Certificate(document, rejected)


def _prove(
    document: Node, index: int, setting: Setting, judged: Judged, answers: dict[Hashable, Any]
) -> Rejected | None:
    """Tries each rule that could give the verdict. If none does, what each of them lacked."""
    claim, own = document["claims"][index], setting.model.spec.claims[index]
    activity, rules, choices = f"the certificate for {own.id}", list[str](), Node()
    last = list[str]()

    def state() -> None:
        claim.update(statement.particulars(setting, judged.variant, own))
        # Polynomials are told apart by their coefficients, where there need be no equilibrium.
        if judged.decision.witness is not None and not statement.polynomials(setting.model, own):
            claim.update(_witness(judged.decision.witness, setting.model, document["model"], claim))
        with_region = statement.needs_region(setting.model, own)
        choices.update(statement.choices(judged.variant, judged.decision, with_region))
        last.extend(statement.unknowns(judged.variant, own) if with_region else ())
        with checking(None):
            rules.extend(rules_for(document, index))
        demand(rules, "The checker has no rule for this statement and verdict.")

    def follow(rule: str) -> None:
        search = Search(answers, last)
        claim["proof"] = {"rule": rule, **choices, "premises": search.proofs}
        with limit(_CHECK_WORK):
            check_verdict(document, index, search)

    if fault := _fault(activity, state):
        return fault
    faults = []
    for rule in rules:
        if (fault := _fault(activity, partial(follow, rule))) is None or isinstance(
            fault, Contradicted
        ):
            return fault
        faults.append(f"{rule}: {fault}" if len(rules) > 1 else str(fault))
    return Rejected(" ".join(faults))


def _contrary(
    document: Node, index: int, setting: Setting, judged: Judged, answers: dict[Hashable, Any]
) -> Contradicted | None:
    """A verdict that could not be followed is wrong if the checker establishes the opposite."""
    verdict = Verdict.HOLDS if judged.decision.refuted else Verdict.REFUTED
    claims = [dict(claim) for claim in document["claims"]]
    for key in ("witness", "network"):
        claims[index].pop(key, None)
    claims[index]["verdict"] = str(verdict)
    opposite = judged._replace(decision=Decision(verdict, "the opposite"))
    if _prove(document | {"claims": claims}, index, setting, opposite, answers) is not None:
        return None
    return Contradicted(f"It establishes the verdict '{verdict}' instead.")


def _witness(witness: Mapping[sp.Symbol, sp.Expr], model: Model, stated: Node, claim: Node) -> Node:
    """Its parameters and compartments, apart from the values that the claim has already, and its
    network. Where it has none, any will do."""
    values = {plain(x): plain(value) for x, value in witness.items()}
    fixed = stated["values"].get(claim.get("at"), {}).keys() - {claim.get("moved")}
    names, found = set(stated["equations"]), Node()
    if classes := model.spec.classes:
        shares = {x[2:-1]: p for x, p in values.items() if x.startswith("p(")}
        on_moments = any(x.has(Mean, classes.index) for x in witness)
        names = {
            in_class(x, classes.index, int(k)).name for x in model.compartments for k in shares
        }
        found = {} if "at" in claim or on_moments else {"network": shares or {"1": "1"}}
    free = {*stated["ranges"], *names, "X", "mode"} - fixed
    return found | {"witness": {x: value for x, value in values.items() if x in free}}


def _fault(activity: str, action: Callable[[], None]) -> Rejected | None:
    """What kept the action from its end, on a budget of its own."""

    def completed() -> bool:
        action()
        return True

    try:
        done = step(activity, completed, _SEARCH_WORK)
    except Rejected as fault:
        return fault
    except ModelError as error:
        return Rejected(error.message)
    except Exception as fault:  # one certificate must not take the verdicts with it
        return Rejected(failure(activity, fault).message)
    return None if done else Rejected("The search for its premises ran out of work.")

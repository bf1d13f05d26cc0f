"""A certificate for each verdict, which the checker follows while it is being written."""

from __future__ import annotations

import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symdyn.algebra.budget import STEP_WORK, step
from symdyn.algebra.decision import Decision
from symdyn.algebra.text import plain
from symdyn.analysis.part import failure
from symdyn.certificates import statement
from symdyn.certificates.premises import Search
from symdyn.certificates.statement import Node, Setting
from symdyn.checker.budget import Rejected, limit
from symdyn.checker.command import FORMAT, VERSION
from symdyn.checker.facts import Contradicted
from symdyn.checker.verdicts import check_verdict
from symdyn.errors import ModelError

_SEARCH_WORK, _CHECK_WORK = STEP_WORK / 2, 6_000_000
_NO_RULE = "The checker has no rule for delays, maps, degree classes or unspecified functions."


@dataclass(frozen=True)
class Certificate:
    """The ``document`` to store, and by the claim's position why a verdict is ``rejected``."""

    document: Node
    rejected: Mapping[int, str]

    @property
    def text(self) -> str:
        """JSON with the statements laid out for reading, and each premise on one line."""
        return _laid_out(self.document, 0) + "\n"

    def is_checked(self, index: int) -> bool:
        return "proof" in self.document["claims"][index]


def _laid_out(item: Any, depth: int) -> str:
    if not (item and isinstance(item, dict | list)) or depth > 4:
        return json.dumps(item)
    keys = [f"{json.dumps(key)}: " for key in item] if isinstance(item, dict) else [""] * len(item)
    values = item.values() if isinstance(item, dict) else item
    indent, ends = "\n" + " " * depth, "{}" if isinstance(item, dict) else "[]"
    lines = (f"{indent} {k}{_laid_out(v, depth + 1)}" for k, v in zip(keys, values, strict=True))
    return ends[0] + ",".join(lines) + indent + ends[1]


def certify(setting: Setting, verdicts: Sequence[tuple[str, Decision]]) -> Certificate:
    """For the system and the decision of each of the model's claims."""
    model = setting.model
    claims = [
        statement.written_claim(claim, system) | {"verdict": str(decision.verdict)}
        for claim, (system, decision) in zip(model.spec.claims, verdicts, strict=True)
    ]
    document: Node = {"format": FORMAT, "version": VERSION}
    document |= {"model": statement.written_model(model), "claims": claims}
    decided = [i for i, (_, decision) in enumerate(verdicts) if decision.decided]
    prepared = _prepared(setting) if decided and statement.is_ordinary(model) else None
    if prepared is None:
        for i in decided:
            claims[i]["unchecked"] = _NO_RULE
        return Certificate(document, {})
    conventions, state, at_rest = prepared
    document["model"] |= conventions
    answers: dict[Hashable, Any] = {}
    rejected = {}
    for i in decided:
        if (witness := verdicts[i][1].witness) is not None:
            claims[i]["witness"] = _witness(witness, document["model"], claims[i])
        fault = _prove(document, i, state, Search(answers))
        if fault is not None:
            del claims[i]["proof"]
            claims[i]["unchecked"] = str(fault)
            if isinstance(fault, Contradicted) and (at_rest or "at rest" not in str(fault)):
                rejected[i], claims[i]["verdict"] = str(fault), "undecided"
    return Certificate(document, rejected)


def _prepared(setting: Setting) -> tuple[Node, Node, bool] | None:
    try:
        return step(
            "the statement for the checker",
            lambda: (statement.conventions(setting), *statement.disease_free(setting)),
        )
    except ModelError:
        return None


def _witness(witness: Mapping[sp.Symbol, sp.Expr], model: Node, claim: Node) -> dict[str, str]:
    """Its parameters and compartments, apart from the values that the claim has already."""
    fixed = model["values"].get(claim.get("at"), {})
    free = {*model["ranges"], *model["equations"], "X"} - fixed.keys()
    return {x.name: plain(value) for x, value in witness.items() if plain(x) in free}


def _prove(document: Node, index: int, state: Node, search: Search) -> Rejected | None:
    claim = document["claims"][index]
    claim["proof"] = {**state, "premises": search.proofs}

    def checked() -> bool:
        with limit(_CHECK_WORK):
            check_verdict(document, index, search)
        return True

    try:
        done = step(f"the certificate for {claim['id']}", checked, _SEARCH_WORK)
    except Rejected as fault:
        return fault
    except Exception as fault:  # one certificate must not take the verdicts with it
        return Rejected(failure("a certificate", fault).message)
    return None if done else Rejected("The search for its premises ran out of work.")

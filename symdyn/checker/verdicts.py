"""The check of one verdict on one claim."""

from __future__ import annotations

from typing import Any

from . import formulas, theorems
from .budget import demand, entry
from .facts import Premises
from .relations import checking
from .setting import Setting
from .statement import Claim, Model


def check_verdict(document: Any, index: int, premises: Premises | None = None) -> None:
    """Raise ``Rejected`` unless the proof of this claim of a certificate establishes its verdict.

    It is ``Contradicted`` if the verdict, or the disease-free state, is shown to be wrong.
    """
    with checking(None):
        claims = entry(document, "claims", list)
        data, model = claims[index], Model(entry(document, "model", dict))
        claim, verdict = Claim(data, model), entry(data, "verdict", str)
        proof = entry(data, "proof", dict)
        demand(verdict in ("holds", "refuted", "same-threshold"), "That is no verdict to check.")
        demand(verdict == "refuted" or not claim.witness, "Only a refutation has a witness.")
        statement = claim.sides[0].entries[0]
        rule = None
        if not claim.ops:
            arity = 2 if statement.calls("lyapunov") else 1
            if statement.op == "call" and len(statement.args) == arity and claim.system == "ode":
                rule = theorems.RULES.get((statement.value, statement.args[0], verdict))
            demand(rule, "The checker has no rule for this statement and verdict.")
        premises = premises or Premises(entry(proof, "premises", dict, {}))
        setting = Setting(model, claim, proof, premises)
        if verdict == "refuted":
            setting.require_admissible()
        if rule is not None:
            rule(setting)
        elif verdict == "holds":
            formulas.holds(setting)
        elif verdict == "refuted":
            formulas.refuted(setting, _with_matrices(claims, model))
        else:
            formulas.same_threshold(setting, _with_matrices(claims, model))


def _with_matrices(claims: list[Any], model: Model) -> list[Claim]:
    return [Claim(data, model) for data in claims if "matrix" in entry(data, "says", str)]

"""The check of one verdict on one claim. Importing a module of rules lists them in ``RULES``."""

from __future__ import annotations

from typing import Any

from . import bifurcation, dfe_rules, endemic_rules, formulas, lyapunov_rules, scheme_rules  # noqa: F401
from .budget import Rejected, demand, entry
from .facts import Contradicted, Premises
from .relations import checking
from .rules import RULES
from .setting import Setting
from .statement import Claim, Model
from .terms import ZERO


def rules_for(document: Any, index: int) -> list[str]:
    """The names of those that can give this claim its verdict. A relation has one for each."""
    data = document["claims"][index]
    model = Model(entry(document, "model", dict), data)
    return _fitting(model, Claim(data, model), entry(data, "verdict", str))


def _fitting(model: Model, claim: Claim, verdict: str) -> list[str]:
    if claim.ops:
        return [verdict] if verdict in ("holds", "refuted", "same-threshold") else []
    head, *copies = claim.sides[0].entries
    if (
        copies
        or claim.cancelled
        or head.op != "call"
        or len(head.args) != 1 + head.calls("lyapunov")
    ):
        return []
    key = f"{head.value}({'' if head.args[0] is ZERO else head.args[0]})"
    fitting = (name for name, r in RULES.items() if r.verdict == verdict and key in r.statements)
    moves = head.calls("forward_bifurcation", "backward_bifurcation")
    return [n for n in fitting if model.system in RULES[n].systems and (moves or not claim.moved)]


def check_verdict(document: Any, index: int, premises: Premises | None = None) -> None:
    """Raise ``Rejected`` unless the proof of this claim of a certificate establishes its verdict.

    It is ``Contradicted`` if the verdict, or the disease-free state, is shown to be wrong.
    """
    with checking(None):
        claims = entry(document, "claims", list)
        data = claims[index]
        model, proof = Model(entry(document, "model", dict), data), entry(data, "proof", dict)
        claim, rule = Claim(data, model), entry(proof, "rule", str)
        demand(
            rule in _fitting(model, claim, data["verdict"]), "That rule does not give this verdict."
        )
        demand(not (claim.ops and claim.moved), "Only a bifurcation moves a parameter.")
        instance, is_refuted = model.instance, claim.is_refuted
        demand(
            is_refuted or not (claim.witness or "network" in data),
            "Only a refutation has a witness.",
        )
        demand(not (is_refuted and instance.moments), "A witness needs a network.")
        premises = premises or Premises(entry(proof, "premises", dict, {}))
        try:
            _apply(rule, Setting(model, claim, proof, premises), claims, is_refuted)
        except Contradicted as fault:  # the point may have a degree that no network has
            raise (Rejected(str(fault)) if model.couplings else fault) from None


def _apply(rule: str, setting: Setting, claims: list[Any], is_refuted: bool) -> None:
    if is_refuted and rule != "no-disease-free-state":
        setting.require_admissible()
    if rule in RULES:
        RULES[rule].check(setting)
    elif rule == "holds":
        formulas.holds(setting)
    else:
        others = [Claim(c, setting.model) for c in claims if "matrix" in entry(c, "says", str)]
        (formulas.refuted if is_refuted else formulas.same_threshold)(setting, others)

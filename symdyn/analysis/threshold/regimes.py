"""The parameters on either side of the threshold R0 = 1."""

from __future__ import annotations

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import MATRIX_F, MATRIX_V, R0
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import is_empty, shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import find
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.errors import ModelError


def r0_domain(setting: Setting) -> Domain:
    """The admitted parameters for which R0 is defined."""
    return setting.admitted.assuming(*reproduction_of(setting).requires)


def r0_relation(setting: Setting, op: str) -> Relation:
    """``R0 op 1``, free of roots where it can be."""
    found = reproduction_of(setting)
    return Relation(found.power if found.kind == "root" else R0, op, sp.S.One)


def where_r0(setting: Setting, op: str, domain: Domain | None = None) -> Domain:
    """The part of a domain where ``R0 op 1``."""
    return (domain or r0_domain(setting)).assuming(r0_relation(setting, op))


def standing_assumptions(setting: Setting) -> tuple[Relation, ...]:
    """The conditions, beyond admissible parameters, of every theorem that is stated unasked."""
    found = reproduction_of.get(setting)
    needs = (*setting.admissible.inside, *setting.provisos, *(found.requires if found else ()))
    return tuple(dict.fromkeys(needs))


def r0_is(setting: Setting, op: str, domain: Domain) -> bool:
    """Whether ``R0 op 1`` is proved throughout ``domain``."""
    forms = dict.fromkeys((Relation(R0, op, sp.S.One), r0_relation(setting, op)))
    return any(shows(relation, domain, 5 * QUICK_BUDGET) for relation in forms)


def below_one(setting: Setting, domain: Domain, op: str = "<") -> Decision:
    """That R0 is defined and below 1 (with ``<=``, at most 1) throughout ``domain``."""
    defined = all_of(prove(r, domain, 5 * QUICK_BUDGET) for r in reproduction_of(setting).requires)
    if not defined.holds:
        return defined
    if r0_is(setting, op, domain):
        return holds("by the hypotheses")
    parts, remains = reproduction_of(setting).parts, undecided(Relation(R0, op, sp.S.One))
    if not all(part.below_one for part in parts):
        return remains
    needs = [r for part in parts for r in part.below_one]
    # The closure of these conditions is R0 <= 1 only where each is a single one.
    if op == "<=" and len(needs) == len(parts):
        needs = [Relation(r.left, f"{r.op}=", r.right) for r in needs]
    found = all_of(prove(r, domain) for r in needs)
    return found if found.holds else remains


def invaded(setting: Setting, domain: Domain) -> Decision | None:
    """A point where R0 > 1, so that the disease-free state is unstable."""
    point = find(where_r0(setting, ">", domain.assuming(*reproduction_of(setting).requires)))
    if point is None:
        return None
    step = Text(
        "At the witness {}, which is above 1, so {} has a positive eigenvalue and infection "
        "invades.",
        Relation(R0, "=", point.value(R0)),
        MATRIX_F - MATRIX_V,
    )
    return refuted("exact witness of instability", point.witness, step)


def usual(setting: Setting, op: str) -> tuple[Domain, tuple[Relation, ...]]:
    """Where ``R0 op 1``, with that hypothesis; all parameters if there is no such place."""
    if reproduction_of.get(setting) is None or setting.once(
        op, lambda: is_empty(where_r0(setting, op))
    ):
        return setting.admitted, ()
    return where_r0(setting, op), (Relation(R0, op, sp.S.One),)


def above_one(setting: Setting) -> Domain:
    """Where R0 > 1, for a theorem that would otherwise be empty."""
    if reproduction_of(setting) and not usual(setting, ">")[1]:
        raise ModelError("unsupported", "R0 is never above 1, so the usual theorem says nothing.")
    return where_r0(setting, ">")


def above(setting: Setting, domain: Domain) -> Decision:
    """That R0 is defined and above 1 throughout ``domain``."""
    if not r0_is(setting, ">", domain):
        return undecided(Relation(R0, ">", sp.S.One))
    defined = (prove(r, domain, QUICK_BUDGET) for r in reproduction_of(setting).requires)
    return all_of(defined, "by the hypotheses")

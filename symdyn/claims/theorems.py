"""The theorems that a paper would state of a model, judged as its claims are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from symdyn.algebra.decision import Decision
from symdyn.algebra.relation import Relation
from symdyn.analysis.equilibria.endemic import endemic_of
from symdyn.analysis.local.bifurcation import bifurcation_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.regimes import standing_assumptions, usual
from symdyn.claims.case import Case
from symdyn.claims.finding import DFE, ENDEMIC
from symdyn.claims.verify import in_the_interior
from symdyn.read.records import Claim, Statement
from symdyn.results.global_stability import global_theorem
from symdyn.systems.kinds import KINDS


@dataclass(frozen=True)
class Theorem:
    """``says`` is written as in a claim, and ``given`` has every condition beyond admissible
    parameters. ``function`` is the Lyapunov function that proves it."""

    says: str
    system: str
    given: tuple[Relation, ...]
    decision: Decision
    function: sp.Expr | None = None


def theorems(setting: Setting) -> list[Theorem]:
    """For each system that the model describes."""
    return setting.once("theorems", lambda: list(_theorems(setting)))


def _theorems(setting: Setting) -> Iterator[Theorem]:
    systems = [s for s in setting.model.systems if s != "ode" or setting.steady.is_limit]
    yield _theorem(setting, Statement("unique", (ENDEMIC,)), systems[0], ">")
    if turning := bifurcation_of.get(setting):
        name = "backward" if turning.backward.holds else "forward"
        yield _theorem(setting, Statement(f"{name}_bifurcation"), systems[0], "=")
    has_endemic = not ((found := endemic_of.get(setting)) and not found.branches)
    for system in systems:
        yield _theorem(setting, Statement("locally_stable", (DFE,)), system, "<")
        if has_endemic and not setting.ode.spec.classes:
            yield _theorem(setting, Statement("locally_stable", (ENDEMIC,)), system, ">")
        if not KINDS[system].has_lags:
            yield _global(setting, DFE, system)
            yield _global(setting, ENDEMIC, system)


def _global(setting: Setting, state: sp.Symbol, system: str) -> Theorem:
    part = global_theorem(setting, state != DFE)
    op = part.given[0].op if part else "<" if state == DFE else ">"
    found = _theorem(setting, Statement("globally_stable", (state,)), system, op)
    proof = part.proof if part and part.decision.holds and found.decision.holds else None
    shown = proof and proof.kind != "planar" and system == "ode"
    return replace(found, function=proof.function) if proof and shown else found


def _theorem(setting: Setting, says: Statement, system: str, op: str) -> Theorem:
    given = usual(setting, op)[1]
    # A bifurcation is at R0 = 1 of itself.
    claim = Claim(says.name, says, given=() if op == "=" else given, system=system)
    assumed = standing_assumptions(setting)
    decision = in_the_interior(replace(Case.of(setting, claim), assumed=assumed))
    text = f"{says.name}({', '.join(map(str, says.arguments))})"
    return Theorem(text, system, (*given, *assumed), decision)

"""The theorems that a paper would state of a model, judged as its claims are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from symdyn.algebra.decision import Decision
from symdyn.algebra.relation import Relation
from symdyn.analysis.local.stability import usual
from symdyn.analysis.study import Study
from symdyn.claims.case import Case
from symdyn.claims.finding import DFE, ENDEMIC
from symdyn.claims.verify import in_the_interior
from symdyn.read.records import Claim, Statement


@dataclass(frozen=True)
class Theorem:
    """``says`` is written as in a claim, and ``given`` has every condition beyond admissible
    parameters. ``function`` is the Lyapunov function that proves it."""

    says: str
    system: str
    given: tuple[Relation, ...]
    decision: Decision
    function: sp.Expr | None = None


def theorems(study: Study) -> list[Theorem]:
    """For each system that the model describes."""
    return study.once("theorems", lambda: list(_theorems(study)))


def _theorems(study: Study) -> Iterator[Theorem]:
    systems = [s for s in study.model.systems if s != "ode" or study.steady.is_limit]
    yield _theorem(study, Statement("unique", (ENDEMIC,)), systems[0], ">")
    if turning := study.get("bifurcation"):
        name = "backward" if turning.backward.holds else "forward"
        yield _theorem(study, Statement(f"{name}_bifurcation"), systems[0], "=")
    has_endemic = not ((found := study.get("endemic")) and not found.branches)
    for system in systems:
        yield _theorem(study, Statement("locally_stable", (DFE,)), system, "<")
        if has_endemic and not study.ode.spec.classes:
            yield _theorem(study, Statement("locally_stable", (ENDEMIC,)), system, ">")
        if system in ("ode", "diffusion"):
            yield _global(study, DFE, system)
            yield _global(study, ENDEMIC, system)


def _global(study: Study, state: sp.Symbol, system: str) -> Theorem:
    part = study.get("global_disease_free" if state == DFE else "global_endemic")
    op = part.given[0].op if part else "<" if state == DFE else ">"
    found = _theorem(study, Statement("globally_stable", (state,)), system, op)
    proof = part.proof if part and part.decision.holds and found.decision.holds else None
    shown = proof and proof.kind != "planar" and system == "ode"
    return replace(found, function=proof.function) if proof and shown else found


def _theorem(study: Study, says: Statement, system: str, op: str) -> Theorem:
    given = usual(study, op)[1]
    # A bifurcation is at R0 = 1 of itself.
    claim = Claim(says.name, says, given=() if op == "=" else given, system=system)
    assumed = study.standing_assumptions
    decision = in_the_interior(replace(Case.of(study, claim), assumed=assumed))
    text = f"{says.name}({', '.join(map(str, says.arguments))})"
    return Theorem(text, system, (*given, *assumed), decision)

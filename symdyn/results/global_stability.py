"""The global theorems for the ordinary equations."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import sympy as sp

from symdyn.algebra.decision import Decision
from symdyn.algebra.operators import R0
from symdyn.algebra.relation import Relation
from symdyn.analysis.lyapunov.function import Lyapunov
from symdyn.analysis.part import part
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.regimes import (
    above_one,
    where_r0,
)
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.proof import Proof
from symdyn.proofs.prover import prove
from symdyn.results.examples import or_by_example
from symdyn.systems.ode import ordinary


@dataclass(frozen=True)
class GlobalStability:
    """Whether the equilibrium is globally asymptotically stable wherever ``given`` holds."""

    given: tuple[Relation, ...]
    decision: Decision
    proof: Lyapunov | None


@part("global stability without infection")
def global_disease_free_of(setting: Setting) -> GlobalStability:
    """For R0 <= 1 or, if only that is proved, for R0 < 1."""
    setting.require_dynamics()
    found = _disease_free(setting, "<=")
    decision = or_by_example(setting, found, partial(_disease_free, op="<"))
    if not decision.decided and (weaker := _disease_free(setting, "<")).holds:
        return GlobalStability((Relation(R0, "<", sp.S.One),), weaker, weaker.lyapunov)
    return GlobalStability((Relation(R0, "<=", sp.S.One),), decision, found.lyapunov)


def _disease_free(setting: Setting, op: str) -> Proof:
    return prove(Goal(Property.DFE_GLOBALLY_STABLE, ordinary(setting), where_r0(setting, op)))


@part("global stability with infection")
def global_endemic_of(setting: Setting) -> GlobalStability:
    setting.require_dynamics()
    found = prove(Goal(Property.ENDEMIC_GLOBALLY_STABLE, ordinary(setting), above_one(setting)))
    return GlobalStability((Relation(R0, ">", sp.S.One),), found, found.lyapunov)


def global_theorem(setting: Setting, endemic: bool) -> GlobalStability | None:
    return (global_endemic_of if endemic else global_disease_free_of).get(setting)

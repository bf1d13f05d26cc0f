"""R0 as the threshold for the stability of the disease-free state."""

from __future__ import annotations

import sympy as sp

from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.operators import MATRIX_F, MATRIX_V, R0
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text
from symdyn.analysis.local.stability import INFECTED_ONLY, is_at_rest
from symdyn.analysis.threshold.conditions import uninfected_block
from symdyn.analysis.threshold.regimes import (
    below_one,
    invaded,
)
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import Ordinary

_M_MATRIX = Text(
    "Since {} is non-negative and {} is a non-singular M-matrix, all eigenvalues of {} have "
    "negative real parts just when {}.",
    MATRIX_F,
    MATRIX_V,
    MATRIX_F - MATRIX_V,
    Relation(R0, "<", sp.S.One),
)
_ZERO_EIGENVALUE = Text(
    "Where {} an eigenvalue is zero, and the linearisation decides nothing.",
    Relation(R0, "=", sp.S.One),
)


@method("r0-threshold", Property.LINEARLY_STABLE, systems=(Ordinary,))
def r0_threshold(goal: Goal, premises: Premises) -> Decision | None:
    """The disease-free equilibrium is stable if R0 < 1 and it is stable without infection
    (van den Driessche and Watmough 2002, theorem 2).

    Where such equilibria form a continuum, only the other directions count.
    """
    setting, domain = goal.setting, goal.domain
    if goal.branch is not None:
        return None
    premises.require("equilibrium", is_at_rest(setting))
    if reproduction_of.get(setting) is None:
        return None
    if not (small := premises.add("R0 < 1", below_one(setting, domain))).holds:
        return undecided(*small.remains, _ZERO_EIGENVALUE)
    premises.require("uninfected block", uninfected_block(setting, domain, apart_from_neutral=True))
    isolated = setting.disease_free.isolated
    rest = Text("The uninfected block is stable.") if isolated else INFECTED_ONLY
    return holds("van den Driessche-Watmough theorem", _M_MATRIX, rest)


@method("invasion", Property.LINEARLY_STABLE, systems=(Ordinary,))
def invasion(goal: Goal, premises: Premises) -> Decision | None:
    """By the same theorem, the disease-free equilibrium is unstable where R0 > 1."""
    if goal.branch is not None:
        return None
    premises.require("equilibrium", is_at_rest(goal.setting))
    return invaded(goal.setting, goal.domain) if reproduction_of.get(goal.setting) else None

"""The map: its fixed points, their Jury conditions, and how it relates to the flows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symdyn.algebra.budget import within_budget
from symdyn.algebra.decision import Decision
from symdyn.algebra.matrices import X
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.part import part
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.systems import increments
from symdyn.analysis.structures.discrete import (
    characteristic_polynomial,
    jacobian_of,
    jury_conditions,
    transform,
)
from symdyn.analysis.structures.lags import (
    at_equilibrium,
    hypothesis,
    states,
)
from symdyn.analysis.structures.scheme import (
    require_same_equilibria,
)
from symdyn.errors import ModelError
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.prover import prove
from symdyn.results.local_stability import linear_stability
from symdyn.systems.discrete import Map

_WORK = 20 * QUICK_BUDGET


@dataclass(frozen=True)
class FixedPoint:
    """``branch`` is None for the disease-free state. ``jacobian`` is that of the map, where it
    has no lags. ``factors`` multiply to the characteristic function in X. Where the lags are
    numbers, the fixed point is stable just when each of ``jury`` is positive."""

    branch: Branch | None
    variables: tuple[sp.Symbol, ...]
    jacobian: sp.MatrixBase | None
    factors: tuple[sp.Expr, ...]
    jury: tuple[sp.Expr, ...] | None
    given: tuple[Relation, ...]
    decision: Decision


@dataclass(frozen=True)
class DiscreteTime:
    """``increments`` gives x(n + 1) - x(n); they are ``derived`` from the graph, or declared.

    ``same_equilibria`` says that the fixed points are the equilibria of the flows, and
    ``nonstandard`` that, further, nothing is taken from a compartment that is empty at n + 1.
    Both are None for a map without a continuous model.
    """

    increments: Mapping[sp.Symbol, sp.Expr]
    derived: bool
    same_equilibria: Decision | None
    nonstandard: Decision | None
    disease_free: FixedPoint
    endemic: tuple[FixedPoint, ...]


@part("the map's stability")
def discrete_of(setting: Setting) -> DiscreteTime:
    declared = setting.model.spec.discrete
    if declared is None:
        raise ModelError("no-map", "The model has no map and no scheme.")
    require_same_equilibria(setting)
    same = nonstandard = None
    if declared.continuous:
        nonstandard = prove(Goal(Property.NONSTANDARD_SCHEME, Map(setting), setting.admitted))
        same = nonstandard.premises.get("same equilibria", nonstandard)
    free, *endemic = (_described(setting, branch) for branch in states(setting))
    return DiscreteTime(
        increments(setting.model), not declared.increments, same, nonstandard, free, tuple(endemic)
    )


def _described(setting: Setting, branch: Branch | None) -> FixedPoint:
    whole = at_equilibrium(setting, increments(setting.model), branch, True)
    parts = whole.blocks()
    known = [
        p for block in parts if (p := characteristic_polynomial(setting, block, {})) is not None
    ]
    jury = None
    if len(known) == len(parts):
        jury = tuple(c for p in known for c in jury_conditions(setting, p, branch))
    factors = tuple(block.characteristic(X - 1, transform) for block in parts)
    domain, given = hypothesis(setting, branch)
    decision = linear_stability(Map(setting), branch, domain)
    matrix = within_budget(lambda: jacobian_of(setting, whole), _WORK)
    return FixedPoint(branch, whole.variables, matrix, factors, jury, given, decision)

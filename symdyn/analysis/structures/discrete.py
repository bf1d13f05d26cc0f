"""Discrete time: the map, its Jacobian, and the Jury conditions.

A fixed point is stable when the roots of the characteristic polynomial are inside the unit circle.
For a block that keeps its variables non-negative this happens just when the ordinary equations are
stable, whatever the lags; for any other, the Jury conditions decide.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from symdyn.algebra import hurwitz
from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import Decision, all_of, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.exact import precise
from symdyn.algebra.matrices import X, determinant, determinant_of, in_powers
from symdyn.algebra.operators import LAG, Distributed, Unspecified
from symdyn.algebra.prover import prove
from symdyn.algebra.rational import Field, Fraction
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET
from symdyn.algebra.text import Text
from symdyn.algebra.witness import Probe, find
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.steady import collapse
from symdyn.analysis.setting.systems import increments, specialise
from symdyn.analysis.structures.lags import (
    AHEAD,
    NOW,
    Lagged,
    at_equilibrium,
    roots_of,
)
from symdyn.analysis.threshold.m_matrix import is_stable_metzler

_WORK = 20 * QUICK_BUDGET
_LONGEST_LAG = 12


def transform(lag: sp.Expr) -> sp.Expr:
    """What a lag multiplies X**n by."""
    return (
        Distributed(1, lag.args[1] * X**-LAG, *lag.args[2:])
        if isinstance(lag, Distributed)
        else X**-lag
    )


def jacobian_of(setting: Setting, whole: Lagged) -> sp.MatrixBase | None:
    """(I - A(n + 1))^-1 (I + A(n)), by Cramer's rule."""
    if not set(whole.parts) <= {NOW, AHEAD}:
        return None
    n = len(whole.variables)
    left, right = sp.eye(n) - whole.at(AHEAD), sp.eye(n) + whole.at(NOW)
    if AHEAD not in whole.parts:
        return sp.ImmutableMatrix(right)
    scale = determinant_of(list(left))
    columns = [
        left[:, :i].row_join(right[:, j]).row_join(left[:, i + 1 :])
        for i in range(n)
        for j in range(n)
    ]
    return sp.ImmutableMatrix(
        n, n, readable(setting, [determinant_of(list(c)) / scale for c in columns], with_r0=False)
    )


def _transformed(
    setting: Setting, lag: sp.Expr, fixed: Mapping[sp.Symbol, sp.Expr]
) -> sp.Expr | None:
    """``transform(lag)`` as a sum of powers of X; None while the lag's length is a symbol."""
    window = lag.args[2:] if isinstance(lag, Distributed) else (lag, lag)
    first, last = (substitute(end, fixed) for end in window)
    if not all(end.is_Integer and -1 <= end <= _LONGEST_LAG for end in (first, last)):
        return None
    if not isinstance(lag, Distributed):
        return X**-first
    steps, kernel = range(first, last + 1), lag.args[1]
    if not kernel.has(Unspecified):
        return sp.Add(*(substitute(kernel, {LAG: sp.Integer(s)}) * X**-s for s in steps))
    # A kernel with a declared total gives only the shape.
    shape = specialise(kernel, setting.model.spec.functions) if len(steps) > 1 else sp.S.One
    mass = collapse(lag, setting.model, True)
    if mass.has(Distributed) or shape.has(Unspecified) or (len(steps) > 1 and not fixed):
        return None
    heights = {s: substitute(shape, {LAG: sp.Integer(s)}) for s in steps}
    return mass * sp.Add(*(h * X**-s for s, h in heights.items())) / sp.Add(*heights.values())


def characteristic_polynomial(
    setting: Setting, block: Lagged, fixed: Mapping[sp.Symbol, sp.Expr]
) -> list[sp.Expr] | None:
    """The monic characteristic polynomial from its highest power down, without its zero roots."""
    weights = {lag: _transformed(setting, lag, fixed) for lag in block.parts}
    if None in weights.values():
        return None
    matrix = (X - 1) * sp.eye(len(block.variables)) - block.matrix(weights.__getitem__)

    def derive() -> list[sp.Expr]:
        field = Field(list(matrix), first=[X])
        value = determinant(field.fractions)
        parts = in_powers(Fraction.of(value.top), 0)[::-1]
        return [field.factored(c / parts[0]) for c in parts]

    return within_budget(derive, _WORK)


def jury_conditions(
    setting: Setting, polynomial: list[sp.Expr], branch: Branch | None
) -> list[sp.Expr]:
    if len(polynomial) == 1:
        return []
    turned = readable(setting, hurwitz.to_half_plane(polynomial), branch.stars if branch else {})
    if len(turned) <= 3:
        return turned
    meaning = Text("a coefficient of the characteristic polynomial, moved to the half-plane")
    named = [setting.name(f"j_{k}", c, meaning) for k, c in enumerate(turned)]
    return [named[0], *hurwitz.conditions(named, hurwitz.routh_array(named))]


def keeps_positive(block: Lagged, domain: Domain) -> bool:
    """Whether the block's next state is a non-negative combination of its earlier ones."""
    ahead, now = block.parts.get(AHEAD, {}), block.parts.get(NOW, {})
    implicit = {**ahead, **{(x, x): ahead.get((x, x), 0) - 1 for x in block.variables}}
    explicit = {**now, **{(x, x): now.get((x, x), 0) + sp.S.One for x in block.variables}}
    others = Lagged(block.variables, {**block.parts, NOW: explicit})
    return others.is_cooperative(domain, [AHEAD]) and is_stable_metzler(
        {k: sp.S(e) for k, e in implicit.items()}, block.variables, domain
    )


def infection_decays(setting: Setting, domain: Domain) -> bool:
    """Given R0 < 1: whether the infected block of the map is shown to be stable.

    A fixed stay has a root on the unit circle that no solution excites, so there it is enough
    that no root is found outside.
    """
    whole = at_equilibrium(setting, increments(setting.model), None, True).on(setting.ode.infected)
    others = (block for block in whole.blocks() if not keeps_positive(block, domain))
    found = all_of(by_jury(setting, block, None, domain) for block in others)
    return found.holds or (bool(setting.steady.stays) and not found.refuted)


def by_jury(setting: Setting, block: Lagged, branch: Branch | None, domain: Domain) -> Decision:
    polynomial = characteristic_polynomial(setting, block, domain.fixed)
    if polynomial is None:
        return undecided(
            Text(
                "The Jury conditions for {} need the lags as numbers, of at most {} steps.",
                list(block.variables),
                _LONGEST_LAG,
            )
        )
    if len(polynomial) > 1 and (point := find(domain, _outside(polynomial))):
        step = Text(
            "At the witness a Jury condition fails in exact arithmetic, so a root lies outside "
            "the unit circle."
        )
        return refuted("exact witness of instability", point.witness, step)
    return all_of(
        (prove(Relation(c, ">"), domain) for c in jury_conditions(setting, polynomial, branch)),
        "Jury conditions",
    )


def _outside(polynomial: list[sp.Expr]) -> Probe:
    def margin(a: list[Any]) -> Any:
        largest = abs(roots_of(a)).max(axis=-1)
        return (largest - 1) / (largest + 1)

    def confirm(a: list[Any]) -> bool:
        with precise():
            turned = hurwitz.to_half_plane(a)
        return bool(turned[0] < 0 or (turned[0] > 0 and hurwitz.is_stable(turned) is False))

    return Probe(polynomial, margin, confirm)

"""The spectral radius of the reduced next-generation matrix, in the simplest form it has."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.matrices import X, characteristic
from symdyn.algebra.operators import SpectralRadius
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text
from symdyn.analysis.setting.setting import Setting


@dataclass(frozen=True)
class Radius:
    """The spectral radius of one irreducible block.

    ``kind`` is ``sum``, ``root``, ``radical`` or ``polynomial``; in the last case ``formula`` is a
    ``SpectralRadius``, the largest root of ``polynomial`` in X (None if too long to print). It is
    below 1 just when all of ``below_one`` hold. For a sum or a root, ``formula**order = power``;
    for the others, ``equation`` is the block's characteristic polynomial in its entries.
    """

    kind: str
    formula: sp.Expr
    below_one: tuple[Relation, ...]
    power: sp.Expr | None = None
    order: int = 1
    polynomial: sp.Expr | None = None
    equation: sp.Expr | None = None

    @property
    def at_one(self) -> tuple[Relation, ...]:
        """Relations free of roots that together say that the radius is 1."""
        return tuple(
            r if i else Relation(r.left, "=", r.right) for i, r in enumerate(self.below_one)
        )


def radius(block: sp.MatrixBase, setting: Setting) -> Radius:
    n = block.rows
    if n == 1:
        return _root(block[0, 0], 1)
    if n == 2 and block[0, 0] == block[1, 1] == 0:
        return _root(block[0, 1] * block[1, 0], 2)
    for lines in (block.tolist(), block.T.tolist()):  # the radius lies between these sums
        if len(sums := {sp.Add(*line) for line in lines}) == 1:
            return _root(sums.pop(), 1)
    small = n <= 5 or sum(entry != 0 for entry in block) <= 3 * n
    found = within_budget(lambda: characteristic(block), 2_000_000) if small else None
    if found is None:
        return Radius("polynomial", SpectralRadius(*block), ())
    # X**n - sum of terms[k] * X**(n - k). A cyclic block has only the multiples of its period.
    terms = {n - i: -c for i, c in enumerate(found[:-1]) if not is_zero(c, setting.definitions)}
    period, degree = math.gcd(*terms), max(terms)
    if degree == period:
        return _root(terms[period], period)
    equation = sp.Add(*(c * X**i for i, c in enumerate(found)))
    if degree == 2 * period:
        return replace(_radical(block, terms[period], terms[degree], period), equation=equation)
    return replace(_polynomial(block, terms, setting), equation=equation)


def _radical(block: sp.MatrixBase, trace: sp.Expr, rest: sp.Expr, period: int) -> Radius:
    gap = trace**2 + 4 * rest
    if block.rows == 2:
        gap = (block[0, 0] - block[1, 1]) ** 2 + 4 * block[0, 1] * block[1, 0]
    half = sp.Mul(sp.S.Half, trace + sp.sqrt(gap), evaluate=False)
    below = (Relation(trace + rest, "<", sp.S.One), Relation(trace, "<", sp.Integer(2)))
    return Radius("radical", half if period == 1 else half ** sp.Rational(1, period), below)


def _polynomial(block: sp.MatrixBase, terms: Mapping[int, sp.Expr], setting: Setting) -> Radius:
    letter = setting.definitions.letter("A", "B", "tau", "zeta")
    meaning = Text("a coefficient of the characteristic polynomial")
    degree = max(terms)
    named = {k: setting.name(f"{letter}_{k}", terms[k], meaning) for k in sorted(terms)}
    polynomial = X**degree - sp.Add(*(c * X ** (degree - k) for k, c in named.items()))
    # All real roots are below 1 when the polynomial and its derivatives are positive there.
    below, slope = [], polynomial
    for _ in range(degree):
        gap = substitute(slope, {X: sp.S.One}).primitive()[1]
        number, rest = gap.as_coeff_Add()
        below.append(Relation(-rest, "<", number))
        slope = derivative(slope, X)
    return Radius("polynomial", SpectralRadius(*block), tuple(below), polynomial=polynomial)


def _root(power: sp.Expr, order: int) -> Radius:
    formula = power if order == 1 else sp.Pow(power, sp.Rational(1, order), evaluate=False)
    kind = "sum" if order == 1 else "root"
    return Radius(kind, formula, (Relation(power, "<", sp.S.One),), power, order)

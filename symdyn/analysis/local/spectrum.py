"""Characteristic polynomials, factored, and the Routh-Hurwitz test on a domain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symdyn.algebra import hurwitz
from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import on_own_budget, within_budget
from symdyn.algebra.calculus import size
from symdyn.algebra.decision import OUT_OF_BUDGET, Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.evaluate import eigenvalues
from symdyn.algebra.linear import blocks
from symdyn.algebra.matrices import X, characteristic, in_powers
from symdyn.algebra.prover import prove
from symdyn.algebra.rational import Fraction
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET, THOROUGH
from symdyn.algebra.text import Text
from symdyn.algebra.witness import Point, Probe, all_points, find
from symdyn.analysis.readable import Writer
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.m_matrix import is_stable_metzler

PAST_HOPF = "exact witness past a Hopf bifurcation"
_WORK = 3_000_000
_LARGEST_BLOCK = 12
_LONGEST = 250


@dataclass(frozen=True)
class Factor:
    """A factor X**n + a_1*X**(n-1) + ... of a characteristic polynomial, from the rows ``block``.

    ``coefficients`` starts with 1; the long ones are names in the setting's definitions. All roots
    have negative real parts just when each of ``conditions`` is positive. ``routh`` is the array.
    """

    block: tuple[int, ...]
    coefficients: tuple[sp.Expr, ...]
    multiplicity: int
    conditions: tuple[sp.Expr, ...]
    routh: tuple[tuple[sp.Expr, ...], ...]

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def polynomial(self) -> sp.Expr:
        return sp.Add(*(c * X ** (self.degree - k) for k, c in enumerate(self.coefficients)))

    @property
    def boundary(self) -> sp.Expr:
        """What vanishes when a pair of roots crosses the imaginary axis."""
        return self.conditions[-1] if self.degree > 2 else self.conditions[0]


def diagonal_blocks(matrix: sp.MatrixBase) -> list[list[int]]:
    return blocks(range(matrix.rows), ((j, i) for i, j in matrix.todok()))


def factorised(
    setting: Setting, matrix: sp.MatrixBase, stars: Mapping[sp.Symbol, sp.Expr] | None = None
) -> tuple[Factor, ...] | None:
    """The factors of det(X*I - matrix); None if a block is too large to expand."""
    found: list[Factor] = []
    for block in diagonal_blocks(matrix):
        if (more := _factors(setting, matrix, block, stars or {})) is None:
            return None
        found += more
    return tuple(found)


def _factors(
    setting: Setting, matrix: sp.MatrixBase, block: list[int], stars: Mapping[sp.Symbol, sp.Expr]
) -> list[Factor] | None:
    part = sp.ImmutableMatrix(matrix.extract(block, block))

    def derive() -> list[Factor] | None:
        if len(block) > _LARGEST_BLOCK:
            return None
        plain = on_own_budget(lambda: characteristic(part)[::-1], _WORK)
        if plain is None:
            return None
        pieces = on_own_budget(lambda: _pieces(setting, plain, stars), _WORK) or [(plain, 1)]
        if any(size(c) > _LONGEST for coefficients, _ in pieces for c in coefficients):
            return None
        return [factor_of(setting, block, coefficients, count) for coefficients, count in pieces]

    return setting.once(("factors", part, tuple(block), tuple(stars.items())), derive)


def _pieces(
    setting: Setting, plain: Sequence[sp.Expr], stars: Mapping[sp.Symbol, sp.Expr]
) -> list[tuple[Sequence[sp.Expr], int]]:
    """The irreducible factors once all is written out, each coefficient in its shorter form."""
    whole = sp.Add(*(c * X**k for k, c in enumerate(reversed(plain))))
    try:
        writer = Writer(setting, [whole], stars, first=[X])
    except ZeroDivisionError:
        return []
    pieces: list[tuple[Sequence[sp.Expr], int]] = []
    for factor, count in poly.factors(writer.fractions[0].top)[1]:
        if factor.degrees()[0] > 0:
            parts = in_powers(Fraction.of(factor), 0)[::-1]
            pieces.append(([writer.write(c / parts[0]) for c in parts], count))
    if len(pieces) == 1 and pieces[0][1] == 1:
        unwritten = Writer(setting, plain, with_r0=False)
        others = [unwritten.write(c) for c in unwritten.fractions]
        forms = zip(pieces[0][0], others, plain, strict=True)
        return [
            ([min(options, key=lambda e: size(e) * (1 + e.has(*stars))) for options in forms], 1)
        ]
    return sorted(pieces, key=lambda piece: len(piece[0]))


def factor_of(
    setting: Setting, block: Sequence[int], coefficients: Sequence[sp.Expr], count: int = 1
) -> Factor:
    n, named, stem = len(coefficients) - 1, list(coefficients), ""
    if n > 1:
        used: list[str] = setting.once("letters", list)
        free = [c for c in "abeghmnpruy" if setting.definitions.letter(c, "") == c]
        stem = free[len(used)] if len(used) < len(free) else f"a_{len(used)}"
        before = len(setting.definitions)
        meaning = Text("a coefficient of a characteristic polynomial")
        named[1:] = (setting.name(f"{stem}_{k}", c, meaning) for k, c in enumerate(named[1:], 1))
        if len(setting.definitions) > before:
            used.append(stem)

    def entry(row: int, column: int, formula: sp.Expr) -> sp.Expr:
        if n <= 4 or size(formula) <= 1:
            return formula
        return setting.name(f"{stem}_{row}_{column}", formula, Text("an entry of the Routh array"))

    rows = hurwitz.routh_array(named, entry)
    conditions = hurwitz.conditions(named, rows)
    return Factor(tuple(block), tuple(named), count, tuple(conditions), tuple(map(tuple, rows)))


def check(
    setting: Setting, factor: Factor, domain: Domain, work: float = THOROUGH, recall: bool = False
) -> list[Decision]:
    """Each Routh-Hurwitz condition of a factor. After one fails, the rest get only a glance.

    With ``recall``, a proof that was found with more work is used too. No verdict may rest on
    that, since it depends on what was asked before.
    """
    found: list[Decision] = []
    for condition in factor.conditions:
        allowed = work if all(d.holds for d in found) else QUICK_BUDGET
        known: dict[float, Decision] = setting.once((condition, domain.key([condition])), dict)
        usable = (d for spent, d in known.items() if recall or spent <= allowed)
        if (decision := next(usable, None)) is None:
            decision = prove(Relation(condition, ">"), domain, allowed)
            if decision.holds:
                known[allowed] = decision
        found.append(decision)
    return found


def prove_stable(
    setting: Setting,
    matrix: sp.MatrixBase,
    domain: Domain,
    work: float = THOROUGH,
    stars: Mapping[sp.Symbol, sp.Expr] | None = None,
) -> Decision:
    """That every eigenvalue has a negative real part, block by block."""

    def of_block(block: list[int]) -> Decision:
        if len(block) > 1 and is_stable_metzler(matrix.todok(), block, domain):
            return holds("minus an M-matrix")
        factors = _factors(setting, matrix, block, stars or {})
        if factors is None:
            return undecided(
                Text("A block of order {} is too large for the Routh-Hurwitz test.", len(block))
            )
        return all_of(
            (d for f in factors for d in check(setting, f, domain, work)), "Routh-Hurwitz"
        )

    return all_of(map(of_block, diagonal_blocks(matrix)), "Routh-Hurwitz")


def instability(matrix: sp.MatrixBase) -> Probe:
    """An eigenvalue with a positive real part, confirmed by the Hurwitz determinants."""

    def margin(entries: list[Any]) -> Any:
        import numpy as np

        values = eigenvalues(entries)
        floor = 1e-7 * np.abs(values).max(axis=-1, keepdims=True) + 1e-300
        return (values.real / (np.abs(values) + floor)).max(axis=-1) - 1e-6

    def confirm(entries: list[Any]) -> bool:
        return hurwitz.is_stable(hurwitz.characteristic_numbers(entries)) is False

    return Probe(list(matrix), margin, confirm)


def leading_eigenvalue(matrix: sp.MatrixBase, point: Point) -> complex:
    values = eigenvalues([point.number(entry) for entry in matrix])
    return complex(max(values, key=lambda z: (z.real, z.imag)))


def find_unstable(matrix: sp.MatrixBase, domain: Domain) -> tuple[Point, complex] | None:
    """A point where the matrix is unstable, with the eigenvalue that makes it so."""
    for block in sorted(diagonal_blocks(matrix), key=len, reverse=True):
        part = matrix.extract(block, block)
        if len(block) == 1 and domain.evident(part[0, 0]) <= {-1, 0}:
            continue
        if point := find(domain, instability(part)):
            return point, leading_eigenvalue(part, point)
    return None


def unstable(point: Point, value: complex) -> Decision:
    real, imaginary = (sp.Float(part, 4) for part in (value.real, abs(value.imag)))
    if abs(value.imag) > 1e-9 * abs(value):
        found = Text("a pair of eigenvalues with real part {} and frequency {}", real, imaginary)
        method = PAST_HOPF
    else:
        found, method = Text("the eigenvalue {}", real), "exact witness of instability"
    step = Text(
        "At the witness the Jacobian has {}. A coefficient or a Hurwitz determinant of its "
        "characteristic polynomial is negative there in exact arithmetic.",
        found,
    )
    return refuted(method, point.witness, step)


def decide_stable(
    setting: Setting,
    matrix: sp.MatrixBase,
    domain: Domain,
    stars: Mapping[sp.Symbol, sp.Expr] | None = None,
    work: float = THOROUGH,
) -> Decision:
    """A quick proof, then a witness, then a thorough proof."""
    quick = within_budget(
        lambda: prove_stable(setting, matrix, domain, QUICK_BUDGET, stars), 30 * QUICK_BUDGET
    )
    if quick is not None and quick.holds:
        return quick
    if found := find_unstable(matrix, domain):
        return unstable(*found)
    if domain.fixed and (listed := all_points(domain)):
        numbers = (point.exactly(list(matrix)) for point in listed)
        if all(row and hurwitz.is_stable(hurwitz.characteristic_numbers(row)) for row in numbers):
            return holds("Routh-Hurwitz in exact arithmetic")
    thorough = within_budget(lambda: prove_stable(setting, matrix, domain, work, stars), 1.5 * work)
    return OUT_OF_BUDGET if thorough is None else thorough

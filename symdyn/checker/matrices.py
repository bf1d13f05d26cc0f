"""Matrices of formulas: determinants, M-matrices, the spectral radius and stability."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import cache

from . import terms
from .budget import Rejected, demand, spend
from .domain import Relation
from .facts import Facts
from .terms import (
    MINUS_ONE,
    ONE,
    ZERO,
    Definitions,
    Term,
    add,
    derivative,
    number,
    rewritten,
    substitute,
    whole,
)

Matrix = list[list[Term]]


def times(*factors: Term) -> Term:
    """The product of formulas that have values."""
    return ZERO if ZERO in factors else terms.mul(*factors)


def minus(a: Matrix, b: Matrix) -> Matrix:
    return [list(map(terms.subtract, p, q)) for p, q in zip(a, b, strict=True)]


def part(a: Matrix, indices: Sequence[int]) -> Matrix:
    spend(len(indices) ** 2)
    return [[a[i][j] for j in indices] for i in indices]


def gradients(
    rates: Iterable[Term], variables: Sequence[Term], functions: Collection[str] = ()
) -> Matrix:
    return [[derivative(f, {x: ONE}, {}, functions) for x in variables] for f in rates]


def linearised(rates: list[Term], variables: list[Term], at: Definitions, facts: Facts) -> Matrix:
    """The Jacobian at a state. The rates and their derivatives must have values there, so the
    state is on no corner or pole, and the rates are continuously differentiable near it."""
    slopes = gradients(rates, variables, facts.domain.functions)
    found = [[substitute(e, at) for e in row] for row in slopes]
    facts.require_values("the Jacobian", *(substitute(f, at) for f in rates))
    facts.require_values("the Jacobian", *(e for row in found for e in row))
    return cleared([[rewritten(e, _without_zeros) for e in row] for row in found], facts)


def _without_zeros(t: Term) -> Term:
    return times(*t.args) if t.op == "mul" else t


def is_affine(formula: Term, variables: list[Term], facts: Facts) -> bool:
    bends = gradients(gradients([formula], variables)[0], variables)
    return all(facts.is_zero(e) for row in bends for e in row)


def cleared(a: Matrix, facts: Facts) -> Matrix:
    """With 0 for each entry that is identically zero."""
    return [[ZERO if facts.is_zero(e) else e for e in row] for row in a]


def blocks(a: Matrix) -> list[list[int]]:
    """The indices of the irreducible diagonal blocks, each after those that its rows depend on."""
    spend(len(a) ** 3)
    reach = [{i} | {j for j, e in enumerate(row) if e is not ZERO} for i, row in enumerate(a)]
    for k in range(len(a)):
        reach = [r | reach[k] if k in r else r for r in reach]
    found = (tuple(sorted(j for j in r if i in reach[j])) for i, r in enumerate(reach))
    return [list(b) for b in sorted(dict.fromkeys(found), key=lambda b: len(reach[b[0]]))]


def characteristic(a: Matrix) -> list[Term]:
    """The coefficients of det(X - a) from the highest power down, by Laplace's expansion."""

    @cache
    def minor(columns: tuple[int, ...]) -> list[Term]:
        i, sums = len(a) - len(columns), [list[Term]() for _ in range(len(columns) + 1)]
        for place, j in enumerate(columns):
            if a[i][j] is not ZERO or i == j:
                sign = number((-1) ** place)
                for k, c in enumerate(minor(columns[:place] + columns[place + 1 :])):
                    sums[k] += [times(sign, c)] if i == j else []
                    sums[k + 1].append(times(MINUS_ONE, sign, a[i][j], c))
        return [add(*s) for s in sums] if columns else [ONE]

    return minor(tuple(range(len(a))))


def determinant(a: Matrix) -> Term:
    return times(number((-1) ** len(a)), characteristic(a)[-1])


def horner(c: Sequence[Term], x: Term) -> Term:
    """The polynomial with these coefficients, from the constant up."""
    return add(*(times(e, *[x] * n) for n, e in enumerate(c)))


def product(a: Matrix, b: Matrix) -> Matrix:
    return [[add(*map(times, row, column)) for column in zip(*b, strict=True)] for row in a]


def m_matrix_inverse(v: Matrix, what: str, facts: Facts) -> Matrix | None:
    """The inverse, if ``v`` is shown to be a non-singular M-matrix.

    It is one just when no entry off the diagonal is positive and the pivots of Gaussian elimination
    all are (Berman and Plemmons 1994, chapter 6). Then -v is stable, and the inverse non-negative.
    """
    n = len(v)
    for i, j in ((i, j) for i in range(n) for j in range(n) if i != j):
        if not facts.shows(f"{what}[{i + 1}, {j + 1}] <= 0", Relation(v[i][j], "<=", ZERO)):
            return None
    rows = [[*row, *(number(i == j) for j in range(n))] for i, row in enumerate(v)]
    for k in range(n):
        if not facts.shows(f"pivot {k + 1} of {what} > 0", Relation(rows[k][k], ">", ZERO)):
            return None
        rows[k] = top = [times(e, whole(rows[k][k], -1)) for e in rows[k]]
        for i in (i for i in range(n) if i != k and rows[i][k] is not ZERO):
            pairs = zip(rows[i], top, strict=True)
            rows[i] = [add(e, times(MINUS_ONE, rows[i][k], t)) for e, t in pairs]
    return [row[n:] for row in rows]


def null_vectors(j: Matrix, facts: Facts) -> tuple[list[Term], list[Term]]:
    """Right and left, of a singular matrix that is stable without one of its compartments."""
    for k in range(len(j)):
        rest = [i for i in range(len(j)) if i != k]
        minor = [[times(MINUS_ONE, e) for e in row] for row in part(j, rest)]
        if (inverse := m_matrix_inverse(minor, "-J without one", facts)) is not None:
            right = [e for (e,) in product(inverse, [[j[i][k]] for i in rest])]
            left = product([[j[k][i] for i in rest]], inverse)[0]
            return [*right[:k], ONE, *right[k:]], [*left[:k], ONE, *left[k:]]
    raise Rejected("Zero is not shown to be a simple eigenvalue.")


def spectral_radius(k: Matrix, facts: Facts) -> Term:
    """Of a non-negative matrix. By Perron and Frobenius it is the largest real eigenvalue of one of
    the irreducible blocks, and is written in radicals where their polynomials are simple enough."""
    radii = []
    for block in (part(k, b) for b in blocks(k)):
        c = cleared([characteristic(block)], facts)[0]
        present = [i for i in range(1, len(c)) if c[i] is not ZERO]
        if not present:
            continue
        n = present[0]
        order, first = number(Fraction(1, n)), times(MINUS_ONE, c[n])
        if present == [n]:
            radii.append(terms.power(first, order))
        elif present == [n, 2 * n]:
            square = terms.subtract(whole(first, 2), times(number(4), c[2 * n]))
            if len(block) == 2:
                (p, q), (r, s) = block
                square = add(whole(terms.subtract(p, s), 2), times(number(4), q, r))
            half = number(Fraction(1, 2))
            radii.append(terms.power(times(half, add(first, terms.power(square, half))), order))
        else:
            radii.append(terms.call("SpectralRadius", *(e for row in block for e in row)))
    return terms.call("max", *radii) if len(radii) > 1 else radii[0] if radii else ZERO


def hurwitz_tests(c: list[Term]) -> list[Term]:
    """The coefficients of a polynomial, from the highest down, and every other Hurwitz determinant.

    Let the first be positive. Then all are just when every root has a negative real part (Liénard
    and Chipart 1914). So, by continuity, a negative one shows a root with a positive real part.
    """
    n = len(c) - 1
    table = [[2 * j - i + 1 for j in range(n)] for i in range(n)]
    hurwitz = [[c[k] if 0 <= k <= n else ZERO for k in row] for row in table]
    return [*c, *(determinant(part(hurwitz, range(k))) for k in range(n - 1, 1, -2))]


def require_stable(a: Matrix, what: str, facts: Facts) -> None:
    """Every eigenvalue has a negative real part: block by block, as the negative of an M-matrix or
    by the criterion of Routh and Hurwitz."""
    for block in (part(a, b) for b in blocks(a)):
        negated = [[times(MINUS_ONE, e) for e in row] for row in block]
        if m_matrix_inverse(negated, f"-{what}", facts) is None:
            demand(len(block) > 1, f"An eigenvalue of {what} is not shown to be negative.")
            for k, test in enumerate(hurwitz_tests(characteristic(block))):
                facts.require(f"Routh-Hurwitz test {k} of {what}", test, ">")

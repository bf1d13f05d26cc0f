"""The value of a formula without free names: a fraction, or fractions on either side of it."""

from __future__ import annotations

import decimal
import math
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce

from .budget import OverBudget, Rejected, demand, limit, spend
from .terms import Definitions, Term, bits, charge_number, fold

#: A lower and an upper bound. They are equal if the value is known exactly.
Interval = tuple[Fraction, Fraction]

#: The numbers of digits that are tried in turn.
PRECISIONS = (40, 160, 640)
_EXACT_BITS = 50_000


class Imprecise(Rejected):
    """The intervals are too wide to show that a formula has a value."""


def enclose(
    term: Term,
    definitions: Definitions,
    given: Mapping[Term, Interval] | None = None,
    digits: int = PRECISIONS[0],
) -> Interval:
    """Bounds on ``term``, rejected unless it has a value throughout the ``given`` intervals."""

    def combined(node: Term, args: list[Interval]) -> Interval:
        return args[0] if node in definitions else arithmetic.apply(node, args)

    arithmetic = _Arithmetic(digits)
    with limit():
        return fold(term, combined, definitions, dict(given or {}))


def whole_root(n: int, order: int) -> int | None:
    """The whole number whose power ``n`` is, if there is one."""
    if n < 2 or order > n.bit_length():
        return n if n < 2 else None
    x = 1 << -(-n.bit_length() // order)
    while True:
        charge_number(2 * n.bit_length())
        if (lower := ((order - 1) * x + n // x ** (order - 1)) // order) >= x:
            return x if x**order == n else None
        x = lower


def _exactly(x: Fraction | int) -> Interval:
    return Fraction(x), Fraction(x)


class _Arithmetic:
    """Rounds outwards. It relies on ``decimal`` to round ``exp`` and ``ln`` correctly."""

    def __init__(self, digits: int) -> None:
        self.digits = digits

    def apply(self, term: Term, args: list[Interval]) -> Interval:
        if term.op == "number":
            return _exactly(term.value)
        if term.op in ("add", "mul"):
            return reduce(self.plus if term.op == "add" else self.times, args)
        if term.op == "whole":
            return self.whole(args[0], term.value)
        if term.op == "power":
            return self.power(*args)
        if term.calls("min", "max"):
            pick = min if term.calls("min") else max
            return pick(low for low, _ in args), pick(high for _, high in args)
        if term.calls("SpectralRadius"):
            demand(all(high >= 0 for _, high in args), "A matrix has a negative entry.")
            if any(low < 0 for low, _ in args):
                raise Imprecise("A matrix is not shown to be without negative entries.")
            return self.radius([x for x, _ in args])[0], self.radius([x for _, x in args])[1]
        demand(term.calls("abs", "exp", "log", "tanh", "sin", "cos"), f"{term} is given no value.")
        (low, high), x = args[0], args[0]
        if term.calls("abs"):
            return max(low, -high, Fraction(0)), max(-low, high)
        if term.calls("tanh"):
            share = self.whole(self.plus(self.exp(self.plus(x, x)), _exactly(1)), -1)
            return 1 - 2 * share[1], 1 - 2 * share[0]
        if term.calls("sin", "cos"):
            return self.wave(x, term.calls("sin"))
        return self.exp(x) if term.calls("exp") else self.log(x)

    def rounded(self, low: Fraction, high: Fraction) -> Interval:
        charge_number(2 * (bits(low) + bits(high)))
        if low == high and bits(low) <= _EXACT_BITS:
            return low, high
        return self.below(low), -self.below(-high)

    def below(self, x: Fraction) -> Fraction:
        size = x.numerator.bit_length() - x.denominator.bit_length()
        unit = Fraction(2) ** (size - 4 * self.digits)
        return x // unit * unit

    def plus(self, a: Interval, b: Interval) -> Interval:
        return self.rounded(a[0] + b[0], a[1] + b[1])

    def times(self, a: Interval, b: Interval) -> Interval:
        corners = [x * y for x in set(a) for y in set(b)]
        return self.rounded(min(corners), max(corners))

    def whole(self, a: Interval, n: int) -> Interval:
        if n < 0:
            demand(any(a), "A denominator is zero.")
            if a[0] <= 0 <= a[1]:
                raise Imprecise("A denominator is not shown to differ from zero.")
            return self.whole((1 / a[1], 1 / a[0]), -n)
        result = _exactly(1)
        for bit in f"{n:b}":
            low, high = self.times(result, result)
            result = max(low, Fraction(0)), high
            result = self.times(result, a) if bit == "1" else result
        return result

    def power(self, base: Interval, exponent: Interval) -> Interval:
        (low, high), e = base, exponent[0]
        if low == 0 and e > 0:
            return low, self.power((high, high), exponent)[1] if high else high
        if low == high > 0 and e == exponent[1] and abs(e.numerator) <= 1000:
            top, bottom = (whole_root(n, e.denominator) for n in low.as_integer_ratio())
            if top and bottom:
                return self.whole(_exactly(Fraction(top, bottom)), e.numerator)
        return self.exp(self.times(self.log(base), exponent))

    def exp(self, x: Interval) -> Interval:
        if max(map(abs, x)) > 10**5:
            raise OverBudget("An exponential is too large or too small to enclose.")
        return self.increasing("exp", x) if any(x) else _exactly(1)

    def log(self, x: Interval) -> Interval:
        demand(x[1] > 0, "A root, power or logarithm has no real value.")
        if x[0] <= 0:
            raise Imprecise("A root, power or logarithm is not shown to have a value.")
        return _exactly(0) if x == (1, 1) else self.increasing("ln", x)

    def increasing(self, function: str, x: Interval) -> Interval:
        spend(self.digits**2 // 4)
        ends = []
        for end, mode in zip(x, (decimal.ROUND_FLOOR, decimal.ROUND_CEILING), strict=True):
            charge_number(4 * bits(end))
            context = decimal.Context(self.digits, mode, decimal.MIN_EMIN, decimal.MAX_EMAX)
            ends.append(
                Fraction(getattr(context, function)(context.divide(*end.as_integer_ratio())))
            )
        slack = Fraction(1, 10 ** (self.digits - 1))  # at least one unit in the last place
        return self.rounded(ends[0] - abs(ends[0]) * slack, ends[1] + abs(ends[1]) * slack)

    def wave(self, x: Interval, sine: bool) -> Interval:
        """Taylor's series at the lower end. No derivative exceeds 1, which bounds the rest."""
        term, total, n = _exactly(1), _exactly(0), 0
        while (rest := max(map(abs, term))) * 10**self.digits > 1:
            if n % 2 == sine:
                total = self.plus(total, self.times(term, _exactly((-1) ** (n // 2))))
            n += 1
            term = self.times(term, _exactly(x[0] / n))
        rest += x[1] - x[0]
        return self.plus(total, (-rest, rest))

    def radius(self, entries: list[Fraction]) -> Interval:
        """By bisection: t exceeds the spectral radius of a non-negative matrix A exactly when
        elimination in t - A has positive pivots."""
        size = math.isqrt(len(entries))
        matrix = [entries[i * size : (i + 1) * size] for i in range(size)]

        def exceeds(t: Fraction) -> bool:
            rows = [[t * (i == j) - a for j, a in enumerate(row)] for i, row in enumerate(matrix)]
            while rows and rows[0][0] > 0:
                (pivot, *top), *rest = rows
                charge_number(len(rows) * max(bits(a) for row in rows for a in row))
                spend(20 * len(rows) ** 2)
                rows = [
                    [a - r[0] * b / pivot for a, b in zip(r[1:], top, strict=True)] for r in rest
                ]
            return not rows

        sums = [sum(row, Fraction(0)) for row in matrix]
        low, high = min(sums), max(sums)
        for _ in range(3 * self.digits if low < high else 0):
            middle = (low + high) / 2
            low, high = (low, middle) if exceeds(middle) else (middle, high)
        return low, high

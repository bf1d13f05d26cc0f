"""Numbers that can be trusted: rationals while they last, then balls with rigorous radii."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

import flint
import sympy as sp
from flint import arb, fmpq

from symdyn.algebra.budget import spend
from symdyn.algebra.evaluate import RING, Arithmetic, NoValue, Program

#: An ``fmpq``, or an ``arb`` ball that contains the true value.
Number = Any

PRECISION = 400
_LARGEST_BITS = 200_000


def rational(x: sp.Rational) -> Number:
    return fmpq(int(x.p), int(x.q))


def is_rational(x: Number) -> bool:
    return isinstance(x, fmpq)


def to_sympy(x: Number) -> sp.Expr:
    """A rational as it is, and a ball as a decimal of ten digits."""
    return sp.Rational(int(x.p), int(x.q)) if is_rational(x) else sp.Float(to_float(x), 10)


def shortened(x: Number) -> sp.Expr:
    """For a reader: a fraction if it is a short one, else a decimal."""
    return to_sympy(x) if is_rational(x) and x.height_bits() <= 17 else sp.Float(to_float(x), 7)


def to_float(x: Number) -> float:
    with precise():
        return float(arb(x).mid())


def sign(x: Number) -> int | None:
    """-1, 0 or 1; None for a ball that does not show it."""
    return 1 if x > 0 else -1 if x < 0 else 0 if x == 0 else None


def precise() -> Any:
    """A ``with`` block in which balls are computed to the working precision."""
    return flint.ctx.workprec(PRECISION)


def _whole_power(n: int, a: list[Number]) -> Number:
    small = is_rational(a[0]) and a[0].height_bits() * abs(n) <= _LARGEST_BITS
    return a[0] ** n if small else arb(a[0]) ** n


def _power(_: None, a: list[Number]) -> Number:
    base, exponent = a
    if is_rational(exponent) and exponent.q == 1:
        return _whole_power(int(exponent.p), [base])
    if base == 0 and exponent > 0:
        return fmpq(0)
    if is_rational(base) and is_rational(exponent) and base >= 0 and exponent.q <= 64:
        root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
        if root ** int(exponent.q) == base:
            return _whole_power(int(exponent.p), [root])
    return arb(base) ** arb(exponent)


def _larger(a: Number, b: Number) -> Number:
    return a if a >= b else b if b >= a else arb(a).max(arb(b))


def bounds(x: Number) -> tuple[Number, Number]:
    """Rationals between which the number lies."""

    def point(end: Any) -> Number:
        mantissa, exponent = end.man_exp()
        if abs(exponent) > _LARGEST_BITS:
            raise OverflowError
        return fmpq(mantissa) * fmpq(2) ** int(exponent)

    return (x, x) if is_rational(x) else (point(x.lower()), point(x.upper()))


def real_roots(coefficients: Sequence[Number]) -> list[Number]:
    """The distinct real roots, ascending, of a rational polynomial given from its constant up."""
    factors = [factor for factor, _ in flint.fmpq_poly(list(coefficients)).factor()[1]]
    bits = PRECISION
    while True:  # The roots differ, so at some precision their balls are apart.
        with flint.ctx.workprec(bits):
            roots = [-f[0] / f[1] for f in factors if f.degree() == 1]
            curved = (f for f in factors if f.degree() > 1)
            roots += [z.real for f in curved for z, _ in f.complex_roots() if z.imag.is_zero()]
            roots.sort(key=lambda root: bounds(root)[0])
            if all(bounds(a)[1] < bounds(b)[0] for a, b in pairwise(roots)):
                return roots
        spend(bits * len(coefficients) ** 2)
        bits *= 2


def _radius(_: None, entries: list[Number]) -> Number:
    size = round(len(entries) ** 0.5)
    if not all(x >= 0 for x in entries):
        return arb("nan")
    spend(2000 * size**3)
    # The Perron root grows with each entry, so the ends of the balls enclose it.
    ends = list(zip(*map(bounds, entries), strict=True))
    roots = [
        real_roots(flint.fmpq_mat(size, size, list(end)).charpoly().coeffs())[-1]
        for end in (ends[:1] if ends[0] == ends[1] else ends)
    ]
    return roots[0] if len(roots) == 1 else arb(roots[0]).union(arb(roots[1]))


def _bounded(x: Number) -> Number:
    return arb(x) if is_rational(x) and x.height_bits() > _LARGEST_BITS else x


def _sum(_: None, terms: list[Number]) -> Number:
    return _bounded(RING["add"](None, terms))


def _product(_: None, factors: list[Number]) -> Number:
    product = RING["multiply"](None, factors)
    return fmpq(0) if product == 0 else _bounded(product)


EXACT: Arithmetic = {
    **RING,
    "number": lambda fraction, _: fmpq(*fraction),
    "multiply": _product,
    "whole_power": _whole_power,
    "power": _power,
    "add": _sum,
    "exp": lambda _, a: fmpq(1) if a[0] == 0 else arb(a[0]).exp(),
    "log": lambda _, a: fmpq(0) if a[0] == 1 else arb(a[0]).log(),
    "sin": lambda _, a: arb(a[0]).sin(),
    "cos": lambda _, a: arb(a[0]).cos(),
    "tanh": lambda _, a: arb(a[0]).tanh(),
    "abs": lambda _, a: abs(a[0]),
    "max": lambda _, a: reduce(_larger, a),
    "min": lambda _, a: -reduce(_larger, [-x for x in a]),
    "radius": _radius,
}


def run_exactly(program: Program, values: Sequence[Number]) -> list[Number] | None:
    """The program's values, or None if one of them is undefined at this point."""
    spend(20 * len(program.steps))
    try:
        with precise():
            results = program.run(values, EXACT)
    except (ZeroDivisionError, OverflowError):
        return None
    return results if all(is_rational(x) or x.is_finite() for x in results) else None


def layered(*known: Any) -> Mapping[sp.Symbol, sp.Expr]:
    """A live view of several mappings, in which the earlier ones hide the later."""
    return ChainMap(*known)


def values_of(
    expressions: Iterable[sp.Expr], *known: Mapping[sp.Symbol, sp.Expr]
) -> list[Number] | None:
    """Exact values, given definitions and values; None where one is missing or undefined."""
    try:
        return run_exactly(Program(expressions, (), layered(*known)), ())
    except NoValue:
        return None


def float_of(expr: sp.Expr, *known: Mapping[sp.Symbol, sp.Expr]) -> float | None:
    """The value of one expression, rounded at the very end."""
    found = values_of([expr], *known)
    return None if found is None else to_float(found[0])

"""The non-negative roots of a polynomial with rational coefficients, by Sturm's theorem."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import Any

from .signs import sign
from .terms import bits, charge_number

#: Coefficients, from the constant up. The last is not zero.
Polynomial = list[Fraction]


def value_at(p: Sequence[Fraction | int], x: Fraction) -> Fraction:
    value = Fraction(0)
    for c in reversed(p):
        charge_number(2 * (bits(value) + bits(x) + bits(c)))
        value = value * x + c
    return value


def _divided(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    quotient, rest = list[Fraction](), list(p)
    while len(rest) >= len(q):
        quotient.insert(0, c := rest.pop() / q[-1])
        for i, e in enumerate(q[:-1], len(rest) - len(q) + 1):
            charge_number(bits(c) + bits(e) + bits(rest[i]))
            rest[i] -= c * e
    while rest and not rest[-1]:
        rest.pop()
    return quotient, rest


def _sturm(p: Polynomial) -> list[Polynomial]:
    chain = [p, [n * c for n, c in enumerate(p)][1:]]
    while chain[-1]:
        chain.append([-c for c in _divided(chain[-2], chain[-1])[1]])
    return chain[:-1]


def roots(p: Polynomial) -> list[Any]:
    """Each distinct one, as a ``Point`` takes it."""
    p = _divided(p, _sturm(p)[-1])[0]  # now every root is simple
    if not p[0]:
        return ["0", *roots(p[1:])]
    chain, scale = _sturm(p), lcm(*(c.denominator for c in p))

    def changes(x: Fraction) -> int:
        signs = filter(None, (sign(value_at(q, x)) for q in chain))
        return sum(a != b for a, b in pairwise(signs))

    found, waiting = [], [(Fraction(0), Fraction(2 + max(abs(c / p[-1]) for c in p) // 1))]
    while waiting:
        low, high = waiting.pop()
        if (count := changes(low) - changes(high)) == 1:
            found.append({"root": [int(c * scale) for c in p], "between": [str(low), str(high)]})
        elif count:
            middle = (low + high) / 2
            while not value_at(p, middle):
                middle = (low + middle) / 2
            waiting += [(middle, high), (low, middle)]
    return found

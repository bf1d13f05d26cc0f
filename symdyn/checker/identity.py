"""The test of an identity at a random point, modulo a random prime (Schwartz and Zippel).

The numerator of a difference that is not zero has a degree, and a logarithm of the sum of its
coefficients, below the *weight* w that is worked out here. Fewer than w of the more than 2**246
primes of 256 bits divide all its coefficients, and modulo any other it vanishes at a share of at
most w / 2**255 of the points. Here w < 2**80, the budget allows fewer than 2**25 tests, and the
modulus is not prime with a chance below 2**-140. So the probability that a check accepts any false
identity is below ``ERROR``.
"""

from __future__ import annotations

import math
import secrets
from collections import defaultdict
from fractions import Fraction
from functools import cache

from .budget import OverBudget, spend
from .polynomials import Poly, exponents
from .quotients import Field, Quotient
from .terms import Term, bits, fold

ERROR = Fraction(1, 10**40)


@cache
def _prime() -> int:
    """Drawn once for each process, and tested after Miller and Rabin."""
    small = math.factorial(300)
    while True:
        n = secrets.randbits(255) | 1 << 255 | 3  # so that (n - 1)/2 is odd
        trials = (pow(2 + secrets.randbelow(n - 3), n // 2, n) for _ in range(80))
        if math.gcd(n, small) == 1 and all(x in (1, n - 1) for x in trials):
            return n


class Sample:
    """Values of formulas at one point that the operating system draws. It is never shown."""

    def __init__(self, field: Field) -> None:
        self.field, self.prime = field, _prime()
        self._point: dict[int, int] = defaultdict(lambda: secrets.randbelow(self.prime))
        self._done: dict[Term, tuple[int, int]] = {}

    def vanishes(self, term: Term) -> bool:
        def is_atom(t: Term) -> bool:
            return t.op not in ("add", "mul", "whole")

        value, weight = fold(term, self._combined, self.field.definitions, self._done, is_atom)
        if weight >> 80:
            raise OverBudget("An identity's degree is too large to test.")
        return value == 0

    def _combined(self, term: Term, args: list[tuple[int, int]]) -> tuple[int, int]:
        if term in self.field.definitions:
            return args[0]
        if not args:
            return self._of_quotient(self.field.of(term))
        if term.op == "whole":
            return self._product([(*args[0], term.value)])
        if term.op == "mul":
            return self._product([(*arg, 1) for arg in args])
        return sum(x for x, _ in args) % self.prime, sum(weight + 1 for _, weight in args)

    def _product(self, powers: list[tuple[int, int, int]]) -> tuple[int, int]:
        result = 1
        for value, _, n in powers:
            spend(3 * n.bit_length() + (100 if n < 0 else 0))
            if n < 0 and value % self.prime == 0:
                raise ZeroDivisionError
            result = result * pow(value, n, self.prime) % self.prime
        return result, sum(weight * abs(n) for _, weight, n in powers)

    def _of_quotient(self, value: Quotient) -> tuple[int, int]:
        scale, size = value.scale, bits(value.scale)
        powers = [(*self._of_polynomial(p), n) for p, n in value.powers.items()]
        below = [(scale.denominator, size, -1)] * (scale.denominator > 1)
        return self._product([(scale.numerator, size, 1), *below, *powers])

    def _of_polynomial(self, p: Poly) -> tuple[int, int]:
        value = sum(
            c * self._product([(self._point[i], 0, n) for i, n in exponents(m)])[0]
            for m, c in p.terms.items()
        )
        return value % self.prime, p.degree + p.height + len(p)

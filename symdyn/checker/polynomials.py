"""Sparse polynomials with whole coefficients, in the variables x0, x1 and so on.

A monomial is one integer with 16 bits for each exponent, so that a product of two is a sum.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from operator import or_

from .budget import OverBudget, Rejected, demand, spend, typed

_WIDTH, _MASK = 16, 0xFFFF
MOST_VARIABLES, _MOST_DEGREE, _MOST_TERMS = 1000, 10_000, 300_000
_FACTOR = re.compile(r"(-?[0-9]{1,4000})|(-?)x([0-9]{1,4})(?:\^([0-9]{1,4}))?")


def exponents(monomial: int) -> Iterator[tuple[int, int]]:
    """Each variable of a monomial, with its power."""
    while monomial:
        i = (monomial.bit_length() - 1) // _WIDTH
        n = monomial >> (i * _WIDTH)
        monomial -= n << (i * _WIDTH)
        yield i, n


def mask(variables: Iterable[int], bits: int = _MASK) -> int:
    """These ``bits`` of the exponent of each of the variables."""
    return sum(bits << (i * _WIDTH) for i in set(variables))


class Poly:
    """``terms`` maps monomials to coefficients. ``degree`` is a bound on the total degree."""

    def __init__(self, terms: dict[int, int], degree: int) -> None:
        if degree > _MOST_DEGREE:
            raise OverBudget("A polynomial's degree is too large.")
        self.terms, self.degree = {m: c for m, c in terms.items() if c}, degree

    @staticmethod
    def constant(c: int) -> Poly:
        return Poly({0: c}, 0)

    @staticmethod
    def variable(i: int) -> Poly:
        demand(0 <= i < MOST_VARIABLES, "There are too many variables.")
        return Poly({mask([i], 1): 1}, 1)

    @staticmethod
    def parse(text: str) -> Poly:
        """Such as ``3*x0^2*x1 - x2 + 1``."""
        spend(10 + len(typed(text, str, "a polynomial")))
        terms: dict[int, int] = {}
        highest = 0
        for summand in text.replace(" - ", " + -").split(" + "):
            monomial, coefficient, degree = 0, 1, 0
            for k, factor in enumerate(summand.split("*")):
                found = _FACTOR.fullmatch(factor)
                if not found or (k and found[1]) or int(found[3] or 0) >= MOST_VARIABLES:
                    raise Rejected(f"Cannot read the polynomial {text[:60]!r}.")
                coefficient *= int(found[1] or f"{found[2]}1")
                if found[3]:
                    degree += (n := int(found[4] or 1))
                    monomial += n << (int(found[3]) * _WIDTH)
            spend(5 + monomial.bit_length() // 50)
            terms[monomial] = terms.get(monomial, 0) + coefficient
            highest = max(highest, degree)
        return Poly(terms, highest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __hash__(self) -> int:
        return self._hash

    def __len__(self) -> int:
        return len(self.terms)

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.terms.items()))

    @cached_property
    def support(self) -> int:
        """The bits that are set in some monomial."""
        return reduce(or_, self.terms, 0)

    @cached_property
    def variables(self) -> list[int]:
        return [i for i, _ in exponents(self.support)]

    @cached_property
    def height(self) -> int:
        """The bits of the largest coefficient."""
        return max(map(int.bit_length, self.terms.values()), default=0)

    @cached_property
    def cost(self) -> int:
        """The work of going through the terms once."""
        return 5 + len(self) * (1 + (self.support.bit_length() + 4 * self.height) // 2000)

    def __add__(self, other: Poly) -> Poly:
        spend(self.cost + other.cost)
        terms = dict(self.terms)
        for m, c in other.terms.items():
            terms[m] = terms.get(m, 0) + c
        return Poly(terms, max(self.degree, other.degree))

    def __sub__(self, other: Poly) -> Poly:
        return self + other * Poly.constant(-1)

    def __mul__(self, other: Poly) -> Poly:
        spend((self.cost - 4) * (other.cost - 4) + 10)
        short, long = sorted((self.terms, other.terms), key=len)
        terms: dict[int, int] = {}
        get = terms.get
        for m, c in short.items():
            for n, d in long.items():
                terms[m + n] = get(m + n, 0) + c * d
            if len(terms) > _MOST_TERMS:
                raise OverBudget("A polynomial has too many terms.")
        return Poly(terms, self.degree + other.degree)

    def primitive(self) -> tuple[int, Poly]:
        """The content, and the rest, whose leading coefficient is positive. Zero has content 0."""
        spend(self.cost)
        if not self.terms:
            return 0, ONE
        content = math.gcd(*self.terms.values()) * (1 if self.terms[max(self.terms)] > 0 else -1)
        if content == 1:
            return 1, self
        return content, Poly({m: c // content for m, c in self.terms.items()}, self.degree)

    def without_monomial(self) -> tuple[int, Poly]:
        """The monomial that all terms share, and the rest."""
        shared = 0
        for i, _ in exponents(min(self.terms)):
            spend(self.cost)
            place = mask([i])
            shared += min(m & place for m in self.terms)
        rest = {m - shared: c for m, c in self.terms.items()}
        return shared, Poly(rest, self.degree - sum(n for _, n in exponents(shared)))

    def coefficients(self, i: int) -> list[Poly]:
        """As a polynomial in variable ``i``, from the constant up."""
        spend(self.cost + self.degree)
        parts: dict[int, dict[int, int]] = {0: {}}
        for m, c in self.terms.items():
            n = (m >> (i * _WIDTH)) & _MASK
            parts.setdefault(n, {})[m - (n << (i * _WIDTH))] = c
        return [Poly(parts.get(n, {}), self.degree - n) for n in range(max(parts) + 1)]

    def replaced(self, i: int, top: Poly, bottom: Poly) -> Poly:
        """At variable i = top/bottom, multiplied by bottom to the degree in that variable."""
        *lower, result = self.coefficients(i)
        scale = ONE
        for coefficient in reversed(lower):
            scale = scale * bottom
            result = result * top + coefficient * scale
        return result

    def scaled(self, variables: Iterable[int], i: int) -> Poly:
        """With each of the ``variables`` multiplied by variable ``i``."""
        places = mask(variables)
        spend(self.cost * (1 + self.degree))
        extra = {m: sum(n for _, n in exponents(m & places)) for m in self.terms}
        terms = {m + mask([i], extra[m]): c for m, c in self.terms.items()}
        return Poly(terms, self.degree + max(extra.values(), default=0))

    def over(self, divisor: Poly) -> Poly | None:
        """The quotient by a polynomial that is not zero, if nothing remains."""
        lead, rest, quotient = max(divisor.terms), self, {}
        spare = mask([*self.variables, *divisor.variables], 1 << (_WIDTH - 1))
        while rest:
            top = max(rest.terms)
            c, left = divmod(rest.terms[top], divisor.terms[lead])
            # A spare bit is borrowed from exactly where the lead has the higher exponent.
            if left or ((top | spare) - lead) & spare != spare:
                return None
            quotient[top - lead] = c
            rest -= divisor * Poly({top - lead: c}, sum(n for _, n in exponents(top - lead)))
        return Poly(quotient, self.degree)


ONE = Poly.constant(1)


def expanded(factors: Iterable[tuple[Poly, int]]) -> Poly:
    """The product of those powers whose exponents are positive."""
    result = ONE
    for p, n in sorted(factors, key=lambda factor: len(factor[0])):
        for _ in range(n):
            result = p if result is ONE else result * p
            spend(1)
    return result

"""Formulas as quotients of polynomials, in which every other function is one more variable.

Only laws that hold wherever the formula has a value are used. There each denominator of the
quotient is not zero, and the quotient equals the formula.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from . import terms
from .budget import spend
from .intervals import whole_root
from .polynomials import Poly, expanded, exponents
from .terms import Definitions, Term, bits, charge_number


@dataclass(frozen=True)
class Quotient:
    """``scale`` times powers of primitive polynomials. Dividing by zero raises as usual."""

    scale: Fraction
    powers: dict[Poly, int] = field(default_factory=dict)

    @staticmethod
    def of(p: Poly) -> Quotient:
        content, p = p.primitive()
        monomial, rest = p.without_monomial()
        powers = {Poly.variable(i): n for i, n in exponents(monomial)}
        return Quotient(Fraction(content), powers | ({rest: 1} if len(rest) > 1 else {}))

    def __mul__(self, other: Quotient) -> Quotient:
        charge_number(bits(self.scale) + bits(other.scale))
        spend(len(self.powers) + len(other.powers))
        powers = dict(self.powers)
        for p, n in other.powers.items():
            powers[p] = powers.get(p, 0) + n
        scale = self.scale * other.scale
        return Quotient(scale, {p: n for p, n in powers.items() if n and scale})

    def __pow__(self, n: int) -> Quotient:
        charge_number((bits(self.scale) - 2) * abs(n) if self.scale else 0)
        return Quotient(self.scale**n, {p: m * n for p, m in self.powers.items() if n})

    def __sub__(self, other: Quotient) -> Quotient:
        return summed([self, Quotient(-other.scale, other.powers)])


UNIT = Quotient(Fraction(1))


def summed(parts: Iterable[Quotient]) -> Quotient:
    """The factors that the parts share, and their denominators, stay as they are."""
    parts = [part for part in parts if part.scale]
    factors = dict.fromkeys(p for part in parts for p in part.powers)
    spend(len(factors) * len(parts))
    charge_number(sum(map(bits, {part.scale.denominator for part in parts})))
    least = {p: min(part.powers.get(p, 0) for part in parts) for p in factors}
    below = math.lcm(*(part.scale.denominator for part in parts))
    shared = Quotient(Fraction(1, below), {p: n for p, n in least.items() if n})
    total: dict[int, int] = {}
    degree = 0
    for rest in map((shared**-1).__mul__, parts):
        p = expanded([(Poly.constant(int(rest.scale)), 1), *rest.powers.items()])
        degree = max(degree, p.degree)
        for m, c in p.terms.items():
            total[m] = total.get(m, 0) + c
    return shared * Quotient.of(Poly(total, degree))


class Field:
    """The quotients of formulas that all have a value at the points in question.

    ``definitions`` are written out. ``positive`` says whether a formula is known to be positive,
    and ``averaged`` gives equal keys only to formulas that are equal in every degree class.
    """

    def __init__(
        self,
        definitions: Definitions,
        positive: Callable[[Term], bool],
        averaged: Callable[[Term], Hashable] = lambda term: term,
    ) -> None:
        self.definitions, self._positive, self._averaged = definitions, positive, averaged
        #: Variable -> (n, its nth power), for roots. The power is of lower degree in it.
        self.roots: dict[int, tuple[int, Quotient]] = {}
        self._atoms: dict[Hashable, Quotient] = {}
        self._distinct: list[Quotient] = []
        self._done: dict[Term, Quotient] = {}
        self._chosen: dict[Hashable, Quotient] = {}
        self._logarithms: list[tuple[Quotient, Quotient]] = []

    def of(self, term: Term) -> Quotient:
        return terms.fold(term, self._combined, self.definitions, self._done)

    def choose(self, node: Term, option: Term) -> None:
        """From now on read the call ``node``, however it is written, as ``option``."""
        self._chosen[self._key(node, [self.of(arg) for arg in node.args])] = self.of(option)
        self._done.clear()

    def adjoin(self, x: Term, coefficients: Sequence[int]) -> None:
        """Let the name ``x`` be a root of this polynomial, given from its constant up."""
        *lower, lead = coefficients
        rest = summed(Quotient(Fraction(-c, lead)) * self.of(x) ** n for n, c in enumerate(lower))
        self.roots[_index(self.of(x))] = len(lower), rest

    def is_zero(self, value: Quotient) -> bool:
        """Whether ``value`` cancels, given that a root to its order is its radicand."""
        return not value.scale or any(n > 0 and self._cancels(p) for p, n in value.powers.items())

    def _cancels(self, p: Poly) -> bool:
        for i in p.variables:
            if i in self.roots and len(parts := p.coefficients(i)) > self.roots[i][0]:
                (order, radicand), x = self.roots[i], Quotient.of(Poly.variable(i))
                lowered = (
                    Quotient.of(part) * x ** (n % order) * radicand ** (n // order)
                    for n, part in enumerate(parts)
                )
                return self.is_zero(summed(lowered))
        return False

    def label(self, value: Quotient) -> int:
        """A number that two values share only if they are equal."""
        spend(len(self._distinct))
        if value in self._distinct:
            return self._distinct.index(value)
        for k, other in enumerate(self._distinct):
            if self.is_zero(value - other):
                return k
        self._distinct.append(value)
        return len(self._distinct) - 1

    def _atom(self, key: Hashable) -> Quotient:
        if key not in self._atoms:
            self._atoms[key] = Quotient.of(Poly.variable(len(self._atoms)))
        return self._atoms[key]

    def _key(self, term: Term, args: list[Quotient]) -> Hashable:
        labels = [self.label(arg) for arg in args]
        return term.value, frozenset(labels) if term.calls("min", "max") else tuple(labels)

    def _combined(self, term: Term, args: list[Quotient]) -> Quotient:
        if term in self.definitions:
            return args[0]
        if term.op == "number":
            return Quotient(term.value)
        if term.op in ("add", "mul"):
            return summed(args) if term.op == "add" else math.prod(args, start=UNIT)
        if term.op == "whole":
            return args[0] ** term.value
        if term.op == "power":
            return self._power(args[0], args[1], self._positive(term.args[0]))
        if term.calls("exp"):
            return self._power(None, args[0], True)
        if term.calls("mean"):
            return self._atom(("class", self._averaged(term.args[0])))
        if term.op == "name" or term.calls("integral"):
            return self._atom(term)
        if term.calls("log") and args == [UNIT]:
            return Quotient(Fraction(0))
        if term.calls("abs", "min", "max") and not any(arg.powers for arg in args):
            numbers = [arg.scale for arg in args] + [-args[0].scale] * term.calls("abs")
            return Quotient(min(numbers) if term.calls("min") else max(numbers))
        key = self._key(term, args)
        if term.calls("log"):
            self._logarithms.append((self._atom(key), args[0]))
        return self._chosen[key] if key in self._chosen else self._atom(key)

    def _power(self, base: Quotient | None, exponent: Quotient, positive: bool) -> Quotient:
        """A product over the terms of the exponent, if the base (None for e) is ``positive``."""
        if base is not None and not exponent.powers:
            return self._root(base, exponent.scale.denominator) ** exponent.scale.numerator
        which = None if base is None else self.label(base)
        below = Quotient(exponent.scale, {p: n for p, n in exponent.powers.items() if n < 0})
        top = expanded(exponent.powers.items())
        if not positive and (len(top) > 1 or exponent.scale < 0):
            return self._atom(("power", which, self.label(exponent)))
        result = UNIT
        for monomial, c in top.terms.items() if exponent.scale else ():
            part = below * Quotient.of(Poly({monomial: c}, top.degree))
            unit = Quotient(Fraction(1, part.scale.denominator), part.powers)
            undone = [u for log, u in self._logarithms if base is None and log == unit]
            if undone:
                result *= undone[0] ** part.scale.numerator
            elif base is not None and not unit.powers:
                result *= self._power(base, part, positive)
            else:
                result *= self._atom(("power", which, self.label(unit))) ** part.scale.numerator
        return result

    def _root(self, base: Quotient, order: int) -> Quotient:
        """The root that is not negative. Its numerical factor is taken out, prime by prime."""

        def atom(radicand: Quotient) -> Quotient:
            if radicand == UNIT:
                return UNIT
            root = self._atom(("root", order, self.label(radicand)))
            self.roots.setdefault(_index(root), (order, radicand))
            return root

        def of_whole(n: int) -> Quotient:
            result = UNIT
            for prime in range(2, 100):
                while n % prime == 0:
                    charge_number(n.bit_length())
                    n, result = n // prime, result * atom(Quotient(Fraction(prime)))
            exact = whole_root(n, order)
            return result * (Quotient(Fraction(exact)) if exact else atom(Quotient(Fraction(n))))

        if order == 1 or not base.scale:
            return base
        size = abs(base.scale)
        rest = atom(Quotient(base.scale / size, base.powers))
        return rest * of_whole(size.numerator) * of_whole(size.denominator) ** -1


def _index(variable: Quotient) -> int:
    (p,) = variable.powers
    return p.variables[0]

"""That a point lies in a domain, and that a relation is false there."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from .budget import Rejected, demand, entry, limit, typed
from .domain import Domain, Relation
from .intervals import PRECISIONS, Imprecise, Interval, enclose
from .parser import parse
from .quotients import Field
from .relations import checking
from .roots import value_at
from .signs import sign
from .terms import Term


class Point:
    """A value for each free name of a domain.

    The certificate's ``point`` maps names to formulas, which may use each other, or to algebraic
    numbers. Such a number is a ``root`` of a polynomial with these whole coefficients, from the
    constant up, that changes sign ``between`` two fractions. Bisection says which root is meant.
    """

    def __init__(self, domain: Domain, certificate: Any) -> None:
        self.definitions = dict(domain.definitions)
        self._roots: dict[Term, tuple[list[int], Interval]] = {}
        for text, value in entry(certificate, "point", dict).items():
            x = parse(text)
            free = x.op == "name" and x not in self.definitions and x not in self._roots
            demand(free, f"The point may not give {x} a value.")
            if isinstance(value, dict):
                self._roots[x] = _algebraic(value)
            else:
                self.definitions[x] = parse(value)
        self._field = Field(self.definitions, lambda base: self.enclose(base)[0] > 0)
        for x, (coefficients, _) in self._roots.items():
            self._field.adjoin(x, coefficients)

    def enclose(self, term: Term, digits: int = PRECISIONS[0]) -> Interval:
        """Bounds on a formula at the point. Rejected if it has no value there."""
        with limit():
            self._roots = {
                x: (p, _bisected(p, *ends, digits)) for x, (p, ends) in self._roots.items()
            }
            given = {x: ends for x, (_, ends) in self._roots.items()}
            return enclose(term, self.definitions, given, digits)

    def sign(self, term: Term) -> int:
        """The exact sign of a formula at the point. A zero that is not rational must cancel."""
        with limit():
            for digits in PRECISIONS:
                try:
                    low, high = self.enclose(term, digits)
                    if sign(low) == sign(high):
                        return sign(low)
                    if self._field.is_zero(self._field.of(term)):
                        return 0
                except (Imprecise, ZeroDivisionError):
                    continue
        raise Rejected(f"The sign of {term} at the point cannot be told.")

    def meets(self, relation: Relation) -> bool:
        return self.sign(relation.gap) in relation.allowed


def _sign_at(coefficients: list[int], x: Fraction) -> int:
    return sign(value_at(coefficients, x))


def _bisected(coefficients: list[int], low: Fraction, high: Fraction, digits: int) -> Interval:
    start = _sign_at(coefficients, low)
    while (high - low) * 10**digits > abs(low):
        middle = (low + high) / 2
        side = start * _sign_at(coefficients, middle)
        low, high = middle if side >= 0 else low, middle if side <= 0 else high
    return low, high


def _algebraic(node: Any) -> tuple[list[int], Interval]:
    coefficients = [typed(c, int, "a coefficient") for c in entry(node, "root", list)]
    ends = [parse(end) for end in entry(node, "between", list)]
    demand(len(ends) == 2 and all(e.op == "number" for e in ends), "A root needs two fractions.")
    low, high = sorted(end.value for end in ends)
    changes = _sign_at(coefficients, low) * _sign_at(coefficients, high) < 0
    demand(changes and coefficients[-1], "The polynomial does not change sign between the ends.")
    return coefficients, (low, high)


def check_point(domain: Domain, certificate: Any, violates: Relation | None = None) -> Point:
    """Raise ``Rejected`` unless the point is in every range and meets every hypothesis, and the
    relation that it ``violates``, if any, has a value there and is false."""
    with checking(certificate):
        others = [] if violates is None else [violates.gap]
        point = Point(
            domain.abbreviating(entry(certificate, "names", dict, {}), others), certificate
        )
        for relation in domain.relations:
            if not point.meets(relation):
                raise Rejected(f"The point does not meet {relation}.")
        if violates is not None and point.meets(violates):
            raise Rejected(f"The point does not violate {violates}.")
        return point

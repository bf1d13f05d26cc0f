"""All positive solutions of a system of equations, by linear elimination and factoring.

Nothing is lost: a division is made only by what cannot vanish, or else the case where it does
becomes a branch of its own. What cannot be eliminated stays as an equation.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, spend
from symdyn.algebra.domain import MINUS, NOT_PLUS, PLUS, Domain, Signs, product
from symdyn.algebra.orthant import by_coefficients
from symdyn.algebra.polynomial import Poly
from symdyn.algebra.rational import Field, Fraction
from symdyn.algebra.relation import POSITIVE, Range
from symdyn.algebra.signs import QUICK_BUDGET, signs_of

_SHARE = Range(high=sp.S.One)
_MOST_TERMS = 24


@dataclass(frozen=True)
class Solution:
    """The unknowns by index, as fractions in the ``free`` ones, which make the ``equations`` zero.

    It describes solutions of the system at just those points where all its values are positive.
    """

    values: Mapping[int, Fraction]
    free: tuple[int, ...]
    equations: tuple[Poly, ...]


class System:
    """Equations in ``field`` whose first ``count`` variables are positive unknowns.

    Equation i is the balance of unknown i, where there is one. Later unknowns are kept longer,
    and ``keep`` is eliminated only when nothing else is left.
    """

    def __init__(self, field: Field, count: int, domain: Domain, keep: int | None = None) -> None:
        self.field, self.count, self.keep = field, count, keep
        self.domain = domain.over(field.atoms[:count])
        spare = len(field.variables) - len(field.atoms)
        self.kinds = [*map(self.domain.evident, field.atoms), *[PLUS] * spare]
        inside = self.domain.unknowns(atom for atom in field.atoms[count:] if not atom.is_Symbol)
        self.hidden = {i for i in range(count) if field.atoms[i] in inside}
        self._signs: dict[str, Signs] = {}

    def solutions(self, equations: Sequence[Fraction]) -> list[Solution]:
        values = {i: Fraction.of(self.field.variables[i]) for i in range(self.count)}
        return list(self._solve(dict(enumerate(e.top for e in equations)), values, set()))

    def signs(self, p: Poly) -> Signs:
        """By the coefficients, with each share x written as x/(1 + x); failing that, by proof."""
        plain = by_coefficients(p, self.kinds)
        if len(plain) == 1 or not self._tied:
            return plain
        if (key := p.repr()) not in self._signs:
            free, present = p, set(poly.used(p))
            for i in sorted(present & self._shares):
                x = self.field.variables[i]
                free = poly.replace(free, i, x, x + 1)
            found = plain & by_coefficients(free, self.kinds)
            if len(found) > 1 and len(p) <= _MOST_TERMS and present & self._tied - self._shares:
                found &= signs_of(self.field.expanded(p), self.domain, True, QUICK_BUDGET / 4).signs
            self._signs[key] = found
        return self._signs[key]

    @cached_property
    def _shares(self) -> set[int]:
        """The variables that lie strictly between 0 and 1."""
        spans = ((i, x, self.domain.ranges.get(x)) for i, x in enumerate(self.field.atoms))
        return {
            i
            for i, x, span in spans
            if span == _SHARE or (span == POSITIVE and self.domain.evident(1 - x) == PLUS)
        }

    @cached_property
    def _tied(self) -> set[int]:
        """The variables of which more is known than their signs."""
        domain = self.domain
        stated = domain.unknowns(h.left - h.right for h in domain.hypotheses)
        free = (x for x, span in domain.ranges.items() if span.high is None and not span.low)
        loose = set(free) - stated
        return {i for i, x in enumerate(self.field.atoms) if x not in loose}

    def _solve(
        self, equations: dict[int, Poly], values: dict[int, Fraction], gone: set[int]
    ) -> Iterator[Solution]:
        spend(20 * OVERHEAD)
        if any(
            product(self.signs(v.top), self.signs(v.bottom)) <= NOT_PLUS for v in values.values()
        ):
            return
        reduced: dict[int, Poly] = {}
        for key, p in equations.items():
            if p.is_zero():
                continue
            options = [f for f, _ in poly.factors(p)[1] if self._may_vanish(f, values)]
            if len(options) != 1:
                for factor in options:
                    yield from self._solve({**equations, key: factor}, values, gone)
                return
            if options[0] not in reduced.values():
                reduced[key] = options[0]
        pivots = list(self._pivots(reduced, gone))
        if not pivots:
            free = tuple(i for i in range(self.count) if i not in gone)
            yield Solution(values, free, tuple(reduced.values()))
            return
        _, key, i, rest, slope, safe = min(pivots, key=lambda pivot: pivot[0])
        others = {k: p for k, p in reduced.items() if k != key}
        value = Fraction.of(-rest, slope)
        try:
            moved = {j: v.replace(i, value) for j, v in values.items()}
        except ZeroDivisionError:  # an earlier divisor would vanish: that case has its own branch
            moved = None
        if moved is not None:
            after = {k: poly.replace(p, i, value.top, value.bottom) for k, p in others.items()}
            yield from self._solve(after, moved, gone | {i})
        if not safe:
            spare = max([*equations, self.count]) + 1
            yield from self._solve({**others, spare: slope, spare + 1: rest}, values, gone)

    def _may_vanish(self, factor: Poly, values: Mapping[int, Fraction]) -> bool:
        if 0 not in self.signs(factor):
            return False
        # Every value is positive and finite, so no factor of one is zero.
        sides = (side for v in values.values() for side in (v.top, v.bottom))
        return not any(len(side) > 1 and divmod(side, factor)[1].is_zero() for side in sides)

    def _pivots(
        self, equations: Mapping[int, Poly], gone: set[int]
    ) -> Iterator[tuple[tuple[int, ...], int, int, Poly, Poly, bool]]:
        for key, p in equations.items():
            degrees = p.degrees()
            for i in range(self.count):
                if degrees[i] == 1 and i not in self.hidden:
                    if i == self.keep and len(gone) < self.count - 1:
                        continue
                    rest, slope = poly.coefficients(p, i)
                    a, b = self.signs(slope), self.signs(rest)
                    safe = 0 not in a or 0 not in b
                    rank = (not safe, product(a, b) != MINUS, key != i, i, len(p))
                    yield rank, key, i, rest, slope, safe

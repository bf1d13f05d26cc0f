"""The ways to use up one polynomial hypothesis, each with the proof that it loses no point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, spend
from symdyn.algebra.constraints import Cases, Change, Chart, Constraint
from symdyn.algebra.domain import MINUS, NOT_MINUS, PLUS, ZERO, Signs, product
from symdyn.algebra.orthant import by_coefficients
from symdyn.algebra.polynomial import Poly
from symdyn.algebra.proof import (
    ASSUMED,
    Proof,
    multiple,
    part,
    summed,
)

Option = tuple[tuple[float, int], Cases]


def _shifted(c: Constraint, sign: int) -> Proof:
    """For ``sign`` times the constraint's polynomial, plus terms whose sign is evident."""
    return lambda: summed(c.part if sign > 0 else part(-c.factors[0][0], multiple(c.part)))


def projected(c: Constraint, elsewhere: set[int], kinds: Sequence[Signs]) -> Constraint | None:
    """The constraint without a variable that only lowers it and that nothing else mentions."""
    ((p, _),) = c.factors
    for i in poly.used(p):
        if i not in elsewhere and p.degrees()[i] == 1:
            rest, slope = poly.coefficients(p, i)
            lowered = product(by_coefficients(slope, kinds), kinds[i])
            turn = -1 if c.signs == ZERO and lowered <= NOT_MINUS else 1
            if turn < 0 or 1 not in lowered:
                signs = PLUS if 0 not in c.signs or 0 not in lowered else NOT_MINUS
                return Constraint(((rest * turn, 1),), signs, c.origin, _shifted(c, turn))
    return None


def eliminations(c: Constraint, goal: Poly, chart: Chart) -> Iterator[Option]:
    """Changes that meet a constraint that is not negative, ranked by how little they add."""
    ((p, _),), degrees = c.factors, goal.degrees()
    for i in poly.used(p):
        if p.degrees()[i] == 1 and (found := _solved_for(i, c, chart.kinds)):
            yield (found[0], int(degrees[i]) * len(p)), found[1]
    spare = len(chart.names) + chart.taken
    if spare < len(chart.kinds):
        for change in _scalings(c, spare, chart.kinds):
            yield (0.5, sum(int(degrees[i]) for i in change.scaled)), Cases([change])


def _solved_for(i: int, c: Constraint, kinds: Sequence[Signs]) -> tuple[float, Cases] | None:
    """Cases for a constraint on ``slope*x + rest``. The variable's place is taken by the slack."""
    ((p, _),), signs = c.factors, c.signs
    (rest, slope), x = poly.coefficients(p, i), p.context().gen(i)
    slack = {"numerator": multiple(c.part)}

    def need(q: Poly, wanted: Signs, why: Proof) -> tuple[Constraint, ...]:
        return (Constraint(((q, 1),), wanted, c.origin, why),)

    def with_positive_slope(top: Poly, s: int, kind: Signs) -> tuple[float, Cases]:
        """Where ``s*rest`` is negative, ``s*slope*x`` is positive, and so is ``s*slope``."""

        def why() -> Proof:
            return multiple(part(slope * x * s, _shifted(c, s)), times=[part(x)])

        needs, covers = need(slope * s, PLUS, why), {**slack, "constant": why}
        return 1.5, Cases([Change(i, top, slope * s, kind, (), needs, covers)])

    a, b = by_coefficients(slope, kinds), by_coefficients(rest, kinds)
    exact = product(a, b) == MINUS
    if signs == ZERO:
        if len(a) == 1:
            (s,) = a
            needs = need(-rest * s, kinds[i], _shifted(c, -s))
            return 1 - exact, Cases([Change(i, -rest * s, slope * s, needs=needs, covers=slack)])
        return with_positive_slope(rest * min(b), -min(b), PLUS) if len(b) == 1 else None
    if a == PLUS:
        covers = {**slack, "denominator": multiple(part(rest, ASSUMED))}
        top = poly.times(-rest, x + 1)
        beyond = Change(i, top, slope, signs, (), need(rest, MINUS, ASSUMED), covers)
        if exact:
            return 0, Cases([beyond], rest, [MINUS])
        free = Change(needs=need(rest, NOT_MINUS, ASSUMED))
        return 2, Cases([free, beyond], rest, [NOT_MINUS, MINUS])
    if a == MINUS:
        falling = multiple(part(slope), part(x, ASSUMED))

        def why() -> Proof:
            return summed(c.part, part(-slope * x, falling))

        bottom, covers = poly.times(-slope, x + 1), {**slack, "denominator": falling}
        below = Change(i, rest, bottom, signs, (), need(rest, PLUS, why), covers)
        if 0 not in kinds[i]:
            return 1 - exact, Cases([below], x, [PLUS])
        at_zero = Change(i, x - x, x**0, PLUS, (), need(rest, signs, why), {"numerator": ASSUMED})
        return 1 - exact, Cases([at_zero, below], x, [ZERO, PLUS])
    return with_positive_slope(poly.times(-rest, x + 1), 1, signs) if b == MINUS else None


def _scalings(c: Constraint, spare: int, kinds: Sequence[Signs]) -> Iterator[Change]:
    """Changes that scale several variables at once, such as all the transmission rates."""
    ((p, _),), signs = c.factors, c.signs
    if len(p) > 2000:
        return
    ring = p.context()
    spend(20 * len(p) * ring.nvars())
    gains = ring.from_dict({m: k for m, k in p.terms() if k > 0})
    losses = gains - p
    if not (by_coefficients(gains, kinds) == by_coefficients(losses, kinds) == PLUS):
        return
    grown = ring.constant(1) if signs == ZERO else ring.gen(spare) + 1
    for side, other, top, bottom in (
        (gains, losses, losses * grown, gains),
        (losses, gains, gains, losses * grown),
    ):
        rows = {
            i: frozenset(row for row, m in enumerate(side.monoms()) if m[i])
            for i in poly.used(side)
            if side.degrees()[i] == 1 and other.degrees()[i] == 0
        }
        cover = _exact_cover(frozenset(range(len(side))), rows)
        if cover and len(cover) > 1:
            kind = PLUS if signs == ZERO else signs
            yield Change(spare, top, bottom, kind, cover, covers={"numerator": multiple(c.part)})


def _exact_cover(wanted: frozenset[int], rows: dict[int, frozenset[int]]) -> tuple[int, ...] | None:
    if not wanted:
        return ()
    spend(OVERHEAD * len(rows))
    target = min(wanted)
    for i, covered in rows.items():
        if target in covered and covered <= wanted:
            rest = _exact_cover(wanted - covered, rows)
            if rest is not None:
                return (i, *rest)
    return None

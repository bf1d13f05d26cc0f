"""The sign of a polynomial under polynomial hypotheses.

A hypothesis is used up by a change of variables that makes it true: where ``R0 > 1`` is linear in
a parameter, that parameter becomes its critical value times ``1 + e`` with e > 0. Every change
covers all the points that satisfied the hypothesis, so a sign shown afterwards held before.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, spend
from symdyn.algebra.domain import (
    ANY,
    MINUS,
    NOT_MINUS,
    PLUS,
    ZERO,
    Signs,
    product,
    raised,
)
from symdyn.algebra.orthant import UNKNOWN, Shown, by_coefficients, either, on_orthant
from symdyn.algebra.polynomial import Poly
from symdyn.algebra.text import Text

_CHOICES = 3
_IMPOSSIBLE = Shown(frozenset())
_ONE_SIGN = "Expanded over a denominator of fixed sign, it then has {} terms, all of one sign."


@dataclass(frozen=True)
class Constraint:
    """The product of ``factors`` has one of the ``signs``; a negative power is a denominator."""

    factors: tuple[tuple[Poly, int], ...]
    signs: Signs
    origin: Any

    @property
    def variables(self) -> set[int]:
        return {i for p, _ in self.factors for i in poly.used(p)}


@dataclass(frozen=True)
class Chart:
    """Constraints on variables of known ``kinds``; those past ``names`` and ``taken`` are spare."""

    constraints: tuple[Constraint, ...]
    kinds: tuple[Signs, ...]
    names: Sequence[Any]
    taken: int = 0


@dataclass(frozen=True)
class Change:
    """One case: scale some variables by variable ``i``, then set that to top/bottom, bottom > 0."""

    i: int | None = None
    top: Poly = None
    bottom: Poly = None
    kind: Signs = PLUS
    scaled: tuple[int, ...] = ()
    needs: tuple[Constraint, ...] = ()

    def of(self, p: Poly) -> Poly:
        if self.i is None:
            return p
        if self.scaled:
            spend(OVERHEAD + 20 * len(p))
            x = p.context().gens()
            p = p.compose(*(v * x[self.i] if j in self.scaled else v for j, v in enumerate(x)))
        return poly.replace(p, self.i, self.top, self.bottom)

    def within(self, chart: Chart, others: Sequence[Constraint]) -> Chart:
        moved = (replace(c, factors=tuple((self.of(p), n) for p, n in c.factors)) for c in others)
        kinds = tuple(self.kind if j == self.i else k for j, k in enumerate(chart.kinds))
        return Chart((*self.needs, *moved), kinds, chart.names, chart.taken + bool(self.scaled))


def signs_on(factors: Sequence[tuple[Poly, int]], chart: Chart, strict: bool) -> Shown:
    """The signs that a product of powers may take on the chart."""
    if (distinct := _distinct(chart)) is None:
        return _IMPOSSIBLE
    chart = replace(chart, constraints=distinct)
    if vanishing := [n for p, n in factors if p.is_zero()]:
        return Shown(ZERO if min(vanishing) > 0 else ANY)
    result = Shown(PLUS)
    for p, n in factors:
        plain = by_coefficients(p, chart.kinds)
        if Shown(raised(plain, n)).settles(strict) and plain != ANY:
            count = Text(_ONE_SIGN, len(p))
            result = result.times(Shown(plain, (count,) if len(p) > 8 and n > 0 else ()), n)
            continue
        content, pieces = poly.factors(p)
        result = result.times(Shown(PLUS if content > 0 else MINUS), n)
        for piece, m in pieces:
            ignorable = n * m % 2 == 0 and (n < 0 or not strict)
            result = result.times(UNKNOWN if ignorable else _single(piece, chart, strict), n * m)
            if not result.one_sided and not any(0 in c.signs for c in distinct):
                return UNKNOWN
    return result


def _distinct(chart: Chart) -> tuple[Constraint, ...] | None:
    """The constraints that say something, each once; None if they cannot be met."""
    distinct: list[Constraint] = []
    for constraint in chart.constraints:
        if (c := _simplified(constraint, chart.kinds)) is None:
            return None
        if c.factors:
            twin = next((d for d in distinct if d.factors == c.factors), c)
            distinct = [d for d in distinct if d is not twin]
            distinct.append(replace(twin, signs=twin.signs & c.signs))
    return tuple(distinct) if all(c.signs for c in distinct) else None


def _simplified(constraint: Constraint, kinds: Sequence[Signs]) -> Constraint | None:
    """The constraint on its factors of unknown sign alone; None if it cannot be met."""
    known, kept = PLUS, []
    for p, n in constraint.factors:
        if p.is_zero() and n < 0:
            return None
        whole = by_coefficients(p, kinds)
        content, pieces = (1, [(p, 1)]) if len(whole) == 1 else poly.factors(p)
        known = product(known, raised(PLUS if content > 0 else MINUS, n))
        for piece, m in pieces:
            signs = raised(whole if len(whole) == 1 else by_coefficients(piece, kinds), n * m)
            signs = signs if 0 in constraint.signs else signs - ZERO
            if len(signs) <= 1:
                known = product(known, signs)
            else:
                kept.append((piece, n * m))
    if not kept or known <= ZERO:
        return replace(constraint, factors=()) if known & constraint.signs else None
    return replace(constraint, factors=tuple(kept), signs=product(constraint.signs, known))


def _single(p: Poly, chart: Chart, strict: bool) -> Shown:
    """The signs of one irreducible polynomial."""
    spend(10 * OVERHEAD)
    best = Shown(by_coefficients(p, chart.kinds))
    for c in chart.constraints:
        if len(c.factors) == 1 and c.factors[0][0] == p and c.factors[0][1] % 2:
            stated = c.signs if c.factors[0][1] > 0 else c.signs - ZERO
            step = Text(
                "The hypothesis {} gives the sign of the one factor that is not evident.", c.origin
            )
            best = best.sharpened(Shown(stated, (step,)))
    if best.settles(strict):
        return best
    related = _related(set(poly.used(p)), chart.constraints)
    for told, changes, others in _moves(p, related, chart):
        cases = (signs_on([(c.of(p), 1)], c.within(chart, others), strict) for c in changes)
        best = best.sharpened(either(cases).after(*told))
        if best.settles(strict):
            return best
    return best if related else best.sharpened(on_orthant(p, chart.kinds, strict))


def _related(variables: set[int], constraints: Sequence[Constraint]) -> list[Constraint]:
    """The constraints linked to these variables: equations first, and then the short ones."""
    found: list[Constraint] = []
    while new := [c for c in constraints if c.variables & variables and c not in found]:
        found += new
        variables = variables.union(*(c.variables for c in new))
    return sorted(found, key=lambda c: (c.signs != ZERO, len(c.factors), len(c.factors[0][0])))


Move = tuple[tuple[Text, ...], list[Change], Sequence[Constraint]]


def _moves(goal: Poly, constraints: list[Constraint], chart: Chart) -> Iterator[Move]:
    """Ways forward. Each is a list of cases that cover the chart, with the constraints left."""
    ring = goal.context()
    involved = set(poly.used(goal)).union(*(c.variables for c in constraints))
    for i in sorted(involved):
        if -1 in chart.kinds[i]:
            x, one = ring.gen(i), ring.constant(1)
            kind = NOT_MINUS if 0 in chart.kinds[i] else PLUS
            halves = [Change(i, x * s, one, kind) for s in (1, -1) if s in chart.kinds[i]]
            yield (), halves, constraints
            return
    if not constraints:
        return
    first, *others = constraints
    (p, n), *more = first.factors
    if more or n != 1 or first.signs == {-1, 1}:
        yield (), _by_sign_of_factor(first), others
    else:
        p, signs = (-p, product(first.signs, MINUS)) if -1 in first.signs else (p, first.signs)
        elsewhere = set(poly.used(goal)).union(*(c.variables for c in others))
        if (shadow := _projected(p, signs, first.origin, elsewhere, chart.kinds)) is not None:
            yield (), [Change(needs=(shadow,))], others
            return
        options = sorted(_eliminations(p, signs, first.origin, goal, chart), key=lambda o: o[0])
        if any(rank[0] == 0 and changes[0].i not in elsewhere for rank, changes in options):
            options = []  # the hypothesis only fixes a variable that nothing else mentions
        elif not options and (weak := [i for i in poly.used(p) if chart.kinds[i] != PLUS]):
            one = ring.constant(1)
            yield (), [Change(weak[0], v, one) for v in (ring.gen(weak[0]), one - 1)], constraints
        for _, changes in islice(options, _CHOICES):
            yield (_told(first, changes[-1], chart),), changes, others
    yield (), [Change()], others


def _projected(
    p: Poly, signs: Signs, origin: Any, elsewhere: set[int], kinds: Sequence[Signs]
) -> Constraint | None:
    """The constraint without a variable that only lowers ``p`` and that nothing else mentions."""
    for i in poly.used(p):
        if i not in elsewhere and p.degrees()[i] == 1:
            rest, slope = poly.coefficients(p, i)
            lowered = product(by_coefficients(slope, kinds), kinds[i])
            turn = -1 if signs == ZERO and lowered <= NOT_MINUS else 1
            if turn < 0 or 1 not in lowered:
                strict = 0 not in signs or 0 not in lowered
                return Constraint(((rest * turn, 1),), PLUS if strict else NOT_MINUS, origin)
    return None


def _told(constraint: Constraint, change: Change, chart: Chart) -> Text:
    solved = [chart.names[j] for j in change.scaled or (change.i or 0,) if j < len(chart.names)]
    if constraint.signs == ZERO:
        return Text("Use {} to eliminate {}.", constraint.origin, solved or "a variable")
    return Text(
        "Substitute for {} so that {} becomes the sign of a new variable.",
        solved or "a variable",
        constraint.origin,
    )


def _by_sign_of_factor(constraint: Constraint) -> list[Change]:
    (p, n), *rest = constraint.factors
    cases = []
    for sign in (PLUS, MINUS):
        others = replace(
            constraint, factors=tuple(rest), signs=product(constraint.signs, raised(sign, n))
        )
        cases.append(Change(needs=(Constraint(((p, 1),), sign, constraint.origin), others)))
    if n > 0 and 0 in constraint.signs:
        cases.append(Change(needs=(Constraint(((p, 1),), ZERO, constraint.origin),)))
    return cases


Option = tuple[tuple[float, int], list[Change]]


def _eliminations(p: Poly, signs: Signs, origin: Any, goal: Poly, chart: Chart) -> Iterator[Option]:
    """Changes that make ``p`` take the ``signs`` (not minus), ranked by how little they add."""
    degrees = goal.degrees()
    for i in poly.used(p):
        if p.degrees()[i] == 1:
            rest, slope = poly.coefficients(p, i)
            if found := _solved_for(i, slope, rest, signs, origin, chart.kinds):
                yield (found[0], int(degrees[i]) * len(p)), found[1]
    spare = len(chart.names) + chart.taken
    if spare < len(chart.kinds):
        for change in _scalings(p, signs, spare, chart.kinds):
            yield (0.5, sum(int(degrees[i]) for i in change.scaled)), [change]


def _solved_for(
    i: int, slope: Poly, rest: Poly, signs: Signs, origin: Any, kinds: Sequence[Signs]
) -> tuple[float, list[Change]] | None:
    """Cases for ``slope*x + rest``. The variable's place is taken by the slack."""

    def need(q: Poly, wanted: Signs) -> tuple[Constraint, ...]:
        return (Constraint(((q, 1),), wanted, origin),)

    a, b = by_coefficients(slope, kinds), by_coefficients(rest, kinds)
    exact = product(a, b) == MINUS
    if signs == ZERO:
        if len(a) == 1:
            s = next(iter(a))
            return 1 - exact, [Change(i, -rest * s, slope * s, needs=need(-rest * s, kinds[i]))]
        if len(b) == 1:
            s = next(iter(b))
            return 1.5, [Change(i, rest * s, -slope * s, needs=need(-slope * s, PLUS))]
        return None
    grown = slope.context().gen(i) + 1
    if a == PLUS:
        beyond = Change(i, poly.times(-rest, grown), slope, signs, needs=need(rest, MINUS))
        return (0, [beyond]) if exact else (2, [Change(needs=need(rest, NOT_MINUS)), beyond])
    if a == MINUS:
        below = Change(i, rest, poly.times(-slope, grown), signs, needs=need(rest, PLUS))
        at_zero = Change(i, grown - grown, grown**0, needs=need(rest, signs))
        return 1 - exact, [at_zero, below] if 0 in kinds[i] else [below]
    if b == MINUS:
        return 1.5, [Change(i, poly.times(-rest, grown), slope, signs, needs=need(slope, PLUS))]
    return None


def _scalings(p: Poly, signs: Signs, spare: int, kinds: Sequence[Signs]) -> Iterator[Change]:
    """Changes that scale several variables at once, such as all the transmission rates."""
    if len(p) > 2000:
        return
    ring = p.context()
    spend(20 * len(p) * ring.nvars())
    gains = ring.from_dict({m: c for m, c in p.terms() if c > 0})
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
            yield Change(spare, top, bottom, PLUS if signs == ZERO else signs, cover)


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

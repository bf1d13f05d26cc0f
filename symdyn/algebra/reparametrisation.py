"""The sign of a polynomial under polynomial hypotheses.

A hypothesis is used up by a change of variables that makes it true: where ``R0 > 1`` is linear in
a parameter, that parameter becomes its critical value times ``1 + e`` with e > 0. Every change
covers all the points that satisfied the hypothesis, so a sign shown afterwards held before.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, spend
from symdyn.algebra.constraints import Cases, Change, Chart, Constraint, distinct
from symdyn.algebra.domain import ANY, MINUS, NOT_MINUS, PLUS, ZERO, product, raised
from symdyn.algebra.orthant import by_coefficients, on_orthant
from symdyn.algebra.polynomial import Poly
from symdyn.algebra.proof import (
    ASSUMED,
    BY_FORM,
    UNKNOWN,
    Factors,
    Product,
    Proof,
    Shown,
    both,
    multiple,
    part,
    split,
)
from symdyn.algebra.substitutions import eliminations, projected
from symdyn.algebra.text import Text

_CHOICES = 3
_ONE_SIGN = "Expanded over a denominator of fixed sign, it then has {} terms, all of one sign."


def signs_on(factors: Factors, chart: Chart, strict: bool) -> Shown:
    """The signs that a product of powers may take on the chart."""
    chart = replace(chart, constraints=distinct(chart))
    if unmet := next((c for c in chart.constraints if not c.signs), None):
        return Shown(frozenset(), (), split(unmet.factors, unmet.why))
    if vanishing := [n for p, n in factors if p.is_zero()]:
        return Shown(ZERO if min(vanishing) > 0 else ANY)
    result = Product(PLUS)
    for p, n in factors:
        plain = by_coefficients(p, chart.kinds)
        if Shown(raised(plain, n)).is_conclusive(strict) and plain != ANY:
            count = Text(_ONE_SIGN, len(p))
            result = result.times(p, n, Shown(plain, (count,) if len(p) > 8 and n > 0 else ()))
            continue
        content, pieces = poly.factors(p)
        result = result.turned(raised(PLUS if content > 0 else MINUS, n))
        for piece, m in pieces:
            ignorable = n * m % 2 == 0 and (n < 0 or not strict)
            shown = UNKNOWN if ignorable else _single(piece, chart, strict)
            result = result.times(piece, n * m, shown)
            if not result.one_sided and not any(0 in c.signs for c in chart.constraints):
                return UNKNOWN
    return result.shown(factors)


def _single(p: Poly, chart: Chart, strict: bool) -> Shown:
    """The signs of one irreducible polynomial."""
    spend(10 * OVERHEAD)
    best = Shown(by_coefficients(p, chart.kinds))
    for c in chart.constraints:
        if len(c.factors) == 1 and c.factors[0][0] == p and (n := c.factors[0][1]) % 2:
            stated = c.signs if n > 0 else c.signs - ZERO
            step = Text(
                "The hypothesis {} gives the sign of the one factor that is not evident.", c.origin
            )
            cases = [(stated, ASSUMED), (ANY - stated, _against_first_factor(c))]
            proof = c.why if n == 1 else split([(p, 1)], BY_FORM, cases)
            best = best.sharpened(Shown(stated, (step,), proof))
    if best.is_conclusive(strict):
        return best

    def in_case(others: Sequence[Constraint], change: Change) -> Shown:
        return signs_on([(change.of(p), 1)], change.within(chart, others), strict)

    related = _related(set(poly.used(p)), chart.constraints)
    for told, cases_of, others in _moves(p, related, chart):
        best = best.sharpened(cases_of.shown(partial(in_case, others)).after(*told))
        if best.is_conclusive(strict):
            return best
    return best if related else best.sharpened(on_orthant(p, chart.kinds, strict))


def _against_first_factor(c: Constraint) -> Proof:
    """That the signs assumed for the first factor contradict the constraint."""
    (p, n), *rest = c.factors
    return split(c.factors, both(c.why, multiple(part(p, ASSUMED, n), part(rest))))


def _related(variables: set[int], constraints: Sequence[Constraint]) -> list[Constraint]:
    """The constraints linked to these variables: equations first, and then the short ones."""
    found: list[Constraint] = []
    while new := [c for c in constraints if c.variables & variables and c not in found]:
        found += new
        variables = variables.union(*(c.variables for c in new))
    return sorted(found, key=lambda c: (c.signs != ZERO, len(c.factors), len(c.factors[0][0])))


Move = tuple[tuple[Text, ...], Cases, Sequence[Constraint]]


def _moves(goal: Poly, constraints: list[Constraint], chart: Chart) -> Iterator[Move]:
    """Ways forward. Each has cases that cover the chart, and the constraints left."""
    ring, by_case = goal.context(), {"numerator": ASSUMED}
    involved = set(poly.used(goal)).union(*(c.variables for c in constraints))
    for i in sorted(involved):
        if -1 in chart.kinds[i]:
            x, one = ring.gen(i), ring.constant(1)
            kind = NOT_MINUS if 0 in chart.kinds[i] else PLUS
            sides = [s for s in (1, -1) if s in chart.kinds[i]]
            halves = [Change(i, x * s, one, kind, covers=by_case) for s in sides]
            yield (), Cases(halves, x, [frozenset(k * s for k in kind) for s in sides]), constraints
            return
    if not constraints:
        return
    first, *others = constraints
    (p, n), *more = first.factors
    if more or n != 1 or first.signs == {-1, 1}:
        yield (), _by_sign_of_factor(first), others
    else:
        if -1 in first.signs:
            turned = product(first.signs, MINUS)
            first = Constraint(((-p, 1),), turned, first.origin, multiple(first.part))
        elsewhere = set(poly.used(goal)).union(*(c.variables for c in others))
        if (shadow := projected(first, elsewhere, chart.kinds)) is not None:
            yield (), Cases([Change(needs=(shadow,))]), others
            return
        options = sorted(eliminations(first, goal, chart), key=lambda o: o[0])
        if any(rank[0] == 0 and cases.changes[0].i not in elsewhere for rank, cases in options):
            options = []  # the hypothesis only fixes a variable that nothing else mentions
        elif not options and (weak := [i for i in poly.used(p) if chart.kinds[i] != PLUS]):
            x, one = ring.gen(weak[0]), ring.constant(1)
            changes = [Change(weak[0], value, one, covers=by_case) for value in (x, one - 1)]
            yield (), Cases(changes, x, [PLUS, ZERO]), constraints
        for _, cases in islice(options, _CHOICES):
            yield (_told(first, cases.changes[-1], chart),), cases, others
    yield (), Cases([Change()]), others


def _told(constraint: Constraint, change: Change, chart: Chart) -> Text:
    solved = [chart.names[j] for j in change.scaled or (change.i or 0,) if j < len(chart.names)]
    if constraint.signs == ZERO:
        return Text("Use {} to eliminate {}.", constraint.origin, solved or "a variable")
    return Text(
        "Substitute for {} so that {} becomes the sign of a new variable.",
        solved or "a variable",
        constraint.origin,
    )


def _by_sign_of_factor(c: Constraint) -> Cases:
    (p, n), *rest = c.factors
    why, changes = multiple(c.part, times=[part(p, ASSUMED, n)]), []
    for sign in (PLUS, MINUS):
        others = Constraint(tuple(rest), product(c.signs, raised(sign, n)), c.origin, why)
        changes.append(Change(needs=(Constraint(((p, 1),), sign, c.origin, ASSUMED), others)))
    if n < 0 or 0 not in c.signs:
        return Cases(changes, p, [PLUS, MINUS], excluded=[(ZERO, _against_first_factor(c))])
    changes.append(Change(needs=(Constraint(((p, 1),), ZERO, c.origin, ASSUMED),)))
    return Cases(changes, p, [PLUS, MINUS, ZERO])

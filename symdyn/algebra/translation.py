"""The sign of an expression as a question about polynomials on a chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import GLANCE, attempt
from symdyn.algebra.charts import Change, Chart, Constraint, signs_on
from symdyn.algebra.domain import NOT_MINUS, PLUS, ZERO, Domain, allowed, within
from symdyn.algebra.orthant import UNKNOWN, Shown, either
from symdyn.algebra.rational import Field, Fraction
from symdyn.algebra.relation import Range, Relation
from symdyn.algebra.text import Text

_HASTY_TERMS = 200


def as_fraction(
    expr: sp.Expr,
    domain: Domain,
    definitions: Mapping[sp.Symbol, sp.Expr],
    strict: bool,
    hasty: bool = False,
) -> Shown:
    """With ``definitions`` written out. If ``hasty``, a long fraction is given up."""
    try:
        hypotheses = list(domain.hypotheses)
        field = _field(expr, hypotheses, definitions, domain)
        if not field.fractions[0]:
            return Shown(ZERO, (Text("Over a common denominator, everything cancels."),))
        if laws := [law for atom in field.atoms for law in _laws(atom)]:
            hypotheses += laws
            field = _field(expr, hypotheses, definitions, domain)
    except ZeroDivisionError:
        return UNKNOWN
    if hasty and len(field.fractions[0]) > _HASTY_TERMS:
        return UNKNOWN
    goal, chart = powers(field.fractions[0]), _chart(field, hypotheses, domain)
    present = {i for f in field.fractions for p in (f.top, f.bottom) for i in poly.used(p)}
    changes = (
        _kept_in(_span(field.atoms[i], domain), field.variables[i], i) for i in sorted(present)
    )
    if not (bounds := [cases for cases in changes if cases]):
        return signs_on(goal, chart, strict)
    loose = attempt(lambda: signs_on(goal, chart, strict), 5 * GLANCE) or UNKNOWN
    if loose.settles(strict):
        return loose
    step = Text(
        "Each bounded quantity is written in a non-negative variable that keeps it in range."
    )
    return loose.sharpened(_ranged(goal, chart, bounds, strict).after(step))


def _chart(field: Field, hypotheses: Sequence[Relation], domain: Domain) -> Chart:
    gaps = zip(field.fractions[1:], hypotheses, strict=True)
    constraints = tuple(Constraint(powers(gap), allowed(h), h) for gap, h in gaps)
    known = (within(_span(atom, domain)) & domain.evident(atom) for atom in field.atoms)
    kinds = [NOT_MINUS if kind <= ZERO else kind for kind in known]
    spare = [PLUS] * (len(field.variables) - len(kinds))
    return Chart(constraints, (*kinds, *spare), field.atoms)


def _field(
    expr: sp.Expr,
    hypotheses: list[Relation],
    definitions: Mapping[sp.Symbol, sp.Expr],
    domain: Domain,
) -> Field:
    def whole(base: sp.Expr, term: sp.Expr) -> bool:
        """Whether ``base**term`` may lack a value where the power it is part of has one."""
        signs = domain.evident(base)
        return signs != PLUS and not (signs <= NOT_MINUS and domain.evident(term) == PLUS)

    gaps = [h.left - h.right for h in hypotheses]
    return Field([expr, *gaps], definitions, spare=len(hypotheses) + 1, whole=whole)


def powers(value: Fraction) -> tuple[tuple[poly.Poly, int], ...]:
    return (value.top, 1), (value.bottom, -1)


def _laws(atom: sp.Expr) -> list[Relation]:
    """What is known of a function's value beyond its sign."""
    if atom.is_Pow and atom.exp.is_Rational:
        return [Relation(sp.Pow(atom, atom.exp.q, evaluate=False), "=", atom.base**atom.exp.p)]
    if isinstance(atom, sp.exp):
        z = atom.args[0]
        return [Relation(atom, ">=", 1 + z), Relation(atom * (1 - z), "<=", sp.S.One)]
    if isinstance(atom, sp.log):
        z = atom.args[0]
        return [Relation(atom, "<=", z - 1), Relation(atom, ">=", 1 - 1 / z)]
    return []


def _span(atom: sp.Expr, domain: Domain) -> Range:
    if atom in domain.ranges:
        return domain.ranges[atom]
    if isinstance(atom, sp.exp) or atom is sp.E:
        power = domain.evident(atom.as_base_exp()[1])
        if power <= NOT_MINUS:
            return Range(sp.S.One, None, 0 in power)
    return Range(None)


def _kept_in(span: Range, x: poly.Poly, i: int) -> list[Change]:
    """Changes of one variable whose images together are ``span``; none if its sign says it all."""
    low, high, one = span.low, span.high, x**0
    if high is None:
        if not low:
            return []
        return [Change(i, x * low.q + low.p, one * low.q, NOT_MINUS if span.low_closed else PLUS)]
    kind = NOT_MINUS if span.high_closed else PLUS
    if low is None:
        return [Change(i, high.p - x * high.q, one * high.q, kind)]
    inside = Change(i, x * low.p * high.q + high.p * low.q, (x + 1) * low.q * high.q, kind)
    return [inside, Change(i, one * low.p, one * low.q)] if span.low_closed else [inside]


def _ranged(
    factors: Sequence[tuple[poly.Poly, int]],
    chart: Chart,
    bounds: Sequence[list[Change]],
    strict: bool,
) -> Shown:
    """``signs_on`` after the changes that keep bounded variables in range, case by case."""
    if not bounds:
        return signs_on(factors, chart, strict)

    def case(change: Change) -> Shown:
        moved = [(change.of(p), n) for p, n in factors]
        return _ranged(moved, change.within(chart, chart.constraints), bounds[1:], strict)

    return either(map(case, bounds[0]))

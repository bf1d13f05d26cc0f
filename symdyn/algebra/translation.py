"""The sign of an expression as a question about polynomials on a chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.constraints import Cases, Change, Chart, Constraint
from symdyn.algebra.domain import NOT_MINUS, PLUS, ZERO, Domain, Signs, allowed, within
from symdyn.algebra.orthant import by_coefficients
from symdyn.algebra.proof import (
    ASSUMED,
    CANCELS,
    HYPOTHESIS,
    UNKNOWN,
    Evident,
    Factors,
    Node,
    Proof,
    Shown,
    multiple,
    part,
)
from symdyn.algebra.rational import Field, Fraction
from symdyn.algebra.relation import Range, Relation
from symdyn.algebra.reparametrisation import signs_on
from symdyn.algebra.text import Text

_HASTY_TERMS = 200

#: A relation, with its proof.
Known = tuple[Relation, Proof]


def as_fraction(
    expr: sp.Expr,
    domain: Domain,
    definitions: Mapping[sp.Symbol, sp.Expr],
    strict: bool,
    hasty: bool = False,
) -> Shown:
    """With ``definitions`` written out. If ``hasty``, a long fraction is given up."""
    try:
        hypotheses: list[Known] = [(h, HYPOTHESIS) for h in domain.hypotheses]
        field = _field(expr, hypotheses, definitions, domain)
        if not field.fractions[0]:
            return Shown(ZERO, (Text("Over a common denominator, everything cancels."),), CANCELS)
        if laws := [law for atom in field.atoms for law in _laws(atom)]:
            hypotheses += laws
            field = _field(expr, hypotheses, definitions, domain)
    except ZeroDivisionError:
        return UNKNOWN
    if hasty and len(field.fractions[0]) > _HASTY_TERMS:
        return UNKNOWN
    shown = _on_chart(field, _chart(field, hypotheses, domain), domain, strict)
    return shown.by(lambda: of_fraction(field, domain, shown.proof))


def _on_chart(field: Field, chart: Chart, domain: Domain, strict: bool) -> Shown:
    goal = powers(field.fractions[0])
    present = {i for f in field.fractions for p in (f.top, f.bottom) for i in poly.used(p)}
    changes = (_kept_in(field.atoms[i], domain, field.variables[i], i) for i in sorted(present))
    if not (bounds := [cases for cases in changes if cases]):
        return signs_on(goal, chart, strict)
    loose = within_budget(lambda: signs_on(goal, chart, strict), 5 * QUICK_BUDGET) or UNKNOWN
    if loose.is_conclusive(strict):
        return loose
    step = Text(
        "Each bounded quantity is written in a non-negative variable that keeps it in range."
    )
    return loose.sharpened(_ranged(goal, chart, bounds, strict).after(step))


def of_fraction(field: Field, domain: Domain, proof: Proof) -> Node:
    """The proof for a field's first expression, from one for the ``powers`` of its fraction."""
    goal = powers(field.fractions[0])
    if (factors := _with_poles_apart(goal, _kinds(field, domain))) != goal:
        proof = multiple(part(goal, proof))
    variables = [Evident(atom, domain) for atom in field.atoms]
    return {"rule": "fraction", "variables": variables, "equals": factors, "by": proof}


def _with_poles_apart(factors: Factors, kinds: Sequence[Signs]) -> Factors:
    """A denominator that may vanish is factored, since the checker accounts for each factor."""
    found = []
    for p, n in factors:
        if n > 0 or 0 not in by_coefficients(p, kinds):
            found.append((p, n))
        else:
            content, pieces = poly.factors(p)
            found += [(p**0 * content, n), *((piece, n * m) for piece, m in pieces)]
    return tuple(found)


def _kinds(field: Field, domain: Domain) -> list[Signs]:
    known = (within(_span(atom, domain)) & domain.evident(atom) for atom in field.atoms)
    return [NOT_MINUS if kind <= ZERO else kind for kind in known]


def _chart(field: Field, hypotheses: Sequence[Known], domain: Domain) -> Chart:
    kinds = _kinds(field, domain)

    def why(gap: Factors, proof: Proof) -> Proof:
        stated, factors = as_formula(proof), _with_poles_apart(gap, kinds)
        return stated if factors == gap else multiple(part(factors, stated))

    constraints = tuple(
        Constraint(gap, allowed(h), h, partial(why, gap, proof))
        for gap, (h, proof) in zip(map(powers, field.fractions[1:]), hypotheses, strict=True)
    )
    spare = [PLUS] * (len(field.variables) - len(kinds))
    return Chart(constraints, (*kinds, *spare), field.atoms)


def as_formula(proof: Proof) -> Node:
    """The proof for a product of polynomials, from one for it as a formula in the atoms."""
    return {"rule": "formula", "by": proof}


def _field(
    expr: sp.Expr,
    hypotheses: list[Known],
    definitions: Mapping[sp.Symbol, sp.Expr],
    domain: Domain,
) -> Field:
    def whole(base: sp.Expr, term: sp.Expr) -> bool:
        """Whether ``base**term`` may lack a value where the power it is part of has one."""
        signs = domain.evident(base)
        return signs != PLUS and not (signs <= NOT_MINUS and domain.evident(term) == PLUS)

    gaps = [h.left - h.right for h, _ in hypotheses]
    return Field([expr, *gaps], definitions, spare=len(hypotheses) + 1, whole=whole)


def powers(value: Fraction) -> tuple[tuple[poly.Poly, int], ...]:
    return (value.top, 1), (value.bottom, -1)


def _laws(atom: sp.Expr) -> list[Known]:
    """What is known of a function's value beyond its sign."""
    if atom.is_Pow and atom.exp.is_Rational:
        raised = sp.Pow(atom, atom.exp.q, evaluate=False)
        return [(Relation(raised, "=", atom.base**atom.exp.p), CANCELS)]
    if isinstance(atom, sp.exp):
        z = atom.args[0]
        laws = [Relation(atom, ">=", 1 + z), Relation(atom * (1 - z), "<=", sp.S.One)]
    elif isinstance(atom, sp.log):
        z = atom.args[0]
        laws = [Relation(atom, "<=", z - 1), Relation(atom, ">=", 1 - 1 / z)]
    else:
        return []
    return [(law, {"rule": "law", "of": atom}) for law in laws]


def _span(atom: sp.Expr, domain: Domain) -> Range:
    if atom in domain.ranges:
        return domain.ranges[atom]
    if isinstance(atom, sp.exp) or atom is sp.E:
        power = domain.evident(atom.as_base_exp()[1])
        if power <= NOT_MINUS:
            return Range(sp.S.One, None, 0 in power)
    return Range(None)


def _kept_in(atom: sp.Expr, domain: Domain, x: poly.Poly, i: int) -> Cases | None:
    """Changes of one variable whose images together are its range, unless its sign says it all."""
    span = _span(atom, domain)
    low, high, one = span.low, span.high, x**0

    def limit(end: sp.Rational) -> Proof:
        """For ``x - end``, times the denominator of the end."""
        if atom in domain.ranges:
            return as_formula(HYPOTHESIS if end.q == 1 else {**HYPOTHESIS, "multiple": end.q})
        exponent = Evident(atom.as_base_exp()[1], domain)
        return as_formula({"rule": "law", "of": atom, "argument": exponent})

    if high is None:
        if not low:
            return None
        top, kind = x * low.q + low.p, NOT_MINUS if span.low_closed else PLUS
        return Cases([Change(i, top, one * low.q, kind, covers={"numerator": limit(low)})])
    kind = NOT_MINUS if span.high_closed else PLUS
    covers = {"numerator": multiple(part(x * high.q - high.p, limit(high)))}
    if low is None:
        return Cases([Change(i, high.p - x * high.q, one * high.q, kind, covers=covers)])
    above = x * low.q - low.p
    covers["denominator"] = multiple(part(above, ASSUMED))
    top, bottom = x * low.p * high.q + high.p * low.q, (x + 1) * low.q * high.q
    inside = Change(i, top, bottom, kind, covers=covers)
    if not span.low_closed:
        return Cases([inside], above, [PLUS], limit(low))
    at_end = Change(i, one * low.p, one * low.q, covers={"numerator": ASSUMED})
    return Cases([inside, at_end], above, [PLUS, ZERO], limit(low))


def _ranged(factors: Factors, chart: Chart, bounds: Sequence[Cases], strict: bool) -> Shown:
    """``signs_on`` after the changes that keep bounded variables in range, case by case."""
    if not bounds:
        return signs_on(factors, chart, strict)

    def in_case(change: Change) -> Shown:
        moved = [(change.of(p), n) for p, n in factors]
        return _ranged(moved, change.within(chart, chart.constraints), bounds[1:], strict)

    return bounds[0].shown(in_case)

"""Claims that are equations or inequalities."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET
from symdyn.algebra.calculus import derivative
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import NOT_MINUS, Domain
from symdyn.algebra.matrices import X
from symdyn.algebra.operators import MATRIX_F, MATRIX_V, R0, Quantity
from symdyn.algebra.prover import decide, prove
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import NON_NEGATIVE, POSITIVE, Relation
from symdyn.algebra.signs import shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import all_points, find
from symdyn.claims import numbers
from symdyn.claims.case import anchor, speaks_of_endemic
from symdyn.claims.finding import Comparison, Outcome, Unreadable
from symdyn.claims.quantities import Reader
from symdyn.claims.splits import other_split
from symdyn.claims.threshold import formula_for_r0

_SCALED = ("endemic_polynomial", "right_eigenvector", "left_eigenvector")
_UP_TO_A_FACTOR = "These quantities are fixed only up to a factor, so claim their ratios."
_NO_MULTIPLE = Text("At the witness the printed polynomial is no multiple of the true one.")


def sides(relation: Relation) -> tuple[sp.Expr, sp.Expr] | None:
    """The side of an equation that asks for a derived quantity, and then the printed one."""

    def rank(side: sp.Expr) -> int:
        if isinstance(side, sp.MatrixBase):
            return 0
        if side == R0:
            return 3
        return 2 if isinstance(side, Quantity) else int(side.has(Quantity, R0))

    left, right = rank(relation.left), rank(relation.right)
    if relation.op != "=" or not (left or right):
        return None
    return (relation.left, relation.right) if left >= right else (relation.right, relation.left)


def judge(reader: Reader, links: Sequence[Relation]) -> Outcome:
    """A chain of relations. In ``R0 = A = B`` each side is a formula for R0."""
    claim, remarks = reader.case.claim, []
    chain = [_Side(*pair) for pair in zip(claim.sides, claim.digits, strict=True)]
    if (named := anchor(claim)) is not None:
        # A paper that writes R0 = beta*N/gamma, with N = S + I + R, means N at the equilibrium.
        label, word = (
            ("endemic", "endemic") if speaks_of_endemic(named) else ("dfe", "disease-free")
        )
        read = [reader.at_equilibrium(side.formula, label) for side in chain]
        chain = [side._replace(formula=f) for side, (f, _) in zip(chain, read, strict=True)]
        if states := list(dict.fromkeys(x for _, those in read for x in those)):
            remarks.append(
                Text(f"In the printed side, the {word} value is taken for {{}}.", states)
            )
    outcomes: list[Outcome] = []
    before = None
    if named is None and claim.at is not None:  # each rounding is one of the formula
        named = next((side.formula for side in chain if side.formula.free_symbols), None)
    for link, (left, right) in zip(links, pairwise(chain), strict=True):
        if link.op != "=":
            stated = reader.relation(Relation(left.formula, link.op, right.formula))
            outcomes.append((_inequality(reader, stated), None))
        elif before is not None and sides(Relation(left.formula, "=", right.formula)) is None:
            outcomes.append(_equation(reader, before, right))
            if claim.at is None and not outcomes[-1][0].holds:
                outcomes.append(_equation(reader, left, right))
        else:
            outcomes.append(_equation(reader, left, right))
        kept = [side for side in (left, right, before) if side and side.formula == named]
        before = kept[0] if kept and link.op == "=" else None
    decision = all_of(d for d, _ in outcomes) if len(outcomes) > 1 else outcomes[0][0]
    return decision.then(*remarks), next((c for d, c in outcomes if d is decision), None)


class _Side(NamedTuple):
    """A side of a relation, with the digits of each entry that is a bare number."""

    formula: Any
    digits: tuple[str | None, ...]


def _equation(reader: Reader, left: _Side, right: _Side) -> Outcome:
    case, order = reader.case, sides(Relation(left.formula, "=", right.formula))
    turned = order[0] is not left.formula if order else bool(case.claim.at and left.digits[0])
    first, second = (right, left) if turned else (left, right)
    derived, printed = reader.read(first.formula), reader.read(second.formula)
    domain = reader.over_states([derived, printed])
    comparison = Comparison(printed, derived) if order or case.claim.at else None
    if isinstance(derived, sp.MatrixBase) or isinstance(printed, sp.MatrixBase):
        return _matrices(reader, first.formula, Comparison(printed, derived), second.digits, domain)
    if first.formula == R0 and case.claim.at is None and _is_formula(second.formula):
        return formula_for_r0(case.setting, printed, domain), comparison
    if isinstance(first.formula, Quantity) and first.formula.label == "endemic_polynomial":
        return _proportional(derived, printed, domain), comparison
    found = _equal(reader, derived, printed, second.digits[0], domain)
    if found.refuted and _depends_on_scale(reader, first.formula - second.formula, domain):
        return undecided(_UP_TO_A_FACTOR), None
    return found, comparison


def _proportional(derived: sp.Expr, printed: sp.Expr, domain: Domain) -> Decision:
    """Two polynomials in X differ by a factor without X just when their Wronskian is zero."""
    if not printed.has(X):
        return _settle(Relation(derived, "=", printed), domain)
    cross = Relation(derived * derivative(printed, X), "=", printed * derivative(derived, X))
    found = _settle(cross, domain)
    if found.holds and is_zero(printed, domain.definitions):
        return undecided("The printed polynomial is zero.")
    if found.refuted:
        return refuted(found.method, found.witness or {}, _NO_MULTIPLE)
    return (
        found.then(Text("The two polynomials differ only by a factor.")) if found.holds else found
    )


def _depends_on_scale(reader: Reader, gap: sp.Expr, domain: Domain) -> bool:
    """Whether an equation would change with the factor that its quantities are fixed up to."""
    if not any(q.label in _SCALED for q in gap.atoms(Quantity)):
        return False
    plain, reader.scale = reader.read(gap), sp.Integer(2)
    doubled, reader.scale = reader.read(gap), sp.S.One
    powers = (sp.Integer(2) ** n for n in range(-4, 5))
    return not any(is_zero(doubled - power * plain, domain.definitions) for power in powers)


def _is_formula(expr: sp.Expr) -> bool:
    """Whether it is in the parameters and the disease-free state alone."""
    return not expr.has(R0) and all(q.label == "dfe" for q in expr.atoms(Quantity))


def _inequality(reader: Reader, stated: Relation) -> Decision:
    if any(isinstance(side, sp.MatrixBase) for side in (stated.left, stated.right)):
        raise Unreadable("Matrices can only be equal.")
    # What is true of a strict inequality inside the region may fail on its boundary.
    span = NON_NEGATIVE if stated.op in ("<", ">", "!=") else POSITIVE
    return _settle(stated, reader.over_states([stated.left, stated.right], span))


def _settle(relation: Relation, domain: Domain) -> Decision:
    """``decide``; where the domain is a few points, such as the roots of a polynomial, at each."""
    found = decide(relation, domain)
    if found.decided or not domain.fixed:
        return found
    listed = all_points(domain)
    defined = listed and all(point.exactly([relation.left, relation.right]) for point in listed)
    if defined and all_points(domain.assuming(relation.negated())) == []:
        return holds("exact evaluation")
    return found


def _equal(
    reader: Reader, derived: sp.Expr, printed: sp.Expr, digits: str | None, domain: Domain
) -> Decision:
    claim, decimal = reader.case.claim, numbers.decimal(digits)
    if decimal is None and claim.tolerance is not None and printed.is_Rational:
        decimal = numbers.Decimal(printed, sp.S.Zero, 0)
    if claim.at is not None and decimal:
        return _to_digits(reader, derived, decimal, domain)
    if derived.has(sp.Abs) and all(domain.evident(e) <= NOT_MINUS for e in (derived, printed)):
        ours, theirs = map(_up_to_sign, (derived, printed))
        if any(is_zero(ours + sign * theirs, domain.definitions) for sign in (-1, 1)):
            return holds("exact identity", Text("Neither side is negative, and their sizes agree."))
    return _settle(Relation(derived, "=", printed), domain)


def _up_to_sign(product: sp.Expr) -> sp.Expr:
    return sp.Mul(*(f.args[0] if isinstance(f, sp.Abs) else f for f in sp.Mul.make_args(product)))


def _matrices(
    reader: Reader, which: Any, both: Comparison, digits: Sequence[str | None], domain: Domain
) -> Outcome:
    derived, printed = (
        m if isinstance(m, sp.MatrixBase) else sp.ImmutableMatrix([m])
        for m in (both.derived, both.printed)
    )
    if derived.shape != printed.shape:
        sizes = " and ".join("{} by {}".format(*m.shape) for m in (derived, printed))
        raise Unreadable(f"The two sides have the sizes {sizes}.")
    checks = []
    for place, (ours, theirs) in enumerate(zip(derived, printed, strict=True)):
        if ours != theirs:
            whole = theirs.is_Integer and abs(theirs) < 10 and "." not in (digits[place] or ".")
            checks.append(_equal(reader, ours, theirs, None if whole else digits[place], domain))
            if checks[-1].refuted:
                if which in (MATRIX_F, MATRIX_V):
                    pair = other_split(reader, which, printed, tuple(digits), domain)
                    if pair is not None:
                        return pair, both
                row, column = divmod(place, derived.cols)
                where = Text("The entry in row {} and column {} differs.", row + 1, column + 1)
                return checks[-1].after(where), replace(both, difference=(theirs, ours))
    found = all_of(checks or [holds("exact identity")])
    agree = Text("The matrices agree entry by entry.")
    return replace(found, steps=(agree,) if found.holds else ()), both


def _to_digits(
    reader: Reader, derived: sp.Expr, decimal: numbers.Decimal, domain: Domain
) -> Decision:
    case, setting = reader.case, reader.setting
    exactly = prove(Relation(derived, "=", decimal.value), domain, QUICK_BUDGET)
    open_ = domain.unknowns([derived]) & set(setting.admitted.ranges) - {
        setting.ode.spec.classes and setting.ode.spec.classes.index
    }
    links = decimal.bounds(derived, case.claim.tolerance)
    settled = all(shows(r, domain) for r in links) or any(shows(r.negated(), domain) for r in links)
    if open_ and not (exactly.holds or settled):
        return undecided(Text("No value is given for {}.", sorted(open_, key=str)))
    found = all_of(_settle(link, domain) for link in links)
    broken = (link.negated() for link in links)
    places = [domain.assuming(r) for r in broken] if found.refuted else [domain]
    point = next(filter(None, map(find, places)), None) if found.decided else None
    value = [Text("The value is {}.", sp.Float(point.number(derived), 7))] if point else []
    if found.refuted:
        remarks = numbers.rounding_remark(case, derived, decimal, domain)
        return refuted("exact evaluation", found.witness or {}, *value, *remarks)
    if found.holds and decimal.is_one_digit and case.claim.tolerance is None:
        remains = "It rounds to the one digit printed, and is not equal to it."
        return exactly if exactly.holds else undecided(*value, remains)
    return holds("exact evaluation, to the digits printed", *value) if found.holds else found

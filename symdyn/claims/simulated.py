"""Claims about the values of a solution.

A rigorous enclosure of the solution decides them. Where there is none, a floating-point solver
only says whether it agrees, and the verdict stays undecided.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import Decision, Verdict, all_of, holds, refuted, undecided
from symdyn.algebra.evaluate import NoValue, Program
from symdyn.algebra.exact import Number
from symdyn.algebra.operators import Quantity
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import shows
from symdyn.algebra.text import Text
from symdyn.analysis.setting.systems import instantiate
from symdyn.claims.case import Case
from symdyn.claims.finding import Comparison, Outcome, Unreadable
from symdyn.claims.numbers import decimal
from symdyn.claims.quantities import ONLY_NUMBERS, Reader

_USUAL_TOLERANCE = sp.Rational(1, 10_000)
_NO_PROOF = Text("A floating-point solution is evidence, not a proof.")


def judge(case: Case, links: Sequence[Relation]) -> Outcome:
    if case.claim.given:
        reader = Reader(case, case.parameters())
        stated = [reader.relation(r) for r in case.claim.given]
        if not all(shows(r, reader.domain) for r in stated):
            raise Unreadable("The hypotheses were not shown to hold at these values.")
    calls = {q for e in case.formulas for q in e.atoms(Quantity) if q.label == "simulated"}
    solved = {call: _solved(case, *call.arguments) for call in sorted(calls, key=str)}
    values = {call: value for call, (value, _) in solved.items()}
    rigorous = all(sure for _, sure in solved.values())
    outcomes = [_compared(case, link, values, rigorous) for link in links]
    found = all_of(d for d, _ in outcomes) if len(outcomes) > 1 else outcomes[0][0]
    return found, next((c for d, c in outcomes if d is found), None)


def _solved(case: Case, expr: sp.Expr, time: sp.Expr) -> tuple[Number, bool]:
    """The value, and whether it is a ball that is sure to hold the true one."""
    from symdyn.numerics.solvers.enclosure import enclosed

    at, model = case.claim.at, case.main.model
    if at is None:
        raise Unreadable("A simulated value needs numbers: add 'at: default' or a scenario.")
    if not (until := exact.values_of([time], model.values)):
        raise Unreadable("The time in simulated(...) must be a number.")
    if case.claim.special:
        model = instantiate(model, case.claim.special)
    scenario = None if at == "default" else at
    if case.system == "ode" and exact.is_rational(until[0]):
        ball = enclosed(model, expr, exact.to_sympy(until[0]), scenario)
        if ball is not None:
            return ball, True
    from symdyn.numerics.simulation import simulated

    value = simulated(model, expr, exact.to_float(until[0]), scenario, case.system)
    return exact.rational(sp.Rational(value)), False


def _sides(case: Case, link: Relation, values: Mapping[sp.Expr, Number]) -> list[Number]:
    marks = {call: sp.Dummy() for call in values}
    sides = [substitute(side, marks) for side in (link.left, link.right)]
    known: Mapping[sp.Symbol, sp.Expr] = case.setting.model.values
    if any(e.free_symbols - {*known, *marks.values()} or e.has(Quantity) for e in sides):
        reader = Reader(case, case.parameters().over(marks.values()))
        sides, known = [reader.read(side) for side in sides], reader.domain.definitions
    try:
        found = exact.run_exactly(Program(sides, list(marks.values()), known), [*values.values()])
    except NoValue:
        found = None
    if found is None:
        raise Unreadable(ONLY_NUMBERS)
    return found


def _compared(
    case: Case, link: Relation, values: Mapping[sp.Expr, Number], rigorous: bool
) -> Outcome:
    left, right = _sides(case, link, values)
    with exact.precise():
        true, standard = _is_true(case, link, left, right)
    shown = [sp.Float(exact.to_float(side), 7) for side in (left, right)]
    step = Text("Along the solution the two sides are {} and {}.", *shown)
    comparison = Comparison(None, shown[0] if link.left.has(Quantity) else shown[1])
    if true is None:
        return undecided(step, "They are too close to be told apart."), comparison
    if not rigorous:
        method = f"numerical simulation: {'agrees' if true else 'disagrees'}{standard}"
        return Decision(Verdict.UNDECIDED, method, (step,), remains=(_NO_PROOF,)), comparison
    method = f"numerical, rigorous enclosure{standard}"
    witness = {p: v for p, v in case.setting.model.values.items() if v.is_Rational}
    return holds(method, step) if true else refuted(method, witness, step), comparison


def _is_true(case: Case, link: Relation, left: Number, right: Number) -> tuple[bool | None, str]:
    """None if the balls cannot tell; and by what standard two values count as equal."""
    if link.op != "=":
        sign = exact.sign(left - right)
        return None if sign is None else link.allows(sign), ""
    claim = case.claim
    place = claim.says.index(link)  # type: ignore[union-attr]
    printed = decimal(claim.digits[place + 1][0]) or decimal(claim.digits[place][0])
    if claim.tolerance is None and printed:
        slack, standard = exact.rational(printed.unit / 2), " (to the digits printed)"
    else:
        share = _USUAL_TOLERANCE if claim.tolerance is None else claim.tolerance
        size = max(abs(left), abs(right), key=exact.to_float)
        slack, standard = exact.rational(share) * size, f" (tolerance {float(share) * 100:g}%)"
    sign = exact.sign(slack - abs(left - right))
    return None if sign is None else sign >= 0, standard

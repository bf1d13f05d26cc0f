"""Equations solved in steps and cases, none of which loses a solution."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from .budget import demand, entry
from .domain import Relation
from .facts import Facts
from .parser import parse
from .statement import require_plain
from .terms import MINUS_ONE, ZERO, Term, coefficients, mul, subterms, subtract, whole


@dataclass(frozen=True)
class Step:
    """d e = c p for the ``equation`` e = 0 at this position, a ``cofactor`` c that is not zero, and
    a polynomial p in ``x`` with these ``coefficients``. So p = 0."""

    equation: int
    x: Term
    polynomial: Term
    coefficients: list[Term]
    cofactor: Term
    multiplier: Term


def next_step(facts: Facts, equations: list[Term], unknown: list[Term]) -> Step | None:
    step = facts.premises.ask("elimination", "step", facts.domain, (equations, unknown))
    if step is None:
        return None
    i, (x, p, c, d) = entry(step, "equation", int), (parse(entry(step, k, str)) for k in "xpcd")
    demand(x in unknown and 0 <= i < len(equations), "A step solves for nothing new.")
    require_plain([p, c, d], {*facts.domain.ranges, *facts.domain.definitions}, "a step")
    facts.require_values("a step", p, c, d)
    gap = subtract(mul(d, equations[i]), mul(c, p))
    demand(facts.is_zero(gap), f"The step for {x} does not follow from its equation.")
    facts.require(f"the cofactor for {x} is not zero", c, "!=")
    *lower, _ = found = coefficients(p, x)
    hidden = x in subterms(found, facts.domain.definitions)
    demand(lower and not hidden, f"The step for {x} leaves no polynomial in it.")
    return Step(i, x, p, found, c, d)


@dataclass(frozen=True)
class Solution:
    """The part ``before`` of a domain in which the ``equations`` are still to be met, with
    ``formulas`` for some unknowns. The ``last`` step, if any, left a nonlinear polynomial."""

    before: Facts
    equations: list[Term]
    formulas: dict[Term, Term]
    last: Step | None

    @cached_property
    def facts(self) -> Facts:
        return self.before.assuming(*(Relation(e, "=", ZERO) for e in self.equations))


def by_cases(facts: Facts, equations: list[Term], unknown: list[Term]) -> list[Solution]:
    """Where no step is left, the certificate may name a formula that is zero or is not. An example
    must be in its own case, and a case that is shown to be empty is left out."""
    found = solved(facts, equations, unknown)
    facts, free = found.before, [x for x in unknown if x not in found.formulas]
    asked, is_open = (found.equations, free), found.equations and free and not found.last
    if not (is_open and (text := facts.premises.ask("cases", "cases", facts.domain, asked))):
        return [found]
    require_plain([f := parse(text)], {*facts.domain.ranges, *facts.domain.definitions}, "a case")
    facts.require_values("a case", f)
    apart = Relation(f, ">" if facts.is_evident(Relation(f, ">=", ZERO)) else "!=", ZERO)
    cases = [
        *by_cases(facts.meeting(Relation(f, "=", ZERO)), [f, *found.equations], free),
        *by_cases(facts.assuming(apart).meeting(apart), found.equations, free),
    ]
    kept = (case for case in cases if not case.facts.is_empty("a case is empty"))
    return [replace(case, formulas=found.formulas | case.formulas) for case in kept]


def solved(facts: Facts, equations: list[Term], unknown: list[Term]) -> Solution:
    """As far as the certificate goes. From a x + b = 0, where a or b is not zero, it follows that
    a is not zero and x = -b/a."""
    formulas, last = dict[Term, Term](), None
    while (free := [x for x in unknown if x not in formulas]) and last is None:
        equations = [e for e in equations if not facts.is_zero(e)]
        if not equations or any(facts.truth(r) is False for r in facts.domain.relations):
            break
        if (step := next_step(facts, equations, free)) is None:
            break
        del equations[step.equation]
        if len(step.coefficients) != 2:
            equations.append((last := step).polynomial)
            continue
        (b, a), x = step.coefficients, step.x
        if not facts.shows(f"{x} has a coefficient", Relation(a, "!=", ZERO)):
            facts.require(f"the constant term for {x} is not zero", b, "!=")
        formulas[x] = mul(MINUS_ONE, b, whole(a, -1))
        facts = facts.assuming(*facts.needs(formulas[x])).at({x: formulas[x]})
    return Solution(facts, [e for e in equations if not facts.is_zero(e)], formulas, last)

"""The value of a parameter at which R0 = 1, the others being what they are."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import sympy as sp

from symdyn.algebra.budget import OVERHEAD, spend, within_budget
from symdyn.algebra.calculus import derivative, size, substitute
from symdyn.algebra.domain import NOT_PLUS
from symdyn.algebra.operators import R0
from symdyn.algebra.relation import Relation
from symdyn.algebra.roots import roots_in
from symdyn.algebra.signs import QUICK_BUDGET, shows, signs_of
from symdyn.analysis.part import part
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.elasticity import elasticities
from symdyn.analysis.threshold.guard import at_its_values, objection
from symdyn.analysis.threshold.radius import Radius
from symdyn.analysis.threshold.regimes import r0_domain
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.analysis.threshold.sensitivity import sensitivities_of
from symdyn.analysis.threshold.transitions import transitions_of

_WORK, _SIGN_WORK = 600_000, QUICK_BUDGET / 10
_MOST_PARAMETERS = 40
_LONGEST = 60
#: How many names a parameter may stand behind, in a long R0 and in any.
_FEW_MOVING, _MOST_MOVING = 3, 12
#: Beyond this size of R0, a critical value is written with R0 itself.
_LONG_R0 = 24


@dataclass(frozen=True)
class Critical:
    """R0 = 1 at ``parameter = formula``, where ``requires`` holds. The value is one that the
    parameter may take where ``in_range`` holds too.

    Where R0 is long, the formula is in the parameter and R0, as in ``Lambda/R0``, which does not
    depend on Lambda. ``value`` is None where the file lacks values, or the parameter cannot get
    there.
    """

    parameter: sp.Symbol
    formula: sp.Expr
    requires: tuple[Relation, ...]
    value: float | None
    in_range: tuple[Relation, ...] = ()


@part("the critical values")
def critical_values_of(setting: Setting) -> tuple[Critical, ...]:
    """For the parameters that have a single one, with a formula short enough to read."""
    rows = sensitivities_of(setting)[:_MOST_PARAMETERS]
    found = (within_budget(partial(critical, setting, row.parameter, True), _WORK) for row in rows)
    return tuple(c for c in found if c is not None)


def critical(setting: Setting, p: sp.Symbol, brief: bool = False) -> Critical | None:
    """None if there is no single one or, if it is to be ``brief``, no short formula."""
    found = reproduction_of(setting)
    moving = {p}
    for name, symbols in setting.once("symbols of R0", lambda: _symbols(setting)).items():
        if not symbols.isdisjoint(moving):
            moving.add(name)
    moved = [part for part in found.parts if not moving.isdisjoint(part.formula.free_symbols)]
    if len(moved) != 1 or not moved[0].at_one:
        return None
    long = transitions_of(setting).is_long or size(found.formula) > _LONG_R0
    formula = _by_scaling(setting, p, moving) if long else None
    if formula is None and not (brief and len(moving) > (_FEW_MOVING if long else _MOST_MOVING)):
        formula = _solved(setting, p, moved[0], moving, brief)
    if formula is None or (brief and size(formula) > _LONGEST):
        return None
    requires, in_range = _requirements(setting, p, formula, moved[0], moving)
    reached = not objection(setting) and at_its_values(setting) is setting
    reached = reached and all(setting.is_true(r) for r in (*requires, *in_range))
    return Critical(p, formula, requires, setting.number_of(formula) if reached else None, in_range)


def _symbols(setting: Setting) -> dict[sp.Symbol, set[sp.Symbol]]:
    return {d.name: d.formula.free_symbols for d in reproduction_of(setting).definitions}


def _opened(setting: Setting, expr: sp.Expr, moving: set[sp.Symbol]) -> sp.Expr:
    """``expr`` with the names among ``moving`` written out."""
    opened: dict[sp.Symbol, sp.Expr] = {}
    for definition in setting.definitions.behind([expr]):
        if definition.name in moving:
            opened[definition.name] = substitute(definition.formula, opened)
            spend(OVERHEAD * size(opened[definition.name]))
    return substitute(expr, opened)


def _by_scaling(setting: Setting, p: sp.Symbol, moving: set[sp.Symbol]) -> sp.Expr | None:
    """In R0 itself, where it is proportional to a power of ``p`` or linear in it."""
    found, elasticity = reproduction_of(setting), elasticities(setting)[p]
    if elasticity.is_Rational and elasticity != 0:
        return p * R0 ** (-1 / elasticity)
    if found.kind == "sum" and moving == {p}:
        slope = derivative(found.formula, p)
        return None if slope == 0 or slope.has(p) else p - (R0 - 1) / slope
    return None


def _solved(
    setting: Setting, p: sp.Symbol, part: Radius, moving: set[sp.Symbol], brief: bool
) -> sp.Expr | None:
    """The one solution of R0 = 1 that the range of ``p`` may admit."""
    equation = part.at_one[0]
    roots = roots_in(_opened(setting, equation.left - equation.right, moving), p) or []
    low = r0_domain(setting).ranges[p].low
    if low is not None and low >= 0 and (brief or len(roots) > 1):
        signs = (signs_of(root, r0_domain(setting), False, _SIGN_WORK).signs for root in roots)
        roots = [root for root, sign in zip(roots, signs, strict=True) if not sign <= NOT_PLUS]
    if len(roots) != 1 or size(roots[0]) > 4 * _LONGEST:
        return roots[0] if len(roots) == 1 else None
    return readable(setting, roots, with_r0=False, unused=moving)[0]


def _requirements(
    setting: Setting, p: sp.Symbol, formula: sp.Expr, own: Radius, moving: set[sp.Symbol]
) -> list[tuple[Relation, ...]]:
    """That the root is R0 and R0 is defined there; and that it is admissible."""
    rivals = (part for part in reproduction_of(setting).parts if part is not own)
    needs = [*own.at_one[1:], *(Relation(part.formula, "<=", sp.S.One) for part in rivals)]
    shares = [r for r in setting.admissible.interior.hypotheses if r not in setting.provisos]
    needs += [r for r in r0_domain(setting).hypotheses if r not in shares]
    limits = [*shares, *r0_domain(setting).ranges[p].limits(p)]

    def there(relations: list[Relation]) -> tuple[Relation, ...]:
        moved = (
            r.map(lambda e: substitute(_opened(setting, e, moving), {p: formula}))
            for r in relations
        )
        return tuple(r for r in dict.fromkeys(moved) if not shows(r, setting.admitted, _SIGN_WORK))

    return [there(needs), there(limits)]

"""How R0 responds to each parameter: derivatives, elasticities and their signs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import sympy as sp

from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import directional, size
from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.domain import PLUS, ZERO
from symdyn.algebra.operators import R0
from symdyn.algebra.proof import Shown
from symdyn.algebra.relation import Relation, positive
from symdyn.algebra.signs import QUICK_BUDGET, deciding_part, signs_of
from symdyn.algebra.tidy import gathered
from symdyn.analysis.part import part
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.systems import with_plain_means
from symdyn.analysis.threshold.elasticity import elasticities
from symdyn.analysis.threshold.guard import at_its_values, r0_value
from symdyn.analysis.threshold.regimes import r0_domain
from symdyn.analysis.threshold.reproduction import reproduction_of

_SIGNS = {(1,): ">", (-1,): "<", (0,): "=", (0, 1): ">=", (-1, 0): "<="}
_MOST_DEFINITIONS = 30
_LONGEST_CONDITION = 80


@dataclass(frozen=True)
class Sensitivity:
    """The derivative of R0 in a parameter, and the elasticity p/R0 * dR0/dp with its ``value``."""

    parameter: sp.Symbol
    derivative: sp.Expr
    elasticity: sp.Expr
    value: float | None


@dataclass(frozen=True)
class Trend:
    """The derivative is ``op`` 0 for all parameters; or, without ``op``, positive where
    ``rises_when`` holds and negative where the reverse does."""

    parameter: sp.Symbol
    op: str | None
    rises_when: Relation | None
    decision: Decision


@part("the elasticities")
def sensitivities_of(setting: Setting) -> tuple[Sensitivity, ...]:
    """For each parameter of R0; ranked by size where the file has values."""
    found, slopes = elasticities(setting), gradient(setting)
    valued = r0_value(setting) and at_its_values(setting) is setting
    numbers = setting.each_number(found.values()) if valued else [None] * len(found)
    rows = [
        Sensitivity(p, slopes[p], elasticity, number)
        for (p, elasticity), number in zip(found.items(), numbers, strict=True)
    ]
    if valued and (setting.special_values or None in numbers):
        rows = [_at_an_edge(setting, row) for row in rows]
    return tuple(sorted(rows, key=lambda row: -round(abs(row.value or 0), 12)))


def gradient(setting: Setting) -> Mapping[sp.Symbol, sp.Expr]:
    """dR0/dp for each parameter p that R0 holds."""

    def slope(p: sp.Symbol, elasticity: sp.Expr) -> sp.Expr:
        terms = sp.Add.make_args(elasticity)
        if len(terms) > 1 and all(p in sp.Mul.make_args(term) for term in terms):
            elasticity = gathered(terms)
        return sp.Mul(R0, elasticity, 1 / p)

    return setting.once(
        "gradient", lambda: {p: slope(p, e) for p, e in elasticities(setting).items()}
    )


def _at_an_edge(setting: Setting, row: Sensitivity) -> Sensitivity:
    """The short forms divide by sums such as 1 - p. Where one is zero, use the chain rule."""
    found, p = reproduction_of(setting), row.parameter
    if len(found.definitions) > _MOST_DEFINITIONS or not found.has_closed_form:
        return row
    if setting.number_of(row.derivative) is not None:
        return row
    velocity = {p: sp.S.One}
    for definition in found.definitions:
        velocity[definition.name] = directional(definition.formula, velocity)
    slope = with_plain_means(directional(found.formula, velocity), setting.ode)
    if setting.number_of(slope) is None:
        return row
    elasticity = p * slope / R0 if row.value is None else row.elasticity
    return Sensitivity(p, slope, elasticity, setting.number_of(elasticity))


@part("the signs of the sensitivities")
def trends_of(setting: Setting) -> tuple[Trend, ...]:
    rows = sensitivities_of(setting)
    share = 30 * QUICK_BUDGET / max(len(rows), 10)
    if len(reproduction_of(setting).definitions) > _MOST_DEFINITIONS:
        return tuple(
            _by_sign(row, Shown(r0_domain(setting).evident(row.derivative))) or _open_trend(row)
            for row in rows
        )
    return tuple(
        within_budget(partial(_trend, setting, row, share), 3 * share) or _open_trend(row)
        for row in rows
    )


def _by_sign(row: Sensitivity, shown: Shown) -> Trend | None:
    op = _SIGNS.get(tuple(sorted(shown.signs)))
    method = "exact identity" if shown.signs == ZERO else "sign certificate"
    return None if op is None else Trend(row.parameter, op, None, holds(method, *shown.steps))


def _open_trend(row: Sensitivity) -> Trend:
    rising = Relation(row.derivative, ">")
    return Trend(row.parameter, None, rising, undecided(rising))


def _trend(setting: Setting, row: Sensitivity, work: float) -> Trend:
    domain = r0_domain(setting)
    plain = domain.evident(row.parameter) == PLUS == domain.evident(R0)
    slope = row.elasticity if plain else row.derivative
    if settled := _by_sign(row, signs_of(slope, domain, True, work)):
        return settled
    if reproduction_of(setting).power is not None:
        (slope,) = readable(setting, [slope], with_r0=False, factored=True)
    part = deciding_part(slope, domain)
    if size(part) > _LONGEST_CONDITION:
        return _open_trend(row)
    return Trend(row.parameter, None, positive(part), holds("the other factors have a fixed sign"))

"""Degree classes: the endemic state of each class, and the equation that ties them together.

Given the mean Theta through which infection passes, each class has its own equilibrium. Putting
these back into the mean gives Theta = f(Theta). If f(Theta)/Theta falls from R0 to 0, there is one
positive root when R0 > 1 and none otherwise.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.decision import Decision, all_of, holds, undecided
from symdyn.algebra.domain import PLUS, Domain
from symdyn.algebra.evaluate import NoValue, Program
from symdyn.algebra.operators import R0, Mean, starred
from symdyn.algebra.prover import prove
from symdyn.algebra.rational import Field, cancel
from symdyn.algebra.relation import Relation
from symdyn.algebra.solve import System
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import balances, conserved
from symdyn.analysis.equilibria.supports import Supports
from symdyn.analysis.part import part
from symdyn.analysis.readable import Writer
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.systems import mean_of, with_plain_means
from symdyn.analysis.threshold.guard import r0_value
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.errors import ModelError


@dataclass(frozen=True)
class DegreeClasses:
    """``theta`` is the endemic value of ``meaning``, and ``state`` that of each compartment of
    class ``index`` in terms of it. It solves ``equation``; ``unique`` decides that this has one
    positive root where R0 > 1 and none elsewhere. ``moments`` are those that R0 holds."""

    index: sp.Symbol
    moments: Mapping[sp.Expr, float | None]
    theta: sp.Symbol
    meaning: sp.Expr
    state: Mapping[sp.Symbol, sp.Expr]
    equation: Relation
    unique: Decision
    theta_value: float | None

    @property
    def stars(self) -> dict[sp.Symbol, sp.Expr]:
        return {starred(x): f for x, f in self.state.items()}

    def within(self, domain: Domain) -> Domain:
        """Every class at every positive Theta, which includes the endemic state."""
        return domain.over([self.theta]).defining(self.stars)


@part("the self-consistency equation")
def classes_of(setting: Setting) -> DegreeClasses:
    index = split_of(setting).index
    if index is None:
        raise ModelError("no-classes", "The model has no degree classes.")
    equations = balances(setting)
    means = {m for rate in equations.values() for m in rate.atoms(Mean) if m.has(*equations)}
    if len(means) != 1:
        message = "The endemic state of degree classes is derived only where one mean ties them."
        raise ModelError("unsupported", message)
    (mean,) = means
    theta, scale = _named(setting, mean)
    domain = setting.admitted.over([theta])
    local = {x: substitute(rate, {mean: theta / scale}) for x, rate in equations.items()}
    state = _of_one_class(setting, local, domain)
    term = substitute(mean.args[0], state)
    formulas = [
        reproduction_of(setting).formula,
        *(d.formula for d in reproduction_of(setting).definitions),
    ]
    moments = sorted({m for formula in formulas for m in formula.atoms(Mean)}, key=str)
    unique = _one_root(setting, state, term, theta, scale, domain)
    return DegreeClasses(
        index,
        {m: setting.number_of(m) for m in moments},
        theta,
        scale * mean,
        state,
        Relation(theta, "=", scale * Mean(term)),
        unique,
        _root(setting, term, theta, scale) if unique.holds else None,
    )


def _of_one_class(
    setting: Setting, equations: Mapping[sp.Symbol, sp.Expr], domain: Domain
) -> dict[sp.Symbol, sp.Expr]:
    """The one equilibrium of a class, for a given value of the mean."""
    order, totals = list(equations), conserved(setting)
    sizes = (sp.Add(*members) - total for members, total in totals)
    writer = Writer(setting, [*equations.values(), *sizes], first=order, with_r0=False)
    solutions = System(writer.field, len(order), domain).solutions(writer.fractions)
    occupied = Supports(equations, domain).each()
    supports = [s for s in occupied if all(set(s) & set(members) for members, _ in totals)]
    only = solutions[0] if len(solutions) == 1 and supports == [tuple(order)] else None
    if only is None or only.free or only.equations:
        raise ModelError(
            "unsupported",
            "The equations of one class do not give it a single equilibrium for each value of "
            "the mean.",
        )
    return {x: writer.write(only.values[i]) for i, x in enumerate(order)}


def _named(setting: Setting, mean: sp.Expr) -> tuple[sp.Symbol, sp.Expr]:
    """The starred name of the user's own multiple of the mean, and that multiple."""
    for name in setting.model.spec.let:
        scale = with_plain_means(setting.model.expand(name), setting.ode) / mean
        if not scale.has(*setting.ode.compartments) and setting.admitted.evident(scale) == PLUS:
            return starred(name), scale
    return starred(setting.definitions.fresh("Theta")), sp.S.One


def _one_root(
    setting: Setting,
    state: Mapping[sp.Symbol, sp.Expr],
    term: sp.Expr,
    theta: sp.Symbol,
    scale: sp.Expr,
    domain: Domain,
) -> Decision:
    ratio = cancel(term / theta, setting.definitions)
    field = Field([ratio], first=[theta])
    top, bottom = (
        poly.coefficients(p, 0) for p in (field.fractions[0].top, field.fractions[0].bottom)
    )
    if len(top) >= len(bottom) or bottom[0].is_zero() or any(a.has(theta) for a in field.atoms[1:]):
        return undecided(
            "It remains to show that the right side of the self-consistency equation grows more "
            "slowly than the left."
        )
    start = scale * mean_of(substitute(ratio, {theta: sp.S.Zero}), {split_of(setting).index})
    needs = [
        *(Relation(f, ">") for f in state.values()),
        Relation(field.expanded(field.fractions[0].bottom), "!="),
        Relation(field.expanded(bottom[-1]), "!="),
        Relation(derivative(ratio, theta), "<"),
        Relation(start, "=", R0),
    ]
    found = all_of(prove(r, domain.assuming(*reproduction_of(setting).requires)) for r in needs)
    step = Text(
        "Divided by {}, the right side falls strictly from {} to 0, class by class. So the "
        "equation has "
        "one positive root if {} and none otherwise, and every class is positive there.",
        theta,
        R0,
        Relation(R0, ">", sp.S.One),
    )
    return holds("monotone self-consistency equation", step) if found.holds else found


def _root(setting: Setting, term: sp.Expr, theta: sp.Symbol, scale: sp.Expr) -> float | None:
    import numpy as np

    declared, factor = setting.model.spec.classes, setting.number_of(scale)
    weights = declared.weights if declared else None
    if not weights or factor is None or not (r0_value(setting) or 0) > 1:
        return None
    try:
        program = Program(
            [term],
            [theta, split_of(setting).index],
            setting.admitted.at(setting.values).definitions,
        )
    except NoValue:
        return None
    degrees, shares = np.array(list(weights), float), np.array([float(p) for p in weights.values()])
    low, high = -60.0, 60.0
    for _ in range(80):
        middle = (low + high) / 2
        image = factor * float(np.sum(shares * program([np.exp(middle), degrees])[0]))
        low, high = (middle, high) if image > np.exp(middle) else (low, middle)
    return float(np.exp(low))

"""A rigorous enclosure of a solution of the ordinary equations, which proves a simulated value.

It is Taylor's method in ball arithmetic. Each step first finds a box that the solution cannot
leave, by Picard's test, and bounds the remainder on that box. Radii grow exponentially with time,
so the method suits the modest horizons of published tables and gives up on long or stiff ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import flint
import sympy as sp
from flint import arb, arb_series, fmpq

from symdyn.algebra import exact
from symdyn.algebra.budget import spend, within_budget
from symdyn.algebra.evaluate import RING, Arithmetic, NoValue, Program
from symdyn.algebra.exact import Number
from symdyn.algebra.operators import TIME
from symdyn.analysis.setting.systems import instantiate
from symdyn.model.model import Model

_WORK = 40_000_000
#: The order of the method, and the relative error allowed in one step.
_ATTEMPTS = ((12, 1e-14), (28, 1e-32))
_WIDEST = 1e-9

_SERIES: Arithmetic = {
    **RING,
    "number": lambda fraction, _: arb_series([arb(fmpq(*fraction))]),
    "whole_power": lambda n, a: a[0] ** n if n > 0 else 1 / a[0] ** -n,
    "power": lambda _, a: (a[1] * a[0].log()).exp(),
    "exp": lambda _, a: a[0].exp(),
    "log": lambda _, a: a[0].log(),
    "sin": lambda _, a: a[0].sin(),
    "cos": lambda _, a: a[0].cos(),
}


def enclosed(model: Model, expr: sp.Expr, until: sp.Expr, scenario: str | None = None) -> Number:
    """A narrow ball that holds ``expr`` at time ``until``, or None if none was found.

    ``model`` is without the scenario, which takes effect at its own time.
    """
    model = instantiate(model)
    changed = model.with_values(scenario=scenario)
    switch = model.spec.scenarios[scenario].start if scenario else None
    if switch and dict(changed.spec.initial) != dict(model.spec.initial):
        return None
    spans = [(model, min(switch, until)), (changed, until)] if switch else [(changed, until)]
    if not all(end.is_Rational and end >= 0 for _, end in spans) or model.spec.classes:
        return None
    for order, error in _ATTEMPTS:
        try:
            with exact.precise():
                found = within_budget(partial(_value, spans, expr, order, error), _WORK)
        except (NoValue, KeyError, ValueError, ZeroDivisionError):
            return None  # a missing value, a delay, a corner such as min, or a division by zero
        if found is not None and found.rad() <= _WIDEST * abs(found.mid()):
            return found
    return None


def _value(spans: Sequence[tuple[Model, sp.Expr]], expr: sp.Expr, order: int, error: float) -> Any:
    first = spans[0][0]
    start = exact.values_of((first.spec.initial[x] for x in first.compartments), first.values)
    if start is None:
        return None
    state, now = [*map(arb, start), arb(0)], fmpq(0)
    for model, end in spans:
        inputs = [*model.compartments, TIME]
        rates = Program([*model.equations.values(), sp.S.One], inputs, model.values)
        step = exact.rational(end) - now
        while (left := exact.rational(end) - now) > 0:
            step = min(2 * step, left)
            while (after := _advanced(rates, state, step, order, error)) is None:
                step /= 2
            state, now = after, now + step
    reached = next(model for model, end in spans if end == spans[-1][1])
    found = exact.run_exactly(Program([reached.expand(expr)], inputs, reached.values), state)
    return None if found is None else arb(found[0])


def _taylor(rates: Program, state: Sequence[Any], order: int) -> list[list[Any]]:
    """The coefficients of the solution through ``state``, up to ``order``."""
    spend(len(rates.steps) * order * (40 + 2 * order))
    cap, known = flint.ctx.cap, [[x] for x in state]
    try:
        for n in range(1, order + 1):
            flint.ctx.cap = n
            slopes = rates.run([arb_series(c, prec=n) for c in known], _SERIES)
            if any(slope.prec < n for slope in slopes):  # FLINT has cancelled a 0/0
                raise ZeroDivisionError
            known = [[*c, slope[n - 1] / n] for c, slope in zip(known, slopes, strict=True)]
    finally:
        flint.ctx.cap = cap
    return known


def _advanced(
    rates: Program, state: Sequence[Any], step: Number, order: int, error: float
) -> list[Any] | None:
    """The state one step on; None if the step is too long."""
    box = _box(rates, state, arb(0).union(arb(step)))
    if box is None:
        return None
    remainders = [c[order] * step**order for c in _taylor(rates, box, order)]
    scale = max(abs(x).upper() for x in state[:-1])
    if not all(r.rad() <= error * scale for r in remainders):
        return None
    series = _taylor(rates, state, order - 1)
    return [flint.arb_poly(c)(arb(step)) + r for c, r in zip(series, remainders, strict=True)]


def _box(rates: Program, state: Sequence[Any], during: Any) -> list[Any] | None:
    """A box that holds state + during*f(box), and so the solution throughout the step."""
    box = list(state)
    for _ in range(len(state) + 4):
        try:
            slopes = _taylor(rates, box, 1)
        except (ValueError, ZeroDivisionError):
            return None
        image = [x + during * c[1] for x, c in zip(state, slopes, strict=True)]
        if not all(x.is_finite() for x in image):
            return None
        if all(outer.contains(inner) for outer, inner in zip(box, image, strict=True)):
            return image
        box = [arb(x.mid(), x.rad() * 1.2) for x in image]
    return None

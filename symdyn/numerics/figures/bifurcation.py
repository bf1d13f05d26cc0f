"""The bifurcation diagram: the infected at equilibrium against R0."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from symdyn.algebra.operators import R0
from symdyn.algebra.text import Text
from symdyn.analysis.setting.setting import Setting
from symdyn.errors import ModelError
from symdyn.model.model import Model
from symdyn.numerics.figures.axes import axis, curve, floats, runs
from symdyn.numerics.figures.branches import Branch, Continuation
from symdyn.numerics.figures.captions import reduced, resting_system
from symdyn.numerics.figures.elasticities import NumericalElasticities
from symdyn.numerics.figures.equilibria import Equilibrium
from symdyn.numerics.figures.plots import BLACK, GREY, Curve, Figure, Panel
from symdyn.numerics.solvers.stepping import Array

_MOST_SCENARIOS = 8
_WAYS = ("forward", "backward")


def bifurcation(paths: Continuation, main: Branch, equilibria: Sequence[Equilibrium]) -> Figure:
    """``main`` leaves the disease-free state; further branches pass through the ``equilibria``."""
    model, branches = paths.at_values.setting.model, [main]
    for state in (e.state for e in equilibria[1:]):
        met = (s for branch in branches for s in branch.near(paths.steady.value))
        if not any(np.allclose(s, state, 0.05, 1e-6 * state.max()) for s in met):
            with suppress(ModelError):
                branches.append(paths.through(state))
    other = _telling_scenario(model, main)
    panels = [_panel(paths, branches, Text("given values") if other else None)]
    direction, varied = Text(_WAYS[main.is_backward]), [paths.parameter]
    if other:
        name, second = other
        branch = second.from_threshold()
        panels.append(_panel(second, [branch], Text("scenario {}", name)))
        way = f"{_WAYS[branch.is_backward]} " * (branch.is_backward != main.is_backward)
        direction = Text(f"{{}} at the given values and {way}in the scenario {{}}", direction, name)
        varied = list(dict.fromkeys([*varied, second.parameter]))
    scope = f" Stability is that of the {resting_system(model)}." * (not model.is_ordinary)
    caption = Text(
        f"Equilibria as {' or '.join(['{}'] * len(varied))} varies, by numerical continuation. "
        f"The bifurcation at {{}} = 1 is {{}}.{scope}{reduced(model)}",
        *varied,
        R0,
        direction,
    )
    return Figure("bifurcation", caption, tuple(panels), len(panels), 0.75 if other else 0.6)


def _telling_scenario(model: Model, main: Branch) -> tuple[str, Continuation] | None:
    """One that branches the other way, or backward with its own R0 below 1."""
    names = [name for name, scenario in model.spec.scenarios.items() if not scenario.start]
    for name in names[:_MOST_SCENARIOS]:
        with suppress(ModelError):
            paths = Continuation(NumericalElasticities(Setting(model.with_values(scenario=name))))
            backward = paths.from_threshold(steps=0).is_backward
            if backward != main.is_backward or (backward and paths.at_values.r0 < 1):
                return name, paths
    return None


def _panel(paths: Continuation, branches: list[Branch], title: Text | None) -> Panel:
    steady, here = paths.steady, paths.at_values.r0
    far = max(1.5, min(1.15 * here, 3)) if branches[0].is_backward else max(2, 1.15 * here)
    far = max(1.1, min(far, max(branch.r0.max() for branch in branches)))
    below = [p for p in paths.critical * np.array([0.9, 1.1]) if paths.r0([p]) < 1]
    calm = all(steady.is_stable(steady.disease_free(p), p) for p in below)
    marks = _styled(np.array([0, 1, far]), np.zeros(3), np.array([calm, False]), 0)
    for branch in branches:
        for part in runs(np.minimum(branch.r0[:-1], branch.r0[1:]) < far):
            span = slice(part.start, part.stop + 1)
            x, y = _cut(branch.r0[span], branch.states[span] @ steady.load, far)
            ends = zip(branch.states[span][1:], branch.values[span][1:], strict=True)
            marks += _styled(x, y, np.array([steady.is_stable(*end) for end in ends]), 1)
    infected = steady.setting.model.infected
    total = "infected" if infected[4:] else Text(" + ".join(["{}"] * len(infected)), *infected)
    label = Text("mean " * (steady.cells.weights is not None) + "{} at equilibrium", total)
    up = axis(label, [y for mark in marks for y in mark.y], zero=True)
    keys = [
        Curve((0.0,), (0.0,), Text(word), BLACK, style)
        for word, style in (("stable", "solid"), ("unstable", "dashed"))
    ]
    if here <= far:
        label = Text("given {}", R0)
        keys.append(Curve(floats([here] * 2), (up.low, up.high), label, GREY, "dotted", 0.8))
    return Panel(axis(R0, [0, far], margin=0), up, (*keys, *marks), title)


def _cut(x: Array, y: Array, far: float) -> tuple[Array, Array]:
    """The curve with any end that lies past x = far drawn back to there."""
    y = y.copy()
    for end, inner in ((0, 1), (-1, -2)):
        if x[end] > far:
            y[end] = np.interp(far, x[[inner, end]], y[[inner, end]])
    return np.minimum(x, far), y


def _styled(x: Array, y: Array, stable: Array, colour: int) -> list[Curve]:
    """``stable`` tells of each segment."""
    return [
        curve(x[span], y[span], colour=colour, style=style, width=1.5)
        for style, mask in (("solid", stable), ("dashed", np.logical_not(stable)))
        for span in (slice(part.start, part.stop + 1) for part in runs(mask))
    ]

"""The phase portrait: several solutions in the plane of two compartments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from symdyn.algebra.text import Text
from symdyn.analysis.setting.setting import Setting
from symdyn.errors import ModelError
from symdyn.numerics.figures.axes import axis, curve, floats
from symdyn.numerics.figures.captions import system_name
from symdyn.numerics.figures.equilibria import Equilibrium
from symdyn.numerics.figures.plots import BLACK, Axis, Curve, Figure, Panel, Points
from symdyn.numerics.solvers.cells import cells_of
from symdyn.numerics.solvers.problem import WORK, Problem
from symdyn.numerics.solvers.schedule import Schedule
from symdyn.numerics.solvers.stepping import Array

#: Further starts, as shares of the largest values that the two compartments are seen to take.
_STARTS = ((0.1, 0.1), (0.15, 0.6), (0.45, 0.5), (0.75, 0.2), (0.6, 0.02), (0.3, 0.02))


def phase_portrait(setting: Setting, equilibria: Sequence[Equilibrium], until: float) -> Figure:
    model, skeleton = setting.model, setting.skeleton
    free = len(skeleton.active) - sum(set(m) <= set(skeleton.active) for m in skeleton.closed)
    if model.spec.classes or free < 2:
        why = "Every class has its own state" if model.spec.classes else "The state moves on a line"
        raise ModelError("no-plane", f"{why}, so no plane shows it.")
    pair = _plane(setting, equilibria)
    resting = np.array(
        [[e.state[skeleton.active.index(x)] for x in pair] for e in equilibria]
    ).reshape(-1, 2)
    paths = list(_paths(setting, pair, resting, until))
    every = np.vstack([*paths, resting])
    across, up = (axis(x, every[:, i], zero=True) for i, x in enumerate(pair))
    marks: list[Any] = [_arrowed(path, across, up, colour=5, width=0.8) for path in paths[1:]]
    marks.append(_arrowed(paths[0], across, up, label="from the initial state", colour=0))
    for e, point in zip(equilibria, resting, strict=True):
        label = Text(f"{'stable' if e.stable else 'unstable'} equilibrium")
        marks.append(
            Points(
                floats(point[:1]), floats(point[1:]), label, BLACK, "dot" if e.stable else "circle"
            )
        )
    subject = f"Solutions of the {system_name(model, model.systems[0])}"
    view = "projected on the plane of" if free > 2 else "in the plane of"
    caption = Text(f"{subject} from several starts, {view} {{}} and {{}}.", *pair)
    return Figure("phase-portrait", caption, (Panel(across, up, tuple(marks)),), aspect=0.68)


def _plane(setting: Setting, equilibria: Sequence[Equilibrium]) -> list[sp.Symbol]:
    """A susceptible compartment and an infectious one, by preference one that persists."""
    active = setting.skeleton.active
    infectious = set().union(*(flow.rate.free_symbols for flow in setting.ode.flows if flow.new))
    lasting = {
        x
        for e in equilibria
        if e.stable
        for x, n in zip(active, e.state, strict=True)
        if n > 1e-9 * e.state.max()
    }
    infected = sorted(setting.model.infected, key=lambda x: (x not in infectious, x not in lasting))
    return list(dict.fromkeys([*setting.skeleton.susceptible[:1], *infected, *active]))[:2]


def _paths(
    setting: Setting, pair: list[sp.Symbol], resting: Array, until: float
) -> Iterator[Array]:
    model, schedule = setting.model, Schedule(setting.model, None)
    problem = Problem(model, model.systems[0], cells_of(model, model.systems[0])[0])
    problem.require(schedule.names)
    stage, columns = schedule()[0], [model.compartments.index(x) for x in pair]
    times: Any = until * np.linspace(0, 1, 2000) ** 2
    if problem.is_map:
        step = problem.time_step(stage.constants)
        times = step * np.arange(min(500, int(until / step)) + 1)
    first = problem.solve([stage], times, WORK // 10)
    yield first[:, columns]
    reach = np.vstack([first[:, columns], resting]).max(axis=0)
    for shares in _STARTS:
        start = dict(zip(model.compartments, first[0], strict=True))
        start |= {x: start[x] * shares[1] for x in model.infected if not setting.skeleton.closed}
        if _moved(setting, start, dict(zip(pair, shares * reach, strict=True))):
            jumps = {x: sp.Float(value) for x, value in start.items()}
            with suppress(ModelError):
                path = problem.solve([replace(stage, jumps=jumps)], times, WORK // 10)
                if path.min() > -1e-9 * reach.max() and (path[:, columns] < 8 * reach).all():
                    yield path[:, columns]


def _moved(
    setting: Setting, state: dict[sp.Symbol, float], changes: dict[sp.Symbol, float]
) -> bool:
    """Make the changes, at the cost of the others where a total is conserved, if that can be."""
    for members in setting.skeleton.closed:
        others = [x for x in members if x not in changes]
        left = sum(state[x] - changes.get(x, 0) for x in members)
        if len(others) == len(members):
            continue
        if left < 0 or not others:
            return False
        taker = next((x for x in reversed(others) if x not in setting.model.infected), others[-1])
        state.update({**dict.fromkeys(others, 0.0), taker: left})
    state.update(changes)
    return True


def _arrowed(path: Array, across: Axis, up: Axis, **looks: Any) -> Curve:
    """The path, with an arrowhead a third of the way along."""
    line = curve(*path.T, **looks)
    steps = np.hypot(
        np.diff(line.x) / (across.high - across.low), np.diff(line.y) / (up.high - up.low)
    )
    if steps.sum() < 0.05:
        return line
    i = int(np.cumsum(steps).searchsorted(steps.sum() / 3))
    share = (steps.sum() / 3 - steps[:i].sum()) / steps[i]
    ends = [max(0.0, share - 0.01), min(1.0, share + 0.01)]
    x, y = (
        (*z[: i + 1], *(z[i] + e * (z[i + 1] - z[i]) for e in ends), *z[i + 1 :])
        for z in (line.x, line.y)
    )
    return replace(line, x=x, y=y, arrow=i + 1)

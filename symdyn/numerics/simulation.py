"""``simulate``: the solution of any kind of model, under its own values or a scenario."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symdyn.errors import ModelError, Notice
from symdyn.model.model import Model
from symdyn.numerics.solvers.cells import Cells, cells_of
from symdyn.numerics.solvers.problem import Problem, whole_steps
from symdyn.numerics.solvers.schedule import Schedule, Stage
from symdyn.numerics.solvers.stepping import Array
from symdyn.numerics.values import symbol_named
from symdyn.read.spelling import listed

_MOST_ROWS = 1_000_000


@dataclass(frozen=True, eq=False)
class Simulation:
    """A solution. ``states`` has each compartment at the ``times``; ``simulation["I"]`` is one.

    With diffusion or degree classes these are means, over space or with the weights p(k). The
    whole is then in ``fields``, with a column for each cell, whose position or degree is in
    ``coordinates``. ``shape`` is that of the grid and ``size`` its side lengths.
    """

    times: Array
    states: Mapping[sp.Symbol, Array]
    fields: Mapping[sp.Symbol, Array]
    coordinates: Mapping[sp.Symbol, Array]
    shape: tuple[int, ...]
    size: tuple[float, ...]
    system: str
    method: str
    notices: tuple[Notice, ...]

    def __getitem__(self, name: str | sp.Symbol) -> Array:
        return self.states[symbol_named(name, self.states, "compartment")]

    @property
    def final(self) -> dict[sp.Symbol, float]:
        return {x: float(series[-1]) for x, series in self.states.items()}

    def __repr__(self) -> str:
        state = ", ".join(f"{x} = {value:.6g}" for x, value in self.final.items())
        return f"<Simulation ({self.system}) at t = {self.times[-1]:g}: {state}>"


def simulate(
    model: Model,
    until: Any = None,
    *,
    scenario: str | None = None,
    system: str | None = None,
    times: Sequence[float] | Array | None = None,
    size: Sequence[float] | None = None,
    points: int | None = None,
) -> Simulation:
    """Solve the model from its ``initial`` state at t = 0.

    The result is given at evenly spaced times that end at ``until``, or else at ``times``.
    ``system`` is one of ``model.systems``, by default the last. ``size`` and ``points`` set the
    domain and grid of a model with diffusion. What is left out comes from the file's
    ``simulation``. Raises ``ModelError`` where a value is missing or the solution cannot be had.
    """
    schedule = Schedule(model, scenario)
    model, stages, system = schedule.model, schedule(), system_of(model, system)
    cells, notices = cells_of(model, system, size, points)
    problem = Problem(model, system, cells)
    problem.require(schedule.names)
    cells = Cells() if system == "ode" and cells.shape else cells
    even = bool(cells.shape) and not problem.cells.shape
    if times is None:
        step = problem.time_step(stages[0].constants) if problem.is_map else None
        grid = _even_times(end_time(model, until), step, stages, cells)
    else:
        grid = checked_times(times)
    solved = problem.solve(stages, grid)
    notices += _starting_notices(model) + _cleaned(problem, stages[0], solved, grid)
    means = problem.cells.mean(solved)
    if even:
        solved = np.broadcast_to(solved[..., None], (*solved.shape, math.prod(cells.shape)))
    return Simulation(
        times=grid,
        states=dict(zip(model.compartments, means.T, strict=True)),
        fields={x: solved[:, i] for i, x in enumerate(model.compartments) if cells.coordinates},
        coordinates=cells.coordinates,
        shape=cells.shape,
        size=cells.size,
        system=system,
        method=_method(problem, even),
        notices=tuple(notices),
    )


def simulated(
    model: Model, expr: sp.Expr, at: Any, scenario: str | None = None, system: str | None = None
) -> float:
    """The value at time ``at`` of a formula in the compartments; over cells, its mean."""
    schedule, system = Schedule(model, scenario), system_of(model, system)
    problem = Problem(schedule.model, system, cells_of(schedule.model, system)[0], [expr])
    problem.require(schedule.names)
    mean = float(problem.cells.mean(problem.solve(schedule(), checked_times([at])))[0, -1])
    if not math.isfinite(mean):
        raise ModelError("undefined-rate", f"The formula is undefined at t = {float(at):g}.")
    return mean


def system_of(model: Model, system: str | None) -> str:
    if system is not None and system not in model.systems:
        message = f"The model has no system '{system}'. It has {listed(model.systems)}."
        raise ModelError("unknown-system", message)
    return system or model.systems[-1]


def end_time(model: Model, until: Any) -> float:
    until = model.spec.simulation.until if until is None else until
    if until is None:
        raise ModelError(
            "missing-values",
            "No end time is given. Use --until T, or add 'simulation: {until: T}' to the file.",
        )
    return float(checked_times([until])[0])


def checked_times(times: Any) -> Array:
    try:
        grid = np.array([float(t) for t in times])
    except (TypeError, ValueError, OverflowError):
        grid = np.array([np.nan])
    if not (len(grid) and grid[0] >= 0 and grid[-1] < 1e100 and (np.diff(grid) > 0).all()):
        message = "A time must be a finite number, 0 or more, and later than the one before it."
        raise ModelError("bad-time", message)
    return grid


def spaced_times(until: float, every: float) -> Array:
    """The multiples of ``every`` before ``until``, and ``until``."""
    if not every > 0 or until / every > _MOST_ROWS:
        message = f"The time between rows must be positive, and give {_MOST_ROWS:,} rows at most."
        raise ModelError("bad-time", message)
    count = math.ceil(until / every * (1 - 1e-10))
    return np.array([*(float(f"{n * every:.13g}") for n in range(count)), until])


def _even_times(until: float, step: float | None, stages: list[Stage], cells: Cells) -> Array:
    if until == 0:
        return np.zeros(1)
    count = 0 if cells.weights is None else len(cells.weights)
    if step is not None:
        if until / step > _MOST_ROWS:
            return np.array([until])  # The solver says what is too far.
        whole_steps(np.array([until]), step)
        return spaced_times(until, step)
    least = until / (1000 if count <= 500 else 100)
    unit = 10.0 ** math.floor(math.log10(least))
    every = next(m * unit for m in (1, 2, 5, 10) if m * unit >= least * (1 - 1e-10))
    return np.union1d(spaced_times(until, every), [s.start for s in stages if s.start < until])


def _starting_notices(model: Model) -> list[Notice]:
    if omitted := [x for x in model.compartments if x not in model.spec.initial]:
        message = f"No initial value is given for {listed(omitted)}, so 0 is used."
        return [Notice("initial-zero", message, model.spec.places.get("initial"))]
    return []


def _cleaned(problem: Problem, first: Stage, solved: Array, times: Array) -> list[Notice]:
    """Set to 0 what is negative by rounding alone, and report what is truly so."""
    notices, tolerance, size = [], problem.tolerance, problem.initial(first).max()
    for x, series in zip(problem.model.compartments, solved.swapaxes(0, 1), strict=True):
        noise = tolerance * max(100 * np.abs(series).max(), size)
        series[(series <= 0) & (series >= -noise)] = 0.0
        if len(below := np.nonzero(series < 0)[0]):
            message = (
                f"{x} is negative from t = {times[below[0]]:g}, so the solution has no meaning "
                f"there. Some loss of {x} is larger than what {x} holds."
            )
            notices.append(Notice("negative-state", message))
    return notices


def _method(problem: Problem, even: bool) -> str:
    if problem.is_map:
        newton = "Newton's method on the non-negative branch of the implicit map"
        return newton if problem.implicit else "iteration of the map"
    cells = problem.cells
    parts = [
        f"{'LSODA' if cells.weights is None else 'BDF'}, relative tolerance {problem.tolerance:g}"
    ]
    if problem.has_delay:
        parts.append("constant history before t = 0")
    if even:
        parts.append("the initial state is the same everywhere, and the solution stays so")
    elif cells.shape:
        parts.append(f"finite volumes on {' by '.join(map(str, cells.shape))} cells")
    elif cells.weights is not None:
        parts.append(f"{len(cells.weights)} degree classes")
    return "; ".join(parts)

"""An end time for figures, where the file gives none."""

from __future__ import annotations

import math

import numpy as np

from symdyn.errors import ModelError
from symdyn.model.model import Model
from symdyn.numerics.solvers.cells import cells_of
from symdyn.numerics.solvers.problem import WORK, Problem
from symdyn.numerics.solvers.schedule import Schedule

_WAVES = 6


def horizon(model: Model) -> float:
    """A round time by which the infected have settled, or have been through several waves."""
    system = "discrete" if "discrete" in model.systems else "delay" if model.has_delay else "ode"
    schedule = Schedule(model, None)
    problem = Problem(model, system, cells_of(model, system)[0])
    problem.require(schedule.names)
    stages = schedule()
    step = problem.time_step(stages[0].constants) if problem.is_map else None
    rows = [model.compartments.index(x) for x in model.infected or model.compartments]
    end = None
    for count in 10 * 5 ** np.arange(8):
        times = np.linspace(0, count, 501) if step is None else step * np.arange(count + 1.0)
        try:
            paths = problem.cells.mean(problem.solve(stages, times, WORK // 20))[:, rows]
        except ModelError:
            if end is None:
                raise
            break
        moving = (np.abs(paths - paths[-1]) > 0.02 * np.ptp(paths, axis=0) + 1e-8 * paths[-1]).any(
            axis=1
        )
        end = (
            1.2 * times[min(np.flatnonzero(moving)[-1] + 1, len(times) - 1)]
            if moving.any()
            else times[-1]
        )
        total = paths.sum(axis=1)
        peaks = np.flatnonzero(
            (total[1:-1] > total[:-2]) & (total[1:-1] >= total[2:]) & moving[1:-1]
        )
        if len(peaks) > _WAVES:
            end = times[peaks[_WAVES]]
        if end < 0.6 * times[-1] or len(peaks) > _WAVES or not moving.any():
            break
    assert end is not None
    end = max([end, *(2 * float(s.start or 0) for s in model.spec.scenarios.values())])
    unit = 10.0 ** math.floor(math.log10(end))
    end = next(m * unit for m in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if m * unit >= end * (1 - 1e-12))
    return end if step is None else step * max(10, math.ceil(end / step))

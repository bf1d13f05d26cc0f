"""``fit``: bounded least squares against a time series, and what the data can and cannot fix."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symdyn.algebra.text import Text
from symdyn.errors import ModelError, Notice
from symdyn.model.model import Model
from symdyn.numerics.estimation.observations import Data, Observations, observations
from symdyn.numerics.estimation.search import Search
from symdyn.numerics.estimation.uncertainty import Estimate, assess
from symdyn.numerics.reproduction import r0_value
from symdyn.numerics.simulation import system_of
from symdyn.numerics.solvers.cells import cells_of
from symdyn.numerics.solvers.problem import WORK, Problem
from symdyn.numerics.solvers.schedule import Schedule
from symdyn.numerics.solvers.stepping import Array, quietly
from symdyn.numerics.values import bounds_of, symbol_named
from symdyn.read.entries import split_names
from symdyn.read.spelling import listed

_MOST_STARTS = 1000


@dataclass(frozen=True, eq=False)
class Series:
    """One observed formula: its data (the last ``held_out`` only test) and the fitted solution."""

    formula: sp.Expr
    times: Array
    observed: Array
    fitted: Array
    held_out: int
    curve_times: Array
    curve: Array


@dataclass(frozen=True, eq=False)
class Fit:
    """The errors are sums of squares: at the optimum, at the file's values, and of held-out points.

    ``model`` has the fitted values, and ``r0`` is its R0. ``remarks`` say what to distrust.
    """

    estimates: tuple[Estimate, ...]
    error: float
    start_error: float | None
    held_out_error: float | None
    r0: float | None
    series: tuple[Series, ...]
    remarks: tuple[Text, ...]
    model: Model
    system: str
    notices: tuple[Notice, ...]

    @property
    def values(self) -> dict[sp.Symbol, float]:
        return {estimate.parameter: estimate.value for estimate in self.estimates}

    @property
    def identifiable(self) -> bool:
        return all(estimate.identifiable for estimate in self.estimates)

    def __repr__(self) -> str:
        values = ", ".join(f"{p} = {value:.6g}" for p, value in self.values.items())
        warning = "" if self.identifiable else "; not identifiable"
        return f"<Fit: {values}; squared error {self.error:.6g}{warning}>"


def fit(
    model: Model,
    data: Data | None = None,
    parameters: str | Sequence[str | sp.Symbol] | None = None,
    *,
    hold_out: int | None = None,
    observe: Mapping[str, str] | None = None,
    origin: str | float | None = None,
    decimal: str | None = None,
    relative: bool = False,
    starts: int = 6,
    seed: int = 0,
    scenario: str | None = None,
    system: str | None = None,
) -> Fit:
    """Fit ``parameters``, each within its ``vary`` or else its ``range``, to ``data``.

    ``data`` is a CSV file or a mapping of columns: times, and series named after compartments or
    ``let`` names. ``observe`` maps other columns to formulas. ``origin`` is the time or date of
    t = 0, and ``decimal`` the file's decimal mark. The last ``hold_out`` times only test the fit.
    ``relative`` divides each series by its root mean square. What is left out comes from the
    file's ``fit``.
    """
    chosen = _parameters(model, parameters)
    seen = observations(model, data, observe, origin, decimal)
    if hold_out is None:
        hold_out = model.spec.fit.hold_out if model.spec.fit and data is None else 0
    if not 1 <= starts <= _MOST_STARTS or seed < 0:
        message = f"Use from 1 to {_MOST_STARTS:,} starts, and a seed of 0 or more."
        raise ModelError("bad-value", message)
    misfit = _Misfit(model, chosen, seen, hold_out, relative, scenario, system_of(model, system))
    model = misfit.schedule.model
    first = np.array([float(model.values.get(p, np.nan)) for p in chosen])
    low, high = np.array([bounds_of(model, p) for p in chosen]).T
    with quietly():
        search = Search(misfit, first, low, high, misfit.problem.tolerance)
        optimum = search.run(starts, seed)
        if optimum is None:
            misfit.predict(search.first, misfit.times)
            raise ModelError("undefined-rate", "An observed formula is undefined at every start.")
        start_error = float(np.sum(misfit(first) ** 2)) if np.isfinite(first).all() else np.nan
        estimates, remarks = assess(
            optimum, chosen, first, (low, high), misfit.size, misfit.problem.tolerance
        )
    series = misfit.series(optimum.point)
    tests = [
        ((s.fitted - s.observed)[len(s.times) - s.held_out :] / unit)
        for s, unit in zip(series, misfit.units, strict=True)
    ]
    fitted = model.with_values({e.parameter: e.value for e in estimates})
    return Fit(
        estimates=estimates,
        error=float(np.sum(optimum.residuals**2)),
        start_error=start_error if np.isfinite(start_error) else None,
        held_out_error=float(np.sum(np.concatenate(tests) ** 2)) if hold_out else None,
        r0=r0_value(fitted),
        series=series,
        remarks=remarks,
        model=fitted,
        system=misfit.problem.system,
        notices=seen.notices,
    )


def _parameters(model: Model, given: str | Sequence[str | sp.Symbol] | None) -> list[sp.Symbol]:
    names = split_names(given) if isinstance(given, str) else given
    names = names or (model.spec.fit.parameters if model.spec.fit else ())
    if not names:
        raise ModelError(
            "missing-values",
            f"Say which parameters to fit, with --parameters or under 'fit'. The model has "
            f"{listed(model.parameters)}.",
        )
    for name in (n for n in names if sp.Symbol(str(n)) in model.compartments):
        message = f"{name} is a compartment. To fit its initial value, write '{name}: {name}_0' "
        raise ModelError("unknown-name", f"{message}under 'initial' and fit {name}_0.")
    chosen = list(dict.fromkeys(symbol_named(n, model.parameters, "parameter") for n in names))
    classes = model.spec.classes
    for p in chosen:
        if classes and classes.law is not None and classes.law.has(p):
            raise ModelError("unsupported", f"{p} shapes the degrees, and cannot be fitted.")
        if not np.less(*bounds_of(model, p)):
            raise ModelError("bad-value", f"{p} has no room to vary. Widen its 'vary'.")
    return chosen


class _Misfit:
    """The residuals as a function of the fitted parameters; nan where the solver fails."""

    def __init__(
        self,
        model: Model,
        chosen: list[sp.Symbol],
        seen: Observations,
        hold_out: int,
        relative: bool,
        scenario: str | None,
        system: str,
    ) -> None:
        self.schedule = Schedule(model, scenario, chosen)
        model = self.schedule.model
        self.problem = Problem(model, system, cells_of(model, system)[0], seen.formulas)
        self.problem.require(self.schedule.names)
        distinct = np.unique(seen.times)
        if not 0 <= hold_out < len(distinct):
            message = f"Of {len(distinct)} times, {hold_out} cannot be held out. Hold out fewer."
            raise ModelError("bad-value", message)
        self.times = distinct[: len(distinct) - hold_out]
        self._seen, self._used = seen, seen.times <= self.times[-1]
        self._data = seen.values[self._used]
        self._rows = self.times.searchsorted(seen.times[self._used])
        self._given = np.isfinite(self._data)
        sizes = np.sqrt(np.nansum(self._data**2, axis=0) / np.maximum(self._given.sum(axis=0), 1))
        self.units = np.where(relative & (sizes > 0), sizes, 1.0)
        self.size = float(np.linalg.norm((self._data / self.units)[self._given]))
        self._cached = lru_cache(maxsize=4)(self._residuals)

    def predict(self, point: Array, times: Array, *limits: Any) -> Array:
        solved = self.problem.solve(self.schedule(list(point)), times, *limits)
        return self.problem.cells.mean(solved)[:, len(self.problem.model.compartments) :]

    def __call__(self, point: Array, tolerance: float = 0) -> Array:
        return self._cached(tuple(point), tolerance).copy()

    def _residuals(self, point: tuple[float, ...], tolerance: float) -> Array:
        try:
            predicted = self.predict(np.array(point), self.times, WORK // 10, tolerance)[self._rows]
        except ModelError:
            predicted = np.nan * self._data
        residuals = ((predicted - self._data) / self.units)[self._given]
        return np.where(np.abs(residuals) < 1e100, residuals, np.nan)

    def series(self, point: Array) -> tuple[Series, ...]:
        seen = self._seen
        grid = np.linspace(0, seen.times[-1], 201)
        if self.problem.is_map:
            step = self.problem.time_step(self.schedule(list(point))[0].constants)
            grid = np.rint(grid / step) * step
        grid = np.union1d(grid, seen.times)
        curves = self.predict(point, grid)
        found = []
        for formula, values, curve in zip(seen.formulas, seen.values.T, curves.T, strict=True):
            given = np.isfinite(values)
            times, tests = seen.times[given], int(np.sum(given & ~self._used))
            fitted = curve[grid.searchsorted(times)]
            found.append(Series(formula, times, values[given], fitted, tests, grid, curve))
        return tuple(found)

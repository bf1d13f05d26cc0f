"""Which parameters move R0, by how much, and where they take it through 1."""

from __future__ import annotations

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from symdyn.analysis.setting.setting import Setting
from symdyn.errors import ModelError
from symdyn.numerics.reproduction import Threshold


class NumericalElasticities:
    """How each parameter moves R0 from the file's values, with the others held."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self.threshold = setting, Threshold(setting)
        self.r0 = float(self.threshold.function()([]))
        if not 0 < self.r0 < np.inf:
            raise ModelError("undefined-r0", "R0 is zero or undefined at these values.")
        values = setting.model.values
        self.values = {p: float(values[p]) for p in self.threshold.parameters if p in values}
        names, first = list(self.values), np.array(list(self.values.values()))
        nudges = 1e-5 * np.identity(len(names))
        table = first[:, None] * (1 + np.hstack([nudges, -nudges]))
        up, down = np.split(
            self.threshold.function(names)(list(table)) + np.zeros(2 * len(names)), 2
        )
        found = np.round((up - down) / (2e-5 * self.r0), 7)
        ranked = sorted(
            zip(names, found.tolist(), strict=True), key=lambda pair: -abs(np.nan_to_num(pair[1]))
        )
        #: The elasticities that are not zero, the largest in size first.
        self.elasticities = {p: value for p, value in ranked if abs(value) > 0}

    def span(self, p: sp.Symbol) -> tuple[float, float]:
        """The positive values that the parameter's ``range`` allows, within reason."""
        allowed, value = self.setting.model.spec.parameters[p].range, self.values[p]
        high = np.inf if allowed.high is None else float(allowed.high)
        return max(float(allowed.low or 0), 1e-8 * value), min(high, 1e8 * value)

    def critical(self, p: sp.Symbol) -> float | None:
        """The nearest value of ``p`` at which R0 crosses 1."""
        if self.values[p] <= 0:
            return None
        r0, grid = self.threshold.function([p]), np.geomspace(*self.span(p), 400)
        sides = np.sign(r0([grid]) - 1 + 0 * grid)
        crossings = np.flatnonzero((sides[:-1] * sides[1:] <= 0) & (sides[:-1] != sides[1:]))
        if not len(crossings):
            return None
        i = min(crossings, key=lambda i: abs(np.log(grid[i] / self.values[p])))
        return float(brentq(lambda x: r0([x]) - 1, grid[i], grid[i + 1], xtol=1e-300, disp=False))

    def controls(self) -> list[sp.Symbol]:
        """The parameters, with those that leave the disease-free state alone first."""
        demography = self.setting.definitions.closure(self.setting.disease_free.state.values())
        return sorted(self.elasticities, key=lambda p: p in demography)

    def transmission(self) -> tuple[sp.Symbol, float]:
        """A parameter that takes R0 through 1, and where: a transmission rate if there is one."""
        others = set().union(*(f.rate.free_symbols for f in self.setting.ode.flows if not f.new))
        order = sorted(self.controls(), key=lambda p: (p in others, self.elasticities[p] < 0))
        for p in order[:12]:
            if (value := self.critical(p)) is not None:
                return p, value
        raise ModelError("no-threshold", "No single parameter takes R0 through 1.")

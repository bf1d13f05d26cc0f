"""Branches of equilibria as a transmission rate varies, by continuation.

Steps are taken along the curve itself (pseudo-arclength), so it is followed round its folds.
A point is a state followed by the logarithm of the parameter over its critical value.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from symdyn.errors import ModelError
from symdyn.numerics.figures.elasticities import NumericalElasticities
from symdyn.numerics.figures.equilibria import Steady, balanced_solution
from symdyn.numerics.solvers.stepping import Array

_MOST_UNKNOWNS, _MOST_STEPS = 100, 400


@dataclass(frozen=True, eq=False)
class Branch:
    """``states`` along the branch, with the parameter's ``values`` and ``r0`` at each."""

    values: Array
    states: Array
    r0: Array

    @property
    def is_backward(self) -> bool:
        return bool(self.r0[1] < 1)

    def near(self, value: float) -> list[Array]:
        """States close to those at which the parameter has this value."""
        return [
            self.states[i] + share * (self.states[i + 1] - self.states[i])
            for i, share in enumerate((value - self.values[:-1]) / np.diff(self.values))
            if 0 <= share < 1
        ]


class Continuation:
    """Branches are followed until R0 passes 2, or the file's own R0 if that is larger."""

    def __init__(self, at_values: NumericalElasticities) -> None:
        self.at_values = at_values
        self.parameter, self.critical = at_values.transmission()
        self.steady = Steady(at_values.setting, self.parameter)
        self.r0 = at_values.threshold.function([self.parameter])
        self._start = self.steady.disease_free(self.critical)
        self._size = np.abs(self._start).max() or 1.0
        if len(self._start) > _MOST_UNKNOWNS:
            raise ModelError("limit", f"The model has more than {_MOST_UNKNOWNS} compartments.")

    def from_threshold(self, steps: int = _MOST_STEPS) -> Branch:
        """The branch that leaves the disease-free state at R0 = 1."""
        seed = self._start + 1e-6 * self._size * self._invading()
        first = self._corrected(np.append(seed, 0.0), np.append(self.steady.load, 0.0))
        if first is None or abs(first[-1]) > 0.5:
            raise ModelError(
                "no-branch", "No single branch of equilibria was found to leave R0 = 1."
            )
        return self._branch(self._followed([np.append(self._start, 0.0), first], steps))

    def through(self, state: Array) -> Branch:
        """The branch through an equilibrium at the file's values."""
        here = np.append(state, np.log(self.steady.value / self.critical))
        along, halves = np.identity(len(here))[-1], []
        for side in (-1e-3, 1e-3):
            second = self._corrected(here + side * along, along)
            halves.append([here] if second is None else self._followed([here, second], _MOST_STEPS))
        return self._branch(halves[0][:0:-1] + halves[1])

    def _branch(self, points: list[Array]) -> Branch:
        table = np.array(points)
        values = self.critical * np.exp(table[:, -1])
        levels = self.r0([values])
        kept = np.isfinite(levels)
        if kept.sum() < 2:
            raise ModelError("no-branch", "The equilibria with infection cannot be followed.")
        return Branch(values[kept], table[kept, :-1], levels[kept])

    def _invading(self) -> Array:
        """The mix of infected compartments that begins to grow at the threshold."""
        infected, mix = self.steady.load > 0, np.zeros_like(self._start)
        slopes = self.steady.linearised(self._start, self.critical)[1]
        roots, vectors = np.linalg.eig(slopes[np.ix_(infected, infected)])
        mix[infected] = np.abs(vectors[:, roots.real.argmax()])
        return mix / (self.steady.load @ mix)

    def _followed(self, points: list[Array], steps: int) -> list[Array]:
        load, stride = self.steady.load, 0.01
        far, (low, high) = max(2, 1.15 * self.at_values.r0), self.at_values.span(self.parameter)
        for _ in range(steps):
            # Length is measured as in the picture: by the infected, and by the parameter.
            view = np.zeros((2, len(load) + 1))
            view[0, :-1], view[1, -1] = load / (4 * max(load @ p[:-1] for p in points)), 1
            heading = points[-1] - points[-2]
            pace = view @ heading
            guess = points[-1] + heading * stride / np.linalg.norm(pace)
            point = self._corrected(guess, pace @ view)
            if point is None or np.linalg.norm(view @ (point - guess)) > 0.1 * stride:
                stride /= 3
                if stride < 1e-6:
                    break
                continue
            if not low <= (value := self.critical * np.exp(point[-1])) <= high:
                break
            points.append(point)
            stride = min(
                2 * stride,
                0.2 if abs(pace[1]) < 0.05 * abs(pace[0]) else 0.04 + 0.1 * (point[-1] < -2),
            )
            if not 5e-3 < self.r0([value]) < far or abs(point[-1]) > 12:
                break
        return points

    def _corrected(self, guess: Array, normal: Array) -> Array | None:
        """The non-negative equilibrium on the plane through ``guess``, by Newton's method."""
        steady, point = self.steady, guess
        kept = np.column_stack([steady.totals, np.zeros(len(steady.totals))])
        for _ in range(12):
            state, p = point[:-1], self.critical * np.exp(point[-1])
            rates, slopes = steady.linearised(state, p)
            drift = (steady.rates(state[None], p * (1 + 1e-6))[0] - rates) / 1e-6
            surplus = steady.totals @ (state - steady.disease_free(p)) if len(kept) else np.zeros(0)
            matrix = np.vstack([np.column_stack([slopes, drift]), kept, normal])
            residual = np.concatenate([rates, surplus, [normal @ (point - guess)]])
            if (change := balanced_solution(matrix, residual)) is None:
                return None
            point, size = point - change, np.abs(state).max()
            if (np.abs(change) <= np.append(1e-6 * np.abs(state) + 1e-12 * size, 1e-6)).all():
                scale = np.abs(slopes) @ (np.abs(state) + 1e-9 * size) + np.abs(drift)
                valid = (np.abs(rates) <= 1e-5 * scale).all() and state.min() > -1e-9 * size
                return point if valid and steady.load @ state > 0 else None
        return None

"""Equilibria in floating point, and their linearisation, as one parameter varies.

These serve the figures only; verdicts come from the exact analysis.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from scipy.linalg import null_space

from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.systems import increments
from symdyn.errors import ModelError
from symdyn.numerics.figures.captions import NODES
from symdyn.numerics.reproduction import Derived, values_of
from symdyn.numerics.solvers.cells import Cells, cells_of
from symdyn.numerics.solvers.formulas import Context, Formulas
from symdyn.numerics.solvers.history import History, Steps
from symdyn.numerics.solvers.maps import from_next
from symdyn.numerics.solvers.stepping import Array
from symdyn.numerics.values import concrete, require

_STEP = 1e-6
_LARGEST_MATRIX = 600


@dataclass(frozen=True, eq=False)
class Equilibrium:
    name: str
    state: Array
    stable: bool


class Steady:
    """The model's ODE on flat vectors of its compartments, counters left out.

    ``totals`` has a row for each sum that is conserved; eigenvalues are those of the directions
    that keep these. ``load`` weighs a state into its number of infected.
    """

    def __init__(self, setting: Setting, parameter: sp.Symbol | None = None) -> None:
        model, self.setting, self.states = setting.ode, setting, setting.skeleton.active
        self._values = values_of(setting, [parameter] if parameter else [])
        self._varied = parameter is not None
        self.value = float(setting.model.values[parameter]) if parameter else 0.0
        self.cells = _few(cells_of(model, "ode")[0]) if model.spec.classes else Cells()
        self._width = 1 if self.cells.weights is None else len(self.cells.weights)
        sides = [concrete(setting.model, model.equations[x]) for x in self.states]
        self._rates = Formulas(sides, self.states)
        self._free = Derived(setting, [setting.disease_free.state[x] for x in self.states])
        known = [*self._values.names, *self.states, *self.cells.coordinates]
        require(model, [*sides, *self._free.names], known)
        closed = [[x in members for x in self.states] for members in setting.skeleton.closed]
        members = np.array(closed, float).reshape(-1, len(self.states))
        self.totals = np.kron(members, np.identity(self._width))
        self._directions = null_space(self.totals) if closed else np.identity(self.totals.shape[1])
        shares = np.ones(1) if self.cells.weights is None else self.cells.weights
        self.load = np.kron([x in model.infected for x in self.states], shares)

    def constants(self, p: float | None = None) -> dict[sp.Symbol, Any]:
        numbers = [self.value if p is None else p] if self._varied else []
        return {**self.cells.coordinates, **self._values(numbers)}

    def disease_free(self, p: float | None = None) -> Array:
        return np.concatenate([x + np.zeros(self._width) for x in self._free(self.constants(p))])

    def rates(self, states: Array, p: float | None = None) -> Array:
        """The right-hand sides at each row of ``states``."""
        table = states.reshape(len(states), -1, self._width).swapaxes(0, 1)
        past = self._past(table[:, 0])
        rows = self._rates.bind(Context(self.constants(p), self.cells.weights, past))(0.0, table)
        return np.hstack([row + np.zeros_like(table[0]) for row in rows])

    def _past(self, state: Array) -> History | Steps:
        return Steps(state, 0) if self.setting.model.is_map else History(state)

    def _steps(self, state: Array) -> Array:
        size = np.abs(state).max() or 1.0
        return _STEP * np.where(np.abs(state) > 1e-12 * size, np.abs(state), 1e-3 * min(1, size))

    def linearised(self, state: Array, p: float | None = None) -> tuple[Array, Array]:
        """The rates and their Jacobian. Differences go upwards, to stay among positive states."""
        steps = np.diag(np.maximum(self._steps(state), 1e-9 * np.abs(state).max()))
        table = self.rates(state + np.vstack([0 * state, steps, 2 * steps]), p)
        here, near, far = np.split(table, [1, 1 + len(state)])
        return here[0], (4 * near - 3 * here - far).T / (2 * steps.diagonal())

    def eigenvalues(self, state: Array, p: float | None = None) -> Any:
        matrix = self._directions.T @ self.linearised(state, p)[1] @ self._directions
        if not np.isfinite(matrix).all():
            raise ModelError("not-smooth", "The rates have no derivative at an equilibrium.")
        return np.linalg.eigvals(matrix)

    def multipliers(self, state: Array, p: float | None = None) -> Any:
        """The eigenvalues of the map at a fixed point, with its memory as further unknowns."""
        model, basis = self.setting.model, self._directions
        assert model.spec.discrete is not None
        changes, step = increments(model), model.spec.discrete.step
        sides = [from_next(concrete(model, changes[x]), self.states, step) for x in self.states]
        formulas, rest = Formulas(sides, self.states), state.reshape(-1, self._width)
        require(model, sides, [*self.constants(p), *self.states])
        context = Context(self.constants(p), self.cells.weights, Steps(rest, 0))
        depth, size = round(max([1, *formulas.lags(context, rest)])), basis.shape[1]
        if depth * size > _LARGEST_MATRIX:
            raise ModelError("limit", "The map has too long a memory to draw its eigenvalues.")
        past = Steps(rest, depth)
        change = formulas.bind(Context(context.constants, context.weights, past))

        def increment(lag: int, shift: Array) -> Array:
            past.states[:] = rest
            past.states[depth - lag] += shift.reshape(rest.shape)
            return np.concatenate([row + 0 * rest[0] for row in change(depth, past.states[depth])])

        def slopes(lag: int) -> Array:
            h = _STEP * (np.abs(state).max() or 1.0)
            columns = [increment(lag, h * v) - increment(lag, -h * v) for v in basis.T]
            return basis.T @ np.array(columns).T / (2 * h)

        same, companion = np.identity(size), np.eye(depth * size, k=-size)
        memory = np.hstack([slopes(lag) + same * (lag == 1) for lag in range(1, depth + 1)])
        companion[:size] = np.linalg.solve(same - slopes(0), memory)
        return np.linalg.eigvals(companion)

    def is_stable(self, state: Array, p: float | None = None) -> bool:
        """Whether no direction grows: in the ODE, or in the map of a model that has no other."""
        if self.setting.model.is_map:
            return bool(np.abs(self.multipliers(state, p)).max() < 1 + 1e-7)
        roots = self.eigenvalues(state, p)
        return bool(roots.real.max(initial=0) <= 1e-9 * np.abs(roots).max(initial=0))

    def settled(self, guess: Array) -> Array | None:
        """The non-negative equilibrium that Newton's method finds from ``guess``, if any.

        The equations are divided by the number of infected, to repel the disease-free state.
        """
        state, targets = guess, self.totals @ self.disease_free()
        for _ in range(30):
            rates, slopes = self.linearised(state)
            residual = np.concatenate([rates, self.totals @ state - targets])
            size = np.abs(state).max()
            change = balanced_solution(np.vstack([slopes, self.totals]), residual)
            if change is None:
                return None
            if (np.abs(change) <= 1e-9 * np.abs(state) + 1e-13 * size).all():
                balanced = np.abs(rates) <= 1e-7 * np.abs(slopes) @ (np.abs(state) + 1e-5 * size)
                state = state - change  # The repelling step is unbounded at the disease-free state.
                return (
                    np.maximum(state, 0) if balanced.all() and state.min() > -1e-10 * size else None
                )
            state = state - change / (1 - self.load @ change / (self.load @ state))
        return None


def equilibria(steady: Steady, guesses: Iterable[Array]) -> list[Equilibrium]:
    """The disease-free state, and those with infection that are found near the ``guesses``.

    Further guesses put each infected compartment in alone, as for one strain of several.
    """
    free, found = steady.disease_free(), list[Array]()
    spots = np.identity(len(free))[steady.load > 0] * (free.max() or 1.0)
    blind = [0.3679 * free + 0.1 * spot for spot in [spots.mean(axis=0), *spots[:6]]]
    for state in map(steady.settled, [*guesses, *blind * (len(free) <= 30)]):
        if state is not None and steady.load @ state > 1e-10 * state.max() + 1e-12:
            new = not any(np.allclose(state, old, 1e-5, 1e-11 * state.max()) for old in found)
            found += [state] * new
    found.sort(key=lambda state: steady.load @ state)
    names = [f"endemic {i + 1}" if found[1:] else "endemic" for i in range(len(found))]
    states = zip(["disease-free", *names], [free, *found], strict=True)
    return [Equilibrium(name, state, steady.is_stable(state)) for name, state in states]


def balanced_solution(matrix: Array, right: Array) -> Array | None:
    """Least squares, with rows and columns scaled to one size. None unless it is unique."""
    if not (np.isfinite(matrix).all() and np.isfinite(right).all()):
        return None
    columns = np.abs(matrix).max(axis=0)
    columns[columns == 0] = 1
    rows = np.abs(matrix / columns).max(axis=1)
    rows[rows == 0] = 1
    found, _, rank, _ = np.linalg.lstsq(matrix / columns / rows[:, None], right / rows, 1e-12)
    return found / columns if rank == len(columns) else None


def _few(cells: Cells) -> Cells:
    """Gauss's rule for the distribution of log(1 + k), by the Lanczos recurrence."""
    ((index, degrees),) = cells.coordinates.items()
    assert cells.weights is not None
    degrees, weights = degrees[cells.weights > 0], cells.weights[cells.weights > 0]
    if len(degrees) <= NODES:
        return Cells({index: degrees}, weights)
    x, basis = np.log1p(degrees), np.sqrt(weights)[None]
    for _ in range(NODES - 1):
        vector = x * basis[-1]
        for _ in range(2):
            vector = vector - basis.T @ (basis @ vector)
        basis = np.vstack([basis, vector / np.linalg.norm(vector)])
    nodes, vectors = np.linalg.eigh(basis * x @ basis.T)
    return Cells({index: np.expm1(nodes)}, vectors[0] ** 2)

"""One system of a model, prepared once and solved for any values.

Every kind of model is the same thing here: right-hand sides over cells, which may look into the
past, with diffusion between the cells, stepped in continuous or discrete time.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, pairwise
from typing import Any

import numpy as np
import sympy as sp
from scipy import sparse

from symdyn import progress
from symdyn.algebra.operators import TIME, Delayed, Distributed
from symdyn.algebra.text import plain
from symdyn.analysis.setting.steady import without_lags
from symdyn.analysis.setting.systems import increments
from symdyn.errors import ModelError
from symdyn.model.model import Model
from symdyn.numerics.solvers.cells import Cells, positions
from symdyn.numerics.solvers.field import BoundField, Field
from symdyn.numerics.solvers.formulas import Constants, Context, Formulas, landmarks
from symdyn.numerics.solvers.history import History, Steps
from symdyn.numerics.solvers.maps import from_next, next_state
from symdyn.numerics.solvers.schedule import Stage
from symdyn.numerics.solvers.stepping import HUGE, Array, Equation, Stepper, quietly, unbounded
from symdyn.numerics.values import concrete, require
from symdyn.read.spelling import listed

#: The work allowed, in steps of a small ODE; a step of a larger system counts as several.
WORK = 400_000
_MOST_NUMBERS = 50_000_000


class Problem:
    """``system`` is one of the model's. ``observed`` formulas are reported as extra rows."""

    def __init__(
        self, model: Model, system: str, cells: Cells, observed: Sequence[sp.Expr] = ()
    ) -> None:
        # The ODE of a spatial model starts from the mean of the initial state over the grid.
        self._places = cells
        if cells.shape and (system == "ode" or not positions(model)):
            cells = Cells()
        self.model, self.system, self.cells = model, system, cells
        self.is_map, self.has_delay = system == "discrete", system == "delay"
        states = model.compartments
        _check_initial(model)
        self._count = 0 if cells.weights is None else len(cells.weights)
        discrete = model.spec.discrete
        self._step = discrete.step if discrete and self.is_map else sp.S.One
        observed = [concrete(model, model.expand(expr)) for expr in observed]
        if self.is_map:
            changes = increments(model)
            sides = [from_next(concrete(model, changes[x]), states, self._step) for x in states]
        else:
            equations = (model if self.has_delay else without_lags(model)).equations
            sides = [concrete(model, equations[x]) for x in states]
        start = [model.spec.initial.get(x, sp.S.Zero) for x in states]
        spread = [model.spec.diffusion.get(x, sp.S.Zero) for x in states] if cells.shape else []
        self._field = Field(sides, states)
        self._start, self._spread = Formulas(start, []), Formulas(spread, [])
        self._observed = Formulas(observed, states) if observed else None
        self._moving = {TIME, *states, *cells.coordinates}
        self._used = sp.Tuple(*sides, *spread, *observed, self._step).free_symbols
        self._used |= sp.Tuple(*start).free_symbols - self._places.coordinates.keys()
        self._forced = [side for side in sides if side.has(TIME)]
        self._cost = self._cost_of_step(sides)
        self._laplacian = cells.laplacian() if cells.shape else None
        _check_supported(spread, observed, self._moving)

    @property
    def tolerance(self) -> float:
        return 1e-6 if self.cells.shape else 1e-8 if self._cost > 2 else 1e-10

    @property
    def implicit(self) -> bool:
        return any(_has_present(side, self._field.states) for side in self._field.expressions)

    def _cost_of_step(self, sides: list[sp.Expr]) -> float:
        size = len(sides) * max(1, self._count)
        nodes = sp.Tuple(*sides).atoms(Delayed, Distributed)
        past = [node for node in nodes if not node.args[0].is_Number]
        memory = sum(15 if isinstance(node, Distributed) else 2 for node in past)
        return 1 + size / 50 + memory * (1 + size / 100) + 8 * bool(self._count)

    def require(self, known: Iterable[sp.Symbol]) -> None:
        """Refuse to go on if a name outside ``known`` needs a value."""
        require(self.model, self._used, [*self._moving, *known])

    def time_step(self, constants: Constants) -> float:
        """The time that one step of the map takes."""
        step = float(Formulas([self._step], []).bind(Context(constants))(0.0, [])[0])
        if not 0 < step < np.inf:
            raise ModelError("bad-value", f"The step {plain(self._step)} must be positive.")
        return step

    def solve(
        self, stages: Sequence[Stage], times: Array, work: int = WORK, tolerance: float = 0
    ) -> Array:
        """The states at the ascending ``times``, indexed by time, row and (if any) cell."""
        if len(times) * len(self.model.compartments) * self._count > _MOST_NUMBERS:
            raise ModelError("limit", "The result would be too large to keep. Ask for fewer times.")
        with quietly():
            start = self.initial(stages[0])
            reached = [stage for stage in stages if stage.start <= times[-1]]
            if self.is_map:
                states = self._iterate(start, reached, times, work)
            else:
                budget = max(2000, int(work / self._cost))
                stepper = Stepper(start, times[-1], tolerance or self.tolerance, budget)
                states = self._integrate(stepper, start, reached, times)
            return self._with_observed(states, stages, times)

    def _context(self, stage: Stage, past: History | Steps | None = None) -> Context:
        return Context({**self.cells.coordinates, **stage.constants}, self.cells.weights, past)

    def initial(self, stage: Stage) -> Array:
        context = Context({**self._places.coordinates, **stage.constants}, self._places.weights)
        rows = self._start.bind(context)(0.0, [])
        start = np.array([r + np.zeros(self._count) if self._count else np.mean(r) for r in rows])
        for x, row in zip(self.model.compartments, start, strict=True):
            if not np.all((row >= 0) & (row < HUGE)):
                message = (
                    f"The initial value of {x} is negative, undefined or too large. Correct it."
                )
                raise ModelError("bad-value", message, self.model.spec.places.get("initial"))
        return start

    def _jumped(self, stage: Stage, state: Array) -> Array:
        if not stage.jumps:
            return state
        states = self.model.compartments
        formulas = Formulas([stage.jumps.get(x, x) for x in states], states)
        rows = formulas.bind(self._context(stage))(stage.start, state)
        after = np.array([row + np.zeros(self._count or ()) for row in rows])
        if not np.all(after >= np.minimum(state, 0)):
            message = f"The change at t = {stage.start:g} makes a compartment negative. Correct it."
            raise ModelError("bad-value", message)
        return after

    def _with_observed(self, states: Array, stages: Sequence[Stage], times: Array) -> Array:
        if self._observed is None:
            return states
        extra: Any = None
        for stage in stages:
            clock = times[:, None] if self._count else times
            rows = self._observed.bind(self._context(stage))(clock, states.swapaxes(0, 1))
            now = np.stack([row + np.zeros_like(states[:, 0]) for row in rows], axis=1)
            extra = now if extra is None else extra
            extra[times >= stage.start] = now[times >= stage.start]
        return np.concatenate([states, extra], axis=1)

    def _integrate(
        self, stepper: Stepper, start: Array, stages: list[Stage], times: Array
    ) -> Array:
        history = History(start)
        result, done = np.empty((len(times), start.size)), 0
        ends = [*(stage.start for stage in stages[1:]), float(times[-1])]
        for stage, end in zip(stages, ends, strict=True):
            context = self._context(stage, history)
            bound = BoundField(self._field, context, self._count)
            stepper.y = self._jumped(stage, stepper.y.reshape(start.shape)).ravel()
            done = int(times.searchsorted(stage.start, "right"))
            result[times == stage.start] = stepper.y
            for low, high in self._stretches(stages, stage, end, context, start):
                equation = self._equation(bound, context, low, high)
                for solver in stepper.advance(equation, high):
                    if self.has_delay:
                        history.record(solver)
                    if done < len(times) and times[done] <= solver.t:
                        reached = int(times.searchsorted(solver.t, "right"))
                        result[done:reached] = solver.dense_output()(times[done:reached]).T
                        done = reached
            result[done : times.searchsorted(end, "right")] = stepper.y
        return result.reshape(len(times), *start.shape)

    def _stretches(
        self, stages: list[Stage], stage: Stage, end: float, context: Context, start: Array
    ) -> Iterator[tuple[float, float]]:
        """The intervals between pulses, corners and the echoes of these through the delays."""
        marks = landmarks(self._forced, TIME, 0.0, end, context.constants)
        if self.has_delay:
            lags = self._field.formulas.lags(context, start)[:6]
            echoes = [sum(c) for n in (1, 2, 3) for c in combinations_with_replacement(lags, n)]
            marks += [s.start + echo for s in stages for echo in echoes]
            marks += [mark + lag for mark in marks[:20] for lag in lags]
        return pairwise([stage.start, *sorted({m for m in marks if stage.start < m < end}), end])

    def _equation(self, bound: BoundField, context: Context, low: float, high: float) -> Equation:
        rate, jacobian = bound.rate, bound.jacobian
        spread = self._diffusion(context)
        past, delayed = context.past, self.has_delay
        first, last = low * (1 + 2e-14) + 1e-300, high * (1 - 2e-14)

        def inside(t: float, y: Array) -> float:
            """A rate may jump at the ends of the stretch, so it is taken just inside them."""
            if delayed:
                past.trial = (t, y)  # type: ignore[union-attr]
            return min(max(t, first), last) if delayed or self._forced else t

        def whole_rate(t: float, y: Array) -> Array:
            local = rate(inside(t, y), y)
            return local if spread is None else local + spread @ y

        def whole_jacobian(t: float, y: Array) -> Any:
            local = jacobian(inside(t, y), y)
            return local if spread is None else local + spread

        states = self.model.compartments
        infected = tuple(i for i, x in enumerate(states) if x in self.model.infected)
        names = tuple(x.name for x in states)
        return Equation(whole_rate, whole_jacobian, names, infected, bool(self._count))

    def _diffusion(self, context: Context) -> Any:
        if self._laplacian is None:
            return None
        coefficients = np.array(self._spread.bind(context)(0.0, []))
        if not np.all((coefficients >= 0) & (coefficients < HUGE)):
            raise ModelError("bad-value", "A diffusion coefficient is negative or undefined.")
        return sparse.kron(sparse.diags(coefficients), self._laplacian, format="csc")

    def _iterate(self, start: Array, stages: list[Stage], times: Array, work: int) -> Array:
        step, implicit = self.time_step(stages[0].constants), self.implicit
        if any(self.time_step(stage.constants) != step for stage in stages[1:]):
            raise ModelError("unsupported", "A scenario cannot change the step of a map midway.")
        most = int(work / (0.5 * self._cost if implicit else 0.1 * self._cost))
        if times[-1] / step > most:
            raise ModelError(
                "too-much-work",
                f"t = {times[-1]:g} is {times[-1] / step:,.0f} steps away, and the limit for this "
                f"map is {most:,}. Choose an earlier end time or a longer step.",
            )
        wanted = whole_steps(times, step)
        starts = whole_steps(np.array([stage.start for stage in stages]), step)
        past = Steps(start, wanted[-1])
        for stage, first, last in zip(stages, starts, [*starts[1:], wanted[-1]], strict=True):
            bound = BoundField(self._field, self._context(stage, past), self._count)
            past.states[first] = self._jumped(stage, past.states[first])
            for n in range(first + 1, last + 1):
                state = next_state(bound, n, past.states[n - 1].ravel(), implicit)
                past.states[n] = state.reshape(start.shape)
                if not np.abs(state).max() < HUGE**0.5:
                    row = int(np.abs(state).argmax()) // max(1, self._count)
                    raise unbounded(self.model.compartments[row].name, n * step)
                if n % 200 == 0:
                    progress.announce(f"simulating: step {n:,} of {wanted[-1]:,}")
        return past.states[wanted]


def whole_steps(times: Array, step: float) -> Any:
    """The number of steps to each time, which a map must land on."""
    counts = np.rint(times / step)
    for t in times[np.abs(times / step - counts) > 1e-9 * np.maximum(counts, 1)]:
        before = np.floor(t / step) * step
        raise ModelError(
            "between-steps",
            f"The map moves in steps of {step:g}, so it does not land on t = {t:g}. The nearest "
            f"times are {before:g} and {before + step:g}.",
        )
    return counts.astype(int)


def _has_present(expr: sp.Expr, states: Sequence[sp.Symbol]) -> bool:
    if isinstance(expr, Delayed | Distributed):
        return False
    return expr in states or any(_has_present(arg, states) for arg in expr.args)


def _check_supported(spread: list[sp.Expr], observed: list[sp.Expr], moving: set[Any]) -> None:
    for coefficient in (c for c in spread if c.free_symbols & moving):
        message = f"The diffusion coefficient {plain(coefficient)} must be a constant."
        raise ModelError("unsupported", message)
    for formula in (f for f in observed if f.has(Delayed, Distributed)):
        message = f"{plain(formula)} holds a delay, so it cannot be read off the solution."
        raise ModelError("unsupported", message + " Give it a compartment of its own.")


def _check_initial(model: Model) -> None:
    if not model.spec.initial:
        raise ModelError(
            "missing-values",
            f"The initial state is missing. Give {listed(model.compartments)} under 'initial', "
            f"or use --set {model.compartments[0]}=VALUE for each.",
            model.spec.place,
        )

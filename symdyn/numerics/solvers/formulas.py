"""A model's formulas as functions of time and state, with means over classes and delays.

A state has one row for each compartment. A row is a number, or an array over cells (degree
classes or grid points). The constants are put in once; a call then does only what depends on the
state, one binary operation at a time, which matters in a fit of a thousand simulations.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from symdyn.algebra.evaluate import Program, floating
from symdyn.algebra.operators import LAG, TIME, Delayed, Distributed, Mean
from symdyn.algebra.text import plain
from symdyn.errors import ModelError
from symdyn.numerics.solvers.history import History, Steps, panels
from symdyn.numerics.solvers.stepping import Array

Constants = Mapping[sp.Symbol, Any]
Function = Callable[[Any, Any], list[Any]]

_BINARY: dict[str, Any] = {"add": operator.add, "multiply": operator.mul}
_SAMPLES = 4001
_LONGEST_SUM = 100_000


@dataclass(frozen=True)
class Context:
    """What formulas need beside the state. ``weights`` are the shares of the degree classes."""

    constants: Constants
    weights: Array | None = None
    past: History | Steps | None = None


class Formulas:
    """``expressions`` in the ``states`` and a ``clock``; all other names are constants."""

    def __init__(
        self, expressions: Iterable[sp.Expr], states: Sequence[sp.Symbol], clock: sp.Symbol = TIME
    ) -> None:
        self._states = tuple(states)
        self._program = Program(expressions, [clock, *states], opaque=_is_input)
        self._extra = self._program.inputs[1 + len(states) :]
        self._inner = {node: Formulas(node.args[:1], states) for node in self._extra if node.args}
        self._windows = {
            node: Formulas(node.args[1:] if isinstance(node, Delayed) else node.args[2:], states)
            for node in self._inner
            if not isinstance(node, Mean)
        }

    def bind(self, context: Context) -> Function:
        """The function of (t, state). Undefined values are nan; warnings are the caller's."""
        count = 1 + len(self._states)
        held: list[Any] = [None] * len(self._program.steps)
        readers, plan = [], []
        for slot, (kind, payload, arguments) in enumerate(self._program.steps):
            if kind != "input":
                plan += _planned(slot, kind, payload, arguments, held)
            elif payload >= count and not (node := self._extra[payload - count]).args:
                value = np.inf if node is sp.oo else context.constants[node]
                held[slot] = np.asarray(value, float)[()]
            elif payload >= count:
                readers.append((slot, self._reader(node, context)))
        outputs = self._program.outputs

        def function(t: Any, state: Any) -> list[Any]:
            held[0] = np.float64(t)
            held[1:count] = state
            for slot, read in readers:
                held[slot] = read(t, state)
            for slot, operation, left, right in plan:
                held[slot] = operation(held[left], held[right])
            return [held[slot] for slot in outputs]

        return function

    def lags(self, context: Context, state: Array) -> list[float]:
        """The lags and the finite ends of the windows, at t = 0."""
        ends = (f.bind(context)(0.0, state) for f in self._windows.values())
        return sorted({float(x) for end in ends for x in np.hstack(end) if 0 < x < np.inf})

    def _reader(self, node: sp.Expr, context: Context) -> Callable[[Any, Any], Any]:
        inner = self._inner[node].bind(context)
        if isinstance(node, Mean):
            return lambda t, y: (inner(t, y)[0] * context.weights).sum(axis=-1, keepdims=True)
        assert context.past is not None
        ends = self._windows[node].bind(context)
        if isinstance(node, Delayed):
            return partial(_delayed, node, inner, ends, context.past)
        return _Integral(node, inner, ends, context)


def _is_input(node: sp.Expr) -> bool:
    return node.is_Symbol or node is sp.oo or isinstance(node, Mean | Delayed | Distributed)


def _planned(slot: int, kind: str, payload: Any, arguments: list[int], held: list[Any]) -> Any:
    """The operations that fill ``slot`` at each call; none if it can be filled at once."""
    operation = partial(floating()[kind], payload)
    fixed = [i for i in arguments if held[i] is not None]
    moving = [i for i in arguments if held[i] is None]
    if not moving:
        held[slot] = operation([held[i] for i in fixed])
        return []
    if kind in _BINARY and len(fixed) > 1:
        held.append(operation([held[i] for i in fixed]))
        arguments = [len(held) - 1, *moving]
    if len(arguments) == 1:
        return [(slot, lambda a, _: operation([a]), arguments[0], 0)]
    if kind not in ("add", "multiply", "power", "max", "min"):
        return [(slot, lambda *_: operation([held[i] for i in arguments]), 0, 0)]
    binary = _BINARY.get(kind, lambda a, b: operation([a, b]))
    lefts = [arguments[0], *[slot] * (len(arguments) - 2)]
    return [(slot, binary, a, b) for a, b in zip(lefts, arguments[1:], strict=True)]


def _lag(node: sp.Expr, value: Any, past: History | Steps | None) -> float:
    whole = isinstance(past, Steps)
    if np.ndim(value):
        fault = "differs between classes or places, which is not supported"
    elif not value >= 0:
        fault = "is negative or undefined at these values"
    elif whole and np.isfinite(value) and abs(value - round(value)) > 1e-9 * (1 + value):
        fault = f"is {value - 1:.6g} steps, and a map needs a whole number"
    else:
        return float(value)
    raise ModelError("bad-delay", f"The delay in {_written(node, whole)} {fault}. Change it.")


def _written(node: sp.Expr, in_map: bool) -> str:
    return plain(node.args[0]) if in_map else plain(node)


def _delayed(
    node: sp.Expr, inner: Function, ends: Function, past: History | Steps, t: Any, y: Any
) -> Any:
    if np.ndim(t):
        raise ModelError(
            "unsupported", "A delay inside a distributed delay cannot be simulated. Merge the two."
        )
    then = t - _lag(node, ends(t, y)[0], past)
    return inner(then, past.at(np.array([then]))[:, 0])[0]


class _Integral:
    """A distributed delay. Its quadrature is planned again only when its window moves."""

    def __init__(self, node: sp.Expr, inner: Function, ends: Function, context: Context) -> None:
        assert context.past is not None
        self._node, self._inner, self._ends, self._past = node, inner, ends, context.past
        self._constants = context.constants
        self._kernel = Formulas([node.args[1]], [LAG]).bind(context)
        self._steady = node.args[0].is_Number and not node.args[1].has(TIME)
        self._window: list[float] = []

    def __call__(self, t: Any, y: Any) -> Any:
        window = [_lag(self._node, end, self._past) for end in self._ends(t, y)]
        if window != self._window:
            self._window, self._edges = window, self._plan(*window)
        elif self._steady:
            return self._value
        lags, weights = self._past.window(t, self._edges)
        column = lags[:, None] if np.ndim(y) > 1 and not self._steady else lags
        states = y if self._steady else self._past.at(t - lags)
        terms = self._kernel(t, [column])[0] * self._inner(t - column, states)[0]
        self._value: Any = weights @ (terms + np.zeros_like(column))
        return self._value

    def _plan(self, low: float, high: float) -> Array:
        kernel = self._node.args[1]
        edges: Array | None = np.array([low, high])
        fault = "has no finite integral"
        if low > high:
            edges, fault = None, "has a window that runs backwards"
        elif isinstance(self._past, Steps):
            if high - low > _LONGEST_SUM:
                edges, fault = None, f"has more than {_LONGEST_SUM:,} terms"
        elif low < high:
            marks = landmarks([kernel], LAG, low, min(high, 1e9), self._constants)
            edges = panels(self._height, np.array([low, *marks, high]))
        if edges is None:
            raise ModelError(
                "bad-kernel",
                f"The delay kernel {plain(kernel)} {fault}. Correct it or its window.",
            )
        return edges

    def _height(self, lags: Array) -> Array:
        column = lags[:, None]
        return np.mean(self._kernel(0.0, [column])[0] + np.zeros_like(column), axis=1)


def landmarks(
    expressions: Iterable[sp.Expr], clock: sp.Symbol, low: float, high: float, constants: Constants
) -> list[float]:
    """Where the parts that depend on ``clock`` alone change sign, have a corner or turn.

    The search goes from the inside out, so t - 50 leads to a pulse about 50, however narrow.
    """
    from scipy.optimize import brentq

    fixed = {name for name, value in constants.items() if np.ndim(value) == 0} | {clock}
    parts: dict[sp.Expr, None] = {}
    for expression in (e for e in expressions if e.has(clock)):
        for node in sp.postorder_traversal(expression):
            sides = node.args if isinstance(node, sp.Max | sp.Min) else ()
            candidates = [a - b for i, a in enumerate(sides) for b in sides[:i]]
            for part in [*candidates, node] if node.args else []:
                plain_part = not part.has(Mean, Delayed, Distributed)
                if plain_part and part.has(clock) and part.free_symbols <= fixed:
                    parts[part] = None
    found: set[float] = set()
    for part in parts:
        function = Formulas([part], [], clock).bind(Context(constants))
        grid = np.union1d(np.linspace(low, high, _SAMPLES), sorted(found))
        values = function(grid, [])[0]
        found.update(grid[1:-1][(values[1:-1] == 0) & ((values[:-2] != 0) | (values[2:] != 0))])
        for i in np.flatnonzero(np.sign(values[:-1]) * np.sign(values[1:]) < 0):
            height = partial(lambda f, t: np.nan_to_num(f(t, [])[0]), function)
            found.add(brentq(height, grid[i], grid[i + 1], xtol=1e-300, disp=False))
        rise = np.diff(values)
        rise[np.abs(rise) < 1e-12 * np.abs(values[1:])] = 0
        found.update(grid[1:-1][np.sign(rise[:-1]) * np.sign(rise[1:]) < 0])
    return sorted(float(t) for t in found if low < t < high)

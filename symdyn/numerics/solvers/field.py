"""Right-hand sides over cells, with their exact Jacobian in the present state."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from scipy import sparse

from symdyn.algebra.calculus import directional
from symdyn.algebra.operators import Delayed, Distributed, Mean
from symdyn.errors import ModelError
from symdyn.numerics.solvers.formulas import Context, Formulas, Function
from symdyn.numerics.solvers.stepping import HUGE, Array, unbounded


class Field:
    """One expression for each of the ``states``.

    The Jacobian holds delayed terms and means over classes fixed, which keeps it sparse. Solvers
    use it only for their Newton iterations, so that costs no accuracy.
    """

    def __init__(self, expressions: Sequence[sp.Expr], states: Sequence[sp.Symbol]) -> None:
        self.expressions, self.states = tuple(expressions), tuple(states)
        self.formulas = Formulas(expressions, states)

    @cached_property
    def slopes(self) -> tuple[Any, Any, Formulas]:
        """The rows, columns and formulas of the entries that are not zero."""
        position = {x: j for j, x in enumerate(self.states)}
        entries = []
        for i, expr in enumerate(self.expressions):
            fixed = dict.fromkeys(expr.atoms(Delayed, Distributed, Mean), sp.S.Zero)
            for j in sorted(position[x] for x in expr.free_symbols if x in position):
                slope = directional(expr, {**fixed, self.states[j]: sp.S.One})
                entries += [(i, j, slope)] if slope != 0 else []
        rows, columns = (np.array([entry[k] for entry in entries], int) for k in (0, 1))
        return rows, columns, Formulas([entry[2] for entry in entries], self.states)


class BoundField:
    """A field at given constants, on flat vectors. ``cells`` is 0 where the rows are numbers."""

    def __init__(self, field: Field, context: Context, cells: int) -> None:
        self._field, self._context, self._cells = field, context, cells
        self._rates = field.formulas.bind(context)

    @cached_property
    def _slopes(self) -> Function:
        return self._field.slopes[2].bind(self._context)

    def _table(self, function: Function, t: float, y: Array) -> Array:
        if not self._cells:
            return np.array(function(t, y), float)
        rows = function(t, y.reshape(-1, self._cells))
        table = np.empty((len(rows), self._cells))
        for i, row in enumerate(rows):
            table[i] = row
        return table.ravel()

    def unchecked(self, t: float, y: Array) -> Array:
        return self._table(self._rates, t, y)

    def rate(self, t: float, y: Array) -> Array:
        """The right-hand sides. A root of a state that rounding left below zero is taken at 0."""
        rates = self._table(self._rates, t, y)
        if rates @ rates < np.inf:
            return rates
        rates = self._table(self._rates, t, np.maximum(y, 0))
        if np.isfinite(rates).all():
            return rates
        names, width = self._field.states, self._cells or 1
        if not np.abs(y).max() < HUGE**0.1 or (np.isinf(rates).any() and t > 0):
            raise unbounded(names[int(np.argmax(np.abs(rates) + np.abs(y))) // width].name, t)
        row, cell = divmod(int(np.argmin(np.isfinite(rates))), width)
        used = self._field.expressions[row].free_symbols
        levels = zip(names, y[cell::width], strict=True)
        state = "".join(f", {x} = {level:.4g}" for x, level in levels if x in used)
        raise ModelError(
            "undefined-rate",
            f"The equation of {names[row]} is undefined at t = {t:.6g}{state}: it divides by "
            "zero, overflows, or takes a root or logarithm of a negative number. Change the "
            "values or the initial state.",
        )

    def jacobian(self, t: float, y: Array) -> Any:
        """A dense matrix without cells, and a sparse one with. At a corner, a slope counts as 0."""
        rows, columns, _ = self._field.slopes
        values = self._table(self._slopes, t, y)
        values[~np.isfinite(values)] = 0
        if not self._cells:
            matrix = np.zeros((y.size, y.size))
            matrix[rows, columns] = values
            return matrix
        cells = np.arange(self._cells)
        where = [(index[:, None] * self._cells + cells).ravel() for index in (rows, columns)]
        return sparse.csc_matrix((values, tuple(where)), shape=(y.size, y.size))

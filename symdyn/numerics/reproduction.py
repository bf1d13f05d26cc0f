"""R0 and other derived formulas in floating point, over whole arrays of parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from symdyn.algebra.definitions import symbols_behind
from symdyn.algebra.evaluate import Program
from symdyn.algebra.operators import Distributed, Mean, Unspecified
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.guard import at_its_values, objection
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.errors import ModelError
from symdyn.model.model import Model
from symdyn.numerics.solvers.cells import cells_of
from symdyn.numerics.solvers.formulas import Context, Formulas
from symdyn.numerics.solvers.history import History, Steps
from symdyn.numerics.solvers.stepping import quietly
from symdyn.numerics.values import Values, concrete, require
from symdyn.read.spelling import listed


class Derived:
    """Derived formulas, over their definitions, as functions of the model's constants."""

    def __init__(self, setting: Setting, expressions: Sequence[sp.Expr]) -> None:
        self._setting, model = setting, setting.model

        def is_input(node: sp.Expr) -> bool:
            return node.is_Symbol or isinstance(node, Mean | Distributed)

        def filled(node: sp.Expr) -> sp.Expr:
            return concrete(model, node) if isinstance(node, Unspecified | Distributed) else node

        self._program = Program(expressions, (), setting.definitions, is_input, filled)
        self._means = {
            node: Derived(setting, node.args)
            for node in self._program.inputs
            if isinstance(node, Mean)
        }
        self._cells = cells_of(model, "ode")[0] if self._means else None
        index = set(self._cells.coordinates) if self._cells else set()
        self.names: set[sp.Symbol] = set()
        for node in self._program.inputs:
            inner = self._means.get(node)
            self.names |= inner.names - index if inner else node.free_symbols

    def __call__(self, constants: Mapping[sp.Symbol, Any]) -> list[Any]:
        return self._program([self._input(node, constants) for node in self._program.inputs])

    def _input(self, node: sp.Expr, constants: Mapping[sp.Symbol, Any]) -> Any:
        if node.is_Symbol:
            return constants[node]
        if self._cells and node in self._means:
            spread = {name: np.asarray(value)[..., None] for name, value in constants.items()}
            terms = self._means[node]({**spread, **self._cells.coordinates})[0]
            return (terms * self._cells.weights).sum(axis=-1)
        names, formulas = list(node.free_symbols), Formulas([node], [])
        nothing = np.zeros(1)
        past = Steps(nothing, 0) if self._setting.model.is_map else History(nothing)

        def mass(*numbers: float) -> float:
            context = Context(dict(zip(names, numbers, strict=True)), None, past)
            return float(formulas.bind(context)(0.0, nothing[:0])[0])

        with quietly():
            return np.vectorize(mass)(*(constants[x] for x in names)) if names else mass()


def values_of(setting: Setting, varied: Sequence[sp.Symbol] = ()) -> Values:
    """The model's constants, with the sizes that ``initial`` gives a closed population."""
    sizes = {name: f for name, f in setting.disease_free.sizes.items() if f is not None}
    return Values(setting.model, varied, sizes)


class Threshold:
    """R0. ``parameters`` are those that it depends on, directly or through the values of others."""

    def __init__(self, setting: Setting) -> None:
        found, model = reproduction_of(setting), setting.model
        if not (setting.disease_free.is_equilibrium or model.spec.keep_initial):
            message = "R0 has no value as the parameters vary: its state is not an equilibrium."
            raise ModelError("no-r0", message, model.spec.place)
        needs = (*found.requires, *setting.disease_free.requires, *setting.provisos)
        conditions = [r.normal() for r in needs if r.op != "!="]
        self._setting, self._strict = setting, [op == ">" for _, op in conditions]
        self._formulas = Derived(setting, [found.formula, *(side for side, _ in conditions)])
        entries = model.spec.parameters.items()
        formulas = {p: entry.value.formula for p, entry in entries if entry.value}
        used = symbols_behind(Derived(setting, [found.formula]).names, formulas)
        self.parameters = tuple(p for p in model.parameters if p in used)

    def function(self, varied: Sequence[sp.Symbol] = ()) -> Callable[[Sequence[Any]], Any]:
        """R0 as a function of ``varied``; nan where the conditions for it fail."""
        setting = self._setting
        if at_its_values(setting) is not setting and (
            kept := setting.special_values.keys() - {*varied}
        ):
            message = (
                f"The formula for R0 fails at the value of {listed(sorted(kept, key=str))}. "
                "Vary that too, or write its value into the equations."
            )
            raise ModelError("no-r0", message, setting.model.spec.place)
        values = values_of(setting, varied)
        require(self._setting.model, self._formulas.names, values.names)

        def r0(numbers: Sequence[Any]) -> Any:
            value, *sides = self._formulas(values(numbers))
            for side, strict in zip(sides, self._strict, strict=True):
                value = np.where(side > 0 if strict else side >= 0, value, np.nan)
            return value

        return r0


def r0_value(model: Model) -> float | None:
    """R0 at the model's values, or None where it has none."""
    try:
        setting = at_its_values(Setting(model))
        value = np.nan if objection(setting) else float(Threshold(setting).function()([]))
    except ModelError:
        return None
    return value if 0 <= value < np.inf else None

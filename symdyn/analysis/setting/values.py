"""The numbers that a model's file gives its parameters."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import sympy as sp
from flint import fmpq

from symdyn.algebra import exact
from symdyn.algebra.calculus import substitute
from symdyn.algebra.evaluate import NoValue, Program, is_opaque
from symdyn.algebra.operators import Distributed, Mean, Unspecified
from symdyn.analysis.setting.kernels import kernel_mass
from symdyn.analysis.setting.systems import specialise
from symdyn.model.model import Model

_DERIVED = (Mean, Unspecified, Distributed)


class Values(Mapping[sp.Expr, sp.Expr]):
    """The file's numbers. Moments, unspecified functions and the masses of unspecified kernels
    are worked out when first asked for."""

    def __init__(self, model: Model, further: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._model = model
        self._plain = dict(model.values)
        for name, formula in further.items():
            value = substitute(formula, self._plain)
            if not value.free_symbols:
                self._plain.setdefault(name, value)
        self._derived: dict[sp.Expr, sp.Expr | None] = {}

    def __contains__(self, node: object) -> bool:
        if isinstance(node, _DERIVED):
            return super().__contains__(node)
        return node in self._plain

    def __iter__(self) -> Iterator[sp.Expr]:
        return iter(self._plain)

    def __len__(self) -> int:
        return len(self._plain)

    def __getitem__(self, node: sp.Expr) -> sp.Expr:
        if not isinstance(node, _DERIVED):
            return self._plain[node]
        if node not in self._derived:
            filled = specialise(node, self._model.spec.functions)
            if isinstance(filled, Distributed) and filled != node:
                filled = kernel_mass(filled, self._model, self._model.is_map)
            self._derived[node] = self._mean(node.args[0]) if isinstance(node, Mean) else filled
        if self._derived[node] is None or self._derived[node] == node:
            raise KeyError(node)
        return self._derived[node]

    def _mean(self, term: sp.Expr) -> sp.Expr | None:
        classes = self._model.spec.classes
        if classes is None or not classes.weights:
            return None
        try:
            program = Program([term], [classes.index], self)
        except NoValue:
            return None
        rows = [exact.run_exactly(program, [fmpq(k)]) for k in classes.weights]
        numbers = [row[0] for row in rows if row is not None]
        if len(numbers) < len(rows):
            return None
        shares = list(classes.weights.values())
        if all(map(exact.is_rational, numbers)) and all(p.is_Rational for p in shares):
            pairs = zip(numbers, shares, strict=True)
            return exact.to_sympy(sum(number * exact.rational(p) for number, p in pairs))
        terms = (
            p * substitute(term, {classes.index: sp.Integer(k)}) for k, p in classes.weights.items()
        )
        return sp.Add(*terms, evaluate=False)


def each_number(expressions: Sequence[sp.Expr], *known: Any) -> list[float | None]:
    """The value of each expression; None for one that lacks a value or is undefined."""

    def tolerant(operation: Callable[[Any, list[Any]], Any]) -> Callable[[Any, list[Any]], Any]:
        def run(payload: Any, arguments: list[Any]) -> Any:
            try:
                return None if any(a is None for a in arguments) else operation(payload, arguments)
            except (ZeroDivisionError, OverflowError):
                return None

        return run

    program = Program(expressions, (), ChainMap(*known), is_opaque)
    arithmetic = {name: tolerant(operation) for name, operation in exact.EXACT.items()}
    with exact.precise():
        found = program.run([None] * len(program.inputs), arithmetic)
    return [_rounded(x) for x in found]


def _rounded(x: exact.Number | None) -> float | None:
    """A ball round zero is a zero that could not be shown exactly."""
    if x is None or not math.isfinite(number := exact.to_float(x)):
        return None
    return number if exact.sign(x) else 0.0

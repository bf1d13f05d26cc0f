"""Results as JSON. Expressions are strings in the model file's syntax."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from symdyn import progress
from symdyn.algebra.decision import Decision
from symdyn.algebra.definitions import Definition, written_out
from symdyn.algebra.operators import R0, SpectralRadius
from symdyn.algebra.text import plain
from symdyn.study import Study

_LONGEST = 20_000


def emit(record: Mapping[str, Any]) -> None:
    """Print one object, with each of its keys on a line of its own."""
    progress.clear()
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
        for key, value in record.items()
    )
    print("{\n" + ",\n".join(lines) + "\n}")


def number(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def decision(found: Decision) -> dict[str, Any]:
    witness = found.witness
    return {
        "verdict": str(found.verdict),
        "method": found.method,
        "witness": None if witness is None else {x.name: plain(v) for x, v in witness.items()},
        "steps": [str(step) for step in found.steps],
        "remains": [str(item) for item in found.remains],
    }


class Formulas:
    """Writes a study's expressions, and keeps the definitions that they need.

    A definition holds parameters and earlier names only, and can be evaluated at the file's
    values. So a name is written out in place if it depends on an equilibrium or on an R0 without
    a formula, or is undefined at those values.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._used: set[sp.Symbol] = set()
        self._bound: dict[sp.Symbol, Definition] = {}
        self._seen: set[sp.Symbol] = set()
        self._valued: set[sp.Symbol] = set(study.setting.values)

    def __call__(self, expr: sp.Expr) -> str:
        return self.if_short(expr) or plain(expr)

    def if_short(self, expr: sp.Expr) -> str | None:
        """None if the names that must be written out would make it too long, or have no formula."""
        symbols = expr.free_symbols
        self._sort_names(symbols)
        if not symbols.isdisjoint(self._bound):
            behind = self._study.definitions.closure([expr])
            needed = (d for d in self._bound.values() if d.name in behind)
            if (expr := written_out(expr, needed, _LONGEST)) is None:
                return None
            if expr.has(SpectralRadius):
                return None
        self._used |= expr.free_symbols - {R0}
        return plain(expr)

    def each(self, formulas: Mapping[sp.Symbol, sp.Expr]) -> dict[str, str]:
        return {x.name: self(f) for x, f in formulas.items()}

    def rows(self, matrix: Iterable[Iterable[sp.Expr]]) -> list[list[str]]:
        return [[self(entry) for entry in row] for row in matrix]

    def _sort_names(self, symbols: set[sp.Symbol]) -> None:
        """Tell, of the names that have been made since last time, which are to be written out."""
        study, known = self._study, self._study.definitions
        if not any(x in known and x not in self._seen for x in symbols):
            return
        new = [name for name in known if name not in self._seen]
        self._seen.update(new)
        checked = study.r0_value is not None
        numbers = study.setting.each_number(new) if checked else [None] * len(new)
        for name, number in zip(new, numbers, strict=True):
            inside = known[name].free_symbols
            if number is not None:
                self._valued.add(name)
            undefined = number is None and checked and inside <= self._valued
            implicit = known[name].has(SpectralRadius) or not all(map(self._is_defined, inside))
            if name != R0 and (undefined or implicit):
                self._bound[name] = Definition(name, known[name])

    def _is_defined(self, x: sp.Symbol) -> bool:
        if x == R0:
            return self._study.reproduction.has_closed_form
        return x in self._study.setting.admitted.ranges or (
            x in self._seen and x not in self._bound
        )

    def definitions(self) -> dict[str, str]:
        return {d.name.name: plain(d.formula) for d in self._study.definitions.behind(self._used)}

"""The lesson's sliders. The page gets the model as data, which a fixed script interprets."""

from __future__ import annotations

import json
from collections import ChainMap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from markupsafe import Markup

from symdyn.algebra.evaluate import NoValue, Program
from symdyn.algebra.operators import R0, Delayed, Distributed
from symdyn.analysis.equilibria.endemic import Branch, endemic_of
from symdyn.analysis.local.dynamics import jacobian
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.critical import critical_values_of
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.errors import ModelError
from symdyn.numerics.figures.plots import COLOURS
from symdyn.report import templating
from symdyn.report.maths import mathml
from symdyn.report.maths.boxes import to_tex
from symdyn.report.maths.reader import read
from symdyn.report.wording import Wording

MOST_COMPARTMENTS, _MOST_SLIDERS, _MOST_STEPS = 24, 24, 2000


@dataclass(frozen=True)
class Live:
    """``data`` holds numbers and programs only: names stay in the page, as text."""

    parameters: tuple[sp.Symbol, ...]
    compartments: tuple[sp.Symbol, ...]
    data: dict[str, Any]

    def html(self, wording: Wording, environment: Any) -> str:
        def math(symbol: sp.Symbol) -> Markup:
            return Markup(mathml.inline(to_tex(read(wording.printer(symbol)))))

        scripts = (templating.asset(f"{name}.js") for name in ("solver", "sliders"))
        return environment.get_template("sliders.html.j2").render(
            r0=math(R0),
            parameters=[(p.name, math(p)) for p in self.parameters],
            compartments=[math(x) for x in self.compartments],
            word=wording.reword,
            data=Markup(json.dumps(self.data, separators=(",", ":"), allow_nan=False)),
            script=Markup("".join(scripts)),
        )


def live_panel(setting: Setting) -> Live:
    """The panel for the ordinary equations, or an explicit map. ``ModelError`` says why not."""
    model = setting.model
    if model.spec.classes or len(model.compartments) > MOST_COMPARTMENTS:
        raise _refusal(
            f"they are for at most {MOST_COMPARTMENTS} compartments, without degree classes"
        )
    if model.is_map and any(f.rate.has(Delayed, Distributed) for f in model.flows):
        raise _refusal("the map is implicit or has delays")
    if not setting.is_autonomous:
        raise _refusal("the rates depend on time")
    try:
        return _Builder(setting.concrete).panel()
    except NoValue as error:
        raise _refusal(f"{error.node} has no value") from None


def _refusal(reason: str) -> ModelError:
    return ModelError("no-sliders", f"There are no sliders, since {reason}.")


class _Builder:
    def __init__(self, setting: Setting) -> None:
        self._setting, self._model = setting, setting.ode
        spec = self._model.spec
        given = {p: entry.value.formula for p, entry in spec.parameters.items() if entry.value}
        used = set().union(*(rate.free_symbols for rate in self._model.equations.values()))
        used |= set().union(*(given[p].free_symbols for p in used if p in given))
        self._sliders = [p for p, f in given.items() if p in used and f.is_number][:_MOST_SLIDERS]
        sizes = {x: f for x, f in setting.disease_free.sizes.items() if f is not None}
        self._fixed = ChainMap(given, sizes, setting.definitions)  # type: ignore[arg-type]

    def _program(self, outputs: Iterable[sp.Expr], *inputs: sp.Symbol) -> dict[str, Any]:
        program = Program(outputs, [*self._sliders, *inputs], self._fixed)
        steps = [
            (kind, _float(*payload) if kind == "number" else payload, places)
            for kind, payload, places in program.steps
        ]
        return {"steps": steps, "outputs": program.outputs}

    def panel(self) -> Live:
        setting, model = self._setting, self._model
        states, free = model.compartments, setting.disease_free.state
        moving = setting.skeleton.active
        requires = [
            r.normal()[0]
            for r in (*setting.disease_free.requires, *reproduction_of(setting).requires)
        ]
        discrete = setting.model.is_map
        until = self._until()
        data = {
            "sliders": [self._slider(p) for p in self._sliders],
            "colours": COLOURS,
            "infected": [x in model.infected for x in states],
            "moving": [states.index(x) for x in moving],
            "discrete": discrete,
            "until": min(round(until), _MOST_STEPS) if discrete else until,
            "r0": self._program([R0, *requires]),
            "free": self._program(free.values()),
            "start": self._program(self._start(x) for x in states),
            "field": self._program(model.equations.values(), *states),
            "jacobian": self._program(jacobian(setting, model.equations), *states),
            "branches": self._branches(states),
        }
        return Live(tuple(self._sliders), states, data)

    def _slider(self, p: sp.Symbol) -> dict[str, Any]:
        """A tenth to ten times the value, and past the threshold, within the parameter's range."""
        entry, value = self._model.spec.parameters[p], float(self._model.values[p])
        critical = (
            c.value for c in critical_values_of.get(self._setting) or () if c.parameter == p
        )
        ends = [value / 10, 10 * value or 1, *(c * k for c in critical if c for k in (0.5, 3))]
        low, high = min(ends), max(ends)
        low = low if entry.range.low is None else max(low, float(entry.range.low))
        high = high if entry.range.high is None else min(high, float(entry.range.high))
        low, high = min(low, value), max(high, value)
        return {"value": value, "low": low, "high": high, "log": low > 0 and high > 20 * low}

    def _until(self) -> float:
        from symdyn.numerics.figures.horizon import horizon

        until = self._model.spec.simulation.until
        try:
            return float(horizon(self._setting.model) if until is None else until)
        except ModelError:
            return 100.0

    def _start(self, x: sp.Symbol) -> sp.Expr:
        """The file's start at the origin of space; or else a few cases among the uninfected."""
        initial, free = self._model.spec.initial, self._setting.disease_free.state
        if not initial:
            return (
                (sp.Add(*free.values()) or 1) / sp.S(1000) if x in self._model.infected else free[x]
            )
        value = initial.get(x, sp.S.Zero)
        places = {
            s: sp.S.Zero for s in value.free_symbols if s.name in "xy" and s not in self._fixed
        }
        return value.xreplace(places)

    def _branches(self, states: Sequence[sp.Symbol]) -> list[dict[str, Any]] | None:
        """None where some have no closed form or polynomial: the script then searches."""
        found = endemic_of.get(self._setting)
        branches: list[Branch] = [b for b in found.branches if b.is_generic] if found else []
        if not found or any(b.unknowns and not b.coefficients for b in branches):
            return None
        return [
            {
                "polynomial": self._program(b.coefficients),
                "state": self._program((b.state.get(x, sp.S.Zero) for x in states), *b.unknowns),
            }
            for b in branches
        ]


def _float(top: int, bottom: int) -> float:
    return max(-1e308, min(1e308, float(sp.Rational(top, bottom))))

"""Figures of the linearisation at each equilibrium: eigenvalues, and the dispersion relation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from symdyn.algebra.text import Text
from symdyn.errors import ModelError
from symdyn.model.model import Model
from symdyn.numerics.figures.axes import axis, curve, floats
from symdyn.numerics.figures.captions import reduced, system_name
from symdyn.numerics.figures.equilibria import Equilibrium, Steady
from symdyn.numerics.figures.plots import BLACK, GREY, Curve, Figure, Panel, Points
from symdyn.numerics.reproduction import Derived
from symdyn.numerics.solvers.stepping import Array
from symdyn.numerics.values import require

_RULES = {"ode": "left of the grey line", "discrete": "inside the unit circle"}
_MOST_MODES = 40


def _label(model: Model, equilibrium: Equilibrium) -> Text:
    return Text(" ".join(model.spec.words.get(word, word) for word in equilibrium.name.split()))


def eigenvalues(steady: Steady, equilibria: Sequence[Equilibrium]) -> Figure:
    model, panels = steady.setting.model, []
    systems = [system for system in _RULES if system in model.systems]
    aspect = 0.8 if systems[1:] else 0.55
    for system in systems:
        find = steady.eigenvalues if system == "ode" else steady.multipliers
        roots = [_cleaned(find(e.state)) for e in equilibria]
        turn = np.exp(2j * np.pi * np.linspace(0, 1, 97))
        every = np.concatenate([*roots, turn if system == "discrete" else [0]])
        width, middle = np.ptp(every.real), (every.real.min() + every.real.max()) / 2
        reach = np.abs(every.imag).max()
        if system == "discrete" or not reach:  # One scale for both axes keeps the circle round.
            width = max(width, 2 * reach / aspect)
            reach = width * aspect / 2
        across = axis("real part", [middle - width / 2, middle + width / 2], margin=0.08)
        up = axis("imaginary part", [-reach, reach], margin=0.08)
        edge = (turn.real, turn.imag) if system == "discrete" else ([0, 0], [up.low, up.high])
        marks: list[Any] = [Curve(floats(edge[0]), floats(edge[1]), None, GREY, width=0.7)]
        for i, (e, z) in enumerate(zip(equilibria, roots, strict=True)):
            looks: Any = i % BLACK, "cross" if i else "circle"
            marks.append(Points(floats(z.real), floats(z.imag), _label(model, e), *looks))
        title = Text(system_name(model, system)) if not model.is_ordinary else None
        panels.append(Panel(across, up, tuple(marks), title))
    rules = (f"the {system_name(model, s)} is stable if all lie {_RULES[s]}" for s in systems)
    kept = " Directions that change a conserved total are left out." if len(steady.totals) else ""
    caption = (
        f"Eigenvalues at the given values. An equilibrium of {'; one of '.join(rules)}."
        f"{kept}{reduced(model)}"
    )
    return Figure("eigenvalues", Text(caption), tuple(panels), len(panels), aspect)


def _cleaned(roots: Any) -> Any:
    """Without the noise that splits a repeated root."""
    noise = 1e-4 * np.abs(roots)
    return np.sort_complex(roots.real + 1j * np.where(np.abs(roots.imag) > noise, roots.imag, 0))


def dispersion(steady: Steady, equilibria: Sequence[Equilibrium]) -> Figure:
    """The growth rate of a disturbance of each wave number."""
    model, spread = steady.setting.model, _coefficients(steady)
    slopes = [steady.linearised(e.state)[1] for e in equilibria]
    waves = _wave_numbers(slopes, spread)
    rates = [_growth(jacobian, spread, waves) for jacobian in slopes]
    marks: list[Any] = [Curve(floats(waves[[0, -1]]), (0.0, 0.0), None, GREY, width=0.7)]
    marks += [curve(waves, rates[i], _label(model, e), i) for i, e in enumerate(equilibria)]
    size, dots = model.spec.simulation.size, ""
    if len(size) == 1 and 1 < waves[-1] * float(size[0]) / np.pi < _MOST_MODES:
        modes = np.arange(0, waves[-1], np.pi / float(size[0]))
        for i, jacobian in enumerate(slopes):
            growth = floats(_growth(jacobian, spread, modes))
            marks.append(Points(floats(modes), growth, None, marks[1 + i].colour))
        dots = " Dots mark the modes that fit the interval."
    up = axis("growth rate", np.concatenate(rates), zero=True)
    system = system_name(model, "diffusion") + " without delay" * (model.has_delay)
    caption = (
        f"The dispersion relation of the {system} at the given values: the largest real part of "
        f"the eigenvalues of each spatial mode.{dots}"
    )
    panel = Panel(axis("wave number", waves, margin=0), up, tuple(marks))
    return Figure("dispersion", Text(caption), (panel,), aspect=0.55)


def _coefficients(steady: Steady) -> Array:
    model, constants = steady.setting.model, steady.constants()
    if model.spec.classes or model.is_map:
        raise ModelError("unsupported", "Diffusion with degree classes or a map is not supported.")
    formulas = [model.spec.diffusion.get(x, sp.S.Zero) for x in steady.states]
    require(model, formulas, constants)
    spread = np.array(Derived(steady.setting, formulas)(constants), float)
    if not spread.any():
        raise ModelError("missing-values", "Every diffusion coefficient is zero.")
    return spread


def _growth(jacobian: Array, spread: Array, waves: Array) -> Array:
    matrices = jacobian - waves[:, None, None] ** 2 * np.diag(spread)
    return np.linalg.eigvals(matrices).real.max(axis=1)


def _wave_numbers(slopes: list[Array], spread: Array) -> Array:
    """Up to past every band that grows; without one, to where diffusion outpaces the reactions."""
    pace = max(np.abs(np.linalg.eigvals(jacobian)).max() for jacobian in slopes) or 1.0
    near, far = np.sqrt(pace / np.array([spread.max(), spread[spread > 0].min()]))
    probe = np.geomspace(near / 100, 30 * far, 200)
    rates = [_growth(jacobian, spread, probe) for jacobian in slopes]
    ends = [
        1.4 * probe[rate > 0].max() for rate in rates if rate.max() > 1e-7 * pace and rate[-1] < 0
    ]
    return np.linspace(0, max(ends, default=near), 241)

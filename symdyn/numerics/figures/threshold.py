"""Figures of R0: its contours, its elasticities and its global sensitivity."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symdyn.algebra.operators import R0
from symdyn.algebra.text import Text
from symdyn.errors import ModelError
from symdyn.numerics.figures.axes import axis, curve, floats, log_axis, named_axis, number
from symdyn.numerics.figures.elasticities import NumericalElasticities
from symdyn.numerics.figures.plots import BLACK, Axis, Bars, Curve, Figure, Note, Panel, Points
from symdyn.numerics.solvers.stepping import Array

if TYPE_CHECKING:
    from symdyn.numerics.sampling import GlobalSensitivity

_MOST_BARS, _GRID = 16, 121


def _bar_panel(names: list[sp.Symbol], label: Any, *bars: Bars) -> Panel:
    across, down = (
        axis(label, [x for bar in bars for x in bar.x], zero=True, most=7),
        named_axis(names),
    )
    zero = Curve((0.0, 0.0), (down.low, down.high), None, BLACK, width=0.6)
    return Panel(across, down, (*(bar for bar in bars if bar.x), zero))


def _signed(values: list[float]) -> list[Bars]:
    slots = np.arange(len(values))[::-1]
    sides = np.array(values) > 0, np.array(values) < 0
    return [
        Bars(floats(np.array(values)[s]), floats(slots[s]), None, 1 - i)
        for i, s in enumerate(sides)
    ]


def _some(count: int) -> str:
    return f" The {_MOST_BARS} largest of {count} are shown." * (count > _MOST_BARS)


def elasticities(at_values: NumericalElasticities) -> Figure:
    names = list(at_values.elasticities)[:_MOST_BARS]
    if not names:
        raise ModelError("constant-r0", "R0 depends on no parameter.")
    bars = _signed([at_values.elasticities[p] for p in names])
    caption = Text(
        "Elasticities of {} at the given values: its change in per cent when one parameter rises "
        f"by one per cent.{_some(len(at_values.elasticities))}",
        R0,
    )
    panel = _bar_panel(names, Text("elasticity of {}", R0), *bars)
    return Figure("elasticities", caption, (panel,), aspect=0.08 + 0.048 * max(len(names), 3))


def indices(result: GlobalSensitivity) -> Figure:
    shown = result.indices[:_MOST_BARS]
    names, slots = [i.parameter for i in shown], np.arange(len(shown))[::-1]
    shares = (
        Bars(floats(i.first for i in shown), floats(slots + 0.19), Text("first order"), 2, 0.36),
        Bars(floats(i.total for i in shown), floats(slots - 0.19), Text("total"), 4, 0.36),
    )
    panels = (
        _bar_panel(names, Text("PRCC with {}", R0), *_signed([i.prcc or 0.0 for i in shown])),
        _bar_panel(names, "Sobol index", *shares),
    )
    caption = Text(
        f"Global sensitivity of {{}}, from {result.samples} uniform samples within the parameters' "
        f"bounds.{_some(len(result.indices))}",
        R0,
    )
    return Figure("sensitivity", caption, panels, 2, 0.15 + 0.085 * max(len(names), 3))


def contours(at_values: NumericalElasticities) -> Figure:
    """R0 over a transmission rate and the parameter that does most against it."""
    from contourpy import contour_generator

    p, critical = at_values.transmission()
    others = [q for q in at_values.controls() if q != p and at_values.values[q] > 0]
    if not others:
        raise ModelError("constant-r0", "R0 depends on fewer than two parameters.")
    against = [q for q in others if at_values.elasticities[q] * at_values.elasticities[p] < 0]
    q = (against or others)[0]
    (across, x), (up, y) = _side(at_values, p, critical), _side(at_values, q, at_values.values[q])
    heights = at_values.threshold.function([p, q])(np.meshgrid(x, y))
    lines = contour_generator(x, y, np.ma.masked_invalid(heights), line_type="Separate")
    here = np.array([_share(across, at_values.values[p]), _share(up, at_values.values[q])])
    marks: list[Any] = []
    notes, taken = [], [here]
    for level in _levels(heights):
        pieces: list[Any] = [piece for piece in lines.lines(level) if len(piece) > 1]
        for piece in pieces:
            looks: Any = {"colour": 1, "width": 1.8} if level == 1 else {"colour": 0, "width": 0.7}
            shares = _share(across, piece[:, 0]), _share(up, piece[:, 1])
            drawn = curve(shares[0], shares[1], Text("{} = 1", R0) if level == 1 else None, **looks)
            marks.append(replace(drawn, x=_placed(across, drawn.x), y=_placed(up, drawn.y)))
        if level != 1 and pieces and (spot := _clear_spot(max(pieces, key=len), across, up, taken)):
            notes.append(Note(spot[0], spot[1], number(level)))
    point = Points(
        floats([at_values.values[p]]), floats([at_values.values[q]]), Text("given values"), BLACK
    )
    caption = Text("Contours of {} over {} and {}, with the other parameters as given.", R0, p, q)
    return Figure(
        "r0-contours", caption, (Panel(across, up, (*marks, *notes, point)),), aspect=0.68
    )


def _side(at_values: NumericalElasticities, p: sp.Symbol, include: float) -> tuple[Axis, Array]:
    """An axis that holds the parameter's value and ``include``, and a grid on it."""
    least, most = sorted([at_values.values[p], include])
    floor, ceiling = at_values.span(p)
    low, high = max(floor, least / 4), min(ceiling, 2.5 * most)
    if most > 6 * least:
        return log_axis(p, low, high), np.geomspace(low, high, _GRID)
    return axis(p, [low, high], margin=0), np.linspace(low, high, _GRID)


def _share(side: Axis, values: Any) -> Any:
    """How far along the axis the values are drawn, from 0 to 1."""
    scale: Any = np.log if side.log else np.asarray
    return np.clip((scale(values) - scale(side.low)) / (scale(side.high) - scale(side.low)), 0, 1)


def _placed(side: Axis, shares: Any) -> tuple[float, ...]:
    shares = np.asarray(shares)
    ratio, width = side.high / side.low, side.high - side.low
    return floats(side.low * ratio**shares if side.log else side.low + shares * width)


def _levels(heights: Array) -> list[float]:
    low, high = np.nanquantile(heights, [0.02, 0.98])
    low = max(low, 1e-6 * high)
    if high > 5 * low:
        steps = (1, 2, 5) if high < 2000 * low else (1,)
        found = [m * 10.0**n for n in range(-9, 10) for m in steps]
    else:
        found = [position for position, _ in axis("", [low, high], most=9).ticks]
    return [1.0, *(level for level in found if low <= level <= high and abs(level - 1) > 1e-9)]


def _clear_spot(piece: Array, across: Axis, up: Axis, taken: list[Array]) -> tuple[float, ...]:
    """A place on the line for its label: near the middle, and clear of the frame and the others."""
    spots = np.column_stack([_share(across, piece[:, 0]), _share(up, piece[:, 1])])
    clear = (np.abs(spots - 0.5) < 0.455).all(axis=1)
    for other in taken:
        clear &= (np.abs(spots - other) > [0.07, 0.06]).any(axis=1)
    if not clear.any():
        return ()
    i = min(np.flatnonzero(clear), key=lambda i: abs(i - len(piece) / 2))
    taken.append(spots[i])
    return floats(piece[i])

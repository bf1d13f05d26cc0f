"""Figures as plain data, for any renderer. Every label is a :class:`Text`.

Coordinates are finite floats in data units and lie within their axes. ``colour`` indexes
:data:`COLOURS`. A mark with a ``label`` has an entry in the legend.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from symdyn.algebra.text import Text
from symdyn.display import displayed

#: Okabe and Ito's palette for colour-blind readers, then black and grey.
COLOURS = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000", "808080")
BLACK, GREY = 6, 7
#: The colours of a heat map, evenly spaced from its least value to its greatest (viridis).
SHADES = ("440154", "472D7B", "3B528B", "2C728E", "21918C", "28AE80", "5EC962", "ADDC30", "FDE725")

FORMATS = ("pdf", "svg", "png")

Floats = tuple[float, ...]


@dataclass(frozen=True)
class Axis:
    """``ticks`` are positions with their labels; ``log`` spaces the axis by logarithms."""

    label: Text
    low: float
    high: float
    ticks: tuple[tuple[float, Text], ...]
    log: bool = False


@dataclass(frozen=True)
class Curve:
    """A polyline. ``style`` is solid, dashed or dotted; ``width`` is in points.

    ``arrow`` is the index of the segment that carries an arrowhead. A curve of one point
    serves only the legend.
    """

    x: Floats
    y: Floats
    label: Text | None = None
    colour: int = 0
    style: str = "solid"
    width: float = 1.2
    arrow: int | None = None


@dataclass(frozen=True)
class Points:
    """``marker`` is dot, circle (hollow) or cross."""

    x: Floats
    y: Floats
    label: Text | None = None
    colour: int = 0
    marker: str = "dot"


@dataclass(frozen=True)
class Bars:
    """Horizontal bars from 0 to each ``x``, centred at ``y`` and ``height`` thick."""

    x: Floats
    y: Floats
    label: Text | None = None
    colour: int = 0
    height: float = 0.7


@dataclass(frozen=True)
class Note:
    """Small text on a white ground, centred at a point, such as the level of a contour."""

    x: float
    y: float
    text: Text


@dataclass(frozen=True)
class Heat:
    """Equal cells that fill the panel, the bottom row first. ``scale`` is the colour bar.

    ``detail`` is the same on a finer grid, for a renderer that can afford it.
    """

    rows: tuple[Floats, ...]
    scale: Axis
    detail: tuple[Floats, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Panel:
    """One pair of axes. ``marks`` are drawn in order."""

    x: Axis
    y: Axis
    marks: tuple[Heat | Curve | Points | Bars | Note, ...]
    title: Text | None = None


@dataclass(frozen=True)
class Figure:
    """Panels in ``columns`` columns, each ``aspect`` times as high as wide, over one legend."""

    id: str
    caption: Text
    panels: tuple[Panel, ...]
    columns: int = 1
    aspect: float = 0.62

    @property
    def legend(self) -> tuple[Curve | Points | Bars, ...]:
        """The first mark with each label."""
        first: dict[str, Curve | Points | Bars] = {}
        for mark in (mark for panel in self.panels for mark in panel.marks):
            if isinstance(mark, Curve | Points | Bars) and mark.label is not None:
                first.setdefault(str(mark.label), mark)
        return tuple(first.values())

    def _repr_mimebundle_(self, **_: Any) -> Any:
        return displayed(self)


@dataclass(frozen=True)
class Figures:
    """The figures that could be drawn, by id, and the reason for each that could not."""

    drawn: Mapping[str, Figure] = field(default_factory=dict)
    absent: Mapping[str, str] = field(default_factory=dict)

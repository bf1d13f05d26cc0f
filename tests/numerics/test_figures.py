"""What the figures show, against closed forms, and how they are drawn."""

import re
import sys
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st

from symdyn.algebra.text import Text
from symdyn.model.load import load, loads
from symdyn.numerics.figures.axes import axis, curve
from symdyn.numerics.figures.gallery import Numbers
from symdyn.numerics.figures.plots import Bars, Curve, Figure, Heat, Panel, Points
from symdyn.numerics.figures.render import render
from symdyn.numerics.figures.solutions import field
from symdyn.numerics.simulation import simulate
from symdyn.study import Study

COMMON = {"time-series", "bifurcation", "r0-contours", "elasticities", "eigenvalues"}


def figures_for(study):
    return Numbers(study.setting).figures


@cache
def figures(name):
    return figures_for(Study(load(name)))


def marks(figure, kind, panel=0, **looks):
    return [
        mark
        for mark in figure.panels[panel].marks
        if isinstance(mark, kind) and all(str(getattr(mark, k)) == str(v) for k, v in looks.items())
    ]


def crossings(figure, r0, style, panel=0):
    """The heights at which the branches with infection pass this R0."""
    found = []
    for line in marks(figure, Curve, panel, colour=1, style=style):
        x, y = np.array(line.x), np.array(line.y)
        for i in np.flatnonzero((x[:-1] < r0) != (x[1:] < r0)):
            found.append(y[i] + (r0 - x[i]) * (y[i + 1] - y[i]) / (x[i + 1] - x[i]))
    return found


@pytest.mark.parametrize(
    ("name", "further"),
    [
        ("tang2021", {"phase-portrait", "scenarios", "fit"}),
        ("abdurahman2014", {"phase-portrait", "scenarios"}),
        ("yang2016", {"classes", "scenarios"}),
        ("turing", {"phase-portrait", "space-time", "dispersion"}),
        ("discrete-sis", set()),
    ],
)
def test_each_kind_of_model_gets_its_figures_within_their_axes(name, further):
    assert figures(name).drawn.keys() == COMMON | further
    for panel in (panel for figure in figures(name).drawn.values() for panel in figure.panels):
        for mark in (mark for mark in panel.marks if not isinstance(mark, Heat)):
            for side, values in ((panel.x, mark.x), (panel.y, mark.y)):
                slack = 1e-6 * (side.high - side.low)
                assert side.low - slack <= np.min(values) <= np.max(values) <= side.high + slack


def test_the_backward_branch_of_abdurahman():
    """At R0 = 5/6 the scenario has the equilibria (4, 1/2, 1/2) and (10/3, 1, 2/3)."""
    figure = figures("abdurahman2014").drawn["bifurcation"]
    assert crossings(figure, 5 / 6, "dashed", 1) == pytest.approx([1], abs=0.03)
    assert crossings(figure, 5 / 6, "solid", 1) == pytest.approx([5 / 3], abs=0.03)
    assert "backward" in str(figure.caption)
    assert "ODE without delay, not of the map" in str(figure.caption)


def test_a_branch_that_does_not_touch_the_disease_free_state():
    """With beta = 0.08 R0, the equilibria solve (beta + I)(1 - 0.8 I) = 0.08."""
    figure = figures("turing").drawn["bifurcation"]
    low, high = sorted(np.roots([-0.8, 1 - 0.8 * 0.04, 0.04 - 0.08]))
    assert crossings(figure, 0.5, "dashed") == pytest.approx([low], rel=0.01)
    assert crossings(figure, 0.5, "solid") == pytest.approx([high], rel=0.01)


def test_the_branch_of_a_network_against_its_simulation():
    end = simulate(load("yang2016"), 2000, scenario="persistent")
    found = crossings(figures("yang2016").drawn["bifurcation"], 1.5325, "solid")
    assert found == pytest.approx([end["u_1k"][-1] + end["u_2k"][-1]], rel=0.003)


def test_a_map_loses_stability_by_its_own_rule():
    """The fixed point has the multiplier 1 - beta + gamma, which passes -1 at R0 = 5."""
    drawn = figures_for(Study(load("discrete-sis").with_values({"beta": 2.7}))).drawn
    assert marks(drawn["eigenvalues"], Points, label="endemic")[0].x == pytest.approx([-1.2])
    assert crossings(drawn["bifurcation"], 4.7, "solid") == pytest.approx([1 - 1 / 4.7], rel=0.01)
    assert crossings(drawn["bifurcation"], 5.3, "dashed") == pytest.approx([1 - 1 / 5.3], rel=0.01)
    assert "discrete map" in str(drawn["bifurcation"].caption)


def test_the_multipliers_of_a_map_with_memory():
    """At the heroin-free state, 1.7 U(n + 1) = U(n) + 9 (U(n) + U(n - 1))."""
    (found,) = marks(figures("abdurahman2014").drawn["eigenvalues"], Points, 1, marker="circle")
    assert [found.x[0], found.x[-1]] == pytest.approx(sorted(np.roots([1.7, -10, -9])), rel=1e-6)


@pytest.mark.parametrize("name", ["tang2021", "ross-macdonald", "leaky-vaccine"])
def test_no_figure_shows_an_equilibrium_that_the_algebra_does_not_find(name):
    shown = figures(name).drawn["eigenvalues"].legend
    assert len(shown) == 1 + len(Study(load(name)).endemic.at_values)


def test_each_strain_has_its_equilibrium():
    legend = figures("two-strain").drawn["eigenvalues"].legend
    assert [max(mark.x) > 0 for mark in legend] == [True, True, False]


def test_the_contour_and_the_bars_of_a_closed_epidemic():
    found = figures("sir")
    (line,) = marks(found.drawn["r0-contours"], Curve, label="R0 = 1")
    assert line.x == pytest.approx(line.y, rel=1e-3)
    assert [bar.x for bar in marks(found.drawn["elasticities"], Bars)] == [(1,), (-1,)]
    assert "No single branch" in found.absent["bifurcation"]


def test_the_dispersion_relation_is_positive_on_the_turing_band():
    infected = max(np.roots([-0.8, 0.92, 0.02]))
    force = (0.1 + infected) * infected
    gain = (0.1 + 2 * infected) / (force + 0.1)
    a, b, c, d = -force - 0.1, -gain, force, gain - 0.8
    band = np.sqrt(sorted(np.roots([20, -(a + 20 * d), a * d - b * c])))
    (line,) = marks(figures("turing").drawn["dispersion"], Curve, label="endemic")
    assert np.interp(band, line.x, line.y) == pytest.approx([0, 0], abs=0.003)
    assert np.interp(band.mean(), line.x, line.y) > 0.1


def test_a_rectangle_is_drawn_with_x_across():
    model = loads("infected: [I]\nequations: {I: -I}\ndiffusion: 0.01\ninitial: {I: x + 0*y}")
    figure = field(model, simulate(model, 1, size=[2, 1], points=8))
    assert np.array(marks(figure, Heat)[0].rows) == pytest.approx(
        np.tile(np.arange(0.125, 2, 0.25), (4, 1))
    )


def test_absent_figures_say_why():
    rates = "compartments: [S, I]\ninfected: [I]\nflows: ['S -> I: {}*S*I', 'I -> S: I']\n"
    blank = figures_for(Study(loads(rates.format("beta"))))
    assert not blank.drawn
    assert "beta" in blank.absent["r0-contours"]
    assert "initial" in blank.absent["time-series"]
    forced = figures_for(Study(loads(rates.format("exp(-t)") + "initial: {S: 9, I: 1}")))
    assert list(forced.drawn) == ["time-series"]
    assert all(re.search(r"depends? on t", why) for why in forced.absent.values())


@pytest.mark.parametrize("pace", [1e-3, 1, 1e3])
def test_without_an_end_time_the_outbreak_fills_the_figure(pace):
    model = load("sir").with_values({"beta": 0.5 * pace, "gamma": 0.2 * pace})
    spec = replace(model.spec, simulation=replace(model.spec.simulation, until=None))
    figure = figures_for(Study(replace(model, spec=spec))).drawn["time-series"]
    assert 40 <= figure.panels[0].x.high * pace <= 100


@given(st.floats(-1e100, 1e100), st.floats(-1e100, 1e100))
def test_an_axis_holds_its_values_and_has_distinct_ticks(a, b):
    found = axis("x", [a, b])
    assert found.low <= min(a, b) + 1e-280
    assert found.high >= max(a, b) - 1e-280
    assert 2 <= len({str(label) for _, label in found.ticks}) == len(found.ticks) <= 6


@pytest.mark.parametrize(
    ("kind", "magic"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_the_bytes_do_not_depend_on_the_run_or_the_style(kind, magic, monkeypatch):
    figure = figures("turing").drawn["space-time"]
    first = render(figure, kind)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    with matplotlib.rc_context({"axes.facecolor": "red", "text.usetex": True}):
        assert render(figure, kind) == first
    assert first.startswith(magic)
    assert "matplotlib.pyplot" not in sys.modules or "ipykernel" in sys.modules


@settings(max_examples=8)
@given(st.text("$\\{}_^%<&-> aβ日\n", max_size=8))
@example("$\\frac{$")
@example("--><script>")
@example("_\\")
def test_any_words_are_drawn_as_text(words):
    label = Text("{} {}{}", sp.Symbol(words), words, sp.Symbol("beta_1"))
    side = axis(label, [0, 1])
    figure = Figure("x", label, (Panel(side, side, (curve([0, 1], [0, 1], words),), label),))
    tags = {node.tag.split("}")[1] for node in ElementTree.fromstring(render(figure, "svg")).iter()}
    assert tags <= {
        "svg",
        "metadata",
        "RDF",
        "Work",
        "defs",
        "style",
        "g",
        "path",
        "use",
        "clipPath",
        "rect",
    }

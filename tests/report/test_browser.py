"""The lesson in a real browser: its sliders against values from Python."""

import os
import shutil

import numpy as np
import pytest
import sympy as sp
from report.kit import study

from symdyn.numerics.simulation import simulate
from symdyn.report.output import write_report
from symdyn.study import Study

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --window-size=900,900"""
MOVE = """const slider = document.querySelector(`.sliders input[aria-label="${arguments[0]}"]`);
    slider.value = arguments[1]; slider.dispatchEvent(new Event("input"));"""
STATE = """return [[...document.querySelectorAll(".sliders input")].map((s) => s.ariaLabel),
    live.values, live.results, document.querySelector(".r0").value,
    document.querySelectorAll("#live tbody tr").length,
    document.querySelector(".plots").innerHTML]"""


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def show(browser, tmp_path, name, sections="sliders"):
    write_report(study(name), tmp_path / "lesson.html", style="lesson", sections=sections)
    browser.get((tmp_path / "lesson.html").as_uri())


def spectrum(model, state, shift):
    """By sympy's own differentiation and numpy's eigenvalues."""
    rates = sp.Matrix([model.equations[x] for x in model.compartments])
    point = {**model.values, **dict(zip(model.compartments, state, strict=True))}
    return (
        np.linalg.eigvals(np.array(rates.jacobian(model.compartments).subs(point), float)) + shift
    )


@pytest.mark.parametrize(
    ("name", "moves", "equilibria"),
    [
        ("tang2021", {}, 1),
        ("tang2021", {"beta_2": 1}, 2),
        ("seir", {"beta": 0.7, "mu": 0.4}, 2),
        ("sir", {"gamma": 0.4}, 1),
        ("host-vector", {"sigma": 0.6}, 2),
        ("within-host", {"c": 0.55}, 2),
        ("leaky-vaccine", {}, 3),
        ("discrete-sis", {"beta": 0.55}, 2),
    ],
)
def test_the_sliders_agree_with_python(browser, tmp_path, name, moves, equilibria):
    show(browser, tmp_path, name)
    before = browser.execute_script(STATE)
    for move in moves.items():
        browser.execute_script(MOVE, *move)
    names, values, results, headline, rows, pictures = browser.execute_script(STATE)
    assert (pictures != before[-1]) == bool(moves)
    model = study(name).model.with_values(dict(zip(names, values, strict=True)))
    python = Study(model)

    assert results["r0"] == pytest.approx(python.r0_value, rel=1e-9)
    assert float(headline) == pytest.approx(python.r0_value, rel=1e-3)
    assert len(results["equilibria"]) == rows == equilibria
    free, *endemic = (found["state"] for found in results["equilibria"])
    assert free == pytest.approx(python.setting.numbers_of(python.disease_free.state.values()))
    expected = sorted(list(state.values()) for state in python.endemic.at_values)
    assert np.allclose(sorted(endemic), expected, rtol=1e-7, atol=0)
    for found in results["equilibria"]:
        ours = np.array([complex(*z) for z in found["eigenvalues"]])
        theirs = spectrum(model, found["state"], model.is_map)
        gaps = abs(ours[:, None] - theirs)
        assert max(gaps.min(0).max(), gaps.min(1).max()) < 1e-6 * abs(theirs).max()

    path = np.array(results["path"])
    times = np.linspace(0, float(model.spec.simulation.until), len(path))
    solution = simulate(model, times[-1], times=times)
    for x, column in zip(model.compartments, path.T, strict=True):
        assert abs(column - solution.states[x]).max() < 1e-4 * abs(column).max()
    assert not browser.get_log("browser")


def test_reset_returns_to_the_given_values(browser, tmp_path):
    show(browser, tmp_path, "sir")
    browser.execute_script(MOVE, "beta", 0.9)
    assert browser.execute_script(STATE)[3] != "2.5"
    browser.find_element("css selector", "#live button").click()
    assert browser.execute_script(STATE)[3] == "2.5"


def test_the_page_sets_its_mathematics_and_does_not_scroll_sideways(browser, tmp_path):
    show(browser, tmp_path, "tang2021", "model,r0,local-stability,global-stability")
    above, below, overflow = browser.execute_script(
        """const [above, below] = document.querySelector(".display mfrac").children;
        const wide = [document.documentElement, ...document.querySelectorAll(".formula")];
        return [above.getBoundingClientRect().bottom, below.getBoundingClientRect().top,
            Math.max(...wide.map((part) => part.scrollWidth - part.clientWidth))]"""
    )
    assert above <= below
    assert overflow <= 1

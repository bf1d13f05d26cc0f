"""Global sensitivity, against variances worked out by hand."""

import numpy as np
import pytest
import sympy as sp
from scipy.stats import rankdata

from symdyn.errors import ModelError
from symdyn.model.load import bundled, load, loads
from symdyn.numerics.reproduction import Threshold
from symdyn.numerics.sampling import global_sensitivity, partial_rank_correlations
from symdyn.study import Study


def test_sobol_indices_of_a_quotient():
    """R0 = beta/gamma, with beta uniform on [0.1, 1] and gamma on [0.1, 0.5]."""
    b1, b2, g1, g2 = 0.55, 0.999 / 2.7, np.log(5) / 0.4, 20
    variance = b2 * g2 - (b1 * g1) ** 2
    first = {"beta": (b2 - b1**2) * g1**2 / variance, "gamma": (g2 - g1**2) * b1**2 / variance}
    result = global_sensitivity(load("sir"))
    for index, other in zip(result.indices, result.indices[::-1], strict=True):
        assert index.first == pytest.approx(first[index.parameter.name], abs=0.005)
        assert index.total == pytest.approx(1 - first[other.parameter.name], abs=0.005)
        assert 0 < index.first_margin < 0.01
    assert {i.parameter.name: round(i.prcc) for i in result.indices} == {"beta": 1, "gamma": -1}
    assert result.share_above_one == pytest.approx(1 - 0.08 / 0.36, abs=0.005)


def test_prcc_is_the_correlation_of_residuals_of_ranks():
    points = np.random.default_rng(2).random((200, 3))
    values = np.exp(3 * points[:, 0]) / (0.1 + points[:, 1]) + points[:, 2]
    ranks, target, expected = rankdata(points, axis=0), rankdata(values), []
    for j in range(3):
        rest = np.column_stack([np.ones(200), np.delete(ranks, j, axis=1)])
        left = [y - rest @ np.linalg.lstsq(rest, y, rcond=None)[0] for y in (ranks[:, j], target)]
        expected.append(np.corrcoef(*left)[0, 1])
    assert partial_rank_correlations(points, values) == pytest.approx(expected)


def test_the_seed_fixes_the_result():
    runs = [global_sensitivity(load("sir"), samples=100, seed=seed) for seed in (1, 1, 2)]
    assert runs[0] == runs[1]
    assert (runs[0].indices != runs[2].indices, runs[0].samples) == (True, 128)


def test_a_spread_stands_in_for_bounds_and_dependent_values_follow():
    model = loads(
        "infected: [I]\nequations:\n  I: beta*(1 - I)*I - gamma*I\n"
        "parameters: {beta: {value: 1, range: [0, 1.1]}, gamma: 1/D, D: 4}"
    )
    result = global_sensitivity(model, spread=0.5, samples=512)
    assert {i.parameter.name: i.bounds for i in result.indices} == {"beta": (0.5, 1.1), "D": (2, 6)}
    assert min(index.prcc for index in result.indices) > 0.9
    alone = global_sensitivity(model, samples=512)
    assert "for want of bounds: D" in alone.notices[0].message
    assert alone.indices[0].total == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("name", bundled())
def test_r0_over_arrays_agrees_with_the_exact_value_at_each_point(name):
    model = load(name)
    threshold = Threshold(Study(model).setting)
    names = [p for p in threshold.parameters if p in model.values]
    points = np.random.default_rng(3).uniform(0.9, 1, (len(names), 2))
    points *= np.array([float(model.values[p]) for p in names])[:, None]
    exact = Study(model.with_values(dict(zip(names, points[:, 1], strict=True))))
    expected = exact.number_of(exact.reproduction.formula)
    assert threshold.function(names)(list(points))[1] == pytest.approx(expected, rel=1e-10)


def test_r0_with_a_kernel_that_has_no_closed_integral():
    model = loads(
        "infected: [I]\nequations:\n"
        "  I: (1 - I)*integral(exp(-a*s^2)*I(t - s), s, 0, 10) - I\nparameters: {a: 1}"
    )
    r0 = Threshold(Study(model).setting).function([sp.Symbol("a")])
    assert r0([np.array([1, 4])]) == pytest.approx(np.sqrt(np.pi / np.array([1, 4])) / 2)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("zinihi2024", {}, "no bounds"),
        ("sir", {"parameters": "bet"}, "Did you mean"),
        ("sir", {"samples": 10**12}, "too many"),
        ("sir", {"spread": 2}, "spread"),
        ("zinihi2024", {"parameters": "eta_4", "spread": 0.1}, "does not change"),
    ],
)
def test_refusals(name, options, words):
    with pytest.raises(ModelError, match=words):
        global_sensitivity(load(name), **options)

"""The numbers that the papers print, from the bundled model files alone."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

from symdyn.model.load import load, loads
from symdyn.numerics.comparison import compare
from symdyn.numerics.estimation.fitting import fit
from symdyn.numerics.reproduction import r0_value
from symdyn.numerics.simulation import simulate
from symdyn.study import verify

# Tang, Li, Yan, Lu and Jia (2021), Table 4: S, I_1, I_2, I_3 and R, and then R0.
IN_2020 = [97368.48, 77.42, 206.86, 496.84, 639.97]
IN_2030 = {
    "baseline": [94533.21, 23.28, 65.70, 143.57, 1140.08, 0.087256],
    "intervention-1": [94592.85, 11.81, 57.30, 129.81, 1116.05, 0.043628],
    "intervention-2": [94572.98, 15.55, 60.10, 134.40, 1124.13, 0.058462],
    "intervention-3": [94566.47, 6.71, 54.65, 41.00, 1261.71, 0.042853],
    "intervention-4": [94552.61, 12.31, 62.56, 76.58, 1216.28, 0.057216],
}

# Abdurahman, Zhang and Teng (2014), example (64).
EXAMPLE = """
infected: [U, V]
map:
  - S(n+1) - S(n) = 2 - 0.9*S(n+1)*U(n - h) - 0.1*S(n+1) + 0.1*U(n+1) + 0.2*V(n+1)
  - U(n+1) - U(n) = 0.9*S(n+1)*U(n - h) + 0.8*U(n+1)*V(n+1) - 0.7*U(n+1)
  - V(n+1) - V(n) = 0.4*U(n+1) - 0.8*U(n+1)*V(n+1) - 0.3*V(n+1)
initial: {S: 10, U: 1, V: 0.4}
"""
LIMIT = [0.350068, 9.584379, 0.481174]


def test_table_4_of_tang():
    table = compare(load("tang2021"))
    assert list(table.at_start[5].values()) == pytest.approx(IN_2020, rel=0.009)
    for name, printed in IN_2030.items():
        assert [*table[name].final.values(), table[name].r0] == pytest.approx(printed, rel=0.009)
    baseline = list(table["baseline"].final.values())
    assert baseline[0] == pytest.approx(94532.85, abs=0.005)
    assert baseline[1:] == pytest.approx([23.402, 65.798, 144.316, 1139.204], abs=0.0005)
    assert table["intervention-1"].change[sp.Symbol("I_1")] == pytest.approx(-0.4927, abs=1e-4)


def test_claims_on_simulated_values_are_labelled_numerical_and_keep_their_tolerance():
    model = load("tang2021")
    claims = [claim for claim in model.spec.claims if claim.id.startswith("table4")]
    strict = replace(claims[-1], id="strict", tolerance=sp.Rational(1, 200))
    findings = verify(replace(model, spec=replace(model.spec, claims=(*claims, strict))))
    assert [found.decision.refuted for found in findings] == [False, False, False, True]
    assert all("numerical" in found.method for found in findings)


def test_the_fit_of_tang():
    result = fit(load("tang2021"))
    assert result.start_error == pytest.approx(15.29, abs=0.005)
    assert result.error == pytest.approx(14.805, abs=0.0005)
    assert result.r0 == pytest.approx(0.0808, abs=0.00005)
    assert [e.on_bound for e in result.estimates] == ["lower", None, None, None]
    assert not any(e.identifiable or e.interval for e in result.estimates)
    remarks = " ".join(map(str, result.remarks))
    assert "4 parameters meet only 3 informative points" in remarks
    assert "beta_1 sits on its lower bound" in remarks
    assert result.held_out_error == pytest.approx(
        (simulate(result.model, 4)["I_2"][-1] - 214.8) ** 2
    )


@pytest.mark.parametrize("h", [0, 1, 5])
def test_the_map_of_abdurahman(h):
    for model in (loads(EXAMPLE), load("abdurahman2014")):
        final = simulate(model.with_values({"h": h}), 200).final
        assert list(final.values()) == pytest.approx(LIMIT, abs=5e-7)


@pytest.mark.parametrize("system", ["ode", "delay"])
def test_the_continuous_model_of_abdurahman_has_the_same_limit(system):
    final = simulate(load("abdurahman2014"), 200, system=system).final
    assert list(final.values()) == pytest.approx(LIMIT, abs=5e-7)


@pytest.mark.parametrize(
    ("name", "scenario", "expected"),
    [
        ("zinihi2024", None, 43 / 26),
        ("zinihi2024", "free", 215 / 243),
        ("zinihi2024-extended", None, 215 / 134),
        ("zinihi2024-extended", "free", 645 / 929),
    ],
)
def test_r0_of_zinihi(name, scenario, expected):
    assert r0_value(load(name).with_values(scenario=scenario)) == pytest.approx(expected, rel=1e-12)


def test_the_printed_r0_of_the_extended_model_of_zinihi():
    model = load("zinihi2024-extended")
    printed = model.expand(next(c for c in model.spec.claims if c.id == "r0").says[0].right)
    values = [printed.xreplace(model.with_values(scenario=s).values) for s in (None, "free")]
    assert values == [sp.Rational(43, 27), sp.Rational(215, 393)]


def test_the_network_of_yang():
    model = load("yang2016")
    k, p = np.array(list(model.spec.classes.weights.items()), float).T
    assert (k**2 @ p) / (k @ p) == pytest.approx(9.578, abs=5e-4)
    free, persistent = compare(model, 1500).outcomes
    assert [free.r0, persistent.r0] == pytest.approx([0.7662, 1.5325], abs=5e-5)
    assert free.simulation["u_1k"][-1] < 1e-12 < 0.1 < persistent.simulation["u_1k"][-1]

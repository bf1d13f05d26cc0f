"""Elasticities by finite differences, critical values by substitution, and the first course."""

import math

import pytest
import sympy as sp
from analysis import models
from analysis.outside import check_elasticities, everything, radius, record_of, study_of
from scipy.integrate import solve_ivp
from support import evaluate, with_definitions

from symdyn import Study, load
from symdyn.algebra.text import plain
from symdyn.cli.analyze import sensitivity_record


def analysed(study):
    return record_of(study, sensitivity_record)


def elasticities(study):
    return {row.parameter.name: plain(row.elasticity) for row in study.sensitivities}


@pytest.mark.parametrize("name", [name for name in models.MODELS if name != "reinfection"])
def test_elasticities_agree_with_finite_differences(name):
    check_elasticities(analysed(models.study(name)))


def test_without_a_polynomial_the_eigenvectors_give_the_values():
    record = analysed(models.study(models.groups(6)))
    values, step = record["values"], 1e-5
    for p in ("mu", "beta_23", "g_4"):
        high, low = (radius(record, values | {p: values[p] * (1 + s)}) for s in (step, -step))
        expected = (high - low) / (2 * step * record["R0_value"])
        assert record["elasticity_values"][p] == pytest.approx(expected, abs=1e-6)


def test_beside_a_block_without_a_formula_the_definitions_can_be_evaluated():
    infected, flows, _ = models.groups(3)
    record = analysed(models.study((f"{infected} J", f"{flows}; S_1 -> J: b*S_1*J; mu: J", None)))
    assert record["R0"] is None
    assert everything(record)["R0"] == pytest.approx(record["R0_value"])
    assert record["elasticity_values"]["b"] == 0


def test_elasticities_are_weighted_by_the_routes():
    found = elasticities(Study(load("tang2021")))
    assert found["mu"] == "-1 - mu*(pi_1 + pi_2)/K_2 - mu*(pi_1 + pi_3)/K_3 - mu/K_1"
    assert (found["lambda"], found["beta_2"]) == ("1", "pi_3")


@pytest.mark.parametrize("model", [models.staged(30), "ten-strains", "two-groups"])
def test_a_plain_factor_has_a_plain_elasticity(model):
    if model == "two-groups":
        infected, flows, _ = models.MODELS[model]
        model = infected, flows.replace("Lambda_1", "Lambda").replace("Lambda_2", "Lambda"), None
    assert elasticities(models.study(model))["Lambda"] == "1"


@pytest.mark.parametrize("edge", [{"p": 1}, {"p": 0}, {"eta": 0}])
def test_at_the_end_of_a_range_the_derivative_has_its_limit(edge):
    study = Study(models.study("seiar").model.with_values(edge))
    ((name, value),) = edge.items()
    near = Study(study.model.with_values({name: f"{abs(value - 1e-7):.7f}"}))
    (row,) = (row for row in study.sensitivities if row.parameter.name == name)
    slope = (near.r0_value - study.r0_value) / (abs(value - 1e-7) - value)
    assert study.number_of(row.derivative) == pytest.approx(slope, rel=1e-5)
    assert row.value == pytest.approx(value * slope / study.r0_value, rel=1e-5)


def test_where_two_strains_tie_the_definitions_can_still_be_evaluated():
    infected, flows, _ = models.strains(2)
    record = analysed(study_of(infected, flows, Lambda=1, mu=1, beta_1=4, beta_2=4, g_1=1, g_2=1))
    assert evaluate(record["R0"], with_definitions(record, record["values"])) == 2
    assert (record["elasticity_values"]["Lambda"], record["elasticity_values"]["g_1"]) == (1, None)


@pytest.mark.parametrize("name", ["seiar", "leaky", "two-groups"])
@pytest.mark.parametrize("seed", range(2))
def test_trends_agree_with_the_values(name, seed):
    study = models.study(name, seed)
    values = {row.parameter: row.value for row in study.sensitivities}
    for trend in study.trends:
        if trend.op is None:
            assert study.setting.is_true(trend.rises_when) == (values[trend.parameter] > 0)
        else:
            assert (
                trend.op == {1: ">", 0: "=", -1: "<"}[sp.sign(round(values[trend.parameter], 12))]
            )
    assert sum(trend.op is not None for trend in study.trends) >= 4


@pytest.mark.parametrize("name", ["sir", "seiar", "host-vector", "mutation", "four-stages"])
def test_at_a_critical_value_r0_is_one(name):
    study = models.study(name)
    if name == "mutation":
        study = Study(study.model.with_values({"beta_2": "0.001"}))
    record = analysed(study)
    reached = [c for c in study.critical_values if c.value is not None]
    assert reached
    for c in reached:
        p = c.parameter.name
        assert evaluate(record["critical"][p], everything(record)) == pytest.approx(c.value)
        assert radius(record, record["values"] | {p: c.value}) == pytest.approx(1)


def test_in_a_long_chain_a_critical_value_is_written_with_r0():
    found = {
        c.parameter.name: plain(c.formula) for c in models.study(models.staged(30)).critical_values
    }
    assert found["Lambda"] == "Lambda/R0"


def test_final_size_and_peak_agree_with_a_solution():
    flows, start = "S -> I: beta*S*I; I -> R: gamma*I", "initial: {S: 0.999999, I: 0.000001}"
    course = study_of("I", flows, start, beta=3, gamma=1).first_course
    solution = solve_ivp(
        lambda _, y: [-3 * y[0] * y[1], 3 * y[0] * y[1] - y[1]],
        (0, 60),
        [0.999999, 1e-6],
        max_step=0.02,
    )
    assert course.herd_immunity_value == pytest.approx(2 / 3)
    assert course.attack_rate == pytest.approx(1 - solution.y[0, -1], abs=1e-4)
    assert course.peak_value == pytest.approx(solution.y[1].max(), abs=1e-3)


def test_with_births_there_is_no_final_size_and_with_saturation_no_herd_threshold():
    study = models.study("sir")
    assert study.first_course.final_size is None
    assert math.isclose(study.first_course.herd_immunity_value, 1 - 1 / study.r0_value)
    assert models.study("saturating").first_course.herd_immunity is None

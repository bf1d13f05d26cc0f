"""R0 and the disease-free state of every kind of model, against a simulated small outbreak."""

import numpy as np
import pytest
import sympy as sp
from soundness.designs import SEEDS
from soundness.kinds import EXOTIC, ORDINARY, RESTLESS, WITH_FLOWS, WITH_VECTORS, drawn
from soundness.outbreak import around_threshold, drift
from soundness.writing import as_equations, as_flows, text

import symdyn


def written(name, design, seed):
    """As equations, or at odd seeds as flows where those have the same split."""
    return text((as_flows if seed % 2 and name in WITH_FLOWS else as_equations)(design))


def r0_unless_refused(file):
    try:
        return symdyn.Study(symdyn.loads(file)).r0_value
    except symdyn.ModelError:
        return None


def in_class(formula, degree):
    """The degree is put in outside the means, which are over all classes."""
    means = {f: f for f in formula.atoms(sp.Function) if type(f).__name__ == "Mean"}
    return formula.xreplace(means | degree)


def assert_at_rest(study, design):
    degrees = [{sp.Symbol("k"): sp.Integer(k)} for k in design.degrees] or [{}]
    state = {
        x.name: np.array([study.number_of(in_class(formula, k)) for k in degrees], float)
        for x, formula in study.disease_free.state.items()
    }
    assert state.keys() == design.start.keys()
    assert all((size >= 0).all() for size in state.values()), state
    assert not any(state[x].any() for x in design.infected), state
    assert drift(design, state) < 1e-9, state


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ORDINARY | EXOTIC)
def test_r0_is_above_one_where_a_small_outbreak_grows(name, seed):
    design = drawn(name, seed)
    betas, found = around_threshold(design), []
    for beta, side in zip(betas, (-1, 1), strict=True):
        file = written(name, design.at(beta=beta), seed)
        if name in EXOTIC and r0_unless_refused(file) is None:
            continue
        study = symdyn.Study(symdyn.loads(file))
        assert study.r0_value is not None, file + str(study.why_not("reproduction"))
        assert study.r0_value > 0 and np.sign(study.r0_value - 1) == side, file
        assert_at_rest(study, design.at(beta=beta))
        found.append(study.r0_value)
    if name in ORDINARY:
        power = 0.5 if name in WITH_VECTORS else 1
        assert found[1] / found[0] == pytest.approx((betas[1] / betas[0]) ** power), file


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", RESTLESS)
def test_there_is_no_r0_without_a_disease_free_state(name, seed):
    file = text(as_equations(drawn(name, seed)))
    assert r0_unless_refused(file) is None, file

"""R0, against the spectral radius of a numerical F V^-1."""

import random

import numpy as np
import pytest
import sympy as sp
from analysis import models
from analysis.outside import check_r0, record_of, study_of

from symdyn import ModelError, Study, loads
from symdyn.algebra.calculus import size
from symdyn.algebra.text import plain
from symdyn.analysis.setting import region


def random_graph(seed):
    """The flows of a random model, and its R0 from matrices that are filled in beside them."""
    source = random.Random(seed)
    n, hosts = source.randint(1, 7), source.randint(1, 3)
    f, v, flows, values = np.zeros((n, n)), np.zeros((n, n)), [], {}

    def rate():
        values[f"k_{len(values)}"] = value = source.randint(1, 40) / 10
        return f"k_{len(values) - 1}", value

    for j in range(n):
        name, v[j, j] = rate()
        flows.append(f"I_{j} ->: {name}*I_{j}")
        for i in (i for i in range(n) if i != j and source.random() < 0.3):
            name, value = rate()
            flows.append(f"I_{j} -> I_{i}: {name}*I_{j}")
            v[j, j], v[i, j] = v[j, j] + value, -value
    for h in range(hosts):
        (birth, inflow), (death, outflow) = rate(), rate()
        flows += [f"-> S_{h}: {birth}", f"S_{h} ->: {death}*S_{h}"]
        for _ in range(source.randint(1, 3)):
            i, j, (name, value) = source.randrange(n), source.randrange(n), rate()
            flows.append(f"S_{h} -> I_{i}: {name}*S_{h}*I_{j}")
            f[i, j] += value * inflow / outflow
    return (
        [f"I_{i}" for i in range(n)],
        flows,
        values,
        max(abs(np.linalg.eigvals(f @ np.linalg.inv(v)))),
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_graphs_in_any_order(seed):
    infected, flows, values, expected = random_graph(seed)
    for _ in range(2):
        study = study_of(" ".join(infected), "; ".join(flows), **values)
        assert study.r0_value == pytest.approx(expected, abs=1e-7)
        random.Random(seed).shuffle(flows)
        random.Random(seed).shuffle(infected)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("seiar", "sum"),
        ("capacity", "sum"),
        ("logistic", "sum"),
        ("twelve-stages", "sum"),
        ("host-vector", "root"),
        ("cycle", "root"),
        ("two-groups", "radical"),
        ("two-routes", "radical"),
        ("mutation", "maximum"),
        ("three-groups", "polynomial"),
        ("four-patches", "polynomial"),
    ],
)
def test_each_kind(name, kind):
    study = models.study(name)
    record = record_of(study)
    assert study.reproduction.kind == kind
    assert (record["R0"] is None) == (kind == "polynomial")
    check_r0(record)


@pytest.mark.parametrize("name", ["two-groups", "three-groups"])
@pytest.mark.parametrize("target", ["0.99", "1.01"])
def test_the_conditions_without_roots_mark_the_threshold(name, target):
    study = models.study(name)
    scale = f"{float(target) / study.r0_value:.12f}"
    births = {p.name: f"{scale}*{p}" for p in study.model.parameters if p.name.startswith("Lambda")}
    study = Study(study.model.with_values(births))
    (part,) = study.reproduction.parts
    assert all(map(study.setting.is_true, part.below_one)) == (target == "0.99")


def test_definitions_grow_in_step_with_the_graph():
    def length(n):
        infected, flows, let = models.staged(n)
        return sum(
            size(d.formula) for d in study_of(infected, flows, let=let).reproduction.definitions
        )

    assert length(60) < 3.3 * length(20)


def test_a_branching_exit_is_one_rate_and_a_shared_factor_stands_in_front():
    study = models.study("seiar")
    assert plain(study.split.V[0, 0]) == "mu + sigma"
    assert plain(study.reproduction.formula) == "beta*sigma*(eta*(1 - p)/K_A + p/K_I)/K_E"


def test_an_exit_rate_keeps_its_shares_where_nothing_cancels():
    flows = "S -> I: beta*S*I; I -> H: a*p*I; I -> D: b*(1 - p)*q*I; I -> R: c*(1 - p)*(1 - q)*I"
    study = study_of("I", flows)
    assert study.setting.admitted.evident(study.split.V[0, 0]) == {1}


def test_sums_are_in_natural_order():
    text = plain(models.study("twelve-stages").reproduction.formula)
    assert text.index("beta_2*") < text.index("beta_10*")


def test_new_names_avoid_the_users_own():
    flows = "-> S: lambda; S -> E: S*(T_1*I + R_1*X); E -> I: K_E*E; I -> X: gamma*I; X -> I: D_I*X"
    study = models.study(("E I X", f"{flows}; e: S E I X", None))
    check_r0(record_of(study))
    assert not set(study.definitions) & {*study.model.parameters, *study.model.compartments}


def test_a_name_that_is_wanted_twice_gets_a_mark():
    definitions = models.study("sir").definitions
    assert [definitions.fresh("W_3").name for _ in range(3)] == ["W_3", "W_3_b", "W_3_c"]


@pytest.mark.parametrize(
    ("infected", "flows", "code", "words"),
    [
        ("I", "-> S: L; mu: S; S -> I: beta*S*I", "no-r0", "Nothing leaves I"),
        ("E I", "-> S: L; mu: S; S -> E: b*S*I; E -> I: k*E; I -> E: r*I", "no-r0", "never leaves"),
        ("I", f"{models.SIR}; S -> I: beta*S*I^p", "not-smooth", "S -> I"),
        ("I", f"{models.SIR}; S -> I: beta*exp(-t)*S*I", "time-dependent", "depends on t"),
    ],
)
def test_models_without_an_r0_say_why(infected, flows, code, words):
    study = study_of(infected, flows)
    with pytest.raises(ModelError, match=words) as caught:
        study.reproduction  # noqa: B018
    assert caught.value.code == code
    assert study.get("sensitivities") is None
    assert words in study.why_not("sensitivities")


@pytest.mark.parametrize(("growth", "expected"), [("1/4", 8), ("1", None)])
def test_a_condition_on_v_is_stated_and_obeyed(growth, expected):
    flows = "-> S: 1; 1: S I; S -> I: beta*S*B; -> B: I + r*B; d: B"
    study = study_of("I B", flows, beta=2, d="1/2", r=growth)
    assert list(map(str, study.reproduction.requires)) == ["d > r"]
    assert study.r0_value == expected
    assert [c.name for c in study.conditions if not c.decision.holds] == ["V"]
    assert ("no-value" in [notice.code for notice in study.notices]) == (expected is None)


def test_a_missing_value_is_named():
    (notice,) = study_of(*models.MODELS["sir"][:2], Lambda=1, mu=1, gamma=1).notices
    assert "--set beta=" in notice.message


def test_a_root_in_the_disease_free_state_brings_no_condition():
    assert models.study("logistic").reproduction.requires == ()


def test_a_value_of_zero_switches_its_flow_off():
    flows = f"{models.SIR}; S -> V: v*S; mu: V; S -> I: beta*S*I"
    study = study_of("I", flows, Lambda=2, mu=1, gamma=3, beta=5, v=0)
    assert study.r0_value == 2.5


@pytest.mark.filterwarnings("ignore:Finding the feasible region failed")
def test_a_fault_in_one_part_leaves_the_others(monkeypatch):
    monkeypatch.setattr(region, "region_on", lambda *_: 1 / 0)
    study = Study(loads("infected: [I]\nequations: {S: 1 - S - b*S*I, I: b*S*I - I}"))
    assert study.get("region") is None
    assert "ZeroDivisionError" in study.why_not("region")
    assert study.reproduction.formula == sp.Symbol("b")

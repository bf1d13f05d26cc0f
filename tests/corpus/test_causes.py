"""One small model for each known cause of a wrong answer."""

import json
import re

import pytest
from corpus import scoring
from support import evaluate, with_definitions

import symdyn

FOLDER = scoring.HERE / "wrong"


@pytest.fixture
def saved(tmp_path):
    def save(name):
        (path := tmp_path / f"{name}.yaml").write_text(scoring.read(FOLDER / path.name)[0])
        return path

    return save


def study_of(name):
    return symdyn.Study(symdyn.loads(scoring.read(FOLDER / f"{name}.yaml")[0]))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_claim_gets_its_truth(path):
    found = scoring.outcomes(path)
    assert found
    assert scoring.faults(found) == {}


@pytest.mark.parametrize(
    ("name", "r0"),
    [
        ("capital-exponent", 5e-7 * 1_000_010 / 0.2),
        ("initial-formula-dropped", 3),
        ("fixed-infectious-period", 2.4),
        ("reduced-vaccination", 4 * 0.22 / 1.02),
        ("hosts-dropped", (0.001 * 1000 * 0.001 * 4000 / (0.12 * 0.1)) ** 0.5),
        ("inherited-infection", 1.8),
        ("number-times-bracket", 2.4),
        ("behaviour-dfe", 6),
        ("order-of-claims", 2),
        ("clash-N0", 1.5 * 1000 / 1050),
        ("dfe-all-vaccinated", 2),
    ],
)
def test_the_command_line_gives_a_formula_and_its_number(name, r0, saved, command):
    status, out, _ = command("r0", saved(name), "--json")
    record = json.loads(out)
    assert (status, record["R0_value"]) == (0, pytest.approx(r0))
    known = with_definitions(record, record["values"])
    assert evaluate(record["R0"], known) == pytest.approx(r0)


def test_births_that_equal_deaths_give_the_endemic_state_of_a_closed_population(saved, command):
    values = ("f=0.1", "m=0.1", "c=2", "r=0.4", "X=990", "Y=10")
    options = (word for value in values for word in ("--set", value))
    record = json.loads(command("analyze", saved("births-equal-deaths"), "--json", *options)[1])
    assert record["R0_value"] == pytest.approx(4)
    assert record["endemic_values"] == [pytest.approx({"X": 250, "Y": 750})]
    assert any("changes the model" in note for note in record["notes"])


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("complex-dfe", "fails"),
        ("map-no-fixed-point", "there is no disease-free state"),
        ("divergent-kernel", "d > r fails"),
        ("discontinuous-limit", "no derivative"),
        ("root-of-product-linearised", "no derivative"),
    ],
)
def test_without_a_threshold_there_is_a_reason_and_no_number(name, reason, saved, command):
    _, out, err = command("r0", saved(name))
    assert reason in " ".join(err.split())
    assert not re.search(r"^R0 = [\d.]+$", out, re.M)


def theorems(record):
    return {(t["says"], t["system"]): t for t in record["theorems"]}


def test_a_theorem_stated_unasked_lists_the_edge_that_it_leaves_out(saved, command):
    found = theorems(json.loads(command("analyze", saved("analyze-edge"), "--json")[1]))
    unique = found["unique(endemic)", "ode"]
    assert (unique["verdict"], unique["given"]) == ("holds", ["R0 > 1", "w > 0"])


@pytest.mark.parametrize(
    ("name", "says", "system"),
    [
        ("analyze-frozen", "globally_stable(dfe)", "ode"),
        ("analyze-vacuous", "locally_stable(endemic)", "ode"),
        ("downstream-turing", "globally_stable(endemic)", "diffusion"),
    ],
)
def test_no_false_theorem_is_stated_unasked(name, says, system, saved, command):
    found = theorems(json.loads(command("analyze", saved(name), "--json")[1]))
    assert found[says, system]["verdict"] != "holds"


def test_the_report_states_no_false_theorem(saved, tmp_path):
    def text(name):
        symdyn.write_report(symdyn.load(saved(name)), out := tmp_path / "out.tex", style="appendix")
        return " ".join(out.read_text().split())

    assert "asymptotically stable" not in text("analyze-frozen")
    assert "wherever it exists" in text("analyze-vacuous")
    assert r"${w > 0}$, then" in text("analyze-edge")


def test_herd_immunity_and_the_final_size_need_their_hypotheses():
    assert study_of("printed-herd-immunity").first_course.herd_immunity is None
    assert study_of("printed-final-size").first_course.final_size is None


def test_the_function_offered_makes_up_for_a_compartment_that_only_empties():
    """At S = 0.55, I = V = 0.5 the Volterra terms alone increase."""
    study = study_of("fading-lyapunov")
    weights = study.global_endemic.proof.weights
    numbers = {x.name: study.number_of(w) for x, w in weights.items() if x.name != "I"}
    assert numbers == pytest.approx({"S": 1, "V": 1 / 1.5})


def test_no_endemic_state_is_printed_where_none_was_derived(saved, command):
    assert json.loads(command("analyze", saved("lagged-counter"), "--json")[1])["endemic"] == []


def sir(initial):
    text = "infected: [I]\nparameters: {b: 0.00102, g: 1}\nflows: [S -> I: b*S*I, I -> R: g*I]\n"
    return symdyn.Study(symdyn.loads(f"{text}initial: {initial}"))


def test_near_the_threshold_a_few_immune_cost_the_final_size():
    """With 1.9% immune the outbreak takes 0.2%, where the formula gives 3.9%."""
    assert sir("{S: 999.999, I: 0.001}").first_course.attack_rate == pytest.approx(0.039, abs=1e-3)
    assert sir("{S: 981, I: 0.001, R: 19}").first_course.attack_rate is None


def test_a_population_without_a_start_for_the_susceptibles_has_no_size():
    assert sir("{I: 1}").r0_value is None

"""What outside scripts rely on: exit status, standard output, and the keys of the JSON."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest
from support import evaluate, with_definitions

from symdyn.cli.main import run

SEIR = """
compartments: [S, E, I, R]
infected: [E, I]
parameters:
  {Lambda: 10, beta: 0.5, sigma: 1/5, gamma: 0.1, mu: 1e-2, p: {value: 0.9, range: [0, 1]}}
let: {N: S + E + I + R}
flows:
  - -> S: Lambda
  - S -> E: beta*S*I/N
  - E -> I: sigma*E
  - I -> R: p*gamma*I
  - I ->: (1 - p)*gamma*I + mu*I
  - S ->: mu*S
  - E ->: mu*E
  - R ->: mu*R
scenarios: {masks: {beta: 0.1}}
"""
RIGHT = "R0 = beta*sigma/((sigma + mu)*(gamma + mu))"


@pytest.fixture
def model(tmp_path):
    def write(*claims, name="model.yaml"):
        path = tmp_path / name
        path.write_text(SEIR + "claims:\n" * bool(claims) + "".join(f"  - {c}\n" for c in claims))
        return path

    return write


def test_r0_can_be_evaluated_by_an_outside_script(command, model):
    status, out, _ = command("r0", model(), "--json", "--scenario", "masks", "--set", "gamma=0.2")
    record = json.loads(out)
    known = with_definitions(record, record["values"])
    expected = 0.1 * 0.2 / (0.21 * 0.21)
    assert (status, record["infected"]) == (0, ["E", "I"])
    assert evaluate(record["R0"], known) == pytest.approx(expected)
    assert record["R0_value"] == pytest.approx(expected)
    assert [evaluate(e, known) for row in record["F"] for e in row] == pytest.approx([0, 0.1, 0, 0])
    assert [evaluate(e, known) for row in record["V"] for e in row] == pytest.approx(
        [0.21, 0, -0.2, 0.21]
    )
    assert [evaluate(e, known) for e in record["dfe"].values()] == pytest.approx([1000, 0, 0, 0])
    assert [flow["flow"] for flow in record["split"] if flow["new"]] == ["S -> E"]


def test_analyze_gives_a_true_equilibrium_and_true_elasticities(command, model):
    record = json.loads(command("analyze", model(), "--json")[1])
    values = {name: Fraction(str(value)) for name, value in record["values"].items()}

    def r0(at):
        return evaluate(record["R0"], with_definitions(record, at))

    known = with_definitions(record, values) | {"R0": r0(values)}
    (branch,) = record["endemic"]
    state = {x: evaluate(formula, known) for x, formula in branch.items()}
    assert min(state.values()) > 0
    assert [evaluate(side, known | state) for side in record["equations"].values()] == [0] * 4
    assert set(record["elasticities"]) >= {"beta", "sigma", "gamma", "mu"}
    for p, formula in record["elasticities"].items():
        moved = r0(values | {p: values[p] * Fraction(10**9 + 1, 10**9)})
        assert evaluate(formula, known) == pytest.approx(
            (moved / known["R0"] - 1) * 10**9, abs=1e-7
        )
    assert {theorem["says"] for theorem in record["theorems"]} >= {"globally_stable(dfe)"}


@pytest.mark.parametrize(
    ("claims", "status", "verdicts"),
    [
        ([f"{{id: a, says: '{RIGHT}'}}", "{id: b, says: R0 = 0.866, at: masks}"], 0, ["holds"] * 2),
        (
            ["{id: a, says: 'R0 = (beta*sigma/((sigma + mu)*(gamma + mu)))^2'}"],
            0,
            ["same-threshold"],
        ),
        (["{id: a, says: R0 = beta/gamma}", "{id: b, says: R0 = q}"], 1, ["refuted", "undecided"]),
        (["{id: a, says: R0 = 0.867, at: masks}"], 1, ["refuted"]),
        (["{id: a, says: locally_stable(dfe), given: [R0 > 2, R0 < 1]}"], 3, ["undecided"]),
    ],
)
def test_exit_status_of_verify(command, model, claims, status, verdicts):
    found, out, _ = command("verify", model(*claims), "--json")
    listed = json.loads(out)["claims"]
    assert (found, [claim["verdict"] for claim in listed]) == (status, verdicts)
    assert all({"id", "verdict", "method", "witness", "correct"} <= set(claim) for claim in listed)


def test_one_line_check_takes_latex(command, model):
    formula = r"\mathcal{R}_0 = \frac{\beta\sigma}{(\sigma+\mu)(\gamma+\mu)}"
    assert command("verify", model(), "--r0", formula)[0] == 0
    status, out, _ = command("verify", model(), "--r0", r"\frac{\beta}{\gamma+\mu}")
    assert status == 1
    assert "witness" in out


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["r0", "no-such-model"], "no-such-model"),
        (["r0", "seir", "--set", "betta=1"], "beta"),
        (["r0", "seir", "--set", "beta=-1"], "outside"),
        (["r0", "seir", "--scenario", "distance"], "distancing"),
        (["analyze", "seir", "--infected", "E,J"], "J"),
        (["verify", "seir", "--r0", "beta/("], "--r0"),
        (["verify", "seir", "--effort", "none"], "positive number"),
    ],
)
def test_bad_input_gets_status_two_and_a_message(command, words, named):
    status, out, err = command(*words, "--json")
    assert (status, out) == (2, "")
    assert named in err


def test_a_file_without_claims_is_not_a_pass(command, model):
    status, _, err = command("verify", model())
    assert status == 2
    assert "--r0" in err


def test_a_spent_budget_is_undecided_and_never_wrong(command):
    status, out, _ = command("verify", "seir", "--json", "--effort", "0.00001")
    assert status == 3
    assert {claim["verdict"] for claim in json.loads(out)["claims"]} <= {"holds", "undecided"}


def test_a_fault_in_one_claim_leaves_the_others(command, model, monkeypatch):
    monkeypatch.setattr("symdyn.claims.statements.judge", lambda *_: [][0])
    path = model("{id: a, says: locally_stable(dfe)}", f"{{id: b, says: '{RIGHT}'}}")
    with pytest.warns(RuntimeWarning, match="IndexError"):
        status, out, _ = command("verify", path, "--json")
    first, second = json.loads(out)["claims"]
    assert (status, second["verdict"]) == (3, "holds")
    assert "IndexError" in first["remains"][0]


def test_a_crash_is_not_taken_for_a_refutation(monkeypatch, capsys):
    monkeypatch.setattr("symdyn.cli.verify.execute", lambda _: [][0])
    monkeypatch.setattr(sys, "argv", ["symdyn", "verify", "seir"])
    with pytest.raises(SystemExit) as stop:
        run()
    assert stop.value.code == 70
    assert "a fault in symdyn" in capsys.readouterr().err


def program(*words, **options):
    return subprocess.run(
        [sys.executable, *map(str, words)], capture_output=True, text=True, **options
    )


def test_one_bad_file_does_not_stop_the_rest(model, tmp_path):
    wrong = model("{id: slip, says: R0 = beta/gamma}")
    (tmp_path / "broken.yaml").write_text("flows: [")
    words = ("-m", "symdyn", "verify", "sir", "broken.yaml", wrong)
    done = program(*words, "--json", cwd=tmp_path)
    results = json.loads(done.stdout)["models"]
    assert done.returncode == 2
    assert [bool(result["error"]) for result in results] == [False, True, False]
    assert [claim["verdict"] for claim in results[2]["claims"]] == ["refuted"]
    table = program(*words, cwd=tmp_path)
    assert "broken.yaml" in table.stderr
    assert "slip" in table.stdout


def test_piped_output_is_plain_and_starts_with_the_answer(tmp_path):
    done = program("-m", "symdyn", "r0", "sir", cwd=tmp_path)
    assert done.stdout.startswith("R0 = 2.5")
    assert "\x1b" not in done.stdout + done.stderr


@pytest.mark.parametrize("name", ["r0", "analyze", "verify"])
def test_symbolic_commands_leave_the_heavy_libraries_alone(name, tmp_path):
    script = (
        "import sys; from symdyn.cli.main import main; main(sys.argv[1:]);"
        "print([m for m in ('scipy', 'matplotlib', 'jinja2', 'libsbml') if m in sys.modules])"
    )
    assert program("-c", script, name, "seir", cwd=tmp_path).stdout.splitlines()[-1] == "[]"


def test_verify_prints_the_condition_under_which_hosts_are_present(command, tmp_path):
    (path := tmp_path / "model.yaml").write_text(
        "infected: [I]\n"
        "equations: {S: r*S*(1 - S/K) - m*S - b*S*I, I: b*S*I - g*I}\n"
        "claims: [{id: positive, says: R0 > 0}]\n"
    )
    status, out, _ = command("verify", path)
    assert status == 0 and "so that hosts are present" in " ".join(out.split())

"""The model file: its keys, its values, its encodings and its errors."""

import re

import pytest
import sympy as sp
from support import ROOT, SHARED, needs_shared

from symdyn.algebra.operators import R0, Delayed, quantity
from symdyn.algebra.relation import Range, Relation
from symdyn.errors import ModelError
from symdyn.model.load import bundled, load, loads
from symdyn.read.files import read_text, write_atomically
from symdyn.read.records import Statement

S, I, beta, gamma = sp.symbols("S I beta gamma")
SIS = """\
compartments: [S, I]
infected: [I]
flows:
  - S -> I: beta*S*I
  - I -> S: gamma*I
"""


def test_yaml_words_stay_names():
    model = loads(
        "compartments: [no, on, null]\ninfected: [on]\nparameters: {in: 1e-2, yes: 010, y: 1/5}\n"
        "flows:\n- no -> on: in*no*on\n- on -> null: yes*y*on\n"
    )
    assert [x.name for x in model.compartments] == ["no", "on", "null"]
    assert list(map(str, model.values.values())) == ["1/100", "10", "1/5"]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("{range: [0, 1]}", Range(0, 1, False, True)),
        ("{range: [0, 1], zero: true}", Range(0, 1, True, True)),
        ("{range: [-1, 0]}", Range(-1, 0, True, False)),
        ("{range: [1, .inf]}", Range(1, None, True, False)),
        ("{range: '[0, 1)'}", Range(0, 1, True, False)),
        ("{zero: yes}", Range(0, None, True, False)),
        ("{range: real}", Range(None, None)),
    ],
)
def test_ranges(entry, expected):
    assert loads(f"{SIS}parameters: {{beta: {entry}}}").spec.parameters[beta].range == expected


def test_values_keep_their_digits_and_may_use_each_other():
    model = loads(SIS + "parameters: {beta: 2*gamma, gamma: 1.50×10⁻³}\ninitial: {S: 9 - I, I: 1}")
    assert model.spec.parameters[gamma].value.printed == "1.50e-3"
    assert model.values[beta] == sp.Rational(3, 1000)
    assert model.spec.initial == {S: 8, I: 1}


def test_claims():
    first, second, third = loads(
        SIS + "scenarios: {low: {beta: 1}}\nclaims:\n"
        "- {id: a, says: R_0 = 0.860, at: low}\n"
        "- {says: 'lyapunov(endemic, I - I^* * ln(I))', given: 'R0 > 1 and 0 < beta < 2'}\n"
        r"- says: \mathcal{R}_0 = \frac{\beta}{\gamma}"
    ).spec.claims
    assert first.says == (Relation(R0, "=", sp.Rational(43, 50)),)
    assert first.digits == ((None,), ("0.860",))
    function = I - quantity("endemic", I) * sp.log(I)
    assert second.says == Statement("lyapunov", (sp.Symbol("endemic"), function))
    assert list(map(str, second.given)) == ["R0 > 1", "0 < beta", "beta < 2"]
    assert third.says == (Relation(R0, "=", beta / gamma),)


def test_latex_between_double_quotes_keeps_its_backslashes():
    model = loads(SIS.replace("beta*S*I", r'"\frac{\beta SI}{\alpha + \nu\tau}"'))
    assert [p.name for p in model.parameters] == ["alpha", "beta", "nu", "tau", "gamma"]


def test_names_of_claims_are_not_parameters():
    model = loads(SIS + "let: {c: z*R0}\nclaims: [c > w]")
    assert model.parameters == (beta, gamma)


def test_a_map_in_each_form():
    forms = ["I: I + beta*I - gamma*I(n+1)", "- I(n+1) - I(n) = beta*I(n) - gamma*I(n+1)"]
    forms += [r"- I_{n+1} = I_n + \beta I_n - \gamma I_{n+1}"]
    forms += ["- (I(n+1) - I(n))/2 = beta*I/2 - gamma*I(n+1)/2"]
    for form in forms:
        model = loads(f"infected: I\nmap:\n  {form}")
        assert model.spec.discrete.increments == {I: beta * I - gamma * Delayed(I, -1)}
        assert model.is_map


def test_degrees_from_a_table_beside_the_file(tmp_path):
    (tmp_path / "degrees.csv").write_text("k,count\n1,30\n2,10\n")
    (tmp_path / "m.yaml").write_text(SIS + "classes: {index: k, p: degrees.csv}")
    assert load(tmp_path / "m.yaml").spec.classes.weights == {1: sp.S(3) / 4, 2: sp.S(1) / 4}


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_line_ends_and_case_make_no_difference(tmp_path, encoding, end):
    text = "Name: Müller’s\n" + SIS.replace("flows", "FLOWS") + "  - I ->: µ·I\n"
    (tmp_path / "m.yaml").write_bytes(text.replace("\n", end).encode(encoding))
    model = load(tmp_path / "m.yaml")
    assert (model.name, model.flows[2].rate) == ("Müller’s", sp.Symbol("mu") * I)
    assert model.flows[2].place.line == 7


@pytest.mark.parametrize(
    ("more", "code", "said"),
    [
        ("  - I -> X: I", "unknown-compartment", "'X'"),
        ("  - I -> I: I", "bad-flow", "changes nothing"),
        ("  - I - S: I", "bad-flow", "A -> B"),
        ("  - I -> S:", "missing-key", "no rate"),
        ("  - I -> S: {rate: I, new: true}", "bad-split", "no infected"),
        ("  - S -> I: beta*SI", "not-closed", "S*I"),
        ("  - I ->: R0*I", "reserved-name", "R_0"),
        ("paramters: {}", "unknown-key", "'parameters'"),
        ("infected: [S]", "duplicate-key", "line 2"),
        ("Infected: [S]", "duplicate-key", "twice"),
        ("parameters: {beta: 1, β: 2}", "duplicate-key", "beta"),
        ("parameters: {R0: 2}", "reserved-name", "reproduction number"),
        ("parameters: {t: 2}", "reserved-name", "time"),
        ("parameters: {S: 2}", "name-clash", "initial"),
        ("parameters: {beta: -1}", "out-of-range", "(0, inf)"),
        ("parameters: {beta: {value: 2, range: [0, 1]}}", "out-of-range", "(0, 1]"),
        ("parameters: {beta: {range: [1, 0]}}", "bad-value", "empty"),
        ("parameters: {beta: gamma, gamma: beta}", "cycle", "itself"),
        ("parameters: {beta: 0.5 per day}", "unknown-name", "units"),
        ("parameters: {beta: S}", "bad-value", "let"),
        ("parameters: {beta: 1/gamma, gamma: 0}", "bad-value", "finite"),
        ("parameters: {beta: 0,5}", "yaml", "comma"),
        ("parameters: {beta: {description: a, b}}", "unknown-key", "quotes"),
        ("let: {a: b, b: a}", "cycle", "itself"),
        ("initial: {S: -1}", "out-of-range", "initial"),
        ("scenarios: {a: {bta: 1}}", "unknown-name", "'beta'"),
        ("claims: [{says: R0 > 1, at: masks}]", "unknown-scenario", "default"),
        ("claims: [{id: a, says: R0 > 1}, {id: a, says: R0 < 1}]", "duplicate-claim", "'a'"),
        ("claims: [{says: lyapunov(dfe, I)}]", "yaml", "quotes"),
        ("claims: [{says: localy_stable(dfe)}]", "unknown-function", "'locally_stable'"),
        ("claims: [{says: beta/gamma}]", "syntax", "relation"),
        ("claims: [{id: a}]", "missing-key", "says"),
        ("equations: {S: 0}", "both-forms", "not both"),
        ("format: 2", "format", "Upgrade"),
        ("name: a: b", "yaml", "quotes"),
        ('name: "\\mu"', "yaml", "single quotes"),
        ("name: !!python/object/apply:os.getcwd []", "yaml", "tags"),
    ],
)
def test_errors_name_the_line_and_the_remedy(more, code, said):
    with pytest.raises(ModelError) as caught:
        loads(SIS + more)
    assert (caught.value.code, caught.value.place.line) == (code, 6)
    assert said in caught.value.message


@pytest.mark.parametrize(
    ("more", "code", "said"),
    [
        ("  - S ->: mu", "drains-empty", "whole flux"),
        ("  - I ->: -mu*I", "negative-rate", "direction"),
        ("  - I ->: gama*I", "misspelt", "gamma"),
        ("  - I ->: mu_1*I + mu1*I", "misspelt", "mu1"),
        ("claims: [R0 = beta/gama]", "misspelt", "gamma"),
        ("  - S -> I: f(S, I)", "vanishing-function", "I = 0"),
    ],
)
def test_warnings(more, code, said):
    first = loads(SIS + more).spec.notices[0]
    assert (first.code, first.place.line) == (code, 6)
    assert said in first.message


@pytest.mark.parametrize("name", bundled())
def test_bundled_models_load_without_a_notice(name):
    assert [n for n in load(name).spec.notices if n.code != "vanishing-function"] == []


@needs_shared
def test_the_interface_example_and_the_traps_load():
    example = re.search(r"```yaml\n(.*?)```", (SHARED / "INTERFACE.md").read_text(), re.S)[1]
    assert len(loads(example).flows) == 8
    for text in (SHARED / "traps.yaml").read_text().split("---\n")[1:]:
        text = re.sub(r", truth: [\w-]+, level: \w+(,\s+witness: \{.*?\})?", "", text)
        assert len(loads(text).spec.claims) == text.count("says:")


@pytest.mark.parametrize("page", ["model-file.md", "inputs.md"])
def test_the_manuals_models_load(page):
    blocks = re.findall(
        r"```(?:yaml|latex|text)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S
    )
    models = [b for b in blocks if re.search(r"^(flows|equations|map):|dt\}? *&?=", b, re.M)]
    assert models
    assert all(loads(text).infected for text in models)


def test_a_failed_write_leaves_everything_as_it_was(tmp_path, monkeypatch):
    write_atomically(tmp_path / "out", "β")

    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.replace", refuse)
    with pytest.raises(ModelError, match="No space"):
        write_atomically(tmp_path / "out", "new")
    assert [read_text(path) for path in tmp_path.iterdir()] == ["β"]


def test_what_a_web_page_leaves_behind():
    copied = "```yaml\n" + SIS.replace(": ", ":\u00a0") + "```\n"
    assert loads(copied).equations == loads(SIS).equations

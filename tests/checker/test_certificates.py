"""Verdicts on models: each rule accepts a true one, and none that has been made false."""

import copy
import json
import subprocess
import sys
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp

import symdyn
from symdyn.algebra.decision import holds, refuted
from symdyn.certificates.premises import Search
from symdyn.checker import Rejected, theorems
from symdyn.checker.facts import Contradicted
from symdyn.checker.verdicts import check_verdict
from symdyn.claims import verify as search
from symdyn.errors import RejectedVerdict

OPEN = """
infected: [E, I]
parameters: {L: 10, b: 0.03, s: 0.2, g: 0.1, m: 0.02, p: {value: 0.5, range: [0, 1]}}
equations:
  S: L - b*S*I - m*S
  E: b*S*I - (s + m)*E
  I: s*E - (g + m)*I
let:
  Q: b*s*L/(m*(s + m)*(g + m))
claims:
  - {id: r0, says: R0 = Q}
  - {id: value, says: R0 = 113.6, at: default}
  - {id: wrong-value, says: R0 = 113.7, at: default}
  - {id: wrong-r0, says: R0 = b*L/(m*(g + m))}
  - {id: square, says: R0 = Q^2}
  - {id: shifted, says: R0 = (Q + 1)/2}
  - {id: state, says: dfe(S) = L/m}
  - {id: bound, says: R0 < 2, given: b*L < 2*m*g}
  - {id: share, says: p*R0 <= R0}
  - {id: wrong-bound, says: R0 < 1, given: b < 1}
  - {id: index, says: "elasticity(R0, g) = -0.83", at: default}
  - {id: slope, says: "diff(R0, s) > 0"}
  - {id: F, says: "matrix(F) = [[0, b*L/m], [s, 0]]"}
  - {id: V, says: "matrix(V) = [[s + m, 0], [0, g + m]]"}
  - {id: wrong-F, says: "matrix(F) = [[0, b], [0, 0]]"}
  - {id: trace, says: "coefficient(characteristic(dfe), X, 2) = 3*m + s + g"}
  - {id: level, says: endemic(S) = L/(m*R0)}
  - {id: wrong-level, says: endemic(S) = L/m}
  - {id: unique, says: unique(endemic), given: R0 > 1}
  - {id: not-unique, says: unique(endemic), given: b < 1}
  - {id: local-dfe, says: locally_stable(dfe), given: R0 < 1}
  - {id: not-local-dfe, says: locally_stable(dfe), given: b < 1}
  - {id: local, says: locally_stable(endemic), given: R0 > 1}
  - {id: not-local, says: locally_stable(endemic), given: b < 1}
  - {id: global-dfe, says: globally_stable(dfe), given: R0 <= 1}
  - {id: not-global-dfe, says: globally_stable(dfe), given: b < 1}
  - {id: global, says: globally_stable(endemic), given: R0 > 1}
  - {id: not-global, says: globally_stable(endemic), given: b < 1}
  - {id: falls, says: "lyapunov(dfe, s*E + (s + m)*I)", given: R0 <= 1}
  - {id: rises, says: "lyapunov(dfe, I)", given: R0 <= 1}
"""
CLOSED = """
infected: [I]
equations:
  S: -b*S*I + g*I
  I: b*S*I - g*I
claims:
  - {id: closed-r0, says: R0 = b*N_0/g}
  - {id: closed-level, says: endemic(I) = N_0 - g/b}
  - {id: closed-local, says: locally_stable(endemic), given: R0 > 1}
  - {id: closed-falls, says: "lyapunov(endemic, (I - endemic(I))^2)"}
  - {id: closed-rises, says: "lyapunov(endemic, I)"}
"""
LOGISTIC = """
infected: [I]
equations:
  S: r*S*(1 - S/K) - b*S*I
  I: b*S*I - g*I
claims:
  - {id: logistic, says: R0 = b*K/g}
"""
MODELS = (OPEN, CLOSED, LOGISTIC)
IDS = [claim.id for text in MODELS for claim in symdyn.loads(text).spec.claims]


@cache
def stored(text):
    return search.certified(symdyn.Study(symdyn.loads(text)).setting)[1].text


def certificate(name):
    """A fresh copy of the document that has this claim, and the claim's place in it."""
    document = json.loads(stored(next(text for text in MODELS if f"id: {name}," in text)))
    return document, [claim["id"] for claim in document["claims"]].index(name)


@pytest.mark.parametrize("name", IDS)
def test_a_verdict_is_accepted_and_needs_each_premise(name):
    document, i = certificate(name)
    claim = document["claims"][i]
    assert "proof" in claim, claim
    check_verdict(document, i)
    premises = claim["proof"]["premises"]
    for key in list(premises):
        kept = premises.pop(key)
        with pytest.raises(Rejected):
            check_verdict(document, i)
        premises[key] = kept


@pytest.mark.parametrize("name", IDS)
def test_no_other_verdict_can_be_proved(name):
    document, i = certificate(name)
    claim = document["claims"][i]
    claim.pop("witness", None)
    for verdict in {"holds", "refuted", "same-threshold"} - {claim["verdict"]}:
        claim["verdict"] = verdict
        with pytest.raises(Rejected):
            check_verdict(document, i, Search({}))


def test_each_rule_for_a_statement_has_a_claim():
    claims = [claim for text in MODELS for claim in json.loads(stored(text))["claims"]]
    for statement, where, verdict in theorems.RULES:
        start = f"{statement}({where}"
        assert any(c["says"].startswith(start) and c["verdict"] == verdict for c in claims), start


ABOVE = {"L": "1", "b": "1/2", "s": "1", "g": "1/10", "m": "1/10", "p": "1/2"}
BELOW = ABOVE | {"b": "1/1000"}
DOUBLED = {"model.equations.I": "2*s*E - (g + m)*I"}
FALSE = [
    *((name, DOUBLED) for name in ("r0", "value", "square", "shifted", "bound", "F", "V")),
    ("state", {"model.equations.S": "2*L - b*S*I - m*S"}),
    ("state", {"model.equations.E": "b*S*I - (s + m)*E + L"}),
    ("index", {"model.equations.I": "s*E - (2*g + m)*I"}),
    ("slope", {"model.equations.E": "b*S*I - (s**2 + m)*E"}),
    ("trace", {"model.equations.S": "2*L - b*S*I - 2*m*S"}),
    ("level", {"model.equations.E": "b*S*I - (s + m)*E - E*I"}),
    ("local-dfe", {"model.equations.S": "m*S - L - b*S*I"}),
    ("global-dfe", {"model.equations.I": "s*E - (g + m)*I + I**2"}),
    ("share", {"model.ranges.p": "[0, 2]"}),
    ("share", {"claim.says": "p*R0 < R0"}),
    ("slope", {"model.ranges.b": "[0, inf)"}),
    ("r0", {"model.ranges.m": "[0, inf)"}),
    ("r0", {"model.let.Q": "b*s*L/(m*(s + m)*g)"}),
    ("r0", {"claim.given": ["b < 0"]}),
    ("value", {"claim.says": "R0 = 113.60"}),
    ("value", {"model.values.default.b": "1/25"}),
    ("wrong-value", {"claim.says": "R0 = 114"}),
    ("bound", {"claim.given": ["b*L < 3*m*g"]}),
    *((name, {"claim.given": []}) for name in ("unique", "local-dfe", "local", "falls")),
    *((name, {"claim.given": []}) for name in ("global-dfe", "global", "closed-local")),
    ("falls", {"claim.region": ["S >= 0"]}),
    ("wrong-r0", {"claim.witness": ABOVE}),
    ("wrong-r0", {"claim.says": "R0 = Q"}),
    ("wrong-F", {"claim.says": "matrix(F) = [[0, b*L/m], [s, 0]]"}),
    ("wrong-level", {"claim.says": "endemic(S) = L/(m*Q)"}),
    ("wrong-bound", {"claim.witness": ABOVE | {"b": "2"}}),
    ("wrong-bound", {"claim.witness": ABOVE | {"g": "-1/20"}}),
    *((name, {"claim.witness": BELOW}) for name in ("wrong-bound", "not-local-dfe")),
    ("not-global-dfe", {"claim.witness": BELOW}),
    *((name, {"claim.witness": ABOVE}) for name in ("not-unique", "not-local", "not-global")),
    ("rises", {"claim.witness": BELOW | {"S": "1", "E": "100", "I": "1"}}),
    ("rises", {"claim.says": "lyapunov(dfe, s*E + (s + m)*I)"}),
    ("closed-level", {"claim.proof.region": []}),
    ("closed-level", {"claim.proof.region": ["S + I = 2*N_0"]}),
    ("closed-r0", {"claim.proof.disease_free.S": "2*N_0", "claim.says": "R0 = 2*b*N_0/g"}),
    ("logistic", {"claim.proof.disease_free.S": "0", "claim.says": "R0 = 0"}),
    ("bound", {"claim.given": [], "claim.proof.requires": ["b*L < 2*m*g"]}),
]


def changed(name, changes):
    document, i = certificate(name)
    for path, value in changes.items():
        *steps, last = path.split(".")
        node = {"model": document["model"], "claim": document["claims"][i]}
        for step in steps:
            node = node[step]
        node[last] = copy.deepcopy(value)
    return document, i


@pytest.mark.parametrize(("name", "changes"), FALSE, ids=lambda x: str(x)[:50])
def test_a_verdict_that_was_made_false_is_rejected_whatever_its_premises(name, changes):
    document, i = changed(name, changes)
    for premises in (None, Search({})):
        with pytest.raises(Rejected):
            check_verdict(document, i, premises)


def test_a_change_that_keeps_a_verdict_true_is_accepted():
    check_verdict(*changed("r0", {"model.equations.I": "E*s - I*g - m*I"}))
    check_verdict(*changed("wrong-bound", {"claim.witness": ABOVE}))
    with pytest.raises(Contradicted):
        check_verdict(*changed("wrong-bound", {"claim.witness": BELOW}))


@pytest.mark.parametrize(
    ("says", "decision"),
    [
        ("R0 = 2*b*K/g", holds("a fault")),
        ("R0 = b*K/g", refuted("a fault", dict.fromkeys(sp.symbols("r K b g"), sp.S.One))),
        ("R0 > 0", refuted("a fault", dict.fromkeys(sp.symbols("r K b g"), -sp.S.One))),
    ],
)
def test_a_fault_in_the_search_costs_the_verdict(says, decision, monkeypatch):
    monkeypatch.setattr(search, "judged", lambda case: (decision, None))
    monkeypatch.setattr(search, "_tried_again", lambda case, found: found)
    model = symdyn.loads(LOGISTIC.replace("R0 = b*K/g", says))
    with pytest.warns(RejectedVerdict):
        (finding,) = symdyn.verify(model)
    assert (finding.verdict, finding.checked, finding.witness) == ("undecided", False, None)


def test_a_wrong_disease_free_state_costs_the_verdict(monkeypatch):
    study = symdyn.Study(symdyn.loads(LOGISTIC.replace("R0 = b*K/g", "dfe(S) = 2*K")))
    free = study.disease_free
    wrong = replace(free, state={x: 2 * value for x, value in free.state.items()})
    for name in ("disease_free", "disease_free_if_any"):
        monkeypatch.setattr(type(study.setting), name, wrong)
    with pytest.warns(RejectedVerdict, match="not at rest"):
        assert symdyn.verify(study)[0].verdict == "undecided"


def test_a_verdict_without_a_rule_stands_and_is_marked(command, tmp_path):
    model, out = tmp_path / "model.yaml", tmp_path / "out.json"
    model.write_text(LOGISTIC + "  - {id: critical, says: critical(b) = g/K}\n")
    status, text, _ = command("verify", model, "--certificate", out)
    marked = [line for line in text.splitlines() if "(unchecked)" in line]
    assert status == 0 and len(marked) == 1 and "critical" in marked[0]
    claims = json.loads(command("verify", model, "--json")[1])["claims"]
    assert [(c["verdict"], c["checked"]) for c in claims] == [("holds", True), ("holds", False)]
    status, text, _ = command("check", out)
    assert status == 0
    assert "valid: logistic (holds)" in text and "without a certificate: critical" in text
    assert "S' = " in text and "R0 = b*K/g" in text and "Trusted" in text
    assert command("verify", model, model, "--certificate", out)[0] == 2


def test_the_exported_checker_agrees_in_a_bare_python(command, tmp_path):
    program, path = tmp_path / "checker.pyz", tmp_path / "out.json"
    assert command("check", "--export", program)[0] == 0
    for changes, status in (({}, 0), (DOUBLED, 1)):
        path.write_text(json.dumps(changed("r0", changes)[0]))
        words = [sys.executable, "-I", "-S", program, path]
        bare = subprocess.run(words, capture_output=True, text=True, check=False)
        assert (bare.returncode, bare.stderr) == (status, "")
        assert bare.stdout.count("\nvalid: ") == command("check", path)[1].count("\nvalid: ")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:200], "not JSON"),
        (lambda text: "[" * 100_000, "not JSON"),
        (lambda text: "[]", "no certificate"),
        (lambda text: text + " " * 20_000_000, "at most"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 1, not 2"),
        (lambda text: text.replace('"says"', '"said"'), "'says' is missing"),
        (lambda text: text.replace('"says"', '"says": "1 = 1", "says"'), "repeated"),
        (lambda text: text.replace('"(0, inf)"', "7"), "must be of type str"),
    ],
)
def test_a_malformed_file_is_refused(spoil, message, command, tmp_path):
    (path := tmp_path / "out.json").write_text(spoil(stored(LOGISTIC)))
    status, out, err = command("check", path)
    assert (status, out) == (2, "") and message in err


def test_no_entry_of_a_certificate_can_crash_the_check(command, tmp_path):
    def places(node, depth):
        for key, value in list(node.items() if isinstance(node, dict) else enumerate(node)):
            yield node, key, value
            if isinstance(value, dict | list) and depth:
                yield from places(value, depth - 1)

    document, path = json.loads(stored(LOGISTIC)), tmp_path / "out.json"
    for node, key, value in places(document, 4):
        for junk in (None, 3, [], {}, "", "1/0", "__import__('os')", "diff()"):
            node[key] = junk
            path.write_text(json.dumps(document))
            assert command("check", path)[0] in (0, 1, 2)
        node[key] = value


def test_r0_does_not_load_the_checker():
    code = (
        "import sys; from symdyn.cli.main import main; main(['r0', 'sir']);"
        "sys.exit(any(name.startswith('symdyn.checker') for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0

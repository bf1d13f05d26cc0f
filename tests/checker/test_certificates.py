"""Verdicts on models: each rule accepts a true one, and none that has been made false."""

import copy
import json
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import pytest
import sympy as sp
import yaml

import symdyn
from symdyn.algebra.decision import holds, refuted
from symdyn.certificates.premises import Search
from symdyn.checker import Rejected, rules
from symdyn.checker.facts import Contradicted
from symdyn.checker.verdicts import check_verdict, rules_for
from symdyn.claims import verify as search
from symdyn.errors import RejectedVerdict

DOCUMENTS = list(
    yaml.load_all((Path(__file__).parent / "verdicts.yaml").read_text(), yaml.BaseLoader)
)
FALSE = [
    (name, changes)
    for document in DOCUMENTS
    for name, listed in document.pop("false after").items()
    for changes in listed
]
CLAIMS = {claim["id"]: claim for document in DOCUMENTS for claim in document["claims"]}
MODELS = {c["id"]: yaml.dump(d, sort_keys=False) for d in DOCUMENTS for c in d["claims"]}
IDS, LOGISTIC = list(CLAIMS), MODELS["logistic"]
DOUBLED = {"model.equations.I": "2*s*E - (g + m)*I"}


@cache
def stored(text):
    return search.certified(symdyn.Study(symdyn.loads(text)).setting)[1].text


def certificate(name):
    """A fresh copy of the document that has this claim, and the claim's place in it."""
    document = json.loads(stored(MODELS[name]))
    return document, [claim["id"] for claim in document["claims"]].index(name)


def is_provable(document, i):
    """By any rule, with the premises that are stored or with any that the search can find."""
    proof = document["claims"][i]["proof"]
    with suppress(Rejected):
        for proof["rule"], premises in product(rules_for(document, i), (False, True)):
            with suppress(Rejected):
                check_verdict(document, i, Search({}) if premises else None)
                return True
    return False


@pytest.mark.parametrize("name", IDS)
def test_a_verdict_is_accepted_and_needs_each_premise(name):
    document, i = certificate(name)
    claim = document["claims"][i]
    assert "proof" in claim, claim
    check_verdict(document, i)
    assert {claim["verdict"], claim["proof"]["rule"]} == set(CLAIMS[name]["where"].split())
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
        assert not is_provable(document, i)


def test_each_rule_has_a_claim_that_is_made_false():
    used = {CLAIMS[name]["where"].split()[-1] for name, _ in FALSE}
    assert used == {*rules.RULES, "holds", "refuted", "same-threshold"}


def test_the_manual_lists_each_rule():
    manual = (Path(__file__).parents[2] / "docs" / "certificates.md").read_text()
    assert [name for name in rules.RULES if f"`{name}`" not in manual] == []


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
    assert not is_provable(*changed(name, changes))


def test_a_change_that_keeps_a_verdict_true_is_accepted():
    check_verdict(*changed("r0", {"model.equations.I": "E*s - I*g - m*I"}))
    above = {"L": "1", "b": "1/2", "s": "1", "g": "1/10", "m": "1/10", "p": "1/2"}
    assert is_provable(*changed("wrong-bound", {"claim.witness": above}))
    with pytest.raises(Contradicted):
        check_verdict(*changed("wrong-bound", {"claim.witness": above | {"b": "1/1000"}}))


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
    model.write_text(LOGISTIC + "- {id: left, says: left_eigenvector(I) = left_eigenvector(I)}\n")
    status, text, _ = command("verify", model, "--certificate", out)
    marked = [line for line in text.splitlines() if "(unchecked)" in line]
    assert status == 0 and len(marked) == 1 and "left" in marked[0]
    claims = json.loads(command("verify", model, "--json")[1])["claims"]
    assert [(c["verdict"], c["checked"]) for c in claims] == [("holds", True), ("holds", False)]
    status, text, _ = command("check", out)
    assert status == 0
    assert "valid: logistic (holds)" in text and "without a certificate: left" in text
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


def test_a_certificate_of_the_first_version_is_still_accepted(command):
    status, out, _ = command("check", Path(__file__).parent / "version-1.json")
    assert (status, out.count("\nvalid: ")) == (0, 6)

"""Certificates that choose their own steps, cases and states to make a false verdict pass."""

import json
import re
from pathlib import Path

import pytest
import yaml

import symdyn
from symdyn.certificates.premises import Search
from symdyn.checker import Rejected
from symdyn.checker.command import FORMAT, VERSION
from symdyn.checker.verdicts import check_verdict
from symdyn.claims.verify import certified

CASES = list(yaml.safe_load_all((Path(__file__).parent / "false_certificates.yaml").read_text()))


class WithItsOwnSteps(Search):
    def __init__(self, steps):
        super().__init__({})
        self.steps = steps

    def answer(self, name, kind, domain, subject):
        chosen = ("step", "cases", "empty") if "cases" in self.steps else ("step", "cases")
        if name in self.steps or kind in chosen:
            return self.steps.get(name)
        return super().answer(name, kind, domain, subject)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["claim"]["id"])
def test_it_is_rejected(case):
    document = {"model": case["model"], "claims": [case["claim"]]}
    with pytest.raises(Rejected) as fault:
        check_verdict(document, 0, WithItsOwnSteps(case["claim"]["proof"]["premises"]))
    assert not re.search("Malformed|That rule does not give", str(fault.value))


def test_a_statement_on_delay_with_diffusion_is_not_taken_for_one_on_the_delay():
    model = symdyn.loads("""
        infected: [I]
        diffusion: {S: 1, I: 100}
        equations: {S: L - b*S*I(t - tau) - m*S, I: b*S*I(t - tau) - g*I}
        claims:
          - {id: whole, says: locally_stable(dfe), given: R0 < 1}
          - {id: part, says: locally_stable(dfe), given: R0 < 1, system: delay}
    """)
    document = certified(symdyn.Study(model).setting)[1].document
    whole, part = document["claims"]
    check_verdict(document, 1)
    whole |= {"verdict": "holds", "proof": part["proof"]}
    with pytest.raises(Rejected, match="delay with diffusion"):
        check_verdict(document, 0)


@pytest.mark.parametrize(
    "extra",
    [
        {"functions": {"a + b": {}}},
        {"classes": {"index": "k", "distribution": {"10**5000": "1"}}},
    ],
)
def test_a_malformed_structure_is_invalid_and_no_crash(extra, command, tmp_path):
    model = {"equations": {"I": "-I"}, "infected": ["I"], "ranges": {}, **extra}
    claim = {"id": "c", "says": "1 = 1", "verdict": "holds", "at": "a", "proof": {"rule": "holds"}}
    document = {"format": FORMAT, "version": VERSION, "model": model, "claims": [claim]}
    (path := tmp_path / "out.json").write_text(json.dumps(document))
    status, out, _ = command("check", path)
    assert status == 1 and "INVALID" in out

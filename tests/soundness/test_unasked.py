"""What ``analyze`` states unasked never contradicts ``verify`` of the same statement."""

import json

import pytest
from soundness.designs import POPULATIONS, SEEDS, ordinary, with_closed_ends
from soundness.writing import as_flows, text

import symdyn


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("population", [*POPULATIONS, "fertile"])
def test_theorems_agree_with_verify(population, seed, command, tmp_path):
    sections = as_flows(with_closed_ends(ordinary(seed, population)))
    path = tmp_path / "model.yaml"
    path.write_text(text(sections))
    status, output, errors = command("analyze", path, "--json")
    assert status == 0, errors
    record = json.loads(output)
    stated = [t for t in record["theorems"] if t["verdict"] != "undecided"]
    assert stated
    claims = [{key: t[key] for key in ("says", "system", "given") if t[key]} for t in stated]
    names = {name: formula for name, formula in record["definitions"].items() if name != "R0"}
    file = text(sections | {"let": names}, claims)
    pairs = list(zip(stated, symdyn.verify(symdyn.loads(file)), strict=True))
    clashes = [
        (theorem["says"], theorem["verdict"], finding.witness or theorem["witness"])
        for theorem, finding in pairs
        if finding.verdict not in (theorem["verdict"], "undecided")
    ]
    assert not clashes, file
    assert any(finding.verdict != "undecided" for _, finding in pairs), file

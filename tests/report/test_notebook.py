"""Models and results display as mathematics, and the tutorial runs."""

import dataclasses

import pytest
from report.kit import study
from support import ROOT

from symdyn.report.notebook import display_bundle
from symdyn.study import verify


def shown(value):
    return display_bundle(value)["text/html"].partition("</style>")[2]


def test_a_model_shows_its_equations_and_diagram():
    assert "<mfrac>" in (page := shown(study("seir").model)) and "<svg" in page


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ("region", "feasible region"),
        ("disease_free", "equilibrium is"),
        ("reproduction", "basic reproduction number is"),
        ("endemic", "exactly one"),
        ("local_endemic", "Hurwitz"),
        ("global_endemic", "LaSalle"),
        ("sensitivities", "elasticity"),
    ],
)
def test_a_result_shows_as_its_section(part, words):
    page = shown(getattr(study("seir"), part))
    assert words in page and "<math" in page


def test_a_study_a_decision_and_findings():
    assert "globally asymptotically stable" in shown(study("seir"))
    assert "<strong>holds</strong>" in shown(study("seir").global_endemic.decision)
    findings = verify(study("zinihi2024-extended"))
    assert "witness" in shown(findings[0]) and "<table" not in shown(findings[0])
    assert shown(findings).count("<tr>") == len(findings) + 1


def test_a_result_without_its_study_shows_its_fields():
    assert "formula" in shown(dataclasses.replace(study("seir").reproduction))


def test_the_tutorial_runs(tmp_path):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    pytest.importorskip("ipykernel")
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=120)
    outputs = [output for cell in cells for output in cell.outputs]
    assert not [output for output in outputs if output.output_type == "error"]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    assert sum("<math" in output.get("data", {}).get("text/html", "") for output in outputs) >= 5
    assert (tmp_path / "lesson.html").exists()

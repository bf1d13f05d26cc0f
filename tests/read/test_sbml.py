"""SBML, read as its specification says and written so that libSBML validates it."""

import json

import libsbml
import pytest
import sympy as sp
from support import SHARED, needs_shared

from symdyn import r0
from symdyn.algebra.calculus import substitute
from symdyn.algebra.operators import TIME
from symdyn.errors import ModelError
from symdyn.model.build import build
from symdyn.model.load import load, loads, read_source
from symdyn.model.to_sbml import to_sbml
from symdyn.model.to_yaml import to_yaml
from symdyn.study import Study

FOLDER = SHARED / "biomodels"
EXPECTED = json.loads((FOLDER / "expected.json").read_text()) if FOLDER.exists() else {}


def at_start(model):
    values = {**model.values, TIME: sp.S.Zero}
    values |= {x: substitute(start, values) for x, start in model.spec.initial.items()}
    return {x.name: float(substitute(rate, values)) for x, rate in model.equations.items()}


@needs_shared
@pytest.mark.parametrize("name", EXPECTED)
def test_biomodels_right_hand_sides(tmp_path, name):
    expected = EXPECTED[name]
    model = build(read_source(FOLDER / name), need_infected=False)
    model.save(tmp_path / "out.yaml")
    for found in map(at_start, (model, build(read_source(tmp_path / "out.yaml"), False))):
        for x, rate in expected["rhs_at_start"].items():
            slack = 1e-10 * expected["gross_flux"].get(x, 0)
            assert found.get(x, 0) == pytest.approx(rate or 0, rel=1e-9, abs=slack)
    told = {notice.code for notice in model.spec.notices}
    assert ("ignored-events" in told) == any("events" in x for x in expected["caveats"])


def math(formula):
    text = libsbml.writeMathMLToString(libsbml.parseL3Formula(formula))
    return text[text.index("<math") :]


def document(law="c*f(k, S, I)", more="", amounts="false"):
    species = "".join(
        f'<species id="{x}" compartment="c" {start} hasOnlySubstanceUnits="{amounts}" '
        f'boundaryCondition="{fixed}" constant="false"/>'
        for x, start, fixed in [
            ("S", 'initialAmount="10"', "false"),
            ("I", 'initialConcentration="3"', "false"),
            ("B", 'initialAmount="1"', "true"),
        ]
    )
    return f"""<?xml version="1.0" encoding="UTF-16"?>
    <sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
    <listOfFunctionDefinitions><functionDefinition id="f">{math("lambda(I, S, k, I*S*k)")}
      </functionDefinition><functionDefinition id="loop">{math("lambda(x, loop(x))")}
      </functionDefinition></listOfFunctionDefinitions>
    <listOfCompartments><compartment id="c" size="2" constant="true"/></listOfCompartments>
    <listOfSpecies>{species}</listOfSpecies>
    <listOfParameters><parameter id="k" value="100" constant="true"/>
      <parameter id="R0" value="7" constant="false"/></listOfParameters>{more}
    <listOfReactions><reaction id="r" reversible="false"><listOfReactants>
      <speciesReference species="S" stoichiometry="1" constant="true"/>
      <speciesReference species="I" stoichiometry="1" constant="true"/>
      <speciesReference species="B" stoichiometry="1" constant="true"/></listOfReactants>
      <listOfProducts><speciesReference species="I" stoichiometry="3" constant="true"/>
      </listOfProducts><kineticLaw>{math(law)}<listOfLocalParameters>
      <localParameter id="k" value="0.1"/></listOfLocalParameters></kineticLaw>
    </reaction></listOfReactions></model></sbml>"""


def rule(kind, formula):
    target = "" if kind == "algebraic" else 'variable="R0"'
    return f"<listOfRules><{kind}Rule {target}>{math(formula)}</{kind}Rule></listOfRules>"


START = f'<listOfInitialAssignments><initialAssignment symbol="R0">{math("S + k + time")}' + (
    "</initialAssignment></listOfInitialAssignments>"
)


@pytest.mark.parametrize(
    ("settings", "loss"),
    [
        ({}, 0.1 * 5 * 3),
        ({"amounts": "true"}, 2 * 0.1 * 10 * 6),
        ({"law": "R0*I"}, 7 * 3 / 2),
        ({"law": "R0*I", "more": START}, 105 * 3 / 2),
        ({"law": "R0*I", "more": rule("assignment", "k*S")}, 500 * 3 / 2),
        ({"law": "piecewise(NaN, time > 1, I, S > 4 && R0 == 7, 0)"}, 3 / 2),
        ({"law": "I*log(10, 1000)*root(3, 8)"}, 3 * 3 * 2 / 2),
    ],
)
def test_the_specification(settings, loss):
    found = at_start(loads(document(**settings), "I"))
    assert found == pytest.approx({"S": -loss, "I": 2 * loss, "B": 0})


def test_a_rate_rule_makes_a_compartment_and_r0_is_renamed():
    model = loads(document("R0*I", rule("rate", "-2*R0")), "I")
    assert at_start(model)["R0_file"] == -14
    assert "R0_file" in model.spec.notices[0].message


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (document(more=rule("algebraic", "R0 - S")), "unsupported"),
        (document("R0*I", rule("assignment", "R0 + 1")), "cycle"),
        (document("loop(I)"), "limit"),
        (document("missing*I"), "sbml"),
        (document("factorial(I)"), "unsupported"),
        (document()[:900], "sbml"),
        ('<!DOCTYPE sbml [<!ENTITY a "b">]><sbml>&a;</sbml>', "sbml"),
        ("<html></html>", "sbml"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_is_refused(text, code):
    with pytest.raises(ModelError) as caught:
        loads(text, "I")
    assert caught.value.code == code


@pytest.mark.parametrize(
    "name", ["seir", "tang2021", "zhang2020", "cholera", "delayed-sir", "ross-macdonald"]
)
def test_written_sbml_is_valid_and_reads_back(name):
    model = load(name)
    text, _ = to_sbml(model.spec)
    written = libsbml.readSBMLFromString(text)
    written.checkConsistency()
    errors = (written.getError(i) for i in range(written.getNumErrors()))
    assert [error.getMessage() for error in errors if error.isError() or error.isFatal()] == []
    for again in (loads(text), loads(to_yaml(loads(text).spec))):
        assert (again.equations, again.infected) == (model.equations, model.infected)
        assert [flow.new for flow in again.flows] == [flow.new for flow in model.flows]
        assert again.values.items() <= model.values.items()
        assert again.spec.initial == model.spec.initial


def test_sbml_says_what_it_cannot_hold():
    assert "diffusion" in to_sbml(load("zhang2020").spec)[1][0].message
    with pytest.raises(ModelError, match="degree classes"):
        to_sbml(load("yang2016").spec)


@needs_shared
@pytest.mark.parametrize("name", EXPECTED)
def test_biomodels_reproduction_numbers(name):
    expected = EXPECTED[name]
    if expected["status"] == "not_well_defined":
        with pytest.raises(ModelError, match="not closed at zero"):
            r0(load(FOLDER / name, expected["infected"]))
        return
    study = Study(load(FOLDER / name, expected["infected"]))
    assert study.r0_value == pytest.approx(expected["R0"], rel=1e-9)
    assert study.number_of(study.reproduction.formula) == pytest.approx(expected["R0"], rel=1e-9)
    state = {x.name: study.number_of(f) for x, f in study.disease_free.state.items()}
    shared = state.keys() & expected["dfe"].keys()
    assert {x: state[x] for x in shared} == pytest.approx({x: expected["dfe"][x] for x in shared})

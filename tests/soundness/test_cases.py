"""Claims of known truth get their verdicts, in whatever order they are asked."""

from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp
from soundness.offered import as_written

import symdyn

HERE = Path(__file__).parent
MODELS = {
    text.split()[1]: text
    for path in sorted(HERE.glob("*.yaml"))
    for text in path.read_text(encoding="utf-8").split("\n---\n")[1:]
}
ALLOWED = {"open, true": {"holds", "undecided"}, "open, false": {"refuted", "undecided"}}


@pytest.mark.parametrize("name", MODELS)
def test_known_verdicts(name):
    model = symdyn.loads(MODELS[name])
    found = symdyn.verify(model)
    wrong = {
        f.id: str(f.verdict)
        for f in found
        if f.verdict not in ALLOWED.get(f.claim.where, {f.claim.where})
    }
    assert not wrong
    for finding in (f for f in found if f.verdict == "refuted"):
        spans = {p: entry.range for p, entry in model.spec.parameters.items()}
        assert all(finding.witness[p] in span for p, span in spans.items()), finding.id


@pytest.mark.parametrize("name", ["saturated-treatment", "logistic-hosts"])
def test_the_order_of_claims_changes_nothing(name):
    model = symdyn.loads(MODELS[name])
    backwards = symdyn.Model(model.graph, replace(model.spec, claims=model.spec.claims[::-1]))
    first, second = (
        {f.id: (f.verdict, f.witness) for f in symdyn.verify(m)} for m in (model, backwards)
    )
    assert first == second


def staged(n):
    stages = [f"I_{i}" for i in range(1, n + 1)]
    force = " + ".join(f"beta_{i}*I_{i}" for i in range(1, n + 1))
    flows = ["-> S: Lambda", "S ->: mu*S", f"S -> I_1: S*({force})"]
    flows += [f"I_{i} ->: (mu + d_{i})*I_{i}" for i in range(1, n + 1)]
    for i in range(1, n):
        flows += [f"I_{i} -> I_{i + 1}: f_{i}*I_{i}", f"I_{i + 1} -> I_{i}: b_{i}*I_{i + 1}"]
    return f"infected: [{', '.join(stages)}]\nflows:\n" + "".join(f"  - {f}\n" for f in flows)


def test_many_stages_get_functions_that_fall():
    """The derivative of each function is worked out afresh, in exact arithmetic."""
    study = symdyn.Study(symdyn.loads(staged(8)))
    model = study.model
    values = {p: sp.Rational(2 + i % 5, 3) for i, p in enumerate(model.parameters)}
    values[sp.Symbol("Lambda")] = sp.Integer(40)
    assert study.global_disease_free.given[0].op == "<="
    assert study.global_disease_free.decision.holds and study.global_endemic.decision.holds
    (branch,) = study.endemic.branches
    named = {**study.definitions, **branch.stars}

    def number(expr):
        while expr.free_symbols & (named.keys() | values.keys()):
            expr = expr.xreplace(values).xreplace(named)
        return expr

    for name in named:
        values[name] = number(named[name])
    function = number(study.global_endemic.proof.function)
    slope = sum(function.diff(x) * number(rate) for x, rate in model.equations.items())
    centre = {x: number(branch.state[x]) for x in model.compartments}
    assert min(centre.values()) > 0 and slope.xreplace(centre) == 0
    for k, moved in enumerate(model.compartments):
        for factor in (sp.Rational(999, 1000), sp.Rational(1001, 1000), 50 + k):
            assert slope.xreplace({**centre, moved: factor * centre[moved]}) < 0


@pytest.mark.parametrize("name", ["sis", "tuberculosis", "two-group", "cholera"])
@pytest.mark.parametrize("state", ["dfe", "endemic"])
def test_the_function_offered_for_a_wrong_one_holds(name, state):
    model, given = symdyn.load(name), "R0 <= 1" if state == "dfe" else "R0 > 1"
    model = symdyn.Model(model.graph, replace(model.spec, claims=()))
    says = f"lyapunov({state}, -{model.infected[0]})"
    (wrong,) = symdyn.verify(model.with_claim(says, given=given))
    assert wrong.verdict == "refuted"
    says = f"lyapunov({state}, {as_written(wrong)})"
    given = [given, *map(str, symdyn.Study(model).standing_assumptions)]
    assert symdyn.verify(model.with_claim(says, given=given))[0].verdict == "holds"


SIMULATED = """
infected: [I]
parameters: {b: 2, g: 1, tau: 0.5}
equations: {I: "b*I*(1 - %s) - g*I"}
initial: {I: 0.25}
claims:   # without the delay, I = 1/(2 + 2*exp(-t))
  - {says: "simulated(I, 1) = 0.36553", at: default}
  - {says: "simulated(I, 1) = 0.36554", at: default}
  - {says: "0.3 < simulated(I, 1) < 0.5", at: default}
"""


def test_only_an_enclosure_decides_a_simulated_value():
    found = symdyn.verify(symdyn.loads(SIMULATED % "I"))
    assert [f.verdict for f in found] == ["holds", "refuted", "holds"]
    delayed = symdyn.verify(symdyn.loads(SIMULATED % "I(t - tau)"))
    assert {f.verdict for f in delayed} == {"undecided"}
    assert "disagrees" in delayed[0].method and ": agrees" in delayed[2].method

"""The prover's own guarantees, and the shape of the trees that it returns."""

import pytest

import symdyn
from symdyn.algebra.budget import spend
from symdyn.algebra.decision import holds, refuted, undecided
from symdyn.analysis.threshold.regimes import where_r0
from symdyn.claims.theorems import theorems
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.proofs.methods import METHODS
from symdyn.proofs.proof import Proof
from symdyn.proofs.prover import Prover
from symdyn.systems.ode import ordinary

A, B = Property.BOUNDED, Property.PERSISTENT


def goal_of(name, about, op=">"):
    setting = symdyn.Study(symdyn.load(name)).setting
    return Goal(about, ordinary(setting), where_r0(setting, op))


def because(about, premise):
    @method(f"{about} by {premise}", about)
    def argument(goal, premises):
        premises.require("the other", goal.that(premise))
        return holds("by the other")

    return argument


def outright(about, decision):
    return method("outright", about)(lambda *_: decision)


@pytest.mark.parametrize("premise", [undecided("x > 0"), refuted("witness", {})])
def test_a_method_that_ignores_an_open_or_false_premise_proves_nothing(premise):
    @method("careless", A)
    def careless(goal, premises):
        premises.add("ignored", premise)
        return holds("anyway")

    found = Prover([careless]).prove(goal_of("sis", A))
    assert found.verdict == "undecided"
    assert found.remains


def test_no_argument_is_circular():
    prover, goal = Prover([because(A, B), because(B, A)]), goal_of("sis", A)
    assert not prover.prove(goal).decided
    assert not prover.prove(goal.that(B)).decided


@pytest.mark.parametrize("order", [(A, B), (B, A)])
def test_a_refusal_of_an_open_goal_is_not_remembered(order):
    prover = Prover([because(A, B), because(B, A), outright(A, holds("given"))])
    goal = goal_of("sis", A)
    assert [prover.prove(goal.that(about)).holds for about in order] == [True, True]


def test_a_method_that_spends_its_budget_leaves_the_next_its_own():
    endless = method("endless", A)(lambda *_: spend(1e30))
    assert "budget" in Prover([endless]).prove(goal_of("sis", A)).method
    assert Prover([endless, outright(A, holds("given"))]).prove(goal_of("sis", A)).holds


def test_every_method_has_a_name_of_its_own_and_states_its_theorem():
    assert len({m.rule for m in METHODS}) == len(METHODS)
    assert all(m.argument.__doc__ for m in METHODS)
    assert {about for m in METHODS for about in m.properties} == set(Property)


def test_persistence_has_a_premise_for_each_hypothesis():
    found = Prover(METHODS).prove(goal_of("seir", B))
    assert (found.verdict, found.rule) == ("holds", "uniform-persistence")
    assert [*found.premises] == [
        "irreducible transmission",
        "bounded solutions",
        "R0 > 1",
        "boundary",
    ]
    assert [p.rule for p in found.walk()][1:] == ["bounded-totals", "linear-cascade"]


def test_what_remains_is_the_open_premise():
    found = Prover(METHODS).prove(goal_of("seir", B, "<"))
    assert [str(r) for r in found.remains] == ["R0 > 1"]
    assert not found.premises["R0 > 1"].decided


@pytest.mark.parametrize("name", ["sis", "zhang2020", "delayed-sir", "discrete-sis"])
def test_no_theorem_survives_the_loss_of_a_premise(name, monkeypatch):
    """Each rule of each proof is applied again, with one hypothesis at a time left open."""
    stated = theorems(symdyn.Study(symdyn.load(name)).setting)
    proofs = [p for t in stated if isinstance(t.decision, Proof) for p in t.decision.walk()]
    cases = [(p, lost) for p in proofs if p.holds for lost in p.premises]
    assert len(cases) >= 10
    rules, add, prover = {m.rule: m for m in METHODS}, Premises.add, Prover(METHODS)
    for proof, lost in cases:
        assert rules[proof.rule](proof.goal, prover.prove).holds
        open_ = Proof(symdyn.Verdict.UNDECIDED, "", goal=proof.goal)
        with monkeypatch.context() as patch:
            patch.setattr(
                Premises, "add", lambda s, n, p, x=lost, o=open_: add(s, n, o if n == x else p)
            )
            again = rules[proof.rule](proof.goal, prover.prove)
        assert again is None or not again.holds, (proof.rule, lost)


def test_a_claim_and_the_theorem_stated_unasked_share_one_proof():
    model = symdyn.load("sirs").with_claim("globally_stable(dfe)", given="R0 < 1")
    study = symdyn.Study(model)
    claimed = symdyn.verify(study)[-1].decision
    assert claimed.premises["general theorem"] is study.global_disease_free.decision

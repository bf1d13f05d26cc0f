"""Known causes of wrong answers, put back into the search. Each then costs only a verdict."""

from dataclasses import replace

import pytest
import sympy as sp
from corpus import scoring

import symdyn
from symdyn.analysis.equilibria import endemic
from symdyn.analysis.setting import steady
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.structures import functionals
from symdyn.analysis.threshold import elasticity
from symdyn.claims import judge, numbers, quantities, verify, witnesses
from symdyn.claims.case import Case
from symdyn.errors import RejectedVerdict


def after(patch, owner, name, change):
    """Passes what a function returns through ``change``."""
    original = getattr(owner, name)
    patch.setattr(owner, name, lambda *args, **more: change(original(*args, **more)))


def mass_of_a_product(patch):
    patch.setattr(steady, "kernel_mass", lambda *_: 1 / sp.Add(*sp.symbols("a b")))


def state_from_the_initial_values(patch):
    right = Setting.disease_free

    def wrong(setting):
        free = right.__get__(setting)
        return replace(free, state={**free.state, sp.Symbol("X"): sp.Rational(4, 25)})

    for name in ("disease_free", "disease_free_if_any"):
        patch.setattr(Setting, name, property(wrong))


def one_branch_only(patch):
    after(
        patch, judge, "branches", lambda found: [b for b in found if b.state[sp.Symbol("x")] == 0]
    )


def counted_twice(patch):
    patch.setattr(endemic, "_is_same", lambda *_: False)


def shares_forgotten(patch):
    after(patch, Case, "parameters", lambda domain: replace(domain, hypotheses=()))
    patch.setattr(witnesses, "is_admissible", lambda *_: True)


def positive_states_only(patch):
    patch.setattr(quantities, "NON_NEGATIVE", quantities.POSITIVE)


def no_pattern_downstream(patch):
    patch.setattr(functionals, "_may_form_patterns", lambda *_: None)


def critical_value_in_range(patch):
    after(patch, quantities, "critical", lambda c: replace(c, requires=(*c.requires, *c.in_range)))
    patch.setattr(judge, "_undefined", lambda _: iter(()))


def digits_of_another_number(patch):
    after(patch, numbers, "decimal", lambda d: d and replace(d, unit=sp.Rational(1, 10)))


def shares_sum_to_one(patch):
    one = {sp.Symbol("beta"): sp.S.One}
    after(patch, elasticity, "_elasticities", lambda found: found | one)


FAULTS = {
    ("kernel-mass", "wrong"): mass_of_a_product,
    ("behaviour-dfe", "safe"): state_from_the_initial_values,
    ("zero-force", "x"): one_branch_only,
    ("same-twice", "unique"): counted_twice,
    ("edge-forgets-share", "c2"): shares_forgotten,
    ("boundary-of-orthant-lost", "c1"): positive_states_only,
    ("downstream-turing", "global"): no_pattern_downstream,
    ("critical-assumes", "c1"): critical_value_in_range,
    ("digits-matched-by-value", "c1"): digits_of_another_number,
    ("elasticity-constant-entry", "c1"): shares_sum_to_one,
}


@pytest.mark.parametrize(("name", "claim"), FAULTS)
def test_a_fault_that_falsifies_the_search_leaves_the_claim_undecided(name, claim, monkeypatch):
    text, truths = scoring.read(scoring.HERE / "wrong" / f"{name}.yaml")
    FAULTS[name, claim](monkeypatch)
    monkeypatch.setattr(verify, "_tried_again", lambda case, found: found)
    searched = []
    checked = verify.with_certificate
    monkeypatch.setattr(
        verify, "with_certificate", lambda s, f: searched.extend(f) or checked(s, f)
    )
    with pytest.warns(RejectedVerdict):
        findings = {f.id: str(f.verdict) for f in symdyn.verify(symdyn.loads(text))}
    assert next(str(f.verdict) for f in searched if f.id == claim) not in (
        truths[claim],
        "undecided",
    )
    assert all(verdict in (truths[i], "undecided") for i, verdict in findings.items())

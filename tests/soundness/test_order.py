"""A finding does not depend on the other claims, or on what was derived before it."""

import random
from functools import cache

import pytest
from soundness.designs import POPULATIONS, SEEDS, ordinary, with_idle_campaign, without_waning
from soundness.outbreak import around_threshold
from soundness.writing import as_flows, text

import symdyn

CLAIMS = [
    {"id": "outbreak", "says": "R0 > 1", "at": "default"},
    {"id": "stable", "says": "locally_stable(dfe)", "at": "default"},
    {"id": "level", "says": "endemic(I) < 0.001", "at": "default"},
    {"id": "controlled", "says": "R0 < 1", "at": "campaign"},
    {"id": "susceptible", "says": "dfe(S) > dfe(W)", "at": "campaign"},
    {"id": "always", "says": "R0 > 1"},
    {"id": "formula", "says": "R0 = beta/(2*g)"},
    {"id": "lever", "says": "diff(R0, g) > 0"},
    {"id": "local", "says": "locally_stable(dfe)", "given": "R0 < 2"},
]
PARTS = ["region", "disease_free", "reproduction", "conditions", "sensitivities", "trends"]
PARTS += ["critical_values", "local_disease_free", "first_course"]

each_model = pytest.mark.parametrize(
    ("seed", "population"), [(seed, population) for seed in SEEDS for population in POPULATIONS]
)


@cache
def sections(seed, population):
    """At even seeds immunity lasts, which leaves a closed population many states of rest."""
    design = ordinary(seed, population)
    design = with_idle_campaign(design if seed % 2 else without_waning(design))
    return as_flows(design.at(beta=around_threshold(design, margin=1.5)[1]))


def outcomes(model_or_study):
    return {f.id: (f.verdict, f.witness and dict(f.witness)) for f in symdyn.verify(model_or_study)}


@cache
def alone(seed, population):
    """The outcome of each claim in a file of its own."""
    models = (symdyn.loads(text(sections(seed, population), [claim])) for claim in CLAIMS)
    return {name: outcome for model in models for name, outcome in outcomes(model).items()}


@each_model
def test_a_claim_alone_agrees_with_the_simulated_outbreak(seed, population):
    found = alone(seed, population)
    verdicts = found["outbreak"][0], found["stable"][0]
    assert verdicts == ("holds", "refuted"), text(sections(seed, population))


@each_model
def test_shuffled_claims_get_what_they_get_alone(seed, population):
    shuffled = random.Random(f"{population} {seed}").sample(CLAIMS, len(CLAIMS))
    for claims in (shuffled, shuffled[::-1]):
        file = text(sections(seed, population), claims)
        assert outcomes(symdyn.loads(file)) == alone(seed, population), file


@each_model
def test_parts_that_were_read_before_change_nothing(seed, population):
    file = text(sections(seed, population), CLAIMS)
    study, fresh = (symdyn.Study(symdyn.loads(file)) for _ in range(2))
    for part in random.Random(f"{population} {seed}").sample(PARTS, len(PARTS)):
        study.get(part)
    assert study.r0_value == pytest.approx(fresh.r0_value), file
    assert outcomes(study) == alone(seed, population), file

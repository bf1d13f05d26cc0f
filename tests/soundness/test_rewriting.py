"""One model, written in different ways, has the same threshold and gets the same verdicts."""

from functools import cache

import pytest
from soundness.designs import SEEDS, ordinary
from soundness.outbreak import around_threshold
from soundness.ways import WAYS, Way
from soundness.writing import text

import symdyn

AT_VALUES = [
    {"says": "R0 > 1", "at": "default"},
    {"says": "locally_stable(dfe)", "at": "default"},
    {"says": "unique(endemic)", "at": "default"},
    {"says": "endemic(I) < 0.001", "at": "default"},
]
IN_GENERAL = [
    {"says": "R0 > 1"},
    {"says": "locally_stable(dfe)", "given": ["R0 < 1"]},
    {"says": "globally_stable(dfe)", "given": ["R0 < 1"]},
    {"says": "unique(endemic)", "given": ["R0 > 1"]},
    {"says": "locally_stable(endemic)", "given": ["R0 > 1"]},
    {"says": "coefficient(characteristic(dfe, I), X, 1) = 1"},
    {"says": "forward_bifurcation()"},
]
PLAIN = Way()
CASES = [(name, population) for name, way in WAYS.items() for population in way.populations]
#: Verdicts cost more than R0, so each way takes its populations in turn, one for each seed.
IN_TURN = [
    (name, way.populations[(n + seed) % len(way.populations)], seed)
    for n, (name, way) in enumerate(WAYS.items())
    for seed in SEEDS
]


@cache
def designs(seed, population):
    """At a beta where a simulated outbreak fades, and at one where it grows."""
    design = ordinary(seed, population)
    return [design.at(beta=beta) for beta in around_threshold(design, margin=1.2)]


def r0_of(way, design):
    return symdyn.Study(symdyn.loads(text(way.sections(design)))).r0_value


def verdicts(way, design):
    claims = [way.claim(design, claim) for claim in AT_VALUES + IN_GENERAL * way.general]
    return [f.verdict for f in symdyn.verify(symdyn.loads(text(way.sections(design), claims)))]


@cache
def plain_r0(seed, population):
    return [r0_of(PLAIN, design) for design in designs(seed, population)]


@cache
def plain_verdicts(seed, population):
    return verdicts(PLAIN, designs(seed, population)[1])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("name", "population"), CASES)
def test_the_threshold_is_the_same(name, population, seed):
    way, (fading, growing) = WAYS[name], designs(seed, population)
    found, file = [r0_of(way, fading), r0_of(way, growing)], text(way.sections(growing))
    assert None not in found, file
    assert 0 < found[0] < 1 < found[1], file
    if way.same_split:
        assert found == pytest.approx(plain_r0(seed, population)), file


@pytest.mark.parametrize(("name", "population", "seed"), IN_TURN)
def test_the_verdicts_are_the_same(name, population, seed):
    way, (_, growing) = WAYS[name], designs(seed, population)
    found, file = verdicts(way, growing), text(way.sections(growing))
    pairs = zip(AT_VALUES + IN_GENERAL, plain_verdicts(seed, population), found, strict=False)
    clashes = [(claim, *pair) for claim, *pair in pairs if {*pair} == {"holds", "refuted"}]
    assert not clashes, file
    assert found[:2] == ["holds", "refuted"], file

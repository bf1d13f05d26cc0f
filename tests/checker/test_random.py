"""The checker on random questions: it follows the search, and what it accepts is true."""

import contextlib
import copy
import os
import random
from dataclasses import replace

import pytest
import sympy as sp
from algebra.questions import NAMES, SPANS, grid, questions, sign_at
from checker.kit import check, exported, nodes

from symdyn.algebra.budget import QUICK_BUDGET
from symdyn.algebra.certificate import statement
from symdyn.algebra.decision import all_of
from symdyn.algebra.domain import Domain
from symdyn.algebra.prover import decide, prove
from symdyn.algebra.relation import POSITIVE, Relation
from symdyn.algebra.signs import contradiction, signs_of
from symdyn.checker import Rejected

SEEDS = range(int(os.environ.get("SYMDYN_SEEDS", "1")))
OPS = ["=", ">", "<", ">=", "<=", "!="]
JUNK = [
    None,
    0,
    -1,
    10**30,
    1.5,
    True,
    "",
    "x",
    "x0",
    "-0+",
    [],
    {},
    [[]],
    [["x0", 1]],
    {"rule": "assumed"},
]
x, y, z = NAMES


def proofs(seed, count):
    for goal, domain in questions(seed, count):
        shown = signs_of(goal, domain)
        relations = (Relation(goal, op) for op in OPS)
        if relation := next((r for r in relations if all(map(r.allows, shown.signs))), None):
            yield relation, domain, exported(relation, domain, shown.proof)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_proof_is_accepted(seed):
    assert len([check(data) for _, _, data in proofs(seed, 50)]) > 10
    for _, domain in questions(seed, 30):
        if proof := contradiction(domain):
            check(exported(None, domain, proof))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_proof_is_accepted_for_another_statement_only_if_that_is_true(seed):
    source, refused = random.Random(seed), 0
    for relation, domain, data in proofs(seed, 40):
        for _ in range(6):
            given = [replace(h, op=source.choice([h.op] * 6 + OPS)) for h in domain.hypotheses]
            other = replace(
                domain.over([source.choice(NAMES)], source.choice(SPANS)), hypotheses=tuple(given)
            )
            asked = replace(relation, op=source.choice([relation.op] * 6 + OPS))
            try:
                complete = check({**data, **statement(asked, other)}).complete
            except Rejected:
                refused += 1
                continue
            signs = {sign_at(asked.left, point) for point in grid(other)}
            assert all(map(asked.allows, signs - {None})), (asked, other)
            assert not (complete and None in signs) or asked.left.has(sp.S.Half), (asked, other)
    assert refused > 10


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_certificate_never_proves_the_opposite_or_crashes(seed):
    source = random.Random(seed)
    for relation, domain, data in proofs(seed, 40):
        true_somewhere = any(sign_at(relation.left, point) is not None for point in grid(domain))
        opposite = statement(relation.negated(), domain)
        for _ in range(10):
            damaged = copy.deepcopy({**data, **opposite})
            node, donor = (source.choice(list(nodes(d))) for d in (damaged, data))
            node[source.choice(list(node))] = source.choice([*JUNK, *[donor, *donor.values()] * 3])
            with contextlib.suppress(Rejected):
                check(damaged)
                assert not true_somewhere, damaged


@pytest.mark.parametrize(
    "given",
    [(), (Relation(x**3, "=", x + 1),), (Relation(x**2, "=", 3 + 0 * x), Relation(y * x, "=", z))],
)
def test_a_refutation_keeps_a_point_that_is_accepted(given):
    domain = Domain(dict.fromkeys(NAMES, POSITIVE), given)
    (ground,) = decide(Relation(x * y, "<", z / 2), domain, QUICK_BUDGET).grounds
    check(exported(ground.relation, ground.domain, ground.proof))


def test_a_conjunction_keeps_the_proof_of_each_part():
    domain = Domain(dict.fromkeys(NAMES, POSITIVE))
    large = Relation((x + 1) ** 450 * (x - 1) ** 450, "=", (x**2 - 1) ** 450)
    found = all_of(prove(r, domain) for r in (Relation(x**2 + 1, ">", x), large))
    checked = [check(exported(g.relation, g.domain, g.proof)) for g in found.grounds]
    assert [bool(c.error) for c in checked] == [False, True]

"""The sign prover against plain evaluation, on random expressions, ranges and hypotheses."""

import os
import random
from itertools import product

import pytest
import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET
from symdyn.algebra.decision import Decision, Verdict, all_of, holds
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import maximum, minimum
from symdyn.algebra.prover import decide
from symdyn.algebra.rational import cancel
from symdyn.algebra.relation import NON_NEGATIVE, POSITIVE, REAL, Range, Relation
from symdyn.algebra.signs import is_empty, signs_of

x, y, z = NAMES = sp.symbols("x y z")
SEEDS = range(int(os.environ.get("SYMDYN_SEEDS", "2")))
ONE, TWO = sp.Integer(1), sp.Integer(2)
SPANS = [POSITIVE] * 4 + [NON_NEGATIVE, REAL, Range(ONE, None, True), Range(None, -ONE)]
SPANS += [Range(0 * ONE, ONE, True, True), Range(0 * ONE, ONE), Range(-ONE, TWO, False, True)]
GRID = [sp.Rational(n) for n in ("-3", "-3/2", "-1", "-1/2", "0", "1/4", "1/2", "1", "2", "4", "9")]
POSITIVES = Domain(dict.fromkeys(NAMES, POSITIVE))


def expression(source, depth):
    if depth == 0:
        return source.choice([*NAMES, *NAMES, ONE, TWO])
    a, b = (expression(source, source.randrange(depth)) for _ in range(2))
    common = [a + b, a - b, a - b, a * b, a * b, (a - b) ** 2]
    rare = [sp.sqrt(a), sp.Abs(a - b, evaluate=False), maximum([a, b]), minimum([a, b]), sp.exp(a)]
    return source.choice(3 * common + rare + [a / b, a / b, sp.log(a)])


def sign_at(expr, point):
    """None where some part of ``expr`` has no real value."""
    try:
        parts = [node.xreplace(point) for node in sp.postorder_traversal(expr)]
    except (ValueError, TypeError):
        return None
    if not all(part.is_real for part in parts):
        return None
    value = parts[-1] if parts[-1].is_Rational else parts[-1].evalf(40, chop=1e-30)
    return int(sp.sign(value))


def meets(relation, point):
    sign = sign_at(relation.left - relation.right, point)
    return sign is not None and relation.allows(sign)


def questions(seed, count):
    source = random.Random(seed)
    while count:
        ranges = {name: source.choice(SPANS) for name in NAMES}
        gaps = [expression(source, 2) - expression(source, 1) for _ in range(source.randrange(3))]
        given = tuple(Relation(g, source.choice([">", ">", ">=", "<", "="])) for g in gaps)
        goal = expression(source, 3) + source.choice([0, *gaps, *gaps]) * expression(source, 1)
        if not any(e.has(sp.nan, sp.zoo, sp.I) for e in (goal, *gaps)):
            grid = list(product(*([v for v in GRID if v in ranges[n]] for n in NAMES)))
            points = [
                dict(zip(NAMES, p, strict=True)) for p in source.sample(grid, min(len(grid), 25))
            ]
            count -= 1
            yield (
                goal,
                Domain(ranges, given),
                [p for p in points if all(meets(h, p) for h in given)],
            )


@pytest.mark.parametrize("seed", SEEDS)
def test_no_point_has_a_sign_that_was_ruled_out(seed):
    informative = 0
    for goal, domain, points in questions(seed, 40):
        shown = signs_of(goal, domain).signs
        assert {sign_at(goal, p) for p in points} - {None} <= shown, (goal, domain)
        assert not (points and is_empty(domain)), domain
        informative += bool(points) and len(shown) < 3
    assert informative >= 3


@pytest.mark.parametrize("seed", SEEDS)
def test_a_witness_lies_in_the_domain_and_breaks_the_relation(seed):
    for goal, domain, _ in questions(seed, 12):
        found = decide(Relation(goal, ">"), domain, QUICK_BUDGET)
        if found.refuted:
            point = found.witness
            assert all(point[name] in domain.ranges[name] for name in NAMES)
            assert all(meets(h, point) for h in domain.hypotheses), (domain, point)
            assert sign_at(goal, point) in (0, -1), (goal, point)


@pytest.mark.parametrize(
    ("relation", "given", "verdict"),
    [
        (Relation(x**2 + y**2 + z**2, ">=", x * y + y * z + z * x), (), "holds"),
        (Relation(x**2 + y**2, ">", 2 * x * y), (), "refuted"),
        (Relation(x**2 + y**2, ">=", sp.Rational(2000001, 10**6) * x * y), (), "refuted"),
        (Relation(x * y + z, ">", ONE), (Relation(x * y, ">", ONE),), "holds"),
        (Relation(sp.sqrt(x * y), "<=", (x + y) / 2), (), "holds"),
        (Relation(sp.exp(-x), ">", 1 - x - y), (), "holds"),
        (Relation(maximum([x, y]), ">=", (x + y) / 2), (), "holds"),
        (Relation(x, "<", TWO), (Relation((x - 1) * (x * y - 3), "="),), "refuted"),
    ],
    ids=str,
)
def test_known_inequalities(relation, given, verdict):
    found = decide(relation, POSITIVES.assuming(*given))
    assert found.verdict == verdict
    if found.refuted:
        assert all(meets(h, found.witness) for h in (*given, relation.negated()))


def test_a_conjunction_is_as_weak_as_its_weakest_part():
    weaker = Decision(Verdict.SAME_THRESHOLD, "by squaring")
    assert all_of([holds("one"), weaker, holds("two")]).verdict is Verdict.SAME_THRESHOLD


def test_factors_with_large_coefficients():
    first, second = 10**15 * x + 3 * y + 7, 10**14 * x + 11 * y + 13
    assert cancel(sp.expand(-6 * first * second)) == sp.Mul(-6, first, second)


@pytest.mark.parametrize("seed", range(20))
def test_factors_agree_with_sympy(seed):
    source = random.Random(seed)
    sums = (
        sum(
            source.randint(-3, 3) * x ** source.randrange(2) * source.choice([y, z, 1])
            for _ in "abc"
        )
        for _ in range(source.randint(1, 2))
    )
    whole = sp.expand(source.choice([1, -2 * x, y * y]) * sp.Mul(*sums))
    found = cancel(whole)
    assert sp.expand(found) == whole
    for factor in sp.Mul.make_args(found):
        assert sum(n for _, n in sp.factor_list(factor.as_base_exp()[0])[1]) <= 1

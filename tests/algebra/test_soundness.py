"""False statements that a careless prover would accept, beside true ones that it must keep."""

import os
from itertools import pairwise

import pytest
import sympy as sp
from algebra.questions import grid, questions, sign_at

from symdyn.algebra import exact
from symdyn.algebra.domain import Domain
from symdyn.algebra.exact import rational, real_roots
from symdyn.algebra.operators import LAG, Distributed, Mean, SpectralRadius, minimum
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import NON_NEGATIVE, POSITIVE, REAL, Relation
from symdyn.algebra.signs import is_empty, resolved, signs_of

x, y, z = NAMES = sp.symbols("x y z")
ONE = sp.S.One
POSITIVES = Domain(dict.fromkeys(NAMES, POSITIVE))


@pytest.mark.parametrize("other", [y - z, y * z - 1, z - x * y])
def test_a_split_on_a_factor_keeps_the_case_where_it_is_zero(other):
    domain = POSITIVES.assuming(Relation(x, "<=", ONE), Relation((1 - x) * other, ">="))
    assert not prove(Relation(x, "<", ONE), domain).holds
    assert not prove(Relation(y * (x - 1), "!="), domain).holds
    assert prove(Relation(x * y, "<=", y), domain).holds


@pytest.mark.parametrize(
    ("relation", "given"),
    [
        (Relation(y / (1 - x), "=", 17 * ONE), Relation(x, "=", ONE)),
        (Relation(y / (1 - x) ** 2, ">"), Relation(x, "=", ONE)),
        (Relation((1 - x**2) / (1 - x), "=", 1 + x), Relation(x, "=", ONE)),
        (Relation(z / (x * y - x * z) ** 2, ">"), Relation(y, "=", z)),
        (Relation(sp.sqrt(1 - x), "=", 17 * ONE), Relation(x, ">", ONE)),
        (Relation(y + sp.sqrt(y - x * y), ">"), Relation(x, ">", ONE)),
        (Relation(y - sp.sqrt(z - x * z), "=", 17 * ONE), Relation(x, ">", ONE)),
        (Relation(sp.log(1 - x), "<"), Relation(x, ">", ONE)),
    ],
    ids=str,
)
def test_a_formula_without_a_value_proves_nothing(relation, given):
    assert not prove(relation, POSITIVES.assuming(given)).holds


def test_a_pole_does_not_make_a_domain_empty():
    domain = POSITIVES.assuming(Relation(x, "=", ONE))
    assert signs_of(y / (1 - x), domain).signs
    assert not is_empty(domain.assuming(Relation(y, ">", x)))
    assert is_empty(domain.assuming(Relation(y / (1 - x), ">")))


def over_the_past(term):
    return Distributed(term, sp.exp(-LAG), 0, sp.oo)


@pytest.mark.parametrize("average", [Mean, over_the_past])
def test_no_case_is_taken_inside_an_average(average):
    least = minimum([x, y])
    assert not prove(
        Relation(average(least), ">=", minimum([average(x), average(y)])), POSITIVES
    ).holds
    below = POSITIVES.assuming(Relation(x, "<", y))
    assert not prove(Relation(average(least) + least, "=", average(x) + x), below).holds
    assert prove(Relation(average(least) + least, "=", average(least) + x), below).holds
    assert resolved(average(least) + least, below) == average(least) + x


@pytest.mark.parametrize("average", [Mean, over_the_past])
def test_a_hypothesis_on_one_term_says_nothing_of_an_average(average):
    assert not prove(Relation(average(x - 2), ">"), POSITIVES.assuming(Relation(x - 2, ">"))).holds
    assert prove(Relation(average(x + 2), ">"), POSITIVES.assuming(Relation(x - 2, ">"))).holds


@pytest.mark.parametrize("digits", [20, 200])
def test_roots_that_floats_cannot_tell_apart_are_in_order(digits):
    tiny = sp.Rational(1, 10**digits)
    radius = SpectralRadius(x, y, y, y, x, y, y, y, x)
    domain = POSITIVES.at({x: ONE, y: tiny})
    assert prove(Relation(radius, "=", x + 2 * y), domain).holds
    close = sp.Poly((x**2 - 2 - tiny) * (x**2 - 2) * (x**2 - 2 + tiny), x).all_coeffs()
    roots = real_roots([rational(c) for c in reversed(close)])
    assert len(roots) == 6
    assert all(a < b for a, b in pairwise(roots))


def test_an_identity_cannot_be_fitted_to_the_test_points(monkeypatch):
    seen, run = [], exact.run_exactly

    def watched(program, point):
        seen.extend(map(exact.to_sympy, point))
        return run(program, point)

    def vanishing(values):
        return sp.Mul(*(x - value for value in values))

    monkeypatch.setattr(exact, "run_exactly", watched)
    large = Relation((x + 1) ** 450 * (x - 1) ** 450, "=", (x**2 - 1) ** 450)
    assert prove(large, POSITIVES).method.startswith("randomised")
    fitted = [2, 3, 5]
    for _ in range(4):  # each round learns one more of the points, if they repeat
        seen.clear()
        assert not prove(Relation(vanishing(fitted), "="), POSITIVES).holds
        fitted = [*seen, *(7, 11, 13)][:3]


def test_a_power_is_split_only_where_its_parts_have_values():
    assert not prove(Relation(x ** (2 * y), ">="), POSITIVES.over([x], REAL)).holds  # -1 and 1/2
    at_zero = POSITIVES.over([x], NON_NEGATIVE).assuming(Relation(x ** (y - 1), "<", z))
    assert not prove(Relation(x, ">"), at_zero).holds  # 0 and 2
    assert prove(Relation(x ** (2 * y) + 1, ">=", 2 * x**y), POSITIVES).holds


@pytest.mark.parametrize("seed", range(int(os.environ.get("SYMDYN_SEEDS", "1"))))
def test_no_proof_is_contradicted_on_a_grid_with_the_boundaries(seed):
    informative = 0
    for goal, domain in questions(seed, 80):
        points = grid(domain)
        found = {sign_at(goal, point) for point in points} - {None}
        for strict in (True, False):
            shown = signs_of(goal, domain, strict).signs
            assert found <= shown, (goal, domain)
        assert not (points and is_empty(domain)), domain
        informative += bool(found) and len(shown) < 3
    assert informative >= 15

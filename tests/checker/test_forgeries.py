"""Certificates written by hand for false statements, and input that is malformed or huge."""

import pytest

from symdyn.checker import (
    Domain,
    OverBudget,
    Rejected,
    Relation,
    check_empty,
    check_identity,
    check_point,
    check_relation,
    parse,
)

FORM, HYPOTHESIS, ASSUMED = ({"rule": name} for name in ("form", "hypothesis", "assumed"))
POSITIVE = {"ranges": {"x": "(0, inf)", "y": "(0, inf)"}}
CLOSED = {"ranges": {"x": "[0, inf)", "y": "(0, inf)"}}
REAL = {}


def check(relation, domain, proof, **more):
    return check_relation(Relation.parse(relation), Domain.parse(domain), {"proof": proof, **more})


def equal(formula, by=FORM):
    return {"rule": "equal", "formula": formula, "by": by}


def lemma(formula, by, then=FORM):
    return {"rule": "lemma", "formula": formula, "by": by, "then": then}


def fraction(equals, by, variables=("x", "y")):
    listed = [{"variable": i, "formula": f, "by": FORM} for i, f in enumerate(variables)]
    return {"rule": "fraction", "variables": listed, "equals": equals, "by": by}


def put(top, bottom, then=FORM, **more):
    premises = dict.fromkeys(["numerator", "denominator", "constant"], FORM)
    return {
        "rule": "substitute",
        "variable": 0,
        "top": top,
        "bottom": bottom,
        **premises,
        "then": then,
        **more,
    }


def cases(of, *pairs):
    return {"rule": "cases", "of": of, "cases": [{"option": o, "by": by} for o, by in pairs]}


def split(on, *pairs):
    listed = [{"signs": signs, "by": by} for signs, by in pairs]
    return {"rule": "split", "on": [[on, 1]], "by": FORM, "cases": listed}


ABOVE_ONE = [["x0 - 1", 1]]
FORGERIES = {
    "a pole hides a zero": ("(x - 1)**2 > 0", POSITIVE, equal("1/(1/(x - 1)**2)"), "have a value"),
    "a denominator hides a zero": (
        "x > 0",
        CLOSED,
        fraction([["x0^2", 1], ["x0", -1]], FORM),
        "have a value",
    ),
    "a root hides the negatives": ("x >= 0", REAL, equal("sqrt(x)**2"), "have a value"),
    "a lemma's root hides them": (
        "x >= 0",
        REAL,
        equal("sqrt(x)**2"),
        "have a value",
        [{"formula": "sqrt(x)", "by": FORM}],
    ),
    "a pole inside a mean": (
        "mean((x - 1)**2) > 0",
        POSITIVE,
        equal("mean(1/(1/(x - 1)**2))"),
        "have a value",
    ),
    "a root of a square": ("sqrt(x**2) = x", REAL, equal("0"), "equal"),
    "a substitution loses points": (
        "x > 1",
        POSITIVE,
        fraction(ABOVE_ONE, put("x0 + 1", "1")),
        "may be",
    ),
    "a value is put unproved": ("x > 1", POSITIVE, fraction(ABOVE_ONE, put("2", "1")), "the value"),
    "a bottom turns the sign": (
        "x < 0",
        POSITIVE,
        fraction([["x0", 1]], put("-x0", "-1")),
        "positive",
    ),
    "a substitution is not linear": (
        "x >= 0",
        REAL,
        fraction([["x0", 1]], put("x0^2", "1")),
        "linear",
    ),
    "an inverse has a pole": (
        "x > 0",
        CLOSED,
        fraction([["x0", 1]], put("1", "x0 + 1")),
        "inverse",
    ),
    "a variable in use is scaled": (
        "x > 1",
        POSITIVE,
        fraction(ABOVE_ONE, put("2*x0", "1", scaled=[1])),
        "in use",
    ),
    "a split drops zero": (
        "x > 0",
        CLOSED,
        fraction([["x0", 1]], split("x0", ("+", ASSUMED))),
        "lacks the case",
    ),
    "a case is assumed outside": ("x > 1", POSITIVE, fraction(ABOVE_ONE, ASSUMED), "enclosing"),
    "a case outlives its variable": (
        "x > 0",
        REAL,
        fraction([["x0", 1]], split("x0", ("+", ASSUMED), ("-0", put("-x0", "1", ASSUMED)))),
        "enclosing",
    ),
    "a new variable is the old": (
        "x > 0",
        POSITIVE,
        fraction([["x0", 1]], put("x0", "1", {"rule": "formula", "by": FORM})),
        "no formula",
    ),
    "a quadratic has roots": (
        "x**2 - 3*x + 1 >= 0",
        POSITIVE,
        fraction(
            [["x0^2 - 3*x0 + 1", 1]],
            {"rule": "quadratic", "variable": 0, "a": FORM, "c": FORM, "gap": FORM},
        ),
        "change of sign",
    ),
    "a case enters a mean": (
        "mean(min(x, y)) = mean(x)",
        POSITIVE,
        cases("min(x, y)", ("x", equal("0")), ("y", equal("0"))),
        r"equal 0",
    ),
    "a hypothesis enters a mean": (
        "mean(x - 2) > 0",
        {**POSITIVE, "hypotheses": ["x > 2"]},
        lemma("x - 2", HYPOTHESIS),
        "may be",
    ),
    "a bound name takes a range": ("integral(x, x, -2, 1) > 0", POSITIVE, FORM, "may be"),
    "a law is turned round": ("exp(x) <= 1 + x", REAL, {"rule": "law", "of": "exp(x)"}, "may be"),
    "a logarithm's law is for exp": (
        "exp(x) <= x - 1",
        REAL,
        {"rule": "law", "of": "exp(x)"},
        "No law",
    ),
    "nothing is absurd": (
        "x < 0",
        POSITIVE,
        {"rule": "absurd", "formula": "y", "by": FORM},
        "contradict",
    ),
    "a multiple is negative": ("x < 0", POSITIVE, {**HYPOTHESIS, "multiple": -1}, "positive"),
    "a near miss is evaluated": (
        "exp(1) = 2.718281828459045235360287471352662497757247093699959575",
        REAL,
        {"rule": "evaluate"},
        "may be",
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_rejected_for_its_fault(name):
    relation, domain, proof, reason, *lemmas = FORGERIES[name]
    with pytest.raises(Rejected, match=reason):
        check(relation, domain, proof, lemmas=lemmas[0] if lemmas else [])


def root(a, b, of, proofs):
    keys = ["of a", "of b", "of c", "of a*b", "of g", "where a > 0 > b", "where a < 0 < b"]
    return {"rule": "root", "a": a, "b": b, "root": of, **dict.fromkeys(keys, FORM), **proofs}


@pytest.mark.parametrize(
    ("relation", "given", "proof", "premise"),
    [
        ("x + sqrt(y) > 0", "x > 0", root("x", "1", "sqrt(y)", {"of a": HYPOTHESIS}), "of a"),
        ("sqrt(x - y) > 0", "x > y", root("0", "1", "sqrt(x - y)", {"of c": HYPOTHESIS}), "of c"),
        (
            "x*sqrt(y**2) - x*y = 0",
            "y > 0",
            root(
                "-x*y",
                "x",
                "sqrt(y**2)",
                {"of g": equal("0"), "of a*b": lemma("y", HYPOTHESIS, equal("-x**2*y"))},
            ),
            "of a*b",
        ),
        ("x - y**(1/3) > 0", "x**3 > y", root("x", "-1", "y**(1/3)", {"of g": HYPOTHESIS}), "of g"),
        (
            "x*sqrt(y) - 1 < 0",
            "x**2*y < 1",
            root("-1", "x", "sqrt(y)", {"where a < 0 < b": HYPOTHESIS}),
            "where a < 0 < b",
        ),
        (
            "1 - x*sqrt(y) > 0",
            "x**2*y < 1",
            root("1", "-x", "sqrt(y)", {"where a > 0 > b": HYPOTHESIS}),
            "where a > 0 > b",
        ),
        (
            "exp(x) > 1",
            "x > 0",
            {"rule": "law", "of": "exp(x)", "argument": HYPOTHESIS},
            "argument",
        ),
    ],
)
def test_a_premise_that_says_nothing_is_not_enough(relation, given, proof, premise):
    domain = {"hypotheses": [given]}
    check(relation, domain, proof)
    with pytest.raises(Rejected, match="may be"):
        check(relation, domain, {**proof, premise: FORM})


def test_a_certificate_names_formulas_but_gives_no_values():
    assert check("x + y > 0", POSITIVE, equal("w"), names={"w": "x + y"}).complete
    with pytest.raises(Rejected, match="may not define"):
        check("z > 0", POSITIVE, FORM, names={"z": "1"})
    with pytest.raises(Rejected, match="may be"):
        check("z > 0", {"definitions": {"z": "-1"}}, FORM, names={"z": "1"})
    with pytest.raises(Rejected, match="circular"):
        check("x > 0", POSITIVE, FORM, names={"a": "b", "b": "a"})


def test_what_is_assumed_or_left_out_is_reported():
    assumed = check("y*(x - 1) > 0", POSITIVE, FORM, lemmas=[{"formula": "x - 1", "open": "+"}])
    assert [r.gap for r in assumed.premises] == [parse("x - 1")]
    limited = check("1/(x - 1)**2 + sqrt(y - 1) > 0", POSITIVE, FORM)
    assert {(r.left, r.op) for r in limited.limits} == {
        (parse("x - 1"), "!="),
        (parse("y - 1"), ">="),
    }
    assert not assumed.complete and not limited.complete
    with pytest.raises(TypeError):
        bool(limited)


def test_a_domain_is_not_empty_because_a_formula_has_no_value():
    with pytest.raises(Rejected):
        check_empty(Domain.parse(POSITIVE), {"proof": equal("0*sqrt(-x)")})
    with pytest.raises(Rejected, match="not shown to be empty"):
        check_empty(Domain.parse(POSITIVE), {"proof": FORM})


def test_a_large_identity_is_tested_at_random_and_says_so():
    left, domain = parse("(x + y + 1)**900*(x - y)**900"), Domain()
    assert 0 < check_identity(left, parse("(x**2 - y**2 + x - y)**900"), domain).error <= 1e-39
    assert check_identity(parse("(x + y)*(x - y)"), parse("x**2 - y**2"), domain).error == 0
    with pytest.raises(Rejected):
        check_identity(left, parse("(x**2 - y**2 + x - y)**900 + 1e-300"), domain)


ROOT_TWO = {"root": [-2, 0, 1], "between": ["1", "2"]}
CIRCLE = {**POSITIVE, "hypotheses": ["x**2 + y**2 = 3"]}


@pytest.mark.parametrize("x", [ROOT_TWO, "sqrt(3 - y)", "sqrt(8)/2"], ids=str)
def test_an_irrational_point_meets_an_equation_exactly(x):
    point = check_point(
        Domain.parse(CIRCLE), {"point": {"x": x, "y": "1"}}, Relation.parse("x < y")
    )
    assert point.meets(Relation.parse("x**4 = 4*y"))


@pytest.mark.parametrize(
    ("domain", "point", "relation", "reason"),
    [
        (POSITIVE, {"x": "0", "y": "1"}, "x > y", "does not meet"),
        (POSITIVE, {"x": "1"}, "x > 2", "no value"),
        (POSITIVE, {"x": "2", "y": "1"}, "x > y", "does not violate"),
        (POSITIVE, {"x": "1", "y": "1"}, "0/(x - y) > 1", "denominator"),
        (POSITIVE, {"x": "1", "y": "2"}, "sqrt(x - y) < 0", "no real value"),
        (POSITIVE, {"x": "y", "y": "x"}, "x < 0", "circular"),
        (POSITIVE, {"x": ROOT_TWO, "y": "1"}, "0/(x**2 - 2) > 1", "cannot be told"),
        ({"definitions": {"x": "3"}}, {"x": "1"}, "x > 2", "may not give"),
        (
            CIRCLE,
            {"x": "1.4142135623730950488016887242096980785696718753769", "y": "1"},
            "x < y",
            "does not meet",
        ),
        (CIRCLE, {"x": {**ROOT_TWO, "between": ["-2", "-1"]}, "y": "1"}, "x > y", "does not meet"),
        (CIRCLE, {"x": {**ROOT_TWO, "between": ["2", "3"]}, "y": "1"}, "x < y", "change sign"),
    ],
)
def test_a_false_witness_is_rejected(domain, point, relation, reason):
    with pytest.raises(Rejected, match=reason):
        check_point(Domain.parse(domain), {"point": point}, Relation.parse(relation))


def nested(depth):
    proof = FORM
    for _ in range(depth):
        proof = equal("x", proof)
    return proof


WIDE = " + ".join(f"x{i}" for i in range(200))


@pytest.mark.parametrize(
    "proof",
    [
        nested(100_000),
        equal("x" + " " * 6_000_000),
        equal("9**9**9"),
        equal("(((2*x + 1)**999999999 + 1)**999999999 + 1)**999999999"),
        fraction([["x0", 1]], {"rule": "sum", "terms": [{"of": [[WIDE, 999]], "by": FORM}]}),
        fraction([["x0^9999*x0^9999", 1]], FORM),
    ],
    ids=["deep", "long", "number", "degree", "terms", "monomial"],
)
def test_a_huge_certificate_is_refused(proof):
    with pytest.raises(OverBudget):
        check("x > 0", POSITIVE, proof)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "x +",
        "2x",
        "(x",
        "x y",
        "f()",
        "exp(x, y)",
        "x.real",
        "'x'",
        "x[0]",
        "1e9999",
        "(" * 999,
    ],
)
def test_a_malformed_formula_is_refused(text):
    with pytest.raises(Rejected):
        parse(text)

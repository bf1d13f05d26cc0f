"""Each rule is used by the search, accepted as written, and rejected once something is changed."""

import copy
import re
from functools import cache, partial

import pytest
import sympy as sp
from checker.kit import check, exported, nodes

from symdyn.algebra.domain import PLUS, Domain
from symdyn.algebra.operators import LAG, Distributed, Mean, maximum, minimum, unspecified
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import POSITIVE, REAL, Range, Relation
from symdyn.algebra.signs import contradiction
from symdyn.checker import Rejected, formula_rules, polynomial_rules

x, y, z, u, v, R = NAMES = sp.symbols("x y z u v R")
ZERO, HALF, ONE, TWO = map(sp.Rational, (0, "1/2", 1, 2))
ALL = Domain(dict.fromkeys(NAMES[:5], POSITIVE))
SHARE = ALL.over([x], Range(ZERO, ONE, True, True))
ABS = sp.Abs(x - y, evaluate=False)


def given(*relations, domain=ALL):
    return domain.assuming(
        *(Relation(sp.S(left), op, sp.S(right)) for left, op, right in relations)
    )


#: name -> (left, op, right), its domain, and a wider range for x on which it is false.
#: Each is also false without any one of its hypotheses.
CASES = {
    "form": ((x * y + z, ">", 0), ALL, "(-inf, inf)"),
    "stated": ((z * (x - y), ">", 0), given((x, ">", y)), None),
    "identity": ((1 / x + 1 / y, "=", (x + y) / (x * y)), ALL, None),
    "value": ((sp.exp(x), ">", 2 + sp.sqrt(x) / 2), ALL.at({x: ONE}), None),
    "both": ((x * z - z, ">", 0), given((x, ">=", 1), (x * y, "!=", y)), None),
    "threshold": ((x * y + z, ">", u), given((x * y, ">", u)), None),
    "below": ((x * z, "<", y * z + u), given((x, "<", y), domain=SHARE), None),
    "equation": ((x * z, "<", y * z), given((x + u, "=", y)), None),
    "unsure slope": ((y, ">", z), given((x * (y - z), ">", 1)), "(-inf, inf)"),
    "scaling": (
        (x * y + z * u + v * x, ">", v * (x - 1) + v**2 + v),
        given((x * y + z * u, ">", v**2 + v)),
        None,
    ),
    "product": ((x * z, ">=", y * z), given(((x - y) * (u - 1), ">=", 0), (u, ">", 1)), None),
    "pole": ((z / (x - y), ">", 0), given((u / (x - y), ">", 0)), None),
    "named": ((x - y, ">", 0), given((R, ">", 1), domain=ALL.defining({R: x / (y + z)})), None),
    "traded": (
        (R * y + x, ">", y),
        given((R, ">", 1), domain=ALL.defining({R: x / (y + z)})),
        None,
    ),
    "share": ((y * (1 - x) + x * z, ">", 0), SHARE, "[0, 2]"),
    "half": ((2 * x * y, ">", y), ALL.over([x], Range(HALF, TWO)), "[1/2, 2)"),
    "real": ((x**2 - x * y + y**2, ">", 0), ALL.over([x], REAL), None),
    "means": ((x**2 + y**2 + z**2, ">=", x * y + y * z + z * x), ALL, None),
    "powers": ((x * (y - z) ** 2 + u, ">", 0), ALL.over([x], Range(low_closed=True)), "(-1, inf)"),
    "grouped": ((sp.expand(x * (y - z) ** 2 + (u - z) ** 2), ">=", 0), ALL, "(-1, inf)"),
    "quadratic": (
        (sp.expand((x * y - x * z - u + 1) ** 2 + x**2 * (u - v) ** 2), ">=", 0),
        ALL,
        None,
    ),
    "multiplier": ((x**3 + 3, ">", x), ALL, "(-inf, inf)"),
    "root": ((sp.sqrt(x**2 + y), ">", x - z), ALL, None),
    "squared": ((sp.sqrt(x**2 + y**2) * (z - 1), "<", x * (z - 1)), given((z, "<", 1)), None),
    "slope": ((y**2, ">", z**3), given((x * (y**2 - z**3), ">", 1)), "(-inf, inf)"),
    "two lemmas": ((z * (x - y) + z * (u - v), ">", 0), given((x, ">", y), (u, ">", v)), None),
    "opposed": ((sp.sqrt(x * y), "<=", (x + y) / 2), ALL, None),
    "exp": ((sp.exp(-x), ">", 1 - x - y), ALL, None),
    "survival": ((y * sp.exp(-x), "<", y), ALL, "[0, inf)"),
    "log": ((y * sp.log(x), "<=", x * y - y), ALL, None),
    "power": ((x ** (y + 1) + 1, ">", x * x**y), ALL, None),
    "max": ((maximum([x, y]), ">=", (x + y) / 2), ALL, None),
    "min": ((minimum([x, y]) + z, ">", x), given((x, "<", y)), None),
    "abs": ((ABS, "<", x + y), ALL, "[0, inf)"),
    "mean": ((Mean(x**2 + x) / Mean(x), ">", 0), ALL, "(-inf, inf)"),
    "window": ((Distributed(ONE, sp.exp(-LAG), x / 2, x), ">", 0), ALL, "[0, inf)"),
    "function": ((y * unspecified("f", [x], [0]), ">", 0), ALL, "[0, inf)"),
    "fact": ((R * y, ">", 0), Domain(ALL.ranges, (), {R: x**2 - x + 1}, {R: PLUS}), None),
    "empty": (None, given((x, ">", y + z), (x, "<", y)), None),
}


@cache
def _proved(name):
    asked, domain, _ = CASES[name]
    if asked is None:
        return exported(None, domain, contradiction(domain))
    (ground,) = prove(Relation(asked[0], asked[1], sp.S(asked[2])), domain).grounds
    return exported(ground.relation, ground.domain, ground.proof)


def proved(name):
    return copy.deepcopy(_proved(name))


def rejected(data):
    try:
        check(data)
    except Rejected:
        return True
    return False


@pytest.mark.parametrize("name", CASES)
def test_the_proof_is_accepted_with_nothing_left_open(name):
    checked = check(proved(name))
    assert not checked.premises
    assert checked.complete or name in ("mean", "window")


@pytest.mark.parametrize("name", CASES)
def test_it_proves_no_false_statement(name):
    (asked, domain, wider), data = CASES[name], proved(name)
    if asked:
        left, op, right = re.split(r" ([<>!]?=|[<>]) ", data["relation"])
        opposite = Relation(x, op).negated().op
        assert rejected({**data, "relation": f"{left} {opposite} {right}"})
        assert rejected({**data, "relation": f"{left} {op} {right} {'-+'['>' in op]} 1000"})
    for k in range(len(domain.hypotheses)):
        fewer = proved(name)
        del fewer["domain"]["hypotheses"][k]
        assert rejected(fewer)
    if wider:
        data["domain"]["ranges"]["x"] = wider
        assert rejected(data)


def test_every_rule_is_among_the_cases():
    used = {node["rule"] for name in CASES for node in nodes(proved(name))}
    assert used == {*formula_rules.RULES, *polynomial_rules.RULES}


def replaced(name, k, key, value):
    data = proved(name)
    list(nodes(data))[k][key] = value
    return data


def mutants(name):
    """(rule, key, a maker of the certificate with that entry shortened or made to say nothing)."""
    for k, node in enumerate(nodes(proved(name))):
        for key, value in node.items():
            if isinstance(value, dict) and value != {"rule": "form"}:
                weaker = [{"rule": "form"}]
            elif isinstance(value, list) and key != "scaled":
                weaker = [value[:i] + value[i + 1 :] for i in range(len(value))]
            else:
                continue
            for replacement in weaker:
                yield node["rule"], key, partial(replaced, name, k, key, replacement)


@pytest.mark.parametrize("name", CASES)
def test_no_case_or_variable_can_be_left_out(name):
    for rule, key, changed in mutants(name):
        if key in ("cases", "variables"):
            assert rejected(changed()), (rule, key)


def test_each_kind_of_premise_is_needed_somewhere():
    needed = set()
    for rule, key, changed in (mutant for name in CASES for mutant in mutants(name)):
        if (rule, key) not in needed and rejected(changed()):
            needed.add((rule, key))
    premises = {
        "absurd": ["by"], "both": ["first", "second"], "cases": ["cases"], "earlier": ["of", "by"],
        "equal": ["by"], "formula": ["by"], "fraction": ["variables", "equals", "by"],
        "lemma": ["by", "then"], "product": ["times", "equals"], "quadratic": ["a", "c", "gap"],
        "root": ["of b", "of g"], "split": ["on", "by", "cases"], "sum": ["terms"],
        "substitute": ["numerator", "denominator", "constant", "then"],
    }  # fmt: skip
    assert needed >= {(rule, key) for rule, keys in premises.items() for key in keys}


def test_each_entry_of_each_rule_is_demanded():
    places = {
        (node["rule"], key): (name, k)
        for name in CASES
        for k, node in enumerate(nodes(proved(name)))
        for key in node
    }
    for (rule, key), (name, k) in places.items():
        data = proved(name)
        del list(nodes(data))[k][key]
        assert rejected(data), (rule, key)


@pytest.mark.parametrize("name", CASES)
def test_a_changed_coefficient_is_rejected(name):
    for k, node in enumerate(nodes(proved(name))):
        for key in {"equals", "of", "on"} & node.keys():
            if isinstance(node[key], list) and node[key] and isinstance(node[key][0], list):
                data = proved(name)
                list(nodes(data))[k][key][0][0] += " - 7"
                assert rejected(data), (node["rule"], key)


def test_a_fact_without_a_proof_is_left_open():
    domain = Domain(ALL.ranges, (), {R: x - y}, {R: PLUS})
    (ground,) = prove(Relation(z / R, ">"), domain).grounds
    checked = check(exported(ground.relation, ground.domain, ground.proof))
    assert list(map(str, checked.premises)) == ["R > 0"]

"""The checker's formulas, intervals and derivatives against sympy's, and its independence."""

import json
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp
from checker.kit import exported

from symdyn import checker
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import SpectralRadius
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import POSITIVE, Relation
from symdyn.algebra.text import plain
from symdyn.checker import Rejected, derivative, parse, substitute
from symdyn.checker.intervals import enclose

x, y = sp.symbols("x y", real=True)
POINT = {x: sp.Rational(7, 3), y: sp.Rational(2, 5)}
VALUES = {parse(name.name): parse(str(value)) for name, value in POINT.items()}
FORMULAS = [
    -(x**2) / (3 * y) - (x - y) ** -3,
    sp.sqrt(x + y) - x ** sp.Rational(-2, 3) + (x * y) ** y,
    sp.exp(-x * y) * sp.log(x / y) + sp.exp(40 * x) + sp.log(y),
    sp.sin(9 * x) * sp.cos(sp.sqrt(y)) + sp.tanh(y - x),
    sp.Abs(y - x) + sp.Max(x, y, 1) * sp.Min(x * y, y**2),
    (sp.sqrt(x) - 2) ** 7 - (sp.sqrt(y) - 1) ** -2,
]


def encloses(term, value, definitions=VALUES):
    low, high = enclose(term, definitions)
    exact = Fraction(str(value if value.is_Rational else sp.N(value, 120)))
    return low <= exact <= high and high - low <= abs(exact) / 10**30


@pytest.mark.parametrize("formula", FORMULAS, ids=plain)
def test_values_and_derivatives_agree_with_sympy(formula):
    term = parse(plain(formula))
    assert encloses(term, formula.subs(POINT))
    assert encloses(substitute(term, VALUES), formula.subs(POINT), {})
    assert encloses(parse(str(term)), formula.subs(POINT))
    rate = derivative(
        parse("w"), {parse("x"): parse("y"), parse("y"): parse("-2")}, {parse("w"): term}
    )
    assert encloses(rate, (formula.diff(x) * y - 2 * formula.diff(y)).subs(POINT))


def test_a_spectral_radius_is_enclosed():
    assert encloses(parse(plain(SpectralRadius(1, 2, 3, 0 * x + 4))), (5 + sp.sqrt(33)) / 2)


def test_an_open_function_has_named_derivatives_and_a_lag_has_none():
    velocity = {parse("S"): parse("1"), parse("I"): parse("2")}
    found = derivative(parse("D2_f(S, I)"), velocity, {}, ["f"])
    assert found is parse("D12_f(S, I) + 2*D22_f(S, I)")
    for text in ("I(t - tau)", "mean(k*I)", "g(S)"):
        with pytest.raises(Rejected, match="Cannot differentiate"):
            derivative(parse(text), velocity, {}, ["f"])


def test_a_chain_of_names_may_be_deeper_than_the_stack():
    names = {f"a{n + 1}": f"a{n} + 1" for n in range(3000)}
    domain = checker.Domain.parse({"ranges": {"a0": "(0, inf)"}, "definitions": names})
    assert checker.check_identity(parse("a3000"), parse("a0 + 3000"), domain).complete


def test_it_runs_by_itself_in_a_bare_python(tmp_path):
    shutil.copytree(Path(checker.__file__).parent, tmp_path / "alone")
    (ground,) = prove(
        Relation(sp.sqrt(x * y), "<=", (x + y) / 2), Domain({x: POSITIVE, y: POSITIVE})
    ).grounds
    script = (
        "import json, sys; sys.path.insert(0, sys.argv[1]); import alone as c;"
        "d = json.load(sys.stdin);"
        "relation, domain = c.Relation.parse(d['relation']), c.Domain.parse(d['domain']);"
        "print(c.check_relation(relation, domain, d['certificate']).complete)"
    )
    data = json.dumps(exported(ground.relation, ground.domain, ground.proof))
    command = [sys.executable, "-I", "-S", "-c", script, str(tmp_path)]
    assert subprocess.run(command, input=data, text=True, capture_output=True).stdout == "True\n"


def test_r0_loads_neither_the_checker_nor_the_writer_of_certificates():
    script = "import sys, symdyn; symdyn.r0(symdyn.load('seir')); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "symdyn.algebra.signs" in loaded
    assert not {"symdyn.checker", "symdyn.algebra.certificate"} & set(loaded)

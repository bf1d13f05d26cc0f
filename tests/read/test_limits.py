"""Hostile and damaged input ends in a ModelError, never in a hang or another exception."""

import contextlib
import random

import pytest

from symdyn.errors import ModelError
from symdyn.model.load import bundled, load, loads
from symdyn.model.to_sbml import to_sbml
from symdyn.model.to_yaml import to_yaml
from symdyn.read import limits

BASE = "infected: [I]\nflows:\n- S -> I: beta*S*I\n- I ->: RATE*I\n"


def chain(rule, count, start="a"):
    lines = (f"  x{i + 1}: {rule.replace('#', f'x{i}')}\n" for i in range(count))
    return f"let:\n  x0: {start}\n" + "".join(lines) + BASE.replace("RATE", f"x{count}")


TOO_MUCH = {
    "brackets": BASE.replace("RATE", "(" * 500 + "a" + ")" * 500),
    "fractions": BASE.replace("RATE", r"\frac{1}{" * 500 + "a" + "}" * 500),
    "accents": BASE.replace("RATE", r"\bar" * 5000 + " a"),
    "functions": BASE.replace("RATE", r"\ln" * 5000 + " a"),
    "signs": BASE.replace("RATE", "a^" + "-" * 5000 + "a"),
    "tower": BASE.replace("RATE", "9^9^9^9"),
    "symbolic tower": BASE.replace("RATE", "a^" * 3000 + "a"),
    "nested powers": BASE.replace("RATE", "((a^999)^999)^999"),
    "scale": BASE.replace("RATE", "1e999999999"),
    "digits": BASE.replace("RATE", "7" * 5000),
    "root": BASE.replace("RATE", "12^0.123456789123"),
    "hidden power": BASE.replace("RATE", "exp(10^100*ln(3))"),
    "exponentials": BASE.replace("RATE", "exp(exp(exp(exp(10))))"),
    "logarithms": BASE.replace("RATE", "ln(" * 50 + "10" + ")" * 50),
    "logarithms by let": chain("tanh(1 + #)", 50),
    "fractions summed": BASE.replace("RATE", "+".join(f"1/{10**200 + i}" for i in range(400))),
    "radicand": BASE.replace("RATE", f"sqrt({10**900 + 7})"),
    "letters": r"\dot S = " + "S" * 190,
    "dollars": r"\dot S = 1" + "$a$" * 400_000,
    "claims": BASE + "claims:\n" + "- R0 > 1\n" * 3000,
    "length": BASE.replace("RATE", "a+" * 60_000 + "a"),
    "name": BASE.replace("RATE", "a" * 1000),
    "doubling let": chain("#*(1 + #)", 60),
    "deep let": chain("1/(1 + #)", 500),
    "squaring let": chain("#^2", 60, "3"),
    "squaring values": chain("#^999", 9, "3").replace("let", "parameters"),
    "exponent value": BASE.replace("RATE", "2^a") + "parameters: {a: 1e300}",
    "lists": BASE + "name: " + "[" * 50_000 + "]" * 50_000,
    "aliases": "a0: &a0 [x, x]\n"
    + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
    + BASE,
    "macros": r"\def\a{\a\a} \dot S = \a",
    "compartments": "flows:\n" + "".join(f"- x{i} ->: 1\n" for i in range(limits.COMPARTMENTS + 1)),
    "classes": BASE + "classes: {to: 1e12, p: 1}",
    "xml": "<sbml>" + "<a>" * 5000 + "</a>" * 5000 + "</sbml>",
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_past_a_limit_comes_a_refusal(name):
    with pytest.raises(ModelError) as caught:
        loads(TOO_MUCH[name])
    assert caught.value.code == "limit"


def test_files_that_are_no_model(tmp_path):
    contents = {"big": b" " * (limits.FILE_BYTES + 1), "binary": bytes(range(256)), "empty": b"# a"}
    for name, data in contents.items():
        (tmp_path / name).write_bytes(data)
    codes = []
    for name in (*contents, "missing", "."):
        with pytest.raises(ModelError) as caught:
            load(tmp_path / name)
        codes.append(caught.value.code)
    assert codes == ["limit", "not-text", "empty", "no-such-model", "unreadable-file"]


def test_a_thousand_compartments_are_allowed():
    stages = "".join(f"- x{i} -> x{i + 1}: g*x{i}\n" for i in range(1000))
    assert len(loads(BASE + "- I -> x0: I\n" + stages).compartments) == 1003


PIECES = r"""
S I R N a b e t n k s 0 1 2 0.5 1e3 R0 R_0 inf + - * / ^ ** ( ) ( ) [ ] { } { } , = < > <= | _ ' .
; : & $ $$ % # \\ β ₁ ² − ∂ Δ ⟨ ⟩ exp( ln( sqrt( max( abs( sum( integral( p(k) f( dfe endemic( diff(
(t) (t-a) (n+1) ^* \frac \beta \dot \left( \right) \sum \int \ln \sqrt \mathrm \text{ \bar \over
\begin{pmatrix} \end{pmatrix} \begin{cases} \end{cases} \quad \partial \Delta ds dS/dt -> ~ null
"""
FRAGMENTS = [*PIECES.split(), " ", "\n"]
FRAMES = [
    BASE.replace("RATE*I", "|-\n    HOLE"),
    BASE + "classes: k\nclaims:\n- says: |-\n    HOLE",
    BASE + "claims:\n- says: |-\n    R0 = HOLE",
    BASE + "parameters:\n  a: |-\n    HOLE",
    "\\dot S = -bSI \\\\ \\dot I = bSI HOLE",
    "S' = -b S I\nI' = b S I\nHOLE = HOLE",
    "map:\n  I: |-\n    HOLE",
]


def random_formula(rng):
    text = "".join(rng.choices(FRAGMENTS, k=rng.randint(1, 7))).replace("\n", "\n    ")
    return rng.choice(FRAMES).replace("HOLE", text)


def damaged(text, rng):
    """``text`` with a stretch cut, repeated or replaced."""
    for _ in range(rng.randint(1, 2)):
        start = rng.randrange(len(text))
        end = start + rng.choice([0, 1, 1, 2, 5, 30])
        other = rng.randrange(len(text))
        patch = rng.choice(
            ["", "", rng.choice(FRAGMENTS), rng.choice(FRAGMENTS), text[other:][:20]]
        )
        text = text[:start] + patch + text[end:]
    return text


def survives(text):
    """Whether ``text`` loads. What loads can also be written out."""
    with contextlib.suppress(ModelError):
        return bool(to_yaml(loads(text).spec))
    return False


def test_random_formulas():
    rng = random.Random(1)
    assert 0 < sum(survives(random_formula(rng)) for _ in range(1500)) < 1500


def test_damaged_files():
    rng = random.Random(2)
    texts = [path.read_text("utf-8") for path in bundled().values()] + [
        to_sbml(load("seir").spec)[0]
    ]
    assert 0 < sum(survives(damaged(rng.choice(texts), rng)) for _ in range(200)) < 200

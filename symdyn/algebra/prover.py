"""The one prover: is this relation true throughout that domain?"""

from __future__ import annotations

import math
import secrets
from collections.abc import Sequence

import sympy as sp
from flint import fmpq

from symdyn.algebra import exact
from symdyn.algebra.decision import Decision, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.evaluate import Arithmetic, NoValue, Program
from symdyn.algebra.proof import CANCELS, Ground
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET, THOROUGH, has_no_value, shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import Point, find

_MOST_STEPS = 8
_TRIALS, _BITS = 3, 128


def decide(relation: Relation, domain: Domain, work: float = THOROUGH) -> Decision:
    """A certificate, an exact witness, or the relation itself as what remains."""
    quick = prove(relation, domain, min(work, 3 * QUICK_BUDGET))
    if quick.holds:
        return quick
    opposite = relation.negated()
    # A clear violation persuades more than one with both sides equal.
    strict = Relation(opposite.left, opposite.op[0], opposite.right)
    for violation in (strict, opposite) if opposite.op in ("<=", ">=") else (opposite,):
        if point := find(domain.assuming(violation)):
            found = refuted("exact witness", point.witness, contrast(relation, point))
            return found.on(Ground(relation, domain, point))
    return prove(relation, domain, work)


def prove(relation: Relation, domain: Domain, work: float = THOROUGH) -> Decision:
    """Like ``decide``, without looking for a witness."""
    if shown := shows(relation, domain, work):
        steps = tuple(dict.fromkeys(shown.steps))[:_MOST_STEPS]
        if domain.fixed and not domain.unknowns([relation.left, relation.right]):
            found = holds("exact evaluation")
        elif relation.op == "=":
            found = holds("exact identity", *steps)
        else:
            found = holds(
                "sign certificate", *(steps or [Text("Every factor has an evident sign.")])
            )
        return found.on(Ground(relation, domain, shown.proof))
    tested = _randomised(relation, domain) if relation.op == "=" else None
    if tested is None or has_no_value(relation, domain):
        return undecided(relation)
    return tested.on(Ground(relation, domain, CANCELS))


def contrast(relation: Relation, point: Point) -> Text:
    left, right = point.value(relation.left), point.value(relation.right)
    return Text("At the witness the left side is {} and the right side is {}.", left, right)


def _degrees() -> Arithmetic:
    """Bounds on the degrees of numerator and denominator."""

    def add(_: None, terms: Sequence[tuple[int, int]]) -> tuple[int, int]:
        bottom = sum(d for _, d in terms)
        return max(n + bottom - d for n, d in terms), bottom

    return {
        "number": lambda *_: (0, 0),
        "add": add,
        "multiply": lambda _, parts: tuple(map(sum, zip(*parts, strict=True))),
        "whole_power": lambda n, a: tuple(abs(n) * d for d in a[0][:: 1 if n > 0 else -1]),
    }


def _randomised(identity: Relation, domain: Domain) -> Decision | None:
    """The test of Schwartz and Zippel, for a rational identity too large to multiply out.

    The points come from the operating system, so that no input can be made to fit them.
    """
    gap = identity.left - identity.right
    symbols = sorted(domain.unknowns([gap]), key=str)
    try:
        program = Program([gap], symbols, domain.definitions)
        ((degree, _),) = program.run([(1, 0)] * len(symbols), _degrees())
    except (NoValue, KeyError):
        return None
    bits = _BITS + degree.bit_length()
    for _ in range(_TRIALS):
        point = [fmpq(secrets.randbits(bits) + 1) for _ in symbols]
        value = exact.run_exactly(program, point)
        if value is None or not exact.is_rational(value[0]) or value[0] != 0:
            return None
    exponent = math.floor(_TRIALS * _BITS * math.log10(2))
    return holds(
        f"randomised identity test (error below 1e-{exponent})",
        Text(
            "The two sides agree exactly at {} points drawn from {}-bit whole numbers. Two "
            "different rational functions of this degree do so with probability below {}.",
            _TRIALS,
            bits,
            sp.Pow(10, -exponent, evaluate=False),
        ),
    )

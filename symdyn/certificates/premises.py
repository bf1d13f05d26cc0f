"""The search for the premises that the checker asks for, in the checker's own formulas."""

from __future__ import annotations

import cmath
from collections.abc import Collection, Hashable, Iterable
from contextlib import suppress
from functools import reduce
from itertools import product
from operator import mul
from typing import Any

import sympy as sp

from symdyn import checker
from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import QUICK_BUDGET, OutOfWork, on_own_budget, spend
from symdyn.algebra.calculus import substitute
from symdyn.algebra.certificate import certificate
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import SpectralRadius, maximum, minimum, unspecified
from symdyn.algebra.rational import Field, Fraction, cancel
from symdyn.algebra.relation import Range, Relation
from symdyn.algebra.signs import contradiction, shows
from symdyn.algebra.text import plain
from symdyn.algebra.witness import find
from symdyn.checker.facts import Premises
from symdyn.checker.terms import Term, fold, split_derivative

_LARGEST, _MOST_FAILURES = 6000, 30
_WORK = 10 * QUICK_BUDGET
_CALLS = {
    "abs": lambda arg: sp.Abs(cancel(arg)),
    "max": lambda *args: maximum(args),
    "min": lambda *args: minimum(args),
    "SpectralRadius": SpectralRadius,
    **{name: getattr(sp, name) for name in ("exp", "log", "sin", "cos", "tanh")},
}


class Search(Premises):
    """Answers each question with the sign prover, and keeps the answer under its name.

    ``answers`` is shared by the claims on one model, which ask much the same. Each question has a
    budget of its own, so no answer depends on the order. Elimination leaves ``last`` to the end.
    """

    def __init__(self, answers: dict[Hashable, Any], last: Iterable[str] = ()) -> None:
        super().__init__({})
        self._answers, self._last = answers, frozenset(last)
        self._failures = 0

    def answer(self, name: str, kind: str, domain: checker.Domain, subject: Any) -> Any:
        asked: Any = subject
        if kind in ("step", "cases"):
            asked = *map(tuple, subject), self._last
        parts = (*domain.ranges.items(), *domain.hypotheses, *domain.definitions.items())
        if self._failures > _MOST_FAILURES:
            raise OutOfWork
        if (key := (kind, asked, frozenset(parts))) not in self._answers:
            self._answers[key] = on_own_budget(
                lambda: getattr(_Question(domain, self._last), kind)(subject), 3 * _WORK
            )
        self._failures += self._answers[key] is None
        if (found := self._answers[key]) is not None:
            self.proofs[name] = found
        return found


class _Question:
    """A domain of the checker's as the prover takes it, with its numbers put in."""

    def __init__(self, domain: checker.Domain, last: Collection[str]) -> None:
        self._last = last
        self._numbers = {x: v for x, v in domain.definitions.items() if v.op == "number"}
        self._functions = domain.functions
        self._done: dict[Term, tuple[sp.Expr, int]] = {}
        defined = {x: f for x, f in domain.definitions.items() if x not in self._numbers}
        ranges = {
            self.expr(x): Range(self._end(s.low), self._end(s.high), s.low_closed, s.high_closed)
            for x, s in domain.ranges.items()
            if x not in domain.definitions
        }
        ends = (r for x in defined if x in domain.ranges for r in domain.ranges[x].relations(x))
        stated = dict.fromkeys(map(self.relation, (*domain.hypotheses, *ends)))
        self.domain = Domain(ranges, (), {self.expr(x): self.expr(f) for x, f in defined.items()})
        self.domain = self.domain.assuming(*(r for r in stated if not self._is_evident(r)))

    def _is_evident(self, r: Relation) -> bool:
        return all(map(r.allows, self.domain.evident(r.left - r.right)))

    def _end(self, end: Term | None) -> sp.Expr | None:
        return None if end is None else self.expr(end)

    def expr(self, term: Term) -> sp.Expr:
        return fold(term, self._combined, self._numbers, self._done)[0]

    def _combined(self, term: Term, parts: list[tuple[sp.Expr, int]]) -> tuple[sp.Expr, int]:
        spend(300)
        args = [expr for expr, _ in parts]
        if term in self._numbers:
            return parts[0]
        if term.op in ("number", "name"):
            return (sp.Rational if term.op == "number" else sp.Symbol)(term.value), 1
        if term.op == "whole":
            found = args[0] ** term.value
        elif term.op == "call" and term.value not in _CALLS:
            label, slots = split_derivative(term.value, self._functions)
            orders = [slots.count(str(i + 1)) for i in range(len(args))]
            found = unspecified(label, args, self._functions[label], orders)
        else:
            builders = {"add": sp.Add, "mul": sp.Mul, "power": sp.Pow}
            found = (builders.get(term.op) or _CALLS[term.value])(*args)
        size = 1 + sum(n for _, n in parts) if found.args else 1
        if size > _LARGEST or found in (sp.nan, sp.zoo, sp.I):
            raise OutOfWork
        return found, size

    def relation(self, relation: checker.Relation) -> Relation:
        return Relation(self.expr(relation.left), relation.op, self.expr(relation.right))

    def sign(self, asked: checker.Relation) -> Any:
        relation = self.relation(asked)
        shown = shows(relation, self.domain, _WORK)
        for op in "<>" if relation.op == "!=" else ():
            shown = shown or shows(Relation(relation.left, op, relation.right), self.domain)
        return shown and certificate(relation, self.domain, shown.proof)

    def point(self, _: None) -> Any:
        domain = self.domain
        if any(side.has(SpectralRadius) for side in domain.sides):  # where it is 1 cannot be told
            strict = (r for r in domain.hypotheses if r.op in ("<=", ">="))
            domain = domain.assuming(*(Relation(r.left, r.op[0], r.right) for r in strict))
        point = find(domain, work=_WORK)
        return point and certificate(None, self.domain, point)

    def empty(self, _: None) -> Any:
        proof = contradiction(self.domain, _WORK)
        return proof and certificate(None, self.domain, proof)

    def step(self, asked: tuple[list[Term], list[Term]]) -> Any:
        """The shortest factor of an equation that is linear in an unknown and must vanish. For the
        last unknown, it need not be linear."""
        unknown, steps = [self.expr(x) for x in asked[1]], []
        for i, equation in enumerate(asked[0]):
            field = Field([self.expr(equation)], self.domain.definitions, unknown)
            (value,) = field.fractions
            factors = [f for f, _ in poly.factors(value.top)[1]] if value.top != 0 else []
            for factor, k in product(factors, range(len(unknown))):
                degree, others = factor.degrees()[k], (j for j in poly.used(factor) if j != k)
                if not any(field.atoms[j].has(unknown[k]) for j in others) and (
                    degree == 1 or (degree > 1 and len(unknown) == 1)
                ):
                    c = poly.coefficients(factor, k)
                    counts = (sum(j < len(unknown) for j in poly.used(p)) for p in (c[-1], factor))
                    cost = unknown[k].name in self._last, degree, *counts, len(factor), len(c[-1])
                    steps.append((cost, i, k, field, (*c, value.top / factor, value.bottom)))
        for _, i, k, field, parts in sorted(steps, key=lambda step: step[:3]):
            *c, cofactor, below = (field.factored(Fraction.of(p)) for p in parts)
            if self._is_not_zero(cofactor) and (len(c) > 2 or any(map(self._is_not_zero, c[::-1]))):
                x = plain(unknown[k])
                p = " + ".join(f"({plain(e)})" + f"*{x}**{n}" * (n > 0) for n, e in enumerate(c))
                return {"equation": i, "x": x, "p": p, "c": plain(cofactor), "d": plain(below)}
        return None

    def cases(self, asked: tuple[list[Term], list[Term]]) -> Any:
        """The shortest factor that may vanish, of an equation that has several."""
        unknown, factored = [self.expr(x) for x in asked[1]], []
        for equation in asked[0]:
            field = Field([self.expr(equation)], self.domain.definitions, unknown)
            top = field.fractions[0].top
            powers = poly.factors(top)[1] if top != 0 else []
            factors = [(field.factored(Fraction.of(f)), n) for f, n in powers]
            factored.append([f for f, n in factors if not self._is_not_zero(f) for _ in range(n)])
        known = [factors[0] for factors in factored if len(factors) == 1]
        open_ = (factors for factors in factored if not any(f in known for f in factors))
        found = [plain(f) for factors in open_ for f in factors if f.has(*unknown)]
        return min(found, key=lambda text: (len(text), text), default=None)

    def root(self, asked: tuple[Term, Term]) -> Any:
        """A small disc round a root to the right of the imaginary axis, by Newton's method."""
        f, z = map(self.expr, asked)
        if (point := find(self.domain, work=_WORK)) is None:
            return None
        f = substitute(f, {x: sp.Float(point.number(x)) for x in f.free_symbols - {z}})
        slope = f.diff(z)
        for start in (complex(0.1 * 2**n, 2**n) for n in range(-10, 11)):
            guess = start
            with suppress(ArithmeticError):
                for _ in range(40):
                    guess -= _at(f, z, guess) / _at(slope, z, guess)
                if guess.real > 1e-9 and abs(_at(f, z, guess) / _at(slope, z, guess)) < 1e-13:
                    parts = guess.real, guess.imag, min(guess.real / 2, abs(guess) * 1e-7)
                    return dict(zip(("real", "imaginary", "radius"), map(repr, parts), strict=True))
        return None

    def _is_not_zero(self, expr: sp.Expr) -> bool:
        return shows(Relation(expr, "!="), self.domain) is not None


def _at(f: sp.Expr, z: sp.Symbol, value: complex) -> complex:
    if not f.has(z):
        return complex(f)
    parts = [_at(arg, z, value) for arg in f.args]
    if f.is_Add or f.is_Mul:
        return sum(parts) if f.is_Add else reduce(mul, parts)
    return parts[0] ** int(f.exp) if f.is_Pow else cmath.exp(parts[0]) if parts else value

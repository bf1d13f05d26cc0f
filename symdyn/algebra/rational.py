"""Rational functions in lowest terms, and the passage between them and sympy expressions.

Whatever is not a sum, product or whole power (``exp(-mu*tau)``, a square root, a moment) is an
*atom*: one more variable. So a fraction that is zero proves an identity, and one that is not zero
disproves nothing while it holds atoms.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from flint import fmpq

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, OutOfWork, spend
from symdyn.algebra.calculus import rebuild
from symdyn.algebra.evaluate import RING, Program
from symdyn.algebra.exact import run_exactly
from symdyn.algebra.polynomial import Poly, times

Named = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Fraction:
    """``top / bottom`` with no common factor. Dividing by zero raises ``ZeroDivisionError``."""

    top: Poly
    bottom: Poly

    @staticmethod
    def of(top: Poly, bottom: Poly | None = None) -> Fraction:
        if bottom is None or bottom.is_one():
            return Fraction(top, top.context().constant(1))
        if bottom.is_zero():
            raise ZeroDivisionError
        common = poly.gcd(top, bottom)
        common = -common if bottom.leading_coefficient() < 0 else common
        return Fraction(top / common, bottom / common)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __len__(self) -> int:
        return len(self.top) + len(self.bottom)

    def __neg__(self) -> Fraction:
        return Fraction(-self.top, self.bottom)

    def __add__(self, other: Fraction) -> Fraction:
        poly.charge(self.top, OVERHEAD + len(self) + len(other))
        if self.bottom == other.bottom:
            return Fraction.of(self.top + other.top, self.bottom)
        common = poly.gcd(self.bottom, other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        part = Fraction.of(times(self.top, theirs) + times(other.top, mine), common)
        return Fraction(part.top, times(part.bottom, times(mine, theirs))) if part else part

    def __sub__(self, other: Fraction) -> Fraction:
        return self + -other

    def __mul__(self, other: Fraction) -> Fraction:
        a, b = Fraction.of(self.top, other.bottom), Fraction.of(other.top, self.bottom)
        return Fraction(times(a.top, b.top), times(a.bottom, b.bottom))

    def __truediv__(self, other: Fraction) -> Fraction:
        return self * other**-1

    def __pow__(self, n: int) -> Fraction:
        if n >= 0:
            return Fraction(poly.power(self.top, n), poly.power(self.bottom, n))
        if not self:
            raise ZeroDivisionError
        sign = -1 if self.top.leading_coefficient() < 0 else 1
        inverse = Fraction(self.bottom * sign, self.top * sign)
        return inverse if n == -1 else inverse**-n

    def replace(self, i: int, value: Fraction) -> Fraction:
        """The fraction with variable ``i`` set to ``value``."""
        excess = max(int(self.top.degrees()[i]), 0) - int(self.bottom.degrees()[i])
        if excess == 0 and self.bottom.degrees()[i] == 0:
            return self
        top, bottom = (poly.replace(p, i, value.top, value.bottom) for p in (self.top, self.bottom))
        return Fraction.of(top, bottom) * Fraction.of(value.bottom) ** -excess


class Field:
    """The ``fractions`` of some expressions, with definitions written out, over shared ``atoms``.

    Variable i is ``atoms[i]``, starting with ``first``; ``spare`` unused variables follow them.
    A power is split along the terms of its exponent, unless ``whole`` accepts the base with one
    of them.
    """

    def __init__(
        self,
        expressions: Iterable[sp.Expr],
        definitions: Named | None = None,
        first: Sequence[sp.Expr] = (),
        spare: int = 0,
        whole: Callable[[sp.Expr, sp.Expr], bool] | None = None,
    ) -> None:
        program = Program(
            expressions, first, definitions, _is_atom, lambda n: _canonical(n, definitions, whole)
        )
        spend(OVERHEAD * len(program.steps))
        self.atoms: list[sp.Expr] = program.inputs
        self.index = {atom: i for i, atom in enumerate(self.atoms)}
        self.variables = poly.variables(len(self.atoms) + spare)
        arithmetic = {**RING, "number": lambda fraction, _: self.constant(*fraction)}
        inputs = [Fraction.of(x) for x in self.variables]
        self.fractions: list[Fraction] = program.run(inputs, arithmetic)

    def constant(self, top: int, bottom: int = 1) -> Fraction:
        ring = self.variables[0].context()
        return Fraction(ring.constant(top), ring.constant(bottom))

    def expanded(self, p: Poly) -> sp.Expr:
        """A polynomial as a sum of monomials."""
        spend(10 * OVERHEAD * len(p))
        return sp.Add(
            *(
                sp.Mul(sp.Integer(int(c)), *(self.atoms[i] ** int(n) for i, n in enumerate(m) if n))
                for m, c in p.terms()
            )
        )

    def factored(self, value: Fraction) -> sp.Expr:
        """A fraction as a product of its irreducible factors."""
        (above, tops), (below, bottoms) = poly.factors(value.top), poly.factors(value.bottom)
        pairs = [*tops, *((p, -n) for p, n in bottoms)]
        return sp.Mul(sp.Rational(above, below), *(self.expanded(p) ** n for p, n in pairs))


def _is_atom(node: sp.Expr) -> bool:
    if node in (sp.nan, sp.zoo):
        raise ZeroDivisionError
    return not (node.is_Rational or node.is_Add or node.is_Mul or _is_whole_power(node))


def _is_whole_power(node: sp.Expr) -> bool:
    return bool(node.is_Pow and node.exp.is_Integer)


def _canonical(
    node: sp.Expr,
    definitions: Named | None,
    whole: Callable[[sp.Expr, sp.Expr], bool] | None = None,
) -> sp.Expr:
    """``node`` in atoms that are written one way, so that equal atoms are recognised."""
    if not node.args or not _is_atom(node) or not isinstance(node, sp.Expr):
        return node
    if not (node.is_Pow or isinstance(node, sp.exp)):
        arguments = [cancel(a, definitions) if isinstance(a, sp.Expr) else a for a in node.args]
        return node if arguments == list(node.args) else rebuild(node, arguments)
    base, exponent = node.as_base_exp()
    base = cancel(base, definitions)
    field = Field([exponent], definitions)
    value, parts = field.fractions[0], []
    for monomial, count in value.top.terms():
        term = Fraction.of(value.top.context().term(count, monomial), value.bottom)
        number, rest = field.factored(term).as_coeff_Mul()
        if whole and not exponent.is_Rational and whole(node.as_base_exp()[0], number * rest):
            return node
        root = rest / number.q
        atom = sp.exp(root, evaluate=False) if base is sp.E else sp.Pow(base, root, evaluate=False)
        atom = base if root == 1 and base is not sp.E else atom
        parts.append(atom if number.p == 1 else sp.Pow(atom, number.p, evaluate=False))
    return sp.Mul(*parts, evaluate=False)


def cancel(expr: sp.Expr, definitions: Named | None = None) -> sp.Expr:
    """``expr`` in lowest terms and factored, with the definitions written out."""
    if expr.is_Atom and (definitions is None or expr not in definitions):
        return expr
    field = Field([expr], definitions)
    return field.factored(field.fractions[0])


def is_zero(expr: sp.Expr, definitions: Named | None = None) -> bool:
    """True if ``expr`` is proved to cancel; False if it does not, or is too large to tell."""
    if expr == 0:
        return True
    try:
        program = Program([expr], (), definitions, _is_atom, lambda n: _canonical(n, definitions))
        source = random.Random(0)
        sample = run_exactly(program, [fmpq(source.getrandbits(30) + 1) for _ in program.inputs])
        return not (sample and sample[0] != 0) and not Field([expr], definitions).fractions[0]
    except (OutOfWork, ZeroDivisionError):
        return False

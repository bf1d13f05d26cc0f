"""The set over which a statement is made, and the signs that can be read off without algebra."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import sympy as sp

from symdyn.algebra.definitions import symbols_behind
from symdyn.algebra.exact import layered
from symdyn.algebra.operators import LAG, Delayed, Distributed, Mean, SpectralRadius, Unspecified
from symdyn.algebra.relation import POSITIVE, Range, Relation

#: The signs, among -1, 0 and 1, that an expression may take.
Signs = frozenset[int]

ANY = frozenset({-1, 0, 1})
PLUS, ZERO, MINUS = frozenset({1}), frozenset({0}), frozenset({-1})
NOT_MINUS, NOT_PLUS = PLUS | ZERO, MINUS | ZERO

#: Nodes whose argument is read at other classes or other times than the formula around them.
BINDERS = (Mean, Distributed, Delayed)


def product(a: Signs, b: Signs) -> Signs:
    return frozenset(x * y for x in a for y in b)


def total(a: Signs, b: Signs) -> Signs:
    if any(x * y < 0 for x in a for y in b):
        return ANY
    return frozenset(x or y for x in a for y in b)


def raised(a: Signs, n: int) -> Signs:
    """Signs of a whole power, where it has a value. If it has none, nothing is known."""
    if n <= 0 and a == ZERO:
        return ANY
    return frozenset(x ** abs(n) for x in a if x or n > 0)


def rooted(a: Signs) -> Signs:
    """Signs of a root, where it has a value. If it has none, nothing is known."""
    return ANY if a == MINUS else a & NOT_MINUS


def allowed(relation: Relation) -> Signs:
    return frozenset(sign for sign in ANY if relation.allows(sign))


def within(span: Range) -> Signs:
    if span == POSITIVE:
        return PLUS
    below = span.low is None or span.low < 0
    above = span.high is None or span.high > 0
    return frozenset(s for s, there in ((-1, below), (0, 0 in span), (1, above)) if there)


@dataclass(frozen=True)
class Domain:
    """The points inside ``ranges`` at which every hypothesis is true.

    A symbol is free in its range, ``fixed`` at a value, or defined by the others; one that is
    none of these may be any real number. ``facts`` gives signs already proved on a larger domain.
    A statement is read at the points where its formulas have a value; see ``poles``.
    """

    ranges: Mapping[sp.Symbol, Range] = field(default_factory=dict)
    hypotheses: tuple[Relation, ...] = ()
    definitions: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    facts: Mapping[sp.Expr, Signs] = field(default_factory=dict)
    fixed: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)

    def assuming(self, *relations: Relation) -> Domain:
        return replace(self, hypotheses=tuple(dict.fromkeys((*self.hypotheses, *relations))))

    def over(self, symbols: Iterable[sp.Symbol], span: Range = POSITIVE) -> Domain:
        """The domain with further free symbols."""
        return replace(self, ranges={**self.ranges, **dict.fromkeys(symbols, span)})

    def defining(self, formulas: Mapping[sp.Symbol, sp.Expr]) -> Domain:
        """The domain with further names, which may use all that it has."""
        return replace(self, definitions=layered(formulas, self.definitions))

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> Domain:
        """The part of the domain where some symbols have these values, which are in range."""
        ranges = {x: span for x, span in self.ranges.items() if x not in values}
        return replace(self.defining(values), ranges=ranges, fixed={**self.fixed, **values})

    def without(self, unwanted: Callable[[Relation], bool]) -> Domain:
        """The larger domain that lacks these hypotheses."""
        return replace(self, hypotheses=tuple(h for h in self.hypotheses if not unwanted(h)))

    @cached_property
    def inside(self) -> Domain:
        """What is known inside one of the ``BINDERS``, of every class or every earlier time.

        A hypothesis may be about one class, or about the present, so none is kept.
        """
        return replace(self, hypotheses=()) if self.hypotheses else self

    @property
    def sides(self) -> list[sp.Expr]:
        """Both sides of each hypothesis."""
        return [side for h in self.hypotheses for side in (h.left, h.right)]

    def key(self, expressions: Iterable[sp.Expr]) -> Hashable:
        """All that a statement about ``expressions`` depends on, for keeping its decision."""
        behind = symbols_behind([*expressions, *self.sides], self.definitions)
        named = frozenset((x, self.definitions[x]) for x in behind if x in self.definitions)
        return self.hypotheses, tuple(self.ranges.items()), tuple(self.fixed.items()), named

    def unknowns(self, expressions: Iterable[sp.Expr]) -> set[sp.Symbol]:
        """The free symbols that the expressions depend on."""
        behind = symbols_behind(expressions, self.definitions)
        return {x for x in behind if x not in self.definitions}

    @cached_property
    def _known(self) -> dict[sp.Expr, Signs]:
        return {}

    @cached_property
    def stated(self) -> dict[sp.Expr, Signs]:
        """The signs that the hypotheses give outright."""
        stated: dict[sp.Expr, Signs] = {}
        for hypothesis in self.hypotheses:
            gap, signs = hypothesis.left - hypothesis.right, allowed(hypothesis)
            for expr, those in ((gap, signs), (-gap, product(signs, MINUS))):
                stated[expr] = stated.get(expr, ANY) & those
        return stated

    def evident(self, expr: sp.Expr) -> Signs:
        """The signs that follow from the form of ``expr``, with nothing multiplied out."""
        if expr not in self._known:
            fact = self.facts.get(expr, ANY)
            signs = fact if len(fact) == 1 else fact & self.by_form(expr)
            self._known[expr] = signs & self.stated.get(expr, ANY)
        return self._known[expr]

    def by_form(self, expr: sp.Expr) -> Signs:
        """The signs that follow from the evident ones of the parts of ``expr``."""
        if expr.is_Rational:
            return frozenset({(expr.p > 0) - (expr.p < 0)})
        if expr == LAG:
            return PLUS
        if expr in self.ranges:
            return within(self.ranges[expr])
        if expr.is_Symbol:
            return self._of_name(expr) if expr in self.definitions else ANY
        if expr.is_Add or expr.is_Mul:
            return reduce(total if expr.is_Add else product, map(self.evident, expr.args))
        if expr.is_Pow:
            base = self.evident(expr.base)
            if expr.exp.is_Integer:
                return raised(base, int(expr.exp))
            if expr.exp.is_Rational:
                return raised(rooted(base), int(expr.exp.p))
            return PLUS if base == PLUS else NOT_MINUS if base <= NOT_MINUS else ANY
        return self._of_function(expr)

    def _of_name(self, name: sp.Symbol) -> Signs:
        # Earlier names first, since a chain of them may be deeper than Python's stack.
        stack = [name]
        while stack:
            used = self.definitions[stack[-1]].free_symbols
            new = [x for x in used if x in self.definitions and x not in self._known]
            if deeper := [x for x in new if len(self.facts.get(x, ANY)) > 1]:
                stack.append(deeper[0])
            elif (last := stack.pop()) != name:
                self.evident(last)
        return self.evident(self.definitions[name])

    def _of_function(self, expr: sp.Expr) -> Signs:
        if expr is sp.E or isinstance(expr, sp.exp):
            return PLUS
        if isinstance(expr, sp.log):
            return self.evident(expr.args[0] - 1)
        if isinstance(expr, sp.tanh):
            return self.evident(expr.args[0])
        if isinstance(expr, sp.Abs):
            return raised(self.evident(expr.args[0]), 2)
        if isinstance(expr, sp.Max | sp.Min):
            pick = max if isinstance(expr, sp.Max) else min
            sets = map(self.evident, expr.args)
            return reduce(lambda a, b: frozenset(pick(x, y) for x in a for y in b), sets)
        if isinstance(expr, SpectralRadius):
            return NOT_MINUS
        if isinstance(expr, Distributed) and self.evident(expr.args[1]) == PLUS:
            wide = expr.args[3] is sp.oo or self.evident(expr.args[3] - expr.args[2]) == PLUS
            terms = self.inside.evident(expr.args[0])
            return product(total(terms, terms), PLUS if wide else ANY)
        if isinstance(expr, Mean):
            terms = self.inside.evident(expr.args[0])
            return total(terms, terms)
        return self._of_unspecified(expr) if isinstance(expr, Unspecified) else ANY

    def _of_unspecified(self, f: Unspecified) -> Signs:
        """Positive, but for its zeros; its first derivative across a zero is positive too."""
        crossing = [i for i in f.vanishing if f.orders[i] == 1 and f.arguments[i] == 0]
        others = [self.evident(f.arguments[i]) for i in f.vanishing if i not in crossing]
        if sum(f.orders) != len(crossing) or not all(s <= NOT_MINUS for s in others):
            return ANY
        return reduce(product, others, PLUS)

"""Rewriting a fraction as a person would: factored, grouped, and in the names already given."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, spend, within_budget
from symdyn.algebra.calculus import size
from symdyn.algebra.polynomial import Poly
from symdyn.algebra.rational import Field, Fraction
from symdyn.algebra.text import is_negated

_WORK = 3_000_000
_TRADE_WORK = 100_000
_MOST_TERMS, _MOST_VARIABLES = 600, 40
_MOST_COMPARED = 4
#: What a minus sign and a power cost a reader, where a name costs 1.
_MINUS, _POWER = 2, 0.5


@dataclass(frozen=True)
class _Product:
    """``number`` times irreducible polynomials, each under its text and with its exponent."""

    number: sp.Rational
    factors: Mapping[str, tuple[Poly, int]]

    @staticmethod
    def of(value: Fraction) -> _Product:
        (above, tops), (below, bottoms) = poly.factors(value.top), poly.factors(value.bottom)
        pairs = [*tops, *((p, -n) for p, n in bottoms)]
        return _Product(sp.Rational(above, below), {p.repr(): (p, n) for p, n in pairs})

    def exponent(self, key: str) -> int:
        return self.factors[key][1] if key in self.factors else 0

    def times(self, other: _Product, power: int) -> _Product:
        merged = {
            key: (p, self.exponent(key) + power * other.exponent(key))
            for key, (p, _) in {**self.factors, **other.factors}.items()
        }
        kept = {key: pair for key, pair in merged.items() if pair[1]}
        return _Product(self.number * other.number**power, kept)


class Tidier:
    """Writes fractions of one field, using ``names`` for the sums and factors they stand for.

    Every name is defined in ``definitions``, or is a share such as ``1 - p``. The ``thresholds``
    are names that are compared with 1 and with each other. So is ``favoured``, which is R0 and
    may take the place of a parameter.
    """

    def __init__(
        self,
        expressions: Sequence[sp.Expr],
        definitions: Mapping[sp.Symbol, sp.Expr],
        names: Sequence[sp.Symbol] = (),
        favoured: sp.Symbol | None = None,
        first: Sequence[sp.Expr] = (),
        thresholds: Sequence[sp.Symbol] = (),
    ) -> None:
        self._thresholds = [*thresholds] if favoured is None else [*thresholds, favoured]
        every = [*names, *self._thresholds]
        self.field = field = Field([*expressions, *every], definitions, first, spare=len(every))
        self.fractions = field.fractions[: len(expressions)]
        self._symbols = [*field.atoms, *every]
        self._named = dict(enumerate(field.fractions[len(expressions) :], len(field.atoms)))
        self._compared = list(self._named)[len(names) :]
        self._favoured = None if favoured is None else self._compared[-1]
        self._sums = {
            i: f.top for i, f in self._named.items() if f.bottom.is_one() and len(f.top) > 1
        }
        self._written: dict[str, sp.Expr] = {}

    def write(self, value: Fraction) -> sp.Expr:
        if not value:
            return sp.S.Zero
        best = self._shortened(_Product.of(value))
        if not any(size(factor) > 2 for factor in sp.Mul.make_args(best)):
            return best
        others = within_budget(partial(self._by_trading, value), 10 * _TRADE_WORK)
        return min([best, *(others or ())], key=self._cost)

    def _by_trading(self, value: Fraction) -> list[sp.Expr]:
        return [self._shortened(_Product.of(other)) for other in self._traded(value)]

    def _cost(self, expr: sp.Expr) -> float:
        """How hard ``expr`` is to read. ``R0 - 1`` and ``R_1 - R_2`` count as one name."""
        if expr.is_Pow and expr.exp.is_Integer:
            return self._cost(expr.base) + (0 if expr.exp == -1 else _POWER)
        if expr.is_Mul:
            return sum(self._cost(factor) for factor in expr.args if factor != -1)
        if not expr.is_Add:
            return size(expr)
        if self._is_comparison(expr):
            return 1
        return sum(map(self._cost, expr.args)) + _MINUS * sum(map(is_negated, expr.args))

    def _is_comparison(self, expr: sp.Expr) -> bool:
        sides = (term.as_coeff_Mul()[1] for term in expr.args)
        return len(expr.args) == 2 and all(s == 1 or s in self._thresholds for s in sides)

    @cached_property
    def _units(self) -> list[tuple[_Product, list[str]]]:
        """Products that equal 1, such as ``R0 - 1`` over its formula, each with the factors that
        it may serve to remove."""
        one, variables = self.field.constant(1), self.field.variables
        pairs = {i: (Fraction.of(variables[i]), f) for i, f in reversed(self._named.items())}
        compared = [pairs[i] for i in self._compared]
        gaps = [(name - one, f - one) for name, f in reversed(compared)]
        if len(compared) <= _MOST_COMPARED:
            gaps += [(a - b, f - g) for (a, f), (b, g) in combinations(compared, 2)]
        whole = [pair for i, pair in pairs.items() if i not in self._sums or i in self._compared]
        units = []
        for name, formula in (pair for pair in (*gaps, *whole) if pair[1] and _is_small(pair[1])):
            unit = _Product.of(name).times(_Product.of(formula), -1)
            above = {key: len(p) for key, (p, n) in unit.factors.items() if n < 0}
            longest = max(above.values(), default=0)
            units.append((unit, [key for key, length in above.items() if length == longest]))
        return units

    def _shortened(self, product: _Product) -> sp.Expr:
        """``product`` with each name put in that makes it no harder to read."""
        best = self._product(product)
        for unit, keys in self._units:
            powers = {-int(product.exponent(key) / unit.exponent(key)) for key in keys}
            for other in [product.times(unit, power) for power in sorted(powers - {0})]:
                if self._cost(written := self._product(other)) <= self._cost(best):
                    product, best = other, written
        return best

    @cached_property
    def _inverses(self) -> dict[int, Fraction]:
        """Each parameter that the favoured name determines, in that name and the others."""
        slot = self._favoured
        if slot is None or not _is_small(self._named[slot]):
            return {}
        formula = self._named[slot]
        equation = formula.top - formula.bottom * self.field.variables[slot]
        linear = [i for i in poly.used(formula.top) if equation.degrees()[i] == 1]
        parts = {i: poly.coefficients(equation, i) for i in linear}
        return {i: Fraction.of(-rest, slope) for i, (rest, slope) in parts.items()}

    def _traded(self, value: Fraction) -> list[Fraction]:
        """The two shortest ways of trading one parameter for the favoured name."""
        if not _is_small(value):
            return []
        present = {*poly.used(value.top), *poly.used(value.bottom)}
        tried = (
            within_budget(partial(value.replace, i, inverse), _TRADE_WORK)
            for i, inverse in self._inverses.items()
            if i in present
        )
        short = [other for other in tried if other is not None and len(other) <= 2 * len(value)]
        short.sort(key=lambda f: (len(f), f.top.total_degree() + f.bottom.total_degree()))
        return short[:2]

    def _product(self, product: _Product) -> sp.Expr:
        number, turned = product.number, []
        for p, n in product.factors.values():
            sign = self._orientation(p)
            turned.append((p * sign, n))
            number *= sign ** abs(n)
        mixed = [k for k, (p, n) in enumerate(turned) if n % 2 and min(p.coeffs()) < 0]
        if number < 0 and mixed:
            k = max(mixed, key=lambda k: len(turned[k][0]))
            turned[k], number = (-turned[k][0], turned[k][1]), -number
        return sp.Mul(number, *(self._polynomial(p) ** n for p, n in turned))

    def _orientation(self, p: Poly) -> int:
        """The sign that gives ``1 - p`` for a share, ``R0 - 1``, or else most terms positive."""
        numbers = p.coeffs()
        balance = sum(1 if c > 0 else -1 for c in numbers)
        if abs(balance) < len(numbers) and not any(p.monoms()[-1]):
            compared = any(p.degrees()[i] > 0 for i in self._compared)
            return 1 if (numbers[-1] > 0) != compared else -1
        return -1 if balance < 0 else 1

    def _polynomial(self, p: Poly) -> sp.Expr:
        key = p.repr()
        if key not in self._written:
            plain = len(p) == 1 or len(p) > _MOST_TERMS
            self._written[key] = self._flat(p) if plain else self._grouped(self._abbreviated(p))
        return self._written[key]

    def _abbreviated(self, p: Poly) -> Poly:
        """``p`` with named sums put in wherever all their terms stand with one cofactor."""
        while len(p) > 1 and (best := min([p, *self._abbreviations(p)], key=_length)) is not p:
            p = best
        return p

    def _abbreviations(self, p: Poly) -> Iterator[Poly]:
        present = set(poly.used(p))
        for slot, whole in self._sums.items():
            if len(whole) <= len(p) and present.issuperset(poly.used(whole)):
                yield p + (self.field.variables[slot] - whole) * _cofactor(p, whole)

    def _grouped(self, p: Poly) -> sp.Expr:
        """Take out the variable that most terms share, and tidy the two parts."""
        counts = Counter(i for m in p.monoms() for i, n in enumerate(m) if n)
        shared = [i for i, count in counts.most_common(1) if count > 1]
        if not shared:
            return self._flat(p)
        without = p.subs({shared[0]: 0})
        parts = (part for part in (p - without, without) if not part.is_zero())
        return sp.Add(*(self._product(_Product.of(Fraction.of(part))) for part in parts))

    def _flat(self, p: Poly) -> sp.Expr:
        spend(5 * OVERHEAD * len(p))
        return sp.Add(
            *(
                sp.Mul(int(c), *(self._symbols[i] ** int(n) for i, n in enumerate(m) if n))
                for m, c in p.terms()
            )
        )


def _is_small(value: Fraction) -> bool:
    return len(value) <= _MOST_TERMS and len(poly.used(value.top)) <= _MOST_VARIABLES


def _length(p: Poly) -> tuple[int, int]:
    """The number of terms, and of those with the rarer sign."""
    losses = sum(c < 0 for c in p.coeffs())
    return len(p), min(losses, len(p) - losses)


def _cofactor(p: Poly, whole: Poly) -> Poly:
    """The largest q such that ``whole*q`` is a part of ``p``, so that nothing has to cancel."""
    ring = p.context()
    spend(OVERHEAD + 20 * len(p) * len(whole))
    shares = [(p // ring.term(c, m)).to_dict() for m, c in whole.terms()]
    common = {}
    for m in shares[0]:
        counts = [share.get(m, 0) for share in shares]
        if min(counts) > 0 or max(counts) < 0:
            common[m] = min(counts, key=abs)
    return ring.from_dict(common)


def tidy(
    expr: sp.Expr,
    definitions: Mapping[sp.Symbol, sp.Expr],
    names: Sequence[sp.Symbol] = (),
    favoured: sp.Symbol | None = None,
    growth: float = 1,
) -> sp.Expr:
    """``expr`` as one tidy fraction; as it stands if that is too costly to find, or is more than
    ``growth`` times as long."""

    def rewrite() -> sp.Expr:
        tidier = Tidier([expr], definitions, names, favoured)
        return tidier.write(tidier.fractions[0])

    try:
        other = None if expr.is_Atom else within_budget(rewrite, _WORK)
    except ZeroDivisionError:
        return expr
    return expr if other is None or size(other) > growth * size(expr) else other


def gathered(terms: Sequence[sp.Expr]) -> sp.Expr:
    """The sum of ``terms``, with the factors that all share in front. Nothing is multiplied out."""
    if len(terms) < 2:
        return sp.Add(*terms)
    factors = [sp.Mul.make_args(term) for term in terms]
    shared = {f for f in factors[0] if not f.is_Number}.intersection(*factors)
    if not shared:
        return sp.Add(*terms)
    sign = -1 if all(map(is_negated, terms)) else 1
    rest = sp.Add(*(sp.Mul(sign, *(f for f in own if f not in shared)) for own in factors))
    return sp.Mul(sign, *shared, rest)


def minus_inside(product: sp.Expr) -> sp.Expr:
    """``product`` with a minus in front taken into its longest difference, if it has one."""
    differences = [f for f in product.args if f.is_Add and any(map(is_negated, f.args))]
    if not (product.is_Mul and is_negated(product) and differences):
        return product
    longest = max(differences, key=size)
    return sp.Mul(-product / longest, -longest)

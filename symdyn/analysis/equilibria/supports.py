"""Equilibria sorted by which compartments are empty, and then solved for the rest."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import sympy as sp

from symdyn.algebra.budget import OVERHEAD, spend, within_budget
from symdyn.algebra.calculus import is_finite, size, substitute
from symdyn.algebra.domain import MINUS, PLUS, Domain
from symdyn.algebra.relation import NON_NEGATIVE, Relation, positive
from symdyn.algebra.signs import QUICK_BUDGET, deciding_part, is_positive, shows
from symdyn.algebra.tidy import minus_inside
from symdyn.analysis.setting.skeleton import influences

_LONG_EQUATION = 60


def emptied(expr: sp.Expr, empty: Collection[sp.Symbol]) -> sp.Expr:
    """``expr`` with these compartments at zero. A positive power of one is zero too."""
    if not empty:
        return expr
    zeros = dict.fromkeys(empty, sp.S.Zero)
    powers = {p: sp.S.Zero for p in expr.atoms(sp.Pow) if p.base in zeros and p.exp.is_Symbol}
    return substitute(expr, zeros | powers)


def _readers(formulas: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, list[sp.Symbol]]:
    found: dict[sp.Symbol, list[sp.Symbol]] = {x: [] for x in formulas}
    for y, x in influences(formulas):
        found[y].append(x)
    return found


class Supports:
    """A compartment that gains even when empty is occupied at every equilibrium, and one that can
    only lose is not."""

    def __init__(self, equations: Mapping[sp.Symbol, sp.Expr], domain: Domain) -> None:
        self._equations = equations
        self._gains = {x: emptied(rate, [x]) for x, rate in equations.items()}
        self._readers, self._neighbours = _readers(self._gains), _readers(equations)
        self._long = {x for x, rate in equations.items() if size(rate) > _LONG_EQUATION}
        self._domain = domain.over(equations, NON_NEGATIVE)

    def forced(self, occupied: Sequence[sp.Symbol]) -> list[sp.Symbol]:
        """``occupied`` and all that must then be occupied too."""
        return self._grown(occupied, list(self._gains), frozenset()) or []

    def _grown(
        self, occupied: Sequence[sp.Symbol], unsure: list[sp.Symbol], empty: frozenset[sp.Symbol]
    ) -> list[sp.Symbol] | None:
        """With those of ``unsure`` that are fed, and so on. None if an ``empty`` one is."""
        found = dict.fromkeys(occupied)
        waiting = sorted(unsure, key=lambda x: x in empty)
        while waiting:
            x = waiting.pop()
            spend(5 * OVERHEAD)
            if x not in found and self._gains[x] != 0 and self._is_fed(x, found):
                if x in empty:
                    return None
                found[x] = None
                waiting += self._readers[x]
        return list(found)

    def _is_fed(self, x: sp.Symbol, occupied: Iterable[sp.Symbol]) -> bool:
        domain = self._domain.over(occupied)
        signs = domain.evident(self._gains[x])
        return signs == PLUS or (-1 in signs and is_positive(self._gains[x], domain))

    def _drains(
        self,
        occupied: Sequence[sp.Symbol],
        empty: frozenset[sp.Symbol],
        settled: Iterable[sp.Symbol],
    ) -> bool:
        """Whether, now that these are ``settled``, an occupied compartment is sure to fall."""
        touched = {y for x in settled for y in (x, *self._neighbours[x])} - self._long
        domain = self._domain.over(occupied)
        for x in (x for x in occupied if x in touched):
            spend(5 * OVERHEAD)
            rate = emptied(self._equations[x], empty)
            if is_finite(rate) and domain.evident(rate) == MINUS:
                return True
        return False

    def each(self, some_of: Sequence[sp.Symbol] = ()) -> Iterator[tuple[sp.Symbol, ...]]:
        """Every set of compartments that may be the occupied ones, the largest first.

        With ``some_of``, only those that hold at least one of these.
        """
        cases: list[tuple[list[sp.Symbol], frozenset[sp.Symbol]]] = [(self.forced(()), frozenset())]
        while cases:
            occupied, empty = cases.pop()
            if some_of and empty.issuperset(some_of):
                continue
            settled = empty.union(occupied)
            if (x := next((x for x in self._gains if x not in settled), None)) is None:
                yield tuple(x for x in self._gains if x not in empty)
                continue
            if not self._drains(occupied, empty | {x}, [x]):
                cases.append((occupied, empty | {x}))
            more = self._grown([*occupied, x], self._readers[x], empty)
            if more and not self._drains(more, empty, more[len(occupied) :]):
                cases.append((more, empty))


def positive_where(values: Iterable[sp.Expr], domain: Domain) -> tuple[Relation, ...]:
    """Few and short relations that hold just where all of ``values`` are positive."""
    unsure = ([f for f in sp.Mul.make_args(v) if domain.evident(f) != PLUS] for v in values)
    products = list(dict.fromkeys(sp.Mul(*factors) for factors in unsure if factors))
    fewer = within_budget(lambda: _essential(products, domain), 12 * QUICK_BUDGET)
    return tuple(map(positive, _independent(products))) if fewer is None else fewer


def _essential(products: Sequence[sp.Expr], domain: Domain) -> tuple[Relation, ...]:
    factors = {f: None for product in products for f in sp.Mul.make_args(product)}
    deciding = {f: deciding_part(f, domain) for f in factors}
    parts = (sp.Mul(*(deciding[f] for f in sp.Mul.make_args(product))) for product in products)
    kept: list[Relation] = []
    for part in _independent(parts):
        where = domain.assuming(*kept)
        if not (kept and shows(positive(part), where)):
            rest = deciding_part(part, where) if kept and part.is_Mul else part
            if rest != 1:
                kept.append(positive(minus_inside(rest)))
    return tuple(kept)


def _independent(products: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Shorter products that are all positive just when these are, the shortest first.

    Where two are positive so is their ratio, which is free of the factors that they share.
    """

    def length(factors: frozenset[sp.Expr]) -> int:
        return sum(size(f) for f in factors if f != -1)

    waiting, found = list(dict.fromkeys(map(_oriented, products))), []
    while waiting:
        found.append(first := min(waiting, key=length))
        waiting = [min(other, other ^ first, key=length) for other in waiting if other != first]
    return [minus_inside(sp.Mul(*factors)) for factors in sorted(found, key=length) if factors]


def _oriented(product: sp.Expr) -> frozenset[sp.Expr]:
    """The factors, with ``b - a`` as -1 and ``a - b``, so that equal ones are seen to be."""
    factors: set[sp.Expr] = set()
    for factor in sp.Mul.make_args(product):
        factor = factor.base if factor.is_Pow and factor.exp == -1 else factor
        turn = factor.is_Add and factor.could_extract_minus_sign()
        factors ^= {sp.S.NegativeOne, -factor} if turn else {factor}
    return frozenset(factors - {1})


def restricted(
    equations: Mapping[sp.Symbol, sp.Expr], occupied: Sequence[sp.Symbol]
) -> list[sp.Expr] | None:
    """The equations of the occupied and then the empty compartments, with those at zero.

    None if a rate is undefined there.
    """
    empty = [x for x in equations if x not in occupied]
    found = [emptied(equations[x], empty) for x in (*occupied, *empty)]
    return None if any(e.has(sp.nan, sp.zoo) for e in found) else found

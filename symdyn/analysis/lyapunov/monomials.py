"""The derivative of a sum of Volterra terms, as a table of monomials.

For V = sum of w_i*(x_i - c_i - c_i*ln(x_i/c_i)) about an equilibrium c, and y = x/c, the derivative
is a sum of C_m*m(y) over monomials m. Since c is an equilibrium, it also equals the sum of
C_m*(m - 1 - ln m), and no m - 1 - ln m is negative. So it is enough that no C_m is positive.

A saturating factor g(x) is one more variable. If g rises and g(x)/x does not, g(x)/g(c) lies
between 1 and y, so its term is at most that of y and the two coefficients may be added. Likewise
the term of y**k, which crowding brings, is k times that of y plus y**k - k*y + k - 1 >= 0.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from symdyn.algebra.budget import OVERHEAD, spend
from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.domain import ANY, MINUS, NOT_MINUS, NOT_PLUS, PLUS, ZERO, Domain
from symdyn.algebra.signs import QUICK_BUDGET, is_positive, signs_of

#: Powers of compartments and of saturating functions of one compartment.
Monomial = frozenset[tuple[sp.Expr, int]]
Terms = dict[Monomial, sp.Expr]

ONE: Monomial = frozenset()


class _NotMonomial(Exception):
    """A rate is no sum of products of functions of one compartment each."""


def single(x: sp.Expr, power: int = 1) -> Monomial:
    return frozenset({(x, power)})


def times(a: Monomial, b: Monomial) -> Monomial:
    powers = dict(a)
    for base, n in b:
        powers[base] = powers.get(base, 0) + n
    return frozenset((base, n) for base, n in powers.items() if n)


def value(m: Monomial, at: Mapping[sp.Expr, sp.Expr] | None = None) -> sp.Expr:
    return sp.Mul(*(substitute(base, at or {}) ** n for base, n in m))


def ordered(monomials: Iterable[Monomial]) -> list[Monomial]:
    return sorted(monomials, key=lambda m: sorted((str(base), n) for base, n in m))


def terms_of(expr: sp.Expr, states: Collection[sp.Symbol]) -> Terms:
    """``expr`` as monomials with coefficients that are free of the ``states``."""
    found: dict[Monomial, list[sp.Expr]] = {}
    for coefficient, factors in _products(expr, set(states)):
        own: dict[sp.Symbol, sp.Expr] = {}
        for factor in factors:
            (x,) = factor.free_symbols & set(states)
            own[x] = own.get(x, sp.S.One) * factor
        key = ONE
        for x, factor in own.items():
            base, power = factor.as_base_exp()
            if factor != 1:
                key = times(
                    key, single(x, int(power)) if base == x and power.is_Integer else single(factor)
                )
        found.setdefault(key, []).append(coefficient)
    return {m: total for m in ordered(found) if (total := sp.Add(*found[m])) != 0}


def _products(
    expr: sp.Expr, states: set[sp.Symbol], whole: bool = False
) -> list[tuple[sp.Expr, list[sp.Expr]]]:
    spend(5 * OVERHEAD)
    present = expr.free_symbols & states
    if not present:
        return [(expr, [])]
    if expr.is_Add and not (whole and len(present) == 1 and not expr.is_polynomial(*present)):
        return [product for term in expr.args for product in _products(term, states)]
    if expr.is_Mul or (
        expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer and 0 < expr.exp < 5
    ):
        found: list[tuple[sp.Expr, list[sp.Expr]]] = [(sp.S.One, [])]
        for factor in expr.args if expr.is_Mul else [expr.base] * int(expr.exp):
            parts = _products(factor, states, True)
            found = [(a * b, [*f, *g]) for a, f in found for b, g in parts]
        return found
    if len(present) > 1:
        raise _NotMonomial
    return [(sp.S.One, [expr])]


def saturates(g: sp.Expr, x: sp.Symbol, domain: Domain) -> bool:
    """Whether g is positive and rises, and g/x does not, for all x > 0."""
    over, slope = domain.over([x]), derivative(g, x)
    return (
        is_positive(g, over)
        and is_positive(slope, over)
        and signs_of(g - x * slope, over, False).signs <= NOT_MINUS
    )


@dataclass(frozen=True)
class Table:
    """For each monomial, each weight's share of its coefficient: C_m = sum of w_i*rows[m][i].

    ``saturating`` gives the compartment of each such function. ``fluxes`` has the terms of each
    equation at the equilibrium. A compartment without a centre stands for itself, not for a ratio.
    """

    rows: Mapping[Monomial, Mapping[sp.Symbol, sp.Expr]]
    fluxes: Mapping[sp.Symbol, Terms]
    saturating: Mapping[sp.Expr, sp.Symbol]

    def coefficients(self, weights: Mapping[sp.Symbol, sp.Expr]) -> Terms:
        sums = {
            m: sp.Add(*(weights.get(x, 0) * c for x, c in row.items()))
            for m, row in self.rows.items()
        }
        return {m: c for m, c in sums.items() if c != 0}


def table(
    equations: Mapping[sp.Symbol, sp.Expr],
    states: Collection[sp.Symbol],
    centres: Mapping[sp.Symbol, sp.Expr],
    balanced: Collection[sp.Symbol],
    domain: Domain,
) -> Table | None:
    """The table for the ``equations``; None if a rate has another form. For each of ``balanced``,
    the linear loss is written as the sum of the other terms, which it equals at the equilibrium."""
    try:
        fluxes = {x: _flux(x, f, states, centres, x in balanced) for x, f in equations.items()}
    except _NotMonomial:
        return None
    functions = (b for flux in fluxes.values() for m in flux for b, _ in m if not b.is_Symbol)
    saturating = {g: next(x for x in states if g.has(x)) for g in functions}
    if not all(saturates(g, x, domain) for g, x in saturating.items()):
        return None
    rows: dict[Monomial, dict[sp.Symbol, sp.Expr]] = {}
    for x, flux in fluxes.items():
        for m, c in flux.items():
            for key, share in ((m, c), (times(m, single(x, -1)), -c)):
                row = rows.setdefault(key, {})
                row[x] = row.get(x, sp.S.Zero) + share
    rows.pop(ONE, None)
    return Table({m: rows[m] for m in ordered(rows)}, fluxes, saturating)


def _flux(
    x: sp.Symbol,
    rate: sp.Expr,
    states: Collection[sp.Symbol],
    centres: Mapping[sp.Symbol, sp.Expr],
    balanced: bool,
) -> Terms:
    """The terms of ``rate`` at the equilibrium, less their factors that have no centre."""
    absent = set(states) - centres.keys()
    flux = {
        m: c * value(frozenset((b, n) for b, n in m if not b.has(*absent)), centres)
        for m, c in terms_of(rate, states).items()
    }
    if balanced and single(x) in flux:
        others = (c for m, c in flux.items() if m != single(x) and not value(m).has(*absent))
        flux[single(x)] = -sp.Add(*others)
    return flux


def merged(rows: Mapping[Monomial, sp.Expr], found: Table, domain: Domain) -> Terms:
    """The coefficients, with a positive one of a saturating function moved to its compartment."""
    result = with_crowding(rows)
    for g, x in found.saturating.items():
        if single(g) in result and signs_of(result[single(g)], domain, False).signs <= NOT_MINUS:
            result[single(x)] = result.get(single(x), sp.S.Zero) + result.pop(single(g))
    return result


def crowded(m: Monomial) -> tuple[sp.Symbol, int] | None:
    """x and k, if ``m`` is a higher power x**k of one compartment."""
    return next(((x, k) for x, k in m if len(m) == 1 and k > 1 and x.is_Symbol), None)


def with_crowding(rows: Mapping[Monomial, sp.Expr]) -> Terms:
    """The coefficients, where that of y**k now goes with y**k - k*y + k - 1."""
    result = dict(rows)
    for m, c in rows.items():
        if power := crowded(m):
            x, k = power
            result[single(x)] = result.get(single(x), sp.S.Zero) + k * c
    return result


def none_positive(
    coefficients: Terms, domains: Sequence[Domain], work: float = QUICK_BUDGET
) -> dict[Monomial, bool] | None:
    """For each coefficient that may differ from zero, whether it is strictly negative; None if
    one may be positive. Each domain is a part of the one before."""
    strict = {}
    for m, c in coefficients.items():
        signs = ANY
        for domain in domains:
            signs = signs if len(signs) == 1 else signs & signs_of(c, domain, True, work).signs
        if not signs <= NOT_PLUS:
            return None
        if not signs <= ZERO:
            strict[m] = 0 not in signs
    return strict


def largest_invariant_set_is_equilibrium(
    strict: Iterable[Monomial], found: Table, variables: Sequence[sp.Symbol], domain: Domain
) -> bool:
    """LaSalle's step: whether all ratios are 1 on an invariant set where these monomials are 1.

    A compartment that is constant there has a zero derivative; if the terms of it that are not
    yet known to be constant all move together, they are constant too.
    """
    bases = [*variables, *found.saturating]
    known = _Span(bases)
    for m in strict:
        known.add(m)
    while True:
        rank = known.rank
        for g, x in found.saturating.items():
            if known.holds(single(g)) or known.holds(single(x)):
                known.add(single(g))
                known.add(single(x))
        for x in (x for x in variables if known.holds(single(x))):
            moving = [
                (m, c)
                for m, c in found.fluxes[x].items()
                if all(b in bases for b, _ in m) and not known.holds(m)
            ]
            if moving and _move_together(moving, known, found, domain):
                known.add(_plain(moving[0][0], found))
        if known.rank == rank:
            return all(known.holds(single(x)) for x in variables)


def _plain(m: Monomial, found: Table) -> Monomial:
    result = ONE
    for base, n in m:
        result = times(result, single(found.saturating.get(base, base), n))
    return result


def _move_together(
    moving: Sequence[tuple[Monomial, sp.Expr]], known: _Span, found: Table, domain: Domain
) -> bool:
    """Whether the terms have one sign, and each is a rising function of one and the same ratio."""
    if {signs_of(c, domain).signs for _, c in moving} not in ({PLUS}, {MINUS}):
        return False
    first = _plain(moving[0][0], found)
    for m, _ in moving:
        loose = [(base, n) for base, n in m if not known.holds(single(base))]
        if any(base in found.saturating for base, _ in loose) and (
            len(loose) > 1 or loose[0][1] < 0
        ):
            return False
        if not known.holds(times(_plain(m, found), frozenset((b, -n) for b, n in first))):
            return False
    return True


class _Span:
    """The monomials that are known to equal 1: a vector space of exponents."""

    def __init__(self, bases: Sequence[sp.Expr]) -> None:
        self._bases = bases
        self._rows: dict[sp.Expr, dict[sp.Expr, sp.Rational]] = {}

    @property
    def rank(self) -> int:
        return len(self._rows)

    def _remainder(self, m: Monomial) -> dict[sp.Expr, sp.Rational]:
        vector = {base: sp.Integer(n) for base, n in m}
        for pivot, row in self._rows.items():
            if factor := vector.get(pivot):
                vector = {
                    b: c
                    for b in {*vector, *row}
                    if (c := vector.get(b, 0) - factor * row.get(b, 0))
                }
        return vector

    def holds(self, m: Monomial) -> bool:
        return not self._remainder(m)

    def add(self, m: Monomial) -> None:
        if vector := self._remainder(m):
            pivot = next(base for base in self._bases if base in vector)
            self._rows[pivot] = {base: c / vector[pivot] for base, c in vector.items()}

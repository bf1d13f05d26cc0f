"""The choice among several isolated disease-free states of one block of compartments.

Those that are stable without infection come first, and among them the most occupied. Which that is
may depend on the parameters, so the choice comes with conditions under which it is the right one.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from symdyn.algebra import exact, hurwitz
from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.calculus import Linearisation, is_finite
from symdyn.algebra.domain import NOT_MINUS, NOT_PLUS, Domain
from symdyn.algebra.matrices import characteristic, sparse
from symdyn.algebra.poles import conditions
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import Relation, positive
from symdyn.algebra.signs import deciding_part, is_empty, shows, signs_of
from symdyn.analysis.equilibria.supports import positive_where

State = dict[sp.Symbol, sp.Expr]


def existence(values: Collection[sp.Expr], domain: Domain) -> tuple[Relation, ...]:
    """Where the values are real, and those that are not zero are positive."""
    needs = (positive(r.left, r.op) for r in conditions(values, domain) if r.op != "!=")
    real = tuple(r for r in needs if not shows(r, domain))
    where = domain.assuming(*real)
    unsure = [f for f in dict.fromkeys(values) if not signs_of(f, where, False).signs <= NOT_MINUS]
    return (*real, *positive_where(unsure, where))


@dataclass(frozen=True)
class _Candidate:
    """A state, with the unproved conditions under which it ``exists`` and is ``stable``.

    It is ``excluded`` if it never exists or is never stable.
    """

    state: State
    exists: tuple[Relation, ...]
    stable: tuple[Relation, ...]
    excluded: bool

    @property
    def empty(self) -> int:
        return sum(f == 0 for f in self.state.values())


def choose(
    states: Sequence[State],
    equations: Mapping[sp.Symbol, sp.Expr],
    domain: Domain,
    values: Mapping[sp.Symbol, sp.Expr],
    hosts: Collection[sp.Symbol],
) -> tuple[list[State], tuple[Relation, ...]]:
    """The states, best first at these ``values``, and where the first is sure to be the best.

    The extinction of the ``hosts`` comes last, and is no rival.
    """

    def is_extinction(state: State) -> bool:
        return any(x in hosts for x in state) and all(f == 0 for f in state.values())

    def fails(relations: Sequence[Relation]) -> bool:
        return any(_is_true(r, values, domain) is False for r in relations)

    found = [_candidate(s, equations, domain) for s in states if not is_extinction(s)]
    found.sort(
        key=lambda c: (
            bool(c.exists) and is_empty(domain.assuming(*c.exists)),
            fails(c.exists),
            c.excluded or fails(c.stable),
            c.empty,
        )
    )
    ranked = [*(c.state for c in found), *filter(is_extinction, states)]
    return ranked, _prevails(found[0], found[1:], domain, values) if found else ()


def _is_true(
    relation: Relation, values: Mapping[sp.Symbol, sp.Expr], domain: Domain
) -> bool | None:
    found = exact.values_of([relation.left - relation.right], values, domain.definitions)
    sign = None if found is None else exact.sign(found[0])
    return None if sign is None else relation.allows(sign)


def _candidate(state: State, equations: Mapping[sp.Symbol, sp.Expr], domain: Domain) -> _Candidate:
    exists = existence(state.values(), domain)
    where, at = domain.assuming(*exists), Linearisation(state, equations)
    entries = {(x, y): e for x, rate in equations.items() for y, e in at.gradient(rate).items()}
    if not all(map(is_finite, entries.values())) or is_empty(where):
        return _Candidate(state, exists, (), True)
    found = within_budget(
        lambda: characteristic(sparse(list(equations), entries))[::-1], 10 * QUICK_BUDGET
    )
    tests = hurwitz.conditions(found, hurwitz.routh_array(found)) if found else []
    stable = []
    for test in (t for t in tests if not is_zero(t, domain.definitions)):
        signs = signs_of(test, where).signs
        if signs <= NOT_PLUS:
            return _Candidate(state, exists, (), True)
        stable += [] if signs <= NOT_MINUS else [positive(deciding_part(test, where))]
    return _Candidate(state, exists, tuple(stable), False)


def _prevails(
    first: _Candidate,
    others: Sequence[_Candidate],
    domain: Domain,
    values: Mapping[sp.Symbol, sp.Expr],
) -> tuple[Relation, ...]:
    needs = [
        r
        for r in first.exists
        if not all(is_empty(domain.assuming(*c.exists, r.negated())) for c in others)
    ]
    if any(not c.excluded or c.empty < first.empty for c in others):
        needs += first.stable
    own = domain.assuming(*first.exists, *first.stable)
    for rival in (
        c for c in others if not c.excluded and (c.empty <= first.empty or first.excluded)
    ):
        both = [*rival.exists, *rival.stable]
        if both and not is_empty(own.assuming(*both)):
            failing = next((r for r in both if _is_true(r, values, domain) is False), both[0])
            ties = rival.empty == first.empty and all(_is_true(r, values, domain) for r in both)
            needs += [] if ties else [failing.negated()]
    return tuple(dict.fromkeys(needs))

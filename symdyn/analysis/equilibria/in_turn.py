"""An equilibrium as a paper gives it: each compartment in those before it, if that is shorter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from symdyn.algebra.calculus import derivative, size, substitute
from symdyn.algebra.domain import MINUS, PLUS, Domain
from symdyn.algebra.operators import starred
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.transitions import transitions_of

_MOST_COMPARTMENTS = 16
#: A formula of its own is kept unless one in the other compartments saves this much.
_SAVING = 3


def in_turn(
    setting: Setting, state: Mapping[sp.Symbol, sp.Expr], equations: Mapping[sp.Symbol, sp.Expr]
) -> dict[sp.Symbol, sp.Expr]:
    """The starred symbols with their formulas, in order. ``equations`` vanish at ``state``."""
    waiting = {starred(x): f for x, f in state.items() if f != 0 and f != starred(x)}
    empty = {starred(x): f for x, f in state.items() if f == 0}
    if len(waiting) > _MOST_COMPARTMENTS:
        return waiting | empty
    stars = {x: sp.S.Zero if f == 0 else starred(x) for x, f in state.items()}
    domain = setting.admitted.over(starred(x) for x in state)
    pairs: list[tuple[sp.Symbol, sp.Expr]] = []
    for own, equation in equations.items():
        rate = substitute(equation, stars)
        # A balance gives its own compartment or, if it has two terms, either of them.
        two = len(rate.free_symbols & waiting.keys()) == 2 and not any(map(_divides, rate.args))
        pairs += _solved_for(rate, [x for x in waiting if two or x == starred(own)], domain)
    forms = readable(setting, [formula for _, formula in pairs], with_r0=False)
    names = transitions_of(setting).names if transitions_of.get(setting) else []
    exits = {setting.definitions[name]: name for name in names}
    forms = [substitute(formula, exits) for formula in forms]
    options = [(size(f), x, f) for x, f in waiting.items()]
    options += [(size(f) + _SAVING, x, f) for (x, _), f in zip(pairs, forms, strict=True)]
    found = {}
    while waiting:
        ready = (o for o in options if o[1] in waiting and o[2].free_symbols.isdisjoint(waiting))
        _, x, found[x] = min(ready, key=lambda option: option[0])
        del waiting[x]
    return found | empty


def _divides(term: sp.Expr) -> bool:
    return any(factor.is_Pow and factor.base.is_Add for factor in term.args)


def _solved_for(
    rate: sp.Expr, unknowns: Sequence[sp.Symbol], domain: Domain
) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Each unknown that ``rate = 0`` gives as an evidently positive formula in the others."""
    for x in (x for x in unknowns if rate.has(x)):
        slope = derivative(rate, x)
        if not slope.has(x) and (sign := domain.evident(slope)) in (PLUS, MINUS):
            rest = substitute(rate, {x: sp.S.Zero})
            value = -rest / slope if sign == PLUS else rest / -slope
            if domain.evident(value) == PLUS:
                yield x, value

"""The terms of an equation, multiplied out only as far as their meaning allows."""

from __future__ import annotations

from collections.abc import Callable, Collection
from itertools import product
from math import prod

import sympy as sp

from symdyn.algebra.operators import Delayed
from symdyn.algebra.text import is_negated
from symdyn.read.records import Term

#: A product of brackets stays whole if multiplying it out would lengthen it more than this.
_GROWTH = 8


def has_any(expr: sp.Expr, symbols: Collection[sp.Symbol]) -> bool:
    return any(x in symbols for x in expr.free_symbols)


def is_remainder(expr: sp.Expr, states: Collection[sp.Symbol]) -> bool:
    """Whether ``expr`` is a whole less its parts: ``1 - p - q``, ``N - I``, ``1 - exp(-a*I)``.

    A net rate such as ``r - d`` or ``beta*S - gamma`` is not.
    """
    if not expr.is_Add:
        return False
    parts = [-term for term in expr.args if is_negated(term)]
    taken = {x for part in parts for x in part.free_symbols if x in states}
    # In N - I - V + sigma*V the last term only gives back some of what was taken.
    wholes = [term for term in expr.args if not is_negated(term) and not has_any(term, taken)]
    if len(wholes) != 1 or not parts:
        return False
    whole = wholes[0]
    if has_any(whole, states) and not _is_state(whole, states):
        return False
    moving = [part for part in parts if has_any(part, states)]
    if whole == 1 or (whole.is_Number and len(moving) in (0, len(parts))):
        return True
    plain = [p for p in moving if _is_state(p, states) or _is_state(p / whole, states)]
    if len(plain) == len(parts):
        return True
    # Others may be weighted, or constant, if one part is a compartment just as it is.
    return any(part in states or part / whole in states for part in plain)


def _is_state(expr: sp.Expr, states: Collection[sp.Symbol]) -> bool:
    """A compartment, or a sum of them."""
    return all(
        (x.args[0] if isinstance(x, Delayed) else x) in states
        for x in sp.Add.make_args(expr.as_coeff_Mul()[1])
    )


def multiplied_out(term: Term, keep: Callable[[sp.Expr, sp.Expr], bool]) -> list[Term]:
    """``term`` as a sum. A bracket stays whole where ``keep(bracket, product)`` says so."""
    sign, size = term
    if is_negated(size):
        sign, size = -sign, -size
    factors = sp.Mul.make_args(size)
    opened = [f for f in factors if f.is_Add and not keep(f, size)]
    if not opened:
        return [Term(sign, size)] if size != 0 else []
    choices = [[t for x in f.args for t in multiplied_out(Term(1, x), keep)] for f in opened]
    if prod(map(len, choices)) > _GROWTH * sum(map(len, choices)):
        return [Term(sign, size)]
    rest = [f for f in factors if f not in opened]
    return [
        Term(sign * prod(t.sign for t in chosen), sp.Mul(*rest, *(t.size for t in chosen)))
        for chosen in product(*choices)
    ]


def expanded(expr: sp.Expr) -> sp.Expr:
    """``expr`` with the brackets in its numerators multiplied out, unless that is too long."""
    parts = multiplied_out(Term(1, expr), lambda *_: False)
    return sp.Add(*(size if sign > 0 else -size for sign, size in parts))

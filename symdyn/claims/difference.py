"""The smallest part of a wrong formula that, put right, makes the whole right."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import rebuild, size, substitute
from symdyn.algebra.rational import Fraction
from symdyn.algebra.signs import QUICK_BUDGET
from symdyn.algebra.tidy import Tidier

_HOLE = sp.Dummy("hole")
_LONGEST = 150
_MOST_WRITTEN = 8


def smallest_difference(printed: sp.Expr, derived: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Both are in the model's own names. Each part in turn becomes an unknown to solve for."""
    if size(printed) > _LONGEST or size(derived) > 2 * _LONGEST:
        return None
    targets = [_unsigned(derived), -_unsigned(derived)] if derived.has(sp.Abs) else [derived]
    printed = _unsigned(printed) if derived.has(sp.Abs) else printed
    # A name that stands in several places would not say where the fault is; its sum does.
    holes = (h for h in _holes(printed) if not h[0].is_Symbol or printed.count(h[0]) == 1)
    solved = (
        within_budget(partial(_solved, *hole, goal), QUICK_BUDGET)
        for hole in holes
        for goal in targets
    )
    likely = sorted(filter(None, solved), key=lambda repair: repair.estimate)[:_MOST_WRITTEN]
    repairs = filter(None, (within_budget(repair.written, QUICK_BUDGET) for repair in likely))
    cost, part, right = min(repairs, key=lambda r: (r[0], size(r[1])), default=(0, None, None))
    # Any part can be made to absorb the whole error; only a small change locates it.
    small = part is not None and cost <= min(size(derived) / 2, 2 * size(part)) + 1
    return (part, right) if small else None


def _unsigned(expr: sp.Expr) -> sp.Expr:
    return substitute(expr, {node: node.args[0] for node in expr.atoms(sp.Abs)})


def _holes(expr: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Each proper part, with the whole that has a hole in its place."""
    arguments = expr.args if expr.is_Add or expr.is_Mul else expr.args[:1] if expr.is_Pow else ()
    for i, argument in enumerate(arguments):
        for part, inner in [(argument, _HOLE), *_holes(argument)]:
            if part != -1:
                yield part, rebuild(expr, [*expr.args[:i], inner, *expr.args[i + 1 :]])


@dataclass(frozen=True)
class _Repair:
    """``part``, whose fraction is ``old``, should be ``new``."""

    part: sp.Expr
    old: Fraction
    new: Fraction
    tidier: Tidier

    @property
    def estimate(self) -> int:
        """About how long the shortest way to state it is."""
        ways = [self.new, self.new - self.old] if self.part.is_Add else [self.new]
        return min(map(_length, ways)) if self.new + self.old else 0

    def written(self) -> tuple[int, sp.Expr, sp.Expr]:
        """The length of the change, the part, and what should stand in its place."""
        part, write = self.part, self.tidier.write
        options = [(size(anew := write(self.new)), anew)]
        if not self.new + self.old:
            options.append((1, -part))
        if part.is_Add:
            options.append((size(change := write(self.new - self.old)), part + change))
        cost, right = min(options, key=lambda option: option[0])
        return cost, part, right


def _length(value: Fraction) -> int:
    pieces = (piece for p in (value.top, value.bottom) for piece, _ in poly.factors(p)[1])
    return sum(len(piece) * int(piece.total_degree()) for piece in pieces)


def _solved(part: sp.Expr, whole: sp.Expr, target: sp.Expr) -> _Repair | None:
    try:
        tidier = Tidier([whole - target, part], {}, first=[_HOLE])
    except ZeroDivisionError:
        return None
    gap, old = tidier.fractions
    if gap.top.degrees()[0] != 1 or any(atom.has(_HOLE) for atom in tidier.field.atoms[1:]):
        return None
    rest, slope = poly.coefficients(gap.top, 0)
    new = Fraction.of(-rest, slope)
    return _Repair(part, old, new, tidier) if len(new) <= 60 else None

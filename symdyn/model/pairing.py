"""The graph from the equations: each loss of one compartment meets its gain in another.

Terms are matched as they were written first, and opened further only where that fails, so
that ``(1 - p)*beta*S*I`` stays one non-negative flow. The flows always sum to the equations.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, islice

import sympy as sp

from symdyn.algebra.relation import POSITIVE, Range
from symdyn.algebra.text import is_negated
from symdyn.model.terms import expanded, has_any, is_remainder, multiplied_out
from symdyn.read.records import Flow, Spec, Term

_SUBSETS = 300


@dataclass(eq=False)
class _Piece:
    """Part of the term number ``origin``. ``parent`` is the piece that was opened to get it."""

    state: sp.Symbol
    sign: int
    size: sp.Expr
    origin: int
    parent: _Piece | None = None
    children: list[_Piece] = field(default_factory=list)
    other: sp.Symbol | None = None

    @property
    def is_free(self) -> bool:
        return self.other is None and all(child.is_free for child in self.children)


def pair(spec: Spec, write_out: Callable[[sp.Expr], sp.Expr]) -> list[tuple[Flow, int]]:
    """The flows, in ``let`` names where possible, each with the number of the term it is from."""
    return _Pairing(spec, write_out).flows()


class _Pairing:
    def __init__(self, spec: Spec, write_out: Callable[[sp.Expr], sp.Expr]) -> None:
        self.spec, self.write_out = spec, write_out
        self.infected = set(spec.infected or ())
        self.states = set(spec.compartments)
        self.states |= {x for x in spec.let if has_any(write_out(x), spec.compartments)}
        self.ranges = {name: entry.range for name, entry in spec.parameters.items()}
        self.found: list[tuple[Flow, int]] = []
        terms = [(x, term) for x, line in spec.terms.items() for term in line]
        self.free: list[_Piece] = []
        self.births: list[_Piece] = []
        for origin, (x, term) in enumerate(terms):
            if self._is_births(x, term):
                self.births.append(_Piece(x, *term, origin))
            else:
                parts = multiplied_out(term, self._has_one_sign)
                self.free += [_Piece(x, *part, origin) for part in parts]

    def _is_births(self, state: sp.Symbol, term: Term) -> bool:
        """``mu*N`` is one inflow, although its parts match the deaths of the others."""
        moving = [f for f in sp.Mul.make_args(term.size) if has_any(f, self.states)]
        if term.sign < 0 or is_negated(term.size) or len(moving) != 1 or state in self.infected:
            return False
        whole = self.write_out(moving[0])
        return bool(whole.is_Add and state in whole.args and self.states.issuperset(whole.args))

    def _has_one_sign(self, bracket: sp.Expr, whole: sp.Expr) -> bool:
        """At first, remainders and differences of parameters stay whole."""
        signs = {is_negated(term) for term in bracket.args}
        return self._is_remainder(bracket, whole) or (
            len(signs) == 2 and not has_any(bracket, self.states)
        )

    def _is_remainder(self, bracket: sp.Expr, whole: sp.Expr) -> bool:
        """``N - I`` is a remainder in ``beta*(N - I)*I``; ``m*(I_2 - I_1)`` is an exchange."""
        if not is_remainder(bracket, self.states):
            return False
        moving = [has_any(term, self.states) for term in bracket.args]
        if all(moving):
            return has_any(whole / bracket, self.states)
        if moving.count(False) > 1 and any(moving):  # r - d - I, without a rate, is a net rate
            return any(not has_any(f, self.states) for f in sp.Mul.make_args(whole / bracket))
        return True

    def flows(self) -> list[tuple[Flow, int]]:
        self._match()
        self._open(lambda piece: piece.size, self._is_remainder, for_good=True)
        if self.spec.let:
            self._match_sums()
            self._open(lambda piece: self.write_out(piece.size), self._is_remainder)
        self._match_sums()
        if self.infected:
            self._open_hosts()
        self._match_shares()
        for piece in (*self.births, *dict.fromkeys(map(self._as_written, self.free))):
            self._add(
                piece if piece.sign < 0 else None, piece if piece.sign > 0 else None, piece.size
            )
        return sorted(self.found, key=lambda entry: entry[1])

    def _as_written(self, piece: _Piece) -> _Piece:
        """Opening a piece is undone where it led to no match and showed no loss in a gain."""
        while (whole := piece.parent) and whole.is_free and _agree(whole):
            piece = whole
        return piece

    def _open(
        self,
        formula: Callable[[_Piece], sp.Expr],
        keep: Callable[[sp.Expr, sp.Expr], bool],
        for_good: bool = False,
        only: Callable[[_Piece], bool] = lambda _: True,
    ) -> None:
        opened, changed = [], False
        for piece in self.free:
            same = [Term(piece.sign, piece.size)]
            parts = multiplied_out(Term(piece.sign, formula(piece)), keep) if only(piece) else same
            if parts != same:
                changed, parent = True, None if for_good else piece
                piece.children = [_Piece(piece.state, *t, piece.origin, parent) for t in parts]
            opened += [piece] if parts == same else piece.children
        self.free = opened
        if changed:
            self._match()

    def _open_hosts(self) -> None:
        """Unmatched remainders of the uninfected, as in logistic growth, are a gain and a loss."""

        def keep(bracket: sp.Expr, _: sp.Expr) -> bool:
            linear = all(not term.atoms(sp.Function) for term in bracket.args)
            return not (linear and has_any(bracket, self.states))

        self._open(
            lambda p: p.size, keep, only=lambda p: p.state not in self.infected and p.sign > 0
        )

    def _add(self, loss: _Piece | None, gain: _Piece | None, size: sp.Expr) -> None:
        named = gain or loss
        assert named is not None
        place = self.spec.places.get(named.state, self.spec.place)
        flow = Flow(loss and loss.state, gain and gain.state, size, place=place)
        self.found.append((flow, named.origin))
        if loss and gain:
            loss.other, gain.other = gain.state, loss.state

    def _groups(self, key: Callable[[_Piece], sp.Expr]) -> Iterator[list[list[_Piece]]]:
        """Losses and gains with a common key; the uninfected lose first, the infected gain."""
        groups: dict[sp.Expr, list[list[_Piece]]] = defaultdict(lambda: [[], []])
        for piece in self.free:
            groups[key(piece)][piece.sign > 0].append(piece)
        for losses, gains in groups.values():
            if losses and gains:
                yield [
                    sorted(losses, key=lambda p: (p.state in self.infected, _absent(p))),
                    sorted(gains, key=lambda p: p.state not in self.infected),
                ]
        self.free = [piece for piece in self.free if piece.other is None]

    def _match(self) -> None:
        for losses, gains in self._groups(lambda piece: piece.size):
            for gain in gains:
                if loss := next(iter(_partners(gain, losses)), None):
                    self._add(loss, gain, gain.size)

    def _moving(self, piece: _Piece) -> sp.Expr:
        return sp.Mul(*(f for f in sp.Mul.make_args(piece.size) if has_any(f, self.states)))

    def _match_sums(self) -> None:
        """One loss that is the sum of several gains, or one gain of several losses."""
        for losses, gains in self._groups(self._moving):
            opened = {piece: expanded(piece.size) for piece in losses + gains}
            for piece in losses + gains:
                others = (
                    [] if piece.other else _partners(piece, gains if piece.sign < 0 else losses)
                )
                for part in _subset(opened[piece], others, opened):
                    self._add(*((piece, part) if piece.sign < 0 else (part, piece)), part.size)

    def _match_shares(self) -> None:
        """Gains that are provably shares of one loss, as ``p*gamma*I`` is with p in [0, 1]."""
        rests = []
        for losses, gains in self._groups(self._moving):
            for loss in losses:
                rest = sp.S.One
                for gain in _partners(loss, gains):
                    smaller = rest - gain.size / loss.size
                    if has_any(loss.size, self.states) and self._is_share(rest, smaller):
                        rest = smaller
                        self._add(loss, gain, gain.size)
                if loss.other is not None and rest != 0:
                    rests.append(replace(loss, size=rest * loss.size, parent=None, other=None))
        self.free += rests

    def _is_share(self, before: sp.Expr, after: sp.Expr) -> bool:
        return all(_interval(x, self.ranges)[0] >= 0 for x in (after, before - after))


def _agree(piece: _Piece) -> bool:
    return all(child.sign == piece.sign and _agree(child) for child in piece.children)


def _absent(piece: _Piece) -> bool:
    return not piece.size.has(piece.state)


def _partners(piece: _Piece, others: Sequence[_Piece]) -> list[_Piece]:
    return [x for x in others if x.other is None and x.state != piece.state]


def _subset(
    goal: sp.Expr, pieces: Sequence[_Piece], opened: Mapping[_Piece, sp.Expr]
) -> Collection[_Piece]:
    """Some of ``pieces`` that sum to ``goal``. Only those linked to it by a term are tried."""
    atoms = {x: {t.as_coeff_Mul()[1] for t in sp.Add.make_args(opened[x])} for x in pieces}
    reach = {t.as_coeff_Mul()[1] for t in sp.Add.make_args(goal)}
    linked: list[_Piece] = []
    while more := [x for x in pieces if x not in linked and atoms[x] & reach]:
        linked += more
        reach = reach.union(*(atoms[x] for x in more))
    subsets = (c for n in range(len(linked), 0, -1) for c in combinations(linked, n))
    return next((c for c in islice(subsets, _SUBSETS) if sp.Add(*map(opened.get, c)) == goal), ())


def _interval(expr: sp.Expr, ranges: Mapping[sp.Symbol, Range]) -> tuple[sp.Expr, sp.Expr]:
    """Bounds by interval arithmetic, which is tight enough for sums and products of shares."""
    if expr.is_Rational:
        return expr, expr
    if expr.is_Symbol:
        bounds = ranges.get(expr, POSITIVE)
        return (
            -sp.oo if bounds.low is None else bounds.low,
            sp.oo if bounds.high is None else bounds.high,
        )
    if not (expr.is_Add or expr.is_Mul):
        return -sp.oo, sp.oo
    (low, high), *others = (_interval(arg, ranges) for arg in expr.args)
    for a, b in others:
        corners = [x * y if x and y else sp.S.Zero for x in (low, high) for y in (a, b)]
        low, high = (low + a, high + b) if expr.is_Add else (min(corners), max(corners))
    return low, high

"""Polynomial hypotheses, and the changes of variables that carry them along."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, spend
from symdyn.algebra.domain import MINUS, PLUS, ZERO, Signs, product, raised
from symdyn.algebra.orthant import by_coefficients
from symdyn.algebra.polynomial import Poly
from symdyn.algebra.proof import BY_FORM, Node, Proof, Shown, both, either, multiple, part, split


@dataclass(frozen=True)
class Constraint:
    """The product of ``factors`` has one of the ``signs``, as ``why`` proves on the same chart.

    A negative power is a denominator.
    """

    factors: tuple[tuple[Poly, int], ...]
    signs: Signs
    origin: Any
    why: Proof = field(compare=False)

    @property
    def variables(self) -> set[int]:
        return {i for p, _ in self.factors for i in poly.used(p)}

    @property
    def part(self) -> Node:
        return part(self.factors, self.why)


@dataclass(frozen=True)
class Chart:
    """Constraints on variables of known ``kinds``; those past ``names`` and ``taken`` are spare."""

    constraints: tuple[Constraint, ...]
    kinds: tuple[Signs, ...]
    names: Sequence[Any]
    taken: int = 0


@dataclass(frozen=True)
class Change:
    """One case: scale some variables by variable ``i``, then set that to top/bottom, bottom > 0.

    ``needs`` are further constraints in this case, free of that variable. ``covers`` has the
    premises of the rule ``substitute``, which show that no point is lost, unless they are evident.
    """

    i: int | None = None
    top: Poly = None
    bottom: Poly = None
    kind: Signs = PLUS
    scaled: tuple[int, ...] = ()
    needs: tuple[Constraint, ...] = ()
    covers: Node = field(default_factory=dict)

    def of(self, p: Poly) -> Poly:
        if self.i is None:
            return p
        if self.scaled:
            spend(OVERHEAD + 20 * len(p))
            x = p.context().gens()
            p = p.compose(*(v * x[self.i] if j in self.scaled else v for j, v in enumerate(x)))
        return poly.replace(p, self.i, self.top, self.bottom)

    def within(self, chart: Chart, others: Sequence[Constraint]) -> Chart:
        if self.i is None:
            return Chart((*self.needs, *others), chart.kinds, chart.names, chart.taken)
        images = [c.factors for c in self.needs]
        images += [tuple((self.of(p), n) for p, n in c.factors) for c in others]
        moved = tuple(
            Constraint(image, c.signs, c.origin, {"rule": "earlier", "of": c.factors, "by": c.why})
            for image, c in zip(images, (*self.needs, *others), strict=True)
        )
        kinds = tuple(self.kind if j == self.i else k for j, k in enumerate(chart.kinds))
        return Chart(moved, kinds, chart.names, chart.taken + bool(self.scaled))

    def before(self, then: Proof) -> Proof:
        """The proof before the change, from one after it."""
        if self.i is None:
            return then
        node = {"rule": "substitute", "variable": self.i, "top": self.top, "bottom": self.bottom}
        node |= {"scaled": self.scaled} if self.scaled else {}
        moves = self.i in (*poly.used(self.top), *poly.used(self.bottom))
        premises = ["numerator", *["denominator"] * moves, "constant"]
        return {**node, **{key: self.covers.get(key, BY_FORM) for key in premises}, "then": then}


@dataclass(frozen=True)
class Cases:
    """Changes that together cover a chart: one alone, or one for some signs of the polynomial
    ``on``. ``by`` proves what signs that can have, and ``excluded`` that some do not occur."""

    changes: Sequence[Change]
    on: Poly = None
    signs: Sequence[Signs] = ()
    by: Proof = field(default_factory=lambda: BY_FORM)
    excluded: Sequence[tuple[Signs, Proof]] = ()

    def shown(self, in_case: Callable[[Change], Shown]) -> Shown:
        def joined(proofs: list[Proof]) -> Proof:
            proofs = [c.before(proof) for c, proof in zip(self.changes, proofs, strict=True)]
            if self.on is None:
                return proofs[0]
            cases = [*zip(self.signs, proofs, strict=True), *self.excluded]
            return split([(self.on, 1)], self.by, cases)

        return either(map(in_case, self.changes), joined)


def distinct(chart: Chart) -> tuple[Constraint, ...]:
    """The constraints that say something, each once. One without a sign cannot be met."""
    found: list[Constraint] = []
    for constraint in chart.constraints:
        if not (c := _simplified(constraint, chart.kinds)).signs:
            return (c,)
        if twin := next((d for d in found if d.factors == c.factors), None):
            found = [d for d in found if d is not twin]
            c = replace(twin, signs=twin.signs & c.signs, why=both(twin.why, c.why))
        if c.factors:
            found.append(c)
    return tuple(found)


def _simplified(constraint: Constraint, kinds: Sequence[Signs]) -> Constraint:
    """The constraint on its factors of unknown sign alone."""
    known, kept, dropped = PLUS, [], []
    for p, n in constraint.factors:
        if p.is_zero() and n < 0:
            return replace(constraint, signs=frozenset())
        whole = by_coefficients(p, kinds)
        content, pieces = (1, [(p, 1)]) if len(whole) == 1 else poly.factors(p)
        known = product(known, raised(PLUS if content > 0 else MINUS, n))
        for piece, m in pieces:
            signs = raised(whole if len(whole) == 1 else by_coefficients(piece, kinds), n * m)
            signs = signs if 0 in constraint.signs else signs - ZERO
            if len(signs) <= 1:
                known = product(known, signs)
                dropped.append((piece, n * m))
            else:
                kept.append((piece, n * m))
    if tuple(kept) == constraint.factors:
        return constraint
    why = multiple(constraint.part, times=[part(dropped)] if dropped else [])
    if kept and not known <= ZERO:
        return Constraint(tuple(kept), product(constraint.signs, known), constraint.origin, why)
    if known & constraint.signs:
        return Constraint((), PLUS, constraint.origin, BY_FORM)
    return Constraint(tuple(kept), frozenset(), constraint.origin, why)

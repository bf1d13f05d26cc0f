"""Proofs of signs, as the search records them. The rules are stated in ``symdyn.checker``.

A node is a dictionary over the search's own polynomials and expressions, so that recording it
costs next to nothing. What would take algebra is put off in a function, for ``certificate``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from symdyn.algebra.domain import ANY, Domain, Signs, product, raised
from symdyn.algebra.polynomial import Poly
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text

#: Powers of polynomials; a negative one is a denominator.
Factors = Sequence[tuple[Poly, int]]
Node = dict[str, Any]


@dataclass(frozen=True)
class Evident:
    """The proof of what ``domain.evident(expr)`` gives."""

    expr: sp.Expr
    domain: Domain


Proof = Node | Evident | Callable[[], Any]

BY_FORM: Node = {"rule": "form"}
ASSUMED: Node = {"rule": "assumed"}
HYPOTHESIS: Node = {"rule": "hypothesis"}
CANCELS: Node = {"rule": "equal", "formula": "0", "by": BY_FORM}


@dataclass(frozen=True)
class Shown:
    """The signs that something may take, with the ``steps`` for a reader and the ``proof``."""

    signs: Signs
    steps: tuple[Text, ...] = ()
    proof: Proof = field(default_factory=lambda: BY_FORM, compare=False, repr=False)

    @property
    def one_sided(self) -> bool:
        return not {-1, 1} <= self.signs

    def is_conclusive(self, strict: bool) -> bool:
        return len(self.signs) <= 1 or (self.one_sided and not strict)

    def after(self, *steps: Text) -> Shown:
        return Shown(self.signs, (*steps, *self.steps), self.proof)

    def by(self, proof: Proof) -> Shown:
        return Shown(self.signs, self.steps, proof)

    def sharpened(self, other: Shown) -> Shown:
        """What two arguments about the same quantity show together."""
        if self.signs <= other.signs:
            return self
        if other.signs <= self.signs:
            return other
        signs, steps = self.signs & other.signs, self.steps + other.steps
        return Shown(signs, steps, both(self.proof, other.proof))


UNKNOWN = Shown(ANY)


@dataclass(frozen=True)
class Ground:
    """A ``proof`` that a relation holds on a domain, or a point of it where the relation fails."""

    relation: Relation
    domain: Domain
    proof: Any


def either(cases: Iterable[Shown], joined: Callable[[list[Proof]], Proof]) -> Shown:
    """What holds when one of several cases does. ``joined`` makes one proof of theirs.

    Once both signs have occurred the remaining cases are not worked out, and nothing is shown.
    """
    result, proofs = Shown(frozenset()), []
    for case in cases:
        result = Shown(result.signs | case.signs, result.steps + case.steps)
        proofs.append(case.proof)
        if not result.one_sided:
            return UNKNOWN
    return result.by(lambda: joined(proofs))


@dataclass(frozen=True)
class Product:
    """What is shown of a constant times powers of polynomials, as they are taken one by one."""

    signs: Signs
    parts: tuple[tuple[Poly, int, Shown], ...] = ()

    @property
    def one_sided(self) -> bool:
        return not {-1, 1} <= self.signs

    def times(self, p: Poly, n: int, shown: Shown) -> Product:
        return Product(product(self.signs, raised(shown.signs, n)), (*self.parts, (p, n, shown)))

    def turned(self, signs: Signs) -> Product:
        return replace(self, signs=product(self.signs, signs))

    def shown(self, whole: Factors) -> Shown:
        """For the product when it is written as ``whole``."""

        def proof() -> Proof:
            if [(p, n) for p, n, _ in self.parts] == list(whole):
                if all(shown.proof is BY_FORM for _, _, shown in self.parts):
                    return BY_FORM
                if len(whole) == 1 and whole[0][1] == 1:
                    return self.parts[0][2].proof
            return multiple(*(part(p, shown.proof, n) for p, n, shown in self.parts))

        steps = tuple(step for _, _, shown in self.parts for step in shown.steps)
        return Shown(self.signs, steps, proof)


def both(first: Proof, second: Proof) -> Node:
    return {"rule": "both", "first": first, "second": second}


def part(of: Poly | Factors, by: Proof = BY_FORM, power: int = 1) -> Node:
    """A polynomial, or powers of several, with a proof of its signs."""
    node = {"of": of if isinstance(of, list | tuple) else [(of, 1)], "by": by}
    return node if power == 1 else {**node, "power": power}


def multiple(*equals: Node, times: Sequence[Node] = ()) -> Node:
    """The subject, ``times`` some parts, is a constant multiple of the product of others."""
    return {"rule": "product", "times": times, "equals": equals}


def summed(*terms: Node) -> Node:
    """The subject is the sum of these parts and of a remainder of evident sign."""
    return {"rule": "sum", "terms": terms}


def split(on: Factors, by: Proof, cases: Iterable[tuple[Signs, Proof]] = ()) -> Node:
    """A case for each sign that ``by`` leaves to a product. With none, a contradiction."""
    listed = [{"signs": signs, "by": proof} for signs, proof in cases]
    return {"rule": "split", "on": on, "by": by, "cases": listed}

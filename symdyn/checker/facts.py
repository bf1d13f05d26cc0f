"""The obligations of a rule: signs, identities and points, each met by a named premise."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any
from zlib import crc32

from .budget import OverBudget, Rejected, demand
from .domain import Domain, Range, Relation
from .identity import Sample
from .points import Point, check_point
from .relations import check_empty, check_relation
from .scope import Scope
from .signs import ANY, Signs, product
from .terms import ZERO, Definitions, Term, fold, subterms, subtract

POSITIVE, NON_NEGATIVE, REAL = Range(ZERO, None), Range(ZERO, None, True), Range(None, None)


class Contradicted(Rejected):
    """Not just unproved: something that the verdict asserts is false at a point."""


class Premises:
    """The proofs of one certificate, by name. A name that is asked for again gets a number."""

    def __init__(self, proofs: dict[str, Any]) -> None:
        self.proofs, self._asked = proofs, Counter[str]()

    def ask(self, name: str, kind: str, domain: Domain, subject: Any = None) -> Any:
        self._asked[name] += 1
        n = self._asked[name]
        return self.answer(name if n == 1 else f"{name} ({n})", kind, domain, subject)

    def answer(self, name: str, kind: str, domain: Domain, subject: Any) -> Any:
        """The premise, or None. The writer of certificates searches for it instead."""
        return self.proofs.get(name)


class Facts:
    """A domain, and the signs that have been proved on all of it.

    A method that returns False has found no proof, which says nothing of the contrary.
    """

    def __init__(self, domain: Domain, premises: Premises) -> None:
        self.domain, self.premises = domain, premises
        #: Relations that an example must meet too, though no proof draws on them.
        self.also: tuple[Relation, ...] = ()
        #: Where it is known, the only values that the last free name can have.
        self.candidates: tuple[Term, list[Any]] | None = None
        self._known: dict[Term, Signs] = {}
        self._scope = Scope(domain, [], set())
        self._learn({h.gap: h.allowed for h in domain.hypotheses})

    def _learn(self, signs: Mapping[Term, Signs]) -> None:
        self._known |= {t: s & self._known.get(t, ANY) for t, s in signs.items()}
        self._scope = self._scope.knowing(signs)

    def grant(self, relations: Iterable[Relation]) -> None:
        """Record what follows by a theorem from premises that have been met."""
        for relation in relations:
            self._learn({relation.gap: relation.allowed})

    def _within(self, **changes: Any) -> Facts:
        inner = Facts(replace(self.domain, **changes), self.premises)
        inner._learn(self._known)
        inner.also, inner.candidates = self.also, self.candidates
        return inner

    def meeting(self, *relations: Relation) -> Facts:
        """The same domain, of whose examples more is asked."""
        inner = self._within()
        inner.also += relations
        return inner

    def assuming(self, *relations: Relation) -> Facts:
        return self._within(hypotheses=tuple(dict.fromkeys((*self.domain.hypotheses, *relations))))

    def over(self, names: Iterable[Term], span: Range) -> Facts:
        """With further variables, which must be new."""
        ranges = dict.fromkeys(names, span)
        taken = self.domain.ranges.keys() | self.domain.definitions.keys()
        demand(taken.isdisjoint(ranges), "A variable has the name of a parameter.")
        return self._within(ranges={**self.domain.ranges, **ranges})

    def at(self, values: Definitions) -> Facts:
        """The part where names that were free have these values. They keep their ranges."""
        demand(values.keys().isdisjoint(self.domain.definitions), "A name is given two values.")
        definitions = {**self.domain.definitions, **values}
        subterms(values, definitions)  # refuses circular definitions
        return self._within(definitions=definitions)

    @cached_property
    def _sample(self) -> Sample:
        return Sample(self._scope.field())

    def is_zero(self, term: Term) -> bool:
        """Whether it is identically zero where it has a value, by the random test."""
        return term is ZERO or self._sample.vanishes(term)

    def number(self, term: Term) -> Fraction | None:
        """Its value, if that is one rational number."""
        value = self._scope.field().of(term)
        return None if value.powers else value.scale

    def is_identity(self, left: Term, right: Term) -> bool:
        """Whether they are equal where both have a value, with the laws of roots as well."""
        gap = subtract(left, right)
        return self.is_zero(gap) or (
            bool(self._scope.field().roots) and self._scope.equal(gap, ZERO)
        )

    def is_evident(self, relation: Relation) -> bool:
        """Whether it is true by its form, where it has a value."""
        return self._scope.evident(relation.gap) <= relation.allowed

    def _free(self, relations: Iterable[Relation]) -> set[Term]:
        known = self.domain.definitions
        parts = subterms((r.gap for r in relations), known)
        return {t for t in parts if t.op == "name" and t not in known}

    @property
    def is_one_point(self) -> bool:
        """Whether every name with a range has a value."""
        return not self._free(Relation(x, "=", x) for x in self.domain.ranges)

    def truth(self, relation: Relation) -> bool | None:
        """Whether a relation without free names is true; None for any other, or without a value."""
        if not self._free([relation]):
            return _truth(Point(self.domain, {"point": {}}), relation)
        if self.points and self.candidates and self._free([relation]) == {self.candidates[0]}:
            first, *others = {_truth(point, relation) for point in self.points}
            return None if others else first
        return None

    @cached_property
    def points(self) -> list[Point] | None:
        """All that the domain has, if the ``candidates`` show that."""
        if self.candidates is None or self._free(self.domain.relations) != {self.candidates[0]}:
            return None
        x, values = self.candidates
        points = [Point(self.domain, {"point": {x.value: value}}) for value in values]
        truths = [{_truth(point, r) for r in self.domain.relations} for point in points]
        if any(None in found and False not in found for found in truths):
            return None
        return [point for point, found in zip(points, truths, strict=True) if False not in found]

    def needs(self, *formulas: Term) -> list[Relation]:
        """What the formulas need for a value and is not evident, in the same order in every run."""
        keys: dict[Term, tuple[int, int]] = {}

        def key(term: Term, parts: list[tuple[int, int]]) -> tuple[int, int]:
            parts = sorted(parts) if term.op in ("add", "mul") else parts
            value = hash(term.value) if term.op == "number" else term.value
            return 1 + max(parts, default=(0, 0))[0], crc32(repr((term.op, value, parts)).encode())

        found = dict.fromkeys(self._scope.limits(formulas))
        return sorted(found, key=lambda need: (fold(need.left, key, {}, keys), need.op))

    def have_values(self, what: str, *formulas: Term) -> bool:
        return all(self.shows_where_valued(f"{what} has a value", r) for r in self.needs(*formulas))

    def require_values(self, what: str, *formulas: Term) -> None:
        demand(self.have_values(what, *formulas), f"It is not shown that {what} has a value.")

    def shows_where_valued(self, name: str, relation: Relation) -> bool:
        if self.is_evident(relation):
            return True
        if (truth := self.truth(relation)) is False:
            return False
        truth = truth or (0 in relation.allowed and self.is_zero(relation.gap))
        if not (truth or (relation.op == "=" and self.is_identity(relation.left, relation.right))):
            if (proof := self.premises.ask(name, "sign", self.domain, relation)) is None:
                return False
            checked = check_relation(relation, self.domain, proof)
            demand(not checked.premises, f"The proof of '{name}' assumes a sign.")
        self._learn({relation.gap: relation.allowed})
        self._learn_factor(relation)
        return True

    def _learn_factor(self, relation: Relation) -> None:
        """The sign of the one factor of a product that had no evident sign."""
        factors = relation.gap.args if relation.gap.op == "mul" else ()
        signs = {f: self._scope.evident(f) for f in factors}
        unclear = [f for f in factors if len(signs[f]) > 1 or 0 in signs[f]]
        if len(unclear) == 1:
            others = (signs[f] for f in factors if f is not unclear[0])
            self._learn({unclear[0]: product(relation.allowed, *others)})

    def shows(self, name: str, relation: Relation) -> bool:
        """Whether the relation has a value, and is true, at every point."""
        return self.have_values(name, relation.gap) and self.shows_where_valued(name, relation)

    def require(self, name: str, left: Term, op: str, right: Term = ZERO) -> None:
        demand(self.shows(name, Relation(left, op, right)), f"The premise '{name}' is not shown.")

    def asserts(self, name: str, relation: Relation) -> None:
        """Like ``require``, for a relation without which the verdict is wrong."""
        if not self.shows(name, relation):
            if self.example(f"against {name}", relation.negated()):
                raise Contradicted(f"'{name}' is false at an admissible point.")
            raise Rejected(f"'{name}' is not shown: {relation}.")

    def example(self, name: str, *relations: Relation) -> bool:
        """Whether there is a point at which the relations have a value and are true."""
        if any(self.truth(r) is False for r in relations):
            return False
        inner = self.assuming(*relations)
        points = inner.points
        if not self._free(inner.domain.relations):
            points = [Point(self.domain, {"point": {}})] * all(
                map(self.truth, inner.domain.relations)
            )
        elif points is None:
            data = self.premises.ask(name, "point", inner.domain)
            points = [] if data is None else [check_point(inner.domain, data)]
        return any(all(map(point.meets, self.also)) for point in points)

    def is_empty(self, name: str) -> bool:
        if self.points == [] or any(self.truth(r) is False for r in self.domain.relations):
            return True
        proof = self.premises.ask(name, "empty", self.domain)
        return proof is not None and check_empty(self.domain, proof).complete


def _truth(point: Point, relation: Relation) -> bool | None:
    try:
        return point.meets(relation)
    except OverBudget:
        raise
    except Rejected:
        return None

"""Relations, and the sets of points on which they are asserted."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from .budget import Rejected, demand, entry, limit, typed
from .parser import parse
from .signs import ALLOWED, ANY, Signs
from .terms import Definitions, Term, subterms, subtract


@dataclass(frozen=True)
class Relation:
    """``left op right``, with op one of = != < <= > >=."""

    left: Term
    op: str
    right: Term

    @staticmethod
    def parse(text: str) -> Relation:
        parts = re.split(r"([<>!]=|[<>=])", typed(text, str, "a relation"), maxsplit=2)
        demand(len(parts) == 3, f"{text[:60]!r} is not one relation.")
        return Relation(parse(parts[0]), parts[1], parse(parts[2]))

    @cached_property
    def gap(self) -> Term:
        return subtract(self.left, self.right)

    @property
    def allowed(self) -> Signs:
        """The signs of the gap for which the relation is true."""
        return ALLOWED[self.op]

    def negated(self) -> Relation:
        """The relation that is true where this one has a value and is false."""
        op = next(op for op, signs in ALLOWED.items() if signs == ANY - self.allowed)
        return Relation(self.left, op, self.right)

    def map(self, change: Callable[[Term], Term]) -> Relation:
        return Relation(change(self.left), self.op, change(self.right))

    def __str__(self) -> str:
        return f"{self.left} {self.op} {self.right}"


@dataclass(frozen=True)
class Range:
    """An interval with rational ends; None is unbounded."""

    low: Term | None
    high: Term | None
    low_closed: bool = False
    high_closed: bool = False

    @staticmethod
    def parse(text: str) -> Range:
        """Such as ``(0, inf)`` or ``[0, 1/2)``."""
        found = re.fullmatch(r"([\[(])([^,]+),([^,]+)([\])])", typed(text, str, "a range"))
        if not found:
            raise Rejected(f"{text[:60]!r} is not a range.")
        low = None if found[2].strip() == "-inf" else parse(found[2])
        high = None if found[3].strip() == "inf" else parse(found[3])
        rational = all(end is None or end.op == "number" for end in (low, high))
        demand(rational, f"The ends of the range {text[:60]!r} must be rational.")
        return Range(low, high, found[1] == "[", found[4] == "]")

    def relations(self, x: Term) -> list[Relation]:
        """That ``x`` is in the range."""
        above, below = ">=" if self.low_closed else ">", "<=" if self.high_closed else "<"
        ends = ((above, self.low), (below, self.high))
        return [Relation(x, op, end) for op, end in ends if end is not None]


@dataclass(frozen=True)
class Domain:
    """The real points inside ``ranges`` at which every hypothesis has a value and is true.

    ``definitions`` gives formulas or fixed values to names, or to whole calls such as ``mean(k)``.
    Any other name is a free real number. Ranges and definitions hold inside ``mean`` too, for
    every degree class, so the index of the classes must not be given a value.

    ``functions`` maps each function that the model leaves open to the positions, from 0, of the
    arguments with which it vanishes. Where none of those is negative it is positive, apart from
    these zeros, and so is its derivative taken once in each of some of them that are zero. Any
    other unknown call, such as ``I(t - tau)``, is some real function of its arguments.
    """

    ranges: Mapping[Term, Range] = field(default_factory=dict)
    hypotheses: tuple[Relation, ...] = ()
    definitions: Definitions = field(default_factory=dict)
    functions: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    #: Whether an identity is multiplied out, where that is affordable, before it is tested.
    exact: bool = True

    @staticmethod
    def parse(data: Any) -> Domain:
        """From an object with any of the four keys, in which formulas and ranges are text."""
        with limit():
            ranges, named = (entry(data, key, dict, {}) for key in ("ranges", "definitions"))
            functions = {
                f: tuple(typed(i, int, "a position") for i in typed(zeros, list, "the zeros"))
                for f, zeros in entry(data, "functions", dict, {}).items()
            }
            return Domain(
                {_named(x): Range.parse(span) for x, span in ranges.items()},
                tuple(map(Relation.parse, entry(data, "hypotheses", list, []))),
                {_named(x): parse(formula) for x, formula in named.items()},
                functions,
            )

    @cached_property
    def relations(self) -> list[Relation]:
        """The hypotheses, and the ends of the ranges."""
        ends = (r for x, span in self.ranges.items() for r in span.relations(x))
        return [*self.hypotheses, *ends]

    def abbreviating(self, names: Mapping[str, str], others: Iterable[Term]) -> Domain:
        """The same domain with a certificate's own names for formulas.

        A name that the domain defines keeps its meaning. Any other must be new to the domain and
        to the ``others``, so that defining it restricts nothing.
        """
        roots = [*others, *self.ranges, *self.definitions, *self.definitions.values()]
        used = set(subterms([*roots, *(h.gap for h in self.hypotheses)], {}, bound=True))
        definitions = dict(self.definitions)
        for text, formula in names.items():
            if (x := parse(text)) not in self.definitions:
                demand(x.op == "name" and x not in used, f"The certificate may not define {x}.")
                definitions[x] = parse(formula)
        subterms(definitions, definitions, bound=True)  # refuses circular definitions
        return replace(self, definitions=definitions)


def _named(text: str) -> Term:
    term = parse(text)
    demand(term.op in ("name", "call"), f"{term} is not a name.")
    return term

"""The search for a point of a domain. Floating point proposes; only exact arithmetic accepts.

Equations among the hypotheses are solved for one symbol each, so that a rational choice of the
others meets them exactly. The search is seeded, and its length is counted in work, not time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import spend, within_budget
from symdyn.algebra.calculus import substitute
from symdyn.algebra.domain import MINUS, Domain, product
from symdyn.algebra.evaluate import NoValue, Program
from symdyn.algebra.exact import Number
from symdyn.algebra.rational import Field
from symdyn.algebra.relation import REAL, Relation
from symdyn.algebra.sampling import Sampler, margins, simpler

SEARCH_WORK = 12_000_000
_MOST_FACTORS = 3


@dataclass(frozen=True)
class Probe:
    """A condition that is no relation, such as an eigenvalue in the right half-plane.

    ``margin`` maps float arrays of the ``expressions`` to a number, at most about 1, that is
    positive where it seems to hold. ``confirm`` decides it from their exact values.
    """

    expressions: Sequence[sp.Expr]
    margin: Callable[[list[Any]], Any]
    confirm: Callable[[list[Number]], bool]


@dataclass(frozen=True)
class Point:
    """A point of a domain. A coordinate is rational, or a ball round an algebraic number."""

    coordinates: Mapping[sp.Symbol, Number]
    domain: Domain

    @property
    def height(self) -> int:
        """About how many bits it takes to write."""
        return sum(
            int(v.p.bit_length() + v.q.bit_length()) + 3 * (v == 0) if exact.is_rational(v) else 100
            for v in self.coordinates.values()
        )

    @property
    def witness(self) -> dict[sp.Symbol, sp.Expr]:
        """The exact coordinates, with the domain's fixed values."""
        found = {x: exact.to_sympy(v) for x, v in self.coordinates.items() if exact.is_rational(v)}
        for x in self.coordinates.keys() - found.keys():
            if x in self.domain.definitions:  # solved for, and irrational
                formula = self.domain.definitions[x]
                while named := formula.free_symbols & (set(self.domain.definitions) | set(found)):
                    formula = substitute(
                        formula, {y: found.get(y, self.domain.definitions.get(y)) for y in named}
                    )
                found |= {} if formula.free_symbols else {x: formula}
        return {**self.domain.fixed, **{x: found[x] for x in self.coordinates if x in found}}

    def exactly(self, expressions: Sequence[sp.Expr]) -> list[Number] | None:
        try:
            program = Program(expressions, list(self.coordinates), self.domain.definitions)
        except NoValue:
            return None
        return exact.run_exactly(program, list(self.coordinates.values()))

    def rationals(self, expressions: Sequence[sp.Expr]) -> list[sp.Expr] | None:
        """The values there, if all are rational."""
        found = self.exactly(expressions)
        return (
            [*map(exact.to_sympy, found)] if found and all(map(exact.is_rational, found)) else None
        )

    def number(self, expr: sp.Expr) -> float:
        found = self.exactly([expr])
        return float("nan") if found is None else exact.to_float(found[0])

    def value(self, expr: sp.Expr) -> sp.Expr:
        """The value there: a fraction if it is a short one, else a decimal; nan if undefined."""
        found = self.exactly([expr])
        return sp.nan if found is None else exact.shortened(found[0])


def find(domain: Domain, probe: Probe | None = None, work: float = SEARCH_WORK) -> Point | None:
    """A point of the domain, in the simplest numbers found, that meets the probe's condition."""
    return within_budget(lambda: next(_points(domain, probe), None), work)


def all_points(domain: Domain) -> list[Point] | None:
    """Every point of a domain that is proved to have finitely many; None for any other.

    Symbols that no hypothesis mentions are left out of the points.
    """
    used = domain.unknowns(domain.sides)
    domain = replace(domain, ranges={x: span for x, span in domain.ranges.items() if x in used})
    search = within_budget(lambda: _Search.of(domain, None), SEARCH_WORK)
    if search is None or search.free or not search.complete:
        return None
    tried = [search.check(choice) for choice in search.choices()]
    return None if None in tried else [point for point in tried if isinstance(point, Point)]


def _points(domain: Domain, probe: Probe | None) -> Iterator[Point]:
    """An equation that factors is met by each of its factors in turn."""
    for turn in range(_MOST_FACTORS):
        if (search := _Search.of(domain, probe, turn)) is None:
            return
        yield from search.points()
        if turn + 1 >= search.factors:
            return


@dataclass
class _Search:
    domain: Domain
    free: list[sp.Symbol]
    solved: list[sp.Symbol]
    conditions: list[Relation]
    probe: Probe | None
    #: An unknown that one polynomial determines, with its real roots.
    roots: tuple[sp.Symbol, list[Number]] | None = None
    complete: bool = True
    #: Which factor of an equation is made zero, and how many there are to choose from.
    turn: int = 0
    factors: int = 1

    @staticmethod
    def of(domain: Domain, probe: Probe | None, turn: int = 0) -> _Search | None:
        unknown = domain.unknowns([*domain.sides, *(probe.expressions if probe else ())])
        domain = domain.over(sorted(unknown - set(domain.ranges), key=str), REAL)
        conditions = [h for h in domain.hypotheses if h.op != "="]
        search = _Search(domain, list(domain.ranges), [], conditions, probe, turn=turn)
        try:
            for equation in (h for h in domain.hypotheses if h.op == "="):
                search.meet(equation)
            search.compile()
        except (NoValue, ZeroDivisionError):
            return None
        return search

    def meet(self, equation: Relation) -> None:
        """Make ``equation`` true by construction, or else leave it to be checked."""
        field = Field([equation.left - equation.right], self.domain.definitions)
        top = field.fractions[0].top
        met = top.is_zero() or self._by_roots(field) or self._by_solving(field)
        self.conditions.append(_defined(equation) if met else equation)

    def _by_roots(self, field: Field) -> bool:
        """For an equation in one unknown alone."""
        top = field.fractions[0].top
        atoms = [field.atoms[i] for i in poly.used(top)]
        if self.roots is not None or len(atoms) != 1 or (x := atoms[0]) not in self.free:
            return False
        numbers = [int(c.leading_coefficient()) for c in poly.coefficients(top, field.index[x])]
        span, roots = self.domain.ranges[x], exact.real_roots(numbers)
        self.free.remove(x)
        self.roots = x, [r for r in roots if span.low is None or not r < exact.rational(span.low)]
        self.conditions += span.limits(x)
        return True

    def _by_solving(self, field: Field) -> bool:
        """For an equation with a factor that is linear in some free symbol."""
        top, domain = field.fractions[0].top, self.domain
        hidden = domain.unknowns(field.atoms[i] for i in poly.used(top) if field.atoms[i].args)
        pieces, options = [p for p, _ in poly.factors(top)[1]], []
        for k, piece in enumerate(p for p in pieces if 0 in domain.evident(field.expanded(p))):
            for i in poly.used(piece):
                x = field.atoms[i]
                if piece.degrees()[i] == 1 and x in self.free and x not in hidden:
                    rest, slope = map(field.expanded, poly.coefficients(piece, i))
                    sure = product(domain.evident(rest), domain.evident(slope)) == MINUS
                    bounded = domain.ranges[x].high is not None
                    rank = bounded, not sure, len(slope.args), x.name
                    options.append((rank, k, x, -rest / slope))
        if not options:
            return False
        best: dict[int, tuple[sp.Symbol, sp.Expr]] = {}
        for _, k, x, value in sorted(options, key=lambda option: option[0]):
            best.setdefault(k, (x, value))
        self.factors = max(self.factors, len(best))
        x, value = list(best.values())[self.turn % len(best)]
        self.complete &= len(pieces) == 1 and not domain.unknowns([value])
        self.free.remove(x)
        self.solved.append(x)
        self.conditions += domain.ranges[x].limits(x)
        self.domain = domain.defining({x: value})
        return True

    def compile(self) -> None:
        self.inputs = [*self.free, *(self.roots[:1] if self.roots else ())]
        sides = [side for c in self.conditions for side in (c.left, c.right)]
        extra = self.probe.expressions if self.probe else ()
        self.program = Program([*sides, *self.solved, *extra], self.inputs, self.domain.definitions)

    def choices(self) -> list[list[Number]]:
        return [[root] for root in self.roots[1]] if self.roots else [[]]

    def points(self) -> Iterator[Point]:
        if not self.free:
            yield from (p for p in map(self.check, self.choices()) if isinstance(p, Point))
            return
        spans = [self.domain.ranges[x] for x in self.free]
        for root in self.choices():
            for guesses in Sampler(spans, partial(self.margin, root)).proposals():
                tried = ([*guess, *root] for guess in guesses)
                found = ((v, p) for v in tried if isinstance(p := self.check(v), Point))
                if best := min(islice(found, 25), key=lambda pair: pair[1].height, default=None):
                    yield self.simplest(*best)

    def margin(self, root: Sequence[Number], columns: Sequence[Any]) -> Any:
        columns = [*columns, *(exact.to_float(r) + 0 * columns[0] for r in root)]
        count = len(self.probe.expressions) if self.probe else 0
        spend((len(self.program.steps) + count) * (150 + len(columns[0]) // 2))
        further = self.probe.margin if self.probe else None
        return margins(self.program, columns, self.conditions, further, count)

    def check(self, values: Sequence[Number]) -> Point | bool | None:
        """The point if it is in the domain, False if it is not, None if that cannot be told."""
        spend(200 * len(self.conditions))
        found = exact.run_exactly(self.program, values)
        if found is None:
            return False if all(map(exact.is_rational, values)) else None
        count = 2 * len(self.conditions)
        with exact.precise():
            met = list(map(_is_met, self.conditions, found[:count:2], found[1:count:2]))
            if not all(met):
                return False if False in met else None
            if self.probe and not self.probe.confirm(found[count + len(self.solved) :]):
                return False
        known = dict(zip([*self.inputs, *self.solved], [*values, *found[count:]], strict=False))
        return Point({x: known[x] for x in self.domain.ranges}, self.domain)

    def simplest(self, values: list[Number], point: Point) -> Point:
        """Replace each coordinate by the simplest number that still works."""

        def improve() -> None:
            nonlocal values, point
            for _ in range(2):
                for i, x in enumerate(self.free):
                    for candidate in simpler(values[i], self.domain.ranges[x]):
                        trial = [*values[:i], candidate, *values[i + 1 :]]
                        if (
                            isinstance(better := self.check(trial), Point)
                            and better.height <= point.height
                        ):
                            values, point = trial, better
                            break

        within_budget(improve, SEARCH_WORK / 3)
        return point


def _defined(equation: Relation) -> Relation:
    """A condition that asks only that both sides of the equation have a value."""
    return Relation(equation.left - equation.right, ">=", equation.left - equation.right)


def _is_met(condition: Relation, left: Number, right: Number) -> bool | None:
    found = 0 if condition.left == condition.right else exact.sign(left - right)
    return None if found is None else condition.allows(found)

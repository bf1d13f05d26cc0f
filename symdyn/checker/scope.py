"""What is known at one place in a proof: the signs that are evident, and which formulas have a
value or are equal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from functools import cached_property, partial, reduce

from . import terms
from .budget import Rejected, spend, within_budget
from .domain import Domain, Relation
from .identity import Sample
from .polynomials import Poly
from .quotients import Field
from .signs import ANY, NIL, NOT_MINUS, PLUS, Signs, product, raised, sign, total
from .terms import ZERO, Term, fold, subterms

#: The work after which an identity is tested at a random point instead of being multiplied out.
_EXACT_WORK = 300_000


class Scope:
    """The points of ``domain`` at which ``valued`` have values, within the cases taken so far.

    ``tests`` collects the identities that were accepted on a random test.
    """

    def __init__(self, domain: Domain, valued: Iterable[Term], tests: set[Term]) -> None:
        self.domain, self.tests = domain, tests
        self.hypotheses = [(r.gap, r.allowed) for r in domain.relations]
        roots = [*valued, *(h.gap for h in domain.hypotheses)]
        self._given = subterms(roots, domain.definitions)
        self._valued: dict[Term, None] = dict.fromkeys(self._given)
        self._known: dict[Term, Signs] = {}
        self._evident: dict[Term, Signs] = {}
        self._choices: tuple[tuple[Term, Term], ...] = ()
        self._algebra: dict[bool, Field] = {}
        self._samples: list[Sample] = []

    def knowing(self, lemmas: Mapping[Term, Signs]) -> Scope:
        """The scope in which these formulas have these signs, where they have a value."""
        if not lemmas:
            return self
        spend(len(self._known) + len(self._valued) // 8)
        new = copy(self)
        new._known = self._known | {t: s & self._known.get(t, ANY) for t, s in lemmas.items()}
        new._evident, new._valued = {}, dict(self._valued)
        return new

    def case(self, hypotheses: list[tuple[Term, Signs]], *choices: tuple[Term, Term]) -> Scope:
        """The part where these formulas have these signs, and each chosen call is its option."""
        new = copy(self.knowing(dict(hypotheses)))
        new.hypotheses = hypotheses + self.hypotheses
        new._choices, new._algebra, new._samples = self._choices + choices, {}, []
        return new

    @cached_property
    def inside(self) -> Scope:
        """The scope of every degree class at once. No hypothesis, lemma or case enters it."""
        bare = Domain(self.domain.ranges, (), self.domain.definitions, self.domain.functions)
        means = (t for t in self._given if t.calls("mean") and t not in bare.definitions)
        return Scope(bare, [t.args[0] for t in means], self.tests)

    def evident(self, term: Term) -> Signs:
        """The signs of a formula that has a value, from its form, the ranges and the lemmas."""
        return fold(term, self._signs, self.domain.definitions, self._evident)

    def _signs(self, term: Term, args: list[Signs]) -> Signs:
        found = args[0] if term in self.domain.definitions else self._by_form(term, args)
        for end in self.domain.ranges[term].relations(term) if term in self.domain.ranges else ():
            found &= total(end.allowed, frozenset({sign(end.right.value)}))
        return found & self._known.get(term, ANY)

    def _by_form(self, term: Term, args: list[Signs]) -> Signs:
        if term.op == "number":
            return frozenset({sign(term.value)})
        if term.op in ("add", "mul"):
            return total(*args) if term.op == "add" else product(*args)
        if term.op == "whole":
            return raised(args[0], term.value) & ANY
        if term.op == "power":
            return args[0] & (NOT_MINUS if 1 in args[1] else PLUS)
        if term.calls("exp", "abs"):
            return PLUS if term.calls("exp") else raised(args[0], 2)
        if term.calls("log"):
            return self.evident(terms.add(term.args[0], terms.MINUS_ONE))
        if term.calls("tanh"):
            return args[0]
        if term.calls("min", "max"):
            pick = min if term.calls("min") else max
            return reduce(lambda a, b: frozenset(pick(x, y) for x in a for y in b), args)
        if term.calls("mean"):
            return total(*[self.inside.evident(term.args[0])] * 2)
        if term.calls("integral"):
            return self._of_integral(*term.args)
        if term.calls("SpectralRadius"):
            return NOT_MINUS
        return self._of_function(term, args) if term.op == "call" and args else ANY

    def _of_integral(self, integrand: Term, s: Term, low: Term, high: Term) -> Signs:
        """The one sign of the integrand, for every real ``s``, over a window that is not empty."""
        free = s.op == "name" and s not in self.domain.ranges and s not in self.domain.definitions
        wide = high is terms.name("inf") or self.evident(terms.subtract(high, low)) <= PLUS
        return total(*[self.inside.evident(integrand)] * 2) if free and wide else ANY

    def _of_function(self, term: Term, args: list[Signs]) -> Signs:
        function, slots = terms.split_derivative(term.value, self.domain.functions)
        zeros = self.domain.functions.get(function)
        crossed = [int(slot) - 1 for slot in slots]
        if zeros is None or not set(crossed) <= set(zeros) <= set(range(len(args))):
            return ANY
        others = [args[i] for i in zeros if i not in crossed]
        at_zero = len(set(crossed)) == len(crossed) and all(args[i] <= NIL for i in crossed)
        return product(*others) if at_zero and all(s <= NOT_MINUS for s in others) else ANY

    def needs(self, term: Term) -> list[Relation]:
        """What is enough for ``term`` to have a value, given that its parts have one."""
        if term in self.domain.definitions:
            return []
        if term.calls("integral"):
            return [Relation(term, "=", term)]  # which says only that it converges
        if _inverts(term):
            return [Relation(term.args[0], "!=", ZERO)]
        if term.op == "power" or term.calls("log"):
            weak = term.op == "power" and self.evident(term.args[1]) <= PLUS
            return [Relation(term.args[0], ">=" if weak else ">", ZERO)]
        return [Relation(a, ">=", ZERO) for a in term.args if term.calls("SpectralRadius")]

    def limits(self, roots: Iterable[Term]) -> Iterator[Relation]:
        """What the parts of these formulas need, and is not evident. In a mean, of every class."""
        for term in subterms(roots, self.domain.definitions):
            yield from (r for r in self.needs(term) if not self.evident(r.left) <= r.allowed)
            if term.calls("mean") and term not in self.domain.definitions:
                yield from self.inside.limits(term.args)

    def require_value(self, root: Term) -> Term:
        """Reject a formula from the certificate unless it has a value throughout the scope.

        So that it cannot hide a point behind a pole, each of its needs must be evident, or follow
        from those of the formulas that the scope was given.
        """

        def check(term: Term, _: list[None]) -> None:
            if term in self.domain.definitions:
                return
            if term.calls("mean"):
                self.inside.require_value(term.args[0])
            if term.calls("integral") or not all(self._met(r, term) for r in self.needs(term)):
                raise Rejected(f"{term} is not shown to have a value.")

        fold(root, check, self.domain.definitions, self._valued)
        return root

    def _met(self, need: Relation, term: Term) -> bool:
        if self.evident(need.left) <= need.allowed:
            return True
        spend(len(self._given))
        given = [t for t in self._given if t not in self.domain.definitions]
        if need.op == "!=":
            divisors = [t.args[0] for t in given if t.calls("log") or _inverts(t)]
            divisors += [t for t in given if t.op == "name" and 0 not in self.evident(t)]
            return any(self._divides(need.left, divisors, deep) for deep in (False, True))
        weak = need.op == ">="
        radicands = (t.args[0] for t in given if t.calls("log") or (weak and t.op == "power"))
        twins = (t.args for t in given if (t.op, t.value) == (term.op, term.value))
        return any(self.equal(need.left, t) for t in radicands) or any(
            len(args) == len(term.args) and all(map(self.equal, term.args, args)) for args in twins
        )

    def _divides(self, term: Term, divisors: list[Term], deep: bool) -> bool:
        """Whether ``term`` has, above the line, only factors of formulas that are not zero."""
        field = self.field(deep)
        value = field.of(term)
        found = filter(None, (within_budget(partial(field.of, t), _EXACT_WORK) for t in divisors))
        known = [p for divisor in found for p in divisor.powers]
        known += [p for p, n in value.powers.items() if n < 0]

        def is_factor(p: Poly) -> bool:
            if any(q.over(p) for q in known):
                return True
            rest = next(filter(None, map(p.over, known)), None)
            return rest is not None and is_factor(rest)

        return bool(value.scale) and all(is_factor(p) for p, n in value.powers.items() if n > 0)

    def field(self, deep: bool = True) -> Field:
        """The algebra of the scope, with the definitions written out if ``deep``."""
        if deep not in self._algebra:
            field = Field(
                self.domain.definitions if deep else {},
                lambda base: self.evident(base) <= PLUS,
                lambda term: self.inside.field().label(self.inside.field().of(term)),
            )
            for node, option in self._choices:
                field.choose(node, option)
            self._algebra[deep] = field
        return self._algebra[deep]

    def equal(self, left: Term, right: Term) -> bool:
        """Whether two formulas that have values are shown to be equal, whatever the hypotheses."""
        if left is right:
            return True
        gap = terms.subtract(left, right)

        def cancels(deep: bool) -> bool:
            field = self.field(deep)
            return field.is_zero(field.of(left) - field.of(right))

        try:
            if self.domain.exact and within_budget(lambda: cancels(False), _EXACT_WORK):
                return True
            self._samples += [] if self._samples else [Sample(self.field())]
            if not self._samples[0].vanishes(gap):  # the sample does not know the laws of roots
                return bool(
                    self.field().roots and within_budget(lambda: cancels(True), 10 * _EXACT_WORK)
                )
            exact = within_budget(lambda: cancels(True), _EXACT_WORK) if self.domain.exact else None
            if exact is None:
                self.tests.add(gap)
            return exact is not False
        except ZeroDivisionError:
            return False


def _inverts(term: Term) -> bool:
    return term.op == "whole" and term.value < 0

"""That a relation holds on a domain, that two formulas are identical, or that a domain is empty."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .budget import Rejected, admit, demand, entry, limit
from .domain import Domain, Relation
from .formula_rules import signs_of
from .identity import ERROR
from .parser import parse
from .scope import Scope
from .signs import ALLOWED, Signs, in_words, read_signs
from .terms import ZERO, Term, subterms

_OPS = {signs: op for op, signs in ALLOWED.items()}


@dataclass(frozen=True)
class Checked:
    """The terms on which a certificate was accepted. The caller must account for each.

    ``premises`` were assumed, on the whole domain wherever they have a value. ``limits`` are what
    denominators, radicands and logarithms need and was not shown: the statement is proved, and has
    a value, where they hold. ``error`` bounds the chance that a false identity passed a random
    test.
    """

    premises: tuple[Relation, ...] = ()
    limits: tuple[Relation, ...] = ()
    error: Fraction = Fraction(0)

    @property
    def complete(self) -> bool:
        """Whether the statement is proved at every point of the domain, with nothing assumed."""
        return not self.premises and not self.limits

    def __bool__(self) -> bool:
        raise TypeError("An accepted certificate may have premises or limits: ask for .complete.")


@contextmanager
def checking(certificate: Any) -> Iterator[None]:
    """A ``with`` block in which an untrusted certificate is read on a budget."""
    with limit():
        admit(certificate)
        try:
            yield
        except ZeroDivisionError:
            raise Rejected("A denominator is identically zero.") from None


def check_relation(relation: Relation, domain: Domain, certificate: Any) -> Checked:
    """Raise ``Rejected`` unless the relation is true at each point of the domain where it has a
    value. The domain may be empty; ``check_point`` shows that it is not.

    The certificate has a ``proof`` of the signs of the difference of the sides. It may have
    ``names`` for formulas, and ``lemmas``: each is a ``formula`` with a proof ``by`` of its signs
    where it has a value, or with signs that are left ``open``, and may use those before it.
    """
    with checking(certificate):
        signs, checked = _signs(relation.gap, domain, certificate)
        if wrong := signs - relation.allowed:
            raise Rejected(f"For {relation}, the difference of the sides may be {in_words(wrong)}.")
        return checked


def check_identity(left: Term, right: Term, domain: Domain) -> Checked:
    """Raise ``Rejected`` unless two formulas are equal wherever both have a value, by algebra
    alone. It needs no certificate: a large identity is tested at a random point."""
    with checking(None):
        scope = Scope(domain, [left, right], set())
        if not scope.equal(left, right):
            raise Rejected(f"{left} is not shown to equal {right}.")
        return _checked(scope, [left, right], [])


def check_empty(domain: Domain, certificate: Any) -> Checked:
    """Raise ``Rejected`` unless the domain has no point: the ``proof`` leaves 0 no sign."""
    with checking(certificate):
        signs, checked = _signs(ZERO, domain, certificate)
        demand(not signs, "The domain is not shown to be empty.")
        return checked


def _signs(f: Term, domain: Domain, certificate: Any) -> tuple[Signs, Checked]:
    domain = domain.abbreviating(entry(certificate, "names", dict, {}), [f])
    known: dict[Term, Signs] = {}
    premises: list[Relation] = []
    tests: set[Term] = set()
    for lemma in entry(certificate, "lemmas", list, []):
        formula = parse(entry(lemma, "formula", str))
        if "open" in lemma:
            signs = read_signs(lemma, "open")
            demand(signs in _OPS, "An open premise must be a relation.")
            premises.append(Relation(formula, _OPS[signs], ZERO))
        else:
            scope = Scope(domain, [formula], tests).knowing(known)
            signs = signs_of(
                domain.definitions.get(formula, formula), scope, entry(lemma, "by", dict)
            )
        known[formula] = signs & known.get(formula, signs)
    scope = Scope(domain, [f], tests).knowing(known)
    return signs_of(f, scope, entry(certificate, "proof", dict)), _checked(scope, [f], premises)


def _checked(scope: Scope, formulas: list[Term], premises: list[Relation]) -> Checked:
    # A power of a negative number has no value here, though a reader may give it one where the
    # exponent happens to be whole. So a hypothesis with such a power limits the statement too.
    parts = subterms((h.gap for h in scope.domain.hypotheses), scope.domain.definitions)
    powers = [t for t in parts if t.op == "power" and t.args[1].op != "number"]
    limits = tuple(dict.fromkeys(scope.limits([*formulas, *powers])))
    return Checked(tuple(premises), limits, ERROR * bool(scope.tests))

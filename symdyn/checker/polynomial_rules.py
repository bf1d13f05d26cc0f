"""The rules that bound the sign of a product of powers of polynomials.

A chart gives each variable a value at every point of a scope. Each rule takes a product P, a chart
and a node of the certificate, and returns a set that holds the sign of P at all those values, or
``NO_VALUE`` where a denominator is zero. A *part* is a product ``of``, a proof ``by`` of its signs,
and perhaps a ``power``.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from . import terms
from .budget import Rejected, demand, entry, spend, typed
from .polynomials import MOST_VARIABLES, ONE, Poly, expanded, exponents, mask
from .scope import Scope
from .signs import (
    ANY,
    NIL,
    NO_VALUE,
    NOT_MINUS,
    PLUS,
    Signs,
    in_words,
    product,
    raised,
    read_signs,
    sign,
    total,
)
from .terms import Term

Product = tuple[tuple[Poly, int], ...]
_ALL = ANY | {NO_VALUE}


@dataclass(frozen=True)
class Chart:
    """``atoms`` are the formulas of the variables that no substitution has replaced, and ``kinds``
    the signs of the variables. ``assumed`` has the cases taken since the last substitution, and
    ``before`` the chart on which that was made, with what it does to a polynomial."""

    scope: Scope
    formula_signs: Callable[[Term, Scope, Any], Signs]
    atoms: Mapping[int, Term]
    kinds: Mapping[int, Signs]
    assumed: tuple[tuple[Product, Signs], ...] = ()
    before: tuple[Chart, Callable[[Poly], Poly]] | None = None

    def formula(self, subject: Product) -> Term:
        """The product as a formula, which must have a value throughout the scope."""

        def monomial(m: int, c: int) -> Term:
            powers = (terms.whole(self.atoms[i], n) for i, n in exponents(m))
            return terms.mul(terms.number(c), *powers)

        known = all(i in self.atoms for p, _ in subject for i in p.variables)
        demand(known, "A variable stands for no formula here.")
        sums = ((terms.add(*(monomial(*t) for t in p.terms.items())), n) for p, n in subject)
        return self.scope.require_value(terms.mul(*(terms.whole(*power) for power in sums)))

    def evident(self, p: Poly) -> Signs:
        """The signs of ``p`` if its coefficients agree, and no variable can turn a term round."""
        spend(p.cost + len(p.variables))
        signs = frozenset(map(sign, p.terms.values())) or NIL
        if len(p) == 1:
            return product(
                signs, *(raised(self.kinds.get(i, ANY), n) for i, n in exponents(p.support))
            )
        odd = p.support & mask((i for i in p.variables if -1 in self.kinds.get(i, ANY)), 1)
        if len(signs) > 1 or odd:
            return ANY
        weak = mask(i for i in p.variables if 0 in self.kinds.get(i, ANY))
        return signs | NIL if all(m & weak for m in p.terms) else signs


def read_product(node: Any, key: str) -> Product:
    """An entry such as ``[["x0 - 1", 2], ["x1", -1]]``."""
    pairs = [typed(pair, list, "a factor") for pair in entry(node, key, list)]
    fits = all(len(pair) == 2 and 0 < abs(typed(pair[1], int, "a power")) < 1000 for pair in pairs)
    demand(fits, "Malformed certificate: a factor is a polynomial and a small power other than 0.")
    return tuple((Poly.parse(text), n) for text, n in pairs)


def signs_of(subject: Product, chart: Chart, node: Any) -> Signs:
    """The signs that the proof ``node`` leaves to ``subject``."""
    spend(50)
    name = entry(node, "rule", str)
    demand(name in RULES, f"There is no rule {name[:40]!r} for polynomials.")
    evident = product(*(raised(chart.evident(p), n) for p, n in subject))
    return RULES[name](subject, chart, node) & evident


def _premise(subject: Product | Poly, chart: Chart, node: Any, key: str) -> Signs:
    subject = ((subject, 1),) if isinstance(subject, Poly) else subject
    return signs_of(subject, chart, entry(node, key, dict))


def _parts(chart: Chart, node: Any, key: str) -> list[tuple[Product, Signs]]:
    found = []
    for part in entry(node, key, list):
        of, n = read_product(part, "of"), entry(part, "power", int, 1)
        fits = 0 < abs(n) < 1000 and (n == 1 or all(m > 0 for _, m in of))
        demand(fits, "Only a part without a denominator may have a power, and only a small one.")
        found.append((tuple((p, m * n) for p, m in of), raised(_premise(of, chart, part, "by"), n)))
    return found


def _polynomial(subject: Product) -> Poly:
    demand(all(n > 0 for _, n in subject), "A sum or a quadratic cannot have a denominator.")
    return expanded(subject)


def _variable(index: Any) -> int:
    demand(0 <= typed(index, int, "a variable") < MOST_VARIABLES, "There is no such variable.")
    return index


def _form(subject: Product, chart: Chart, node: Any) -> Signs:
    """The signs follow from the coefficients of each factor and the signs of the variables."""
    return _ALL


def _formula(subject: Product, chart: Chart, node: Any) -> Signs:
    """No variable of P has been replaced, and ``by`` shows the signs of P as a formula."""
    return chart.formula_signs(chart.formula(subject), chart.scope, entry(node, "by", dict))


def _both(subject: Product, chart: Chart, node: Any) -> Signs:
    """The sign of P is allowed by the ``first`` proof and by the ``second``."""
    return _premise(subject, chart, node, "first") & _premise(subject, chart, node, "second")


def _ratio(left: Iterable[tuple[Poly, int]], right: Iterable[tuple[Poly, int]]) -> int:
    """The sign of the number by which two products of positive powers differ."""
    powers: Counter[Poly] = Counter()
    signs = {1: 1, -1: 1}
    for side, factors in ((1, left), (-1, right)):
        for p, n in factors:
            content, rest = p.primitive()
            signs[side] *= sign(content) ** n
            powers[rest] += side * n
    if not any(signs.values()):
        return 1
    same = expanded(powers.items()) == expanded((p, -n) for p, n in powers.items())
    demand(same and all(signs.values()), "Two products of polynomials are not proportional.")
    return signs[1] * signs[-1]


def _product(subject: Product, chart: Chart, node: Any) -> Signs:
    """P times the parts ``times`` is a constant multiple of the product of the parts ``equals``,
    above the line and below it. So P has only signs that fit those of the parts."""
    times, equals = _parts(chart, node, "times"), _parts(chart, node, "equals")
    left = [*subject, *(factor for part, _ in times for factor in part)]
    right = [factor for part, _ in equals for factor in part]
    turn = 1
    for s in (1, -1):
        turn *= _ratio(*([(p, n * s) for p, n in side if n * s > 0] for side in (left, right)))
    others = product({turn}, *(signs for _, signs in times))
    allowed = product(*(signs for _, signs in equals))
    return frozenset(s for s in _ALL if product({s}, others) & allowed)


def _sum(subject: Product, chart: Chart, node: Any) -> Signs:
    """P is the sum of the parts ``terms`` and of a remainder whose signs are evident."""
    rest, parts = _polynomial(subject), _parts(chart, node, "terms")
    for part, _ in parts:
        rest -= _polynomial(part)
    return total(chart.evident(rest), *(signs for _, signs in parts))


def _quadratic(subject: Product, chart: Chart, node: Any) -> Signs:
    """P = a x**2 + b x + c in the ``variable`` x. If none of a, c and 4ac - b**2 is negative then
    P is not, and if the last is positive so is P."""
    parts = _polynomial(subject).coefficients(_variable(entry(node, "variable", int)))
    demand(len(parts) == 3, "The polynomial is not a quadratic in that variable.")
    c, b, a = parts
    gap = _premise(Poly.constant(4) * a * c - b * b, chart, node, "gap")
    signs = gap | _premise(a, chart, node, "a") | _premise(c, chart, node, "c")
    demand(signs <= NOT_MINUS, "The quadratic is not shown to be without a change of sign.")
    return PLUS if gap <= PLUS else NOT_MINUS


def _split(subject: Product, chart: Chart, node: Any) -> Signs:
    """``by`` shows the signs of the product ``on``. Each of them is among the ``signs`` of one of
    the ``cases``, whose proof ``by`` may assume those. With no sign left, no case is needed."""
    on = read_product(node, "on")
    possible = missing = _premise(on, chart, node, "by")
    found: Signs = frozenset()
    for case in entry(node, "cases", list):
        if not (signs := read_signs(case, "signs") & possible):
            continue
        within = replace(chart, assumed=(*chart.assumed, (on, signs)))
        found, missing = found | _premise(subject, within, case, "by"), missing - signs
    demand(not missing, f"A split lacks the case where its product is {in_words(missing)}.")
    return found


def _assumed(subject: Product, chart: Chart, node: Any) -> Signs:
    """P is the product of an enclosing split, and has the signs of its case."""
    found = [signs for on, signs in chart.assumed if on == subject]
    demand(found, "No enclosing split is on this product.")
    return _ALL.intersection(*found)


def _substitute(subject: Product, chart: Chart, node: Any) -> Signs:
    """The ``variable`` x becomes ``top``/``bottom`` = (a e + b)/(c e + d), and e takes its place.

    No point is lost, since e is *defined* as (d x - b)/(a - c x). The proofs ``numerator`` and
    ``denominator`` give the signs of these two, and so of e; the second must not be zero. If
    a = c = 0, the first must be zero instead, and e is 1. The bottom must be positive, by the proof
    ``constant`` for d and the evident signs of c. ``then`` shows the signs of P in the new
    variables, with each factor multiplied by the power of the bottom that clears it.

    With ``scaled``, x is a further variable of value 1, by which those are first multiplied.
    """
    i = _variable(entry(node, "variable", int))
    scaled = [_variable(j) for j in entry(node, "scaled", list, [])]
    top, bottom = (Poly.parse(entry(node, key, str)) for key in ("top", "bottom"))
    (b, a, *more), (d, c, *others) = ([*p.coefficients(i), Poly.constant(0)] for p in (top, bottom))
    demand(not any(more + others), "A substitution must be linear above and below the line.")
    x = ONE if scaled else Poly.variable(i)
    kind = _premise(d * x - b, chart, node, "numerator")
    if a or c:
        below = _premise(a - c * x, chart, node, "denominator")
        demand(0 not in below, "A substitution is not shown to have an inverse.")
        kind = product(kind, below)
    else:
        demand(kind <= NIL, "A variable is not shown to have the value that is put for it.")
        kind = PLUS
    positive = total(product(chart.evident(c), kind), _premise(d, chart, node, "constant")) <= PLUS
    demand(positive, "The denominator of a substitution is not shown to be positive.")

    @cache
    def image(p: Poly) -> Poly:
        if scaled and i in p.variables:
            raise Rejected("The variable of a scaling is already in use.")
        return (p.scaled(scaled, i) if scaled else p).replaced(i, top, bottom)

    spend(len(chart.kinds))
    atoms = {j: atom for j, atom in chart.atoms.items() if j != i}
    after = replace(
        chart, atoms=atoms, kinds={**chart.kinds, i: kind}, assumed=(), before=(chart, image)
    )
    return _premise(tuple((image(p), n) for p, n in subject), after, node, "then")


def _earlier(subject: Product, chart: Chart, node: Any) -> Signs:
    """P is what the last substitution made of the product ``of``, whose signs ``by`` shows on the
    chart before it."""
    if chart.before is None:
        raise Rejected("No substitution has been made.")
    (before, image), of = chart.before, read_product(node, "of")
    same = tuple((image(p), n) for p, n in of) == subject
    demand(same, "A product is not what the substitution makes of the one given.")
    return _premise(of, before, node, "by")


RULES: dict[str, Callable[[Product, Chart, Any], Signs]] = {
    "form": _form,
    "formula": _formula,
    "both": _both,
    "product": _product,
    "sum": _sum,
    "quadratic": _quadratic,
    "split": _split,
    "assumed": _assumed,
    "substitute": _substitute,
    "earlier": _earlier,
}

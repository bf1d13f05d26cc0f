"""The rules that bound the sign of a formula.

Each takes a formula f that has a value throughout a scope, and a node of the certificate. It
returns a set that holds the sign of f at every point of the scope. No node states its result.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product as combinations
from typing import Any

from . import polynomial_rules, terms
from .budget import Rejected, demand, entry, spend
from .intervals import PRECISIONS, Imprecise, enclose
from .parser import parse
from .scope import Scope
from .signs import ANY, MINUS, NOT_MINUS, PLUS, Signs, product, raised, sign, total
from .terms import MINUS_ONE, ONE, Term, add, mul, subtract, whole


def signs_of(f: Term, scope: Scope, node: Any) -> Signs:
    """The signs that the proof ``node`` leaves to ``f``."""
    spend(50)
    name = entry(node, "rule", str)
    demand(name in RULES, f"There is no rule {name[:40]!r} for formulas.")
    return RULES[name](f, scope, node) & scope.evident(f)


def _premise(f: Term, scope: Scope, node: Any, key: str) -> Signs:
    return signs_of(f, scope, entry(node, key, dict))


def _formula(scope: Scope, node: Any, key: str = "formula") -> Term:
    return scope.require_value(parse(entry(node, key, str)))


def _form(f: Term, scope: Scope, node: Any) -> Signs:
    """The signs follow from the form of f, the ranges and the lemmas."""
    return ANY


def _evaluate(f: Term, scope: Scope, node: Any) -> Signs:
    """f has no free name, and lies in the interval that the checker works out."""
    for digits in PRECISIONS:
        try:
            low, high = enclose(f, scope.domain.definitions, digits=digits)
        except Imprecise:
            continue
        if sign(low) == sign(high):
            return frozenset({sign(low)})
    return ANY


def _both(f: Term, scope: Scope, node: Any) -> Signs:
    """The sign of f is allowed by the ``first`` proof and by the ``second``."""
    return _premise(f, scope, node, "first") & _premise(f, scope, node, "second")


def _equal(f: Term, scope: Scope, node: Any) -> Signs:
    """f is identical to ``formula``, whose signs ``by`` shows."""
    other = _formula(scope, node)
    if not scope.equal(f, other):
        raise Rejected(f"{f} is not shown to equal {other}.")
    return _premise(other, scope, node, "by")


def _lemma(f: Term, scope: Scope, node: Any) -> Signs:
    """``by`` shows the signs of ``formula``, which ``then`` may use for those of f."""
    other = _formula(scope, node)
    return _premise(f, scope.knowing({other: _premise(other, scope, node, "by")}), node, "then")


def _absurd(f: Term, scope: Scope, node: Any) -> Signs:
    """``by`` leaves ``formula`` no sign, so the scope has no point."""
    other = _formula(scope, node)
    if _premise(other, scope, node, "by"):
        raise Rejected(f"The signs of {other} are not shown to contradict each other.")
    return frozenset()


def _among(f: Term, scope: Scope, known: list[tuple[Term, Signs]], what: str) -> Signs:
    spend(len(known))
    found = [signs for gap, signs in known if scope.equal(f, gap)]
    found += [product(s, MINUS) for gap, s in known if scope.equal(f, mul(MINUS_ONE, gap))]
    if not found:
        raise Rejected(f"No {what} gives the sign of {f}.")
    return ANY.intersection(*found)


def _hypothesis(f: Term, scope: Scope, node: Any) -> Signs:
    """f is, up to its sign and a whole ``multiple``, the difference of the sides of a hypothesis,
    of an end of a range, or of the condition of a case."""
    multiple = entry(node, "multiple", int, 1)
    demand(multiple > 0, "A multiple must be positive.")
    return _among(mul(f, whole(terms.number(multiple), -1)), scope, scope.hypotheses, "hypothesis")


def _law(f: Term, scope: Scope, node: Any) -> Signs:
    """f or -f is a difference in one of these laws for the call ``of``, with argument z.

    exp(z) >= 1 + z and exp(z) (1 - z) <= 1. exp(z) - 1 has the sign of z, which ``argument`` shows.
    log(z) <= z - 1 and log(z) >= 1 - 1/z.
    """
    y = _formula(scope, node, "of")
    demand(
        y.calls("exp", "log") and y not in scope.domain.definitions, "Only exp and log have laws."
    )
    z = y.args[0]
    if y.calls("log"):
        gaps = [subtract(z, add(y, ONE)), add(y, whole(z, -1), MINUS_ONE)]
    else:
        gaps = [subtract(y, add(z, ONE)), subtract(ONE, mul(y, subtract(ONE, z)))]
    laws = [(gap, NOT_MINUS) for gap in gaps]
    if y.calls("exp") and "argument" in node:
        laws.append((subtract(y, ONE), _premise(z, scope, node, "argument")))
    return _among(f, scope, laws, "law")


def _cases(f: Term, scope: Scope, node: Any) -> Signs:
    """``of`` is a maximum, a minimum, or abs(u), the maximum of u and -u. It equals one of its
    options, which is then at least (or at most) each of the others. ``cases`` has a proof for each.
    """
    y = _formula(scope, node, "of")
    demand(y.calls("abs", "min", "max"), "Only abs, min and max have cases.")
    demand(y not in scope.domain.definitions, "A call that is given a value has no cases.")
    options = [*y.args, mul(MINUS_ONE, y.args[0])] if y.calls("abs") else y.args
    cases = [(_formula(scope, case, "option"), case) for case in entry(node, "cases", list)]
    found: Signs = frozenset()
    for option in options:
        case = next((case for listed, case in cases if scope.equal(listed, option)), None)
        if case is None:
            raise Rejected(f"The case where {y} is {option} is missing.")
        pairs = ((other, option) if y.calls("min") else (option, other) for other in options)
        leads = [(subtract(a, b), NOT_MINUS) for a, b in pairs if a is not b]
        found |= _premise(f, scope.case(leads, (y, option)), case, "by")
    return found


def _root(f: Term, scope: Scope, node: Any) -> Signs:
    """f = a + b r, where ``root`` is r = c**(1/n). Let g = a**n - (-b)**n c.

    Where a and b r are not of opposite signs, f has their sign. Where they are, it has that of
    g a**(n - 1). For n = 2 it has the sign of a where g > 0, and of b where g < 0. There are proofs
    for the signs of a, b, c, a b and g, and for g where a > 0 > b and where a < 0 < b.
    """
    a, b, r = (_formula(scope, node, key) for key in ("a", "b", "root"))
    unit = r.op == "power" and r.args[1].op == "number" and r.args[1].value.numerator == 1
    demand(unit, "A root must be written as a power of 1/n.")
    c, n = r.args[0], r.args[1].value.denominator
    if not scope.equal(f, add(a, mul(b, r))):
        raise Rejected(f"{f} is not shown to be a + b*{r}.")
    g = subtract(whole(a, n), mul(whole(mul(MINUS_ONE, b), n), c))
    named = {"of a": a, "of b": b, "of c": c, "of a*b": mul(a, b), "of g": g}
    of_a, of_b, of_c, of_ab, of_g = (_premise(t, scope, node, key) for key, t in named.items())
    opposed = {
        s: _premise(g, scope.case([(a, one), (b, product(one, MINUS))]), node, key)
        for s, one, key in ((1, PLUS, "where a > 0 > b"), (-1, MINUS, "where a < 0 < b"))
    }
    found = set()
    for sa, sb, sc, sg in combinations(of_a, of_b, of_c & NOT_MINUS, of_g):
        parts = raised(frozenset({sa}), n), product(raised(frozenset({-sb}), n), {-sc})
        if sa * sb not in of_ab or sg not in total(*parts):
            continue
        if sa * sb * sc >= 0:
            found.add(sa or sb * sc)
        elif sg in opposed[sa]:
            found.add(sg * sa ** (n - 1))
    return frozenset(found)


def _fraction(f: Term, scope: Scope, node: Any) -> Signs:
    """f is identical to the product ``equals`` of powers of polynomials, at the values of the
    ``variables``. Each of those is a ``formula`` with a proof ``by`` of its signs.

    ``by`` shows the signs of the product, by the rules for polynomials.
    """
    variables = {entry(v, "variable", int): v for v in entry(node, "variables", list)}
    atoms = {i: _formula(scope, v) for i, v in variables.items()}
    kinds = {i: _premise(atoms[i], scope, v, "by") for i, v in variables.items()}
    new = {x: kinds[i] for i, x in atoms.items() if kinds[i] != scope.evident(x)}
    chart = polynomial_rules.Chart(scope.knowing(new), signs_of, atoms, kinds)
    subject = polynomial_rules.read_product(node, "equals")
    if not chart.scope.equal(f, chart.formula(subject)):
        raise Rejected(f"{f} is not shown to equal the fraction given for it.")
    return polynomial_rules.signs_of(subject, chart, entry(node, "by", dict)) & ANY


RULES: dict[str, Callable[[Term, Scope, Any], Signs]] = {
    "form": _form,
    "evaluate": _evaluate,
    "both": _both,
    "equal": _equal,
    "lemma": _lemma,
    "absurd": _absurd,
    "hypothesis": _hypothesis,
    "law": _law,
    "cases": _cases,
    "root": _root,
    "fraction": _fraction,
}

"""The signs that an expression can take on a domain. All here is a proof, or says nothing.

The routes, in order: the form of the expression; its fraction with the named parts left alone;
the same written out; cases for ``abs``, ``min`` and ``max``; and squaring away a root.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, QUICK_BUDGET, on_own_budget, spend, within_budget
from symdyn.algebra.calculus import rebuild, substitute
from symdyn.algebra.definitions import symbols_behind
from symdyn.algebra.domain import (
    BINDERS,
    MINUS,
    NOT_MINUS,
    NOT_PLUS,
    PLUS,
    ZERO,
    Domain,
    Signs,
    allowed,
    product,
    rooted,
    total,
)
from symdyn.algebra.exact import sign, values_of
from symdyn.algebra.poles import conditions
from symdyn.algebra.proof import (
    BY_FORM,
    HYPOTHESIS,
    UNKNOWN,
    Evident,
    Product,
    Proof,
    Shown,
    both,
    either,
)
from symdyn.algebra.rational import Field
from symdyn.algebra.relation import POSITIVE, Relation
from symdyn.algebra.text import Text
from symdyn.algebra.translation import as_formula, as_fraction, of_fraction, powers

THOROUGH = 25_000_000


def signs_of(
    expr: sp.Expr, domain: Domain, strict: bool = True, work: float = QUICK_BUDGET
) -> Shown:
    """What can be shown of the sign of ``expr``. Unless ``strict``, zero need not be ruled out."""
    best = Shown(domain.evident(expr), (), Evident(expr, domain))
    for route in () if best.is_conclusive(strict) else _routes(expr, domain, strict, work):
        best = best.sharpened(route or UNKNOWN)
        if best.is_conclusive(strict):
            break
    return best


def shows(relation: Relation, domain: Domain, work: float = QUICK_BUDGET) -> Shown | None:
    """A proof of ``relation`` wherever on the domain it has a value, or None.

    There is none for a relation that is found to have a value nowhere.
    """
    shown = _where_defined(relation, domain, work)
    if shown is None:
        return None
    if not shown.signs and conditions([relation.left, relation.right], domain):
        return shown if is_empty(domain, work) else None  # else it may be the value that is absent
    return None if shown.signs and has_no_value(relation, domain) else shown


def _where_defined(relation: Relation, domain: Domain, work: float) -> Shown | None:
    wanted = allowed(relation)
    strict = wanted not in (NOT_MINUS, NOT_PLUS)
    shown = signs_of(relation.left - relation.right, domain, strict, work)
    return shown if shown.signs <= wanted else None


def has_no_value(relation: Relation, domain: Domain) -> bool:
    """Whether a denominator, radicand or logarithm is shown to fail throughout the domain."""

    def fails(need: Relation) -> bool:
        signs = signs_of(need.left, domain).signs
        return bool(signs) and not signs & allowed(need)

    needs = conditions([relation.left, relation.right], domain)
    return any(on_own_budget(partial(fails, need), QUICK_BUDGET) for need in needs)


def resolved(expr: sp.Expr, domain: Domain) -> sp.Expr:
    """``expr`` without those ``abs``, ``min`` and ``max`` whose outcome the domain settles."""
    kinds = (sp.Abs, sp.Max, sp.Min)
    if not expr.args or not expr.has(*kinds):
        return expr
    # Only the first argument of a binder ranges; its kernel and its lags are in the parameters.
    first = resolved(expr.args[0], domain.inside if isinstance(expr, BINDERS) else domain)
    node = rebuild(expr, [first, *(resolved(arg, domain) for arg in expr.args[1:])])
    if not isinstance(node, kinds):
        return node
    options, op = _options(node)
    sure = (a for a in options if all(shows(Relation(a, op, b), domain) for b in options))
    return next(sure, node)


def _options(node: sp.Expr) -> tuple[list[sp.Expr], str]:
    """What a piecewise node may equal, and how the winner compares with the rest."""
    options = [node.args[0], -node.args[0]] if isinstance(node, sp.Abs) else list(node.args)
    return options, "<=" if isinstance(node, sp.Min) else ">="


def deciding_part(expr: sp.Expr, domain: Domain) -> sp.Expr:
    """An expression with the sign of ``expr``: its factors of known sign are left out."""
    kept, flip = [], 1
    for factor in sp.Mul.make_args(expr):
        base, power = factor.as_base_exp()
        base, power = (base, power) if power.is_Integer else (factor, 1)
        signs = signs_of(base, domain).signs
        if signs == MINUS:
            flip *= (-1) ** power
        elif signs != PLUS and (power % 2 or power > 0):
            kept.append(base if power % 2 else factor)
    return sp.Mul(flip, *kept)


def is_positive(expr: sp.Expr, domain: Domain, work: float = QUICK_BUDGET) -> bool:
    return signs_of(expr, domain, True, work).signs <= PLUS


def is_empty(domain: Domain, work: float = QUICK_BUDGET) -> bool:
    """Whether the hypotheses are proved to contradict one another."""
    return contradiction(domain, work) is not None


def contradiction(domain: Domain, work: float = QUICK_BUDGET) -> Proof | None:
    """A proof that the domain is empty, or None."""
    for last in reversed(domain.hypotheses):
        if shown := _where_defined(last.negated(), domain.without(last.__eq__), work):
            gap = last.left - last.right
            return {"rule": "absurd", "formula": gap, "by": both(HYPOTHESIS, shown.proof)}
    return None


def _routes(expr: sp.Expr, domain: Domain, strict: bool, work: float) -> Iterator[Shown | None]:
    if domain.fixed and (value := values_of([expr], domain.definitions)):
        found, proof = (
            sign(value[0]),
            {"rule": "equal", "formula": expr, "by": {"rule": "evaluate"}},
        )
        if found is not None:
            yield Shown(frozenset({found}), (Text("Evaluate exactly."),), proof)
    if any(x in domain.definitions for x in symbols_behind([expr], {})):
        yield within_budget(
            lambda: as_fraction(expr, domain, {}, strict), min(work, 10 * QUICK_BUDGET) / 4
        )
    if trade := within_budget(lambda: _traded(expr, domain), QUICK_BUDGET):
        name, traded = trade
        if shown := within_budget(
            lambda: as_fraction(expr, traded, traded.definitions, strict), work
        ):
            positive = Evident(name, domain)
            yield shown.by({"rule": "lemma", "formula": name, "by": positive, "then": shown.proof})
    if domain.hypotheses:  # one that is too large to write out must not stand in the way
        bare = domain.without(lambda _: True)
        yield within_budget(
            lambda: as_fraction(expr, bare, domain.definitions, strict, True), work / 4
        )
    yield within_budget(lambda: as_fraction(expr, domain, domain.definitions, strict), work)
    yield within_budget(lambda: _by_cases(expr, domain, strict, work), work)
    yield within_budget(lambda: _by_squaring(expr, domain, strict, work), work)


def _traded(expr: sp.Expr, domain: Domain) -> tuple[sp.Symbol, Domain] | None:
    """A name that a hypothesis bounds, such as R0, and the domain with it as a free variable.

    A parameter that it is proportional to is then written by it, before anything is expanded.
    """
    known = domain.definitions
    name = next((x for x in domain.sides if x.is_Symbol and x in known), None)
    behind = symbols_behind([expr], known)
    if name not in behind or name in domain.fixed or domain.evident(name) != PLUS:
        return None
    formulas = [expr, *(known[x] for x in behind if x in known and x != name)]
    rest = [symbols_behind([formula], {}) for formula in formulas]
    factors = [f for f in sp.Mul.make_args(known[name]) if domain.ranges.get(f) == POSITIVE]
    for p in sorted(factors, key=lambda f: sum(f in used for used in rest)):
        others = known[name] / p
        if p not in symbols_behind([others], known):
            kept = {x: f for x, f in known.items() if x != name} | {p: name / others}
            ranges = {x: span for x, span in domain.ranges.items() if x != p} | {name: POSITIVE}
            return name, Domain(ranges, domain.hypotheses, kept, domain.facts)
    return None


def _written_out(expr: sp.Expr, domain: Domain, kinds: tuple[type, ...]) -> sp.Expr:
    """``expr`` with just those names replaced that hide a node of these kinds."""
    behind = symbols_behind([expr], domain.definitions)
    hidden = {x: domain.definitions[x] for x in behind if x in domain.definitions}
    opened: dict[sp.Symbol, sp.Expr] = {}
    while new := {x: f for x, f in hidden.items() if x not in opened and f.has(*kinds, *opened)}:
        opened |= new
    while expr.has(*opened):
        spend(50 * OVERHEAD)
        expr = substitute(expr, opened)
    return expr


def _holds_any(expressions: list[sp.Expr], domain: Domain, kinds: tuple[type, ...]) -> bool:
    """Unlike sympy's ``has``, this follows names, and visits a shared part once."""
    seen = set(expressions)
    while expressions and not isinstance(expressions[-1], kinds):
        node = expressions.pop()
        named = node.is_Symbol and node in domain.definitions
        new = set([domain.definitions[node]] if named else node.args) - seen
        seen |= new
        expressions += new
    return bool(expressions)


def _unbound(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The nodes of ``expr``, innermost first, without those inside a mean, integral or lag."""
    for arg in () if isinstance(expr, BINDERS) else expr.args:
        yield from _unbound(arg)
    yield expr


def _by_cases(expr: sp.Expr, domain: Domain, strict: bool, work: float) -> Shown:
    """Split on the innermost ``abs``, ``min`` or ``max`` of the expression or a hypothesis."""
    kinds = (sp.Abs, sp.Max, sp.Min)
    if not _holds_any([expr, *domain.sides], domain, kinds):
        return UNKNOWN
    expr = _written_out(expr, domain, kinds)
    hypotheses = [h.map(lambda e: _written_out(e, domain, kinds)) for h in domain.hypotheses]
    places = [expr, *(side for h in hypotheses for side in (h.left, h.right))]
    nodes = [n for e in places for n in _unbound(e)]
    if (node := next((n for n in nodes if isinstance(n, kinds)), None)) is None:
        return UNKNOWN
    kept = {n: n for n in nodes if isinstance(n, BINDERS)}
    options, op = _options(node)

    def cases() -> Iterator[Shown]:
        so_far: Signs = frozenset()
        for option in options:
            spend(100 * OVERHEAD)
            choose = partial(substitute, changes={**kept, node: option})
            stated = [h.map(choose) for h in hypotheses]
            stated += [Relation(option, op, other) for other in options if other != option]
            case = replace(domain, hypotheses=tuple(stated))
            shown = signs_of(choose(expr), case, strict, work)
            if not Shown(so_far | shown.signs).is_conclusive(strict) and (
                proof := contradiction(case)
            ):
                shown = Shown(frozenset(), (), proof)
            so_far |= shown.signs
            yield shown

    def joined(proofs: list[Proof]) -> Proof:
        listed = [{"option": o, "by": by} for o, by in zip(options, proofs, strict=True)]
        return {"rule": "cases", "of": node, "cases": listed}

    return either(cases(), joined).after(Text("Take the cases of {} in turn.", node))


def _by_squaring(expr: sp.Expr, domain: Domain, strict: bool, work: float) -> Shown:
    """Decide ``a + b*root`` by the signs of a, b and the difference of their powers."""
    try:
        field = Field([expr], domain.definitions)
    except ZeroDivisionError:
        return UNKNOWN
    value = field.fractions[0]
    present = [field.atoms[i] for i in sorted({*poly.used(value.top), *poly.used(value.bottom)})]
    roots = [a for a in present if a.is_Pow and a.exp.is_Rational]
    outer = [a for a in roots if not any(other.base.has(a) for other in present if other in roots)]
    if not outer:
        return UNKNOWN
    root, result = outer[0], Product(PLUS)
    for p, n in powers(value):
        parts = [field.expanded(c) for c in poly.coefficients(p, field.index[root])]
        order = root.exp.q
        a, b, *higher = (
            sp.Add(*(c * root.base**k for k, c in enumerate(parts[r::order]))) for r in range(order)
        )
        if any(c != 0 for c in higher):
            return UNKNOWN
        shown = _with_root(a, b, root, domain, strict, work)
        result = result.times(p, n, shown.by(as_formula(shown.proof)))
    whole = result.shown(powers(value))
    return whole.by(lambda: of_fraction(field, domain, whole.proof))


def _with_root(
    a: sp.Expr, b: sp.Expr, root: sp.Expr, domain: Domain, strict: bool, work: float
) -> Shown:
    premises = ["of a*b", "of g", "where a > 0 > b", "where a < 0 < b"]
    proof = {"rule": "root", "a": a, "b": b, "root": root, **dict.fromkeys(premises, BY_FORM)}

    def signs(premise: str, expr: sp.Expr, where: Domain = domain) -> Signs:
        shown = signs_of(expr, where, True, work)
        proof[premise] = shown.proof
        return shown.signs

    if b == 0:
        return signs_of(a, domain, strict, work)
    order = root.exp.q
    first, second = signs("of a", a), product(signs("of b", b), rooted(signs("of c", root.base)))
    if len(plain := total(first, second)) == 1:
        return Shown(plain, (), proof)
    # Where the two parts have opposite signs, the larger decides.
    g = a**order - (-b) ** order * root.base
    gap, found = signs("of g", g), frozenset(x or y for x in first for y in second if x * y >= 0)
    for s, premise in ((1, "where a > 0 > b"), (-1, "where a < 0 < b")):
        if s in first and -s in second:
            opposed = domain.assuming(Relation(s * a, ">"), Relation(s * b, "<"))
            larger = gap if len(gap) == 1 else gap & signs(premise, g, opposed)
            found |= product(larger, frozenset({s ** (order - 1)}))
    if gap == ZERO and signs("of a*b", a * b) <= NOT_PLUS:
        found = ZERO
    elif order == 2 and len(gap) == 1 and gap != ZERO:
        found &= (first if gap == PLUS else second) - ZERO
    step = Text("Isolate {} and raise both sides to its order.", root)
    return Shown(found & plain, (step,), proof)

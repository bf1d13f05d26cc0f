"""The rules for claims that are equations or inequalities, one for each verdict."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product

from . import matrices, terms
from .budget import Rejected, demand
from .domain import Relation
from .facts import Contradicted, Facts
from .quantities import X, is_quantity, outermost, speaks_of_endemic
from .setting import Setting
from .statement import DFE, ENDEMIC, R0, Claim, Side, require_plain
from .terms import ONE, ZERO, Term, add, call, number, substitute, subterms, subtract, whole
from .threshold import split_inverse

Link = tuple[Side, str, Side]
_F, _V = (call("matrix", terms.name(letter)) for letter in "FV")


def _is_derived(side: Side) -> bool:
    return any(map(is_quantity, subterms(side.entries, {})))


def _is_of_one_state(side: Side) -> bool:
    t = side.entries[0]
    named = t.calls("dfe", "endemic", "matrix") or not {DFE, ENDEMIC, R0}.isdisjoint(t.args)
    return len(side.entries) == 1 and (t is R0 or (is_quantity(t) and named))


def _at_equilibrium(side: Side, label: str, setting: Setting) -> Side:
    """With ``dfe(S)`` or ``endemic(S)`` for each compartment S that is inside no quantity."""
    parts = (t for e in side.entries for t in outermost(e))
    values = {t: call(label, t) if t in setting.model.equations else t for t in parts}
    return replace(side, entries=tuple(substitute(e, values) for e in side.entries))


def links(setting: Setting) -> list[Link]:
    """The chain's links, with an equation's derived side first.

    Where one side is a quantity of an equilibrium, compartments are read at that equilibrium, and
    in ``R0 = A = B`` both A and B are set against it. Formulas must also equal each other, though
    two roundings need not.
    """
    sides, ops = setting.claim.sides, setting.claim.ops
    equated = (i + k for i, op in enumerate(ops) if op == "=" for k in (0, 1))
    if (
        anchor := next((sides[i] for i in equated if _is_of_one_state(sides[i])), None)
    ) is not None:
        label = "endemic" if speaks_of_endemic(*anchor.entries) else "dfe"
        sides = [
            side if side is anchor else _at_equilibrium(side, label, setting) for side in sides
        ]
    found, runs = [], [[sides[0]]]
    for left, op, right in zip(sides, ops, sides[1:], strict=False):
        if op == "=":
            runs[-1].append(right)
        else:
            found.append((left, op, right))
            runs.append([right])
    for run in runs:
        first = max(run, key=lambda side: (side is anchor, _rank(side)))
        found += [(first, "=", side) for side in run if side is not first]
        printed = [side for side in run if side is not first and not _is_derived(side)]
        found += [] if setting.claim.at else [(a, "=", b) for a, b in pairwise(printed)]
    return found


def _rank(side: Side) -> tuple[bool, ...]:
    first, alone = side.entries[0], not side.is_matrix
    derived = (first is R0, is_quantity(first), _is_derived(side), side.last_place(0) is None)
    return (alone, *derived)


def _slack(claim: Claim, side: Side, i: int, proving: bool) -> Fraction:
    """How far the true value may lie from an entry. A decimal at given values is compared to its
    digits. A whole number of one digit must be exact, though rounding to it refutes no scalar."""
    if not claim.at or i >= len(side.entries) or side.entries[i].op != "number":
        return Fraction(0)
    value, unit = side.entries[i].value, side.last_place(i)
    if claim.tolerance is not None:
        return abs(value * claim.tolerance.value)
    in_matrix = side.is_matrix or any(t.calls("matrix", "jacobian") for t in claim.formulas)
    exact = unit == 1 and abs(value) < 10 and (proving or in_matrix)
    return Fraction(0) if unit is None or exact else unit / 2


def _within(ours: Term, printed: Term, slack: Fraction) -> list[Relation]:
    if not slack:
        return [Relation(ours, "=", printed)]
    ends = ((">=", -slack), ("<=", slack))
    return [Relation(ours, op, add(printed, number(step))) for op, step in ends]


def _relations(setting: Setting, link: Link, proving: bool) -> list[Relation]:
    left, op, right = link
    if op != "=":
        demand(len(left.entries) == len(right.entries) == 1, "Matrices can only be equal.")
        return [setting.relation(Relation(left.entries[0], op, right.entries[0]))]
    if (polynomial := left.entries[0]).calls("endemic_polynomial"):
        return _solved_by(setting, polynomial.args[0], right, proving)
    ours, printed = setting.entries(left), setting.entries(right)
    demand(len(ours) == len(printed), "The two sides differ in size.")
    slacks = (_slack(setting.claim, right, i, proving) for i in range(len(ours)))
    return [setting.unscaled(r) for parts in map(_within, ours, printed, slacks) for r in parts]


def _solved_by(setting: Setting, x: Term, side: Side, proving: bool) -> list[Relation]:
    """The endemic value of x is a root of a polynomial in X, which is not the zero polynomial."""
    model = setting.model
    clear = X not in model.ranges and X not in model.equations and len(side.entries) == 1
    demand(
        clear and x in model.stars and not setting.claim.at, "There is no rule for this polynomial."
    )
    c = terms.coefficients(setting.read(side.entries[0]), X)
    require_plain(c, model.ranges, "the polynomial")
    size = [Relation(add(*(whole(e, 2) for e in c)), ">", ZERO)]
    is_proper = not proving or any(
        setting.parameters.is_evident(Relation(e, "!=", ZERO)) for e in c
    )
    return [Relation(matrices.horner(c, model.stars[x]), "=", ZERO), *([] if is_proper else size)]


def _is_formula_for_r0(setting: Setting, link: Link) -> bool:
    left, op, right = link
    plain = all(t.calls("dfe") for t in subterms(right.entries, {}) if is_quantity(t))
    return (
        left.entries == (R0,)
        and len(right.entries) == 1
        and op == "="
        and plain
        and not setting.claim.at
    )


def _covered(setting: Setting, relations: list[Relation]) -> list[Facts]:
    weak = all(0 in r.allowed for r in relations)
    cancelled = [setting.read(f) for f in setting.claim.cancelled]
    cases = setting.points([*(r.gap for r in relations), *cancelled], weak and not cancelled)
    demand(any(f.example("an admissible point") for f in cases), "No admissible point is given.")
    for facts in cases:
        facts.require_values("what was cancelled", *cancelled)
    return cases


def holds(setting: Setting) -> None:
    """There is an admissible point, and at each one every link has a value and is true."""
    relations = [r for link in links(setting) for r in _relations(setting, link, True)]
    for facts, relation in product(_covered(setting, relations), relations):
        facts.asserts("the claim", relation)


def refuted(setting: Setting, others: list[Claim]) -> None:
    """At an admissible point some link has a value and is false.

    A formula for R0, unless it is a number, must lie on another side of 1 there or have no value.
    A printed F or V must also fail to make a split of the Jacobian with its partner.
    """
    chain = links(setting)
    read = [_relations(setting, link, False) for link in chain]
    every = [r for relations in read for r in relations]
    cancelled = [terms.mul(ZERO, setting.read(f)) for f in setting.claim.cancelled]
    cases = setting.points([*(r.gap for r in every), *cancelled], interior=False)
    cases = [facts.meeting(*(Relation(f, "=", ZERO) for f in cancelled)) for facts in cases]
    for facts, (link, relations) in product(cases, zip(chain, read, strict=True)):
        ways = [[r.negated()] for r in relations]
        if _is_formula_for_r0(setting, link) and (printed := relations[0].right).op != "number":
            ways = [
                [setting.threshold.versus_one(op), Relation(printed, op, ONE).negated()]
                for op in "<>="
            ]
            # A power may have a value at a base that is not positive, if its exponent allows.
            powers = (t for t in subterms([printed], {}) if t.op == "power")
            bases = {t.args[0] for t in powers if t.args[1].op != "number"}
            ways += [[need.negated()] for need in facts.needs(printed) if need.left not in bases]
        if any(facts.example("the claim fails", *way) for way in ways):
            if link[0].entries in ((_F,), (_V,)):
                _require_no_split(setting, link, others, facts)
            return
    if cases and all(facts.truth(r) for facts, r in product(cases, every)):
        raise Contradicted("The claim is true at the witness.")
    raise Rejected("The claim is not shown to fail at the witness.")


def _square(entries: list[Term], like: matrices.Matrix) -> matrices.Matrix:
    n = len(like)
    return [entries[i * n : (i + 1) * n] for i in range(n)]


def _partners(setting: Setting, link: Link, others: list[Claim]) -> list[Side | None]:
    """The printed V for a printed F, or F for V, from each claim at the same values. None
    stands for the partner of a matrix that is printed alone."""
    found: list[Side | None] = []
    wanted = (_V,) if link[0].entries == (_F,) else (_F,)
    for claim in others:
        if claim.at == setting.claim.at and any(side.entries == wanted for side in claim.sides):
            for side in claim.sides:
                if side.entries != wanted and len(side.entries) == len(link[2].entries):
                    found.append(_at_equilibrium(side, "dfe", setting))
    return found or [None]


def _pair(setting: Setting, link: Link, partner: Side | None) -> tuple[matrices.Matrix, ...]:
    """F, V and the Jacobian. Without a partner, the other matrix is what makes up the Jacobian."""
    j, is_f = setting.threshold.block(setting.model.infected), link[0].entries == (_F,)
    printed = setting.entries(link[2])
    demand(len(printed) == len(j) ** 2, "The two sides differ in size.")
    implied = map(subtract if is_f else add, printed, (e for row in j for e in row))
    pair = printed, list(implied) if partner is None else setting.entries(partner)
    return (*(_square(m, j) for m in (pair if is_f else pair[::-1])), j)


def _require_no_split(setting: Setting, link: Link, others: list[Claim], facts: Facts) -> None:
    for partner in _partners(setting, link, others):
        f, v, j = _pair(setting, link, partner)
        needs, n = [], len(j)
        for i, (row, column) in enumerate(divmod(i, n) for i in range(n * n)):
            slack = sum(
                (_slack(setting.claim, s, i, False) for s in (link[2], partner) if s), Fraction(0)
            )
            needs += _within(subtract(f[row][column], v[row][column]), j[row][column], slack)
            needs.append(Relation(f[row][column], ">=", ZERO))
            needs.append(Relation(v[row][column], ">" if row == column else "<=", ZERO))
        found = any(facts.example("the pair is no split", need.negated()) for need in needs)
        demand(found, "The printed matrix may belong to another valid split.")


def same_threshold(setting: Setting, others: list[Claim]) -> None:
    """Each link holds, or is one of these two, and at some admissible point a link is false.

    A formula for R0 is a power or a root of it, or is below, at and above 1 just where it is.
    A printed pair has F >= 0, a non-singular M-matrix V, and the Jacobian of the infected as F - V.
    """
    chain = links(setting)
    read = [_relations(setting, link, True) for link in chain]
    every = [r for relations in read for r in relations]
    facts, *more = _covered(setting, every)
    demand(not more, "There is no rule for a threshold in several cases.")
    demand(any(facts.example("the two differ", r.negated()) for r in every), "They may be equal.")
    for link, relations in zip(chain, read, strict=True):
        if _is_formula_for_r0(setting, link) and relations[0].right.op != "number":
            _require_same_side(setting, relations[0].right, facts)
        elif link[0].entries in ((_F,), (_V,)):
            for partner in _partners(setting, link, others):
                f, v, j = _pair(setting, link, partner)
                gaps = matrices.minus(matrices.minus(f, v), j)
                if all(facts.shows("F - V", Relation(e, "=", ZERO)) for row in gaps for e in row):
                    split_inverse(f, matrices.cleared(v, facts), facts)
                    break
            else:
                raise Rejected("F - V is not shown to be the Jacobian of the infected.")
        else:
            for relation in relations:
                facts.asserts("the claim", relation)


def _require_same_side(setting: Setting, printed: Term, facts: Facts) -> None:
    r0, ours = setting.threshold.r0, setting.threshold.versus_one
    facts.require_values("the formula", printed)
    if facts.is_zero(subtract(printed, ours("=").left)):
        return
    for n in (2, 3, 4):
        if facts.is_identity(printed, whole(r0, n)):
            return
        if facts.is_identity(whole(printed, n), r0):
            facts.require("the formula is not negative", printed, ">=")
            return
    pairs = [(ours(op), Relation(printed, op, ONE)) for op in "<=>"]
    for cases in (pairs, [pair[::-1] for pair in pairs]):
        if all(facts.assuming(a).shows(f"both are {a.op} 1", b) for a, b in cases):
            return
    raise Rejected("The formula is not shown to cross 1 where R0 does.")

"""The ``claims`` section, and single claims given on the command line or from Python."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import accumulate

import sympy as sp

from symdyn.algebra.relation import Relation
from symdyn.errors import ModelError, Place
from symdyn.read import entries, limits, structures
from symdyn.read.formulas.formula import Formula
from symdyn.read.formulas.scanner import scan
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.tokens import Token, pieces, unreadable
from symdyn.read.nodes import Node
from symdyn.read.records import Claim, Statement
from symdyn.read.spelling import closest, quoted, spelt, suggestion
from symdyn.read.vocabulary import STATEMENTS, SYSTEMS

_KEYS = ("id", "says", "where", "given", "at", "region", "system", "with", "tolerance")
_EQUALS = Token("RELATION", "=")
#: The spectral radius of the next-generation matrix, which papers put before their formula.
_RADIUS = re.compile(r"rho\((?:[A-Z][\w*]*\^[({]*-1[)}]*|-?[A-Z]\w*)\)")


def claims(items: list[Node], scope: Scope, scenarios: Collection[str]) -> tuple[Claim, ...]:
    if len(items) > limits.CLAIMS:
        raise limits.exceeded("The count of claims", limits.CLAIMS, items[0].place)
    found: dict[str, Claim] = {}
    for position, item in enumerate(items, 1):
        one = claim(item, scope, scenarios, f"claim-{position}")
        if one.id in found:
            message = f"Two claims have the id {quoted(one.id)}. Give each its own."
            raise item.fault(message, "duplicate-claim")
        found[one.id] = one
    return tuple(found.values())


def claim(
    node: Node, scope: Scope, scenarios: Collection[str], label: str, as_r0: bool = False
) -> Claim:
    """One claim. With ``as_r0`` it gives a formula for R0, whatever it calls that."""
    fields = node.fields("a claim", _KEYS) if node.kind == "mapping" else {"says": node}
    if "says" not in fields:
        raise node.fault("A claim needs 'says', as in 'says: R0 = beta/gamma'.", "missing-key")
    text = fields["says"].text("a relation or a statement")
    says, digits, partial = _says(text, scope, fields["says"].place, as_r0)
    special = structures.functions(fields["with"], scope) if "with" in fields else {}
    for name, function in special.items():
        if scope.functions.get(name) != len(function.arguments) or function.value is None:
            hint = suggestion(name, scope.functions)
            raise node.fault(f"'with' needs a function of the model and a formula for it. {hint}")
    return Claim(
        id=fields["id"].text("an id") if "id" in fields else label,
        says=says,
        text=text.strip(),
        where=fields["where"].text("a place in the paper") if "where" in fields else "",
        given=_relations(fields["given"], scope) if "given" in fields else (),
        at=_choice(fields.get("at"), "scenario", ["default", *scenarios]),
        region=_relations(fields["region"], scope) if "region" in fields else None,
        digits=digits,
        cancelled=tuple(x for x in partial if not any(e.has(x) for e in _formulas(says))),
        system=_choice(fields.get("system"), "system", SYSTEMS),
        special=special,
        tolerance=_tolerance(fields["tolerance"]) if "tolerance" in fields else None,
        place=node.place,
    )


def _choice(node: Node | None, what: str, choices: Collection[str]) -> str | None:
    if node is None:
        return None
    if node.text(f"a {what}") not in choices:
        message = f"There is no {what} {quoted(node.value)}. {suggestion(node.value, choices)}"
        raise node.fault(message, f"unknown-{what}")
    return node.value


def _tolerance(node: Node) -> sp.Rational:
    text = node.text("a tolerance").strip()
    share = entries.positive(Node("text", node.place, text.removesuffix("%")))
    return share / 100 if text.endswith("%") else share


def _relations(node: Node, scope: Scope) -> tuple[Relation, ...]:
    found: list[Relation] = []
    for item in node.items():
        text = item.text("a relation")
        for part in pieces(scan(text, item.place), lambda token: token.text in (",", "and")):
            found += Formula(text, scope, item.place, part).relations()
    if any(isinstance(side, sp.MatrixBase) for r in found for side in (r.left, r.right)):
        raise node.fault("A condition compares numbers, not matrices.")
    return tuple(found)


def _says(
    text: str, scope: Scope, place: Place, as_r0: bool
) -> tuple[Statement | tuple[Relation, ...], tuple[tuple[str | None, ...], ...], list[sp.Expr]]:
    tokens = _without_radius(scan(text, place))
    if as_r0:
        tokens = [Token("WORD", "R0"), _EQUALS, *_formula_side(tokens, text, place)]
    if len(tokens) == 1 and tokens[0].text not in STATEMENTS:
        near = closest(tokens[0].text, STATEMENTS)
        hint = f"Did you mean '{near}(...)'?" if near else "Write a relation such as R0 > 1."
        raise ModelError("syntax", f"{quoted(text)} claims nothing. {hint}", place)
    read = Formula(text, scope, place, tokens)
    if statement := read.statement():
        return statement, (), []
    sides = pieces(tokens, lambda token: token.kind == "RELATION")
    return read.relations(), tuple(tuple(_digits(side)) for side in sides), list(read.partial)


def _formulas(says: Statement | tuple[Relation, ...]) -> list[sp.Expr]:
    return [] if isinstance(says, Statement) else [x for r in says for x in (r.left, r.right)]


def _digits(side: list[Token]) -> Iterator[str | None]:
    """The digits of a side that is a bare number, or those of each entry of a matrix."""
    if side and side[0].kind == "LEFT" and _closes_last(side):
        for entry in pieces(side[1:-1], lambda token: token.kind == "COMMA"):
            yield from _digits(entry)
    else:
        yield entries.printed(side)


def _closes_last(side: list[Token]) -> bool:
    """Whether the first token is a bracket that only the last one closes."""
    depths = accumulate((t.kind == "LEFT") - (t.kind == "RIGHT") for t in side[:-1])
    return all(depths)


def _without_radius(tokens: list[Token]) -> list[Token]:
    """``R_0 = ρ(FV^{-1}) = ...`` without its middle."""
    sides = pieces(tokens, lambda token: token.text == "=")
    kept = [s for s in sides if not _RADIUS.fullmatch("".join(spelt(t.text) for t in s))]
    if len(sides) < 3 or sides[-1] not in kept or len(kept) < 2:
        return tokens
    return [token for side in kept for token in (_EQUALS, *side)][1:]


def _formula_side(tokens: list[Token], text: str, place: Place) -> list[Token]:
    """What follows the name in ``R_c = ...``, without a closing ``< 1`` or ``= 1``."""
    sides = pieces(tokens, lambda token: token.kind == "RELATION")
    if len(sides) > 1 and len(sides[0]) <= 3 and not any(t.kind == "TIMES" for t in sides[0]):
        sides = sides[1:]
    formulas = [side for side in sides if not entries.printed(side)] or sides
    if len(formulas) > 1 and _EQUALS not in tokens:
        raise unreadable(text, "expected one formula for R0.", place)
    return [token for side in formulas for token in (_EQUALS, *side)][1:]

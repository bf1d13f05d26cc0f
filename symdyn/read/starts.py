"""Initial values, which may use each other and be used by the rates: ``S(0) = N - I(0)``."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import sympy as sp

from symdyn.algebra.operators import R0, TIME, Delayed, Quantity
from symdyn.errors import ModelError
from symdyn.read import limits
from symdyn.read.equations import passed_over
from symdyn.read.formulas.calls import written_out
from symdyn.read.formulas.formula import Formula
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.tokens import CLOSE, OPEN, Token
from symdyn.read.nodes import Node
from symdyn.read.precedence import overridden
from symdyn.read.records import Parameter, Value
from symdyn.read.spelling import listed, standard

_AT_ZERO = [OPEN, Token("NUMBER", "0"), CLOSE]


def started(name: str, compartments: Collection[str]) -> str | None:
    """The compartment whose initial value ``name`` may be: S for ``S0``, ``S_0`` or ``S_init``."""
    found = re.fullmatch(r"(.+?)_?(?:0|init|initial)", name)
    if not found or name in compartments:
        return None
    stem = found[1].replace("_", "")
    return next((x for x in sorted(compartments) if x.replace("_", "") == stem), None)


def initial_values(
    pasted: Mapping[sp.Symbol, Node], own: Mapping[sp.Symbol, Node], scope: Scope
) -> dict[sp.Symbol, sp.Expr]:
    """Each initial value, in which a compartment stands for its own.

    Papers state ``S(0) = S_0`` without giving a value, so a pasted line that settles nothing is
    passed over with a notice. One of the section ``initial`` is left to be refused.
    """
    nodes = {**pasted, **own}
    found: dict[sp.Symbol, sp.Expr] = {}

    def drop(x: sp.Symbol, reason: str) -> None:
        notice = passed_over(f"{x}(0) = {nodes[x].value}", reason, nodes[x].place)
        scope.note(notice.code, notice.message, notice.place)

    for x, node in nodes.items():
        for notice in overridden(f"{x}(0)", pasted.get(x, node), node, "initial"):
            scope.note(notice.code, notice.message, notice.place)
        try:
            found[x] = _read(x, node, nodes.keys(), scope)
        except ModelError as error:
            if x in own or error.code == "limit" or not re.search(r"[^\W\d]", node.value):
                raise
            drop(x, f", so {x} has no initial value. {error.message}")
    while unsettled := {
        x: names for x in found if x not in own and (names := _open(x, found, scope))
    }:
        for x, names in unsettled.items():
            drop(x, f", since nothing gives {listed(names)} a value at the start.")
            del found[x]
    return found


def _read(x: sp.Symbol, node: Node, given: Collection[sp.Symbol], scope: Scope) -> sp.Expr:
    tokens = Formula(node.text("a formula"), scope, node.place).tokens
    for i in reversed(range(len(tokens))):
        name = tokens[i].text
        moves = name in scope.compartments and sp.Symbol(name) in given and name != x.name
        if moves and tokens[i + 1 : i + 4] == _AT_ZERO:
            tokens[i : i + 4] = [OPEN, Token("NAME", name), CLOSE]
    formula = Formula(node.value, scope, node.place, tokens).expression()
    for y in formula.free_symbols - {R0}:
        other = None if y.name in scope.names else started(y.name, scope.compartments)
        if other and other != x.name and sp.Symbol(other) in given:
            formula = formula.xreplace({y: sp.Symbol(other)})
    return formula


def _open(x: sp.Symbol, found: Mapping[sp.Symbol, sp.Expr], scope: Scope) -> list[str]:
    """What keeps the formula for ``x`` from being an initial value."""
    formula = written_out(found[x], scope)
    names = [
        y.name
        for y in formula.free_symbols
        if y in (x, R0, TIME)
        or (y.name in scope.compartments and y not in found)
        or (y.name not in scope.names and started(y.name, scope.compartments))
    ]
    return sorted(names) or ["it"] * formula.has(Quantity, Delayed)


def with_starts(
    parameters: Mapping[sp.Symbol, Parameter],
    initial: Mapping[sp.Symbol, sp.Expr],
    used: Collection[sp.Symbol],
    rates: Iterable[Node],
    scope: Scope,
) -> dict[sp.Symbol, Parameter]:
    """``S(0)`` in a rate is the parameter S_0, which takes its value from the initial values."""
    found = dict(parameters)
    wanted = {x: name for x in initial if (name := sp.Symbol(f"{x}_0")) in used}
    texts = (node.value for part in rates for node in part.walk()) if wanted else ()
    text = re.sub(r"\\left|\\right|[\\{} ]", "", standard("\n".join(texts)))
    for x, name in wanted.items():
        entry = found.get(name, Parameter())
        if entry.value or name in scope.let or not re.search(rf"{x}\(0\)(?!=)", text):
            continue
        value = initial[x]
        for _ in initial:
            value = written_out(value, scope)
            if value.free_symbols.isdisjoint(initial):
                break
            value = limits.filled(value, initial)
        if all(
            y.name in scope.names - scope.compartments - {name.name} for y in value.free_symbols
        ):
            found[name] = replace(entry, value=Value(value))
    return found

"""A model file's own sections count before the lines among its equations, with a notice."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from symdyn.errors import Notice
from symdyn.read.equations import passed_over
from symdyn.read.nodes import Node
from symdyn.read.spelling import quoted


def add_values(
    pasted: Mapping[str, Node], parameters: dict[sp.Symbol, Node], let: Mapping[sp.Symbol, Node]
) -> list[Notice]:
    """Give ``parameters`` the pasted values that the sections leave open."""
    notices = []
    for word, node in pasted.items():
        name = sp.Symbol(word)
        if name in let:
            notices += overridden(word, node, let[name], "let")
        else:
            parameters[name], value = _with_value(parameters.get(name, node), node)
            notices += overridden(word, node, value, "parameters")
    return notices


def add_definitions(pasted: Mapping[str, Node], let: dict[sp.Symbol, Node]) -> list[Notice]:
    """Give ``let`` the pasted definitions that it lacks."""
    notices = []
    for word, node in pasted.items():
        notices += overridden(word, node, let.setdefault(sp.Symbol(word), node), "let")
    return notices


def overridden(name: str, pasted: Node, own: Node, key: str) -> list[Notice]:
    """The notice for a pasted line that the section ``key`` contradicts, if it does."""
    if len({node.value.replace(" ", "").strip("$") for node in (pasted, own)}) == 1:
        return []
    reason = f", since '{key}' gives {quoted(own.value)}. Keep one."
    return [passed_over(f"{name} = {pasted.value}", reason, pasted.place)]


def _with_value(entry: Node, value: Node) -> tuple[Node, Node]:
    """A parameter's entry, with ``value`` if it has none, and the value that it then has."""
    if entry.kind != "mapping":
        return (value, value) if entry.is_empty else (entry, entry)
    parts = []
    for key, own in entry.pairs("a parameter"):
        if key.value.lower() != "value":
            parts += [key, own]
        elif not own.is_empty:
            return entry, own
    return replace(entry, children=[*parts, Node("text", value.place, "value"), value]), value

"""The small entries of a model file: names, numbers, values, ranges and parameters."""

from __future__ import annotations

import re
from collections.abc import Iterator

import sympy as sp

from symdyn.algebra.relation import NON_NEGATIVE, POSITIVE, REAL, Range
from symdyn.errors import ModelError, Place
from symdyn.read import limits
from symdyn.read.formulas.formula import Formula, name_of, parse
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.tokens import Token
from symdyn.read.formulas.words import known_as
from symdyn.read.nodes import Node
from symdyn.read.records import Parameter, Scenario, Value
from symdyn.read.spelling import quoted, standard

_RANGES = {"positive": POSITIVE, "nonnegative": NON_NEGATIVE, "real": REAL}
_DECIMAL = re.compile(r"\+?(-?[\d.]+(?:[eE][-+]?\d+)?)|\+?(-?[\d.]+)\*10\^[({]*([-+]?\d+)[)}]*")


def symbol(node: Node, scope: Scope | None = None) -> sp.Symbol:
    name = name_of(node.text("a name"), node.place)
    return sp.Symbol((scope and known_as(name, scope)) or name)


def names(node: Node) -> list[Node]:
    """A list of names, which may also be written ``E, I``."""
    if node.kind != "text":
        return node.items()
    return [Node("text", node.place, word) for word in split_names(node.value)]


def split_names(text: str) -> list[str]:
    return [word for word in re.split(r"[,;\s]+(?![^{]*\})", text.strip("[] ")) if word]


def named(node: Node | None, what: str) -> Iterator[tuple[sp.Symbol, Node]]:
    """The entries of a mapping from names, where ``β`` and ``beta`` count as the same key."""
    seen = set()
    for item in names(node) if node else []:
        bare = [(item, Node("text", item.place))]
        for key, value in bare if item.kind == "text" else item.pairs(what):
            if item.style == "flow" and value.is_empty and not key.value.isidentifier():
                message = f"{quoted(key.value)} has no value. Write {what}, and quote any comma."
                raise key.fault(message, "yaml")
            name = sp.Symbol(name_of(key.value.removesuffix("(t)"), key.place))
            if name in seen:
                raise key.fault(f"'{name}' stands twice. Keep one.", "duplicate-key")
            seen.add(name)
            yield name, value


def formula(node: Node, scope: Scope) -> sp.Expr:
    return parse(node.text("a formula"), scope, node.place)


def number(node: Node) -> sp.Rational:
    found = parse(node.text("a number"), None, node.place)
    if not found.is_Rational:
        raise node.fault(f"Expected a number, not {quoted(node.value)}.")
    return found


def positive(node: Node) -> sp.Rational:
    if (found := number(node)) <= 0:
        raise node.fault(f"Expected a positive number, not {quoted(node.value)}.")
    return found


def whole(node: Node, least: int = 0) -> int:
    if not (found := number(node)).is_Integer or found < least:
        raise node.fault(f"Expected a whole number of at least {least}, not {quoted(node.value)}.")
    return int(found)


def printed(tokens: list[Token]) -> str | None:
    """The digits of a bare number; ``1.20 × 10^-3`` gives ``1.20e-3``."""
    text = "".join(token.text for token in tokens)
    found = _DECIMAL.fullmatch(re.sub(r"^([-+]?)\((.*)\)$", r"\1\2", text))
    return found and (found[1] or f"{found[2]}e{found[3]}")


def value(text: str, scope: Scope, place: Place | None) -> Value:
    read = Formula(text, scope, place)
    return Value(read.expression(), printed(read.tokens))


def parameter(node: Node, scope: Scope) -> Parameter:
    keys = ("value", "range", "zero", "vary", "description")
    fields = node.fields("a parameter", keys) if node.kind == "mapping" else {"value": node}
    given = fields.get("value")
    if given is not None and given.kind == "list":
        raise given.fault("A value is one number. For an interval, write {range: [low, high]}.")
    bounds = _range(fields["range"]) if "range" in fields else POSITIVE
    if "zero" in fields:
        allowed = fields["zero"].flag()
        low_closed = allowed if bounds.low == 0 else bounds.low_closed
        high_closed = allowed if bounds.high == 0 else bounds.high_closed
        bounds = Range(bounds.low, bounds.high, low_closed, high_closed)
    return Parameter(
        value(given.text("a value"), scope, given.place) if given and not given.is_empty else None,
        bounds,
        _vary(fields["vary"], bounds) if "vary" in fields else None,
        fields["description"].text("a description") if "description" in fields else "",
        node.place,
        "range" in fields,
    )


def _range(node: Node) -> Range:
    """``[0, 1]`` is open at 0. As text, ``"[0, 1)"`` means exactly what its brackets say."""
    text = standard(node.value).strip()
    if (word := re.sub(r"[-\s]", "", text.lower())) in _RANGES:
        return _RANGES[word]
    written = re.fullmatch(r"([\[(])([^,]*),([^,]*)([\])])", text)
    ends = [Node("text", node.place, written[i]) for i in (2, 3)] if written else node.children
    if len(ends) != 2 or node.kind == "mapping":
        raise node.fault("A range is [low, high], or text such as '[0, inf)', or 'real'.")
    low, high = _end(ends[0], "-"), _end(ends[1], r"\+?")
    if low is not None and high is not None and low >= high:
        raise node.fault(f"The range from {low} to {high} is empty. Put the lower end first.")
    closed = (written[1] == "[", written[4] == "]") if written else (low != 0, high != 0)
    return Range(low, high, closed[0] and low is not None, closed[1] and high is not None)


def _end(node: Node, sign: str) -> sp.Rational | None:
    endless = re.fullmatch(rf"{sign}\s*[.\\]?(inf|infty|infinity|oo)", standard(node.value).strip())
    return None if endless or node.is_empty else number(node)


def _vary(node: Node, bounds: Range) -> tuple[sp.Rational, sp.Rational]:
    ends = [number(end) for end in node.items()]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise node.fault("'vary' is [low, high], with low below high.")
    if any(end not in Range(bounds.low, bounds.high, True, True) for end in ends):
        raise node.fault(f"'vary' must lie inside the parameter's range {bounds}.")
    return ends[0], ends[1]


def scenarios(node: Node, scope: Scope) -> dict[str, Scenario]:
    found = {}
    if len(given := node.pairs("'name: {parameter: value}'")) > limits.SCENARIOS:
        raise limits.exceeded("The count of scenarios", limits.SCENARIOS, node.place)
    for key, body in given:
        if key.value == "default":
            raise ModelError("reserved-name", "'default' is the file's own values.", key.place)
        if key.value in found:
            message = (
                f"Passed over an earlier scenario {quoted(key.value)}. Give each its own name."
            )
            scope.note("ignored", message, key.place)
        values, start = {}, None
        for name, entry in named(body, "'parameter: value'"):
            if name.name == "t":
                start = number(entry)
            else:
                known = sp.Symbol(known_as(name.name, scope) or name.name)
                values[known] = value(entry.text("a value"), scope, entry.place)
        found[key.value] = Scenario(values, start, key.place)
    return found

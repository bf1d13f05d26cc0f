"""Sets of signs, and their arithmetic."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from .budget import demand, entry

#: A subset of -1, 0 and 1. A quotient of polynomials may also have ``NO_VALUE``.
Signs = frozenset[int]
NO_VALUE = 2

PLUS, NIL, MINUS = frozenset({1}), frozenset({0}), frozenset({-1})
ANY, NOT_MINUS, NOT_PLUS, NOT_NIL = PLUS | NIL | MINUS, PLUS | NIL, MINUS | NIL, PLUS | MINUS

#: The signs of ``left - right`` that each relation allows.
ALLOWED = {"=": NIL, "!=": NOT_NIL, "<": MINUS, "<=": NOT_PLUS, ">": PLUS, ">=": NOT_MINUS}


def sign(x: Fraction | int) -> int:
    return (x > 0) - (x < 0)


def product(*factors: Iterable[int]) -> Signs:
    result = PLUS
    for other in factors:
        result = frozenset(NO_VALUE if NO_VALUE in (x, y) else x * y for x in result for y in other)
    return result


def total(*terms: Signs) -> Signs:
    result = NIL
    for other in terms:
        pairs = [(x, y) for x in result for y in other]
        result = ANY if any(x * y < 0 for x, y in pairs) else frozenset(x or y for x, y in pairs)
    return result


def raised(signs: Signs, n: int) -> Signs:
    undefined = {NO_VALUE, 0} if n < 0 else {NO_VALUE}
    return frozenset(NO_VALUE if x in undefined else x ** abs(n) for x in signs)


def read_signs(node: Any, key: str) -> Signs:
    """An entry such as ``"0+"``."""
    text = entry(node, key, str)
    demand(set(text) <= set("-0+"), f"Malformed certificate: '{key}' must be made of -, 0 and +.")
    return frozenset("-0+".index(mark) - 1 for mark in set(text))


def in_words(signs: Signs) -> str:
    words = {-1: "negative", 0: "zero", 1: "positive", NO_VALUE: "without a value"}
    return " or ".join(words[s] for s in sorted(signs))

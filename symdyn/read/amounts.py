"""Whether the right side of a pasted line is a number, perhaps with a unit or a remark after it."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from symdyn.errors import ModelError, Place
from symdyn.read.formulas.formula import parse
from symdyn.read.formulas.scanner import lexemes
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.tokens import ELEMENTARY, Token
from symdyn.read.formulas.words import readings
from symdyn.read.spelling import GREEK_NAMES, spelt

_NAMES = ("WORD", "LETTERS", "NAME")
_TIME = re.compile(r"per|(?:day|week|wk|month|year|yr|hour|hr)s?", re.IGNORECASE)
_SCALES = {"%": -2, "percent": -2, "hundred": 2, "thousand": 3, "million": 6, "billion": 9}


class Amount(NamedTuple):
    """``text`` is the number alone. ``remark`` says that words after it were left out."""

    value: sp.Expr
    text: str
    remark: bool = False


def amount(text: str, scope: Scope, place: Place) -> Amount | None:
    """The number that ``text`` gives, in any notation. None for a formula in names."""
    if (value := _number(text, scope, place)) is not None:
        return Amount(value, text)
    tokens = _tokens(text, place)
    words = (i for i, t in enumerate(tokens) if t.kind in _NAMES or t.text == "%")
    cut = next((i for i in words if tokens[i].text not in ELEMENTARY), 0)
    head, tail = [token.text for token in tokens[:cut]], tokens[cut:]
    joint = ""
    while head and (
        head[-1] in "([{-/" or (joint == "/" and head[-2:] in (["(", "1"], ["[", "1"]))
    ):
        joint = head.pop() + joint
    plain = " ".join(head).translate(str.maketrans("{}", "()"))
    if head and not joint and tail[0].text in _SCALES:
        plain, tail = f"({plain})*10^{_SCALES[tail[0].text]}", tail[1:]
    if not head or (tail and not _is_remark(joint, tail, scope)):
        return None
    value = _number(plain, scope, place)
    return None if value is None else Amount(value, plain.replace(" ", ""), bool(tail))


def possible_unit(text: str, scope: Scope, place: Place) -> str | None:
    """A name in a formula that the model has nowhere else, and that stands as a unit would."""
    tokens = [token for token in _tokens(text, place) if token.kind not in ("OPEN", "LEFT")]
    for before, (kind, word) in pairwise(tokens):
        placed = (before.kind == "NUMBER" and spelt(word) not in GREEK_NAMES) or _TIME.fullmatch(
            word
        )
        if kind in _NAMES and placed and word not in ELEMENTARY and not readings(word, scope):
            return spelt(word)
    return None


def is_description(text: str, scope: Scope) -> bool:
    """Whether a typed right side is words, as in ``beta = transmission rate``."""
    if not re.fullmatch(r"(?:[^\W\d]+(?:[-'][a-z]+)* +)+[^\W\d]+", text):
        return False
    return sum(_is_spoken(word) and not readings(word, scope) for word in text.split()) > 1


def _is_spoken(word: str) -> bool:
    return re.fullmatch("[A-Z]?[a-z]{3,}", word) is not None and word not in GREEK_NAMES


def _number(text: str, scope: Scope, place: Place) -> sp.Expr | None:
    try:
        value = parse(text, scope, place)
    except ModelError as error:
        if error.code == "limit" and not re.search("[a-df-zA-DF-Z]", text):
            raise
        return None
    return value if value.is_number else None


def _tokens(text: str, place: Place) -> list[Token]:
    try:
        return lexemes(text.replace("\\%", "%"), place)
    except ModelError:
        return []


def _is_remark(joint: str, tail: list[Token], scope: Scope) -> bool:
    """``per day`` and ``(contact rate)`` are remarks. ``/duration`` and ``per 1000`` are not."""
    words = [token for token in tail if token.kind in _NAMES]
    if not words or any(readings(word.text, scope) for word in words):
        return False
    if any(
        t.text in ("*", "+") or t.text.lower().removesuffix("s") in _SCALES for t in tail
    ) or any(t.kind == "NUMBER" and t.text != "1" for t in tail):
        return False
    kind, first = words[0]
    if _TIME.fullmatch(first):
        return True
    if "/" in joint or ("-" in joint and tail[1:2] != words[1:2]):
        return False
    return kind != "LETTERS" and _is_spoken(first) and ("-" not in joint or len(words) > 1)

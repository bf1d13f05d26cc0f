"""From typed text or LaTeX to tokens, whose words are still whole."""

from __future__ import annotations

import re

from symdyn.errors import Place
from symdyn.read import limits
from symdyn.read.formulas.tokens import (
    CLOSE,
    LEXEME,
    OPEN,
    PRIME,
    VALUE_ENDS,
    WORDS,
    Token,
    is_latex,
    unreadable,
)
from symdyn.read.spelling import quoted, standard

_NUMBERED = re.compile(
    r"(?:[.,]|\\q?quad|\\eqno|(?<=[\w)}])  ) {0,40}"
    r"\((?!0\))[A-Z]?[.\d]+[a-z]?\)(\s*(?:\$+|\\\])?\s*)$"
)
_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|", "⟨": "⟩", "<": ">"}


def lexemes(text: str, place: Place | None) -> list[Token]:
    """The tokens of ``text``, unchecked: they may hold signs such as ∂ that no formula can."""
    if len(text) > limits.FORMULA_CHARACTERS:
        raise limits.exceeded("The length of a formula", limits.FORMULA_CHARACTERS, place)
    clean = standard(text).strip()
    if is_latex(clean):
        from symdyn.read.formulas.latex import scan_latex

        return scan_latex(clean, place)
    return [Token(m.lastgroup or "", m[m.lastindex or 0]) for m in LEXEME.finditer(clean)]


def scan(text: str, place: Place | None) -> list[Token]:
    """The tokens of a formula, without its closing punctuation and number. Words stay whole."""
    found: list[Token] = []
    for token in lexemes(_NUMBERED.sub(r"\1", text) if "(" in text[-40:] else text, place):
        if token == PRIME and found and found[-1].kind in WORDS:
            token = Token(found[-1].kind, found.pop().text + "_prime")
        found.append(token)
    while found and found[-1].text in (".", ",", ";"):
        found.pop()
    for kind, word in found:
        if kind == "OTHER":
            raise unreadable(text, f"{quoted(word)} has no meaning in a formula.", place)
        if kind != "NUMBER" and len(word) > limits.NAME_CHARACTERS:
            raise limits.exceeded("The length of a name", limits.NAME_CHARACTERS, place)
    return _fenced(found, text, place)


def _fenced(found: list[Token], text: str, place: Place | None) -> list[Token]:
    """Turn ``|x|`` and ``<x>`` into calls, and check that all brackets match."""
    result: list[Token] = []
    awaited: list[str] = []
    for token in found:
        after_value = bool(result) and result[-1].kind in VALUE_ENDS
        if after_value and awaited and token.text == awaited[-1] and token.text in "|>⟩":
            awaited.pop()
            result.append(CLOSE)
        elif token.text in ("|", "⟨") or (token.text == "<" and not after_value):
            awaited.append(_CLOSING[token.text])
            result += [Token("CALL", "abs" if token.text == "|" else "mean"), OPEN]
        else:
            if token.kind in ("OPEN", "LEFT"):
                awaited.append(_CLOSING[token.text])
            elif token.kind in ("CLOSE", "RIGHT", "FENCE") and token.text != "".join(awaited[-1:]):
                raise unreadable(text, f"'{token.text}' closes no bracket of its kind.", place)
            elif token.kind in ("CLOSE", "RIGHT"):
                awaited.pop()
            result.append(token)
        if len(awaited) > limits.NESTING:
            raise limits.exceeded("The nesting of brackets", limits.NESTING, place)
    if awaited:
        raise unreadable(text, f"a closing '{awaited[-1]}' is missing.", place)
    return result

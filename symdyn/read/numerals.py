"""Numbers as journals print them and PDFs flatten them: ``0·1``, ``4 x 10^-4``, ``4×10−4``."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

_START, _END = r"(?<![\w.^])", r"(?![\d^]|\.\d)"
_DIGITS = rf"{_START}(?:\d+(?:\.\d*)?|\.\d+)"
_DOT = r"(?:[·⋅∙•]|\\cdot|\{\\cdot\})"
_TIMES = r"(?:[×·⋅∙]|\\times|\\cdot)"
_RAISED = r"(?:[\^⁻⁰¹²³⁴-⁹]|\*\*)"
_TEN = rf"10(?:{_RAISED}|[-−–]\d)"

_POINT = re.compile(rf"{_START}(\d+){_DOT}(?!{_TEN})(\d+)(?=( ?(?:{_TIMES}|x) ?{_TEN})?)")
_LETTER_X = re.compile(rf"({_DIGITS}) ?[xX] ?(?=10{_RAISED}|10[-−–]\d\d?\b)")
_FLAT = re.compile(rf"({_DIGITS}) ?(?:{_TIMES} ?10[-−–]|\* ?10[−–]) ?(\d\d?){_END}")
_GROUPED = re.compile(rf"{_START}\d{{1,3}}(?:_\d{{3}})+\b")
_FRACTION = re.compile(rf"(?:{_START}(\d+) ?)?([¼-¾⅐-⅞])")

_DOUBTS = {
    _FLAT: "is read as a power of ten. For a difference, put spaces round the minus sign",
    _POINT: "is read as a product. For a decimal, write a point as in 2.5",
    re.compile(rf"{_DIGITS} ?[×·⋅] ?10[1-9]\d?{_END}"): (
        "is read as a product. For a power of ten, write 10^n"
    ),
    re.compile(rf"(?:{_DIGITS} ?\* ?10-|(?:^|=) ?10[-−–])\d\d?{_END}", re.M): (
        "is read as a difference. For a power of ten, write 10^-n"
    ),
    re.compile(r"= ?[\d.]+ +\(0\.\d+\)$", re.M): "is read as its first number alone",
}


def respelt(text: str) -> str:
    """``text`` with its numbers in the plain spelling."""
    return _FLAT.sub(r"\1e-\2", _certain(text))


def doubts(text: str) -> Iterator[tuple[int, str]]:
    """For each number that may mean something else, its line from 0 and what to tell the user."""
    text = _certain(text)
    for pattern, reading in _DOUBTS.items():
        line = at = 0
        for found in pattern.finditer(text):
            line, at = line + text.count("\n", at, found.start()), found.start()
            yield line, f"'{found[0].lstrip('= ')[:40]}' {reading}."


def _certain(text: str) -> str:
    """A raised point is a decimal point before a power of ten, and in a text that has ``0·1``."""
    decimal = any(found[1] == "0" for found in _POINT.finditer(text))
    text = _POINT.sub(lambda m: f"{m[1]}.{m[2]}" if decimal or m[3] else m[0], text)
    text = _GROUPED.sub(lambda m: m[0].replace("_", ""), text)
    return _FRACTION.sub(_fraction, _LETTER_X.sub(r"\1×", text))


def _fraction(found: re.Match[str]) -> str:
    part = unicodedata.normalize("NFKC", found[2]).replace("⁄", "/")
    return f"({found[1]} + {part})" if found[1] else f"({part})"

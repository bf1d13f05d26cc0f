"""Numbers as journals print them and PDFs flatten them: ``0·1``, ``4 x 10^-4``, ``4×10−4``."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

_START = r"(?<![\w.^])"
_DOT = r"(?:[·⋅∙•]|\\cdot|\{\\cdot\})"
_TIMES = r"(?:[×·⋅∙xX*]|\\times|\\cdot)"
_END = r"(?![\w(^]|\.\d)"
_POINT = re.compile(rf"{_START}(\d+){_DOT}(?=\d)(?!10(?:[\^⁻⁰¹²³⁴-⁹]|\*\*|[-−–]\d))")
_ZERO_POINT = re.compile(rf"{_START}0{_DOT}\d")
_SCALED = re.compile(rf"\d+ ?{_TIMES} ?10(?!\d)")
_TENS = re.compile(
    rf"{_START}(\d+(?:\.\d+)?|\.\d+) ?({_TIMES}) ?10"
    rf"(?:(?=[\^⁻⁰¹²³⁴-⁹]|\*\*)|([-−–]) ?(\d\d?){_END})"
)
_FRACTION = re.compile(rf"(?:{_START}(\d+) ?)?([¼-¾⅐-⅞])")
_DOUBTS = (
    (re.compile(rf"{_START}[\d.]+ ?[×·⋅] ?10[1-9]\d?{_END}"), "a product", "write 10^n"),
    (
        re.compile(rf"(?:{_START}[\d.]+ ?\* ?|(?:^|=) ?)10[-−–]\d\d?{_END}", re.M),
        "a subtraction",
        "write 10^-n",
    ),
)


def respelt(text: str) -> str:
    """``text`` with those numbers in the plain spelling that can mean one thing only."""
    decimal = _ZERO_POINT.search(text) is not None

    def point(found: re.Match[str]) -> str:
        return f"{found[1]}." if decimal or _SCALED.match(text, found.end()) else found[0]

    return _FRACTION.sub(_fraction, _TENS.sub(_tens, _POINT.sub(point, text)))


def _tens(found: re.Match[str]) -> str:
    digits, times, minus, exponent = found.groups()
    if minus and (times, minus) != ("*", "-"):
        return f"{digits}e-{exponent}"
    return f"{digits}*10" if times in "xX" else found[0]


def _fraction(found: re.Match[str]) -> str:
    part = unicodedata.normalize("NFKC", found[2]).replace("⁄", "/")
    return f"({found[1]} + {part})" if found[1] else f"({part})"


def doubts(text: str) -> Iterator[tuple[int, str]]:
    """For each number that may mean something else, its line from 0 and what to tell the user."""
    text = respelt(text)
    dotted = re.compile(_POINT.pattern + r"\d+"), "a product", "write it like 2.5"
    for pattern, reading, remedy in (dotted, *_DOUBTS):
        line = at = 0
        for found in pattern.finditer(text):
            line, at = line + text.count("\n", at, found.start()), found.start()
            written = found[0].lstrip("= ")[:40]
            yield line, f"'{written}' is read as {reading}. If it is one number, {remedy}."

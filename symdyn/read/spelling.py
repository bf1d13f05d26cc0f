"""One spelling for each name and sign, however it was typed or copied."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from symdyn.read.numerals import respelt

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
#: Each Greek letter and its name. The variants (ϵ, ϕ, ϑ, the micro sign) fold into these.
GREEK = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _SMALL.split(), strict=True))
GREEK |= {letter.upper(): name.capitalize() for letter, name in GREEK.items()}
GREEK_NAMES = frozenset(GREEK.values())

#: Ends a subscript that was written in small characters: ``β₁S`` is ``β_1`` and then ``S``.
BREAK = "\u2063"

_SIGNS = {
    **dict.fromkeys("−–—‐‑‒﹣", "-"),
    **dict.fromkeys("·⋅∙•×∗", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("′’´ʹ", "'"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("≈≃≡≔", "="),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad", ""),
    "\u2062": " ",
    "≠": "!=",
    "→": "->",
    "⟶": "->",
    "∆": "Δ",
    "ς": "σ",
    "∞": " inf ",
    "〈": "⟨",
    "〉": "⟩",
    "\u2329": "⟨",
    "\u232a": "⟩",
    "˙": "\u0307",
    "√": " sqrt ",
}
_TRANSLATION = str.maketrans(_SIGNS)
_LOWERED = re.compile("[₀-₎ₐ-ₜᵢ-ᵪⱼ]+")
_RAISED = re.compile("[⁰¹²³⁴-⁾ⁿⁱ]+")
_NAME = re.compile(r"[^\W\d]\w*")


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_TRANSLATION)


def standard(text: str) -> str:
    """``text`` with ASCII signs, ``_`` and ``^`` for small characters, and upright letters."""
    text = respelt(text)
    if text.isascii():
        return text
    text = _LOWERED.sub(lambda m: f"_{_plain(m[0])}{BREAK}", text.translate(_TRANSLATION))
    return _plain(_RAISED.sub(lambda m: f"^({_plain(m[0])})", text))


def spelt(word: str) -> str:
    """``word`` with its Greek letters written out. A digit after one is its subscript."""
    if word.isascii():
        return word
    word = re.sub(r"(?<=^[Α-ω])(?=\d)", "_", word.replace(BREAK, ""))
    return "".join(GREEK.get(letter, letter) for letter in word)


def lowered(text: str) -> str:
    """Superscripts that are labels, as subscripts: ``T^*`` is T_star and ``I^a`` is I_a."""
    return re.sub(r"(?<=\w)\^(?:\*|(?=[^\W\d]))", lambda m: "_star" if m[0] == "^*" else "_", text)


def is_name(text: str) -> bool:
    return _NAME.fullmatch(text) is not None


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that ``word`` is most likely a slip for, if there is one."""
    from difflib import get_close_matches

    folded = {choice.lower().replace("_", ""): choice for choice in sorted(choices)}
    near = get_close_matches(word[:100].lower().replace("_", ""), folded, n=1, cutoff=0.7)
    return folded[near[0]] if near else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence to follow "unknown name": the near miss, or else the choices."""
    names = list(choices)
    if near := closest(word, names):
        return f"Did you mean '{near}'?"
    return f"Choose from: {listed(names)}." if names else "There are none to choose from."


def listed(items: Iterable[object], most: int = 24) -> str:
    names = list(map(str, items))
    return ", ".join(names[:most] + ["..."] * (len(names) > most))


def quoted(text: str, most: int = 70) -> str:
    """The user's text for a message: one short line, with no control characters."""
    line = "".join(c if c.isprintable() else "?" for c in " ".join(text[: 4 * most].split()))
    return f"'{line}'" if len(line) <= most else f"'{line[: most - 3]}...'"

"""The tokens of the grammar: names are split, and calls told from products."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from symdyn.errors import ModelError, Place
from symdyn.read.formulas import words
from symdyn.read.formulas.scope import Scope
from symdyn.read.spelling import BREAK, quoted, spelt
from symdyn.read.vocabulary import QUANTITIES, STATEMENTS


class Token(NamedTuple):
    """``kind`` is a terminal of the grammar, or ``WORD`` or LaTeX's ``LETTERS`` until split."""

    kind: str
    text: str


OPEN, CLOSE, COMMA = Token("OPEN", "("), Token("CLOSE", ")"), Token("COMMA", ",")
PRIME = Token("OTHER", "'")
ELEMENTARY = frozenset({"exp", "ln", "log", "sqrt", "abs", "min", "max", "sin", "cos", "tanh"})
OPERATORS = frozenset({"sum", "mean", "integral"})
_UNSUPPORTED = re.compile(
    r"(arc|a)?(sin|cos|tan|cot)h?|log_?\d+|floor|ceil|sign|sgn|erf|pow|[Hh]eaviside|[Pp]iecewise"
)
LEXEME = re.compile(
    rf"""\s*(?:(?P<NUMBER>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<WORD>[^\W\d][\w{BREAK}]*)
    |(?P<STAR>\^\s*(?:\*|\(\*\)))|(?P<POWER>\^|\*\*)|(?P<TIMES>[*/])|(?P<SIGN>[-+])
    |(?P<RELATION>[<>=!]=|[<>=])|(?P<OPEN>\()|(?P<CLOSE>\))|(?P<LEFT>\[)|(?P<RIGHT>\])
    |(?P<COMMA>,)|(?P<FENCE>[|⟨⟩])|(?P<OTHER>\S))""",
    re.VERBOSE,
)
VALUE_ENDS = frozenset({"NUMBER", "NAME", "WORD", "LETTERS", "CLOSE", "RIGHT", "STAR"})
WORDS = ("WORD", "LETTERS", "NAME")
_STARTS = frozenset({"NAME", "WORD", "OPEN", "LEFT"})
_LATEX = re.compile(r"[\\{$]")


def is_latex(text: str) -> bool:
    return _LATEX.search(text) is not None


def unreadable(text: str, fault: str, place: Place | None) -> ModelError:
    return ModelError("syntax", f"Cannot read {quoted(text)}: {fault}", place)


def resolve(found: list[Token], scope: Scope, place: Place | None) -> list[Token]:
    """Split words into names, and mark as ``CALL`` each name that takes the bracket after it."""
    loose = _is_loose(found, scope)
    result: list[Token] = []
    at = 0
    while at < len(found):
        token, at = found[at], at + 1
        if token.kind not in WORDS:
            _check_exponent(token, found[at : at + 1], scope, place)
            result.append(token)
        elif _is_built_in(token.text, found[at : at + 1], scope, place):
            result.append(Token("CALL", token.text))
        else:
            *names, last = _names(token, scope, loose, place)
            last, used = _with_superscript(last, found[at : at + 2], scope)
            at += used
            opens = found[at : at + 1] == [OPEN]
            called = opens and _is_called(last, _inside(found, at), scope, place)
            result += [Token("NAME", name) for name in names]
            result.append(Token("CALL" if called else "NAME", last))
    return result


def _check_exponent(token: Token, after: list[Token], scope: Scope, place: Place | None) -> None:
    """In ``3E+2I``, the E may be the compartment."""
    found = token.kind == "NUMBER" and re.search("([eE])[-+]", token.text)
    if found and found[1] in scope.compartments and after and after[0].kind in WORDS:
        message = f"'{token.text}' is read as one number. For the compartment, write *{found[1]}."
        scope.note("number", message, place)


def _with_superscript(name: str, after: list[Token], scope: Scope) -> tuple[str, int]:
    """A compartment written T^* or I^a, and how many tokens its superscript takes."""
    if after and after[0].kind == "STAR" and f"{name}_star" in scope.compartments:
        return f"{name}_star", 1
    if len(after) == 2 and after[0].kind == "POWER" and name not in scope.names:
        labelled = f"{name}_{spelt(after[1].text)}"
        return (labelled, 2) if labelled in scope.compartments else (name, 0)
    return name, 0


def _is_loose(found: list[Token], scope: Scope) -> bool:
    """Whether the formula leaves out signs of multiplication."""
    if scope.starless:
        return True
    if Token("TIMES", "*") not in found and (
        scope.claims or not all(token.text.isascii() for token in found)
    ):
        return True
    return any(
        a.kind in VALUE_ENDS and b.kind in _STARTS and (b != OPEN or a.kind != "WORD")
        for a, b in pairwise(found)
    )


def _names(token: Token, scope: Scope, loose: bool, place: Place | None) -> words.Reading:
    kind, word = token
    if spelt(word) in ("dfe", "endemic", "inf", "R0", "R_0"):
        return (spelt(word),)
    if "n" in scope.clocks and word.endswith("_n") and word not in scope.names:
        now = _names(Token(kind, word[:-2]), scope, loose, place)
        if now[-1] in scope.compartments:
            return now
    if kind == "NAME":
        return words.whole_name(word, scope)
    if kind == "LETTERS":
        return words.split_latex(word, scope, place)
    return words.split_typed(word, scope, loose, place)


def _is_built_in(name: str, after: list[Token], scope: Scope, place: Place | None) -> bool:
    if after != [OPEN]:
        bare = name in ELEMENTARY and name not in scope.names
        if bare and after and after[0].kind in (*_STARTS, "NUMBER"):
            message = f"Put the argument of {name} in round brackets: {name}(...)."
            raise ModelError("syntax", message, place)
        return False
    if name in ELEMENTARY or name in scope.functions:
        return True
    if name in scope.names:
        return False
    if _UNSUPPORTED.fullmatch(name) or name.lower() in ELEMENTARY:
        message = f"There is no function '{name}'. Choose from: {', '.join(sorted(ELEMENTARY))}."
        raise ModelError("unknown-function", message, place)
    return name in OPERATORS or name in QUANTITIES or name in STATEMENTS


def _inside(found: list[Token], start: int) -> list[Token]:
    """The tokens in the bracket that opens at ``start``, without those of inner brackets."""
    depth, inner = 0, []
    for i in range(start, len(found)):
        token = found[i]
        depth += (token.kind in ("OPEN", "LEFT")) - (token.kind in ("CLOSE", "RIGHT"))
        if depth == 0:
            break
        if depth == 1 and i > start:
            inner.append(token)
    return inner


def _is_called(name: str, inner: list[Token], scope: Scope, place: Place | None) -> bool:
    """``f(S, I)``, ``I(t - tau)`` and ``p(k)`` are calls; ``mu(S + I)`` is a product."""
    if name in scope.functions or COMMA in inner or not inner:
        return True
    if inner[0].text in scope.clocks and (len(inner) == 1 or inner[1].kind == "SIGN"):
        return True
    if len(inner) > 1 or inner[0].kind in ("CLOSE", "RIGHT"):
        return False
    if inner[0].kind == "NUMBER":
        return inner[0].text == "0"
    return len(_names(inner[0], scope, True, place)) == 1


def pieces(found: list[Token], is_cut: Callable[[Token], bool]) -> list[list[Token]]:
    """``found`` cut at the chosen tokens, where these stand outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in found:
        depth += (token.kind in ("OPEN", "LEFT")) - (token.kind in ("CLOSE", "RIGHT"))
        if depth <= 0 and is_cut(token):
            parts.append([])
        else:
            parts[-1].append(token)
    return parts

"""Formulas in the model file's plain syntax. Nothing is ever run as code."""

from __future__ import annotations

import re
from fractions import Fraction
from math import isqrt

from . import terms
from .budget import Rejected, demand, limit, spend, typed
from .terms import Term

_NUMBER = r"[0-9]{1,2000}(?:\.[0-9]{0,2000})?(?:[eE][-+]?[0-9]{1,3})?"
_TOKEN = re.compile(rf"{_NUMBER}|[^\W\d]\w*|\*\*|\S")
_UNARY = ("sqrt", "exp", "log", "ln", "abs", "sin", "cos", "tanh", "mean")
_DEEPEST = 100


def parse(text: str) -> Term:
    """Numbers, names, ``+ - * /``, ``**`` or ``^``, brackets and calls. Decimals are exact."""
    with limit():
        spend(2 * len(typed(text, str, "a formula")))
        parser = _Parser(text)
        term = parser.sum()
        parser.expect("")
        return term


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.depth = text, 0
        self.tokens = ["", *reversed(_TOKEN.findall(text))]

    def take(self, *choices: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in choices else None

    def expect(self, token: str) -> None:
        if self.take(token) is None:
            raise self.error()

    def error(self) -> Rejected:
        place = repr(self.tokens[-1][:20]) if self.tokens[-1] else "its end"
        return Rejected(f"Cannot read the formula {self.text[:60]!r} at {place}.")

    def sum(self) -> Term:
        parts = [self.product()]
        while sign := self.take("+", "-"):
            part = self.product()
            parts.append(part if sign == "+" else terms.mul(terms.MINUS_ONE, part))
        return terms.add(*parts) if len(parts) > 1 else parts[0]

    def product(self) -> Term:
        parts = [self.factor()]
        while sign := self.take("*", "/"):
            parts.append(terms.whole(self.factor(), 1 if sign == "*" else -1))
        return terms.mul(*parts) if len(parts) > 1 else parts[0]

    def factor(self) -> Term:
        self.depth += 1
        demand(self.depth <= _DEEPEST, "A formula is nested too deeply.")
        if self.take("-"):
            term = terms.mul(terms.MINUS_ONE, self.factor())
        else:
            term = self.atom()
            term = terms.power(term, self.factor()) if self.take("**", "^") else term
        self.depth -= 1
        return term

    def atom(self) -> Term:
        if self.take("("):
            term = self.sum()
            self.expect(")")
            return term
        if re.fullmatch(_NUMBER, self.tokens[-1]):
            return terms.number(Fraction(self.tokens.pop()))
        if not self.tokens[-1].isidentifier():
            raise self.error()
        word = self.tokens.pop()
        if not self.take("("):
            return terms.name(word)
        args = [self.sum()]
        while self.take(","):
            args.append(self.sum())
        self.expect(")")
        return _call(word, args)


def _call(word: str, args: list[Term]) -> Term:
    fits = len(args) == 1 or word not in _UNARY
    fits &= len(args) > 1 or word not in ("min", "max")
    fits &= isqrt(len(args)) ** 2 == len(args) or word != "SpectralRadius"
    fits &= len(args) == 4 or word != "integral"
    demand(fits, f"{word}() cannot have {len(args)} arguments.")
    if word == "sqrt":
        return terms.power(args[0], terms.number(Fraction(1, 2)))
    return terms.call("log" if word == "ln" else word, *args)

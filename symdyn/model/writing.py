"""A model's formulas as text for people and for model files, with terms in their own order."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.operators import LAG, Delayed, Distributed, Quantity, Unspecified
from symdyn.algebra.text import is_negated, plain
from symdyn.read.records import Claim, Spec, Statement, Term


def number(value: sp.Rational) -> str:
    """A decimal where one is exact, and otherwise a fraction."""
    if value.q == 1 or not 1e-300 < abs(value) < 1e300:
        return str(value)
    text = repr(float(value))
    return text if Fraction(Decimal(text)) == Fraction(value.p, value.q) else str(value)


class Pen:
    """Writes formulas so that the reader gives them back, whatever names the model has."""

    def __init__(self, spec: Spec, clock: str = "t") -> None:
        self.spec, self.clock = spec, clock
        taken = {x.name for x in (*spec.compartments, *spec.parameters, *spec.let)}
        self.lag = sp.Symbol("s")
        while self.lag.name in taken:
            self.lag = sp.Symbol(f"{self.lag}_")

    def __call__(self, expr: sp.Expr) -> str:
        if isinstance(expr, sp.Rational):
            return number(expr)
        calls = expr.atoms(Distributed, Unspecified, Quantity)
        texts = {call: sp.Symbol(self._call(call)) for call in calls}
        return plain(
            substitute(expr, {**texts, LAG: self.lag}) if texts or expr.has(LAG) else expr,
            self.clock,
        ).replace("**", "^")

    def _call(self, call: sp.Expr) -> str:
        if not isinstance(call, Distributed):
            return f"{str(call).partition('(')[0]}({', '.join(map(self, call.arguments))})"
        state, kernel, *window = call.args
        past = {x: Delayed(x, LAG) for x in state.free_symbols if x in self.spec.compartments}
        parts = (kernel * substitute(state, past), self.lag, *window)
        return f"{'sum' if self.clock == 'n' else 'integral'}({', '.join(map(self, parts))})"

    def summed(self, terms: Iterable[Term]) -> str:
        text = ""
        for sign, size in terms:
            if is_negated(size):
                sign, size = -sign, -size
            text += f" {'+' if sign > 0 else '-'} " + (
                f"({self(size)})" if size.is_Add else self(size)
            )
        return ("-" * text.startswith(" -") + text[3:]) or "0"

    def increments(self) -> dict[sp.Symbol, str]:
        """The right sides of a declared map."""
        pen, discrete = Pen(self.spec, "n"), self.spec.discrete
        if discrete and not discrete.continuous:
            return {x: pen.summed(line) for x, line in self.spec.terms.items()}
        return {x: pen(step) for x, step in ((discrete and discrete.increments) or {}).items()}

    def said(self, claim: Claim) -> str:
        """What a claim says, with a printed number in its own digits."""
        says = claim.says
        if isinstance(says, Statement):
            return f"{says.name}({', '.join(map(self, says.arguments))})"
        first, *rest = map(self._side, claim.sides, claim.digits)
        return first + "".join(f" {link.op} {text}" for link, text in zip(says, rest, strict=True))

    def _side(self, side: sp.Expr, digits: tuple[str | None, ...]) -> str:
        if not isinstance(side, sp.MatrixBase):
            return digits[0] or self(side)
        texts = [text or self(entry) for entry, text in zip(side, digits, strict=True)]
        rows = (texts[i : i + side.cols] for i in range(0, len(texts), side.cols))
        return "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"

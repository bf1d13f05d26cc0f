"""Printed numbers: their digits, and the rounding of their inputs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.definitions import symbols_behind
from symdyn.algebra.domain import Domain
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text
from symdyn.claims.case import Case

_DECIMAL = re.compile(r"(-?)(\d*)\.?(\d*)(?:[eE]([-+]?\d{1,4}))?")


@dataclass(frozen=True)
class Decimal:
    """A printed number, with one ``unit`` in its last place and its significant ``digits``."""

    value: sp.Rational
    unit: sp.Rational
    digits: int

    @property
    def is_one_digit(self) -> bool:
        return self.unit == 1 and self.digits <= 1

    def slack(self, tolerance: sp.Rational | None) -> sp.Rational:
        return self.unit / 2 if tolerance is None else abs(self.value) * tolerance

    def bounds(self, x: sp.Expr, tolerance: sp.Rational | None) -> tuple[Relation, Relation]:
        """That ``x`` rounds to it, or is within the relative tolerance of it."""
        half = self.slack(tolerance)
        return Relation(x, ">=", self.value - half), Relation(x, "<=", self.value + half)


def decimal(text: str | None) -> Decimal | None:
    """The number with these digits; None where a fraction or a formula was printed."""
    if not (found := _DECIMAL.fullmatch(text or "")) or not (digits := found[2] + found[3]):
        return None
    unit = sp.Integer(10) ** (int(found[4] or 0) - len(found[3]))
    return Decimal(int(found[1] + digits) * unit, unit, len(digits.lstrip("0")))


def rounding_remark(
    case: Case, derived: sp.Expr, printed: Decimal, domain: Domain
) -> Iterator[Text]:
    """Whether cutting off digits, or rounding of the printed inputs, explains the gap."""
    if (value := exact.float_of(derived, domain.definitions)) is None:
        return
    if 0 < (value - printed.value) * (1 if printed.value > 0 else -1) < printed.unit:
        yield Text("The printed digits are the right ones cut off, not rounded.")
    used = symbols_behind([derived], domain.definitions)
    entries = case.setting.model.spec.parameters.items()
    inputs = {p: d for p, e in entries if p in used and e.value and (d := decimal(e.value.printed))}
    # Inputs with many digits look like rounded estimates; one with a single digit is a choice.
    for least, caveat in ((3, ""), (2, ", but only if those with two digits are rounded too")):
        steps = {p: d.unit / 2 for p, d in inputs.items() if d.digits >= least and d.unit < 1}
        ends = sorted(_reach(derived, steps, domain))
        if ends and ends[0] - printed.unit / 2 <= printed.value <= ends[-1] + printed.unit / 2:
            yield Text(
                f"The difference is within the rounding of the inputs{caveat}: the printed digits "
                "of {} allow any value from {} to {}.",
                list(steps),
                *(sp.Float(end, 4) for end in (ends[0], ends[-1])),
            )
            return


def _reach(expr: sp.Expr, steps: Mapping[sp.Symbol, sp.Rational], domain: Domain) -> list[float]:
    """The values at the two corners of the box of inputs that push it furthest."""

    def at(moves: Mapping[sp.Symbol, sp.Expr]) -> float | None:
        return exact.float_of(
            expr, {p: domain.fixed[p] + move for p, move in moves.items()}, domain.definitions
        )

    base = at({}) or 0.0
    upward = {p: step if (at({p: step}) or base) >= base else -step for p, step in steps.items()}
    ends = [at(upward), at({p: -move for p, move in upward.items()})]
    return [end for end in ends if end is not None] if steps else []

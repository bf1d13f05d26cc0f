"""The verdict on one claim."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symdyn.algebra.decision import Decision, Verdict, holds
from symdyn.algebra.definitions import Definition
from symdyn.algebra.text import Text
from symdyn.display import displayed
from symdyn.read.records import Claim

DFE, ENDEMIC = sp.symbols("dfe endemic")
#: The verdict on a case that no point meets. It is never the verdict on a claim.
#: How a step begins that narrows the parameters, and so is shown even with a claim that holds.
ADMITTED = "Parameters are admitted only where"
VACUOUS = holds("")


class Unreadable(Exception):
    """A claim asks for something that this model does not have."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.reason = Text(message)


@dataclass(frozen=True)
class Comparison:
    """The two sides of an equation. ``difference`` is the smallest part of ``printed`` that is
    wrong, with what should stand in its place."""

    printed: Any
    derived: Any
    difference: tuple[sp.Expr, sp.Expr] | None = None


Outcome = tuple[Decision, Comparison | None]


@dataclass(frozen=True)
class Finding:
    """What was found about ``claim``, for the model's ``system``.

    ``correct`` is the right expression for a wrong formula or number, or a Lyapunov function that
    works in place of one that does not. Formulas may use the names in ``definitions``. It is
    ``checked`` if the checker accepted a complete certificate for the verdict.
    """

    claim: Claim
    system: str
    decision: Decision
    comparison: Comparison | None = None
    correct: Any = None
    definitions: tuple[Definition, ...] = ()
    checked: bool = False

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def verdict(self) -> Verdict:
        return self.decision.verdict

    @property
    def method(self) -> str:
        return self.decision.method

    @property
    def witness(self) -> Mapping[sp.Symbol, sp.Expr] | None:
        return self.decision.witness

    def __repr__(self) -> str:
        return f"<Finding {self.id}: {self.verdict} ({self.method})>"

    def _repr_mimebundle_(self, **_: Any) -> Any:
        return displayed(self)

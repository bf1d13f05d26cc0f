"""The answer to a question that may have none."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import sympy as sp

from symdyn.algebra.proof import Ground
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text

NOTHING_FOUND = "no proof and no witness found"


class Verdict(StrEnum):
    HOLDS = "holds"
    REFUTED = "refuted"
    SAME_THRESHOLD = "same-threshold"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Decision:
    """A verdict with its grounds.

    ``method`` is a short name and ``steps`` the argument. A refutation has a ``witness`` of exact
    numbers; an undecided question has what ``remains`` to be shown. ``grounds`` has the proofs of
    the relations that it rests on, or the point that refutes one. ``argument`` is what a theorem
    was applied to, such as a Lyapunov function.
    """

    verdict: Verdict
    method: str
    steps: tuple[Text, ...] = ()
    witness: Mapping[sp.Symbol, sp.Expr] | None = None
    remains: tuple[Relation | Text, ...] = ()
    grounds: tuple[Ground, ...] = field(default=(), compare=False, repr=False)
    argument: Any = field(default=None, compare=False, repr=False)

    @property
    def holds(self) -> bool:
        return self.verdict is Verdict.HOLDS

    @property
    def refuted(self) -> bool:
        return self.verdict is Verdict.REFUTED

    @property
    def decided(self) -> bool:
        return self.verdict is not Verdict.UNDECIDED

    def __bool__(self) -> bool:
        raise TypeError("A decision may be undecided: ask for .holds or .refuted.")

    def after(self, *steps: Text) -> Decision:
        """The same decision with steps put in front."""
        return replace(self, steps=(*steps, *self.steps))

    def on(self, *grounds: Ground) -> Decision:
        """The same decision with further grounds."""
        return replace(self, grounds=(*self.grounds, *grounds))

    def then(self, *steps: Text) -> Decision:
        return replace(self, steps=(*self.steps, *steps))


def holds(method: str, *steps: Text) -> Decision:
    return Decision(Verdict.HOLDS, method, steps)


def refuted(method: str, witness: Mapping[sp.Symbol, sp.Expr], *steps: Text) -> Decision:
    return Decision(Verdict.REFUTED, method, steps, witness)


def undecided(*remains: Relation | Text | str) -> Decision:
    kept = tuple(Text(item) if isinstance(item, str) else item for item in remains)
    return Decision(Verdict.UNDECIDED, NOTHING_FOUND, remains=kept)


OUT_OF_BUDGET = Decision(
    Verdict.UNDECIDED,
    "work budget spent",
    remains=(Text("This step needs more work than its budget allows; --effort raises it."),),
)


def all_of(decisions: Iterable[Decision], method: str | None = None) -> Decision:
    """The conjunction, which is as weak as its weakest part. It stops at the first refutation."""
    seen = []
    for decision in decisions:
        if decision.refuted:
            return decision
        seen.append(decision)
    if unsettled := [d for d in seen if not d.decided]:
        remains = dict.fromkeys(item for d in unsettled for item in d.remains)
        return replace(unsettled[0], remains=tuple(remains))
    if weaker := [d for d in seen if not d.holds]:
        return weaker[0]
    methods = "; ".join(dict.fromkeys(d.method for d in seen if d.method)) or "nothing to show"
    steps = dict.fromkeys(s for d in seen for s in d.steps)
    found = holds(method or methods, *steps).on(*(g for d in seen for g in d.grounds))
    return replace(found, argument=next((d.argument for d in seen if d.argument), None))

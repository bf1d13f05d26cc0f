"""A proof as data: a named rule, and a premise for each of its hypotheses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from symdyn.algebra.decision import Decision
from symdyn.analysis.lyapunov.function import Lyapunov
from symdyn.proofs.goal import Goal


@dataclass(frozen=True, kw_only=True)
class Proof(Decision):
    """The decision on ``goal``, by ``rule``, which is None if no rule applied.

    A premise is the proof of another goal, or a plain decision of the algebra. If the goal is
    undecided, they are those of the last rule that was tried in earnest. ``data`` has what the
    search constructed, such as a Lyapunov function.
    """

    goal: Goal = field(compare=False, repr=False)
    rule: str | None = None
    premises: Mapping[str, Decision] = field(default_factory=dict, compare=False, repr=False)
    data: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    @property
    def lyapunov(self) -> Lyapunov | None:
        """The function that proves global stability."""
        return self.data.get("lyapunov") if self.holds else None

    def walk(self) -> Iterator[Proof]:
        """This proof and all below it, each before its premises."""
        yield self
        for premise in self.premises.values():
            if isinstance(premise, Proof):
                yield from premise.walk()

"""How a theorem is offered to the prover."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, overload

from symdyn.algebra.decision import Decision, Verdict, all_of, undecided
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.proof import Proof
from symdyn.systems.system import System


class _Unmet(Exception):
    """A hypothesis was not proved, so the method ends."""


class Premises:
    """The hypotheses of one application of a theorem, each under its name."""

    def __init__(self, prove: Callable[[Goal], Proof]) -> None:
        #: Decides a goal without making it a premise, for a method to choose its way by.
        self.prove = prove
        self.named: dict[str, Decision] = {}
        self.data: dict[str, Any] = {}

    @overload
    def add(self, name: str, premise: Goal) -> Proof: ...
    @overload
    def add(self, name: str, premise: Decision) -> Decision: ...
    def add(self, name: str, premise: Goal | Decision) -> Decision:
        """Decide a hypothesis and go on, so that all that remains can be listed."""
        self.named[name] = self.prove(premise) if isinstance(premise, Goal) else premise
        return self.named[name]

    @overload
    def require(self, name: str, premise: Goal) -> Proof: ...
    @overload
    def require(self, name: str, premise: Decision) -> Decision: ...
    def require(self, name: str, premise: Goal | Decision) -> Decision:
        """Decide a hypothesis, and end the method unless it holds."""
        if not (found := self.add(name, premise)).holds:
            raise _Unmet
        return found

    def remainder(self) -> Decision | None:
        """What keeps the theorem from applying. A false hypothesis refutes no conclusion."""
        unmet = [
            undecided(f"The hypothesis '{name}' fails for some parameters.") if d.decided else d
            for name, d in self.named.items()
            if not d.holds
        ]
        return all_of(unmet) if unmet else None


Argument = Callable[[Goal, Premises], Decision | None]


@dataclass(frozen=True)
class Method:
    """An argument for or against some properties of some kinds of system.

    It returns None where it has nothing to say, and an undecided decision to say what remains.
    """

    rule: str
    properties: tuple[Property, ...]
    systems: tuple[type[System], ...]
    argument: Argument

    def applies_to(self, goal: Goal) -> bool:
        return goal.about in self.properties and isinstance(goal.system, self.systems)

    def __call__(self, goal: Goal, prove: Callable[[Goal], Proof]) -> Proof | None:
        """Whatever the argument returns, the goal holds only if every premise does."""
        premises = Premises(prove)
        try:
            found = self.argument(goal, premises)
        except _Unmet:
            found = premises.remainder()
        if found is None:
            return None
        if found.verdict is Verdict.HOLDS and (unmet := premises.remainder()) is not None:
            found = unmet
        return Proof(
            found.verdict,
            found.method,
            found.steps,
            found.witness,
            found.remains,
            found.grounds,
            goal=goal,
            rule=self.rule,
            premises=premises.named,
            data=premises.data,
        )


def method(
    rule: str, *properties: Property, systems: tuple[type[System], ...] = (System,)
) -> Callable[[Argument], Method]:
    """Make a function a ``Method``. Its docstring states the theorem."""
    return lambda argument: Method(rule, properties, systems, argument)

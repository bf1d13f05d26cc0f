"""The one prover, which ``verify``, ``analyze`` and the reports all ask."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from symdyn.algebra.budget import STEP_WORK, on_own_budget
from symdyn.algebra.decision import OUT_OF_BUDGET, Decision, undecided
from symdyn.errors import ModelError
from symdyn.proofs.goal import Goal
from symdyn.proofs.method import Method
from symdyn.proofs.methods import METHODS
from symdyn.proofs.proof import Proof

_WORK = 2 * STEP_WORK


def prove(goal: Goal) -> Proof:
    """The first proof or refutation that a method finds, or else what remains."""
    return goal.setting.once(Prover, lambda: Prover(METHODS)).prove(goal)


class Prover:
    """Tries the methods in their order, and keeps the proofs for one model.

    Each method has a budget of its own for each goal, so no answer depends on what was asked
    before. A goal that is already open is refused, so no argument is circular.
    """

    def __init__(self, methods: Sequence[Method]) -> None:
        self._methods = methods
        self._proofs: dict[Hashable, Proof] = {}
        self._open: set[Hashable] = set()
        self._refusals = 0

    def prove(self, goal: Goal) -> Proof:
        key = goal.key
        if key in self._proofs:
            return self._proofs[key]
        if key in self._open:
            self._refusals += 1
            return _without_rule(goal, undecided(f"It remains to show that {goal.about}."))
        refusals = self._refusals
        try:
            self._open.add(key)
            found = self._search(goal)
        finally:
            self._open.discard(key)
        if refusals == self._refusals:  # otherwise the answer depends on which goals were open
            self._proofs[key] = found
        return found

    def _search(self, goal: Goal) -> Proof:
        last = _without_rule(
            goal, undecided(f"No method here shows, for {goal.system.name}, that {goal.about}.")
        )
        for method in (m for m in self._methods if m.applies_to(goal)):
            found = self._by(method, goal)
            if found is not None and found.decided:
                return found
            last = last if found is None else found
        return last

    def _by(self, method: Method, goal: Goal) -> Proof | None:
        try:
            found = on_own_budget(lambda: [method(goal, self.prove)], _WORK)
        except ModelError as error:
            return _without_rule(goal, undecided(error.message))
        return _without_rule(goal, OUT_OF_BUDGET) if found is None else found[0]


def _without_rule(goal: Goal, found: Decision) -> Proof:
    return Proof(found.verdict, found.method, remains=found.remains, goal=goal)

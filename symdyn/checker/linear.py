"""The linearised equations at an equilibrium, with a matrix for each lag."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from . import matrices
from .budget import demand
from .facts import Facts
from .matrices import Matrix
from .statement import Model
from .terms import ONE, ZERO, Definitions, Term, add


@dataclass(frozen=True)
class Linear:
    """The rates of the ``members`` are the sum of each matrix times them at its lag."""

    members: list[Term]
    by_lag: dict[Term, Matrix]

    @staticmethod
    def of(rates: Definitions, model: Model, state: Definitions, facts: Facts) -> Linear:
        names = {ZERO: {x: x for x in rates}, **model.lags.past}
        at = {**state, **{y: state[x] for own in names.values() for x, y in own.items()}}
        by_lag = {
            lag: matrices.linearised(list(rates.values()), [own[x] for x in rates], at, facts)
            for lag, own in names.items()
        }
        return Linear(list(rates), by_lag)

    @property
    def steady(self) -> Matrix:
        """The sum of the matrices."""
        rows = zip(*self.by_lag.values(), strict=True)
        return [[add(*entries) for entries in zip(*row, strict=True)] for row in rows]

    def part(self, members: Iterable[Term]) -> Linear:
        """Without the lags that it does not use."""
        indices = [self.members.index(x) for x in members]
        parts = {lag: matrices.part(a, indices) for lag, a in self.by_lag.items()}
        used = {d: a for d, a in parts.items() if d is ZERO or any({*row} - {ZERO} for row in a)}
        return Linear([self.members[i] for i in indices], used)

    def blocks(self) -> list[Linear]:
        """The irreducible diagonal blocks, among which the characteristic roots are shared."""
        rows = zip(*self.by_lag.values(), strict=True)
        pattern = [[ONE if {*e} - {ZERO} else ZERO for e in zip(*r, strict=True)] for r in rows]
        return [self.part(self.members[i] for i in block) for block in matrices.blocks(pattern)]

    def within(self, total: Term, facts: Facts) -> Linear:
        """Where an affine total keeps its value, and so gives one member in terms of the others."""
        (weights,) = matrices.gradients([total], self.members)
        demand(ONE in weights, "There is no rule for this conserved total.")
        k = weights.index(ONE)
        by_lag = {
            lag: matrices.cleared(
                matrices.minus(a, [[matrices.times(r[k], w) for w in weights] for r in a]), facts
            )
            for lag, a in self.by_lag.items()
        }
        return Linear(self.members, by_lag).part(
            x for x in self.members if x is not self.members[k]
        )

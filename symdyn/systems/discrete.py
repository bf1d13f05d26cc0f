"""A map in discrete time, declared as such or derived from the flows by a scheme."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symdyn.algebra.matrices import X, determinant_of
from symdyn.algebra.operators import Delayed, Distributed
from symdyn.analysis.setting.systems import increments
from symdyn.analysis.structures.discrete import jacobian_of, transform
from symdyn.analysis.structures.lags import AHEAD, Lagged, linearised
from symdyn.analysis.structures.scheme import require_same_equilibria
from symdyn.systems.system import State, System


class Map(System):
    kind = "discrete"
    name = "the discrete-time system"
    has_lags = True

    def jacobian(self, state: State) -> sp.MatrixBase | None:
        return jacobian_of(self.setting, self._linearised(self.setting.ode.compartments, state))

    def characteristic(self, variables: Sequence[sp.Symbol], state: State) -> sp.Expr:
        block = self._linearised(variables, state)
        leading = determinant_of(list(sp.eye(len(variables)) - block.at(AHEAD)))
        return block.characteristic(X - 1, transform) / leading

    def require_equilibria(self) -> None:
        require_same_equilibria(self.setting)

    @property
    def whole_numbers(self) -> list[sp.Expr]:
        steps = increments(self.setting.model).values()
        lags = [node.args[1] for step in steps for node in step.atoms(Delayed)]
        return lags + [end for step in steps for n in step.atoms(Distributed) for end in n.args[2:]]

    def _linearised(self, variables: Sequence[sp.Symbol], state: State) -> Lagged:
        steps = increments(self.setting.model)
        return linearised(self.setting, {x: steps[x] for x in variables}, state, True)

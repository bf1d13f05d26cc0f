"""Differential equations with discrete or distributed delays."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symdyn.algebra.matrices import X
from symdyn.analysis.structures.delay import transform
from symdyn.analysis.structures.lags import linearised
from symdyn.systems.system import State, System


class Delay(System):
    kind = "delay"
    name = "the delay equations"
    has_lags = True

    def jacobian(self, state: State) -> None:
        return None

    def characteristic(self, variables: Sequence[sp.Symbol], state: State) -> sp.Expr:
        equations = {x: self.setting.model.equations[x] for x in variables}
        return linearised(self.setting, equations, state, False).characteristic(X, transform)

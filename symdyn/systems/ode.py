"""Ordinary differential equations, for compartments or for the degree classes of a network."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symdyn.algebra.matrices import determinant_of, shifted
from symdyn.analysis.local.dynamics import jacobian
from symdyn.analysis.setting.setting import Setting
from symdyn.systems.system import State, System


class Ordinary(System):
    """The flows without lags and without diffusion."""

    kind = "ode"
    name = "the ordinary differential equations"

    def jacobian(self, state: State) -> sp.MatrixBase:
        if not self.setting.steady.is_limit:
            self.setting.require_dynamics()
        return jacobian(self.setting, self.setting.ode.equations, state)

    def characteristic(self, variables: Sequence[sp.Symbol], state: State) -> sp.Expr:
        equations = {x: self.setting.ode.equations[x] for x in variables}
        return determinant_of(shifted(jacobian(self.setting, equations, state)))


class ODE(Ordinary):
    """With one equation for each compartment."""


class DegreeClasses(Ordinary):
    """With each equation repeated for every degree, so that the state has no fixed size."""

    name = "the degree classes"


def ordinary(setting: Setting) -> Ordinary:
    """The system that has the equilibria of all the others."""
    return (DegreeClasses if setting.model.spec.classes else ODE)(setting)

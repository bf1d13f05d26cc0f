"""Reaction and diffusion on any bounded smooth domain, with no flux through its boundary."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symdyn.algebra.matrices import determinant_of, shifted
from symdyn.analysis.structures.diffusion import mode_matrix
from symdyn.systems.ode import ordinary
from symdyn.systems.system import State, System


class Diffusion(System):
    kind = "diffusion"
    name = "the reaction-diffusion system"
    spectral_variables = ("X", "mode")

    def jacobian(self, state: State) -> sp.MatrixBase:
        """That of the reaction terms."""
        return ordinary(self.setting).jacobian(state)

    def characteristic(self, variables: Sequence[sp.Symbol], state: State) -> sp.Expr:
        return determinant_of(shifted(mode_matrix(self.setting, variables, state)))

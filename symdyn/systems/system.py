"""What the prover and the claims may ask of a system, whatever its kind."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import sympy as sp

from symdyn.analysis.setting.setting import Setting

State = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class System(ABC):
    """One reading of a model. All readings share its equilibria and its R0."""

    setting: Setting

    #: The value of a claim's ``system``, and the system's name in a sentence.
    kind: ClassVar[str]
    name: ClassVar[str]
    #: Whether its rates look at other times.
    has_lags: ClassVar[bool] = False
    #: What its characteristic function depends on, beside the parameters.
    spectral_variables: ClassVar[tuple[str, ...]] = ("X",)

    @abstractmethod
    def jacobian(self, state: State) -> sp.MatrixBase | None:
        """In all compartments; None where lags leave no single one."""

    @abstractmethod
    def characteristic(self, variables: Sequence[sp.Symbol], state: State) -> sp.Expr:
        """The characteristic function, in X, of the linearised equations of ``variables``."""

    def require_equilibria(self) -> None:  # noqa: B027
        """Raise unless the equilibria of the flows are the system's own."""

    def require_solutions(self) -> None:
        """Raise unless the model file describes the solutions of this system."""
        if not self.has_lags:
            self.setting.require_dynamics()

    @property
    def whole_numbers(self) -> list[sp.Expr]:
        """The formulas that must be integers for the system to exist."""
        return []

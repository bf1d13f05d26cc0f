"""What is to be proved."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from enum import StrEnum

from symdyn.algebra.domain import Domain
from symdyn.algebra.relation import Relation
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.setting.setting import Setting
from symdyn.systems.ode import ordinary
from symdyn.systems.system import System


class Property(StrEnum):
    """Each value completes the sentence "It remains to show that ..."."""

    BOUNDED = "solutions are bounded"
    DFE_ATTRACTS_BOUNDARY = "the uninfected compartments converge once infection is gone"
    PERSISTENT = "infection persists"
    PERMANENT = "every compartment persists"
    ENDEMIC_EXISTS = "an endemic equilibrium exists"
    AT_MOST_ONE_ENDEMIC = "there is only one endemic equilibrium"
    UNIQUE_ENDEMIC = "there is exactly one endemic equilibrium"
    NO_ENDEMIC = "there is no endemic equilibrium"
    LINEARLY_STABLE = "the linearisation is stable"
    DFE_LOCALLY_STABLE = "the disease-free state is locally stable"
    ENDEMIC_LOCALLY_STABLE = "every endemic equilibrium is locally stable"
    DFE_GLOBALLY_STABLE = "the disease-free state is globally stable"
    ENDEMIC_GLOBALLY_STABLE = "an endemic equilibrium is globally stable"
    FORWARD_BIFURCATION = "the bifurcation is forward"
    BACKWARD_BIFURCATION = "the bifurcation is backward"
    NONSTANDARD_SCHEME = "the map is a nonstandard scheme for the flows"


@dataclass(frozen=True, eq=False)
class Goal:
    """That ``system`` has a property at every point of ``domain``, a set of parameters.

    A linearisation is at the equilibria of ``branch``, or else at the disease-free state.
    ``region`` holds relations on the compartments, and is None for the feasible region.
    """

    about: Property
    system: System
    domain: Domain
    branch: Branch | None = None
    region: tuple[Relation, ...] | None = None

    @property
    def setting(self) -> Setting:
        return self.system.setting

    @property
    def key(self) -> Hashable:
        """Equal for two goals of one model that say the same."""
        b = self.branch
        branch = b and (tuple(b.state.items()), b.unknowns, b.equations, b.requires)
        return self.about, self.system.kind, self.domain.key(()), branch, self.region

    def that(self, about: Property, branch: Branch | None = None) -> Goal:
        """Another property of the same system, for the same parameters and region."""
        return replace(self, about=about, branch=branch)

    def on(self, domain: Domain) -> Goal:
        return replace(self, domain=domain)

    @property
    def for_ordinary(self) -> Goal:
        """The same goal for the equations without lags and diffusion."""
        return replace(self, system=ordinary(self.setting))

    @property
    def in_feasible_region(self) -> Goal:
        return replace(self, region=None)

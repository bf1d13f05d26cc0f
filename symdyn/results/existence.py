"""The number of endemic equilibria on either side of R0 = 1."""

from __future__ import annotations

from dataclasses import dataclass

from symdyn.algebra.decision import Decision
from symdyn.analysis.equilibria.endemic import branches
from symdyn.analysis.part import part
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.regimes import (
    above_one,
    where_r0,
)
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.prover import prove
from symdyn.results.examples import or_by_example
from symdyn.systems.ode import ordinary


@dataclass(frozen=True)
class Existence:
    """For R0 > 1, that an endemic equilibrium ``exists`` and is ``unique``; for R0 <= 1, that
    there is ``none_below``."""

    exists: Decision
    unique: Decision
    none_below: Decision


@part("the number of endemic equilibria")
def existence_of(setting: Setting) -> Existence:
    branches(setting)  # which says why there are none to count
    above = Goal(Property.ENDEMIC_EXISTS, ordinary(setting), above_one(setting))
    below = or_by_example(setting, _none_below(setting), _none_below)
    return Existence(prove(above), prove(above.that(Property.AT_MOST_ONE_ENDEMIC)), below)


def _none_below(setting: Setting) -> Decision:
    return prove(Goal(Property.NO_ENDEMIC, ordinary(setting), where_r0(setting, "<=")))

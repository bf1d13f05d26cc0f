"""The rule for a nonstandard scheme."""

from __future__ import annotations

from .budget import demand
from .domain import Relation
from .facts import NON_NEGATIVE
from .rules import (
    rule,
)
from .setting import Setting
from .terms import MINUS_ONE, ZERO, substitute


@rule("holds", "nonstandard_scheme()", systems=("discrete",))
def losses_at_the_new_time(setting: Setting) -> None:
    """The map has the equilibria of the flows, and a compartment that is empty at the new time has
    lost nothing."""
    model, past = setting.model, setting.model.lags.past
    demand(MINUS_ONE in past and not model.couplings, "The map has nothing at the new time.")
    states = [*model.compartments, *(y for names in past.values() for y in names.values())]
    anywhere = setting.admissible().over(states, NON_NEGATIVE)
    for x, increment in model.dynamics.items():
        gain = Relation(substitute(increment, {past[MINUS_ONE][x]: ZERO}), ">=", ZERO)
        demand(anywhere.is_evident(gain), f"{x} may lose at the old time.")

"""The delay equations: each characteristic function, and where its roots can cross."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.decision import Decision
from symdyn.algebra.matrices import X
from symdyn.algebra.relation import Relation
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.local import stability
from symdyn.analysis.part import part
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.structures import crossing
from symdyn.analysis.structures.delay import OneDelay, transform, with_one_delay
from symdyn.analysis.structures.lags import at_equilibrium, hypothesis, states
from symdyn.errors import ModelError
from symdyn.results.local_stability import linear_stability
from symdyn.systems.delay import Delay as Delayed


@dataclass(frozen=True)
class DelayedEquilibrium:
    """``branch`` is None for the disease-free state. ``factors`` multiply to the characteristic
    function, and ``decision`` is on stability for all delays wherever ``given`` holds."""

    branch: Branch | None
    factors: tuple[sp.Expr, ...]
    crossings: tuple[OneDelay, ...]
    given: tuple[Relation, ...]
    decision: Decision


@dataclass(frozen=True)
class Delay:
    disease_free: DelayedEquilibrium
    endemic: tuple[DelayedEquilibrium, ...]


@part("the characteristic equation with delay")
def delay_of(setting: Setting) -> Delay:
    if not setting.model.has_delay:
        raise ModelError("no-delay", "The model has no delay in continuous time.")
    free, *endemic = (_described(setting, branch) for branch in states(setting))
    return Delay(free, tuple(endemic))


def _described(setting: Setting, branch: Branch | None) -> DelayedEquilibrium:
    parts = at_equilibrium(setting, setting.model.equations, branch, False).blocks()
    factors = tuple(block.characteristic(X, transform) for block in parts)
    simple = (one for block in parts for one in with_one_delay(setting, block, branch) or ())
    crossings = tuple(_with_values(setting, one, branch) for one in simple)
    domain, given = hypothesis(setting, branch)
    return DelayedEquilibrium(
        branch, factors, crossings, given, linear_stability(Delayed(setting), branch, domain)
    )


def _with_values(setting: Setting, one: OneDelay, branch: Branch | None) -> OneDelay:
    found = []
    for state in stability.states_at_values(setting, branch):
        if numbers := exact.values_of([*one.p, *one.q], state, setting.values, setting.definitions):
            listed = crossing.crossings(numbers[: len(one.p)], numbers[len(one.p) :]) or []
            found += [
                (exact.to_float(c.frequency), exact.to_float(c.first))
                for c in listed
                if c.direction > 0
            ]
    return replace(one, at_values=tuple(found))

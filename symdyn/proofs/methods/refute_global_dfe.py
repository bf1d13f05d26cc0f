"""Witnesses that the disease-free state does not attract everything."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.decision import Decision, refuted
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import R0
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.text import Text
from symdyn.algebra.witness import find
from symdyn.analysis.equilibria import existence
from symdyn.analysis.equilibria.endemic import branches
from symdyn.analysis.local.dynamics import descriptions
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.regimes import (
    invaded,
)
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method

_WORK = 60 * QUICK_BUDGET


@method("rival-equilibrium", Property.DFE_GLOBALLY_STABLE)
def rival_equilibrium(goal: Goal, premises: Premises) -> Decision | None:
    """Another equilibrium in the region never moves. Without lags, nor does infection die out
    where R0 > 1; with them, that is left to the local analysis."""
    setting, domain, region = goal.setting, goal.domain, goal.region
    if not setting.disease_free.is_equilibrium:
        return None
    has_r0 = reproduction_of.get(setting) is not None
    by_r0 = region is None and has_r0 and not goal.system.has_lags
    if by_r0 and (found := invaded(setting, domain)) is not None:
        return found
    if setting.ode.spec.classes:
        return None
    known = () if setting.steady.fault else within_budget(lambda: branches(setting, region), _WORK)
    for branch in (form for b in known or () for form in descriptions(setting, b, domain)):
        if point := find(branch.within(domain)):
            found = existence.at_equilibrium("exact witness of another equilibrium", branch, point)
            if has_r0 and point.exactly([R0]):
                return found.then(Text("There {}.", Relation(R0, "=", point.value(R0))))
            return found
    return _other_disease_free(
        setting, domain, region_of(setting).feasible if region is None else region
    )


@method("local-instability", Property.DFE_GLOBALLY_STABLE)
def local_instability(goal: Goal, premises: Premises) -> Decision | None:
    """A globally stable equilibrium is locally stable."""
    if goal.region is not None:
        return None
    local = premises.add("local stability", goal.that(Property.DFE_LOCALLY_STABLE))
    return local if local.refuted else None


def _at(relations: Sequence[Relation], state: Mapping[sp.Symbol, sp.Expr]) -> list[Relation]:
    return [r.map(partial(substitute, changes=state)) for r in relations]


def _other_disease_free(
    setting: Setting, domain: Domain, limits: Sequence[Relation]
) -> Decision | None:
    free, uninfected = setting.disease_free, setting.ode.uninfected
    if free.isolated and not any(
        derivative(f, x).has(*uninfected) for f in free.equations.values() for x in uninfected
    ):
        return None
    unknown = [x for x in uninfected if x in setting.skeleton.active]
    stated = [*(Relation(free.equations[x], "=") for x in unknown), *limits]
    for other in (*free.others, {x: x for x in uninfected}):
        state = {x: other.get(x, sp.S.Zero) for x in setting.ode.compartments}
        distance = sp.Add(*((state[x] - free.state[x]) ** 2 for x in unknown))
        where = domain.over([x for x in uninfected if state[x] == x], NON_NEGATIVE).assuming(
            *_at(stated, state),
            Relation(distance, ">"),
            *(Relation(f, ">=") for f in state.values()),
        )
        if point := find(where):
            step = Text(
                "The region holds another disease-free equilibrium, which never moves: {}. This "
                "says nothing against the infection dying out.",
                [Relation(x, "=", point.value(state[x])) for x in uninfected],
            )
            values = dict(zip(state, point.rationals(list(state.values())) or [], strict=False))
            return refuted("exact witness of another equilibrium", point.witness | values, step)
    return None

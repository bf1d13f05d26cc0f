"""The threshold R0 = 1, where an eigenvalue is zero."""

from __future__ import annotations

import sympy as sp

from symdyn.algebra.decision import Decision, all_of
from symdyn.algebra.operators import R0
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import is_empty
from symdyn.algebra.text import Text
from symdyn.analysis.local.bifurcation import at_threshold, bifurcation_of, hypotheses_on, sign_of_a
from symdyn.analysis.threshold.regimes import (
    r0_is,
    where_r0,
)
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import Ordinary


@method("centre-manifold", Property.FORWARD_BIFURCATION, Property.BACKWARD_BIFURCATION)
def bifurcation(goal: Goal, premises: Premises) -> Decision:
    """If zero is a simple eigenvalue, the others are stable and b > 0, the bifurcation is forward
    for a < 0 and backward for a > 0 (Castillo-Chavez and Song 2004, theorem 4.1).

    The goal's domain lies where R0 = 1.
    """
    setting, forward = goal.setting, goal.about is Property.FORWARD_BIFURCATION
    found = bifurcation_of(setting)
    met = (
        found.hypotheses if found.hypotheses.holds else hypotheses_on(setting, found.b, goal.domain)
    )
    premises.require("simple zero and b > 0", met)
    if not (sign := found.forward if forward else found.backward).holds:
        sign = sign_of_a(setting, found.a, "<" if forward else ">", goal.domain)
    premises.add("sign of a", sign)
    if not goal.system.has_lags:
        return sign
    return sign.after(
        Text("The direction is that of the branch of equilibria, which the lags do not change.")
    )


@method("stable-at-threshold", Property.DFE_LOCALLY_STABLE, systems=(Ordinary,))
def stable_at_threshold(goal: Goal, premises: Premises) -> Decision | None:
    """Where R0 = 1 a small infection follows c' = a c^2/2 on the centre manifold, with c >= 0."""
    setting, domain, goal = goal.setting, goal.domain, goal.in_feasible_region
    if not reproduction_of.get(setting) or not bifurcation_of.get(setting):
        return None
    if is_empty(where := at_threshold(setting, domain)):
        return None
    forward = premises.add("R0 = 1", goal.on(where).that(Property.FORWARD_BIFURCATION))
    if forward.refuted:
        return forward.then(Text("So along the centre manifold a small infection grows."))
    below = premises.add(
        "R0 < 1", goal.on(where_r0(setting, "<", domain)).that(Property.LINEARLY_STABLE)
    )
    if not (forward.holds and below.holds and r0_is(setting, "<=", domain)):
        return None
    step = Text(
        "Where {} the bifurcation is forward, so along the centre manifold a small infection "
        "fades.",
        Relation(R0, "=", sp.S.One),
    )
    return all_of([below, forward.after(step)])

"""Witnesses that no endemic equilibrium is stable and attracts every positive start."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import sympy as sp

from symdyn.algebra import hurwitz
from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.decision import Decision, refuted
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria import existence
from symdyn.analysis.equilibria.endemic import Branch, fixing, points
from symdyn.analysis.local.stability import branch_is_stable, endemic_jacobian
from symdyn.analysis.setting.region import opens_a_total
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.ode import ODE

_WORK = 60 * QUICK_BUDGET


@method("no-attracting-equilibrium", Property.ENDEMIC_GLOBALLY_STABLE)
def no_attracting_equilibrium(goal: Goal, premises: Premises) -> Decision | None:
    """There may be no endemic equilibrium at all. One with every compartment occupied is itself a
    positive start, so there may be two of these, or an unstable one. One on the boundary counts
    only if it is stable."""
    if goal.setting.ode.spec.classes:
        return None
    found = _witness(goal, premises)
    if found is not None and opens_a_total(goal.setting, goal.domain, goal.region):
        return existence.ON_ONE_TOTAL
    return found


def _witness(goal: Goal, premises: Premises) -> Decision | None:
    setting, domain, is_ode = goal.setting, goal.domain, isinstance(goal.system, ODE)
    there = premises.add("existence", goal.for_ordinary.that(Property.ENDEMIC_EXISTS))
    if there.refuted:
        return there

    def is_stable(branch: Branch) -> Decision:
        if is_ode:  # only a witness is wanted, so a long proof is not tried
            return branch_is_stable(setting, branch, domain, QUICK_BUDGET)
        return premises.prove(goal.in_feasible_region.that(Property.LINEARLY_STABLE, branch))

    possible = existence.possible(setting, domain, goal.region)
    inner = existence.interior(setting, possible)
    sole = len(possible) == 1 and existence.by_count(possible[0], domain).holds
    sure = [partial(existence.counted, setting, inner, domain)]
    sure += [partial(is_stable, b) for b in (possible if sole else inner)]
    found = next(_refutations(sure), None)
    if found is not None or not is_ode or goal.region is not None:
        return found
    doubtful = [partial(existence.counted, setting, possible, domain)] if inner != possible else []
    doubtful += [partial(is_stable, b) for b in possible if b not in inner]
    tried = (_all_fail(goal, premises, possible, d.witness or {}) for d in _refutations(doubtful))
    return next((d for d in tried if d is not None), None)


def _refutations(checks: Sequence[Callable[[], Decision]]) -> Iterator[Decision]:
    found = (within_budget(check, _WORK) for check in checks)
    return (d for d in found if d is not None and d.refuted)


def _all_fail(
    goal: Goal, premises: Premises, found: Sequence[Branch], witness: Mapping[sp.Symbol, sp.Expr]
) -> Decision | None:
    """At these parameters, that each endemic equilibrium is unstable or has a rival."""
    setting = goal.setting
    values = {p: v for p, v in witness.items() if p in setting.admitted.ranges}
    there = fixing(setting, values)
    if not (listed := within_budget(lambda: points(found, there), _WORK)):
        return None
    jacobians = [point.exactly(list(endemic_jacobian(setting, b))) for b, point in listed]
    stable = [j and hurwitz.is_stable(hurwitz.characteristic_numbers(j)) for j in jacobians]
    keeping = [
        bool(s) or bool(existence.interior(setting, [b]))
        for s, (b, _) in zip(stable, listed, strict=True)
    ]
    if reproduction_of.get(setting) and setting.disease_free.isolated:
        keeping.append(premises.prove(goal.on(there).that(Property.LINEARLY_STABLE)).holds)
    if any(
        s is not False and sum(keeping) == keeps for s, keeps in zip(stable, keeping, strict=False)
    ):
        return None
    step = Text(
        "At the witness each of the {} endemic equilibria is unstable, or else another equilibrium "
        "keeps some positive starts from it.",
        len(listed),
    )
    return refuted("exact witness of rival equilibria", values, step)

"""Whether a map is a discretisation of the model's flows."""

from __future__ import annotations

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET, STEP_WORK, on_own_budget
from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import OUT_OF_BUDGET, Decision, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import Delayed, Distributed
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import is_positive, shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import find
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.steady import collapse
from symdyn.analysis.setting.systems import increments
from symdyn.analysis.structures.lags import AHEAD
from symdyn.errors import ModelError


def same_equilibria(setting: Setting, domain: Domain) -> Decision:
    """That each increment, along a constant sequence, is a positive multiple of the derivative."""
    rates = setting.ode.equations
    steps = {
        x: collapse(step, setting.model, True) for x, step in increments(setting.model).items()
    }
    scales = [_scale(setting, steps[x], rates[x], domain) for x in rates]
    if None not in scales:
        found = list(dict.fromkeys(scales))
        size = Text("{} times", found[0]) if len(found) == 1 else Text("a positive multiple of")
        step = Text(
            "Along a constant sequence each increment is {}, so the fixed points are the "
            "equilibria.",
            Text("the derivative") if found == [1] else Text("{} the derivative", size),
        )
        return holds("exact identity", step)
    states = setting.with_states(domain)
    for still, moving, kind in ((rates, steps, "an equilibrium"), (steps, rates, "a fixed point")):
        at_rest = states.assuming(*(Relation(still[x], "=") for x in setting.skeleton.active))
        for x in (x for x, scale in zip(rates, scales, strict=True) if scale is None):
            if x in setting.skeleton.active and (
                point := find(at_rest.assuming(Relation(moving[x], "!=")))
            ):
                step = Text(
                    "The witness is {} of one system, but {} moves in the other.", Text(kind), x
                )
                return refuted("exact witness", point.witness, step)
    return undecided("The increments are not multiples of the derivatives.")


def _scale(setting: Setting, step: sp.Expr, rate: sp.Expr, domain: Domain) -> sp.Expr | None:
    if is_zero(rate):
        return sp.S.One if is_zero(step) else None
    (ratio,) = readable(setting, [step / rate], with_r0=False, factored=True)
    states = setting.with_states(domain, NON_NEGATIVE)
    finite = all(is_positive(part, states) for part in ratio.as_numer_denom())
    return ratio if finite and is_positive(ratio, states) else None


def require_same_equilibria(setting: Setting) -> None:
    """Results for the flows say nothing of a map that has other fixed points."""
    declared = setting.model.spec.discrete
    if declared is None or not declared.continuous:
        return

    def derive() -> Decision:
        found = on_own_budget(lambda: same_equilibria(setting, setting.admitted), STEP_WORK)
        return OUT_OF_BUDGET if found is None else found

    if not setting.once("same equilibria", derive).holds:
        raise ModelError(
            "unsupported",
            "The map was not shown to have the equilibria of the flows, so their results do not "
            "carry over. Put the map in a model file of its own to analyse it.",
            declared.place,
        )


def losses_are_implicit(setting: Setting, domain: Domain) -> Decision:
    """That the map takes each loss at the new time."""
    for x, step in increments(setting.model).items():
        free = {node: sp.Dummy() for node in step.atoms(Delayed, Distributed)}
        states = setting.with_states(domain, NON_NEGATIVE).over(free.values(), NON_NEGATIVE)
        emptied = substitute(step, free | {Delayed(x, AHEAD): sp.S.Zero})
        if not shows(Relation(emptied, ">="), states, QUICK_BUDGET):
            fault = (
                "The map has the equilibria of the flows, but a loss of {} is not at the new time."
            )
            return undecided(Text(fault, x))
    return holds(
        "sign certificate",
        Text(
            "Every loss of a compartment is in proportion to its new value, as Mickens's rules ask."
        ),
    )

"""The table of named rules for claims that are statements, and what several of them use."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from . import stability
from .budget import demand
from .domain import Relation
from .elimination import solved
from .facts import POSITIVE, Facts
from .linear import Linear
from .setting import Setting
from .statement import R0
from .terms import ONE, ZERO, substitute

Check = Callable[[Setting], None]
EVERY = ("ode", "diffusion", "delay", "discrete")


@dataclass(frozen=True)
class Rule:
    """It gives the ``verdict`` on any of the ``statements``, for these ``systems``."""

    verdict: str
    statements: tuple[str, ...]
    systems: tuple[str, ...]
    check: Check


#: By name, in the order in which the writer of certificates tries them.
RULES: dict[str, Rule] = {}


def rule(
    verdict: str, *statements: str, systems: tuple[str, ...] = EVERY
) -> Callable[[Check], Check]:
    def listed(check: Check) -> Check:
        RULES[check.__name__.replace("_", "-")] = Rule(verdict, statements, systems, check)
        return check

    return listed


LOCAL_DFE, GLOBAL_DFE = "locally_stable(dfe)", "globally_stable(dfe)"
LOCAL, GLOBAL = "locally_stable(endemic)", "globally_stable(endemic)"
UNIQUE, FORWARD, BACKWARD = "unique(endemic)", "forward_bifurcation()", "backward_bifurcation()"
FUNCTIONS = ("lyapunov(dfe)", "lyapunov(endemic)")


def in_feasible_region(setting: Setting) -> None:
    demand(setting.claim.region is None, "There is no rule for a region of the claim's own.")


def is_unstable(
    setting: Setting, constant: list[Linear], others: list[Linear], facts: Facts
) -> bool:
    """With the blocks for what is ``constant`` in space, and for the ``others`` modes."""
    model, mode = setting.model, setting.claim.witness.get(stability.MODE)
    if mode in (None, ZERO) and any(stability.has_growing_root(model, b, facts) for b in constant):
        return True
    in_space = model.system == "diffusion" and mode is not ZERO
    return in_space and any(stability.has_growing_mode(model, b, facts, mode) for b in others)


def with_r0(setting: Setting, facts: Facts) -> Facts:
    """With R0 as a name, which a certificate's formulas may use."""
    facts = facts.at({R0: setting.threshold.r0})
    for op in (">", "<", "<="):
        if setting.threshold.versus_one(op) in facts.domain.hypotheses:
            facts = facts.assuming(Relation(R0, op, ONE))
    return facts


def any_interior_equilibrium(setting: Setting) -> Facts:
    """Parameters with a positive equilibrium, whose equations are solved for some of them."""
    model, facts = setting.model, setting.threshold.facts
    region = [r.map(lambda f: substitute(f, model.stars)) for r in setting.region]
    rest = [substitute(f, model.stars) for f in model.equations.values()]
    rest += [r.gap for r in region if r.op == "="]
    free = [p for p in model.ranges if p not in facts.domain.definitions]
    return solved(facts.over(model.stars.values(), POSITIVE), rest, free).before

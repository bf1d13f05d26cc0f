"""The rules for a paper's own Lyapunov function.

The docstring of each is the theorem that is trusted, with the hypotheses that it demands.
"""

from __future__ import annotations

from .budget import demand, entry
from .domain import Relation
from .equilibria import always_occupied
from .facts import POSITIVE, Contradicted, Facts
from .lasalle import require_falling
from .rules import (
    FUNCTIONS,
    any_interior_equilibrium,
    rule,
    with_r0,
)
from .setting import Setting
from .statement import ENDEMIC
from .terms import ZERO, Term, derivative, mul


def _rate(setting: Setting, interior: bool) -> tuple[Term, Term, list[Facts]]:
    where, written = setting.claim.sides[0].entries[0].args
    function = setting.read(written)
    rate = derivative(function, setting.model.equations, {})
    cases = setting.points([function, *setting.model.compartments], interior, where is ENDEMIC)
    return function, rate, cases


def _with_a_value(setting: Setting) -> tuple[Term, list[Facts]]:
    function, rate, cases = _rate(setting, interior=True)
    demand(any(f.example("an admissible point") for f in cases), "No admissible point is given.")
    for facts in cases:
        facts.require_values("the function", function)
    return rate, cases


@rule("holds", "lyapunov(endemic)", systems=("ode",))
def volterra_terms(setting: Setting) -> None:
    """At positive states the function has a value, and its derivative is a sum of terms that are
    not positive, about any positive equilibrium."""
    model, data = setting.model, entry(setting.proof, "lyapunov", dict)
    rate, cases = _with_a_value(setting)
    inside = (f.is_evident(Relation(x, ">", ZERO)) for f in cases for x in model.compartments)
    demand(all(inside), "There is no rule for the boundary of this region.")
    occupied = always_occupied(model, setting.threshold.facts, setting.region)
    demand(len(occupied) == len(model.stars), "An endemic state may have an empty compartment.")
    facts = with_r0(setting, any_interior_equilibrium(setting))
    require_falling(rate, data, {}, model.stars, facts.over(model.compartments, POSITIVE))


@rule("holds", *FUNCTIONS, systems=("ode",))
def never_increases(setting: Setting) -> None:
    """The function has a value, and its derivative along the equations is not positive."""
    rate, cases = _with_a_value(setting)
    for facts in cases:
        facts.asserts("the function never increases", Relation(rate, "<=", ZERO))


@rule("refuted", *FUNCTIONS, systems=("ode", "diffusion"))
def increases(setting: Setting) -> None:
    """At a point of the region the function has a value, and a positive derivative."""
    function, rate, cases = _rate(setting, interior=False)
    rises, valued = Relation(rate, ">", ZERO), Relation(mul(ZERO, function), "=", ZERO)
    if cases and all(facts.truth(rises) is False for facts in cases):
        raise Contradicted("The function does not increase at the witness.")
    found = (facts.meeting(valued).example("the function increases", rises) for facts in cases)
    demand(any(found), "It is not shown to increase.")

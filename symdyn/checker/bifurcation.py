"""The direction of the bifurcation at R0 = 1 (Castillo-Chavez and Song 2004, theorem 4.1).

Let the Jacobian at the disease-free state, within the conserved totals, have a simple eigenvalue 0
and stable ones besides, and let w and v be its null vectors, not negative on the infected. On the
centre manifold c' = s c + a c^2/2, where s has the sign of R0 - 1 and a is v times the second
derivative of the rates along w. So the endemic branch lies where R0 > 1 if a < 0 (forward), and
where R0 < 1 if a > 0 (backward). Lags do not move the branch.
"""

from __future__ import annotations

from . import matrices
from .budget import demand
from .domain import Relation
from .facts import Facts
from .matrices import determinant, linearised, times
from .regions import Reduced
from .rules import BACKWARD, FORWARD, rule
from .setting import Setting
from .terms import MINUS_ONE, ZERO, Term, add, derivative, names_in, whole


def _coefficient_a(setting: Setting, facts: Facts) -> Term:
    model, threshold = setting.model, setting.threshold
    demand(setting.claim.region is None, "There is no rule for a region of the claim's own.")
    rates = Reduced.of(model, setting.region, model.infected).rates
    read = names_in(*rates.values())  # the others only count
    hosts = [x for x in rates if x not in model.infected and x in read]
    right, left = matrices.null_vectors(threshold.block(model.infected), facts)
    own, fed = (
        linearised([rates[x] for x in hosts], variables, threshold.state, threshold.facts)
        for variables in (hosts, model.infected)
    )
    matrices.require_stable(own, "the hosts", threshold.facts)
    drain = [times(MINUS_ONE, e) for (e,) in matrices.product(fed, [[e] for e in right])]
    w = dict(zip(model.infected, right, strict=True))
    for k, x in enumerate(hosts):  # by Cramer's rule
        swapped = [[*row[:k], e, *row[k + 1 :]] for row, e in zip(own, drain, strict=True)]
        w[x] = times(determinant(swapped), whole(determinant(own), -1))
    facts.grant([Relation(determinant(own), "!=", ZERO)])
    along = [derivative(rates[x], w, {}) for x in model.infected]
    bends = linearised(along, [*w], threshold.state, facts)
    return add(
        *(
            times(v, e, w[x])
            for v, row in zip(left, bends, strict=True)
            for e, x in zip(row, w, strict=True)
        )
    )


def _direction(setting: Setting) -> tuple[Facts, Relation]:
    facts = setting.at_threshold
    op = "<" if setting.claim.sides[0].entries[0].calls("forward_bifurcation") else ">"
    return facts, Relation(_coefficient_a(setting, facts), op, ZERO)


@rule("holds", FORWARD, BACKWARD)
def centre_manifold(setting: Setting) -> None:
    """R0 = 1 somewhere, and there a has the right sign."""
    facts, sign = _direction(setting)
    demand(facts.example("R0 = 1 somewhere"), "No point with R0 = 1 is given.")
    facts.require("the sign of a", sign.left, sign.op)


@rule("refuted", FORWARD, BACKWARD)
def other_direction(setting: Setting) -> None:
    """At the witness R0 = 1, and a has strictly the other sign."""
    facts, sign = _direction(setting)
    other = Relation(sign.right, sign.op, sign.left)
    demand(facts.example("a has the other sign", other), "The other direction is not shown.")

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
from .setting import Setting
from .terms import MINUS_ONE, ZERO, Term, add, derivative, names_in, whole


def coefficient_a(setting: Setting, facts: Facts) -> Term:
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

"""The rules for claims that are statements, about ordinary differential equations.

Each docstring is the theorem that is trusted, with the hypotheses that the rule demands.
"""

from __future__ import annotations

from collections.abc import Callable

from . import matrices
from .budget import Rejected, demand, entry
from .domain import Relation
from .equilibria import require_exactly_one
from .facts import Contradicted, Facts
from .lasalle import require_attracting
from .setting import Setting
from .statement import DFE, ENDEMIC, R0, names_in
from .terms import ONE, ZERO, Term, add, derivative, mul, subtract
from .threshold import linearised


def _parameters(setting: Setting) -> Facts:
    demand(setting.is_about_parameters, "A theorem's hypotheses must be about parameters.")
    demand(setting.parameters.example("an admissible point"), "No admissible point is given.")
    return setting.parameters


def _require_stable_dfe(setting: Setting, closed: bool) -> None:
    below, threshold, model = setting.threshold.versus_one("<"), setting.threshold, setting.model
    facts = _parameters(setting)
    demand(facts.shows("R0 < 1", below), "The premise 'R0 < 1' is not shown.")
    is_closed = facts.is_zero(add(*model.equations.values())) or not names_in(
        *threshold.state.values()
    ).isdisjoint(model.sizes)
    for block in matrices.blocks(threshold.block(model.uninfected)):
        members = [model.uninfected[i] for i in block]
        counts = names_in(*model.equations.values()).isdisjoint(members)
        if not (closed and (is_closed or counts) and threshold.is_closed(members)):
            matrices.require_stable(threshold.block(members), "the uninfected block", facts)


def _stable_dfe(setting: Setting) -> None:
    """The disease-free state is asymptotically stable if the rates are smooth there, F >= 0, V is
    a non-singular M-matrix, R0 < 1, and the Jacobian of the uninfected is stable (van den Driessche
    and Watmough 2002, theorem 2). The directions of a closed population are left out."""
    demand(setting.claim.region is None, "There is no rule for a region of the claim's own.")
    _require_stable_dfe(setting, closed=True)


def _is_invaded(setting: Setting) -> bool:
    above = setting.threshold.versus_one(">")
    return setting.claim.region is None and _parameters(setting).example("R0 > 1", above)


def _unstable_dfe(setting: Setting) -> None:
    """The disease-free state is unstable where R0 > 1, by the same theorem; or where the Jacobian
    of some uninfected that are present, and not closed, has an eigenvalue with Re > 0."""
    if _is_invaded(setting):
        return
    threshold, uninfected = setting.threshold, setting.model.uninfected
    demand(setting.claim.region is None, "There is no rule for a region of the claim's own.")
    for block in matrices.blocks(threshold.block(uninfected)):
        members = [uninfected[i] for i in block]
        present = [Relation(threshold.state[x], ">", ZERO) for x in members]
        tests = matrices.hurwitz_tests(threshold.block(members))
        for test in () if threshold.is_closed(members) else tests:
            if setting.parameters.example("it is unstable", Relation(test, "<", ZERO), *present):
                return
    raise Rejected("No eigenvalue is shown to have a positive real part.")


def _not_attracting_dfe(setting: Setting) -> None:
    """It is not globally stable where it is unstable, or the region has an endemic equilibrium."""
    found = _is_invaded(setting)
    _parameters(setting)
    demand(found or setting.endemic.facts.example("an endemic state"), "No obstacle is shown.")


def _endemic_jacobian(setting: Setting) -> matrices.Matrix:
    """Within the conserved totals: each gives one compartment in terms of the others."""
    model, facts = setting.model, setting.endemic.facts
    kept = list(model.compartments)
    j = linearised(list(model.equations.values()), kept, model.stars, facts)
    totals = [r.gap for r in setting.region if r.op == "=" and setting.claim.region is None]
    for total in totals:
        (weights,) = matrices.gradients([total], kept)
        apart = all(t is total or names_in(t).isdisjoint(names_in(total) & {*kept}) for t in totals)
        demand(apart and ONE in weights, "There is no rule for these conserved totals.")
        k = weights.index(ONE)
        j = [
            [subtract(e, matrices.times(row[k], w)) for e, w in zip(row, weights, strict=True)]
            for row in j
        ]
        j = matrices.part(j, [i for i in range(len(kept)) if i != k])
        del kept[k]
    return matrices.cleared(j, facts)


def _unique(setting: Setting) -> None:
    """Elimination leaves one candidate, and it is an endemic equilibrium in the region."""
    require_exactly_one(setting.model, _parameters(setting), setting.endemic)


def _stable_endemic(setting: Setting) -> None:
    """There is just one endemic equilibrium, the rates are smooth there, and its Jacobian passes
    the test of Routh and Hurwitz. It is then asymptotically stable, by linearisation."""
    _unique(setting)
    matrices.require_stable(_endemic_jacobian(setting), "the Jacobian", setting.endemic.facts)


def _has_none(setting: Setting) -> bool:
    """Whether there are admissible parameters, and no endemic equilibrium for them."""
    _parameters(setting)
    return setting.endemic.facts.is_empty("none exists")


def _has_unstable(setting: Setting) -> bool:
    """Whether a strictly positive equilibrium has an eigenvalue with a positive real part."""
    if setting.claim.region is not None:
        return False
    j, facts = _endemic_jacobian(setting), setting.endemic.facts
    inside = [Relation(s, ">", ZERO) for s in setting.model.stars.values()]
    tests = (t for b in matrices.blocks(j) for t in matrices.hurwitz_tests(matrices.part(j, b)))
    return any(facts.example("it is unstable", Relation(t, "<", ZERO), *inside) for t in tests)


def _not_unique(setting: Setting) -> None:
    """At the witness there is no endemic equilibrium."""
    demand(_has_none(setting), "It is not shown that there is no endemic equilibrium.")


def _unstable_endemic(setting: Setting) -> None:
    """At the witness there is no endemic equilibrium, or an unstable one."""
    demand(_has_none(setting) or _has_unstable(setting), "No obstacle is shown.")


def _not_attracting_endemic(setting: Setting) -> None:
    """As for local stability; or the disease-free state is asymptotically stable in every
    direction, and so attracts positive starts of the feasible region."""
    if not (_has_none(setting) or _has_unstable(setting)):
        demand(setting.claim.region is None, "There is no rule for a region of the claim's own.")
        _require_stable_dfe(setting, closed=False)


def _attracting(setting: Setting) -> None:
    """The equilibrium is stable and attracts the region, by the theorem in ``lasalle``. An endemic
    one must be the only one, and need attract only strictly positive starts."""
    model, threshold, data = (
        setting.model,
        setting.threshold,
        entry(setting.proof, "lyapunov", dict),
    )
    is_endemic, region = setting.claim.sides[0].entries[0].args[0] is ENDEMIC, setting.region
    r0, state = threshold.r0, model.stars if is_endemic else threshold.state
    if is_endemic:
        _unique(setting)
    facts = (setting.endemic.facts if is_endemic else _parameters(setting)).at({R0: r0})
    for op in (">", "<", "<="):
        if threshold.versus_one(op) in facts.domain.hypotheses:
            facts = facts.assuming(Relation(R0, op, ONE))
    require_attracting(model, facts, state, region, data, faces=not is_endemic)


def _rate(setting: Setting, interior: bool) -> tuple[Term, Term, Facts]:
    where, written = setting.claim.sides[0].entries[0].args
    function = setting.read(written)
    rate = derivative(function, setting.model.equations, {})
    facts = setting.points([function, *setting.model.compartments], interior, where is ENDEMIC)
    return function, rate, facts


def _never_increases(setting: Setting) -> None:
    """The function has a value, and its derivative along the equations is not positive."""
    function, rate, facts = _rate(setting, interior=True)
    demand(facts.example("an admissible point"), "No admissible point is given.")
    facts.require_values("the function", function)
    facts.asserts("the function never increases", Relation(rate, "<=", ZERO))


def _increases(setting: Setting) -> None:
    """At a point of the region the function has a value, and a positive derivative."""
    function, rate, facts = _rate(setting, interior=False)
    facts.also += (Relation(mul(ZERO, function), "=", ZERO),)
    if facts.truth(rises := Relation(rate, ">", ZERO)) is False:
        raise Contradicted("The function does not increase at the witness.")
    demand(facts.example("the function increases", rises), "It is not shown to increase.")


#: By statement, equilibrium and verdict.
RULES: dict[tuple[str, Term, str], Callable[[Setting], None]] = {
    ("locally_stable", DFE, "holds"): _stable_dfe,
    ("locally_stable", DFE, "refuted"): _unstable_dfe,
    ("globally_stable", DFE, "refuted"): _not_attracting_dfe,
    ("unique", ENDEMIC, "holds"): _unique,
    ("unique", ENDEMIC, "refuted"): _not_unique,
    ("locally_stable", ENDEMIC, "holds"): _stable_endemic,
    ("locally_stable", ENDEMIC, "refuted"): _unstable_endemic,
    ("globally_stable", ENDEMIC, "refuted"): _not_attracting_endemic,
    **{("globally_stable", where, "holds"): _attracting for where in (DFE, ENDEMIC)},
    **{("lyapunov", where, "holds"): _never_increases for where in (DFE, ENDEMIC)},
    **{("lyapunov", where, "refuted"): _increases for where in (DFE, ENDEMIC)},
}

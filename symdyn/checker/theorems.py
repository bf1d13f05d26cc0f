"""The rules for claims that are statements. A proof names the one that it uses.

Each docstring is the theorem that is trusted, with the hypotheses that the rule demands.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from . import bifurcation, invasion, stability
from .budget import Rejected, demand, entry
from .domain import Relation
from .elimination import solved
from .equilibria import occupied_with
from .facts import POSITIVE, Contradicted, Facts
from .lasalle import require_attracting, require_falling
from .linear import Linear
from .setting import Setting
from .statement import ENDEMIC, R0, names_in
from .terms import ONE, ZERO, Term, add, derivative, mul, substitute
from .threshold import has_no_state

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


def _in_feasible_region(setting: Setting) -> None:
    demand(setting.claim.region is None, "There is no rule for a region of the claim's own.")


def _dfe_blocks(setting: Setting, closed: bool = True) -> list[Linear]:
    """With ``closed``, apart from the directions of a closed population and of what only counts."""
    _in_feasible_region(setting)
    model, threshold = setting.model, setting.threshold
    demand(not model.couplings, "There is no rule for the stability of every network.")
    is_closed = threshold.facts.is_zero(add(*model.equations.values())) or not names_in(
        *threshold.state.values()
    ).isdisjoint(model.sizes)

    def is_neutral(members: list[Term]) -> bool:
        free = closed and (is_closed or setting.read_by_rates.isdisjoint(members))
        return free and {*members} <= {*model.uninfected} and threshold.is_closed(members)

    whole = Linear.of(model.dynamics, model, threshold.state, threshold.facts)
    return [block for block in whole.blocks() if not is_neutral(block.members)]


def _require_stable_dfe(setting: Setting, closed: bool, by_r0: bool) -> None:
    model, blocks = setting.model, _dfe_blocks(setting, closed)
    below = setting.threshold.versus_one("<") if by_r0 else None
    facts = setting.admissible()
    demand(not below or facts.shows("R0 < 1", below), "The premise 'R0 < 1' is not shown.")
    for block in blocks:
        is_settled = by_r0 and block.members[0] in model.infected
        stability.require_stable(model, block, facts, is_settled)
        if model.system == "diffusion":
            stability.require_stable_modes(model, block, facts, is_settled)


@rule("holds", LOCAL_DFE)
def threshold_theorem(setting: Setting) -> None:
    """The disease-free state is asymptotically stable if the rates are smooth there, F >= 0, V is
    a non-singular M-matrix, R0 < 1, and the Jacobian of the uninfected is stable (van den Driessche
    and Watmough 2002, theorem 2). The directions of a closed population are left out."""
    _require_stable_dfe(setting, closed=True, by_r0=True)


@rule("holds", LOCAL_DFE)
def stable_linearisation(setting: Setting) -> None:
    """Every block of the linearisation is stable, apart from a closed population's directions."""
    _require_stable_dfe(setting, closed=True, by_r0=False)


@rule("refuted", LOCAL_DFE, GLOBAL_DFE, systems=("ode", "diffusion", "delay"))
def invasion_at_witness(setting: Setting) -> None:
    """The disease-free state is unstable where R0 > 1, by the threshold theorem."""
    _in_feasible_region(setting)
    above = setting.threshold.versus_one(">")
    demand(setting.admissible().example("R0 > 1", above), "R0 is not shown to be above 1.")


def _is_unstable(setting: Setting, block: Linear, facts: Facts) -> bool:
    model, mode = setting.model, setting.claim.witness.get(stability.MODE)
    if model.system == "diffusion" and mode is not None and mode is not ZERO:
        return stability.has_growing_mode(model, block, facts, mode)
    return stability.has_growing_root(model, block, facts)


@rule("refuted", LOCAL_DFE, GLOBAL_DFE)
def unstable_dfe(setting: Setting) -> None:
    """A block of the infected has a growing root; or so has one of uninfected that are present."""
    for block in _dfe_blocks(setting):
        hosts = (setting.threshold.state[x] for x in block.members if x in setting.model.uninfected)
        present = setting.admissible().assuming(*(Relation(f, ">", ZERO) for f in hosts))
        if _is_unstable(setting, block, present):
            return
    raise Rejected("No root is shown to grow.")


@rule("refuted", LOCAL_DFE, GLOBAL_DFE)
def no_disease_free_state(setting: Setting) -> None:
    """At the claim's own values, the equations have no solution without infection."""
    found = setting.claim.at and has_no_state(setting.model, setting.admissible())
    demand(found, "It is not shown that there is no disease-free state.")


@rule("refuted", GLOBAL_DFE)
def rival_equilibrium(setting: Setting) -> None:
    """The region has an endemic equilibrium."""
    setting.admissible()
    demand(setting.endemic.facts.example("an endemic state"), "No endemic state is shown.")


@rule("holds", GLOBAL_DFE, systems=("ode",))
def comparison(setting: Setting) -> None:
    """See ``invasion.require_extinction``."""
    invasion.require_extinction(setting)


def _require_endemic(setting: Setting) -> None:
    """An endemic equilibrium exists: the one candidate is one, or one is given for the claim's
    only parameters, or the infection persists."""
    parameters, found = setting.admissible(), setting.endemic
    if len(found.solution.formulas) == len(setting.model.stars):
        there = parameters.at(found.solution.formulas)
        if all(there.shows("the endemic state exists", r) for r in found.conditions):
            return
    if parameters.is_one_point and found.facts.example("an endemic state"):
        return
    invasion.require_persistence(setting)


def _require_at_most_one(setting: Setting) -> None:
    solution, stars = setting.endemic.solution, setting.model.stars
    last = solution.last
    demand(len(solution.formulas) + bool(last) == len(stars), "Several unknowns are left.")
    if last is None or len(setting.endemic.facts.points or ()) == 1:
        return
    parameters, c = setting.admissible(), last.coefficients
    setting.endemic.facts.require("the root is positive", last.x, ">")

    def run(coefficients: list[Term], op: str) -> int:
        """How many in a row have this sign: the first strictly, the others weakly."""
        ops = (op + "=" * (k > 0) for k in range(len(c)))
        signs = (Relation(e, o, ZERO) for e, o in zip(coefficients, ops, strict=True))
        failed = (k for k, r in enumerate(signs) if not parameters.shows("a coefficient's sign", r))
        return next(failed, len(c))

    runs = ((run(c, a), b) for a, b in ("<>", "><"))
    once = any(n and n + run(c[::-1], b) >= len(c) - 1 for n, b in runs)
    demand(once, "The coefficients may change sign more than once.")


@rule("holds", UNIQUE)
def one_equilibrium(setting: Setting) -> None:
    """One exists, and elimination leaves one candidate: by a formula, among the roots of a known
    polynomial, or by Descartes's rule of signs."""
    _require_endemic(setting)
    _require_at_most_one(setting)


@rule("refuted", UNIQUE, LOCAL, GLOBAL)
def no_equilibrium(setting: Setting) -> None:
    """At the witness there is no endemic equilibrium."""
    setting.admissible()
    demand(setting.endemic.facts.is_empty("none exists"), "It is not shown that none exists.")


@rule("refuted", UNIQUE)
def two_equilibria(setting: Setting) -> None:
    """At the witness two roots of the last polynomial give endemic equilibria."""
    found, setting_is_one = setting.endemic, setting.admissible().is_one_point
    points = [p for p in found.facts.points or () if all(map(p.meets, found.conditions))]
    demand(setting_is_one and len(points) > 1, "No two endemic equilibria are shown.")


def _endemic_linearisation(setting: Setting, is_constant: bool = True) -> Linear:
    """Within the conserved totals, which bind only what ``is_constant`` in space."""
    model, facts = setting.model, setting.endemic.facts
    found = Linear.of(model.dynamics, model, model.stars, facts)
    totals = [r.gap for r in setting.region if r.op == "=" and setting.claim.region is None]
    members = [names_in(total) & model.stars.keys() for total in totals]
    demand(sum(map(len, members)) == len(set().union(*members)), "Conserved totals overlap.")
    for total in totals if is_constant else ():
        found = found.within(total, facts)
    return found


@rule("holds", LOCAL)
def stable_endemic(setting: Setting) -> None:
    """There is an endemic equilibrium, and at each one the rates are smooth and every block of the
    linearisation is stable."""
    _require_endemic(setting)
    model, facts = setting.model, setting.endemic.facts
    for block in _endemic_linearisation(setting).blocks():
        stability.require_stable(model, block, facts)
    for block in _endemic_linearisation(setting, False).blocks() * (model.system == "diffusion"):
        stability.require_stable_modes(model, block, facts, False)


@rule("refuted", LOCAL, GLOBAL)
def unstable_endemic(setting: Setting) -> None:
    """At the witness a strictly positive equilibrium has a growing root."""
    _in_feasible_region(setting)
    setting.admissible()
    is_constant = setting.claim.witness.get(stability.MODE, ZERO) is ZERO
    blocks = _endemic_linearisation(setting, is_constant or setting.model.system != "diffusion")
    stars = setting.model.stars.values()
    inside = setting.endemic.facts.assuming(*(Relation(s, ">", ZERO) for s in stars))
    demand(
        any(_is_unstable(setting, b, inside) for b in blocks.blocks()), "No root is shown to grow."
    )


@rule("refuted", GLOBAL)
def stable_rival(setting: Setting) -> None:
    """The disease-free state is asymptotically stable in every direction, and so attracts positive
    starts of the feasible region."""
    _require_stable_dfe(setting, closed=False, by_r0=True)


def _any_interior_equilibrium(setting: Setting) -> Facts:
    """Parameters with a positive equilibrium, whose equations are solved for some of them."""
    model, facts = setting.model, setting.threshold.facts
    demand(setting.endemic.is_interior, "An endemic equilibrium may have an empty compartment.")
    rest = [substitute(f, model.stars) for f in model.equations.values()]
    rest += [substitute(r.gap, model.stars) for r in setting.region if r.op == "="]
    cuts = (r.map(lambda f: substitute(f, model.stars)) for r in setting.region if r.op != "=")
    free = [p for p in model.ranges if p not in facts.domain.definitions]
    return solved(facts.over(model.stars.values(), POSITIVE).assuming(*cuts), rest, free).facts


def _with_r0(setting: Setting, facts: Facts) -> Facts:
    """With R0 as a name, which a certificate's formulas may use."""
    facts = facts.at({R0: setting.threshold.r0})
    for op in (">", "<", "<="):
        if setting.threshold.versus_one(op) in facts.domain.hypotheses:
            facts = facts.assuming(Relation(R0, op, ONE))
    return facts


@rule("holds", GLOBAL_DFE, GLOBAL, systems=("ode",))
def lasalle(setting: Setting) -> None:
    """The equilibrium is stable and attracts the region, by the theorem in ``lasalle``. An endemic
    one must exist, and need attract only strictly positive starts."""
    model, data, region = setting.model, entry(setting.proof, "lyapunov", dict), setting.region
    if setting.claim.sides[0].entries[0].args[0] is not ENDEMIC:
        state, facts = setting.threshold.state, _with_r0(setting, setting.admissible())
        return require_attracting(model, facts, state, region, data, faces=True)
    _require_endemic(setting)
    facts = _with_r0(setting, setting.endemic.facts)
    return require_attracting(model, facts, model.stars, region, data, faces=False)


@rule("holds", GLOBAL, systems=("ode",))
def lasalle_at_any_equilibrium(setting: Setting) -> None:
    """The same, with a function that serves for any positive equilibrium, whatever R0."""
    model, data = setting.model, entry(setting.proof, "lyapunov", dict)
    _require_endemic(setting)
    facts = _with_r0(setting, _any_interior_equilibrium(setting))
    require_attracting(model, facts, model.stars, setting.region, data, faces=False)


@rule("holds", "permanent()", systems=("ode",))
def permanence(setting: Setting) -> None:
    """The infection persists, and each compartment gains while it is empty and that is present."""
    model, facts = setting.model, setting.threshold.facts
    bounds = [r for r in setting.region if r.op != "="]
    for x in invasion.require_persistence(setting):
        fed = occupied_with(model, facts, {x}, bounds)
        demand(len(fed) == len(model.compartments), "A compartment is not shown to be fed.")


def _direction(setting: Setting) -> tuple[Facts, Relation]:
    facts = bifurcation.at_threshold(setting)
    op = "<" if setting.claim.sides[0].entries[0].calls("forward_bifurcation") else ">"
    return facts, Relation(bifurcation.coefficient_a(setting, facts), op, ZERO)


@rule("holds", FORWARD, BACKWARD)
def centre_manifold(setting: Setting) -> None:
    """R0 = 1 somewhere, and there a has the right sign. See ``bifurcation``."""
    facts, sign = _direction(setting)
    demand(facts.example("R0 = 1 somewhere"), "No point with R0 = 1 is given.")
    facts.require("the sign of a", sign.left, sign.op)


@rule("refuted", FORWARD, BACKWARD)
def other_direction(setting: Setting) -> None:
    """At the witness R0 = 1, and a has strictly the other sign."""
    facts, sign = _direction(setting)
    other = Relation(sign.right, sign.op, sign.left)
    demand(facts.example("a has the other sign", other), "The other direction is not shown.")


def _rate(setting: Setting, interior: bool) -> tuple[Term, Term, Facts]:
    where, written = setting.claim.sides[0].entries[0].args
    function = setting.read(written)
    rate = derivative(function, setting.model.equations, {})
    facts = setting.points([function, *setting.model.compartments], interior, where is ENDEMIC)
    return function, rate, facts


@rule("holds", "lyapunov(endemic)", systems=("ode",))
def volterra_terms(setting: Setting) -> None:
    """At positive states the function has a value, and its derivative is a sum of terms that are
    not positive, about any positive equilibrium."""
    model, data = setting.model, entry(setting.proof, "lyapunov", dict)
    function, rate, facts = _rate(setting, interior=True)
    demand(facts.example("an admissible point"), "No admissible point is given.")
    facts.require_values("the function", function, rate)
    states = _with_r0(setting, _any_interior_equilibrium(setting)).over(
        model.compartments, POSITIVE
    )
    demand(
        all(facts.is_evident(Relation(x, ">", ZERO)) for x in model.compartments),
        "No rule for faces.",
    )
    require_falling(rate, data, {}, model.stars, states)


@rule("holds", *FUNCTIONS, systems=("ode",))
def never_increases(setting: Setting) -> None:
    """The function has a value, and its derivative along the equations is not positive."""
    function, rate, facts = _rate(setting, interior=True)
    demand(facts.example("an admissible point"), "No admissible point is given.")
    facts.require_values("the function", function)
    facts.asserts("the function never increases", Relation(rate, "<=", ZERO))


@rule("refuted", *FUNCTIONS, systems=("ode", "diffusion"))
def increases(setting: Setting) -> None:
    """At a point of the region the function has a value, and a positive derivative."""
    function, rate, facts = _rate(setting, interior=False)
    facts = facts.meeting(Relation(mul(ZERO, function), "=", ZERO))
    if facts.truth(rises := Relation(rate, ">", ZERO)) is False:
        raise Contradicted("The function does not increase at the witness.")
    demand(facts.example("the function increases", rises), "It is not shown to increase.")

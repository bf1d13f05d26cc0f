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
from .equilibria import Endemic, always_occupied, occupied_with
from .facts import NON_NEGATIVE, POSITIVE, Contradicted, Facts
from .lasalle import require_attracting, require_falling
from .linear import Linear
from .regions import Reduced
from .setting import Setting
from .statement import ENDEMIC, R0, names_in
from .terms import MINUS_ONE, ONE, ZERO, Term, add, derivative, mul, substitute, subtract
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
        free = closed and (is_closed or names_in(*model.equations.values()).isdisjoint(members))
        return free and {*members} <= {*model.uninfected} and threshold.is_closed(members)

    whole = Linear.of(model.dynamics, model, threshold.state, threshold.facts)
    return [block for block in whole.blocks() if not is_neutral(block.members)]


def _require_stable_dfe(setting: Setting, closed: bool, by_r0: bool) -> None:
    model, blocks = setting.model, _dfe_blocks(setting, closed)
    below = setting.threshold.versus_one("<") if by_r0 else None
    facts = setting.admissible()
    demand(not below or facts.shows("R0 < 1", below), "The premise 'R0 < 1' is not shown.")
    for block in blocks:
        is_settled = by_r0 and {*block.members} <= {*model.infected}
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


@rule("refuted", LOCAL_DFE, GLOBAL_DFE)
def no_disease_free_state(setting: Setting) -> None:
    """At the claim's own values, the equations have no solution without infection."""
    facts, claim = setting.threshold.parameters, setting.claim
    found = claim.at and not claim.given and facts.example("an admissible point")
    demand(found and has_no_state(setting.model, facts), "A disease-free state may exist.")


@rule("refuted", LOCAL_DFE, GLOBAL_DFE, systems=("ode", "diffusion", "delay"))
def invasion_at_witness(setting: Setting) -> None:
    """The disease-free state is unstable where R0 > 1, by the threshold theorem."""
    _in_feasible_region(setting)
    above = setting.threshold.versus_one(">")
    demand(setting.admissible().example("R0 > 1", above), "R0 is not shown to be above 1.")


def _is_unstable(
    setting: Setting, constant: list[Linear], others: list[Linear], facts: Facts
) -> bool:
    """With the blocks for what is ``constant`` in space, and for the ``others`` modes."""
    model, mode = setting.model, setting.claim.witness.get(stability.MODE)
    if mode in (None, ZERO) and any(stability.has_growing_root(model, b, facts) for b in constant):
        return True
    in_space = model.system == "diffusion" and mode is not ZERO
    return in_space and any(stability.has_growing_mode(model, b, facts, mode) for b in others)


@rule("refuted", LOCAL_DFE, GLOBAL_DFE)
def unstable_dfe(setting: Setting) -> None:
    """A block of the infected has a growing root; or so has one of uninfected that are present."""
    for block in _dfe_blocks(setting):
        hosts = (setting.threshold.state[x] for x in block.members if x in setting.model.uninfected)
        present = setting.admissible().assuming(*(Relation(f, ">", ZERO) for f in hosts))
        if _is_unstable(setting, [block], [block], present):
            return
    raise Rejected("No root is shown to grow.")


@rule("refuted", GLOBAL_DFE)
def rival_equilibrium(setting: Setting) -> None:
    """The region has an endemic equilibrium."""
    setting.admissible()
    found = (case.facts.example("an endemic state") for case in setting.endemic)
    demand(any(found), "No endemic state is shown.")


@rule("holds", GLOBAL_DFE, systems=("ode",))
def comparison(setting: Setting) -> None:
    """See ``invasion.require_extinction``."""
    invasion.require_extinction(setting)


@rule("refuted", GLOBAL)
def stable_rival(setting: Setting) -> None:
    """The disease-free state is asymptotically stable in every direction, and so attracts positive
    starts of the feasible region."""
    _require_stable_dfe(setting, closed=False, by_r0=True)


def _exists(setting: Setting, case: Endemic) -> bool:
    """Whether the one candidate is an equilibrium, or one is given for the claim's only point."""
    parameters, formulas = setting.admissible(), case.solution.formulas
    if parameters.is_one_point:
        return case.examples() > 0
    if len(formulas) < len(setting.model.stars):
        return False
    there = parameters.at(formulas)
    return all(there.shows("the endemic state exists", r) for r in case.conditions)


def _require_endemic(setting: Setting) -> None:
    if not any(_exists(setting, case) for case in setting.endemic):
        invasion.require_persistence(setting)


def _most(setting: Setting, case: Endemic) -> int:
    """How many equilibria a case may have, for any one choice of parameters."""
    last, parameters = case.solution.last, setting.admissible()
    left = len(setting.model.stars) - len(case.solution.formulas)
    demand(left == bool(last), "Several unknowns are left.")
    if last is None or case.facts.points is not None:
        return len(case.facts.points or ()) if last else 1
    case.facts.require("the root is positive", last.x, ">")
    c = last.coefficients

    def run(coefficients: list[Term], op: str) -> int:
        """How many in a row have this sign: the first strictly, the others weakly."""
        signs = (Relation(e, op + "=" * (k > 0), ZERO) for k, e in enumerate(coefficients))
        failed = (k for k, r in enumerate(signs) if not parameters.shows("a coefficient's sign", r))
        return next(failed, len(c))

    runs = ((run(c, a), b) for a, b in ("<>", "><"))
    once = any(n and n + run(c[::-1], b) >= len(c) - 1 for n, b in runs)
    if len(c) == 3 and not once:  # two roots of a quadratic have opposite slopes
        slopes = (
            add(c[1], mul(c[2], add(last.x, last.x))),
            subtract(mul(c[2], last.x, last.x), c[0]),
        )
        signs = (Relation(slope, op, ZERO) for slope in slopes for op in "<>")
        once = any(case.facts.shows("the slope at a root", sign) for sign in signs)
    return 1 if once else len(c)


@rule("holds", UNIQUE)
def one_equilibrium(setting: Setting) -> None:
    """One exists: in closed form, at the claim's values, or by persistence. Elimination leaves one
    candidate: by a formula, among the roots of a known polynomial, or by Descartes's rule."""
    _require_endemic(setting)
    demand(sum(_most(setting, case) for case in setting.endemic) == 1, "There may be several.")


@rule("holds", UNIQUE, systems=("ode",))
def self_consistency(setting: Setting) -> None:
    """See ``invasion.require_one_on_network``."""
    invasion.require_one_on_network(setting)


@rule("refuted", UNIQUE, LOCAL, GLOBAL)
def no_equilibrium(setting: Setting) -> None:
    """At the witness there is no endemic equilibrium."""
    setting.admissible()
    demand(all(c.facts.is_empty("none exists") for c in setting.endemic), "One may exist.")


@rule("refuted", UNIQUE)
def two_equilibria(setting: Setting) -> None:
    """At the witness, two cases or two roots give endemic equilibria."""
    demand(setting.admissible().is_one_point, "The witness is incomplete.")
    demand(sum(case.examples() for case in setting.endemic) > 1, "No two are shown.")


def _endemic_blocks(setting: Setting, facts: Facts, is_constant: bool = True) -> list[Linear]:
    """Within the conserved totals, which bind only what ``is_constant`` in space."""
    model = setting.model
    found = Linear.of(model.dynamics, model, model.stars, facts)
    totals = [r.gap for r in setting.region if r.op == "=" and setting.claim.region is None]
    members = [names_in(total) & model.stars.keys() for total in totals]
    demand(sum(map(len, members)) == len(set().union(*members)), "Conserved totals overlap.")
    for total in totals if is_constant else ():
        found = found.within(total, facts)
    return found.blocks()


@rule("holds", LOCAL)
def stable_endemic(setting: Setting) -> None:
    """There is an endemic equilibrium, and at each one the rates are smooth and every block of the
    linearisation is stable."""
    _require_endemic(setting)
    model = setting.model
    for facts in (case.facts for case in setting.endemic):
        for block in _endemic_blocks(setting, facts):
            stability.require_stable(model, block, facts)
        for block in _endemic_blocks(setting, facts, False) if model.system == "diffusion" else ():
            stability.require_stable_modes(model, block, facts, False)


def _any_interior_equilibrium(setting: Setting) -> Facts:
    """Parameters with a positive equilibrium, whose equations are solved for some of them."""
    model, facts = setting.model, setting.threshold.facts
    region = [r.map(lambda f: substitute(f, model.stars)) for r in setting.region]
    rest = [substitute(f, model.stars) for f in model.equations.values()]
    rest += [r.gap for r in region if r.op == "="]
    free = [p for p in model.ranges if p not in facts.domain.definitions]
    return solved(facts.over(model.stars.values(), POSITIVE), rest, free).before


@rule("refuted", LOCAL, GLOBAL)
def unstable_endemic(setting: Setting) -> None:
    """At the witness a strictly positive equilibrium has a growing root."""
    _in_feasible_region(setting)
    setting.admissible()
    model = setting.model
    for case in setting.endemic:
        inside = case.facts.assuming(*(Relation(s, ">", ZERO) for s in model.stars.values()))
        constant, others = (_endemic_blocks(setting, inside, flag) for flag in (True, False))
        if _is_unstable(setting, constant, others, inside):
            return
    raise Rejected("No root is shown to grow.")


def _with_r0(setting: Setting, facts: Facts) -> Facts:
    """With R0 as a name, which a certificate's formulas may use."""
    facts = facts.at({R0: setting.threshold.r0})
    for op in (">", "<", "<="):
        if setting.threshold.versus_one(op) in facts.domain.hypotheses:
            facts = facts.assuming(Relation(R0, op, ONE))
    return facts


@rule("holds", GLOBAL_DFE, systems=("ode", "diffusion"))
def lasalle_without_infection(setting: Setting) -> None:
    """The disease-free state is stable and attracts the region, by the theorem in ``lasalle``."""
    data, region, state = (
        entry(setting.proof, "lyapunov", dict),
        setting.region,
        setting.threshold.state,
    )
    facts = _with_r0(setting, setting.admissible())
    require_attracting(setting.model, facts, state, region, data, faces=True)


@rule("holds", GLOBAL, systems=("ode", "diffusion"))
def lasalle_by_persistence(setting: Setting) -> None:
    """Every compartment persists, so a positive equilibrium exists. By the theorem in ``lasalle``
    any such attracts the strictly positive starts."""
    model, data = setting.model, entry(setting.proof, "lyapunov", dict)
    permanence(setting)
    facts = _any_interior_equilibrium(setting)
    inside = (r.map(lambda f: substitute(f, model.stars)) for r in setting.region if r.op != "=")
    facts = _with_r0(setting, facts.assuming(*inside))
    require_attracting(model, facts, model.stars, setting.region, data, faces=False)


@rule("holds", GLOBAL, systems=("ode", "diffusion"))
def lasalle(setting: Setting) -> None:
    """The same for an equilibrium that is given by formulas, or at the claim's values."""
    model, data = setting.model, entry(setting.proof, "lyapunov", dict)
    case = next((c for c in reversed(setting.endemic) if _exists(setting, c)), None)
    if case is None:
        raise Rejected("No endemic equilibrium is given.")
    require_attracting(
        model, _with_r0(setting, case.facts), model.stars, setting.region, data, faces=False
    )


@rule("holds", GLOBAL, systems=("ode",))
def phase_line(setting: Setting) -> None:
    """One variable is left within the totals. It persists, and has one positive equilibrium."""
    model = setting.model
    demand(len(Reduced.of(model, setting.region, model.infected).rates) == 1, "It is no line.")
    invasion.require_persistence(setting)
    demand(sum(_most(setting, case) for case in setting.endemic) == 1, "There may be several.")


@rule("holds", "permanent()", systems=("ode",))
def permanence(setting: Setting) -> None:
    """The infection persists, and each compartment gains while it is empty and that is present."""
    model, facts = setting.model, setting.threshold.facts
    bounds = [r for r in setting.region if r.op != "="]
    for x in invasion.require_persistence(setting):
        fed = occupied_with(model, facts, {x}, bounds)
        demand(len(fed) == len(model.compartments), "A compartment is not shown to be fed.")


@rule("refuted", "permanent()", systems=("ode",))
def only_gains(setting: Setting) -> None:
    """A compartment grows at every positive state, so no solution stays in a compact set."""
    model, parameters = setting.model, setting.admissible()
    demand(not model.couplings, "There is no rule for the states of every network.")
    inside = parameters.over(model.compartments, POSITIVE)
    grows = any(inside.is_evident(Relation(f, ">", ZERO)) for f in model.equations.values())
    inside.require_values("each rate", *model.equations.values())
    demand(grows and inside.example("a start", *setting.region), "No compartment only gains.")


@rule("holds", "nonstandard_scheme()", systems=("discrete",))
def losses_at_the_new_time(setting: Setting) -> None:
    """The map has the equilibria of the flows, and a compartment that is empty at the new time has
    lost nothing."""
    model, past = setting.model, setting.model.lags.past
    demand(MINUS_ONE in past and not model.couplings, "The map has nothing at the new time.")
    states = [*model.compartments, *(y for names in past.values() for y in names.values())]
    anywhere = setting.admissible().over(states, NON_NEGATIVE)
    for x, increment in model.dynamics.items():
        gain = Relation(substitute(increment, {past[MINUS_ONE][x]: ZERO}), ">=", ZERO)
        demand(anywhere.is_evident(gain), f"{x} may lose at the old time.")


def _direction(setting: Setting) -> tuple[Facts, Relation]:
    facts = setting.at_threshold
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
    facts = _with_r0(setting, _any_interior_equilibrium(setting))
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

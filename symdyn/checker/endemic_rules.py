"""The rules for endemic equilibria, and for permanence.

The docstring of each is the theorem that is trusted, with the hypotheses that it demands.
"""

from __future__ import annotations

from . import invasion, stability
from .budget import Rejected, demand, entry
from .domain import Relation
from .equilibria import Endemic, occupied_with
from .facts import POSITIVE, Facts
from .lasalle import require_attracting
from .linear import Linear
from .regions import Reduced
from .rules import (
    GLOBAL,
    LOCAL,
    UNIQUE,
    any_interior_equilibrium,
    in_feasible_region,
    is_unstable,
    rule,
    with_r0,
)
from .setting import Setting
from .statement import names_in
from .terms import ZERO, Term, add, mul, substitute, subtract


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


@rule("refuted", LOCAL, GLOBAL)
def unstable_endemic(setting: Setting) -> None:
    """At the witness a strictly positive equilibrium has a growing root."""
    in_feasible_region(setting)
    setting.admissible()
    model = setting.model
    for case in setting.endemic:
        inside = case.facts.assuming(*(Relation(s, ">", ZERO) for s in model.stars.values()))
        constant, others = (_endemic_blocks(setting, inside, flag) for flag in (True, False))
        if is_unstable(setting, constant, others, inside):
            return
    raise Rejected("No root is shown to grow.")


@rule("holds", GLOBAL, systems=("ode", "diffusion"))
def lasalle_by_persistence(setting: Setting) -> None:
    """Every compartment persists, so a positive equilibrium exists. By the theorem in ``lasalle``
    any such attracts the strictly positive starts."""
    model, data = setting.model, entry(setting.proof, "lyapunov", dict)
    permanence(setting)
    facts = any_interior_equilibrium(setting)
    inside = (r.map(lambda f: substitute(f, model.stars)) for r in setting.region if r.op != "=")
    facts = with_r0(setting, facts.assuming(*inside))
    require_attracting(model, facts, model.stars, setting.region, data, faces=False)


@rule("holds", GLOBAL, systems=("ode", "diffusion"))
def lasalle(setting: Setting) -> None:
    """The same for an equilibrium that is given by formulas, or at the claim's values."""
    model, data = setting.model, entry(setting.proof, "lyapunov", dict)
    case = next((c for c in reversed(setting.endemic) if _exists(setting, c)), None)
    if case is None:
        raise Rejected("No endemic equilibrium is given.")
    require_attracting(
        model, with_r0(setting, case.facts), model.stars, setting.region, data, faces=False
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

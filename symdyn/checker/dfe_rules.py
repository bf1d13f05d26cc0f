"""The rules that rest on the stability of the disease-free state.

The docstring of each is the theorem that is trusted, with the hypotheses that it demands.
"""

from __future__ import annotations

from . import invasion, stability
from .budget import Rejected, demand, entry
from .domain import Relation
from .lasalle import require_attracting
from .linear import Linear
from .rules import (
    GLOBAL,
    GLOBAL_DFE,
    LOCAL_DFE,
    in_feasible_region,
    is_unstable,
    rule,
    with_r0,
)
from .setting import Setting
from .statement import names_in
from .terms import ZERO, Term, add
from .threshold import has_no_state


def _is_closed(setting: Setting) -> bool:
    model, threshold = setting.model, setting.threshold
    has_size = not names_in(*threshold.state.values()).isdisjoint(model.sizes)
    return has_size or threshold.facts.is_zero(add(*model.equations.values()))


def _dfe_blocks(setting: Setting, closed: bool = True) -> list[Linear]:
    """With ``closed``, apart from the directions of a closed population and of what only counts."""
    in_feasible_region(setting)
    model, threshold = setting.model, setting.threshold
    demand(not model.couplings, "There is no rule for the stability of every network.")

    def is_neutral(members: list[Term]) -> bool:
        free = closed and (
            _is_closed(setting) or names_in(*model.equations.values()).isdisjoint(members)
        )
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
    found = claim.at and not (claim.given or claim.witness) and facts.example("an admissible point")
    demand(found and has_no_state(setting.model, facts), "A disease-free state may exist.")


@rule("refuted", LOCAL_DFE, GLOBAL_DFE, systems=("ode", "diffusion", "delay"))
def invasion_at_witness(setting: Setting) -> None:
    """The disease-free state is unstable where R0 > 1, by the threshold theorem."""
    in_feasible_region(setting)
    above = setting.threshold.versus_one(">")
    demand(setting.admissible().example("R0 > 1", above), "R0 is not shown to be above 1.")


@rule("refuted", LOCAL_DFE, GLOBAL_DFE)
def unstable_dfe(setting: Setting) -> None:
    """A block of the infected has a growing root; or so has one of uninfected that are present,
    unless the population is closed."""
    for block in _dfe_blocks(setting):
        if _is_closed(setting) and block.members[0] not in setting.model.infected:
            continue
        hosts = (setting.threshold.state[x] for x in block.members if x in setting.model.uninfected)
        present = setting.admissible().assuming(*(Relation(f, ">", ZERO) for f in hosts))
        if is_unstable(setting, [block], [block], present):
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


@rule("holds", GLOBAL_DFE, systems=("ode", "diffusion"))
def lasalle_without_infection(setting: Setting) -> None:
    """The disease-free state is stable and attracts the region, by the theorem in ``lasalle``."""
    data, region, state = (
        entry(setting.proof, "lyapunov", dict),
        setting.region,
        setting.threshold.state,
    )
    facts = with_r0(setting, setting.admissible())
    require_attracting(setting.model, facts, state, region, data, faces=True)


@rule("refuted", GLOBAL)
def stable_rival(setting: Setting) -> None:
    """The disease-free state is asymptotically stable in every direction, and so attracts positive
    starts of the feasible region."""
    _require_stable_dfe(setting, closed=False, by_r0=True)

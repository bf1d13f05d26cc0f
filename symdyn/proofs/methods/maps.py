"""Fixed points of a map, and the map as a scheme for the flows."""

from __future__ import annotations

from symdyn.algebra.decision import Decision, all_of, holds, undecided
from symdyn.algebra.text import Text
from symdyn.analysis.local.stability import away_from_corners
from symdyn.analysis.setting.steady import delayed_losses
from symdyn.analysis.setting.systems import increments
from symdyn.analysis.structures.discrete import by_jury, keeps_positive
from symdyn.analysis.structures.lags import AHEAD, at_equilibrium
from symdyn.analysis.structures.scheme import losses_are_implicit, same_equilibria
from symdyn.analysis.threshold.regimes import (
    invaded,
)
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.discrete import Map

_NEUTRAL = (
    "A stay of fixed length gives the map the root 1, which only a start with cases that never "
    "leave can excite. The Jury conditions cannot decide stability then."
)
_POSITIVE = Text(
    "Where the linearised map keeps its variables non-negative, it is stable just when the "
    "ordinary equations are, for any lags."
)


@method("jury", Property.LINEARLY_STABLE, systems=(Map,))
def jury(goal: Goal, premises: Premises) -> Decision:
    """A fixed point is stable if the characteristic roots are inside the unit circle, which the
    Jury conditions decide. For a block that keeps its variables non-negative that happens just
    when the ordinary equations are stable, whatever the lags."""
    setting, branch, stays = goal.setting, goal.branch, goal.setting.steady.stays
    goal.system.require_equilibria()
    whole = at_equilibrium(setting, increments(setting.model), branch, True)
    blocks, where = whole.blocks(), goal.domain if branch is None else branch.within(goal.domain)
    premises.require("retarded", whole.is_retarded(where, AHEAD))
    only_stays = stays and branch is None and not delayed_losses(setting.steady.lagged)
    if only_stays and (invasion := invaded(setting, goal.domain)) is not None:
        return invasion
    others, checks = [b for b in blocks if stays or not keeps_positive(b, where)], []
    if len(others) < len(blocks):
        flows = premises.prove(goal.for_ordinary)
        if flows.holds or (flows.refuted and not others):
            premises.add("ordinary equations", flows)
            if flows.refuted:
                return flows.then(_POSITIVE)
            checks.append(holds("positive linear map", *flows.steps, _POSITIVE))
        else:
            others = blocks
    conditions = all_of(by_jury(setting, block, branch, where) for block in others)
    if others:
        checks.append(premises.add("Jury conditions", conditions))
    if stays and not conditions.decided:
        return undecided(_NEUTRAL)
    return away_from_corners(all_of(checks), whole.entries, where)


@method("nonstandard-scheme", Property.NONSTANDARD_SCHEME, systems=(Map,))
def nonstandard_scheme(goal: Goal, premises: Premises) -> Decision:
    """The map has the equilibria of the flows, and takes each loss at the new time."""
    same = premises.add("same equilibria", same_equilibria(goal.setting, goal.domain))
    if not same.holds:
        return same
    implicit = premises.require("implicit losses", losses_are_implicit(goal.setting, goal.domain))
    return same.then(*implicit.steps)

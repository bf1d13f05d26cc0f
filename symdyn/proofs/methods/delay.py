"""The stability of an equilibrium of delay equations."""

from __future__ import annotations

from symdyn.algebra.decision import Decision, all_of, undecided
from symdyn.algebra.text import Text
from symdyn.analysis.local.stability import away_from_corners
from symdyn.analysis.structures.delay import instability, keeps_stability, stays_decay
from symdyn.analysis.structures.lags import NOW, at_equilibrium
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.delay import Delay

_WITH_A_STAY = (
    "With a stay of fixed length, stability is proved only without infection, and only where the "
    "compartment has another exit too."
)


@method("delay-independent", Property.LINEARLY_STABLE, systems=(Delay,))
def delay_independent(goal: Goal, premises: Premises) -> Decision:
    """A retarded system that is stable without delay stays so if each of its blocks is cooperative
    (Smith 1995, section 5.5), or has one delay and no root that can reach the imaginary axis
    (Cooke and van den Driessche 1986). A cooperative system also stays unstable."""
    setting, branch, stays = goal.setting, goal.branch, goal.setting.steady.stays
    own = at_equilibrium(setting, setting.model.equations, branch, False)
    where = goal.domain if branch is None else branch.within(goal.domain)
    premises.require("retarded", own.is_retarded(where))
    witnesses = (instability(setting, block, branch, where) for block in own.blocks())
    if stays and branch is not None:
        return next((d for d in witnesses if d is not None), undecided(_WITH_A_STAY))
    # While infection is rare, a fixed stay has the threshold of an exit rate with the same mean.
    whole = at_equilibrium(setting, setting.steady.lagged.equations, None, False) if stays else own
    lagged = [block for block in whole.blocks() if block.lags]
    undelayed = premises.add("without delay", goal.for_ordinary)
    unchanged = all_of(keeps_stability(setting, block, branch, where) for block in lagged)
    premises.add("no crossing", unchanged)
    cooperative = all(block.is_cooperative(where, [NOW]) for block in lagged)
    if stays and undelayed.holds and not (cooperative and stays_decay(setting, own, where)):
        return undecided(_WITH_A_STAY)
    if undelayed.holds and unchanged.holds:
        name = unchanged.method if unchanged.steps else undelayed.method
        return away_from_corners(all_of([undelayed, unchanged], name), whole.entries, where)
    if undelayed.refuted and cooperative:
        return undelayed.then(
            Text("The delays enter only cooperative blocks, so they do not change this.")
        )
    if (witness := next((d for d in witnesses if d is not None), None)) is not None:
        return witness
    if undelayed.refuted:
        return undecided(
            "Without the delays the equilibrium can be unstable; with them this is not settled."
        )
    return unchanged if undelayed.holds else undelayed

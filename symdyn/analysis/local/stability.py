"""The eigenvalues of the ordinary equations on a branch of endemic equilibria."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from symdyn.algebra.budget import on_own_budget
from symdyn.algebra.decision import OUT_OF_BUDGET, Decision, holds, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import starred
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET, THOROUGH, is_empty, resolved, shows
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch, endemic_of
from symdyn.analysis.local import spectrum
from symdyn.analysis.local.dynamics import (
    apart_from_r0,
    descriptions,
    jacobian,
    linearisable_state,
    reduced,
)
from symdyn.analysis.setting.setting import Setting

INFECTED_ONLY = Text(
    "The disease-free states form a continuum, so stability refers to the infected directions."
)


def is_at_rest(setting: Setting) -> Decision:
    if setting.disease_free.is_equilibrium:
        return holds("exact identity")
    return undecided("The disease-free state is not an equilibrium.")


def endemic_jacobian(setting: Setting, branch: Branch) -> sp.MatrixBase:
    return jacobian(setting, reduced(setting), linearisable_state(setting, branch))


def branch_is_stable(
    setting: Setting, branch: Branch, domain: Domain, work: float = THOROUGH
) -> Decision:
    """By the eigenvalues alone, for every equilibrium of the branch over ``domain``."""
    where, matrix = branch.within(domain), endemic_jacobian(setting, branch)

    def derive() -> Decision:
        if is_empty(where):
            return holds("there is no such equilibrium")
        found = spectrum.decide_stable(setting, matrix, where, branch.stars, work)
        for other in () if found.decided else descriptions(setting, branch, domain)[1:]:
            wider = other.within(apart_from_r0(setting, domain))
            if (
                proved := spectrum.prove_stable(
                    setting, matrix, wider, min(work, 10 * QUICK_BUDGET)
                )
            ).holds:
                found = proved
            elif unstable := spectrum.find_unstable(matrix, other.within(domain)):
                found = spectrum.unstable(*unstable)
        return away_from_corners(found, matrix, where)

    key = "stable", branch.occupied, where.key(matrix), work
    found = setting.once(key, lambda: on_own_budget(derive, 2 * work + 90 * QUICK_BUDGET))
    return OUT_OF_BUDGET if found is None else found


def away_from_corners(found: Decision, entries: Iterable[sp.Expr], domain: Domain) -> Decision:
    """A proof from derivatives says nothing at a corner of ``abs``, ``min`` or ``max``."""
    nodes = (n for e in entries for n in resolved(e, domain).atoms(sp.Pow)) if found.holds else ()
    for node in sorted((n for n in nodes if n.exp.is_negative), key=str):
        if isinstance(node.base, sp.Abs) and not shows(Relation(node.base, ">"), domain):
            corner = Relation(node.base.args[0], "=")
            return undecided(
                Text("It holds except where {}, since a rate has a corner there.", corner)
            )
    return found


def states_at_values(setting: Setting, branch: Branch | None) -> list[dict[sp.Symbol, sp.Expr]]:
    """The starred symbols at each equilibrium that the file's values give, to float precision."""
    if branch is None:
        return [{}]
    return [
        {starred(x): sp.Rational(v) for x, v in state.items()}
        for state in endemic_of(setting).at_values or ()
        if {x for x, v in state.items() if v} == set(branch.occupied)
    ]

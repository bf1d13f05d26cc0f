"""Reaction and diffusion with no-flux boundaries: the stability of each Laplacian mode.

A mode with eigenvalue ``mode`` >= 0 of minus the Laplacian sees the Jacobian J - mode*D. A verdict
is about every bounded domain, so about every such number; the wave number is its square root.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.domain import NOT_MINUS, Domain
from symdyn.algebra.signs import QUICK_BUDGET, is_positive, signs_of
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.local import spectrum
from symdyn.analysis.local.dynamics import directions, jacobian
from symdyn.analysis.lyapunov.volterra import by_volterra_alone
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.structures.functionals import coefficients, is_uniform

#: The eigenvalue of minus the Laplacian. It differs from a user's own ``mode``.
MODE = sp.Symbol("mode", real=True)


def mode_matrix(
    setting: Setting, variables: Sequence[sp.Symbol], state: Mapping[sp.Symbol, sp.Expr] | None
) -> sp.MatrixBase:
    matrix = jacobian(setting, {x: setting.ode.equations[x] for x in variables}, state)
    return sp.ImmutableMatrix(matrix - MODE * sp.diag(*coefficients(setting, variables).values()))


def mode_variables(setting: Setting, branch: Branch | None) -> tuple[sp.Symbol, ...]:
    return setting.skeleton.active if branch else directions(setting)


def block_is_stable(
    setting: Setting,
    part: sp.MatrixBase,
    names: Sequence[sp.Symbol],
    branch: Branch | None,
    domain: Domain,
) -> Decision:
    if (reason := _inherited(setting, part, names, branch, domain)) is not None:
        return reason
    where = (domain if branch is None else branch.within(domain)).over([MODE])
    stars = branch.stars if branch else None
    found = spectrum.decide_stable(setting, part, where, stars)
    if not found.holds:
        return found
    found = found.after(Text("The Routh-Hurwitz conditions hold for every mode."))
    still = _still(setting, names, domain)
    # Very short waves leave only the compartments that do not move.
    limit = part.extract(still, still).xreplace({MODE: 0})
    if not still or spectrum.prove_stable(setting, limit, where, 5 * QUICK_BUDGET, stars).holds:
        return found
    wording = (
        "Each mode is stable, but as {} may not diffuse, short waves may decay ever more slowly."
    )
    return undecided(Text(wording, [names[k] for k in still]))


def _still(setting: Setting, names: Sequence[sp.Symbol], domain: Domain) -> list[int]:
    spread = coefficients(setting, names).values()
    return [k for k, d in enumerate(spread) if not is_positive(d, domain)]


def _inherited(
    setting: Setting,
    part: sp.MatrixBase,
    names: Sequence[sp.Symbol],
    branch: Branch | None,
    domain: Domain,
) -> Decision | None:
    """A reason why diffusion keeps this block as stable as it is without."""
    # A conserved total brings an eigenvalue zero, which only diffusion can move.
    closed = branch is not None and any(t.conserved for t in region_of(setting).totals)
    moving = not _still(setting, names, domain)
    if (moving or not closed) and is_uniform(setting, names):
        step = (
            "Where the compartments of a block diffuse alike, a mode only shifts its eigenvalues "
            "to the left."
        )
        return holds("equal diffusion", Text(step))
    where = domain if branch is None else branch.within(domain)
    others = [e for (i, j), e in part.todok().items() if i != j]
    if not closed and all(signs_of(e, where, False).signs <= NOT_MINUS for e in others):
        step = "Lowering the diagonal of minus an M-matrix leaves it stable."
        return holds("cooperative block", Text(step))
    proof = by_volterra_alone(setting, branch, domain) if branch and moving else None
    if proof is not None and set(names) <= proof.centres.keys():
        step = (
            "The Lyapunov function is a sum of convex terms in one compartment each, so "
            "diffusion only adds to its decrease."
        )
        return holds("diagonal Lyapunov function", Text(step))
    return None

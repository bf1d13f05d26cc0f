"""Local stability of the disease-free and the endemic equilibria of the ordinary equations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.budget import apart, attempt
from symdyn.algebra.decision import OUT_OF_BUDGET, Decision, holds, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.evaluate import eigenvalues
from symdyn.algebra.operators import MATRIX_F, MATRIX_V, R0, starred
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import GLANCE, THOROUGH, is_empty, resolved, shows
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch, branches, endemic_of
from symdyn.analysis.local import spectrum
from symdyn.analysis.local.dynamics import (
    apart_from_r0,
    descriptions,
    directions,
    disease_free_jacobian,
    jacobian,
    linearisable_state,
    reduced,
)
from symdyn.analysis.local.spectrum import Factor
from symdyn.analysis.part import part
from symdyn.analysis.threshold.conditions import uninfected_block
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.regimes import below_one, invaded, usual
from symdyn.analysis.threshold.reproduction import reproduction_of

if TYPE_CHECKING:
    from symdyn.analysis.lyapunov.result import Proof
    from symdyn.analysis.setting.setting import Setting

INFECTED_ONLY = Text(
    "The disease-free states form a continuum, so stability refers to the infected directions."
)
BY_LYAPUNOV = "implied by global stability"
_MANY = 7
_BY_THRESHOLD = "van den Driessche-Watmough theorem"
_M_MATRIX = Text(
    "Since {} is non-negative and {} is a non-singular M-matrix, all eigenvalues of {} have "
    "negative real parts just when {}.",
    MATRIX_F,
    MATRIX_V,
    MATRIX_F - MATRIX_V,
    Relation(R0, "<", sp.S.One),
)
_ZERO_EIGENVALUE = Text(
    "Where {} an eigenvalue is zero, and the linearisation decides nothing.",
    Relation(R0, "=", sp.S.One),
)


@dataclass(frozen=True)
class LocalStability:
    """Whether an equilibrium is asymptotically stable wherever ``given`` holds.

    ``general`` is the Jacobian in the ``variables`` at any state and ``jacobian`` at this one; for
    a ``branch`` its entries use starred symbols. ``factors`` is None where a block is too large to
    expand, and ``checks`` has the decision on each condition of each factor. ``boundary`` is where
    a Hopf bifurcation occurs. ``eigenvalues`` are those of each equilibrium at the file's values.
    """

    branch: Branch | None
    variables: tuple[sp.Symbol, ...]
    general: sp.MatrixBase
    jacobian: sp.MatrixBase
    factors: tuple[Factor, ...] | None
    checks: tuple[tuple[Decision, ...], ...]
    given: tuple[Relation, ...]
    decision: Decision
    boundary: Relation | None
    eigenvalues: tuple[tuple[complex, ...], ...]


def is_stable(setting: Setting, branch: Branch | None, domain: Domain) -> Decision:
    """Whether the linearisation is stable at the disease-free state, or on a branch."""
    if branch is None:
        return disease_free_is_stable(setting, domain)
    return endemic_is_stable(setting, branch, domain)


def disease_free_is_stable(setting: Setting, domain: Domain) -> Decision:
    free = setting.disease_free
    if not free.is_equilibrium:
        return undecided("The disease-free state is not an equilibrium.")
    remark = () if free.isolated else (INFECTED_ONLY,)
    small = below_one(setting, domain) if reproduction_of.get(setting) else None
    if small is not None:
        if small.holds and uninfected_block(setting, domain, apart_from_neutral=True).holds:
            rest = remark or (Text("The uninfected block is stable."),)
            return holds(_BY_THRESHOLD, _M_MATRIX, *rest)
        if not small.holds and (found := invaded(setting, domain)) is not None:
            return found
    if setting.ode.spec.classes:
        below = small is not None and small.holds
        return (
            uninfected_block(setting, domain, True)
            if below
            else undecided(Relation(R0, "<", sp.S.One))
        )
    direct = spectrum.decide_stable(
        setting, disease_free_jacobian(setting, directions(setting)), domain
    )
    if small is not None and not small.holds and not direct.decided:
        return undecided(*small.remains, _ZERO_EIGENVALUE)
    return direct.then(*remark)


@part("local stability without infection")
def local_disease_free_of(setting: Setting) -> LocalStability:
    setting.require_dynamics()
    domain, given = usual(setting, "<")
    if split_of(setting).index is not None:
        empty, decision = sp.ImmutableMatrix(0, 0, []), disease_free_is_stable(setting, domain)
        return LocalStability(None, (), empty, empty, None, (), given, decision, None, ())
    variables = setting.skeleton.active
    covered = directions(setting)
    general = jacobian(setting, {x: setting.ode.equations[x] for x in variables})
    matrix = disease_free_jacobian(setting, variables)
    factors = spectrum.factorised(setting, matrix)
    decision = disease_free_is_stable(setting, domain)
    checks = tuple(
        _checks(setting, f, domain, decision, variables[f.block[0]] in covered)
        for f in factors or ()
    )
    numbers = _eigenvalues(setting, matrix, [{}])
    return LocalStability(
        None, variables, general, matrix, factors, checks, given, decision, None, numbers
    )


def _checks(
    setting: Setting, factor: Factor, domain: Domain, overall: Decision, covered: bool = True
) -> tuple[Decision, ...]:
    """Each condition by itself, or else as a consequence of the stability proved another way."""
    work = GLANCE if overall.refuted else 5 * GLANCE
    own = attempt(lambda: spectrum.check(setting, factor, domain, work, True), 3 * work)
    own = own or [undecided(Relation(c, ">")) for c in factor.conditions]
    follows = overall.holds and covered
    return tuple(holds(overall.method) if follows and not d.holds else d for d in own)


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
                proved := spectrum.prove_stable(setting, matrix, wider, min(work, 10 * GLANCE))
            ).holds:
                found = proved
            elif unstable := spectrum.find_unstable(matrix, other.within(domain)):
                found = spectrum.unstable(*unstable)
        return away_from_corners(found, matrix, where)

    key = "stable", branch.occupied, where.key(matrix), work
    found = setting.once(key, lambda: apart(derive, 2 * work + 90 * GLANCE))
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


def endemic_is_stable(setting: Setting, branch: Branch, domain: Domain) -> Decision:
    """By the eigenvalues or, in a model too large for that, by Volterra's function."""
    large = len(branch.occupied) > _MANY
    found = undecided() if large else branch_is_stable(setting, branch, domain)
    if not found.decided and volterra_proof(setting, branch, domain) is not None:
        return holds(BY_LYAPUNOV, Text("The Lyapunov function of the global theorem shows it."))
    return branch_is_stable(setting, branch, domain)


def volterra_proof(setting: Setting, branch: Branch, domain: Domain) -> Proof | None:
    """A Lyapunov function on the whole orthant, for any equilibrium of the branch in ``domain``.

    Its quadratic part does for the linearisation what it does for the system.
    """
    from symdyn.analysis.lyapunov.attraction import by_volterra_alone

    return by_volterra_alone(setting, branch, domain)


@part("local stability with infection")
def local_endemic_of(setting: Setting) -> tuple[LocalStability, ...]:
    setting.require_dynamics()
    return tuple(_on_branch(setting, b) for b in branches(setting) if b.is_generic)


def _on_branch(setting: Setting, branch: Branch) -> LocalStability:
    (domain, given), equations = usual(setting, ">"), reduced(setting)
    general, matrix = jacobian(setting, equations), endemic_jacobian(setting, branch)
    factors = spectrum.factorised(setting, matrix, branch.stars)
    decision = endemic_is_stable(setting, branch, domain)
    checks = tuple(_checks(setting, f, branch.within(domain), decision) for f in factors or ())
    boundary = None
    if factors and decision.method == spectrum.PAST_HOPF:
        boundary = Relation(max(factors, key=lambda f: f.degree).boundary, "=")
    numbers = _eigenvalues(setting, matrix, states_at_values(setting, branch))
    return LocalStability(
        branch,
        tuple(equations),
        general,
        matrix,
        factors,
        checks,
        given,
        decision,
        boundary,
        numbers,
    )


def states_at_values(setting: Setting, branch: Branch | None) -> list[dict[sp.Symbol, sp.Expr]]:
    """The starred symbols at each equilibrium that the file's values give, to float precision."""
    if branch is None:
        return [{}]
    return [
        {starred(x): sp.Rational(v) for x, v in state.items()}
        for state in endemic_of(setting).at_values or ()
        if {x for x, v in state.items() if v} == set(branch.occupied)
    ]


def _eigenvalues(
    setting: Setting, matrix: sp.MatrixBase, states: Sequence[Mapping[sp.Symbol, sp.Expr]]
) -> tuple[tuple[complex, ...], ...]:
    rows = [exact.values_of(matrix, state, setting.values, setting.definitions) for state in states]
    found = (eigenvalues([exact.to_float(x) for x in row]) for row in rows if row)
    return tuple(
        tuple(sorted(map(complex, values), key=lambda z: (-z.real, -z.imag))) for values in found
    )

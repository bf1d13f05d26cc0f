"""Local stability of the disease-free and the endemic equilibria of the ordinary equations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.budget import apart, attempt
from symdyn.algebra.decision import OUT_OF_BUDGET, Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.evaluate import eigenvalues
from symdyn.algebra.operators import MATRIX_F, MATRIX_V, R0, starred
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import GLANCE, THOROUGH, is_empty, resolved, shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import find
from symdyn.analysis.equilibria.endemic import Branch, branches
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
from symdyn.analysis.threshold.conditions import uninfected_block
from symdyn.errors import ModelError

if TYPE_CHECKING:
    from symdyn.analysis.lyapunov.result import Proof
    from symdyn.analysis.study import Study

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


def r0_is(study: Study, op: str, domain: Domain) -> bool:
    """Whether ``R0 op 1`` is proved throughout ``domain``."""
    forms = dict.fromkeys((Relation(R0, op, sp.S.One), study.threshold(op)))
    return any(shows(relation, domain, 5 * GLANCE) for relation in forms)


def below_one(study: Study, domain: Domain, op: str = "<") -> Decision:
    """That R0 is defined and below 1 (with ``<=``, at most 1) throughout ``domain``."""
    defined = all_of(prove(r, domain, 5 * GLANCE) for r in study.reproduction.requires)
    if not defined.holds:
        return defined
    if r0_is(study, op, domain):
        return holds("by the hypotheses")
    parts, remains = study.reproduction.parts, undecided(Relation(R0, op, sp.S.One))
    if not all(part.below_one for part in parts):
        return remains
    needs = [r for part in parts for r in part.below_one]
    # The closure of these conditions is R0 <= 1 only where each is a single one.
    if op == "<=" and len(needs) == len(parts):
        needs = [Relation(r.left, f"{r.op}=", r.right) for r in needs]
    found = all_of(prove(r, domain) for r in needs)
    return found if found.holds else remains


def is_stable(study: Study, branch: Branch | None, domain: Domain) -> Decision:
    """Whether the linearisation is stable at the disease-free state, or on a branch."""
    if branch is None:
        return disease_free_is_stable(study, domain)
    return endemic_is_stable(study, branch, domain)


def disease_free_is_stable(study: Study, domain: Domain) -> Decision:
    free = study.disease_free
    if not free.is_equilibrium:
        return undecided("The disease-free state is not an equilibrium.")
    remark = () if free.isolated else (INFECTED_ONLY,)
    small = below_one(study, domain) if study.get("reproduction") else None
    if small is not None:
        if small.holds and uninfected_block(study, domain, apart_from_neutral=True).holds:
            rest = remark or (Text("The uninfected block is stable."),)
            return holds(_BY_THRESHOLD, _M_MATRIX, *rest)
        if not small.holds and (found := invaded(study, domain)) is not None:
            return found
    if study.ode.spec.classes:
        below = small is not None and small.holds
        return (
            uninfected_block(study, domain, True)
            if below
            else undecided(Relation(R0, "<", sp.S.One))
        )
    direct = spectrum.decide_stable(study, disease_free_jacobian(study, directions(study)), domain)
    if small is not None and not small.holds and not direct.decided:
        return undecided(*small.remains, _ZERO_EIGENVALUE)
    return direct.then(*remark)


def invaded(study: Study, domain: Domain) -> Decision | None:
    """A point where R0 > 1, so that the disease-free state is unstable."""
    point = find(study.where(">", domain.assuming(*study.reproduction.requires)))
    if point is None:
        return None
    step = Text(
        "At the witness {}, which is above 1, so {} has a positive eigenvalue and infection "
        "invades.",
        Relation(R0, "=", point.value(R0)),
        MATRIX_F - MATRIX_V,
    )
    return refuted("exact witness of instability", point.witness, step)


def usual(study: Study, op: str) -> tuple[Domain, tuple[Relation, ...]]:
    """Where ``R0 op 1``, with that hypothesis; all parameters if there is no such place."""
    if study.get("reproduction") is None or study.once(op, lambda: is_empty(study.where(op))):
        return study.admitted, ()
    return study.where(op), (Relation(R0, op, sp.S.One),)


def above_one(study: Study) -> Domain:
    """Where R0 > 1, for a theorem that would otherwise be empty."""
    if study.reproduction and not usual(study, ">")[1]:
        raise ModelError("unsupported", "R0 is never above 1, so the usual theorem says nothing.")
    return study.where(">")


def at_disease_free(study: Study) -> LocalStability:
    study.require_dynamics()
    domain, given = usual(study, "<")
    if study.split.index is not None:
        empty, decision = sp.ImmutableMatrix(0, 0, []), disease_free_is_stable(study, domain)
        return LocalStability(None, (), empty, empty, None, (), given, decision, None, ())
    variables = study.skeleton.active
    covered = directions(study)
    general = jacobian(study, {x: study.ode.equations[x] for x in variables})
    matrix = disease_free_jacobian(study, variables)
    factors = spectrum.factorised(study, matrix)
    decision = disease_free_is_stable(study, domain)
    checks = tuple(
        _checks(study, f, domain, decision, variables[f.block[0]] in covered) for f in factors or ()
    )
    numbers = _eigenvalues(study, matrix, [{}])
    return LocalStability(
        None, variables, general, matrix, factors, checks, given, decision, None, numbers
    )


def _checks(
    study: Study, factor: Factor, domain: Domain, overall: Decision, covered: bool = True
) -> tuple[Decision, ...]:
    """Each condition by itself, or else as a consequence of the stability proved another way."""
    work = GLANCE if overall.refuted else 5 * GLANCE
    own = attempt(lambda: spectrum.check(study, factor, domain, work, True), 3 * work)
    own = own or [undecided(Relation(c, ">")) for c in factor.conditions]
    follows = overall.holds and covered
    return tuple(holds(overall.method) if follows and not d.holds else d for d in own)


def endemic_jacobian(study: Study, branch: Branch) -> sp.MatrixBase:
    return jacobian(study, reduced(study), linearisable_state(study, branch))


def branch_is_stable(
    study: Study, branch: Branch, domain: Domain, work: float = THOROUGH
) -> Decision:
    """By the eigenvalues alone, for every equilibrium of the branch over ``domain``."""
    where, matrix = branch.within(domain), endemic_jacobian(study, branch)

    def derive() -> Decision:
        if is_empty(where):
            return holds("there is no such equilibrium")
        found = spectrum.decide_stable(study, matrix, where, branch.stars, work)
        for other in () if found.decided else descriptions(study, branch, domain)[1:]:
            wider = other.within(apart_from_r0(study, domain))
            if (
                proved := spectrum.prove_stable(study, matrix, wider, min(work, 10 * GLANCE))
            ).holds:
                found = proved
            elif unstable := spectrum.find_unstable(matrix, other.within(domain)):
                found = spectrum.unstable(*unstable)
        return away_from_corners(found, matrix, where)

    key = "stable", branch.occupied, where.key(matrix), work
    found = study.once(key, lambda: apart(derive, 2 * work + 90 * GLANCE))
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


def endemic_is_stable(study: Study, branch: Branch, domain: Domain) -> Decision:
    """By the eigenvalues or, in a model too large for that, by Volterra's function."""
    large = len(branch.occupied) > _MANY
    found = undecided() if large else branch_is_stable(study, branch, domain)
    if not found.decided and volterra_proof(study, branch, domain) is not None:
        return holds(BY_LYAPUNOV, Text("The Lyapunov function of the global theorem shows it."))
    return branch_is_stable(study, branch, domain)


def volterra_proof(study: Study, branch: Branch, domain: Domain) -> Proof | None:
    """A Lyapunov function on the whole orthant, for any equilibrium of the branch in ``domain``.

    Its quadratic part does for the linearisation what it does for the system.
    """
    from symdyn.analysis.lyapunov.attraction import by_volterra_alone

    return by_volterra_alone(study, branch, domain)


def at_endemic(study: Study) -> tuple[LocalStability, ...]:
    study.require_dynamics()
    return tuple(_on_branch(study, b) for b in branches(study) if b.is_generic)


def _on_branch(study: Study, branch: Branch) -> LocalStability:
    (domain, given), equations = usual(study, ">"), reduced(study)
    general, matrix = jacobian(study, equations), endemic_jacobian(study, branch)
    factors = spectrum.factorised(study, matrix, branch.stars)
    decision = endemic_is_stable(study, branch, domain)
    checks = tuple(_checks(study, f, branch.within(domain), decision) for f in factors or ())
    boundary = None
    if factors and decision.method == spectrum.PAST_HOPF:
        boundary = Relation(max(factors, key=lambda f: f.degree).boundary, "=")
    numbers = _eigenvalues(study, matrix, states_at_values(study, branch))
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


def states_at_values(study: Study, branch: Branch | None) -> list[dict[sp.Symbol, sp.Expr]]:
    """The starred symbols at each equilibrium that the file's values give, to float precision."""
    if branch is None:
        return [{}]
    return [
        {starred(x): sp.Rational(v) for x, v in state.items()}
        for state in study.endemic.at_values or ()
        if {x for x, v in state.items() if v} == set(branch.occupied)
    ]


def _eigenvalues(
    study: Study, matrix: sp.MatrixBase, states: Sequence[Mapping[sp.Symbol, sp.Expr]]
) -> tuple[tuple[complex, ...], ...]:
    rows = [exact.values_of(matrix, state, study.values, study.definitions) for state in states]
    found = (eigenvalues([exact.to_float(x) for x in row]) for row in rows if row)
    return tuple(
        tuple(sorted(map(complex, values), key=lambda z: (-z.real, -z.imag))) for values in found
    )

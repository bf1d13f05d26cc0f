"""Local stability of each equilibrium of the ordinary equations, with the working."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.budget import within_budget
from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.evaluate import eigenvalues
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET
from symdyn.analysis.equilibria.endemic import Branch, branches
from symdyn.analysis.local import spectrum
from symdyn.analysis.local.dynamics import (
    directions,
    disease_free_jacobian,
    jacobian,
    reduced,
)
from symdyn.analysis.local.spectrum import Factor
from symdyn.analysis.local.stability import endemic_jacobian, states_at_values
from symdyn.analysis.part import part
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.regimes import usual
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.prover import prove
from symdyn.systems.ode import ordinary
from symdyn.systems.system import System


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


def linear_stability(system: System, branch: Branch | None, domain: Domain) -> Decision:
    return prove(Goal(Property.LINEARLY_STABLE, system, domain, branch))


@part("local stability without infection")
def local_disease_free_of(setting: Setting) -> LocalStability:
    setting.require_dynamics()
    domain, given = usual(setting, "<")
    if split_of(setting).index is not None:
        empty, decision = (
            sp.ImmutableMatrix(0, 0, []),
            linear_stability(ordinary(setting), None, domain),
        )
        return LocalStability(None, (), empty, empty, None, (), given, decision, None, ())
    variables = setting.skeleton.active
    covered = directions(setting)
    general = jacobian(setting, {x: setting.ode.equations[x] for x in variables})
    matrix = disease_free_jacobian(setting, variables)
    factors = spectrum.factorised(setting, matrix)
    decision = linear_stability(ordinary(setting), None, domain)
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
    work = QUICK_BUDGET if overall.refuted else 5 * QUICK_BUDGET
    own = within_budget(lambda: spectrum.check(setting, factor, domain, work, True), 3 * work)
    own = own or [undecided(Relation(c, ">")) for c in factor.conditions]
    follows = overall.holds and covered
    return tuple(holds(overall.method) if follows and not d.holds else d for d in own)


@part("local stability with infection")
def local_endemic_of(setting: Setting) -> tuple[LocalStability, ...]:
    setting.require_dynamics()
    return tuple(_on_branch(setting, b) for b in branches(setting) if b.is_generic)


def _on_branch(setting: Setting, branch: Branch) -> LocalStability:
    (domain, given), equations = usual(setting, ">"), reduced(setting)
    general, matrix = jacobian(setting, equations), endemic_jacobian(setting, branch)
    factors = spectrum.factorised(setting, matrix, branch.stars)
    decision = linear_stability(ordinary(setting), branch, domain)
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


def _eigenvalues(
    setting: Setting, matrix: sp.MatrixBase, states: Sequence[Mapping[sp.Symbol, sp.Expr]]
) -> tuple[tuple[complex, ...], ...]:
    rows = [exact.values_of(matrix, state, setting.values, setting.definitions) for state in states]
    found = (eigenvalues([exact.to_float(x) for x in row]) for row in rows if row)
    return tuple(
        tuple(sorted(map(complex, values), key=lambda z: (-z.real, -z.imag))) for values in found
    )

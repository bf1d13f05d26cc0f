"""Reaction and diffusion with no-flux boundaries: the stability of each Laplacian mode.

A mode with eigenvalue ``mode`` >= 0 of minus the Laplacian sees the Jacobian J - mode*D. A verdict
is about every bounded domain, so about every such number; the wave number is its square root.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.budget import attempt
from symdyn.algebra.calculus import size
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import NOT_MINUS, Domain
from symdyn.algebra.matrices import determinant, in_powers, shifted
from symdyn.algebra.rational import Field
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import GLANCE, is_positive, signs_of
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.local import spectrum, stability
from symdyn.analysis.local.dynamics import directions, jacobian, state_of
from symdyn.analysis.lyapunov.theorems import global_disease_free_of, global_endemic_of, obstacle
from symdyn.analysis.part import part
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.structures.functionals import Functional, coefficients, functional, is_uniform
from symdyn.analysis.structures.lags import hypothesis, states
from symdyn.errors import ModelError

#: The eigenvalue of minus the Laplacian. It differs from a user's own ``mode``.
MODE = sp.Symbol("mode", real=True)
_WORK = 20 * GLANCE


@dataclass(frozen=True)
class Band:
    """The modes where ``polynomial`` is negative have a real positive eigenvalue.

    For a quadratic they lie between the ``edges``, and there are some where ``onset`` holds.
    ``wave_numbers`` are the unstable intervals at the file's values.
    """

    polynomial: sp.Expr
    edges: tuple[sp.Expr, ...]
    onset: Relation | None
    wave_numbers: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Modes:
    """``branch`` is None for the disease-free state. ``factors`` multiply to the characteristic
    polynomial of ``jacobian`` = J - MODE*D; they are None if too long. ``decision`` is on the
    stability of every mode wherever ``given`` holds."""

    branch: Branch | None
    variables: tuple[sp.Symbol, ...]
    jacobian: sp.MatrixBase
    factors: tuple[sp.Expr, ...] | None
    given: tuple[Relation, ...]
    decision: Decision
    band: Band | None


@dataclass(frozen=True)
class Diffusion:
    coefficients: Mapping[sp.Symbol, sp.Expr]
    disease_free: Modes
    endemic: tuple[Modes, ...]
    global_disease_free: Functional | None
    global_endemic: Functional | None


@part("the spatial modes")
def diffusion_of(setting: Setting) -> Diffusion:
    if "diffusion" not in setting.model.systems:
        raise ModelError("no-diffusion", "The model has no diffusion.")
    setting.require_dynamics()
    spread = coefficients(setting, setting.ode.compartments)
    free, *endemic = (_described(setting, branch) for branch in states(setting))
    unstable = free.decision if free.decision.refuted else None
    below = functional(setting, global_disease_free_of.get(setting), lambda _: unstable)
    above = functional(
        setting, global_endemic_of.get(setting), partial(obstacle, setting, is_stable=is_stable)
    )
    return Diffusion(spread, free, tuple(endemic), below, above)


def mode_matrix(
    setting: Setting, variables: Sequence[sp.Symbol], state: Mapping[sp.Symbol, sp.Expr] | None
) -> sp.MatrixBase:
    matrix = jacobian(setting, {x: setting.ode.equations[x] for x in variables}, state)
    return sp.ImmutableMatrix(matrix - MODE * sp.diag(*coefficients(setting, variables).values()))


def _variables(setting: Setting, branch: Branch | None) -> tuple[sp.Symbol, ...]:
    return setting.skeleton.active if branch else directions(setting)


def _described(setting: Setting, branch: Branch | None) -> Modes:
    (domain, given), variables = hypothesis(setting, branch), _variables(setting, branch)
    matrix = mode_matrix(setting, variables, state_of(setting, branch))
    decision = is_stable(setting, branch, domain)
    band = None if decision.holds else attempt(lambda: _band(setting, matrix, branch), _WORK)
    factors = attempt(lambda: _factors(setting, matrix, variables), _WORK)
    return Modes(branch, variables, matrix, factors, given, decision, band)


def _factors(
    setting: Setting, matrix: sp.MatrixBase, variables: Sequence[sp.Symbol]
) -> tuple[sp.Expr, ...] | None:
    """By blocks, in the diagonal entries X + mode*d - J, which papers leave unexpanded too."""
    found = []
    for block in spectrum.diagonal_blocks(matrix):
        entries, n = shifted(matrix.extract(block, block)), len(block)
        marks = {sp.Dummy(): entries[k * (n + 1)] for k in range(n)}
        entries[:: n + 1] = marks
        field = Field(entries)
        found.append(field.factored(determinant(field.fractions)).xreplace(marks))
    return tuple(found) if all(size(f) <= 200 for f in found) else None


def _band(setting: Setting, matrix: sp.MatrixBase, branch: Branch | None) -> Band | None:
    block = max(spectrum.diagonal_blocks(matrix), key=len)
    field = Field(list(-matrix.extract(block, block)), first=[MODE])
    parts = readable(
        setting,
        [field.factored(c) for c in in_powers(determinant(field.fractions), 0)],
        with_r0=False,
    )
    if len(parts) < 2 or len(block) < 2:
        return None
    edges: tuple[sp.Expr, ...] = ()
    onset = None
    if len(parts) == 3:
        c, b, a = parts
        edges = tuple((-b + s * sp.sqrt(b**2 - 4 * a * c)) / (2 * a) for s in (-1, 1))
        onset = Relation(-b, ">", 2 * sp.sqrt(a * c))
    listed = stability.states_at_values(setting, branch)
    rows = (exact.values_of(parts, state, setting.values, setting.definitions) for state in listed)
    intervals = [interval for row in rows if row for interval in _negative(row)]
    return Band(sp.Add(*(c * MODE**k for k, c in enumerate(parts))), edges, onset, tuple(intervals))


def _negative(numbers: Sequence[exact.Number]) -> list[tuple[float, float]]:
    rationals = [exact.rational(sp.Rational(exact.to_float(c))) for c in numbers]
    ends = [0.0, *(x for x in map(exact.to_float, exact.real_roots(rationals)) if x > 0), math.inf]
    inner = ((a, b, (a + b) / 2 if b < math.inf else 2 * a + 1) for a, b in pairwise(ends))
    return [
        (a**0.5, b**0.5)
        for a, b, x in inner
        if sum(float(c) * x**k for k, c in enumerate(rationals)) < 0
    ]


def is_stable(setting: Setting, branch: Branch | None, domain: Domain) -> Decision:
    """Local stability of the disease-free state, or of a branch, in every mode."""
    variables = _variables(setting, branch)
    matrix = mode_matrix(setting, variables, state_of(setting, branch))
    ordinary = stability.is_stable(setting, branch, domain)
    if ordinary.refuted:
        return ordinary.then(Text("This is the mode that is constant in space."))
    checks = [ordinary]
    for block in spectrum.diagonal_blocks(matrix):
        part = sp.ImmutableMatrix(matrix.extract(block, block))
        found = _of_block(setting, part, [variables[i] for i in block], branch, domain)
        if found.witness is not None:
            return _turing(found, found.witness) if ordinary.holds else found
        checks.append(found)
    return all_of(checks)


def _of_block(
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
    if not still or spectrum.prove_stable(setting, limit, where, 5 * GLANCE, stars).holds:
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
    proof = stability.volterra_proof(setting, branch, domain) if branch and moving else None
    if proof is not None and set(names) <= proof.centres.keys():
        step = (
            "The Lyapunov function is a sum of convex terms in one compartment each, so "
            "diffusion only adds to its decrease."
        )
        return holds("diagonal Lyapunov function", Text(step))
    return None


def _turing(found: Decision, witness: Mapping[sp.Symbol, sp.Expr]) -> Decision:
    step = Text(
        "Without diffusion the equilibrium is stable, so this is a Turing instability, at the "
        "wave number {}.",
        sp.sqrt(witness[MODE]),
    )
    return refuted("exact witness of a Turing instability", witness, *found.steps, step)

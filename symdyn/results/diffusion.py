"""The spatial model: its modes, the band of unstable ones, and its global theorems."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import size
from symdyn.algebra.decision import Decision
from symdyn.algebra.matrices import determinant, in_powers, shifted
from symdyn.algebra.rational import Field
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.local import spectrum, stability
from symdyn.analysis.local.dynamics import state_of
from symdyn.analysis.lyapunov.function import Lyapunov
from symdyn.analysis.part import part
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.structures.diffusion import MODE, mode_matrix, mode_variables
from symdyn.analysis.structures.functionals import coefficients, gradient_terms
from symdyn.analysis.structures.lags import hypothesis, states
from symdyn.analysis.threshold.regimes import where_r0
from symdyn.errors import ModelError
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.prover import prove
from symdyn.results.global_stability import global_theorem
from symdyn.results.local_stability import linear_stability
from symdyn.systems.diffusion import Diffusion as Spatial

_WORK = 20 * QUICK_BUDGET


@dataclass(frozen=True)
class Functional:
    """The integral over the domain of the function in ``proof``. Its derivative is the integral
    of that of the function, less ``gradients[x]`` times |grad x|**2 for each x."""

    given: tuple[Relation, ...]
    decision: Decision
    proof: Lyapunov | None
    gradients: Mapping[sp.Symbol, sp.Expr]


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
    if not setting.model.has_diffusion:
        raise ModelError("no-diffusion", "The model has no diffusion.")
    setting.require_dynamics()
    spread = coefficients(setting, setting.ode.compartments)
    free, *endemic = (_described(setting, branch) for branch in states(setting))
    below, above = (functional(setting, endemic) for endemic in (False, True))
    return Diffusion(spread, free, tuple(endemic), below, above)


def functional(setting: Setting, endemic: bool) -> Functional | None:
    """The global theorem of the ordinary equations, for the spatial model."""
    if (theorem := global_theorem(setting, endemic)) is None:
        return None
    about = Property.ENDEMIC_GLOBALLY_STABLE if endemic else Property.DFE_GLOBALLY_STABLE
    found = prove(Goal(about, Spatial(setting), where_r0(setting, theorem.given[0].op)))
    if (proof := found.lyapunov) is None:
        return Functional(
            theorem.given, theorem.decision if theorem.decision.refuted else found, None, {}
        )
    gradients = None if proof.function is None else gradient_terms(setting, proof.function)
    return Functional(theorem.given, found, proof, gradients or {})


def _described(setting: Setting, branch: Branch | None) -> Modes:
    (domain, given), variables = hypothesis(setting, branch), mode_variables(setting, branch)
    matrix = mode_matrix(setting, variables, state_of(setting, branch))
    decision = linear_stability(Spatial(setting), branch, domain)
    band = None if decision.holds else within_budget(lambda: _band(setting, matrix, branch), _WORK)
    factors = within_budget(lambda: _factors(setting, matrix, variables), _WORK)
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

"""The null vectors of the disease-free Jacobian where R0 = 1."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from symdyn.algebra.calculus import (
    substitute,
)
from symdyn.algebra.linear import Balance
from symdyn.algebra.operators import R0
from symdyn.algebra.rational import is_zero
from symdyn.analysis.local.dynamics import jacobian, reduced
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.linearised import named_state, split_of
from symdyn.analysis.threshold.m_matrix import unnamed
from symdyn.analysis.threshold.reproduction import perron_vector, reproduction_of
from symdyn.analysis.threshold.transitions import transitions_of
from symdyn.errors import ModelError

Vector = Mapping[sp.Symbol, sp.Expr]


def null_vectors(setting: Setting) -> tuple[Vector, Vector]:
    """The right and the left one, over the compartments that are not eliminated."""
    return setting.once("null vectors", lambda: _null_vectors(setting))


def _null_vectors(setting: Setting) -> tuple[Vector, Vector]:
    found, names = reproduction_of(setting), list(reduced(setting))
    if len(found.cycles) != 1 or not found.parts[0].at_one or split_of(setting).index is not None:
        raise _unsupported(
            "The bifurcation at R0 = 1 is derived only for one cycle of transmission with a "
            "formula for R0, and without degree classes."
        )
    if not setting.disease_free.is_equilibrium or not set(setting.ode.infected) <= set(names):
        raise _unsupported("The model has no isolated disease-free equilibrium to bifurcate from.")
    right, left = _on_infected(setting)
    entries = [v.get(x, sp.S.Zero) for v in (completed(setting, right), left) for x in names]
    shown = at_one(setting, entries)
    return dict(zip(names, shown, strict=False)), dict(zip(names, shown[len(names) :], strict=True))


def _unsupported(message: str) -> ModelError:
    return ModelError("unsupported", message)


def _on_infected(setting: Setting) -> tuple[Vector, Vector]:
    """Both null vectors of F - V, from the Perron vectors of the next-generation matrix."""
    found, first = reproduction_of(setting), reproduction_of(setting).cycles[0][0]

    def outputs(r: int) -> Vector:
        tag = f"_{r + 1}" if len(found.channels) > 1 else ""
        return transitions_of(setting).outputs(found.channels[r].rates, tag)

    def combined(parts: Sequence[tuple[sp.Expr, Vector]]) -> Vector:
        return {x: sp.Add(*(s * part.get(x, 0) for s, part in parts)) for x in setting.ode.infected}

    shares = perron_vector(setting, found.matrix, first, sp.S.One, "xi")
    worth = perron_vector(setting, found.matrix.T, first, sp.S.One, "eta")
    right = combined([(s, found.times[r]) for r, s in shares.items()])
    # Scale w so that the first compartment of the newly infected has 1, as papers do.
    unit = right[next(iter(found.channels[first].entry))]
    left = combined([(s, outputs(r)) for r, s in worth.items()])
    return {x: value / unit for x, value in right.items()}, left


def slopes_at_zero(setting: Setting) -> dict[tuple[sp.Symbol, sp.Symbol], sp.Expr]:
    equations = reduced(setting)
    names, matrix = list(equations), jacobian(setting, equations, named_state(setting))
    return {(names[i], names[j]): e for (i, j), e in matrix.todok().items()}


def completed(setting: Setting, right: Vector) -> Vector:
    """The right null vector, given its entries for the infected."""
    slope = slopes_at_zero(setting)
    exits = {x: -slope.get((x, x), sp.S.Zero) for x in reduced(setting) if x not in right}
    links = {(y, x): e for (x, y), e in slope.items() if x != y and x in exits and y in exits}
    fed = {x: sp.Add(*(slope.get((x, y), 0) * w for y, w in right.items())) for x in exits}
    balance = Balance(exits, links, (), unnamed, unnamed)
    if any(is_zero(pivot) for pivot in balance.pivots.values()):
        raise _unsupported(
            "The disease-free states form a continuum, so zero is not a simple eigenvalue at "
            "R0 = 1."
        )
    return {**right, **balance.solve(fed, unnamed)}


def at_one(setting: Setting, expressions: list[sp.Expr]) -> list[sp.Expr]:
    return [substitute(e, {R0: sp.S.One}) for e in readable(setting, expressions)]

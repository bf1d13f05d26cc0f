"""Reaction and diffusion with no-flux boundaries, on every bounded smooth domain."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from symdyn.algebra.decision import Decision, all_of, holds, refuted
from symdyn.algebra.text import Text
from symdyn.analysis.local import spectrum
from symdyn.analysis.local.dynamics import state_of
from symdyn.analysis.structures import functionals
from symdyn.analysis.structures.diffusion import MODE, block_is_stable, mode_matrix, mode_variables
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.proofs.goal import Goal, Property
from symdyn.proofs.method import Premises, method
from symdyn.systems.diffusion import Diffusion

_GREEN = Text(
    "Integrate the function over the domain. By Green's formula and the no-flux boundary, "
    "diffusion adds only terms that are not positive."
)


@method("laplacian-modes", Property.LINEARLY_STABLE, systems=(Diffusion,))
def laplacian_modes(goal: Goal, premises: Premises) -> Decision:
    """A constant equilibrium is stable if J - m D is for every eigenvalue m >= 0 of minus the
    Laplacian, and stays so as m grows. Every m > 0 belongs to some domain."""
    setting, branch = goal.setting, goal.branch
    variables = mode_variables(setting, branch)
    matrix = mode_matrix(setting, variables, state_of(setting, branch))
    constant = premises.add("constant mode", goal.for_ordinary)
    if constant.refuted:
        return constant.then(Text("This is the mode that is constant in space."))
    for block in spectrum.diagonal_blocks(matrix):
        names, entries = (
            [variables[i] for i in block],
            sp.ImmutableMatrix(matrix.extract(block, block)),
        )
        found = block_is_stable(setting, entries, names, branch, goal.domain)
        premises.add(f"modes of {', '.join(map(str, names))}", found)
        if found.witness is not None:
            return _turing(found, found.witness) if constant.holds else found
    return all_of(premises.named.values())


@method(
    "lasalle-parabolic",
    Property.DFE_GLOBALLY_STABLE,
    Property.ENDEMIC_GLOBALLY_STABLE,
    systems=(Diffusion,),
)
def lyapunov_functional(goal: Goal, premises: Premises) -> Decision | None:
    """The integral of a convex Lyapunov function, a sum of terms in one compartment each, never
    rises. LaSalle's principle applies if orbits are precompact (Henry 1981, section 4.3).

    Solutions of the ordinary equations are solutions here too, so their witnesses carry over.
    """
    if goal.region is not None or reproduction_of.get(goal.setting) is None:
        return None
    ordinary = premises.add("without diffusion", goal.for_ordinary)
    if (function := ordinary.lyapunov) is None:
        return ordinary
    compact = premises.require(
        "precompact orbits", functionals.carries_over(goal.setting, function, goal.domain)
    )
    premises.data["lyapunov"] = function
    return holds(
        "Lyapunov functional and LaSalle's principle", *compact.steps, _GREEN, *ordinary.steps
    )


def _turing(found: Decision, witness: Mapping[sp.Symbol, sp.Expr]) -> Decision:
    step = Text(
        "Without diffusion the equilibrium is stable, so this is a Turing instability, at the "
        "wave number {}.",
        sp.sqrt(witness[MODE]),
    )
    return refuted("exact witness of a Turing instability", witness, *found.steps, step)

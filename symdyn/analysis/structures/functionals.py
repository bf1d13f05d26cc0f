"""From a Lyapunov function of the ordinary equations to a functional of the spatial model."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations

import sympy as sp

from symdyn.algebra.calculus import derivative
from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.domain import NOT_MINUS, NOT_PLUS, Domain
from symdyn.algebra.linear import blocks
from symdyn.algebra.rational import Field, is_zero
from symdyn.algebra.relation import NON_NEGATIVE
from symdyn.algebra.signs import is_positive, signs_of
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.lyapunov.function import Lyapunov
from symdyn.analysis.lyapunov.limits import stay_below
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.skeleton import influences
from symdyn.analysis.threshold.linearised import split_of
from symdyn.errors import ModelError

_ALIKE = Text(
    "All compartments diffuse alike, so the feasible region is invariant and solutions are bounded."
)
_IN_TURN = Text(
    "The uninfected are bounded by the maximum principle. The infected then grow at most linearly "
    "and have a bounded integral, so all solutions are bounded (Alikakos 1979)."
)


def coefficients(setting: Setting, compartments: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    if split_of(setting).index is not None:
        raise ModelError(
            "unsupported",
            "Degree classes together with diffusion cannot be analysed for stability.",
        )
    found = {x: setting.model.spec.diffusion.get(x, sp.S.Zero) for x in compartments}
    if not all(signs_of(d, setting.admitted, False).signs <= NOT_MINUS for d in found.values()):
        raise ModelError(
            "unsupported", "Diffusion coefficients must be constants that are not negative."
        )
    return found


def is_uniform(setting: Setting, compartments: Sequence[sp.Symbol]) -> bool:
    first, *others = coefficients(setting, compartments).values()
    return all(is_zero(d - first) for d in others)


def gradient_terms(setting: Setting, function: sp.Expr) -> dict[sp.Symbol, sp.Expr] | None:
    """For a sum of functions of one compartment each: d times each second derivative."""
    states = setting.ode.compartments
    slopes = {x: derivative(function, x) for x in states}
    if not all(
        is_zero(derivative(slopes[x], y))
        for x in states
        for y in states
        if y != x and slopes[x].has(y)
    ):
        return None
    terms = {x: d * derivative(slopes[x], x) for x, d in coefficients(setting, states).items()}
    return {x: term for x, term in terms.items() if term != 0}


def carries_over(setting: Setting, proof: Lyapunov, domain: Domain) -> Decision:
    """That orbits are precompact, and that diffusion unsettles no step of the proof."""
    uniform = is_uniform(setting, setting.skeleton.active)
    if (gap := _gap(setting, proof, uniform, domain)) is not None:
        return undecided(Text("The theorem holds without diffusion, {}.", gap))
    return holds("bounded solutions", _ALIKE if uniform else _IN_TURN)


def _gap(setting: Setting, proof: Lyapunov, uniform: bool, domain: Domain) -> Text | None:
    """What keeps the proof from carrying over."""
    core = list(proof.core)
    if proof.kind == "planar":
        return Text("by an argument in the plane that does not carry over")
    if not all(is_positive(d, domain) for d in coefficients(setting, core).values()):
        return Text("but with it orbits are known to be compact only if each of {} diffuses", core)
    if not uniform and (proof.uses_totals or any(t.conserved for t in region_of(setting).totals)):
        return Text("by a bound on a total that unequal diffusion does not keep")
    if block := _may_form_patterns(setting, proof, domain):
        return Text("but with it {} were not shown to settle", block)
    if not region_of(setting).bounded.issuperset(core) or not (
        uniform or _bounded(setting, core, domain)
    ):
        return Text("but with it solutions were not shown to be bounded")
    return None


def _may_form_patterns(setting: Setting, proof: Lyapunov, domain: Domain) -> list[sp.Symbol] | None:
    """A block that the function leaves to its linear equations, and diffusion may unsettle."""
    equations, states = setting.ode.equations, setting.with_states(domain, NON_NEGATIVE)
    rest = [x for x in setting.skeleton.active if x not in (proof.weights or proof.core)]
    for block in blocks(rest, influences(equations, rest)):
        slopes = (derivative(equations[x], y) for x, y in permutations(block, 2))
        cooperative = all(signs_of(e, states, False).signs <= NOT_MINUS for e in slopes)
        if not cooperative and not is_uniform(setting, block):
            return block
    return None


def _bounded(setting: Setting, core: Sequence[sp.Symbol], domain: Domain) -> bool:
    """Whether the core is a system of its own whose uninfected are bounded by comparison, whose
    totals have bounded integrals, and whose infected then grow at most linearly."""
    equations = {x: setting.ode.equations[x] for x in core}
    totals = [t for t in region_of(setting).totals if set(t.members) & set(core)]
    outside = set(setting.ode.compartments) - set(core)
    if any(f.has(*outside) for f in equations.values()) or any(t.inflow is None for t in totals):
        return False
    infected = [x for x in core if x in setting.ode.infected]
    quiet = {x: emptied(f, infected) for x, f in equations.items() if x not in infected}
    states = setting.with_states(domain, NON_NEGATIVE)
    terms = (term for x in infected for term in sp.Add.make_args(equations[x]))
    gains = (term for term in terms if not signs_of(term, states, False).signs <= NOT_PLUS)
    return (
        not region_of(setting).remainders
        and stay_below(setting, equations, quiet, domain)
        and all(_is_at_most_linear(term, infected, states) for term in gains)
    )


def _is_at_most_linear(term: sp.Expr, infected: Sequence[sp.Symbol], states: Domain) -> bool:
    """In the infected, while the other compartments are bounded."""
    field, count = Field([term], first=infected), len(infected)
    (value,) = field.fractions
    if any(atom.args and atom.has(*infected) for atom in field.atoms):
        return False
    bottom = field.expanded(value.bottom)
    rises = all(signs_of(derivative(bottom, x), states, False).signs <= NOT_MINUS for x in infected)
    linear = all(sum(m[:count]) <= 1 for m in value.top.monoms())
    return linear and rises and is_positive(bottom, states)

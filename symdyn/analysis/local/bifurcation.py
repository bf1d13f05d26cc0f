"""The bifurcation at R0 = 1, by the centre manifold (Castillo-Chavez and Song 2004).

With w and v the right and left null vectors of the Jacobian, both non-negative on the infected,
and b > 0, the bifurcation is forward where a < 0 and backward where a > 0.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import (
    Linearisation,
    derivative,
    directional,
    is_finite,
    size,
)
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import R0
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import Relation, positive
from symdyn.algebra.signs import QUICK_BUDGET, THOROUGH, deciding_part, is_positive, resolved, shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import all_points, find
from symdyn.analysis.equilibria.endemic import branches, endemic_of, fixing
from symdyn.analysis.local.dynamics import apart_from_r0, jacobian, reduced
from symdyn.analysis.local.null_vectors import (
    Vector,
    at_one,
    completed,
    null_vectors,
    slopes_at_zero,
)
from symdyn.analysis.local.spectrum import prove_stable
from symdyn.analysis.lyapunov.limits import links_are_positive
from symdyn.analysis.part import part
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.smoothness import rough_flow
from symdyn.analysis.threshold.linearised import named_state, split_of
from symdyn.analysis.threshold.regimes import r0_domain, where_r0
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.analysis.threshold.sensitivity import gradient
from symdyn.errors import ModelError

_NOT_SMOOTH = "The rates have no second derivative at the disease-free state."
_METHOD = "centre manifold (Castillo-Chavez and Song)"


@dataclass(frozen=True)
class SaddleNode:
    """Two endemic equilibria meet where ``discriminant`` is zero, which is at ``R0 = threshold``.

    ``value`` is R0 there when the bifurcation parameter alone moves from the file's values.
    """

    discriminant: sp.Expr
    threshold: sp.Expr | None
    value: float | None


@dataclass(frozen=True)
class Bifurcation:
    """The working at R0 = 1, with ``parameter`` varied. Every formula is valid there only.

    ``hypotheses`` is the decision that zero is a simple eigenvalue, the others are stable and
    b > 0. ``direction`` is ``forward``, ``backward``, ``either`` (both have a witness) or
    ``undecided``; ``backward_when`` is the exact condition. ``forward`` and ``backward`` decide
    a < 0 and a > 0 for all parameters.
    """

    parameter: sp.Symbol
    right: Vector
    left: Vector
    a: sp.Expr
    b: sp.Expr
    hypotheses: Decision
    forward: Decision
    backward: Decision
    backward_when: Relation
    saddle_node: SaddleNode | None

    @property
    def direction(self) -> str:
        if self.forward.holds or self.backward.holds:
            return "forward" if self.forward.holds else "backward"
        return "either" if self.forward.refuted and self.backward.refuted else "undecided"


def at_threshold(setting: Setting, domain: Domain) -> Domain:
    """The part of ``domain`` where R0 = 1."""
    found = reproduction_of(setting)
    if len(found.cycles) != 1 or not found.parts[0].at_one:
        return where_r0(setting, "=", domain.assuming(*found.requires))
    linked = all(is_positive(entry, domain) for entry in found.matrix.todok().values())
    implied = _on_matrix(setting) if linked else found.parts[0].at_one
    return domain.assuming(*found.requires, *implied)


@part("the bifurcation at R0 = 1")
def bifurcation_of(setting: Setting) -> Bifurcation:
    if not setting.is_autonomous or setting.steady.fault:
        branches(setting)  # which says why there are none to follow
    if rough_flow(setting.ode, setting.disease_free.state, setting.admitted, order=2):
        raise ModelError("not-smooth", _NOT_SMOOTH)
    right, left = null_vectors(setting)
    domain, parameter = at_threshold(setting, setting.admitted), _parameter(setting)
    w = {x: _named(setting, "w", x, f, "right") for x, f in right.items() if f != 0}
    v = {x: _named(setting, "v", x, f, "left") for x, f in left.items() if f != 0}
    a, b = at_one(setting, list(_coefficients(setting, w, v, parameter)))
    hypotheses = hypotheses_on(setting, b, domain)
    forward = sign_of_a(setting, a, "<", domain) if hypotheses.holds else hypotheses
    backward = undecided(Relation(a, ">"))
    fold = None
    if not forward.holds:
        backward = sign_of_a(setting, a, ">", domain) if hypotheses.holds else hypotheses
        fold = within_budget(lambda: _saddle_node(setting, parameter), 20 * QUICK_BUDGET)
    (product,) = readable(setting, [a], with_r0=False, factored=True)
    condition = positive(deciding_part(product if size(product) <= 200 else a, r0_domain(setting)))
    return Bifurcation(parameter, right, left, a, b, hypotheses, forward, backward, condition, fold)


def _coefficients(
    setting: Setting, w: Vector, v: Vector, parameter: sp.Symbol
) -> tuple[sp.Expr, sp.Expr]:
    equations = reduced(setting)
    at = Linearisation(named_state(setting), equations)
    curved = {x: at.gradient(directional(equations[x], w)) for x in v}
    a = sp.Add(*(v[x] * w.get(y, 0) * e for x in v for y, e in curved[x].items()))
    if not is_finite(a):
        raise ModelError("not-smooth", _NOT_SMOOTH)
    net = [*split_of(setting).f.items(), *((key, -e) for key, e in split_of(setting).v.items())]
    b = sp.Add(*(v.get(x, 0) * w.get(y, 0) * derivative(e, parameter) for (x, y), e in net))
    return resolved(a, setting.admitted), b


def _by_perron(setting: Setting, which: str, op: str, domain: Domain) -> Decision:
    """The sign of a or b from what is known of the null vectors without their formulas.

    Their entries for the infected are positive, unless they are zero for every parameter, and
    the right one solves the infected rows.
    """
    plain = apart_from_r0(setting, domain).without(lambda h: h in _on_matrix(setting))
    if not links_are_positive(setting, plain):
        return undecided()
    w, v = (
        {x: sp.Dummy() for x in setting.ode.infected if vector[x] != 0}
        for vector in null_vectors(setting)
    )
    right = completed(setting, dict.fromkeys(setting.ode.infected, sp.S.Zero) | w)
    a, b = _coefficients(setting, right, v, _parameter(setting))
    wanted, slope = Relation(a if which == "a" else b, op), slopes_at_zero(setting)
    plain = plain.over([*w.values(), *v.values()])
    rows = (Relation(sp.Add(*(slope.get((x, y), 0) * w[y] for y in w)), "=") for x in w)
    if not (shows(wanted, plain) or shows(wanted, plain.assuming(*rows), 5 * QUICK_BUDGET)):
        return undecided()
    step = Text(
        "With the null vectors positive on the infected, as the theorem of Perron and Frobenius "
        "makes them, {}.",
        Relation(sp.Symbol(which), op),
    )
    return holds(_METHOD, step)


def _on_matrix(setting: Setting) -> list[Relation]:
    """What R0 = 1 says of the entries of the next-generation matrix."""
    found = reproduction_of(setting)
    cycle = found.cycles[0] if len(found.cycles[0]) > 1 else ()
    # In an irreducible matrix each diagonal entry is below the spectral radius.
    diagonal = (found.matrix[i, i] for i in cycle if found.matrix[i, i] != 0)
    return [*found.parts[0].at_one, *(Relation(entry, "<", sp.S.One) for entry in diagonal)]


def hypotheses_on(setting: Setting, b: sp.Expr, domain: Domain) -> Decision:
    others = {x: f for x, f in reduced(setting).items() if x not in setting.ode.infected}
    block = prove_stable(
        setting, jacobian(setting, others, named_state(setting)), domain, 5 * QUICK_BUDGET
    )
    rising = _quickly(setting, "b", Relation(b, ">"), domain)
    return all_of([block, rising if rising.holds else prove(Relation(b, ">"), domain)])


def _quickly(setting: Setting, which: str, relation: Relation, domain: Domain) -> Decision:
    for way in (
        partial(prove, relation, domain, QUICK_BUDGET),
        partial(_by_perron, setting, which, relation.op, domain),
    ):
        if (found := within_budget(way, 12 * QUICK_BUDGET)) is not None and found.holds:
            return found
    return undecided(relation)


def _named(setting: Setting, letter: str, x: sp.Symbol, formula: sp.Expr, side: str) -> sp.Expr:
    letter = setting.definitions.letter(letter, letter.upper(), letter * 2)
    meaning = Text(f"the entry for {{}} of the {side} null vector", x)
    return (
        setting.name(f"{letter}_{x.name.replace('_', '')}", formula, meaning)
        if size(formula) > 4
        else formula
    )


def sign_of_a(setting: Setting, a: sp.Expr, op: str, domain: Domain) -> Decision:
    """Only the opposite strict sign refutes: at a = 0 the method is silent."""
    wanted = Relation(a, op)
    found = _quickly(setting, "a", wanted, domain)
    if not found.holds and (point := find(domain.assuming(Relation(-a, op)))):
        values = Relation(R0, "=", sp.S.One), Relation(sp.Symbol("a"), "=", point.value(a))
        step = Text("At the witness {}, and the coefficient {} has the other sign.", *values)
        return refuted("centre manifold, exact witness", point.witness, step)
    if (
        not found.holds
        and (longer := within_budget(partial(prove, wanted, domain), THOROUGH)) is not None
    ):
        found = longer
    return replace(found, method=_METHOD) if found.holds else found


def _parameter(setting: Setting) -> sp.Symbol:
    """One that raises R0 and leaves the disease-free state alone, best a transmission rate."""
    fixed = set().union(*(f.free_symbols for f in setting.disease_free.state.values()))
    elsewhere = set().union(*(flow.rate.free_symbols for flow in setting.ode.flows if not flow.new))
    slopes = gradient(setting)
    ranked = sorted(
        (p for p in slopes if p not in fixed),
        key=lambda p: (p in elsewhere, r0_domain(setting).ranges[p].high is not None),
    )
    for p in ranked[:12]:
        if (p not in elsewhere and reproduction_of(setting).power is None) or shows(
            Relation(slopes[p], ">"), r0_domain(setting)
        ):
            return p
    raise ModelError(
        "unsupported",
        "No parameter was found that raises R0 and leaves the disease-free state alone.",
    )


def _saddle_node(setting: Setting, parameter: sp.Symbol) -> SaddleNode | None:
    found, power = endemic_of.get(setting), reproduction_of(setting).power
    quadratics = [b for b in found.branches if len(b.coefficients) == 3] if found else []
    if len(quadratics) != 1:
        return None
    a, b, c = quadratics[0].coefficients
    discriminant, threshold = b**2 - 4 * a * c, None
    if power is not None:
        order = reproduction_of(setting).parts[0].order
        (scale,) = readable(setting, [c / (1 - power)], with_r0=False)
        threshold = (1 - b**2 / (4 * a * scale)) ** sp.Rational(1, order)
    others = {p: value for p, value in setting.values.items() if p != parameter}
    moving = fixing(setting, others).over([parameter], setting.admitted.ranges[parameter])
    folds = all_points(moving.assuming(Relation(discriminant, "="), Relation(a * b, "<")))
    below = [value for point in folds or () if (value := point.number(R0)) < 1]
    return SaddleNode(discriminant, threshold, max(below, default=None))

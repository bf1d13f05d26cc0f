"""Positivity, the totals and their bounds: the feasible region."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from symdyn.algebra.calculus import Linearisation, directional, is_finite, substitute
from symdyn.algebra.decision import Decision, all_of, undecided
from symdyn.algebra.domain import NOT_MINUS, NOT_PLUS, PLUS, Domain
from symdyn.algebra.linear import blocks
from symdyn.algebra.operators import minimum
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import QUICK_BUDGET, is_positive, shows, signs_of
from symdyn.algebra.text import is_negated
from symdyn.algebra.tidy import tidy
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.equilibria.uninfected_steady_states import class_means
from symdyn.analysis.part import part
from symdyn.analysis.setting.setting import Setting
from symdyn.model.model import Model


@dataclass(frozen=True)
class Total:
    """The sum of ``members``, which changes at the rate ``derivative``.

    It is ``conserved`` at ``bound``, or falls while it is above it. Where ``inflow`` and
    ``least_exit`` are given, its derivative is at most ``inflow - least_exit*total``.
    """

    members: tuple[sp.Symbol, ...]
    derivative: sp.Expr
    conserved: bool = False
    bound: sp.Expr | None = None
    inflow: sp.Expr | None = None
    least_exit: sp.Expr | None = None
    #: Whether nothing enters, so that it tends to zero from any start.
    fades: bool = False
    #: Whether the bound holds whatever the other compartments do.
    direct: bool = True

    @property
    def relation(self) -> Relation | None:
        op = "=" if self.conserved else "<="
        return None if self.bound is None else Relation(sp.Add(*self.members), op, self.bound)


@dataclass(frozen=True)
class Region:
    """The non-negative orthant, cut by ``constraints``; it is invariant if ``invariant`` holds.

    ``on_faces`` has each derivative where its compartment is empty. ``remainders`` are the
    constraints that factors such as ``1 - x`` bring, and ``unkept`` those of new infections that
    solutions may break. All of ``bounded`` are bounded in it.
    """

    totals: tuple[Total, ...]
    remainders: tuple[Relation, ...]
    on_faces: Mapping[sp.Symbol, sp.Expr]
    invariant: Decision
    bounded: frozenset[sp.Symbol]
    unkept: tuple[Relation, ...] = ()

    @property
    def feasible(self) -> tuple[Relation, ...]:
        """The region that a claim is about. Its solutions all approach the ``constraints``."""
        direct = (t.relation for t in self.totals if t.relation and t.direct)
        return (*direct, *self.remainders, *self.unkept)

    @property
    def constraints(self) -> tuple[Relation, ...]:
        return (*(t.relation for t in self.totals if t.relation), *self.remainders)


@part("the feasible region")
def region_of(setting: Setting) -> Region:
    return region_on(setting, setting.admitted)


def region_on(setting: Setting, parameters: Domain) -> Region:
    """For a part of the admitted parameters, where there may be further bounds."""
    model, skeleton = setting.ode, setting.skeleton
    states = setting.with_states(parameters, NON_NEGATIVE)
    groups = [
        members if members in skeleton.closed else tuple(x for x in members if x in skeleton.active)
        for members in skeleton.populations
    ]
    growth = {members: skeleton.growth(members) for members in groups if members}
    feeds = [(a, b) for b, rate in growth.items() for a in growth if a != b and rate.has(*a)]
    ceilings: dict[sp.Symbol, sp.Expr] = {}
    totals = []
    for members in (m for block in blocks(list(growth), feeds) for m in block):
        totals.append(total := _total(setting, members, growth[members], ceilings, states))
        if total.bound is not None:
            ceilings |= dict.fromkeys(members, total.bound)
    remainders, unkept = _remainders(setting, states)
    limited = {x for r in remainders for x in r.left.free_symbols if x in model.equations}
    inside = states.assuming(*remainders, *(t.relation for t in totals if t.relation))
    faces = {x: emptied(rate, [x]) for x, rate in model.equations.items()}
    checks = (
        prove(Relation(rate, ">="), inside, QUICK_BUDGET)
        if is_finite(rate)
        else undecided(Relation(model.equations[x], ">="))
        for x, rate in faces.items()
    )
    invariant = all_of(checks, "no compartment loses anything while it is empty")
    kept = tuple(t for t in totals if t.bound is not None or not limited.issuperset(t.members))
    fading = (x for t in totals if t.fades for x in t.members)
    bounded = frozenset({*ceilings, *limited, *fading})
    return Region(kept, remainders, faces, invariant, bounded, unkept)


def _total(
    setting: Setting,
    members: tuple[sp.Symbol, ...],
    growth: sp.Expr,
    ceilings: Mapping[sp.Symbol, sp.Expr],
    states: Domain,
) -> Total:
    free = setting.disease_free_if_any
    present = tidy(sp.Add(*(free.state[x] for x in members)), {}) if free else sp.S.Zero
    if members in setting.skeleton.closed and free:
        return Total(members, sp.S.Zero, True, present)
    if class_means([growth], setting.ode.compartments):
        return Total(members, growth)
    if linear := _linear_bound(growth, members, ceilings, states, setting.ode.compartments):
        inflow, least, direct = linear
        if inflow != 0:
            return Total(members, growth, False, inflow / least, inflow, least, direct=direct)
    above = states.assuming(Relation(sp.Add(*members), ">", present))
    falls = present != 0 and shows(Relation(growth, "<"), above)
    bound = present if falls else None
    return Total(members, growth, False, bound, fades=linear is not None, direct=False)


def _linear_bound(
    growth: sp.Expr,
    members: Sequence[sp.Symbol],
    ceilings: Mapping[sp.Symbol, sp.Expr],
    states: Domain,
    compartments: Sequence[sp.Symbol],
) -> tuple[sp.Expr, sp.Expr, bool] | None:
    """The inflow, the least exit rate and whether no ceiling was needed, if the growth is at most
    that of its linear terms."""
    origin = Linearisation(dict.fromkeys(compartments, sp.S.Zero), compartments)
    variables, linear = set(compartments), []
    for term in sp.Add.make_args(growth):
        slopes = [directional(term, {x: sp.S.One}) for x in term.free_symbols & variables]
        if not any(slope.free_symbols & variables for slope in slopes):
            linear.append(term)
        elif not signs_of(term, states, False).signs <= NOT_PLUS:
            most = origin.value(term)  # as for births that fall with infection
            if not is_finite(most) or not signs_of(term - most, states, False).signs <= NOT_PLUS:
                return None
            linear.append(most)
    whole = sp.Add(*linear)
    slopes_at, inflow = origin.gradient(whole), [origin.value(whole)]
    for x, slope in slopes_at.items():
        if x not in members and not signs_of(slope, states, False).signs <= NOT_PLUS:
            if x not in ceilings or not signs_of(slope, states, False).signs <= NOT_MINUS:
                return None
            inflow.append(slope * ceilings[x])
    exits = list(dict.fromkeys(-slopes_at.get(x, sp.S.Zero) for x in members))
    if not all(is_positive(rate, states) for rate in exits):
        return None
    if not signs_of(inflow[0], states, False).signs <= NOT_MINUS:
        return None
    least: list[sp.Expr] = []
    for rate in sorted(exits, key=lambda e: len(sp.Add.make_args(e))):
        if not any(states.evident(rate - other) <= NOT_MINUS for other in least[:20]):
            least.append(rate)
    return sp.Add(*inflow), minimum(least), len(inflow) == 1


def _remainders(
    setting: Setting, states: Domain
) -> tuple[tuple[Relation, ...], tuple[Relation, ...]]:
    """Factors such as ``N - I`` that stay non-negative, and the others of new infections."""
    model = setting.ode
    written = (t for f in model.spec.equations.values() for t in sp.Add.make_args(f))
    new = _falling_factors((flow.rate for flow in model.flows if flow.new), model, states)
    every = [*new, *_falling_factors(map(model.expand, written), model, states)]
    kept = list(dict.fromkeys(every))
    while True:
        inside = states.assuming(*(Relation(factor, ">=") for factor in kept))
        left = [factor for factor in kept if _is_kept(factor, model, inside)]
        if left == kept:
            break
        kept = left
    others = (factor for factor in dict.fromkeys(new) if factor not in kept)
    return tuple(Relation(f, ">=") for f in kept), tuple(Relation(f, ">=") for f in others)


def _falling_factors(rates: Iterable[sp.Expr], model: Model, states: Domain) -> list[sp.Expr]:
    """The factors that are a positive constant less multiples of compartments."""
    variables, found = set(model.compartments), []
    for factor in (f for rate in rates for f in sp.Mul.make_args(rate) if f.is_Add):
        present = factor.free_symbols & variables
        if present and any(map(is_negated, factor.args)) and not class_means([factor], present):
            slopes = (directional(factor, {x: sp.S.One}) for x in present)
            if all(not s.has(*variables) and states.evident(-s) == PLUS for s in slopes):
                found += [factor] if emptied(factor, present) != 0 else []
    return found


def _is_kept(factor: sp.Expr, model: Model, inside: Domain) -> bool:
    rate = substitute(directional(factor, model.equations), {factor: sp.S.Zero})
    return shows(Relation(rate, ">="), inside.assuming(Relation(factor, "="))) is not None


def opens_a_total(setting: Setting, domain: Domain, own: Sequence[Relation] | None) -> bool:
    """Whether a claim's own region lets a conserved total take other values."""
    if own is None:
        return False
    inside = setting.with_states(domain, NON_NEGATIVE).assuming(*own)
    totals = (t.relation for t in region_of(setting).totals if t.conserved and t.relation)
    return not all(shows(total, inside) for total in totals)

"""The system whose stability is in question, and its Jacobian."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from symdyn.algebra.calculus import Linearisation, size, substitute
from symdyn.algebra.domain import Domain
from symdyn.algebra.matrices import sparse
from symdyn.algebra.operators import R0, starred
from symdyn.algebra.signs import resolved
from symdyn.analysis.equilibria.endemic import Branch, balances, branches, conserved
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.smoothness import not_smooth, rough_flow
from symdyn.analysis.threshold.linearised import named_state, split_of
from symdyn.analysis.threshold.regimes import r0_relation
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.analysis.threshold.transitions import transitions_of

Equations = Mapping[sp.Symbol, sp.Expr]


def without(
    equations: Equations, x: sp.Symbol, members: Sequence[sp.Symbol], total: sp.Expr
) -> dict[sp.Symbol, sp.Expr]:
    """The equations on the surface where ``members`` sum to ``total``, with ``x`` eliminated."""
    rest = total - sp.Add(*(y for y in members if y != x))
    return {
        y: substitute(rate, {sp.Add(*members): total, x: rest})
        for y, rate in equations.items()
        if y != x
    }


def spare_first(setting: Setting, members: Sequence[sp.Symbol]) -> list[sp.Symbol]:
    """The members in the order in which one would eliminate them: the recovered, then the rest."""
    infected, hosts = setting.ode.infected, setting.skeleton.susceptible
    return sorted(members, key=lambda x: (x in infected, x in hosts, -members.index(x)))


def reduced(setting: Setting) -> dict[sp.Symbol, sp.Expr]:
    """The equations without counters, and without one compartment of each closed population."""
    equations = balances(setting)
    for members, total in conserved(setting):
        equations = without(equations, spare_first(setting, members)[0], members, total)
    return equations


def jacobian(
    setting: Setting, equations: Equations, state: Equations | None = None
) -> sp.MatrixBase:
    """In general, or at a state. A total exit rate is written by its name where that is shorter."""
    at = Linearisation(state or {}, equations)
    entries = {(x, y): e for x, rate in equations.items() for y, e in at.gradient(rate).items()}
    if transitions := transitions_of.get(setting):
        for x in (x for x in transitions.infected if (x, x) in entries):
            named = entries[x, x] + split_of(setting).v[x, x] - transitions.exits[x]
            entries[x, x] = min(entries[x, x], named, key=size)
    return sparse(
        list(equations), {key: resolved(e, setting.admitted) for key, e in entries.items()}
    )


def disease_free_jacobian(setting: Setting, compartments: Sequence[sp.Symbol]) -> sp.MatrixBase:
    return jacobian(
        setting, {x: setting.ode.equations[x] for x in compartments}, named_state(setting)
    )


def apart_from_r0(setting: Setting, domain: Domain) -> Domain:
    """``domain`` without its hypotheses on R0, which only slow a proof that does not need them."""
    if reproduction_of.get(setting) is None:
        return domain
    measures = {R0, r0_relation(setting, "=").left}
    return domain.without(lambda h: any(side in measures for side in (h.left, h.right)))


def state_of(setting: Setting, branch: Branch | None) -> dict[sp.Symbol, sp.Expr]:
    """The disease-free state, or a branch in starred symbols."""
    if branch is None:
        return named_state(setting)
    return {x: starred(x) if x in branch.occupied else sp.S.Zero for x in setting.ode.compartments}


def linearisable_state(setting: Setting, branch: Branch | None) -> dict[sp.Symbol, sp.Expr]:
    """``state_of``, if the rates have derivatives there."""
    state = state_of(setting, branch)
    if branch is not None and len(branch.occupied) < len(branch.state):
        domain = setting.admitted.over(map(starred, branch.occupied))
        if flow := rough_flow(setting.ode, state, domain):
            raise not_smooth(flow, "an equilibrium with some compartments empty")
    return state


def directions(setting: Setting) -> tuple[sp.Symbol, ...]:
    """The compartments that the stability of the disease-free state is about."""
    return tuple(x for x in setting.skeleton.active if x not in setting.disease_free.neutral)


def unsolved(setting: Setting, branch: Branch) -> Branch:
    """All equilibria with the support of ``branch``, known only by their equations."""
    state = state_of(setting, branch)
    totals = (sp.Add(*members) - total for members, total in conserved(setting))
    rates = (substitute(f, state) for f in (*reduced(setting).values(), *totals))
    found = Branch(
        branch.occupied,
        {x: state[x] for x in branch.state},
        tuple(map(starred, branch.occupied)),
        equations=tuple(rate for rate in rates if rate != 0),
        region=branch.region,
    )
    return replace(found, requires=tuple(found.inside(branch.region, setting.skeleton.counters)))


def descriptions(setting: Setting, branch: Branch, domain: Domain) -> list[Branch]:
    """The branch and, if it has no closed form, its unsolved equations too.

    These are mostly linear in the parameters, so one may choose the equilibrium and solve for them.
    """
    reduced_to_one = len(branch.equations) == 1 and branch.is_generic and not domain.fixed
    shared = sum(b.occupied == branch.occupied for b in branches(setting, ())) > 1
    return [branch, unsolved(setting, branch)] if reduced_to_one and not shared else [branch]

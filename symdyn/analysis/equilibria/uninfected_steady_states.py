"""The states at which one strongly connected block of uninfected compartments is at rest."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import sympy as sp

from symdyn.algebra.calculus import Linearisation, derivative, is_finite, size, substitute
from symdyn.algebra.definitions import Definitions
from symdyn.algebra.domain import MINUS, NOT_MINUS, NOT_PLUS, PLUS, Domain
from symdyn.algebra.linear import Balance, Namer
from symdyn.algebra.operators import Mean
from symdyn.algebra.rational import Field, cancel, is_zero
from symdyn.algebra.roots import roots_in
from symdyn.algebra.signs import signs_of
from symdyn.algebra.solve import Solution, System
from symdyn.algebra.text import Text, plain
from symdyn.analysis.equilibria.choice import State
from symdyn.analysis.equilibria.supports import Supports, emptied, restricted
from symdyn.analysis.setting.skeleton import Skeleton
from symdyn.analysis.setting.systems import mean_of
from symdyn.analysis.threshold.m_matrix import is_m_matrix_by_dominance, unnamed
from symdyn.errors import ModelError
from symdyn.read.records import Classes

#: A linear block with more compartments than this is solved in names, along its graph.
_MOST_WRITTEN_OUT = 3


def at_rest(
    equations: State, domain: Domain, skeleton: Skeleton, names: Definitions
) -> list[State]:
    """The non-negative solutions. A compartment that they leave open keeps its own symbol."""
    if len(equations) == 1:
        found = _single(equations, domain)
    else:
        large = len(equations) > _MOST_WRITTEN_OUT
        found = _linear(equations, domain, skeleton, names) if large else None
    return [found] if found else _by_supports(equations, domain, skeleton.susceptible)


def class_means(rates: Iterable[sp.Expr], states: Collection[sp.Symbol]) -> State:
    """A symbol for each mean of these compartments over the degree classes."""
    means = {m for rate in rates for m in rate.atoms(Mean) if m.has(*states)}
    return {m: sp.Dummy() for m in sorted(means, key=str)}


def with_means(state: State, means: State, classes: Classes, names: Definitions) -> State:
    """``state`` without the symbols for the ``means``, whose own equations must be linear."""
    unknown = list(means.values())
    unsupported = ModelError(
        "unsupported",
        "The disease-free state depends on means over the degree classes, and these do not solve "
        "linear equations with one solution. Give the state under 'disease_free'.",
        classes.place,
    )
    origin, varying = Linearisation(dict.fromkeys(unknown, sp.S.Zero), unknown), {classes.index}
    exits, sources = dict.fromkeys(unknown, sp.S.One), {}
    links: dict[tuple[sp.Symbol, sp.Symbol], sp.Expr] = {}
    for mean, u in means.items():
        term = substitute(mean.args[0], state | means)
        slopes = origin.gradient(term)
        linear = origin.value(term) + sp.Add(*(e * v for v, e in slopes.items()))
        if term.has(*state) or not is_zero(term - linear):
            raise unsupported
        sources[u] = mean_of(origin.value(term), varying)
        links |= {(v, u): mean_of(e, varying) for v, e in slopes.items()}
        exits[u] -= links.pop((u, u), 0)
    balance = Balance(exits, links, (), unnamed, unnamed)
    if any(map(is_zero, balance.pivots.values())):
        raise unsupported
    values = dict.fromkeys(unknown, sp.S.Zero) | balance.solve(sources, unnamed)
    found = {x: cancel(substitute(f, values)) for x, f in state.items()}
    if names.closure(found.values()) & {*unknown}:
        raise unsupported
    return found


def free_name(x: sp.Symbol) -> str:
    """``S_0`` for S. A compartment R gets ``R_free``, which cannot be mistaken for R0."""
    return "R_free" if x.name == "R" else f"{x}_0"


def _single(equations: State, domain: Domain) -> State | None:
    """The usual case, and quick: one compartment whose equation is linear."""
    ((x, rate),) = equations.items()
    slope = derivative(rate, x)
    if slope.has(x) or (0 in domain.evident(slope) and is_zero(slope)):
        return None
    value = substitute(rate, {x: sp.S.Zero}) / -slope
    as_it_is = size(value) <= 4 and domain.evident(value) <= NOT_MINUS
    value = value if as_it_is else cancel(value)
    return None if domain.evident(value) == MINUS else {x: value}


def _linear(
    equations: State, domain: Domain, skeleton: Skeleton, names: Definitions
) -> State | None:
    """Patches or classes linked by linear flows, if the block is closed or loses something."""
    at = Linearisation({}, equations)
    slopes = {(y, x): e for x, rate in equations.items() for y, e in at.gradient(rate).items()}
    sources = {x: rest for x, rate in equations.items() if (rest := emptied(rate, equations)) != 0}
    links = {pair: e for pair, e in slopes.items() if pair[0] != pair[1]}
    if any(e.has(*skeleton.model.compartments) for e in (*slopes.values(), *sources.values())):
        return None
    if any(domain.evident(e) != PLUS for e in (*links.values(), *sources.values())):
        return None
    exits = {x: -slopes.get((x, x), sp.S.Zero) for x in equations}
    pivot = _namer(names, "M_{}", "the exit rate of {} without infection, less what returns")
    link = _namer(names, "m_{}", "a rate of passage by way of others, from or to {}")
    if is_m_matrix_by_dominance(list(equations), exits, links, domain):
        value = _namer(names, "{}_0", "the disease-free value of {}")
        held = _namer(names, "h_{}", "a part of the disease-free value of {}")
        found = Balance(exits, links, sources, pivot, link).solve(sources, value, held)
        return dict.fromkeys(equations, sp.S.Zero) | found
    if sources or not is_zero(sp.Add(*equations.values())):
        return None
    first = next((x for x in equations if x in skeleton.susceptible), next(iter(equations)))
    fed = {x: e for (y, x), e in links.items() if y == first}
    del exits[first]
    rest = {pair: e for pair, e in links.items() if first not in pair}
    ratio = _namer(names, "u_{}", "the relative size of {} without infection")
    ratios = Balance(exits, rest, fed, pivot, link).solve(fed, ratio)
    return {first: first} | {x: share * first for x, share in ratios.items()}


def _namer(names: Definitions, pattern: str, meaning: str) -> Namer:
    """Names for what is positive, as all is in a strongly connected M-matrix."""

    def name(x: sp.Symbol, formula: sp.Expr) -> sp.Expr:
        own = pattern.startswith("{}")
        wish = free_name(x) if own else pattern.format(x.name.replace("_", ""))
        given = names.name(wish, formula, Text(meaning, x))
        if given in names:
            names.signs[given] = PLUS
        return given

    return name


def _by_supports(equations: State, domain: Domain, hosts: Collection[sp.Symbol]) -> list[State]:
    found: list[State] = []
    for occupied in Supports(equations, domain).each():
        order = sorted(occupied, key=lambda x: x in hosts)
        if (rates := restricted(equations, order)) is None:
            continue
        ring = Field(rates, first=order)
        for solution in System(ring, len(order), domain).solutions(ring.fractions):
            states = _explicit(solution, ring, domain)
            found += [dict.fromkeys(equations, sp.S.Zero) | state for state in states]
    families = [state for state in found if any(value == x for x, value in state.items())]
    return families[:1] or found


def _explicit(solution: Solution, ring: Field, domain: Domain) -> list[State]:
    """The states of a solution that holds for all parameters."""
    values = {ring.atoms[i]: ring.factored(v) for i, v in solution.values.items()}
    if not solution.equations:
        return [values]
    unknowns = [ring.atoms[i] for i in solution.free]
    equations = [ring.expanded(equation) for equation in solution.equations]
    if not all(equation.has(*unknowns) for equation in equations):
        return []
    x, equation = unknowns[0], equations[0]
    if len(unknowns) == 1 == len(equations) and (roots := roots_in(equation, x)) is not None:
        real = filter(is_finite, roots)
        kept = [root for root in real if not signs_of(root, domain).signs <= NOT_PLUS]
        return [{y: substitute(f, {x: root}) for y, f in values.items()} for root in kept]
    raise ModelError(
        "no-closed-form",
        f"The disease-free value of {', '.join(map(str, unknowns))} solves {plain(equation)} = 0, "
        f"which has no closed form. Give it a name, as in 'disease_free: {{{x}: {free_name(x)}}}'.",
    )

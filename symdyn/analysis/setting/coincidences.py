"""Values at which a model has a structure that it lacks in general.

A flow may be switched off, or births may equal deaths. The formulas of the general model say
nothing there, so such values are put in before anything is derived.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.calculus import size, substitute
from symdyn.algebra.definitions import written_out
from symdyn.algebra.domain import Domain
from symdyn.algebra.rational import Field, is_zero
from symdyn.algebra.text import plain
from symdyn.analysis.equilibria.disease_free import DiseaseFree
from symdyn.analysis.setting.admissible import Admissible
from symdyn.analysis.setting.skeleton import Skeleton
from symdyn.model.model import Model

Settings = dict[sp.Symbol, sp.Expr]

_LONGEST = 400


def switched_off(admissible: Admissible, values: Mapping[sp.Symbol, sp.Expr]) -> Settings:
    """The values that lie outside the interior, where a flow may vanish."""
    ranges = admissible.interior.ranges
    off = {p: v for p, v in values.items() if v.is_Rational and v not in ranges[p]}
    for p, edge, _ in admissible.edges:
        if p in values and substitute(edge, values) == values[p]:
            off = _with(off, p, substitute(edge, off))
    return off


def net_rates(skeleton: Skeleton, free: DiseaseFree | None, domain: Domain) -> list[sp.Expr]:
    """Differences of parameters at whose zero a total is conserved, or a state comes to rest."""
    model = skeleton.model
    born = {f.target for f in model.flows if f.source is None and f.rate.has(*model.compartments)}
    rates = [skeleton.growth(m) for m in skeleton.populations if not born.isdisjoint(m)]
    rates += free.residuals if free else ()
    found = within_budget(
        lambda: list(_coefficients(rates, model.compartments, domain)), 5 * QUICK_BUDGET
    )
    differences = (rate for rate in dict.fromkeys(found or ()) if rate.is_Add)
    return [rate for rate in differences if 0 in domain.evident(rate)]


def balances(rates: Iterable[sp.Expr], parameters: Iterable[sp.Symbol]) -> str:
    """The equations, such as ``f = m``, under which these net rates are zero."""
    return " and ".join(f"{p} = {plain(f)}" for p, f in solved(rates, parameters).items())


def balanced(
    rates: Iterable[sp.Expr], model: Model, sizes: Mapping[sp.Symbol, sp.Expr | None]
) -> Settings:
    """Formulas for some parameters that cancel the net rates which the file's values make zero."""
    known = {x: f for x, f in sizes.items() if f is not None}
    known |= {p: e.value.formula for p, e in model.spec.parameters.items() if e.value}
    return solved((rate for rate in rates if is_zero(rate, known)), model.parameters)


def solved(equations: Iterable[sp.Expr], parameters: Iterable[sp.Symbol]) -> Settings:
    """For each expression that can be, one of the parameters at which alone it is zero."""
    found: Settings = {}
    allowed = list(parameters)
    for equation in equations:
        options = list(_solutions(substitute(equation, found), allowed))
        if options:
            found = _with(found, *min(options, key=lambda option: size(option[1])))
    return found


def same_state(general: DiseaseFree, special: DiseaseFree, settings: Settings) -> bool:
    """Whether the general disease-free state, with these settings put in, is the special one."""
    if general.is_equilibrium != special.is_equilibrium:
        return False
    ours, theirs = (_in_parameters(free) for free in (general, special))
    if ours is None or theirs is None:
        return general.isolated == special.isolated
    return all(is_zero(substitute(a, settings) - b) for a, b in zip(ours, theirs, strict=True))


def _in_parameters(free: DiseaseFree) -> sp.Tuple | None:
    names = free.domain.definitions.behind(free.state.values())  # type: ignore[attr-defined]
    return written_out(sp.Tuple(*free.state.values()), names, _LONGEST)


def _with(settings: Settings, p: sp.Symbol, value: sp.Expr) -> Settings:
    if p in settings or value.has(p):
        return settings
    return {q: substitute(f, {p: value}) for q, f in settings.items()} | {p: value}


def _coefficients(
    rates: Iterable[sp.Expr], states: tuple[sp.Symbol, ...], domain: Domain
) -> Iterator[sp.Expr]:
    """The factors of each rate's coefficients, as a fraction in the compartments."""
    for rate in rates:
        field = Field([rate], domain.definitions)
        top = field.fractions[0].top
        moving = [i for i, atom in enumerate(field.atoms) if atom.has(*states)]
        groups: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
        for m, c in top.terms():
            constant = tuple(0 if i in moving else n for i, n in enumerate(m))
            groups.setdefault(tuple(m[i] for i in moving), {})[constant] = c
        for terms in (terms for terms in groups.values() if len(terms) > 1):
            factors = poly.factors(top.context().from_dict(terms))[1]
            yield from (field.expanded(factor) for factor, _ in factors)


def _solutions(
    equation: sp.Expr, parameters: list[sp.Symbol]
) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Each parameter whose coefficient is a product of names, with its value."""
    field = Field([equation])
    top = field.fractions[0].top
    for p in (p for p in parameters if p in field.index):
        i = field.index[p]
        hidden = any(atom.has(p) for atom in field.atoms if atom != p)
        if top.degrees()[i] == 1 and not hidden:
            rest, slope = poly.coefficients(top, i)
            if len(slope) == 1:
                yield p, field.expanded(-rest) / field.expanded(slope)

"""Weighted sums of the terms x - x* - x* ln(x/x*), about an endemic equilibrium."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from symdyn.algebra.budget import on_own_budget, within_budget
from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.domain import Domain
from symdyn.algebra.linear import Balance
from symdyn.algebra.operators import starred
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET, is_positive, shows
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.local.dynamics import apart_from_r0
from symdyn.analysis.lyapunov import monomials, weights
from symdyn.analysis.lyapunov.function import Lyapunov, volterra_term
from symdyn.analysis.lyapunov.limits import limit_system_converges
from symdyn.analysis.lyapunov.monomials import Monomial
from symdyn.analysis.lyapunov.surfaces import Form, core_equations, core_of, rest_converges
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.m_matrix import unnamed
from symdyn.analysis.threshold.transitions import FEW

_WORK = 40 * QUICK_BUDGET
Equations = Mapping[sp.Symbol, sp.Expr]

_SATURATING = (
    "The factor {} rises, and no faster than {}, so its ratio lies between 1 and that of {}."
)
_FADING = "Nothing enters {}, so a linear term makes up for what leaves there for the others."
_LASALLE = (
    "The derivative is zero only where the argument of each logarithm is 1. On an invariant set "
    "that leaves {} at the equilibrium, so by LaSalle's principle every solution tends there."
)


def by_volterra(setting: Setting, branch: Branch, domain: Domain, form: Form) -> Lyapunov | None:
    if form.totals:
        return _by_volterra(setting, form, branch, domain)
    return by_volterra_alone(setting, branch, domain)


def by_volterra_alone(setting: Setting, branch: Branch, domain: Domain) -> Lyapunov | None:
    """A sum of Volterra terms that falls on the whole orthant, whatever the totals."""
    form = Form({x: setting.ode.equations[x] for x in setting.skeleton.active})
    key = "Volterra", branch.occupied, branch.within(domain).key(branch.stars)
    return setting.once(
        key, lambda: on_own_budget(partial(_by_volterra, setting, form, branch, domain), _WORK)
    )


def _by_volterra(setting: Setting, form: Form, branch: Branch, domain: Domain) -> Lyapunov | None:
    core = core_of(setting, form.equations)
    centres = {x: starred(x) for x in core if x in branch.occupied}
    absent = [x for x in core if x not in centres]
    loose = apart_from_r0(setting, domain).over(centres.values())
    equations = core_equations(form.equations, core)
    fading = {x: equations.pop(x) for x in absent}
    if not centres or not _fade(setting, fading, centres, domain):
        return None
    table = monomials.table(equations, core, centres, setting.ode.infected, loose)
    if table is None or any(x in absent for x in table.saturating.values()):
        return None
    if (rest := rest_converges(setting, form, core, branch, domain)) is None:
        return None
    # Terms that are linear in a fading compartment are outweighed by a multiple of it.
    outweighed = {monomials.single(x) for x in absent}
    linear = replace(table, rows={m: row for m, row in table.rows.items() if m in outweighed})
    table = replace(table, rows={m: row for m, row in table.rows.items() if m not in outweighed})
    rows = weights.to_cancel(table, setting.ode.infected, loose)
    for found in _candidates(setting, rows, centres, loose):
        domains = [d.over(found.open) for d in (loose, branch.within(domain))]
        if (falling := _falling(table, found, domains, absent)) is not None:
            proof = _written(setting, table, rows, found, falling, centres)
            proof = replace(proof, closing=proof.closing + rest, core=tuple(core))
            return _with_fading(proof, fading, linear, domains[1]) if fading else proof
    return None


def _with_fading(
    proof: Lyapunov, fading: Equations, linear: monomials.Table, domain: Domain
) -> Lyapunov | None:
    """The proof with weights for the fading compartments that cancel their ``linear`` terms."""
    coefficients = linear.coefficients(proof.weights)
    gains = {x: coefficients.get(monomials.single(x), sp.S.Zero) for x in fading}
    gains = {x: c for x, c in gains.items() if not shows(Relation(c, "<="), domain)}
    slopes = {(x, y): e for x in fading for y in fading if (e := derivative(fading[x], y)) != 0}
    links = {pair: e for pair, e in slopes.items() if pair[0] != pair[1]}
    if any(e.has(*fading) for e in slopes.values()) or not all(
        shows(Relation(e, ">="), domain) for e in (*gains.values(), *links.values())
    ):
        return None
    exits = {x: -slopes[x, x] for x in fading}
    added = Balance(exits, links, gains, unnamed, unnamed).solve(gains, unnamed)
    return replace(
        proof,
        function=proof.function + sp.Add(*(w * x for x, w in added.items())),
        weights={**proof.weights, **added},
        setting=(*proof.setting, Text(_FADING, list(fading))),
    )


def _fade(setting: Setting, fading: Equations, centres: Equations, domain: Domain) -> bool:
    """Whether these compartments decay by themselves."""
    alone = (not f.has(*centres) and is_zero(emptied(f, list(fading))) for f in fading.values())
    return all(alone) and limit_system_converges(setting, fading, {}, domain)


def _candidates(
    setting: Setting, rows: Mapping[Monomial, Equations], centres: Equations, domain: Domain
) -> Iterator[weights.Weights]:
    """Weights written out, which read best; in a large model, first those along the graph."""
    ways: list[Callable[[], weights.Weights | None]] = [
        partial(weights.by_elimination, setting, rows, centres),
        partial(weights.along_the_graph, setting, rows, centres, domain),
    ]
    for way in ways if len(setting.ode.infected) < FEW else reversed(ways):
        if found := within_budget(way, _WORK / 2):
            yield found


def _falling(
    table: monomials.Table,
    found: weights.Weights,
    domains: Sequence[Domain],
    absent: Sequence[sp.Symbol],
) -> list[Monomial] | None:
    """The monomials of the derivative, if it is never positive and LaSalle's step goes through."""
    if not all(any(is_positive(w, d) for d in domains) for w in found.values.values()):
        return None
    merged = monomials.merged(table.coefficients(found.values), table, domains[0])
    unmerged = any(monomials.single(g) in merged for g in table.saturating)
    crowding = (power[0] for m in merged if (power := monomials.crowded(m)))
    if found.open and (unmerged or any(monomials.single(x) in found.used for x in crowding)):
        return None
    left = {m: c for m, c in merged.items() if not (found.open and m in found.used)}
    if (strict := monomials.none_positive(left, domains)) is None:
        return None
    present = [m for m in strict if not monomials.value(m).has(*absent)]
    sure = [m for m in present if strict[m]]
    return (
        present
        if monomials.largest_invariant_set_is_equilibrium(
            sure, table, list(found.values), domains[0]
        )
        else None
    )


def _written(
    setting: Setting,
    table: monomials.Table,
    rows: Mapping[Monomial, Equations],
    found: weights.Weights,
    falling: Sequence[Monomial],
    centres: Equations,
) -> Lyapunov:
    shown = found.shown()
    unknown = {x: sp.Symbol(name) for x, name in weights.letters(setting, centres).items()}
    sums: list[sp.Expr] = []
    for m in found.used:
        total = sp.Add(*(unknown[x] * c for x, c in rows[m].items()))
        sums += [] if total in sums or -total in sums else [total]
    coefficients = monomials.with_crowding(table.coefficients(shown))
    slack = []
    for g, x in table.saturating.items():
        if monomials.single(g) not in falling:
            moved = coefficients.pop(monomials.single(g), 0)
            y, z = x / centres[x], g / substitute(g, centres)
            between = (z - y) * (1 - 1 / z), 1 - y / z + sp.log(y / z, evaluate=False)
            slack += [moved * term for term in between if moved != 0]
            coefficients[monomials.single(x)] = coefficients.get(monomials.single(x), 0) + moved
    ratios, terms = weights.ratio_terms(setting, {m: coefficients[m] for m in falling}, centres)
    return Lyapunov(
        "volterra",
        sp.Add(*(shown[x] * volterra_term(x, c) for x, c in centres.items())),
        shown,
        centres,
        ratios,
        tuple(Relation(total, "=") for total in sums),
        tuple(terms),
        setting=tuple(Text(_SATURATING, g, x, x) for g, x in table.saturating.items()),
        closing=(Text(_LASALLE, list(centres)),),
        slack=tuple(slack),
    )

"""That an endemic equilibrium attracts every positive solution.

The model is tried as it is, and on the surfaces where a total is constant or becomes so. On each,
the compartments that drive infection get Volterra terms; or, if they are two at most, Dulac's test;
or squares.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, product

import sympy as sp

from symdyn.algebra.budget import apart, attempt
from symdyn.algebra.calculus import derivative
from symdyn.algebra.domain import Domain
from symdyn.algebra.linear import Balance
from symdyn.algebra.operators import starred
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import GLANCE, is_positive, shows
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.equilibria.existence import by_count
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.local.dynamics import apart_from_r0, spare_first, state_of, without
from symdyn.analysis.local.stability import branch_is_stable
from symdyn.analysis.lyapunov import monomials, weights
from symdyn.analysis.lyapunov.limits import converge, persists, settles, transmitters
from symdyn.analysis.lyapunov.monomials import Monomial
from symdyn.analysis.lyapunov.result import Proof, volterra_term
from symdyn.analysis.lyapunov.squares import by_squares
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.region import Total, region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.skeleton import influences, upstream
from symdyn.analysis.threshold.m_matrix import unnamed
from symdyn.analysis.threshold.transitions import FEW

_MOST_FORMS = 8
_WORK = 40 * GLANCE
Equations = Mapping[sp.Symbol, sp.Expr]

_SATURATING = (
    "The factor {} rises, and no faster than {}, so its ratio lies between 1 and that of {}."
)
_FADING = "Nothing enters {}, so a linear term makes up for what leaves there for the others."
_LASALLE = (
    "The derivative is zero only where the argument of each logarithm is 1. On an invariant set "
    "that leaves {} at the equilibrium, so by LaSalle's principle every solution tends there."
)
_BENDIXSON = Text(
    "The one endemic equilibrium is locally stable, so by the theorem of Poincaré and Bendixson "
    "it is every limit set."
)


@dataclass(frozen=True)
class _Form:
    """The equations with the compartments in ``eliminated`` written by their ``totals``."""

    equations: Equations
    totals: tuple[Total, ...] = ()
    eliminated: tuple[sp.Symbol, ...] = ()

    @property
    def surfaces(self) -> tuple[Relation, ...]:
        return tuple(Relation(sp.Add(*t.members), "=", t.bound) for t in self.totals)

    @property
    def setting(self) -> Iterator[Text]:
        for total, x, surface in zip(self.totals, self.eliminated, self.surfaces, strict=True):
            if total.conserved:
                yield Text("Since {}, the compartment {} can be eliminated.", surface, x)
            else:
                yield Text(
                    "Every limit set lies where {} and, as infection persists, away from the "
                    "boundary. There {} can be eliminated.",
                    surface,
                    x,
                )


def attraction(setting: Setting, branch: Branch, domain: Domain) -> Proof | None:
    """A proof that the branch's equilibrium, where it exists, attracts every positive solution."""
    for method in (_by_volterra, _in_the_plane, _by_squares):
        for form in islice(_forms(setting, domain), _MOST_FORMS):
            if method is _by_volterra and not form.totals:
                proof = by_volterra_alone(setting, branch, domain)  # local stability shares it
            else:
                proof = attempt(partial(method, setting, form, branch, domain), _WORK)
            if proof:
                return replace(
                    proof,
                    region=proof.region if proof.kind == "planar" else form.surfaces,
                    setting=(*form.setting, *proof.setting),
                    uses_totals=proof.uses_totals or bool(form.totals),
                )
    return None


def by_volterra_alone(setting: Setting, branch: Branch, domain: Domain) -> Proof | None:
    """A sum of Volterra terms that falls on the whole orthant, whatever the totals."""
    form = _Form({x: setting.ode.equations[x] for x in setting.skeleton.active})
    key = "Volterra", branch.occupied, branch.within(domain).key(branch.stars)
    return setting.once(
        key, lambda: apart(partial(_by_volterra, setting, form, branch, domain), _WORK)
    )


def _forms(setting: Setting, domain: Domain) -> Iterator[_Form]:
    active = setting.skeleton.active
    equations = {x: setting.ode.equations[x] for x in active}
    totals = [t for t in region_of(setting).totals if set(t.members) <= set(active)]
    fixed = [t for t in totals if t.conserved]
    settling = [
        t
        for t in totals
        if t.inflow is not None
        and len(t.members) > 1
        and is_zero(t.derivative - t.inflow + t.least_exit * sp.Add(*t.members))
    ]
    for chosen in (fixed, *([fixed + settling] if settling else [])):
        if chosen is not fixed and not persists(setting, domain).holds:
            return
        options = [
            [x for x in spare_first(setting, t.members) if x not in transmitters(setting)][:2]
            for t in chosen
        ]
        for eliminated in product(*options):
            form: Equations = equations
            for total, x in zip(chosen, eliminated, strict=True):
                form = without(form, x, total.members, total.bound)
            yield _Form(form, tuple(chosen), eliminated)


def _core(setting: Setting, equations: Equations) -> list[sp.Symbol]:
    """The transmitters, and all that acts on them."""
    links = [(y, x) for y, x in influences(equations) if not is_zero(derivative(equations[x], y))]
    found = upstream(transmitters(setting), links)
    return [x for x in equations if x in found]


def _alone(equations: Equations, core: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """The equations of the core, without the other compartments, which cancel in them."""
    return {x: emptied(equations[x], equations.keys() - core) for x in core}


def _rest(
    setting: Setting, form: _Form, core: Sequence[sp.Symbol], branch: Branch, domain: Domain
) -> tuple[Text, ...] | None:
    rest = {x: rate for x, rate in form.equations.items() if x not in core}
    limit = state_of(setting, branch)
    if not settles(setting, rest, limit, domain.over(starred(x) for x in branch.occupied)):
        return None
    return converge(list(rest), Text("In that limit"), "equilibrium")


def _by_volterra(setting: Setting, form: _Form, branch: Branch, domain: Domain) -> Proof | None:
    core = _core(setting, form.equations)
    centres = {x: starred(x) for x in core if x in branch.occupied}
    absent = [x for x in core if x not in centres]
    loose = apart_from_r0(setting, domain).over(centres.values())
    equations = _alone(form.equations, core)
    fading = {x: equations.pop(x) for x in absent}
    if not centres or not _fade(setting, fading, centres, domain):
        return None
    table = monomials.table(equations, core, centres, setting.ode.infected, loose)
    if table is None or any(x in absent for x in table.saturating.values()):
        return None
    if (rest := _rest(setting, form, core, branch, domain)) is None:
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
    proof: Proof, fading: Equations, linear: monomials.Table, domain: Domain
) -> Proof | None:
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
    return all(alone) and settles(setting, fading, {}, domain)


def _candidates(
    setting: Setting, rows: Mapping[Monomial, Equations], centres: Equations, domain: Domain
) -> Iterator[weights.Weights]:
    """Weights written out, which read best; in a large model, first those along the graph."""
    ways: list[Callable[[], weights.Weights | None]] = [
        partial(weights.by_elimination, setting, rows, centres),
        partial(weights.along_the_graph, setting, rows, centres, domain),
    ]
    for way in ways if len(setting.ode.infected) < FEW else reversed(ways):
        if found := attempt(way, _WORK / 2):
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
    return present if monomials.pinned(sure, table, list(found.values), domains[0]) else None


def _written(
    setting: Setting,
    table: monomials.Table,
    rows: Mapping[Monomial, Equations],
    found: weights.Weights,
    falling: Sequence[Monomial],
    centres: Equations,
) -> Proof:
    shown = found.shown()
    unknown = {x: sp.Symbol(name) for x, name in weights.letters(setting, centres).items()}
    sums: list[sp.Expr] = []
    for m in found.used:
        total = sp.Add(*(unknown[x] * c for x, c in rows[m].items()))
        sums += [] if total in sums or -total in sums else [total]
    coefficients = monomials.with_crowding(table.coefficients(shown))
    for g, x in table.saturating.items():
        if monomials.single(g) not in falling:
            moved = coefficients.pop(monomials.single(g), 0)
            coefficients[monomials.single(x)] = coefficients.get(monomials.single(x), 0) + moved
    ratios, terms = weights.ratio_terms(setting, {m: coefficients[m] for m in falling}, centres)
    return Proof(
        "volterra",
        sp.Add(*(shown[x] * volterra_term(x, c) for x, c in centres.items())),
        shown,
        centres,
        ratios,
        tuple(Relation(total, "=") for total in sums),
        tuple(terms),
        setting=tuple(Text(_SATURATING, g, x, x) for g, x in table.saturating.items()),
        closing=(Text(_LASALLE, list(centres)),),
    )


def _by_squares(setting: Setting, form: _Form, branch: Branch, domain: Domain) -> Proof | None:
    core = _core(setting, form.equations)
    rest = _rest(setting, form, core, branch, domain)
    if rest is None or not set(core) <= set(branch.occupied):
        return None
    proof = by_squares(setting, _alone(form.equations, core), domain)
    return proof and replace(proof, closing=proof.closing + rest)


def _in_the_plane(setting: Setting, form: _Form, branch: Branch, domain: Domain) -> Proof | None:
    """Poincare and Bendixson: one stable equilibrium, persistence, and no closed orbit."""
    core = _core(setting, form.equations)
    if len(core) > 2 or not set(core) <= set(branch.occupied):
        return None
    if not (lasting := persists(setting, domain)).holds or not by_count(branch, domain).holds:
        return None
    rest = _rest(setting, form, core, branch, domain)
    if rest is None or not branch_is_stable(setting, branch, domain).holds:
        return None
    spare = [
        Relation(t.bound - sp.Add(*(y for y in t.members if y != x)), ">=")
        for t, x in zip(form.totals, form.eliminated, strict=True)
    ]
    others = set(setting.ode.compartments) - set(core)
    region = tuple(r for r in (*region_of(setting).constraints, *spare) if not r.left.has(*others))
    proof = Proof(
        "planar", None, region=region, setting=lasting.steps, uses_totals=True, core=tuple(core)
    )
    if len(core) == 1:
        return replace(
            proof, closing=(Text("One equation has no closed orbit."), _BENDIXSON, *rest)
        )
    for powers in product((1, 0), repeat=2):
        multiplier = 1 / sp.Mul(*(x**n for x, n in zip(core, powers, strict=True)))
        divergence = sp.Add(*(derivative(multiplier * form.equations[x], x) for x in core))
        if shows(Relation(divergence, "<"), domain.over(core).assuming(*region)):
            test = Text("The divergence is negative, so by Dulac's test there is no closed orbit.")
            terms = tuple(readable(setting, [divergence], with_r0=False))
            return replace(
                proof, function=multiplier, terms=terms, closing=(test, _BENDIXSON, *rest)
            )
    return None

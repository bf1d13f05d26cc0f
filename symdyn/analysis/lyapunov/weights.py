"""Weights that cancel the monomials which could make a Volterra derivative positive."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import sympy as sp

from symdyn.algebra.calculus import derivative, size, substitute
from symdyn.algebra.domain import NOT_PLUS, Domain
from symdyn.algebra.linear import Balance, blocks
from symdyn.algebra.rational import Field, Fraction, is_zero
from symdyn.algebra.signs import is_positive
from symdyn.algebra.text import Text
from symdyn.algebra.tidy import tidy
from symdyn.analysis.lyapunov.monomials import Monomial, Table, Terms, crowded, single
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.transitions import transitions_of

Row = Mapping[sp.Symbol, sp.Expr]


def to_cancel(found: Table, first: Sequence[sp.Symbol], domain: Domain) -> dict[Monomial, Row]:
    """The rows that may be positive, most urgent first: products, those of ``first``, the rest."""
    rows = {m: dict(row) for m, row in found.rows.items()}
    for g, x in found.saturating.items():
        for y, share in rows.pop(single(g), {}).items():
            row = rows.setdefault(single(x), {})
            row[y] = row.get(y, sp.S.Zero) + share
    risky = [
        m for m, row in rows.items() if not all(domain.evident(c) <= NOT_PLUS for c in row.values())
    ]
    urgent = [single(x) for x in first]
    return {
        m: rows[m]
        for m in sorted(risky, key=lambda m: 0 if len(m) > 1 else 1 if m in urgent else 2)
    }


def null_vector(
    rows: Mapping[Monomial, Row], variables: Sequence[sp.Symbol], known: Row | None = None
) -> tuple[dict[sp.Symbol, sp.Expr], list[Monomial]]:
    """Weights that cancel as many of the rows, in order, as leaves every weight non-zero, and
    which rows these are. Weights that stay free are 1. Those in ``known`` stay in proportion."""
    anchor, *tied = known or variables[:1]
    ties = [{x: known[anchor], anchor: -known[x]} for x in tied] if known else []
    order = [x for x in reversed(variables) if x != anchor]
    solved, met = _eliminated([*ties, *rows.values()], order)
    scale = known[anchor] if known else sp.S.One
    found = {x: sp.Add(*solved[x].values()) if x in solved else sp.S.One for x in variables}
    used = [m for m, cancelled in zip(rows, met[len(ties) :], strict=True) if cancelled]
    return {x: tidy(scale * w, {}) for x, w in found.items()}, used


def _eliminated(
    rows: Sequence[Row], order: Sequence[sp.Symbol]
) -> tuple[dict[sp.Symbol, Row], list[bool]]:
    """Some weights as combinations of the rest, and for each row whether they cancel it."""
    field = Field([c for row in rows for c in row.values()])
    entries = iter(field.fractions)
    solved: dict[sp.Symbol, dict[sp.Symbol, Fraction]] = {}
    met = []
    for row in rows:
        equation = _reduced({x: next(entries) for x in row}, solved)
        pivot = next((x for x in order if x in equation), None)
        if len(equation) > 1 and pivot is not None:
            value = {x: -c / equation[pivot] for x, c in equation.items() if x != pivot}
            others = {x: _reduced(old, {pivot: value}) for x, old in solved.items()}
            if all(others.values()):
                solved, equation = others | {pivot: value}, {}
        met.append(not equation)
    return {x: {y: field.factored(c) for y, c in f.items()} for x, f in solved.items()}, met


def _reduced(
    row: Mapping[sp.Symbol, Fraction], solved: Mapping[sp.Symbol, Mapping[sp.Symbol, Fraction]]
) -> dict[sp.Symbol, Fraction]:
    result: dict[sp.Symbol, Fraction] = {}
    for x, c in row.items():
        for y, term in (
            {y: c * v for y, v in solved[x].items()} if x in solved else {x: c}
        ).items():
            result[y] = result[y] + term if y in result else term
    return {x: c for x, c in result.items() if c}


@dataclass(frozen=True)
class Weights:
    """Weights that cancel the rows ``used``. A proof may take the ``values`` as they are, at any
    positive values of the ``open`` symbols in them; ``shown`` gives their formulas."""

    values: Row
    shown: Callable[[], Row]
    used: Sequence[Monomial]
    open: Collection[sp.Symbol] = ()


def letters(setting: Setting, variables: Collection[sp.Symbol]) -> dict[sp.Symbol, str]:
    """What the weight of each compartment is called."""
    letter = setting.definitions.letter("B", "A", "C", "omega")
    return {x: f"{letter}_{x.name.replace('_', '')}" for x in variables}


def named(setting: Setting, x: sp.Symbol, formula: sp.Expr) -> sp.Expr:
    meaning = Text("the weight of {} in the Lyapunov function", x)
    return (
        setting.name(letters(setting, [x])[x], formula, meaning) if size(formula) > 3 else formula
    )


def by_elimination(setting: Setting, rows: Mapping[Monomial, Row], centres: Row) -> Weights:
    values, used = null_vector(rows, list(centres))
    return Weights(values, lambda: {x: named(setting, x, w) for x, w in values.items()}, used)


def along_the_graph(
    setting: Setting, rows: Mapping[Monomial, Row], centres: Row, domain: Domain
) -> Weights | None:
    """Weights for a model of any size, if its infected compartments form one cycle.

    Products of compartments fix the weights of the uninfected by those of the infected. If the
    rows of the infected then form the Laplacian of a strongly connected graph, Kirchhoff's theorem
    gives positive weights that cancel them all, and these need not be written out.
    """
    nodes = [x for x in centres if x in setting.ode.infected and single(x) in rows]
    products = [m for m in rows if len(m) > 1]
    solved, met = _eliminated([rows[m] for m in products], [x for x in centres if x not in nodes])
    if not nodes or not all(met) or any(y not in nodes for f in solved.values() for y in f):
        return None
    laplacian = {j: _in_terms_of(rows[single(j)], solved) for j in nodes}
    links = {(i, j): c for j, row in laplacian.items() for i, c in row.items() if i != j}
    sums = (sp.Add(*(row.get(i, 0) for row in laplacian.values())) for i in nodes)
    if (
        any(i not in nodes for i, _ in links)
        or len(blocks(nodes, links)) > 1
        or not all(is_positive(c, domain) for c in links.values())
        or not all(map(is_zero, sums))
    ):
        return None

    def extended(known: Row) -> Row:
        sums = {x: sp.Add(*(c * known[y] for y, c in f.items())) for x, f in solved.items()}
        return {x: known.get(x, sums.get(x, sp.S.One)) for x in centres}

    symbols = {x: sp.Dummy() for x in nodes}
    return Weights(
        extended(symbols),
        lambda: extended(_kirchhoff(setting, laplacian, centres)),
        [*products, *map(single, nodes)],
        list(symbols.values()),
    )


def _kirchhoff(setting: Setting, laplacian: Mapping[sp.Symbol, Row], centres: Row) -> Row:
    """The null vector that gives the first compartment 1, by elimination with named steps.

    Divided by its centre, the diagonal of a row is the exit rate of its compartment.
    """
    first, *others = laplacian
    rates = {j: {i: c / centres[j] for i, c in laplacian[j].items()} for j in others}
    transitions = transitions_of.get(setting)
    exits = {j: -rates[j][j] for j in others}
    if transitions and all(_is_linear_exit(setting, j) for j in others):
        exits = {j: transitions.exits[j] for j in others}
    links = {(i, j): c for j in others for i, c in rates[j].items() if i not in (j, first)}
    fed = {j: rates[j][first] for j in others if first in rates[j]}
    letter = setting.definitions.letter("H", "J", "Gamma")

    def step(x: sp.Symbol, formula: sp.Expr) -> sp.Expr:
        meaning = Text("a step in solving for the weight of {}", x)
        return setting.name(f"{letter}_{x.name.replace('_', '')}", formula, meaning)

    balance = Balance(exits, links, others[:1], step, step)
    return {first: sp.S.One} | balance.solve(fed, partial(named, setting))


def _is_linear_exit(setting: Setting, x: sp.Symbol) -> bool:
    """Whether ``x`` enters its own equation only as minus its exit rate times ``x``."""
    return is_zero(derivative(setting.ode.equations[x], x) + split_of(setting).v[x, x])


def _in_terms_of(row: Row, solved: Mapping[sp.Symbol, Row]) -> dict[sp.Symbol, sp.Expr]:
    found: dict[sp.Symbol, sp.Expr] = {}
    for x, c in row.items():
        for y, share in solved.get(x, {x: sp.S.One}).items():
            found[y] = found.get(y, sp.S.Zero) + c * share
    return found


def ratio_terms(
    setting: Setting, coefficients: Terms, centres: Row
) -> tuple[dict[sp.Symbol, sp.Expr], list[sp.Expr]]:
    """Names for the ratios x/c, and the terms -C*(1 - m + ln m) written in them."""
    letter = setting.definitions.letter("y", "z", "u", "rho")
    names = {x: sp.Symbol(f"{letter}_{x.name.replace('_', '')}") for x in centres}
    sizes = readable(setting, [-c for c in coefficients.values()], with_r0=False)
    terms = []
    for m, c in zip(coefficients, sizes, strict=True):
        ratio = sp.Mul(*(names.get(b, b / substitute(b, centres)) ** n for b, n in m))
        shape = 1 - ratio + sp.log(ratio, evaluate=False)
        if power := crowded(m):
            y, k = names[power[0]], power[1]
            shape = -((y - 1) ** 2) if k == 2 else k * y - y**k - k + 1
        if c != 0:
            terms.append(c * shape)
    return {name: x / centres[x] for x, name in names.items()}, terms

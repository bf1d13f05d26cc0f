"""The Lyapunov function for the disease-free state, written out with its Perron weights."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.operators import MATRIX_F, MATRIX_V, R0
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text
from symdyn.analysis.lyapunov import monomials
from symdyn.analysis.lyapunov.function import Lyapunov, volterra_term
from symdyn.analysis.lyapunov.weights import Row, ratio_terms
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.systems import mean_of
from symdyn.analysis.threshold.linearised import named_state, split_of
from symdyn.analysis.threshold.reproduction import perron_vector, reproduction_of
from symdyn.analysis.threshold.transitions import transitions_of

_BOX = (
    "Infection only takes from {}, so by comparison with the equations without it, every limit "
    "set lies where {}."
)
_LASALLE = (
    "For {} the derivative is never positive, and on an invariant set where it is zero, nothing "
    "is left in {}. By LaSalle's principle infection dies out."
)
_IN_TURN = Text(
    "Each cycle of transmission is taken in turn, from the first to the last, with the left "
    "Perron vector of its block of {} as weights.",
    MATRIX_F - MATRIX_V,
)


@dataclass(frozen=True)
class Comparison:
    """U_i' = row i of (F - V)x + ``excess[i]`` + Volterra terms, with neither part positive."""

    excess: Row
    region: tuple[Relation, ...] = ()
    uses_totals: bool = False
    #: For each transmitter, the weight of each uninfected compartment's Volterra term in U_i.
    shares: Mapping[sp.Symbol, Row] = field(default_factory=dict)
    table: monomials.Table | None = None


def written(
    setting: Setting,
    comparison: Comparison,
    hosts: Sequence[sp.Symbol],
    means: Mapping[sp.Expr, sp.Symbol],
    after: Sequence[Text],
) -> Lyapunov:
    """``means`` has the symbol that stands for each mean over the classes in the comparison."""
    gone = list(comparison.excess)
    boxed = [] if comparison.uses_totals else [r.left for r in comparison.region]
    proof = Lyapunov(
        "linear",
        None,
        region=comparison.region,
        setting=(Text(_BOX, boxed, list(comparison.region)),) if boxed else (),
        closing=(Text(_LASALLE, Relation(R0, "<=", sp.S.One), gone), *after),
        uses_totals=comparison.uses_totals,
        core=tuple(dict.fromkeys((*hosts, *boxed, *gone))),
    )
    if (explicit := _weights(setting, gone)) is None:
        return replace(proof, setting=(*proof.setting, _IN_TURN))
    weights, drift = explicit
    restored = {symbol: mean for mean, symbol in means.items()}
    excess = readable(setting, list(comparison.excess.values()), with_r0=False)
    terms = [
        _over_classes(setting, weights[i] * substitute(e, restored))
        for i, e in zip(gone, excess, strict=True)
        if e != 0
    ]
    function = _over_classes(setting, sp.Add(*(w * x for x, w in weights.items())))
    proof = replace(proof, function=function, weights=weights, terms=(*terms, drift))
    return _with_hosts(setting, proof, comparison, hosts)


def _with_hosts(
    setting: Setting, proof: Lyapunov, comparison: Comparison, hosts: Sequence[sp.Symbol]
) -> Lyapunov:
    shares = comparison.shares.items()
    sums = [sp.Add(*(proof.weights[i] * row.get(u, 0) for i, row in shares)) for u in hosts]
    if comparison.table is None or not shares:
        return proof
    weights = {u: w for u, w in zip(hosts, readable(setting, sums), strict=True) if w != 0}
    state = named_state(setting)
    centres = {u: state[u] for u in weights}
    ratios, terms = ratio_terms(
        setting, monomials.with_crowding(comparison.table.coefficients(weights)), centres
    )
    added = sp.Add(*(w * volterra_term(u, centres[u]) for u, w in weights.items()))
    return replace(
        proof,
        kind="volterra",
        function=proof.function + added,
        weights={**weights, **proof.weights},
        centres=centres,
        ratios=ratios,
        terms=(*terms, *proof.terms),
    )


def _weights(setting: Setting, gone: Sequence[sp.Symbol]) -> tuple[Row, sp.Expr] | None:
    """The weights of the transmitters, and the derivative of their sum under (F - V)x."""
    found = reproduction_of(setting)
    places = {r: k for k, cycle in enumerate(found.cycles) for r in cycle}
    coupled = any(places.get(i) != places.get(j) for i, j in found.matrix.todok())
    if coupled or not 0 < len(places) == found.matrix.rows or 1 < len(found.cycles) < len(places):
        return None
    weights, drift = dict.fromkeys(gone, sp.S.Zero), []
    for cycle in found.cycles:
        block = found.matrix.extract(list(cycle), list(cycle))
        radius = R0 if len(found.cycles) == 1 else block[0, 0]
        scale = 1 / radius if len(cycle) == 1 and not split_of(setting).means else sp.S.One
        for k, share in perron_vector(setting, block.T, 0, radius, "eta").items():
            rates = found.channels[cycle[k]].rates
            tag = f"_{cycle[k] + 1}" if len(found.channels) > 1 else ""
            for x, output in transitions_of(setting).outputs(rates, tag).items():
                weights[x] += share * scale * output
            force = _over_classes(setting, sp.Add(*(c * x for x, c in rates.items())))
            drift.append((radius - 1) * share * scale * force)
    shown = readable(setting, list(weights.values()))
    return dict(zip(weights, shown, strict=True)), sp.Add(*drift)


def _over_classes(setting: Setting, expr: sp.Expr) -> sp.Expr:
    index = split_of(setting).index
    return expr if index is None else mean_of(expr, {index, *setting.ode.compartments})

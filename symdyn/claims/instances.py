"""Concrete models of which a claim speaks too, so that a witness for one refutes it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import sympy as sp

from symdyn.algebra.domain import NOT_MINUS, Domain
from symdyn.algebra.operators import LAG, Distributed, Unspecified
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.text import Text
from symdyn.analysis.setting import kernels, systems
from symdyn.analysis.setting.admissible import has_isolated_nodes
from symdyn.claims.case import Case, mapped
from symdyn.read.records import OpenFunction, Statement

_MOST_CLASSES = 3
_NETWORKS: tuple[Mapping[int, sp.Expr], ...] = (
    {1: sp.S.One},
    {2: sp.S.One},
    {1: sp.S.Half, 2: sp.S.Half},
    {1: sp.Rational(3, 4), 4: sp.Rational(1, 4)},
    {1: sp.Rational(9, 10), 100: sp.Rational(1, 10)},
)


def instances(case: Case) -> Iterator[Case]:
    model, says = case.setting.model, case.claim.says
    formulas = [*(flow.rate for flow in case.setting.ode.flows), *case.formulas]
    calls = sorted({f for e in formulas for f in e.atoms(Unspecified)}, key=str)
    for functions in _concrete_functions(case, calls) if calls else ():
        yield _with_functions(case, functions, calls)
    if case.claim.at is None and isinstance(says, Statement) and "stable" in says.name:
        yield from _with_short_lags(case)
    if model.spec.classes and not calls:
        own = model.spec.classes.weights
        networks = [own] if own and len(own) <= _MOST_CLASSES else []
        if case.claim.at is None:
            isolated = [{0: sp.S.Half, 1: sp.S.Half}] if has_isolated_nodes(model) else []
            networks = [*_NETWORKS, *isolated]
        for weights in networks:
            yield from _on_network(case, weights)


def _with_functions(
    case: Case, functions: Mapping[str, OpenFunction], calls: list[Unspecified]
) -> Case:
    """The instance must be positive, and meet the hypotheses on it, at all positive states."""
    put = partial(systems.specialise, functions=functions)
    plain = [call for call in calls if call.label in functions and not any(call.orders)]
    inner = [call for call in plain if 0 not in (call.arguments[i] for i in call.vanishing)]
    needs = [*(Relation(call, ">") for call in inner), *filter(_has_function, case.claim.given)]
    shown = {call.label: Relation(call, "=", put(call)) for call in reversed(plain)}
    remark = Text("The witness is for {}.", sorted(shown.values(), key=str))
    found = case.with_functions(functions)
    universal = tuple(r.map(lambda e: case.setting.model.expand(put(e))) for r in needs)
    return replace(found, universal=universal, remarks=(*case.remarks, remark))


def _has_function(relation: Relation) -> bool:
    return (relation.left - relation.right).has(Unspecified)


def _concrete_functions(case: Case, calls: list[Unspecified]) -> Iterator[dict[str, OpenFunction]]:
    """The file's own values; constants or products; and functions that rise or saturate."""
    model, labels = case.setting.model, {call.label for call in calls}
    declared = {name: f for name, f in model.spec.functions.items() if name in labels}
    flat = {name: _flat(case, name, f) for name, f in declared.items() if f.total is not None}
    declared = {name: f for name, f in declared.items() if f.total is None}
    flat = {name: f for name, f in flat.items() if f.value is not None}
    if declared and all(f.value is not None for f in declared.values()):
        yield declared | flat
    states = Domain(case.setting.admissible.closure.ranges).over(model.compartments, NON_NEGATIVE)
    for power in (0, -1, 1) if declared else (0,) * bool(flat):
        family = {}
        for name, f in declared.items():
            own = [call for call in calls if call.label == name]
            zeros = sp.Mul(*(f.arguments[i] for i in own[0].vanishing))
            signed = any(not states.evident(a) <= NOT_MINUS for c in own for a in c.arguments)
            shape = 1 + sp.Add(*(a**2 if signed else a for a in f.arguments))
            family[name] = replace(f, value=sp.Symbol(f"c_{name}") * zeros * shape**power)
        yield family | flat


def _flat(case: Case, name: str, kernel: OpenFunction) -> OpenFunction:
    """The constant kernel with the declared total, if its windows are finite."""
    model = case.setting.model
    discrete = model.is_map
    parts = kernels.pieces(model, name, discrete)
    if not parts or parts[-1][1] is sp.oo:
        return replace(kernel, value=None)
    lengths = (kernels.kernel_mass(Distributed(1, 1, *part), model, discrete) for part in parts)
    return replace(kernel, arguments=(LAG,), value=kernel.total / sp.Add(*lengths))


def _with_short_lags(case: Case) -> Iterator[Case]:
    spans = case.setting.admissible.closure.ranges
    for steps in (1, 2, 5):
        values = {}
        for lag in case.whole_numbers:
            own = (p for p in sorted(lag.free_symbols, key=str) if not (lag / p).has(p))
            if (p := next(own, lag)) in case.setting.model.parameters:
                values[p] = steps * p / lag
        if values and all(v.free_symbols or v in spans[p] for p, v in values.items()):
            yield case.on(values)


def _on_network(case: Case, weights: Mapping[int, sp.Expr]) -> Iterator[Case]:
    model, claim, degrees = case.setting.model, case.claim, list(weights)
    remark = Text("The witness is a network in which every degree is {}.", degrees[0])
    if len(degrees) > 1:
        wording = "The witness is a network with the degrees {}, in the shares {}."
        remark = Text(wording, degrees, list(weights.values()))
    copies = [
        mapped(claim, partial(systems.for_class, model=model, weights=weights, degree=k))
        for k in degrees
    ]
    given = tuple(dict.fromkeys(r for copy in copies for r in copy.given))
    region = claim.region and tuple(r for copy in copies for r in copy.region or ())
    for says in dict.fromkeys(copy.says for copy in copies):
        yield case.derived(
            tuple(weights.items()),
            partial(systems.expand_classes, model, weights),
            claim=replace(claim, says=says, given=given, region=region),
            settings={**case.settings, **{sp.Symbol(f"p({k})"): p for k, p in weights.items()}},
            remarks=(*case.remarks, remark),
        )

"""Models made from a model: frozen in time, with its functions put in, class by class."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import sympy as sp

from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.operators import LAG, TIME, Delayed, Distributed, Mean, Unspecified
from symdyn.algebra.rational import is_zero
from symdyn.algebra.text import is_negated
from symdyn.model.build import frozen
from symdyn.model.model import Model
from symdyn.model.rewrite import rewritten
from symdyn.read.records import Flow, OpenFunction, Parameter

_WITH_FORMULAS = (
    "flows",
    "equations",
    "let",
    "disease_free",
    "diffusion",
    "discrete",
    "initial",
    "functions",
)


def innermost_first(
    expr: sp.Expr, kinds: tuple[type, ...], change: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    """``expr`` with ``change`` applied to each node of these kinds, from the inside out."""
    changes: dict[sp.Expr, sp.Expr] = {}
    for node in sp.postorder_traversal(expr) if expr.has(*kinds) else ():
        if isinstance(node, kinds) and node not in changes:
            inner = substitute(node, changes)
            changes[node] = change(inner) if isinstance(inner, kinds) else inner
    return substitute(expr, changes) if changes else expr


def changed(model: Model, change: Callable[[sp.Expr], sp.Expr], **sections: Any) -> Model:
    """The model with ``change`` applied to its formulas. Flows that become zero are dropped."""
    spec = model.spec
    moved = {part: rewritten(getattr(spec, part), change) for part in _WITH_FORMULAS}
    moved["flows"] = tuple(
        new
        for new, old in zip(moved["flows"], spec.flows, strict=True)
        if new.rate == old.rate or not is_zero(new.rate)
    )
    return frozen(replace(spec, **(moved | sections)))


def at_start(model: Model) -> Model:
    """The model with its rates as they are at t = 0."""
    return changed(model, lambda expr: substitute(expr, {TIME: sp.S.Zero}))


def specialise(expr: sp.Expr, functions: Mapping[str, OpenFunction]) -> sp.Expr:
    """``expr`` with the unspecified functions that have a ``value`` replaced by it."""

    def filled(call: Unspecified) -> sp.Expr:
        function = functions.get(call.label)
        if function is None or function.value is None:
            return call
        value = function.value
        for argument, order in zip(function.arguments, call.orders, strict=True):
            for _ in range(order):
                value = derivative(value, argument)
        return substitute(value, dict(zip(function.arguments, call.arguments, strict=True)))

    return innermost_first(expr, (Unspecified,), filled)


def instantiate(model: Model, functions: Mapping[str, OpenFunction] | None = None) -> Model:
    """The model with these formulas for its unspecified functions; by default, its own values.

    By default a kernel with a total stays as it is: its value gives only its shape.
    """
    if functions is None:
        functions = {name: f for name, f in model.spec.functions.items() if f.total is None}
    given = [
        f.value.free_symbols - set(f.arguments) for f in functions.values() if f.value is not None
    ]
    if not given:
        return model
    names = set().union(*given)
    added = {p: Parameter() for p in sorted(names - {*model.parameters, *model.spec.let}, key=str)}
    parameters = {**model.spec.parameters, **added}
    return changed(model, lambda e: model.expand(specialise(e, functions)), parameters=parameters)


def in_class(x: sp.Symbol, index: sp.Symbol, degree: int) -> sp.Symbol:
    """The name of one class's copy of a compartment: ``u_1k`` becomes ``u_1_3``."""
    return sp.Symbol(f"{x.name.removesuffix(index.name).rstrip('_') or x.name}_{degree}")


def for_class(expr: sp.Expr, model: Model, weights: Mapping[int, sp.Expr], degree: int) -> sp.Expr:
    """``expr`` for one degree, with each mean written as its sum over ``weights``."""
    assert model.spec.classes is not None
    index = model.spec.classes.index

    def copy(term: sp.Expr, k: int) -> sp.Expr:
        names = {x: in_class(x, index, k) for x in model.compartments}
        return substitute(term, {**names, index: sp.Integer(k)})

    def summed(mean: sp.Expr) -> sp.Expr:
        return sp.Add(*(share * copy(mean.args[0], k) for k, share in weights.items()))

    return copy(innermost_first(expr, (Mean,), summed), degree)


def expand_classes(model: Model, weights: Mapping[int, sp.Expr]) -> Model:
    """The plain model with one copy of each compartment for each degree in ``weights``."""
    spec = model.spec
    assert spec.classes is not None
    index = spec.classes.index

    def formula(expr: sp.Expr, k: int) -> sp.Expr:
        return for_class(model.expand(expr), model, weights, k)

    def copies(formulas: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        return {
            in_class(x, index, k): formula(f, k) for k, (x, f) in product(weights, formulas.items())
        }

    def flow_in(k: int, flow: Flow) -> Flow:
        source, target = (end and in_class(end, index, k) for end in (flow.source, flow.target))
        rate = formula(flow.rate, k)
        return replace(flow, source=source, target=target, rate=rate, written=rate)

    named = {(k, x): in_class(x, index, k) for k, x in product(weights, model.compartments)}
    return frozen(
        replace(
            spec,
            compartments={name: spec.compartments[x] for (_, x), name in named.items()},
            infected=tuple(named[pair] for pair in product(weights, model.infected)),
            flows=tuple(flow_in(*pair) for pair in product(weights, model.flows)),
            equations=copies(model.equations),
            disease_free=copies(spec.disease_free),
            initial=copies(spec.initial),
            diffusion=copies(spec.diffusion),
            let={},
            classes=None,
            claims=(),
        )
    )


def mean_of(term: sp.Expr, varying: set[sp.Symbol]) -> sp.Expr:
    """<term>, split into sums and with all that is the same in every class taken outside."""
    if innermost_first(term, (Mean,), lambda _: sp.Dummy()).free_symbols.isdisjoint(varying):
        return term
    if term.is_Add:
        return sp.Add(*(mean_of(part, varying) for part in term.args))
    factors = sp.Mul.make_args(term)
    outside = [f for f in factors if f is not term and mean_of(f, varying) == f]
    inside = sp.Mul(*(f for f in factors if f not in outside))
    spread = sp.expand(inside, deep=False, power_base=False, power_exp=False, log=False)
    whole = spread.is_Add and inside.is_polynomial()
    return sp.Mul(*outside) * (mean_of(spread, varying) if whole else Mean(inside))


def with_plain_means(expr: sp.Expr, model: Model) -> sp.Expr:
    """``expr`` with every mean in the form of ``mean_of``, so that equal moments look equal."""
    if model.spec.classes is None:
        return expr
    varying = {model.spec.classes.index, *model.compartments}
    return innermost_first(expr, (Mean,), lambda mean: mean_of(mean.args[0], varying))


def increments(model: Model) -> Mapping[sp.Symbol, sp.Expr]:
    """x(n + 1) - x(n) for each compartment: the declared map, or else Mickens's scheme."""
    discrete = model.spec.discrete
    if discrete and discrete.increments:
        return discrete.increments
    terms: dict[sp.Symbol | None, list[sp.Expr]] = {x: [] for x in (*model.compartments, None)}
    step = discrete.step if discrete else sp.S.One
    closed = is_zero(sp.Add(*model.equations.values()))
    for flow in model.flows:
        rate = step * _nonlocal(flow, model, step, closed)
        terms[flow.source].append(-rate)
        terms[flow.target].append(rate)
    return {x: sp.Add(*terms[x]) for x in model.compartments}


def _nonlocal(flow: Flow, model: Model, step: sp.Expr, closed: bool) -> sp.Expr:
    """A new infection takes its susceptibles at n + 1 and the rest at n; a transition is all at
    n + 1. A gain from outside is at n, unless it keeps a closed population's total."""
    past = {node: _in_steps(node, step) for node in flow.rate.atoms(Delayed, Distributed)}
    present = {node: node for node in past}
    ahead = {x: Delayed(x, -1) for x in model.compartments}
    if not flow.new:
        return substitute(flow.rate, past | (ahead if flow.source or closed else {}))
    if flow.source is not None and substitute(flow.rate, present | {flow.source: sp.S.Zero}) == 0:
        return ahead[flow.source] * substitute(flow.rate / flow.source, past)
    remainders = {
        f: substitute(f, past | ahead)
        for f in sp.Mul.make_args(flow.rate)
        if f.is_Add and f.has(flow.target) and any(map(is_negated, f.args))
    }
    return substitute(flow.rate, past | remainders)


def _in_steps(node: sp.Expr, step: sp.Expr) -> sp.Expr:
    if isinstance(node, Delayed):
        return Delayed(node.args[0], node.args[1] / step)
    state, kernel, low, high = node.args
    # A kernel with a declared total is a list of weights, whatever the step.
    weights = kernel if kernel.has(Unspecified) else step * substitute(kernel, {LAG: step * LAG})
    return Distributed(state, weights, low / step, high / step)

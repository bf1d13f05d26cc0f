"""From what a reader found to a validated, frozen model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import networkx as nx
import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.operators import Delayed
from symdyn.model import validate
from symdyn.model.closure import at_zero, with_open_functions
from symdyn.model.model import OUTSIDE, Model
from symdyn.model.parameters import with_parameters
from symdyn.model.split import classified
from symdyn.model.terms import has_any
from symdyn.read import limits
from symdyn.read.records import Flow, Spec, Term, total

WriteOut = Callable[[sp.Expr], sp.Expr]


def build(spec: Spec, need_infected: bool = True) -> Model:
    """Check ``spec`` and fill its gaps.

    Without ``need_infected``, a model whose infected compartments are neither given nor evident
    gets none. It can be shown and simulated, but not analysed.
    """
    validate.check_names(spec)
    write_out = _writer(spec)
    spec = with_parameters(_with_terms(spec), write_out)
    inferred = not spec.flows
    if spec.infected is None:
        from symdyn.model.siphons import with_infected

        flows = _flows(spec, write_out, inferred)
        spec = with_infected(spec, flows, need_infected)
    spec = with_open_functions(replace(spec, flows=_flows(spec, write_out, inferred)))
    if not spec.equations:
        spec = replace(spec, equations=_equations(spec))
    validate.check_flows(spec)
    return frozen(replace(spec, notices=(*spec.notices, *validate.warnings(spec, inferred))))


def frozen(spec: Spec) -> Model:
    """The model of a spec that is already complete."""
    graph = nx.MultiDiGraph(name=spec.name)
    infected = set(spec.infected or ())
    for x in spec.compartments:
        graph.add_node(x.name, infected=x in infected, diffusion=spec.diffusion.get(x, sp.S.Zero))
    graph.add_node(OUTSIDE, infected=False, diffusion=sp.S.Zero)
    for flow in spec.flows:
        ends = (OUTSIDE if end is None else end.name for end in (flow.source, flow.target))
        graph.add_edge(*ends, rate=flow.rate, new=flow.new, reason=flow.reason)
    return Model(nx.freeze(graph), spec)


def with_flows(model: Model, flows: Sequence[Flow]) -> Model:
    """The model with other flows, which are complete."""
    spec = replace(model.spec, flows=tuple(flows))
    return frozen(replace(spec, equations=_equations(spec)))


def _writer(spec: Spec) -> WriteOut:
    """A function that writes out ``let`` names, within the limits on size."""
    extents: dict[sp.Expr, limits.Extent] = {}
    written: dict[sp.Expr, sp.Expr] = {}

    def write_out(expr: sp.Expr) -> sp.Expr:
        if not written:
            return expr
        limits.extent(expr, extents, spec.place)
        return limits.filled(expr, written, spec.place)

    for name, formula in spec.let.items():
        place = spec.places.get(name, spec.place)
        extents[name] = limits.extent(formula, extents, place)
        written[name] = limits.filled(formula, written, place)
    return write_out


def _with_terms(spec: Spec) -> Spec:
    if spec.flows:
        return replace(spec, terms={})
    given = spec.equations or (spec.discrete and spec.discrete.increments) or {}
    summands = {x: tuple(Term(1, t) for t in sp.Add.make_args(f)) for x, f in given.items()}
    terms = {x: (spec.terms or summands)[x] for x in spec.compartments}
    return replace(spec, terms=terms, equations={x: given[x] for x in spec.compartments})


def _flows(spec: Spec, write_out: WriteOut, inferred: bool) -> tuple[Flow, ...]:
    infected = set(spec.infected or ())
    uninfected = spec.compartments.keys() - infected

    def finished(flow: Flow) -> Flow:
        written = flow.rate if flow.written is None else flow.written
        flow = replace(flow, rate=write_out(written), written=written)
        return classified(flow, infected, uninfected, inferred)

    if not inferred:
        return tuple(map(finished, spec.flows))
    from symdyn.model.pairing import pair

    groups: dict[tuple[object, ...], list[Flow]] = {}
    for part, origin in pair(spec, write_out):
        flow = finished(part)
        groups.setdefault((origin, flow.source, flow.target, flow.new), []).append(flow)
    return _netted([_merged(parts, write_out) for parts in groups.values()], infected, finished)


def _netted(
    flows: Sequence[Flow], infected: set[sp.Symbol], finished: Callable[[Flow], Flow]
) -> tuple[Flow, ...]:
    """With opposite flows as one where they cancel without infection, and neither vanishes.

    So ``S - S*exp(-a*I)`` is one flow, and so is ``c*S*C - c*S*C(t - T)``. It runs the way of the
    term that the other is taken from.
    """
    groups: dict[frozenset[sp.Symbol | None], list[Flow]] = {}
    for flow in flows:
        if {flow.source, flow.target} & infected and at_zero(flow.rate, infected) != 0:
            groups.setdefault(frozenset((flow.source, flow.target)), []).append(flow)
    found: list[Flow | None] = list(flows)
    for group in groups.values():
        whole = min(group, key=lambda f: (has_any(f.rate, infected), f.rate.has(Delayed)))
        signs = [1 if flow.source == whole.source else -1 for flow in group]
        net = sp.Add(*(sign * flow.rate for sign, flow in zip(signs, group, strict=True)))
        if at_zero(substitute(net, {n: n.args[0] for n in net.atoms(Delayed)}), infected) == 0:
            written = _sum(
                [sp.Mul(sign, flow.written) for sign, flow in zip(signs, group, strict=True)]
            )
            one = finished(replace(whole, written=written, new=None))
            found = [one if f is whole else None if f in group else f for f in found]
    return tuple(flow for flow in found if flow is not None)


def _merged(parts: list[Flow], write_out: WriteOut) -> Flow:
    """The pieces of one term that go the same way, as one flow with common factors outside."""
    if len(parts) == 1:
        return parts[0]
    written = _sum([flow.written for flow in parts])
    return replace(parts[0], written=written, rate=write_out(written))


def _sum(sizes: Sequence[sp.Expr]) -> sp.Expr:
    common = sp.Mul(*set.intersection(*(set(sp.Mul.make_args(size)) for size in sizes)))
    return common * sp.Add(*(size / common for size in sizes))


def _equations(spec: Spec) -> dict[sp.Symbol, sp.Expr]:
    terms: dict[sp.Symbol | None, list[Term]] = {x: [] for x in (*spec.compartments, None)}
    for flow in spec.flows:
        terms[flow.source].append(Term(-1, flow.written))
        terms[flow.target].append(Term(1, flow.written))
    return {x: total(terms[x]) for x in spec.compartments}

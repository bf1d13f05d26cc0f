"""Which parameters a model admits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.domain import NOT_MINUS, NOT_PLUS, PLUS, Domain
from symdyn.algebra.poles import conditions
from symdyn.algebra.relation import NON_NEGATIVE, Range, Relation, positive
from symdyn.algebra.roots import roots_in
from symdyn.algebra.signs import shows, signs_of
from symdyn.algebra.text import is_negated
from symdyn.analysis.setting.steady import Steady
from symdyn.analysis.setting.systems import changed
from symdyn.model.model import Model
from symdyn.model.rewrite import rewritten
from symdyn.read.records import Parameter, Restriction

_DEGREE = Range(sp.S.One, None, True)


class Edge(NamedTuple):
    """A flow may be switched off where ``parameter`` has this value, and not ``inside``."""

    parameter: sp.Symbol
    value: sp.Expr
    inside: Relation


@dataclass(frozen=True)
class Admissible:
    """The parameters of a model.

    The ``closure`` has them all: those in their ranges at which the rates have a value and none
    of the ``assumed`` shares, such as ``1 - p``, is negative. ``shares`` lists every such factor.
    Derivations are made in the ``interior``, which lacks the ``edges`` and those boundaries that
    are ``unreached`` by an edge. It also has the ``provisos``, under which alone the ordinary
    equations stand for the model.
    """

    interior: Domain
    closure: Domain
    assumed: tuple[sp.Expr, ...]
    shares: tuple[sp.Expr, ...]
    edges: tuple[Edge, ...]
    unreached: tuple[Relation, ...]
    provisos: tuple[Relation, ...]

    @property
    def assumptions(self) -> tuple[Relation, ...]:
        return tuple(positive(share, ">=") for share in self.assumed)

    @property
    def inside(self) -> tuple[Relation, ...]:
        """What the interior asks beyond the closure."""
        return (*(edge.inside for edge in self.edges), *self.unreached, *self.provisos)


def admissible(model: Model, steady: Steady) -> Admissible:
    spec, ode = model.spec, steady.ode
    ranges = {p: entry.range for p, entry in spec.parameters.items()}
    rates = [*(flow.rate for flow in ode.flows), *spec.diffusion.values()]
    differences = list(
        dict.fromkeys(d for r in rates for d in _differences(r, {*ode.compartments}))
    )
    subtracted = set().union(*(d.free_symbols for d in differences))
    ends = {
        p: _switching_ends(span, p in subtracted)
        for p, span in ranges.items()
        if (span.low_closed or span.high_closed) and any(rate.has(p) for rate in rates)
    }
    if spec.classes:
        ranges[spec.classes.index] = NON_NEGATIVE if _isolated_nodes_differ(ode) else _DEGREE
    inner = ranges | {p: _without(ranges[p], those) for p, those in ends.items()}
    shares = [d for d in differences if d.as_coeff_Add()[0] > 0 and not d.has(sp.exp)]
    if spec.restriction is None:
        assumed, stated = [s for s in shares if not _is_declared(s, model, ranges)], []
    else:
        assumed, stated = list(spec.restriction.shares), list(spec.restriction.hypotheses)
    assumed = [s for s in assumed if not signs_of(s, Domain(ranges), False).signs <= NOT_MINUS]
    strict = [s for s in assumed if signs_of(s, Domain(inner)).signs != PLUS]
    solved = {share: _edges(share, ranges) for share in assumed}
    edges = [edge for those in solved.values() for edge in those]
    for p, those in ends.items():
        edges += [
            Edge(p, end, Relation(p, ">" if end == ranges[p].low else "<", end)) for end in those
        ]
    defined = _where_defined(model, Domain(ranges))
    edges = [e for e in edges if not any(_fails(need, e) for need in defined)]
    closure = Domain(ranges, (*(positive(s, ">=") for s in assumed), *stated, *defined))
    interior = Domain(inner, (*map(positive, strict), *stated))
    interior = interior.assuming(*(need for need in defined if not shows(need, interior)))
    provisos = tuple(r for r in dict.fromkeys(steady.provisos) if not shows(r, interior))
    unreached = tuple(positive(s) for s in strict if not solved[s])
    return Admissible(
        interior.assuming(*provisos),
        closure,
        tuple(assumed),
        tuple(shares),
        tuple(edges),
        unreached,
        provisos,
    )


def restricted(
    model: Model,
    whole: Admissible,
    values: Mapping[sp.Symbol, sp.Expr],
    hypotheses: Sequence[Relation] = (),
) -> Model:
    """The model with numbers, or formulas in the others, in place of some parameters.

    It admits just those of the others that the model admits beside these values, and that meet
    the ``hypotheses``.
    """

    def put(expr: sp.Expr) -> sp.Expr:
        return substitute(expr, values)

    spec = model.spec
    kept = {p: entry for p, entry in spec.parameters.items() if p not in values}
    named = set().union(*(value.free_symbols for value in values.values()))
    kept |= {p: Parameter() for p in sorted(named - kept.keys(), key=str)}
    limits = (
        r for p, v in values.items() if v.free_symbols for r in spec.parameters[p].range.limits(v)
    )
    earlier = spec.restriction.hypotheses if spec.restriction else ()
    others = Domain({p: entry.range for p, entry in kept.items()})
    stated = (r.map(put) for r in (*earlier, *limits, *hypotheses))
    restriction = Restriction(
        tuple(map(put, whole.assumed)), tuple(r for r in stated if not shows(r, others))
    )
    return changed(model, put, parameters=rewritten(kept, put), restriction=restriction)


def has_isolated_nodes(model: Model) -> bool:
    """Whether the file's network has the degree 0."""
    classes = model.spec.classes
    return classes is not None and 0 in (classes.weights or classes.degrees)


def _isolated_nodes_differ(model: Model) -> bool:
    """Whether degree 0 is there, and lacks a flow other than infection."""
    if not has_isolated_nodes(model):
        return False
    assert model.spec.classes is not None
    index = model.spec.classes.index
    others = (flow.rate for flow in model.flows if not flow.new)
    return any(substitute(rate, {index: sp.S.Zero}) in (0, sp.nan, sp.zoo) for rate in others)


def _formulas(model: Model) -> list[sp.Expr]:
    return [*(flow.rate for flow in model.flows), *model.spec.diffusion.values()]


def _where_defined(model: Model, ranges: Domain) -> list[Relation]:
    """What the parameters must meet for the rates to have a value."""
    needs = conditions(_formulas(model), ranges.over(model.compartments))
    return [r for r in needs if r.left.free_symbols <= set(model.parameters)]


def _fails(need: Relation, edge: Edge) -> bool:
    return not need.allows(0) and substitute(need.left, {edge.parameter: edge.value}) == 0


def _is_declared(share: sp.Expr, model: Model, ranges: Mapping[sp.Symbol, Range]) -> bool:
    """Whether declared ranges say that the share may be negative.

    Ranges of 0 to 1 for both p and q do not say so of ``1 - p - q``.
    """
    whole, rest = share.as_coeff_Add()
    entries = model.spec.parameters
    return any(
        all(p in entries and entries[p].declared for p in part.free_symbols)
        and not shows(Relation(whole + part, ">="), Domain(ranges))
        for part in sp.Add.make_args(rest)
    )


def _switching_ends(span: Range, subtracted: bool) -> list[sp.Rational]:
    """The closed ends of a range at which a flow may vanish."""
    ends = ((span.low, span.low_closed), (span.high, span.high_closed))
    return [end for end, closed in ends if closed and (end == 0 or subtracted)]


def _without(span: Range, ends: list[sp.Rational]) -> Range:
    low, high = span.low_closed and span.low not in ends, span.high_closed and span.high not in ends
    return replace(span, low_closed=low, high_closed=high)


def _differences(expr: sp.Expr, states: set[sp.Symbol]) -> Iterator[sp.Expr]:
    """The factors, among sums, products and powers, that subtract one parameter from something."""
    if expr.is_Add and any(map(is_negated, expr.args)) and expr.free_symbols.isdisjoint(states):
        yield expr
    elif expr.is_Add or expr.is_Mul or expr.is_Pow:
        for arg in expr.args[:1] if expr.is_Pow else expr.args:
            if arg.args:
                yield from _differences(arg, states)


def _edges(share: sp.Expr, ranges: Mapping[sp.Symbol, Range]) -> list[Edge]:
    """Values of one parameter that make the share zero wherever it is; none if none is found."""
    names = sorted(share.free_symbols & ranges.keys(), key=str, reverse=True)
    for p in names:
        rest, term = share.as_independent(p, as_Add=True)
        if not (term / p).has(p):
            return [Edge(p, -rest / (term / p), positive(share))]
    whole = Domain(ranges)
    for p in (p for p in names if whole.evident(p) <= NOT_MINUS):
        if roots := roots_in(share, p):
            kept = (root for root in roots if not signs_of(root, whole).signs <= NOT_PLUS)
            return [Edge(p, root, positive(share)) for root in kept]
    return []

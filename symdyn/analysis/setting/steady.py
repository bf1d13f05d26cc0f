"""The ordinary equations that have the equilibria and the R0 of a model with lags.

Along a constant solution a delayed value is the present one, and a distributed delay is the mass
of its kernel times it. That loses what a difference of two times says, so two kinds of difference
are rewritten first.

- A loss that repeats the gains of ``tau`` earlier is a *fixed stay*. With the exit rate ``mu``
  besides, and a share ``k`` that is still there to leave, the mean stay is ``T = (1 - k)/mu``, or
  ``tau`` without other exits. At rest the compartment holds its gains times ``T``.
- A running total that is read as ``C(t) - C(t - tau)`` has gained ``tau`` times its rate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.operators import Delayed, Distributed
from symdyn.algebra.rational import cancel, is_zero
from symdyn.algebra.relation import Relation
from symdyn.analysis.setting.kernels import convergence, kernel_mass
from symdyn.analysis.setting.skeleton import Skeleton
from symdyn.analysis.setting.systems import changed, innermost_first
from symdyn.errors import ModelError
from symdyn.model.build import with_flows
from symdyn.model.closure import at_zero
from symdyn.model.model import Model
from symdyn.model.validate import not_closed
from symdyn.read.records import Flow
from symdyn.read.spelling import listed


@dataclass(frozen=True)
class Stay:
    """Those who enter ``compartment`` leave after ``length``, or earlier at ``exit_rate``."""

    compartment: sp.Symbol
    length: sp.Expr
    exit_rate: sp.Expr
    mean: sp.Expr


@dataclass(frozen=True)
class Steady:
    """``ode`` stands for the model where the ``provisos`` hold.

    ``lagged`` is the model with only its differences rewritten. Unless ``is_limit``, there were
    some, and ``ode`` is not the model with its lags at zero. ``fault`` says why its endemic
    equilibria need not be the model's, if so.
    """

    ode: Model
    lagged: Model
    is_limit: bool = True
    stays: tuple[Stay, ...] = ()
    provisos: tuple[Relation, ...] = ()
    fault: str | None = None


def collapse(expr: sp.Expr, model: Model, discrete: bool = False) -> sp.Expr:
    """``expr`` along a solution that does not change with time."""

    def constant(node: sp.Expr) -> sp.Expr:
        weight = 1 if isinstance(node, Delayed) else kernel_mass(node, model, discrete)
        return node.args[0] * weight

    return innermost_first(expr, (Delayed, Distributed), constant)


def without_lags(model: Model) -> Model:
    """The model with every lag at zero."""
    discrete = model.is_map
    if not model.has_delay and not discrete:
        return model
    return changed(model, lambda expr: collapse(expr, model, discrete), discrete=None)


def steady(model: Model) -> Steady:
    discrete = model.is_map
    if not model.has_delay and not discrete:
        return Steady(model, model)
    kernels = {node for flow in model.flows for node in flow.rate.atoms(Distributed)}
    provisos = [r for node in sorted(kernels, key=str) for r in convergence(node, discrete)]
    flows, stays = list(model.flows), []
    for x in model.compartments:
        if found := _fixed_stay(model, x, discrete):
            stay, rewritten, conditions = found
            flows = [rewritten.get(old, new) for old, new in zip(model.flows, flows, strict=True)]
            stays.append(stay)
            provisos += conditions
    lagged = with_flows(model, [f for f in flows if f.rate != 0]) if stays else model
    lagged = _with_windows(lagged, discrete)
    ode = without_lags(lagged)
    if (unclosed := not_closed(lagged.spec)) and not not_closed(ode.spec):
        raise ModelError(
            "no-r0",
            "R0 is not defined: the infected change by how an uninfected compartment differs "
            "between two times. Write that difference in the infected, as a delayed term or an "
            "integral.",
            unclosed[0].place,
        )
    fault = next(_faults(lagged, ode), None)
    return Steady(ode, lagged, lagged is model, tuple(stays), tuple(provisos), fault)


def _past(rate: sp.Expr) -> set[sp.Expr]:
    """The lags in ``rate``, without a map's next step."""
    return {node.args[1] for node in rate.atoms(Delayed)} - {sp.S.NegativeOne}


def _earlier(rate: sp.Expr, length: sp.Expr, states: Sequence[sp.Symbol]) -> sp.Expr:
    """``rate`` as it was ``length`` ago."""
    moved = {x: Delayed(x, length) for x in states}
    moved |= {n: Delayed(n.args[0], n.args[1] + length) for n in rate.atoms(Delayed)}
    return substitute(rate, moved)


def _constant(expr: sp.Expr, model: Model) -> sp.Expr | None:
    """``expr`` in lowest terms, if that holds no compartment."""
    if expr.has(*model.compartments):
        expr = cancel(expr)
    return None if expr.has(*model.compartments) else expr


def _fixed_stay(
    model: Model, x: sp.Symbol, discrete: bool
) -> tuple[Stay, dict[Flow, Flow], list[Relation]] | None:
    """The stay in ``x``, the flows that take the place of its delayed losses, and conditions."""
    losses = [flow for flow in model.flows if flow.source == x]
    delayed = [flow for flow in losses if _past(flow.rate) and not _needs_present(flow, x)]
    gains = sp.Add(*(flow.rate for flow in model.flows if flow.target == x))
    if not delayed or gains == 0 or gains.has(Distributed):
        return None
    rate = _constant(sp.Add(*(f.rate for f in losses if f not in delayed)) / x, model)
    if rate is None or (rate != 0 and x not in model.infected):
        return None  # with an exit rate, an uninfected compartment already rests at its true level
    lengths = {a - b for f in delayed for a in _past(f.rate) for b in (0, *_past(gains))}
    for length in sorted(lengths - {0}, key=str):
        entered = _earlier(gains, length, model.compartments)
        targets = dict.fromkeys(flow.target for flow in delayed)
        parts = (sp.Add(*(f.rate for f in delayed if f.target == y)) for y in targets)
        shares = dict(zip(targets, (_constant(p / entered, model) for p in parts), strict=True))
        if None in shares.values() or (
            x not in model.infected and set(targets) & {*model.infected}
        ):
            continue
        share = sp.Add(*shares.values())
        survival = (1 - rate) ** length if discrete else sp.exp(-rate * length)
        exact = is_zero(share - survival)
        if not exact and (rate == 0 or _constant(entered / Delayed(x, length), model) is not None):
            continue
        mean = length if rate == 0 else (1 - share) / rate
        rewritten = {}
        for flow in delayed:
            flux = shares.pop(flow.target, sp.S.Zero) * x / mean
            rewritten[flow] = replace(
                flow, rate=flux, written=flux, new=False, reason="ends a stay of fixed length"
            )
        conditions = [] if exact else [Relation(share, "<=", survival)]
        conditions += [Relation(rate, "<", sp.S.One)] if discrete else []
        return Stay(x, length, rate, mean), rewritten, conditions
    return None


def _needs_present(flow: Flow, x: sp.Symbol) -> bool:
    """Whether the flow stops when ``x`` is empty now, whatever it held before."""
    past = {n: sp.Dummy() for n in flow.rate.atoms(Delayed, Distributed) if n != Delayed(x, -1)}
    return at_zero(substitute(flow.rate, past), {x}) == 0


def delayed_losses(model: Model) -> list[Flow]:
    """The flows that take from an infected compartment by what happened earlier."""
    flows = (
        f for f in model.flows if f.source in model.infected and f.rate.has(Delayed, Distributed)
    )
    return [flow for flow in flows if not _needs_present(flow, flow.source)]


def _with_windows(model: Model, discrete: bool) -> Model:
    """The model with each running total read by what it has gained since."""
    for x in _cancelled(model, discrete):
        gain = model.equations[x]
        drains = any(flow.rate.has(x) for flow in delayed_losses(model))
        if not drains and not gain.has(x, Delayed, Distributed):
            nodes = {n for flow in model.flows for n in flow.rate.atoms(Delayed) if n.args[0] == x}
            since = {node: x - node.args[1] * gain for node in nodes}
            model = changed(model, partial(substitute, changes=since))
    return model


def _cancelled(model: Model, discrete: bool) -> list[sp.Symbol]:
    """The compartments on which rates depend only through a difference of two times."""
    read = set().union(*(flow.rate.free_symbols for flow in model.flows))
    kept = set().union(*(collapse(f.rate, model, discrete).free_symbols for f in model.flows))
    drained = {flow.source for flow in model.flows}
    return [x for x in model.uninfected if x in read - kept - drained]


def _faults(lagged: Model, ode: Model) -> Iterator[str]:
    before, after = Skeleton(lagged), Skeleton(ode)
    for x in set(after.counters) - set(before.counters):
        if at_zero(ode.equations[x], ode.infected) != 0:
            raise ModelError(
                "no-r0",
                f"The rates read what {x} has gained over a span of time, and it gains even "
                "without infection. Write that gain as an integral over the span instead.",
            )
        yield f"the rates read what {x} has gained over a span of time"
    for x in ode.compartments:
        if is_zero(ode.equations[x]) and not is_zero(lagged.equations[x]):
            yield f"the level of {x} depends on its history"
    for members in after.closed:
        if not is_zero(before.growth(members)):
            yield f"some of {listed(members)} are in transit, and in no compartment"

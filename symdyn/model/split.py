"""Which flows are new infections, and why."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import sympy as sp

from symdyn.algebra.text import is_negated, plain
from symdyn.errors import ModelError
from symdyn.model.terms import has_any, is_remainder
from symdyn.read.records import Flow


def classified(
    flow: Flow, infected: Collection[sp.Symbol], uninfected: Collection[sp.Symbol], by_factor: bool
) -> Flow:
    """``flow`` with ``new`` and ``reason`` set. ``by_factor`` is for flows that were inferred."""
    source, target = flow.source, flow.target
    if flow.new and target not in infected and infected:
        message = (
            f"The flow {flow.arrow} is marked 'new: true' but enters no infected compartment. "
            "Remove the mark, or add its target to 'infected'."
        )
        raise ModelError("bad-split", message, flow.place)
    if flow.new is not None:
        new, reason = flow.new, f"marked 'new: {str(flow.new).lower()}' in the model"
    elif target not in infected:
        new, reason = False, "involves no infected compartment"
        if source in infected:
            reason = "leaves the infected compartments"
    elif source in uninfected:
        new, reason = True, "goes from an uninfected to an infected compartment"
    elif by_factor and (factor := susceptible_factor(flow.rate, infected, uninfected)):
        new, reason = True, f"carries the factor {factor} for the susceptibles"
    elif source is None:
        new, reason = False, "adds to an infected compartment without infecting a susceptible"
    else:
        new, reason = False, "goes between infected compartments"
    return replace(flow, new=new, reason=reason)


def as_inherited(
    flow: Flow, infected: Collection[sp.Symbol], states: Collection[sp.Symbol], is_map: bool
) -> Flow:
    """For equations whose F would be empty: a gain that carriers produce is a new infection.

    In a map, a constant share of the compartment itself is those who stay.
    """
    if flow.new or flow.source is not None or not has_any(flow.rate, infected):
        return flow
    if is_map and not has_any(flow.rate / flow.target, states):
        return flow
    return replace(flow, new=True, reason="is produced by carriers, and no other flow infects")


def susceptible_factor(
    rate: sp.Expr, infected: Collection[sp.Symbol], uninfected: Collection[sp.Symbol]
) -> str | None:
    """The factor of ``rate`` that stands for the susceptibles, as text, if it has one."""
    for factor in sp.Mul.make_args(rate):
        base, exponent = factor.as_base_exp()
        if is_negated(exponent) or isinstance(factor, sp.exp):
            continue
        if base.is_Add and not any(map(is_negated, base.args)):
            inner = (susceptible_factor(term, infected, uninfected) for term in base.args)
            if found := next(filter(None, inner), None):
                return found
        elif has_any(base, uninfected) or (
            has_any(base, infected)
            and is_remainder(base, infected)
            and not any(has_any(node, infected) for node in base.atoms(sp.exp))
        ):
            return plain(base)
    return None

"""The matrices F and V: new infections and transitions, linearised at the disease-free state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import sympy as sp

from symdyn.algebra.calculus import Linearisation, is_finite, size
from symdyn.algebra.matrices import sparse
from symdyn.algebra.operators import Mean, unspecified
from symdyn.algebra.rational import is_zero
from symdyn.algebra.signs import resolved, signs_of
from symdyn.algebra.text import Text, is_negated
from symdyn.algebra.tidy import gathered, tidy
from symdyn.analysis.equilibria.uninfected_steady_states import free_name
from symdyn.analysis.part import part
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.smoothness import not_smooth, rough_flow
from symdyn.analysis.setting.steady import collapse, delayed_losses
from symdyn.analysis.setting.systems import with_plain_means
from symdyn.errors import ModelError
from symdyn.model.split import as_inherited
from symdyn.read.records import Flow

#: Non-zero entries by (row, column).
Entries = Mapping[tuple[sp.Symbol, sp.Expr], sp.Expr]

Key = TypeVar("Key")

_LONG_STATE = 4


@dataclass(frozen=True)
class Split:
    """The infected equations as ``new_infections`` less ``transitions``, and their derivatives.

    Each of ``flows`` says whether it is new, and why. With degree classes a column of ``f`` is a
    mean over the classes, whose own derivatives are in ``means``; the matrix ``F`` is then the
    block by which class ``k_prime`` infects class ``k``.
    """

    infected: tuple[sp.Symbol, ...]
    flows: tuple[Flow, ...]
    new_infections: Mapping[sp.Symbol, sp.Expr]
    transitions: Mapping[sp.Symbol, sp.Expr]
    f: Entries
    v: Entries
    means: Mapping[sp.Expr, Mapping[sp.Symbol, sp.Expr]]
    index: sp.Symbol | None

    @cached_property
    def square_f(self) -> Entries:
        if self.index is None:
            return self.f
        other = sp.Symbol(f"{self.index}_prime")
        entries: dict[tuple[sp.Symbol, sp.Expr], sp.Expr] = {}
        for (row, mean), slope in self.f.items():
            for x, weight in self.means[mean].items():
                kept = {m: m for m in weight.atoms(Mean)}
                term = (
                    slope * unspecified("p", [other]) * weight.xreplace({self.index: other, **kept})
                )
                entries[row, x] = entries.get((row, x), 0) + term
        return entries

    @cached_property
    def F(self) -> sp.MatrixBase:
        return sparse(self.infected, self.square_f)

    @cached_property
    def V(self) -> sp.MatrixBase:
        return sparse(self.infected, self.v)


def named_state(setting: Setting) -> dict[sp.Symbol, sp.Expr]:
    """The disease-free state to linearise at, with names such as S_0 for its long values and its
    differences."""

    def named(x: sp.Symbol, value: sp.Expr) -> sp.Expr:
        if size(value) <= _LONG_STATE and not (value.is_Mul and _subtracts(value)):
            return value
        signs = signs_of(value, setting.admitted).signs
        return setting.name(free_name(x), value, Text("the disease-free value of {}", x), signs)

    state = setting.disease_free.state
    if flow := setting.once("rough flow", lambda: rough_flow(setting.ode, state, setting.admitted)):
        raise not_smooth(flow)
    return dict(setting.once("named state", lambda: {x: named(x, f) for x, f in state.items()}))


def _subtracts(expr: sp.Expr) -> bool:
    return any(is_negated(term) for node in expr.atoms(sp.Add) for term in node.args)


@part("F and V")
def split_of(setting: Setting) -> Split:
    model, infected = setting.ode, set(setting.ode.infected)
    flows = [flow for flow in model.flows if flow.source in infected or flow.target in infected]
    means = _means(flows, infected) if model.spec.classes else []
    at = Linearisation(named_state(setting), [*model.infected, *means])
    for flow in flows:
        if not all(map(is_finite, [at.value(flow.rate), *at.gradient(flow.rate).values()])):
            raise not_smooth(flow)
    _check_delayed_losses(setting, at)
    if model.spec.terms and not any(at.gradient(flow.rate) for flow in flows if flow.new):
        is_map = setting.model.is_map
        flows = [as_inherited(flow, infected, model.compartments, is_map) for flow in flows]
    gains = [(flow.target, flow, 1) for flow in flows if flow.new]
    losses = [(flow.source, flow, 1) for flow in flows]
    losses += [(flow.target, flow, -1) for flow in flows if not flow.new]
    (new, f), (rest, v) = (_linearised(setting, at, terms) for terms in (gains, losses))
    inner = Linearisation(named_state(setting), model.infected)
    weights = {
        m: _entries({x: [w] for x, w in inner.gradient(m.args[0]).items()}, setting) for m in means
    }
    classes = model.spec.classes
    if classes and (any(j in infected for _, j in f) or any(j in weights for _, j in v)):
        raise ModelError(
            "unsupported",
            "With degree classes, every new infection must pass through a mean over the classes, "
            "such as Theta, and no other flow may. Write small systems out class by class instead.",
            classes.place,
        )
    index = classes.index if classes else None
    return Split(model.infected, tuple(flows), new, rest, f, v, weights, index)


def _check_delayed_losses(setting: Setting, at: Linearisation) -> None:
    """A delayed loss is an exit rate only if it is in proportion to the compartment's own past."""
    lagged = setting.steady.lagged
    for flow in delayed_losses(lagged):
        rate = collapse(flow.rate, lagged, lagged.is_map)
        slopes = at.gradient(rate)
        if slopes and (slopes.keys() != {flow.source} or rate.has(*lagged.uninfected)):
            raise ModelError(
                "no-r0",
                f"R0 is not defined: the delayed loss {flow.arrow} is neither an exit rate nor the "
                f"end of a stay of fixed length. For such a stay it must repeat all that entered "
                f"{flow.source}, times the share that is still there, and the other exits of "
                f"{flow.source} must have constant rates.",
                flow.place,
            )


def _means(flows: Sequence[Flow], infected: set[sp.Symbol]) -> list[sp.Expr]:
    return sorted({m for f in flows for m in f.rate.atoms(Mean) if m.has(*infected)}, key=str)


def _linearised(
    setting: Setting, at: Linearisation, terms: Sequence[tuple[sp.Symbol | None, Flow, int]]
) -> tuple[dict[sp.Symbol, sp.Expr], Entries]:
    """The signed sum of the flows of each infected compartment, and its derivatives."""
    sums: dict[sp.Symbol, list[sp.Expr]] = {x: [] for x in setting.ode.infected}
    slopes: dict[tuple[sp.Symbol, sp.Expr], list[sp.Expr]] = {}
    for x, flow, sign in (term for term in terms if term[0] in sums):
        sums[x].append(sp.Mul(sign, flow.written))
        for column, slope in at.gradient(flow.rate).items():
            slopes.setdefault((x, column), []).append(slope if sign > 0 else -slope)
    return {x: sp.Add(*parts) for x, parts in sums.items()}, _entries(slopes, setting)


def _entries(parts: Mapping[Key, list[sp.Expr]], setting: Setting) -> dict[Key, sp.Expr]:
    entries = {key: _entry(sp.Add(*terms), setting) for key, terms in parts.items()}
    return {key: entry for key, entry in entries.items() if entry != 0}


def _entry(entry: sp.Expr, setting: Setting) -> sp.Expr:
    """``entry`` without what cancels in it, as in ``p*sigma + (1 - p)*sigma``."""
    if _is_monomial(entry):
        return entry
    domain = setting.admitted
    entry = resolved(with_plain_means(entry, setting.ode), domain)
    if len(domain.evident(entry)) > 1 and is_zero(entry, setting.definitions):
        return sp.S.Zero
    if entry.is_Add:
        entry = gathered(entry.args)
    if not _may_cancel(entry, setting):
        return entry
    hidden = setting.disease_free.names
    known = {name: f for name, f in setting.definitions.items() if name not in hidden}
    names = [x for x in named_state(setting).values() if x in known]
    short = tidy(entry, known, [*names, *setting.admissible.shares])
    return entry if domain.evident(entry) < domain.evident(short) else min(entry, short, key=size)


def _is_monomial(entry: sp.Expr) -> bool:
    return all(factor.is_Atom for factor in sp.Mul.make_args(entry))


def _may_cancel(entry: sp.Expr, setting: Setting) -> bool:
    if any(p.exp.is_negative and p.base.is_Add for p in entry.atoms(sp.Pow)):
        return True
    long = any(part.is_Add and size(part) > 2 for part in (entry, *entry.args))
    return long and (_subtracts(entry) or any(x in setting.definitions for x in entry.free_symbols))

"""Linearisation with lags, which delay equations and maps share."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.calculus import Linearisation, substitute
from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.domain import NOT_MINUS, Domain
from symdyn.algebra.evaluate import eigenvalues
from symdyn.algebra.linear import blocks
from symdyn.algebra.matrices import determinant_of
from symdyn.algebra.operators import Delayed, Distributed
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import resolved, shows, signs_of
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch, branches, conserved
from symdyn.analysis.local.dynamics import (
    directions,
    linearisable_state,
    spare_first,
    without,
)
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.steady import collapse
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.regimes import usual
from symdyn.errors import ModelError

Entries = Mapping[tuple[sp.Symbol, sp.Symbol], sp.Expr]
NOW = sp.S.Zero
#: In a map, the lag of x(n + 1).
AHEAD = sp.S.NegativeOne


@dataclass(frozen=True)
class Lagged:
    """One matrix for each lag. A distributed lag is the node ``Distributed(1, kernel, a, b)``."""

    variables: tuple[sp.Symbol, ...]
    parts: Mapping[sp.Expr, Entries]

    def blocks(self) -> list[Lagged]:
        """The diagonal blocks, whose characteristic functions multiply to the whole."""
        links = [(j, i) for entries in self.parts.values() for i, j in entries]
        return [self.on(block) for block in blocks(self.variables, links)]

    def on(self, block: Sequence[sp.Symbol]) -> Lagged:
        inside = set(block)
        parts = {
            lag: {key: e for key, e in entries.items() if inside.issuperset(key)}
            for lag, entries in self.parts.items()
        }
        return Lagged(tuple(block), {lag: entries for lag, entries in parts.items() if entries})

    @property
    def lags(self) -> list[sp.Expr]:
        return [lag for lag in self.parts if lag != NOW]

    def matrix(self, weight: Callable[[sp.Expr], sp.Expr]) -> sp.MatrixBase:
        """The sum of the matrices, each times the weight of its lag."""
        names = self.variables
        return sp.ImmutableMatrix(
            [
                [
                    sp.Add(*(weight(lag) * e[i, j] for lag, e in self.parts.items() if (i, j) in e))
                    for j in names
                ]
                for i in names
            ]
        )

    def at(self, lag: sp.Expr) -> sp.MatrixBase:
        return self.matrix(lambda other: sp.S.One if other == lag else sp.S.Zero)

    def characteristic(self, diagonal: sp.Expr, weight: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """det(diagonal*I - the weighted sum), with each weight kept whole."""
        marks = {lag: weight(lag) if weight(lag).is_Atom else sp.Dummy() for lag in self.parts}
        matrix = diagonal * sp.eye(len(self.variables)) - self.matrix(marks.__getitem__)
        return substitute(
            determinant_of(list(matrix)), {mark: weight(lag) for lag, mark in marks.items()}
        )

    @property
    def entries(self) -> list[sp.Expr]:
        return [e for part in self.parts.values() for e in part.values()]

    def is_retarded(self, domain: Domain, earliest: sp.Expr = NOW) -> Decision:
        """That no lag is below ``earliest``, and that each window runs forwards."""
        needs = []
        for lag in self.parts:
            low, high = lag.args[2:] if isinstance(lag, Distributed) else (lag, sp.oo)
            needs.append(Relation(low, ">=", earliest))
            needs += [] if high is sp.oo else [Relation(high, ">=", low)]
        unmet = [r for r in needs if not shows(r, domain)]
        return undecided(Text("The lags must obey {}.", unmet)) if unmet else holds("")

    def is_cooperative(self, domain: Domain, except_on_diagonal: Sequence[sp.Expr]) -> bool:
        """Whether no entry and no kernel is negative, the diagonals of these lags apart."""
        entries = [
            e
            for lag, part in self.parts.items()
            for (i, j), e in part.items()
            if i != j or lag not in except_on_diagonal
        ]
        kernels = [lag.args[1] for lag in self.parts if isinstance(lag, Distributed)]
        return all(signs_of(e, domain, False).signs <= NOT_MINUS for e in (*entries, *kernels))


def states(setting: Setting) -> list[Branch | None]:
    """None for the disease-free state, and then the generic branches if they are within reach."""
    if setting.steady.fault or reads_a_total(setting):
        return [None]
    found = within_budget(lambda: branches(setting), 100 * QUICK_BUDGET)
    return [None, *(b for b in found or () if b.is_generic)]


def reads_a_total(setting: Setting) -> bool:
    """Whether a counter, which the linearisation leaves out, acts through a lag."""
    counters = setting.skeleton.counters
    return any(flow.rate.has(*counters) for flow in setting.model.flows)


def hypothesis(setting: Setting, branch: Branch | None) -> tuple[Domain, tuple[Relation, ...]]:
    """Where a paper would claim that this state is stable, and how it would say so."""
    return usual(setting, "<" if branch is None else ">")


def roots_of(coefficients: Sequence[Any]) -> Any:
    """The floating roots of monic polynomials, given as arrays from the highest power down."""
    lead, *rest = coefficients
    shift = (float(i == j + 1) + 0 * lead for i in range(1, len(rest)) for j in range(len(rest)))
    return eigenvalues([*(-c for c in rest), *shift])


def _lag_of(node: sp.Expr) -> sp.Expr:
    if isinstance(node, Distributed):
        return Distributed(1, *node.args[1:])
    return node.args[1] if isinstance(node, Delayed) else NOW


def linearised(
    setting: Setting,
    equations: Mapping[sp.Symbol, sp.Expr],
    state: Mapping[sp.Symbol, sp.Expr],
    discrete: bool,
) -> Lagged:
    nodes = sorted(
        {n for rate in equations.values() for n in rate.atoms(Delayed, Distributed)}, key=str
    )
    for node in nodes:
        if node.args[0].has(Delayed, Distributed) or any(a.has(*state) for a in node.args[1:]):
            raise ModelError(
                "unsupported",
                "A delay inside another, or one whose length depends on a compartment, cannot be "
                "analysed.",
            )
    point = {**state, **{n: substitute(collapse(n, setting.model, discrete), state) for n in nodes}}
    outer, inner = Linearisation(point, [*equations, *nodes]), Linearisation(state, equations)
    parts: dict[sp.Expr, dict[tuple[sp.Symbol, sp.Symbol], sp.Expr]] = {}
    for x, rate in equations.items():
        for column, slope in outer.gradient(rate).items():
            lag = _lag_of(column)
            for y, chain in inner.gradient(column if column.is_Symbol else column.args[0]).items():
                entries = parts.setdefault(lag, {})
                entries[x, y] = entries.get((x, y), sp.S.Zero) + resolved(
                    slope * chain, setting.admitted
                )
    return Lagged(
        tuple(equations),
        {lag: {k: e for k, e in part.items() if e != 0} for lag, part in parts.items()},
    )


def at_equilibrium(
    setting: Setting, equations: Mapping[sp.Symbol, sp.Expr], branch: Branch | None, discrete: bool
) -> Lagged:
    """The directions that stability is about: no counters, no change of a conserved total, and
    only the infected where the disease-free states form a continuum."""
    if split_of(setting).index is not None:
        raise ModelError(
            "unsupported",
            "Degree classes together with a delay or discrete time cannot be analysed for "
            "stability.",
        )
    if not setting.is_autonomous or (branch and reads_a_total(setting)):
        setting.require_dynamics()
    names = setting.skeleton.active if branch else directions(setting)
    kept: Mapping[sp.Symbol, sp.Expr] = {x: equations[x] for x in names}
    for members, total in conserved(setting) if branch else ():
        if not is_zero(sp.Add(*(equations[x] for x in members))):
            raise ModelError(
                "unsupported",
                "A total that is conserved without the lags but not with them cannot be analysed.",
            )
        kept = without(kept, spare_first(setting, members)[0], members, total)
    return linearised(setting, kept, linearisable_state(setting, branch), discrete)

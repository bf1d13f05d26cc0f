"""What the graph says before any algebra: who depends on whom, and which totals are kept."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import sympy as sp

from symdyn.algebra.linear import reachable
from symdyn.algebra.rational import is_zero
from symdyn.algebra.text import is_negated
from symdyn.model.model import Model


def influences(
    equations: Mapping[sp.Symbol, sp.Expr], states: Iterable[sp.Symbol] | None = None
) -> list[tuple[sp.Symbol, sp.Symbol]]:
    """The pairs (y, x) where y appears in the equation of x."""
    order = {x: i for i, x in enumerate(equations if states is None else states)}
    return [
        (y, x)
        for x in order
        for y in sorted(equations[x].free_symbols & order.keys(), key=order.__getitem__)
    ]


def _raising(rate: sp.Expr) -> set[sp.Symbol]:
    """The symbols of ``rate`` outside denominators and what is subtracted, as r is in 1 - i - r."""
    if rate.is_Pow:
        return set() if is_negated(rate.exp) else _raising(rate.base)
    if rate.is_Add or rate.is_Mul:
        parts = (part for part in rate.args if rate.is_Mul or not is_negated(part))
        return set().union(*map(_raising, parts))
    return set() if isinstance(rate, sp.exp) and is_negated(rate.args[0]) else rate.free_symbols


def upstream(
    starts: Iterable[sp.Symbol], edges: Iterable[tuple[sp.Symbol, sp.Symbol]]
) -> set[sp.Symbol]:
    """The starts and all that leads to them."""
    return set(reachable(starts, ((b, a) for a, b in edges)))


@dataclass(frozen=True)
class Skeleton:
    model: Model

    @cached_property
    def counters(self) -> tuple[sp.Symbol, ...]:
        """Uninfected compartments that no rate depends on, such as a running total of cases.

        They are left out of equilibria and stability, since they need never stop growing.
        """
        read = set().union(*(flow.rate.free_symbols for flow in self.model.flows))
        drained = {flow.source for flow in self.model.flows}
        return tuple(x for x in self.model.uninfected if x not in read and x not in drained)

    @cached_property
    def active(self) -> tuple[sp.Symbol, ...]:
        return tuple(x for x in self.model.compartments if x not in self.counters)

    @cached_property
    def transfers(self) -> list[tuple[sp.Symbol, sp.Symbol]]:
        return [(f.source, f.target) for f in self.model.flows if None not in (f.source, f.target)]

    @cached_property
    def populations(self) -> list[tuple[sp.Symbol, ...]]:
        """The sets of compartments that individuals move within.

        Sets whose births make up for one another's deaths are one population.
        """
        moving = self._components(self.transfers)
        if len(moving) == 1:
            return moving
        states = set(self.model.compartments)
        inflows = (
            f for f in self.model.flows if f.source is None and f.target not in self.counters
        )
        births = [(x, flow.target) for flow in inflows for x in flow.rate.free_symbols & states]
        found = []
        for whole in self._components([*self.transfers, *births]) if births else moving:
            parts = [part for part in moving if part[0] in whole]
            balanced = (is_zero(self.growth(members)) for members in (whole, *parts))
            found += [whole] if len(parts) > 1 and next(balanced) and not any(balanced) else parts
        return sorted(found, key=lambda members: self.model.compartments.index(members[0]))

    def _components(
        self, links: Sequence[tuple[sp.Symbol, sp.Symbol]]
    ) -> list[tuple[sp.Symbol, ...]]:
        graph = nx.Graph(links)
        graph.add_nodes_from(self.model.compartments)
        home = {x: i for i, part in enumerate(nx.connected_components(graph)) for x in part}
        groups: dict[int, list[sp.Symbol]] = {}
        for x in self.model.compartments:
            groups.setdefault(home[x], []).append(x)
        return [tuple(members) for members in groups.values()]

    def growth(self, members: Sequence[sp.Symbol]) -> sp.Expr:
        """The rate of change of the sum of ``members``."""
        inside = set(members)
        return sp.Add(
            *(
                flow.rate if flow.target in inside else -flow.rate
                for flow in self.model.flows
                if (flow.source in inside) != (flow.target in inside)
            )
        )

    @cached_property
    def closed(self) -> list[tuple[sp.Symbol, ...]]:
        """The populations whose total never changes."""
        return [members for members in self.populations if is_zero(self.growth(members))]

    @cached_property
    def susceptible(self) -> tuple[sp.Symbol, ...]:
        """The uninfected compartments that new infections draw on."""
        found: set[sp.Symbol] = set()
        uninfected = set(self.model.uninfected)
        for flow in (flow for flow in self.model.flows if flow.new):
            if flow.source in uninfected:
                found.add(flow.source)
            else:
                found |= _raising(flow.rate)
        return tuple(x for x in self.model.uninfected if x in found)

"""R0 by the next-generation matrix (van den Driessche and Watmough 2002)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, product

import networkx as nx
import sympy as sp

from symdyn.algebra.budget import STEP_WORK
from symdyn.algebra.calculus import size
from symdyn.algebra.definitions import Definition, written_out
from symdyn.algebra.domain import NOT_MINUS, NOT_PLUS
from symdyn.algebra.linear import Balance, blocks
from symdyn.algebra.matrices import sparse
from symdyn.algebra.operators import R0, SpectralRadius, maximum
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import signs_of
from symdyn.algebra.text import Text
from symdyn.algebra.tidy import gathered
from symdyn.analysis.part import part
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.steady import delayed_losses
from symdyn.analysis.setting.systems import mean_of
from symdyn.analysis.threshold.channels import Channel, channels
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.radius import Radius, radius
from symdyn.analysis.threshold.transitions import FEW, SEVERAL, Transitions, transitions_of
from symdyn.errors import ModelError
from symdyn.read.spelling import listed

_MOST_PATHS = 8
_LONGEST = 50_000


@dataclass(frozen=True)
class Route:
    """One term of the entry in ``row`` and ``column`` of the reduced next-generation matrix.

    An individual follows ``path`` and spends the expected ``time`` at its end, where it infects
    into ``targets`` at ``rate``. Unless ``single``, the time counts all the ways of getting there.
    With degree classes the term is ``averaged`` over them, and rate and time are only its factors.
    """

    row: int
    column: int
    path: tuple[sp.Symbol, ...]
    single: bool
    targets: tuple[sp.Symbol, ...]
    rate: sp.Expr
    time: sp.Expr
    term: sp.Expr
    averaged: bool = False

    @property
    def explanation(self) -> Text:
        first, *middle, last = self.path if len(self.path) > 1 else self.path * 2
        if self.averaged:
            sentence = "A new case in {} goes on to cause {} cases from {}, over all degrees."
            return Text(sentence, first, self.term, last)
        if first == last:
            way = Text("A new case spends an expected time {} in {}", self.time, last)
        elif not self.single:
            way = Text("By all paths, a new case spends an expected time {} in {}", self.time, last)
        else:
            through = Text(" through {}", middle) if middle else Text("")
            way = Text(
                "A new case goes from {}{} to {}, which gives an expected time {} there",
                first,
                through,
                last,
                self.time,
            )
        return Text("{}, infecting into {} at the rate {}.", way, list(self.targets), self.rate)


@dataclass(frozen=True)
class Reproduction:
    """R0 as ``formula``, over the parameters and the names in ``definitions``.

    ``matrix`` is the next-generation matrix reduced to the ``channels``, ``times`` holds V^-1
    applied to each channel's entry, and ``routes`` the terms of the matrix. ``parts`` are the radii
    of its irreducible blocks, whose rows are in ``cycles``: R0 is the largest. It is defined where
    ``requires`` holds.
    """

    formula: sp.Expr
    definitions: tuple[Definition, ...]
    matrix: sp.MatrixBase
    channels: tuple[Channel, ...]
    times: tuple[Mapping[sp.Symbol, sp.Expr], ...]
    routes: tuple[Route, ...]
    parts: tuple[Radius, ...]
    cycles: tuple[tuple[int, ...], ...]
    requires: tuple[Relation, ...]

    @property
    def kind(self) -> str:
        """``sum``, ``root``, ``radical``, ``polynomial``, ``maximum``, or ``zero``."""
        return self.parts[0].kind if len(self.parts) == 1 else "maximum" if self.parts else "zero"

    @property
    def has_closed_form(self) -> bool:
        return not any(part.formula.has(SpectralRadius) for part in self.parts)

    @property
    def power(self) -> sp.Expr | None:
        """R0, or the power of it that is free of roots, where there is one."""
        return self.parts[0].power if len(self.parts) == 1 else None

    def written_out(self) -> sp.Expr:
        """R0 in the model's own parameters alone."""
        whole = written_out(self.formula, self.definitions, _LONGEST)
        if whole is None:
            message = "Written out, R0 is too long to handle. Use its 'formula' and 'definitions'."
            raise ModelError("too-long", message)
        return whole


@part("R0", 10 * STEP_WORK)
def reproduction_of(setting: Setting) -> Reproduction:
    requires = (*_non_negative(setting), *transitions_of(setting).requires)
    found = channels(split_of(setting), setting.admitted)
    times = [
        transitions_of(setting).times(c.entry, tag)
        for c, tag in zip(found, _tags(found), strict=True)
    ]
    routes = _routes(setting, found, times)
    terms: dict[tuple[int, int], list[sp.Expr]] = {}
    for route in routes:
        terms.setdefault((route.row, route.column), []).append(route.term)
    entries = {place: gathered(parts) for place, parts in terms.items()}
    strong = blocks(range(len(found)), entries) if len(found) > 1 else [[0]]
    cycles = [b for b in strong if len(b) > 1 or (b[0], b[0]) in entries]
    if len(cycles) > 1 or any(len(b) > 1 for b in cycles):
        entries |= _named(setting, entries, cycles, found)
    matrix = sp.ImmutableMatrix(len(found), len(found), lambda i, j: entries.get((i, j), 0))
    parts = tuple(dict.fromkeys(radius(matrix.extract(b, b), setting) for b in cycles))
    if not parts and transitions_of(setting).requires and setting.model.spec.restriction is None:
        raise ModelError(
            "no-r0",
            "R0 is not defined: no flow counts as a new infection while infection is rare, and yet "
            f"it can grow, unless {listed(transitions_of(setting).requires)}. Mark the flow that "
            "transmits it with 'new: true'.",
            setting.model.spec.place,
        )
    formula = maximum(part.formula for part in parts) if parts else sp.S.Zero
    if (late := delayed_losses(setting.steady.lagged)) and is_zero(
        formula - 1, setting.definitions
    ):
        raise ModelError(
            "no-r0",
            f"R0 is not defined: the delayed loss {late[0].arrow} takes back all that infection "
            "gains, so growth depends on the delay alone. For a stay of fixed length, the loss "
            "must repeat the whole gain as it was at the earlier time.",
            late[0].place,
        )
    setting.define(R0, formula, Text("the basic reproduction number"))
    behind = setting.definitions.behind([formula])
    return Reproduction(
        formula,
        behind,
        matrix,
        tuple(found),
        tuple(times),
        tuple(routes),
        parts,
        tuple(map(tuple, cycles)),
        requires,
    )


def _tags(found: Sequence[Channel]) -> list[str]:
    """What tells the names of one channel from those of the others."""
    return [f"_{i}" if len(found) > 1 else "" for i in range(1, len(found) + 1)]


@part("the next-generation matrix")
def next_generation_of(setting: Setting) -> sp.MatrixBase:
    """F V^-1 in full, for a model small enough to print it."""
    infected = split_of(setting).infected
    if len(infected) > FEW + 1 or split_of(setting).index is not None:
        raise ModelError(
            "unsupported",
            "F V^-1 is written in full only for up to six infected compartments without degree "
            "classes.",
        )
    found = reproduction_of(setting).channels
    entries: dict[tuple[sp.Symbol, sp.Symbol], sp.Expr] = {}
    for channel, tag in zip(found, _tags(found), strict=True):
        outputs = transitions_of(setting).outputs(channel.rates, tag)
        for (i, share), (j, output) in product(channel.entry.items(), outputs.items()):
            entries[i, j] = entries.get((i, j), 0) + share * output
    return sparse(infected, entries)


def perron_vector(
    setting: Setting, matrix: sp.MatrixBase, first: int, value: sp.Expr, letter: str
) -> dict[int, sp.Expr]:
    """The solution of ``matrix*x = value*x`` with x[first] = 1, where ``value`` is the radius of
    the block of ``first`` and of no other."""
    others = [i for i in range(matrix.rows) if i != first]

    def name(i: int, formula: sp.Expr) -> sp.Expr:
        meaning = Text("a part of an eigenvector of the next-generation matrix")
        return setting.name(f"{letter}_{i + 1}", formula, meaning) if size(formula) > 8 else formula

    exits = {i: value - matrix[i, i] for i in others}
    links = {(j, i): matrix[i, j] for i in others for j in others if i != j and matrix[i, j] != 0}
    fed = {i: matrix[i, first] for i in others if matrix[i, first] != 0}
    return {first: sp.S.One} | Balance(exits, links, fed, name, name).solve(fed, name)


def _non_negative(setting: Setting) -> list[Relation]:
    needs = []
    for (i, j), entry in split_of(setting).f.items():
        signs = signs_of(entry, setting.admitted, False).signs
        if signs <= NOT_PLUS:
            raise ModelError(
                "no-r0",
                f"R0 is not defined: {j} lowers the new infections of {i}, so F has a negative "
                "entry. Check the sign of that flow, or mark it 'new: false'.",
                setting.model.spec.place,
            )
        needs += [] if signs <= NOT_MINUS else [Relation(entry, ">=")]
    return needs


def _routes(
    setting: Setting, found: Sequence[Channel], times: Sequence[Mapping[sp.Symbol, sp.Expr]]
) -> list[Route]:
    graph = nx.DiGraph(list(transitions_of(setting).transfers))
    graph.add_nodes_from(split_of(setting).infected)
    index, routes = split_of(setting).index, []
    for column, (channel, spent) in enumerate(zip(found, times, strict=True)):
        nearest = nx.multi_source_dijkstra_path(graph, list(channel.entry))
        for row, other in enumerate(found):
            ends = [j for j in other.rates if j in spent]
            ways = _paths(transitions_of(setting), graph, channel, ends)
            for path, time in ways or [(tuple(nearest[j]), spent[j]) for j in ends]:
                rate = other.rates[path[-1]]
                term = rate * time if index is None else mean_of(rate * time, {index})
                targets, single, averaged = tuple(other.entry), bool(ways), index is not None
                routes.append(Route(row, column, path, single, targets, rate, time, term, averaged))
    return routes


def _paths(
    transitions: Transitions, graph: nx.DiGraph, channel: Channel, ends: Sequence[sp.Symbol]
) -> list[tuple[tuple[sp.Symbol, ...], sp.Expr]]:
    """Each path with its expected time, if there are few of them and no loops."""
    if transitions.has_loops or len(transitions.infected) > SEVERAL:
        return []
    paths = (
        path
        for end in ends
        for start in channel.entry
        for path in ([[end]] if start == end else nx.all_simple_paths(graph, start, end))
    )
    listed = list(islice(paths, _MOST_PATHS + 1))
    return [
        (
            tuple(path),
            sp.Mul(
                channel.entry[path[0]],
                *(transitions.transfers[link] for link in pairwise(path)),
                *(1 / transitions.exits[x] for x in path),
            ),
        )
        for path in (listed if len(listed) <= _MOST_PATHS else ())
    ]


def _named(
    setting: Setting,
    entries: Mapping[tuple[int, int], sp.Expr],
    cycles: Sequence[Sequence[int]],
    found: Sequence[Channel],
) -> dict[tuple[int, int], sp.Expr]:
    letter, names = setting.definitions.letter("R", "rho", "G"), {}
    joint = "_" if len(found) > 9 else ""
    for block in sorted(cycles, key=min):
        for i, j in (place for place in product(block, block) if place in entries):
            label = f"{i + 1}{joint}{j + 1}" if len(block) > 1 else f"{i + 1}"
            meaning = Text(
                "new cases in {} from one that began in {}",
                list(found[i].entry),
                list(found[j].entry),
            )
            names[i, j] = setting.name(f"{letter}_{label}", entries[i, j], meaning)
    return names

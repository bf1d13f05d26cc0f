"""The equilibrium equations on one support, reduced to as few unknowns as they allow.

The forces of infection become unknowns, the compartments are eliminated along the graph, and
then all forces but one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.calculus import is_finite, rebuild, size, substitute
from symdyn.algebra.domain import PLUS
from symdyn.algebra.operators import R0, starred
from symdyn.algebra.rational import Fraction, is_zero
from symdyn.algebra.signs import is_positive
from symdyn.algebra.solve import Solution, System
from symdyn.algebra.text import Text, is_negated
from symdyn.algebra.tidy import gathered
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.readable import Writer
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.analysis.threshold.transitions import FEW, transitions_of
from symdyn.read.records import Flow

Totals = Sequence[tuple[tuple[sp.Symbol, ...], sp.Expr]]

_LONG_FACTOR = 16


@dataclass(frozen=True)
class Reduced:
    """The occupied compartments in the ``unknowns``, each of which has its meaning.

    These solve the ``equations`` and keep the ``state`` and the ``forces`` positive. A single
    polynomial in a single unknown has its ``coefficients`` listed from the highest power down.
    """

    state: dict[sp.Symbol, sp.Expr]
    forces: list[sp.Expr]
    unknowns: dict[sp.Symbol, Text]
    equations: list[sp.Expr]
    coefficients: list[sp.Expr]


def value_of(x: sp.Symbol) -> Text:
    return Text("the equilibrium value of {}", x)


class Elimination:
    """For the equilibria at which just the ``occupied`` compartments are not empty."""

    def __init__(self, setting: Setting, occupied: Sequence[sp.Symbol], totals: Totals) -> None:
        self.setting, self.occupied, self.totals = setting, occupied, totals
        self.empty = [x for x in setting.skeleton.active if x not in occupied]
        constants = {sp.Add(*members): total for members, total in totals}
        rates = ((f, emptied(substitute(f.rate, constants), self.empty)) for f in setting.ode.flows)
        self.rates = [(flow, rate) for flow, rate in rates if rate != 0]
        self._infected = set(setting.ode.infected)
        self.forces = self._forces()
        self.balances = self._balances()
        self.inflows = self._inflows()
        self.letter = setting.definitions.letter("Z", "Y", "Sigma")
        self.lumps: dict[sp.Expr, sp.Expr] = {}

    def _per_head(self, flow: Flow, rate: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """The constant factors of a flow's rate per head, and the rest unless that is plain."""
        if flow.source is None or rate.free_symbols.isdisjoint(self._infected - {flow.source}):
            return None
        whole = gathered([term / flow.source for term in sp.Add.make_args(rate)])
        scale, shape = whole.as_independent(*self.setting.ode.compartments, as_Add=False)
        plain = shape.is_Atom or not is_finite(emptied(shape, [flow.source]))
        return None if plain else (scale, shape)

    def _forces(self) -> dict[sp.Expr, tuple[sp.Symbol, sp.Expr]]:
        """By its shape, the symbol of each force of infection and the constant factor in it."""
        scales: dict[sp.Expr, list[set[sp.Expr]]] = {}
        states = self.setting.admitted.over(self.occupied)
        for flow, rate in self.rates:
            # The unknowns are positive, so a force with a factor such as 1 - x cannot be one.
            if flow.new and (parts := self._per_head(flow, rate)) and is_positive(parts[1], states):
                scales.setdefault(parts[1], []).append(set(sp.Mul.make_args(parts[0])))
        definitions, domain = self.setting.definitions, self.setting.admitted
        letter = definitions.letter("phi", "psi", "chi", alone=True)
        names: dict[sp.Expr, sp.Symbol] = self.setting.once("forces", dict)
        found = {}
        for shape, factors in scales.items():
            scale = sp.Mul(*(f for f in set.intersection(*factors) if domain.evident(f) == PLUS))
            if scale * shape not in names:
                wish = f"{letter}_{len(names) + 1}" if len(scales) > 1 or names else letter
                names[scale * shape] = definitions.fresh(wish)
            found[shape] = names[scale * shape], scale
        return found

    def _balances(self) -> dict[sp.Symbol, sp.Expr]:
        terms: dict[sp.Symbol | None, list[sp.Expr]] = {}
        for flow, rate in self.rates:
            if (parts := self._per_head(flow, rate)) and parts[1] in self.forces:
                name, scale = self.forces[parts[1]]
                rate = parts[0] / scale * name * flow.source
            terms.setdefault(flow.source, []).append(-rate)
            terms.setdefault(flow.target, []).append(rate)
        return {x: sp.Add(*terms.get(x, ())) for x in self.setting.skeleton.active}

    def _inflows(self) -> dict[sp.Symbol, sp.Expr]:
        """In a large model with linear transitions, the incidence of each state at infection."""
        setting, infected = self.setting, self.setting.ode.infected
        if not reproduction_of.get(setting) or not set(infected).isdisjoint(self.empty):
            return {}
        if len(infected) <= FEW and not transitions_of(setting).is_long:
            return {}
        losses: dict[sp.Symbol, list[sp.Expr]] = {x: [] for x in infected}
        for (i, j), entry in split_of(setting).v.items():
            losses[i].append(entry * j)
        inflows, inside = {}, self._infected
        for x in infected:
            terms = sp.Add.make_args(self.balances[x])
            gain = sp.Add(*(term for term in terms if inside.isdisjoint(term.free_symbols)))
            if not is_zero(self.balances[x] - gain + sp.Add(*losses[x]), setting.definitions):
                return {}
            if gain != 0:
                inflows[x] = gain
        return inflows

    def _by_inflows(self, inflows: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        """The infected, as expected times multiplied by these incidences."""
        if not inflows:
            return {}
        transitions = transitions_of(self.setting)
        terms: dict[sp.Symbol, list[sp.Expr]] = {x: [] for x in transitions.infected}
        for k, (x, inflow) in enumerate(inflows.items(), 1):
            tag = f"_{k}" if len(inflows) > 1 else ""
            for y, time in transitions.times({x: sp.S.One}, tag).items():
                terms[y].append(time * inflow)
        return {x: sp.Add(*parts) for x, parts in terms.items()}

    def _lumped(self, expr: sp.Expr, unknowns: Sequence[sp.Symbol]) -> sp.Expr:
        """``expr`` with a name for each long sum of constants that multiplies an unknown."""
        if not expr.args or not expr.has(*unknowns):
            return expr
        arguments = [self._lumped(argument, unknowns) for argument in expr.args]
        if not expr.is_Add:
            return rebuild(expr, arguments)
        groups: dict[sp.Expr, list[sp.Expr]] = {}
        for term in arguments:
            constant, shape = term.as_independent(*unknowns, as_Add=False)
            groups.setdefault(shape, []).append(constant)
        return sp.Add(*(shape * self._lump(constants) for shape, constants in groups.items()))

    def _lump(self, constants: Sequence[sp.Expr]) -> sp.Expr:
        if all(map(is_negated, constants)):
            return -self._lump([-constant for constant in constants])
        whole, definitions = gathered(constants), self.setting.definitions
        if whole == definitions.get(R0):
            return self.lumps.setdefault(whole, R0)
        for factor in sp.Mul.make_args(whole):
            if factor.is_Add and len(factor.args) > 2 and factor not in self.lumps:
                wish = definitions.numbered(self.letter)
                self.lumps[factor] = self.setting.name(wish, factor, Text("a sum over the stages"))
        return substitute(whole, self.lumps)

    def _system(self) -> tuple[list[sp.Symbol], list[sp.Expr]]:
        """The unknowns, and the equations with that of each unknown in its place."""
        infected = self._by_inflows(self.inflows)
        unknowns = [x for x in self.occupied if x not in infected]
        unknowns.sort(key=lambda x: x in self.setting.ode.infected)
        own = {x: self.balances[x] for x in unknowns}
        further = [self.balances[x] for x in self.empty]
        for members, total in self.totals:
            kept = emptied(sp.Add(*members), self.empty) - total
            # The total takes the place of one balance, which follows from the others.
            spare = next((x for x in members if x in own), None)
            if spare is None:
                further.append(kept)
            else:
                own[spare] = kept
        own |= {name: name - scale * shape for shape, (name, scale) in self.forces.items()}
        system = list(substitute(sp.Tuple(*own.values(), *further), infected))
        if infected and transitions_of(self.setting).is_long:
            system = [self._lumped(e, list(own)) for e in system]
        return list(own), system

    def solutions(self, keep: sp.Symbol | None) -> Iterator[Reduced]:
        """With ``keep``, that compartment is the last unknown."""
        unknowns, system = self._system()
        inflows = list(self.inflows.values())
        writer = Writer(self.setting, [*system, *inflows], first=unknowns, lumps=self.lumps or None)
        last = unknowns.index(keep) if keep in unknowns else None
        solver = System(writer.field, len(unknowns), self.setting.admitted, last)
        for solution in solver.solutions(writer.fractions[: len(system)]):
            yield self._reduced(writer, solution, writer.fractions[len(system) :])

    def _reduced(self, writer: Writer, solution: Solution, inflows: Sequence[Fraction]) -> Reduced:
        atoms = writer.field.atoms
        stars = {x: starred(x) for x in self.occupied}

        def written(value: Fraction) -> sp.Expr:
            for i, known in solution.values.items():
                value = value if i in solution.free else value.replace(i, known)
            return substitute(writer.write(value), stars)

        values = {atoms[i]: written(value) for i, value in solution.values.items()}
        values |= self._by_inflows(dict(zip(self.inflows, map(written, inflows), strict=True)))
        meanings = {
            name: Text("the force of infection {}", scale * shape)
            for shape, (name, scale) in self.forces.items()
        }
        free = [atoms[i] for i in solution.free]
        coefficients = [written(Fraction.of(c)) for c in _coefficients(solution, atoms)]
        values = self._with_named_factors(values, free)
        return Reduced(
            {x: values[x] for x in self.occupied},
            [values[name] for name in meanings],
            {stars.get(x, x): meanings.get(x) or value_of(x) for x in free},
            [] if coefficients else [written(Fraction.of(e)) for e in solution.equations],
            coefficients,
        )

    def _with_named_factors(
        self, values: dict[sp.Symbol, sp.Expr], unknowns: Sequence[sp.Symbol]
    ) -> dict[sp.Symbol, sp.Expr]:
        """``values`` with a name for each long factor in the parameters that several share."""
        bases = (f.as_base_exp()[0] for value in values.values() for f in sp.Mul.make_args(value))
        counts = Counter(base for base in bases if base.is_Add and size(base) > _LONG_FACTOR)
        meaning = Text("a factor of the endemic state")
        names = {
            base: self.setting.name(self.setting.definitions.numbered(self.letter), base, meaning)
            for base, count in counts.items()
            if count > 1 and not base.has(*unknowns, *map(starred, unknowns))
        }
        return {x: substitute(value, names) for x, value in values.items()}


def _coefficients(solution: Solution, atoms: Sequence[sp.Expr]) -> list[poly.Poly]:
    """From the highest power down, if what is left is one polynomial in one unknown."""
    if not len(solution.free) == 1 == len(solution.equations):
        return []
    (i,), (equation,) = solution.free, solution.equations
    inside = any(atoms[j].has(atoms[i]) for j in poly.used(equation) if j != i)
    return [] if inside or equation.degrees()[i] < 1 else poly.coefficients(equation, i)[::-1]

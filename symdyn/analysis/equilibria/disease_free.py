"""The disease-free equilibrium, with every choice made on the way stated."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.calculus import size, substitute
from symdyn.algebra.definitions import Definitions, written_out
from symdyn.algebra.domain import NOT_PLUS, Domain
from symdyn.algebra.linear import blocks
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import resolved, signs_of
from symdyn.algebra.text import Text
from symdyn.algebra.tidy import tidy
from symdyn.analysis.equilibria.choice import State, choose, existence
from symdyn.analysis.equilibria.sizes import Sizes
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.equilibria.uninfected_steady_states import at_rest, class_means, with_means
from symdyn.analysis.setting.skeleton import Skeleton, influences
from symdyn.errors import ModelError
from symdyn.model.validate import not_closed

_MOST_LISTED = 3
_LONGEST = 200


@dataclass(frozen=True)
class DiseaseFree:
    """The ``state`` of every compartment, which solves ``equations`` (the uninfected ones, with
    no infection present) but for the ``residuals``. It may use definitions, of which ``names`` are
    too long to write out. Unless it ``exists``, these equations have no solution at all.

    ``choices`` says what was decided where the equations leave it open. They leave open the
    ``neutral`` compartments, and ``sizes`` gives each new symbol with its value from ``initial``.
    ``others`` are further disease-free equilibria. The state is real and non-negative where
    ``requires`` holds, and is the one to choose where it ``prevails``.
    """

    state: Mapping[sp.Symbol, sp.Expr]
    equations: Mapping[sp.Symbol, sp.Expr]
    residuals: tuple[sp.Expr, ...]
    exists: bool
    neutral: frozenset[sp.Symbol]
    choices: tuple[Text, ...]
    sizes: Mapping[sp.Symbol, sp.Expr | None]
    others: tuple[Mapping[sp.Symbol, sp.Expr], ...]
    requires: tuple[Relation, ...]
    prevails: tuple[Relation, ...]
    domain: Domain = field(repr=False)
    names: tuple[sp.Symbol, ...] = ()
    #: Other initial values, with which the ``sizes`` would add up to each closed population.
    regrouped: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    #: The compartments whose initial values each size adds up, also where it is a parameter.
    members: Mapping[sp.Symbol, Sequence[sp.Symbol]] = field(default_factory=dict)

    @property
    def is_equilibrium(self) -> bool:
        return not self.residuals

    @property
    def isolated(self) -> bool:
        return not self.neutral


def disease_free(skeleton: Skeleton, parameters: Domain, names: Definitions) -> DiseaseFree:
    """Of several isolated states, those that are stable without infection come first, and among
    them the most occupied. Long formulas are entered in ``names``."""
    if fault := not_closed(skeleton.model.spec):
        raise fault[0]
    return _Finder(skeleton, parameters, names).result()


@dataclass
class _Solution:
    """A compartment that the equations leave open keeps its own symbol in ``state``."""

    state: State
    neutral: set[sp.Symbol] = field(default_factory=set)
    others: list[State] = field(default_factory=list)
    choices: list[Text] = field(default_factory=list)
    prevails: list[Relation] = field(default_factory=list)


def _stated(state: Mapping[sp.Symbol, sp.Expr]) -> list[Relation]:
    return [Relation(x, "=", _shown(value)) for x, value in state.items()]


def _shown(value: sp.Expr) -> sp.Expr:
    return tidy(value, {}) if size(value) > 4 else value


class _Finder:
    def __init__(self, skeleton: Skeleton, parameters: Domain, names: Definitions) -> None:
        self.skeleton, self.names = skeleton, names
        self.model, self.spec = skeleton.model, skeleton.model.spec
        domain = replace(parameters, definitions=names, facts=names.signs)
        self.sizes = Sizes(skeleton, names, domain)
        self.states = domain.over(self.model.compartments, NON_NEGATIVE)
        self.equations = {
            x: resolved(emptied(self.model.equations[x], self.model.infected), self.states)
            for x in self.model.uninfected
        }
        self.moving = [x for x in self.equations if x not in self.skeleton.counters]
        self.has_chosen = False
        hosts = self.skeleton.susceptible
        self.populations = [m for m in self.skeleton.populations if any(x in hosts for x in m)]

    def result(self) -> DiseaseFree:
        given = self._given()
        unknown = [x for x in self.moving if x not in given]
        first = self._solved(unknown, given)
        held = unknown if first is None else self._held(first.state, unknown)
        found = first if first is not None and not held else self._holding(held, unknown, given)
        state = self.sizes.filled(found.state, [x for x in unknown if found.state[x] == x])
        state = {x: _shown(state.get(x, self._idle(x))) for x in self.model.compartments}
        domain = self.sizes.domain
        choices = [Text("The model file sets {}.", _stated(given))] if given else []
        choices += [*found.choices, *self.sizes.choices]
        residuals = self._residuals(self.moving if held else given, state)
        if residuals:
            sentence = "This state is not an equilibrium, since {} would still change there."
            choices.append(Text(sentence, list(residuals)))
        requires = existence(state.values(), domain)
        return DiseaseFree(
            state=state,
            equations=self.equations,
            residuals=tuple(residuals.values()),
            exists=first is not None or bool(given) or self.has_chosen,
            neutral=frozenset(self._neutral(found.neutral, given)),
            choices=tuple(choices),
            sizes=self.sizes.values,
            others=tuple(state | other for other in found.others),
            requires=requires,
            prevails=tuple(found.prevails),
            domain=domain.assuming(*requires, *found.prevails),
            names=self._long_names(state),
            regrouped=self.sizes.regrouped,
            members=self.sizes.members,
        )

    def _given(self) -> State:
        given = {x: f for x, f in self.spec.disease_free.items() if x in self.equations}
        for name in sorted(set().union(*(f.free_symbols for f in given.values())), key=str):
            own = [x for x in self.model.compartments if name.name == f"{x}_0"]
            is_size = self.spec.restriction is not None and (own or name.name == "N_0")
            if name not in self.sizes.domain.ranges or is_size:
                self.sizes.size(name, own or self.model.compartments)
        return given

    def _solved(self, unknown: list[sp.Symbol], given: State) -> _Solution | None:
        """Block by block; None if a block cannot be at rest."""
        found = _Solution(dict(given))
        means = class_means([self.equations[x] for x in unknown], self.moving)
        hosts = {x for members in self.populations for x in members}
        for block in blocks(unknown, influences(self.equations, unknown)):
            open_ = [x for x, value in found.state.items() if value == x]
            domain = self.sizes.domain.over([*open_, *means.values()])
            equations = {
                x: resolved(substitute(self.equations[x], found.state | means), domain)
                for x in block
            }
            if not (states := at_rest(equations, domain, self.skeleton, self.names)):
                return None
            if any(value == x for x, value in states[0].items()):
                found.neutral.update(block)
            elif len(states) > 1:
                states, prevails = choose(states, equations, domain, self.model.values, hosts)
                found.prevails += [r for r in prevails if not (r.left - r.right).has(*self.moving)]
                found.choices.append(_several(states[1:]))
                whole = not open_ and len(block) == len(unknown)
                found.others += states[1:] if whole else []
            found.state |= states[0]
            self.has_chosen |= len(states) > 1 or bool(found.neutral)
        if means and self.spec.classes:
            found.state = with_means(found.state, means, self.spec.classes, self.names)
        return found

    def _held(self, state: State, unknown: list[sp.Symbol]) -> list[sp.Symbol]:
        """The compartments that keep their initial values, although they need not rest there.

        They are those of hosts that rest only when extinct and, with ``keep_initial``, all that
        start occupied in a population whose size is open.
        """
        deserted = [m for m in self.populations if self._is_deserted(m, state)]
        growing = [m for m in deserted if self._may_grow(m)]
        if deserted and deserted == self.populations and (growing or not self._has_remainder()):
            return unknown if self.spec.keep_initial else _among(deserted, unknown)
        if growing or not self.spec.keep_initial:
            return _among(growing, unknown)
        open_ = [m for m in self.skeleton.populations if any(state.get(x) == x for x in m)]
        started = (x for x in _among(open_, unknown) if self.spec.initial.get(x, sp.S.Zero) != 0)
        return [x for x in started if state[x] != x]

    def _holding(self, held: list[sp.Symbol], unknown: list[sp.Symbol], given: State) -> _Solution:
        rest = [x for x in unknown if x not in held]
        found = self._solved(rest, given | {x: x for x in held})
        found = found or _Solution(given | {x: x for x in unknown}, set(unknown))
        found.neutral.update(held)
        return found

    def _is_deserted(self, members: tuple[sp.Symbol, ...], state: State) -> bool:
        """Whether it has no susceptibles, nobody is bound to be in it, and nobody could enter."""
        sizes = [state[x] for x in members if x in state]
        hosts = (state[x] for x in members if x in self.skeleton.susceptible)
        if any(f != 0 for f in hosts) or not all(f == 0 or f.has(*state) for f in sizes):
            return False
        return emptied(self._growth(members), members) in (0, sp.nan)

    def _growth(self, members: Iterable[sp.Symbol]) -> sp.Expr:
        return sp.Add(*(self.equations[x] for x in members if x in self.equations))

    def _may_grow(self, members: tuple[sp.Symbol, ...]) -> bool:
        return not signs_of(self._growth(members), self.states, False).signs <= NOT_PLUS

    def _has_remainder(self) -> bool:
        """Whether the hosts' populations gain infected from susceptibles that are not written."""
        inside = {x for members in self.populations for x in members} & {*self.model.infected}
        gains = (f.rate for f in self.model.flows if f.source is None and f.target in inside)
        return any(emptied(rate, self.model.uninfected) != 0 for rate in gains)

    def _neutral(self, found: set[sp.Symbol], given: State) -> set[sp.Symbol]:
        """The closed populations, and the blocks that could rest at other values nearby."""
        if given and (free := within_budget(self._solved_freely, 20 * QUICK_BUDGET)):
            found = found | free.neutral
        closed = (x for m in self.skeleton.closed if not {*found, *given}.isdisjoint(m) for x in m)
        return found | {x for x in closed if x in self.moving}

    def _solved_freely(self) -> _Solution | None:
        try:
            return self._solved(self.moving, {})
        except ModelError:
            return None

    def _residuals(self, unchecked: Iterable[sp.Symbol], state: State) -> State:
        """The rates of those compartments that are not at rest."""
        rates = {x: substitute(self.equations[x], state) for x in unchecked if x in self.moving}
        return {x: f for x, f in rates.items() if not is_zero(f, self.names)}

    def _long_names(self, state: State) -> tuple[sp.Symbol, ...]:
        behind = self.names.behind(state.values())
        short = written_out(sp.Tuple(*state.values()), behind, _LONGEST) is not None
        return () if short else tuple(d.name for d in behind)

    def _idle(self, x: sp.Symbol) -> sp.Expr:
        kept = self.spec.keep_initial and x in self.equations
        return self.spec.initial.get(x, sp.S.Zero) if kept else sp.S.Zero


def _among(populations: list[tuple[sp.Symbol, ...]], unknown: list[sp.Symbol]) -> list[sp.Symbol]:
    return [x for x in unknown if any(x in members for members in populations)]


def _several(others: list[State]) -> Text:
    sentence = (
        "There are several disease-free states. Those that are stable without infection come "
        "first, and among them the most occupied. The others include {}; 'disease_free' picks one."
    )
    return Text(sentence, [Text("({})", _stated(other)) for other in others[:_MOST_LISTED]])

"""The sizes of the uninfected compartments that the equations leave open."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.definitions import Definitions
from symdyn.algebra.domain import Domain
from symdyn.algebra.linear import reachable
from symdyn.algebra.rational import cancel, is_zero
from symdyn.algebra.relation import NON_NEGATIVE, POSITIVE
from symdyn.algebra.text import Text, is_negated
from symdyn.analysis.equilibria.choice import State
from symdyn.analysis.setting.skeleton import Skeleton
from symdyn.model.parameters import total_name


class Sizes:
    """Gives open compartments their symbols. ``values`` has that of each from ``initial``,
    ``domain`` grows by them, and ``choices`` says what was decided."""

    def __init__(self, skeleton: Skeleton, definitions: Definitions, domain: Domain) -> None:
        self.skeleton, self.model, self.spec = skeleton, skeleton.model, skeleton.model.spec
        self.definitions, self.domain = definitions, domain
        self.values: dict[sp.Symbol, sp.Expr | None] = {}
        self.members: dict[sp.Symbol, Sequence[sp.Symbol]] = {}
        self.choices: list[Text] = []
        #: Initial values that would put a closed population wholly in the open compartments.
        self.regrouped: State = {}

    def filled(self, state: State, free: Sequence[sp.Symbol]) -> State:
        """``state`` with values for the ``free`` compartments, one population at a time."""
        chosen = dict.fromkeys(free, sp.S.Zero)
        hosts = [x for x in free if x in self.skeleton.susceptible]
        several = sum(any(x in hosts for x in m) for m in self.skeleton.populations) > 1
        for members in self.skeleton.populations if free else ():
            kept = self._occupied([x for x in members if x in free])
            if len(kept) == 1 and len(members) > 1 and not self.spec.keep_initial:
                (x,) = kept
                wish = "N_0" if x in hosts and not several else total_name(x)
                chosen[x] = self._from_total(x, members, state, chosen, wish)
            elif kept:
                chosen |= {x: self.size(self._symbol(_start(x), [x]), [x]) for x in kept}
                sentence = "The equations leave {} open, so each keeps its initial value, {}."
                self.choices.append(Text(sentence, kept, [chosen[x] for x in kept]))
                self._note_the_rest(members, kept)
        return {x: substitute(f, chosen) for x, f in state.items()}

    def _note_the_rest(self, members: Sequence[sp.Symbol], kept: Sequence[sp.Symbol]) -> None:
        starts = self.spec.initial
        rest = [x for x in members if x not in kept and starts.get(x, sp.S.Zero) != 0]
        if rest and kept[0] in starts and tuple(members) in self.skeleton.closed:
            self.choices.append(Text("Their total leaves out those who start in {}.", rest))
            self.regrouped |= dict.fromkeys(rest, sp.S.Zero)
            self.regrouped[kept[0]] = sp.Add(*(starts[x] for x in (kept[0], *rest)))

    def size(self, name: sp.Symbol, members: Sequence[sp.Symbol]) -> sp.Symbol:
        """``name``, from now on the sum of the initial values of ``members``."""
        self.values[name] = start = self._initial(members)
        self.members[name] = members
        if name not in self.domain.ranges:
            self.definitions.reserve(name.name)
            self.domain = self.domain.over([name], NON_NEGATIVE if start == 0 else POSITIVE)
        return name

    def _initial(self, members: Sequence[sp.Symbol]) -> sp.Expr | None:
        """None if the file does not say how many are susceptible."""
        hosts = [x for x in members if x in self.skeleton.susceptible] or members
        starts = [self.spec.initial[x] for x in members if x in self.spec.initial]
        return sp.Add(*starts) if any(x in self.spec.initial for x in hosts) else None

    def _occupied(self, open_: list[sp.Symbol]) -> list[sp.Symbol]:
        """Of one population's open compartments, those that hold somebody before any infection.

        Hosts that the infected become are empty, unless the file says that they are not.
        """
        recovered = set(reachable(self.model.infected, self.skeleton.transfers))
        hosts = [x for x in open_ if x in self.skeleton.susceptible]
        stated = [x for x in open_ if self.spec.initial.get(x, sp.S.Zero) != 0]
        if not any(x in self.spec.initial for x in hosts):
            stated += [x for x in hosts if x.name[0] in "Ss"]
        kept = [x for x in hosts or open_ if x not in recovered] or hosts
        return [
            x
            for x in open_
            if x in kept or (x in stated and (x in hosts or self.spec.keep_initial))
        ]

    def _from_total(
        self, x: sp.Symbol, members: Sequence[sp.Symbol], state: State, chosen: State, wish: str
    ) -> sp.Expr:
        # With S(0) = N - 1 and I(0) = 1 the total is N, whatever its value.
        start = self._initial(members)
        own = (
            start
            if start in self.model.parameters and sp.Symbol(wish) not in self.domain.ranges
            else None
        )
        total = own or self.size(self._symbol(wish, members), members)
        self.members[total] = members
        present = substitute(sp.Add(*(state.get(y, 0) for y in members)), {**chosen, x: x})
        rest, share = substitute(present, {x: sp.S.Zero}), derivative(present, x)
        sentence = (
            "The equations leave the size of the population open, so nobody in it has been "
            "infected and its total is {}, the sum of the initial values of {}."
        )
        self.choices.append(Text(sentence, total, list(members)))
        if (usual := sp.Symbol("N")) in self.model.parameters and wish == "N_0" and not own:
            hint = f"If the parameter {{}} is that total, say so with 'disease_free: {{{x}: N}}'."
            self.choices.append(Text(hint, usual))
        return total if share.has(x) else cancel((total - rest) / share)

    def _symbol(self, wish: str, members: Sequence[sp.Symbol]) -> sp.Symbol:
        """The user's parameter of that name if it can be this size, or else a new symbol."""
        name = sp.Symbol(wish)
        if name not in self.domain.ranges:
            return self.definitions.fresh(wish)
        if not self._means_something_else(name, members):
            return name
        other = self.definitions.fresh(f"{wish.removesuffix('_0')}_start")
        sentence = "The model's own {} is not the initial size of {}, which is called {} here."
        self.choices.append(Text(sentence, name, list(members), other))
        return other

    def _means_something_else(self, name: sp.Symbol, members: Sequence[sp.Symbol]) -> bool:
        rates = [flow.rate for flow in self.model.flows if flow.rate.has(name)]
        start, known = self._initial(members), self.model.values
        if not rates or (start is not None and is_zero(start - name)):
            return False
        # A total stands in place of the compartments, or they are taken from it. It is never added.
        sums = (s for rate in rates for s in rate.atoms(sp.Add) if name in s.args)
        if any(not is_negated(t) and t.has(*members) for s in sums for t in s.args):
            return True
        return start is not None and name in known and not is_zero(substitute(start - name, known))


def _start(x: sp.Symbol) -> str:
    """``S_0`` for S. A compartment R gets ``R_start``, which cannot be mistaken for R0."""
    return "R_start" if x.name == "R" else f"{x}_0"

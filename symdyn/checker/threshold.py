"""The disease-free state, F, V and R0. Only the state comes from the certificate."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from . import matrices
from .budget import Rejected, demand, entry
from .domain import Relation
from .elimination import by_cases
from .facts import NON_NEGATIVE, Contradicted, Facts
from .linear import Linear
from .matrices import Matrix, blocks, cleared, gradients, linearised, part
from .statement import Model, require_plain
from .terms import (
    MINUS_ONE,
    ONE,
    ZERO,
    Definitions,
    Term,
    add,
    mul,
    substitute,
    subterms,
    subtract,
    whole,
)


class NotAtRest(Contradicted):
    """The disease-free state that the certificate gives is no equilibrium."""


def split_inverse(f: Matrix, v: Matrix, facts: Facts) -> Matrix:
    """The inverse of V, for F >= 0 and a non-singular M-matrix V."""
    for i, j in ((i, j) for i in range(len(f)) for j in range(len(f))):
        facts.require(f"F[{i + 1}, {j + 1}] >= 0", f[i][j], ">=")
    if (inverse := matrices.m_matrix_inverse(v, "V", facts)) is None:
        raise Rejected("V is not shown to be a non-singular M-matrix.")
    return inverse


def has_no_state(model: Model, facts: Facts) -> bool:
    """Whether the equations are shown to have no non-negative solution without infection."""
    without = dict.fromkeys([*model.infected], ZERO)
    rates = [substitute(model.equations[x], without) for x in model.uninfected]
    hosts = facts.over(model.uninfected, NON_NEGATIVE)
    rest = hosts.assuming(*(Relation(f, "=", ZERO) for f in rates))
    known = not model.couplings and hosts.have_values("a rate without infection", *rates)
    return known and rest.is_empty("there is no disease-free state")


class Threshold:
    """Each part is derived, and its obligations met, when it is first asked for.

    ``facts`` are the parameters that give a disease-free state: those that meet what the
    certificate's state ``requires``, out of all ``parameters``.
    """

    def __init__(self, model: Model, parameters: Facts, proof: Any, allows_stay: bool) -> None:
        self.model, self.parameters, self._proof = model, parameters, proof
        self._allows_stay = allows_stay
        self.requires = model.relations(entry(proof, "requires", list, []))
        require_plain((r.gap for r in self.requires), model.ranges, "the state's conditions")
        self.facts = parameters.assuming(*self.requires)

    @cached_property
    def _given(self) -> dict[Term, Term]:
        given = self.model.by_compartment(self._proof, "disease_free")
        demand(given.keys() == {*self.model.uninfected}, "The disease-free state is incomplete.")
        require_plain(given.values(), self.model.ranges, "the disease-free state")
        return given

    def require_needed(self) -> None:
        """A condition must be true anyway, or be needed for there to be any disease-free state, or
        for this one to be occupied."""
        base, valued = self.parameters, [r.gap for r in self.requires]

        def is_vital(need: Relation) -> bool:
            broken = self.parameters.assuming(need.negated())
            return self.parameters.have_values("it", need.gap) and has_no_state(self.model, broken)

        if valued and not base.have_values("the state", *self._given.values(), *valued):
            base = base.assuming(*filter(is_vital, self.requires))
        for need in (r for r in self.requires if r not in base.domain.hypotheses):
            needed = self._keeps_hosts(need, base) or base.shows("it is true anyway", need)
            demand(needed or is_vital(need), f"The disease-free state does not need {need}.")

    def _keeps_hosts(self, need: Relation, base: Facts) -> bool:
        """The state's formulas solve the equations whatever the condition. Beyond it, which is
        somewhere, one of them is negative; where it fails at all, one is not positive."""
        values = [f for f in self._given.values() if not base.is_identity(f, ZERO)]
        if need.op[0] not in "<>" or not base.have_values("the state", *values, need.gap):
            return False
        weak = Relation(need.left, need.op[0] + "=", need.right)
        present, real = (
            base.assuming(*(Relation(f, op, ZERO) for f in values)) for op in (">", ">=")
        )
        rates = (substitute(f, self.state) for f in self.model.equations.values())
        return (
            base.example("hosts may be absent", weak.negated())
            and present.example("hosts may be present")
            and present.shows("hosts need it", need)
            and real.shows("the state needs it", weak)
            and all(base.is_identity(f, ZERO) for f in rates)
        )

    @cached_property
    def at_rest(self) -> dict[Term, Term]:
        """The certificate's state, which has no infected, and is real, non-negative and at rest."""
        model, facts = self.model, self.facts
        state = {x: self._given.get(x, ZERO) for x in model.compartments}
        for mean, f in model.couplings.items():
            facts.require("a mean is over the infected", substitute(f, state), "=")
            state[mean] = ZERO
        for log in (t for t in subterms(state.values(), {}) if t.calls("log")):
            facts.shows("a logarithm is positive", Relation(log.args[0], ">", ONE))
        for x, rate in model.equations.items():
            if not facts.shows(f"dfe({x}) > 0", Relation(state[x], ">", ZERO)):
                facts.require(f"dfe({x}) >= 0", state[x], ">=")
            try:
                facts.asserts(f"{x} is at rest", Relation(substitute(rate, state), "=", ZERO))
            except Contradicted:
                raise NotAtRest(f"At the disease-free state {x} is not at rest.") from None
        return state

    @cached_property
    def state(self) -> dict[Term, Term]:
        """The same state, which is the one prescribed, or the one to be chosen."""
        model, facts, state = self.model, self.facts, self.at_rest
        for x in (x for x in model.compartments if x in model.disease_free):
            facts.require(f"dfe({x}) is as prescribed", state[x], "=", model.disease_free[x])
        unknown = [x for x in model.uninfected if x not in model.disease_free]
        sizes = list(model.sizes)
        slopes = gradients(self._alone(unknown, state), unknown)
        for block in blocks(cleared(slopes, facts)):
            self._require_chosen([unknown[i] for i in block], state, sizes)
        return state

    def _alone(self, members: list[Term], state: Definitions) -> list[Term]:
        """The equations of some compartments, with the others held at the state."""
        others = {x: f for x, f in state.items() if x not in members}
        return [substitute(self.model.equations[x], others) for x in members]

    def is_closed(self, members: list[Term]) -> bool:
        """Whether the total of these uninfected is constant while the others are at rest."""
        return self.facts.is_zero(add(*self._alone(members, self.state)))

    def _only_infection_fills(self, x: Term) -> bool:
        """Whether x never loses, and gains only from the infected and from those like it."""
        model, facts = self.model, self.facts
        orthant = facts.over(model.compartments, NON_NEGATIVE)
        if not orthant.is_evident(Relation(model.equations[x], ">=", ZERO)):
            return False
        empty = dict.fromkeys([*model.infected, *model.couplings], ZERO)

        def follows(y: Term) -> bool:
            """It gains by way of those found so far, and is no host: they make it lose nothing."""
            rate, gain = model.equations[y], substitute(model.equations[y], {y: ZERO})
            loss = subtract(rate, gain)
            unmoved = facts.is_zero(subtract(loss, substitute(loss, empty)))
            return unmoved and not facts.is_zero(gain) and facts.is_zero(substitute(gain, empty))

        while x not in empty and (
            more := [y for y in model.uninfected if y not in empty and follows(y)]
        ):
            empty |= dict.fromkeys(more, ZERO)
        return x in empty or facts.is_zero(model.equations[x])

    def _require_chosen(self, members: list[Term], state: Definitions, sizes: list[Term]) -> None:
        """Given the blocks before it, a block of compartments has no other state to choose.

        Affine equations with a regular matrix have one solution. In a closed population the total
        takes the place of one of them: it is a size of its own, or zero for a compartment that only
        infection fills. One concave equation has no stable positive root but that where it falls,
        and one whose rate per head falls has only one. Otherwise the state alone must be stable.
        """
        facts, rates, x = self.facts, self._alone(members, state), members[0]
        if facts.is_zero(add(*rates)):
            total, rates[0] = add(*(state[y] for y in members)), add(*members)
            if members == [x] and self._only_infection_fills(x):
                facts.require(f"{x} starts empty", total, "=")
            else:
                own = {s: self.model.sizes[s] & state.keys() for s in sizes}
                gaps = {s: subtract(add(*map(state.__getitem__, own[s])), s) for s in own}
                size = next(
                    (s for s in own if own[s] >= {*members} and facts.is_zero(gaps[s])), ZERO
                )
                demand(size in sizes, f"The total of the population of {x} is not its size.")
                sizes.remove(size)
        slopes = gradients(rates, members)
        bends = gradients((e for row in slopes for e in row), members)
        at_state = linearised(rates, members, state, facts)
        if all(facts.is_zero(e) for row in bends for e in row):
            facts.require(f"{x} has one state of rest", matrices.determinant(at_state), "!=")
            return
        states = facts.over(members, NON_NEGATIVE)
        states.require_values(f"the equation of {x}", *rates, *(e for row in slopes for e in row))
        if len(members) == 1 and states.shows("it is concave", Relation(bends[0][0], "<=", ZERO)):
            facts.require(f"{x} is stable without infection", at_state[0][0], "<")
            return
        crowded = Relation(mul(x, slopes[0][0]), "<", rates[0])
        positive = states.assuming(Relation(x, ">", ZERO))
        if len(members) == 1 and positive.shows("growth per head falls", crowded):
            facts.require(f"{x} is present", state[x], ">")
            return
        demand(rates == self._alone(members, state), "A closed population has nonlinear rates.")
        growing = Relation(matrices.characteristic(slopes)[-1], "<", ZERO)
        for case in by_cases(states, rates, members):
            if not all(case.facts.is_zero(subtract(y, state[y])) for y in members):
                other = case.facts.assuming(
                    Relation(add(*(whole(subtract(y, state[y]), 2) for y in members)), ">", ZERO)
                )
                demand(other.shows("another state is unstable", growing), f"{x} has other states.")
        self._require_stable(dict(zip(members, rates, strict=True)), state, states)

    def _require_stable(self, rates: Definitions, state: Definitions, states: Facts) -> None:
        """Linearly, apart from empty compartments that never grow while all are below 1."""
        near = states.assuming(*(Relation(x, "<=", ONE) for x in rates))
        is_empty = all(self.facts.is_zero(state[x]) for x in rates)
        falls = (x for x, f in rates.items() if near.shows(f"{x} falls", Relation(f, "<=", ZERO)))
        falling = {*falls} if is_empty else set()
        rest = [x for x in rates if x not in falling]
        j = linearised([rates[x] for x in rest], rest, state, self.facts)
        matrices.require_stable(j, "the state without infection", self.facts)

    @cached_property
    def jacobian(self) -> Matrix:
        rates = list(self.model.equations.values())
        return linearised(rates, self.model.compartments, self.state, self.facts)

    def block(self, members: list[Term]) -> Matrix:
        return part(self.jacobian, [self.model.compartments.index(x) for x in members])

    @cached_property
    def split(self) -> tuple[Matrix, Matrix]:
        """F is the Jacobian of the new infections, and V what makes F - V that of the infected.
        To first order, no infected equation may depend on an uninfected compartment, nor lose by
        the infected of the past. The lags then do not move the threshold (Smith 1995)."""
        model, facts = self.model, self.facts
        linear = Linear.of(model.lagged, model, self.state, facts)
        gains = [model.new_infections.get(x, ZERO) for x in model.infected]
        f = linearised(gains, model.infected, self.state, facts)
        stay = self._stay(linear.part(model.infected), f)
        for lag, matrix in linear.by_lag.items():
            for x, row in zip(model.compartments, matrix, strict=True):
                for y, slope in zip(model.compartments, row, strict=True):
                    if x in model.infected and y not in model.infected:
                        self.facts.require(f"{y} alone causes no {x}", slope, "=")
                    elif (
                        x in model.infected
                        and model.lags.past
                        and (x is not y or lag not in (ZERO, MINUS_ONE, stay))
                    ):
                        self.facts.require(f"{y} adds to {x}", slope, ">=")
        v = [[whole(stay, -1)]] if stay else matrices.minus(f, self.block(model.infected))
        return f, cleared(v, facts)

    def _stay(self, infected: Linear, f: Matrix) -> Term | None:
        """The time tau for which a case lasts, if x' = F (x - x(t - tau)). Then V is 1/tau."""
        if not (self._allows_stay and len(f) == 1 and len(infected.by_lag) == 2):
            return None
        (_, [[now]]), (lag, [[before]]) = infected.by_lag.items()
        fits = all(map(self.facts.is_zero, (subtract(now, f[0][0]), add(now, before))))
        return lag if fits and not lag.calls("integral") else None

    @cached_property
    def next_generation(self) -> Matrix:
        """With degree classes, new infections are B times the means, and those are C times the
        infected. The mean of C V^-1 B then has the spectral radius of the whole F V^-1."""
        (f, v), model, facts = self.split, self.model, self.facts
        if model.couplings:
            return cleared([[*map(model.instance.mean, row)] for row in self.within_class], facts)
        return cleared(matrices.product(f, split_inverse(f, v, facts)), facts)

    @cached_property
    def within_class(self) -> Matrix:
        """C V^-1 B."""
        (f, v), (b, c) = self.split, self.coupling
        demand(all(e is ZERO for row in f for e in row), "Infection must come through the means.")
        return matrices.product(matrices.product(c, split_inverse(f, v, self.facts)), b)

    @cached_property
    def coupling(self) -> tuple[Matrix, Matrix]:
        """B and C. Only the new infections may depend on the means, to first order."""
        model, facts, means = self.model, self.facts, list(self.model.couplings)
        gains = [model.new_infections.get(x, ZERO) for x in model.infected]
        others = [
            subtract(model.equations[x], f) for x, f in zip(model.infected, gains, strict=True)
        ]
        integrands = list(model.couplings.values())
        b, c, *unused = (
            linearised(rates, variables, self.state, facts)
            for rates, variables in (
                (gains, means),
                (integrands, model.infected),
                (others, means),
                (integrands, model.uninfected),
            )
        )
        demand(all(e is ZERO for a in unused for row in a for e in row), "A mean has another role.")
        for e in (e for row in (*b, *c) for e in row):
            facts.require("the classes infect each other", e, ">=")
        return b, c

    @cached_property
    def r0(self) -> Term:
        """The spectral radius of F V^-1. The infected block F - V is stable if it is below 1, and
        has a positive eigenvalue if it is above (van den Driessche and Watmough 2002)."""
        found = matrices.spectral_radius(self.next_generation, self.facts)
        # The entries of K have values and are not negative, and so its radius is real.
        self.facts.grant([*self.facts.needs(found), Relation(found, ">=", ZERO)])
        return found

    def versus_one(self, op: str) -> Relation:
        """``R0 op 1``, without the outermost root."""
        r0 = self.r0
        is_root = r0.op == "power" and r0.args[1].op == "number" and r0.args[1].value > 0
        return Relation(r0.args[0] if is_root else r0, op, ONE)

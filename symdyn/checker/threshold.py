"""The disease-free state, F, V and R0. Only the state comes from the certificate."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from . import matrices
from .budget import Rejected, demand, entry
from .domain import Relation
from .facts import NON_NEGATIVE, POSITIVE, Contradicted, Facts
from .linear import Linear
from .matrices import Matrix, blocks, cleared, gradients, linearised, part
from .statement import Model, require_plain
from .terms import MINUS_ONE, ONE, ZERO, Definitions, Term, add, substitute, subtract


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
    certificate's state ``requires``.
    """

    def __init__(self, model: Model, parameters: Facts, proof: Any) -> None:
        self.model, self._parameters, self._proof = model, parameters, proof
        self.requires = model.relations(entry(proof, "requires", list, []))
        require_plain((r.gap for r in self.requires), model.ranges, "the state's conditions")
        self.facts = parameters.assuming(*self.requires)

    @cached_property
    def state(self) -> dict[Term, Term]:
        """It has no infected, is real, non-negative and at rest, and is the one prescribed.

        A condition that it requires must be needed for there to be any such state. Or it must be
        needed for the compartments to be occupied, and do more than take the end off a range.
        """
        model, facts = self.model, self.facts
        given = model.by_compartment(self._proof, "disease_free")
        demand(given.keys() == {*model.uninfected}, "The disease-free state is incomplete.")
        require_plain(given.values(), model.ranges, "the disease-free state")
        state = {x: given.get(x, ZERO) for x in model.compartments}
        for mean, f in model.couplings.items():
            facts.require("a mean is over the infected", substitute(f, state), "=")
            state[mean] = ZERO
        occupied = (Relation(f, ">", ZERO) for f in given.values() if not facts.is_zero(f))
        present = self._parameters.assuming(*occupied)
        for need in self.requires:
            weak = Relation(need.left, need.op[0] + "=", need.right)
            cuts = need.op[0] in "<>" and not self._parameters.is_evident(weak)
            needed = cuts and present.shows("hosts need it", need)
            broken = self._parameters.assuming(need.negated())
            demand(needed or has_no_state(model, broken), f"The state does not need {need}.")
        for x, rate in model.equations.items():
            facts.require(f"dfe({x}) >= 0", state[x], ">=")
            try:
                facts.asserts(f"{x} is at rest", Relation(substitute(rate, state), "=", ZERO))
            except Contradicted:
                raise NotAtRest(f"At the disease-free state {x} is not at rest.") from None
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

    def _require_chosen(self, members: list[Term], state: Definitions, sizes: list[Term]) -> None:
        """Given the blocks before it, a block of compartments has no other state to choose.

        Affine equations with a regular matrix have one solution. In a closed population the total
        takes the place of one of them: it is a size of its own, or zero for a compartment that only
        gains. One equation must fall at the state, and be concave or rise at each greater root.
        """
        facts, rates, x = self.facts, self._alone(members, state), members[0]
        if facts.is_zero(add(*rates)):
            total, rates[0] = add(*(state[y] for y in members)), add(*members)
            orthant = facts.over(self.model.compartments, NON_NEGATIVE)
            growth = add(*(self.model.equations[y] for y in members))
            if len(members) == 1 and orthant.is_evident(Relation(growth, ">=", ZERO)):
                facts.require(f"{x} starts empty", total, "=")
            else:
                size = next((s for s in sizes if facts.is_zero(subtract(total, s))), ZERO)
                demand(size in sizes, f"The total of the population of {x} is not its size.")
                sizes.remove(size)
        slopes = gradients(rates, members)
        bends = gradients((e for row in slopes for e in row), members)
        at_state = linearised(rates, members, state, facts)
        if all(facts.is_zero(e) for row in bends for e in row):
            facts.require(f"{x} has one state of rest", matrices.determinant(at_state), "!=")
            return
        demand(len(members) == 1, f"The checker has no rule to choose among states of {x}.")
        line = facts.over([x], POSITIVE)
        line.require_values(f"the equation of {x}", rates[0], slopes[0][0])
        if not line.shows(f"the equation of {x} is concave", Relation(bends[0][0], "<=", ZERO)):
            beyond = line.assuming(Relation(x, ">", state[x]), Relation(rates[0], "=", ZERO))
            beyond.require(f"no greater state of {x} is stable", slopes[0][0], ">")
        facts.require(f"{x} is stable without infection", at_state[0][0], "<")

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
        model = self.model
        for lag, matrix in Linear.of(model.lagged, model, self.state, self.facts).by_lag.items():
            for x, row in zip(model.compartments, matrix, strict=True):
                for y, slope in zip(model.compartments, row, strict=True):
                    if x in model.infected and y not in model.infected:
                        self.facts.require(f"{y} alone causes no {x}", slope, "=")
                    elif x in model.infected and lag not in (ZERO, MINUS_ONE):
                        self.facts.require(f"the past of {y} adds to {x}", slope, ">=")
        gains = [model.new_infections.get(x, ZERO) for x in model.infected]
        f = linearised(gains, model.infected, self.state, self.facts)
        return f, cleared(matrices.minus(f, self.block(model.infected)), self.facts)

    @cached_property
    def next_generation(self) -> Matrix:
        """With degree classes, new infections are B times the means, and those are C times the
        infected. The mean of C V^-1 B then has the spectral radius of the whole F V^-1."""
        (f, v), model, facts = self.split, self.model, self.facts
        inverse = split_inverse(f, v, facts)
        if not model.couplings:
            return cleared(matrices.product(f, inverse), facts)
        demand(all(e is ZERO for row in f for e in row), "Infection must come through the means.")
        b, c = self.coupling
        within = matrices.product(matrices.product(c, inverse), b)
        return cleared([list(map(model.instance.mean, row)) for row in within], facts)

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

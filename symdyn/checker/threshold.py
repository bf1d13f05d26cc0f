"""The disease-free state, F, V and R0. Only the state comes from the certificate."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from . import matrices
from .budget import Rejected, demand, entry
from .domain import Relation
from .facts import NON_NEGATIVE, POSITIVE, Contradicted, Facts
from .matrices import Matrix, blocks, cleared, gradients, part
from .statement import Model, formulas_by_name, require_plain
from .terms import ONE, ZERO, Definitions, Term, add, substitute, subtract


class NotAtRest(Contradicted):
    """The disease-free state that the certificate gives is no equilibrium."""


def linearised(rates: list[Term], variables: list[Term], at: Definitions, facts: Facts) -> Matrix:
    """The Jacobian at a state. The rates and their derivatives must have values there, so the
    state is on no corner or pole, and the rates are continuously differentiable near it."""
    found = [[substitute(e, at) for e in row] for row in gradients(rates, variables)]
    facts.require_values("the Jacobian", *(substitute(f, at) for f in rates))
    facts.require_values("the Jacobian", *(e for row in found for e in row))
    return cleared(found, facts)


def split_inverse(f: Matrix, v: Matrix, facts: Facts) -> Matrix:
    """The inverse of V, for F >= 0 and a non-singular M-matrix V."""
    for i, j in ((i, j) for i in range(len(f)) for j in range(len(f))):
        facts.require(f"F[{i + 1}, {j + 1}] >= 0", f[i][j], ">=")
    if (inverse := matrices.m_matrix_inverse(v, "V", facts)) is None:
        raise Rejected("V is not shown to be a non-singular M-matrix.")
    return inverse


class Threshold:
    """Each part is derived, and its obligations met, when it is first asked for.

    ``facts`` are the parameters that give a disease-free state: those that meet what the
    certificate's state ``requires``.
    """

    def __init__(self, model: Model, parameters: Facts, proof: Any) -> None:
        self.model, self._parameters, self._proof = model, parameters, proof
        self.requires = [*map(Relation.parse, entry(proof, "requires", list, []))]
        require_plain((r.gap for r in self.requires), model.ranges, "the state's conditions")
        self.facts = parameters.assuming(*self.requires)

    @cached_property
    def state(self) -> dict[Term, Term]:
        """It has no infected, is real, non-negative and at rest, and is the one prescribed.

        A condition that it requires must be needed for its compartments to be occupied, and must do
        more than take the end off a range.
        """
        model, facts = self.model, self.facts
        given = formulas_by_name(self._proof, "disease_free")
        demand(given.keys() == {*model.uninfected}, "The disease-free state is incomplete.")
        require_plain(given.values(), model.ranges, "the disease-free state")
        state = {x: given.get(x, ZERO) for x in model.compartments}
        occupied = (Relation(f, ">", ZERO) for f in given.values() if not facts.is_zero(f))
        present = self._parameters.assuming(*occupied)
        for need in self.requires:
            weak = Relation(need.left, need.op[0] + "=", need.right)
            cuts = need.op[0] in "<>" and not self._parameters.is_evident(weak)
            demand(
                cuts and present.shows("hosts need it", need), f"The state does not need {need}."
            )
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
        gains. One concave equation has no stable positive root but that where it falls.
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
        line.require(f"the equation of {x} is concave", bends[0][0], "<=")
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
        No infected equation may depend, to first order, on an uninfected compartment."""
        model = self.model
        for x, row in zip(model.compartments, self.jacobian, strict=True):
            for y, slope in zip(model.compartments, row, strict=True):
                if x in model.infected and y not in model.infected:
                    self.facts.require(f"{y} alone causes no {x}", slope, "=")
        gains = [model.new_infections.get(x, ZERO) for x in model.infected]
        f = linearised(gains, model.infected, self.state, self.facts)
        return f, cleared(matrices.minus(f, self.block(model.infected)), self.facts)

    @cached_property
    def next_generation(self) -> Matrix:
        f, v = self.split
        return cleared(matrices.product(f, split_inverse(f, v, self.facts)), self.facts)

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

"""A claim set against its model: the parameters that it covers, and the quantities it names."""

from __future__ import annotations

from functools import cached_property
from math import factorial
from typing import Any

from . import equilibria, matrices, terms
from .budget import Rejected, demand, entry
from .domain import Domain, Relation
from .facts import NON_NEGATIVE, POSITIVE, REAL, Contradicted, Facts, Premises
from .statement import DFE, ENDEMIC, FUNCTIONS, R0, Claim, Model, Side, names_in, require_plain
from .terms import ONE, ZERO, Term, add, derivative, fold, mul, name, substitute, subterms, whole
from .threshold import Threshold, linearised

X = name("X")


def is_quantity(term: Term) -> bool:
    return term is R0 or (term.op == "call" and term.value not in FUNCTIONS)


def outermost(formula: Term) -> list[Term]:
    """The quantities and names of a formula that are inside no quantity."""
    done: dict[Term, None] = {}
    fold(formula, lambda *_: None, {}, done, is_quantity)
    return [t for t in done if is_quantity(t) or t.op == "name"]


def speaks_of_endemic(*formulas: Term) -> bool:
    calls = (t for t in subterms(formulas, {}) if t.op == "call")
    return any(t.calls("endemic") or ENDEMIC in t.args for t in calls)


class Setting:
    """The parameters are those in their ranges that meet the model's assumptions and the claim's
    hypotheses, at the claim's values and the witness, if any.

    The ``threshold`` is derived with each parameter left free that the claim differentiates in.
    Its formulas then hold near the claim's values too, and have the right derivatives.
    """

    def __init__(self, model: Model, claim: Claim, proof: Any, premises: Premises) -> None:
        self.model, self.claim, self.proof = model, claim, proof
        demand(claim.system in ("ode", "diffusion"), f"No rule is about a {claim.system} system.")
        parts = subterms(claim.formulas, {})
        self._moved = {t.args[-1] for t in parts if t.calls("diff", "elasticity")}
        values = model.values(claim.at) | claim.sizes if claim.at else {}
        demand(values.keys().isdisjoint(claim.witness), "The witness changes the claim's values.")
        require_plain(claim.witness, {*model.ranges, *model.equations, X}, "the witness")
        # The file's own values need not lie in the ranges.
        ranges = {p: span for p, span in model.ranges.items() if not self._is_fixed(p, values)}
        values |= {p: v for p, v in claim.witness.items() if p in model.ranges}
        self._later = {p: v for p, v in values.items() if not self._is_fixed(p, values)}
        fixed = {p: v for p, v in values.items() if p not in self._later}
        facts = Facts(Domain(ranges, tuple(model.assumptions), exact=False), premises).at(fixed)
        for r in claim.given:
            on_parameters = all(t in model.ranges for t in outermost(r.gap))
            if on_parameters and (names_in(r.gap).isdisjoint(self._moved) or r.op in ("<", ">")):
                facts = self._assuming(facts, r, r.left not in values and not self._moved)
        self.threshold = Threshold(model, facts, proof)
        self._require_witness_in(facts.at(self._later))
        if self.threshold.requires:
            _ = self.threshold.state

    def _is_fixed(self, p: Term, values: dict[Term, Term]) -> bool:
        return p in values and not (self._moved and (p in self._moved or names_in(values[p])))

    @staticmethod
    def _assuming(facts: Facts, r: Relation, may_define: bool = False) -> Facts:
        """A reader may give a value to a power of a negative number, so none may arise."""
        powers = (t for t in subterms([r.gap], {}) if t.op == "power" and t.args[1].op != "number")
        facts.require_values("a hypothesis", *powers)
        known = facts.domain.definitions
        free = r.left.op == "name" and r.left not in known
        if may_define and r.op == "=" and free and r.left not in subterms([r.right], known):
            return facts.at({r.left: r.right})
        return facts.assuming(r)

    def _require_witness_in(self, facts: Facts) -> None:
        for r in facts.domain.relations if self.claim.witness and not self.claim.at else ():
            if r not in self.threshold.requires and facts.truth(r) is False:
                raise Contradicted(f"The witness does not meet {r}.")

    def require_admissible(self) -> None:
        """The parameters must give a disease-free state, unless cases are always imported."""
        model, without = self.model, dict.fromkeys(self.model.infected, ZERO)
        ranges = {**model.ranges, **dict.fromkeys(model.compartments, NON_NEGATIVE)}
        everywhere = Facts(Domain(ranges), Premises({}))
        imports = (Relation(substitute(model.equations[x], without), ">", ZERO) for x in without)
        if not any(map(everywhere.is_evident, imports)):
            _ = self.threshold.state

    def _given(self, facts: Facts, relations: list[Relation]) -> Facts:
        for r in relations:
            facts = self._assuming(facts, r)
        self._require_witness_in(facts)
        return facts

    @cached_property
    def _hypotheses(self) -> list[Relation]:
        return [self.relation(r) for r in self.claim.given]

    @cached_property
    def parameters(self) -> Facts:
        """Under the hypotheses on parameters alone. Ask for it after reading the formulas, since
        it keeps what has been proved by then."""
        own = [r for r in self._hypotheses if names_in(r.gap) <= self.model.ranges.keys()]
        return self._given(self.threshold.facts.at(self._later), own)

    @property
    def is_about_parameters(self) -> bool:
        return all(names_in(r.gap) <= self.model.ranges.keys() for r in self._hypotheses)

    @cached_property
    def region(self) -> list[Relation]:
        if self.claim.region is None:
            self.require_admissible()
            cuts = [*map(Relation.parse, entry(self.proof, "region", list))]
            return equilibria.feasible_region(self.model, self.threshold, cuts)
        return [self.relation(r) for r in self.claim.region]

    @cached_property
    def endemic(self) -> equilibria.Endemic:
        demand(not speaks_of_endemic(*(r.gap for r in self.claim.region or ())), "No rule for it.")
        return equilibria.endemic(self.model, self.parameters, self.region)

    def points(self, formulas: list[Term], interior: bool, endemic: bool = False) -> Facts:
        """All that a claim on these formulas covers: the parameters, with each endemic equilibrium
        and each state of the region if it speaks of them.

        A weak inequality that holds at the positive states of a convex region holds at their
        limits, so with ``interior`` the boundary is left out where the conditions are affine.
        """
        model, named = self.model, names_in(*formulas, *(r.gap for r in self._hypotheses))
        endemic |= speaks_of_endemic(*self.claim.formulas)
        facts = self.endemic.facts if endemic else self.parameters
        further = [r for r in self._hypotheses if not names_in(r.gap) <= model.ranges.keys()]
        if X in named and X not in model.ranges and X not in model.equations:
            facts = facts.over([X], REAL)
        if not named.isdisjoint(model.equations):
            own = further + (self.region if self.claim.region is not None else [])
            affine = (equilibria.is_affine(r.gap, model.compartments, facts) for r in own)
            interior = interior and all(r.op != "=" for r in own) and all(affine)
            facts = facts.over(model.compartments, POSITIVE if interior else NON_NEGATIVE)
            further += self.region
        state = {x: v for x, v in self.claim.witness.items() if x not in model.ranges}
        if not (state or named.isdisjoint(model.equations)):
            state = equilibria.solved_totals(model, self.region, ())
        return self._given(facts.at(state), further)

    def relation(self, r: Relation) -> Relation:
        return (
            self.threshold.versus_one(r.op) if (r.left, r.right) == (R0, ONE) else r.map(self.read)
        )

    def entries(self, side: Side) -> list[Term]:
        """A side's formulas; for F, V, K or a Jacobian, its entries by rows."""
        first, threshold = side.entries[0], self.threshold
        if len(side.entries) > 1 or not first.calls("matrix", "jacobian") or len(first.args) > 1:
            return [self.read(e) for e in side.entries]
        if first.calls("jacobian"):
            found = self._jacobian(first.args[0], self.model.compartments)
        elif (letter := first.args[0].value) == "K":
            found = threshold.next_generation
        else:
            demand(letter in ("F", "V"), "The matrices are F, V and K.")
            found = threshold.split[letter == "V"]
        return [e for row in found for e in row]

    def read(self, formula: Term) -> Term:
        """With a formula in parameters, compartments and starred names for each quantity."""
        found = sorted(outermost(formula), key=lambda t: (t is not R0, str(t.value)))
        return substitute(formula, {t: self._meaning(t) for t in found})

    def _meaning(self, t: Term) -> Term:
        model, args = self.model, t.args
        if t is R0:
            return self.threshold.r0
        if t.op == "name":
            if t in model.ranges or t in model.equations or t is X:
                return t
            owner = name(t.value.removesuffix("_0"))
            demand(owner in model.uninfected and owner.value != "R", f"The model has no {t}.")
            return self.threshold.state[owner]
        if t.calls("dfe", "endemic") and len(args) == 1:
            at = self.threshold.state if t.calls("dfe") else model.stars
            return substitute(self.read(args[0]), at)
        if t.calls("diff", "elasticity") and len(args) == 2:
            known = args[1] in model.ranges or args[1] in model.equations
            demand(known and not speaks_of_endemic(args[0]), f"There is no rule for {t}.")
            f = self.read(args[0])
            slope = add(derivative(f, {args[1]: ONE}, {}), mul(ZERO, f))  # f must have a value
            return slope if t.calls("diff") else mul(args[1], slope, whole(f, -1))
        if t.calls("characteristic") and X not in model.ranges and X not in model.equations:
            powers = enumerate(reversed(self._polynomial(t)))
            return add(*(mul(c, whole(X, n)) if n else c for n, c in powers))
        if t.calls("coefficient") and len(args) == 3 and args[1] is X and X not in model.ranges:
            return self._coefficient(self.read(args[0]), args[2])
        raise Rejected(f"The checker has no rule for {t.value}().")

    def _coefficient(self, f: Term, power: Term) -> Term:
        """Of a power of X, by Taylor's formula. Some derivative in X must vanish."""
        demand(power.op == "number" and power.value in range(12), "No such power.")
        rough = (t for t in subterms([f], {}) if t.op in ("call", "power") and X in names_in(t))
        demand(not any(rough) and X not in self.model.equations, "It is not rational in X.")
        slopes, n = [f], int(power.value)
        while len(slopes) <= n or not self.threshold.facts.is_zero(slopes[-1]):
            demand(len(slopes) <= 12, "It is not shown to be a polynomial in X.")
            slopes.append(derivative(slopes[-1], {X: ONE}, {}))
        return mul(substitute(slopes[n], {X: ZERO}), whole(terms.number(factorial(n)), -1))

    def _polynomial(self, call: Term) -> list[Term]:
        demand(self.claim.system == "ode", "With diffusion, there is no rule for the modes.")
        where, *members = call.args if call.args[0] in (DFE, ENDEMIC, ZERO) else (ZERO, *call.args)
        demand(len({*members} & {*self.model.equations}) == len(members), "Expected compartments.")
        return matrices.characteristic(self._jacobian(where, members or self.model.compartments))

    def _jacobian(self, where: Term, members: list[Term]) -> matrices.Matrix:
        if where is DFE:
            return self.threshold.block(members)
        demand(where in (ENDEMIC, ZERO), "Expected dfe or endemic.")
        rates = [self.model.equations[x] for x in members]
        if where is ZERO:
            return matrices.gradients(rates, members)
        return linearised(rates, members, self.model.stars, self.endemic.facts)

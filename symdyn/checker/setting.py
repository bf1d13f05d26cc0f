"""A claim set against its model: the parameters and states that it covers."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any

from . import equilibria, matrices
from .budget import demand, entry
from .domain import Domain, Relation
from .elimination import solved
from .facts import NON_NEGATIVE, POSITIVE, REAL, Contradicted, Facts, Premises
from .quantities import Quantities, X, outermost, speaks_of_endemic
from .stability import MODE
from .statement import Claim, Model, names_in, require_plain
from .terms import (
    ZERO,
    Term,
    mul,
    number,
    substitute,
    subterms,
    subtract,
)
from .threshold import Threshold


class Setting(Quantities):
    """The parameters are those in their ranges that meet the model's assumptions and the claim's
    hypotheses, at the claim's values and the witness, if any.

    The ``threshold`` is derived with each parameter left free that the claim differentiates in.
    Its formulas then hold near the claim's values too, and have the right derivatives.
    """

    def __init__(self, model: Model, claim: Claim, proof: Any, premises: Premises) -> None:
        self.model, self.claim, self.proof = model, claim, proof
        parts = subterms(claim.formulas, {})
        self._moved = {t.args[-1] for t in parts if t.calls("diff", "elasticity", "critical")}
        values = model.values(claim.at) | claim.sizes if claim.at else {}
        demand(values.keys().isdisjoint(claim.witness), "The witness changes the claim's values.")
        values = {p: v for p, v in values.items() if p is not claim.moved}
        of_network = {model.instance.index, *model.instance.moments} & model.ranges.keys()
        demand(of_network.isdisjoint({*claim.witness, *self._moved}), "A degree is no parameter.")
        require_plain(claim.witness, {*model.ranges, *model.equations, X, MODE}, "the witness")
        # The file's own values need not lie in the ranges.
        ranges = {p: span for p, span in model.ranges.items() if not self._is_fixed(p, values)}
        values |= {p: v for p, v in claim.witness.items() if p in model.ranges}
        self._later = {p: v for p, v in values.items() if not self._is_fixed(p, values)}
        fixed = {p: v for p, v in values.items() if p not in self._later}
        domain = Domain(ranges, tuple(model.assumptions), {}, model.functions, exact=False)
        facts = Facts(domain, premises).at(fixed)
        for r in claim.given:
            self._require_every_class(r.gap)
            on_parameters = all(t in model.ranges for t in outermost(r.gap))
            if on_parameters and (names_in(r.gap).isdisjoint(self._moved) or r.op in ("<", ">")):
                facts = self._assuming(facts, r, r.left not in values and not self._moved)
        self.threshold = Threshold(model, facts, proof, allows_stay=bool(claim.ops))
        self._require_witness_in(facts.at(self._later))
        self._require_readable(facts)
        self._require_every_class(*(r.gap for r in self.threshold.requires))
        self.threshold.require_needed()

    def _require_readable(self, facts: Facts) -> None:
        """The lags and kernels can be read, and a map has the equilibria of the flows."""
        model = self.model
        for need in dict.fromkeys(model.lags.needs):
            facts.require("a lag or kernel is proper", need.left, need.op, need.right)
        if model.system == "discrete":
            facts.require("the step is positive", model.step, ">")
            steady = {x: model.lags.steady(f) for x, f in model.dynamics.items()}
            gaps = (subtract(steady[x], mul(model.step, f)) for x, f in model.equations.items())
            demand(all(map(facts.is_zero, gaps)), "The map has other fixed points than the flows.")

    def _require_every_class(self, *formulas: Term) -> None:
        """The degree is any real number here, so no hypothesis or witness may rest on it."""
        index = self.model.instance.index
        demand(
            index not in names_in(*formulas) & self.model.ranges.keys(), "No rule for one class."
        )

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
        stars = self.model.stars.values()
        for r in facts.domain.relations if self.claim.witness and not self.claim.at else ():
            own = r not in self.threshold.requires and names_in(r.gap).isdisjoint(stars)
            if own and facts.truth(r) is False:
                raise Contradicted(f"The witness does not meet {r}.")

    def require_admissible(self) -> None:
        """The parameters must give a disease-free state, unless cases are always imported."""
        model, without = self.model, dict.fromkeys(self.model.infected, ZERO)
        ranges = {**model.ranges, **dict.fromkeys(model.compartments, NON_NEGATIVE)}
        everywhere = Facts(Domain(ranges), Premises({}))
        imports = (Relation(substitute(model.equations[x], without), ">", ZERO) for x in without)
        if not any(map(everywhere.is_evident, imports)):
            _ = self.threshold.at_rest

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
        self._require_every_class(*(r.gap for r in own))
        facts = self._given(self.threshold.facts.at(self._later), own)
        if moments := self.model.instance.moments:  # those of the degrees 1 and 2, in equal shares
            real = (
                Relation(m, "=", number(Fraction(1 + 2**n, 2))) for n, m in enumerate(moments, 1)
            )
            demand(facts.example("a network", *real), "No network is shown to be admissible.")
        return facts

    def admissible(self) -> Facts:
        """The parameters of a theorem, of which there must be some."""
        on_parameters = all(names_in(r.gap) <= self.model.ranges.keys() for r in self._hypotheses)
        demand(on_parameters, "A theorem's hypotheses must be about parameters.")
        return self._admissible

    @cached_property
    def _admissible(self) -> Facts:
        demand(self.parameters.example("an admissible point"), "No admissible point is given.")
        return self.parameters

    @cached_property
    def region(self) -> list[Relation]:
        if self.claim.region is None:
            self.require_admissible()
            cuts = self.model.relations(entry(self.proof, "region", list))
            return equilibria.feasible_region(self.model, self.threshold, cuts)
        return [self.relation(r) for r in self.claim.region]

    @cached_property
    def endemic(self) -> list[equilibria.Endemic]:
        demand(not speaks_of_endemic(*(r.gap for r in self.claim.region or ())), "No rule for it.")
        return equilibria.endemic(self.model, self.parameters, self.region)

    def points(self, formulas: list[Term], interior: bool, endemic: bool = False) -> list[Facts]:
        """All that a claim on these formulas covers, in cases: the parameters, with each endemic
        equilibrium and each state of the region if it speaks of them.

        A weak inequality that holds at the positive states of a convex region holds at their
        limits, so with ``interior`` the boundary is left out where the conditions are affine,
        and leave room round the origin.
        """
        named = names_in(*formulas, *(r.gap for r in self._hypotheses))
        self._require_every_class(*formulas if self.claim.is_refuted else ())
        endemic |= speaks_of_endemic(*self.claim.formulas) or not named.isdisjoint(
            self.model.stars.values()
        )
        cases = [case.facts for case in self.endemic] if endemic else [self.parameters]
        if any(t.calls("right_eigenvector") for t in subterms(self.claim.formulas, {})):
            demand(not endemic, "There is no rule for an endemic state at R0 = 1.")
            cases = [self.at_threshold]
        if self.claim.is_refuted and any(t.calls("dfe") for t in subterms(self.claim.formulas, {})):
            own = self.region if self.claim.region is not None else []
            inside = [r.map(lambda f: substitute(f, self.threshold.state)) for r in own]
            cases = [facts.meeting(*inside) for facts in cases]
        return [self._with_states(facts, named, interior) for facts in cases]

    def _with_states(self, facts: Facts, named: set[Term], interior: bool) -> Facts:
        model = self.model
        further = [r for r in self._hypotheses if not names_in(r.gap) <= model.ranges.keys()]
        if X in named and X not in model.ranges and X not in model.equations:
            facts = facts.over([X], REAL)
        if MODE in named and model.system == "diffusion":
            facts = facts.over([MODE], NON_NEGATIVE)
        if not named.isdisjoint(model.equations):
            demand(not model.couplings, "There is no rule for the states of every network.")
            own = further + (self.region if self.claim.region is not None else [])
            affine = (matrices.is_affine(r.gap, model.compartments, facts) for r in own)
            origin = dict.fromkeys(model.compartments, ZERO)
            ends = ((substitute(r.gap, origin), r.op[0]) for r in (*further, *self.region))
            room = (
                facts.shows("there is room", Relation(f, op.replace("=", "!="), ZERO))
                for f, op in ends
            )
            weak = not own or all(r.op not in ("=", "!=") for r in (*own, *self.region))
            interior = interior and weak and all(affine) and all(room)
            facts = facts.over(model.compartments, POSITIVE if interior else NON_NEGATIVE)
            further += self.region
        state = {x: v for x, v in self.claim.witness.items() if x not in model.ranges}
        if not (state or named.isdisjoint(model.equations)):
            state = equilibria.solved_totals(model, self.region, ())
        return self._given(facts.at(state), further)

    @cached_property
    def at_threshold(self) -> Facts:
        """The claim's parameters with R0 = 1, where the Jacobian of the infected is singular."""
        at_one, facts = self.threshold.versus_one("="), self.admissible()
        singular = matrices.determinant(self.threshold.block(self.model.infected))
        free = [p for p in self.model.ranges if p not in facts.domain.definitions]
        demand(not self.model.couplings, "There is no rule for the threshold of every network.")
        facts = solved(facts, [singular], free).facts
        return facts if facts.is_zero(at_one.gap) else facts.assuming(at_one)

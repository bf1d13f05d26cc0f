"""A claim set against its model: the parameters that it covers, and the quantities it names."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import factorial
from typing import Any

from . import equilibria, matrices
from .budget import Rejected, demand, entry
from .domain import Domain, Relation
from .elimination import next_step, solved
from .facts import NON_NEGATIVE, POSITIVE, REAL, Contradicted, Facts, Premises
from .linear import Linear
from .stability import MODE, with_mode
from .statement import DFE, ENDEMIC, FUNCTIONS, R0, Claim, Model, Side, names_in, require_plain
from .terms import (
    MINUS_ONE,
    ONE,
    ZERO,
    Term,
    add,
    call,
    coefficients,
    derivative,
    fold,
    mul,
    name,
    number,
    substitute,
    subterms,
    subtract,
    whole,
)
from .threshold import Threshold

X = name("X")
#: The factor up to which a polynomial or a null vector is fixed. No model can have this name.
SCALE = name("@scale")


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
            weak = all(r.op not in ("=", "!=") for r in own)
            interior = interior and weak and all(affine) and all(room)
            facts = facts.over(model.compartments, POSITIVE if interior else NON_NEGATIVE)
            further += self.region
        state = {x: v for x, v in self.claim.witness.items() if x not in model.ranges}
        if not (state or named.isdisjoint(model.equations)):
            state = equilibria.solved_totals(model, self.region, ())
        return self._given(facts.at(state), further)

    def relation(self, r: Relation) -> Relation:
        is_threshold = (r.left, r.right) == (R0, ONE)
        return self.unscaled(self.threshold.versus_one(r.op) if is_threshold else r.map(self.read))

    def unscaled(self, r: Relation) -> Relation:
        """An equation in quantities that are fixed only up to a factor must not depend on it."""
        if SCALE not in names_in(r.gap):
            return r
        growth, facts = mul(SCALE, derivative(r.gap, {SCALE: ONE}, {})), self.threshold.facts
        degrees = (facts.is_zero(subtract(growth, mul(number(n), r.gap))) for n in range(3))
        kinds = {t.value for t in subterms(self.claim.formulas, {}) if t.calls("right_eigenvector")}
        kinds |= {t for t in subterms(self.claim.formulas, {}) if t.calls("endemic_polynomial")}
        rough = (
            t for t in subterms([r.gap], {}) if t.op in ("call", "power") and SCALE in names_in(t)
        )
        demand(
            r.op == "=" and len(kinds) == 1 and not any(rough) and any(degrees),
            "The claim depends on a free factor.",
        )
        return r.map(lambda f: substitute(f, {SCALE: ONE}))

    def entries(self, side: Side) -> list[Term]:
        """A side's formulas; for F, V, K or a Jacobian, its entries by rows."""
        first, threshold = side.entries[0], self.threshold
        if len(side.entries) > 1 or not first.calls("matrix", "jacobian") or len(first.args) > 1:
            return [self.read(e) for e in side.entries]
        demand(not self.model.couplings, "A network has no matrices of a fixed size.")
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
            if (
                t in model.ranges
                or t in model.equations
                or t is X
                or (t is MODE and model.system == "diffusion")
            ):
                return t
            owner = name(t.value.removesuffix("_0"))
            demand(owner in model.uninfected and owner.value != "R", f"The model has no {t}.")
            return self.threshold.state[owner]
        if t.calls(*model.functions):
            return call(t.value, *map(self.read, args))
        if t.calls("endemic_polynomial") and len(args) == 1 and args[0] in model.stars:
            return mul(SCALE, self._endemic_polynomial(args[0]))
        if t.calls("right_eigenvector") and len(args) == 1 and args[0] in model.infected:
            j = self.threshold.block(model.infected)
            return mul(
                SCALE, matrices.null_vectors(j, self.at_threshold)[0][model.infected.index(args[0])]
            )
        if t.calls("critical") and len(args) == 1 and args[0] in model.ranges:
            return self._critical(args[0])
        if t.calls("dfe", "endemic") and len(args) == 1:
            at = self.threshold.state if t.calls("dfe") else model.stars
            return substitute(self.read(args[0]), at)
        if t.calls("diff", "elasticity") and len(args) == 2:
            known = args[1] in model.ranges or args[1] in model.equations
            demand(known, f"There is no rule for {t}.")
            f = self.read(args[0])
            if speaks_of_endemic(args[0]):
                f = self._in_closed_form(f)
            slope = add(derivative(f, {args[1]: ONE}, {}), mul(ZERO, f))  # f must have a value
            return slope if t.calls("diff") else mul(args[1], slope, whole(f, -1))
        if t.calls("characteristic") and X not in model.ranges and X not in model.equations:
            return matrices.horner(self._coefficients(t), X)
        if t.calls("coefficient") and len(args) == 3 and args[1] is X:
            demand(args[2].op == "number" and args[2].value in range(60), "No such power.")
            return dict(enumerate(self._coefficients(args[0]))).get(args[2].value, ZERO)
        raise Rejected(f"The checker has no rule for {t.value}().")

    def _in_closed_form(self, f: Term) -> Term:
        """With formulas for the endemic state that hold for all parameters, and so nearby too."""
        (formulas, *others) = [case.solution.formulas for case in self.endemic] or [{}]
        bound = any(case.solution.equations for case in self.endemic)
        is_open = not (others or bound or self.claim.given or self._later)
        demand(is_open and len(formulas) == len(self.model.stars), "There is no one closed form.")
        for x, formula in formulas.items():  # each has only the unknowns that come after it
            f = substitute(f, {x: formula})
        return f

    def _critical(self, p: Term) -> Term:
        """The one root of R0 = 1, which is linear in p apart from a factor without it."""
        facts, gap = self.threshold.facts, self.threshold.versus_one("=").gap
        step = next_step(facts, [gap], [p])
        if step is None or len(step.coefficients) != 2 or p in names_in(step.cofactor):
            raise Rejected(f"R0 = 1 is not shown to be linear in {p}.")
        root = mul(MINUS_ONE, step.coefficients[0], whole(step.coefficients[1], -1))
        demand(facts.is_zero(there := substitute(gap, {p: root})), f"R0 is not 1 at that {p}.")
        return add(root, mul(ZERO, there))  # R0 must have a value there

    def _endemic_polynomial(self, x: Term) -> Term:
        """What elimination leaves. No factor of it is spare, since it is a quadratic that has no
        real roots for some parameters."""
        (last, *others), model = [case.solution.last for case in self.endemic] or [None], self.model
        if others or last is None or last.x is not model.stars[x] or len(last.coefficients) != 3:
            raise Rejected(f"The equations are not shown to leave one quadratic in {x}.")
        require_plain(last.coefficients, model.ranges.keys() - {X}, "the polynomial")
        c, b, a = last.coefficients
        is_prime = self.parameters.example(
            "it is irreducible", Relation(mul(b, b), "<", mul(number(4), a, c))
        )
        demand(is_prime and X not in model.equations, "The polynomial may have a spare factor.")
        return matrices.horner(last.coefficients, X)

    @cached_property
    def at_threshold(self) -> Facts:
        """The claim's parameters with R0 = 1, where the Jacobian of the infected is singular."""
        at_one, facts = self.threshold.versus_one("="), self.admissible()
        singular = matrices.determinant(self.threshold.block(self.model.infected))
        free = [p for p in self.model.ranges if p not in facts.domain.definitions]
        demand(not self.model.couplings, "There is no rule for the threshold of every network.")
        facts = solved(facts, [singular], free).facts
        return facts if facts.is_zero(at_one.gap) else facts.assuming(at_one)

    def _coefficients(self, polynomial: Term) -> list[Term]:
        """Of the powers of X, from the constant up."""
        model, args = self.model, polynomial.args
        if not polynomial.calls("characteristic"):
            demand(X not in model.ranges and X not in model.equations, "The model has its own X.")
            return self._by_taylor(self.read(polynomial))
        where, *members = args if args[0] in (DFE, ENDEMIC, ZERO) else (ZERO, *args)
        demand(len({*members} & {*model.equations}) == len(members), "Expected compartments.")
        j = self._jacobian(where, members := members or model.compartments)
        if model.system == "diffusion":
            j = with_mode(model, Linear(members, {ZERO: j}), self.threshold.facts)
        return matrices.characteristic(j)[::-1]

    def _by_taylor(self, f: Term) -> list[Term]:
        """A quotient in X is a polynomial if some derivative of it vanishes."""
        with suppress(Rejected):
            return coefficients(f, X)
        rough = (t for t in subterms([f], {}) if t.op in ("call", "power") and X in names_in(t))
        demand(not any(rough), "It is not rational in X.")
        found = list[Term]()
        while not self.threshold.facts.is_zero(f):
            demand(len(found) < 12, "It is not shown to be a polynomial in X.")
            found.append(mul(substitute(f, {X: ZERO}), whole(number(factorial(len(found))), -1)))
            f = derivative(f, {X: ONE}, {})
        return found

    def _jacobian(self, where: Term, members: list[Term]) -> matrices.Matrix:
        plain = self.model.system in ("ode", "diffusion") and not self.model.couplings
        demand(plain, "There is no rule for the Jacobian of such a system.")
        if where is DFE:
            return self.threshold.block(members)
        demand(where in (ENDEMIC, ZERO), "Expected dfe or endemic.")
        rates = [self.model.equations[x] for x in members]
        if where is ZERO:
            return matrices.gradients(rates, members)
        demand(len(self.endemic) == 1, "There is no rule for a Jacobian in several cases.")
        return matrices.linearised(rates, members, self.model.stars, self.endemic[0].facts)

"""What the quantities in a claim mean, as formulas in the model's own names."""

from __future__ import annotations

from abc import ABC, abstractmethod
from contextlib import suppress
from math import factorial

from . import equilibria, matrices
from .budget import Rejected, demand
from .domain import Relation
from .elimination import next_step
from .facts import Facts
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


class Quantities(ABC):
    """``_later`` has the values of the parameters that the ``threshold`` leaves free."""

    model: Model
    claim: Claim
    threshold: Threshold
    _later: dict[Term, Term]

    @property
    @abstractmethod
    def parameters(self) -> Facts: ...

    @property
    @abstractmethod
    def at_threshold(self) -> Facts: ...

    @property
    @abstractmethod
    def endemic(self) -> list[equilibria.Endemic]: ...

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
        coefficients(step.multiplier, p)  # as a polynomial it can cancel no root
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
        rough = (t for t in subterms(last.coefficients, {}) if t.op in ("call", "power"))
        demand(
            not (any(rough) or self.endemic[0].solution.before.also), "It may have a spare factor."
        )
        demand(self.endemic[0].facts.example("an endemic state"), "No endemic state is shown.")
        c, b, a = last.coefficients
        is_prime = self.parameters.example(
            "it is irreducible", Relation(mul(b, b), "<", mul(number(4), a, c))
        )
        demand(is_prime and X not in model.equations, "The polynomial may have a spare factor.")
        return matrices.horner(last.coefficients, X)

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

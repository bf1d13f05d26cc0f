"""What the quantities that claims name are, in terms of a model's derivations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symdyn.algebra import polynomial as poly
from symdyn.algebra.calculus import directional, is_finite, substitute
from symdyn.algebra.definitions import symbols_behind
from symdyn.algebra.domain import Domain
from symdyn.algebra.matrices import X, in_powers
from symdyn.algebra.operators import R0, Mean, Quantity, Unspecified, quantity, starred
from symdyn.algebra.poles import conditions
from symdyn.algebra.rational import Field
from symdyn.algebra.relation import NON_NEGATIVE, POSITIVE, REAL, Range, Relation
from symdyn.algebra.signs import shows
from symdyn.analysis.equilibria import endemic
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.local.bifurcation import at_threshold
from symdyn.analysis.local.null_vectors import null_vectors
from symdyn.analysis.setting.region import opens_a_total, region_of, region_on
from symdyn.analysis.setting.systems import innermost_first, mean_of
from symdyn.analysis.structures.classes import classes_of
from symdyn.analysis.structures.diffusion import MODE
from symdyn.analysis.threshold.critical import critical
from symdyn.analysis.threshold.linearised import named_state, split_of
from symdyn.analysis.threshold.regimes import r0_relation
from symdyn.analysis.threshold.reproduction import next_generation_of, reproduction_of
from symdyn.analysis.threshold.sensitivity import sensitivities_of
from symdyn.claims.case import Case, speaks_of_endemic
from symdyn.claims.finding import DFE, ENDEMIC, Unreadable

ONLY_NUMBERS = "A simulated value can be compared only with numbers and other such values."


_CLASH = (
    "{0} is both a name of the model and the variable of the polynomial. Rename the model's own, "
    "or claim each coefficient(...) apart."
)


def _has_polynomial(expr: sp.Expr) -> bool:
    return any(q.label in ("characteristic", "endemic_polynomial") for q in expr.atoms(Quantity))


def _outside_calls(expr: sp.Expr) -> sp.Expr:
    return substitute(expr, {q: sp.Dummy() for q in expr.atoms(Quantity)})


class Reader:
    """Turns a case's formulas into expressions over ``domain``, which grows as they need.

    With a ``branch``, or for degree classes, the endemic state is in starred symbols.
    """

    def __init__(self, case: Case, domain: Domain, branch: Branch | None = None) -> None:
        self.case, self.setting, self.branch = case, case.setting, branch
        self.domain = branch.within(domain) if branch else domain
        self.uses_r0 = self.uses_dfe = False
        #: The hypotheses as they were read, and the conditions for the quantities to have a value.
        self.given: list[Relation] = []
        self._needs: list[Relation] = []
        #: What multiplies the quantities that are fixed only up to a factor.
        self.scale: sp.Expr = sp.S.One
        #: Whether the domain holds more than the claim is about, so that a witness shows nothing.
        self.is_loose = False
        #: Names that the model lacks.
        self.strangers: list[sp.Symbol] = []
        #: The formulas of which the claim says something, as opposed to those it assumes.
        self.asserted: list[sp.Expr] = []
        #: Those that hold a derived quantity, whose form is symdyn's and not the author's.
        self.derived: set[sp.Expr] = set()
        self._states = set(self.setting.ode.compartments)
        self._index = self.setting.ode.spec.classes and self.setting.ode.spec.classes.index
        self._own: dict[sp.Symbol, sp.Expr] = {}

    @property
    def requires(self) -> tuple[Relation, ...]:
        """The conditions for R0, and the other quantities that have been named, to exist."""
        return (*(reproduction_of(self.setting).requires if self.uses_r0 else ()), *self._needs)

    @property
    def where_defined(self) -> Domain:
        return self.domain.assuming(*self.requires)

    @property
    def region(self) -> tuple[Relation, ...] | None:
        """The claim's own region for equilibria; None if it has none that could bind them."""
        own = self.case.claim.region
        if own is None or any(speaks_of_endemic(r.left - r.right) for r in own):
            return None
        return tuple(map(self.relation, own))

    @property
    def opens_a_total(self) -> bool:
        """Whether the claim's own region lets a conserved total take other values."""
        return opens_a_total(self.setting, self.domain, self.region)

    def over_states(self, expressions: Sequence[sp.Expr], span: Range = POSITIVE) -> Domain:
        """``where_defined``, with the region if these or the hypotheses name a compartment.

        What holds at positive states holds at their limits, but these may be all that a
        hypothesis leaves, so then the boundary is included.
        """
        self.asserted += [
            x for e in expressions for x in (e if isinstance(e, sp.MatrixBase) else [e])
        ]
        if any(e.has(*self._states) for e in (*expressions, *self.domain.sides)):
            own = self.case.claim.region
            limits = self._feasible() if own is None else ()
            stated = [r for r in self.given if (r.left - r.right).has(*self._states)]
            pointwise = any(not (r.left - r.right).has(Unspecified) for r in stated)
            self.assume(own or ())
            span = NON_NEGATIVE if pointwise or own is not None else span
            self.domain = self.setting.with_states(self.domain, span).assuming(*limits)
        return self.where_defined

    def _feasible(self) -> tuple[Relation, ...]:
        """A total may be bounded under the claim's hypotheses, and not in general."""
        general = region_of(self.setting)
        if all(t.direct and t.bound is not None for t in general.totals):
            return general.feasible
        parameters = self.domain.without(lambda h: (h.left - h.right).has(*self._states))
        return tuple(
            dict.fromkeys((*general.feasible, *region_on(self.setting, parameters).feasible))
        )

    def at_equilibrium(self, printed: Any, label: str) -> tuple[Any, list[sp.Symbol]]:
        """``printed`` with its compartments at ``dfe`` or ``endemic``, and which these are."""
        bare = substitute(printed, {q: sp.Dummy() for q in printed.atoms(Quantity, Mean)})
        named = [x for x in self.setting.ode.compartments if bare.has(x)]
        kept = {q: q for q in printed.atoms(Quantity)}
        return substitute(
            printed, kept | {x: quantity(label, x) for x in named} if named else {}
        ), named

    def relation(self, relation: Relation) -> Relation:
        found = relation.map(self.read)
        if found.left == R0 and found.right == 1 and reproduction_of(self.setting).kind == "root":
            return r0_relation(self.setting, found.op)
        return found

    def assume(self, relations: Sequence[Relation]) -> None:
        stated = [self.relation(r) for r in relations]
        if any(isinstance(side, sp.MatrixBase) for r in stated for side in (r.left, r.right)):
            raise Unreadable("A hypothesis cannot compare matrices.")
        self.domain = self.domain.assuming(*stated)
        self.given += stated

    def require_values(self, formulas: Sequence[sp.Expr]) -> None:
        """From now on, ``where_defined`` has only points at which these have a value."""
        known = {*self.setting.admitted.ranges, R0}
        read = [self.read(f) for f in formulas if f.free_symbols <= known]
        self._needs += conditions(read, self.domain)

    def read(self, expr: Any) -> Any:
        if isinstance(expr, sp.MatrixBase):
            return sp.ImmutableMatrix(expr.applyfunc(self.read))
        if isinstance(expr, Quantity) and expr.label in ("matrix", "jacobian"):
            return self._quantity(expr)
        if any(q.label in ("matrix", "jacobian") for q in expr.atoms(Quantity)):
            raise Unreadable("A matrix must stand alone on one side of an equation.")
        expr = self._with_variables(expr)
        expr = substitute(expr, {x: self._name(x) for x in sorted(expr.free_symbols, key=str)})
        named, expr = expr.has(Quantity), innermost_first(expr, (Quantity,), self._quantity)
        if words := expr.free_symbols & {DFE, ENDEMIC} - self.setting.admitted.ranges.keys():
            raise Unreadable("{0} needs a compartment, as in {0}(S).".format(min(map(str, words))))
        if not is_finite(expr):
            raise Unreadable("A formula has no real value here.")
        expr = self._means(expr)
        self.derived |= {expr} if named else set()
        return expr

    def _with_variables(self, expr: sp.Expr) -> sp.Expr:
        """Where the model has an X of its own, that of ``coefficient`` is still the variable."""
        own = {*self._states, *self.setting.admitted.ranges}
        if not (clashing := {x: v for v in (X, MODE) if (x := sp.Symbol(v.name)) in own}):
            return expr

        def variable(call: Quantity) -> sp.Expr:
            if call.label != "coefficient" or not _has_polynomial(call.arguments[0]):
                return call
            whole, x, power = call.arguments
            if x in clashing and _outside_calls(whole).has(x):
                raise Unreadable(_CLASH.format(x))
            return quantity("coefficient", whole, clashing.get(x, x), power)

        bare = (
            substitute(e, {q: sp.Dummy() for q in e.atoms(Quantity) if q.label == "coefficient"})
            for e in self.case.formulas
        )
        variables = map(sp.Symbol, self.case.dynamics.spectral_variables)
        named = [x for x in variables if x in clashing and _outside_calls(expr).has(x)]
        if named and any(map(_has_polynomial, bare)):
            raise Unreadable(_CLASH.format(named[0]))
        return innermost_first(expr, (Quantity,), variable)

    def _quantity(self, call: Quantity) -> Any:
        return getattr(self, f"_{call.label}")(*call.arguments)

    def _name(self, x: sp.Symbol) -> sp.Expr:
        if x == R0:
            self.uses_r0 = reproduction_of(self.setting) is not None
        if x in self._states or x in (R0, DFE, ENDEMIC, X, MODE):
            return x
        if x in self.setting.admitted.ranges:
            self.uses_dfe |= x not in self.setting.model.spec.parameters and x != self._index
            return x
        if x not in self._own:
            self._own[x] = self._convention(x)
        return self._own[x]

    def _convention(self, x: sp.Symbol) -> sp.Expr:
        """X, mode, S_0 and N_0 have a usual meaning. Any other name is a positive constant."""
        if x.name in ("X", "mode"):
            symbol, span = (X, REAL) if x.name == "X" else (MODE, NON_NEGATIVE)
            self.domain = self.domain.over([symbol], span)
            return symbol
        owner, model = sp.Symbol(x.name.removesuffix("_0")), self.setting.ode
        if owner in model.uninfected and owner.name != "R":
            return self._dfe(owner)
        if x.name == "N_0" and len(self.setting.skeleton.populations) == 1:
            return self._dfe(sp.Add(*model.compartments))
        self.strangers.append(x)
        stranger = sp.Dummy(x.name)
        self.domain = self.domain.over([stranger])
        return stranger

    def _means(self, expr: sp.Expr) -> sp.Expr:
        if not (index := self._index):
            return expr
        varying = {index, *self._states, *map(starred, self._states)}
        expr = innermost_first(expr, (Mean,), lambda mean: mean_of(mean.args[0], varying))
        if self.case.is_about_endemic:
            found = classes_of(self.setting)
            scale, mean = found.meaning.as_independent(*self._states, as_Add=False)
            expr = substitute(expr, {self._endemic(mean): found.theta / scale})
        return expr

    def _parameter(self, p: sp.Expr) -> sp.Symbol:
        if p not in self.setting.admitted.ranges:
            raise Unreadable(f"{p} is not a parameter of the model.")
        return p

    def _dfe(self, expr: sp.Expr) -> sp.Expr:
        self.uses_dfe = True
        return substitute(expr, self.setting.disease_free.state)

    def _endemic(self, expr: sp.Expr) -> sp.Expr:
        if counters := [x for x in self.setting.skeleton.counters if expr.has(x)]:
            raise Unreadable(f"{counters[0]} only counts, and has no equilibrium value.")
        if self.branch is None:
            self.domain, self.is_loose = classes_of(self.setting).within(self.domain), True
        return substitute(expr, {x: starred(x) for x in self._states})

    def _diff(self, expr: sp.Expr, p: sp.Expr) -> sp.Expr:
        known = self.domain.definitions
        behind = symbols_behind([expr], known)
        unsolved = self.branch.unknowns if self.branch else map(starred, self._states)
        if behind.intersection(unsolved) or (
            self.is_loose and classes_of(self.setting).theta in behind
        ):
            raise Unreadable("The endemic state has no closed form to differentiate.")
        velocity = {p if p in self._states or p in (X, MODE) else self._parameter(p): sp.S.One}
        own = R0 in behind and self._can_use(p, "derivative")
        if own:
            velocity[R0] = self._sensitivity(p, "derivative")
            if expr == R0:
                return velocity[R0]
        names = [*self.setting.definitions, *(self.branch.stars if self.branch else ())]
        for name in (x for x in names if x in behind and x not in velocity):
            formula = self.setting.definitions.get(name) or known[name]
            velocity[name] = directional(formula, velocity)
        return directional(expr, velocity)

    def _elasticity(self, expr: sp.Expr, p: sp.Expr) -> sp.Expr:
        if expr == R0 and self._can_use(self._parameter(p), "elasticity"):
            return self._sensitivity(self._parameter(p), "elasticity")
        return p * self._diff(expr, p) / expr

    def _can_use(self, p: sp.Expr, kind: str) -> bool:
        """The derived form is shorter, but it may divide by what can be zero."""
        if not reproduction_of(self.setting).has_closed_form:
            return True
        if self.setting.admissible.edges:
            return False
        needs = conditions([self._sensitivity(p, kind)], self.where_defined)
        return all(shows(need, self.where_defined) for need in needs)

    def _sensitivity(self, p: sp.Expr, kind: str) -> sp.Expr:
        rows = (row for row in sensitivities_of(self.setting) if row.parameter == p)
        return next((getattr(row, kind) for row in rows), sp.S.Zero)

    def _critical(self, p: sp.Expr) -> sp.Expr:
        found = critical(self.setting, self._parameter(p))
        if found is None:
            raise Unreadable(f"R0 = 1 could not be solved for a single value of {p}.")
        self._needs += found.requires
        self.uses_dfe = True
        return found.formula

    def _matrix(self, which: sp.Expr) -> sp.MatrixBase:
        if str(which) in ("F", "V") and not (str(which) == "F" and split_of(self.setting).index):
            self.uses_dfe = True
            return getattr(split_of(self.setting), str(which))
        if str(which) != "K":
            raise Unreadable("The matrices are F, V and K = F V^-1; with degree classes, only V.")
        self.uses_r0 = True
        return next_generation_of(self.setting)

    def _state(self, which: sp.Expr | None) -> dict[sp.Symbol, sp.Expr]:
        if self._index:
            raise Unreadable("A model with degree classes has no Jacobian of fixed size.")
        if which not in (None, DFE, ENDEMIC):
            raise Unreadable(f"Expected dfe or endemic, not {which}.")
        if which == DFE:
            self.uses_dfe = True
            return named_state(self.setting)
        return {x: x if which is None else starred(x) for x in self.setting.ode.compartments}

    def _jacobian(self, which: sp.Expr | None = None) -> sp.MatrixBase:
        found = self.case.dynamics.jacobian(self._state(which))
        if found is None:
            raise Unreadable(
                "With delays there is no single Jacobian. Use characteristic(...), or add "
                "'system: ode'."
            )
        return found

    def _characteristic(self, *arguments: sp.Expr) -> sp.Expr:
        which = arguments[0] if arguments[0] in (DFE, ENDEMIC) else None
        variables = list(arguments if which is None else arguments[1:])
        variables = variables or list(self.setting.ode.compartments)
        if not self._states.issuperset(variables):
            raise Unreadable("characteristic(...) takes dfe or endemic, and then compartments.")
        for name in self.case.dynamics.spectral_variables:
            self._convention(sp.Symbol(name))
        return self.case.dynamics.characteristic(variables, self._state(which))

    def _coefficient(self, expr: sp.Expr, x: sp.Expr, power: sp.Expr) -> sp.Expr:
        if not (x.is_Symbol and power.is_Integer and power >= 0):
            raise Unreadable(
                "coefficient(...) takes a polynomial, its variable and a whole number."
            )
        formulas = {**self.setting.definitions, **(self.branch.stars if self.branch else {})}
        hidden = x in symbols_behind(expr.free_symbols - {x}, formulas)
        field = Field([expr], formulas if hidden else {}, first=[x])
        (value,) = field.fractions
        others = (field.atoms[i] for p in (value.top, value.bottom) for i in poly.used(p) if i)
        if value.bottom.degrees()[0] > 0 or any(atom.has(x) for atom in others):
            raise Unreadable(f"The expression in coefficient(...) is not a polynomial in {x.name}.")
        parts = in_powers(value, 0)
        return field.factored(parts[power]) if power < len(parts) else sp.S.Zero

    def _endemic_polynomial(self, x: sp.Expr) -> sp.Expr:
        setting = self.setting
        endemic.branches(setting)  # which says why there are none to describe
        widest = max(endemic.supports(setting), key=len, default=())
        found = (
            [b for b in endemic.solved(setting, widest, x) if b.is_generic] if x in widest else []
        )
        self._convention(sp.Symbol("X"))
        if len(found) == 1 and not found[0].unknowns:
            return self.scale * (X - found[0].state[x])
        if len(found) != 1 or not found[0].coefficients or found[0].unknowns != (starred(x),):
            raise Unreadable(f"The equilibrium equations do not reduce to one polynomial in {x}.")
        return self.scale * substitute(found[0].equations[0], {starred(x): X})

    def _null_vector(self, x: sp.Expr, side: int) -> sp.Expr:
        vector = null_vectors(self.setting)[side]
        if x not in vector:
            raise Unreadable(f"The null vectors have no entry for {x}.")
        self.domain = at_threshold(self.setting, self.domain)
        self.uses_r0 = True
        return self.scale * vector[x]

    def _right_eigenvector(self, x: sp.Expr) -> sp.Expr:
        return self._null_vector(x, 0)

    def _left_eigenvector(self, x: sp.Expr) -> sp.Expr:
        return self._null_vector(x, 1)

    def _simulated(self, *_: sp.Expr) -> sp.Expr:
        raise Unreadable(ONLY_NUMBERS)

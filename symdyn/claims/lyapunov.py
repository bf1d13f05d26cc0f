"""A paper's own Lyapunov function. That it fails says nothing against the theorem."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.calculus import derivative, directional, size, substitute
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import Mean, starred
from symdyn.algebra.prover import prove
from symdyn.algebra.rational import cancel, is_zero
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import is_positive, shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import find
from symdyn.analysis.equilibria.endemic import Branch, balances
from symdyn.analysis.equilibria.existence import state_at
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.local.dynamics import apart_from_r0
from symdyn.analysis.lyapunov import monomials
from symdyn.analysis.lyapunov.function import Lyapunov
from symdyn.analysis.lyapunov.weights import Row, ratio_terms
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.structures import functionals
from symdyn.analysis.threshold.regimes import r0_relation
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.claims.finding import Unreadable
from symdyn.claims.quantities import Reader
from symdyn.results.global_stability import global_theorem
from symdyn.systems.diffusion import Diffusion

_BY_TERMS = "sum of non-positive Volterra terms"
_RATIO = sp.Symbol("m", positive=True)
_TERMS = Text(
    "In the ratios to the equilibrium, its derivative is a sum of terms such as {}, with "
    "coefficients that are not negative.",
    1 - _RATIO + sp.log(_RATIO),
)


def never_increases(reader: Reader, printed: sp.Expr) -> Decision:
    setting, system = reader.setting, reader.case.dynamics
    if system.has_lags:
        raise Unreadable(
            f"A Lyapunov function is not checked for {system.name}. For the equations "
            "without lags, add 'system: ode'."
        )
    function = reader.read(printed)
    if isinstance(function, sp.MatrixBase) or not function.has(*setting.ode.compartments):
        raise Unreadable("The function holds no compartment.")
    if function.has(Mean) or setting.ode.spec.classes:
        return undecided("For degree classes a Lyapunov function can be refuted, but not proved.")
    reader.uses_dfe |= reader.branch is None
    before = reader.where_defined
    domain = reader.over_states([function])
    if reader.branch is None:
        found = within_budget(
            lambda: _by_parts(reader, function, before, domain), 60 * QUICK_BUDGET
        )
    else:
        found = within_budget(
            partial(_by_monomials, reader, reader.branch, function, before), 40 * QUICK_BUDGET
        )
    on_orthant = found is not None and reader.branch is not None
    found = _by_sign(reader, function, domain) if found is None else found
    if isinstance(system, Diffusion) and found.holds:
        return _in_space(reader, function, found, before, on_orthant)
    return found


def _by_sign(reader: Reader, function: sp.Expr, domain: Domain) -> Decision:
    slope = directional(function, reader.setting.ode.equations)
    falls = Relation(slope, "<=")
    quick = prove(falls, domain, 5 * QUICK_BUDGET)
    if not quick.holds and (point := find(domain.assuming(falls.negated()))):
        wording = "At the witness, which is in the region, the derivative of the function is {}."
        steps, hidden = [Text(wording, point.value(slope))], set()
        if reader.branch is not None:
            steps.append(Text("The equilibrium there is {}.", state_at(reader.branch, point)))
            hidden = set(reader.branch.unknowns) - set(map(starred, reader.branch.occupied))
        witness = {x: v for x, v in point.witness.items() if x not in hidden}
        return refuted("exact witness where it increases", witness, *steps)
    found = quick if quick.holds else _like_ours(reader, function, domain)
    found = found if found.holds else prove(falls, domain)
    if found.holds:
        return found
    return undecided("It remains to show that the derivative of the function is never positive.")


def _like_ours(reader: Reader, function: sp.Expr, domain: Domain) -> Decision:
    """By the model's own theorem, if the function is a multiple of the one in its proof."""
    setting = reader.setting
    theorem = global_theorem(setting, reader.branch is not None)
    limits = region_of(setting).feasible if reader.case.claim.region is None else ()
    proof = theorem.proof if theorem and theorem.decision.holds else None
    if not (theorem and proof and proof.falls_where(limits)):
        return undecided()
    needs = (r0_relation(setting, theorem.given[0].op), *reproduction_of(setting).requires)
    if not all(shows(r, reader.where_defined) or shows(r, domain, 5 * QUICK_BUDGET) for r in needs):
        return undecided()
    pairs = [
        (derivative(function, x), derivative(proof.function, x)) for x in setting.ode.compartments
    ]
    first = min((pair for pair in pairs if pair[1] != 0), key=lambda pair: size(pair[0]))
    multiple = (
        within_budget(lambda: cancel(first[0] / first[1], domain.definitions), QUICK_BUDGET)
        or sp.S.One
    )
    if not is_positive(multiple, domain):
        return undecided()
    same = (
        prove(Relation(theirs, "=", multiple * ours), domain, QUICK_BUDGET)
        for theirs, ours in pairs
    )
    step = Text("Up to a factor and a constant, it is the function in the global theorem's proof.")
    return all_of(
        [holds("the global theorem's function", step), *(replace(d, steps=()) for d in same)]
    )


def _by_monomials(
    reader: Reader, branch: Branch, function: sp.Expr, domain: Domain
) -> Decision | None:
    """For a weighted sum of Volterra terms about the endemic state."""
    setting, centres = reader.setting, {x: starred(x) for x in branch.occupied}
    absent = set(setting.ode.compartments) - centres.keys()
    weights = _weights(function, centres, domain)
    if weights is None or function.has(*absent):
        return None
    equations = {x: _rates(reader)[x] for x in weights}
    if any(rate.has(*absent) for rate in equations.values()):
        return None
    # The equilibrium is known by its formulas, or else by the balance of each equation.
    for balanced in ((), setting.ode.infected):
        if (falling := _falling(equations, weights, centres, balanced, domain)) is not None:
            ratios, terms = ratio_terms(setting, falling, centres)
            found = Lyapunov("volterra", function, weights, centres, ratios, terms=tuple(terms))
            return replace(holds(_BY_TERMS, _TERMS), argument=found)
    return None


def _by_parts(
    reader: Reader, function: sp.Expr, parameters: Domain, states: Domain
) -> Decision | None:
    """For Volterra terms about the disease-free state, with any terms in the infected."""
    setting, rates = reader.setting, _rates(reader)
    centres = {x: c for x, c in setting.disease_free.state.items() if c != 0 and x in rates}
    plain, absent = (
        apart_from_r0(setting, parameters),
        set(setting.ode.compartments) - centres.keys(),
    )
    weights = _weights(function, centres, parameters)
    if (
        not weights
        or not setting.disease_free.is_equilibrium
        or any(w.has(*absent) for w in weights.values())
    ):
        return None
    quiet = {x: emptied(rates[x], absent) for x in weights}
    positive = all(is_positive(c, plain) for c in centres.values())
    if not positive or _falling(quiet, weights, centres, (), parameters) is None:
        return None
    velocity = {**setting.ode.equations, **{x: rates[x] - quiet[x] for x in weights}}
    rest = Relation(directional(function, velocity), "<=")
    if not (
        shows(rest, setting.with_states(parameters), 20 * QUICK_BUDGET)
        or shows(rest, states, 20 * QUICK_BUDGET)
    ):
        return None
    step = Text("That is its derivative without infection; what infection adds is not positive.")
    return holds("Volterra terms and a sign certificate", _TERMS, step)


def _rates(reader: Reader) -> Row:
    """Conserved totals are constants only in the feasible region."""
    setting = reader.setting
    return balances(setting) if reader.case.claim.region is None else setting.ode.equations


def _falling(
    equations: Row, weights: Row, centres: Row, balanced: Collection[sp.Symbol], domain: Domain
) -> monomials.Terms | None:
    """The coefficients of the derivative, if none is positive."""
    if (table := monomials.table(equations, centres, centres, balanced, domain)) is None:
        return None
    coefficients = monomials.merged(table.coefficients(weights), table, domain)
    left = monomials.none_positive(coefficients, [domain], 10 * QUICK_BUDGET)
    return None if left is None else {m: coefficients[m] for m in left}


def _weights(function: sp.Expr, centres: Row, domain: Domain) -> Row | None:
    """The constant w of each compartment with a centre c, if the slope in it is w*(1 - c/x)."""
    doubled, weights = {x: 2 * c for x, c in centres.items()}, {}
    for x in (x for x in centres if function.has(x)):
        slope = derivative(function, x)
        weights[x] = 2 * substitute(slope, doubled)
        gap = slope - weights[x] * (1 - centres[x] / x)
        if not (is_zero(gap) or is_zero(gap, domain.definitions)):
            return None
    return weights


def _in_space(
    reader: Reader, function: sp.Expr, found: Decision, domain: Domain, on_orthant: bool
) -> Decision:
    """``on_orthant`` says that the proof used no bound, apart from conserved totals."""
    setting, own = reader.setting, reader.case.claim.region
    orthant = setting.with_states(domain)
    terms = functionals.gradient_terms(setting, function)
    if terms is None or not all(shows(Relation(term, ">="), orthant) for term in terms.values()):
        return undecided(
            "It never increases without diffusion. The gradient terms of its integral have no "
            "evident sign."
        )
    kept = own is None and functionals.is_uniform(setting, setting.ode.compartments)
    anywhere = on_orthant and not any(t.conserved for t in region_of(setting).totals)
    falls = Relation(directional(function, setting.ode.equations), "<=")
    if not (kept or anywhere or shows(falls, orthant, 20 * QUICK_BUDGET)):
        return undecided(
            "It never increases without diffusion, on a region that diffusion may not keep."
        )
    return found.then(
        Text("Over the spatial domain, diffusion adds only gradient terms that are not positive.")
    )

"""The feasible region, and the equilibria with infection present."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

from .budget import demand
from .domain import Relation
from .elimination import Solution, by_cases
from .facts import NON_NEGATIVE, POSITIVE, Facts
from .matrices import gradients, is_affine
from .roots import roots
from .statement import Model, require_plain
from .terms import (
    MINUS_ONE,
    ONE,
    ZERO,
    Term,
    add,
    derivative,
    mul,
    names_in,
    substitute,
    subterms,
    subtract,
)
from .threshold import Threshold


def feasible_region(model: Model, threshold: Threshold, cuts: list[Relation]) -> list[Relation]:
    """The cuts of the orthant that the certificate states, each of which is affine.

    An equation is a conserved total, at its disease-free value. An inequality is a remainder that
    multiplies a rate, or a bound that solutions beyond it approach. A population that is conserved
    as a whole must be cut.
    """
    facts = threshold.facts
    require_plain((r.gap for r in cuts), {*model.equations, *model.ranges}, "the region")
    products = (t for t in subterms(model.equations.values(), {}) if t.op == "mul")
    factors = [factor for t in products for factor in t.args if factor.op == "add"]
    for cut in cuts:
        closed = cut.op in ("=", "<=", ">=") and is_affine(cut.gap, model.compartments, facts)
        closed &= not all(map(facts.is_zero, gradients([cut.gap], model.compartments)[0]))
        demand(closed, f"{cut} is no cut of a feasible region.")
        facts.require_values("a cut", cut.gap)
        rate = derivative(cut.gap, model.equations, {})
        if cut.op == "=":
            rates = (derivative(cut.gap, own, {}) for own in (model.lagged, model.dynamics))
            demand(all(map(facts.is_zero, rates)), f"The total in {cut} is not conserved.")
            facts.require("a total has its value", substitute(cut.gap, threshold.state), "=")
        elif cut.op == "<=" or not any(facts.is_zero(subtract(cut.gap, f)) for f in factors):
            beyond = facts.over(model.compartments, POSITIVE).assuming(cut.negated())
            beyond.require("a total returns to its bound", rate, cut.op[0])
    is_closed = facts.is_zero(add(*model.equations.values()))
    demand(any(r.op == "=" for r in cuts) or not is_closed, "The conserved total is missing.")
    return cuts


def occupied_with(
    model: Model, facts: Facts, seeds: set[Term], region: list[Relation]
) -> set[Term]:
    """The compartments that are occupied at each equilibrium where the ``seeds`` are. One that
    would gain while it is empty cannot be at rest there."""
    found = set(seeds)
    while True:
        others = [x for x in model.compartments if x not in found]
        there = facts.over(found, POSITIVE).over(others, NON_NEGATIVE).assuming(*region)
        gains = {x: Relation(substitute(model.equations[x], {x: ZERO}), ">", ZERO) for x in others}
        if not (fed := {x for x in others if there.is_evident(gains[x])}):
            rough = (x for x in others if not there.is_zero(gains[x].left))
            fed = {x for x in rough if there.shows_where_valued(f"{x} is fed", gains[x])}
        if not fed:
            return found
        found |= fed


def _is_needed(model: Model, facts: Facts, x: Term) -> bool:
    """Whether no equilibrium has infection without x. What would only lose is empty at rest."""
    empty = {x: ZERO}

    def only_loses(y: Term) -> bool:
        there = facts.over([y], POSITIVE).over({*model.compartments} - {y}, NON_NEGATIVE)
        return there.is_evident(Relation(substitute(model.equations[y], empty), "<", ZERO))

    while drained := [y for y in model.infected if y not in empty and only_loses(y)]:
        empty |= dict.fromkeys(drained, ZERO)
    return len(empty) == len(model.infected)


def always_occupied(model: Model, facts: Facts, region: list[Relation]) -> set[Term]:
    """At each equilibrium with infection."""
    needed = {x for x in model.infected if _is_needed(model, facts, x)}
    bounds = [r for r in region if r.op != "="]
    seeds = [needed] if needed else [{x} for x in model.infected]
    return set.intersection(*(occupied_with(model, facts, s, bounds) for s in seeds))


@dataclass(frozen=True)
class Endemic:
    """One case of the pairs of parameters and an equilibrium with infection in the region, in
    starred names. An example of its ``facts`` is such a pair: it meets the ``conditions``."""

    facts: Facts
    conditions: tuple[Relation, ...]
    solution: Solution

    def examples(self) -> int:
        """How many equilibria are shown, for parameters that all have values."""
        if self.facts.points is None:
            return self.facts.example("an endemic state")
        return sum(all(map(point.meets, self.conditions)) for point in self.facts.points)


def endemic(model: Model, parameters: Facts, region: list[Relation]) -> list[Endemic]:
    """Cases that do not overlap, and cover all. Where the steps leave one polynomial with known
    coefficients, its roots are all tried."""
    stars, starred = model.stars, partial(substitute, values=model.stars)
    demand(not model.couplings, "There is no rule for the equilibria of every network.")
    read = names_in(*model.equations.values())
    if model.lags.past:  # C - C(t - tau) does not read C
        slopes = zip(*gradients(model.equations.values(), [*stars], model.functions), strict=True)
        read = {
            x for x, own in zip(stars, slopes, strict=True) if not all(map(parameters.is_zero, own))
        }
    demand(read >= stars.keys(), "There is no rule for equilibria with a compartment that counts.")
    occupied = always_occupied(model, parameters, region)
    facts = parameters.over((s for x, s in stars.items() if x in occupied), POSITIVE)
    facts = facts.over((s for x, s in stars.items() if x not in occupied), NON_NEGATIVE)
    cuts = [r.map(starred) for r in region]
    infection = Relation(add(*(stars[x] for x in model.infected)), ">", ZERO)
    rest = [Relation(starred(f), "=", ZERO) for f in model.equations.values()]
    signs = [Relation(s, ">=", ZERO) for s in stars.values()]
    conditions = (*signs, infection, *rest, *cuts)
    facts = facts.assuming(
        *(r for r in (infection, *cuts) if r.op != "=" and not facts.is_evident(r))
    )
    equations, found = [r.gap for r in (*rest, *cuts) if r.op == "="], []
    for case in by_cases(facts, equations, list(stars.values())):
        facts, last = case.facts.meeting(*conditions), case.last
        values = [facts.number(c) for c in last.coefficients] if last else []
        if last and None not in values and values[-1]:
            facts.candidates = last.x, roots([v for v in values if v is not None])
        found.append(Endemic(facts, facts.also, case))
    return found


def solved_totals(model: Model, region: list[Relation], kept: Collection[Term]) -> dict[Term, Term]:
    """From each equation of the region that allows it, one compartment in terms of the others."""
    solved: dict[Term, Term] = {}
    for total in (substitute(r.gap, solved) for r in region if r.op == "="):
        free = [x for x in model.compartments if x not in kept]
        if ONE in (slopes := gradients([total], free)[0]):
            x = free[slopes.index(ONE)]
            own = {x: mul(MINUS_ONE, substitute(total, {x: ZERO}))}
            solved.update({y: substitute(f, own) for y, f in solved.items()} | own)
    return solved

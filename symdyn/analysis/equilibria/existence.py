"""Whether endemic equilibria exist, and how many."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement

import sympy as sp

from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import MINUS, NOT_MINUS, NOT_PLUS, PLUS, Domain, Signs
from symdyn.algebra.operators import starred
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET, is_empty, is_positive, shows, signs_of
from symdyn.algebra.text import Text
from symdyn.algebra.witness import Point, find
from symdyn.analysis.equilibria.endemic import Branch, branches, conserved, points
from symdyn.analysis.local.dynamics import descriptions
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.regimes import where_r0
from symdyn.analysis.threshold.reproduction import reproduction_of

_WORK = 8 * QUICK_BUDGET
#: What is missing at one value of a conserved total may be there at another.
ON_ONE_TOTAL = undecided("It fails at one value of the total; the claim's region has others.")

#: Relations on the compartments; None for the feasible region.
Region = Sequence[Relation] | None


def _signs(branch: Branch, domain: Domain) -> list[Signs]:
    return [signs_of(c, domain, True, _WORK).signs for c in branch.coefficients]


def _always_positive(branch: Branch, domain: Domain) -> bool:
    """Whether the state is defined and positive at every positive value of the unknowns."""
    over = domain.over(branch.unknowns)
    return all(shows(relation, over, _WORK) for relation in branch.requires)


def exists_on(setting: Setting, found: Sequence[Branch], domain: Domain) -> Decision:
    """That one of these branches has an equilibrium, by its equations."""
    for branch in found:
        if (solved := _has_root(branch, domain)).holds:
            return solved
    if listed := _at_fixed_values(setting, found, domain):
        count = Text("The count of positive solutions at these values is {}.", len(listed))
        return holds("exact roots", count)
    if _some_closed_form(found, domain):
        return holds("closed form", Text("One closed form or another is positive."))
    return undecided("It remains to show that an endemic equilibrium exists.")


def _has_root(branch: Branch, domain: Domain) -> Decision:
    if not branch.equations and _always_positive(branch, domain):
        step = Text("Every occupied compartment of the closed form is positive.")
        return holds("closed form", step)
    if branch.coefficients and _always_positive(branch, domain):
        first, *_, last = _signs(branch, domain)
        if {first, last} == {PLUS, MINUS}:
            step = Text(
                "The first and last coefficients of the equilibrium polynomial have opposite "
                "signs, so it has a positive root, and every compartment is positive there."
            )
            return holds("sign change of the equilibrium polynomial", step)
    return undecided()


def _at_fixed_values(
    setting: Setting, found: Sequence[Branch], domain: Domain
) -> list[tuple[Branch, Point]] | None:
    """The equilibria, if the domain leaves nothing open that they depend on."""
    free = domain.unknowns([*setting.ode.equations.values(), *(t for _, t in conserved(setting))])
    return points(found, domain) if free <= set(setting.ode.compartments) else None


def _some_closed_form(found: Sequence[Branch], domain: Domain) -> bool:
    simple = [b.requires[0] for b in found if not b.equations and len(b.requires) == 1]
    return len(simple) > 1 and is_empty(domain.assuming(*(r.negated() for r in simple)), _WORK)


def samples(setting: Setting, domain: Domain) -> Iterator[Point]:
    places = (
        [where_r0(setting, "<", domain), where_r0(setting, "=", domain)]
        if reproduction_of.get(setting)
        else []
    )
    return (point for place in (*places, domain) if (point := find(place, work=4 * QUICK_BUDGET)))


def has_none(setting: Setting, domain: Domain) -> Decision:
    """That there is no endemic equilibrium at any point of ``domain``."""
    return all_of(_is_absent(setting, branch, domain) for branch in branches(setting))


def _is_absent(setting: Setting, branch: Branch, domain: Domain) -> Decision:
    if is_empty(branch.within(domain)):
        return holds("no positive solution", Text("Not all compartments can be positive."))
    signs = _signs(branch, domain)
    for side in (NOT_MINUS, NOT_PLUS):
        if signs and all(s <= side for s in signs) and any(0 not in s for s in signs):
            return holds(
                "Descartes's rule of signs",
                Text("The coefficients of the equilibrium polynomial have one sign."),
            )
    for form in descriptions(setting, branch, domain):
        if point := find(form.within(domain)):
            return at_equilibrium("exact witness of an endemic equilibrium", form, point)
    return undecided("It remains to show that there is no endemic equilibrium.")


def state_at(branch: Branch, point: Point) -> list[Relation]:
    return [Relation(starred(x), "=", point.value(f)) for x, f in branch.state.items()]


def at_equilibrium(method: str, branch: Branch, point: Point) -> Decision:
    """A refutation whose witness has the parameters and, where it is rational, the equilibrium."""
    witness = {x: v for x, v in point.witness.items() if x not in branch.unknowns}
    state = point.rationals(list(branch.state.values()))
    witness |= dict(zip(branch.state, state, strict=True)) if state else {}
    step = Text(
        "At the witness there is an equilibrium with infection present: {}.",
        state_at(branch, point),
    )
    return refuted(method, witness, step)


def possible(setting: Setting, domain: Domain, region: Region = None) -> list[Branch]:
    return [b for b in branches(setting, region) if not is_empty(b.within(domain))]


def interior(setting: Setting, found: Sequence[Branch]) -> list[Branch]:
    """The branches with every compartment occupied."""
    return [b for b in found if len(b.occupied) == len(setting.skeleton.active)]


def counted(setting: Setting, found: Sequence[Branch], domain: Domain) -> Decision:
    """That these branches have at most one equilibrium, from their equations alone."""
    if not found:
        return holds("no positive solution")
    if len(found) == 1 and (single := by_count(found[0], domain)).holds:
        return single
    if (listed := _at_fixed_values(setting, found, domain)) is not None:
        if len(listed) < 2:
            return holds("exact roots")
        first, second = (state_at(*pair) for pair in listed[:2])
        return _two(listed[0][1], first, second, listed[0][0].unknowns)
    if _may_hide_a_total(setting, found):
        return undecided("The equilibria form a continuum, perhaps along a conserved quantity.")
    others = [(form, form) for b in found for form in descriptions(setting, b, domain)[1:]]
    for pair in (*combinations_with_replacement(found[:4], 2), *others):
        if (both := within_budget(partial(_pair, *pair, domain), 40 * QUICK_BUDGET)) is not None:
            return both
    return undecided("It remains to show that there is only one endemic equilibrium.")


def _may_hide_a_total(setting: Setting, found: Sequence[Branch]) -> bool:
    """Whether the sizes are open both with and without infection, though no total is conserved."""
    free, closed = setting.disease_free_if_any, {x for m in setting.skeleton.closed for x in m}
    open_ = any(b.is_generic and len(b.unknowns) > len(b.equations) for b in found)
    return open_ and free is not None and not free.neutral <= closed


def by_count(branch: Branch, domain: Domain) -> Decision:
    """That one branch has at most one equilibrium at each point."""
    if not branch.unknowns:
        return holds("closed form", Text("The equations give each compartment a single value."))
    if _changes_sign_once(_signs(branch, domain)):
        step = Text("The coefficients of the equilibrium polynomial change sign at most once.")
        return holds("Descartes's rule of signs", step)
    if len(branch.unknowns) == 1 == len(branch.equations):
        (u,), (equation,) = branch.unknowns, branch.equations
        # Conditions that are linear in the unknown leave an interval of it.
        linear = (r for r in branch.requires if not derivative(r.left - r.right, u).has(u))
        interval = domain.over([u]).assuming(*(linear if branch.region else ()))
        if any(_is_monotone(form, u, interval) for form in (equation, equation / u)):
            step = Text("The equilibrium equation is strictly monotone in {}.", u)
            return holds("monotone equation", step)
    return undecided()


def _changes_sign_once(signs: Sequence[Signs]) -> bool:
    """One coefficient of unknown sign does no harm between those of the two signs."""
    return any(0 not in s for s in signs) and any(
        all(s <= before for s in signs[:k]) and all(s <= after for s in signs[k + 1 :])
        for before, after in ((NOT_MINUS, NOT_PLUS), (NOT_PLUS, NOT_MINUS))
        for k in range(len(signs))
    )


def _is_monotone(form: sp.Expr, u: sp.Symbol, domain: Domain) -> bool:
    """A slope of one sign shows it only if ``form`` has no pole or gap in the domain."""
    inner = [p.base for p in form.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)]
    inner += [node.args[0] for node in form.atoms(sp.log)]
    whole = all(is_positive(e, domain) for e in inner if e.has(u))
    return whole and signs_of(derivative(form, u), domain, True, _WORK).signs in (PLUS, MINUS)


def _pair(first: Branch, second: Branch, domain: Domain) -> Decision | None:
    if first is second and not first.unknowns:
        return None
    copies = {u: sp.Dummy(u.name) for u in second.unknowns}
    other = {x: substitute(f, copies) for x, f in second.state.items()}
    stated = [*(Relation(e, "=") for e in second.equations), *second.requires]
    both = first.within(domain).over(copies.values())
    both = both.assuming(*(r.map(lambda e: substitute(e, copies)) for r in stated))
    distance = sp.Add(*((first.state[x] - other[x]) ** 2 for x in other))
    if not (point := find(both.assuming(Relation(distance, ">")))):
        return None
    return _two(
        point,
        state_at(first, point),
        state_at(replace(second, state=other), point),
        {*copies.values(), *first.unknowns},
    )


def _two(
    point: Point, first: list[Relation], second: list[Relation], hidden: Collection[sp.Symbol]
) -> Decision:
    witness = {x: v for x, v in point.witness.items() if x not in hidden}
    step = Text(
        "At the witness there are two equilibria with infection present: {}; and {}.", first, second
    )
    return refuted("exact witness of two endemic equilibria", witness, step)

"""Whether endemic equilibria exist, and how many."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement

import sympy as sp

from symdyn.algebra.budget import apart, attempt
from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import MINUS, NOT_MINUS, NOT_PLUS, PLUS, Domain, Signs
from symdyn.algebra.operators import starred
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import GLANCE, is_empty, is_positive, shows, signs_of
from symdyn.algebra.text import Text
from symdyn.algebra.witness import Point, find
from symdyn.analysis.equilibria.endemic import Branch, branches, conserved, fixing, points
from symdyn.analysis.local.dynamics import descriptions
from symdyn.analysis.local.stability import BY_LYAPUNOV, volterra_proof
from symdyn.analysis.lyapunov.limits import persists
from symdyn.analysis.part import part
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.regimes import above_one, where_r0
from symdyn.analysis.threshold.reproduction import reproduction_of

_WORK = 8 * GLANCE

#: Relations on the compartments; None for the feasible region.
Region = Sequence[Relation] | None


@dataclass(frozen=True)
class Existence:
    """For R0 > 1, that an endemic equilibrium ``exists`` and is ``unique``; for R0 <= 1, that
    there is ``none_below``."""

    exists: Decision
    unique: Decision
    none_below: Decision


@part("the number of endemic equilibria")
def existence_of(setting: Setting) -> Existence:
    from symdyn.analysis.lyapunov.theorems import global_disease_free_of

    above = above_one(setting)
    below = has_none(setting, where_r0(setting, "<="))
    whole = None if below.decided else global_disease_free_of.get(setting)
    if whole and whole.decision.holds and whole.given[0].op == "<=":
        below = holds(BY_LYAPUNOV, Text("The disease-free state attracts every solution."))
    below = or_by_example(
        setting, below, lambda concrete: has_none(concrete, where_r0(concrete, "<="))
    )
    return Existence(exists(setting, above), at_most_one(setting, above), below)


def or_by_example(
    setting: Setting, found: Decision, decide: Callable[[Setting], Decision]
) -> Decision:
    """``found`` or, if that is undecided, a witness with the functions that the file gives."""
    if (
        found.decided
        or setting.concrete is setting
        or reproduction_of.get(setting.concrete) is None
    ):
        return found
    example = apart(lambda: decide(setting.concrete), 10 * _WORK)
    if example is None or not example.refuted:
        return found
    return example.then(Text("The witness is for the functions that the model file gives."))


def _signs(branch: Branch, domain: Domain) -> list[Signs]:
    return [signs_of(c, domain, True, _WORK).signs for c in branch.coefficients]


def _always_positive(branch: Branch, domain: Domain) -> bool:
    """Whether the state is defined and positive at every positive value of the unknowns."""
    over = domain.over(branch.unknowns)
    return all(shows(relation, over, _WORK) for relation in branch.requires)


def exists(setting: Setting, domain: Domain, region: Region = None) -> Decision:
    """That there is an endemic equilibrium in the region at every point of ``domain``."""
    found = branches(setting, region)
    if (solved := exists_on(setting, found, domain)).holds:
        return solved
    inside = setting.with_states(domain, NON_NEGATIVE).assuming(*region_of(setting).constraints)
    wanted = region_of(setting).unkept if region is None else region
    if all(shows(r, inside) for r in wanted) and (lasting := persists(setting, domain)).holds:
        return lasting.then(
            Text("A persistent, bounded system has an equilibrium with infection present.")
        )
    for point in _samples(setting, domain):
        listed = points(found, fixing(setting, point.witness))
        if listed == [] or (region is None and _is_absent_at(setting, point)):
            step = Text("At the witness there is no equilibrium with infection present.")
            return refuted("exact witness without an endemic equilibrium", point.witness, step)
    return solved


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


def _is_absent_at(setting: Setting, point: Point) -> bool:
    """Where the equations cannot be solved: whether infection dies out from every start."""
    from symdyn.analysis.lyapunov.extinction import prove_extinction

    there = fixing(setting, point.witness)
    return reproduction_of.get(setting) is not None and prove_extinction(setting, there)[0].holds


def _at_fixed_values(
    setting: Setting, found: Sequence[Branch], domain: Domain
) -> list[tuple[Branch, Point]] | None:
    """The equilibria, if the domain leaves nothing open that they depend on."""
    free = domain.unknowns([*setting.ode.equations.values(), *(t for _, t in conserved(setting))])
    return points(found, domain) if free <= set(setting.ode.compartments) else None


def _some_closed_form(found: Sequence[Branch], domain: Domain) -> bool:
    simple = [b.requires[0] for b in found if not b.equations and len(b.requires) == 1]
    return len(simple) > 1 and is_empty(domain.assuming(*(r.negated() for r in simple)), _WORK)


def _samples(setting: Setting, domain: Domain) -> Iterator[Point]:
    places = (
        [where_r0(setting, "<", domain), where_r0(setting, "=", domain)]
        if reproduction_of.get(setting)
        else []
    )
    return (point for place in (*places, domain) if (point := find(place, work=4 * GLANCE)))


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


def at_most_one(setting: Setting, domain: Domain, region: Region = None) -> Decision:
    """That no point of ``domain`` has two endemic equilibria in the region."""
    those = possible(setting, domain, region)
    found = counted(setting, those, domain)
    if not found.decided and len(those) == 1 and volterra_proof(setting, those[0], domain):
        step = Text("Two equilibria cannot both attract every positive solution.")
        return holds(BY_LYAPUNOV, step)
    return found


def possible(setting: Setting, domain: Domain, region: Region = None) -> list[Branch]:
    return [b for b in branches(setting, region) if not is_empty(b.within(domain))]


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
        if (both := attempt(partial(_pair, *pair, domain), 40 * GLANCE)) is not None:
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

"""Global stability on a domain: a proof, or an equilibrium or instability that rules it out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp

from symdyn.algebra import hurwitz
from symdyn.algebra.budget import attempt
from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import R0
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import GLANCE
from symdyn.algebra.text import Text
from symdyn.algebra.witness import find
from symdyn.analysis.equilibria import existence
from symdyn.analysis.equilibria.endemic import Branch, branches, fixing, points
from symdyn.analysis.equilibria.existence import Region
from symdyn.analysis.local.dynamics import descriptions, unsolved
from symdyn.analysis.local.stability import (
    above_one,
    branch_is_stable,
    disease_free_is_stable,
    endemic_jacobian,
    invaded,
)
from symdyn.analysis.lyapunov.attraction import attraction, by_volterra_alone
from symdyn.analysis.lyapunov.extinction import prove_extinction
from symdyn.analysis.lyapunov.result import BY_LASALLE, GlobalStability, Proof

if TYPE_CHECKING:
    from symdyn.analysis.study import Study

Stability = Callable[..., Decision]

_WORK = 60 * GLANCE
_NOT_FOR_CLASSES = "No Lyapunov function is constructed for the endemic state of degree classes."
_NO_WEIGHTS = "No Lyapunov function was found: no weights make a sum of Volterra terms decrease."


def disease_free(study: Study) -> GlobalStability:
    study.require_dynamics()
    domain = study.where("<=")
    decision, proof = prove_extinction(study, domain)
    if not decision.holds and (against := rival(study, domain)) is not None:
        decision = against
    decision = existence.or_by_example(study, decision, _rival_below)
    if not decision.decided:
        below, weaker = prove_extinction(study, study.where("<"))
        if below.holds:
            return GlobalStability((Relation(R0, "<", sp.S.One),), below, weaker)
    return GlobalStability((Relation(R0, "<=", sp.S.One),), decision, proof)


def _rival_below(study: Study) -> Decision:
    found = rival(study, study.where("<"))
    return undecided() if found is None else found


def rival(
    study: Study, domain: Domain, region: Sequence[Relation] | None = None, invasion: bool = True
) -> Decision | None:
    """A witness that the disease-free state does not attract everything: invasion, or another
    equilibrium in the region. Every structure has the same equilibria."""
    if not study.disease_free.is_equilibrium:
        return None
    has_r0 = study.get("reproduction") is not None
    if region is None and invasion and has_r0 and (found := invaded(study, domain)) is not None:
        return found
    if study.ode.spec.classes:
        return None
    limits = study.region.feasible if region is None else region
    known = attempt(lambda: _known_branches(study, region), _WORK) or ()
    for branch in (form for b in known for form in descriptions(study, b, domain)):
        if point := find(branch.within(domain)):
            found = existence.at_equilibrium("exact witness of another equilibrium", branch, point)
            if has_r0 and point.exactly([R0]):
                return found.then(Text("There {}.", Relation(R0, "=", point.value(R0))))
            return found
    return _other_disease_free(study, domain, limits)


def _known_branches(study: Study, region: Region) -> Sequence[Branch]:
    return () if study.steady.fault else branches(study, region)


def _at(relations: Sequence[Relation], state: Mapping[sp.Symbol, sp.Expr]) -> list[Relation]:
    return [r.map(partial(substitute, changes=state)) for r in relations]


def _other_disease_free(
    study: Study, domain: Domain, limits: Sequence[Relation]
) -> Decision | None:
    free, uninfected = study.disease_free, study.ode.uninfected
    if free.isolated and not any(
        derivative(f, x).has(*uninfected) for f in free.equations.values() for x in uninfected
    ):
        return None
    unknown = [x for x in uninfected if x in study.skeleton.active]
    stated = [*(Relation(free.equations[x], "=") for x in unknown), *limits]
    for other in (*free.others, {x: x for x in uninfected}):
        state = {x: other.get(x, sp.S.Zero) for x in study.ode.compartments}
        distance = sp.Add(*((state[x] - free.state[x]) ** 2 for x in unknown))
        where = domain.over([x for x in uninfected if state[x] == x], NON_NEGATIVE).assuming(
            *_at(stated, state),
            Relation(distance, ">"),
            *(Relation(f, ">=") for f in state.values()),
        )
        if point := find(where):
            step = Text(
                "The region holds another disease-free equilibrium, which never moves: {}. This "
                "says nothing against the infection dying out.",
                [Relation(x, "=", point.value(state[x])) for x in uninfected],
            )
            values = dict(zip(state, point.rationals(list(state.values())) or [], strict=False))
            return refuted("exact witness of another equilibrium", point.witness | values, step)
    return None


def endemic(study: Study) -> GlobalStability:
    study.require_dynamics()
    domain = above_one(study)
    decision, proof = prove_attraction(study, domain)
    if not decision.holds and (against := obstacle(study, domain)) is not None:
        decision = against
    return GlobalStability((Relation(R0, ">", sp.S.One),), decision, proof)


def prove_attraction(study: Study, domain: Domain) -> tuple[Decision, Proof | None]:
    """That there is an endemic equilibrium of the ordinary equations, and that it attracts."""
    if study.ode.spec.classes:
        return undecided(_NOT_FOR_CLASSES), None
    possible = list(branches(study))
    if len(possible) != 1 or not possible[0].is_generic:
        possible = existence.possible(study, domain)
    if len({b.occupied for b in possible}) > 1 and len(inner := _interior(study, possible)) == 1:
        # A function that is infinite on the boundary keeps positive solutions from its equilibria.
        there = existence.exists_on(study, inner, domain)
        proof = by_volterra_alone(study, inner[0], domain) if there.holds else None
    elif len({b.occupied for b in possible}) == 1:
        branch = possible[0] if len(possible) == 1 else unsolved(study, possible[0])
        proof = attraction(study, branch, domain)
        there = existence.exists(study, domain) if proof else undecided()
    else:
        return undecided("The model has no single kind of endemic equilibrium."), None
    if proof is None:
        return undecided(_NO_WEIGHTS), None
    method = "Dulac's test and Poincaré-Bendixson" if proof.kind == "planar" else BY_LASALLE
    argument = holds(method, *proof.setting, *proof.closing)
    return all_of([there, argument], method), proof


def _interior(study: Study, found: Sequence[Branch]) -> list[Branch]:
    return [b for b in found if len(b.occupied) == len(study.skeleton.active)]


def obstacle(
    study: Study, domain: Domain, is_stable: Stability | None = None, region: Region = None
) -> Decision | None:
    """A witness that no endemic equilibrium is stable and attracts every positive start.

    There may be none at all. An equilibrium with every compartment occupied is such a start, so
    there may be two of these, or an unstable one. One on the boundary counts only if it is stable.
    ``is_stable`` is the local test of a system other than the ordinary equations.
    """
    if study.ode.spec.classes:
        return None
    if (none := _refutation([partial(existence.exists, study, domain, region)])) is not None:
        return none
    possible = existence.possible(study, domain, region)
    inner = _interior(study, possible)
    sole = len(possible) == 1 and existence.by_count(possible[0], domain).holds
    test = is_stable or partial(branch_is_stable, work=GLANCE)
    sure = [partial(existence.counted, study, inner, domain)]
    sure += [partial(test, study, b, domain) for b in (possible if sole else inner)]
    if (found := _refutation(sure)) is not None or is_stable or region is not None:
        return found
    doubtful = [partial(existence.counted, study, possible, domain)] if inner != possible else []
    doubtful += [partial(test, study, b, domain) for b in possible if b not in inner]
    witnesses = (d.witness for check in doubtful if (d := _refutation([check])) is not None)
    return next(
        (d for w in witnesses if (d := _all_fail(study, possible, w or {})) is not None), None
    )


def _refutation(checks: Sequence[Callable[[], Decision]]) -> Decision | None:
    found = (attempt(check, _WORK) for check in checks)
    return next((d for d in found if d is not None and d.refuted), None)


def _all_fail(
    study: Study, found: Sequence[Branch], witness: Mapping[sp.Symbol, sp.Expr]
) -> Decision | None:
    """At these parameters, that each endemic equilibrium is unstable or has a rival."""
    values = {p: v for p, v in witness.items() if p in study.admitted.ranges}
    there = fixing(study, values)
    if not (listed := attempt(lambda: points(found, there), _WORK)):
        return None
    jacobians = [point.exactly(list(endemic_jacobian(study, b))) for b, point in listed]
    stable = [j and hurwitz.is_stable(hurwitz.characteristic_numbers(j)) for j in jacobians]
    keeping = [
        bool(s) or bool(_interior(study, [b])) for s, (b, _) in zip(stable, listed, strict=True)
    ]
    if study.get("reproduction") and study.disease_free.isolated:
        keeping.append(disease_free_is_stable(study, there).holds)
    if any(
        s is not False and sum(keeping) == keeps for s, keeps in zip(stable, keeping, strict=False)
    ):
        return None
    step = Text(
        "At the witness each of the {} endemic equilibria is unstable, or else another equilibrium "
        "keeps some positive starts from it.",
        len(listed),
    )
    return refuted("exact witness of rival equilibria", values, step)

"""Global stability on a domain: a proof, or an equilibrium or instability that rules it out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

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
    branch_is_stable,
    disease_free_is_stable,
    endemic_jacobian,
)
from symdyn.analysis.lyapunov.attraction import attraction, by_volterra_alone
from symdyn.analysis.lyapunov.extinction import prove_extinction
from symdyn.analysis.lyapunov.result import BY_LASALLE, GlobalStability, Proof
from symdyn.analysis.part import part
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.regimes import above_one, invaded, where_r0
from symdyn.analysis.threshold.reproduction import reproduction_of

Stability = Callable[..., Decision]

_WORK = 60 * GLANCE
_NOT_FOR_CLASSES = "No Lyapunov function is constructed for the endemic state of degree classes."
_NO_WEIGHTS = "No Lyapunov function was found: no weights make a sum of Volterra terms decrease."


@part("global stability without infection")
def global_disease_free_of(setting: Setting) -> GlobalStability:
    setting.require_dynamics()
    domain = where_r0(setting, "<=")
    decision, proof = prove_extinction(setting, domain)
    if not decision.holds and (against := rival(setting, domain)) is not None:
        decision = against
    decision = existence.or_by_example(setting, decision, _rival_below)
    if not decision.decided:
        below, weaker = prove_extinction(setting, where_r0(setting, "<"))
        if below.holds:
            return GlobalStability((Relation(R0, "<", sp.S.One),), below, weaker)
    return GlobalStability((Relation(R0, "<=", sp.S.One),), decision, proof)


def _rival_below(setting: Setting) -> Decision:
    found = rival(setting, where_r0(setting, "<"))
    return undecided() if found is None else found


def rival(
    setting: Setting,
    domain: Domain,
    region: Sequence[Relation] | None = None,
    invasion: bool = True,
) -> Decision | None:
    """A witness that the disease-free state does not attract everything: invasion, or another
    equilibrium in the region. Every structure has the same equilibria."""
    if not setting.disease_free.is_equilibrium:
        return None
    has_r0 = reproduction_of.get(setting) is not None
    if region is None and invasion and has_r0 and (found := invaded(setting, domain)) is not None:
        return found
    if setting.ode.spec.classes:
        return None
    limits = region_of(setting).feasible if region is None else region
    known = attempt(lambda: _known_branches(setting, region), _WORK) or ()
    for branch in (form for b in known for form in descriptions(setting, b, domain)):
        if point := find(branch.within(domain)):
            found = existence.at_equilibrium("exact witness of another equilibrium", branch, point)
            if has_r0 and point.exactly([R0]):
                return found.then(Text("There {}.", Relation(R0, "=", point.value(R0))))
            return found
    return _other_disease_free(setting, domain, limits)


def _known_branches(setting: Setting, region: Region) -> Sequence[Branch]:
    return () if setting.steady.fault else branches(setting, region)


def _at(relations: Sequence[Relation], state: Mapping[sp.Symbol, sp.Expr]) -> list[Relation]:
    return [r.map(partial(substitute, changes=state)) for r in relations]


def _other_disease_free(
    setting: Setting, domain: Domain, limits: Sequence[Relation]
) -> Decision | None:
    free, uninfected = setting.disease_free, setting.ode.uninfected
    if free.isolated and not any(
        derivative(f, x).has(*uninfected) for f in free.equations.values() for x in uninfected
    ):
        return None
    unknown = [x for x in uninfected if x in setting.skeleton.active]
    stated = [*(Relation(free.equations[x], "=") for x in unknown), *limits]
    for other in (*free.others, {x: x for x in uninfected}):
        state = {x: other.get(x, sp.S.Zero) for x in setting.ode.compartments}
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


@part("global stability with infection")
def global_endemic_of(setting: Setting) -> GlobalStability:
    setting.require_dynamics()
    domain = above_one(setting)
    decision, proof = prove_attraction(setting, domain)
    if not decision.holds and (against := obstacle(setting, domain)) is not None:
        decision = against
    return GlobalStability((Relation(R0, ">", sp.S.One),), decision, proof)


def prove_attraction(setting: Setting, domain: Domain) -> tuple[Decision, Proof | None]:
    """That there is an endemic equilibrium of the ordinary equations, and that it attracts."""
    if setting.ode.spec.classes:
        return undecided(_NOT_FOR_CLASSES), None
    possible = list(branches(setting))
    if len(possible) != 1 or not possible[0].is_generic:
        possible = existence.possible(setting, domain)
    if len({b.occupied for b in possible}) > 1 and len(inner := _interior(setting, possible)) == 1:
        # A function that is infinite on the boundary keeps positive solutions from its equilibria.
        there = existence.exists_on(setting, inner, domain)
        proof = by_volterra_alone(setting, inner[0], domain) if there.holds else None
    elif len({b.occupied for b in possible}) == 1:
        branch = possible[0] if len(possible) == 1 else unsolved(setting, possible[0])
        proof = attraction(setting, branch, domain)
        there = existence.exists(setting, domain) if proof else undecided()
    else:
        return undecided("The model has no single kind of endemic equilibrium."), None
    if proof is None:
        return undecided(_NO_WEIGHTS), None
    method = "Dulac's test and Poincaré-Bendixson" if proof.kind == "planar" else BY_LASALLE
    argument = holds(method, *proof.setting, *proof.closing)
    return all_of([there, argument], method), proof


def _interior(setting: Setting, found: Sequence[Branch]) -> list[Branch]:
    return [b for b in found if len(b.occupied) == len(setting.skeleton.active)]


def obstacle(
    setting: Setting, domain: Domain, is_stable: Stability | None = None, region: Region = None
) -> Decision | None:
    """A witness that no endemic equilibrium is stable and attracts every positive start.

    There may be none at all. An equilibrium with every compartment occupied is such a start, so
    there may be two of these, or an unstable one. One on the boundary counts only if it is stable.
    ``is_stable`` is the local test of a system other than the ordinary equations.
    """
    if setting.ode.spec.classes:
        return None
    if (none := _refutation([partial(existence.exists, setting, domain, region)])) is not None:
        return none
    possible = existence.possible(setting, domain, region)
    inner = _interior(setting, possible)
    sole = len(possible) == 1 and existence.by_count(possible[0], domain).holds
    test = is_stable or partial(branch_is_stable, work=GLANCE)
    sure = [partial(existence.counted, setting, inner, domain)]
    sure += [partial(test, setting, b, domain) for b in (possible if sole else inner)]
    if (found := _refutation(sure)) is not None or is_stable or region is not None:
        return found
    doubtful = [partial(existence.counted, setting, possible, domain)] if inner != possible else []
    doubtful += [partial(test, setting, b, domain) for b in possible if b not in inner]
    witnesses = (d.witness for check in doubtful if (d := _refutation([check])) is not None)
    return next(
        (d for w in witnesses if (d := _all_fail(setting, possible, w or {})) is not None), None
    )


def _refutation(checks: Sequence[Callable[[], Decision]]) -> Decision | None:
    found = (attempt(check, _WORK) for check in checks)
    return next((d for d in found if d is not None and d.refuted), None)


def _all_fail(
    setting: Setting, found: Sequence[Branch], witness: Mapping[sp.Symbol, sp.Expr]
) -> Decision | None:
    """At these parameters, that each endemic equilibrium is unstable or has a rival."""
    values = {p: v for p, v in witness.items() if p in setting.admitted.ranges}
    there = fixing(setting, values)
    if not (listed := attempt(lambda: points(found, there), _WORK)):
        return None
    jacobians = [point.exactly(list(endemic_jacobian(setting, b))) for b, point in listed]
    stable = [j and hurwitz.is_stable(hurwitz.characteristic_numbers(j)) for j in jacobians]
    keeping = [
        bool(s) or bool(_interior(setting, [b])) for s, (b, _) in zip(stable, listed, strict=True)
    ]
    if reproduction_of.get(setting) and setting.disease_free.isolated:
        keeping.append(disease_free_is_stable(setting, there).holds)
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


def global_theorem(setting: Setting, endemic: bool) -> GlobalStability | None:
    return (global_endemic_of if endemic else global_disease_free_of).get(setting)

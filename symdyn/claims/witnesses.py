"""A witness is completed, and then put into the model and the claim as they were written."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import Decision, undecided
from symdyn.algebra.signs import shows
from symdyn.algebra.text import Text
from symdyn.claims.case import Case
from symdyn.read.records import Statement

Witness = Mapping[sp.Symbol, sp.Expr]


def completed(case: Case, decision: Decision) -> Decision:
    """The decision with the case's settings in its witness, or undecided if that has a flaw."""
    if decision.witness is None or case.mentions("simulated"):
        return decision
    settings = {p: substitute(v, decision.witness) for p, v in case.settings.items()}
    witness = {x: v for x, v in decision.witness.items() if not isinstance(x, sp.Dummy)} | settings
    classes = case.setting.model.spec.classes
    if classes and not case.is_about_one_class:
        witness.pop(classes.index, None)
    if flaw := next(_flaws(case, witness), None):
        return undecided(flaw)
    return replace(decision, witness=witness).then(*case.remarks)


def is_admissible(case: Case, witness: Witness) -> bool:
    """Whether it meets the ranges and shares. The file's own values need not."""
    whole = case.setting.admissible.closure
    free = {p: span for p, span in whole.ranges.items() if p in witness and p not in case.fixed}
    needs = [*(r for p, span in free.items() for r in span.limits(p)), *whole.hypotheses]
    if (classes := case.setting.model.spec.classes) and case.claim.at is not None:
        degrees = ({classes.index: sp.Integer(k)} for k in classes.weights or ())
        each = product(degrees, whole.hypotheses)
        needs += [r.map(partial(substitute, changes=degree)) for degree, r in each]
    for need in needs:
        gap = exact.values_of([need.left - need.right], witness)
        if gap and (sign := exact.sign(gap[0])) is not None and not need.allows(sign):
            return False
    return True


def at_witness(case: Case, witness: Witness) -> Case | None:
    """The case with numbers for its parameters, so that all is derived afresh for them.

    None where nothing would be learnt: the claim was about given values, or moves them all.
    """
    says, model = case.claim.says, case.setting.model
    values = {p: witness[p] for p in model.parameters if p in witness}
    moves = isinstance(says, Statement) and says.name.endswith("bifurcation")
    if moves or case.claim.at is not None or not all(v.is_Rational for v in values.values()):
        return None
    found = case.on({p: v for p, v in values.items() if p not in case.moved})
    free = found.setting.disease_free_if_any
    named = [*case.moved, *(free.sizes if free else ())]
    return replace(found, pinned={x: witness[x] for x in named if x in witness})


def _flaws(case: Case, witness: Witness) -> Iterator[Text]:
    """Why a point that the prover found is no witness for the model."""
    model = case.setting.model
    read = set().union(*(flow.rate.free_symbols for flow in case.setting.ode.flows))
    if missing := read & set(model.parameters) - {*witness, *case.fixed}:
        yield Text("The only witness found has no exact value for {}.", sorted(missing, key=str))
    counts = [x for x in case.whole_numbers if x.has(*witness)]
    if fractional := [x for x in counts if not substitute(x, witness).is_Integer]:
        yield Text("The only witness found does not make {} whole.", fractional)
    values = {p: v for p, v in {**case.fixed, **witness}.items() if p not in model.equations}
    for need in case.on_functions:
        states = case.setting.with_states(case.setting.admissible.closure.at(values))
        if not shows(need, states):
            yield Text("At the only witness found, {} was not shown at all positive states.", need)
    if case.claim.region and case.mentions("dfe") and not case.is_theorem:
        there = case.setting.admitted.at(values)
        at_state = partial(substitute, changes=case.setting.disease_free.state)
        if outside := [r for r in case.claim.region if not shows(r.map(at_state), there)]:
            yield Text("At the only witness found, the disease-free state may break {}.", outside)
    classes = model.spec.classes
    degree = witness.get(classes.index) if classes and case.claim.at else None
    if classes and degree is not None and degree not in (classes.weights or ()):
        yield Text("The only witness found has a degree that the network lacks.")

"""The cases that make up a claim's domain.

Formulas are derived where the model has its general structure. A claim's values or hypotheses may
give it another, and so may each closed end of a range; each of these is a model of its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.operators import R0, Quantity
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import is_empty
from symdyn.analysis.setting.coincidences import solved
from symdyn.analysis.threshold.guard import at_its_values
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.claims.case import Case
from symdyn.claims.finding import ENDEMIC, Unreadable
from symdyn.model.model import Model
from symdyn.read.records import Statement


def with_its_structure(case: Case) -> Case:
    """The case on the model that its values and its equations among the parameters leave."""
    if case.claim.at is not None:
        case = _at_values(_with_formulas(_with_whole_totals(case)))
    stated = _on_parameters(case)
    if is_empty(case.setting.admissible.closure.assuming(*stated)):
        return case
    free = [p for p in case.setting.model.parameters if p not in case.fixed]
    equations = (r.left - r.right for r in stated if r.op == "=")
    values = solved((e for e in equations if not e.has(*case.moved)), free)
    if values and (case.is_structural or case.setting.changes_state(values)):
        case = case.on(values)
    found = case.setting.disease_free_if_any
    if found and found.prevails and (stated := _on_parameters(case)):
        case = case.on({}, stated)
    return case


def edges(case: Case) -> Iterator[Case]:
    """The cases one step out, where a further flow is switched off or births equal deaths."""
    setting, stated = case.setting, _on_parameters(case)
    if not setting.has_ode:
        return
    for p, value, _ in setting.admissible.edges if case.is_structural else case.delicate_edges:
        there = Relation(p, "=", value)
        if p in case.fixed or is_empty(setting.admissible.closure.assuming(*stated, there)):
            continue
        if (p - value).has(*case.moved):
            # A derivative across the edge is not that of the model on it.
            yield replace(case, assumed=(*case.assumed, there), is_closed=True)
        else:
            yield case.on({p: value})
    free = setting.disease_free_if_any
    if free and not free.is_equilibrium and case.claim.at is None:
        for rate in (rate for rate in setting.net_rates if not rate.has(*case.moved)):
            if values := solved([rate], setting.model.parameters):
                yield case.on(values)


def _on_parameters(case: Case) -> list[Relation]:
    """The hypotheses that name nothing but the model's parameters."""
    names = set(case.setting.model.parameters)
    gaps = ((r, r.left - r.right) for r in case.claim.given)
    return [r for r, gap in gaps if gap.free_symbols <= names and not gap.has(Quantity)]


def _with_formulas(case: Case) -> Case:
    """A value may be a formula in parameters that have none, and then ties them together."""
    model, ties = case.setting.model, dict[sp.Symbol, sp.Expr]()
    for p, entry in model.spec.parameters.items():
        if entry.value and p not in model.values:
            value = substitute(entry.value.formula, ties)
            ties = {q: substitute(f, {p: value}) for q, f in ties.items()} | {p: value}
    if any((p - value).has(*case.moved) for p, value in ties.items()):
        stated = (Relation(p, "=", value) for p, value in ties.items())
        return replace(case, assumed=(*case.assumed, *stated))
    return case.on(ties) if ties else case


def _at_values(case: Case) -> Case:
    setting = case.setting
    general = reproduction_of.get(setting) and at_its_values(setting) is setting
    if (special := setting.special_values) and (case.is_structural or not general):
        kept = {p: v for p, v in special.items() if not (p - v).has(*case.moved)}
        if kept:
            return _at_values(case.on(kept))
        if not general and setting.disease_free_if_any:
            raise Unreadable(
                "At these values the model changes its structure, so there is no derivative."
            )
    free = setting.disease_free_if_any
    needs = (*free.requires, *free.prevails) if free else ()
    if any(setting.is_true(r) is False for r in needs) and not case.moved:
        return case.on({p: v for p, v in setting.model.values.items() if v.is_Rational})
    return case


def _with_whole_totals(case: Case) -> Case:
    """An endemic state holds everybody, those who were infected at the start included."""
    model, free = case.setting.model, case.setting.disease_free_if_any
    says = case.claim.says
    endemic = ENDEMIC in says.arguments if isinstance(says, Statement) else case.is_about_endemic
    if not (free and free.regrouped and endemic):
        return case
    if case.mentions("dfe") or any(side.has(R0, *free.sizes) for side in case.claim.sides):
        return case
    initial = {**model.spec.initial, **free.regrouped}
    return case.derived(
        "whole totals", lambda: Model(model.graph, replace(model.spec, initial=initial))
    )

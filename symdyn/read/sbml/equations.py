"""The equations that follow from an SBML model's reactions and rate rules."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from symdyn.algebra.calculus import is_finite
from symdyn.algebra.operators import TIME
from symdyn.errors import ModelError, Place
from symdyn.read.records import Flow, Spec, Term, total
from symdyn.read.sbml import NAMESPACE
from symdyn.read.sbml.mathml import decimal
from symdyn.read.sbml.names import Identifiers
from symdyn.read.spelling import quoted


def _annotated(element: Any, key: str) -> str | None:
    """What symdyn itself wrote into an annotation."""
    notes = element.getAnnotation()
    for i in range(notes.getNumChildren() if notes else 0):
        if notes.getChild(i).getURI() == NAMESPACE:
            return str(notes.getChild(i).getAttrValue(key))
    return None


def _changes(names: Identifiers, reaction: Any) -> dict[sp.Symbol, sp.Expr]:
    """How much each state changes for one unit of the reaction."""
    net: dict[sp.Symbol, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for sign, references in ((-1, reaction.reactants), (1, reaction.products)):
        for reference in references:
            species = names.model.getSpecies(name := reference.getSpecies())
            if species is None:
                message = f"The reaction {reaction.getId()} names no species in {quoted(name)}."
                raise ModelError("sbml", message, names.place(reaction))
            fixed = species.getBoundaryCondition() or species.getConstant()
            if not (fixed or name in names.rules or name in names.rates):
                net[names.symbol(name)] += sign * _count(names, reference) * _scale(names, species)
    return {x: change for x, change in net.items() if change != 0}


def _count(names: Identifiers, reference: Any) -> sp.Expr:
    if reference.isSetStoichiometryMath():
        return names.formula(reference.getStoichiometryMath())
    if any(reference.getId() in table for table in (names.rules, names.rates, names.starts)):
        return names.meaning(reference.getId())
    count = reference.getStoichiometry()
    return decimal(count) / reference.getDenominator() if math.isfinite(count) else sp.S.One


def _scale(names: Identifiers, species: Any) -> sp.Expr:
    factor = species.getConversionFactor() or names.model.getConversionFactor()
    size = names.meaning(species.getCompartment()) if names.is_density(species) else sp.S.One
    if not names.written_out(size).free_symbols.isdisjoint({TIME, *names.states}):
        message = f"{species.getId()} is a concentration in a compartment that changes size."
        raise ModelError("unsupported", f"{message} Make it an amount.", names.place(species))
    return (names.meaning(factor) if factor else 1) / size


def _terms(names: Identifiers) -> dict[sp.Symbol, list[Term]]:
    terms: dict[sp.Symbol, list[Term]] = {x: [] for x in names.states}
    for name, rule in names.rates.items():
        terms[names.symbol(name)] = [Term(1, x) for x in sp.Add.make_args(names.formula(rule))]
    for reaction in names.model.reactions:
        for x, change in _changes(names, reaction).items():
            sign = -1 if change.could_extract_minus_sign() else 1
            terms[x].append(Term(sign, sign * change * names.meaning(reaction.getId())))
    for x, line in terms.items():
        if not all(is_finite(names.written_out(size)) for _, size in line):
            message = f"The rate of change of {x} is not a finite number. Check its formulas."
            raise ModelError("sbml", message, names.place(names.element(names.states[x])))
    return terms


def _own_flows(names: Identifiers) -> Iterator[Flow | None]:
    """The flows of a file that symdyn wrote, with ``None`` for a reaction edited since."""
    for reaction in names.model.reactions:
        changes, new = _changes(names, reaction), _annotated(reaction, "new")
        ends = {change: x for x, change in changes.items()}
        simple = new and changes and len(ends) == len(changes) and ends.keys() <= {1, -1}
        rate, place = names.meaning(reaction.getId()), names.place(reaction)
        yield (
            Flow(ends.get(-1), ends.get(1), rate, new == "true", place=place) if simple else None
        )


def spec_of(names: Identifiers, name: str) -> Spec:
    """The equations, with only the definitions that they use. ``name`` is for want of one."""
    terms = _terms(names)
    starts = {x: names.at_start(x) for x in names.states}
    initial = {x: value for x, value in starts.items() if is_finite(value)}
    formulas = [*initial.values(), *(size for line in terms.values() for _, size in line)]
    used = set().union(*(formula.free_symbols for formula in formulas))
    for symbol in reversed(names.let):
        used |= names.let[symbol].free_symbols if symbol in used else set()
    elements = {x: names.element(name) for x, name in names.states.items()}
    infected = (_annotated(names.model, "infected") or "").split()
    spec = Spec(
        name=names.model.getName() or names.model.getId() or name,
        compartments={x: e.getName() * (e.getName() != x.name) for x, e in elements.items()},
        infected=tuple(map(names.symbol, infected)) or None,
        parameters={p: entry for p, entry in names.parameters.items() if p in used},
        let={x: formula for x, formula in names.let.items() if x in used},
        equations={x: total(line) for x, line in terms.items()},
        terms={x: tuple(line) for x, line in terms.items()},
        initial=initial,
        keep_initial=True,
        freeze_time=True,
        notices=tuple(names.notices.values()),
        places={p: entry.place for p, entry in names.parameters.items() if entry.place}
        | {x: names.place(element) for x, element in elements.items()},
        place=Place(names.label),
    )
    flows = list(_own_flows(names)) if infected and not names.rates else [None]
    if None in flows:
        return spec
    return replace(spec, flows=tuple(filter(None, flows)), equations={})

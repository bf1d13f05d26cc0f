"""A model as SBML Level 3 Version 2: a reaction for each flow, a rule for each ``let``."""

from __future__ import annotations

import re
from typing import Any

import sympy as sp

from symdyn.algebra.operators import Distributed, Unspecified
from symdyn.errors import ModelError, Notice
from symdyn.read.records import Flow, Spec
from symdyn.read.sbml import NAMESPACE
from symdyn.read.sbml.document import library


def to_sbml(spec: Spec) -> tuple[str, tuple[Notice, ...]]:
    """The document, and a notice of what SBML has no place for."""
    for what, present in (
        ("degree classes", spec.classes),
        ("a map in discrete time", spec.discrete and not spec.discrete.continuous),
        ("a distributed delay", any(flow.rate.has(Distributed) for flow in spec.flows)),
        ("unspecified functions", any(flow.rate.has(Unspecified) for flow in spec.flows)),
    ):
        if present:
            message = f"SBML cannot hold {what}. Write a model file (.yaml) instead."
            raise ModelError("unsupported", message, spec.place)
    libsbml = library(spec.place)
    document = libsbml.SBMLDocument(3, 2)
    _Writer(spec, document.createModel()).fill()
    lost = {
        "diffusion": spec.diffusion,
        "the discrete scheme": spec.discrete,
        "the disease-free state": spec.disease_free,
        "ranges": any(p.range.high is not None or p.vary for p in spec.parameters.values()),
        "scenarios": spec.scenarios,
        "the fit": spec.fit,
        "claims": spec.claims,
    }
    names = ", ".join(what for what, present in lost.items() if present)
    notices = (Notice("left-out", f"SBML has no place for: {names}."),) if names else ()
    return libsbml.writeSBMLToString(document), notices


def _written(flow: Flow) -> sp.Expr:
    return flow.rate if flow.written is None else flow.written


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


class _Writer:
    def __init__(self, spec: Spec, model: Any) -> None:
        self.spec, self.model = spec, model
        self.used = set().union(*(_written(flow).free_symbols for flow in spec.flows))
        for name in reversed(list(spec.let)):
            self.used |= spec.let[name].free_symbols if name in self.used else set()
        self.let = {name: formula for name, formula in spec.let.items() if name in self.used}
        self.taken: set[str] = set()
        self.ids = {x: self._id(x.name) for x in (*spec.compartments, *spec.parameters, *self.let)}

    def _id(self, name: str) -> str:
        identifier = re.sub(r"[^A-Za-z0-9_]", "_", name)
        while identifier in self.taken:
            identifier += "_"
        self.taken.add(identifier)
        return identifier

    def _set(self, element: Any, formula: sp.Expr) -> None:
        from symdyn.read.sbml.mathml import tree

        element.setMath(tree(formula, self.ids))

    def _start(self, name: sp.Symbol, value: sp.Expr | None, set_number: Any) -> None:
        """A value that no double holds, such as 1/3, is also given exactly."""
        if value is None or not value.free_symbols <= self.ids.keys():
            return
        if value.is_Rational:
            set_number(float(value))
        if not value.is_Rational or 10**15 % value.q:
            assignment = self.model.createInitialAssignment()
            assignment.setSymbol(self.ids[name])
            self._set(assignment, value)

    def fill(self) -> None:
        spec, model = self.spec, self.model
        model.setName(_printable(spec.name))
        if spec.infected:
            _annotate(model, "infected", " ".join(self.ids[x] for x in spec.infected))
        home = model.createCompartment()
        home.setId(self._id("population"))
        home.setSize(1)
        home.setConstant(True)
        for x, description in spec.compartments.items():
            species = model.createSpecies()
            species.setId(self.ids[x])
            species.setName(_printable(description or x.name))
            species.setCompartment(home.getId())
            species.setHasOnlySubstanceUnits(True)
            species.setBoundaryCondition(False)
            species.setConstant(False)
            self._start(x, spec.initial.get(x), species.setInitialAmount)
        for name, entry in spec.parameters.items():
            parameter = self._parameter(name, entry.description, constant=True)
            self._start(name, entry.value and entry.value.formula, parameter.setValue)
        for name, formula in self.let.items():
            self._parameter(name, "", constant=False)
            rule = model.createAssignmentRule()
            rule.setVariable(self.ids[name])
            self._set(rule, formula)
        for flow in spec.flows:
            self._reaction(flow)

    def _parameter(self, name: sp.Symbol, description: str, constant: bool) -> Any:
        parameter = self.model.createParameter()
        parameter.setId(self.ids[name])
        parameter.setName(_printable(description or name.name))
        parameter.setConstant(constant)
        return parameter

    def _reaction(self, flow: Flow) -> None:
        reaction = self.model.createReaction()
        reaction.setId(self._id(f"{flow.source or 'outside'}_to_{flow.target or 'outside'}"))
        reaction.setReversible(False)
        _annotate(reaction, "new", str(bool(flow.new)).lower())
        ends = ((flow.source, reaction.createReactant), (flow.target, reaction.createProduct))
        for end, create in ends:
            if end is not None:
                reference = create()
                reference.setSpecies(self.ids[end])
                reference.setStoichiometry(1)
                reference.setConstant(True)
        others = _written(flow).free_symbols - {flow.source, flow.target}
        for x in sorted(others & self.spec.compartments.keys(), key=str):
            reaction.createModifier().setSpecies(self.ids[x])
        self._set(reaction.createKineticLaw(), _written(flow))


def _annotate(element: Any, key: str, value: str) -> None:
    element.setAnnotation(f'<symdyn:role xmlns:symdyn="{NAMESPACE}" {key}="{value}"/>')

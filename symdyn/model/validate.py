"""Checks on a model, in the modeller's terms: errors that stop it, and warnings that do not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import sympy as sp

from symdyn.algebra.operators import R0, TIME
from symdyn.algebra.text import is_negated, plain
from symdyn.errors import ModelError, Notice, Place
from symdyn.model import typos
from symdyn.model.closure import at_zero
from symdyn.model.terms import expanded, has_any
from symdyn.read import limits
from symdyn.read.formulas.calls import is_real
from symdyn.read.records import Spec
from symdyn.read.spelling import listed, quoted, suggestion

_RESERVED = {R0: "the basic reproduction number; R_0 is free", TIME: "time"}


def check_names(spec: Spec) -> None:
    """Each name has one role, and whatever must be a compartment is one."""
    if not spec.compartments:
        raise ModelError("empty", "The model has no compartments. Add flows.", spec.place)
    if len(spec.compartments) > limits.COMPARTMENTS:
        raise limits.exceeded("The count of compartments", limits.COMPARTMENTS, spec.place)
    _check_roles(spec)
    for flow in spec.flows:
        ends = [end for end in (flow.source, flow.target) if end is not None]
        _check_compartments(spec, ends, f"The flow {flow.arrow}", flow.place)
        if flow.source == flow.target:
            message = f"The flow {flow.arrow} changes nothing. For births, write -> {flow.target}."
            raise ModelError("bad-flow", message, flow.place)
    for key in ("infected", "initial", "disease_free", "diffusion"):
        _check_compartments(spec, getattr(spec, key) or (), f"'{key}'", spec.places.get(key))
    if spec.infected is not None and not 0 < len(spec.infected) == len(set(spec.infected)):
        message = "'infected' must name at least one compartment, and each only once."
        raise ModelError("bad-value", message, spec.places.get("infected"))
    steps = spec.discrete and spec.discrete.increments
    for key, system in (("equations", spec.equations), ("map", steps)):
        if system:
            place = spec.places.get(key, spec.place)
            _check_compartments(spec, system, f"'{key}'", place)
            if missing := [x for x in spec.compartments if x not in system]:
                message = f"'{key}' has no line for {listed(missing)}. Add one, if only with 0."
                raise ModelError("missing-equation", message, place)
    if not (spec.flows or spec.equations or steps):
        raise ModelError("empty", "The model has no flows. Add some.", spec.place)


def _check_roles(spec: Spec) -> None:
    roles: dict[sp.Symbol, str] = {}
    for role, names in (
        ("a compartment", spec.compartments),
        ("a parameter", spec.parameters),
        ("a 'let' name", spec.let),
        ("the index of the classes", [spec.classes.index] if spec.classes else []),
    ):
        for name in names:
            entry = spec.parameters.get(name)
            place = (entry and entry.place) or spec.places.get(name, spec.place)
            if name in _RESERVED:
                message = f"'{name}' is reserved for {_RESERVED[name]}. Rename {role} called so."
                raise ModelError("reserved-name", message, place)
            if name in roles:
                message = f"'{name}' is both {roles[name]} and {role}. Keep one."
                if roles[name] == "a compartment":
                    message += " A starting value belongs under 'initial'."
                raise ModelError("name-clash", message, place)
            roles[name] = role


def _check_compartments(
    spec: Spec, names: Iterable[sp.Symbol], what: str, place: Place | None
) -> None:
    for name in names:
        if name not in spec.compartments:
            hint = suggestion(name.name, map(str, spec.compartments))
            message = f"{what} names {quoted(name.name)}, which is not a compartment. {hint}"
            raise ModelError("unknown-compartment", message, place or spec.place)


def check_flows(spec: Spec) -> None:
    """The rates are finite, and no misspelling makes infection arise from nothing."""
    for flow in spec.flows:
        if flow.rate is not flow.written and not is_real(flow.rate):
            message = f"The rate of {flow.arrow} divides by zero once its names are written out."
            raise ModelError("bad-value", message, flow.place)
    for key in ("diffusion", "disease_free"):
        for x, formula in getattr(spec, key).items():
            varies = key == "diffusion" and has_any(formula, {*spec.compartments, TIME})
            if varies or (formula.is_number and formula.is_negative):
                message = f"'{key}' needs a constant that is not negative for {x}."
                raise ModelError("bad-value", message, spec.places.get(key, spec.place))
    for name in spec.fit.parameters if spec.fit else ():
        if name not in spec.parameters and name not in spec.compartments:
            hint = suggestion(name.name, map(str, spec.parameters))
            message = f"'fit' names {quoted(name.name)}, which is not a parameter. {hint}"
            raise ModelError("unknown-name", message, spec.places.get("fit"))
    if (fault := not_closed(spec)) and fault[1]:
        raise fault[0]


def not_closed(spec: Spec) -> tuple[ModelError, bool] | None:
    """Why infection arises where there is none, if it does, and whether a misspelling shows.

    Such a model has no disease-free state, but it may have other equilibria.
    """
    infected = set(spec.infected or ())
    left: dict[sp.Symbol, list[tuple[int, sp.Expr]]] = {}
    for i, flow in enumerate(spec.flows):
        for sign, end in ((1, flow.target), (-1, flow.source)):
            if end in infected and (rest := at_zero(flow.rate, infected)) != 0:
                left.setdefault(end, []).append((i, sign * rest))
    for x, parts in left.items():
        if expanded(sp.Add(*(rest for _, rest in parts))) == 0:
            continue
        flow, rest = spec.flows[parts[0][0]], parts[0][1]
        feeders = [y for y in spec.compartments if y not in infected and rest.has(y)]
        remedy = "A constant import has no disease-free state: remove it, or correct the rate."
        if feeders:
            remedy = f"If {' or '.join(map(str, feeders))} carries infection, add it to 'infected'."
        hint = typos.hint(spec, rest)
        message = (
            f"The infected compartments are not closed at zero: with {listed(spec.infected or ())} "
            f"empty, the flow {flow.arrow} still changes {x} at the rate {plain(rest)}. "
            f"{hint or remedy}"
        )
        return ModelError("not-closed", message, flow.place), bool(hint)
    return None


def warnings(spec: Spec, inferred: bool) -> Iterator[Notice]:
    """What is probably, but not surely, a mistake. ``inferred`` flows came from equations."""
    touched = {end for flow in spec.flows for end in (flow.source, flow.target)}
    for x in spec.compartments:
        if x not in touched and not inferred:
            message = f"No flow enters or leaves {x}, so it is constant."
            yield Notice("isolated", message, spec.places.get(x))
    for x in spec.infected or ():
        if spec.disease_free.get(x, sp.S.Zero) != 0:
            message = f"Passed over the 'disease_free' value of {x}: it is infected, so that is 0."
            yield Notice("ignored", message, spec.places.get("disease_free"))
    for flow in spec.flows:
        if is_negated(flow.rate):
            message = f"The rate of {flow.arrow} has a minus sign. The arrow gives the direction."
            yield Notice("negative-rate", message, flow.place)
        if flow.source is not None and at_zero(flow.rate, {flow.source}) != 0:
            message = (
                f"The flow {flow.arrow} at the rate {plain(flow.written)} goes on when "
                f"{flow.source} is empty, so {flow.source} may turn negative."
            )
            if not inferred and not has_any(flow.rate, spec.compartments):
                message += f" A rate is the whole flux, not per head: multiply it by {flow.source}."
            yield Notice("drains-empty", message, flow.place)
    yield from typos.misspelt(spec)
    for claim in spec.claims:
        yield from typos.in_claim(spec, claim)
    if inferred:
        yield from typos.near_misses(spec)

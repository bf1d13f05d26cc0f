"""Claims and degree distributions added to a finished model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from symdyn.errors import ModelError, Place
from symdyn.model import typos
from symdyn.model.closure import with_open_functions
from symdyn.model.degrees import counted, weighted
from symdyn.read.claims import claim
from symdyn.read.formulas.scope import Scope
from symdyn.read.nodes import node_of
from symdyn.read.records import Classes, Spec
from symdyn.read.spelling import quoted


def with_claim(
    spec: Spec,
    says: str,
    keys: Mapping[str, str | Sequence[str]],
    place: Place | None = None,
    as_r0: bool = False,
) -> Spec:
    """``spec`` with one more claim. With ``as_r0``, ``says`` is a formula for R0."""
    place = place or Place("claim")
    scope, label = Scope.of(spec), f"claim-{len(spec.claims) + 1}"
    new = claim(node_of({"says": says, **keys}, place), scope, spec.scenarios, label, as_r0)
    if any(old.id == new.id for old in spec.claims):
        message = f"The model already has a claim {quoted(new.id)}. Choose another id."
        raise ModelError("duplicate-claim", message, place)
    notices = (*spec.notices, *scope.notices.values(), *typos.in_claim(spec, new))
    return with_open_functions(replace(spec, claims=(*spec.claims, new), notices=notices))


def with_degrees(spec: Spec, degrees: Any) -> Spec:
    if spec.classes is None:
        message = "The model has no degree classes. Add 'classes: {index: k}' to it."
        raise ModelError("no-classes", message, spec.place)
    return replace(spec, classes=weighted(Classes(spec.classes.index, counted(degrees)), {}))

"""Likely typing errors: names and terms that almost match."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

import sympy as sp

from symdyn.algebra.text import plain
from symdyn.errors import Notice
from symdyn.model.rewrite import formulas
from symdyn.model.terms import has_any, is_remainder, multiplied_out
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.words import readings
from symdyn.read.records import Claim, Flow, Spec, Term
from symdyn.read.spelling import GREEK_NAMES, closest

_MOST = 20


def _parts(name: str) -> tuple[str, str]:
    """The stem and the subscript: ``beta_1`` and ``beta1`` both give (beta, 1)."""
    stem = re.match(r"_*[^\W\d_]*", name)[0]  # type: ignore[index]
    return stem, name[len(stem) :].replace("_", "")


def _one_slip(a: str, b: str) -> bool:
    """Whether one letter was dropped, changed or swapped with the next."""
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a[:2][::-1] + a[2:] == b


class _Names:
    """A model's names, arranged to find the one that another is a slip for."""

    def __init__(self, spec: Spec) -> None:
        self.scope = Scope.of(spec)
        self.by_subscript: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for name in sorted(self.scope.names):
            stem, subscript = _parts(name)
            self.by_subscript[subscript].append((stem, name))

    def meant(self, name: str) -> str | None:
        stem, subscript = _parts(name)
        for other_stem, other in self.by_subscript[subscript][:200]:
            long = max(len(stem), len(other_stem)) > 3 and stem not in GREEK_NAMES
            # In betaH and betaV, the capital is a subscript.
            tagged = stem[-1:].isupper() or other_stem[-1:].isupper() or stem[:-1] in GREEK_NAMES
            near = long and not tagged and _one_slip(stem.lower(), other_stem.lower())
            if other != name and (stem == other_stem or near):
                return other
        if stem not in GREEK_NAMES:
            return self.product(name)
        return None

    def product(self, name: str) -> str | None:
        """``SI`` or ``betaS``, as the product that it probably stands for."""
        if not any(name[i:] in self.scope.compartments for i in range(1, len(name))):
            return None
        found = (r for r in readings(name, self.scope) if len(r) > 1 and "".join(r) == name)
        return next(("*".join(r) for r in found), None)


def hint(spec: Spec, rate: sp.Expr) -> str:
    """Advice where a name in ``rate`` looks like a compartment, or a product with one."""
    names = _Names(spec)
    for x in sorted(rate.free_symbols & spec.parameters.keys(), key=str):
        meant = names.meant(x.name)
        if meant and meant.split("*")[-1] in names.scope.compartments:
            return f"'{x}' is read as one parameter. Did you mean {meant}?"
    return ""


def misspelt(spec: Spec) -> Iterator[Notice]:
    """Parameters that were never declared, and are close to another name."""
    suspects = [p for p in spec.parameters if p not in spec.places]
    if not suspects:
        return
    names = _Names(spec)
    declared = spec.parameters.keys() - suspects
    unused = declared and declared - set().union(*(f.rate.free_symbols for f in spec.flows))
    unused = {p.name for p in unused if len(unused) <= _MOST}
    reported: set[str] = set()
    for p in sorted(suspects, key=lambda p: _parts(p.name)[0] in GREEK_NAMES):
        meant = names.meant(p.name) or (closest(p.name, unused) if unused else None)
        if meant and meant not in reported and len(reported) < _MOST:
            reported.add(p.name)
            message = f"'{p}' is taken as a parameter of its own. Did you mean {meant}?"
            yield Notice("misspelt", message, spec.parameters[p].place)


def in_claim(spec: Spec, claim: Claim) -> Iterator[Notice]:
    """Names in a claim that the model lacks, and that are close to one that it has."""
    found = set().union(*(formula.free_symbols for formula in formulas(claim)))
    known = (spec.parameters, spec.compartments, spec.let)
    strangers = [x for x in found if not any(x in names for names in known)]
    if not strangers:
        return
    names = _Names(spec)
    for name in sorted(x.name for x in strangers if x.name not in ("R0", "dfe", "endemic", "mode")):
        if meant := names.meant(name):
            message = f"The claim uses '{name}', which the model lacks. Did you mean {meant}?"
            yield Notice("misspelt", message, claim.place)


def near_misses(spec: Spec) -> Iterator[Notice]:
    """A loss without a gain, beside a gain without a loss that is nearly the same."""
    return islice(_near_misses(spec), _MOST)


def _near_misses(spec: Spec) -> Iterator[Notice]:
    states = {*spec.compartments, *(x for x in spec.let if _moves(x, spec))}
    losses = _pieces((f for f in spec.flows if f.target is None), states)
    gains = _pieces((f for f in spec.flows if f.source is None), states)
    index: dict[frozenset[sp.Expr], list[tuple[Flow, sp.Expr]]] = defaultdict(list)
    for flow, size in losses:
        for key in _keys(size):
            index[key].append((flow, size))
    for gain, size in gains:
        nearby = (entry for key in _keys(size) for entry in index[key][:_MOST])
        for loss, lost in nearby:
            alike = len(index[frozenset(sp.Mul.make_args(lost)) - states])
            if loss.source != gain.target and _is_slip(lost, size, states, alike):
                message = (
                    f"{loss.source} loses {plain(lost)}, which nothing gains, and {gain.target} "
                    f"gains {plain(size)}, which nothing loses. Is one a typing error?"
                )
                yield Notice("near-miss", message, gain.place)
                break
    first: dict[sp.Expr, Flow] = {}
    for gain, size in gains:
        other = first.setdefault(size, gain)
        if other.target != gain.target and {other.target, gain.target} & size.free_symbols:
            message = (
                f"Both {other.target} and {gain.target} gain {plain(size)}, which nothing loses. "
                "Is a minus sign missing?"
            )
            yield Notice("near-miss", message, other.place)


def _moves(name: sp.Symbol, spec: Spec) -> bool:
    return has_any(spec.let[name], {*spec.compartments, *spec.let})


def _pieces(flows: Iterable[Flow], states: Collection[sp.Symbol]) -> list[tuple[Flow, sp.Expr]]:
    return [
        (flow, size)
        for flow in flows
        for _, size in multiplied_out(Term(1, flow.written), lambda x, _: is_remainder(x, states))
        if has_any(size, states)
    ]


def _keys(size: sp.Expr) -> list[frozenset[sp.Expr]]:
    factors = sp.Mul.make_args(size)
    return [frozenset(factors), *(frozenset(factors) - {factor} for factor in factors)]


def _is_slip(lost: sp.Expr, gained: sp.Expr, states: Collection[sp.Symbol], alike: int) -> bool:
    """``alike`` counts the losses with the same coefficient: many, for a death rate."""
    before, after = set(sp.Mul.make_args(lost)), set(sp.Mul.make_args(gained))
    changed = before ^ after
    contact = sum(has_any(factor, states) for factor in before | after) > 1
    if len(changed) == 1:
        (factor,) = changed
        return contact and (has_any(factor, states) or factor in before)
    if len(changed) != 2 or not all(x.is_Symbol for x in changed) or not before & after:
        return False
    a, b = changed
    if a in states and b in states:
        return alike <= 1
    same_kind = a not in states and b not in states
    return same_kind and (contact or _parts(a.name)[0] == _parts(b.name)[0])

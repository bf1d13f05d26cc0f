"""The model that one claim is about: with its formulas for open functions, and on its network."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from .budget import demand, entry
from .parser import parse
from .terms import (
    ZERO,
    Term,
    add,
    coefficients,
    mul,
    name,
    names_in,
    number,
    rewritten,
    substitute,
)

_MOST_COPIES, _HIGHEST_MOMENT = 4, 6


def _distribution(weights: dict[str, Any]) -> dict[int, Fraction]:
    """The shares of the degrees, which are in proportion to the weights."""
    pairs = [(parse(k), parse(w)) for k, w in weights.items()]
    fits = all(k.op == w.op == "number" and k.value >= 0 and w.value > 0 for k, w in pairs)
    found = {int(k.value): w.value for k, w in pairs if fits and k.value.denominator == 1}
    demand(len(found) == len(pairs), "A network has distinct whole degrees, with positive weights.")
    total = sum(found.values())
    return {k: w / total for k, w in found.items()}


class Instance:
    """A small ``network`` is written out, with a copy of each compartment for each of ``degrees``.

    Otherwise the compartments stand for any one class, whose degree is the ``index``. A mean over
    compartments is then a name among the ``couplings``. Without a network, the ``moments`` of the
    degree are free positive names, so what holds for them holds for every distribution.
    """

    def __init__(self, model: Any, claim: Any) -> None:
        self._compartments = [name(x) for x in entry(model, "equations", dict)]
        declared = {parse(head): f for head, f in entry(model, "functions", dict, {}).items()}
        self.declared = {head.value: f for head, f in declared.items()}
        own = {
            h: f for h, f in declared.items() if "at" in claim and not entry(f, "total", str, "")
        }
        texts = {head: entry(f, "value", str) for head, f in own.items() if "value" in f}
        texts |= {parse(head): text for head, text in entry(claim, "with", dict, {}).items()}
        demand(all(h.calls(*self.declared) for h in texts), "A formula is for no open function.")
        self._formulas = {head.value: (head.args, parse(text)) for head, text in texts.items()}

        classes = entry(model, "classes", dict, {})
        self.index = name(entry(classes, "index", str)) if classes else None
        usual = _distribution(entry(classes, "distribution", dict, {}))
        self.network = usual if "at" in claim else _distribution(entry(claim, "network", dict, {}))
        self.has_isolated = 0 in usual
        demand(0 in usual or 0 not in self.network, "The model has no degree 0.")
        demand(list(self.network) != [0], "A network must have links.")
        demand(classes or "network" not in claim, "The model has no degree classes.")
        self.degrees = list(self.network) if len(self.network) <= _MOST_COPIES else []
        free = range(1, _HIGHEST_MOMENT + 1) if classes and not self.network else ()
        self.moments = [name(f"mean_{self.index}_{n}") for n in free]
        self.couplings: dict[Term, Term] = {}

    def copies(self, formula: Term) -> list[Term]:
        """The formula in each class that is written out, or else the one formula."""
        formula = rewritten(formula, self._filled) if self.index or self._formulas else formula
        return [self._in_class(formula, k) for k in self.degrees] or [formula]

    def _filled(self, t: Term) -> Term:
        if t.calls(*self._formulas):
            arguments, formula = self._formulas[t.value]
            names = {x for x in arguments if x.op == "name"}
            demand(len(names) == len(arguments) == len(t.args), f"Wrong arguments for {t.value}().")
            return substitute(formula, dict(zip(arguments, t.args, strict=True)))
        return self.mean(t.args[0]) if t.calls("mean") and self.index else t

    def _in_class(self, formula: Term, k: int) -> Term:
        assert self.index is not None
        stems = {x: x.value.removesuffix(self.index.value).rstrip("_") for x in self._compartments}
        names = {x: name(f"{stem or x}_{k}") for x, stem in stems.items()}
        return substitute(formula, {**names, self.index: number(k)})

    def mean(self, f: Term) -> Term:
        assert self.index is not None
        if not self.degrees and not names_in(f).isdisjoint(self._compartments):
            known = {g: x for x, g in self.couplings.items()}
            self.couplings[x := known.get(f, name(f"mean_{len(known) + 1}"))] = f
            return x
        if self.network:
            return add(*(mul(number(p), self._in_class(f, k)) for k, p in self.network.items()))
        constant, *rest = coefficients(f, self.index)
        demand(len(rest) <= len(self.moments), "A moment of the degree is too high.")
        pairs = zip(rest, self.moments, strict=False)
        return add(constant, *(mul(c, moment) for c, moment in pairs if c is not ZERO))

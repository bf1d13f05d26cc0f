"""A Lyapunov function that the search found, as the data of the checker's rule."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.rational import cancel
from symdyn.read.records import Flow


def lyapunov_data(
    weights: dict[sp.Symbol, sp.Expr],
    held: Iterable[sp.Symbol],
    terms: Iterable[sp.Expr],
    flows: Iterable[Flow],
    spelt: Callable[[sp.Expr], str],
) -> dict[str, Any]:
    """A term c*(1 - z + log z) is stored as c and z: the checker has no laws of logarithms."""
    falls, ratios = [], []
    for term in terms:
        if logs := {f for s in term.atoms(sp.Add) for f in s.args if isinstance(f, sp.log)}:
            log = max(logs, key=lambda f: (f.count(sp.log), str(f)))
            c = substitute(term, {log: sp.S.One}) - substitute(term, {log: sp.S.Zero})
            ratios.append({"c": spelt(cancel(c)), "z": spelt(log.args[0])})
        else:
            falls.append(spelt(term))
    return {
        "weights": {x.name: spelt(w) for x, w in weights.items() if w != 0},
        "held": [x.name for x in held],
        "terms": falls,
        "ratios": ratios,
        "shares": _shares([f for f in flows if f.new and f.source is not None], spelt),
    }


def _shares(infections: list[Flow], spelt: Callable[[sp.Expr], str]) -> dict[str, dict[str, str]]:
    """For each infected compartment, its share of the new infections of each susceptible one."""
    found: dict[str, dict[str, str]] = {}
    for source, target in dict.fromkeys((f.source, f.target) for f in infections):
        out = [f for f in infections if f.source == source]
        share = sp.Add(*(f.rate for f in out if f.target == target)) / sp.Add(
            *(f.rate for f in out)
        )
        found.setdefault(str(target), {})[str(source)] = spelt(cancel(share))
    return found

"""The conditions under which a formula has a value."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from symdyn.algebra.domain import BINDERS, Domain, allowed
from symdyn.algebra.relation import Relation


def conditions(expressions: Iterable[sp.Expr], domain: Domain) -> list[Relation]:
    """What the denominators, radicands and logarithms need, beyond what is evident.

    Names are followed. The insides of means and integrals are not looked at.
    """
    waiting, seen, found = list(expressions), set(), []
    while waiting:
        if (node := waiting.pop()) in seen or isinstance(node, BINDERS):
            continue
        seen.add(node)
        named = node.is_Symbol and node in domain.definitions
        waiting += [domain.definitions[node]] if named else node.args
        need = _condition(node)
        if need is not None and not domain.evident(need.left) <= allowed(need):
            found.append(need)
    return list(dict.fromkeys(found))


def _condition(node: sp.Expr) -> Relation | None:
    if isinstance(node, sp.log):
        return Relation(node.args[0], ">")
    if not node.is_Pow:
        return None
    if node.exp.is_Integer:
        return Relation(node.base, "!=") if node.exp < 0 else None
    return Relation(node.base, ">" if node.exp.is_Rational and node.exp < 0 else ">=")

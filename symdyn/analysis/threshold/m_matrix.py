"""Whether a matrix is a non-singular M-matrix: everything that enters it leaves in the end."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from symdyn.algebra.domain import NOT_MINUS, PLUS, Domain
from symdyn.algebra.linear import Balance, blocks
from symdyn.algebra.signs import QUICK_BUDGET, signs_of

Transfers = Mapping[tuple[Any, Any], sp.Expr]


def is_m_matrix_by_dominance(
    block: Sequence[Any], exits: Mapping[Any, sp.Expr], transfers: Transfers, domain: Domain
) -> bool:
    """Whether a strongly connected block makes nothing and loses something.

    Its columns are then diagonally dominant, so it is an M-matrix with positive pivots.
    """
    inside = set(block)
    passed: dict[Any, list[sp.Expr]] = {x: [] for x in block}
    for (j, i), rate in transfers.items() if len(block) > 1 else ():
        if j in inside and i in inside:
            passed[j].append(rate)
    losses = [signs_of(exits[x] - sp.Add(*passed[x]), domain).signs for x in block]
    if not all(signs <= NOT_MINUS for signs in losses):
        return False
    linked = all(
        signs_of(rate, domain).signs == PLUS for rates in passed.values() for rate in rates
    )
    return (any if linked else all)(signs == PLUS for signs in losses)


def is_stable_metzler(
    entries: Mapping[tuple[Any, Any], sp.Expr], nodes: Sequence[Any], domain: Domain
) -> bool:
    """Whether each strongly connected block on ``nodes`` is proved to be minus an M-matrix."""
    inside = set(nodes)
    exits = {x: -entries.get((x, x), sp.S.Zero) for x in nodes}
    links = {(j, i): e for (i, j), e in entries.items() if i != j and {i, j} <= inside}
    for block in blocks(nodes, links):
        own = {(j, i): e for (j, i), e in links.items() if i in block and j in block}
        if not all(signs_of(rate, domain, False).signs <= NOT_MINUS for rate in own.values()):
            return False
        if not is_m_matrix_by_dominance(block, exits, own, domain):
            if len(block) > 8:
                return False
            balance = Balance({x: exits[x] for x in block}, own, block[:1], unnamed, unnamed)
            if not all(
                signs_of(p, domain, True, 5 * QUICK_BUDGET).signs == PLUS
                for p in balance.pivots.values()
            ):
                return False
    return True


def unnamed(_: Any, formula: sp.Expr) -> sp.Expr:
    """For a ``Balance`` whose steps get no names."""
    return formula

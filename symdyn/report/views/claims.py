"""Claims as they were printed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, cast

import sympy as sp

from symdyn.algebra.definitions import Definition
from symdyn.algebra.operators import R0, unspecified
from symdyn.algebra.relation import Relation
from symdyn.claims.relations import sides
from symdyn.read.records import Claim
from symdyn.report.document import Math, Scope
from symdyn.report.helpers import formula
from symdyn.report.maths.printer import RELATIONS
from symdyn.report.wording import Wording


def _as_printed(side: Any, digits: tuple[str | None, ...]) -> Any:
    found = re.fullmatch(r"(-?[0-9.]+)(?:[eE]\+?(-?[0-9]+))?", digits[0] or "")
    if found is None or isinstance(side, sp.MatrixBase):
        return side
    return Math(found[1] + (rf" \times 10^{{{int(found[2])}}}" if found[2] else ""))


class ClaimView:
    def __init__(self, wording: Wording) -> None:
        self._wording = wording

    def says(self, claim: Claim) -> Math:
        """A claim's chain of relations. A number keeps the digits that were printed."""
        links = cast("tuple[Relation, ...]", claim.says)
        first, *rest = map(_as_printed, claim.sides, claim.digits)
        parts = [first]
        for link, side in zip(links, rest, strict=True):
            parts += [Math(RELATIONS.get(link.op, link.op)), side]
        return formula(self._wording, parts)

    def asked(self, claim: Claim) -> sp.Expr:
        """The side of a claimed equation that names a derived quantity."""
        first = cast("tuple[Relation, ...]", claim.says)[0]
        return (sides(first) or (first.left,))[0]

    def special(self, claim: Claim) -> list[Relation]:
        """The formulas that a claim gives unspecified functions."""
        functions = claim.special.items()
        return [Relation(unspecified(name, f.arguments), "=", f.value) for name, f in functions]

    def scope(self, definitions: Sequence[Definition], afresh: bool) -> Scope:
        """Puts the names of a finding in force, until the next scope."""
        return Scope(tuple((d.name, d.formula) for d in definitions if d.name != R0), afresh)

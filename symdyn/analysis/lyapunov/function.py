"""A Lyapunov or Dulac function, with the working that a reader needs."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import sympy as sp

from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text

BY_LASALLE = "Lyapunov function and LaSalle's principle"
BY_LYAPUNOV = "implied by global stability"


@dataclass(frozen=True)
class Lyapunov:
    """An argument that an equilibrium attracts everything.

    ``kind`` is ``linear``, ``volterra`` or ``squares`` for a Lyapunov ``function``, or ``planar``
    for a Dulac function. The function is the sum of ``weights[x]`` times x, or times
    x - c - c*ln(x/c) where x has the centre c in ``centres``, and for ``squares`` of weighted
    squares besides. Its derivative is at most the sum of ``terms``, none of which
    is positive where ``region`` holds (anywhere in the orthant, if that is empty); a term may use
    ``ratios``, each of which is x/c. The weights solve ``weight_equations``. ``setting`` holds the
    reductions made first, and ``closing`` LaSalle's step and the fate of the other compartments.
    """

    kind: str
    function: sp.Expr | None
    weights: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    centres: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    ratios: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    weight_equations: tuple[Relation, ...] = ()
    terms: tuple[sp.Expr, ...] = ()
    region: tuple[Relation, ...] = ()
    setting: tuple[Text, ...] = ()
    closing: tuple[Text, ...] = ()
    #: Whether it rests on a bound for a sum of compartments, which unequal diffusion breaks.
    uses_totals: bool = False
    #: Whether it is on a surface that solutions only approach.
    needs_persistence: bool = False
    #: The compartments that the function controls; the others follow by linear equations.
    core: tuple[sp.Symbol, ...] = ()
    #: What saturating factors take from the derivative beside ``terms``. None of it is positive.
    slack: tuple[sp.Expr, ...] = ()

    def falls_where(self, constraints: Collection[Relation]) -> bool:
        """Whether it has a function that never increases where these constraints hold."""
        explicit = self.kind != "planar" and self.function is not None
        return explicit and all(relation in constraints for relation in self.region)


def volterra_term(x: sp.Expr, centre: sp.Expr) -> sp.Expr:
    return x - centre - centre * sp.log(x / centre)

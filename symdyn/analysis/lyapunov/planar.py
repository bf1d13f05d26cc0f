"""Dulac functions, which rule out closed orbits in the plane."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, product

import sympy as sp

from symdyn.algebra.calculus import derivative
from symdyn.algebra.domain import Domain
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import shows
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.lyapunov.function import Lyapunov
from symdyn.analysis.lyapunov.surfaces import Form, core_of, forms, rest_converges
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting

_BENDIXSON = Text(
    "The one endemic equilibrium is locally stable, so by the theorem of Poincaré and Bendixson "
    "it is every limit set."
)


def is_planar(setting: Setting, branch: Branch) -> bool:
    """Whether, on some surface, at most two compartments drive the infection."""
    cores = (core_of(setting, form.equations) for form in islice(forms(setting, lambda: True), 8))
    return any(len(core) <= 2 and set(core) <= set(branch.occupied) for core in cores)


def in_the_plane(
    setting: Setting, branch: Branch, domain: Domain, persistence: Sequence[Text], form: Form
) -> Lyapunov | None:
    """A Dulac function, if the form is planar and the other compartments follow."""
    core = core_of(setting, form.equations)
    if len(core) > 2 or not set(core) <= set(branch.occupied):
        return None
    if (rest := rest_converges(setting, form, core, branch, domain)) is None:
        return None
    spare = [
        Relation(t.bound - sp.Add(*(y for y in t.members if y != x)), ">=")
        for t, x in zip(form.totals, form.eliminated, strict=True)
    ]
    others = set(setting.ode.compartments) - set(core)
    region = tuple(r for r in (*region_of(setting).constraints, *spare) if not r.left.has(*others))
    proof = Lyapunov(
        "planar",
        None,
        region=region,
        setting=tuple(persistence),
        uses_totals=True,
        core=tuple(core),
    )
    if len(core) == 1:
        return replace(
            proof, closing=(Text("One equation has no closed orbit."), _BENDIXSON, *rest)
        )
    for powers in product((1, 0), repeat=2):
        multiplier = 1 / sp.Mul(*(x**n for x, n in zip(core, powers, strict=True)))
        divergence = sp.Add(*(derivative(multiplier * form.equations[x], x) for x in core))
        if shows(Relation(divergence, "<"), domain.over(core).assuming(*region)):
            test = Text("The divergence is negative, so by Dulac's test there is no closed orbit.")
            terms = tuple(readable(setting, [divergence], with_r0=False))
            return replace(
                proof, function=multiplier, terms=terms, closing=(test, _BENDIXSON, *rest)
            )
    return None

"""Squares and one Volterra term, for mass action with one infected compartment that feeds back.

With the total in place of one host, every equation is linear, and so is that of ln(I). Weights that
cancel each product of two deviations then leave a sum of negative squares.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import sympy as sp

from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import starred
from symdyn.algebra.rational import cancel, is_zero
from symdyn.algebra.signs import is_positive
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.lyapunov.function import Lyapunov, volterra_term
from symdyn.analysis.lyapunov.surfaces import Form, core_equations, core_of, rest_converges
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting

_CLOSING = Text("The derivative is zero only at the equilibrium, so every solution tends there.")


def by_squares(setting: Setting, branch: Branch, domain: Domain, form: Form) -> Lyapunov | None:
    core = core_of(setting, form.equations)
    rest = rest_converges(setting, form, core, branch, domain)
    if rest is None or not set(core) <= set(branch.occupied):
        return None
    found = _for_core(setting, core_equations(form.equations, core), domain)
    return found and replace(found, closing=found.closing + rest)


def _for_core(
    setting: Setting, equations: Mapping[sp.Symbol, sp.Expr], domain: Domain
) -> Lyapunov | None:
    """For ``equations`` that are a system of their own, about a positive equilibrium."""
    infected = [x for x in equations if x in setting.ode.infected]
    hosts = [x for x in equations if x in setting.skeleton.susceptible]
    if len(infected) != 1 or len(hosts) != 1:
        return None
    (i,), (s,), total = infected, hosts, sp.Add(*equations)
    # The symbol of the host now stands for the total.
    rates = {**equations, s: sp.Add(*equations.values()), i: equations[i] / i}
    rates = {x: cancel(substitute(f, {s: 2 * s - total})) for x, f in rates.items()}
    slopes = {(x, y): cancel(derivative(rates[x], y)) for x in rates for y in rates}
    others = [x for x in rates if x != i]
    if any(e.has(*rates) for e in slopes.values()) or any(slopes[x, i] == 0 for x in others):
        return None
    weights = {i: sp.S.One} | {x: -slopes[i, x] / slopes[x, i] for x in others}
    losses = {x: -weights[x] * slopes[x, x] for x in rates}
    crossed = (
        weights[x] * slopes[x, y] + weights[y] * slopes[y, x] for x, y in combinations(others, 2)
    )
    if not all(map(is_zero, crossed)):
        return None
    if not all(is_positive(e, domain) for e in (*weights.values(), *losses.values())):
        return None
    gaps = {x: x - starred(x) for x in rates}
    gaps[s] = sp.Add(*gaps.values())
    shown = readable(setting, [weights[x] / 2 for x in others], with_r0=False)
    squares = sp.Add(*(w * gaps[x] ** 2 for x, w in zip(others, shown, strict=True)))
    return Lyapunov(
        "squares",
        volterra_term(i, starred(i)) + squares,
        {i: sp.S.One},
        {i: starred(i)},
        terms=tuple(-losses[x] * gaps[x] ** 2 for x in rates),
        closing=(_CLOSING,),
        uses_totals=True,
        core=tuple(equations),
    )

"""The model on the surfaces where a total is constant, or becomes so.

A function for the endemic state is sought for the compartments that drive infection there. The
others must follow by linear equations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, product

import sympy as sp

from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import derivative
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import starred
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import Branch, branches
from symdyn.analysis.equilibria.existence import possible
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.local.dynamics import spare_first, state_of, unsolved, without
from symdyn.analysis.lyapunov.function import Lyapunov
from symdyn.analysis.lyapunov.limits import converge, limit_system_converges, transmitters
from symdyn.analysis.setting.region import Total, region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.skeleton import influences, upstream

_MOST_FORMS = 8
_WORK = 40 * QUICK_BUDGET
Equations = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Form:
    """The equations with the compartments in ``eliminated`` written by their ``totals``."""

    equations: Equations
    totals: tuple[Total, ...] = ()
    eliminated: tuple[sp.Symbol, ...] = ()

    @property
    def surfaces(self) -> tuple[Relation, ...]:
        return tuple(Relation(sp.Add(*t.members), "=", t.bound) for t in self.totals)

    @property
    def setting(self) -> Iterator[Text]:
        for total, x, surface in zip(self.totals, self.eliminated, self.surfaces, strict=True):
            if total.conserved:
                yield Text("Since {}, the compartment {} can be eliminated.", surface, x)
            else:
                yield Text(
                    "Every limit set lies where {} and, as infection persists, away from the "
                    "boundary. There {} can be eliminated.",
                    surface,
                    x,
                )


def sole_branch(setting: Setting, domain: Domain) -> Branch | None:
    """All the endemic equilibria as one branch, if the same compartments are occupied in each."""
    found = list(branches(setting))
    if len(found) != 1 or not found[0].is_generic:
        found = possible(setting, domain)
    if len({branch.occupied for branch in found}) != 1:
        return None
    return found[0] if len(found) == 1 else unsolved(setting, found[0])


def first_on_a_surface(
    setting: Setting, construct: Callable[[Form], Lyapunov | None], persists: Callable[[], bool]
) -> Lyapunov | None:
    """The function for the first form that has one. Totals that only tend to their bounds are
    used if infection ``persists``."""
    for form in islice(forms(setting, persists), _MOST_FORMS):
        if found := within_budget(partial(construct, form), _WORK):
            return replace(
                found,
                region=found.region if found.kind == "planar" else form.surfaces,
                setting=(*form.setting, *found.setting),
                uses_totals=found.uses_totals or bool(form.totals),
                needs_persistence=not all(total.conserved for total in form.totals),
            )
    return None


def forms(setting: Setting, persists: Callable[[], bool]) -> Iterator[Form]:
    active = setting.skeleton.active
    equations = {x: setting.ode.equations[x] for x in active}
    totals = [t for t in region_of(setting).totals if set(t.members) <= set(active)]
    fixed = [t for t in totals if t.conserved]
    settling = [
        t
        for t in totals
        if t.inflow is not None
        and len(t.members) > 1
        and is_zero(t.derivative - t.inflow + t.least_exit * sp.Add(*t.members))
    ]
    for chosen in (fixed, *([fixed + settling] if settling else [])):
        if chosen is not fixed and not persists():
            return
        options = [
            [x for x in spare_first(setting, t.members) if x not in transmitters(setting)][:2]
            for t in chosen
        ]
        for eliminated in product(*options):
            form: Equations = equations
            for total, x in zip(chosen, eliminated, strict=True):
                form = without(form, x, total.members, total.bound)
            yield Form(form, tuple(chosen), eliminated)


def core_of(setting: Setting, equations: Equations) -> list[sp.Symbol]:
    """The transmitters, and all that acts on them."""
    links = [(y, x) for y, x in influences(equations) if not is_zero(derivative(equations[x], y))]
    found = upstream(transmitters(setting), links)
    return [x for x in equations if x in found]


def core_equations(equations: Equations, core: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """The equations of the core, without the other compartments, which cancel in them."""
    return {x: emptied(equations[x], equations.keys() - core) for x in core}


def rest_converges(
    setting: Setting, form: Form, core: Sequence[sp.Symbol], branch: Branch, domain: Domain
) -> tuple[Text, ...] | None:
    rest = {x: rate for x, rate in form.equations.items() if x not in core}
    limit = state_of(setting, branch)
    if not limit_system_converges(
        setting, rest, limit, domain.over(starred(x) for x in branch.occupied)
    ):
        return None
    return converge(list(rest), Text("In that limit"), "equilibrium")

"""The hypotheses under which R0 is a threshold (van den Driessche and Watmough 2002)."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import Linearisation
from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.domain import NOT_MINUS, Domain
from symdyn.algebra.matrices import sparse
from symdyn.algebra.operators import MATRIX_F, MATRIX_V
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import QUICK_BUDGET, resolved, signs_of
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.equilibria.uninfected_steady_states import class_means
from symdyn.analysis.part import part
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.m_matrix import is_stable_metzler
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.analysis.threshold.transitions import transitions_of

_STATEMENTS = {
    "A1": Text("No flow into or out of an infected compartment is negative."),
    "A2": Text("Nothing leaves an empty compartment."),
    "A3": Text("New infections enter infected compartments only."),
    "A4": Text("A population free of infection stays so."),
    "A5": Text("Without new infections, the disease-free state is stable."),
    "F": Text("The matrix {} has no negative entry.", MATRIX_F),
    "V": Text("The matrix {} is a non-singular M-matrix.", MATRIX_V),
}


@dataclass(frozen=True)
class Condition:
    """A hypothesis. Unless it is proved, ``decision.remains`` says where it holds."""

    name: str
    statement: Text
    decision: Decision


@part("the hypotheses behind R0")
def conditions_of(setting: Setting) -> tuple[Condition, ...]:
    requires, on_v = reproduction_of(setting).requires, transitions_of(setting).requires
    on_f = [relation for relation in requires if relation not in on_v]
    decisions = {
        "A1": _unless(_negative_flows(setting), "by the form of each rate"),
        "A2": region_of(setting).invariant,
        "A3": holds("by the rule that splits the flows"),
        "A4": _closed_at_zero(setting),
        "A5": uninfected_block(setting),
        "F": _unless(on_f, "by the form of each entry"),
        "V": _unless(list(on_v), "its pivots are positive"),
    }
    return tuple(Condition(name, _STATEMENTS[name], found) for name, found in decisions.items())


def _negative_flows(setting: Setting) -> list[Relation]:
    """That each flow is non-negative, for those where this is not proved."""
    states = setting.with_states(setting.admitted, NON_NEGATIVE).assuming(
        *region_of(setting).constraints
    )
    return [
        Relation(flow.written, ">=")
        for flow in split_of(setting).flows
        if not signs_of(flow.rate, states, False).signs <= NOT_MINUS
    ]


def _unless(open_: list[Relation], method: str) -> Decision:
    return undecided(*open_) if open_ else holds(method)


def _closed_at_zero(setting: Setting) -> Decision:
    model = setting.ode
    states = setting.with_states(setting.admitted, NON_NEGATIVE)
    rates = (resolved(emptied(model.equations[x], model.infected), states) for x in model.infected)
    return _unless(
        [Relation(r, "=") for r in rates if r != 0], "each infected equation vanishes there"
    )


def uninfected_jacobian(
    setting: Setting,
) -> tuple[list[sp.Symbol], dict[tuple[sp.Symbol, sp.Symbol], sp.Expr]]:
    """The uninfected compartments that matter, and their Jacobian's non-zero entries."""
    free = setting.disease_free
    nodes = [
        x for x in free.equations if x not in setting.skeleton.counters and x not in free.neutral
    ]
    at = Linearisation(free.state, nodes)
    entries = {
        (x, y): resolved(e, setting.admitted)
        for x in nodes
        for y, e in at.gradient(free.equations[x]).items()
    }
    return nodes, entries


def uninfected_block(
    setting: Setting, domain: Domain | None = None, apart_from_neutral: bool = False
) -> Decision:
    """Whether the disease-free state attracts while there is no infection."""
    free, domain = setting.disease_free, domain or setting.admitted
    if not free.is_equilibrium:
        return undecided("The disease-free state is not an equilibrium.")
    if not free.isolated and not apart_from_neutral:
        return undecided(
            "The disease-free states form a continuum, as in any closed population, so stability "
            "refers to the infected directions."
        )
    if class_means(free.equations.values(), list(free.equations)):
        return undecided(
            "The uninfected compartments of different degree classes act on each other."
        )
    nodes, entries = uninfected_jacobian(setting)
    if is_stable_metzler(entries, nodes, domain):
        return holds("the uninfected block is minus an M-matrix")
    from symdyn.analysis.local.spectrum import prove_stable

    matrix = sparse(nodes, entries)
    found = within_budget(
        lambda: prove_stable(setting, matrix, domain, QUICK_BUDGET), 10 * QUICK_BUDGET
    )
    if found is None:
        return undecided("The eigenvalues of the uninfected block were not shown to be negative.")
    return found

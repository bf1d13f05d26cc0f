"""Where solutions end up: in the feasible region, along linear cascades, and without infection."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from symdyn.algebra.calculus import Linearisation, derivative, substitute
from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.domain import NOT_MINUS, NOT_PLUS, Domain
from symdyn.algebra.linear import blocks
from symdyn.algebra.matrices import sparse
from symdyn.algebra.operators import Mean
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import QUICK_BUDGET, is_positive, shows, signs_of
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.local.dynamics import reduced
from symdyn.analysis.local.spectrum import prove_stable
from symdyn.analysis.setting.region import Region, region_of, region_on
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.skeleton import influences, upstream
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.m_matrix import is_stable_metzler
from symdyn.analysis.threshold.transitions import transitions_of

Equations = Mapping[sp.Symbol, sp.Expr]


def limit_system_converges(
    setting: Setting, equations: Equations, limit: Equations, domain: Domain
) -> bool:
    """Whether these compartments converge once all the others tend to ``limit``.

    They do if each block is linear in its own compartments, with a stable matrix at the limit.
    """
    for block in blocks(list(equations), influences(equations)):
        general = Linearisation({}, block)
        slopes = {(x, y): e for x in block for y, e in general.gradient(equations[x]).items()}
        if any(e.has(*block) for e in slopes.values()) or any(
            m.has(*block) for x in block for m in equations[x].atoms(Mean)
        ):
            return False
        entries = {key: substitute(e, limit) for key, e in slopes.items()}
        if (
            not is_stable_metzler(entries, block, domain)
            and not prove_stable(setting, sparse(block, entries), domain, QUICK_BUDGET).holds
        ):
            return False
    return True


def stay_below(setting: Setting, equations: Equations, quiet: Equations, domain: Domain) -> bool:
    """Whether the compartments of ``quiet``, their equations without infection, end up no higher
    than they would without it: these are linear, cooperative and stable, and infection only takes.
    """
    hosts = list(quiet)
    slopes = {(x, y): e for x in hosts for y in hosts if (e := derivative(quiet[x], y)) != 0}
    if any(e.has(*setting.ode.compartments) for e in slopes.values()):
        return False
    states = setting.with_states(domain, NON_NEGATIVE)
    gains = (signs_of(e, domain, False) for (x, y), e in slopes.items() if x != y)
    losses = (signs_of(equations[x] - quiet[x], states, False, 4 * QUICK_BUDGET) for x in hosts)
    return (
        all(shown.signs <= NOT_MINUS for shown in gains)
        and is_stable_metzler(slopes, hosts, domain)
        and all(shown.signs <= NOT_PLUS for shown in losses)
    )


def converge(names: Sequence[sp.Symbol], setting: Text, limit: str) -> tuple[Text, ...]:
    """The sentence for compartments whose limit system converges, if there are any."""
    if len(names) > 1:
        wording = "{}, the equations of {} are linear and stable, so these tend to their {} values."
    else:
        wording = "{}, the equation of {} is linear and stable, so this tends to its {} value."
    return (Text(wording, setting, list(names), Text(limit)),) if names else ()


def transmitters(setting: Setting) -> list[sp.Symbol]:
    """The infected compartments from which new infections follow, at once or later."""
    split = split_of(setting)
    read = set().union(*(flow.rate.free_symbols for flow in split.flows if flow.new))
    # Where no hosts are left, F is zero, and the flows themselves must say who infects.
    columns = [column for _, column in split.f] or [x for x in split.infected if x in read]
    direct = [x for column in columns for x in split.means.get(column, [column])]
    found = upstream(direct, transitions_of(setting).transfers)
    return [x for x in split.infected if x in found]


def transmission_links(setting: Setting) -> list[tuple[sp.Symbol, sp.Symbol]]:
    """The pairs (j, i) among the transmitters where j raises i."""
    split, inside = split_of(setting), set(transmitters(setting))
    links = [(x, i) for i, column in split.f for x in split.means.get(column, [column])]
    return [(j, i) for j, i in (*links, *transitions_of(setting).transfers) if {i, j} <= inside]


def links_are_positive(setting: Setting, domain: Domain) -> bool:
    """Whether no link of the infected graph is switched off anywhere in ``domain``."""
    rates = [*split_of(setting).f.values(), *transitions_of(setting).transfers.values()]
    return all(is_positive(rate, domain) for rate in rates)


def bounded_region(setting: Setting, domain: Domain) -> Region | None:
    """The feasible region, if it is invariant and bounds every compartment that matters."""

    def serves(found: Region) -> bool:
        return found.invariant.holds and found.bounded.issuperset(setting.skeleton.active)

    if serves(region_of(setting)):
        return region_of(setting)
    narrower = (
        region_on(setting, domain) if domain.hypotheses or domain.fixed else region_of(setting)
    )
    return narrower if serves(narrower) else None


def dfe_attracts_boundary(setting: Setting, domain: Domain) -> Decision:
    """That the rest returns to the disease-free state once the transmitters are gone."""
    gone, free = transmitters(setting), setting.disease_free
    equations = reduced(setting)
    if not free.is_equilibrium or not set(gone) <= equations.keys():
        return undecided("The model has no isolated disease-free equilibrium.")
    rest = {x: emptied(rate, gone) for x, rate in equations.items() if x not in gone}
    stay_away = all(emptied(equations[x], gone) == 0 for x in gone)
    if stay_away and limit_system_converges(setting, rest, free.state, domain):
        steps = converge(list(rest), Text("With {} at zero", gone), "disease-free")
        return holds("linear cascade", *steps)
    return undecided(
        "It remains to show that the uninfected compartments converge once infection is gone."
    )


def is_irreducible(setting: Setting, domain: Domain) -> Decision:
    """That each transmitter leads to every other."""
    cycles = blocks(transmitters(setting), transmission_links(setting))
    if len(cycles) == 1 and links_are_positive(setting, domain):
        return holds("one cycle of transmission")
    return undecided("The infected compartments do not form one cycle of transmission.")


def is_feasible(setting: Setting, domain: Domain, region: Sequence[Relation]) -> Decision:
    """That a region lies within the bounds that solutions keep."""
    feasible = region_of(setting)
    inside = setting.with_states(domain, NON_NEGATIVE).assuming(*region)
    if all(shows(r, inside) for r in feasible.feasible if r not in feasible.unkept):
        return holds("within the feasible region")
    return undecided("It holds on the feasible region; the claim's own reaches beyond.")


def attracts_orthant(setting: Setting) -> bool:
    """Whether every solution in the orthant approaches the feasible region."""
    region = region_of(setting)
    return not region.remainders and all(t.inflow is not None for t in region.totals)


def ends_up_feasible(setting: Setting, domain: Domain, region: Sequence[Relation]) -> Decision:
    """That the solutions that start in a region approach the feasible one."""
    if attracts_orthant(setting):
        return holds("every total falls to its bound")
    return is_feasible(setting, domain, region)

"""What a first course covers: herd immunity, the final size and the peak of an outbreak."""

from __future__ import annotations

import math
from dataclasses import dataclass

import sympy as sp

from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.operators import R0
from symdyn.algebra.rational import is_zero
from symdyn.algebra.relation import Relation
from symdyn.analysis.part import part
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.guard import at_its_values, r0_value
from symdyn.analysis.threshold.linearised import named_state, split_of
from symdyn.analysis.threshold.reproduction import reproduction_of

#: The shares of the population that are susceptible at the start and at the end, infectious at
#: the start, and infectious at the peak.
S_START, S_END, I_START, I_PEAK = sp.symbols("s_start s_end i_start i_max")
_NEARLY_ALL, _MOST = 0.98, 0.95


@dataclass(frozen=True)
class FirstCourse:
    """``herd_immunity`` is the share of the susceptibles to make immune, at random and in every
    host species, to bring R0 to 1.

    ``final_size`` holds for a closed population whose outbreak starts from a few cases, with
    ``attack_rate`` the share ever infected. ``peak`` is for the SIR model itself, while
    R0*s_start > 1. Each is None where it does not apply, and each value where the file has none.
    """

    herd_immunity: sp.Expr | None
    herd_immunity_value: float | None
    final_size: Relation | None
    attack_rate: float | None
    peak: Relation | None
    peak_value: float | None


@part("herd immunity and the final size")
def first_course_of(setting: Setting) -> FirstCourse:
    if not setting.is_autonomous or not setting.disease_free.is_equilibrium:
        return FirstCourse(None, None, None, None, None, None)
    value = r0_value(setting) if at_its_values(setting) is setting else None
    herd = 1 - 1 / R0 if _scales_with_hosts(setting) else None
    herd_value = max(0.0, 1 - 1 / value) if herd is not None and value else None
    if not _is_single_outbreak(setting):
        return FirstCourse(herd, herd_value, None, None, None, None)
    final = Relation(sp.log(S_END), "=", R0 * (S_END - 1))
    attack = _attack_rate(value) if value is not None and _starts_from_few(setting, value) else None
    if len(setting.ode.infected) > 1:
        return FirstCourse(herd, herd_value, final, attack, None, None)
    height = I_START + S_START - (1 + sp.log(R0 * S_START)) / R0
    (host,), (case,) = setting.skeleton.susceptible, setting.ode.infected
    start, size = setting.model.spec.initial, setting.disease_free.state[host]
    shares = {S_START: start.get(host, sp.nan) / size, I_START: start.get(case, sp.nan) / size}
    rises = setting.is_true(Relation(R0 * shares[S_START], ">", sp.S.One))
    peak = setting.number_of(substitute(height, shares)) if rises else None
    return FirstCourse(herd, herd_value, final, attack, Relation(I_PEAK, "=", height), peak)


def _scales_with_hosts(setting: Setting) -> bool:
    """Whether immunity acts on R0 only through the susceptibles, and in proportion to them.

    The totals are fixed, and no other flow of the infected may depend on who is uninfected.
    """
    hosts, model = setting.skeleton.susceptible, setting.ode
    sums = (node for flow in model.flows for node in flow.rate.atoms(sp.Add))
    totals = {node: sp.Dummy() for node in sums if _is_total(node, setting)}
    others = [x for x in model.uninfected if x not in hosts]
    for flow in split_of(setting).flows:
        rate = substitute(flow.rate, totals)
        if rate.has(*(others if flow.new else model.uninfected)):
            return False
        if flow.new and not is_zero(rate - sp.Add(*(x * derivative(rate, x) for x in hosts))):
            return False
    return bool(hosts) and reproduction_of(setting).kind != "zero"


def _starts_from_few(setting: Setting, r0: float) -> bool:
    """Whether the file's start, if it has one, is all but wholly susceptible.

    Near the threshold a few who are immune already change the outcome.
    """
    (host,) = setting.skeleton.susceptible
    start = setting.model.spec.initial.get(host)
    share = None if start is None else setting.number_of(start / setting.disease_free.state[host])
    if share is None:
        return True
    return share >= _NEARLY_ALL and _attack_rate(r0 * share) >= _MOST * _attack_rate(r0)


def _is_total(node: sp.Expr, setting: Setting) -> bool:
    return any(set(node.args) == set(members) for members in setting.skeleton.populations)


def _is_single_outbreak(setting: Setting) -> bool:
    """One kind of susceptible that is only ever lost, to a force that is linear in the infected."""
    model, hosts = setting.ode, setting.skeleton.susceptible
    if len(hosts) != 1 or not setting.model.is_ordinary or split_of(setting).index is not None:
        return False
    if len(reproduction_of(setting).channels) != 1 or any(
        f.target == hosts[0] or (f.source == hosts[0]) != bool(f.new) for f in model.flows
    ):
        return False
    host, state = hosts[0], named_state(setting)
    totals = {sp.Add(*t.members): t.bound for t in region_of(setting).totals if t.conserved}
    for x in model.infected:
        linear = sp.Add(
            *(
                e * y * host / state[host]
                for (row, y), e in split_of(setting).f.items()
                if row == x
            ),
            *(-e * y for (row, y), e in split_of(setting).v.items() if row == x),
        )
        if not is_zero(substitute(model.equations[x], totals) - linear, setting.definitions):
            return False
    return True


def _attack_rate(r0: float) -> float:
    """The largest root of z = 1 - exp(-R0*z), by bisection."""
    low, high = 0.0, 1.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if middle < -math.expm1(-r0 * middle) else (low, middle)
    return low

"""``symdyn analyze``: R0, equilibria, stability, the bifurcation and elasticities."""

from __future__ import annotations

import argparse
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from symdyn.algebra.calculus import size
from symdyn.algebra.operators import starred
from symdyn.algebra.text import by_powers, plain
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.claims.theorems import theorems
from symdyn.cli import r0, records
from symdyn.cli.terminal import Page, assignments, remark
from symdyn.read.spelling import listed
from symdyn.study import Study

configure = r0.configure

_MOST_PARAMETERS, _MOST_BRANCHES, _MOST_STATES = 20, 4, 16
_LONGEST = 100
_PARTS = {"endemic": "endemic", "elasticities": "sensitivities", "critical": "critical_values"}


def execute(arguments: argparse.Namespace) -> int:
    whole, study = r0.studied(arguments)
    if arguments.json:
        write = records.Formulas(study)
        record = r0.record(whole, write)
        for part in (equilibria_record, sensitivity_record, _stability_record):
            record |= part(study, write)
        record |= {"definitions": write.definitions(), "out_of_reach": _out_of_reach(study, record)}
        records.emit(record)
        return 0
    page = Page()
    for section in (
        r0.show_r0,
        _show_theorems,
        r0.show_disease_free,
        _show_equilibria,
        _show_bifurcation,
        _show_structures,
        _show_sensitivity,
        r0.show_split,
    ):
        section(study, page)
    page.gap()
    page.say("The Jacobians and the full proofs are in the report: symdyn report MODEL -o OUT.pdf")
    page.show()
    return 0


def _out_of_reach(study: Study, record: dict[str, Any]) -> dict[str, str]:
    """Each key that lacks entries, with the reason."""
    reasons = {key: reason for key, part in _PARTS.items() if (reason := study.why_not(part))}
    if len(record["elasticities"]) < len(record["elasticity_values"]):
        reasons["elasticities"] = "R0 has no closed form, and some cannot be written out."
    return reasons


def _branches(study: Study) -> Sequence[Branch]:
    """Those that exist on an open set of parameters; the simplest, if not all could be found."""
    if found := study.get("endemic"):
        return [branch for branch in found.branches if branch.is_generic]
    return () if study.split.index is not None else study.get("simplest_endemic") or ()


def equilibria_record(study: Study, write: records.Formulas) -> dict[str, Any]:
    found, branches = study.get("endemic"), _branches(study)
    implicit = [(b.unknowns, b.equations, b.state) for b in branches if b.unknowns]
    if classes := study.get("classes"):
        gap = classes.equation.left - classes.equation.right
        implicit.append(((classes.theta,), (gap,), classes.state))
    forms = found.closed_forms if found else [b.state for b in branches if not b.unknowns]
    values = found.at_values if found else None
    return {
        "endemic": [write.each(form) for form in forms],
        "endemic_equations": [
            {
                "unknowns": [u.name for u in unknowns],
                "equations": [write(e) for e in equations],
                "state": write.each(state),
            }
            for unknowns, equations, state in implicit
        ],
        "endemic_values": values
        and [{x.name: records.number(v) for x, v in s.items()} for s in values],
    }


def sensitivity_record(study: Study, write: records.Formulas) -> dict[str, Any]:
    rows, critical = study.get("sensitivities") or (), study.get("critical_values") or ()
    formulas = {row.parameter.name: write.if_short(row.elasticity) for row in rows}
    return {
        "elasticities": {name: formula for name, formula in formulas.items() if formula},
        "elasticity_values": {row.parameter.name: records.number(row.value) for row in rows},
        "critical": write.each({c.parameter: c.formula for c in critical}),
    }


def _stability_record(study: Study, write: records.Formulas) -> dict[str, Any]:
    local = [study.get("local_disease_free"), *(study.get("local_endemic") or ())]
    turning = study.get("bifurcation")
    return {
        "linearisations": [
            {
                "at": "endemic" if result.branch else "dfe",
                "variables": [x.name for x in result.variables],
                "jacobian": write.rows(result.jacobian.tolist()),
                "characteristic_factors": result.factors
                and [write(f.polynomial**f.multiplicity) for f in result.factors],
                "routh_hurwitz": result.factors
                and [write(c) for f in result.factors for c in f.conditions],
            }
            for result in local
            if result and result.variables
        ],
        "bifurcation": turning
        and {
            "direction": turning.direction,
            "parameter": turning.parameter.name,
            "a": write(turning.a),
            "b": write(turning.b),
        },
        "theorems": [
            {
                "says": t.says,
                "system": t.system,
                "given": [str(r) for r in t.given],
                **records.decision(t.decision),
            }
            | {"function": None if t.function is None else write(t.function)}
            for t in theorems(study.setting)
        ],
    }


def _show_theorems(study: Study, page: Page) -> None:
    page.heading("Theorems, for all parameter values that meet their conditions")
    several = not study.model.is_ordinary
    for theorem in theorems(study.setting):
        found = theorem.decision
        given = f" if {' and '.join(map(str, theorem.given))}" if theorem.given else ""
        system = f" [{theorem.system}]" if several else ""
        method = f": {found.method}" if found.decided else ""
        page.verdict(found, f"{theorem.says}{given}{system}{method}", 2)
        if found.witness is not None:
            page.say(f"witness: {assignments(found.witness)}", 17)
        for item in map(str, found.remains[:2]):
            short = len(item) <= 2 * page.width
            page.say(f"remains: {item if short else 'a long inequality, which --json gives'}", 17)


def _show_equilibria(study: Study, page: Page) -> None:
    page.heading("Endemic equilibria")
    if classes := study.get("classes"):
        page.say(f"{assignments(classes.state, '*')}, where {classes.equation}", 2)
        if classes.theta_value is not None:
            page.say(f"At the given values {classes.theta} = {classes.theta_value:.6g}.", 2)
        return
    found, branches = study.get("endemic"), _branches(study)
    if found is None:
        page.say(study.why_not("endemic" if study.split.index is None else "classes"), 2)
    elif not branches:
        page.say(
            "There is none, but at special parameters." if found.branches else "There is none.", 2
        )
    if found is None and branches:
        page.say("These are the simplest:", 2)
    for branch in branches[:_MOST_BRANCHES]:
        _show_branch(study, branch, page)
    if len(branches) > _MOST_BRANCHES:
        page.say(f"and {len(branches) - _MOST_BRANCHES} more, which --json lists", 2)
    if found and branches:
        _show_numbers(found.at_values, page)
    if branches and (counters := study.setting.skeleton.counters):
        page.say(
            f"Left out, since no rate depends on them and they only grow: {listed(counters)}", 2
        )


def _show_branch(study: Study, branch: Branch, page: Page) -> None:
    empty = [x for x, formula in branch.state.items() if formula == 0]
    stated = [f"{listed(empty, _MOST_STATES)} = 0"] if empty else []
    if branch.equations and max(len(branch.unknowns), len(branch.equations)) > 1:
        without = f"With {stated[0]}, the" if empty else "The"
        page.say(f"{without} equations were not reduced to one unknown.", 2)
        return
    needed = study.definitions.behind([*branch.in_turn.values(), *branch.equations])
    written = [
        *branch.in_turn.values(),
        *(study.definitions.get(c, c) for c in branch.coefficients),
    ]
    if any(size(formula) > _LONGEST for formula in written):
        where = f"With {stated[0]}, there" if empty else "There"
        page.say(f"{where} is one whose formulas are too long for this page; --json gives them.", 2)
        return
    stated += map(str, branch.requires)
    if stated:
        page.say(f"Where {' and '.join(stated)}:", 2)
    own = {starred(x) for x in branch.state}
    for unknown, meaning in zip(branch.unknowns, branch.meanings, strict=True):
        if unknown not in own:
            page.say(f"{unknown} is {meaning}.", 4)
        page.say(f"{unknown} is {_role(branch, unknown)}.", 4)
    formulas = {x: formula for x, formula in branch.in_turn.items() if formula != 0}
    lines = (f"{x} = {plain(formula)}" for x, formula in formulas.items())
    page.some(lines, len(formulas), _MOST_STATES, "compartments", 4)
    page.definitions(needed, 4)


def _role(branch: Branch, unknown: sp.Symbol) -> str:
    if branch.coefficients:
        return f"a positive root of {by_powers(branch.equations[0], unknown)}"
    return (
        f"a positive solution of {plain(branch.equations[0])} = 0" if branch.equations else "free"
    )


def _show_numbers(states: Sequence[Mapping[sp.Symbol, float]] | None, page: Page) -> None:
    if states == ():
        page.say("At the given values there is none.", 2)
    for state in states or ():
        numbers = (f"{x} = {value:.6g}" for x, value in state.items())
        page.say(f"At the given values: {listed(numbers, _MOST_STATES)}", 2)


def _show_bifurcation(study: Study, page: Page) -> None:
    found = study.get("bifurcation")
    if found is None or found.direction == "forward":
        return
    sides = [found.backward_when.left, found.backward_when.right]
    if found.direction == "undecided" and all(side.is_Number for side in sides):
        return
    page.heading("Bifurcation at R0 = 1")
    if found.direction == "backward":
        page.say("It is always backward.", 2)
    else:
        page.say(f"It is backward where {found.backward_when}.", 2)
        page.definitions(study.definitions.behind(sides))
    if found.saddle_node and found.saddle_node.value is not None:
        falling = f"As {found.parameter} falls from the given values"
        page.say(
            f"{falling}, endemic equilibria last down to R0 = {found.saddle_node.value:.6g}.", 2
        )


def _show_structures(study: Study, page: Page) -> None:
    spatial, delayed = study.get("diffusion"), study.get("delay")
    bands = [
        span
        for modes in (spatial.endemic if spatial else ())
        if modes.band
        for span in modes.band.wave_numbers
    ]
    delays = [
        (one.delay, *pair)
        for state in (delayed.endemic if delayed else ())
        for one in state.crossings
        for pair in one.at_values
    ]
    if bands or delays:
        page.heading("At the given values")
    for low, high in bands:
        page.say(f"The endemic state is unstable to wave numbers from {low:.4g} to {high:.4g}.", 2)
    for lag, frequency, first in delays:
        where = f"{plain(lag)} = {first:.6g}, with frequency {frequency:.6g}"
        page.say(f"Roots cross the imaginary axis at {where}.", 2)


def _show_sensitivity(study: Study, page: Page) -> None:
    page.heading("Elasticities of R0")
    rows = study.get("sensitivities")
    if not rows:
        page.say(study.why_not("sensitivities") or "R0 holds no parameter.", 2)
        return
    shown = rows[:_MOST_PARAMETERS]
    needed = study.definitions.behind(row.elasticity for row in shown)
    brief = rows[0].value is not None and len(needed) > 2 * _MOST_PARAMETERS
    critical = {c.parameter: c.value for c in study.get("critical_values") or ()}
    width = max(len(row.parameter.name) for row in shown)
    for row in shown:
        value = "" if row.value is None else f"{row.value:+.4f}  "
        formula = "" if brief else plain(row.elasticity)
        threshold = critical.get(row.parameter)
        turning = "" if threshold is None else remark(f"R0 = 1 at {threshold:.6g}")
        page.say(f"{row.parameter.name:<{width}}  {value}{formula}{turning}", 2)
    if len(rows) > len(shown):
        page.say(f"and {len(rows) - len(shown)} more, which --json lists", 2)
    if not brief:
        page.definitions(needed)

"""``symdyn r0``: the disease-free state, F, V and R0."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from symdyn.algebra.exact import float_of
from symdyn.algebra.matrices import X
from symdyn.algebra.operators import R0
from symdyn.algebra.text import by_powers, plain
from symdyn.analysis.threshold.linearised import Entries
from symdyn.analysis.threshold.radius import Radius
from symdyn.cli import records
from symdyn.cli.options import add_model_options, model_from, print_notices
from symdyn.cli.terminal import Page, remark
from symdyn.model.model import Model
from symdyn.read.spelling import listed
from symdyn.study import Study

_MOST_ROUTES, _MOST_FLOWS, _MOST_NAMES = 8, 8, 12


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def execute(arguments: argparse.Namespace) -> int:
    whole, study = studied(arguments)
    if arguments.json:
        formulas = records.Formulas(study)
        records.emit(record(whole, formulas) | {"definitions": formulas.definitions()})
    else:
        page = Page()
        for section in (show_r0, show_disease_free, show_split):
            section(study, page)
        page.show()
    return 0


def studied(arguments: argparse.Namespace) -> tuple[Study, Study]:
    """The study of the model on the command line, and the one whose formulas hold at its values,
    once R0 is known to exist."""
    whole = Study(model_from(arguments))
    if whole.at_its_values.reproduction:
        print_notices(whole.notices)
    return whole, whole.at_its_values


def record(whole: Study, write: records.Formulas) -> dict[str, Any]:
    study = whole.at_its_values
    model, split, found = whole.model, study.split, study.reproduction
    equation = _rate_writer(model)
    values = {
        p.name: records.number(float_of(v))
        for p, v in {**model.values, **study.setting.values}.items()
    }
    polynomial = found.parts[0].polynomial if found.kind == "polynomial" else None
    notices = (*model.spec.notices, *whole.notices)
    return {
        "name": model.name,
        "R0": write(found.formula) if found.has_closed_form else None,
        "R0_value": records.number(study.r0_value),
        "R0_polynomial": None if polynomial is None else write(polynomial),
        "definitions": {},
        "infected": [x.name for x in split.infected],
        "dfe": write.each(study.disease_free.state),
        "F": _grid(split.infected, split.square_f, write),
        "V": _grid(split.infected, split.v, write),
        "reduced_next_generation": write.rows(found.matrix.tolist()),
        "split": [
            {"flow": f.arrow, "rate": equation(f.rate), "new": bool(f.new), "reason": f.reason}
            for f in split.flows
        ],
        "equations": {x.name: equation(rate) for x, rate in model.equations.items()},
        "values": {name: value for name, value in values.items() if value is not None},
        "notes": [*(n.message for n in notices), *map(str, study.disease_free.choices)],
    }


def _rate_writer(model: Model) -> Callable[[sp.Expr], str]:
    """Delays are written as the model file has them."""
    if model.systems[-1] not in ("delay", "discrete"):
        return plain
    from symdyn.model.writing import Pen

    pen = Pen(model.spec, "n" if model.is_map else "t")
    return lambda rate: pen(rate).replace("^", "**")


def _grid(rows: Sequence[sp.Symbol], entries: Entries, write: records.Formulas) -> list[list[str]]:
    position = {x: i for i, x in enumerate(rows)}
    grid = [["0"] * len(rows) for _ in rows]
    for (i, j), entry in entries.items():
        grid[position[i]][position[j]] = write(entry)
    return grid


def show_r0(study: Study, page: Page) -> None:
    found, value = study.reproduction, study.r0_value
    if value is not None:
        page.heading(f"R0 = {value:.6g}")
    if found.has_closed_form:
        if value is None or not found.formula.is_Integer:
            page.say(f"R0 = {plain(found.formula)}")
    elif len(found.parts) == 1:
        _show_radius("R0", found.parts[0], page)
    else:
        page.say(f"R0 is the largest of {len(found.parts)} numbers.")
        for part in found.parts:
            _show_radius("One", part, page)
    polynomials = (part.polynomial for part in found.parts if part.polynomial is not None)
    page.definitions(study.definitions.behind([R0, *polynomials]))
    if 1 < len(found.routes) <= _MOST_ROUTES and len(found.routes) > len(found.matrix.todok()):
        _show_routes(study, page)


def _show_radius(subject: str, part: Radius, page: Page) -> None:
    if part.kind != "polynomial":
        page.say(f"{subject} is {plain(part.formula)}.")
    elif part.polynomial is None:
        n = part.formula.matrix.rows
        page.say(f"{subject} has no closed form. It is the spectral radius of a {n} by {n} matrix.")
    else:
        page.say(f"{subject} is the largest root X of {by_powers(part.polynomial, X)}.")
        page.say(f"It is below 1 just when {' and '.join(map(str, part.below_one))}.")


def _show_routes(study: Study, page: Page) -> None:
    routes = study.reproduction.routes
    page.heading("Routes of transmission")
    numbers = study.setting.each_number(route.term for route in routes)
    for route, number in zip(routes, numbers, strict=True):
        amount = "" if number is None or study.r0_value is None else f" = {number:.4g}"
        ends = dict.fromkeys((route.path[0], route.path[-1]))
        way = " -> ".join(map(str, route.path)) if route.single else " ... ".join(map(str, ends))
        page.say(f"{way}, infecting into {listed(route.targets)}: {plain(route.term)}{amount}", 2)
    page.definitions(study.definitions.behind(route.term for route in routes))


def show_disease_free(study: Study, page: Page) -> None:
    free = study.disease_free
    page.heading("Disease-free state")
    present = ", ".join(f"{x} = {plain(f)}" for x, f in free.state.items() if f != 0)
    page.say(f"{present}; all else 0" if present else "Every compartment is 0.", 2)
    page.definitions(study.definitions.behind(free.state.values()))
    for choice in free.choices:
        page.say(choice, 2)


def show_split(study: Study, page: Page) -> None:
    split = study.split
    page.heading(f"F and V, in the order {listed(split.infected, _MOST_NAMES)}")
    new = [flow for flow in split.flows if flow.new]
    lines = (f"New infection: {f.arrow} at {plain(f.written)}{remark(f.reason)}" for f in new)
    page.some(lines, len(new), _MOST_FLOWS, "new infections")
    page.say("Every other flow is a transition.", 2)
    page.matrix("F", split.infected, split.square_f)
    page.matrix("V", split.infected, split.v)
    page.definitions(study.definitions.behind([*split.f.values(), *split.v.values()]))

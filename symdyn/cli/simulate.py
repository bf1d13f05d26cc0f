"""``symdyn simulate``."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symdyn.cli import results
from symdyn.cli.options import add_model_options, print_notices
from symdyn.errors import ModelError, Notice, Place
from symdyn.model.model import Model
from symdyn.numerics import sheets
from symdyn.numerics.figures.plots import FORMATS, Figure
from symdyn.read.formulas.formula import parse
from symdyn.read.spelling import quoted

if TYPE_CHECKING:
    from symdyn.numerics.comparison import Comparison


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    add = parser.add_argument
    add("--until", metavar="T", help="the end time (default: the file's)")
    results.add_output_option(parser, "the solution")
    add("--every", metavar="DT", help="the time between rows")
    results.add_system_option(parser)
    add("--compare", action="store_true", help="compare the scenarios with the baseline at T")
    add("--field", action="store_true", help="give each grid point or class, not their mean")
    add("--size", metavar="X[,Y]", help="the side lengths of the interval or rectangle")
    add("--points", type=int, metavar="N", help="grid points along the longer side")
    add("--figures", metavar="FOLDER", help="write every figure that the model's values allow")
    add("--format", choices=FORMATS, default=FORMATS[0], help="of those figures (default: pdf)")


def execute(arguments: argparse.Namespace) -> int:
    from symdyn.numerics.simulation import end_time, spaced_times

    results.check_outputs(arguments.output, arguments.model)
    model, scenario = results.model_and_scenario(arguments)
    until = end_time(model, _number(arguments.until, "--until"))
    every = _number(arguments.every, "--every")
    options = {
        "system": arguments.system,
        "points": arguments.points,
        "size": arguments.size and [_number(x, "--size") for x in arguments.size.split(",")],
        "times": None if every is None else spaced_times(until, every),
    }
    (_compare if arguments.compare else _simulate)(arguments, model, scenario, until, options)
    return 0


def _number(text: str | None, option: str) -> float | None:
    if text is None:
        return None
    value = parse(text, None, Place(option))
    if not (value.is_number and value.is_real):
        raise ModelError("bad-value", f"Expected a number, not {quoted(text)}.", Place(option))
    return float(value)


def _simulate(
    arguments: argparse.Namespace, model: Model, scenario: str | None, until: float, options: Any
) -> None:
    from symdyn.numerics.figures import solutions
    from symdyn.numerics.simulation import simulate

    run = simulate(model, until, scenario=scenario, **options)
    if arguments.field and not run.fields:
        message = "This system has neither diffusion nor degree classes. Leave the option out."
        raise ModelError("no-field", message, Place("--field"))
    draw = solutions.field if arguments.field else solutions.time_series
    results.write_outputs(
        arguments.output,
        lambda: sheets.simulation_rows(run, arguments.field),
        lambda: draw(model, run),
        _figures(arguments, model, scenario, until, options),
    )
    print_notices(run.notices)
    results.print_sentence(f"{'Means' if run.fields else 'State'} at t = {until:g}:")
    results.print_table([(x, results.shown(value)) for x, value in run.final.items()])
    results.print_sentence(f"System: {run.system}. Method: {run.method}.")


def _compare(
    arguments: argparse.Namespace, model: Model, scenario: str | None, until: float, options: Any
) -> None:
    from symdyn.cli.options import model_from
    from symdyn.numerics.comparison import compare
    from symdyn.numerics.figures import solutions

    if arguments.field:
        raise ModelError("no-field", "--compare compares means. Leave this out.", Place("--field"))
    model = model_from(arguments, scenario=False, need_infected=False, quiet=True)
    chosen = None if arguments.scenario is None else [arguments.scenario]
    table = compare(model, until, scenarios=chosen, **options)
    results.write_outputs(
        arguments.output,
        lambda: sheets.comparison_rows(table),
        lambda: solutions.scenarios(model, table.outcomes),
        _figures(arguments, model, None, until, options),
    )
    print_notices(dict.fromkeys(n for o in table.outcomes for n in o.simulation.notices))
    _print_comparison(table)


def _print_comparison(table: Comparison) -> None:
    baseline, *others = table.outcomes
    names, shown = list(baseline.final), results.shown
    rows: list[list[Any]] = [["", "t", *names, "R0"]]
    for t, state in table.at_start.items():
        rows.append([baseline.name, shown(t), *map(shown, state.values()), ""])
    for o in table.outcomes:
        rows.append([o.name, shown(table.until), *map(shown, o.final.values()), shown(o.r0, 4)])
    results.print_table(rows)
    print(f"\nChange from the baseline at t = {table.until:g}:")
    rows = [["", "from t", *names]]
    for o in others:
        changes = ["-" if c is None else f"{100 * c:+.2f}%" for c in o.change.values()]
        rows.append([o.name, shown(o.start or 0), *changes])
    results.print_table(rows)


def _figures(
    arguments: argparse.Namespace, model: Model, scenario: str | None, until: float, options: Any
) -> dict[str, Figure]:
    if arguments.figures is None:
        return {}
    from symdyn.analysis.setting.setting import Setting
    from symdyn.numerics.figures.gallery import Numbers

    figures = Numbers(Setting(model), until=until, scenario=scenario, **options).figures
    print_notices(Notice("no-figure", f"No {name}: {why}") for name, why in figures.absent.items())
    folder = Path(arguments.figures)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError):
        message = "Cannot make this folder. Choose another name."
        raise ModelError("bad-output", message, Place(arguments.figures)) from None
    return {str(folder / f"{name}.{arguments.format}"): f for name, f in figures.drawn.items()}

"""``symdyn show``: the model as it was understood."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Iterator, Sequence

from symdyn.algebra.relation import POSITIVE
from symdyn.cli.options import add_model_options, columns, model_from
from symdyn.model.model import Model
from symdyn.model.writing import Pen
from symdyn.read.records import Term


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)


def execute(arguments: argparse.Namespace) -> int:
    model = model_from(arguments, need_infected=False)
    print(columns([[model.name]], indent=""))
    for title, rows in _sections(model):
        if table := columns(rows):
            print(f"\n{title}\n{table}")
    return 0


def _sections(model: Model) -> Iterator[tuple[str, Iterable[Sequence[str]]]]:
    spec, pen = model.spec, Pen(model.spec)
    continuous = not model.is_map
    if continuous:
        yield "Equations", _equations(model, pen)
    yield "Map", ((f"{x}(n+1) - {x}(n)", f"= {text}") for x, text in pen.increments().items())
    if spec.discrete and spec.discrete.nonstandard:
        yield "Scheme", [[f"nonstandard, with the time step {pen(spec.discrete.step)}"]]
    yield "Where", ((name.name, f"= {pen(formula)}") for name, formula in spec.let.items())
    if classes := spec.classes:
        degrees = list(classes.weights or ())
        given = f"{len(degrees)} degrees from {degrees[0]} to {degrees[-1]}" if degrees else ""
        yield "Degree classes", [[classes.index.name, given or "any distribution"]]
    yield "Infected", [[", ".join(map(str, model.infected)) or "not named; use --infected A,B"]]
    rates = pen if continuous else Pen(spec, "n")
    flows = (
        (f.arrow, rates(f.written), f"new infection: {f.reason}" * bool(f.new)) for f in model.flows
    )
    yield "Flows", flows
    yield "Parameters", _parameters(model, pen)
    yield "Initial values", ((x.name, f"= {pen(value)}") for x, value in spec.initial.items())
    yield "Scenarios", [[", ".join(spec.scenarios)]]
    yield "Claims", ((claim.id, pen.said(claim)) for claim in spec.claims)


def _equations(model: Model, pen: Pen) -> Iterator[tuple[str, str]]:
    spec = model.spec
    terms = {x: list(spec.terms.get(x, ())) for x in spec.compartments}
    for flow in () if spec.terms else sorted(spec.flows, key=lambda f: f.source is not None):
        if flow.target:
            terms[flow.target].append(Term(1, flow.written))
    for flow in () if spec.terms else spec.flows:
        if flow.source:
            terms[flow.source].append(Term(-1, flow.written))
    for x, line in terms.items():
        spread = spec.diffusion.get(x, 0)
        laplacian = f" + {pen.summed([Term(1, spread)])}*Laplacian({x})" if spread != 0 else ""
        yield f"d{x}/dt", f"= {pen.summed(line)}{laplacian}"


def _parameters(model: Model, pen: Pen) -> Iterator[tuple[str, ...]]:
    for name, entry in model.spec.parameters.items():
        value = f"= {entry.value.printed or pen(entry.value.formula)}" if entry.value else ""
        yield name.name, value, f"in {entry.range}" * (entry.range != POSITIVE), entry.description

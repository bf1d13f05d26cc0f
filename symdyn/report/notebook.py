"""Models and results in Jupyter: the same sections as in a report, as HTML with MathML."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

import networkx as nx
import sympy as sp

from symdyn.algebra.decision import Decision
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text
from symdyn.model.model import Model
from symdyn.numerics.figures.plots import Figure
from symdyn.read.records import Spec
from symdyn.report import templating
from symdyn.report.composer import Composer
from symdyn.report.document import Heading
from symdyn.report.formats.web import HtmlWriter
from symdyn.study import Study

_WIDTH = 44
#: The section that shows each kind of result.
_SECTIONS = {
    "Region": "region",
    "DiseaseFree": "disease-free",
    "Split": "r0",
    "Reproduction": "r0",
    "Endemic": "endemic",
    "Existence": "endemic",
    "DegreeClasses": "endemic",
    "LocalStability": "local-stability",
    "Bifurcation": "bifurcation",
    "GlobalStability": "global-stability",
    "FirstCourse": "first-course",
    "Diffusion": "diffusion",
    "Delay": "delay",
    "DiscreteTime": "discrete",
}


def display_bundle(value: Any) -> dict[str, str]:
    """The MIME bundle of a model, a study, a result, a decision, a figure or findings."""
    if isinstance(value, Figure):
        from symdyn.numerics.figures.render import render

        return {"image/svg+xml": render(value, "svg").decode()}
    study, sections, context = _plan(value)
    composer = Composer(study, _WIDTH)
    blocks = composer.compose(sections, style="notebook", web=False, **context)
    blocks = tuple(
        dataclasses.replace(block, numbered=False) if isinstance(block, Heading) else block
        for block in blocks
        if not (isinstance(block, Heading) and block.level == 1 and block.label != "references")
    )
    body = HtmlWriter(blocks, composer.wording, _WIDTH).body()
    page = f'<style>{templating.asset("report.css")}</style><div class="symdyn">{body}</div>'
    return {"text/html": page, "text/plain": repr(value)}


def _plan(value: Any) -> tuple[Study, list[str], dict[str, Any]]:
    if isinstance(value, Model):
        return Study(value), ["model"], {}
    if isinstance(value, Study):
        return value, ["summary"], {}
    items = tuple(value) if isinstance(value, tuple | list) else (value,)
    setting = getattr(items[0], "_setting", None) if items else None
    study = None if setting is None else Study(setting)
    kind = type(items[0]).__name__ if items else ""
    if study is not None and kind in _SECTIONS:
        return study, [_SECTIONS[kind]], {}
    study = study or Study(Model(nx.MultiDiGraph(), Spec()))
    if kind == "Finding":
        return study, ["claims"], {"chosen": items}
    fields = None if isinstance(value, Decision) else [pair for x in items for pair in _fields(x)]
    return study, ["value"], {"value": value, "fields": fields}


def _fields(value: Any) -> Iterator[tuple[str, list[Any]]]:
    names = [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    for name in names:
        if shown := list(_shown(getattr(value, name))):
            yield name.replace("_", " "), shown


def _shown(value: Any) -> Iterator[Any]:
    if isinstance(value, sp.Basic | sp.MatrixBase | Relation | Text | str | float | complex):
        yield value
    elif isinstance(value, Decision | bool | int):
        yield str(getattr(value, "verdict", value))
    elif isinstance(value, Mapping):
        yield from (
            Relation(x, r"\mapsto", f) for x, f in value.items() if isinstance(f, sp.Basic | float)
        )
    elif isinstance(value, tuple):
        yield from (part for item in value for part in _shown(item))

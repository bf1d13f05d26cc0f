"""A model and its claims in the form of a certificate. This is the one module here that reads a
``Setting``, and it takes no F, V or R0 from it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from symdyn.algebra.definitions import written_out
from symdyn.algebra.relation import POSITIVE
from symdyn.algebra.text import plain
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.linearised import split_of
from symdyn.model.model import Model
from symdyn.read.records import Claim, Statement

Node = dict[str, Any]

_LONGEST = 20_000


def _texts(formulas: Mapping[sp.Symbol, sp.Expr]) -> dict[str, str]:
    return {plain(x): plain(f) for x, f in formulas.items()}


def _spelt(setting: Setting, expr: sp.Expr) -> str:
    """In the model's own names, unless that is too long; then the checker will refuse it."""
    whole = written_out(expr, setting.definitions.behind([expr]), _LONGEST)
    return plain(expr if whole is None else whole)


def _relations(setting: Setting, relations: Iterable[Any]) -> list[str]:
    return [f"{_spelt(setting, r.left)} {r.op} {_spelt(setting, r.right)}" for r in relations]


def is_ordinary(model: Model) -> bool:
    """Whether the checker may be able to read the equations."""
    return not (model.spec.classes or model.spec.functions or "delay" in model.systems)


def written_model(model: Model) -> Node:
    """What the file itself says."""
    spec = model.spec
    return {
        "name": model.name,
        "equations": _texts(model.equations),
        "infected": [x.name for x in model.infected],
        "ranges": {p.name: str(entry.range) for p, entry in spec.parameters.items()},
        "let": _texts(spec.let),
        "disease_free": _texts({x: model.expand(f) for x, f in spec.disease_free.items()}),
    }


def conventions(setting: Setting) -> Node:
    """What the rules for reading a model add: the shares, the split, sizes, values and region."""
    model, free = setting.model, setting.disease_free_if_any
    sizes = free.sizes if free else {}
    split = split_of.get(setting)
    gains = {x: model.expand(f) for x, f in split.new_infections.items()} if split else {}
    ranges = {p: entry.range for p, entry in model.spec.parameters.items()}
    ranges |= {x: POSITIVE for x in sizes if x not in ranges}
    scenarios = dict.fromkeys(claim.at for claim in model.spec.claims if claim.at)
    found = {
        "ranges": {p.name: str(span) for p, span in ranges.items()},
        "sizes": [x.name for x in sizes],
        "assumptions": _relations(setting, setting.admissible.closure.hypotheses),
        "new_infections": _texts({x: f for x, f in gains.items() if f != 0}),
        "values": {at: _values(model, at, sizes) for at in scenarios},
    }
    region = region_of.get(setting)
    return found | ({"region": _relations(setting, region.feasible)} if region else {})


def _values(model: Model, at: str, sizes: Mapping[sp.Symbol, sp.Expr | None]) -> dict[str, str]:
    model = model if at == "default" else model.with_values(scenario=at)
    given = {p: e.value.formula for p, e in model.spec.parameters.items() if e.value}
    return _texts({**{x: f for x, f in sizes.items() if f is not None}, **given, **model.values})


def disease_free(setting: Setting) -> tuple[Node, bool]:
    """The state that the search chose, and whether the search takes it to be at rest."""
    free = setting.disease_free_if_any
    if free is None:
        return {}, False
    state = {x.name: _spelt(setting, free.state[x]) for x in setting.model.uninfected}
    found = {"disease_free": state, "requires": _relations(setting, free.requires)}
    return found, free.is_equilibrium and not setting.skeleton.counters


def written_claim(claim: Claim, system: str) -> Node:
    """In the plain syntax, with the digits of each number as they were printed."""
    if isinstance(claim.says, Statement):
        says = f"{claim.says.name}({', '.join(map(plain, claim.says.arguments))})"
    else:
        first, *rest = map(_side, claim.sides, claim.digits)
        says = first + "".join(f" {r.op} {side}" for r, side in zip(claim.says, rest, strict=True))
    found = {
        "id": claim.id,
        "says": says,
        "given": [str(r) for r in claim.given],
        "at": claim.at,
        "region": None if claim.region is None else [str(r) for r in claim.region],
        "tolerance": None if claim.tolerance is None else plain(claim.tolerance),
        "system": system,
    }
    return {key: value for key, value in found.items() if value is not None}


def _side(side: Any, digits: tuple[str | None, ...]) -> str:
    def cell(value: sp.Expr, printed: str | None) -> str:
        # Brackets keep a whole number that was worked out from being read as a printed one.
        return printed or (f"({value})" if value.is_Integer else plain(value))

    if not isinstance(side, sp.MatrixBase):
        return cell(side, digits[0])
    cells = list(map(cell, side, digits))
    rows = (", ".join(cells[i : i + side.cols]) for i in range(0, len(cells), side.cols))
    return "[" + ", ".join(f"[{row}]" for row in rows) + "]"

"""A model and its claims in the form of a certificate. This is the one module here that reads a
``Setting``, and it takes no F, V or R0 from it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import Decision
from symdyn.algebra.definitions import written_out
from symdyn.algebra.operators import R0, Delayed, Distributed, Quantity, Unspecified, starred
from symdyn.algebra.relation import POSITIVE
from symdyn.algebra.text import plain
from symdyn.analysis.equilibria.endemic import endemic_of
from symdyn.analysis.local.bifurcation import bifurcation_of
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.systems import increments, instantiate
from symdyn.analysis.threshold.linearised import split_of
from symdyn.certificates.lyapunov import lyapunov_data
from symdyn.model.model import Model
from symdyn.read.records import Claim, OpenFunction, Statement

Node = dict[str, Any]

_LONGEST = 20_000
_ENDEMIC = sp.Symbol("endemic")


def _texts(formulas: Mapping[sp.Symbol, sp.Expr]) -> dict[str, str]:
    return {plain(x): plain(f) for x, f in formulas.items()}


def _spelt(setting: Setting, expr: sp.Expr, kept: sp.Symbol | None = None) -> str:
    """In the model's own names, unless that is too long; then the checker will refuse it."""
    behind = (d for d in setting.definitions.behind([expr]) if d.name != kept)
    whole = written_out(expr, behind, _LONGEST)
    return plain(expr if whole is None else whole)


def _relations(setting: Setting, relations: Iterable[Any]) -> list[str]:
    return [f"{_spelt(setting, r.left)} {r.op} {_spelt(setting, r.right)}" for r in relations]


def written_model(model: Model) -> Node:
    """What the file itself says."""
    spec = model.spec
    return {
        **_structures(model),
        "name": model.name,
        "equations": _texts(model.equations),
        "infected": [x.name for x in model.infected],
        "ranges": {p.name: str(entry.range) for p, entry in spec.parameters.items()},
        "let": _texts(spec.let),
        "disease_free": _texts({x: model.expand(f) for x, f in spec.disease_free.items()}),
    }


def _head(label: str, function: OpenFunction) -> str:
    return f"{label}({', '.join(map(plain, function.arguments))})"


def _structures(model: Model) -> Node:
    spec, found = model.spec, Node()
    if spec.diffusion:
        found["diffusion"] = _texts({x: model.expand(d) for x, d in spec.diffusion.items()})
    if spec.discrete:
        found["map"] = _texts({x: model.expand(f) for x, f in increments(model).items()})
        found |= {} if spec.discrete.step == 1 else {"step": plain(spec.discrete.step)}
    if spec.classes:
        shares = spec.classes.weights or {}
        weights = {str(k): plain(p / max(shares.values())) for k, p in shares.items() if p != 0}
        found["classes"] = {"index": spec.classes.index.name, "distribution": weights}
    zeros = {c.label: list(c.vanishing) for f in model.flows for c in f.rate.atoms(Unspecified)}
    for label, f in spec.functions.items():
        given = {"value": f.value, "total": f.total}
        own = {key: plain(model.expand(value)) for key, value in given.items() if value is not None}
        found.setdefault("functions", {})[_head(label, f)] = {"zeros": zeros.get(label, []), **own}
    return found


def conventions(setting: Setting, variants: Iterable[Setting]) -> Node:
    """What the rules for reading a model add: the shares, the split, the sizes and the values."""
    model = setting.model
    found = [free for v in dict.fromkeys((*variants, setting)) if (free := v.disease_free_if_any)]
    sizes = {x: f for free in found for x, f in free.sizes.items()}
    totals = {x: sp.Add(*members) for free in found for x, members in free.members.items()}
    # The split's own flows have the search's masses in place of the lags.
    is_lagged = any(flow.rate.has(Delayed, Distributed) for flow in model.flows)
    split = None if is_lagged else split_of.get(setting)
    new = [flow for flow in (split.flows if split else model.flows) if flow.new]
    gains = {x: sp.Add(*(flow.rate for flow in new if flow.target == x)) for x in model.infected}
    ranges = {p: entry.range for p, entry in model.spec.parameters.items()}
    own = [claim.special for claim in model.spec.claims]
    added = (p for functions in (None, *own) for p in instantiate(model, functions).parameters)
    ranges |= {x: POSITIVE for x in (*sizes, *added) if x not in ranges}
    scenarios = dict.fromkeys(claim.at for claim in model.spec.claims if claim.at)
    return {
        "ranges": {p.name: str(span) for p, span in ranges.items()},
        "sizes": _texts(totals),
        "assumptions": _relations(setting, setting.admissible.closure.hypotheses),
        "new_infections": _texts({x: f for x, f in gains.items() if f != 0}),
        "values": {at: _values(model, at, sizes) for at in scenarios},
    }


def _values(model: Model, at: str, sizes: Mapping[sp.Symbol, sp.Expr | None]) -> dict[str, str]:
    model = model if at == "default" else model.with_values(scenario=at)
    given = {p: e.value.formula for p, e in model.spec.parameters.items() if e.value}
    return _texts({**{x: f for x, f in sizes.items() if f is not None}, **given, **model.values})


def particulars(setting: Setting, variant: Setting, claim: Claim) -> Node:
    """How the values of a claim differ from the model's: the sizes of its variant, and the
    parameter that a bifurcation moves."""
    usual, own, found = setting.disease_free_if_any, variant.disease_free_if_any, Node()
    if claim.at and usual and own:
        common, values = (_values(setting.model, claim.at, free.sizes) for free in (usual, own))
        found["sizes"] = {x: f for x, f in values.items() if common.get(x, f) != f}
        if isinstance(claim.says, Statement) and claim.says.name.endswith("bifurcation"):
            found["moved"] = bifurcation_of(variant).parameter.name
    return {key: value for key, value in found.items() if value}


def is_at_rest(setting: Setting) -> bool:
    """Whether the search takes all of its disease-free state to be at rest."""
    free = setting.disease_free_if_any
    return free is not None and free.is_equilibrium and not setting.skeleton.counters


def choices(setting: Setting, decision: Decision, with_region: bool) -> Node:
    """What the search chose and the checker must verify: the disease-free state, the feasible
    region and a Lyapunov function."""
    found: Node = {}
    if free := setting.disease_free_if_any:
        state = {x.name: _spelt(setting, free.state[x]) for x in setting.model.uninfected}
        found |= {"disease_free": state, "requires": _relations(setting, free.requires)}
    if with_region and (region := region_of.get(setting)):
        found["region"] = _relations(setting, region.feasible)
    if (proof := decision.argument) and proof.kind in ("linear", "volterra"):
        terms = (substitute(term, proof.ratios) for term in (*proof.terms, *proof.slack))
        spelt = partial(_spelt, setting, kept=R0)
        # LaSalle's step starts from the susceptibles in the function, if it has any.
        held = [x for x in proof.centres if x in setting.model.uninfected] or proof.weights
        found["lyapunov"] = lyapunov_data(
            dict(proof.weights), held, terms, setting.model.flows, spelt
        )
    return found


def polynomials(model: Model, claim: Claim) -> list[sp.Expr]:
    """The compartments of whose endemic polynomials the claim speaks."""
    quantities = (q for side in claim.sides for q in model.expand(side).atoms(Quantity))
    return [q.arguments[0] for q in quantities if q.label == "endemic_polynomial"]


def unknowns(setting: Setting, claim: Claim) -> list[str]:
    """The endemic values to eliminate last: the claim's, or else those that the search left."""
    if own := polynomials(setting.model, claim):
        return [starred(x).name for x in own]
    found = None if setting.model.spec.classes else endemic_of.get(setting)
    return [x.name for branch in (found.branches if found else ()) for x in branch.unknowns]


def needs_region(model: Model, claim: Claim) -> bool:
    """Whether it speaks of states or endemic equilibria, and has no region of its own."""
    if claim.region is not None or isinstance(claim.says, Statement):
        return claim.region is None
    sides = [*claim.sides, *(r.left - r.right for r in claim.given)]
    return any(model.expand(side).has(*model.compartments, _ENDEMIC) for side in sides)


def written_claim(model: Model, claim: Claim, system: str) -> Node:
    """In the plain syntax, with the digits of each number as they were printed."""
    if isinstance(claim.says, Statement):
        says = f"{claim.says.name}({', '.join(map(plain, claim.says.arguments))})"
        if claim.system is None and model.has_diffusion and system != "diffusion":
            system += " with diffusion"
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
        "with": {_head(label, f): plain(f.value) for label, f in claim.special.items()} or None,
        "cancelled": [*map(plain, claim.cancelled)] or None,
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

"""A model as a model file, which reads back as the same model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import sympy as sp
import yaml

from symdyn.algebra.relation import NON_NEGATIVE, POSITIVE, Range, Relation
from symdyn.errors import ModelError, Place
from symdyn.model.split import classified
from symdyn.model.writing import Pen, number
from symdyn.read.claims import claim
from symdyn.read.formulas.scope import Scope
from symdyn.read.nodes import node_of
from symdyn.read.records import Claim, Flow, OpenFunction, Parameter, Spec, Value


class _Inline(dict[str, Any]):
    """A mapping that is written on one line."""


class _Dumper(yaml.SafeDumper):
    """The reader takes every scalar as text, so numbers and words such as no need no quotes."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)

    def ignore_aliases(self, data: Any) -> bool:
        return True


_TAG = "tag:yaml.org,2002:"
_Dumper.add_representer(_Inline, lambda d, x: d.represent_mapping(f"{_TAG}map", x.items(), True))
_Dumper.add_representer(tuple, lambda d, x: d.represent_sequence(f"{_TAG}seq", x, True))
_Dumper.add_representer(
    str, lambda d, x: d.represent_scalar(f"{_TAG}str", x, "'" if x in ("~", "null") else None)
)


def to_yaml(spec: Spec) -> str:
    """The text of the model file. Equations stay equations, and flows stay flows."""
    pen = Pen(spec)
    described = any(spec.compartments.values())
    sections = {
        "name": spec.name,
        "description": spec.description,
        "source": spec.source,
        "words": _Inline(spec.words),
        "classes": _classes(spec, pen),
        "compartments": {x.name: words for x, words in spec.compartments.items()}
        if described
        else _names(spec.compartments),
        "infected": _names(spec.infected or ()),
        "functions": _functions(spec.functions, pen),
        "parameters": {p.name: _parameter(entry, pen) for p, entry in spec.parameters.items()},
        "let": _formulas(spec.let, pen),
        **_dynamics(spec, pen),
        "diffusion": _Inline(_formulas(spec.diffusion, pen)),
        "disease_free": _Inline(_formulas(spec.disease_free, pen)),
        "keep_initial": "true" * spec.keep_initial,
        "freeze_time": "true" * spec.freeze_time,
        "initial": _formulas(spec.initial, pen),
        "scenarios": {
            name: _Inline({"t": number(s.start)} if s.start is not None else {})
            for name, s in spec.scenarios.items()
        },
        **_numerics(spec),
        "claims": [_claim(one, spec, pen) for one in spec.claims],
    }
    for name, scenario in spec.scenarios.items():
        sections["scenarios"][name].update(
            {p.name: _value(v, pen) for p, v in scenario.values.items()}
        )
    return yaml.dump(
        _present(sections), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10**9
    )


def _present(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value}


def _names(symbols: Iterable[sp.Symbol]) -> tuple[str, ...]:
    return tuple(x.name for x in symbols)


def _formulas(entries: Mapping[sp.Symbol, sp.Expr], pen: Pen) -> dict[str, str]:
    return {name.name: pen(formula) for name, formula in entries.items()}


def _value(value: Value | None, pen: Pen) -> str:
    return "" if value is None else value.printed or pen(value.formula)


def _range(bounds: Range) -> tuple[str, str] | str:
    ends = (
        "-inf" if bounds.low is None else number(bounds.low),
        "inf" if bounds.high is None else number(bounds.high),
    )
    usual = [end is not None and end != 0 for end in (bounds.low, bounds.high)]
    return ends if usual == [bounds.low_closed, bounds.high_closed] else str(bounds)


def _parameter(entry: Parameter, pen: Pen) -> _Inline | str:
    only_zero = not entry.declared and entry.range == NON_NEGATIVE
    ranged = entry.declared or (entry.range != POSITIVE and not only_zero)
    extras = {
        "range": ranged and _range(entry.range),
        "zero": only_zero and "true",
        "vary": entry.vary and tuple(map(number, entry.vary)),
        "description": entry.description,
    }
    value = _value(entry.value, pen)
    return _Inline(_present({"value": value, **extras})) if any(extras.values()) else value


def _functions(functions: Mapping[str, OpenFunction], pen: Pen) -> dict[str, _Inline]:
    found = {}
    for name, f in functions.items():
        parts = {
            key: pen(x) for key, x in (("value", f.value), ("total", f.total)) if x is not None
        }
        signature = f"{name}({', '.join(_names(f.arguments))})"
        found[signature] = _Inline(parts | _present({"description": f.description}))
    return found


def _classes(spec: Spec, pen: Pen) -> _Inline | None:
    if (classes := spec.classes) is None:
        return None
    found = _Inline(index=classes.index.name)
    if classes.law is not None:
        low, high = str(classes.degrees[0]), str(classes.degrees[-1])
        found.update({"from": low, "to": high, "p": pen(classes.law)})
    elif classes.weights:
        found["p"] = _Inline({str(k): number(share) for k, share in classes.weights.items()})
    return found


def _dynamics(spec: Spec, pen: Pen) -> dict[str, Any]:
    found: dict[str, Any] = {}
    discrete = spec.discrete
    continuous = discrete is None or discrete.continuous
    if continuous and spec.terms:
        found["equations"] = {x.name: pen.summed(line) for x, line in spec.terms.items()}
    elif continuous:
        found["flows"] = [{flow.arrow: _flow(flow, spec, pen)} for flow in spec.flows]
    if discrete and discrete.nonstandard:
        found["scheme"] = _Inline(method="nonstandard", step=pen(discrete.step))
    if discrete and discrete.increments:
        found["map"] = [f"{x}(n+1) - {x}(n) = {text}" for x, text in pen.increments().items()]
    return found


def _flow(flow: Flow, spec: Spec, pen: Pen) -> _Inline | str:
    infected = set(spec.infected or ())
    bare = Flow(flow.source, flow.target, flow.rate)
    usual = classified(bare, infected, spec.compartments.keys() - infected, by_factor=False)
    rate = pen(flow.written)
    return rate if usual.reason == flow.reason else _Inline(rate=rate, new=str(flow.new).lower())


def _numerics(spec: Spec) -> dict[str, Any]:
    run, fit = spec.simulation, spec.fit
    simulation = {
        "until": run.until and number(run.until),
        "size": tuple(map(number, run.size)),
        "points": run.points and str(run.points),
        "time_unit": run.time_unit,
    }
    fitting = fit and {
        "parameters": _names(fit.parameters),
        "data": {k: tuple("NA" if x is None else repr(x) for x in v) for k, v in fit.data.items()},
        "hold_out": str(fit.hold_out),
    }
    return {"simulation": _Inline(_present(simulation)), "fit": _present(fitting or {})}


def _claim(one: Claim, spec: Spec, pen: Pen) -> dict[str, Any]:
    def relations(links: Iterable[Relation]) -> tuple[str, ...]:
        return tuple(f"{pen(link.left)} {link.op} {pen(link.right)}" for link in links)

    found = {
        "id": one.id,
        "where": one.where,
        "says": one.text if _still_says(one, spec) else pen.said(one),
        "given": relations(one.given),
        "at": one.at,
        "system": one.system,
        "with": _Inline(_functions(one.special, pen)),
        "tolerance": one.tolerance and number(one.tolerance),
    }
    return _present(found) | ({} if one.region is None else {"region": relations(one.region)})


def _still_says(one: Claim, spec: Spec) -> bool:
    """Whether the claim's own text means the same in the new file, where all names are known."""
    try:
        again = claim(node_of(one.text, Place("claim")), Scope.of(spec), (), one.id)
    except ModelError:
        return False
    return again.says == one.says

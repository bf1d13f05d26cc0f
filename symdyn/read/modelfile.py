"""The model file: its sections, read in an order in which each knows the names it needs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

import sympy as sp

from symdyn.errors import ModelError, Notice, Place
from symdyn.read import claims, entries, limits, structures
from symdyn.read.equations import System, read_keyed
from symdyn.read.formulas.formula import Formula, name_of
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.words import known_as
from symdyn.read.nodes import Node
from symdyn.read.numerals import doubts
from symdyn.read.precedence import add_definitions, add_values
from symdyn.read.records import Discrete, Flow, Spec, Term, total
from symdyn.read.roles import sort_assignments
from symdyn.read.spelling import listed, quoted, standard
from symdyn.read.starts import initial_values, with_starts

FORMAT = 1
KEYS = (
    *("format", "name", "description", "source", "words", "compartments", "infected"),
    *("parameters", "functions", "let", "flows", "equations", "disease_free", "diffusion"),
    *("classes", "scheme", "map", "scenarios", "initial", "simulation", "fit", "claims"),
    *("keep_initial", "freeze_time"),
)
_RATES = ("flows", "equations", "map", "let")
_ARROW = re.compile(r"-+>|=>|\\(?:to|rightarrow|longrightarrow)\b")


def read_spec(root: Node, name: str, folder: Path | None = None) -> Spec:
    """The records in a model file. Tables that it names are looked for in ``folder``."""
    for key, value in root.pairs("a model file of 'key: value' lines"):
        if key.value.lower() == "format" and value.text("a number").strip() != str(FORMAT):
            message = (
                f"This file has format {quoted(value.value)}, and this version of symdyn reads "
                f"format {FORMAT}. Upgrade symdyn."
            )
            raise value.fault(message, "format")
    return _Reader(root.fields("the model file", KEYS), root.place, folder).spec(name)


class _Reader:
    """Declares all names first, since they decide how every formula is read."""

    def __init__(self, fields: dict[str, Node], place: Place, folder: Path | None) -> None:
        if "flows" in fields and "equations" in fields:
            raise fields["equations"].fault("Give 'flows' or 'equations', not both.", "both-forms")
        if not fields.keys() & {"flows", "equations", "map"}:
            raise ModelError("missing-key", "A model needs 'flows' or 'equations'.", place)
        self.fields, self.place, self.folder = fields, Place(place.source), folder
        self.system = System()
        for key in ("equations", "map"):
            if key in fields:
                _read_system(fields[key], self.system, is_map=key == "map")
        self.arrows = [_arrow(*entry) for entry in _flow_entries(fields.get("flows"))]
        self.places: dict[sp.Symbol | str, Place] = {k: n.place for k, n in fields.items()}
        self.compartments = self._compartments()
        self.declared = dict(self._named("parameters", "'name: value'"))
        self.definitions = dict(self._named("let", "'name: formula'"))
        self.pasted = sort_assignments(self.system, self._scope(), fields)
        self.system.notices += add_values(self.pasted.values, self.declared, self.definitions)
        self.system.notices += add_definitions(self.pasted.definitions, self.definitions)
        self.places |= {name: node.place for name, node in self.declared.items()}
        self.scope = self._scope()

    def _named(self, key: str, what: str) -> list[tuple[sp.Symbol, Node]]:
        return list(entries.named(self.fields.get(key), what))

    def _compartments(self) -> dict[sp.Symbol, str]:
        given = self._named("compartments", "'name: description'")
        self.places |= {name: node.place for name, node in given}
        found = {name: node.text("a description") for name, node in given}
        if not found:
            ends = [sp.Symbol(end) for arrow in self.arrows for end in arrow[:2] if end]
            found = dict.fromkeys([*ends, *map(sp.Symbol, self.system.compartments)], "")
        if len(found) > limits.COMPARTMENTS:
            raise limits.exceeded("The count of compartments", limits.COMPARTMENTS, self.place)
        return found

    def _scope(self) -> Scope:
        scope = Scope({x.name for x in self.compartments})
        scope.names = scope.compartments | {x.name for x in (*self.declared, *self.definitions)}
        if "functions" in self.fields:
            for key, _ in structures.function_entries(self.fields["functions"]):
                name, arguments = structures.signature(key)
                if name in scope.compartments or sp.Symbol(name) in self.definitions:
                    raise key.fault(f"'{name}' names a function and something else. Rename one.")
                scope.functions[name] = len(arguments)
        if "classes" in self.fields:
            scope.index = entries.symbol(
                structures.class_fields(self.fields["classes"])["index"]
            ).name
            scope.names.add(scope.index)
        rates = [self.fields[k] for k in _RATES if k in self.fields]
        text = "\n".join(node.value for part in rates for node in part.walk())
        commands = set(re.findall(r"\\([a-z]+)", text))
        scope.starless = not re.search(r"(?<![\d*])\*|\*(?![\d*])", re.sub(r" |#.*", "", text))
        scope.variants = frozenset(
            {f"var{x}" for x in commands} & commands | {x.partition("_")[0] for x in scope.names}
        )
        return scope

    def _known(self, name: str) -> sp.Symbol:
        return sp.Symbol(known_as(name, self.scope) or name)

    def spec(self, name: str) -> Spec:
        fields, scope = self.fields, self.scope
        self._read_let()
        flows = tuple(self._flow(*arrow) for arrow in self.arrows)
        terms, diffusion = self._equations()
        discrete, steps = self._discrete(bool(flows or terms))
        dynamics = [flow.rate for flow in flows] + list(diffusion.values())
        dynamics += [size for line in (*terms.values(), *steps.values()) for _, size in line]
        self._learn_names(dynamics)
        texts = {k: fields[k].text("text").strip() for k in KEYS[1:4] if k in fields}
        spec = Spec(
            name=texts.get("name", name),
            description=texts.get("description", ""),
            source=texts.get("source", ""),
            compartments=self.compartments,
            flows=flows,
            equations={x: total(line) for x, line in terms.items()},
            terms=terms or steps,
            diffusion=diffusion,
            discrete=discrete,
            place=self.place,
            **self._values(),
            **self._settings(),
        )
        scope.claims = True
        self._read_let(skip=self.used)
        listing = [*self.pasted.claims, *(fields["claims"].items() if "claims" in fields else [])]
        stated = claims.claims(listing, scope, spec.scenarios)
        found = [*self.system.notices, *self._doubts()]
        found.sort(key=lambda notice: (notice.place and notice.place.line) or 0)
        notices = tuple(dict.fromkeys([*found, *scope.notices.values()]))
        return replace(spec, let=scope.let, claims=stated, notices=notices, places=self.places)

    def _doubts(self) -> Iterator[Notice]:
        for key, section in self.fields.items():
            for node in () if key in KEYS[:5] else section.walk():
                for line, message in doubts(node.value):
                    yield Notice("number", message, node.below(line))

    def _read_let(self, skip: frozenset[sp.Symbol] = frozenset()) -> None:
        """Read the definitions, each after those it uses. Those for claims are read again later."""
        read = {
            name: Formula(node.text("a formula"), self.scope, node.place)
            for name, node in self.definitions.items()
            if name not in skip
        }
        extents: dict[sp.Expr, limits.Extent] = {}
        for name in _in_order(read):
            place = self.places[name] = read[name].place or self.place
            self.scope.let[name] = read[name].expression()
            if terms := read[name].net_rate():
                self.scope.net_rates[name.name] = terms
            extents[name] = limits.extent(self.scope.let[name], extents, place)

    def _learn_names(self, dynamics: list[sp.Expr]) -> None:
        """Every name in the rates is known from here on."""
        used = set().union(*(x.free_symbols for x in dynamics))
        for name in reversed(self.scope.let):
            if name in used:
                used |= self.scope.let[name].free_symbols
        self.used = frozenset(used)
        self.scope.names |= {x.name for x in used}

    def _flow(self, source: str, target: str, body: Node) -> Flow:
        fields = body.fields("a flow", ("rate", "new")) if body.kind == "mapping" else {}
        if body.is_empty or (body.kind == "mapping" and "rate" not in fields):
            raise body.fault(f"The flow {source} -> {target} has no rate.", "missing-key")
        return Flow(
            self._known(source) if source else None,
            self._known(target) if target else None,
            entries.formula(fields.get("rate", body), self.scope),
            fields["new"].flag() if "new" in fields else None,
            place=body.place,
        )

    def _equations(self) -> tuple[dict[sp.Symbol, tuple[Term, ...]], dict[sp.Symbol, sp.Expr]]:
        terms, diffusion = {}, {}
        for name, line in self.system.equations.items():
            state = self._known(name)
            self.places[state] = line.place
            terms[state], spread = line.terms(state, self.scope)
            if spread != 0:
                diffusion[state] = spread
        given = self.fields.get("diffusion")
        if given and diffusion:
            raise given.fault(
                "The equations already hold the diffusion terms. Keep one of the two."
            )
        if given and given.kind == "text":
            diffusion = dict.fromkeys(self.compartments, entries.formula(given, self.scope))
        elif given:
            diffusion = self._formulas("diffusion")
        return terms, diffusion

    def _discrete(
        self, continuous: bool
    ) -> tuple[Discrete | None, dict[sp.Symbol, tuple[Term, ...]]]:
        node = self.fields.get("scheme")
        discrete = structures.scheme(node, self.scope) if node else None
        if node and not continuous:
            raise node.fault("A scheme needs 'flows' or 'equations' to discretise.", "missing-key")
        if not self.system.steps:
            return discrete, {}
        scope = replace(self.scope, clocks=("n", "t"))
        steps = {}
        for name, line in self.system.steps.items():
            left, right = (Formula(side, scope, line.place) for side in (line.left, line.right))
            steps[self._known(name)] = structures.increment(left.expression(), right, line.place)[1]
        increments = {x: total(line) for x, line in steps.items()}
        discrete = discrete or Discrete(place=self.places.get("map", self.place))
        return replace(discrete, increments=increments, continuous=continuous), steps

    def _by_compartment(self, key: str) -> dict[sp.Symbol, Node]:
        found: dict[sp.Symbol, Node] = {}
        for name, node in self._named(key, "'compartment: value'"):
            state = self._known(name.name)
            if found.setdefault(state, node) is not node:
                raise node.fault(f"'{state}' stands twice. Keep one.", "duplicate-key")
        return found

    def _formulas(self, key: str) -> dict[sp.Symbol, sp.Expr]:
        return {x: entries.formula(n, self.scope) for x, n in self._by_compartment(key).items()}

    def _values(self) -> dict[str, Any]:
        scope = self.scope
        pasted = {self._known(x): node for x, node in self.pasted.initial.items()}
        parameters = {p: entries.parameter(n, scope) for p, n in self.declared.items()}
        initial = initial_values(pasted, self._by_compartment("initial"), scope)
        rates = (self.fields[k] for k in _RATES if k in self.fields)
        return {
            "parameters": with_starts(parameters, initial, self.used, rates, scope),
            "initial": initial,
            "disease_free": self._formulas("disease_free"),
        }

    def _settings(self) -> dict[str, Any]:
        scope = self.scope
        readers = {
            "infected": lambda node: tuple(entries.symbol(x, scope) for x in entries.names(node)),
            "functions": lambda node: structures.functions(node, scope),
            "classes": lambda node: structures.classes(node, scope, self.folder),
            "scenarios": lambda node: entries.scenarios(node, scope),
            "simulation": structures.simulation,
            "fit": lambda node: structures.fit(node, scope),
            "words": lambda node: {
                key.value.lower(): word.text("a word") for key, word in node.pairs("'term: word'")
            },
            "keep_initial": Node.flag,
            "freeze_time": Node.flag,
        }
        return {key: read(self.fields[key]) for key, read in readers.items() if key in self.fields}


def _in_order(read: dict[sp.Symbol, Formula]) -> list[sp.Symbol]:
    """The file's own order where that works, and otherwise one that does."""
    needs = {
        name: [x for t in formula.tokens if t.kind != "NUMBER" and (x := sp.Symbol(t.text)) in read]
        for name, formula in read.items()
    }
    rank = {name: i for i, name in enumerate(read)}
    if all(rank[x] < rank[name] for name in read for x in needs[name]):
        return list(read)
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        loop = error.args[1]
        message = f"A definition may not use itself: {listed(loop)}."
        raise ModelError("cycle", message, read[loop[0]].place) from None


def _flow_entries(node: Node | None) -> list[tuple[Node, Node]]:
    """Each flow's arrow and body. Quoted whole, or with no space after the colon, it is a text."""
    found = []
    for item in node.items() if node else []:
        if item.kind != "text":
            found += item.pairs("'A -> B: rate'")
            continue
        arrow, _, rate = item.value.partition(":")
        found.append((Node("text", item.place, arrow), Node("text", item.place, rate)))
    return found


def _arrow(key: Node, body: Node) -> tuple[str, str, Node]:
    ends = [end.strip().strip("∅") for end in _ARROW.split(standard(key.value))]
    if len(ends) != 2 or not any(ends):
        message = (
            f"{quoted(key.value)} is not a flow. Write 'A -> B: rate', '-> A: rate', 'A ->: rate' "
            "or 'A -> B: {rate: ..., new: true}'."
        )
        raise key.fault(message, "bad-flow")
    source, target = (end and name_of(end, key.place) for end in ends)
    return source, target, body


def _read_system(node: Node, system: System, is_map: bool) -> None:
    read_keyed(node, system, is_map)
    if texts := [item for item in node.items() if item.kind == "text"]:
        from symdyn.read.pasted import read_pasted

        read_pasted(texts, system)

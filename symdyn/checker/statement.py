"""The model and the claims as a certificate states them. They are what a reader must compare."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

from .budget import demand, entry, typed
from .domain import Range, Relation
from .instances import Instance
from .lags import TIME, Lags
from .parser import parse
from .terms import ONE, ZERO, Term, name, names_in, number, rewritten, substitute, subterms

FUNCTIONS = ("exp", "log", "abs", "min", "max", "sin", "cos", "tanh")
RESERVED = (
    *FUNCTIONS,
    "SpectralRadius",
    "mean",
    "integral",
    "dfe",
    "endemic",
    "diff",
    "elasticity",
)
R0, DFE, ENDEMIC = name("R0"), name("dfe"), name("endemic")
_DECIMAL = re.compile(r"-?([0-9]+)\.?([0-9]*)(?:[eE]([-+]?[0-9]{1,3}))?")
_ROW = r"\[([^\[\]]*)\]"


def require_plain(
    formulas: Iterable[Term], names: Collection[Term], what: str, functions: Collection[str] = ()
) -> None:
    """Reject any name but these, and any call but the elementary ones and these ``functions``."""
    for t in subterms(formulas, {}):
        known = t in names if t.op == "name" else t.op != "call" or t.calls(*FUNCTIONS, *functions)
        demand(known, f"The checker has no rule for {t.value} in {what}.")


def formulas_by_name(node: Any, key: str) -> dict[Term, Term]:
    return {name(x): parse(text) for x, text in entry(node, key, dict, {}).items()}


class Model:
    """Autonomous equations, whose parameters lie in ``ranges`` and meet the ``assumptions``, as one
    claim reads them: for its ``system``, and on its ``instance``.

    ``lagged`` has the rates as written, ``dynamics`` those of the system (for a map, its
    increments), and ``equations`` the rates at a constant history, whose zeros are the equilibria.
    ``new_infections`` is the part of each infected equation that makes F. ``disease_free`` has the
    values that the model file prescribes, and ``sizes`` the parameters that stand for the totals
    of closed populations, with their compartments. The ``functions`` are open; see ``Domain``.
    """

    def __init__(self, data: Any, claim: Any) -> None:
        self.data, self.system = data, entry(claim, "system", str, "ode")
        self.instance = instance = Instance(data, claim)
        self._let = {name(x): text for x, text in entry(data, "let", dict, {}).items()}
        self._expanded: dict[Term, Term] = {}
        written = self.by_compartment(data, "equations")
        self.compartments = list(written)
        self.lags = lags = Lags(self.compartments, instance.declared, self.system == "discrete")
        self.lagged = {x: lags.named(f) for x, f in written.items()}
        self.equations = {x: lags.steady(f) for x, f in written.items()}
        gains = self.by_compartment(data, "new_infections")
        self.new_infections = {x: lags.steady(f) for x, f in gains.items()}
        self.infected = [x for text in entry(data, "infected", list) for x in self.copies(text)]
        self.uninfected = [x for x in self.equations if x not in self.infected]
        self.disease_free = self.by_compartment(data, "disease_free")
        self.diffusion = self.by_compartment(data, "diffusion")
        self.stars = {x: name(f"{x}_star") for x in self.equations}
        self.couplings = dict(instance.couplings)
        self.functions = {
            f: tuple(typed(i, int, "a position") for i in entry(node, "zeros", list, []))
            for f, node in instance.declared.items()
        }
        self.ranges = {name(p): Range.parse(r) for p, r in entry(data, "ranges", dict).items()}
        added = dict.fromkeys(instance.moments, Range(ZERO, None))
        if instance.index and not instance.degrees:
            added[instance.index] = Range(ZERO if instance.has_isolated else ONE, None, True)
        own = [*self.equations, *self.ranges, *added, *self.couplings, *self.stars.values()]
        own += [*self._let, R0, TIME, *(y for names in lags.past.values() for y in names.values())]
        demand(len(set(own)) == len(own), "The model gives a name two meanings.")
        self.ranges |= added
        self.sizes = {
            name(size): names_in(*self.copies(total))
            for size, total in entry(data, "sizes", dict, {}).items()
        }
        self.assumptions = self.relations(entry(data, "assumptions", list, []))
        if (
            index := instance.index
        ) and index in added:  # an assumption on the degree binds every class
            general = [r for r in self.assumptions if index in names_in(r.gap)]
            for k, r in product(instance.network, general):
                self.assumptions.append(r.map(partial(substitute, values={index: number(k)})))
        self.dynamics, self.step = self._dynamics(), parse(entry(data, "step", str, "1"))
        self._require_plain()

    def _dynamics(self) -> dict[Term, Term]:
        if self.system == "discrete":
            increments = self.by_compartment(self.data, "map")
            demand(increments.keys() == self.equations.keys(), "The map is incomplete.")
            return {x: self.lags.named(increments[x]) for x in self.compartments}
        known = ("delay",) if self.lags.past else ("ode", "diffusion")
        demand(self.system in known, f"No rule is about these equations as a {self.system} system.")
        return self.lagged

    def _require_plain(self) -> None:
        fits = len(self.infected) + len(self.uninfected) == len(self.equations)
        demand(self.infected and fits, "The infected must be distinct compartments.")
        is_network = self.instance.index and not self.instance.degrees
        demand(self.couplings or not is_network, "No mean links the degree classes.")
        reserved = (f for f in self.functions if f in RESERVED or re.match("D[1-9]+_", f))
        demand(not any(reserved), "An open function has a reserved name.")
        rates = [*self.equations.values(), *self.new_infections.values()]
        rates += map(self.lags.steady, self.dynamics.values())
        names = {*self.equations, *self.ranges}
        require_plain(rates, {*names, *self.couplings}, "the equations", self.functions)
        require_plain(self.couplings.values(), names, "a mean")
        constants = [*self.sizes, *self.disease_free.values(), *self.diffusion.values(), self.step]
        constants += [r.gap for r in (*self.assumptions, *self.lags.needs)]
        require_plain(constants, self.ranges, "the parameters", self.functions)

    def values(self, scenario: str) -> dict[Term, Term]:
        demand(scenario in entry(self.data, "values", dict), "The claim's values are missing.")
        values = formulas_by_name(self.data["values"], scenario)
        own = self.ranges.keys() - {self.instance.index, *self.instance.moments}
        require_plain([*values, *values.values()], own, "the values")
        return values

    def written_out(self, text: str) -> Term:
        term = parse(text)
        for x in (names_in(term) & self._let.keys()) - self._expanded.keys():
            self._expanded[x] = self.written_out(self._let[x])
        named = names_in(term) & self._let.keys()
        return rewritten(term, lambda t: self._expanded[t] if t in named else t) if named else term

    def copies(self, text: str) -> list[Term]:
        """With the names of ``let`` written out, once for each class that the instance has."""
        return self.instance.copies(self.written_out(text))

    def by_compartment(self, node: Any, key: str) -> dict[Term, Term]:
        pairs = [
            pair
            for x, text in entry(node, key, dict, {}).items()
            for pair in zip(self.instance.copies(name(x)), self.copies(text), strict=True)
        ]
        demand(len(found := dict(pairs)) == len(pairs), "The model gives a name two meanings.")
        return found

    def relations(self, texts: list[Any]) -> list[Relation]:
        found = []
        for sides, ops in (_chain(typed(text, str, "a relation")) for text in texts):
            for chain in zip(*map(self.copies, sides), strict=True):
                found += [Relation(chain[i], op, chain[i + 1]) for i, op in enumerate(ops)]
        return list(dict.fromkeys(found))


@dataclass(frozen=True)
class Side:
    """A formula, its copies in the classes, or the entries of a square matrix by rows, with the
    text of each."""

    entries: tuple[Term, ...]
    texts: tuple[str, ...]
    is_matrix: bool

    @staticmethod
    def parse(text: str, model: Model) -> Side:
        texts = [text]
        if text.startswith("["):
            demand(re.fullmatch(rf"\[\s*{_ROW}(\s*,\s*{_ROW})*\s*\]", text), "Not a matrix.")
            rows = [_entries(row) for row in re.findall(_ROW, text)]
            demand(all(len(row) == len(rows) for row in rows), "A matrix must be square.")
            texts = [cell for row in rows for cell in row]
        # The parser wants an argument in every call.
        copies = [model.copies(t.replace("()", "(0)")) for t in texts]
        demand(
            len(copies[0]) == 1 or len(texts) == 1, "There is no rule for matrices in a network."
        )
        entries = tuple(e for cell in copies for e in cell)
        return Side(entries, tuple(texts * len(copies[0])), text.startswith("["))

    def last_place(self, i: int) -> Fraction | None:
        """One unit in the last place of an entry that is a bare decimal."""
        found = _DECIMAL.fullmatch(self.texts[i]) if i < len(self.texts) else None
        return Fraction(10) ** (int(found[3] or 0) - len(found[2])) if found else None


class Claim:
    """``sides`` with ``ops`` between them; a statement is one side. ``at`` is empty for a claim
    about all admissible parameters, and ``region`` is None for the feasible one. The claim has a
    value only where the formulas have one that were ``cancelled`` in writing it down."""

    def __init__(self, data: Any, model: Model) -> None:
        texts, self.ops = _chain(entry(data, "says", str), statement=True)
        self.sides = [Side.parse(text, model) for text in texts]
        if model.instance.degrees and all(len({*side.entries}) == 1 for side in self.sides):
            self.sides = [Side(s.entries[:1], s.texts[:1], s.is_matrix) for s in self.sides]
        self.cancelled = [f for t in entry(data, "cancelled", list, []) for f in model.copies(t)]
        self.given = model.relations(entry(data, "given", list, []))
        self.region = model.relations(entry(data, "region", list)) if "region" in data else None
        self.is_refuted = entry(data, "verdict", str) == "refuted"
        sides = (side for text in entry(data, "given", list, []) for side in _chain(text)[0])
        calls = (
            t for t in subterms(map(model.written_out, sides), {}) if t.calls(*model.functions)
        )
        is_universal = not names_in(*calls).isdisjoint(model.equations)
        demand(not (is_universal and self.is_refuted), "No rule for a hypothesis at all states.")
        self.at = entry(data, "at", str, "")
        demand(self.at or "at" not in data, "The name of the claim's values is empty.")
        #: The parameter that leaves its value, so that R0 = 1 at a bifurcation.
        self.moved = name(entry(data, "moved", str)) if "moved" in data else None
        #: Sizes with other values than the model's: an endemic state holds the first cases too.
        self.sizes = formulas_by_name(data, "sizes")
        require_plain(self.sizes, model.sizes, "the sizes")
        require_plain(self.sizes.values(), model.ranges, "the sizes")
        self.witness = formulas_by_name(data, "witness")
        require_plain(self.witness.values(), (), "the witness")
        self.tolerance = parse(entry(data, "tolerance", str)) if "tolerance" in data else None
        demand(self.tolerance is None or self.tolerance.op == "number", "A tolerance is a number.")
        self.formulas = [e for side in self.sides for e in side.entries] + self.cancelled
        self.formulas += [r.gap for r in (*self.given, *(self.region or ()))]


def _chain(text: str, statement: bool = False) -> tuple[list[str], list[str]]:
    parts = [part.strip() for part in re.split(r"([<>!]=|[<>=])", text)]
    demand(statement or len(parts) > 1, f"{text[:60]!r} is not a relation.")
    return parts[::2], parts[1::2]


def _entries(row: str) -> list[str]:
    found, depth, start = [], 0, 0
    for i, mark in enumerate(row):
        depth += (mark == "(") - (mark == ")")
        if mark == "," and not depth:
            found.append(row[start:i].strip())
            start = i + 1
    return [*found, row[start:].strip()]

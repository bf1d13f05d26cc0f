"""The model and the claims as a certificate states them. They are what a reader must compare."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .budget import demand, entry, typed
from .domain import Range, Relation
from .parser import parse
from .terms import Term, name, substitute, subterms

FUNCTIONS = ("exp", "log", "abs", "min", "max", "sin", "cos", "tanh")
R0, DFE, ENDEMIC = name("R0"), name("dfe"), name("endemic")
_DECIMAL = re.compile(r"-?([0-9]+)\.?([0-9]*)(?:[eE]([-+]?[0-9]{1,3}))?")
_ROW = r"\[([^\[\]]*)\]"


def names_in(*formulas: Term) -> set[Term]:
    return {t for t in subterms(formulas, {}, bound=True) if t.op == "name"}


def require_plain(formulas: Iterable[Term], names: Collection[Term], what: str) -> None:
    """Reject lags, means, open functions, and any name but these."""
    for t in subterms(formulas, {}):
        known = t in names if t.op == "name" else t.op != "call" or t.value in FUNCTIONS
        demand(known, f"The checker has no rule for {t.value} in {what}.")


def formulas_by_name(node: Any, key: str) -> dict[Term, Term]:
    return {name(x): parse(text) for x, text in entry(node, key, dict, {}).items()}


class Model:
    """Autonomous equations, whose parameters lie in ``ranges`` and meet the ``assumptions``.

    ``new_infections`` is the part of each infected equation that makes F. ``disease_free`` has the
    values that the model file prescribes, and ``sizes`` the parameters that stand for the totals
    of closed populations.
    """

    def __init__(self, data: Any) -> None:
        self.data, self.equations = data, formulas_by_name(data, "equations")
        self.compartments = list(self.equations)
        self.infected = [name(typed(x, str, "a name")) for x in entry(data, "infected", list)]
        self.uninfected = [x for x in self.equations if x not in self.infected]
        self.ranges = {name(p): Range.parse(r) for p, r in entry(data, "ranges", dict).items()}
        self.sizes = [name(typed(x, str, "a name")) for x in entry(data, "sizes", list, [])]
        self.assumptions = [*map(Relation.parse, entry(data, "assumptions", list, []))]
        self.new_infections = formulas_by_name(data, "new_infections")
        self.disease_free = formulas_by_name(data, "disease_free")
        self.stars = {x: name(f"{x}_star") for x in self.equations}
        self._let = {name(x): text for x, text in entry(data, "let", dict, {}).items()}
        self._expanded: dict[Term, Term] = {}
        own = [*self.equations, *self.ranges, *self.stars.values(), *self._let, R0, name("t")]
        demand(len(set(own)) == len(own), "The model gives a name two meanings.")
        fits = len(self.infected) + len(self.uninfected) == len(self.equations)
        demand(self.infected and fits, "The infected must be distinct compartments.")
        rates = [*self.equations.values(), *self.new_infections.values()]
        require_plain(rates, {*self.equations, *self.ranges}, "the equations")
        constants = [*self.sizes, *self.disease_free.values(), *(r.gap for r in self.assumptions)]
        require_plain(constants, self.ranges, "the parameters")

    def values(self, scenario: str) -> dict[Term, Term]:
        demand(scenario in entry(self.data, "values", dict), "The claim's values are missing.")
        values = formulas_by_name(self.data["values"], scenario)
        require_plain([*values, *values.values()], self.ranges, "the values")
        return values

    def formula(self, text: str) -> Term:
        """With the names of ``let`` written out."""
        term = parse(text)
        for x in (names_in(term) & self._let.keys()) - self._expanded.keys():
            self._expanded[x] = self.formula(self._let[x])
        return substitute(term, {x: self._expanded[x] for x in names_in(term) & self._let.keys()})

    def relations(self, texts: list[Any]) -> list[Relation]:
        chains = (_chain(typed(text, str, "a relation")) for text in texts)
        return [
            Relation(self.formula(sides[i]), op, self.formula(sides[i + 1]))
            for sides, ops in chains
            for i, op in enumerate(ops)
        ]


@dataclass(frozen=True)
class Side:
    """A formula, or the entries of a square matrix by rows, with the text of each."""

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
        entries = tuple(model.formula(t.replace("()", "(0)")) for t in texts)
        return Side(entries, tuple(texts), text.startswith("["))

    def last_place(self, i: int) -> Fraction | None:
        """One unit in the last place of an entry that is a bare decimal."""
        found = _DECIMAL.fullmatch(self.texts[i]) if i < len(self.texts) else None
        return Fraction(10) ** (int(found[3] or 0) - len(found[2])) if found else None


class Claim:
    """``sides`` with ``ops`` between them; a statement is one side. ``at`` is empty for a claim
    about all admissible parameters, and ``region`` is None for the feasible one."""

    def __init__(self, data: Any, model: Model) -> None:
        texts, self.ops = _chain(entry(data, "says", str), statement=True)
        self.sides = [Side.parse(text, model) for text in texts]
        self.given = model.relations(entry(data, "given", list, []))
        self.region = model.relations(entry(data, "region", list)) if "region" in data else None
        self.at, self.system = entry(data, "at", str, ""), entry(data, "system", str, "ode")
        #: Sizes with other values than the model's: an endemic state holds the first cases too.
        self.sizes = formulas_by_name(data, "sizes")
        require_plain(self.sizes, model.sizes, "the sizes")
        require_plain(self.sizes.values(), model.ranges, "the sizes")
        self.witness = formulas_by_name(data, "witness")
        require_plain(self.witness.values(), (), "the witness")
        self.tolerance = parse(entry(data, "tolerance", str)) if "tolerance" in data else None
        demand(self.tolerance is None or self.tolerance.op == "number", "A tolerance is a number.")
        self.formulas = [e for side in self.sides for e in side.entries]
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

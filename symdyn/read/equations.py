"""Systems of equations as people write them: a mapping, or lines of plain text or LaTeX."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from symdyn.errors import ModelError, Notice, Place
from symdyn.read.formulas.formula import Formula, name_of
from symdyn.read.formulas.scanner import lexemes
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.tokens import ELEMENTARY
from symdyn.read.formulas.words import ambiguous
from symdyn.read.nodes import Node
from symdyn.read.records import Term
from symdyn.read.spelling import lowered, quoted, spelt, standard

_NAME = r"[^\W\d]\w*?"
_TIME = r"[d∂](?:t|tau)"
_DERIVATIVE = re.compile(
    rf"[d∂]({_NAME})(?:/{_TIME}|_?dt)|(?:[d∂]/{_TIME}|[∂D]_t)\*?({_NAME})|({_NAME})'"
)
_ARGUMENTS = re.compile(r"\((?:\w+,)*(?:t|tau)(?:,\w+)*\)")
_SECOND = re.compile(
    r"\\d?frac\s*\{\s*\\partial\s*\^\s*\{?2\}?(.{1,40}?)\}\s*\{\s*\\partial\s*x\s*\^\s*(?:2|\{2\})\s*\}"
)
_DELTA = sp.Symbol("Delta")


@dataclass(frozen=True)
class Line:
    """One equation. ``left`` is the left side of a map; ``partial`` says that space is in play."""

    right: str
    place: Place
    left: str = ""
    partial: bool = False

    def terms(self, state: sp.Symbol, scope: Scope) -> tuple[tuple[Term, ...], sp.Expr]:
        """The terms of the reaction, and the coefficient of the Laplacian."""
        terms = Formula(self.right, scope, self.place).terms()
        spread = [term for term in terms if term.size.has(_DELTA)]
        if not spread or "Delta" in scope.names:
            return terms, sp.S.Zero
        coefficient = sp.Add(*(sign * size / (_DELTA * state) for sign, size in spread))
        names = {x.name for x in coefficient.free_symbols}
        plain = names.isdisjoint({"Delta", *scope.compartments})
        if not self.partial:
            if plain and coefficient != 1 and spread[0].sign > 0 and "*" not in self.right:
                remedy = "Write the time derivative with ∂, or declare Delta as a parameter."
                raise ambiguous(f"Δ{state}", "a Laplacian", "a product", remedy, self.place)
            return terms, sp.S.Zero
        if not plain:
            message = f"The one spatial term that {state} may have is a constant times Δ{state}."
            raise ModelError("unsupported", message, self.place)
        return tuple(term for term in terms if term not in spread), coefficient


class Assignment(NamedTuple):
    """A pasted line such as ``N = S + I`` or ``S(0) = 990``. ``sides`` are those after a name."""

    name: str
    arguments: tuple[str, ...]
    sides: tuple[str, ...]
    text: str
    place: Place
    inline: bool


@dataclass
class System:
    """What the lines state. ``steps`` are those of a map.

    ``asides`` are pieces of the prose round LaTeX, which matter if they name part of the model.
    """

    equations: dict[str, Line] = field(default_factory=dict)
    steps: dict[str, Line] = field(default_factory=dict)
    assignments: list[Assignment] = field(default_factory=list)
    asides: list[tuple[str, Place]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @property
    def compartments(self) -> list[str]:
        return list(self.equations | self.steps)

    def note(self, code: str, message: str, place: Place) -> None:
        self.notices.append(Notice(code, message, place))

    def pass_over(self, line: Assignment, reason: str) -> None:
        self.notices.append(passed_over(line.text, reason, line.place))

    def add(self, name: str, line: Line) -> None:
        table = self.steps if line.left else self.equations
        if name in table:
            message = (
                f"{name} has a second equation here; the first is on line "
                f"{table[name].place.line}. Keep one system in the file."
            )
            raise ModelError("duplicate-equation", message, line.place)
        table[name] = line


def read_keyed(node: Node, system: System, is_map: bool) -> None:
    """Add the keyed lines of the section ``equations`` or ``map`` to ``system``."""
    for item in node.items():
        for key, value in [] if item.kind == "text" else item.pairs("'compartment: formula'"):
            left, right = key.value, value.text("a formula")
            if left.isidentifier() and not is_map:
                system.add(name_of(left, key.place), Line(right, value.place))
            elif not read_equation(left, right, value.place, system):
                name = name_of(re.sub(r"\(t\)$", "", left), key.place)
                system.add(name, Line(right, value.place, f"{name}(n+1)" if is_map else ""))


def compact(side: str, place: Place) -> str:
    """One side of an equation in a single spelling, without spaces or hidden brackets."""
    letters = unicodedata.normalize("NFD", standard(side))
    dotted = re.sub(r"\s*\u0307(\w*)", r"\1'", letters)
    found = lexemes(unicodedata.normalize("NFC", dotted), place)
    text, apart = "", False
    for kind, word in found:
        named = kind in ("WORD", "LETTERS", "NAME")
        written = "d" + spelt(word[1:]) if word[0] == "d" else spelt(word)
        text += " " * (apart and named) + written * (word not in ("{", "}"))
        apart = named and word not in ("d", "t", "dt", "D_t")
    return text


def target(side: str, place: Place) -> tuple[str, tuple[str, ...]] | None:
    """The name and arguments of a side that can be given a value: ``beta``, ``S(x, 0)``."""
    try:
        spelled = re.sub(r"(?<=\w)\^\*", "_star", compact(side, place))
    except ModelError:
        return None
    found = re.fullmatch(rf"({_NAME}(?:\^\w+(?=\(0))?)(?:[(\[]([\w,.]*)[)\]])?", spelled)
    if not found or (found[2] and found[1] in ELEMENTARY):
        return None
    return (lowered(found[1]), tuple(filter(None, (found[2] or "").split(","))))


def passed_over(text: str, reason: str, place: Place | None) -> Notice:
    return Notice("ignored", f"Passed over {quoted(text.replace('$', ''))}{reason}", place)


def read_equation(left: str, right: str, place: Place, system: System) -> bool:
    """Add ``left = right`` if it is a differential equation or a step of a map."""
    mark = "$" * left.startswith("$")
    side = compact(left, place)
    if step := re.match(rf"\(?({_NAME})[(\[][nt]\+1[)\]]", side):
        system.add(step[1], Line(right, place, left))
        return True
    first = (
        re.split(r"[-+]", lowered(_ARGUMENTS.sub("", side)))[0].replace("(", "").replace(")", "")
    )
    laplacian = re.search(r"\\Delta|Δ|∇|\\nabla|\\partial\s*\^|_\{xx\}", standard(left + right))
    found = _DERIVATIVE.fullmatch(first) or (laplacian and re.fullmatch(rf"({_NAME})_t", first))
    if not found:
        return False
    name = name_of(found[found.lastindex or 0], place)
    if moved := re.search(r"[-+].*", standard(left).strip("$"), re.DOTALL):
        turned = "+" if moved[0][0] == "-" else "-"
        if re.search(r"[-+]", re.sub(r"\([^()]*\)", "", moved[0][1:])):
            turned = f"-({moved[0]})"
        else:
            turned += moved[0][1:]
        right = f"{mark}{right.strip('$')} {turned}{mark}"
    spatial = _SECOND.sub(r"\\Delta \1 ", standard(right).replace("∇^(2)", "Δ").replace("∇^2", "Δ"))
    spatial = re.sub(r"([A-Za-z])_\{xx\}", r" \\Delta \1 ", spatial)
    partial = "∂" in first or first.endswith("_t") or "nabla" in right or spatial != standard(right)
    system.add(name, Line(spatial, place, partial=partial))
    return True

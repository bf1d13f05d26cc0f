"""Pasted ``name = ...`` lines, taken apart so that each entry gives one thing to one name."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy as sp

from symdyn.errors import ModelError
from symdyn.read.amounts import amount, is_description, possible_unit
from symdyn.read.equations import Assignment, System, compact, passed_over, target
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.words import known_as
from symdyn.read.mentions import Mentions
from symdyn.read.nodes import Node
from symdyn.read.spelling import quoted

R0_NAMES = ("R0", "R_0")
_POSITIVE = re.compile(r"\s*(?:>=?|\\geq?(?:slant)?)\s*0\s*(?=\$?$)")
_RUN_ON = re.compile(r"(.*[\d.)]) +([^\W\d]\w*(?:\(0\))?)")


@dataclass
class Entry:
    """One name and what it is given: ``number`` if that is one, else a formula in ``names``."""

    name: str
    text: str
    line: Assignment
    number: sp.Expr | None
    names: set[str]

    @property
    def node(self) -> Node:
        return Node("text", self.line.place, self.text)


class Assignments:
    """``starts`` has the entries of each compartment at time 0, and ``entries`` those of the rest.

    A line that gives neither gets a notice in ``system``.
    """

    def __init__(self, system: System, scope: Scope, fields: Mapping[str, Node]) -> None:
        self.system = system
        self.declared = scope.names - scope.compartments
        self.assigned = {line.name for line in system.assignments}
        lines = [part for line in system.assignments for part in self._parted(line)]
        later = (target(side, line.place) for line in lines for side in line.sides[:-1])
        self.assigned |= {line.name for line in lines} | {head[0] for head in later if head}
        self.plain = {line.name for line in lines if "0" not in line.arguments}
        self.mentions = Mentions(system, scope, self.assigned, fields)
        self.scope = self.mentions.scope
        self.entries: dict[str, list[Entry]] = {}
        self.starts: dict[str, list[Entry]] = {}
        for line in lines:
            self._file(line)

    def _parted(self, line: Assignment) -> Iterator[Assignment]:
        """``a = 1 b = 2`` is two assignments, unless b has one elsewhere and may be a factor."""
        whole = line
        while line.sides[1:] and (found := _RUN_ON.fullmatch(line.sides[0])):
            head = target(found[2], line.place)
            if not head or (head[0] in self.assigned and not head[1]):
                break
            yield line._replace(sides=(found[1],))
            line = line._replace(name=head[0], arguments=head[1], sides=line.sides[1:])
        if line is not whole:
            self.system.note(
                "several", f"{quoted(line.text)} is read as several values.", line.place
            )
        yield line

    def _file(self, line: Assignment) -> None:
        """In a chain, each name takes the closing number, or else the first formula after it."""
        if line.name in R0_NAMES and not line.arguments and not self.is_number(line.sides[0], line):
            try:
                for side in line.sides:
                    compact(side, line.place)
            except ModelError as error:
                self.system.pass_over(line, f". {error.message}")
            else:
                self._add(line.name, (), line.sides[0], line)
            return
        sides = [_POSITIVE.sub("", side) for side in line.sides]
        closed = self.is_number(sides[-1], line)
        heads = [(line.name, line.arguments)]
        while sides[1:] and (head := target(sides[0], line.place)):
            heads.append(head)
            sides.pop(0)
        chosen = sides.pop(-1 if closed else 0)
        for side in sides:
            if closed and (head := target(side, line.place)):
                heads.append(head)
            else:
                reason = f": {line.name} is taken as {quoted(chosen.strip('$'))}."
                self.system.notices.append(passed_over(side, reason, line.place))
        for name, arguments in heads:
            self._add(name, arguments, chosen, line)

    def is_number(self, text: str, line: Assignment) -> bool:
        return amount(text, self.scope, line.place) is not None

    def _add(self, name: str, arguments: tuple[str, ...], text: str, line: Assignment) -> None:
        if is_description(text, self.scope):
            self.system.pass_over(
                line, ", which is words and not a formula. For a product, write the *."
            )
            return
        state = known_as(name, Scope(names=self.scope.compartments))
        if name not in self.scope.compartments and name in self.mentions.rates:
            state = None
        at_start = "0" in arguments and "t" not in arguments
        if state and not at_start:
            self.system.pass_over(
                line, f": {state} has an equation. Its initial value is {state}(0) = ..."
            )
        elif name == "t":
            self.system.pass_over(line, ": t is time. To end a simulation, use --until.")
        elif not at_start and any(x[0] in "0123456789." for x in arguments):
            self.system.pass_over(line, f", which gives {name} at one point only.")
        else:
            if at_start and not state and (name in self.plain or name in self.declared):
                name = f"{name}_0"
            table = self.starts if state else self.entries
            table.setdefault(state or name, []).append(self._entry(state or name, text, line))

    def _entry(self, name: str, text: str, line: Assignment) -> Entry:
        if found := amount(text, self.scope, line.place):
            if found.remark:
                message = (
                    f"{quoted(text.strip('$'))} is read as a bare number. Units are not converted."
                )
                self.system.note("unit", message, line.place)
            return Entry(name, found.text, line, found.value, set())
        if word := possible_unit(text, self.scope, line.place):
            message = (
                f"In {quoted(line.text)}, '{word}' is taken as a parameter. If it is a unit or "
                "part of the number, write the number alone."
            )
            self.system.note("unit", message, line.place)
        return Entry(name, text, line, None, self.mentions.of(text))

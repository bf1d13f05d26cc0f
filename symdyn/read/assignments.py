"""What each pasted ``name = ...`` is: a value, a definition, an initial value or a claim on R0.

Every assignment ends as one of these, or in a notice, or in an error.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from symdyn.errors import ModelError, Notice, Place
from symdyn.read.amounts import amount, possible_unit
from symdyn.read.equations import Assignment, System, passed_over, target
from symdyn.read.formulas.formula import parse
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.words import known_as
from symdyn.read.mentions import Mentions
from symdyn.read.nodes import Node
from symdyn.read.rows import is_prose
from symdyn.read.spelling import quoted, spelt
from symdyn.read.starts import started

_R0 = ("R0", "R_0")
_COMPUTED = ": R0 is worked out from the equations. To check it, make it a claim 'at: default'."
_POSITIVE = re.compile(r"\s*(?:>=?|\\geq?(?:slant)?)\s*0\s*(?=\$?$)")
_RUN_ON = re.compile(r"(.*[\d.)]) +([^\W\d]\w*(?:\(0\))?)")


@dataclass
class Pasted:
    """What stands in for the sections ``parameters``, ``let``, ``initial`` and ``claims``."""

    values: dict[str, Node] = field(default_factory=dict)
    definitions: dict[str, Node] = field(default_factory=dict)
    initial: dict[str, Node] = field(default_factory=dict)
    claims: list[Node] = field(default_factory=list)


@dataclass
class _Entry:
    """One name and what it is given: ``number`` if that is one, else a formula in ``names``."""

    name: str
    text: str
    line: Assignment
    number: sp.Expr | None
    names: set[str]

    @property
    def node(self) -> Node:
        return Node("text", self.line.place, self.text)


def sort_assignments(system: System, scope: Scope, fields: Mapping[str, Node]) -> Pasted:
    """Sort the assignments of ``system``, and add to its notices. ``fields`` are the sections."""
    if not system.assignments and not system.asides:
        return Pasted()
    return _Sorter(system, scope, fields).result()


class _Sorter:
    def __init__(self, system: System, scope: Scope, fields: Mapping[str, Node]) -> None:
        self.system, self.found = system, Pasted()
        self.declared = scope.names - scope.compartments
        self.assigned = {line.name for line in system.assignments}
        self.lines = [part for line in system.assignments for part in self._parted(line)]
        self.assigned |= {line.name for line in self.lines}
        self.plain = {line.name for line in self.lines if "0" not in line.arguments}
        self.mentions = Mentions(system, scope.knowing(*self.assigned), fields)
        self.scope = self.mentions.scope
        self.entries: dict[str, list[_Entry]] = {}
        self.starts: dict[str, list[_Entry]] = {}

    def result(self) -> Pasted:
        for line in self.lines:
            self._file(line)
        self._take_claims()
        for name, entries in self.starts.items():
            self.found.initial[name] = self._one_start(entries).node
        self._take_starts()
        self.in_rates = self.mentions.reached(self._needs(), self.mentions.rates)
        needed = self.in_rates | self.mentions.reached(self._needs(), self._wanted())
        for name, entries in self.entries.items():
            self._settle(self._one(entries, name in needed), name in needed)
        if "R0" in self.found.values or "R0" in self.found.definitions:
            self._rename_r0()
        self._report_asides()
        return self.found

    def _note(self, code: str, message: str, place: Place) -> None:
        self.system.notices.append(Notice(code, message, place))

    def _pass(self, line: Assignment, reason: str) -> None:
        self.system.notices.append(passed_over(line.text, reason, line.place))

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
            self._note("several", f"{quoted(line.text)} is read as several values.", line.place)
        yield line

    def _file(self, line: Assignment) -> None:
        """In a chain, each name takes the closing number, or else the first formula after it."""
        if line.name in _R0 and not line.arguments and not self._is_number(line.sides[0], line):
            self._add(line.name, (), line.sides[0], line)
            return
        sides = [_POSITIVE.sub("", side) for side in line.sides]
        closed = self._is_number(sides[-1], line)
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

    def _is_number(self, text: str, line: Assignment) -> bool:
        return amount(text, self.scope, line.place) is not None

    def _add(self, name: str, arguments: tuple[str, ...], text: str, line: Assignment) -> None:
        state = known_as(name, Scope(names=self.scope.compartments))
        if name not in self.scope.compartments and name in self.mentions.rates:
            state = None
        at_start = "0" in arguments and "t" not in arguments
        if state and not at_start:
            self._pass(line, f": {state} has an equation. Its initial value is {state}(0) = ...")
        elif name == "t":
            self._pass(line, ": t is time. To end a simulation, use --until.")
        elif not at_start and any(x[0] in "0123456789." for x in arguments):
            self._pass(line, f", which gives {name} at one point only.")
        else:
            if at_start and not state and name in self.plain | self.declared:
                name = f"{name}_0"
            table = self.starts if state else self.entries
            table.setdefault(state or name, []).append(self._entry(state or name, text, line))

    def _entry(self, name: str, text: str, line: Assignment) -> _Entry:
        if found := amount(text, self.scope, line.place):
            if found.remark:
                message = (
                    f"{quoted(text.strip('$'))} is read as {found.text}. Units are not converted."
                )
                self._note("unit", message, line.place)
            return _Entry(name, found.text, line, found.value, set())
        if word := possible_unit(text, self.scope, line.place):
            message = (
                f"In {quoted(line.text)}, '{word}' is taken as a parameter. If it is a unit or "
                "part of the number, write the number alone."
            )
            self._note("unit", message, line.place)
        return _Entry(name, text, line, None, self.mentions.of(text))

    def _needs(self) -> dict[str, set[str]]:
        return {x: set().union(*(e.names for e in found)) for x, found in self.entries.items()}

    def _wanted(self) -> set[str]:
        """The names that initial values, claims and the file's other sections use."""
        claimed = self.mentions.of(*(x.value for x in self.found.claims)) | self.mentions.elsewhere
        return claimed - set(_R0) | self.mentions.of(
            *(x.value for x in self.found.initial.values())
        )

    def _take_claims(self) -> None:
        """A formula for R0 is a claim, unless the equations are built on it."""
        for name in (x for x in _R0 if x in self.entries and x not in self.mentions.rates):
            needs = self._needs()
            own = needs.pop(name)
            reached = self.mentions.reached
            if name in reached(needs, self.mentions.rates) and name not in reached(needs, own):
                continue
            for entry in [e for e in self.entries[name] if e.number is None]:
                if any(started(x, self.scope.compartments) for x in entry.names) and (
                    "R" in self.scope.compartments and "-" in entry.text and "/" not in entry.text
                ):
                    continue  # R0 = N - S0 - I0 is the initial value of R.
                self.entries[name].remove(entry)
                sides, mark = list(entry.line.sides), "$" * entry.text.startswith("$")
                if sides[1:] and self._is_number(sides[-1], entry.line):
                    self._pass(entry.line._replace(text=f"{name} = {sides.pop()}"), _COMPUTED)
                text = " = ".join([f"{mark}{name}{mark}", *sides])
                self.found.claims.append(Node("text", entry.line.place, text))
            if not self.entries[name]:
                del self.entries[name]

    def _one(self, entries: list[_Entry], needed: bool) -> _Entry:
        """The entry that counts. Two that differ are an error if anything depends on them."""
        first = next((e for e in entries if self._is_sound(e)), entries[0])
        for entry in entries:
            if _agree(entry, first):
                continue
            if needed and (self._is_sound(entry) or not re.search(r"[^\W\d]", entry.text)):
                raise _twice(f"{entry.name} is defined", first, entry)
            self._pass(entry.line, f", since line {first.line.place.line} defines {entry.name}.")
        return first

    def _one_start(self, entries: list[_Entry]) -> _Entry:
        """A number counts before a formula. A paper's sentences may give several, for figures."""
        numbers = [e for e in entries if e.number is not None]
        last = (numbers or entries)[-1]
        for entry in entries:
            if _agree(entry, last):
                continue
            if entry.number is not None and not (entry.line.inline or last.line.inline):
                raise _twice(f"{entry.name}(0) is given", entry, last)
            self._pass(entry.line, f", since line {last.line.place.line} gives {entry.name}(0).")
        return last

    def _take_starts(self) -> None:
        """``S0 = 990`` is an initial value, unless the rates give the name another meaning."""
        states = {x: started(x, self.scope.compartments) for x in self.entries}
        family = {x: state for x, state in states.items() if state}
        needs = self._needs()
        apart = {x: names for x, names in needs.items() if len(names & family.keys()) < 2}
        in_rates = self.mentions.reached(apart, self.mentions.rates)
        given = {*self.starts, *self.mentions.started}
        free = {x: self.entries[x][0] for x in family if family[x] not in given}
        taken = {x: e for x, e in free.items() if x not in in_rates and self._is_sound(e)}
        others = [e for x, e in taken.items() if x not in _R0]
        for name in taken.keys() & _R0:
            number = taken[name].number
            if number is not None and number != 0 and not (others and number.is_Integer):
                del taken[name]
        stated = (e for found in self.starts.values() for e in found)
        if not self.mentions.started and not any(e.number for e in (*taken.values(), *stated)):
            return  # S_0 = Lambda/mu and I_0 = 0 name the disease-free state.
        used = self.mentions.rates.union(self._wanted(), *needs.values())
        for name, entry in free.items():
            state, place = family[name], entry.line.place
            if name in taken and state not in self.found.initial:
                self._note("initial", f"{name} is taken as the initial value of {state}.", place)
                node = Node("text", place, name)
                if name not in used:
                    node = self._one(self.entries.pop(name), True).node
                self.found.initial[state] = node
            elif name in in_rates and name not in _R0:
                message = (
                    f"{name} is a parameter of the equations. If it is also the initial value "
                    f"of {state}, add {state}(0) = {name}."
                )
                self._note("initial", message, place)

    def _is_sound(self, entry: _Entry) -> bool:
        if entry.number is not None:
            return True
        let = {x: x for x in map(sp.Symbol, entry.names & (self.assigned | self.declared))}
        try:
            parse(entry.text, replace(self.scope, let=let, functions=dict(self.scope.functions)))
        except ModelError:
            return False
        return entry.name not in entry.names

    def _settle(self, entry: _Entry, needed: bool) -> None:
        name, line, number = entry.name, entry.line, entry.number
        if name in _R0 and not needed:
            start = " For the compartment, write R(0)." * ("R" in self.scope.compartments)
            self._pass(line, _COMPUTED + start)
            return
        in_rates = name in self.in_rates
        if not in_rates and not self._is_sound(entry) and not (needed and not entry.names):
            self._pass(line, ", which cannot be read and which no equation uses.")
            return
        if not needed and (number.is_negative if number is not None else line.inline):
            self._pass(line, f": no equation uses {name}.")
            return
        if not needed:
            self._note("unused", f"No equation uses {name}, from {quoted(line.text)}.", line.place)
        elif number is None and line.inline:
            message = f"Taking {name} = {quoted(entry.text.strip('$'))} from the text."
            self._note("definition", message, line.place)
        is_value = number is not None and (number.is_Rational or not number.is_negative)
        (self.found.values if is_value else self.found.definitions)[name] = entry.node

    def _rename_r0(self) -> None:
        def renamed(text: str) -> str:
            return re.sub(r"(?<![^\W\d])R0\b", "R0_{file}" if "$" in text else "R0_file", text)

        for table in (self.found.values, self.found.definitions):
            if node := table.pop("R0", None):
                table["R0_file"] = node
                message = "R0 is the name of symdyn's result, so the file's own is called R0_file."
                self._note("renamed", message, node.place)
        for node in (*self.found.definitions.values(), *self.found.initial.values()):
            node.value = renamed(node.value)
        for lines in (self.system.equations, self.system.steps):
            lines.update({x: replace(line, right=renamed(line.right)) for x, line in lines.items()})

    def _report_asides(self) -> None:
        """Prose may hold a value in a form that is not read, as a table of parameters does."""
        valued = {*self.found.values, *self.found.definitions, *self.scope.compartments, "t"}
        for text, place in dict.fromkeys(self.system.asides):
            words = set(re.findall(r"[^\W\d]\w*", spelt(re.sub("[{}]", "", text))))
            stated = "=" in text and "$" not in text
            formula = text.lstrip()[:1] in ("+", "-") and not is_prose(text)
            if formula or words & (self.scope.names if stated else self.in_rates - valued):
                reason = ", which is not read as mathematics. A value is written as $\\beta = 0.3$."
                self.system.notices.append(passed_over(text, reason, place))


def _agree(a: _Entry, b: _Entry) -> bool:
    if a.number is not None:
        return bool(a.number == b.number)
    return re.sub(r"[\s$]", "", a.text) == re.sub(r"[\s$]", "", b.text)


def _twice(what: str, first: _Entry, second: _Entry) -> ModelError:
    message = f"{what} twice, first on line {first.line.place.line}. Keep one."
    return ModelError("duplicate-key", message, second.line.place)

"""What each pasted ``name = ...`` is: a value, a definition, an initial value or a claim on R0.

Every assignment ends as one of these, or in a notice, or in an error.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from symdyn.errors import ModelError
from symdyn.read.amounts import amount
from symdyn.read.assignments import R0_NAMES, Assignments, Entry
from symdyn.read.equations import System, passed_over
from symdyn.read.formulas.formula import parse
from symdyn.read.formulas.scope import Scope
from symdyn.read.nodes import Node
from symdyn.read.rows import is_prose
from symdyn.read.spelling import listed, quoted, spelt
from symdyn.read.starts import started

_COMPUTED = ": R0 is worked out from the equations. To check it, make it a claim 'at: default'."


@dataclass
class Pasted:
    """What stands in for the sections ``parameters``, ``let``, ``initial`` and ``claims``."""

    values: dict[str, Node] = field(default_factory=dict)
    definitions: dict[str, Node] = field(default_factory=dict)
    initial: dict[str, Node] = field(default_factory=dict)
    claims: list[Node] = field(default_factory=list)


def sort_assignments(system: System, scope: Scope, fields: Mapping[str, Node]) -> Pasted:
    """Sort the assignments of ``system``, and add to its notices. ``fields`` are the sections."""
    if not system.assignments and not system.asides:
        return Pasted()
    return _Sorter(Assignments(system, scope, fields)).result()


class _Sorter:
    def __init__(self, lines: Assignments) -> None:
        self.system, self.scope, self.mentions = lines.system, lines.scope, lines.mentions
        self.entries, self.starts = lines.entries, lines.starts
        self.given = lines.assigned | lines.declared
        self.found = Pasted()
        self.in_rates: set[str] = set()

    def result(self) -> Pasted:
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

    def _needs(self) -> dict[str, set[str]]:
        return {x: set().union(*(e.names for e in found)) for x, found in self.entries.items()}

    def _wanted(self) -> set[str]:
        """The names that initial values, claims and the file's other sections use."""
        claimed = self.mentions.of(*(x.value for x in self.found.claims)) | self.mentions.elsewhere
        return claimed - set(R0_NAMES) | self.mentions.of(
            *(x.value for x in self.found.initial.values())
        )

    def _take_claims(self) -> None:
        """A formula for R0 is a claim, unless the equations are built on it."""
        for name in (x for x in R0_NAMES if x in self.entries and x not in self.mentions.rates):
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
                if sides[1:] and amount(sides[-1], self.scope, entry.line.place):
                    self.system.pass_over(
                        entry.line._replace(text=f"{name} = {sides.pop()}"), _COMPUTED
                    )
                text = " = ".join([f"{mark}{name}{mark}", *sides])
                self.found.claims.append(Node("text", entry.line.place, text))
            if not self.entries[name]:
                del self.entries[name]

    def _one(self, entries: list[Entry], needed: bool) -> Entry:
        """The entry that counts. Two that differ are an error if anything depends on them."""
        first = next((e for e in entries if self._is_sound(e)), entries[0])
        for entry in entries:
            if _agree(entry, first):
                continue
            if needed and (self._is_sound(entry) or not re.search(r"[^\W\d]", entry.text)):
                raise _twice(f"{entry.name} is defined", first, entry)
            self.system.pass_over(
                entry.line, f", since line {first.line.place.line} defines {entry.name}."
            )
        return first

    def _one_start(self, entries: list[Entry]) -> Entry:
        """A number counts before a formula. A paper's sentences may give several, for figures."""
        numbers = [e for e in entries if e.number is not None]
        last = (numbers or entries)[-1]
        for entry in entries:
            if _agree(entry, last):
                continue
            if entry.number is not None and not (entry.line.inline or last.line.inline):
                raise _twice(f"{entry.name}(0) is given", entry, last)
            self.system.pass_over(
                entry.line, f", since line {last.line.place.line} gives {entry.name}(0)."
            )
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
        others = [e for x, e in taken.items() if x not in R0_NAMES]
        for name in taken.keys() & R0_NAMES:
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
                self.system.note(
                    "initial", f"{name} is taken as the initial value of {state}.", place
                )
                node = Node("text", place, name)
                if name not in used:
                    node = self._one(self.entries.pop(name), True).node
                self.found.initial[state] = node
            elif name in in_rates and name not in R0_NAMES:
                message = (
                    f"{name} is a parameter of the equations. If it is also the initial value "
                    f"of {state}, add {state}(0) = {name}."
                )
                self.system.note("initial", message, place)

    def _is_sound(self, entry: Entry) -> bool:
        if entry.number is not None:
            return True
        let = {x: x for x in map(sp.Symbol, entry.names & self.given)}
        try:
            parse(entry.text, replace(self.scope, let=let, functions=dict(self.scope.functions)))
        except ModelError:
            return False
        return entry.name not in entry.names

    def _settle(self, entry: Entry, needed: bool) -> None:
        name, line, number = entry.name, entry.line, entry.number
        if name in R0_NAMES and not needed:
            start = " For the compartment, write R(0)." * ("R" in self.scope.compartments)
            self.system.pass_over(line, _COMPUTED + start)
            return
        in_rates = name in self.in_rates
        if not in_rates and not self._is_sound(entry) and not (needed and not entry.names):
            self.system.pass_over(line, f": no equation uses {name}, and it is not a definition.")
            return
        if in_rates and number is None:
            self._check_arguments(entry)
        if not needed and (number.is_negative if number is not None else line.inline):
            self.system.pass_over(line, f": no equation uses {name}.")
            return
        if not needed:
            self.system.note(
                "unused", f"No equation uses {name}, from {quoted(line.text)}.", line.place
            )
        elif number is None and line.inline:
            message = f"Taking {name} = {quoted(entry.text.strip('$'))} from the text."
            self.system.note("definition", message, line.place)
        is_value = number is not None and (number.is_Rational or not number.is_negative)
        (self.found.values if is_value else self.found.definitions)[name] = entry.node

    def _check_arguments(self, entry: Entry) -> None:
        """A definition names one formula, so ``f(I) = ...`` cannot be applied to S."""
        own = entry.line.arguments
        for call in sorted(self.mentions.calls.get(entry.name, ())) if "t" not in own else ():
            given = tuple(call.split(","))
            if own and given != own and self.scope.compartments.issuperset(given):
                message = (
                    f"{entry.name} is defined at ({', '.join(own)}) and used at ({call}). "
                    f"Write out the formula for {entry.name}({call})."
                )
                raise ModelError("unsupported", message, entry.line.place)

    def _rename_r0(self) -> None:
        def renamed(text: str) -> str:
            return re.sub(r"(?<![^\W\d])R0\b", "R0_{file}" if "$" in text else "R0_file", text)

        for table in (self.found.values, self.found.definitions):
            if node := table.pop("R0", None):
                table["R0_file"] = node
                message = "R0 is the name of symdyn's result, so the file's own is called R0_file."
                self.system.note("renamed", message, node.place)
        for node in (*self.found.definitions.values(), *self.found.initial.values()):
            node.value = renamed(node.value)
        for lines in (self.system.equations, self.system.steps):
            lines.update({x: replace(line, right=renamed(line.right)) for x, line in lines.items()})

    def _report_asides(self) -> None:
        """Prose may hold a value in a form that is not read, as a table of parameters does."""
        valued = {*self.found.values, *self.found.definitions, *self.scope.compartments, "t"}
        unvalued = self.in_rates - valued
        for text, place in dict.fromkeys(self.system.asides):
            words = set(re.findall(r"[^\W\d]\w*", spelt(re.sub("[{}]", "", text))))
            stated = "=" in re.sub(r"\$.*?\$|\\\(.*?\\\)", "", text)
            continues = text.lstrip()[:1] in ("+", "-") and not is_prose(text)
            formula = continues or re.search(r"^[^$\\]*(?:/dt|') *=", text)
            named = sorted(words & (self.scope.names if stated else unvalued))
            if formula or named:
                reason = (
                    f", which names {listed(named)} but" if named else ", which"
                ) + " is not read as mathematics. A value is written as $\\beta = 0.3$."
                self.system.notices.append(passed_over(text, reason, place))


def _agree(a: Entry, b: Entry) -> bool:
    if a.number is not None:
        return bool(a.number == b.number)
    return re.sub(r"[\s$]", "", a.text) == re.sub(r"[\s$]", "", b.text)


def _twice(what: str, first: Entry, second: Entry) -> ModelError:
    message = f"{what} twice, first on line {first.line.place.line}. Keep one."
    return ModelError("duplicate-key", message, second.line.place)

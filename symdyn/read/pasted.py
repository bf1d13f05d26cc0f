"""Pasted lines, sorted into equations, assignments to a name, and what is passed over."""

from __future__ import annotations

import re

from symdyn.errors import ModelError, Place
from symdyn.read.equations import Assignment, System, compact, passed_over, read_equation, target
from symdyn.read.nodes import Node
from symdyn.read.rows import Row, is_prose, rows
from symdyn.read.spelling import quoted

_EQUALS = re.compile(r"(?<![<>!=])==?|\\(?:equiv|coloneqq|triangleq|approx)\b")
_LOOKS_DERIVED = re.compile(r"[d∂](t|tau)\b|∂_t|'|^D[_^]|^\^|\([nt]\+")
_CONDITION = re.compile(r"[<>∈∀]|\\(?:[lg]e|in\b|forall|[lc]?dots)")
#: What symdyn takes for granted: a place in the domain, and that something is positive.
_GRANTED = re.compile(r".*(?:Omega|Ω).*|[^-<>]*(?:>=?|\\geq?(?:slant)?)\s*0", re.DOTALL)
_FORMS = "Write each equation as dS/dt = ..., S' = ... or \\frac{dS}{dt} = ..."
_NO_EQUATION = ", which is not an equation of the model. A value is written as beta = 0.3."


def read_pasted(blocks: list[Node], system: System) -> None:
    """Add the statements in ``blocks`` to ``system``. What is passed over gets a notice."""
    others: list[tuple[Row, Place, list[str]]] = []
    for block in blocks:
        for row in rows(block.value, block.place):
            place, mark = block.below(row.line), "$" * row.latex
            sides = [f"{mark}{side.strip()}{mark}" for side in _sides(row.text)]
            if row.aside or len(sides) < 2 or not _read_derivative(row, sides, place, system):
                others.append((row, place, sides))
    if not system.compartments:
        raise ModelError(
            "no-equations", f"Found no differential equation. {_FORMS}", blocks[0].place
        )
    for row, place, sides in others:
        if row.aside and row.inline:
            system.asides.append((row.text, place))
        elif row.aside:
            reason = ": in LaTeX, % starts a comment." if row.text[0] == "%" else _NO_EQUATION
            system.notices.append(passed_over(row.text, reason, place))
        elif len(sides) < 2:
            _read_stray(row, place, system)
        else:
            _read_assignment(row, sides, place, system)


def _sides(text: str) -> list[str]:
    """The sides of an equation; the = under a sum sign does not count."""
    found, depth, start = [], 0, 0
    for mark in re.finditer(rf"[{{}}]|{_EQUALS.pattern}", text):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if mark[0] not in "{}" and depth <= 0:
            found.append(text[start : mark.start()])
            start = mark.end()
    return [*found, text[start:]]


def _read_derivative(row: Row, sides: list[str], place: Place, system: System) -> bool:
    try:
        left = compact(sides[0], place)
    except ModelError as error:
        if error.code == "limit" or re.search(r"\\d?dot|frac|D[_^]|\\partial", sides[0]):
            raise
        return False
    outward = re.search(r"∂(n|nu|eta|vec\w*)\b|∂_(n|nu|x)", left.replace("(", ""))
    if outward and not re.search(r"∂_?t", left):
        if compact(sides[-1], place).strip(".") != "0":
            message = "Only no-flux boundaries are supported. Remove this condition to use them."
            raise ModelError("unsupported", message, place)
        return True
    if len(re.findall(_LOOKS_DERIVED, left)) > 1 and re.search(r"[-+]", left) and "(n" not in left:
        return False  # The equation for a total, which follows from the others.
    if read_equation(sides[0], sides[1], place, system):
        if len(sides) > 2:
            message = (
                f"{quoted(row.text)} has more than one = sign. Give each equation a line of its "
                "own; in a model file, start the block with 'equations: |'."
            )
            raise ModelError("bad-equation", message, place)
        return True
    if _LOOKS_DERIVED.search(left) and not row.inline:
        message = f"{quoted(sides[0].strip('$'))} is not a first derivative in time. {_FORMS}"
        raise ModelError("bad-equation", message, place)
    return False


def _read_stray(row: Row, place: Place, system: System) -> None:
    """A formula without = may be the lost end of an equation. Only mere words go unreported."""
    text = row.text
    if _GRANTED.fullmatch(text) and not _LOOKS_DERIVED.search(text):
        return
    if _CONDITION.search(text):
        reason = ". In a model file, a condition is a parameter's 'range' or a claim's 'given'."
        system.notices.append(passed_over(text, reason, place))
    elif row.inline or not re.search(r"\w", text):
        return
    elif not is_prose(text) and any(x.split("_")[0] in text for x in system.compartments):
        message = (
            f"{quoted(text)} is not an equation. If it continues the line before, "
            "start it with its sign; if not, remove it."
        )
        raise ModelError("bad-equation", message, place)
    elif not is_prose(text) or re.search(r"[\d+*/]|(?<![a-z])-", text):
        system.notices.append(passed_over(text, _NO_EQUATION, place))


def _read_assignment(row: Row, sides: list[str], place: Place, system: System) -> None:
    if len(sides) == 2 and not target(sides[0], place):
        sides = sides[::-1]
    if head := target(sides[0], place):
        system.assignments.append(Assignment(*head, tuple(sides[1:]), row.text, place, row.inline))
    else:
        system.notices.append(passed_over(row.text, _NO_EQUATION, place))

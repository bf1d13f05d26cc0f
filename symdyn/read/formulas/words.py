"""Runs of letters as products: ``SU_1`` is S times U_1 where those are the names in use."""

from __future__ import annotations

import re

from symdyn.errors import ModelError, Place
from symdyn.read import limits
from symdyn.read.formulas.scope import Scope
from symdyn.read.spelling import BREAK, GREEK, GREEK_NAMES, spelt

Reading = tuple[str, ...]

_LETTERS = "".join(GREEK)
#: Typed text shows where a name ends at a Greek letter and after a small subscript.
_CHUNK = re.compile(
    rf"[{_LETTERS}](?:\d+|_[{_LETTERS}]|_[^{_LETTERS}{BREAK}]+)?|(?:_[{_LETTERS}]|[^{_LETTERS}{BREAK}])+"
)
_LETTER = re.compile(r"[^\W\d_](?:_\w+|\d+)?")


def ambiguous(text: str, first: str, second: str, remedy: str, place: Place | None) -> ModelError:
    message = f"'{text}' could mean {first} or {second}. {remedy}"
    return ModelError("ambiguous", message, place)


def known_as(word: str, scope: Scope) -> str | None:
    """The known name that ``word`` spells. A subscript copied from a PDF loses its ``_``."""
    name = spelt(word)
    if name in scope.names or name in scope.functions:
        return name
    if name in ("R0", "R_0"):
        return None
    if "_" in name:
        others = [name.replace("_", "")]
    else:
        cuts = [digit.start() for digit in re.finditer(r"(?<=\D)\d", name)]
        cuts += [len(GREEK[word[0]])] if word[0] in GREEK and word[1:] not in scope.names else []
        others = [f"{name[:cut]}_{name[cut:]}" for cut in cuts]
    return next((x for x in others if x in scope.names or x in scope.functions), None)


def readings(word: str, scope: Scope) -> list[Reading]:
    """Up to three ways to write ``word`` as a product of known names."""
    return _tails(word, scope).get(0, [])


def _tails(word: str, scope: Scope) -> dict[int, list[Reading]]:
    """The readings of what follows each position in ``word``."""
    tails: dict[int, list[Reading]] = {len(word): [()]}
    for start in reversed(range(len(word) if len(word) <= limits.WORD_CHARACTERS else 0)):
        found = [
            (name, *tail)
            for end in reversed(tails)
            if (name := known_as(word[start:end], scope))
            for tail in tails[end]
        ][:3]
        if found:
            tails = {start: found, **tails}
    return tails


def _only(word: str, found: list[Reading], place: Place | None) -> Reading:
    if len(found) > 1:
        first, second = ("*".join(r) if r[1:] else f"the one name {r[0]}" for r in found[:2])
        remedy = "Write * between factors, or \\mathrm{...} round a name in LaTeX."
        raise ambiguous(spelt(word), first, second, remedy, place)
    return found[0]


def whole_name(word: str, scope: Scope) -> Reading:
    """A command such as ``\\beta`` or a word in ``\\mathrm``. Scans put products in the latter."""
    name = unvaried(spelt(word), scope)
    if known := known_as(name, scope):
        return (known,)
    found = readings(name, scope) if name[0].isupper() and name not in GREEK_NAMES else []
    return next((r for r in found if scope.compartments.issuperset(r)), (name,))


def unvaried(name: str, scope: Scope) -> str:
    """``\\varphi`` is phi, except in a model that has both."""
    stem = name.partition("_")[0]
    return (
        name[3:]
        if stem[3:] in GREEK_NAMES and stem[:3] == "var" and stem not in scope.variants
        else name
    )


def split_latex(word: str, scope: Scope, place: Place | None) -> Reading:
    """In LaTeX each letter is a name of its own, unless a longer name is known."""
    if _LETTER.fullmatch(word):
        return (known_as(word, scope) or spelt(word),)
    if len(word) > limits.WORD_CHARACTERS:
        raise limits.exceeded("A run of letters in LaTeX", limits.WORD_CHARACTERS, place)
    letters, bar, subscript = word.partition("_")
    if letters in GREEK_NAMES and len(letters) > 2:
        return (known_as(word, scope) or word,)
    units = re.findall(r"\D\d*", letters)
    units[-1] += bar + subscript
    found = [r for r in readings(word, scope) if len(r) == 1 or not subscript or "_" in r[-1]]
    if found:
        return _only(word, found, place)
    names: list[str] = []
    while units:
        sizes = range(len(units), 1, -1)
        size = next((n for n in sizes if known_as("".join(units[:n]), scope)), 1)
        part, units = "".join(units[:size]), units[size:]
        names.append(known_as(part, scope) or spelt(part))
    return tuple(names)


def split_typed(word: str, scope: Scope, loose: bool, place: Place | None) -> Reading:
    """A typed word is one name, unless it is unknown and the formula is ``loose`` with products."""
    name = spelt(word)
    if name in scope.names:
        if loose and name in scope.compartments and len(name) > 1:
            rivals = [r for r in readings(word, scope) if scope.compartments.issuperset(r)]
            return _only(word, rivals or [(name,)], place)
        return (name,)
    chunks = [word] if word.isascii() else _CHUNK.findall(word)
    if name in GREEK_NAMES or not (loose or chunks[1:]):
        return (name if word.isascii() else known_as(word, scope) or name,)
    if known := known_as(word, scope):
        return (known,)
    found = [r for r in readings(word.replace(BREAK, ""), scope) if _keeps_subscripts(word, r)]
    if found:
        reading = _only(word, found, place)
    else:
        reading = tuple(name for chunk in chunks for name in _peeled(chunk, scope))
        reading = _with_subscripts(word, reading, scope, place)
    if len(reading) > len(chunks) and not scope.compartments.issuperset(reading[len(chunks) - 1 :]):
        scope.note("implicit-product", f"'{name}' is read as {'*'.join(reading)}.", place)
    return reading


def _with_subscripts(word: str, reading: Reading, scope: Scope, place: Place | None) -> Reading:
    """A PDF flattens β_h to ``βh``. The h is a subscript where a compartment has it too."""
    names = list(reading[:1])
    for name in reading[1:]:
        letter = names[-1]
        flat = next((x + name for x in word if GREEK.get(x) == letter and x + name in word), "")
        if not flat or not name[0].islower() or known_as(name, scope):
            names.append(name)
        elif any(x[1:].lstrip("_") == name for x in scope.compartments):
            names[-1] = f"{letter}_{name}"
            message = f"'{flat}' is read as {names[-1]}. For a product, write the *."
            scope.note("subscript", message, place)
        else:
            names.append(name)
            message = f"'{flat}' is read as {letter}*{name}. For a subscript, write the _."
            scope.note("implicit-product", message, place)
    return tuple(names)


def _keeps_subscripts(word: str, reading: Reading) -> bool:
    return "_" not in word or any("_" in name for name in reading)


def _peeled(word: str, scope: Scope) -> Reading:
    """``bSI`` as an unknown coefficient and the compartments that follow it."""
    for cut, found in list(_tails(word, scope).items())[:-1]:
        head, tail = word[:cut], word[cut:]
        if head and (head[-1] == "_" or not _may_meet(head, tail)):
            continue
        if not scope.compartments.isdisjoint(found[0][:1]):
            return (*([known_as(head, scope) or spelt(head)] if head else []), *found[0])
    if len(word) > 1 and word[0] in scope.compartments and word[1].isalpha() and word.isupper():
        return (word[0], *_peeled(word[1:], scope))
    return (known_as(word, scope) or spelt(word),)


def _may_meet(head: str, tail: str) -> bool:
    """Whether a name may end between the two: not inside ``beta_SI`` or a lower-case word."""
    if "_" in head:
        return not head[-1].isupper() and (tail[0].isupper() or head[-1].isdigit())
    return tail[0].isupper() or len(head) == 1 == len(tail) or head in GREEK_NAMES

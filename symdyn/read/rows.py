"""Pasted text cut into its single statements, each with the line that it starts on, from 0."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from symdyn.errors import Place
from symdyn.read import limits
from symdyn.read.spelling import GREEK_NAMES, standard


class Row(NamedTuple):
    """``latex`` is true if it is read as LaTeX; ``inline`` if it stands in a sentence.

    An ``aside`` is not mathematics but words that hold a number or an = sign.
    """

    text: str
    line: int
    latex: bool
    inline: bool = False
    aside: bool = False


_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_MACRO = re.compile(
    rf"\\(?:(?:re)?newcommand|providecommand|def)\*?\s*\{{?\\([a-zA-Z]+)\}}?\s*(?:\[(\d)\])?\s*({_GROUP})"
)
_DISPLAYS = "equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|IEEEeqnarray"
_INNER = "aligned|array|[dr]?cases|numcases|subnumcases|split|gathered|empheq"
_OPENING = re.compile(rf"\$\$?|(?<!\\)\\[\[(]|\\begin\{{((?:{_DISPLAYS}|{_INNER})\*?)\}}")
_FRAME = re.compile(
    rf"""\\begin\{{(?:array|alignat\*?|alignedat|IEEEeqnarray|(?:sub)?numcases|empheq)\}}
       (?:\[[^]\n]*\])?\s*{_GROUP}
    |\\(?:begin|end)\{{[a-zA-Z*]+\}}|\\left\s*\\(?:\{{|lbrace)(?=\s*\\begin)
    |\\(?:intertext|shortintertext)\s*{_GROUP}""",
    re.VERBOSE,
)
_WORDS = re.compile(r"\\(?:text|textrm|mbox|hbox|mathrm)\s*\{([^{}]*)\}")
_PROSE = re.compile(
    r"(?<![^\s,;])(?<![-+*/^=] )"
    r"(?:(?:[Ww]here|[Ww]ith|[Hh]ere|and|for)(?=:?\s*$|:? +[^-+*/^)=\s])"
    r"|(?:in|on|if)(?= +[(\[]?(?:\\?Omega|Ω|\\partial|∂|0,|t *[<>])))"
)
_ROW_END = re.compile(r"\\\\\*?(?:\s*\[[-\d.\s]+[a-z]{2}\])?|\\cr\b|\n")
_CELL = re.compile(r"&|\\q?quad(?![a-zA-Z])|\t| {3,}")
_LABEL = re.compile(
    r"(?<=[^-+*/^(=\s_])\s+\((?!0\))(?:[A-Z]\.)?\d+(?:\.\d+)?[a-z]?\)[\s.,]*$|^\s*\([A-Z]?[\d.]+[a-z]?\)(?=\s*$|.*=)"
)
_JOINS = re.compile(r"[-+*/=^)\]}]|\\(?:cdot|times)\b")
_HANGS = re.compile(r"(?:[-+*/=^(\[{]|\\cdot|\\times)$")
_RELATION = re.compile(r"[=<>∈]|\\(?:[lg]eq?|in|forall)(?![a-zA-Z])")
_REMARK = re.compile(
    rf"(\d[\s~\\,;]{{0,9}})?\\(?:text|textrm|mbox|(?:short)?intertext)\s*({_GROUP})"
)
_SAID = r"[A-Za-z][a-z]{3,30}"
_CAPTION = re.compile(
    r"(?<=[\w)\]}])(?:(?:\t|   | ?\\q?quad)\s{0,80}(?:\\text\{ ?)?"
    rf"\(?{_SAID}(?: [a-z]+)*\)?\}}?| +(?:\\text\{{ ?\({_SAID}\)\}}|\({_SAID}(?: [a-z]+)+\)))$"
)
_TARGET = r"\\?[^\W\d][\w{}]*(?:\(0\))?"
_BULLET = re.compile(rf"^[ \t]*(?:[-*+]|\d\d?[.)])[ \t]+(?={_TARGET} *[=:] *[\d.])", re.M)
_COLON = re.compile(rf"(^[ \t]*|[,;] *)({_TARGET}) *(?::|<-(?= ))(?= *[\d.][^=\n]{{0,300}}$)", re.M)
_HEADING = re.compile(
    r"\s*(?:(init(?:ial(?:ly)?)?(?: +(?:values?|conditions?))?)|par(?:am(?:eter)?s?)?|values|let)"
    rf"(?: *: *| +)(?={_TARGET} *=)",
    re.IGNORECASE,
)
_SEVERAL = re.compile(rf"\s*(\()?({_TARGET}(?: *, *{_TARGET})+)(?(1)\) *= *\(| *=)([^=]*)(?(1)\))")
#: Signs of typed text: a *, a Greek name without its backslash, a long subscript without braces.
_TYPED = re.compile(
    rf"(?<!\^)\*|(?<![a-zA-Z])(?:{'|'.join(sorted(GREEK_NAMES))})(?![a-z])|_[a-z]{{2}}"
)


def is_prose(text: str) -> bool:
    """Whether ``text`` reads as words and not as a formula."""
    found = re.findall(r"(?<![\w\\{])[A-Za-z][a-z]+(?![\w(])", text)
    words = [word for word in found if word not in GREEK_NAMES and len(word) > 2]
    return len(words) > len(re.findall(r"[-+*/=]", text)) or not re.search(r"[^\W\d]", text)


def rows(text: str, place: Place) -> Iterator[Row]:
    """The statements in ``text``, without layout, labels and the prose round the mathematics."""
    if sum(map(text.count, "$&,;=\n")) > limits.PASTED_MARKS:
        raise limits.exceeded("The count of lines and of $ & , ; =", limits.PASTED_MARKS, place)
    latex = bool(re.search(r"\\[a-zA-Z]|\$", re.sub(r"(?m)(?:^[ \t]*#|#(?!\d)).*", "", text)))
    text = standard(text)
    for line, source in enumerate(text.split("\n") if latex else ()):
        if cut := re.search(r"= *[\d.]+%.*", source):  # Meant as per cent, it starts a comment.
            yield Row(cut[0][cut[0].index("%") :], line, latex, aside=True)
    comment = r"(?<!\\)%.*|(?<![^\s])# .*" if latex else r"(?:#|^[ \t]*%).*"
    text = re.sub("[\u239b-\u23ad]", " ", re.sub(comment, "", text, flags=re.M)).replace(":=", "=")
    text = _COLON.sub(r"\1\2 =", _BULLET.sub("", re.sub(r"\(t *= *0\)", "(0)", text)))
    if latex:  # In "$a$ = 1" the dollar closes too early.
        text = re.sub(r"(?<=[\w})])\$( *= *[\d.]*\d)(?=\.? *$|[,;] )", r"\1$", text, flags=re.M)
    else:
        text = re.sub(r"^[ \t]*\{(?![^\n]*\})", "", text, flags=re.M)
    text = _expanded(text, place) if latex else text
    lines = text.split("\n")
    for start, part, kind in _regions(text) if latex else [(0, text, "bare")]:
        if kind == "prose":
            yield Row(lines[start], start, latex, True, aside=True)
            continue
        yield from _remarks(part, start) if latex else ()
        for line, row in _joined(_unframed(part) if latex else part, latex):
            typed = kind in ("bare", "between") and not re.search(r"[\\{&]", row)
            is_latex = latex and not (typed and _TYPED.search(row))
            if row.lstrip().startswith("@"):  # XPP's settings for its solver.
                yield Row(row, start + line, latex, aside=True)
                continue
            if (caption := _CAPTION.search(row)) and _is_caption(caption[0], row):
                row = row[: caption.start()]
                yield Row(caption[0], start + line, latex, aside=True)
            for clause in _assignments(row):
                yield Row(clause, start + line, is_latex, kind in ("inline", "between"))


def _is_caption(words: str, row: str) -> bool:
    """Words set apart at the end of an equation are not its last factors."""
    return "=" in row and GREEK_NAMES.isdisjoint(re.findall(r"\w+", words))


def _remarks(text: str, line: int) -> Iterator[Row]:
    """Words in a display that follow a number, or that hold one or an equation."""
    at = 0
    for found in _REMARK.finditer(text):
        line, at = line + text.count("\n", at, found.start()), found.start()
        words = found[2][1:-1].strip()
        if (" " in words and (found[1] or re.search(r"[\d=]", words))) or "=" in words:
            yield Row(words, line, True, aside=True)


def _assignments(row: str) -> Iterator[str]:
    """The clauses of a row, which may also be ``par a=1, b=2`` or ``a, b = 1, 2``."""
    if heading := _HEADING.match(row):
        row = row[heading.end() :]
        row = re.sub(r"(?<=[^\W0]) *=", "(0) =", row) if heading[1] else row
    if several := _SEVERAL.fullmatch(row):
        names, values = several[2].split(","), several[3].split(",")
        if len(names) == len(values) and all(x.count("(") == x.count(")") for x in values):
            row = "; ".join(map(" = ".join, zip(names, values, strict=True)))
    return _clauses(row)


def _blank(found: re.Match[str]) -> str:
    return " " + "\n" * found[0].count("\n")


def _expanded(text: str, place: Place) -> str:
    """``text`` with the author's own ``\\newcommand`` macros written out."""
    macros = {m[1]: (int(m[2] or 0), " ".join(m[3][1:-1].split())) for m in _MACRO.finditer(text)}
    if not macros:
        return text
    text = _MACRO.sub(_blank, text)
    use = re.compile(rf"\\({'|'.join(macros)})(?![a-zA-Z])((?: *{_GROUP}){{0,9}})")
    room = limits.TEXT_CHARACTERS

    def body(found: re.Match[str]) -> str:
        nonlocal room
        count, template = macros[found[1]]
        groups = re.findall(_GROUP, found[2])
        room -= 20 + len(template) + template.count("#") * len(found[2])
        if room < 0:
            raise limits.exceeded(
                "The length with macros written out", limits.TEXT_CHARACTERS, place
            )
        given = {f"#{i + 1}": f" {group[1:-1]}" for i, group in enumerate(groups[:count])}
        return (
            " "
            + re.sub(r"#\d", lambda m: given.get(m[0], ""), template)
            + " "
            + "".join(groups[count:])
        )

    for _ in range(limits.NESTING):
        text, count = use.subn(body, text)
        if not count:
            return text
    raise limits.exceeded("The nesting of macros", limits.NESTING, place)


def _regions(text: str) -> Iterator[tuple[int, str, str]]:
    """Each stretch of the text: its first line, its text, and its kind.

    Mathematics is a ``display`` or ``inline``, or ``bare`` where nothing is delimited. ``between``
    are the other lines that hold an equation or continue one, and ``prose`` those with a number.
    """
    at = line = 0
    while opening := _OPENING.search(text, at):
        closing = {"\\[": "\\]", "\\(": "\\)"}.get(opening[0], opening[0].replace("begin", "end"))
        start = opening.start() if opening[1] else opening.end()
        end = text.find(closing, opening.end())
        end = len(text) if end < 0 else end
        yield from _between(text[at : opening.start()], line)
        line += text.count("\n", at, start)
        own_line = not text[text.rfind("\n", 0, opening.start()) + 1 : opening.start()].strip()
        heads_words = "=" not in text[start:end] and re.match(r" +[a-z&|]", text[end + 1 : end + 9])
        inline = opening[0] in ("$", "\\(") and (heads_words or not own_line)
        yield line, text[start:end], "inline" if inline else "display"
        line += text.count("\n", start, end)
        at = end + len(closing)
    if at:
        yield from _between(text[at:], line)
    else:
        yield 0, text, "bare"


def _between(text: str, line: int) -> Iterator[tuple[int, str, str]]:
    lines = text.split("\n")
    kept = [x if ("=" in x or _JOINS.match(x.strip())) and not is_prose(x) else "" for x in lines]
    if stated := any("=" in x for x in kept):
        yield line, "\n".join(kept), "between"
    for i, words in enumerate(lines):
        if not (stated and kept[i]) and (re.search(r"[\d=]", words) or (kept[i] and i)):
            yield line + i, words, "prose"


def _unframed(text: str) -> str:
    from symdyn.read.formulas.latex import LAYOUT

    def spoken(found: re.Match[str]) -> str:
        """Words such as "in" part statements; ``\\text{max}`` in a subscript is part of a name."""
        words = found[1].split()
        worded = words[1:] or (words and (_PROSE.match(words[0]) or words[0] in ("in", "on", "if")))
        before = text[max(found.start() - 9, 0) : found.start()].rstrip("{& \n")
        awaited = before.endswith(tuple("_^=+-*/("))
        return "," if worded and not awaited else found[0]

    text = re.sub(r"(\\end\{[a-zA-Z*]+\})\s*\\right\s*\\(?:\}|rbrace)", r"\1", text)
    text = re.sub(r"\A(\s*)\\left\s*\\\{", r"\1", _FRAME.sub(_blank, text))
    return LAYOUT.sub(_blank, _WORDS.sub(spoken, text))


def _joined(text: str, latex: bool) -> Iterator[tuple[int, str]]:
    """The rows, each with the lines that continue it."""
    found: list[tuple[int, list[str]]] = []
    line, depth, soft, stated = 0, 0, False, False
    cuts = [*_ROW_END.findall(text), ""]
    for part, cut in zip(_ROW_END.split(text), cuts, strict=True):
        part = _LABEL.sub("", part).rstrip()
        if bare := " ".join(_CELL.sub(" ", part).split()):
            last = _CELL.sub(" ", found[-1][1][-1]).rstrip() if found else ""
            follows = _JOINS.match(bare) and not (
                bare[0] != "=" and "=" in bare and last[-1:] in ",."
            )
            wrapped = (
                soft and stated and "=" not in bare and not (is_prose(bare) or last[-1:] in ",.;")
            )
            if found and (follows or depth > 0 or _HANGS.search(last) or wrapped):
                if bare[0] in "+-" and last[-1:] == bare[0]:
                    part = part.replace(bare[0], "", 1)  # The sign is repeated after the break.
                found[-1][1].append(part)
            else:
                found.append((line, [part]))
                depth, stated = 0, False
            depth += (
                0 if is_prose(bare) else sum(map(bare.count, "([{")) - sum(map(bare.count, ")]}"))
            )
            stated, soft = stated or "=" in bare, latex
        soft = soft and cut == "\n"
        line += cut.count("\n")
    return ((start, " ".join(parts)) for start, parts in found)


def _clauses(row: str) -> Iterator[str]:
    """A row cut at commas, and at columns that start another statement."""
    depth, start, parts = 0, 0, []
    row = _PROSE.sub(",", row)
    for mark in re.finditer(r"[][(){},;]", row):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        decimal = mark[0] == "," and re.fullmatch(r"\d,\d", row[mark.start() - 1 : mark.end() + 1])
        if mark[0] in ",;" and depth <= 0 and not decimal:
            parts.append(row[start : mark.start()])
            start = mark.end()
    whole: list[str] = []
    for part in [*parts, row[start:]]:
        cells = [cell.strip() for cell in _CELL.split(part) if cell.strip()]
        for i, cell in enumerate(cells):
            states = _RELATION.search(cell) or "".join(cells[i + 1 : i + 2]).startswith("=")
            complete = whole and "=" in whole[-1] and not _HANGS.search(whole[-1])
            if not whole or (not _JOINS.match(cell) and (i == 0 or (states and complete))):
                whole.append(cell)
            else:
                whole[-1] += " " + cell
    for clause in whole:
        stated = re.split(r"\\(?:in|forall)(?![a-zA-Z])|[∈∀]", clause)[0]
        clause = stated if "=" in stated else clause
        if clause := _LABEL.sub("", clause).strip(" .:"):
            yield clause

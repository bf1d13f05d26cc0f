"""YAML as a tree of texts with line numbers. Nothing is converted: ``no`` is the word no."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import yaml

from symdyn.errors import ModelError, Place
from symdyn.read import limits
from symdyn.read.spelling import quoted, suggestion

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
#: Between double quotes YAML takes the start of ``\beta`` or ``\frac`` for an escape.
_SWALLOWED = re.compile(
    "[\a\b\f\v\x1b\r\u2028\u2029](?=[a-z])|\t(?=au|anh|heta|imes|ext|ilde|frac|ag)|\n(?=u(?![a-z])|abla)"
)
_ESCAPES = dict(zip("\a\b\f\v\x1b\r\u2028\u2029\t\n", "abfverLPtn", strict=True))
_QUOTE = "Put a formula or text that holds , : [ ] { } or # in single quotes."


@dataclass
class Node:
    """A ``text``, a ``list`` or a ``mapping``, whose ``children`` alternate keys and values."""

    kind: str
    place: Place
    value: str = ""
    children: list[Node] = field(default_factory=list)
    style: str = ""
    size: int = 1

    @property
    def is_empty(self) -> bool:
        return self.kind == "text" and not self.style and self.value in ("", "~", "null")

    def below(self, lines: int) -> Place:
        """The place of a line of this text, counted from 0."""
        if not self.place.line:
            return self.place
        return Place(self.place.source, self.place.line + (self.style in ("|", ">")) + lines)

    def fault(self, message: str, code: str = "bad-value") -> ModelError:
        return ModelError(code, message, self.place)

    def text(self, what: str) -> str:
        if self.kind != "text":
            raise self.fault(f"Expected {what} here, not a {self.kind}. {_QUOTE}")
        return self.value

    def items(self) -> list[Node]:
        """The entries of a list. Anything else is a list of one."""
        return self.children if self.kind == "list" else [] if self.is_empty else [self]

    def pairs(self, what: str) -> list[tuple[Node, Node]]:
        """The entries of a mapping, or of a list of small mappings."""
        found: list[tuple[Node, Node]] = []
        for part in self.items():
            if part.kind != "mapping":
                got = quoted(part.value) if part.kind == "text" else "a list"
                raise part.fault(f"Expected {what} here, with a space after the colon, not {got}.")
            found += zip(part.children[::2], part.children[1::2], strict=True)
        return found

    def fields(self, what: str, allowed: Collection[str]) -> dict[str, Node]:
        """A mapping with fixed keys, in any case. Keys that are left empty are dropped."""
        found: dict[str, Node] = {}
        for key, value in self.pairs(f"{what}, as 'key: value',"):
            name = re.sub(r"[-\s]", "_", key.text("a key").strip().lower())
            if name not in allowed:
                stray = self.style == "flow" and value.is_empty
                hint = _QUOTE if stray else suggestion(name, allowed)
                raise key.fault(f"Unknown key {quoted(key.value)} in {what}. {hint}", "unknown-key")
            if name in found:
                raise key.fault(f"The key '{name}' stands twice. Keep one.", "duplicate-key")
            found[name] = value
        return {name: node for name, node in found.items() if node.value or not node.is_empty}

    def flag(self) -> bool:
        word = self.text("true or false").lower()
        if word not in ("true", "yes", "on", "false", "no", "off"):
            raise self.fault(f"Expected true or false, not {quoted(word)}.")
        return word in ("true", "yes", "on")

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()


def node_of(value: Any, place: Place, text: Callable[[Any], str] = str) -> Node:
    """Python's mappings, lists and values as the tree that a file with them would give."""
    if isinstance(value, Mapping):
        parts = [node_of(part, place, text) for pair in value.items() for part in pair]
        return Node("mapping", place, children=parts)
    if isinstance(value, Collection) and not isinstance(value, str):
        return Node("list", place, children=[node_of(item, place, text) for item in value])
    return Node("text", place, "" if value is None else text(value))


def compose(text: str, source: str) -> Node:
    """The one document in ``text``."""
    try:
        documents = _documents(yaml.parse(text, _LOADER), source)
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark if "flow" in (error.context or "") else error.problem_mark
        place = Place(source, mark.line + 1 if mark else None)
        if "nesting" in (error.problem or ""):
            raise _too_deep(place) from None
        lines = text.split("\n")
        tabbed = mark is not None and "\t" in "".join(lines[mark.line : mark.line + 1])
        hint = "Indent with spaces, not tabs." if tabbed else f"Check the indentation. {_QUOTE}"
        if "escape" in (error.problem or "") or "hexdecimal" in (error.problem or ""):
            hint = "Put LaTeX in single quotes, not double ones."
        raise ModelError(
            "yaml", f"This is not valid YAML: {error.problem}. {hint}", place
        ) from None
    except (yaml.YAMLError, UnicodeError):
        stray = re.search("[\0-\b\v\f\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        place = Place(source, text.count("\n", 0, stray.start()) + 1 if stray else None)
        raise ModelError("yaml", "There is a control character here. Delete it.", place) from None
    if not documents:
        message = "The file is empty. A model needs 'flows' or 'equations'."
        raise ModelError("empty", message, Place(source))
    if documents[1:]:
        raise documents[1].fault("A second model starts here. Keep one in each file.", "yaml")
    return documents[0]


def _too_deep(place: Place) -> ModelError:
    return limits.exceeded("The nesting of lists and mappings", limits.NESTING, place)


def _documents(events: Iterator[Any], source: str) -> list[Node]:
    """Compose without recursion, counting what aliases would expand to."""
    stack, total = [Node("list", Place(source))], 0
    anchors: dict[str | None, Node] = {}
    opened: list[str | None] = []
    for event in events:
        place = Place(source, event.start_mark.line + 1)
        anchor = getattr(event, "anchor", None)
        if getattr(event, "tag", None) and not re.search(r":(str|int|float|map|seq)$", event.tag):
            raise ModelError("yaml", "A model file takes no YAML tags (!...). Remove it.", place)
        if isinstance(event, yaml.CollectionStartEvent):
            kind = "mapping" if isinstance(event, yaml.MappingStartEvent) else "list"
            stack.append(Node(kind, place, style="flow" if event.flow_style else ""))
            opened.append(anchor)
            if len(stack) > limits.NESTING:
                raise _too_deep(place)
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            node, anchor = _finished(stack.pop()), opened.pop()
        elif isinstance(event, yaml.ScalarEvent):
            node = Node("text", place, _restored(event), style=event.style or "")
            node.size += len(node.value) // 20
        elif isinstance(event, yaml.AliasEvent):
            if anchor not in anchors:
                raise ModelError("yaml", f"The alias *{anchor} has no anchor before it.", place)
            node = anchors[anchor]
        else:
            continue
        anchors[anchor] = node
        stack[-1].children.append(node)
        stack[-1].size += node.size
        total += 1 if isinstance(event, yaml.CollectionEndEvent) else node.size
        if total > limits.YAML_NODES:
            raise limits.exceeded("The count of entries, with aliases", limits.YAML_NODES, place)
    return [node for node in stack[0].children if not node.is_empty]


def _restored(event: Any) -> str:
    if event.style != '"':
        return str(event.value)
    return _SWALLOWED.sub(lambda m: "\\" + _ESCAPES[m[0]], event.value)


def _finished(node: Node) -> Node:
    """Catch a formula that YAML cut at a comma and a key written twice, and apply ``<<``."""
    if node.style == "flow":
        _check_uncut(node)
    if node.kind != "mapping":
        return node
    seen: dict[str, tuple[Node, Node]] = {}
    inherited: dict[str, tuple[Node, Node]] = {}
    for key, value in node.pairs("a mapping"):
        if key.text("a key") in seen:
            first = seen[key.value][0].place.line
            message = f"The key {quoted(key.value)} stands twice, first on line {first}. Keep one."
            raise key.fault(message, "duplicate-key")
        if key.value == "<<":
            _merge(inherited, key, value)
        else:
            seen[key.value] = key, value
    node.children = [part for pair in (inherited | seen).values() for part in pair]
    return node


def _merge(inherited: dict[str, tuple[Node, Node]], key: Node, value: Node) -> None:
    """Within one ``<<`` the first mapping wins. YAML gives no such rule for a second ``<<``."""
    earlier = set(inherited)
    for name, entry in value.pairs("a mapping to merge"):
        first = inherited.setdefault(name.value, (name, entry))[1]
        if name.value in earlier and [x.value for x in first.walk()] != [
            x.value for x in entry.walk()
        ]:
            message = (
                f"Two '<<' give {quoted(name.value)} different values. Write one, "
                "'<<: [*a, *b]', in which the first wins."
            )
            raise key.fault(message, "duplicate-key")


def _check_uncut(node: Node) -> None:
    bare = [child for child in node.children if child.kind == "text" and not child.style]
    for i, child in enumerate(bare):
        opens = child.value.count("(") > child.value.count(")")
        if opens and any(x.value.count(")") > x.value.count("(") for x in bare[i + 1 :]):
            message = (
                f"Inside {{...}} or [...] a comma ends the entry, so {quoted(child.value)} is cut "
                "short. Put the whole formula in single quotes."
            )
            raise child.fault(message, "yaml")

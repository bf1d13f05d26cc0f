"""Which names the parts of a model file use, found before its formulas can be read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import takewhile

from symdyn.errors import ModelError
from symdyn.read import entries
from symdyn.read.equations import System
from symdyn.read.formulas.scanner import scan
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.tokens import CLOSE, resolve
from symdyn.read.nodes import Node
from symdyn.read.spelling import spelt, standard

_DYNAMICS = ("flows", "diffusion", "functions", "scheme", "classes")
_OTHERS = ("let", "initial", "disease_free", "scenarios", "fit", "claims")


class Mentions:
    """``rates`` are the names in the dynamics, and ``elsewhere`` those in the other sections.

    ``started`` are the compartments under ``initial``. ``scope`` knows the names in the rates.
    ``calls`` has the arguments that each name has been seen with.
    """

    def __init__(
        self, system: System, scope: Scope, assigned: set[str], fields: Mapping[str, Node]
    ) -> None:
        self.calls: dict[str, set[str]] = {}
        variants = scope.variants | {name.partition("_")[0] for name in assigned}
        self.scope = replace(scope.knowing(*assigned), variants=variants)
        lines = (*system.equations.values(), *system.steps.values())
        rates = [side for line in lines for side in (line.left, line.right) if side] + _texts(
            fields, _DYNAMICS
        )
        self.rates = self.of(*rates)
        self.scope = self.scope.knowing(*self.rates)
        own = entries.named(fields.get("parameters"), "'name: value'")
        values = (part.value for _, node in own for part in node.walk())
        self.elsewhere = self.of(*_texts(fields, _OTHERS), *values)
        let = entries.named(fields.get("let"), "'name: formula'")
        self._let = {name.name: self.of(node.value) for name, node in let}
        self.started = {x.name for x, _ in entries.named(fields.get("initial"), "'name: value'")}

    def of(self, *texts: str) -> set[str]:
        """The names in some formulas. In one that cannot be read, each known name that it holds."""
        found: set[str] = set()
        for text in texts:
            try:
                tokens = resolve(scan(text, None), self.scope, None)
            except ModelError:
                flat = spelt(re.sub(r"[{}]", "", standard(text)))
                found.update(name for name in self.scope.names if name in flat)
                continue
            for i, (kind, name) in enumerate(tokens):
                if kind == "CALL":
                    inner = takewhile(lambda token: token != CLOSE, tokens[i + 2 : i + 40])
                    self.calls.setdefault(name, set()).add("".join(x.text for x in inner))
                after = "".join(token.text for token in tokens[i + 1 : i + 4])
                if kind == "NAME" and after.startswith("^*"):
                    found.add(f"{name}_star")
                elif kind in ("NAME", "CALL"):
                    found.add(f"{name}_0" if re.match(r"\(0\)|\^0(?![.\d])", after) else name)
        return found

    def reached(self, needs: Mapping[str, set[str]], roots: Iterable[str]) -> set[str]:
        """``roots``, and every name that these rest on through ``needs`` and the section let."""
        found, waiting = set(roots), list(roots)
        while waiting:
            name = waiting.pop()
            fresh = self._let.get(name, needs.get(name, set())) - found
            found |= fresh
            waiting += fresh
        return found


def _texts(fields: Mapping[str, Node], keys: Iterable[str]) -> list[str]:
    return [
        node.value for key in keys if key in fields for node in fields[key].walk() if node.value
    ]

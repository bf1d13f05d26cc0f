"""What the reader knows about a model's names while it reads one of its formulas."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import sympy as sp

from symdyn.errors import Notice, Place
from symdyn.read.records import Spec


@dataclass
class Scope:
    """``names`` holds every known name, the compartments among them.

    ``functions`` gives each unspecified function's number of arguments, ``index`` is that of the
    degree classes, and ``clocks`` are the names of time. ``starless`` says that the model never
    writes ``*``, so that a word such as ``bSI`` may be a product. In ``claims``, ``R_0`` is R0.
    ``variants`` holds letters such as varphi that differ from their plain form in this model.
    """

    compartments: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)
    let: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    #: The ``let`` names whose terms sympy would merge, each as signs and factors.
    net_rates: dict[str, list[tuple[int, list[sp.Expr]]]] = field(default_factory=dict)
    functions: dict[str, int] = field(default_factory=dict)
    index: str | None = None
    clocks: tuple[str, ...] = ("t",)
    variants: frozenset[str] = frozenset()
    starless: bool = False
    claims: bool = False
    notices: dict[str, Notice] = field(default_factory=dict)

    @classmethod
    def of(cls, spec: Spec) -> Scope:
        """The scope for a claim or a value added to a finished model."""
        return cls(
            compartments={x.name for x in spec.compartments},
            names={x.name for x in (*spec.compartments, *spec.parameters, *spec.let)},
            let=dict(spec.let),
            functions={name: len(f.arguments) for name, f in spec.functions.items()},
            index=spec.classes.index.name if spec.classes else None,
            variants=frozenset(x.name.partition("_")[0] for x in spec.parameters),
            claims=True,
        )

    def knowing(self, *names: str) -> Scope:
        return replace(self, names=self.names | set(names))

    def note(self, code: str, message: str, place: Place | None) -> None:
        """Record a choice made for the user, once however often it is made."""
        self.notices.setdefault(message, Notice(code, message, place))

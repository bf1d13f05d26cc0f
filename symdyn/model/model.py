"""The frozen model that every analysis is a function of."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import sympy as sp

from symdyn.algebra.calculus import substitute
from symdyn.algebra.operators import Delayed, Distributed
from symdyn.display import displayed
from symdyn.errors import ModelError, Notice, Place
from symdyn.read.records import Flow, Spec

#: The node that births come from and deaths go to.
OUTSIDE = "∅"


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A validated compartment graph. Make one with ``load``, ``loads`` or ``from_graph``.

    ``graph`` is a frozen networkx MultiDiGraph on the compartments' names and ``OUTSIDE``. Edges
    carry ``rate``, ``new`` and ``reason``; nodes carry ``infected`` and ``diffusion``. ``spec``
    is the model file with every gap filled: all compartments, flows, equations and parameters.
    """

    graph: nx.MultiDiGraph
    spec: Spec

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {', '.join(map(str, self.compartments))}>"

    @property
    def name(self) -> str:
        return self.spec.name

    @cached_property
    def compartments(self) -> tuple[sp.Symbol, ...]:
        return tuple(self.spec.compartments)

    @property
    def infected(self) -> tuple[sp.Symbol, ...]:
        return self.spec.infected or ()

    @cached_property
    def uninfected(self) -> tuple[sp.Symbol, ...]:
        infected = set(self.infected)
        return tuple(x for x in self.compartments if x not in infected)

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return tuple(self.spec.parameters)

    @property
    def flows(self) -> tuple[Flow, ...]:
        return self.spec.flows

    @cached_property
    def equations(self) -> Mapping[sp.Symbol, sp.Expr]:
        """Each compartment's gains less its losses, delays included and diffusion left out."""
        terms: dict[str, list[sp.Expr]] = {node: [] for node in self.graph}
        for source, target, rate in self.graph.edges(data="rate"):
            terms[source].append(-rate)
            terms[target].append(rate)
        return {x: sp.Add(*terms[x.name]) for x in self.compartments}

    @cached_property
    def values(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The exact value of each parameter that has one."""
        known: dict[sp.Symbol, sp.Expr] = {}
        waiting = {
            p: entry.value.formula for p, entry in self.spec.parameters.items() if entry.value
        }
        while ready := [
            p for p, formula in waiting.items() if formula.free_symbols <= known.keys()
        ]:
            for p in ready:
                formula = waiting.pop(p)
                known[p] = formula if formula.is_Number else substitute(formula, known)
        return {p: known[p] for p in self.parameters if p in known}

    @cached_property
    def systems(self) -> tuple[str, ...]:
        """The systems that the file describes: ``ode`` first, the model as declared last."""
        discrete = self.spec.discrete
        if discrete and not discrete.continuous:
            return ("discrete",)
        present = {
            "ode": True,
            "diffusion": bool(self.spec.diffusion),
            "delay": any(flow.rate.has(Delayed, Distributed) for flow in self.flows),
            "discrete": discrete is not None,
        }
        return tuple(system for system, there in present.items() if there)

    @property
    def is_ordinary(self) -> bool:
        """Whether the file describes ordinary equations and nothing else."""
        return self.systems == ("ode",)

    @property
    def is_map(self) -> bool:
        """Whether it describes a map and nothing else."""
        return self.systems == ("discrete",)

    @property
    def has_delay(self) -> bool:
        return "delay" in self.systems

    @property
    def has_diffusion(self) -> bool:
        return "diffusion" in self.systems

    def with_values(
        self, values: Mapping[Any, Any] | None = None, scenario: str | None = None
    ) -> Model:
        """The same model under ``scenario``, and then with ``values``.

        A key is a parameter, or a compartment for its initial value. A value is a number or a
        formula, which is taken at the values before the change: ``{"beta": "beta/2"}``.
        """
        from symdyn.model.parameters import with_values

        return Model(self.graph, with_values(self.spec, values or {}, scenario, None))

    def with_claim(self, says: str, **keys: str | Sequence[str]) -> Model:
        """The same model with one more claim. ``keys`` are those of a claim in a model file."""
        from symdyn.model.additions import with_claim

        return Model(self.graph, with_claim(self.spec, says, keys))

    def with_degrees(self, degrees: nx.Graph | Mapping[int, Any]) -> Model:
        """The same model on the degrees of a network, or on a mapping from degree to share."""
        from symdyn.model.additions import with_degrees

        return Model(self.graph, with_degrees(self.spec, degrees))

    def save(self, path: str | os.PathLike[str]) -> tuple[Notice, ...]:
        """Write a model file (``.yaml``) or SBML (``.xml``), and say what had to be left out."""
        from symdyn.model.to_sbml import to_sbml
        from symdyn.model.to_yaml import to_yaml
        from symdyn.read.files import write_atomically

        suffix = os.path.splitext(path)[1].lower()
        if suffix not in (".yaml", ".yml", ".xml", ".sbml"):
            message = "End the name in .yaml for a model file, or in .xml or .sbml for SBML."
            raise ModelError("bad-output", message, Place(os.fspath(path)))
        text, notices = (to_yaml(self.spec), ()) if suffix.startswith(".y") else to_sbml(self.spec)
        write_atomically(path, text)
        return notices

    def _repr_mimebundle_(self, **_: Any) -> Any:
        return displayed(self)

    def expand(self, expr: sp.Expr) -> sp.Expr:
        """``expr`` with its ``let`` names written out."""
        return substitute(expr, self._let) if self._let else expr

    @cached_property
    def _let(self) -> dict[sp.Symbol, sp.Expr]:
        written_out: dict[sp.Symbol, sp.Expr] = {}
        for name, formula in self.spec.let.items():
            written_out[name] = substitute(formula, written_out)
        return written_out

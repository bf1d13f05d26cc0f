"""Random models as plain descriptions, for ``writing`` to spell out and ``outbreak`` to run.

Formulas are in the syntax that Python and a model file share. Every design has a product
``force``, through which infection spreads, and a parameter ``beta`` that scales it.
"""

import os
import random
import re
from dataclasses import dataclass, field, replace

from soundness.oracle import sketch

SEEDS = range(int(os.environ.get("SYMDYN_SEEDS", "2")))
POPULATIONS = ("open", "closed", "balanced")
#: So that even two seeds cover latency, immunity, reinfection and vaccination.
_FIRST_GRAPH = {"open": 5, "closed": 3, "balanced": 0, "fertile": 1}
NAME = re.compile(r"\b[A-Za-z]\w*")


@dataclass(frozen=True)
class Memory:
    """The formula ``of`` as it was ``lag`` ago, or summed against ``kernel`` over a window of s."""

    of: str
    lag: str = ""
    kernel: str = "1"
    window: tuple = ("0", "inf")


@dataclass(frozen=True)
class Design:
    """``flows`` holds (source, target, rate), with "" for the outside.

    ``start`` has every compartment, in order, at a state without infection that need not be at
    rest. In a ``discrete`` design a rate is what moves in one step. The parameters ``may_vanish``
    have a range that is closed at zero.
    """

    flows: tuple
    infected: tuple
    start: dict
    force: str
    values: dict = field(default_factory=dict)
    memories: dict = field(default_factory=dict)
    discrete: bool = False
    degrees: dict = field(default_factory=dict)
    diffusion: dict = field(default_factory=dict)
    may_vanish: tuple = ()
    scenarios: dict = field(default_factory=dict)

    @property
    def parameters(self):
        formulas = [self.force, *(rate for *_, rate in self.flows), *self.diffusion.values()]
        for memory in self.memories.values():
            formulas += [memory.of, memory.lag, memory.kernel, *memory.window]
        taken = {*self.start, *self.memories, "force", "exp", "sqrt", "mean", "inf", "s"}
        taken |= {"k"} if self.degrees else set()
        return sorted(set(NAME.findall(" ".join(formulas))) - taken)

    def at(self, **values):
        return replace(self, values=self.values | values)

    def trimmed(self):
        """Without the values that no formula uses."""
        return replace(self, values={p: self.values[p] for p in self.parameters})

    def drawn(self, source):
        """With a random value for each parameter that has none."""
        return replace(self, values={p: draw(p, source) for p in self.parameters} | self.values)


def draw(name, source):
    """A share for p and q, a multiple of 0.2 for the times tau and h, and otherwise a rate."""
    if name in ("p", "q"):
        return source.randint(20, 70) / 100
    return source.randint(4, 12) / 5 if name in ("tau", "h") else source.randint(50, 150) / 100


def substitute(formula, replacements):
    return NAME.sub(lambda name: str(replacements.get(name[0], name[0])), formula)


def ordinary(seed, population):
    """The graph of ``sketch(seed)`` in a population of one of four kinds.

    An open one has constant recruitment, and a fertile one has births to the infected too. In a
    closed one nobody is born or dies. In a balanced one births replace deaths, head for head.
    """
    graph = sketch(seed + _FIRST_GRAPH[population], plain=True)
    source = random.Random(f"{population} {seed}")
    names, total = graph.compartments, f"({' + '.join(graph.compartments)})"
    births = {"open": "L", "balanced": f"mu*{total}", "fertile": "L + f*I"}
    flows = [] if population == "closed" else [("", "S", births[population])]
    for origin, target, name, kind in graph.flows:
        if kind == "infection":
            flows.append((origin, target, "force*S" if origin == "S" else f"eps*force*{origin}"))
        elif population in ("open", "fertile") or (population, name) == ("balanced", "mu"):
            flows.append((origin, target or "", f"{name}*{origin}"))
        elif name != "mu":
            flows.append((origin, target or "S", f"{name}*{origin}"))
    if population == "closed":
        waning = [(x, "S", f"w*{x}") for x in names if x in ("R", "V")]
        flows += [flow for flow in waning if flow not in flows]
    start = dict.fromkeys(names, 0) | {"S": source.choice([1, 4])}
    force = source.choice(["beta*I", "beta*I", f"beta*I/{total}"])
    return Design(tuple(flows), tuple(graph.infected), start, force).drawn(source)


def with_closed_ends(design):
    """Each flow that an epidemic can do without may have the rate zero."""
    optional = tuple(p for p in design.parameters if p in ("w", "v", "d", "q", "eps"))
    return replace(design, may_vanish=optional)


def without_waning(design):
    flows = tuple(flow for flow in design.flows if flow != ("R", "S", "w*R"))
    return replace(design, flows=flows).trimmed()


def with_idle_campaign(design):
    """With a leaky vaccine that nobody gets at the file's values, but only in a scenario."""
    flows = [("S", "W", "phi*S"), ("W", design.infected[0], "leak*force*W")]
    flows += [("W", "", "mu*W")] if "mu" in design.values else []
    flows += [("", "S", "mu*W")] if "mu" in design.values and "L" not in design.values else []
    return replace(
        design.at(phi=0, leak=0.1),
        flows=(*design.flows, *flows),
        start=design.start | {"W": 0},
        may_vanish=("phi",),
        scenarios={"campaign": {"phi": 2}},
    )

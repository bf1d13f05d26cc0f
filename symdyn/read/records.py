"""What a reader hands on: the contents of a model file, parsed but not yet checked as a model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from symdyn.algebra.relation import POSITIVE, Range, Relation
from symdyn.errors import Notice, Place


@dataclass(frozen=True)
class Flow:
    """A flux from one compartment to another; ``None`` is the world outside.

    In a model, ``rate`` has its ``let`` names written out, ``written`` keeps them, ``new`` says
    whether the flow counts as a new infection, and ``reason`` says why.
    """

    source: sp.Symbol | None
    target: sp.Symbol | None
    rate: sp.Expr
    new: bool | None = None
    reason: str = ""
    written: sp.Expr | None = None
    place: Place | None = None

    @property
    def arrow(self) -> str:
        return f"{self.source or ''} -> {self.target or ''}".strip()


class Term(NamedTuple):
    """A summand of an equation as it was written: a gain (``sign`` 1) or a loss (-1)."""

    sign: int
    size: sp.Expr


def total(terms: Iterable[Term]) -> sp.Expr:
    """The gains less the losses."""
    return sp.Add(*(size if sign > 0 else -size for sign, size in terms))


@dataclass(frozen=True)
class Value:
    """A number, or a formula in other parameters. ``printed`` keeps a decimal's own digits."""

    formula: sp.Expr
    printed: str | None = None


@dataclass(frozen=True)
class Parameter:
    """``range`` bounds the proofs, and is ``declared`` if the file gives it. ``vary`` bounds
    fitting and sampling, and defaults to it."""

    value: Value | None = None
    range: Range = POSITIVE
    vary: tuple[sp.Rational, sp.Rational] | None = None
    description: str = ""
    place: Place | None = None
    declared: bool = False


@dataclass(frozen=True)
class Scenario:
    """Other values, which may use the file's own (``beta: beta/2``), from time ``start`` on."""

    values: Mapping[sp.Symbol, Value]
    start: sp.Rational | None = None
    place: Place | None = None


@dataclass(frozen=True)
class OpenFunction:
    """An unspecified function. ``value``, in ``arguments``, stands in where numbers are needed.

    ``total`` is the integral of a delay kernel over its window (its sum, in a map).
    """

    arguments: tuple[sp.Symbol, ...]
    value: sp.Expr | None = None
    total: sp.Expr | None = None
    description: str = ""
    place: Place | None = None


@dataclass(frozen=True)
class Classes:
    """Degree classes: every compartment stands for one copy for each value of ``index``.

    Derivations hold for any distribution. Numbers need ``weights``, which maps each degree to
    its share p(k) and sums to 1. Where the file gives a formula, ``law`` and ``degrees`` keep it.
    """

    index: sp.Symbol
    weights: Mapping[int, sp.Expr] | None = None
    place: Place | None = None
    law: sp.Expr | None = None
    degrees: range = range(0)


@dataclass(frozen=True)
class Discrete:
    """Discrete time.

    ``increments`` gives x(n + 1) - x(n) for each compartment where the file declares a map.
    ``nonstandard`` asks for Mickens's scheme of the graph, with the time step ``step``.
    ``continuous`` is false where the file holds nothing but the map.
    """

    increments: Mapping[sp.Symbol, sp.Expr] | None = None
    nonstandard: bool = False
    step: sp.Expr = sp.S.One
    continuous: bool = True
    place: Place | None = None


@dataclass(frozen=True)
class SimulationSettings:
    """Defaults for ``simulate``. ``size`` has the side lengths of the interval or rectangle."""

    until: sp.Rational | None = None
    size: tuple[sp.Rational, ...] = ()
    points: int | None = None
    time_unit: str = ""


@dataclass(frozen=True)
class FitSettings:
    """Defaults for ``fit``. ``data`` has a column ``t``; its last ``hold_out`` rows only test."""

    parameters: tuple[sp.Symbol, ...] = ()
    data: Mapping[str, tuple[float | None, ...]] = field(default_factory=dict)
    hold_out: int = 0
    place: Place | None = None


@dataclass(frozen=True)
class Statement:
    """A claim such as ``lyapunov(dfe, EXPR)``: a name and its arguments."""

    name: str
    arguments: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class Claim:
    """Something a paper asserts. Formulas keep their ``let`` names.

    ``says`` is a statement, or the links of a chain of relations (usually one). ``digits``
    has, for each side of the chain and each entry of it, the text of a bare number.
    ``cancelled`` are the quotients, roots and logarithms that were written and that sympy removed;
    the claim has a value only where they do. ``system`` is one of ``ode``,
    ``diffusion``, ``delay`` and ``discrete``; without it the claim is about the model as
    declared. ``special`` (the key ``with``) gives formulas for unspecified functions.
    ``tolerance`` is relative, for simulated values.
    """

    id: str
    says: Statement | tuple[Relation, ...]
    text: str = ""
    where: str = ""
    given: tuple[Relation, ...] = ()
    at: str | None = None
    region: tuple[Relation, ...] | None = None
    digits: tuple[tuple[str | None, ...], ...] = ()
    system: str | None = None
    special: Mapping[str, OpenFunction] = field(default_factory=dict)
    tolerance: sp.Rational | None = None
    place: Place | None = None
    cancelled: tuple[sp.Expr, ...] = ()

    @property
    def sides(self) -> list[sp.Expr]:
        """The sides of its chain of relations, from left to right."""
        links = () if isinstance(self.says, Statement) else self.says
        return [*(link.left for link in links), *(link.right for link in links[-1:])]


@dataclass(frozen=True)
class Restriction:
    """How a model was made from the user's by putting values or formulas for some parameters.

    It inherits the ``shares`` that may not be negative, and takes on no new ones. ``hypotheses``
    keep the replaced parameters in their ranges, and hold what a claim assumes of the others.
    """

    shares: tuple[sp.Expr, ...] = ()
    hypotheses: tuple[Relation, ...] = ()


@dataclass(frozen=True)
class Spec:
    """A whole model file. It has ``flows`` or ``equations``; a model's own has both.

    ``words`` replaces the report's terms (``disease-free: drug-free``). ``keep_initial`` makes
    the uninfected keep their initial values where the disease-free state is open, as for SBML.
    ``freeze_time`` allows R0 at t = 0, with a note, for rates that contain t. ``terms`` keeps
    the summands of each equation as written, and ``places`` says where each name was defined.
    """

    name: str = "model"
    description: str = ""
    source: str = ""
    compartments: Mapping[sp.Symbol, str] = field(default_factory=dict)
    infected: tuple[sp.Symbol, ...] | None = None
    parameters: Mapping[sp.Symbol, Parameter] = field(default_factory=dict)
    let: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    functions: Mapping[str, OpenFunction] = field(default_factory=dict)
    flows: tuple[Flow, ...] = ()
    equations: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    disease_free: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    diffusion: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    classes: Classes | None = None
    discrete: Discrete | None = None
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    initial: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    simulation: SimulationSettings = SimulationSettings()
    fit: FitSettings | None = None
    claims: tuple[Claim, ...] = ()
    words: Mapping[str, str] = field(default_factory=dict)
    keep_initial: bool = False
    freeze_time: bool = False
    restriction: Restriction | None = None
    notices: tuple[Notice, ...] = ()
    terms: Mapping[sp.Symbol, tuple[Term, ...]] = field(default_factory=dict)
    places: Mapping[sp.Symbol | str, Place] = field(default_factory=dict)
    place: Place | None = None

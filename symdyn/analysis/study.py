"""A model with everything derived from it, each part when it is first asked for."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.budget import STEP_WORK
from symdyn.algebra.calculus import substitute
from symdyn.algebra.definitions import Definitions
from symdyn.algebra.domain import ANY, Domain, Signs
from symdyn.algebra.operators import R0, TIME, Mean
from symdyn.algebra.relation import POSITIVE, Range, Relation
from symdyn.algebra.text import Text
from symdyn.analysis.part import Part, displayed, failure
from symdyn.analysis.setting.admissible import Admissible, admissible, restricted
from symdyn.analysis.setting.coincidences import balanced, net_rates, same_state, switched_off
from symdyn.analysis.setting.skeleton import Skeleton
from symdyn.analysis.setting.steady import Steady, steady
from symdyn.analysis.setting.systems import (
    at_start,
    changed,
    instantiate,
    with_plain_means,
)
from symdyn.analysis.setting.values import Values, each_number
from symdyn.analysis.threshold.conditions import Condition, notices
from symdyn.analysis.threshold.guard import objection
from symdyn.errors import ModelError, Notice
from symdyn.model.model import Model
from symdyn.model.validate import not_closed

if TYPE_CHECKING:
    from symdyn.analysis.equilibria.disease_free import DiseaseFree
    from symdyn.analysis.equilibria.endemic import Branch, Endemic
    from symdyn.analysis.equilibria.existence import Existence
    from symdyn.analysis.local.bifurcation import Bifurcation
    from symdyn.analysis.local.stability import LocalStability
    from symdyn.analysis.lyapunov.result import GlobalStability
    from symdyn.analysis.setting.region import Region
    from symdyn.analysis.structures.classes import DegreeClasses
    from symdyn.analysis.structures.delay import Delay
    from symdyn.analysis.structures.diffusion import Diffusion
    from symdyn.analysis.structures.discrete import DiscreteTime
    from symdyn.analysis.threshold.critical import Critical
    from symdyn.analysis.threshold.first_course import FirstCourse
    from symdyn.analysis.threshold.linearised import Split
    from symdyn.analysis.threshold.reproduction import Reproduction
    from symdyn.analysis.threshold.sensitivity import Sensitivity, Trend
    from symdyn.analysis.threshold.transitions import Transitions

T = TypeVar("T")


class Study:
    """The derivations for one model.

    Reading a part raises ``ModelError`` if the model has no such thing (no R0, say) or the work
    budget ran out; ``get`` gives None instead, and ``why_not`` the reason. Formulas are over the
    model's parameters, ``R0`` and the names in ``definitions``.
    """

    region: Part[Region] = Part("setting.region.region", "the feasible region")
    disease_free: Part[DiseaseFree] = Part(
        "equilibria.disease_free.disease_free", "the disease-free state"
    )
    split: Part[Split] = Part("threshold.linearised.split", "F and V")
    transitions: Part[Transitions] = Part(
        "threshold.transitions.Transitions", "the inverse of V", 10 * STEP_WORK
    )
    reproduction: Part[Reproduction] = Part(
        "threshold.reproduction.reproduction", "R0", 10 * STEP_WORK
    )
    next_generation: Part[sp.MatrixBase] = Part(
        "threshold.reproduction.next_generation", "the next-generation matrix"
    )
    conditions: Part[tuple[Condition, ...]] = Part(
        "threshold.conditions.conditions", "the hypotheses behind R0"
    )
    sensitivities: Part[tuple[Sensitivity, ...]] = Part(
        "threshold.sensitivity.sensitivities", "the elasticities"
    )
    trends: Part[tuple[Trend, ...]] = Part(
        "threshold.sensitivity.trends", "the signs of the sensitivities"
    )
    critical_values: Part[tuple[Critical, ...]] = Part(
        "threshold.critical.critical_values", "the critical values"
    )
    endemic: Part[Endemic] = Part("equilibria.endemic.endemic", "the endemic equilibria")
    simplest_endemic: Part[tuple[Branch, ...]] = Part(
        "equilibria.endemic.simplest", "the simplest endemic equilibria"
    )
    existence: Part[Existence] = Part(
        "equilibria.existence.existence", "the number of endemic equilibria"
    )
    local_disease_free: Part[LocalStability] = Part(
        "local.stability.at_disease_free", "local stability without infection"
    )
    local_endemic: Part[tuple[LocalStability, ...]] = Part(
        "local.stability.at_endemic", "local stability with infection"
    )
    bifurcation: Part[Bifurcation] = Part(
        "local.bifurcation.bifurcation", "the bifurcation at R0 = 1"
    )
    global_disease_free: Part[GlobalStability] = Part(
        "lyapunov.theorems.disease_free", "global stability without infection"
    )
    global_endemic: Part[GlobalStability] = Part(
        "lyapunov.theorems.endemic", "global stability with infection"
    )
    first_course: Part[FirstCourse] = Part(
        "threshold.first_course.first_course", "herd immunity and the final size"
    )
    diffusion: Part[Diffusion] = Part("structures.diffusion.diffusion", "the spatial modes")
    delay: Part[Delay] = Part("structures.delay.delay", "the characteristic equation with delay")
    discrete: Part[DiscreteTime] = Part("structures.discrete.discrete", "the map's stability")
    classes: Part[DegreeClasses] = Part(
        "structures.classes.classes", "the self-consistency equation"
    )

    def __init__(self, model: Model) -> None:
        self.model = model
        self._results: dict[Hashable, Any] = {}
        spec = model.spec
        own = [*spec.compartments, *spec.parameters, *spec.let, R0, TIME]
        own += [spec.classes.index] if spec.classes else []
        lets = {model.expand(name): name for name in reversed(list(spec.let))}
        self.definitions = Definitions(map(str, own), lets)

    def __repr__(self) -> str:
        return f"<Study of {self.model.name!r}>"

    def get(self, part: str) -> Any:
        """The named part, or None if it is not available."""
        return None if self.why_not(part) else getattr(self, part)

    def why_not(self, part: str) -> str | None:
        """Why the named part is not available; None if it is."""
        try:
            getattr(self, part)
        except ModelError as error:
            return error.message
        except Exception as fault:
            return failure(part, fault).message
        return None

    def once(self, key: Hashable, derive: Callable[[], T]) -> T:
        """An intermediate result that several analyses share."""
        if key not in self._results:
            self._results[key] = derive()
        return self._results[key]

    @cached_property
    def steady(self) -> Steady:
        """How the model's lags and its dependence on time were taken out."""
        model = self.model
        if not model.infected:
            message = "Name the infected compartments, with --infected A,B or the key 'infected'."
            raise ModelError("infected-unknown", message, model.spec.place)
        if timed := [flow for flow in model.flows if TIME in flow.rate.free_symbols]:
            if not model.spec.freeze_time:
                raise ModelError(
                    "time-dependent",
                    f"The rate of {timed[0].arrow} depends on t, and the next-generation matrix "
                    "gives no threshold for such a model. Replace that part by a parameter (its "
                    "value at one time, or its average), or use 'symdyn simulate'.",
                    timed[0].place,
                )
            model = at_start(model)
        return steady(model)

    @cached_property
    def ode(self) -> Model:
        """The autonomous system without delays that has the model's equilibria."""
        model = self.steady.ode
        return changed(model, lambda e: with_plain_means(e, model)) if model.spec.classes else model

    @cached_property
    def concrete(self) -> Study:
        """The study of the model with its unspecified functions at their given values."""
        model = instantiate(self.model)
        same = [f.rate for f in model.flows] == [f.rate for f in self.model.flows]
        return self if same else Study(model)

    def restricted(
        self, values: Mapping[sp.Symbol, sp.Expr], hypotheses: Sequence[Relation] = ()
    ) -> Study:
        """The study of the model with some parameters replaced, or under further hypotheses."""
        return self.once(
            (frozenset(values.items()), *hypotheses),
            lambda: Study(restricted(self.model, self.admissible, values, hypotheses)),
        )

    @cached_property
    def specialised(self) -> Study:
        """The study of the model with the structure that the file's values give it."""
        return self.restricted(self.special_values) if self.special_values else self

    @cached_property
    def at_its_values(self) -> Study:
        """The specialised study, if the general formulas do not hold at the file's values."""
        special = self.special_values if self.get("ode") else None
        if not special or self.specialised.get("reproduction") is None:
            return self
        same = self.get("reproduction") and not self.changes_state(special)
        return self if same and self.number_of(R0) is not None else self.specialised.at_its_values

    def changes_state(self, values: dict[sp.Symbol, sp.Expr]) -> bool:
        """Whether the disease-free state at these values is not what its formula gives."""
        general = self.get("disease_free")
        if general is None or not any(f.has(*values) for f in general.equations.values()):
            return False
        special = self.restricted(values).get("disease_free")
        return special is None or not same_state(general, special, values)

    @cached_property
    def is_autonomous(self) -> bool:
        return not any(TIME in flow.rate.free_symbols for flow in self.model.flows)

    @cached_property
    def skeleton(self) -> Skeleton:
        return Skeleton(self.ode)

    @cached_property
    def admissible(self) -> Admissible:
        return admissible(self.model, replace(self.steady, ode=self.ode))

    @cached_property
    def admitted(self) -> Domain:
        """The parameters for which no flow is switched off and the disease-free state exists."""
        if not_closed(self.ode.spec):  # there never is one
            known = self.definitions
            return replace(self.admissible.interior, definitions=known, facts=known.signs)
        return self.disease_free.domain

    @cached_property
    def provisos(self) -> tuple[Relation, ...]:
        """What the derivations assume of parameters that the model would admit without it."""
        free = self.get("disease_free")
        return (*self.admissible.provisos, *(free.prevails if free else ()))

    @property
    def standing_assumptions(self) -> tuple[Relation, ...]:
        """The conditions, beyond admissible parameters, of every theorem in the study."""
        found = self.get("reproduction")
        needs = (*self.admissible.inside, *self.provisos, *(found.requires if found else ()))
        return tuple(dict.fromkeys(needs))

    def require_dynamics(self) -> None:
        """Theorems on the solutions of ``ode`` must be about a system that the file describes."""
        if not self.is_autonomous:
            message = "The rates depend on time, so there are no equilibria to speak of."
            raise ModelError("time-dependent", message)
        if not self.steady.is_limit:
            message = "The model has no ordinary equations: without its lags, terms would cancel."
            raise ModelError("unsupported", message)

    @cached_property
    def domain(self) -> Domain:
        """The admitted parameters for which R0 is defined."""
        return self.admitted.assuming(*self.reproduction.requires)

    def where(self, op: str, domain: Domain | None = None) -> Domain:
        """The part of a domain where ``R0 op 1``."""
        return (domain or self.domain).assuming(self.threshold(op))

    def threshold(self, op: str) -> Relation:
        """``R0 op 1``, free of roots where it can be."""
        found = self.reproduction
        return Relation(found.power if found.kind == "root" else R0, op, sp.S.One)

    def with_states(self, domain: Domain, span: Range = POSITIVE) -> Domain:
        """``domain`` with the compartments as further variables."""
        return domain.over(self.ode.compartments, span)

    def name(
        self, wish: str, formula: sp.Expr, meaning: Text | None = None, signs: Signs = ANY
    ) -> sp.Expr:
        """A name for a formula in the parameters, which is known to have these signs.

        What varies between degree classes stays unnamed.
        """
        classes = self.model.spec.classes
        if classes and substitute(formula, dict.fromkeys(formula.atoms(Mean), R0)).has(
            classes.index
        ):
            return formula
        return self._noted(self.definitions.name(wish, formula, meaning), signs)

    def define(self, name: sp.Symbol, formula: sp.Expr, meaning: Text) -> None:
        self._noted(self.definitions.add(name, formula, meaning))

    def _noted(self, name: sp.Expr, signs: Signs = ANY) -> sp.Expr:
        if name in self.definitions:
            self.definitions.signs[name] = self.admitted.evident(name) if signs == ANY else signs
        return name

    @cached_property
    def values(self) -> Values:
        """The file's values, and the sizes that ``initial`` gives a closed population."""
        sizes = self.disease_free.sizes if self.get("disease_free") else {}
        return Values(self.model, {x: f for x, f in sizes.items() if f is not None})

    @cached_property
    def net_rates(self) -> list[sp.Expr]:
        """Differences such as births less deaths, at whose zero the model has more structure."""
        return net_rates(self.skeleton, self.get("disease_free"), self.admissible.closure)

    @cached_property
    def special_values(self) -> dict[sp.Symbol, sp.Expr]:
        """What the file's values switch off or, if nothing, the net rates that they balance."""
        if not self.model.values:
            return {}
        off = switched_off(self.admissible, self.model.values)
        return off or balanced(self.net_rates, self.model.parameters, self.values)

    def number_of(self, expr: sp.Expr) -> float | None:
        """The value of a formula at the file's parameters; None if it has none there."""
        found = self.numbers_of([expr])
        return None if found is None else found[0]

    def numbers_of(self, expressions: Iterable[sp.Expr]) -> list[float] | None:
        found = exact.values_of(expressions, self.values, self.definitions)
        return None if found is None else [exact.to_float(x) for x in found]

    def each_number(self, expressions: Iterable[sp.Expr]) -> list[float | None]:
        """``number_of`` for each, at the cost of one."""
        return each_number(list(expressions), self.values, self.definitions)

    def is_true(self, relation: Relation) -> bool | None:
        """Whether a relation holds at the file's values; None if that cannot be told."""
        found = exact.values_of([relation.left - relation.right], self.values, self.definitions)
        sign = None if found is None else exact.sign(found[0])
        return None if sign is None else relation.allows(sign)

    @cached_property
    def r0_value(self) -> float | None:
        """R0 at the file's values; None where one is missing or R0 is not defined there."""
        if (study := self.at_its_values) is not self:
            return study.r0_value
        return None if not self.get("reproduction") or self.objection else self.number_of(R0)

    @cached_property
    def objection(self) -> str | None:
        """Why the formula for R0 must not be given a number at the file's values, if so."""
        return objection(self)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """What a reader of R0 should be told: conditions on the parameters, and failed ones."""
        return tuple(notices(self))

    def _repr_mimebundle_(self, **_: Any) -> Any:
        return displayed(self)


def r0(model: Model) -> sp.Expr:
    """R0 in the model's own parameters. ``Study(model).reproduction`` has it in short names."""
    return Study(model).reproduction.written_out()

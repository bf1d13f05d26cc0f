"""The public face of the analyses. Nothing below the reports imports it."""

from __future__ import annotations

from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import sympy as sp

from symdyn.algebra.relation import Relation
from symdyn.analysis.equilibria.disease_free import DiseaseFree
from symdyn.analysis.part import why_not
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.guard import at_its_values, r0_value
from symdyn.analysis.threshold.notices import notices
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.display import displayed
from symdyn.errors import Notice
from symdyn.model.model import Model

if TYPE_CHECKING:
    from symdyn.algebra.domain import Domain
    from symdyn.analysis.equilibria.endemic import Branch, Endemic
    from symdyn.analysis.local.bifurcation import Bifurcation
    from symdyn.analysis.setting.region import Region
    from symdyn.analysis.structures.classes import DegreeClasses
    from symdyn.analysis.threshold.conditions import Condition
    from symdyn.analysis.threshold.critical import Critical
    from symdyn.analysis.threshold.first_course import FirstCourse
    from symdyn.analysis.threshold.linearised import Split
    from symdyn.analysis.threshold.reproduction import Reproduction
    from symdyn.analysis.threshold.sensitivity import Sensitivity, Trend
    from symdyn.analysis.threshold.transitions import Transitions
    from symdyn.claims.finding import Finding
    from symdyn.results.delay import Delay
    from symdyn.results.diffusion import Diffusion
    from symdyn.results.discrete import DiscreteTime
    from symdyn.results.existence import Existence
    from symdyn.results.global_stability import GlobalStability
    from symdyn.results.local_stability import LocalStability

T = TypeVar("T")


class _Derived(Generic[T]):
    """The result of a function of the setting. Its module is imported when it is first read, so
    that a quick command loads only what it uses."""

    def __init__(self, function: str) -> None:
        self._module, _, self._name = function.rpartition(".")

    def __get__(self, study: Study, owner: type | None = None) -> T:
        if study is None:
            return self
        return getattr(import_module(f"symdyn.{self._module}"), self._name)(study.setting)


class Study:
    """The derivations for one model.

    Reading a part raises ``ModelError`` if the model has no such thing (no R0, say) or the work
    budget ran out; ``get`` gives None instead, and ``why_not`` the reason. Formulas are over the
    model's parameters, ``R0`` and the names in ``definitions``.
    """

    region: _Derived[Region] = _Derived("analysis.setting.region.region_of")
    split: _Derived[Split] = _Derived("analysis.threshold.linearised.split_of")
    transitions: _Derived[Transitions] = _Derived("analysis.threshold.transitions.transitions_of")
    reproduction: _Derived[Reproduction] = _Derived(
        "analysis.threshold.reproduction.reproduction_of"
    )
    next_generation: _Derived[sp.MatrixBase] = _Derived(
        "analysis.threshold.reproduction.next_generation_of"
    )
    conditions: _Derived[tuple[Condition, ...]] = _Derived(
        "analysis.threshold.conditions.conditions_of"
    )
    sensitivities: _Derived[tuple[Sensitivity, ...]] = _Derived(
        "analysis.threshold.sensitivity.sensitivities_of"
    )
    trends: _Derived[tuple[Trend, ...]] = _Derived("analysis.threshold.sensitivity.trends_of")
    critical_values: _Derived[tuple[Critical, ...]] = _Derived(
        "analysis.threshold.critical.critical_values_of"
    )
    endemic: _Derived[Endemic] = _Derived("analysis.equilibria.endemic.endemic_of")
    simplest_endemic: _Derived[tuple[Branch, ...]] = _Derived(
        "analysis.equilibria.endemic.simplest_endemic_of"
    )
    existence: _Derived[Existence] = _Derived("results.existence.existence_of")
    local_disease_free: _Derived[LocalStability] = _Derived(
        "results.local_stability.local_disease_free_of"
    )
    local_endemic: _Derived[tuple[LocalStability, ...]] = _Derived(
        "results.local_stability.local_endemic_of"
    )
    bifurcation: _Derived[Bifurcation] = _Derived("analysis.local.bifurcation.bifurcation_of")
    global_disease_free: _Derived[GlobalStability] = _Derived(
        "results.global_stability.global_disease_free_of"
    )
    global_endemic: _Derived[GlobalStability] = _Derived(
        "results.global_stability.global_endemic_of"
    )
    first_course: _Derived[FirstCourse] = _Derived(
        "analysis.threshold.first_course.first_course_of"
    )
    diffusion: _Derived[Diffusion] = _Derived("results.diffusion.diffusion_of")
    delay: _Derived[Delay] = _Derived("results.delay.delay_of")
    discrete: _Derived[DiscreteTime] = _Derived("results.discrete.discrete_of")
    classes: _Derived[DegreeClasses] = _Derived("analysis.structures.classes.classes_of")
    domain: _Derived[Domain] = _Derived("analysis.threshold.regimes.r0_domain")
    standing_assumptions: _Derived[tuple[Relation, ...]] = _Derived(
        "analysis.threshold.regimes.standing_assumptions"
    )

    def __init__(self, model: Model | Setting) -> None:
        self.setting = model if isinstance(model, Setting) else Setting(model)
        self.model, self.definitions = self.setting.model, self.setting.definitions

    def __repr__(self) -> str:
        return f"<Study of {self.model.name!r}>"

    def get(self, part: str) -> Any:
        """The named part, or None if it is not available."""
        return None if self.why_not(part) else getattr(self, part)

    def why_not(self, part: str) -> str | None:
        """Why the named part is not available; None if it is."""
        return why_not(part, lambda: getattr(self, part))

    @property
    def disease_free(self) -> DiseaseFree:
        return self.setting.disease_free

    @cached_property
    def at_its_values(self) -> Study:
        """The study of a special case, if the general formulas do not hold at the file's values."""
        special = at_its_values(self.setting)
        return self if special is self.setting else Study(special)

    @property
    def r0_value(self) -> float | None:
        """R0 at the file's values; None where one is missing or R0 is not defined there."""
        return r0_value(self.setting)

    def number_of(self, expr: sp.Expr) -> float | None:
        """The value of a formula at the file's parameters; None if it has none there."""
        return self.setting.number_of(expr)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """What a reader of R0 should be told: conditions on the parameters, and failed ones."""
        return tuple(notices(self.setting))

    def _repr_mimebundle_(self, **_: Any) -> Any:
        return displayed(self)


def r0(model: Model) -> sp.Expr:
    """R0 in the model's own parameters. ``Study(model).reproduction`` has it in short names."""
    return reproduction_of(Setting(model)).written_out()


def verify(subject: Model | Study) -> tuple[Finding, ...]:
    """The findings on a model's claims, in their order."""
    from symdyn.claims.verify import findings

    return findings(subject.setting if isinstance(subject, Study) else Setting(subject))

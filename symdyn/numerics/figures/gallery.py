"""Every number and figure that a model's values allow, each computed once."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from symdyn import progress
from symdyn.analysis.equilibria.endemic import endemic_of
from symdyn.analysis.setting.setting import Setting
from symdyn.errors import ModelError
from symdyn.numerics.comparison import Comparison, compare
from symdyn.numerics.estimation.fitting import Fit, fit
from symdyn.numerics.figures import solutions, stability, threshold
from symdyn.numerics.figures.bifurcation import bifurcation
from symdyn.numerics.figures.branches import Branch, Continuation
from symdyn.numerics.figures.elasticities import NumericalElasticities
from symdyn.numerics.figures.equilibria import Equilibrium, Steady, equilibria
from symdyn.numerics.figures.horizon import horizon
from symdyn.numerics.figures.plots import Figure, Figures
from symdyn.numerics.figures.portrait import phase_portrait
from symdyn.numerics.simulation import Simulation, simulate
from symdyn.numerics.solvers.stepping import quietly

T = TypeVar("T")

_MOST_SCENARIOS = 8
#: Past this many compartments, the costliest figures are left out.
_MANY = 40


class Numbers:
    """The numerical side of a model. ``options`` are those of ``simulate``.

    ``comparison`` and ``fit`` are None where the file asks for none, or they cannot be had.
    """

    def __init__(self, setting: Setting, until: float | None = None, **options: Any) -> None:
        self._setting, self._model = setting, setting.model
        self._until = self._model.spec.simulation.until if until is None else until
        self._scenario, self._options = options.pop("scenario", None), options
        self._results: dict[str, Any] = {}

    def _once(self, key: str, derive: Callable[[], T]) -> T:
        """The result, or the same error each time."""
        if key not in self._results:
            try:
                with quietly():
                    self._results[key] = derive()
            except np.linalg.LinAlgError:
                self._results[key] = ModelError("singular", "A matrix is singular at these values.")
            except ModelError as error:
                self._results[key] = error
        if isinstance(self._results[key], ModelError):
            raise self._results[key]
        return self._results[key]

    @cached_property
    def comparison(self) -> Comparison | None:
        with suppress(ModelError):
            return self._comparison()
        return None

    @cached_property
    def fit(self) -> Fit | None:
        with suppress(ModelError):
            return self._fit()
        return None

    @cached_property
    def figures(self) -> Figures:
        """What the model has no structure for, such as a fit without data, is not listed."""
        model, spec = self._model, self._model.spec
        plans: dict[str, Callable[[], Figure] | None] = {
            "time-series": lambda: solutions.time_series(model, self._run()),
            "space-time": self._field if spec.diffusion else None,
            "classes": self._field if spec.classes else None,
            "scenarios": self._scenarios if spec.scenarios else None,
            "phase-portrait": self._portrait,
            "bifurcation": self._bifurcation,
            "r0-contours": lambda: threshold.contours(self._at_values()),
            "elasticities": lambda: threshold.elasticities(self._at_values()),
            "eigenvalues": lambda: stability.eigenvalues(*self._equilibria()),
            "dispersion": self._dispersion if spec.diffusion else None,
            "fit": (lambda: solutions.fitted(self._fit())) if spec.fit else None,
        }
        drawn: dict[str, Figure] = {}
        absent = {}
        for name, plan in plans.items():
            progress.announce(f"computing the figure {name}")
            try:
                drawn |= {name: self._once(f"figure {name}", plan)} if plan else {}
            except ModelError as error:
                absent[name] = error.message
        return Figures(drawn, absent)

    def _end(self) -> float:
        return self._once(
            "end", lambda: horizon(self._model) if self._until is None else float(self._until)
        )

    def _run(self) -> Simulation:
        return self._once(
            "run",
            lambda: simulate(self._model, self._end(), scenario=self._scenario, **self._options),
        )

    def _comparison(self) -> Comparison:
        """Interventions, which start at some time, are not mixed with other sets of values."""
        scenarios = self._model.spec.scenarios
        names = [name for name, s in scenarios.items() if s.start] or list(scenarios)
        chosen = names[:_MOST_SCENARIOS]
        return self._once(
            "comparison",
            lambda: compare(self._model, self._end(), scenarios=chosen, **self._options),
        )

    def _fit(self) -> Fit:
        return self._once("fit", lambda: fit(self._model, system=self._options.get("system")))

    def _at_values(self) -> NumericalElasticities:
        return self._once("elasticities at values", lambda: NumericalElasticities(self._setting))

    def _field(self) -> Figure:
        if not self._run().fields:
            raise ModelError("no-field", "The chosen system has no diffusion.")
        return solutions.field(self._model, self._run())

    def _scenarios(self) -> Figure:
        return solutions.scenarios(self._model, self._comparison().outcomes)

    def _dispersion(self) -> Figure:
        return stability.dispersion(*self._equilibria())

    def _branch(self) -> tuple[Continuation, Branch]:
        paths = self._once("continuation", lambda: Continuation(self._at_values()))
        return paths, self._once("branch", paths.from_threshold)

    def _bifurcation(self) -> Figure:
        self._need_equilibrium()
        return bifurcation(*self._branch(), self._equilibria()[1])

    def _need_equilibrium(self) -> None:
        if not (self._setting.is_autonomous and self._setting.disease_free.is_equilibrium):
            why = "The disease-free state is not an equilibrium."
            raise ModelError(
                "no-equilibrium", why if self._setting.is_autonomous else "The rates depend on t."
            )

    def _equilibria(self) -> tuple[Steady, list[Equilibrium]]:
        return self._once("equilibria", self._find_equilibria)

    def _find_equilibria(self) -> tuple[Steady, list[Equilibrium]]:
        """Those of the exact analysis, and any that the branch or a solution leads to."""
        self._need_equilibrium()
        steady, guesses = Steady(self._setting), []
        with suppress(ModelError):
            paths, branch = self._branch()
            guesses += branch.near(paths.steady.value)
        if not self._model.spec.classes and len(steady.states) <= _MANY:
            with suppress(ModelError):
                known = endemic_of(self._setting).at_values or ()
                guesses += [np.array([state[x] for x in steady.states]) for state in known]
        if not self._model.spec.classes:
            with suppress(ModelError):
                late = np.array([self._run().states[x] for x in steady.states])
                guesses += [late[:, -1], late[:, late.shape[1] // 2 :].mean(axis=1)]
        return steady, equilibria(steady, guesses)

    def _portrait(self) -> Figure:
        """The solutions run on until they have come near an equilibrium."""
        if len(self._model.compartments) > _MANY:
            raise ModelError("limit", f"No plane shows more than {_MANY} compartments well.")
        (steady, found), until = self._equilibria(), self._end()
        roots = [steady.eigenvalues(e.state) for e in found if e.stable]
        decays = -np.concatenate([*roots, [0]]).real
        if len(decays := decays[decays > 1e-4 / until]):
            until = float(np.clip(4 / decays.min(), until, 100 * until))
        return phase_portrait(self._setting, found, until)

"""Wherever global stability is proved for a bundled model, its simulation settles there."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

from symdyn.model.load import bundled, load
from symdyn.numerics.figures.elasticities import NumericalElasticities
from symdyn.numerics.simulation import simulate
from symdyn.study import Study, verify

#: Every other model must have a global theorem, so that this test cannot pass by proving nothing.
UNPROVED = {"abdurahman2014", "discrete-sis", "sir", "turing"}
SIDES = {"dfe": "R0 < 1", "endemic": "R0 > 1"}


def proved_cases(model):
    """The pairs of an equilibrium and a system for which the theorem holds."""
    model = replace(model, spec=replace(model.spec, claims=()))
    cases = [(equilibrium, system) for equilibrium in SIDES for system in model.systems]
    for i, (equilibrium, system) in enumerate(cases):
        says = f"globally_stable({equilibrium})"
        model = model.with_claim(says, id=f"c{i}", given=SIDES[equilibrium], system=system)
    return [case for case, found in zip(cases, verify(model), strict=True) if found.decision.holds]


def on_side(study, equilibrium):
    """The model with its transmission rate moved to that side of the threshold."""
    parameter, critical = NumericalElasticities(study.setting).transmission()
    moved = (study.model.with_values({parameter: f"{critical * by:.3g}"}) for by in (0.6, 1.6))
    return next(s for s in map(Study, moved) if (s.r0_value < 1) == (equilibrium == "dfe"))


def exact_state(study, equilibrium):
    if equilibrium == "dfe":
        return {x: study.number_of(f) for x, f in study.disease_free.state.items()}
    (state,) = study.endemic.at_values
    return state


def uneven(model):
    """A start that varies over space, so that diffusion has work to do."""
    initial = {x: f * (1 + sp.Symbol("x")) / 2 for x, f in model.spec.initial.items()}
    return replace(model, spec=replace(model.spec, initial=initial))


@pytest.mark.parametrize("name", bundled())
def test_the_simulation_settles_on_the_proved_equilibrium(name):
    study = Study(load(name))
    proved = proved_cases(study.model)
    assert proved or name in UNPROVED
    for equilibrium, system in proved:
        moved = on_side(study, equilibrium)
        model, options = moved.model, {}
        if system == "diffusion":
            model, options = uneven(model), {"points": 6}
        run = simulate(
            model, times=[500 if system == "discrete" else 1e7], system=system, **options
        )
        expected = exact_state(moved, equilibrium)
        for x in moved.setting.skeleton.active:
            everywhere = run.fields[x][-1] if run.fields else run[x][-1:]
            close = pytest.approx(expected[x], rel=1e-5, abs=1e-9 * max(expected.values()))
            assert (np.min(everywhere), np.max(everywhere)) == (close, close), (
                equilibrium,
                system,
                x,
            )

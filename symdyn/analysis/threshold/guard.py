"""R0 at the file's values, tested against the equations before it is shown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.budget import STEP_WORK, on_own_budget
from symdyn.algebra.operators import R0
from symdyn.algebra.relation import Relation
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.steady import delayed_losses
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.reproduction import reproduction_of

#: The size of a first outbreak, and the relative error that its growth may show.
_SEED, _TOLERANCE = sp.Rational(1, 10**60), 1e-7


def r0_value(setting: Setting) -> float | None:
    """R0 at the file's values; None where one is missing or R0 is not defined there."""
    setting = at_its_values(setting)
    if not reproduction_of.get(setting) or objection(setting):
        return None
    return setting.once(r0_value, lambda: setting.number_of(R0))


def at_its_values(setting: Setting) -> Setting:
    """The specialised setting, if the general formulas do not hold at the file's values."""

    def derive() -> Setting:
        special = setting.special_values if setting.has_ode else None
        if not special or reproduction_of.get(setting.specialised) is None:
            return setting
        same = reproduction_of.get(setting) and not setting.changes_state(special)
        valued = same and setting.number_of(R0) is not None
        return setting if valued else at_its_values(setting.specialised)

    return setting.once(at_its_values, derive)


def objection(setting: Setting) -> str | None:
    """Why the number that R0's formula gives is not the threshold of the model, if it is not."""
    return setting.once(objection, lambda: next(_objections(setting), None))


def _objections(setting: Setting) -> Iterator[str]:
    free = setting.disease_free
    needs = (*setting.admissible.assumptions, *setting.provisos, *free.requires)
    if broken := [
        r for r in (*needs, *reproduction_of(setting).requires) if setting.is_true(r) is False
    ]:
        hint = " Another disease-free state may apply." if free.others or free.prevails else ""
        yield f"{' and '.join(map(str, dict.fromkeys(broken)))} fails.{hint}"
    if not setting.model.spec.keep_initial and not _rests(setting):
        why = "the state used is not at rest" if free.exists else "there is no disease-free state"
        yield f"{why}. For its value at the initial state, add 'keep_initial: true' to the model."
    if split_of(setting).index is None and (value := setting.number_of(R0)) is not None:
        if not _matches_growth(setting, value):
            yield "it does not match the growth of a small outbreak under the equations."
        if value <= 1 and not _decays_despite_lags(setting):
            yield (
                "a small infection was not shown to die out, although its formula is not above 1. "
                "A delayed loss, or a step that takes more than is there, can make it oscillate "
                "and grow."
            )


def _rests(setting: Setting) -> bool:
    return all(setting.is_true(Relation(rate, "=")) for rate in setting.disease_free.residuals)


def _matches_growth(setting: Setting, r0: float) -> bool:
    """Whether a generation of cases, put into the equations, grows as the reduced matrix says,
    and that matrix has its spectral radius on the same side of 1 as ``r0``."""
    found, model = reproduction_of(setting), setting.ode
    weights = [sp.Rational(k + 3, 3) for k in range(len(found.channels))]
    generation = list(zip(weights, found.times, strict=True))
    cases = {x: sp.Add(*(w * t[x] for w, t in generation if x in t)) for x in model.infected}
    state = {**setting.disease_free.state, **{x: _SEED * size for x, size in cases.items()}}
    gains, losses = (
        [
            sp.Add(
                *(w * c.entry[x] for w, c in zip(ws, found.channels, strict=True) if x in c.entry)
            )
            for x in model.infected
        ]
        for ws in (list(found.matrix * sp.Matrix(len(weights), 1, weights)), weights)
    )
    rates = [model.equations[x] for x in model.infected]
    asked = [*rates, *gains, *losses, *found.matrix]
    numbers = on_own_budget(
        lambda: exact.values_of(asked, state, setting.values, setting.definitions), STEP_WORK
    )
    if numbers is None:
        return True
    n, seed = len(rates), exact.rational(_SEED)
    with exact.precise():
        growth = [exact.to_float(rate / seed) for rate in numbers[:n]]
    rest = [exact.to_float(x) for x in numbers[n:]]
    slack = _TOLERANCE * max(map(abs, rest[: 2 * n]))
    if any(abs(g - (a - b)) > slack for g, a, b in zip(growth, rest, rest[n:], strict=False)):
        return False
    return abs(r0 - 1) < _TOLERANCE or _contracts(rest[2 * n :], len(weights)) == (r0 < 1)


def _contracts(entries: Sequence[float], n: int) -> bool:
    """Whether a non-negative matrix K has its radius below 1: all pivots of I - K are positive."""
    rows = [[(i == j) - entries[i * n + j] for j in range(n)] for i in range(n)]
    for k, pivot in enumerate(rows):
        if pivot[k] <= 0:
            return False
        for row in (row for row in rows[k + 1 :] if row[k]):
            factor = row[k] / pivot[k]
            row[k:] = [a - factor * b for a, b in zip(row[k:], pivot[k:], strict=True)]
    return True


def _decays_despite_lags(setting: Setting) -> bool:
    """R0 < 1 means decay only if the linearised infection cannot turn negative."""
    is_map = setting.model.is_map
    if not is_map and not delayed_losses(setting.steady.lagged):
        return True
    from symdyn.analysis.structures import delay, discrete

    decays = (discrete if is_map else delay).infection_decays
    found = on_own_budget(lambda: decays(setting, setting.admitted.at(setting.values)), STEP_WORK)
    return bool(found)

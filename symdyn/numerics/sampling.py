"""``global_sensitivity``: how R0 responds to parameters that range over their bounds together.

Parameters are independent and uniform, on a scrambled Sobol' sequence. The variance-based indices
use Saltelli's estimator for the first order and Jansen's for the total.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from scipy import stats

from symdyn import progress
from symdyn.analysis.setting.setting import Setting
from symdyn.errors import ModelError, Notice
from symdyn.model.model import Model
from symdyn.numerics.reproduction import Threshold
from symdyn.numerics.solvers.stepping import Array
from symdyn.numerics.values import bounds_of, symbol_named
from symdyn.read.entries import split_names
from symdyn.read.spelling import listed

_REPLICATES = 8
_MOST_EVALUATIONS = 20_000_000


@dataclass(frozen=True)
class Index:
    """``prcc`` is the partial rank correlation with R0; None where R0 leaves it undefined.

    ``first`` is the share of R0's variance due to the parameter alone, and ``total`` the share in
    which it has any part. The margins are at 95%, from independent scramblings.
    """

    parameter: sp.Symbol
    bounds: tuple[float, float]
    prcc: float | None
    first: float
    first_margin: float
    total: float
    total_margin: float


@dataclass(frozen=True)
class GlobalSensitivity:
    """``indices`` are ranked by ``total``. ``quantiles`` are R0's at 2.5%, 50% and 97.5%."""

    indices: tuple[Index, ...]
    samples: int
    seed: int
    quantiles: tuple[float, ...]
    share_above_one: float
    notices: tuple[Notice, ...]


def global_sensitivity(
    model: Model,
    parameters: str | Sequence[str | sp.Symbol] | None = None,
    *,
    samples: int = 8192,
    seed: int = 0,
    spread: float | None = None,
) -> GlobalSensitivity:
    """Vary ``parameters``, by default all of R0's that have bounds, and hold the rest.

    Bounds are a parameter's ``vary``, or else a finite ``range``. ``spread`` gives those without a
    ``vary`` that share of their value on either side. ``samples`` is rounded up to a power of 2.
    """
    if samples < 64 or seed < 0 or not (spread is None or 0 < spread < 1):
        message = "Use 64 samples or more, a seed of 0 or more, and a spread between 0 and 100%."
        raise ModelError("bad-value", message)
    threshold = Threshold(Setting(model))
    bounds, notices = _bounds(model, threshold.parameters, parameters, spread)
    names, samples = list(bounds), 1 << (samples - 1).bit_length()
    if samples * (len(names) + 2) > _MOST_EVALUATIONS:
        raise ModelError("limit", f"{samples:,} samples are too many for {len(names)} parameters.")
    r0, (low, high) = threshold.function(names), np.array(list(bounds.values())).T

    def evaluate(unit: Array) -> Array:
        points = low + unit * (high - low)
        values = r0(list(points.T)) + np.zeros(len(points))
        for point in points[~((values >= 0) & (values < np.inf))]:
            where = listed(f"{p} = {x:.4g}" for p, x in zip(names, point, strict=True))
            message = f"R0 is undefined at {where}. Narrow the bounds with 'vary'."
            raise ModelError("undefined-r0", message)
        return values

    streams, runs = np.random.default_rng(seed).spawn(_REPLICATES), []
    for i, stream in enumerate(streams):
        progress.announce(f"sampling R0: part {i + 1} of {_REPLICATES}")
        unit = stats.qmc.Sobol(2 * len(names), seed=stream).random(samples // _REPLICATES)
        runs.append(_replicate(evaluate, *np.hsplit(unit, 2)))
    points, values, first, total = (np.array(part) for part in zip(*runs, strict=True))
    if np.ptp(values) <= 1e-12 * values.max():
        raise ModelError("constant-r0", f"R0 does not change with {listed(names)}. Choose others.")
    columns = [*_estimate(first), *_estimate(total)]
    prcc = partial_rank_correlations(points.reshape(samples, -1), values.ravel())
    indices = [Index(p, bounds[p], prcc[j], *(c[j] for c in columns)) for j, p in enumerate(names)]
    return GlobalSensitivity(
        indices=tuple(sorted(indices, key=lambda index: -index.total)),
        samples=samples,
        seed=seed,
        quantiles=tuple(np.quantile(values, [0.025, 0.5, 0.975]).tolist()),
        share_above_one=float(np.mean(values > 1)),
        notices=tuple(notices),
    )


def _replicate(evaluate: Callable[[Array], Array], a: Array, b: Array) -> tuple[Array, ...]:
    """Points, R0 at them, and the two indices, from one pair of sample matrices."""
    swaps = np.identity(a.shape[1], bool)
    values, mixed = evaluate(a), np.array([evaluate(np.where(swap, b, a)) for swap in swaps])
    others = evaluate(b)
    both = np.concatenate([values, others])
    variance = both.var() or 1.0
    first = np.mean((others - both.mean()) * (mixed - values), axis=1) / variance
    return a, values, first, np.mean((mixed - values) ** 2, axis=1) / (2 * variance)


def _estimate(replicates: Array) -> tuple[list[float], list[float]]:
    margin = stats.t.ppf(0.975, _REPLICATES - 1) * stats.sem(replicates)
    return np.clip(replicates.mean(axis=0), 0, 1).tolist(), margin.tolist()


def partial_rank_correlations(points: Array, values: Array) -> list[float | None]:
    """Each column's correlation with ``values``, in ranks, once the others are regressed out."""
    ranks = stats.rankdata(np.column_stack([points, values]), axis=0)
    matrix, found = np.corrcoef(ranks.T), []
    for j in range(points.shape[1]):
        pair, rest = [j, -1], [i for i in range(points.shape[1]) if i != j]
        across = matrix[np.ix_(rest, pair)]
        left = matrix[np.ix_(pair, pair)] - across.T @ np.linalg.solve(
            matrix[np.ix_(rest, rest)], across
        )
        defined = left[1, 1] > 1e-12
        found.append(
            float(np.clip(left[0, 1] / np.sqrt(left[0, 0] * left[1, 1]), -1, 1))
            if defined
            else None
        )
    return found


def _bounds(
    model: Model,
    relevant: Sequence[sp.Symbol],
    given: str | Sequence[str | sp.Symbol] | None,
    spread: float | None,
) -> tuple[dict[sp.Symbol, tuple[float, float]], list[Notice]]:
    words = split_names(given) if isinstance(given, str) else given
    chosen = [symbol_named(word, model.parameters, "parameter") for word in words or ()]
    bounds, held = {}, []
    for p in chosen or relevant:
        entry, (low, high) = model.spec.parameters[p], bounds_of(model, p)
        if not (chosen or entry.vary) and entry.value and entry.value.formula.free_symbols:
            continue  # It follows the parameters in its formula.
        if spread and not entry.vary and p in model.values:
            ends = sorted(float(model.values[p]) * (1 + side * spread) for side in (-1, 1))
            low, high = max(low, ends[0]), min(high, ends[1])
        if 0 < high - low < np.inf:
            bounds[p] = low, high
        else:
            held.append(p)
    remedy = "Give a 'vary: [LOW, HIGH]' under 'parameters', or use --spread 20%."
    if not bounds or (chosen and held):
        message = f"There are no bounds to sample {listed(held) or 'any parameter'} in. {remedy}"
        raise ModelError("missing-values", message, model.spec.place)
    message = f"Held at their values, for want of bounds: {listed(held)}. {remedy}"
    return bounds, [Notice("held-fixed", message)] * bool(held)

"""Delay equations: the characteristic quasi-polynomial, and stability for all delays.

The equilibria and R0 are those of the equations without delay. A cooperative block is stable just
when it is so without delay, as its rightmost root is real; a block with one discrete delay, when
also no root can reach the imaginary axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from symdyn.algebra import exact, hurwitz
from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import attempt
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.evaluate import eigenvalues
from symdyn.algebra.matrices import X, determinant, in_powers
from symdyn.algebra.operators import LAG, Distributed
from symdyn.algebra.prover import prove
from symdyn.algebra.rational import Fraction
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import GLANCE, is_positive
from symdyn.algebra.text import Text
from symdyn.algebra.witness import Probe, all_points, find
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.local import stability
from symdyn.analysis.part import part
from symdyn.analysis.readable import Writer, readable
from symdyn.analysis.setting.kernels import kernel_mass
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.structures import crossing
from symdyn.analysis.structures.crossing import OMEGA
from symdyn.analysis.structures.lags import NOW, Lagged, at_equilibrium, hypothesis, states
from symdyn.errors import ModelError

_WORK = 20 * GLANCE
_WITH_A_STAY = (
    "With a stay of fixed length, stability is proved only without infection, and only where the "
    "compartment has another exit too."
)


@dataclass(frozen=True)
class OneDelay:
    """A factor P(X) + Q(X)*exp(-X*delay); ``p`` and ``q`` run from the constant up.

    A root i*omega needs ``condition`` = 0, and omega*delay then has this ``cosine`` and ``sine``.
    ``at_values`` holds each such omega with the least delay that gives it, P and Q being kept at
    the file's values; if P or Q holds the delay itself, the critical delay solves that equation.
    """

    delay: sp.Expr
    p: tuple[sp.Expr, ...]
    q: tuple[sp.Expr, ...]
    condition: sp.Expr
    cosine: sp.Expr
    sine: sp.Expr
    at_values: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class DelayedEquilibrium:
    """``branch`` is None for the disease-free state. ``factors`` multiply to the characteristic
    function, and ``decision`` is on stability for all delays wherever ``given`` holds."""

    branch: Branch | None
    factors: tuple[sp.Expr, ...]
    crossings: tuple[OneDelay, ...]
    given: tuple[Relation, ...]
    decision: Decision


@dataclass(frozen=True)
class Delay:
    disease_free: DelayedEquilibrium
    endemic: tuple[DelayedEquilibrium, ...]


@part("the characteristic equation with delay")
def delay_of(setting: Setting) -> Delay:
    if "delay" not in setting.model.systems:
        raise ModelError("no-delay", "The model has no delay in continuous time.")
    free, *endemic = (_described(setting, branch) for branch in states(setting))
    return Delay(free, tuple(endemic))


def transform(lag: sp.Expr) -> sp.Expr:
    """What a lag multiplies exp(X*t) by."""
    if isinstance(lag, Distributed):
        return Distributed(1, lag.args[1] * sp.exp(-X * LAG), *lag.args[2:])
    return sp.exp(-X * lag)


def _described(setting: Setting, branch: Branch | None) -> DelayedEquilibrium:
    parts = at_equilibrium(setting, setting.model.equations, branch, False).blocks()
    factors = tuple(block.characteristic(X, transform) for block in parts)
    simple = (one for block in parts for one in _one_delay(setting, block, branch) or ())
    crossings = tuple(_with_values(setting, one, branch) for one in simple)
    domain, given = hypothesis(setting, branch)
    return DelayedEquilibrium(branch, factors, crossings, given, is_stable(setting, branch, domain))


def _with_values(setting: Setting, one: OneDelay, branch: Branch | None) -> OneDelay:
    found = []
    for state in stability.states_at_values(setting, branch):
        if numbers := exact.values_of([*one.p, *one.q], state, setting.values, setting.definitions):
            listed = crossing.crossings(numbers[: len(one.p)], numbers[len(one.p) :]) or []
            found += [
                (exact.to_float(c.frequency), exact.to_float(c.first))
                for c in listed
                if c.direction > 0
            ]
    return replace(one, at_values=tuple(found))


def _one_delay(setting: Setting, block: Lagged, branch: Branch | None) -> list[OneDelay] | None:
    """The factors that hold the delay; None unless there is just one, and to the first power."""
    if len(block.lags) != 1 or isinstance(block.lags[0], Distributed):
        return None
    echo = sp.Dummy()
    matrix = X * sp.eye(len(block.variables)) - block.matrix(
        lambda lag: sp.S.One if lag == NOW else echo
    )

    def derive() -> list[OneDelay] | None:
        writer = Writer(setting, list(matrix), branch.stars if branch else {}, first=[X, echo])
        found = []
        for factor, _ in poly.factors(determinant(writer.fractions).top)[1]:
            if factor.degrees()[1] > 1:
                return None
            if factor.degrees()[1] == 1:
                whole = [in_powers(Fraction.of(part), 0) for part in poly.coefficients(factor, 1)]
                p, q = ([writer.write(c / whole[0][-1]) for c in part] for part in whole)
                found.append(_with_condition(setting, block.lags[0], p, q))
        return found

    return attempt(derive, _WORK)


def _with_condition(
    setting: Setting, lag: sp.Expr, p: Sequence[sp.Expr], q: Sequence[sp.Expr]
) -> OneDelay:
    gap = readable(setting, crossing.modulus_gap(p, q))
    cosine, sine, size = crossing.angle_parts(p, q, OMEGA)
    condition = sp.Add(*(c * OMEGA ** (2 * k) for k, c in enumerate(gap)))
    cosine, sine = readable(setting, [cosine / size, sine / size])
    return OneDelay(lag, tuple(p), tuple(q), condition, cosine, sine)


def is_stable(setting: Setting, branch: Branch | None, domain: Domain) -> Decision:
    """Local stability of the disease-free state, or of a branch, for the delay equations."""
    own = at_equilibrium(setting, setting.model.equations, branch, False)
    where, stays = domain if branch is None else branch.within(domain), setting.steady.stays
    if not (retarded := own.looks_back(where)).holds:
        return retarded
    if stays and branch is not None:
        found = (_witness(setting, block, branch, where) for block in own.blocks())
        return next((d for d in found if d is not None), undecided(_WITH_A_STAY))
    # While infection is rare, a fixed stay has the threshold of an exit rate with the same mean.
    whole = at_equilibrium(setting, setting.steady.lagged.equations, None, False) if stays else own
    parts = whole.blocks()
    ordinary = stability.is_stable(setting, branch, domain)
    unchanged = all_of(_keeps_stability(setting, b, branch, where) for b in parts if b.lags)
    cooperative = all(not b.lags or b.only_gains(where, [NOW]) for b in parts)
    if stays and ordinary.holds and not (cooperative and _stays_decay(setting, own, where)):
        return undecided(_WITH_A_STAY)
    if ordinary.holds and unchanged.holds:
        method = unchanged.method if unchanged.steps else ordinary.method
        return stability.away_from_corners(
            all_of([ordinary, unchanged], method), whole.entries, where
        )
    if ordinary.refuted and cooperative:
        return ordinary.then(
            Text("The delays enter only cooperative blocks, so they do not change this.")
        )
    for block in own.blocks():
        if (witness := _witness(setting, block, branch, where)) is not None:
            return witness
    if ordinary.refuted:
        return undecided(
            "Without the delays the equilibrium can be unstable; with them this is not settled."
        )
    return unchanged if ordinary.holds else ordinary


def _stays_decay(setting: Setting, whole: Lagged, domain: Domain) -> bool:
    """Without another exit, a history that does not fit a stay leaves a remainder for ever."""
    stays = (stay for stay in setting.steady.stays if stay.compartment in whole.variables)
    return all(is_positive(stay.exit_rate, domain) for stay in stays)


def infection_decays(setting: Setting, domain: Domain) -> bool:
    """Given R0 < 1: whether the delays are shown to leave the infected block stable."""
    whole = at_equilibrium(setting, setting.steady.lagged.equations, None, False)
    parts = whole.on(setting.ode.infected).blocks()
    return all(
        _keeps_stability(setting, block, None, domain).holds for block in parts if block.lags
    )


def _keeps_stability(
    setting: Setting, block: Lagged, branch: Branch | None, domain: Domain
) -> Decision:
    names = list(block.variables)
    if block.only_gains(domain, [NOW]):
        step = Text(
            "The linear system for {} is cooperative, so its stability does not depend on the "
            "delays.",
            names,
        )
        return holds("cooperative delay system", step)
    if (factors := _one_delay(setting, block, branch)) is None:
        return undecided(
            Text(
                "The block of {} is not cooperative, and its characteristic function is not of "
                "the form P + Q*exp(-X*tau).",
                names,
            )
        )
    return all_of(_without_unstable_roots(one, domain) for one in factors)


def _without_unstable_roots(one: OneDelay, domain: Domain) -> Decision:
    gap = prove(Relation(one.condition, ">"), domain.over([OMEGA]), _WORK)
    if gap.holds:
        step = Text(
            "The crossing condition has no positive root {}, so no delay brings a root to the "
            "imaginary axis.",
            OMEGA,
        )
        return holds("no crossing of the imaginary axis", step)
    n, listed = len(one.p), all_points(domain) if domain.fixed else None
    rows = [point.exactly([*one.p, *one.q, one.delay]) for point in listed or ()]
    if rows and all(v and crossing.unstable_pairs(v[:n], v[n:-1], v[-1]) == 0 for v in rows):
        step = Text(
            "Counted in ball arithmetic up to this value of {}, as many pairs of roots have "
            "crossed the imaginary axis to the left as to the right.",
            one.delay,
        )
        return holds("count of crossings", step)
    return gap


def real_root(matrix: sp.MatrixBase) -> Probe:
    """det(-matrix) < 0, which forces a real root on the unstable side whatever the lags."""

    def margin(entries: list[Any]) -> Any:
        import numpy as np

        values = eigenvalues(entries)
        return -np.prod(-values / np.abs(values), axis=-1).real / 2

    return Probe(
        list(matrix), margin, lambda entries: bool(hurwitz.characteristic_numbers(entries)[-1] < 0)
    )


def _witness(
    setting: Setting, block: Lagged, branch: Branch | None, domain: Domain
) -> Decision | None:
    steady = block.matrix(
        lambda lag: kernel_mass(lag, setting.model) if isinstance(lag, Distributed) else sp.S.One
    )
    if point := find(domain, real_root(steady), _WORK):
        step = Text(
            "At the witness the characteristic function is negative at 0, so it has a positive "
            "root."
        )
        return refuted("exact witness of instability", point.witness, step)
    for one in _one_delay(setting, block, branch) or ():
        if point := find(domain, crossing.past_a_crossing(one.p, one.q, one.delay)):
            step = Text(
                "At the witness the delay {} is past a critical one: counted in ball arithmetic, "
                "more "
                "pairs of roots have crossed the imaginary axis to the right than to the left.",
                one.delay,
            )
            return refuted("exact witness past a critical delay", point.witness, step)
    return None

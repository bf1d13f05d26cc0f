"""Delay equations: the characteristic quasi-polynomial, and stability for all delays.

The equilibria and R0 are those of the equations without delay. A cooperative block is stable just
when it is so without delay, as its rightmost root is real; a block with one discrete delay, when
also no root can reach the imaginary axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symdyn.algebra import hurwitz
from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import within_budget
from symdyn.algebra.decision import Decision, all_of, holds, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.evaluate import eigenvalues
from symdyn.algebra.matrices import X, determinant, in_powers
from symdyn.algebra.operators import LAG, Distributed
from symdyn.algebra.prover import prove
from symdyn.algebra.rational import Fraction
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import QUICK_BUDGET, is_positive
from symdyn.algebra.text import Text
from symdyn.algebra.witness import Probe, all_points, find
from symdyn.analysis.equilibria.endemic import Branch
from symdyn.analysis.readable import Writer, readable
from symdyn.analysis.setting.kernels import kernel_mass
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.structures import crossing
from symdyn.analysis.structures.crossing import OMEGA
from symdyn.analysis.structures.lags import NOW, Lagged, at_equilibrium

_WORK = 20 * QUICK_BUDGET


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


def transform(lag: sp.Expr) -> sp.Expr:
    """What a lag multiplies exp(X*t) by."""
    if isinstance(lag, Distributed):
        return Distributed(1, lag.args[1] * sp.exp(-X * LAG), *lag.args[2:])
    return sp.exp(-X * lag)


def with_one_delay(setting: Setting, block: Lagged, branch: Branch | None) -> list[OneDelay] | None:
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

    return within_budget(derive, _WORK)


def _with_condition(
    setting: Setting, lag: sp.Expr, p: Sequence[sp.Expr], q: Sequence[sp.Expr]
) -> OneDelay:
    gap = readable(setting, crossing.modulus_gap(p, q))
    cosine, sine, size = crossing.angle_parts(p, q, OMEGA)
    condition = sp.Add(*(c * OMEGA ** (2 * k) for k, c in enumerate(gap)))
    cosine, sine = readable(setting, [cosine / size, sine / size])
    return OneDelay(lag, tuple(p), tuple(q), condition, cosine, sine)


def stays_decay(setting: Setting, whole: Lagged, domain: Domain) -> bool:
    """Without another exit, a history that does not fit a stay leaves a remainder for ever."""
    stays = (stay for stay in setting.steady.stays if stay.compartment in whole.variables)
    return all(is_positive(stay.exit_rate, domain) for stay in stays)


def infection_decays(setting: Setting, domain: Domain) -> bool:
    """Given R0 < 1: whether the delays are shown to leave the infected block stable."""
    whole = at_equilibrium(setting, setting.steady.lagged.equations, None, False)
    parts = whole.on(setting.ode.infected).blocks()
    return all(keeps_stability(setting, block, None, domain).holds for block in parts if block.lags)


def keeps_stability(
    setting: Setting, block: Lagged, branch: Branch | None, domain: Domain
) -> Decision:
    names = list(block.variables)
    if block.is_cooperative(domain, [NOW]):
        step = Text(
            "The linear system for {} is cooperative, so its stability does not depend on the "
            "delays.",
            names,
        )
        return holds("cooperative delay system", step)
    if (factors := with_one_delay(setting, block, branch)) is None:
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


def instability(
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
    for one in with_one_delay(setting, block, branch) or ():
        if point := find(domain, crossing.past_a_crossing(one.p, one.q, one.delay)):
            step = Text(
                "At the witness the delay {} is past a critical one: counted in ball arithmetic, "
                "more "
                "pairs of roots have crossed the imaginary axis to the right than to the left.",
                one.delay,
            )
            return refuted("exact witness past a critical delay", point.witness, step)
    return None

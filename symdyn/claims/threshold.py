"""A printed formula for R0: the same number, the same threshold, or neither."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET
from symdyn.algebra.decision import Decision, Verdict, refuted, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import R0, Mean, Unspecified
from symdyn.algebra.poles import conditions
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import is_empty, shows
from symdyn.algebra.text import Text
from symdyn.algebra.witness import Point, find
from symdyn.analysis.local.bifurcation import at_threshold
from symdyn.analysis.local.dynamics import apart_from_r0
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.regimes import r0_relation, where_r0

_ONE = sp.S.One
_OTHER_SPLIT = Text(
    "The printed formula is below, at or above 1 just when {} is, as for another split into F "
    "and V.",
    R0,
)


def formula_for_r0(setting: Setting, printed: sp.Expr, domain: Domain) -> Decision:
    for need in (
        r for r in conditions([printed], domain) if not shows(r, domain, 5 * QUICK_BUDGET)
    ):
        if point := find(
            domain.assuming(need.negated(), Relation(R0, ">=")), work=10 * QUICK_BUDGET
        ):
            wording = "At the witness {}, while the printed formula has no value: it needs {}."
            step = Text(wording, Relation(R0, "=", point.value(R0)), need)
            if _disagreement(setting, printed, domain) is None:  # which persuades more
                return refuted("exact witness", point.witness, step)
            break
    identity = Relation(R0, "=", printed)
    if (quick := prove(identity, domain, 3 * QUICK_BUDGET)).holds:
        return quick
    differs = find(domain.assuming(identity.negated()))
    if differs is None and (slow := prove(identity, domain)).holds:
        return slow
    if point := _disagreement(setting, printed, domain):
        step = Text(
            "At the witness {}, while the printed formula gives {}.", *_values(point, printed)
        )
        return refuted("exact witness", point.witness, step)
    if differs is not None and printed.is_number:  # which has no threshold to share
        return refuted(
            "exact witness",
            differs.witness,
            Text("At the witness {}.", _values(differs, printed)[0]),
        )
    values = []
    if differs is not None:
        wording = "They differ: at one point {} and the printed formula gives {}."
        values.append(Text(wording, *_values(differs, printed)))
    elif not _holds_unknowns(setting):
        return undecided(identity)
    if reason := next(_same_threshold(setting, printed, apart_from_r0(setting, domain)), None):
        return Decision(Verdict.SAME_THRESHOLD, reason[0], (reason[1], *values))
    return undecided(*values, "It remains to show whether the two cross 1 at the same parameters.")


def _holds_unknowns(setting: Setting) -> bool:
    """Whether R0 has a moment or an unspecified function, so that no point can be evaluated."""
    return any(d.formula.has(Mean, Unspecified) for d in setting.definitions.behind([R0]))


def _values(point: Point, printed: sp.Expr) -> tuple[Relation, sp.Expr]:
    ours, theirs = point.value(R0), point.value(printed)
    if float(ours) == float(theirs) or 0 < abs(theirs - 1) < 1e-6:
        theirs = sp.Add(_ONE, point.value(printed - 1), evaluate=False)
    return Relation(R0, "=", ours), theirs


def _disagreement(setting: Setting, printed: sp.Expr, domain: Domain) -> Point | None:
    """A point where the two lie on opposite sides of 1 or, failing that, where just one is 1."""
    for ours, theirs in ("><", "<>"):
        if point := find(where_r0(setting, ours, domain).assuming(Relation(printed, theirs, _ONE))):
            return point
    places = (
        at_threshold(setting, domain).assuming(Relation(printed, "!=", _ONE)),
        where_r0(setting, "!=", domain).assuming(Relation(printed, "=", _ONE)),
    )
    return next(filter(None, (find(place, work=10 * QUICK_BUDGET) for place in places)), None)


def _same_threshold(
    setting: Setting, printed: sp.Expr, domain: Domain
) -> Iterator[tuple[str, Text]]:
    def equal(a: sp.Expr, b: sp.Expr) -> bool:
        return prove(Relation(a, "=", b), domain, 5 * QUICK_BUDGET).holds

    for n in (2, 3, 4):
        if equal(printed, R0**n):
            yield "exact identity with a power of R0", Text("The printed formula is {}.", R0**n)
        if equal(printed**n, R0) and shows(Relation(printed, ">="), domain):
            root = R0 ** sp.Rational(1, n)
            yield "exact identity with a root of R0", Text("The printed formula is {}.", root)
    # Hypotheses that keep R0 on one side of 1 leave no threshold to share.
    if is_empty(where_r0(setting, "=", domain)):
        return
    pairs = [(r0_relation(setting, op), Relation(printed, op, _ONE)) for op in "<=>"]
    for implications in (pairs, [pair[::-1] for pair in pairs]):
        if all(
            shows(then, domain.assuming(given), 20 * QUICK_BUDGET) for given, then in implications
        ):
            yield "sign certificate", _OTHER_SPLIT

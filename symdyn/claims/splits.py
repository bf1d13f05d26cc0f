"""A printed F or V that is not symdyn's, but may be another valid split of the same Jacobian."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET
from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import Decision, Verdict, undecided
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import MATRIX_F, MATRIX_V
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import shows
from symdyn.algebra.text import Text
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.m_matrix import is_stable_metzler
from symdyn.claims import numbers
from symdyn.claims.quantities import Reader
from symdyn.model.terms import expanded

Digits = tuple[str | None, ...]

_VALID = Text(
    "The printed {} has no negative entry, {} is a non-singular M-matrix, and their difference is "
    "the Jacobian of the infected. So the two give the threshold that symdyn's own do.",
    MATRIX_F,
    MATRIX_V,
)


def other_split(
    reader: Reader, which: sp.Expr, printed: sp.MatrixBase, digits: Digits, domain: Domain
) -> Decision | None:
    """The verdict on the pair, if its difference is the Jacobian.

    Where only one of the two is printed, it must differ from symdyn's by whole terms of the other.
    """
    split = split_of(reader.setting)
    if split.index is not None:
        return None
    jacobian, is_f = split.F - split.V, which == MATRIX_F
    partners = list(_partners(reader, MATRIX_V if is_f else MATRIX_F, printed.shape))
    if not partners and _moves_terms(printed - (split.F if is_f else split.V), split.F, split.V):
        partners = [(printed - jacobian if is_f else printed + jacobian, ())]
    found = None
    for partner, theirs in partners:
        f, v = (printed, partner) if is_f else (partner, printed)
        if _agrees(reader, f - v - jacobian, [digits, theirs], domain):
            if _is_valid(f, v, domain):
                return Decision(Verdict.SAME_THRESHOLD, "another valid split", (_VALID,))
            if theirs:
                found = undecided(
                    "The printed F and V differ by the Jacobian. It remains to show that F has no "
                    "negative entry and that V is a non-singular M-matrix."
                )
    return found


def _partners(
    reader: Reader, which: sp.Expr, shape: tuple[int, int]
) -> Iterator[tuple[sp.MatrixBase, Digits]]:
    """The other matrix, from each claim that gives it for the same model and values."""
    case, model = reader.case, reader.case.main.model
    for other in model.spec.claims:
        if which in other.sides and (other.at, other.special) == (
            case.claim.at,
            case.claim.special,
        ):
            for side, digits in zip(other.sides, other.digits, strict=True):
                matrix = side if isinstance(side, sp.MatrixBase) else sp.ImmutableMatrix([side])
                if side != which and matrix.shape == shape:
                    written = substitute(model.expand(matrix), case.settings)
                    yield reader.read(reader.at_equilibrium(written, "dfe")[0]), digits


def _moves_terms(change: sp.MatrixBase, f: sp.MatrixBase, v: sp.MatrixBase) -> bool:
    def terms(expr: sp.Expr) -> set[sp.Expr]:
        return set(sp.Add.make_args(expanded(expr))) - {0}

    return all(terms(d) <= terms(-a) | terms(-b) for d, a, b in zip(change, f, v, strict=True))


def _agrees(reader: Reader, gap: sp.MatrixBase, digits: list[Digits], domain: Domain) -> bool:
    """Whether the gap is zero or, at given values, within the digits printed."""
    claim = reader.case.claim
    for i, entry in enumerate(gap):
        printed = (numbers.decimal(d[i]) for d in digits if d and claim.at is not None)
        slack = sum(p.slack(claim.tolerance) for p in printed if p and not p.is_one_digit)
        needs = [Relation(entry, "=")]
        if slack:
            needs = [Relation(entry, "<=", slack), Relation(entry, ">=", -slack)]
        if not all(prove(need, domain, 10 * QUICK_BUDGET).holds for need in needs):
            return False
    return True


def _is_valid(f: sp.MatrixBase, v: sp.MatrixBase, domain: Domain) -> bool:
    entries = (-v).todok()
    gains = [*f, *(e for (i, j), e in entries.items() if i != j)]
    return all(shows(Relation(e, ">="), domain) for e in gains) and is_stable_metzler(
        entries, range(v.rows), domain
    )

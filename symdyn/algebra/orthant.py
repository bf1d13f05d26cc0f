"""The sign of a polynomial whose variables are positive, or at least not negative.

Each test is a certificate: coefficients of one sign, a split by the powers of one variable, a
discriminant, a sum of binomial squares, or a multiplier after Polya.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import isqrt

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, spend
from symdyn.algebra.domain import ANY, MINUS, NOT_MINUS, PLUS, ZERO, Signs, product, raised, total
from symdyn.algebra.polynomial import Poly
from symdyn.algebra.text import Text

_SMALL = 400
_POLYA_ROUNDS = 6


@dataclass(frozen=True)
class Shown:
    """The signs that something may take, and how that was shown."""

    signs: Signs
    steps: tuple[Text, ...] = ()

    @property
    def one_sided(self) -> bool:
        return not {-1, 1} <= self.signs

    def settles(self, strict: bool) -> bool:
        return len(self.signs) <= 1 or (self.one_sided and not strict)

    def times(self, other: Shown, power: int = 1) -> Shown:
        return Shown(product(self.signs, raised(other.signs, power)), self.steps + other.steps)

    def after(self, *steps: Text) -> Shown:
        return Shown(self.signs, (*steps, *self.steps))

    def sharpened(self, other: Shown) -> Shown:
        """What two arguments about the same quantity show together."""
        if self.signs <= other.signs:
            return self
        if other.signs <= self.signs:
            return other
        return Shown(self.signs & other.signs, self.steps + other.steps)


UNKNOWN = Shown(ANY)


def either(cases: Iterable[Shown]) -> Shown:
    """What holds when one of several cases does.

    Once both signs have occurred the remaining cases are not worked out, and nothing is shown.
    """
    result = Shown(frozenset())
    for case in cases:
        result = Shown(result.signs | case.signs, result.steps + case.steps)
        if not result.one_sided:
            return UNKNOWN
    return result


def by_coefficients(p: Poly, kinds: Sequence[Signs]) -> Signs:
    """The signs of ``p`` if all its coefficients agree; ``kinds`` has those of the variables."""
    if p.is_zero():
        return ZERO
    spend(OVERHEAD + 5 * len(p))
    numbers = p.coeffs()
    lead = 1 if numbers[0] > 0 else -1
    if (min(numbers) < 0) if lead > 0 else (max(numbers) > 0):
        return ANY
    weak = [i for i in poly.used(p) if kinds[i] != PLUS]
    if any(-1 in kinds[i] and any(m[i] % 2 for m in p.monoms()) for i in weak):
        return ANY
    vanishes = bool(weak) and p.subs(dict.fromkeys(weak, 0)).is_zero()
    return frozenset({lead, 0} if vanishes else {lead})


def on_orthant(p: Poly, kinds: Sequence[Signs], strict: bool) -> Shown:
    """The best that the certificates show for an irreducible ``p``."""
    best = Shown(by_coefficients(p, kinds))
    numbers = p.coeffs()
    # The first and last terms in any monomial order dominate somewhere.
    if best.one_sided or (numbers[0] > 0) != (numbers[-1] > 0):
        return best
    if any(-1 in kinds[i] for i in poly.used(p)):
        return best
    lead = Shown(PLUS if numbers[0] > 0 else MINUS)
    for shown in _certificates(p if numbers[0] > 0 else -p, kinds, strict):
        best = best.sharpened(lead.times(shown))
        if best.settles(strict):
            break
    return best


def _factored(p: Poly, kinds: Sequence[Signs], strict: bool) -> Shown:
    plain = Shown(by_coefficients(p, kinds))
    if plain.one_sided:
        return plain
    content, factors = poly.factors(p)
    result = Shown(PLUS if content > 0 else MINUS)
    for factor, count in factors:
        odd = count % 2
        shown = on_orthant(factor, kinds, strict) if odd else Shown(by_coefficients(factor, kinds))
        result = result.times(shown, count)
        if not result.one_sided:
            return UNKNOWN
    return result


def _certificates(p: Poly, kinds: Sequence[Signs], strict: bool) -> Iterator[Shown]:
    degrees = p.degrees()
    lowest = sorted(poly.used(p), key=lambda i: degrees[i])
    if degrees[lowest[0]] == 1:  # then this split loses nothing
        yield _by_powers(p, lowest[0], kinds, strict)
        return
    if len(p) <= 20 * _SMALL:
        yield _by_squares(p, kinds)
    for i in lowest[:2]:
        yield _by_powers(p, i, kinds, strict)
    if len(p) <= _SMALL:
        yield _by_multiplier(p, kinds)


def _by_powers(p: Poly, i: int, kinds: Sequence[Signs], strict: bool) -> Shown:
    parts = poly.coefficients(p, i)
    shown = []
    for n, part in enumerate(parts):
        shown.append(_factored(part, kinds, strict).times(Shown(kinds[i] if n else PLUS)))
        if -1 in shown[-1].signs and (len(parts), n) != (3, 1):
            return UNKNOWN
    signs = reduce(total, (s.signs for s in shown))
    if -1 not in signs:
        grouped = Text("Grouped by the powers of one variable, it has no negative coefficient.")
        return Shown(signs, (*either(shown).steps, grouped))
    gap = _factored(
        4 * poly.times(parts[0], parts[2]) - poly.times(parts[1], parts[1]), kinds, strict
    )
    if -1 in gap.signs:
        return UNKNOWN
    step = Text("It is a quadratic in one variable whose discriminant is never positive.")
    return Shown(PLUS if gap.signs == PLUS else NOT_MINUS, (step,))


def _by_squares(p: Poly, kinds: Sequence[Signs]) -> Shown:
    """Cover each negative term c*m by positive ones a*u + b*v with u*v = m**2 and 4ab >= c**2."""
    terms = {tuple(map(int, m)): Fraction(int(c)) for m, c in p.terms()}
    gains = {m: c for m, c in terms.items() if c > 0}
    losses = {m: -c for m, c in terms.items() if c < 0}
    spend(30 * len(gains) * len(losses))
    pairs = {m: [(u, v) for u in gains if u < (v := _mirror(u, m)) and v in gains] for m in losses}
    for m in sorted(losses, key=lambda m: len(pairs[m])):
        need = losses[m]
        for u, v in pairs[m]:
            a, b = gains[u], gains[v]
            reach = 2 * _root_below(a * b)
            share = min(Fraction(1), need / reach) if reach else Fraction(0)
            gains[u], gains[v], need = a * (1 - share), b * (1 - share), need - share * reach
        if need > 0:
            return UNKNOWN
    weak = [i for i in poly.used(p) if kinds[i] != PLUS]
    spare = any(c > 0 and not any(m[i] for i in weak) for m, c in gains.items())
    step = Text("The inequality of the means covers each of its {} negative terms.", len(losses))
    return Shown(PLUS if spare else NOT_MINUS, (step,))


def _mirror(u: tuple[int, ...], centre: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(2 * c - x for x, c in zip(u, centre, strict=True))


def _root_below(x: Fraction) -> Fraction:
    return Fraction(isqrt(x.numerator * x.denominator * 64**2), x.denominator * 64)


def _by_multiplier(p: Poly, kinds: Sequence[Signs]) -> Shown:
    ring = p.context()
    multiplier = sum((ring.gen(i) for i in poly.used(p)), ring.constant(1))
    for rounds in range(1, _POLYA_ROUNDS + 1):
        p = poly.times(p, multiplier)
        if -1 not in (signs := by_coefficients(p, kinds)):
            step = Text(
                "Multiplied {} times by one plus the sum of its variables, as Pólya suggested, "
                "it has {} terms and none is negative.",
                rounds,
                len(p),
            )
            return Shown(signs, (step,))
        if len(p) > 10 * _SMALL:
            break
    return UNKNOWN

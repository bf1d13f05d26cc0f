"""The sign of a polynomial whose variables are positive, or at least not negative.

Each test is a certificate: coefficients of one sign, a split by the powers of one variable, a
discriminant, a sum of binomial squares, or a multiplier after Polya.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from math import isqrt, lcm

from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import OVERHEAD, spend
from symdyn.algebra.domain import ANY, MINUS, NOT_MINUS, PLUS, ZERO, Signs, product, total
from symdyn.algebra.polynomial import Poly
from symdyn.algebra.proof import BY_FORM, UNKNOWN, Product, Proof, Shown, multiple, part, summed
from symdyn.algebra.text import Text

_SMALL = 400
_POLYA_ROUNDS = 6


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
    lead, upright = (PLUS, p) if numbers[0] > 0 else (MINUS, -p)
    for shown in _certificates(upright, kinds, strict):
        best = best.sharpened(Product(lead).times(upright, 1, shown).shown([(p, 1)]))
        if best.is_conclusive(strict):
            break
    return best


def _factored(p: Poly, kinds: Sequence[Signs], strict: bool) -> Shown:
    plain = Shown(by_coefficients(p, kinds))
    if plain.one_sided:
        return plain
    content, factors = poly.factors(p)
    result = Product(PLUS if content > 0 else MINUS)
    for factor, count in factors:
        odd = count % 2
        shown = on_orthant(factor, kinds, strict) if odd else Shown(by_coefficients(factor, kinds))
        result = result.times(factor, count, shown)
        if not result.one_sided:
            return UNKNOWN
    return result.shown([(p, 1)])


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
    parts, x = poly.coefficients(p, i), p.context().gen(i)
    shown, terms = [], []
    for n, coefficient in enumerate(parts):
        shown.append(_factored(coefficient, kinds, strict))
        terms.append(product(shown[-1].signs, kinds[i] if n else PLUS))
        if -1 in terms[-1] and (len(parts), n) != (3, 1):
            return UNKNOWN

    def grouped() -> Proof:
        pieces = (part(c, s.proof) for c, s in zip(parts, shown, strict=True))
        return summed(
            *(
                part([*c["of"], (x, n)], multiple(c, part(x, power=n))) if n else c
                for n, c in enumerate(pieces)
                if c["by"] is not BY_FORM
            )
        )

    if -1 not in (signs := reduce(total, terms)):
        step = Text("Grouped by the powers of one variable, it has no negative coefficient.")
        return Shown(signs, (*(told for s in shown for told in s.steps), step), grouped)
    gap = _factored(
        4 * poly.times(parts[0], parts[2]) - poly.times(parts[1], parts[1]), kinds, strict
    )
    if -1 in gap.signs:
        return UNKNOWN
    step = Text("It is a quadratic in one variable whose discriminant is never positive.")
    premises = {"a": shown[2].proof, "c": shown[0].proof, "gap": gap.proof}
    proof = {"rule": "quadratic", "variable": i, **premises}
    return Shown(PLUS if gap.signs == PLUS else NOT_MINUS, (step,), proof)


Monomial = tuple[int, ...]


def _by_squares(p: Poly, kinds: Sequence[Signs]) -> Shown:
    """Cover each negative term c*m by positive ones a*u + b*v with u*v = m**2 and 4ab >= c**2."""
    terms = {tuple(map(int, m)): Fraction(int(c)) for m, c in p.terms()}
    gains = {m: c for m, c in terms.items() if c > 0}
    losses = {m: -c for m, c in terms.items() if c < 0}
    spend(30 * len(gains) * len(losses))
    pairs = {m: [(u, v) for u in gains if u < (v := _mirror(u, m)) and v in gains] for m in losses}
    covers = []
    for m in sorted(losses, key=lambda m: len(pairs[m])):
        need = losses[m]
        for u, v in pairs[m]:
            a, b = gains[u], gains[v]
            reach = 2 * _root_below(a * b)
            share = min(Fraction(1), need / reach) if reach else Fraction(0)
            gains[u], gains[v], need = a * (1 - share), b * (1 - share), need - share * reach
            covers += [(u, v, a * share, reach / (2 * a))] if share else []
        if need > 0:
            return UNKNOWN
    weak = [i for i in poly.used(p) if kinds[i] != PLUS]
    spare = any(c > 0 and not any(m[i] for i in weak) for m, c in gains.items())
    step = Text("The inequality of the means covers each of its {} negative terms.", len(losses))
    return Shown(PLUS if spare else NOT_MINUS, (step,), lambda: _as_squares(p, covers))


def _as_squares(p: Poly, covers: Sequence[tuple[Monomial, Monomial, Fraction, Fraction]]) -> Proof:
    """``p`` less each weight * (sqrt(u) - ratio * sqrt(v))**2 has no negative coefficient."""
    ring, squares = p.context(), []
    scale = lcm(*((weight / ratio.denominator**2).denominator for _, _, weight, ratio in covers))
    for u, v, weight, ratio in covers:
        shared = tuple(map(min, u, v))
        first, second = (
            tuple((k - s) // 2 for k, s in zip(w, shared, strict=True)) for w in (u, v)
        )
        binomial = ring.term(ratio.denominator, first) - ring.term(ratio.numerator, second)
        size = int(scale * weight / ratio.denominator**2)
        squares.append(part([(ring.term(size, shared), 1), (binomial, 2)]))
    return summed(*squares) if scale == 1 else multiple(part(p * scale, summed(*squares)))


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
            return Shown(signs, (step,), multiple(part(p), times=[part(multiplier, power=rounds)]))
        if len(p) > 10 * _SMALL:
            break
    return UNKNOWN

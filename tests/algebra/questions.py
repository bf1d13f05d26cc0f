"""Random questions about signs whose answers turn on boundaries, and their exact evaluation."""

import math
import random
from fractions import Fraction
from itertools import product

import sympy as sp

from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import maximum, minimum
from symdyn.algebra.relation import NON_NEGATIVE, POSITIVE, REAL, Range, Relation

x, y, z = NAMES = sp.symbols("x y z")
ZERO, ONE, TWO, HALF = map(sp.Rational, (0, 1, 2, "1/2"))
SPANS = [POSITIVE] * 4 + [NON_NEGATIVE] * 2 + [REAL, Range(ONE, None, True), Range(HALF, TWO)]
SPANS += [
    Range(ZERO, ONE, True, True),
    Range(-ONE, ONE, False, True),
    Range(None, HALF, False, True),
]
GRID = [sp.Rational(n) for n in ("-1", "0", "1/4", "1/2", "1", "2", "4")]


def _factor(source):
    a, b, c = source.sample(NAMES, 3)
    common = [a, a - 1, 1 - a, a - b, a * b - 1, a + b - 1, a * b - c, a + b - c, 2 * a - 1]
    common += [a * (b - 1) + c, a * (b - c) - 1, a**2 - b, a**2 + b**2 - c**2, a * b + c - a**2]
    rare = [sp.sqrt(a) - b, sp.sqrt(a + b) - 1, maximum([a, b]) - c, minimum([a, ONE]) - b]
    return source.choice([*common, *common, *rare, sp.Abs(a - b, evaluate=False) - c])


def _product(source, factors):
    count = source.choice([1, 1, 2, 2, 3])
    return sp.Mul(
        *(source.choice(factors) ** source.choice([1, 1, 1, 1, 2, -1]) for _ in range(count))
    )


def questions(seed, count):
    """Formulas and domains that share factors, so that the hypotheses bear on the sign."""
    source = random.Random(seed)
    for _ in range(count):
        factors = [_factor(source) for _ in range(source.randint(2, 3))]
        gaps = [_product(source, factors) for _ in range(source.randint(1, 3))]
        given = tuple(
            Relation(g, source.choice([">", ">=", ">=", "<=", "<", "=", "!="])) for g in gaps
        )
        goal = source.choice([_product(source, factors), *gaps, *factors]) * source.choice(
            [1, -1, x]
        )
        goal += source.choice([0, 0, *gaps, *factors]) * source.choice([1, -1, y, z])
        yield (
            sp.expand_mul(goal) if source.random() < 0.5 else goal,
            Domain({name: source.choice(SPANS) for name in NAMES}, given),
        )


def _value(expr, point):
    if expr.is_Atom:
        number = point.get(expr, expr)
        return Fraction(number.p, number.q)
    parts = [_value(arg, point) for arg in expr.args]
    if expr.is_Pow:
        base, power = parts
        if power.denominator == 2:
            root = Fraction(math.isqrt(base.numerator), math.isqrt(base.denominator))
            if root**2 != base:
                raise ValueError
            base = root
        return base**power.numerator
    if isinstance(expr, sp.Abs):
        return abs(parts[0])
    return {sp.Add: sum, sp.Mul: math.prod, sp.Max: max, sp.Min: min}[expr.func](parts)


def sign_at(expr, point):
    """None where ``expr`` has no value, or an irrational part."""
    try:
        value = _value(expr, point)
    except (ValueError, ZeroDivisionError):
        return None
    return (value > 0) - (value < 0)


def grid(domain):
    """The points of the domain whose coordinates are in ``GRID``."""
    axes = ([v for v in GRID if v in domain.ranges[name]] for name in NAMES)
    points = (dict(zip(NAMES, values, strict=True)) for values in product(*axes))
    gaps = [(h, h.left - h.right) for h in domain.hypotheses]
    return [p for p in points if all(h.allows(sign_at(gap, p)) for h, gap in gaps)]

"""The mass of a distributed delay's kernel, and the conditions under which it is finite."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cmp_to_key
from itertools import pairwise

import sympy as sp

from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.domain import Domain
from symdyn.algebra.operators import LAG, Distributed, Unspecified
from symdyn.algebra.relation import Relation, positive
from symdyn.algebra.signs import shows
from symdyn.algebra.text import plain
from symdyn.errors import ModelError
from symdyn.model.model import Model
from symdyn.model.terms import expanded

_HIGHEST_POWER, _MOST_STEPS = 20, 60


def kernel_mass(node: Distributed, model: Model, discrete: bool = False) -> sp.Expr:
    """The integral of a delay's kernel over its window; in a map, its sum.

    It is right where ``convergence(node)`` holds. A mass without a formula stays an integral.
    """
    _, kernel, low, high = node.args
    scale, shape = kernel.as_independent(LAG, as_Add=False)
    if isinstance(shape, Unspecified) and shape.arguments == (LAG,):
        total = model.spec.functions[shape.label].total
        if total is not None:
            return scale * total * _share_of_total(shape, low, high, model, discrete)
    return scale * sp.Add(*(c * _mass(term, low, high, discrete) for c, term in _terms(shape)))


def convergence(node: Distributed, discrete: bool) -> Iterator[Relation]:
    """Where each term of the kernel has the finite mass that ``kernel_mass`` gives it."""
    _, kernel, low, high = node.args
    for _, term in _terms(kernel):
        rate, rest = _decay(term)
        powers = [f.exp for f in sp.Mul.make_args(rest) if f.is_Pow and f.base == LAG]
        if low == 0 and not discrete:
            yield from (positive(power + 1) for power in powers)
        if high is not sp.oo:
            if rate != 0 and _whole_power(rest) is not None and not discrete:
                yield Relation(rate, "!=")
        elif rate != 0 and not rest.has(sp.exp) and not _has_variable_exponent(rest):
            yield positive(rate)
        elif not (rest.has(Unspecified) or _is_gaussian(rest)):
            raise ModelError(
                "no-r0",
                f"The kernel {plain(kernel)} was not shown to have a finite integral up to "
                "infinity. End its window at a finite time, or declare the kernel under "
                "'functions' with its 'total'.",
            )


def windows(model: Model, label: str) -> set[tuple[sp.Expr, sp.Expr]]:
    """The windows over which the model reads one unspecified kernel."""
    nodes = (node for flow in model.flows for node in flow.rate.atoms(Distributed))
    return {n.args[2:] for n in nodes if label in {f.label for f in n.args[1].atoms(Unspecified)}}


def pieces(model: Model, label: str, discrete: bool) -> list[tuple[sp.Expr, sp.Expr]]:
    """The union of a kernel's windows, cut at each of their ends."""
    domain = Domain({p: entry.range for p, entry in model.spec.parameters.items()})

    def order(a: sp.Expr, b: sp.Expr) -> int:
        if b is sp.oo or (a is not sp.oo and shows(Relation(a, "<=", b), domain)):
            return -1
        if a is sp.oo or shows(Relation(b, "<=", a), domain):
            return 1
        raise ModelError(
            "unsupported",
            f"The 'total' of {label} is over all its windows, but it is not known whether "
            f"{plain(a)} comes before {plain(b)}. Write the later one as the earlier plus a "
            "length.",
        )

    spans = [(low, high + int(discrete)) for low, high in windows(model, label)]
    ends = sorted(sorted({end for span in spans for end in span}, key=str), key=cmp_to_key(order))
    covered = {i for low, high in spans for i in range(ends.index(low), ends.index(high))}
    return [(a, b - int(discrete)) for i, (a, b) in enumerate(pairwise(ends)) if i in covered]


def _share_of_total(
    kernel: Unspecified, low: sp.Expr, high: sp.Expr, model: Model, discrete: bool
) -> sp.Expr:
    """A declared total is over the union of the windows, so each has only its share of it."""
    if windows(model, kernel.label) <= {(low, high)}:
        return sp.S.One
    parts = pieces(model, kernel.label, discrete)
    masses = [Distributed(sp.S.One, kernel, *part) for part in parts]
    first, last = [a for a, _ in parts].index(low), [b for _, b in parts].index(high)
    return sp.Add(*masses[first : last + 1]) / sp.Add(*masses)


def _terms(kernel: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """The kernel as a sum of constants times products that hold the lag."""
    terms = sp.Add.make_args(expanded(kernel))
    return [t.as_independent(LAG, as_Add=False) if t.has(LAG) else (t, sp.S.One) for t in terms]


def _decay(term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The rate at which the exponential factors of a product decay, and its other factors."""
    rate, rest = sp.S.Zero, []
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        slope = derivative(exponent, LAG)
        if slope != 0 and not slope.has(LAG) and not base.has(LAG):
            rate -= slope * sp.log(base)
        else:
            rest.append(factor)
    return rate, sp.Mul(*rest)


def _whole_power(rest: sp.Expr) -> int | None:
    base, power = (LAG, sp.S.Zero) if rest == 1 else rest.as_base_exp()
    return int(power) if base == LAG and power.is_Integer and 0 <= power <= _HIGHEST_POWER else None


def _has_variable_exponent(expr: sp.Expr) -> bool:
    return any(node.exp.has(LAG) for node in expr.atoms(sp.Pow))


def _is_gaussian(rest: sp.Expr) -> bool:
    """Whether its one exponential is of minus a power, as in a normal or Weibull density."""
    found = [f for f in sp.Mul.make_args(rest) if f.has(sp.exp) or _has_variable_exponent(f)]
    if len(found) != 1 or not isinstance(found[0], sp.exp):
        return False
    scale, shape = found[0].args[0].as_independent(LAG, as_Add=False)
    everything = Domain().over(found[0].free_symbols)
    power = (
        shape.is_Pow and shape.base.is_polynomial(LAG) and shows(positive(shape.exp), everything)
    )
    return bool(power and shows(Relation(scale, "<"), everything))


def _mass(term: sp.Expr, low: sp.Expr, high: sp.Expr, discrete: bool) -> sp.Expr:
    """Of a power of the lag times an exponential, by parts."""
    rate, rest = _decay(term)
    power = _whole_power(rest)
    if term == 1:
        return high - low + int(discrete)
    if discrete and (high - low).is_Integer and high - low <= _MOST_STEPS:
        return sp.Add(*(substitute(term, {LAG: low + s}) for s in range(high - low + 1)))
    if discrete and power == 0 and high is sp.oo:
        ratio = sp.powsimp(substitute(term, {LAG: LAG + 1}) / term)
        return substitute(term, {LAG: low}) / (1 - substitute(ratio, {LAG: sp.S.Zero}))
    if discrete or power is None:
        return Distributed(sp.S.One, term, low, high)
    if rate == 0:
        primitive = -term * LAG / (power + 1)
    else:
        by_parts = (
            sp.ff(power, j) * LAG ** (power - j) / rate ** (j + 1) for j in range(power + 1)
        )
        primitive = sp.Add(*by_parts) * (term / rest)
    far = 0 if high is sp.oo else substitute(primitive, {LAG: high})
    return substitute(primitive, {LAG: low}) - far

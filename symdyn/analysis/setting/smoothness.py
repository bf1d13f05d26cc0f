"""Whether the rates have a derivative at a state where some compartments are empty.

Each partial derivative may exist there although the rate has no linear part: ``sqrt(I*A)`` is zero
on both axes and of first order between them, and ``I/(I + R)`` has no limit at all. So every rate
is given two lower bounds on its order of vanishing: that of the whole, and that of the part which
is not smooth. It has a derivative if the second is above 1.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from symdyn.algebra.calculus import Linearisation
from symdyn.algebra.domain import PLUS, Domain
from symdyn.algebra.operators import Unspecified
from symdyn.algebra.signs import resolved
from symdyn.errors import ModelError
from symdyn.model.model import Model
from symdyn.read.records import Flow

#: Less than any power that is written as a number, as a logarithm or an unknown power may be.
_SLIGHT = 1e-6


class _Order(NamedTuple):
    whole: float
    rough: float = math.inf


def rough_flow(
    model: Model, state: Mapping[sp.Symbol, sp.Expr], domain: Domain, order: int = 1
) -> Flow | None:
    """A flow without a derivative of this order at ``state``, unless that cannot matter.

    Between uninfected compartments a rate need only vanish with the infected.
    """
    orders, infected = _Orders(state, domain), set(model.infected)
    read = set().union(*(flow.rate.free_symbols for flow in model.flows))
    for flow in model.flows:
        if _is_polynomial(flow.rate) or (flow.source is None and flow.target not in read):
            continue
        aside = infected.isdisjoint((flow.source, flow.target))
        aside = aside and infected >= flow.rate.free_symbols & orders.empty
        if orders.of(resolved(flow.rate, orders.domain)).rough <= (order - 1 if aside else order):
            return flow
    return None


def not_smooth(
    flow: Flow, where: str = "the disease-free state, so R0 is not defined"
) -> ModelError:
    return ModelError(
        "not-smooth",
        f"The rate of {flow.arrow} has no derivative at {where}. This happens with a power such as "
        "I^p or sqrt(I*A), or with a division by compartments that are all empty there. Give the "
        "power a value in the formula, add a small constant to the divisor, or set 'disease_free'.",
        flow.place,
    )


def _is_polynomial(rate: sp.Expr) -> bool:
    if rate.is_Add or rate.is_Mul:
        return all(map(_is_polynomial, rate.args))
    return not rate.args or (rate.is_Pow and rate.base.is_Symbol and rate.exp == 2)


class _Orders:
    def __init__(self, state: Mapping[sp.Symbol, sp.Expr], domain: Domain) -> None:
        self.empty = {x for x, value in state.items() if value == 0}
        self.domain = domain.over(state)
        self._at = Linearisation(state, ())
        self._known: dict[sp.Expr, _Order] = {}

    def of(self, node: sp.Expr) -> _Order:
        if node not in self._known:
            self._known[node] = self._order(node)
        return self._known[node]

    def _vanishes(self, node: sp.Expr) -> bool:
        return self._at.value(node) in (0, sp.nan, sp.zoo)

    def _order(self, node: sp.Expr) -> _Order:
        if node.free_symbols.isdisjoint(self.empty):
            return _Order(0)
        if node.is_Symbol:
            return _Order(1)
        if node.is_Mul or (node.is_Pow and self._vanishes(node.base)):
            return self._of_product(sp.Mul.make_args(node))
        inner = [
            self.of(a) for a in (node.arguments if isinstance(node, Unspecified) else node.args)
        ]
        least, rough = min(o.whole for o in inner), min(o.rough for o in inner)
        if isinstance(node, sp.log) and self._vanishes(node.args[0]):
            return _Order(-_SLIGHT, -_SLIGHT)
        if self._is_corner(node):
            rough = min(rough, least or 1)
        if not node.is_Add and rough < 0:
            return _Order(-math.inf, -math.inf)
        lowest = min(1, rough) if self._vanishes(node) else min(0, least)
        return _Order(max(least, lowest) if node.is_Add else lowest, rough)

    def _is_corner(self, node: sp.Expr) -> bool:
        if isinstance(node, sp.Abs):
            return self._vanishes(node.args[0])
        values = [self._at.value(a) for a in node.args] if isinstance(node, sp.Max | sp.Min) else []
        return values.count(self._at.value(node)) > 1

    def _of_product(self, factors: tuple[sp.Expr, ...]) -> _Order:
        """A divisor that vanishes must be offset by factors that are no larger than it."""
        pairs = [f.as_base_exp() if f.is_Pow else (f, sp.S.One) for f in factors]
        spare = {base: float(n) for base, n in pairs if n.is_Rational and n > 0}
        orders = []
        for factor, (base, n) in zip(factors, pairs, strict=True):
            if n == 1 or not self._vanishes(base):
                orders.append(self.of(factor))
            elif n.is_Rational and n < 0:
                if not self._offset(base, -float(n), spare):
                    return _Order(-math.inf, -math.inf)
                orders.append(_Order(float(n), float(n)))
            else:
                inner, power = self.of(base), float(n) if n.is_Rational else _SLIGHT
                rough = (
                    inner.rough + (power - 1) * inner.whole if n.is_Integer else power * inner.whole
                )
                orders.append(_Order(power * inner.whole, rough))
        whole = sum(order.whole for order in orders)
        if math.isinf(whole):
            return _Order(whole, whole)
        return _Order(whole, min(order.rough + whole - order.whole for order in orders))

    def _offset(self, divisor: sp.Expr, power: float, spare: dict[sp.Expr, float]) -> bool:
        slopes = Linearisation(dict.fromkeys(self.empty, sp.S.Zero), self.empty).gradient(divisor)
        rising = {x for x, slope in slopes.items() if self.domain.evident(slope) == PLUS}
        for base in spare if rising == slopes.keys() else ():
            if self.of(base).whole >= 1 and rising >= base.free_symbols & self.empty:
                taken = min(power, spare[base])
                spare[base], power = spare[base] - taken, power - taken
        return power == 0

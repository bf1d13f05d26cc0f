"""Rates that look at other times, with a name of its own for each compartment at each lag."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from math import perm
from typing import Any

from .budget import demand, entry
from .domain import Relation
from .parser import parse
from .terms import (
    MINUS_ONE,
    ONE,
    ZERO,
    Term,
    add,
    call,
    coefficients,
    fold,
    mul,
    name,
    names_in,
    number,
    rebuilt,
    substitute,
    subterms,
    subtract,
    whole,
)

TIME = name("t")


class Lags:
    """``past`` has the names for each lag. A distributed delay is one lag, its integral, which
    stands for an average over a window: the integral is its kernel's mass times that average.

    The reading is right where the parameters meet ``needs``: no lag looks ahead, apart from one
    step in a map, and each kernel is non-negative and has a finite mass.
    """

    def __init__(self, compartments: list[Term], functions: Mapping[str, Any], map_: bool) -> None:
        self._compartments, self._functions, self._is_map = compartments, functions, map_
        self._windows: dict[str, tuple[Term, Term]] = {}
        self.past: dict[Term, dict[Term, Term]] = {}
        self.needs: list[Relation] = []

    def _is_lagged(self, t: Term) -> bool:
        return t.op == "call" and name(t.value) in self._compartments

    def _lag(self, t: Term) -> Term:
        back, *slope = coefficients(t.args[0], TIME)
        demand(len(t.args) == 1 and slope == [ONE], f"{t} is no compartment at a fixed lag.")
        return mul(MINUS_ONE, back)

    def _name(self, t: Term, lag: Term) -> Term:
        if lag is ZERO:
            return name(t.value)
        names = {x: name(f"{x}@{len(self.past)}") for x in self._compartments}
        return self.past.setdefault(lag, names)[name(t.value)]

    def named(self, rate: Term) -> Term:
        def change(t: Term, args: list[Term]) -> Term:
            if self._is_lagged(t):
                lag = self._lag(t)
                self.needs.append(Relation(lag, ">=", MINUS_ONE if self._is_map else ZERO))
                return self._name(t, lag)
            if t.calls("integral"):
                return self._averaged(t)
            return t if t.args == (*args,) else rebuilt(t, args)

        return fold(rate, change, {}, {})

    def steady(self, rate: Term) -> Term:
        """The rate at a constant history."""
        named = self.named(rate)
        present = {y: x for names in self.past.values() for x, y in names.items()}
        return substitute(named, present) if present else named

    def _averaged(self, integral: Term) -> Term:
        integrand, s, low, high = integral.args
        lagged = [t for t in subterms([integrand], {}) if self._is_lagged(t)]
        demand(
            s.op == "name" and all(self._lag(t) is s for t in lagged), "A lag is not the window's."
        )
        inside = substitute(integrand, {t: self._name(t, integral) for t in lagged})
        factors = inside.args if inside.op == "mul" else (inside,)
        self.needs += [Relation(low, ">=", ZERO)]
        self.needs += [] if high is name("inf") else [Relation(high, ">=", low)]
        mass = self._mass(mul(*(f for f in factors if s in names_in(f))), s, low, high)
        return mul(mass, *(f for f in factors if s not in names_in(f)))

    def _mass(self, kernel: Term, s: Term, low: Term, high: Term) -> Term:
        """A declared total, over the kernel's one window; or else by parts."""
        if kernel.calls(*self._functions) and kernel.args == (s,):
            window = self._windows.setdefault(kernel.value, (low, high))
            demand(window == (low, high), "There is no rule for a kernel with several windows.")
            self.needs.append(
                Relation(
                    total := parse(entry(self._functions[kernel.value], "total", str)), ">=", ZERO
                )
            )
            return total
        demand(not self._is_map, "There is no rule for the sum of a kernel without a total.")
        found = []
        for c, n, rate in _exponentials(kernel, s):
            self.needs.append(Relation(c, ">=", ZERO))
            if rate is not ZERO or high is name("inf"):
                self.needs.append(Relation(rate, ">", ZERO))
            far = ZERO if high is name("inf") else _tail(high, n, rate)
            found.append(mul(c, subtract(_tail(low, n, rate), far)))
        return add(*found)


def _tail(s: Term, n: int, rate: Term) -> Term:
    """Minus a primitive of s^n exp(-rate s), which is 0 at infinity for a positive rate."""
    if rate is ZERO:
        return mul(MINUS_ONE, whole(s, n + 1), whole(number(n + 1), -1))
    parts = (mul(number(perm(n, j)), whole(s, n - j), whole(rate, -j - 1)) for j in range(n + 1))
    return add(*parts) if s is ZERO else mul(add(*parts), call("exp", mul(MINUS_ONE, rate, s)))


def _exponentials(kernel: Term, s: Term) -> list[tuple[Term, int, Term]]:
    """The kernel as a sum of terms c s^n exp(-rate s)."""
    if kernel is s or s not in names_in(kernel):
        return [(ONE, 1, ZERO) if kernel is s else (kernel, 0, ZERO)]
    if kernel.calls("exp"):
        constant, *slope = coefficients(kernel.args[0], s)
        demand(len(slope) == 1, "The exponent of a kernel must be linear.")
        return [(ONE if constant is ZERO else call("exp", constant), 0, mul(MINUS_ONE, slope[0]))]
    repeats = kernel.op == "whole" and 0 < kernel.value <= 20
    demand(repeats or kernel.op in ("add", "mul"), f"There is no rule for the kernel {kernel}.")
    parts = [_exponentials(arg, s) for arg in kernel.args] * (kernel.value if repeats else 1)
    if kernel.op == "add":
        return [term for part in parts for term in part]
    return [
        (mul(*(c for c, _, _ in p)), sum(n for _, n, _ in p), add(*(r for _, _, r in p)))
        for p in product(*parts)
    ]

"""Formulas as shared trees, with substitution and derivatives.

Building a formula never gives it a value where it had none: ``x/x`` and ``0/x`` stay as they are.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import count, product, zip_longest
from operator import attrgetter
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from .budget import Rejected, demand, spend

T = TypeVar("T")

#: Calls whose arguments are read at other degree classes or other times.
BINDERS = ("mean", "integral")


class Term:
    """A ``number``, ``name`` or ``call`` (of ``value``), an ``add``, a ``mul``, a ``whole`` power
    (to ``value``), or any other ``power``. Terms that are written alike are the same object."""

    __slots__ = ("__weakref__", "args", "op", "serial", "value")

    def __init__(self, op: str, value: Any, args: tuple[Term, ...]) -> None:
        self.op, self.value, self.args, self.serial = op, value, args, next(_serials)

    def calls(self, *names: str) -> bool:
        return self.op == "call" and self.value in names

    def __repr__(self) -> str:
        """The formula for a reader. Its deepest parts are left out if it is long."""
        return self._text(12, [400]).replace("+ -", "- ")

    def _text(self, depth: int, room: list[int]) -> str:
        room[0] -= 1
        if self.op == "number" and bits(self.value) > 1000:
            return "..."
        if not self.args:
            return str(self.value)
        if depth == 0 or room[0] < len(self.args):
            return "..."
        parts = [arg._text(depth - 1, room) for arg in self.args]
        if self.op in ("call", "add"):
            return f"{self.value}({', '.join(parts)})" if self.value else " + ".join(parts)
        if self.op == "mul":
            parts = [
                f"({p})" if a.op == "add" else p for a, p in zip(self.args, parts, strict=True)
            ]
            return re.sub(r"^-1\*", "-", "*".join(parts))
        parts += [str(self.value)] * (self.op == "whole")
        return "**".join(p if re.fullmatch(r"\w+", p) else f"({p})" for p in parts)


Definitions = Mapping[Term, Term]

_serials = count()
_made: WeakValueDictionary[Any, Term] = WeakValueDictionary()


def _term(op: str, value: Any, args: Sequence[Term] = ()) -> Term:
    spend(10 + len(args))
    key = op, value, tuple(args)
    return _made.get(key) or _made.setdefault(key, Term(*key))


def bits(x: Fraction | int) -> int:
    return x.numerator.bit_length() + x.denominator.bit_length()


def charge_number(size: int) -> None:
    """Pay for arithmetic on a fraction of ``size`` bits."""
    spend(5 + size // 64 + (size // 500) ** 2)


def number(value: Fraction | int) -> Term:
    return _term("number", Fraction(value))


def name(text: str) -> Term:
    return _term("name", text)


ZERO, ONE, MINUS_ONE = number(0), number(1), number(-1)


def _gathered(op: str, terms: Iterable[Term], combine: Callable[..., Any], unit: Term) -> Term:
    flat = [part for term in terms for part in (term.args if term.op == op else (term,))]
    numbers = [part for part in flat if part.op == "number" and part is not unit]
    rest = sorted((part for part in flat if part.op != "number"), key=attrgetter("serial"))
    constant = numbers[0] if numbers else unit
    if len(numbers) > 1:
        charge_number(sum(bits(part.value) for part in numbers))
        constant = number(combine(part.value for part in numbers))
    args = rest if constant is unit and rest else [constant, *rest]
    return args[0] if len(args) == 1 else _term(op, None, args)


def add(*terms: Term) -> Term:
    return _gathered("add", terms, sum, ZERO)


def mul(*terms: Term) -> Term:
    return _gathered("mul", terms, math.prod, ONE)


def subtract(left: Term, right: Term) -> Term:
    return add(left, mul(MINUS_ONE, right))


def whole(base: Term, n: int) -> Term:
    """``base`` to a whole power. It has no value where ``n`` is negative and ``base`` zero."""
    demand(abs(n) <= 10**9, "An exponent is too large.")
    if n == 1:
        return base
    if base.op == "number" and (base.value or n >= 0):
        charge_number(bits(base.value) * abs(n))
        return number(base.value**n)
    if base.op == "mul" and n:
        return mul(*(whole(factor, n) for factor in base.args))
    if base.op == "whole" and n and (n > 0 or base.value > 0):
        return whole(base.args[0], base.value * n)
    return _term("whole", n, [base])


def power(base: Term, exponent: Term) -> Term:
    """Unless the exponent is written as a whole number, this has a value only where the base is
    positive, or the base is zero and the exponent positive."""
    if exponent.op == "number" and exponent.value.denominator == 1:
        return whole(base, exponent.value.numerator)
    return _term("power", None, [base, exponent])


def call(function: str, *args: Term) -> Term:
    return _term("call", function, args)


def fold(
    root: Term,
    combine: Callable[[Term, list[T]], T],
    definitions: Definitions,
    done: dict[Term, T],
    leaf: Callable[[Term], bool] = lambda term: term.calls(*BINDERS),
) -> T:
    """``combine(term, results for its parts)`` from the leaves up, kept in ``done``.

    The one part of a defined term is its definition. No recursion is used, since a chain of
    definitions may be deeper than Python's stack.
    """
    stack, opened = [root], set()
    while stack:
        if (term := stack[-1]) in done:
            stack.pop()
            continue
        parts = (definitions[term],) if term in definitions else () if leaf(term) else term.args
        spend(3 + len(parts))
        if waiting := [part for part in parts if part not in done]:
            demand(term not in opened, "The definitions are circular.")
            opened.add(term)
            stack += waiting
        else:
            done[term] = combine(term, [done[part] for part in parts])
    return done[root]


def subterms(roots: Iterable[Term], definitions: Definitions, bound: bool = False) -> list[Term]:
    """Every part, the innermost first. Those inside a binder count only if ``bound``."""
    done: dict[Term, None] = {}
    for root in roots:
        fold(root, lambda *_: None, definitions, done, lambda t: not bound and t.calls(*BINDERS))
    return list(done)


def _hides(term: Term, names: Definitions) -> bool:
    """Whether ``term`` is a binder, or one of the names at another time, as ``I(t - tau)`` is."""
    return term.calls(*BINDERS) or (term.op == "call" and name(term.value) in names)


def substitute(root: Term, values: Definitions) -> Term:
    """``root`` with names or whole calls replaced, all at once. Definitions are not followed.

    A mean, an integral or a lagged name is rejected unless it is among the ``values`` as a whole.
    """

    def visible(term: Term, args: list[Term]) -> Term:
        demand(not _hides(term, values), f"Cannot substitute inside {term.value}().")
        return rebuilt(term, args)

    return fold(root, visible, {}, dict(values))


def rebuilt(term: Term, args: list[Term]) -> Term:
    """The same operation on other arguments."""
    if term.op == "call":
        return call(term.value, *args)
    if term.op == "whole":
        return whole(args[0], term.value)
    builders: dict[str, Callable[..., Term]] = {"add": add, "mul": mul, "power": power}
    return builders[term.op](*args) if args else term


def rewritten(root: Term, change: Callable[[Term], Term]) -> Term:
    """``root`` with each part changed, the innermost first, and inside binders too."""
    return fold(root, lambda t, args: change(rebuilt(t, args)), {}, {}, lambda _: False)


def names_in(*formulas: Term) -> set[Term]:
    return {t for t in subterms(formulas, {}, bound=True) if t.op == "name"}


def coefficients(polynomial: Term, x: Term) -> list[Term]:
    """Those of the powers of ``x``, from the constant up. The last may be zero."""

    def times(p: list[Term], q: list[Term]) -> list[Term]:
        demand(len(p) + len(q) < 60, "A polynomial's degree is too high.")
        sums: list[list[Term]] = [[] for _ in range(len(p) + len(q) - 1)]
        for (i, a), (j, b) in product(enumerate(p), enumerate(q)):
            sums[i + j] += [] if ZERO in (a, b) else [mul(a, b)]
        return [add(*parts) for parts in sums]

    def combined(term: Term, parts: list[list[Term]]) -> list[Term]:
        if all(len(p) == 1 for p in parts):
            return [ZERO, ONE] if term is x else [term]
        if term.op == "add":
            return [add(*column) for column in zip_longest(*parts, fillvalue=ZERO)]
        repeats = term.op == "whole" and 0 < term.value < 60
        demand(repeats or term.op == "mul", f"It is not written as a polynomial in {x}.")
        return reduce(times, parts * term.value if repeats else parts)

    return fold(polynomial, combined, {}, {})


def split_derivative(function: str, declared: Collection[str]) -> tuple[str, str]:
    """``D12_f`` is f, differentiated in its first and second arguments: ``("f", "12")``."""
    found = re.fullmatch(r"D([1-9]+)_(.+)", function)
    if found and function not in declared and found[2] in declared:
        return found[2], found[1]
    return function, ""


def derivative(
    root: Term, velocity: Definitions, definitions: Definitions, functions: Collection[str] = ()
) -> Term:
    """The rate of change of ``root`` when each key of ``velocity`` changes at its value.

    It is right wherever both it and ``root`` have a value, so not at a corner of ``abs``, ``min``
    or ``max``. ``functions`` are the smooth functions that the model leaves open. A mean, an
    integral or a lagged name is rejected unless it is a key as a whole.
    """

    def rate(term: Term, rates: list[Term]) -> Term:
        if term in definitions:
            return rates[0]
        demand(not _hides(term, velocity), f"Cannot differentiate {term.value}().")
        moving = ((i, r) for i, r in enumerate(rates) if r is not ZERO)
        return add(*(mul(_partial(term, i, functions), r) for i, r in moving))

    return fold(root, rate, definitions, dict(velocity))


def _partial(term: Term, i: int, functions: Collection[str]) -> Term:
    if term.op == "add":
        return ONE
    u, others = term.args[i], term.args[:i] + term.args[i + 1 :]
    if term.op == "mul":
        return mul(*others)
    if term.op == "whole":
        return mul(number(term.value), whole(u, term.value - 1))
    if term.op == "power" and i == 0:
        return mul(others[0], power(u, add(others[0], MINUS_ONE)))
    if term.op == "power":
        return mul(term, call("log", others[0]))
    if term.calls("max", "min"):
        rest = call(term.value, *others) if len(others) > 1 else others[0]
        lead = subtract(u, rest) if term.calls("max") else subtract(rest, u)
        return mul(number(Fraction(1, 2)), add(ONE, _partial(call("abs", lead), 0, ())))
    known = {
        "exp": term,
        "log": whole(u, -1),
        "abs": mul(u, whole(term, -1)),
        "sin": call("cos", u),
        "cos": mul(MINUS_ONE, call("sin", u)),
        "tanh": subtract(ONE, whole(term, 2)),
    }
    if term.value in known:
        return known[term.value]
    function, slots = split_derivative(term.value, functions)
    if function not in functions or i >= 9:
        raise Rejected(f"Cannot differentiate {term.value}().")
    return call(f"D{''.join(sorted(f'{slots}{i + 1}'))}_{function}", *term.args)

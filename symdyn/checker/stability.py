"""Whether linearised equations are stable, for each kind of system.

Where all their roots are, the equilibrium is asymptotically stable; where one root grows, it is
unstable. With diffusion that is so for the modes of a bounded domain with no flux through its
boundary (Henry 1981, chapter 5), and with delays for histories (Hale and Verduyn Lunel 1993).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce

from . import matrices
from .budget import demand, entry
from .domain import Relation
from .facts import POSITIVE, Facts
from .linear import Linear
from .matrices import Matrix, characteristic, hurwitz_tests, times
from .parser import parse
from .statement import Model
from .terms import (
    MINUS_ONE,
    ONE,
    ZERO,
    Term,
    add,
    call,
    coefficients,
    derivative,
    fold,
    mul,
    name,
    names_in,
    substitute,
    subtract,
    whole,
)

MODE = name("mode")
#: The variable of a characteristic function. No model can have this name.
_Z = name("@")
Complex = tuple[Term, Term]


def require_stable(model: Model, block: Linear, facts: Facts, is_settled: bool = False) -> None:
    """Of an irreducible block. With ``is_settled``, its steady matrix is that of the infected,
    which is stable and has no negative entry off the diagonal. Diffusion is apart."""
    if model.system == "discrete":
        _require_contracting(block, facts, is_settled)
    elif len(block.by_lag) > 1:
        _require_stable_for_all_delays(block, facts, is_settled)
    elif not is_settled:
        matrices.require_stable(block.steady, "the Jacobian", facts)


def with_mode(model: Model, block: Linear, facts: Facts) -> Matrix:
    """J - m D, for an eigenvalue m of minus the Laplacian."""
    demand(MODE not in model.ranges and MODE not in model.equations, "The model has its own mode.")
    rates = {x: model.diffusion.get(x, ZERO) for x in block.members}
    for x, d in rates.items():
        facts.require(f"the diffusion of {x} >= 0", d, ">=")
    spread = [[times(MODE, rates[x]) if x is y else ZERO for y in rates] for x in rates]
    return matrices.minus(block.steady, spread)


def require_stable_modes(model: Model, block: Linear, facts: Facts, is_settled: bool) -> None:
    """Every mode that is not constant is stable, and so is their limit: the part of the Jacobian
    for the compartments that do not diffuse."""
    matrix = with_mode(model, block, facts)
    if not is_settled:
        resting = [x for x in block.members if facts.is_zero(model.diffusion.get(x, ZERO))]
        for x in (x for x in block.members if x not in resting and len(block.members) > 1):
            facts.require(f"{x} diffuses", model.diffusion[x], ">")
        matrices.require_stable(block.part(resting).steady, "the resting block", facts)
        matrices.require_stable(matrix, "a mode", facts.over([MODE], POSITIVE))


def _entries(block: Linear) -> Iterator[tuple[Term, int, int, Term]]:
    for lag, a in block.by_lag.items():
        yield from ((lag, i, j, e) for i, row in enumerate(a) for j, e in enumerate(row))


def _is_cooperative(block: Linear, facts: Facts, least: Callable[[Term], Term | None]) -> bool:
    """Whether no entry is negative, apart from a diagonal, which is at least that for its lag."""
    bounds = ((e, least(lag) if i == j else ZERO) for lag, i, j, e in _entries(block))
    return all(b is None or facts.shows("cooperation", Relation(e, ">=", b)) for e, b in bounds)


def _is_dominated(block: Linear, facts: Facts) -> bool:
    """Whether the steady matrix is stable with all but the present diagonal made positive."""
    sums = [[ZERO for _ in block.members] for _ in block.members]
    for lag, i, j, e in _entries(block):
        if (lag is ZERO and i == j) or facts.shows("a gain", Relation(e, ">=", ZERO)):
            sums[i][j] = subtract(sums[i][j], e)
        elif facts.shows("a loss", Relation(e, "<=", ZERO)):
            sums[i][j] = add(sums[i][j], e)
        else:
            return False
    return matrices.m_matrix_inverse(sums, "the comparison matrix", facts) is not None


def _determinant(block: Linear, diagonal: Term, factor: Callable[[Term], Term]) -> Term:
    matrix = [[diagonal if x is y else ZERO for y in block.members] for x in block.members]
    for lag, i, j, e in _entries(block):
        matrix[i][j] = subtract(matrix[i][j], times(e, factor(lag)))
    return matrices.determinant(matrix)


def _require_stable_for_all_delays(block: Linear, facts: Facts, is_settled: bool) -> None:
    """A cooperative system is stable with any delays if it is without them (Smith 1995, chapter 5),
    and so is one that it dominates.

    Or let one delay give P(z) + Q(z) exp(-z tau), with P + Q stable and |P| > |Q| on the imaginary
    axis, apart from 0. Then no root crosses that axis as the delay in the exponent grows from 0.
    """
    if is_settled and _is_cooperative(block, facts, lambda lag: None if lag is ZERO else ZERO):
        return
    if _is_dominated(block, facts):
        return
    _, lag, *others = block.by_lag
    demand(not (others or lag.calls("integral")), "There is no rule for these delays.")
    shift, square = name("@shift"), name("frequency_squared")
    whole_ = _determinant(block, _Z, lambda d: ONE if d is ZERO else shift)
    p, q, *higher = *coefficients(whole_, shift), ZERO
    demand(all(map(facts.is_zero, higher)), "The delay enters more than once.")
    matrices.require_stable(block.steady, "the Jacobian without delay", facts)

    def size(polynomial: Term) -> Term:
        c, minus = coefficients(polynomial, _Z), mul(MINUS_ONE, square)
        even, odd = (matrices.horner(c[k::2], minus) for k in (0, 1))
        return add(whole(even, 2), times(square, whole(odd, 2)))

    facts.over([square], POSITIVE).require("no root crosses the axis", size(p), ">", size(q))


def _jury_tests(block: Linear, facts: Facts) -> list[Term]:
    """The roots z of a map with whole lags are inside the unit circle just where those in w, for
    z = (1 + w)/(1 - w), have negative real parts. The map must be solvable for its next state."""
    whole_lags = all(d.op == "number" and d.value in range(-1, 13) for d in block.by_lag)
    demand(whole_lags, "There is no rule for a map with these lags.")
    longest = int(max(d.value for d in block.by_lag))
    z = [ONE, *(whole(_Z, n) for n in range(1, longest + 2))]
    polynomial = _determinant(block, subtract(z[-1], z[-2]), lambda d: z[longest - int(d.value)])
    c = matrices.cleared([coefficients(polynomial, _Z)], facts)[0]
    demand(len(c) == len(block.members) * (longest + 1) + 1, "The map has no next state.")
    if facts.shows("the map has a next state", Relation(c[-1], "<", ZERO)):
        c = [times(MINUS_ONE, e) for e in c]
    else:
        facts.require("the map has a next state", c[-1], ">")
    while c[0] is ZERO:
        del c[0]
    n, up, down = len(c) - 1, add(ONE, _Z), subtract(ONE, _Z)
    moved = add(*(times(e, *[up] * k, *[down] * (n - k)) for k, e in enumerate(c)))
    return hurwitz_tests(coefficients(moved, _Z)[::-1])


def _require_contracting(block: Linear, facts: Facts, is_settled: bool) -> None:
    """A linear map that keeps its variables non-negative is stable if its steady matrix is, since
    it is a regular splitting of that (Varga 2000, theorem 3.29). Otherwise by Jury's conditions."""
    least = {ZERO: MINUS_ONE, MINUS_ONE: None}
    if _is_cooperative(block, facts, lambda lag: least.get(lag, ZERO)):
        if not is_settled:
            negated = [[times(MINUS_ONE, e) for e in row] for row in block.steady]
            is_settled = matrices.m_matrix_inverse(negated, "-the steady matrix", facts) is not None
        if is_settled:
            return
    for k, test in enumerate(_jury_tests(block, facts)):
        facts.require(f"Jury test {k}", test, ">")


def has_growing_root(model: Model, block: Linear, facts: Facts) -> bool:
    """Whether at some point a test of Hurwitz or Jury is negative. With delays, whether the
    characteristic function is negative at 0, or has a root near a number that the proof gives."""
    if model.system == "discrete":
        tests = _jury_tests(block, facts)
    else:
        c = characteristic(block.steady)
        tests = hurwitz_tests(c) if len(block.by_lag) == 1 else c[-1:]
    if any(facts.example("it is unstable", Relation(test, "<", ZERO)) for test in tests):
        return True
    if (
        model.system != "delay"
        or len(block.by_lag) == 1
        or any(d.calls("integral") for d in block.by_lag)
    ):
        return False
    f = _determinant(block, _Z, lambda d: ONE if d is ZERO else call("exp", mul(MINUS_ONE, d, _Z)))
    if (disc := facts.premises.ask("a growing root", "root", facts.domain, (f, _Z))) is None:
        return False
    a, b, radius = (parse(entry(disc, key, str)) for key in ("real", "imaginary", "radius"))
    fits = a.op == b.op == radius.op == "number" and 0 < radius.value < a.value
    demand(fits, "The disc is not to the right of the imaginary axis.")
    return facts.meeting(_rouche(f, (a, b), radius)).example("the root is in the disc")


def has_growing_mode(model: Model, block: Linear, facts: Facts, mode: Term | None) -> bool:
    """Every positive number is an eigenvalue of minus the Laplacian on some domain."""
    tests = hurwitz_tests(characteristic(with_mode(model, block, facts)))
    modes = facts.over([MODE], POSITIVE).at({MODE: mode} if mode else {})
    return any(modes.example("a mode grows", Relation(test, "<", ZERO)) for test in tests)


def _rouche(f: Term, centre: Complex, radius: Term) -> Relation:
    """Where this holds, the linear term of f outweighs the rest on the circle, so f has a root in
    the disc. The series of f is dominated by that of g, which has the sizes of its parts."""
    size = add(*(call("abs", part) for part in centre))

    def dominating(t: Term, parts: list[Term]) -> Term:
        if t is _Z or _Z not in names_in(t):
            return add(size, _Z) if t is _Z else call("abs", t)
        if t.calls("exp"):  # of minus a lag times z, and so at most 1 at the centre
            return call("exp", mul(MINUS_ONE, t.args[0]))
        return (
            whole(parts[0], t.value) if t.op == "whole" else (add if t.op == "add" else mul)(*parts)
        )

    g = fold(f, dominating, {}, {}, lambda t: _Z not in names_in(t))
    tangent = substitute(add(g, mul(radius, derivative(g, {_Z: ONE}, {}))), {_Z: ZERO})
    value, slope = (_at(h, centre) for h in (f, derivative(f, {_Z: ONE}, {})))
    rest = add(
        *(call("abs", part) for part in value), subtract(substitute(g, {_Z: radius}), tangent)
    )
    return Relation(rest, "<", mul(radius, call("max", *(call("abs", part) for part in slope))))


def _at(f: Term, z: Complex) -> Complex:
    """The real and imaginary parts of sums, products and exponentials."""

    def product(p: Complex, q: Complex) -> Complex:
        real = subtract(times(p[0], q[0]), times(p[1], q[1]))
        return real, add(times(p[0], q[1]), times(p[1], q[0]))

    def combined(t: Term, parts: list[Complex]) -> Complex:
        if not parts:
            return z if t is _Z else (t, ZERO)
        if t.calls("exp"):
            size, angle = call("exp", parts[0][0]), parts[0][1]
            return mul(size, call("cos", angle)), mul(size, call("sin", angle))
        if t.op == "add":
            return add(*(p[0] for p in parts)), add(*(p[1] for p in parts))
        return reduce(product, parts * t.value if t.op == "whole" else parts)

    return fold(f, combined, {}, {}, lambda t: _Z not in names_in(t))

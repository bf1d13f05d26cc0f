"""Every elasticity of R0, by one pass back through its formula and its definitions.

A factor has the elasticity of its product, and a term its share of that of its sum. So each
elasticity is a sum over the places where the parameter stands, weighted by the routes' shares.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import sympy as sp

from symdyn.algebra.calculus import Linearisation, derivative, size
from symdyn.algebra.domain import ANY, NOT_MINUS, PLUS, Signs
from symdyn.algebra.matrices import X
from symdyn.algebra.operators import R0, maximum
from symdyn.algebra.text import Text, is_negated, summands
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.systems import with_plain_means
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.radius import Radius
from symdyn.analysis.threshold.regimes import r0_domain
from symdyn.analysis.threshold.reproduction import perron_vector, reproduction_of
from symdyn.analysis.threshold.transitions import transitions_of

#: Longer shares and weights get a name. Shorter results are worth an attempt to tidy them.
_LONG_SHARE, _LONG_WEIGHT, _SHORT_RESULT = 3, 5, 12
_THROUGH = "the part of an elasticity that passes through a term of {}"


def elasticities(setting: Setting) -> Mapping[sp.Symbol, sp.Expr]:
    """p/R0 * dR0/dp for each parameter p that R0 holds."""
    return setting.once("elasticities", lambda: _elasticities(setting))


def _elasticities(setting: Setting) -> dict[sp.Symbol, sp.Expr]:
    found, back = reproduction_of(setting), _Pass(setting, R0)
    alone = len(found.parts) == 1
    switches = [sp.S.One if alone else _switch(setting, part) for part in found.parts]
    back.wholes.append(sp.Add(*switches))
    for part, switch in zip(found.parts, switches, strict=True):
        if part.power is not None:
            back.spread(part.power, switch / part.order, R0**-part.order if alone else None)
            continue
        shares = _in_entries(setting, part)
        if alone and part.polynomial is not None and transitions_of(setting).has_loops:
            return _entry_by_entry(setting, shares)
        # The shares of all entries sum to 1, but an entry that is a number has none listed.
        if alone and not any(e.is_Number for e in found.matrix.todok().values()):
            back.wholes.append(sp.Add(*shares.values()))
        for entry, share in shares.items():
            back.spread(entry, switch * share)
    return _tidied(setting, back.result())


def _entry_by_entry(
    setting: Setting, shares: Mapping[sp.Expr, sp.Expr]
) -> dict[sp.Symbol, sp.Expr]:
    """By the elasticities of the entries, so that only their shares depend on an R0 that has no
    formula."""
    totals = dict.fromkeys(_parameters(setting, R0), sp.S.Zero)
    for entry, share in shares.items():
        back = _Pass(setting, entry)
        back.spread(entry, sp.S.One)
        for p, elasticity in back.result().items():
            totals[p] += share * elasticity
    return totals


def _parameters(setting: Setting, target: sp.Expr) -> list[sp.Symbol]:
    used = r0_domain(setting).unknowns([target]) - {split_of(setting).index}
    return [p for p in r0_domain(setting).ranges if p in used]


def _label(setting: Setting, name: sp.Expr | None) -> str:
    """``12`` for R_12."""
    return name.name.partition("_")[2] if name is not None and name in setting.definitions else ""


def _share(
    setting: Setting, formula: sp.Expr, meaning: Text, signs: Signs = ANY, of: sp.Expr | None = None
) -> sp.Expr:
    """The name ``pi_12`` for the share ``of`` R_12, and otherwise the next number."""
    letter = setting.definitions.letter("pi", "theta", "chi", "omega", alone=True)
    label = _label(setting, of)
    wish = f"{letter}_{label}" if label else setting.definitions.numbered(letter)
    return setting.name(wish, formula, meaning, signs)


def _switch(setting: Setting, part: Radius) -> sp.Expr:
    rest = maximum(other.formula for other in reproduction_of(setting).parts if other is not part)
    lead = part.formula - rest
    step = sp.Mul(sp.S.Half, 1 + lead / sp.Abs(lead, evaluate=False), evaluate=False)
    meaning = Text("1 where {} is the largest, and 0 where it is not", part.formula)
    return _share(setting, step, meaning, NOT_MINUS, part.formula)


def _in_entries(setting: Setting, part: Radius) -> dict[sp.Expr, sp.Expr]:
    """The elasticity of a block's radius in each of its entries."""
    weights = (
        _by_polynomial(setting, part.equation) if part.equation else _by_vectors(setting, part)
    )
    # By Perron and Frobenius, the radius of an irreducible block rises with each entry.
    signs = PLUS if all(setting.admitted.evident(entry) == PLUS for entry in weights) else ANY
    return {
        entry: _share(setting, weight, Text("the elasticity of {} in {}", R0, entry), signs, entry)
        for entry, weight in weights.items()
    }


def _by_polynomial(setting: Setting, equation: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    slopes = Linearisation({X: R0}, equation.free_symbols).gradient(equation)
    meaning = Text("the slope of the characteristic polynomial at {}", R0)
    scale = setting.name("P_prime", slopes.pop(X), meaning)
    return {x: _times(-slopes[x], x / (R0 * scale)) for x in sorted(slopes, key=str)}


def _by_vectors(setting: Setting, part: Radius) -> dict[sp.Expr, sp.Expr]:
    matrix = part.formula.matrix
    right = perron_vector(setting, matrix, 0, R0, "xi")
    left = perron_vector(setting, matrix.T, 0, R0, "eta")
    meaning = Text("the product of the left and the right eigenvector")
    scale = setting.name("xi_0", sp.Add(*(left[i] * right[i] for i in right)), meaning)
    weights: dict[sp.Expr, sp.Expr] = {}
    for (i, j), entry in matrix.todok().items():
        weights[entry] = weights.get(entry, 0) + entry * left[i] * right[j] / (R0 * scale)
    return weights


def _tidied(setting: Setting, found: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """``mu/K`` for ``1 - sigma/K``, and the like."""
    if transitions_of(setting).is_long:
        return found
    given = setting.definitions.closure([reproduction_of(setting).formula])
    short = {
        p: e
        for p, e in found.items()
        if e.is_Add and size(e) <= _SHORT_RESULT and e.free_symbols <= given
    }
    others = readable(setting, list(short.values()), with_r0=False)
    return found | {p: min(found[p], e, key=size) for p, e in zip(short, others, strict=True)}


class _Pass:
    """The elasticities of ``target``, from those that ``spread`` is given for its parts."""

    def __init__(self, setting: Setting, target: sp.Expr) -> None:
        self.setting, self.target, self.owner = setting, target, target
        self.parameters = _parameters(setting, target)
        self.definitions = [d for d in setting.definitions.behind([target]) if d.name != R0]
        names = (d.name for d in self.definitions)
        self.terms: dict[sp.Expr, list[sp.Expr]] = {x: [] for x in (*self.parameters, *names)}
        #: Sums of shares, each of which is 1.
        self.wholes: list[sp.Expr] = []

    def result(self) -> dict[sp.Symbol, sp.Expr]:
        long = transitions_of(self.setting).is_long
        for definition in reversed(self.definitions):
            self.owner = definition.name
            weight = self._total(self.owner)
            if weight.is_Add and (long or size(weight) > _LONG_WEIGHT):
                weight = self._named(weight)
            self.spread(definition.formula, weight, 1 / self.owner)
        return {p: self._total(p) for p in self.parameters}

    def _named(self, weight: sp.Expr) -> sp.Expr:
        letter = self.setting.definitions.letter("Upsilon", "Psi", "Xi")
        parts = (letter, self.owner.name.replace("_", ""), _label(self.setting, self.target))
        meaning = Text("the elasticity of {} in {}", self.target, self.owner)
        return self.setting.name("_".join(filter(None, parts)), weight, meaning)

    def spread(self, node: sp.Expr, weight: sp.Expr, inverse: sp.Expr | None = None) -> None:
        """Pass on ``weight``, the elasticity in ``node``. ``inverse`` is a short form of 1/node."""
        if node in self.terms:
            self.terms[node].append(weight)
        elif not node.args or weight == 0:
            return
        elif node.is_Mul:
            for factor in node.args:
                short = inverse * node / factor if inverse and factor.is_Add else None
                self.spread(factor, weight, short)
        elif node.is_Pow and node.exp.is_Number:
            self.spread(node.base, weight * node.exp)
        elif node.is_Add:
            routes = any(f.is_Pow for term in node.args for f in term.args)
            short = inverse and (routes or size(inverse) < size(node))
            self._over_terms(node, weight, inverse if short else 1 / node)
        else:
            for x in sorted(node.free_symbols & self.terms.keys(), key=str):
                slope = with_plain_means(derivative(node, x), self.setting.ode)
                self.terms[x].append(_times(weight, x * slope / node))

    def _over_terms(self, node: sp.Expr, weight: sp.Expr, inverse: sp.Expr) -> None:
        shares = []
        for term in _in_order(node):
            number = weight.as_coeff_Mul()[0] * (-1 if is_negated(term) else 1)
            share = _times(weight, term * inverse) / number
            number, share = (-number, -share) if is_negated(share) else (number, share)
            if size(term) > 1 and min(size(node), size(share)) > _LONG_SHARE and not share.is_Add:
                what = "the share of a term in {}" if weight.is_Number else _THROUGH
                share = _share(self.setting, share, Text(what, self.owner))
            shares.append(number * share)
            self.spread(term, number * share)
        if weight.is_Number:
            self.wholes.append(sp.Add(*shares) / weight)

    def _total(self, x: sp.Symbol) -> sp.Expr:
        """The sum of the terms of ``x``, with 1 put for shares that add up to it."""
        total = sp.Add(*self.terms[x])
        terms = len(total.args) if total.is_Add else 0
        for whole in (w for w in self.wholes if w.is_Add and len(w.args) < 2 * terms):
            numbers = total.as_coefficients_dict()
            ratios = (numbers.get(s, 0) / n for s, n in whole.as_coefficients_dict().items())
            ((common, times),) = Counter(ratios).most_common(1)
            if common and 2 * times > len(whole.args) + 1:
                total += common * (1 - whole)
        return total


def _times(weight: sp.Expr, factor: sp.Expr) -> sp.Expr:
    """The product, with a minus that every term of ``weight`` has taken out in front."""
    if weight.is_Add and all(map(is_negated, weight.args)):
        return sp.Mul(-1, -weight, factor)
    return weight * factor


def _in_order(node: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum as they are printed, so that their shares are numbered likewise."""
    return summands(node) if size(node) > len(node.args) else [*node.args]

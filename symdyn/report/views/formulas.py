"""Lyapunov functions and characteristic equations, grouped as papers group them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import sympy as sp

from symdyn.algebra.calculus import size, substitute
from symdyn.algebra.matrices import X
from symdyn.algebra.operators import Distributed
from symdyn.analysis.lyapunov.function import volterra_term
from symdyn.model.model import Model
from symdyn.report.document import Math
from symdyn.report.helpers import Filters, formula
from symdyn.report.wording import Wording

_LONG_SUM, _LONG_COEFFICIENT = 45, 5


class FormulaView:
    """``glossary`` has the names given to parts of long formulas, for the typesetter to define."""

    def __init__(self, model: Model, wording: Wording) -> None:
        self._model, self._wording = model, wording
        self.glossary: dict[sp.Symbol, Math] = {}

    def lyapunov(self, function: sp.Expr) -> Math:
        """Term by term in the order of the compartments, with each x - c - c ln(x/c) together."""
        rest, terms = set(sp.Add.make_args(function)), []
        for x in self._model.compartments:
            for term in sorted(
                (t for t in rest if t.has(x)), key=lambda t: (not t.has(sp.log), str(t))
            ):
                logs = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.log)]
                centre = x / logs[0].args[0] if logs else x
                weight = -term / (logs[0] * centre) if logs else x
                if not centre.has(x) and (parts := {term, weight * x, -weight * centre}) <= rest:
                    rest -= parts
                    terms.append(self._weighted(weight, volterra_term(x, centre)))
                elif term in rest:
                    rest.remove(term)
                    terms.append(self._weighted(*term.as_independent(x, as_Add=False)))
        return Filters(self._wording).summed([*terms, *[sp.Add(*rest)] * bool(rest)])

    def _weighted(self, weight: sp.Expr, term: sp.Expr) -> Math:
        if (
            weight.has(*self._model.compartments)
            or not (term.is_Add or term.is_Symbol)
            or weight == -1
        ):
            return self._wording.math(weight * term)
        factors = [weight, term] if weight != 1 else [term]
        return formula(self._wording, map(Filters(self._wording).factor, factors))

    def product(self, factors: Sequence[sp.Expr], steps: bool = False) -> Math:
        """The factors of an equation in X, the short first, each once with its power."""
        counts = Counter(
            part for factor in factors for part in sp.Mul.make_args(factor) if part.has(X)
        )
        parts = []
        for factor in sorted(counts, key=size):
            math = self.in_powers(factor, X, "n" if steps else "t")
            if factor.is_Add and counts.total() > 1:
                math = Math(f"({math.tex})", math.symbols)
            power = f"^{{{counts[factor]}}}" * (counts[factor] > 1)
            parts.append(Math(f"{{{math.tex}}}{power}" if power else math.tex, math.symbols))
        return formula(self._wording, parts)

    def in_powers(self, total: sp.Expr, x: sp.Symbol, clock: str = "t") -> Math:
        """A long sum has names for its transforms of kernels, and for its coefficients."""
        if size(total) <= _LONG_SUM:
            return self._wording.math(total, clock=clock, variable=x)
        kernels = sorted(total.atoms(Distributed), key=str)
        names = {node: self._name(self._wording.math(node, clock=clock)) for node in kernels}
        groups: dict[sp.Expr, list[sp.Expr]] = {}
        for term in sp.Add.make_args(substitute(total, names)):
            coefficient, power = term.as_independent(x, *names.values(), as_Add=False)
            groups.setdefault(power, []).append(coefficient)

        def rank(power: sp.Expr) -> tuple[bool, int, int, str]:
            degree = sp.S(power.as_powers_dict().get(x, 0)).as_coeff_Add()[0]
            return power.has(*names.values()), -degree, -size(power) * power.has(x), str(power)

        terms = (p * self._short(sp.Add(*groups[p])) for p in sorted(groups, key=rank))
        return Filters(self._wording).summed(self._wording.math(t, variable=x) for t in terms)

    def _short(self, value: sp.Expr) -> sp.Expr:
        return self._name(self._wording.math(value)) if size(value) > _LONG_COEFFICIENT else value

    @cached_property
    def _letter(self) -> str:
        return self._wording.printer.role("coefficient").lstrip("\\")

    def _name(self, meaning: Math) -> sp.Symbol:
        name = sp.Symbol(f"{self._letter}_{len(self.glossary) + 1}")
        self.glossary[name] = meaning
        return name

    def polynomial(self, coefficients: Sequence[sp.Expr]) -> Math:
        """In X, from its coefficients with the constant first."""
        terms = (c * X**k for k, c in enumerate(coefficients))
        return self._wording.math(sp.Add(*terms), variable=X)

"""Proofs and points as data that can be written as JSON, for ``symdyn.checker`` to follow."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import flint
import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import QUICK_BUDGET, STEP_WORK, OutOfWork, on_own_budget
from symdyn.algebra.calculus import substitute
from symdyn.algebra.definitions import symbols_behind
from symdyn.algebra.domain import ANY, BINDERS, Domain, Signs, allowed
from symdyn.algebra.operators import Distributed, Unspecified
from symdyn.algebra.poles import conditions
from symdyn.algebra.proof import BY_FORM, HYPOTHESIS, Evident, Node, Proof
from symdyn.algebra.rational import Field
from symdyn.algebra.relation import Relation
from symdyn.algebra.signs import signs_of
from symdyn.algebra.text import plain
from symdyn.algebra.witness import Point

Spelling = Mapping[sp.Symbol, str]

_LEMMA_WORK, _LEMMA_LENGTH = 4 * QUICK_BUDGET, 20_000


def certificate(
    relation: Relation | None,
    domain: Domain,
    proof: Proof | Point,
    spelling: Spelling | None = None,
) -> Node | None:
    """The data for ``check_relation``; for ``check_empty`` if there is no relation; and for
    ``check_point`` if the proof is a point. None if it is too much work to write.

    ``spelling`` gives other names to symbols. The checker knows a symbol only by its name.
    """
    writer = _Writer(domain, spelling or {})

    def written() -> Node:
        sides = [relation.left, relation.right] if relation else []
        if isinstance(proof, Point):
            data: Node = {
                "point": {writer.text(x): writer.data(v) for x, v in _coordinates(proof).items()}
            }
        else:
            writer.rule_out_poles(sides)
            data = {"lemmas": writer.lemmas, "proof": writer.data(proof)}
        names = writer.definitions(writer.mentioned)
        return {"names": {x: f for x, f in names.items() if x.isidentifier()}, **data}

    return on_own_budget(written, STEP_WORK)


def statement(relation: Relation | None, domain: Domain, spelling: Spelling | None = None) -> Node:
    """The ``relation`` and the ``domain`` as the checker's ``parse`` methods read them.

    This is the search's own account of the question. A check of a verdict builds its own.
    """
    writer = _Writer(domain, spelling or {})

    def text(r: Relation) -> str:
        return f"{writer.text(r.left)} {r.op} {writer.text(r.right)}"

    asked = text(relation) if relation else None
    hypotheses = [text(h) for h in domain.hypotheses]
    ranges = {writer.text(x): str(span) for x, span in domain.ranges.items()}
    definitions = writer.definitions([*writer.mentioned, *domain.fixed])
    calls = (f for formula in writer.mentioned for f in formula.atoms(Unspecified))
    functions = {f.label: list(f.vanishing) for f in calls}
    parts = {"ranges": ranges, "hypotheses": hypotheses, "definitions": definitions}
    return {"relation": asked, "domain": {**parts, "functions": functions}}


class _Writer:
    def __init__(self, domain: Domain, spelling: Spelling) -> None:
        self.domain = domain
        self.renamed = {x: sp.Symbol(name) for x, name in spelling.items()}
        self.mentioned: dict[sp.Expr, str] = {}
        self.lemmas: list[Node] = []
        self._proved: set[sp.Expr] = set()
        self._used: set[int] = set()

    def text(self, expr: sp.Expr) -> str:
        if expr not in self.mentioned:
            self.mentioned[expr] = plain(substitute(expr, self.renamed))
        return self.mentioned[expr]

    def definitions(self, expressions: Iterable[sp.Expr]) -> dict[str, str]:
        known, found = self.domain.definitions, {}
        waiting, seen = list(expressions), set()
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen.add(node)
                if (node.is_Symbol or node.is_Function) and node in known:
                    found[self.text(node)] = self.text(known[node])
                    waiting.append(known[node])
                else:
                    waiting += node.args
        return dict(sorted(found.items()))

    def data(self, item: Any) -> Any:
        if isinstance(item, Evident):
            return self._evident(item, restated=True)
        if isinstance(item, sp.Basic):
            return self.text(item)
        if isinstance(item, flint.fmpz_mpoly):
            self._used.update(poly.used(item))
            return str(item)
        if isinstance(item, frozenset):
            return "".join("-0+"[sign + 1] for sign in sorted(item))
        if isinstance(item, list | tuple):
            return [self.data(entry) for entry in item]
        if isinstance(item, dict):
            if item.get("rule") == "fraction":
                return self._fraction(item)
            return {key: self.data(value) for key, value in item.items()}
        return self.data(item()) if callable(item) else item

    def _fraction(self, node: Node) -> Node:
        """With only the variables that the proof mentions."""
        outer, self._used = self._used, set()
        rest = self.data({key: node[key] for key in ("equals", "by")})
        used, self._used = self._used, outer
        variables = [
            {"variable": i, "formula": self.text(atom.expr), "by": self._evident(atom, False)}
            for i, atom in enumerate(node["variables"])
            if i in used
        ]
        return {"rule": "fraction", "variables": variables, **rest}

    def _evident(self, leaf: Evident, restated: bool) -> Node:
        """The rule ``form``, after a lemma for each hypothesis and fact that it draws on."""
        domain, node = leaf.domain, dict(BY_FORM)
        if domain.evident(leaf.expr) == ANY:
            return node
        waiting, seen = [leaf.expr], set()
        while waiting:
            if (expr := waiting.pop()) in seen or (signs := domain.evident(expr)) == ANY:
                continue
            seen.add(expr)
            if isinstance(expr, Distributed) and (high := expr.args[3]) is not sp.oo:
                low = expr.args[2]
                width, by = f"{self.text(high)} - ({self.text(low)})", Evident(high - low, domain)
                node = {"rule": "lemma", "formula": width, "by": self.data(by), "then": node}
            own, stated = domain.by_form(expr), domain.stated.get(expr, ANY)
            if not own <= signs and not own <= stated:
                node = {
                    "rule": "lemma",
                    "formula": self.text(expr),
                    "by": dict(HYPOTHESIS),
                    "then": node,
                }
            if not own & stated <= signs:
                self._prove_fact(expr, domain.facts[expr])
            if own <= signs or not (stated & domain.facts.get(expr, ANY)) <= signs:
                waiting += _parts(expr, domain)
        return {"rule": "equal", "formula": self.text(leaf.expr), "by": node} if restated else node

    def _prove_fact(self, expr: sp.Expr, signs: Signs) -> None:
        """From the facts about earlier names only. Failing that, it is left open."""
        if expr in self._proved:
            return
        self._proved.add(expr)
        formula = self.domain.definitions.get(expr, expr)
        earlier = symbols_behind([formula], self.domain.definitions) - {expr}
        facts = {x: known for x, known in self.domain.facts.items() if x in earlier}
        if not self._lemma(expr, signs, replace(self.domain, facts=facts)):
            self.lemmas.append({"formula": self.text(expr), "open": self.data(signs)})

    def _lemma(self, expr: sp.Expr, signs: Signs, domain: Domain) -> bool:
        """Add a lemma that ``expr`` has these signs, if it has a short proof."""
        formula = domain.definitions.get(expr, expr)
        shown = on_own_budget(lambda: signs_of(formula, domain, True, _LEMMA_WORK), 2 * _LEMMA_WORK)
        if shown is None or not shown.signs <= signs:
            return False
        if len(str(by := self.data(shown.proof))) > _LEMMA_LENGTH:
            return False
        self.lemmas.append({"formula": self.text(expr), "by": by})
        return True

    def rule_out_poles(self, sides: list[sp.Expr]) -> None:
        """A lemma for each condition on which the relation has a value, where one is found."""
        for need in reversed(conditions(sides, replace(self.domain, hypotheses=(), facts={}))):
            if (fact := self.domain.facts.get(need.left, ANY)) <= allowed(need):
                self._prove_fact(need.left, fact)
            else:
                self._lemma(need.left, allowed(need), self.domain)


def _parts(expr: sp.Expr, domain: Domain) -> list[sp.Expr]:
    """The expressions whose evident signs give that of ``expr``."""
    if expr.is_Symbol:
        return [domain.definitions[expr]] if expr in domain.definitions else []
    if isinstance(expr, Unspecified):
        return list(expr.arguments)
    if isinstance(expr, sp.log):
        return [expr.args[0] - 1]
    return [] if isinstance(expr, BINDERS) else list(expr.args)


def _coordinates(point: Point) -> dict[sp.Symbol, Any]:
    found: dict[sp.Symbol, Any] = {}
    for x, value in point.coordinates.items():
        if exact.is_rational(value):
            found[x] = exact.to_sympy(value)
        elif x in point.domain.definitions:
            found[x] = point.domain.definitions[x]
        else:
            found[x] = _algebraic(x, value, point.domain)
    return found


def _algebraic(x: sp.Symbol, ball: exact.Number, domain: Domain) -> Node:
    """The factor, of an equation in ``x`` alone, that changes sign across the ball."""
    with exact.precise():
        ends = exact.bounds(ball)
    for equation in (h for h in domain.hypotheses if h.op == "="):
        field = Field([equation.left - equation.right], domain.definitions, [x])
        for factor, _ in poly.factors(field.fractions[0].top)[1]:
            if poly.used(factor) == [0]:
                numbers = [int(c.leading_coefficient()) for c in poly.coefficients(factor, 0)]
                low, high = map(flint.fmpq_poly(numbers), ends)
                if low * high < 0:
                    return {"root": numbers, "between": [str(end) for end in ends]}
    raise OutOfWork

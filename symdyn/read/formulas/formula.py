"""Formulas, from text to sympy. The text goes through a grammar and is never run as code."""

from __future__ import annotations

from fractions import Fraction
from math import prod

import sympy as sp

from symdyn.algebra.operators import LAG, R0, quantity
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import is_negated, plain
from symdyn.errors import ModelError, Place
from symdyn.read import limits
from symdyn.read.formulas import calls
from symdyn.read.formulas.grammar import Syntax, spine, syntax
from symdyn.read.formulas.scanner import scan
from symdyn.read.formulas.scope import Scope
from symdyn.read.formulas.tokens import Token, is_latex, resolve, unreadable
from symdyn.read.formulas.words import ambiguous, unvaried
from symdyn.read.records import Statement, Term
from symdyn.read.spelling import is_name, lowered, quoted, spelt, standard
from symdyn.read.vocabulary import STATEMENTS

#: A sign, and factors that have not been multiplied.
_Product = tuple[int, list[sp.Expr]]
_MOST_OPENED = 64


def parse(text: str, scope: Scope | None = None, place: Place | None = None) -> sp.Expr:
    """One formula, in plain text or LaTeX, with exact numbers and a plain symbol for each name.

    >>> parse("0.1*beta*S*I/N")
    I*S*beta/(10*N)
    """
    return Formula(text, scope or Scope(), place).expression()


def name_of(text: str, place: Place | None) -> str:
    """The one name that ``text`` spells: ``β₁``, ``\\beta_1`` and ``beta_1`` are the same."""
    name = standard(text).strip()
    if is_latex(name):
        found = scan(name, place)
        joined = "".join(token.text for token in found) if "^" in name else ""
        name = unvaried(found[0].text, Scope()) if len(found) == 1 else joined
    name = lowered(spelt(name))
    if not is_name(name):
        message = f"{quoted(text)} is not a name. Use letters, digits and _, with a letter first."
        raise ModelError("bad-name", message, place)
    if len(name) > limits.NAME_CHARACTERS:
        raise limits.exceeded("The length of a name", limits.NAME_CHARACTERS, place)
    return name


def exact(digits: str, place: Place | None) -> sp.Rational:
    """A decimal such as ``1.5e-3`` as a fraction."""
    mantissa, _, scale = digits.lower().partition("e")
    if len(digits) > limits.DIGITS or len(mantissa) + abs(int(scale or 0)) > limits.DIGITS:
        raise limits.exceeded("The count of digits in a number", limits.DIGITS, place)
    return sp.Rational(*Fraction(digits).as_integer_ratio())


def _kind(tree: Syntax) -> str:
    return str(getattr(tree, "type", None) or tree.data)


class Formula:
    """A piece of text that has passed the grammar, to be taken as a value, terms or a claim."""

    def __init__(
        self, text: str, scope: Scope, place: Place | None, tokens: list[Token] | None = None
    ) -> None:
        self.text, self.scope, self.place = text, scope, place
        self.tokens = resolve(scan(text, place) if tokens is None else tokens, scope, place)
        alone = len(self.tokens) == 1 and self.tokens[0].kind == "NUMBER"
        self._number = exact(self.tokens[0].text, place) if alone else None
        self._tree = None if alone else syntax(self.tokens, text, place)
        self._bound: dict[str, sp.Expr] = {}
        self._depth = self._calls = 0
        #: In a claim: the quotients, roots and logarithms met, which sympy may cancel later.
        self.partial: dict[sp.Expr, None] = {}

    def expression(self) -> sp.Expr:
        if self._number is not None:
            return self._number
        return self._finite(self._scalar(self._tree))

    def terms(self) -> tuple[Term, ...]:
        """The summands with the signs they were written with, before sympy can merge them."""
        if self._number is not None:
            return (Term(1, self._number),)
        found = []
        for sign, tree in spine(self._tree, "sum"):
            size = self._finite(self._scalar(tree))
            if opened := self._opened(tree):
                found += [Term(-s if sign == "-" else s, sp.Mul(*parts)) for s, parts in opened]
                continue
            first = spine(tree, "product", "beside")[0][1]
            turned = _kind(first) == "signed" and first.children[0] == "-"
            found.append(Term(-1 if turned != (sign == "-") else 1, -size if turned else size))
        return tuple(found)

    def _opened(self, tree: Syntax) -> list[_Product] | None:
        """A product multiplied out over each bracket whose terms sympy would not keep apart.

        In ``(3*(1 - u) - 1)*u`` it would merge the recovery into the transmission. None if the
        product has no such bracket.
        """
        parts = [(op, *_unsigned(part)) for op, part in spine(tree, "product", "beside")]
        inner = [None if op == "/" else self._summands(part) for op, _, part in parts]
        if not any(inner) or prod([len(terms) for terms in inner if terms]) > _MOST_OPENED:
            return None
        found: list[_Product] = [(1, [])]
        for (op, sign, part), terms in zip(parts, inner, strict=True):
            terms = terms or [(1, [self._scalar(part) ** (-1 if op == "/" else 1)])]
            found = [(s * sign * t, [*f, *g]) for s, f in found for t, g in terms]
        return found

    def _summands(self, tree: Syntax) -> list[_Product] | None:
        """The terms of a bracket as written, if sympy would merge some; otherwise None."""
        if _kind(tree) == "NAME":
            return self.scope.net_rates.get(str(tree))
        if _kind(tree) not in ("group", "row"):
            return None
        return self._apart(
            tree.children[0] if _kind(tree) == "group" else _items(tree.children[0])[0]
        )

    def _apart(self, tree: Syntax) -> list[_Product] | None:
        found: list[_Product] = []
        nested = False
        for op, summand in spine(tree, "sum"):
            opened = self._opened(summand)
            nested |= opened is not None
            found += [(-s if op == "-" else s, f) for s, f in opened or self._factors(summand)]
        values = [sign * sp.Mul(*factors) for sign, factors in found]
        count = len(sp.Add.make_args(sp.Add(*values)))
        merges = count < sum(len(sp.Add.make_args(value)) for value in values)
        # 1 - 0.2 - I is what is left of a whole, and its numbers belong together.
        is_share = values[0] == 1 and all(sign < 0 for sign, _ in found[1:])
        spreads = len(values) > 1 and any(
            sign > 0 and len(factors) > 1 and value.is_Add and any(map(is_negated, value.args))
            for (sign, factors), value in zip(found, values, strict=True)
        )
        return found if nested or spreads or (merges and not is_share) else None

    def _factors(self, tree: Syntax) -> list[_Product]:
        parts = [(op, *_unsigned(part)) for op, part in spine(tree, "product", "beside")]
        factors = [self._scalar(part) ** (-1 if op == "/" else 1) for op, _, part in parts]
        return [(prod(sign for _, sign, _ in parts), factors)]

    def net_rate(self) -> list[_Product] | None:
        """For a definition: its terms as written, if as one expression it would merge some."""
        return None if self._tree is None else self._apart(self._tree)

    def relations(self) -> tuple[Relation, ...]:
        """The links of a chain such as ``0 < p <= 1``."""
        parts = spine(self._tree, "chain")
        if len(parts) < 2:
            self.expression()
            raise self._fault("expected a relation, with one of = < <= > >=.")
        sides = [self._finite(self._value(tree)) for _, tree in parts]
        signs = [sign.replace("==", "=") for sign, _ in parts[1:]]
        return tuple(map(Relation, sides, signs, sides[1:]))

    def statement(self) -> Statement | None:
        """The statement that the text is, such as ``locally_stable(dfe)``, if it is one."""
        tree = self._tree
        if tree is None or _kind(tree) not in ("call", "NAME"):
            return None
        name, parts = (str(tree), []) if _kind(tree) == "NAME" else self._parts(tree)
        if name not in STATEMENTS:
            return None
        calls.check_count(name, len(parts), STATEMENTS[name], self.place)
        return Statement(name, tuple(self._finite(self._scalar(part)) for part in parts))

    def _fault(self, fault: str) -> ModelError:
        return unreadable(self.text, fault, self.place)

    def _finite(self, value: sp.Expr) -> sp.Expr:
        if all(type(x) is sp.Symbol or x.is_Rational for x in sp.Mul.make_args(value)):
            return value  # Most rates are a product of names.
        if not calls.is_real(value):
            raise self._fault("it divides by zero, or is not a finite real number.")
        if value.has(calls.SHARE):
            raise self._fault("p(k) may stand only inside sum(...).")
        return value

    def _scalar(self, tree: Syntax) -> sp.Expr:
        value = self._value(tree)
        if isinstance(value, sp.MatrixBase):
            raise self._fault("a matrix may only be one whole side of a claim.")
        return value

    def _value(self, tree: Syntax) -> sp.Expr:
        if isinstance(tree, str):
            return exact(tree, self.place) if _kind(tree) == "NUMBER" else self._name(str(tree))
        self._depth += 1
        if self._depth > 3 * limits.NESTING:
            raise limits.exceeded("The nesting of a formula", limits.NESTING, self.place)
        value = getattr(self, f"_{tree.data}")(tree)
        self._depth -= 1
        return self._noted(value)

    def _noted(self, value: sp.Expr) -> sp.Expr:
        if self.scope.claims and not self._bound and isinstance(value, sp.Pow | sp.log):
            self.partial[value] = None
        return value

    def _name(self, name: str) -> sp.Expr:
        if name in self._bound:
            return self._bound[name]
        if name in ("R_0", "R_o") and self.scope.claims and name not in self.scope.names:
            return R0
        return sp.Symbol(name)

    def _chain(self, _: Syntax) -> sp.Expr:
        raise self._fault("expected a formula here, not a relation.")

    def _group(self, tree: Syntax) -> sp.Expr:
        return self._value(tree.children[0])

    def _sum(self, tree: Syntax) -> sp.Expr:
        number, terms = sp.S.Zero, []
        for sign, part in spine(tree, "sum"):
            term = -self._scalar(part) if sign == "-" else self._scalar(part)
            if term.is_Rational:
                number = limits.bounded(number + term, self.place)
            else:
                terms.append(term)
        return sp.Add(number, *terms)

    def _signed(self, tree: Syntax) -> sp.Expr:
        value = self._scalar(tree.children[1])
        return -value if tree.children[0] == "-" else value

    def _product(self, tree: Syntax) -> sp.Expr:
        factors: list[sp.Expr] = []
        number, previous = sp.S.One, "*"
        for i, (sign, part) in enumerate(spine(tree, "product", "beside")):
            turn, part = _unsigned(part)
            number, value = turn * number, self._scalar(part)
            if i and not sign:
                self._check_beside(part, value, previous, factors)
            factors.append(limits.power(value, sp.S.NegativeOne) if sign == "/" else value)
            for factor in sp.Mul.make_args(factors[-1]):
                self._noted(factor)
            previous = sign
            if factors[-1].is_Rational:
                number = limits.bounded(number * factors[-1], self.place)
        rest = [factor for factor in factors if not factor.is_Rational]
        return limits.bounded(sp.Mul(number, *rest), self.place)

    _beside = _product

    def _check_beside(self, part: Syntax, value: sp.Expr, sign: str, before: list[sp.Expr]) -> None:
        if _kind(part.children[0] if _kind(part) == "power" else part) == "NUMBER":
            raise self._fault(f"a sign is missing before the number {plain(value)}: * or ^ or _.")
        if sign == "/":
            top, low, last = (
                plain(x) if x.is_Atom else f"({plain(x)})"
                for x in (sp.Mul(*before[:-1]), 1 / before[-1], value)
            )
            first, second = f"({top}/{low})*{last}", f"{top}/({low}*{last})"
            raise ambiguous(f"{top}/{low} {last}", first, second, "Add brackets.", self.place)

    def _power(self, tree: Syntax) -> sp.Expr:
        base, exponent = tree.children[0], self._scalar(tree.children[1])
        latex = is_latex(self.text)
        if base == "e" and (
            not exponent.is_number or (latex and not (exponent.is_Integer and exponent > 0))
        ):
            if "e" not in self.scope.names:
                if not latex:
                    self.scope.note("exponential", "e^(...) is read as exp(...).", self.place)
                return limits.exponential(exponent, self.place)
            if latex:
                first, second = "the exponential", "a power of the model's own e"
                raise ambiguous("e^{...}", first, second, "Write \\exp(...) or (e)^.", self.place)
        if _kind(base) == "NAME" and tree.children[1] == "0":  # S^0 is a label, not a power.
            free = self.scope.claims and base in self.scope.compartments
            return quantity("dfe", sp.Symbol(str(base))) if free else sp.Symbol(f"{base}_0")
        return limits.power(self._scalar(base), exponent, self.place)

    def _starred(self, tree: Syntax) -> sp.Expr:
        name = sp.Symbol(str(tree.children[0]))
        if name.name in self.scope.compartments or name in self.scope.let:
            return quantity("endemic", name)
        return sp.Symbol(f"{name}_star")

    def _row(self, tree: Syntax) -> sp.Expr:
        """Square brackets group, unless they hold rows: ``[[a, b], [c, d]]``."""
        items = _items(tree.children[0])
        if all(_kind(item) == "row" for item in items):
            rows = [[self._scalar(x) for x in _items(item.children[0])] for item in items]
            if len({len(row) for row in rows}) > 1:
                raise self._fault("the rows of the matrix differ in length.")
            return sp.ImmutableMatrix(rows)
        if len(items) > 1:
            return sp.ImmutableMatrix([self._scalar(item) for item in items])
        return self._value(items[0])

    def _parts(self, tree: Syntax) -> tuple[str, list[Syntax]]:
        return str(tree.children[0]), _items(tree.children[1]) if tree.children[1:] else []

    def _call(self, tree: Syntax) -> sp.Expr:
        name, parts = self._parts(tree)
        counted = name not in ("min", "max", "sqrt")
        self._calls += counted
        limits.check_functions(self._calls, self.place)
        value = self._applied(name, parts)
        self._calls -= counted
        return value

    def _applied(self, name: str, parts: list[Syntax]) -> sp.Expr:
        if name in ("integral", "sum") and len(parts) == 4 and _kind(parts[1]) == "NAME":
            low = self._scalar(parts[2])
            high = sp.oo if parts[3] == "inf" else self._scalar(parts[3])
            outer, self._bound = self._bound, {**self._bound, str(parts[1]): LAG}
            body, self._bound = self._scalar(parts[0]), outer
            return calls.distributed(body, low, high, self.scope, self.place)
        return calls.call(name, [self._scalar(part) for part in parts], self.scope, self.place)


def _unsigned(tree: Syntax) -> tuple[int, Syntax]:
    sign = 1
    while _kind(tree) == "signed":
        sign, tree = -sign if tree.children[0] == "-" else sign, tree.children[1]
    return sign, tree


def _items(tree: Syntax) -> list[Syntax]:
    found = []
    while len(tree.children) == 2:
        tree, last = tree.children
        found.append(last)
    return [tree.children[0], *reversed(found)]

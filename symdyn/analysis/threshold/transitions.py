"""The matrix V as a graph: exit rates, loops, and the expected time in each infected state."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import sympy as sp

from symdyn.algebra.budget import STEP_WORK
from symdyn.algebra.calculus import size
from symdyn.algebra.domain import ANY, NOT_MINUS, NOT_PLUS, PLUS
from symdyn.algebra.linear import Balance, Namer, blocks
from symdyn.algebra.relation import Relation, positive
from symdyn.algebra.signs import signs_of
from symdyn.algebra.text import Text
from symdyn.analysis.part import part
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.m_matrix import is_m_matrix_by_dominance
from symdyn.errors import ModelError

#: With more infected compartments than FEW, exit rates and loop factors are never written out.
#: With more than SEVERAL, neither are the routes.
FEW, SEVERAL = 5, 8
_LONG_TIME, _FEW_LOOPS = 10, 2
_PARTS, _PART = ("h", "H", "eta"), "what {} passes on before loops are counted"


class Transitions:
    """V, factorised along its graph. It is a non-singular M-matrix where ``requires`` holds."""

    def __init__(self, setting: Setting) -> None:
        self._setting, split = setting, split_of(setting)
        self.infected = split.infected
        short = all(len(x.name) <= 2 and "_" not in x.name for x in self.infected)
        self.labels = {x: x.name if short else str(i) for i, x in enumerate(self.infected, 1)}
        self.transfers = {(j, i): -e for (i, j), e in split.v.items() if i != j}
        totals = {x: split.v.get((x, x), sp.S.Zero) for x in self.infected}
        letter = setting.definitions.letter("K", "Q", "M", "kappa")
        self.exits = {
            x: setting.name(
                f"{letter}_{self.labels[x]}", rate, Text("the total exit rate of {}", x)
            )
            if rate.is_Add
            else rate
            for x, rate in totals.items()
        }
        if stuck := [x.name for x in self.infected if totals[x] == 0]:
            raise self._singular(f"Nothing leaves {', '.join(stuck)}")
        self._entries = list(dict.fromkeys(i for i, _ in split.f))
        parts = blocks(self.infected, self.transfers)
        sound = (
            b
            for b in parts
            if is_m_matrix_by_dominance(b, totals, self.transfers, setting.admitted)
        )
        self._leaking = {x for block in sound for x in block}
        self._balance = self._factorised(self.transfers)
        self.pivots = self._balance.pivots
        self.requires = (*self._off_diagonal(), *self._on_diagonal())
        self._transposed: Balance | None = None

    @property
    def names(self) -> list[sp.Symbol]:
        """The names given to exit rates and loop factors."""
        given = dict.fromkeys((*self.exits.values(), *self.pivots.values()))
        return [name for name in given if name in self._setting.definitions]

    @property
    def has_loops(self) -> bool:
        return len(self._balance.blocks) < len(self.infected)

    @cached_property
    def is_long(self) -> bool:
        """Whether the expected times are too long to use without their names."""
        loops = sum(self.pivots[x] != self.exits[x] for x in self.infected)
        return loops > _FEW_LOOPS or len(self.infected) > (FEW if loops else SEVERAL)

    def _factorised(self, transfers: Mapping[tuple[sp.Symbol, sp.Symbol], sp.Expr]) -> Balance:
        setting = self._setting
        letter = setting.definitions.letter("D", "Delta", "G")
        link = setting.definitions.letter("l", "ell", "j")

        def pivot(x: sp.Symbol, formula: sp.Expr) -> sp.Expr:
            meaning = Text("the exit rate of {}, less what loops bring back to it", x)
            return setting.name(
                f"{letter}_{self.labels[x]}", formula, meaning, PLUS if x in self._leaking else ANY
            )

        def bypass(_: sp.Symbol, formula: sp.Expr) -> sp.Expr:
            wish = setting.definitions.numbered(link)
            return setting.name(wish, formula, Text("a rate of passage through later stages"))

        return Balance(self.exits, transfers, self._entries, pivot, bypass)

    def _off_diagonal(self) -> list[Relation]:
        needs = []
        for (j, i), rate in self.transfers.items():
            signs = signs_of(rate, self._setting.admitted, False).signs
            if signs <= NOT_PLUS:
                raise ModelError(
                    "no-r0",
                    f"R0 is not defined: {j} lowers {i} even when infection is rare, so V is not "
                    f"an M-matrix. Check the flows of {i}, and which compartments are infected.",
                    self._setting.model.spec.place,
                )
            needs += [] if signs <= NOT_MINUS else [positive(rate, ">=")]
        return needs

    def _on_diagonal(self) -> list[Relation]:
        setting, needs = self._setting, []
        for block in self._balance.blocks:
            for x in block:
                pivot = self.pivots[x]
                signs = PLUS if x in self._leaking else signs_of(pivot, setting.admitted).signs
                if signs <= NOT_PLUS:
                    raise self._singular(f"Infection never leaves {', '.join(map(str, block))}")
                if signs != PLUS:
                    needs.append(positive(setting.definitions.get(pivot, pivot)))
                elif pivot in setting.definitions:
                    setting.definitions.signs[pivot] = PLUS
        return needs

    def _singular(self, fault: str) -> ModelError:
        return ModelError(
            "no-r0",
            f"R0 is not defined. {fault}, so V is not a non-singular M-matrix. Add the missing "
            "recovery or death, or leave such a compartment out of the infected ones.",
            self._setting.model.spec.place,
        )

    def times(self, entry: Mapping[sp.Symbol, sp.Expr], tag: str = "") -> dict[sp.Symbol, sp.Expr]:
        """V^-1 times ``entry``: the expected time in each compartment for those who enter so."""
        namer = self._namer(("T", "theta", "tau"), tag, "the expected time in {}")
        return self._balance.solve(entry, namer, self._namer(_PARTS, tag, _PART))

    def outputs(
        self, rates: Mapping[sp.Symbol, sp.Expr], tag: str = ""
    ) -> dict[sp.Symbol, sp.Expr]:
        """``rates`` times V^-1: all that is yet to come from one individual in each compartment."""
        if self._transposed is None:
            self._transposed = self._factorised({(i, j): r for (j, i), r in self.transfers.items()})
        namer = self._namer(("W", "omega", "Y"), tag, "the infections yet to come from one in {}")
        return self._transposed.solve(rates, namer, self._namer(_PARTS, tag, _PART))

    def _namer(self, letters: tuple[str, ...], tag: str, meaning: str) -> Namer:
        letter = self._setting.definitions.letter(*letters)
        longest = 1 if self.is_long else _LONG_TIME

        def name(x: sp.Symbol, formula: sp.Expr) -> sp.Expr:
            if size(formula) <= longest:
                return formula
            return self._setting.name(f"{letter}_{self.labels[x]}{tag}", formula, Text(meaning, x))

        return name


@part("the inverse of V", 10 * STEP_WORK)
def transitions_of(setting: Setting) -> Transitions:
    return Transitions(setting)

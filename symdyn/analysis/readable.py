"""Results in the names that R0 has already introduced."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import sympy as sp

from symdyn.algebra.budget import within_budget
from symdyn.algebra.calculus import size, substitute
from symdyn.algebra.operators import R0
from symdyn.algebra.rational import Fraction
from symdyn.algebra.tidy import Tidier
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.linearised import named_state
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.analysis.threshold.transitions import FEW, transitions_of

_WORK = 4_000_000
_POWER = sp.Dummy("power")


class Writer:
    """Writes fractions in the exit rates, the loop factors and, if ``with_r0``, R0 or its parts.

    In a model with many infected compartments the names are never written out. ``unused`` names
    are kept out of the results. With ``lumps``, which are names for sums in R0, none is
    written out.
    """

    def __init__(
        self,
        setting: Setting,
        expressions: Sequence[sp.Expr],
        definitions: Mapping[sp.Symbol, sp.Expr] | None = None,
        first: Sequence[sp.Expr] = (),
        with_r0: bool = True,
        unused: Collection[sp.Symbol] = (),
        lumps: Mapping[sp.Expr, sp.Expr] | None = None,
    ) -> None:
        found = reproduction_of.get(setting)
        known = {**(_opened(setting) if lumps is None else {}), **(definitions or {})}
        self._power, thresholds = None, []
        if found and with_r0 and found.power is not None:
            self._power = R0 ** found.parts[0].order
            known[_POWER] = substitute(found.power, lumps or {})
            if found.kind == "root":  # keep R0 itself a variable, so that no root appears
                known.pop(R0, None)
                expressions = [substitute(e, {self._power: _POWER}) for e in expressions]
        elif found and with_r0:
            thresholds = [part.formula for part in found.parts if part.formula in known]
        names = [*named_state(setting).values(), *transitions_of(setting).names] if found else []
        given = (
            setting.definitions.closure([R0, *transitions_of(setting).names]) if found else set()
        )
        names = [x for x in dict.fromkeys(names) if x in known and x in given and x not in unused]
        names += [s for s in setting.admissible.shares if s.free_symbols.isdisjoint(unused)]
        favoured = None if self._power is None else _POWER
        self._tidier = Tidier(expressions, known, names, favoured, first, thresholds)
        self.field, self.fractions = self._tidier.field, self._tidier.fractions

    def write(self, value: Fraction) -> sp.Expr:
        written = self._tidier.write(value)
        return written if self._power is None else substitute(written, {_POWER: self._power})


def _opened(setting: Setting) -> dict[sp.Symbol, sp.Expr]:
    """The definitions that are short enough to write out."""
    found, count = reproduction_of.get(setting), len(setting.ode.infected)
    kept = set(setting.disease_free.names if setting.disease_free_if_any else ())
    if found and found.kind == "maximum" and not transitions_of(setting).has_loops:
        count = -(-count // len(found.parts))  # strains do not lengthen one another's formulas
    if count > FEW:
        if not found or transitions_of(setting).is_long:
            return {}
        kept.update(transitions_of(setting).names)
    return {name: formula for name, formula in setting.definitions.items() if name not in kept}


def readable(
    setting: Setting,
    expressions: Sequence[sp.Expr],
    definitions: Mapping[sp.Symbol, sp.Expr] | None = None,
    with_r0: bool = True,
    factored: bool = False,
    unused: Collection[sp.Symbol] = (),
) -> list[sp.Expr]:
    """Each expression in its tidy form or, unless ``factored``, as it stands if that is shorter."""

    def rewrite() -> list[sp.Expr]:
        writer = Writer(setting, expressions, definitions, with_r0=with_r0, unused=unused)
        return [writer.write(value) for value in writer.fractions]

    try:
        others = within_budget(rewrite, _WORK) if expressions else None
    except ZeroDivisionError:
        return list(expressions)
    return [
        new if factored or size(new) <= size(old) else old
        for new, old in zip(others or expressions, expressions, strict=True)
    ]

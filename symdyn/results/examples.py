"""Witnesses for a model with unspecified functions, from the functions that its file gives."""

from __future__ import annotations

from collections.abc import Callable

from symdyn.algebra.budget import QUICK_BUDGET, on_own_budget
from symdyn.algebra.decision import Decision
from symdyn.algebra.text import Text
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.reproduction import reproduction_of


def or_by_example(
    setting: Setting, found: Decision, decide: Callable[[Setting], Decision]
) -> Decision:
    """``found`` or, if that is undecided, a witness with the functions that the file gives."""
    if (
        found.decided
        or setting.concrete is setting
        or reproduction_of.get(setting.concrete) is None
    ):
        return found
    example = on_own_budget(lambda: decide(setting.concrete), 80 * QUICK_BUDGET)
    if example is None or not example.refuted:
        return found
    return example.then(Text("The witness is for the functions that the model file gives."))

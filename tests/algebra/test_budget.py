"""Work budgets, and the clock behind them. Each endless task here would hang a failing test."""

import ctypes
import ctypes.util
import multiprocessing

import pytest
import sympy as sp

from symdyn.algebra import budget
from symdyn.algebra import polynomial as poly
from symdyn.algebra.budget import effort, on_own_budget, spend, step, within_budget
from symdyn.algebra.domain import Domain
from symdyn.algebra.prover import decide
from symdyn.algebra.relation import POSITIVE, Relation


def costing(work):
    return lambda: spend(work) or "done"


def endless():
    while True:
        pass


def stuck_in_native_code(_):
    """It holds the interpreter's lock, so no thread can interrupt it."""
    while True:
        ctypes.PyDLL(ctypes.util.find_library("c")).pause()


def test_an_attempt_is_charged_to_its_step():
    def twice():
        return [
            within_budget(costing(70), 100),
            within_budget(costing(70), 100),
            on_own_budget(costing(70), 100),
        ]

    assert step("test", twice, 100) == ["done", None, "done"]
    with effort(2):
        assert step("test", twice, 100) == ["done"] * 3


def test_the_clock_stops_python_code_and_then_stays_quiet(monkeypatch):
    monkeypatch.setattr(budget, "STEP_SECONDS", 1e-4)
    assert step("test", endless) is None
    # Some of these alarms ring just as the step ends; none may escape it.
    assert {step("test", lambda n=n: sum(range(200 * n)) >= 0) for n in range(200)} <= {True, None}


def test_the_clock_stops_native_code(monkeypatch):
    monkeypatch.setattr(budget, "STEP_SECONDS", 0.2)
    monkeypatch.setattr(poly, "_factors", stuck_in_native_code)
    x, y, z = poly.variables(3)
    large = (x + y + z + 1) ** 20 + x**2
    assert step("test", lambda: poly.factors(large)) is None
    assert not multiprocessing.active_children()


x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    "huge", [(x + y + 1) ** 10**6, 2 ** (x + 10**9), sp.exp(sp.exp(x + 10**5))]
)
def test_huge_powers_are_not_worked_out(huge, monkeypatch):
    monkeypatch.setattr(budget, "STEP_SECONDS", 1e6)
    domain = Domain({x: POSITIVE, y: POSITIVE})
    found = step("test", lambda: decide(Relation(huge, ">", x * y / (1 + x * y)), domain))
    assert found is None or not found.refuted

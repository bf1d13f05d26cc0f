"""Limits on work, so that nothing hangs and no result depends on the machine's load.

A unit of work is about one product of two polynomial terms. Each step of a derivation gets a
fixed number of them. The clock is only a backstop: it interrupts Python code from a timer thread,
and large calls into FLINT run in a child process that can be killed (see ``polynomial``).
"""

from __future__ import annotations

import ctypes
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from symdyn import progress

T = TypeVar("T")

STEP_WORK = 60_000_000
STEP_SECONDS = 40.0
#: Enough work for a side question that should be answered at once or not at all.
QUICK_BUDGET = 400_000
#: What one small operation costs in the interpreter, beside the arithmetic itself.
OVERHEAD = 200


class OutOfWork(Exception):
    """The work allowed has been spent."""


@dataclass
class _Account:
    left: float
    deadline: float


_account: ContextVar[_Account | None] = ContextVar("account", default=None)
_effort: ContextVar[float] = ContextVar("effort", default=1.0)


def spend(work: float) -> None:
    """Charge ``work`` before doing it. Work that is refused is not charged."""
    account = _account.get()
    if account is not None:
        if work > account.left:
            raise OutOfWork
        account.left -= work
    elif work > STEP_WORK:
        raise OutOfWork


def seconds_left() -> float:
    account = _account.get()
    return min(STEP_SECONDS if account is None else account.deadline - time.monotonic(), 1e6)


@contextmanager
def effort(factor: float) -> Iterator[None]:
    """Multiply every work budget by ``factor`` inside a ``with`` block. Time limits only grow."""
    token = _effort.set(factor)
    try:
        yield
    finally:
        _effort.reset(token)


def within_budget(action: Callable[[], T], work: float) -> T | None:
    """Try ``action`` on at most ``work`` of the step's budget; None if that is too little."""
    outer = _account.get() or _Account(math.inf, time.monotonic() + STEP_SECONDS)
    allowed = min(work * _effort.get(), outer.left)
    inner = _Account(allowed, outer.deadline)
    token = _account.set(inner)
    try:
        return action()
    except OutOfWork:
        return None
    finally:
        _account.reset(token)
        outer.left -= allowed - inner.left


def on_own_budget(action: Callable[[], T], work: float) -> T | None:
    """Like ``within_budget``, but neither limited by the current budget nor charged to it.

    A result that is kept for later is found so, and then does not depend on who asked first.
    """
    token = _account.set(_Account(math.inf, time.monotonic() + seconds_left()))
    try:
        return within_budget(action, work)
    finally:
        _account.reset(token)


def step(activity: str, action: Callable[[], T], work: float = STEP_WORK) -> T | None:
    """Run ``action`` on a budget and a clock of its own; None if either runs out."""
    progress.announce(activity)
    seconds = STEP_SECONDS * max(_effort.get(), 1)
    token = _account.set(_Account(work * _effort.get(), time.monotonic() + seconds))

    class OutOfTime(BaseException):
        """Its own class, so that only this step catches it."""

    alarm = _Alarm(seconds, OutOfTime)
    try:
        try:
            alarm.start()
            return action()
        finally:
            alarm.stop()
    except (OutOfWork, OutOfTime):
        return None
    finally:
        alarm.stop()  # again, in case the alarm rang while it was being stopped
        _account.reset(token)


class _Alarm(threading.Thread):
    """Raises ``signal`` in the thread that made it, once ``seconds`` have passed."""

    def __init__(self, seconds: float, signal: type[BaseException]) -> None:
        super().__init__(daemon=True)
        self._seconds, self._signal = min(seconds, threading.TIMEOUT_MAX), signal
        self._owner = ctypes.c_ulong(threading.get_ident())
        self._over, self._guard = threading.Event(), threading.Lock()

    def run(self) -> None:
        wait = self._seconds
        while not self._over.wait(wait):
            with self._guard:
                if not self._over.is_set():
                    signal = ctypes.py_object(self._signal)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self._owner, signal)
            wait = 1.0  # a library may swallow the first one

    def stop(self) -> None:
        """A signal that is on its way lands in here, at the latest on entering ``set``.

        It is not withdrawn: that leaves Python 3.11 spinning under a debugger or profiler.
        """
        with self._guard:
            self._over.set()

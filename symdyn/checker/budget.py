"""Refusal, counted work, and the reading of untrusted data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

#: The work that one check may do. A unit is about one product of two polynomial terms.
WORK = 30_000_000
_DEEPEST, _LARGEST = 300, 5_000_000

_left: ContextVar[list[int] | None] = ContextVar("left", default=None)


class Rejected(Exception):
    """The certificate does not prove the statement. The message says why."""


class OverBudget(Rejected):
    """The certificate is too large to check."""


def demand(condition: object, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)


def spend(work: int) -> None:
    """Charge ``work`` before doing it."""
    if (left := _left.get()) is not None:
        if work > left[0]:
            raise OverBudget("The certificate needs more work than the checker allows.")
        left[0] -= work


@contextmanager
def limit(work: int = WORK) -> Iterator[None]:
    """Allow at most ``work`` in a ``with`` block. It is charged to any enclosing limit too."""
    outer = _left.get() or [work]
    allowed = min(work, outer[0])
    token = _left.set(inner := [allowed])
    try:
        yield
    except RecursionError:
        raise OverBudget("The certificate is nested too deeply.") from None
    finally:
        _left.reset(token)
        outer[0] -= allowed - inner[0]


def within_budget(action: Callable[[], T], work: int) -> T | None:
    """The result of ``action``, or None if it needs more than ``work``."""
    try:
        with limit(work):
            return action()
    except OverBudget:
        return None


def admit(data: Any) -> None:
    """Refuse data that is too deep or too large, before any of it is interpreted."""
    level, size = [data], 0
    for _ in range(_DEEPEST):
        below: list[Any] = []
        for item in level:
            size += len(item) if isinstance(item, str) else 0
            if isinstance(item, dict | list):
                size += 10 * len(item)
                below += [*item, *item.values()] if isinstance(item, dict) else item
            if size > _LARGEST:
                raise OverBudget("The certificate is too large.")
        if not (level := below):
            return
    raise OverBudget("The certificate is nested too deeply.")


def typed(value: Any, kind: type[T], what: str) -> T:
    demand(type(value) is kind, f"Malformed certificate: {what} must be of type {kind.__name__}.")
    return value


def entry(node: Any, key: str, kind: type[T], default: T | None = None) -> T:
    """``node[key]``, which must be of this kind, and present unless there is a default."""
    demand(isinstance(node, dict), f"Malformed certificate: expected an object with '{key}'.")
    demand(key in node or default is not None, f"Malformed certificate: '{key}' is missing.")
    return typed(node.get(key, default), kind, f"'{key}'")

"""Results that are derived once for a model, each on its own budget and failing on its own."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable
from dataclasses import is_dataclass
from functools import partial, update_wrapper
from typing import Any, Generic, TypeVar

from symdyn.algebra.budget import STEP_WORK, OutOfWork, step
from symdyn.display import displayed
from symdyn.errors import ModelError

T = TypeVar("T")


class Unavailable(ModelError):
    """A derivation does not apply to the model, or its budget ran out."""


class Memo:
    """The results that several analyses of one model share."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}

    def once(self, key: Hashable, derive: Callable[[], T]) -> T:
        if key not in self._results:
            self._results[key] = derive()
        return self._results[key]


M = TypeVar("M", bound=Memo)


class Part(Generic[M, T]):
    """A function of one model, whose result or ``ModelError`` is kept."""

    def __init__(self, activity: str, work: float, derive: Callable[[M], T]) -> None:
        self._activity, self._work, self._derive = activity, work, derive
        update_wrapper(self, derive)

    def __call__(self, owner: M) -> T:
        result = self._kept(owner)
        if isinstance(result, ModelError):
            raise result
        return result

    def get(self, owner: M) -> T | None:
        """The result, or None if the model has no such thing or the budget ran out."""
        result = self._kept(owner)
        return None if isinstance(result, ModelError) else result

    def _kept(self, owner: M) -> T | ModelError:
        return owner.once(self, lambda: self._derived(owner))

    def _derived(self, owner: M) -> T | ModelError:
        try:
            found = step(self._activity, lambda: [self._derive(owner)], self._work)
        except ModelError as error:
            return error
        except Exception as fault:  # one part must not take the others with it
            return failure(self._activity, fault)
        if found is None:
            return failure(self._activity, OutOfWork())
        for item in found[0] if isinstance(found[0], tuple) else found:
            if is_dataclass(item):  # a notebook shows it as its section of the model's report
                vars(item).update(_setting=owner, _repr_mimebundle_=partial(displayed, item))
        return found[0]


def part(activity: str, work: float = STEP_WORK) -> Callable[[Callable[[M], T]], Part[M, T]]:
    """Make a function a ``Part``. ``activity`` names the result in messages."""
    return partial(Part, activity, work)


def why_not(activity: str, derive: Callable[[], object]) -> str | None:
    """Why a result is not available; None if it is."""
    try:
        derive()
    except ModelError as error:
        return error.message
    except Exception as fault:
        return failure(activity, fault).message
    return None


def failure(activity: str, fault: Exception) -> Unavailable:
    if isinstance(fault, OutOfWork):
        message = f"Finding {activity} needs more work than the budget allows; --effort raises it."
        return Unavailable("out-of-budget", message)
    message = f"Finding {activity} failed, by a fault of symdyn's own ({type(fault).__name__})."
    warnings.warn(f"{message} {fault}", RuntimeWarning, stacklevel=2)
    error = Unavailable("not-derived", message)
    error.__cause__ = fault
    return error

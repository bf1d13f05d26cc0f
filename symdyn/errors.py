"""What symdyn says when the input is at fault."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """Where something was written: a file (or an option such as ``--set``) and a line."""

    source: str
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"


@dataclass(frozen=True)
class Notice:
    """A warning, or a choice made for the user. ``code`` is stable; ``message`` is for people."""

    code: str
    message: str
    place: Place | None = None

    def __str__(self) -> str:
        return self.message if self.place is None else f"{self.place}: {self.message}"


class ModelError(ValueError):
    """Bad input. The message names the fault and a remedy; the command line exits with 2."""

    def __init__(self, code: str, message: str, place: Place | None = None) -> None:
        super().__init__(code, message, place)
        self.code, self.message, self.place = code, message, place

    def __str__(self) -> str:
        return str(Notice(self.code, self.message, self.place))


class RejectedVerdict(RuntimeWarning):
    """The checker found a verdict wrong, and it was withdrawn. The fault is symdyn's own."""

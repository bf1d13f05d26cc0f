"""The hook through which models and results show themselves in Jupyter.

The reports that draw them come last in the pipeline, so the package's root sets the hook.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

renderers: list[Callable[[object], dict[str, str]]] = []


def displayed(value: object, **_: Any) -> dict[str, str]:
    """The MIME bundle of a model, a study or a result."""
    return {kind: text for render in renderers for kind, text in render(value).items()}

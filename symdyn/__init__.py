"""Symbolic analysis of compartmental epidemic models.

Names are imported on first use, so that a symbolic command never pays for scipy or matplotlib.
"""

from importlib import import_module
from typing import Any

from symdyn import display

__version__ = "0.1.0"

_HOMES = {
    "ModelError": "errors",
    "Model": "model.model",
    "OUTSIDE": "model.model",
    "load": "model.load",
    "loads": "model.load",
    "bundled": "model.load",
    "from_graph": "model.graphs",
    "Study": "study",
    "r0": "study",
    "effort": "algebra.budget",
    "Verdict": "algebra.decision",
    "Finding": "claims.finding",
    "verify": "study",
    "simulate": "numerics.simulation",
    "compare": "numerics.comparison",
    "fit": "numerics.estimation.fitting",
    "global_sensitivity": "numerics.sampling",
    "write_report": "report.output",
}

__all__ = list(_HOMES)

display.renderers.append(lambda x: import_module("symdyn.report.notebook").display_bundle(x))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symdyn' has no attribute {name!r}")
    return getattr(import_module(f"symdyn.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)

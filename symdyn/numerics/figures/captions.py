"""The words by which a caption says which system a figure is about."""

from __future__ import annotations

from symdyn.model.model import Model

#: For equilibria, degree classes are replaced by this many, which give all but the same means.
NODES = 12

_SYSTEMS = {
    "diffusion": "reaction–diffusion system",
    "delay": "delay equations",
    "discrete": "discrete map",
}


def system_name(model: Model, system: str) -> str:
    if system != "ode":
        return _SYSTEMS[system]
    without = " or ".join(s for s in ("diffusion", "delay") if s in model.systems)
    return f"ODE without {without}" if without else "ODE"


def of_system(model: Model, system: str) -> str:
    """Words such as " of the discrete map"; none where the model is a plain ODE."""
    return "" if model.is_ordinary else f" of the {system_name(model, system)}"


def resting_system(model: Model) -> str:
    """The system whose equilibria are tested for stability."""
    both = model.systems[0] == "ode" and "discrete" in model.systems
    return system_name(model, model.systems[0]) + ", not of the map" * both


def reduced(model: Model) -> str:
    many = model.spec.classes and len(model.spec.classes.weights or ()) > NODES
    return f" The classes are represented by a Gauss rule with {NODES} nodes." * bool(many)

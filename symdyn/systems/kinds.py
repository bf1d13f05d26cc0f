"""From the name of a kind of system to its class."""

from __future__ import annotations

from symdyn.analysis.setting.setting import Setting
from symdyn.systems.delay import Delay
from symdyn.systems.diffusion import Diffusion
from symdyn.systems.discrete import Map
from symdyn.systems.ode import ODE, ordinary
from symdyn.systems.system import System

KINDS: dict[str, type[System]] = {k.kind: k for k in (ODE, Diffusion, Delay, Map)}


def system_of(setting: Setting, kind: str) -> System:
    return ordinary(setting) if kind == ODE.kind else KINDS[kind](setting)

"""What a reader of R0 should be told: conditions on the parameters, and failed ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symdyn.algebra.operators import R0
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import plain
from symdyn.analysis.setting.coincidences import balances
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.threshold.conditions import uninfected_block
from symdyn.analysis.threshold.guard import at_its_values, objection, r0_value
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.reproduction import reproduction_of
from symdyn.errors import Notice
from symdyn.read.spelling import listed


def notices(setting: Setting) -> Iterator[Notice]:
    if at_its_values(setting) is not setting:
        stated = _listed([Relation(p, "=", f) for p, f in setting.special_values.items()])
        message = (
            f"The values have {stated}, which changes the model. The results are for that case."
        )
        yield Notice("special-values", message, setting.model.spec.place)
        yield from notices(setting.specialised)
        return
    for code, message in (*_on_validity(setting), *_on_the_value(setting)):
        yield Notice(code, message, setting.model.spec.place)


def _on_validity(setting: Setting) -> Iterator[tuple[str, str]]:
    free = setting.disease_free
    if not setting.is_autonomous:
        frozen = "The rates depend on time, which is frozen at t = 0"
        yield "time-frozen", f"{frozen}: R0 is the value at that instant."
    if not free.is_equilibrium:
        moving = "The disease-free state used is not an equilibrium."
        moving += " R0 is the value at that instant, and no threshold."
        if equations := balances(setting.net_rates, setting.model.parameters):
            moving += f" If {equations}, say so with --set or in the values."
        yield "no-equilibrium", moving
    if assumed := _listed(setting.admissible.assumptions):
        yield "shares", f"Assuming {assumed}, so that no flow is negative. A 'range' can say so."
    if needs := _listed(setting.admissible.provisos):
        yield "lag-condition", f"The delays give these formulas only where {needs}."
    for stay in setting.steady.stays:
        length, mean = plain(stay.length), plain(stay.mean)
        kind = f"The delayed loss of {stay.compartment} ends a stay of the fixed length {length}"
        yield "fixed-stay", f"{kind}, so the mean time spent there is {mean}."
    if needs := _listed(free.prevails):
        yield "dfe-choice", f"This is the disease-free state to take where {needs}."
    if needs := _listed(free.requires):
        yield "dfe-condition", f"The disease-free state exists only where {needs}."
    if needs := _listed(reproduction_of(setting).requires):
        otherwise = "F has a negative entry or V is not a non-singular M-matrix"
        yield "r0-condition", f"R0 is defined only where {needs}: elsewhere {otherwise}."
    if free.isolated and free.is_equilibrium and not uninfected_block(setting).holds:
        unproved = "The disease-free state was not shown to be stable without infection"
        yield "a5", f"{unproved}, so R0 < 1 may not be enough for stability."


def _on_the_value(setting: Setting) -> Iterator[tuple[str, str]]:
    if reproduction_of(setting).kind == "zero":
        yield (
            "no-transmission",
            "No new infection leads to another while infection is rare: R0 is 0.",
        )
    if r0_value(setting) is not None or not setting.model.values:
        return
    missing = sorted(
        x.name
        for x in setting.admitted.assuming(*reproduction_of(setting).requires).unknowns([R0])
        if x not in setting.values
    )
    if objection(setting):
        yield "no-value", f"R0 has no value at these parameters, since {objection(setting)}"
    elif not missing:
        yield "no-value", "R0 has no value at these parameters: its formula is undefined there."
    elif split_of(setting).index is None:
        remedy = f"Use --set {missing[0]}=VALUE, or 'initial' for the size of a population."
        yield "no-value", f"R0 has no number, for want of a value for {listed(missing)}. {remedy}"


def _listed(relations: Sequence[Relation]) -> str:
    return " and ".join(map(str, relations))

"""A design as the text of a model file: as flows, as equations, or as pasted lines."""

import re

import yaml
from soundness.designs import substitute

#: The cases at the start. They are taken from the first uninfected compartment that is occupied.
CASES = 0.001


def rates(design):
    """The flows, with the force of infection and the memories written out."""
    now, summed = ("n", "sum") if design.discrete else ("t", "integral")
    memories = {}
    for name, memory in design.memories.items():
        lagged = {x: f"{x}({now} - {memory.lag or 's'})" for x in design.start}
        past = substitute(substitute(memory.of, {"force": design.force}), lagged)
        weighted = past if memory.kernel == "1" else f"({memory.kernel})*{past}"
        whole = f"{summed}({weighted}, s, {', '.join(memory.window)})"
        memories[name] = past if memory.lag else whole
    return [
        (source, target, substitute(substitute(rate, {"force": design.force}), memories))
        for source, target, rate in design.flows
    ]


def joined(terms):
    """The sum of (sign, product) pairs."""
    return " ".join(f"{sign} {term}" for sign, term in terms).removeprefix("+ ") or "0"


def term_by_term(_, terms):
    return joined(terms)


def factored(x, terms):
    """With the compartment taken out of its terms, all but the last: (beta*S - g)*I - mu*I."""
    factor = re.compile(rf"\*{x}\b")
    own = [n for n, (_, term) in enumerate(terms) if factor.search(term)]
    own = own[:-1] if len(own) > 2 else own
    if len(own) < 2:
        return joined(terms)
    inside = joined((terms[n][0], factor.sub("", terms[n][1], 1)) for n in own)
    return joined([("+", f"({inside})*{x}"), *(t for n, t in enumerate(terms) if n not in own)])


def expanded(x, terms):
    """With every bracket that is a factor multiplied out."""
    for n, (sign, term) in enumerate(terms):
        if bracket := re.search(r"(?<=\*)\(([^()]*)\)", term):
            parts = [
                ("+" if inner == sign else "-", term.replace(bracket[0], part, 1))
                for inner, part in re.findall(r"([+-]) (\S+)", f"+ {bracket[1]}")
            ]
            return expanded(x, [*terms[:n], *parts, *terms[n + 1 :]])
    return joined(terms)


def right_sides(design, style=term_by_term):
    flows = rates(design)
    return {
        x: style(x, [("-" if x == a else "+", rate) for a, b, rate in flows if x in (a, b)])
        for x in design.start
    }


def initial(design):
    """The design's start, with a few cases."""
    first = next((x for x, size in design.start.items() if size), None)
    moved = {first: round(design.start[first] - CASES, 9)} if first else {}
    return design.start | moved | {design.infected[0]: CASES}


def _sections(design):
    parameters = {
        p: {"value": value, "zero": True} if p in design.may_vanish else value
        for p, value in design.values.items()
    }
    sections = {
        "compartments": list(design.start),
        "infected": list(design.infected),
        "parameters": parameters,
        "initial": initial(design),
        "scenarios": design.scenarios,
        "diffusion": design.diffusion,
        "classes": design.degrees and {"index": "k", "p": design.degrees},
    }
    return {key: section for key, section in sections.items() if section}


def as_flows(design):
    flows = [{f"{a} -> {b}".strip(): rate} for a, b, rate in rates(design)]
    return _sections(design) | {"flows": flows}


def as_equations(design, style=term_by_term):
    """For a discrete design, its map."""
    sides = right_sides(design, style)
    if design.discrete:
        steps = [f"{x}(n+1) = {x} + {side}".replace("+ -", "-") for x, side in sides.items()]
        return _sections(design) | {"map": steps}
    return _sections(design) | {"equations": sides}


def as_lines(design, number="{}", by_total=False):
    """Equations, values and initial values in one block, with numbers in this format.

    With ``by_total``, the first initial value is a formula: a named total less the cases.
    """
    lines = [f"d{x}/dt = {side}" for x, side in right_sides(design).items()]
    lines += [f"{p} = {number.format(value)}" for p, value in design.values.items()]
    starts = {x: number.format(size) for x, size in initial(design).items()}
    if by_total:
        first = next(iter(design.start))
        lines.append(f"M = {design.start[first]}")
        starts[first] = f"M - {CASES}"
    lines += [f"{x}(0) = {size}" for x, size in starts.items()]
    return {"infected": list(design.infected), "equations": "\n".join(lines) + "\n"}


def text(sections, claims=()):
    more = {"claims": list(claims)} if claims else {}
    return yaml.safe_dump(sections | more, sort_keys=False, width=1000)

"""Ways to write one ordinary design that leave its dynamics as they are."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from soundness.designs import POPULATIONS, substitute
from soundness.writing import as_equations, as_flows, as_lines, expanded, factored, rates

#: Names that symdyn, sympy or YAML have a use of their own for.
LOADED_COMPARTMENTS = ["N", "F", "K", "E", "x", "I_star", "endemic", "no"]
LOADED_PARAMETERS = ["K_1", "K_I", "K_E", "mode", "dfe", "lambda", "pi", "e", "a_1", "V", "n", "in"]


@dataclass(frozen=True)
class Way:
    """``change`` gives another design of the same model, and ``form`` writes it down.

    ``same_split`` says that the same terms are new infections, so that R0 is the same number.
    ``general`` says that it is the same model for all parameters, under ``given``, and not only
    at the file's values. ``names`` gives the new name of each symbol.
    """

    form: Callable = as_flows
    change: Callable = lambda design: design
    populations: tuple = POPULATIONS
    same_split: bool = True
    general: bool = True
    given: tuple = ()
    names: Callable = lambda design: {}

    def sections(self, design):
        return self.form(renamed(self.change(design), self.names(design)))

    def claim(self, design, claim):
        """A claim about the design, in the words of this way."""
        names = self.names(design)
        given = [substitute(relation, names) for relation in claim.get("given", ())]
        given += self.given if "at" not in claim else ()
        says = {"says": substitute(claim["says"], names)}
        return claim | says | ({"given": given} if given else {})


def rewritten(design, rewrite):
    return replace(design, flows=tuple((a, b, rewrite(rate)) for a, b, rate in rates(design)))


def renamed(design, names):
    flows = tuple(tuple(substitute(part, names) for part in flow) for flow in rates(design))
    return replace(
        design,
        flows=flows,
        infected=tuple(names.get(x, x) for x in design.infected),
        start={names.get(x, x): size for x, size in design.start.items()},
        values={names.get(p, p): value for p, value in design.values.items()},
    )


def _source(design):
    return random.Random(str(design.flows))


def loaded_names(design):
    """The susceptibles become X, which is also the variable of a characteristic polynomial."""
    source = _source(design)
    compartments = ["X", *source.sample(LOADED_COMPARTMENTS, len(design.start) - 1)]
    parameters = source.sample(LOADED_PARAMETERS, len(design.values))
    return dict(zip([*design.start, *design.values], compartments + parameters, strict=True))


def names_of_sizes(design):
    """Two rates get the names that symdyn gives to the size of a closed population."""
    return dict(zip(_source(design).sample(["beta", "g"], 2), ["N_0", "S_0"], strict=True))


def reordered(design):
    flows = _source(design).sample(design.flows, len(design.flows))
    start, values = (dict(reversed(part.items())) for part in (design.start, design.values))
    infected = design.infected[::-1]
    return replace(design, flows=tuple(flows), start=start, values=values, infected=infected)


def with_counter(design):
    """C counts the cases so far."""
    flows = (*design.flows, ("", "C", "force*S"))
    return replace(design, flows=flows, start=design.start | {"C": 0})


def with_numbers(design):
    return replace(rewritten(design, lambda rate: substitute(rate, design.values)), values={})


def with_remainder(design, position=0):
    """One uninfected compartment is what the others leave of the constant total P."""
    gone = [x for x in design.start if x not in design.infected][position]
    start = {x: size for x, size in design.start.items() if x != gone}
    total, remainder = f"({' + '.join(design.start)})", f"({' - '.join(['P', *start])})"
    design = rewritten(design, lambda rate: substitute(rate.replace(total, "P"), {gone: remainder}))
    return replace(design.at(P=sum(design.start.values())), start=start)


def with_numbers_and_remainder(design):
    return with_numbers(with_remainder(design))


def with_own_birth_rate(design):
    """Births get a symbol of their own, with the value of the death rate."""
    flows = [(a, b, rate if a else substitute(rate, {"mu": "b"})) for a, b, rate in design.flows]
    return replace(design.at(b=design.values["mu"]), flows=tuple(flows))


CONSTANT, BALANCED = ("closed", "balanced"), ("balanced",)
as_factored, as_expanded = (partial(as_equations, style=style) for style in (factored, expanded))

WAYS = {
    "equations": Way(as_equations),
    "factored": Way(as_factored),
    "expanded": Way(as_expanded, populations=BALANCED),
    "lines": Way(as_lines),
    "lines-from-spreadsheet": Way(partial(as_lines, number="{:.4E}")),
    "lines-with-total": Way(partial(as_lines, by_total=True), populations=CONSTANT),
    "numbers": Way(as_equations, with_numbers, general=False),
    "numbers-factored": Way(as_factored, with_numbers, general=False),
    "remainder": Way(as_equations, with_remainder, CONSTANT),
    "remainder-last": Way(as_equations, partial(with_remainder, position=-1), CONSTANT),
    "remainder-factored": Way(as_factored, with_remainder, CONSTANT),
    "remainder-expanded": Way(as_expanded, with_remainder, CONSTANT, same_split=False),
    "remainder-numbers": Way(as_factored, with_numbers_and_remainder, CONSTANT, general=False),
    "renamed": Way(names=loaded_names),
    "renamed-as-sizes": Way(names=names_of_sizes),
    "reordered": Way(change=reordered),
    "reordered-equations": Way(as_equations, reordered),
    "counter": Way(change=with_counter),
    "counter-equations": Way(as_equations, with_counter),
    "births-equal-in-value": Way(as_flows, with_own_birth_rate, BALANCED, general=False),
    "births-given-equal": Way(as_equations, with_own_birth_rate, BALANCED, given=("b = mu",)),
}

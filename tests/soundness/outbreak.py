"""Small outbreaks of a design, simulated by code that shares nothing with symdyn.

Euler's steps are enough: they change how fast an outbreak grows, but not whether it does. A state
has one row for each value of beta, and one column for each degree or each cell in space.
"""

import numpy as np

BETAS = np.geomspace(0.004, 60, 320)[:, None]
STEP, CELLS, LONGEST_MEMORY = 0.1, 3, 20
#: So few cases that the outbreak stays linear for as long as it is watched.
SPARK = 1e-40


class System:
    """The right-hand side of a design, at one value of beta or at a column of them."""

    def __init__(self, design, beta):
        self.design, self.step = design, 1 if design.discrete else STEP
        self.known = {**design.values, "beta": beta, "exp": np.exp, "sqrt": np.sqrt, "inf": np.inf}
        self.columns = len(design.degrees) or (CELLS if design.diffusion else 1)
        if design.degrees:
            shares = np.array(list(design.degrees.values())) / sum(design.degrees.values())
            self.known["k"] = np.array(list(design.degrees))
            self.known["mean"] = lambda g: (g * shares).sum(axis=-1, keepdims=True)
        self.weights = {name: self._weights(m) for name, m in design.memories.items()}
        self._force = compile(design.force, "force", "eval")
        self._rates = compile(f"[{', '.join(r for *_, r in design.flows)}]", "rates", "eval")
        self._kept = {name: compile(m.of, name, "eval") for name, m in design.memories.items()}

    def _weights(self, memory):
        """Of the values one step ago, two steps ago, and so on."""
        if memory.lag:
            return np.eye(round(eval(memory.lag, self.known) / self.step))[-1]
        low, high = (min(eval(end, self.known), LONGEST_MEMORY) for end in memory.window)
        ago = np.arange(1, round(high / self.step) + 1) * self.step
        s = ago if self.design.discrete else ago - self.step / 2
        return eval(memory.kernel, self.known | {"s": s}) * (s >= low) * self.step

    def change(self, state, recalled, imported=0):
        """The rate of change of each compartment, and what each memory keeps of this moment."""
        known = self.known | state | recalled
        known["force"] = eval(self._force, known) + imported
        change = dict.fromkeys(["", *state], 0)
        for (source, target, _), rate in zip(
            self.design.flows, eval(self._rates, known), strict=True
        ):
            change[source], change[target] = change[source] - rate, change[target] + rate
        for x, coefficient in self.design.diffusion.items():
            walled = np.concatenate([state[x][:, :1], state[x], state[x][:, -1:]], axis=1)
            change[x] = change[x] + known[coefficient] * np.diff(walled, 2)
        return change, {name: eval(code, known) for name, code in self._kept.items()}

    def held(self, state):
        """What the memories keep of a state without infection."""
        return self.change(state, dict.fromkeys(self.weights, 0))[1]


def drift(design, state):
    """The fastest change at a disease-free state that has been held for ever."""
    system = System(design, design.values["beta"])
    state = {x: np.ones((1, system.columns)) * value for x, value in state.items()}
    recalled = {name: system.weights[name].sum() * x for name, x in system.held(state).items()}
    change, _ = system.change(state, recalled)
    return max(np.abs(change[x]).max() for x in state)


def grows(design, betas):
    """For each beta, whether a few cases multiply once the population has settled."""
    system = System(design, betas)
    third, shape = round((150 if design.discrete else 30) / system.step), (len(betas), -1)
    ones = np.ones((len(betas), system.columns))
    state = {x: value * ones for x, value in design.start.items()}
    past = {
        name: np.tile((x * ones).ravel(), (len(system.weights[name]), 1))
        for name, x in system.held(state).items()
    }
    spark = SPARK * np.arange(1, system.columns + 1)
    cases = []
    for n in range(3 * third):
        recalled = {
            name: (np.roll(weights[::-1], n) @ past[name]).reshape(shape)
            for name, weights in system.weights.items()
        }
        change, kept = system.change(state, recalled, spark if n == third else 0)
        for name, x in kept.items():
            past[name][n % len(past[name])] = (x * ones).ravel()
        state = {x: value + system.step * change[x] for x, value in state.items()}
        if (n + 1) % third == 0:
            cases.append(sum(state[x] for x in design.infected).sum(axis=1))
    return (cases[2] > cases[1]) & (cases[2] > 1e-6 * SPARK)


def around_threshold(design, margin=1.05):
    """A beta at which a small outbreak just fades, and one at which it just grows."""
    with np.errstate(all="ignore"):  # far above the threshold, the steps overflow
        first = np.argmax(grows(design, BETAS))
    assert first > 0, "the design has no threshold among the values of beta that are tried"
    below, above = BETAS[first - 1, 0] / margin, BETAS[first, 0] * margin
    return float(f"{below:.3g}"), float(f"{above:.3g}")

"""What the tests of reports share: models, cached studies and a strict TeX run."""

import random
import re
import shutil
from functools import cache

import pytest
import sympy as sp

from symdyn.model.load import load, loads
from symdyn.report.formats.pdf import compile_latex
from symdyn.study import Study

NAMES = sp.symbols("alpha beta_1 beta_hv gamma mu mu_d k_1 k_12 Lambda p r S I_1 U_c R")


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not on the PATH")


@cache
def study(name):
    return Study(staged(8) if name == "8 stages" else load(name))


def model_of(compartments, infected, flows, more=""):
    listed = "".join(f"  - {flow}\n" for flow in flows)
    return loads(
        f"compartments: [{', '.join(compartments)}]\ninfected: [{', '.join(infected)}]\n"
        f"flows:\n{listed}{more}"
    )


def staged(n):
    stages = [f"I_{i}" for i in range(1, n + 1)]
    force = " + ".join(f"beta_{i}*I_{i}" for i in range(1, n + 1))
    flows = ["-> S: Lambda", "S ->: mu*S", f"S -> I_1: S*({force})"]
    flows += [f"I_{i} ->: d_{i}*I_{i}" for i in range(1, n + 1)]
    flows += [f"I_{i} -> I_{i + 1}: g_{i}*I_{i}" for i in range(1, n)]
    flows += [f"I_{i + 1} -> I_{i}: b_{i + 1}*I_{i + 1}" for i in range(1, n)]
    return model_of(["S", *stages], stages, flows)


def random_formula(rng: random.Random, depth, breadth=4):
    if depth == 0:
        return rng.choice([*NAMES, sp.Integer(2), sp.Rational(3, 7), sp.Rational(67, 100)])
    parts = [random_formula(rng, rng.randrange(depth), breadth) for _ in range(breadth - 1)]
    parts = [random_formula(rng, depth - 1, breadth), *parts[: rng.randint(1, breadth - 1)]]
    first, second = parts[:2]
    return rng.choice(
        [
            sp.Add(*parts),
            sp.Add(*(rng.choice([1, -1]) * part for part in parts)),
            sp.Mul(*parts),
            -first * second,
            sp.Add(*parts) / (rng.choice(NAMES) + second**2),
            (first + second) ** 2,
            sp.sqrt(1 + first**2) * second,
            sp.exp(-rng.choice(NAMES) / (1 + first**2)),
        ]
    )


def faults(source, engine="pdflatex"):
    """What TeX's log holds against a document. An error raises."""
    _, log = compile_latex(source, engine)
    over = re.findall(r"Overfull \\[hv]box \(([\d.]+)pt too \w+\)(.*)", log)
    found = [f"{size} pt over{place}" for size, place in over if float(size) > 5]
    return found + re.findall(r".*(?:undefined|multiply.defined|Missing char|too large).*", log)

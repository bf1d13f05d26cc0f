"""Whole systems as they are pasted from LaTeX, typed, or copied from a PDF."""

import re

import pytest
import sympy as sp
from support import SHARED, needs_shared

from symdyn.errors import ModelError
from symdyn.model.additions import with_claim
from symdyn.model.load import load, loads
from symdyn.read.formulas.formula import parse

S, I, R, beta, gamma, mu, Lambda = sp.symbols("S I R beta gamma mu Lambda")
SI = {S: Lambda - beta * S * I - mu * S, I: beta * S * I - (gamma + mu) * I}
FIRST, SECOND = r"\Lambda - \beta SI - \mu S", r"\beta SI - (\gamma + \mu)I"


def assert_same(found, expected):
    assert list(found) == list(expected)
    assert [sp.expand(found[x] - expected[x]) for x in expected] == [0] * len(expected)


@pytest.mark.parametrize(
    "left",
    [
        r"\frac{dX}{dt}",
        r"\dfrac{\mathrm{d}X(t)}{\mathrm{d}t}",
        r"\frac{{\rm d} X}{{\rm d} t}",
        r"\frac{d}{dt} X\left(t\right)",
        r"\frac{\partial X}{\partial t}",
        r"\partial_t X",
        r"\dot X",
        r"\dot{X}(t)",
        r"\dv{X}{t}",
        r"X'",
        r"X^{\prime}(t)",
        r"\displaystyle dX/dt",
    ],
)
def test_derivatives(left):
    text = rf"{left.replace('X', 'S')} &= {FIRST} \\ {left.replace('X', 'I')} &= {SECOND}"
    assert_same(loads(text).equations, SI)


@pytest.mark.parametrize(
    "frame",
    [
        "\\begin{align*}\n\\dot S &= A, \\label{a}\\\\[1ex]\n\\dot I &= B. \\tag{2}\n\\end{align*}",
        r"$$\begin{cases} \dot S = A, & t > 0, \\ \dot I = B, & t > 0. \end{cases} \quad (3)$$",
        r"\[\left\{\begin{array}{rcl} \dot S &=& A \\ \dot I &=& B \end{array}\right.\]",
        r"\left\{\begin{aligned} \dot S &= A & \dot I &= B \end{aligned}\right\}",
        r"\left\{ \dot S = A \\ \dot I = B \right.",
        r"\begin{eqnarray} \dot S & = & A \nonumber \\ \dot I & = & B \end{eqnarray}",
        r"\begin{equation} \dot S = A \qquad \dot I = B \end{equation}",
        r"\[ \dot S = A \quad\text{and}\quad \dot I = B \]",
        "\\begin{equation}\n\\dot S\n= A % births\n\\end{equation}\nand\n$$\\dot I =\nB$$",
        r"We have $\dot S = A$ and $\dot I = B$, with $S(0) \ge 0$.",
        "\\newcommand{\\D}[1]{\\frac{d#1}{dt}}\n\\begin{align}\\D{S}=A\\\\\\D{I}=B\\end{align}",
        "equations: |\n  \\dot S = A\n  \\dot I = B",
        "equations:\n  - \\dot S = A\n  - \\dot I = B",
        "equations:\n  dS/dt: A\n  I: B",
    ],
)
def test_frames(frame):
    model = loads(re.sub(r"\b[AB]\b", lambda m: FIRST if m[0] == "A" else SECOND, frame))
    assert_same(model.equations, SI)
    assert [notice.code for notice in model.spec.notices] == ["infected-inferred"]


@pytest.mark.parametrize(
    "text",
    [
        "dS/dt = Lambda - beta*S*I - mu*S\ndI/dt = beta*S*I - (gamma + mu)*I",
        "S' = Lambda - beta S I - mu S   (1)\nI' = beta S I\n     - (gamma + mu) I   (2)",
        "d𝑆/d𝑡 = Λ − 𝛽𝑆𝐼 − 𝜇𝑆,\nd𝐼/d𝑡 = 𝛽𝑆𝐼 − (𝛾 + 𝜇)𝐼.",
        "The model reads\nṠ = Λ – βSI – μS;  İ = βSI – (γ+μ)I",
        "⎧ S′(t) = Λ − βS(t)I(t) − μS(t)\n⎩ I′(t) = βS(t)I(t) −\n − (γ + μ)I(t)",
        "dSdt = Lambda - betaSI - muS\ndIdt = betaSI - gammaI - muI",
        r"\dot S &= \Lambda - \beta SI \\ &\quad - \mu S \\ \dot I &= I\left(\beta S\right. \\"
        r"& \left. - \gamma - \mu\right)",
    ],
)
def test_typed_and_continued_lines(text):
    assert_same(loads(text).equations, SI)


def test_definitions_values_and_a_formula_for_r0_come_along():
    model = loads(
        r"""\begin{align} S' &= -\lambda S \\ I' &= \lambda S - \gamma I \\ R' &= \gamma I
        \end{align}
        where $\lambda(t) = \beta I/N$, $N = S + I + R$, $\gamma = 1/5$ and $S(0) = 99$. Then
        \[ \mathcal{R}_0 = \frac{\beta}{\gamma}. \]"""
    )
    assert model.flows[0].rate == beta * S * I / (S + I + R)
    assert (model.values, model.spec.initial) == ({gamma: sp.Rational(1, 5)}, {S: 99})
    assert [notice.code for notice in model.spec.notices].count("definition") == 2
    assert str(model.spec.claims[0].says[0]) == "R0 = beta/gamma"


def test_two_forms_of_a_letter_stay_apart_only_where_both_occur():
    model = loads(r"I' = \varepsilon I(1 - I) - \phi I - \varphi I")
    assert {p.name for p in model.parameters} == {"epsilon", "phi", "varphi"}


@pytest.mark.parametrize(
    "term", [r"d\Delta S", r"d\nabla^2 S", r"d \frac{\partial^2 S}{\partial x^2}"]
)
def test_laplacians(term):
    model = loads(rf"\partial_t S = {term} + {FIRST} \\ \partial_t I = {SECOND}")
    assert_same(model.equations, SI)
    assert model.spec.diffusion == {S: sp.Symbol("d")}


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (r"\dot S = 0", "duplicate-equation"),
        (r"\frac{d^2 R}{dt^2} = I", "bad-equation"),
        (r"\tau \dot R = I", "bad-equation"),
        (r"D^\alpha R = I", "bad-equation"),
        (r"\gamma I - \mu S", "bad-equation"),
        (r"\partial_t R = d \Delta I", "unsupported"),
        (r"\dot R = d \Delta R", "ambiguous"),
        (r"\frac{\partial S}{\partial n} = 1", "unsupported"),
        (r"\dot R = I +", "syntax"),
        (r"\dot R = \text{birth rate} - R", "syntax"),
        (r"\dot R = I \dot Q = R", "bad-equation"),
    ],
)
def test_nothing_that_matters_is_passed_over(line, code):
    with pytest.raises(ModelError) as caught:
        loads(f"\\dot S = {FIRST} \\\\\n\\dot I = {SECOND} \\\\\n{line}", "I")
    assert (caught.value.code, caught.value.place.line) == (code, 3)


def display(paper, holding):
    """The displayed formula of a paper that holds this text, exactly as it is printed."""
    text = (SHARED / "papers" / f"{paper}.txt").read_text("utf-8")
    return next(found for found in re.findall(r"\$\$.*?\$\$", text, re.S) if holding in found)


@needs_shared
@pytest.mark.parametrize(
    ("paper", "holding"),
    [
        ("tang2021", r"\frac{dS}{dt} &= \lambda"),
        ("zhang2020", r"\dot{S} = \Lambda"),
        ("zhang2020", r"d_1 \Delta S + \Lambda"),
        ("zinihi2024", r"\partial_t S - d\Delta S"),
    ],
)
def test_the_papers_systems_pasted_unchanged(tmp_path, paper, holding):
    known = load(paper)
    (tmp_path / "paper.tex").write_text(display(paper, holding), "utf-8")
    pasted = load(tmp_path / "paper.tex", known.infected)
    assert_same(pasted.equations, known.equations)
    for notice in pasted.spec.notices:  # The paper names its initial data and its domain.
        assert re.match(r"Passed over '(\w+\(0\) =|\\Omega)", notice.message)
    if "Delta" in holding:
        assert pasted.spec.diffusion == {x: d for x, d in known.spec.diffusion.items() if d != 0}
    new = [sp.Add(*(flow.rate for flow in m.flows if flow.new)) for m in (pasted, known)]
    assert sp.expand(new[0] - new[1]) == 0


@needs_shared
@pytest.mark.parametrize("paper", ["tang2021", "zhang2020"])
def test_the_papers_formulas_pasted_unchanged(paper):
    model, text = load(paper), display(paper, r"R_0 = \rho(")
    known = next(claim for claim in model.spec.claims if claim.id == "r0").says[0]
    for as_r0 in (False, True):
        (link,) = with_claim(model.spec, text, {}, as_r0=as_r0).claims[-1].says
        assert link.left == known.left
        assert sp.cancel(link.right - model.expand(known.right)) == 0


@needs_shared
def test_a_distributed_delay_and_its_map_pasted_unchanged():
    known = load("abdurahman2014")
    blocks = [display("abdurahman2014", x) for x in (r"\dot{S}(t)", r"\dot{U}(t)", "S_{n+1} - S_n")]
    model = loads(
        "functions: ['beta_1(U)']\nequations: |\n  " + "\n".join(blocks).replace("\n", "\n  ")
    )
    assert_same(model.equations, known.equations)
    assert_same(model.spec.discrete.increments, known.spec.discrete.increments)


@pytest.mark.parametrize(
    "text",
    [
        "beta/gamma",
        "R0 = beta/gamma",
        r"\mathcal{R}_c = \frac{\beta}{\gamma} < 1,",
        "R₀ = β/γ.",
        "betabeta/(betagamma)",
    ],
)
def test_a_formula_for_r0_under_any_name(text):
    (link,) = (
        with_claim(loads("I' = beta*I*(1 - I) - gamma*I").spec, text, {}, as_r0=True).claims[0].says
    )
    assert str(link) == "R0 = beta/gamma"


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("I' = I - IN\nN' = 0", "I - I*N"),
        ("I' = on I - I*in", "on*I - I*in"),
        (r"I' = \beta I - ds1I", "beta*I - d*s1*I"),
        (r"I' = R_0 I \\ R_0 = \beta/\gamma", "beta*I/gamma"),
        ("parameters: {d_I: 1}\nequations: |\n  \\dot I = -dI", "-d*I"),
    ],
)
def test_names_that_look_like_something_else(text, rate):
    assert loads(text, "I").equations[I] == parse(rate)


def test_headings_in_a_text_file(tmp_path):
    (tmp_path / "m.txt").write_text("Equations:\n  S' = -b S I\n  I' = b S I\nParameters:\n  b = 2")
    assert list(load(tmp_path / "m.txt").values.values()) == [2]


@pytest.mark.parametrize(("written", "name"), [("T^*", "T_star"), ("I^{a}", "I_a")])
def test_a_compartment_with_a_superscript(written, name):
    text = r"\dot T = s - kVT \\ \frac{dX}{dt} = kVT - \delta X(t) \\ \dot V = N\delta X - cV"
    model = loads(text.replace("X", written), f"{written},V")
    assert model.equations[sp.Symbol(name)] == parse(f"k*V*T - delta*{name}")
    assert model.equations[sp.Symbol("V")] == parse(f"N*delta*{name} - c*V")

"""Each line beside the equations is used, or reported, or refused. None is lost in silence."""

import random
from fractions import Fraction

import pytest
import sympy as sp

from symdyn.cli.main import main
from symdyn.errors import ModelError
from symdyn.model.load import loads
from symdyn.read.formulas.formula import parse

TYPED = "dS/dt = -beta*S*I/N\ndI/dt = beta*S*I/N - gamma*I\ndR/dt = gamma*I\n"
LATEX = (
    r"\begin{align} \dot S &= -\beta SI/N \\" + "\n"
    r"\dot I &= \beta SI/N - \gamma I \\" + "\n"
    r"\dot R &= \gamma I \end{align}" + "\n"
)


def numbers(model):
    """The values and, under the compartments' names, the initial values."""
    starts = {x: f.xreplace(model.values) for x, f in model.spec.initial.items()}
    return {str(name): value for name, value in {**model.values, **starts}.items()}


def given(text):
    return {name: parse(value) for name, value in (pair.split("=") for pair in text.split())}


def noted(model):
    return {notice.place.line for notice in model.spec.notices if notice.place}


def in_file(lines, sections):
    return "equations: |\n  " + (TYPED + lines).replace("\n", "\n  ") + "\n" + sections


@pytest.mark.parametrize(
    ("written", "value"),
    [
        *((x, "1/2500") for x in ("4E-4", "4e−4", "4 x 10^-4", "4×10⁻⁴", "4*10**-4", "4·10⁻⁴")),
        *((x, "1/2500") for x in (r"4 \times 10^{-4}", r"\frac{1}{2500}", "0·0004", "0.04%")),
        ("2·5×10³", "2500"),
        ("1/(70*365)", "1/25550"),
        ("ln(2)/5", "ln(2)/5"),
        ("1½", "3/2"),
        ("1_000", "1000"),
        ("60 million", "60000000"),
        ("0.3 > 0", "3/10"),
    ],
)
def test_a_number_in_any_notation_is_a_value(written, value):
    model = loads(f"{TYPED}beta = {written}", "I")
    assert (numbers(model), model.spec.let, noted(model)) == (given(f"beta={value}"), {}, set())


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("S(0) = 1E6\nI(0) = S(0)/100", "S=1000000 I=10000"),
        ("S(0) = N - I(0) - R(0)\nI(0) = 5\nR(0) = 0\nN = 100", "S=95 I=5 R=0 N=100"),
        ("S(0) = N - I (0)\nI(0) = 5\nN = 100", "S=95 I=5 N=100"),
        ("N = S + I + R\nN(0) = 100\nS(0) = N(0) - I_0\nI(0) = 5", "S=95 I=5 N_0=100"),
        ("N = S(0) + I(0)\nS(0) = 9\nI(0) = 1", "S=9 I=1 S_0=9 I_0=1"),
        ("I(0) = R(0) = 5", "I=5 R=5"),
        ("S(t=0) = 9; I[0] = 1", "S=9 I=1"),
        ("(S(0), I(0)) = (9, 1)\nbeta, gamma = 3, 2", "S=9 I=1 beta=3 gamma=2"),
        ("beta = 0.2\nbeta = 1/5", "beta=1/5"),
        ("- beta = 3\n- gamma: 2\nN <- 7", "beta=3 gamma=2 N=7"),
        ("par beta=3, gamma=2\ninit S=9, I=1", "beta=3 gamma=2 S=9 I=1"),
        ("N = 7  # in $, not \\alpha", "N=7"),
    ],
)
def test_lines_that_are_used_without_remark(lines, expected):
    model = loads(TYPED + lines, "I")
    assert (numbers(model), noted(model)) == (given(expected), set())


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("beta = 4×10−4", "beta=1/2500"),
        ("beta = 4*10-4", "beta=36"),
        ("N = 2×105", "N=210"),
        ("N = 2·5", "N=10"),
        ("beta = 0.3 (0.1)", "beta=3/10"),
        ("gamma = 0.1 per day", "gamma=1/10"),
        ("gamma = 0.1/day", "gamma=1/10"),
        ("gamma = 0.1 [1/day]", "gamma=1/10"),
        ("gamma = 0.1 - recovery rate", "gamma=1/10"),
        ("gamma = 0.1 d^-1", ""),
        ("gamma = recovery rate", ""),
        ("gamma = 1/7 = 0.14", "gamma=7/50"),
        ("gamma = 0.1, 0.2", "gamma=1/10"),
        ("gamma = 0.1 for t < 10", "gamma=1/10"),
        ("beta = 3 gamma = 2", "beta=3 gamma=2"),
        ("S0 = 990, I_0 = 10, R0 = 0", "S=990 I=10 R=0"),
        ("S0 = N - I0; I0 = 10; N = 100", "S=90 I=10 I0=10 N=100"),
        ("S0 = 990, R0 = 2.5", "S=990"),
        ("S_0 = 2*beta, I_0 = 0", "I_0=0"),
        ("S(0) = S_0 > 0", ""),
        ("S(0) = N - I(0)", ""),
        ("S = 990", ""),
        ("S(5) = 990", ""),
        ("S(0, t) = 0", ""),
        ("gamma(5) = 1", ""),
        ("R_0 = 2.5", ""),
        ("t = 100", ""),
        ("@ dt=0.1, total=500", ""),
        (r"R_0 = \unknown", ""),
        ("z = 2", "z=2"),
        ("dQ = gamma*I", ""),
        ("0 < gamma < 1", ""),
        ("gamma is 0.1", ""),
        ("dQ/dt = gamma*I   quarantined", ""),
        ("dE/dt = 3E+2I", ""),
    ],
)
def test_lines_that_get_a_note(line, expected):
    model = loads(TYPED + line, "I")
    assert (numbers(model), noted(model)) == (given(expected), {4})


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (r"with $\gamma = \frac{1}{7}\,\text{day}^{-1}$", "gamma=1/7"),
        (r"$$\gamma = 0.1 \quad \text{(recovery)}$$", "gamma=1/10"),
        (r"$$N = 60 \text{ million people}$$", "N=60"),
        (r"\[ \intertext{where $N = S + I$} \]", ""),
        (r"$\gamma$ & recovery & 0.1 \\", ""),
        (r"so that $I = 0$", ""),
        (r"and $\gamma \in [0, 1]$", ""),
        ("The size of the whole town is N = 100 people.", ""),
        ("beta = 50%", "beta=50"),
        ("dQ/dt = those who were isolated", ""),
        (r"if $\beta - \gamma > 0$", ""),
    ],
)
def test_lines_round_latex_that_get_a_note(line, expected):
    model = loads(LATEX + line, "I")
    assert (numbers(model), noted(model)) == (given(expected), {4})


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ("S(0) = 9\nS(0) = 8", "duplicate-key"),
        ("S0 = 9\nS0 = 8", "duplicate-key"),
        ("beta = 2\nbeta = gamma = 3", "duplicate-key"),
        ("\nS(0) = 1,000", "syntax"),
        ("dQ/dt = f(S)\nf(I) = 2*I*S", "unsupported"),
        ("\n∂Q/∂t + ∂_x Q = 0", "syntax"),
    ],
)
def test_lines_that_are_refused(lines, code):
    with pytest.raises(ModelError) as caught:
        loads(TYPED + lines, "I")
    assert (caught.value.code, caught.value.place.line) == (code, 5)


def test_a_formula_in_other_names_is_a_definition():
    model = loads(TYPED + "beta = 3*gamma\ngamma = 1/duration", "I")
    assert model.expand(parse("beta")) == parse("3/duration")
    assert noted(model) == set()


def test_a_definition_in_a_sentence_serves_a_claim():
    model = loads(LATEX + r"$$R_0 = \beta/k$$ with $k = \varphi + 1$, $\varphi = 2\gamma$", "I")
    assert model.expand(model.spec.claims[0].says[0].right) == parse("beta/(2*gamma + 1)")


def test_the_files_own_r0_is_renamed():
    model = loads(TYPED + "beta = R0*gamma\nR0 = 3\ngamma = 2\nS0 = 9", "I")
    assert model.expand(parse("beta")).xreplace(model.values) == 6
    assert (model.spec.initial, noted(model)) == ({parse("S"): 9}, {5, 7})


def test_sections_count_first_and_say_so():
    sections = "parameters: {beta: 5, gamma: {range: [0, 3]}, N: }\ninitial: {S: N - I(0), I: 2}"
    model = loads(in_file("beta = 3\ngamma = 2\nN = 9\nS(0) = 4\nI(0) = 2", sections), "I")
    assert (numbers(model), noted(model)) == (given("beta=5 gamma=2 N=9 S=7 I=2"), {5, 8})
    assert model.spec.parameters[parse("gamma")].range.high == 3


def test_every_merged_mapping_counts():
    merged = "scenarios: {a: &a {beta: 3, N: 9}, b: &b {gamma: 2}}\nparameters: {<<: *a, <<: *b}"
    model = loads(in_file("", merged), "I")
    assert list(numbers(model).items()) == [("beta", 3), ("N", 9), ("gamma", 2)]
    with pytest.raises(ModelError, match="different values"):
        loads(in_file("", merged.replace("gamma", "N")), "I")


@pytest.mark.parametrize(
    ("text", "name", "rate"),
    [
        ("$$S' = \\mu$$\n\ndI/dt = beta_vh S I - (nu_v + mu)I", "I", "beta_vh*S*I - (nu_v + mu)*I"),
        ("dSh/dt = Λh - βh Sh Ih\ndIh/dt = βhShIh - γh Ih", "Ih", "beta_h*Sh*Ih - gamma_h*Ih"),
        ("S' = -bSI\nI' = bSI - gI\ng = 1/(2*7)", "I", "b*S*I - g*I"),
        ("S' = 0\nI' = b*S*I (susceptible hosts)", "I", "b*S*I"),
        ('equations: {I: "\\tanh(I)"}', "I", "tanh(I)"),
    ],
)
def test_names_in_equations(text, name, rate):
    assert sp.expand(loads(text, name).equations[parse(name)] - parse(rate)) == 0


@pytest.mark.parametrize(
    ("values", "claims"),
    [
        ("c = 5E-7; r = 0.2; X(0) = 1E6; Y(0) = 10", ["R0 = 2.5", "elasticity(R0, c) = 1"]),
        ("c = 0.6/P; r = 0.2; P = 5000; X(0) = P - 5; Y(0) = 5", ["R0 = 3.0"]),
    ],
)
def test_the_values_reach_the_verdicts(tmp_path, values, claims):
    path = tmp_path / "model.yaml"
    path.write_text(
        f"equations: |\n  dX/dt = -c*X*Y\n  dY/dt = c*X*Y - r*Y\n  {values}\nclaims:\n"
        + "".join(f"- {{says: '{says}', at: default}}\n" for says in claims)
    )
    assert main(["verify", str(path)]) == 0


def spelled(rng):
    """A random number, and one of the ways to write it."""
    a, b, n = rng.randint(1, 9), rng.randint(1, 9), rng.randint(1, 6)
    small, large = Fraction(a, 10**n), Fraction(a * 10**n)
    sign = rng.choice(["*", " * ", "×", " × ", " x ", "·"])
    return rng.choice(
        [
            (Fraction(10 * a + b, 10), f"{a}.{b}"),
            (Fraction(a, 10), rng.choice([f".{a}", f"0·{a}", f"{a}0%", f"0.{a} per day"])),
            (Fraction(a, b), rng.choice([f"{a}/{b}", f"({a} / {b})", f"{a}÷{b}"])),
            (Fraction(1, a * b), f"1/({a}*{b})"),
            (small, f"{a}{rng.choice('eE')}{rng.choice('-−')}{rng.choice(['', '0'])}{n}"),
            (small, f"{a}{sign}10{rng.choice([f'^-{n}', f'^(-{n})', f'^{{-{n}}}', f'**-{n}'])}"),
            (small, rng.choice([f"{a}×10−{n}", f"{a}{sign}10⁻{'¹²³⁴⁵⁶'[n - 1]}"])),
            (large, rng.choice([f"{a}E{n}", f"{a}e+0{n}", f"{a}{sign}10^{n}"])),
        ]
    )


STARTS = ("#(0)", "# (0)", "#[0]", "#0", "#_0", "#₀")
STRAYS = ("t = @", "R0 = 2.5", "z = @", "w = 2*beta", "I(3) = @", "S = @", "gamma < @", "beta @")


def random_model(rng):
    """Its lines, and the numbers that they give."""
    lines, expected = [], {}
    for name in ("beta", "gamma", "N", "I"):
        expected[name], text = spelled(rng)
        left = rng.choice(STARTS).replace("#", name) if name == "I" else name
        lines.append(left + rng.choice([" = ", "=", " := ", "\t= "]) + text)
    expected["S"], text = rng.choice(
        [spelled(rng), (2 * expected["N"], "2*N"), (expected["N"] + expected["I"], "N + I(0)")]
    )
    lines.append(f"{rng.choice(STARTS).replace('#', 'S')} = {text}")
    lines += [x.replace("@", spelled(rng)[1]) for x in rng.sample(STRAYS, 2)]
    lines += TYPED.splitlines()
    rng.shuffle(lines)
    return lines, expected


def reading(lines):
    spec = loads("\n".join(lines), "I").spec
    values = {name: entry.value for name, entry in spec.parameters.items()}
    return spec.equations, values, spec.let, spec.initial


@pytest.mark.parametrize("seed", range(40))
def test_each_line_of_a_random_model_counts_or_is_reported(seed):
    lines, expected = random_model(random.Random(seed))
    model, whole = loads("\n".join(lines), "I"), reading(lines)
    assert {name: numbers(model).get(name) for name in expected} == expected
    for i, line in enumerate(lines):
        if "/dt" not in line and i + 1 not in noted(model):
            assert reading(lines[:i] + lines[i + 1 :]) != whole, line
    assert numbers(loads("; ".join(lines), "I")) == numbers(model)

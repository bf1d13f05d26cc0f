"""Each solver against an exact solution, an independent method or its order of convergence."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq, fsolve

from symdyn.errors import ModelError
from symdyn.model.load import load, loads
from symdyn.numerics.simulation import simulate, simulated
from symdyn.numerics.solvers.field import BoundField, Field
from symdyn.numerics.solvers.formulas import Context
from symdyn.numerics.values import Values


def single(rate, rest="initial: {I: 1}"):
    return loads(f"infected: [I]\nequations:\n  I: {rate}\n{rest}")


def refusal(model, *arguments, **options):
    with pytest.raises(ModelError) as error:
        simulate(model, *arguments, **options)
    return error.value


def test_logistic_growth():
    run = simulate(single("2*(1 - I)*I - I", "initial: {I: 0.001}"), 30)
    assert run["I"] == pytest.approx(0.5 / (1 + 499 * np.exp(-run.times)), rel=1e-8)


def test_a_stiff_chain():
    model = loads(
        "compartments: [E, I]\ninfected: [E, I]\nflows: ['E -> I: 1e9*E', 'I ->: I/100']\n"
        "initial: {E: 1, I: 0}"
    )
    assert simulate(model, 1000)["I"][-1] == pytest.approx(math.exp(-10), rel=1e-7)


def test_the_jacobian_is_that_of_the_rates():
    model = load("host-vector")
    field = Field(list(model.equations.values()), model.compartments)
    bound = BoundField(field, Context(Values(model)()), 0)
    y = np.random.default_rng(0).uniform(10, 100, len(model.compartments))
    steps = 1e-4 * np.identity(len(y))
    differences = np.array([bound.rate(0, y + h) - bound.rate(0, y - h) for h in steps]).T / 2e-4
    assert bound.jacobian(0, y) == pytest.approx(differences, abs=1e-8)


def test_a_second_wave_after_a_trough_of_sixty_orders_of_magnitude():
    run = simulate(single("(t - 17)*I"), times=[17, 34])
    assert np.log(run["I"]) == pytest.approx([-144.5, 0], abs=1e-5)


def test_final_size_with_the_total_taken_from_the_initial_state():
    model = loads(
        "compartments: [S, I, R]\ninfected: [I]\nflows: ['S -> I: 3*S*I/N_0', 'I -> R: I']\n"
        "initial: {S: 990, I: 10, R: 0}"
    )
    left = brentq(lambda s: math.log(s / 990) + 3 * (1 - s / 1000), 1, 300)
    assert simulate(model, 1e9)["S"][-1] == pytest.approx(left, rel=1e-7)


@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        ("max(0, 1 - 1000*abs(t - 537.3))", 1e-3),
        ("exp(-(t - 537.3)^2/0.0001)", math.sqrt(math.pi) / 100),
        ("max(0, min(t - 500, 500.02 - t))", 1e-4),
        ("(abs(t - 500)/(t - 500) - abs(t - 500.01)/(t - 500.01))/2", 0.01),
    ],
)
def test_a_short_pulse_is_not_stepped_over(pulse, area):
    run = simulate(single(f"-500*I*({pulse})"), 10_000)
    assert run["I"][-1] == pytest.approx(math.exp(-500 * area), rel=1e-6)


def test_a_scenario_changes_values_and_compartments_at_its_time():
    model = single(
        "-gamma*I",
        "parameters: {gamma: 1/D, D: 2}\ninitial: {I: 1}\n"
        "scenarios: {care: {t: 3, D: D/2}, cull: {t: 3, I: I/4}, early: {D: 1}}",
    )
    ends = [simulate(model, 5, scenario=name)["I"][-1] for name in ("care", "cull", "early")]
    assert ends == pytest.approx([math.exp(-3.5), math.exp(-2.5) / 4, math.exp(-5)], rel=1e-8)
    loss = model.equations[sp.Symbol("I")]
    assert simulated(model, loss, 4, "care") == pytest.approx(-math.exp(-2.5), rel=1e-8)


def test_a_discrete_delay_against_the_method_of_steps():
    def exact(t):
        return sum(max(t - n + 1, 0) ** n / math.factorial(n) for n in range(12))

    run = simulate(single("I(t - 1)"), 10)
    assert run["I"] == pytest.approx([exact(t) for t in run.times], rel=1e-6)


@pytest.mark.parametrize("lag", [0, 1e-6, 0.01, 3])
def test_the_growth_rate_solves_the_characteristic_equation(lag):
    model = single("2*I(t - tau) - I", "initial: {I: 1}").with_values({"tau": lag})
    rate = brentq(lambda z: 2 * math.exp(-z * lag) - 1 - z, 0, 2)
    first, last = simulate(model, times=[90, 100])["I"]
    assert math.log(last / first) / 10 == pytest.approx(rate, rel=1e-5)


def test_a_gamma_kernel_against_its_chain_of_odes():
    model = single("(1 - I)*integral(8*s*exp(-2*s)*I(t - s), s, 0, inf) - I", "initial: {I: 0.01}")
    run = simulate(model, 20)
    chain = solve_ivp(
        lambda _, y: [2 * (1 - y[0]) * y[2] - y[0], 2 * (y[0] - y[1]), 2 * (y[1] - y[2])],
        (0, 20),
        [0.01] * 3,
        t_eval=run.times,
        rtol=1e-11,
        atol=1e-13,
    )
    assert run["I"] == pytest.approx(chain.y[0], rel=1e-5)


@pytest.mark.parametrize("window", [0, 2])
def test_a_kernel_is_scaled_to_its_total(window):
    model = single(
        "integral(eta(s)*I(t - s), s, 0, h) - I",
        "functions: {eta(s): {total: 3, value: exp(-s)}}\ninitial: {I: 1}",
    ).with_values({"h": window})

    def transform(z):
        mass = [quad(lambda s, r=r: math.exp(-r * s), 0, window)[0] for r in (1 + z, 1)]
        return 3 * mass[0] / mass[1] if window else 3

    first, last = simulate(model, times=[20, 21])["I"]
    rate = brentq(lambda z: transform(z) - 1 - z, 0, 3)
    assert math.log(last / first) == pytest.approx(rate, rel=1e-5)


def test_an_explicit_map_is_iterated():
    expected = [0.01]
    for _ in range(30):
        expected.append(expected[-1] * (2 - 1.5 * expected[-1]))
    assert simulate(load("discrete-sis"))["I"] == pytest.approx(expected, rel=1e-12)


def test_a_map_with_time_and_memory():
    model = loads("infected: [I]\nmap:\n  I: I + I(n - 1)\ninitial: {I: 1}")
    assert list(simulate(model, 6)["I"]) == [1, 2, 3, 5, 8, 13, 21]
    model = loads("infected: [I]\nmap:\n  I: I + t*I\ninitial: {I: 1}")
    assert list(simulate(model, 4)["I"]) == [1, 1, 2, 6, 24]


def test_an_implicit_map_stays_on_its_positive_branch():
    """From 0.01, Newton's method alone finds the negative root of z = x + 4 z (1 - z)."""
    model = loads(
        "infected: [I]\nmap:\n  - I(n+1) - I(n) = 4*I(n+1)*(1 - I(n+1))\ninitial: {I: 0.01}"
    )
    values = simulate(model, 5)["I"]
    assert values[1:] == pytest.approx((3 + np.sqrt(9 + 16 * values[:-1])) / 8, rel=1e-10)


def test_the_implicit_step_solves_the_declared_equations():
    run = simulate(load("abdurahman2014"), 3)
    states = np.array(list(run.states.values())).T

    def residual(z):
        (s, u, v), past = z, (states[2, 1] + states[1, 1]) / 2
        changes = [
            2 - 0.9 * s * past - 0.1 * s + 0.1 * u + 0.2 * v,
            0.9 * s * past + 0.8 * u * v - 0.7 * u,
            0.4 * u - 0.8 * u * v - 0.3 * v,
        ]
        return z - states[2] - changes

    assert states[3] == pytest.approx(fsolve(residual, states[2]), rel=1e-8)


SCHEME = """
compartments: [S, I]
infected: [I]
flows: ['S -> I: 2*S*I', 'I -> S: I']
scheme: {method: nonstandard, step: dt}
initial: {S: 0.9, I: 0.1}
"""


def test_the_nonstandard_scheme_is_of_first_order_and_positive_at_any_step():
    model, exact = loads(SCHEME), 0.5 / (1 + 4 * math.exp(-2))
    errors = [simulate(model.with_values({"dt": dt}), 2)["I"][-1] - exact for dt in (0.02, 0.01)]
    assert errors[0] / errors[1] == pytest.approx(2, abs=0.05)
    run = simulate(model.with_values({"dt": 50}), 5000)
    assert run["I"].min() > 0
    assert run["I"][-1] == pytest.approx(0.5)


def test_a_map_lands_on_the_end_time_or_says_why_not():
    model = loads(SCHEME).with_values({"dt": 0.1})
    assert list(simulate(model, 0.3).times) == [0, 0.1, 0.2, 0.3]
    assert "0.2 and 0.3" in refusal(model, 0.25).message


def test_degree_classes_against_the_system_written_out():
    run = simulate(load("network-sis"), 5)
    k = np.arange(2, 51)
    p = k**-3.0 / np.sum(k**-3.0)
    written_out = solve_ivp(
        lambda _, i: 0.4 * k * (1 - i) * (k * p @ i) / (k @ p) - i,
        (0, 5),
        np.full(49, 0.01),
        rtol=1e-11,
        atol=1e-13,
    ).y[:, -1]
    assert run.fields[sp.Symbol("i_k")][-1] == pytest.approx(written_out, rel=1e-5)
    assert run["i_k"][-1] == pytest.approx(p @ written_out, rel=1e-5)


@pytest.mark.parametrize("size", [[2], [2, 1]])
def test_diffusion_is_of_second_order(size):
    pi = "3.141592653589793"
    wave = f"cos({pi}*x/2)" + f"*cos({pi}*y)" * (len(size) - 1)
    model = single("-I/2", f"diffusion: {{I: 0.1}}\ninitial: {{I: 1 + {wave}}}")
    errors = []
    for points in (8, 16):
        run = simulate(model, 1, size=size, points=points)
        waves = [
            np.cos(np.pi * x / side) for x, side in zip(run.coordinates.values(), size, strict=True)
        ]
        decay = 0.1 * sum((np.pi / side) ** 2 for side in size)
        exact = math.exp(-0.5) * (1 + math.exp(-decay) * np.prod(waves, axis=0))
        errors.append(np.sqrt(np.mean((run.fields[sp.Symbol("I")][-1] - exact) ** 2)))
        assert run["I"][-1] == pytest.approx(math.exp(-0.5), rel=1e-5)
    assert errors[0] / errors[1] == pytest.approx(4, abs=0.15)


def test_diffusion_with_a_delay_and_the_simpler_systems_of_the_same_model():
    model = single("I(t - 1)", "diffusion: {I: 1}\ninitial: {I: 2*x}\nsimulation: {points: 10}")
    ends = [simulate(model, 2, system=system)["I"][-1] for system in model.systems]
    assert ends == pytest.approx([math.e**2, math.e**2, 3.5], rel=1e-4)


def test_a_turing_pattern_forms_only_with_unequal_diffusion():
    model, infected = load("turing"), sp.Symbol("I")
    assert np.ptp(simulate(model).fields[infected][-1]) > 0.5
    assert np.ptp(simulate(model.with_values({"d_I": 20})).fields[infected][-1]) < 1e-3


@pytest.mark.parametrize(
    ("rate", "rest", "until", "code", "words"),
    [
        ("I^2", "initial: {I: 1}", 5, "blow-up", "near t = 1"),
        ("I", "initial: {I: 1}", 1e4, "blow-up", "I grows"),
        ("I*ln(I - 2)", "initial: {I: 1}", 1, "undefined-rate", "t = 0, I = 1"),
        ("I/(3 - t)^2", "initial: {I: 1}", 5, "blow-up", "near t = 2.9"),
        ("I*sin(1000*t)", "initial: {I: 1}", 1e9, "too-much-work", "earlier end time"),
        ("beta*I - gamma*I", "initial: {I: 1}", 1, "missing-values", "beta, gamma"),
        ("-I", "", 1, "missing-values", "initial"),
        ("-I", "initial: {I: 1}", None, "missing-values", "--until"),
        ("-I", "initial: {I: 1}", -1, "bad-time", "0 or more"),
        ("-I", "initial: {I: 1}", math.nan, "bad-time", "finite"),
        ("-f(I)*I", "functions: {f(I): }\ninitial: {I: 1}", 1, "missing-values", "function f"),
        ("integral(I(t - s), s, 0, inf)", "initial: {I: 1}", 1, "bad-kernel", "no finite"),
        ("-I", "scheme: nonstandard\ninitial: {I: 1}", 1e12, "too-much-work", "steps"),
        ("-I", "scheme: nonstandard\ndiffusion: 1\ninitial: {I: 1}", 1, "unsupported", "discrete"),
        ("-I", "diffusion: 1\ninitial: {I: x - 1/2}", 1, "bad-value", "negative"),
    ],
)
def test_a_failure_names_its_cause(rate, rest, until, code, words):
    error = refusal(single(rate, rest), until)
    assert (error.code, words in error.message) == (code, True), error


def test_a_compartment_that_goes_negative_or_has_no_initial_value_is_reported():
    model = loads(
        "compartments: [S, I]\ninfected: [I]\nflows: ['S ->: 1', 'S -> I: S*I']\ninitial: {S: 1}"
    )
    assert [n.code for n in simulate(model, 2).notices] == ["initial-zero", "negative-state"]

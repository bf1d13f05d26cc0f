"""R0 gets no number that the equations contradict, and each rewriting keeps its conditions."""

import math

import pytest
import sympy as sp

import symdyn
from symdyn.analysis.threshold import radius, transitions
from symdyn.analysis.threshold.guard import objection

HOSTS = (
    "infected: [I]\nparameters: {L: 1, m: 1, b: 3, g: 2, %s}\nequations:\n  S: L - m*S - b*S*I\n"
)


def study(infected, values="tau: 2"):
    return symdyn.Study(symdyn.loads(HOSTS % values + f"  I: {infected}"))


def test_a_fault_in_the_inverse_of_v_costs_the_number(monkeypatch):
    right = transitions.Transitions.times
    assert study("b*S*I - g*I").r0_value == 1.5
    monkeypatch.setattr(
        transitions.Transitions, "times", lambda *a: {x: 2 * t for x, t in right(*a).items()}
    )
    broken = study("b*S*I - g*I")
    assert broken.r0_value is None
    assert "small outbreak" in objection(broken.setting)


def test_a_fault_in_the_spectral_radius_costs_the_number(monkeypatch):
    right = radius._root
    monkeypatch.setattr(radius, "_root", lambda power, order: right(power / 2, order))
    assert study("b*S*I - g*I").r0_value is None


@pytest.mark.parametrize(("tau", "r0"), [(0.1, 0.75), (2, None)])
def test_a_delayed_removal_has_r0_only_while_infection_decays(tau, r0):
    """I' = 3 I - 4 I(t - tau) is stable up to tau = 0.273."""
    assert study("b*S*I - 2*g*I(t - tau)", f"tau: {tau}").r0_value == r0


@pytest.mark.parametrize(("step", "r0"), [(0.5, 0.1), (3, None)])
def test_a_map_that_overshoots_has_no_r0(step, r0):
    text = f"infected: [I]\nparameters: {{h: {step}}}\nmap:\n  I: I + h*(0.1*I*(1 - I) - I)"
    assert symdyn.Study(symdyn.loads(text)).r0_value == r0


def test_a_fixed_stay_with_deaths_lasts_its_mean():
    found = study("b*S*I - b*exp(-m*tau)*S(t - tau)*I(t - tau) - m*I")
    assert found.r0_value == pytest.approx(3 * (1 - math.exp(-2)))


def test_more_cannot_leave_a_stay_than_have_survived_it():
    found = study("b*S*I - k*b*S(t - tau)*I(t - tau) - m*I", "tau: 2, k: 0.5")
    assert found.r0_value is None
    assert "k <= exp(-m*tau) fails" in objection(found.setting)


def test_a_delayed_loss_that_is_neither_rate_nor_stay_is_refused():
    found = study("b*S*I - integral(b*S(t - s)*I(t - s)/tau, s, 0, tau) - m*I")
    assert "neither an exit rate" in found.why_not("reproduction")


@pytest.mark.parametrize(
    ("kernel", "low", "high"),
    [
        ("1/2", 0, 2),
        ("s", 1, 2),
        ("exp(-s) - exp(-3*s)", 0, "inf"),
        ("s^2*exp(-2*s) + exp(1 - s)", 1, "inf"),
        ("(1 + s)*2^(-s)", 0, 3),
        ("exp(-s)*(1 - exp(-s))", 0, 2),
    ],
)
def test_the_mass_of_a_kernel_is_its_integral(kernel, low, high):
    found = study(f"b*S*integral(({kernel})*I(t - s), s, {low}, {high}) - g*I")
    shape = sp.sympify(kernel.replace("^", "**"))
    mass = sp.Integral(shape, (sp.Symbol("s"), low, sp.oo if high == "inf" else high)).evalf()
    assert found.r0_value == pytest.approx(1.5 * float(mass))


def test_a_kernel_with_a_heavy_tail_is_refused():
    found = study("b*S*integral(I(t - s)/(1 + s), s, 0, inf) - g*I")
    assert "finite integral" in found.why_not("reproduction")


def test_infection_that_grows_without_a_new_infection_is_a_message():
    text = "infected: [I]\nflows:\n  - -> I: b*I*(1 - I)\n  - I ->: g*I"
    with pytest.raises(symdyn.ModelError, match="new: true"):
        symdyn.r0(symdyn.loads(text))


@pytest.mark.parametrize(
    ("rate", "smooth"),
    [
        ("I^(3/2)", True),
        ("I/(S + I + R)", True),
        ("min(I, 1)", True),
        ("I^2/(I + R)", False),
        ("sqrt(I*R)", False),
        ("min(I, R)", False),
        ("I*ln(1 + 1/I)", False),
    ],
)
def test_r0_needs_rates_with_a_linear_part(rate, smooth):
    found = study(f"b*S*I + S*{rate} - g*I\n  R: g*I - m*R")
    assert (found.get("reproduction") is not None) == smooth

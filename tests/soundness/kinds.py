"""One small design for each kind of model, to be filled with random values."""

import random
import re

from soundness.designs import Design, Memory


def kind(flows, force="beta*I", infected="I", start=None, **more):
    """From flows such as "S -> I: force*S; I ->: g*I". By default everyone starts in S."""
    found = tuple(re.findall(r"(\w*) ?-> ?(\w*): ([^;]+)", flows))
    names = dict.fromkeys((x for flow in found for x in flow[:2] if x), 0)
    return Design(found, tuple(infected.split()), names | (start or {"S": 2}), force, **more)


HOSTS = "-> S: L; S ->: mu*S"
SI = f"{HOSTS}; S -> I: force*S; I ->: g*I"
SIR = "S -> I: force*S; I -> R: g*I"
PER_HEAD = "-> S: b*(S + I); S ->: mu*S; I ->: mu*I; S -> I: force*S; I -> S: g*I"
VECTORS = "-> U: A; U ->: m*U; U -> W: c*U*I; W ->: m*W"
CROWDED = "exp(-c*(S + I))"
IMITATED = f"{HOSTS}; S -> I: force*S*(1 - p*x); I ->: g*I"
EQUAL = {"b": 0.6, "mu": 0.6}
PER_STEP = {"g": 0.35, "mu": 0.15, "a": 0.45}
DEGREES = {1: 0.5, 2: 0.3, 5: 0.2}
GAIN = {"past": Memory("force*S", "tau")}


def remembering(force="beta*past", **memory):
    return kind(SI, force, memories={"past": Memory("I", **memory)})


def stepping(flows, lag=None, **more):
    memories = {"past": Memory("force*S", lag)} if lag else {}
    return kind(flows, **({"memories": memories, "values": PER_STEP} | more), discrete=True)


def on_network(flows, **more):
    more = {"start": {"s_k": 1}, "degrees": DEGREES} | more
    return kind(flows, "beta*k*mean(k*i_k)/mean(k)", "i_k", **more)


#: Here each new infection goes from an uninfected to an infected compartment.
WITH_FLOWS = {
    "open": kind(f"{HOSTS}; S -> E: force*S; E -> I: a*E; E ->: mu*E; I ->: g*I", infected="E I"),
    "closed": kind(SIR, "beta*I/(S + I + R)"),
    "closed-with-empty-class": kind("S -> I: force*S; V -> I: p*force*V; I -> S: g*I"),
    "shedding": kind(f"{SI}; -> W: c*I; W ->: m*W", "beta*(I + W/(a + W))", "I W"),
    "host-vector": kind(f"{SI}; {VECTORS}", "beta*W", "I W", {"S": 2, "U": 1}),
    "two-groups": kind(
        "S -> I: force*S; I -> S: g*I; U -> W: beta*(p*I + c*W)*U; W -> U: m*W",
        "beta*(I + q*W)",
        "I W",
        {"S": 2, "U": 3},
    ),
    "logistic-hosts": kind("-> S: r*S*(1 - S/K); S -> I: force*S; I ->: g*I"),
    "hosts-with-allee-effect": kind(
        "-> S: r*S*(S - p)*(1 - S/2); S -> I: force*S; I ->: g*I", start={"S": 1.5}
    ),
    "births-per-head": kind(PER_HEAD, values=EQUAL),
    "births-per-head-with-vectors": kind(
        f"{PER_HEAD}; {VECTORS}", "beta*W", "I W", {"S": 2, "U": 1}, values=EQUAL
    ),
    "caution-that-fades": kind(f"{IMITATED}; -> x: c*x*(1 - x)*(I - a)", start={"S": 2, "x": 0.5}),
    "caution-that-spreads": kind(
        f"{IMITATED}; -> x: c*x*(1 - x)*(I + a)", start={"S": 2, "x": 0.5}
    ),
    "imitation-with-memory": kind(
        "-> S: mu*(1 - x); S ->: mu*S; S -> I: force*S; I ->: g*I;"
        "-> x: 5*x*(1 - x)*(I - c*H); -> H: a*x; H ->: a*H",
        start={"S": 0.3, "x": 0.2, "H": 0.2},
    ),
    "delayed-infectivity": remembering("beta*exp(-mu*tau)*past", lag="tau"),
    "exponential-kernel": remembering(kernel="exp(-a*s)"),
    "mixed-kernel": remembering(kernel="p*exp(-a*s) + (1 - p)*exp(-c*s)"),
    "gamma-kernel": remembering(kernel="a**2*s*exp(-a*s)"),
    "truncated-kernel": remembering(kernel="exp(-a*s)", window=("0", "h")),
    "uniform-kernel": remembering("beta*past/h", window=("0", "h")),
    "degree-classes": on_network("s_k -> i_k: force*s_k; i_k -> s_k: g*i_k"),
    "open-degree-classes": on_network(
        "-> s_k: L; s_k ->: mu*s_k; s_k -> i_k: force*s_k; i_k ->: g*i_k"
    ),
    "diffusion": kind(SI, diffusion={"S": "d_1", "I": "d_2"}),
}
#: These must get a number.
ORDINARY = WITH_FLOWS | {
    "remainder": kind("-> I: force*(1 - I - R); I -> R: g*I; R ->: w*R", start={"I": 0}),
    "remainder-with-vaccine": kind(
        "-> I: force*(P - I - (1 - p)*V); I ->: g*I; -> V: v*(P - I - V);"
        "V ->: p*force*V; V ->: w*V",
        start={"I": 0},
    ),
    "remainders-of-hosts-and-vectors": kind(
        "-> I: force*(1 - I); I ->: g*I; -> W: c*I*(1 - W); W ->: m*W", "beta*W", "I W", {"I": 0}
    ),
    "vertical-only": kind(
        f"-> S: 4*(S + (1 - q)*I)*{CROWDED}; S ->: mu*S; -> I: q*force*{CROWDED}; I ->: g*I"
    ),
    "vertical-and-horizontal": kind(f"{SI}; -> I: p*g*I"),
    "delayed-onset": kind(
        f"{HOSTS}; S ->: force*S; -> I: exp(-mu*tau)*past; I ->: g*I", memories=GAIN
    ),
    "fixed-latency": kind(
        "S -> E: force*S; E -> I: past; I -> R: g*I", infected="E I", memories=GAIN
    ),
    "fixed-latency-with-deaths": kind(
        f"{HOSTS}; S -> E: force*S; E -> I: exp(-mu*tau)*past; E ->: mu*E; I ->: g*I",
        infected="E I",
        memories=GAIN,
    ),
    "fixed-infectious-period": kind("S -> I: force*S; I -> R: past", memories=GAIN),
    "fixed-infectious-period-with-deaths": kind(
        f"{HOSTS}; S -> I: force*S; I -> R: exp(-mu*tau)*past; I ->: mu*I; R ->: mu*R",
        memories=GAIN,
    ),
    "map": stepping(SI),
    "closed-map": stepping("S -> I: force*S/(1 + force); I -> R: g*I"),
    "map-with-lag": stepping(SI, force="beta*past", memories={"past": Memory("I", "2")}),
    "map-with-fixed-latency": stepping(
        "S -> E: force*S; E -> I: past; I -> R: g*I", "3", infected="E I"
    ),
    "map-with-fixed-infectious-period": stepping("S -> I: force*S; I -> R: past", "4"),
}

#: Here beta scales one of the two generations in a cycle, so that R0 goes as its square root.
WITH_VECTORS = {"host-vector", "births-per-head-with-vectors", "remainders-of-hosts-and-vectors"}

#: These may be refused, but a number must be right.
EXOTIC = {
    "geometric-mean-of-stages": kind(
        f"{HOSTS}; S -> I: force*S; I -> A: a*I; A ->: g*A", "beta*(I + sqrt(I*A))", "I A"
    ),
    "kernel-over-two-windows": kind(
        SI,
        "beta*(early + p*late)",
        memories={
            "early": Memory("I", kernel="exp(-a*s)", window=("0", "h")),
            "late": Memory("I", kernel="exp(-a*s)", window=("h", "inf")),
        },
    ),
    "fixed-stay-with-recovery": kind(
        "S -> I: force*S; I -> R: g*I; I -> Q: exp(-g*tau)*past", memories=GAIN
    ),
    "share-isolated-after-fixed-time": kind(
        "S -> I: force*S; I -> R: g*I; I -> Q: p*exp(-g*tau)*past", memories=GAIN
    ),
    "two-fixed-stays": kind(
        "S -> E: force*S; E -> I: past; I -> R: older",
        infected="E I",
        memories=GAIN | {"older": Memory("force*S", "(tau + h)")},
    ),
    "delayed-maturation": kind(
        "-> S: 4*exp(-m*tau/4)*past; S ->: mu*S*S; S -> I: force*S; I ->: g*I",
        memories={"past": Memory("S", "tau")},
    ),
    "map-with-kernel": stepping(
        SI, force="beta*past", memories={"past": Memory("I", kernel="a**s", window=("1", "3"))}
    ),
    "map-with-fixed-stay-and-deaths": stepping(
        f"{HOSTS}; S -> I: force*S; I ->: (1 - mu)**3*past; I ->: mu*I", "3"
    ),
    "classes-that-mix": on_network(
        "-> s_k: L; s_k ->: (mu + D)*s_k; -> s_k: D*k*mean(s_k)/mean(k);"
        "s_k -> i_k: force*s_k; i_k ->: g*i_k"
    ),
    "classes-with-isolated-nodes": on_network(
        "s_k -> i_k: force*s_k; i_k -> s_k: g*i_k", degrees={0: 0.4, 3: 0.6}
    ),
}

#: Without infection these never come to rest, so that they have no R0.
RESTLESS = {
    "births-without-deaths": kind("-> S: L; S -> I: force*S; I ->: g*I"),
    "map-with-births-without-deaths": stepping("-> S: L; S -> I: force*S; I ->: g*I"),
    "overharvested-hosts": kind("-> S: r*S*(1 - S/K); S ->: 2*c; S -> I: force*S; I ->: g*I"),
    "emigration-above-births": kind(f"{SI}; S ->: 4*c"),
}


def drawn(name, seed):
    design = (ORDINARY | EXOTIC | RESTLESS)[name]
    return design.drawn(random.Random(f"{name} {seed}")).trimmed()

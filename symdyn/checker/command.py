"""The check of a certificate file, as ``symdyn check`` and the exported checker run it."""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

from .budget import WORK, Rejected, admit, demand, entry, limit, typed
from .verdicts import check_verdict

FORMAT, VERSION = "symdyn certificate", 1
VALID, INVALID, BAD_INPUT = range(3)
_MOST_BYTES, _MOST_CLAIMS = 20_000_000, 1000

_MODEL = {
    "equations": "{}' = {}",
    "map": "{0}(t + 1) - {0} = {1}",
    "diffusion": "{}: {}",
    "infected": "",
    "new_infections": "into {}: {}",
    "ranges": "{} in {}",
    "assumptions": "",
    "sizes": "{} = {} at the start",
    "disease_free": "{} = {}",
    "let": "{} = {}",
}
_BY_NAME = ("with", "sizes", "network", "witness")
_TRUSTED = """\
Trusted: that the model and the statements above are those of the paper, with its new infections,
assumptions, sizes and region; the checker's own code, and Python; its rules for signs; the theorems
of Perron and Frobenius, on M-matrices, and of van den Driessche and Watmough; and the rules named
above, whose hypotheses are in the manual and in the docstrings of the checker.
Identities are tested at random, with a chance of error below 1e-40 for each verdict."""


def read(path: str) -> dict[str, Any]:
    """The certificate in a file, unless it is too large, malformed or of another version."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
        demand(len(data) <= _MOST_BYTES, f"A certificate may have at most {_MOST_BYTES:,} bytes.")
        document = json.loads(data, object_pairs_hook=_without_repeats)
    except OSError as error:
        raise Rejected(f"Cannot read it: {error.strerror}.") from None
    except (ValueError, RecursionError):
        raise Rejected("This is not JSON that a certificate can be read from.") from None
    known = isinstance(document, dict) and document.get("format") == FORMAT
    demand(known, "This is no certificate. Write one with 'symdyn verify MODEL --certificate OUT'.")
    version = entry(document, "version", int)
    demand(version == VERSION, f"This checker reads version {VERSION}, not {version}. Upgrade it.")
    admit(model := entry(document, "model", dict))
    for key, pattern in _MODEL.items():
        _require_texts(entry(model, key, dict, {}) if pattern else entry(model, key, list, []))
    for values in entry(model, "values", dict, {}).values():
        _require_texts(typed(values, dict, "a set of values"))
    demand(entry(model, "equations", dict), "Malformed certificate: there are no equations.")
    claims = entry(document, "claims", list)
    demand(0 < len(claims) <= _MOST_CLAIMS, f"A certificate has 1 to {_MOST_CLAIMS} claims.")
    for claim in claims:
        admit(claim)
        _require_texts([entry(claim, key, str) for key in ("id", "says", "verdict")])
        _require_texts([*entry(claim, "given", list, []), *entry(claim, "region", list, [])])
        for key in _BY_NAME:
            _require_texts(entry(claim, key, dict, {}))
        _require_texts(entry(entry(claim, "proof", dict, {}), "disease_free", dict, {}))
        for key in ("requires", "region"):
            _require_texts(entry(entry(claim, "proof", dict, {}), key, list, []))
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    demand(len(found := dict(pairs)) == len(pairs), "Malformed certificate: a key is repeated.")
    return found


def _require_texts(items: list[Any] | dict[str, Any]) -> None:
    for item in items.values() if isinstance(items, dict) else items:
        typed(item, str, "a name or formula")


def _say(line: str = "") -> None:
    """Control characters in a certificate could hide or imitate a line, so none is printed."""
    encoding = sys.stdout.encoding or "ascii"
    shown = "".join(c if c.isprintable() else " " for c in line)
    print(shown.encode(encoding, "backslashreplace").decode(encoding))


def _pairs(values: dict[str, str]) -> str:
    return ", ".join(f"{x} = {value}" for x, value in values.items())


def _model_lines(model: dict[str, Any]) -> Iterator[str]:
    yield f"Model: {model.get('name', '')}"
    for key, pattern in _MODEL.items():
        if items := model.get(key):
            lines = [pattern.format(*pair) for pair in items.items()] if pattern else items
            apart = key in ("equations", "map", "new_infections", "let")
            yield f"  {key.replace('_', ' ')}:" + ("" if apart else " " + ", ".join(lines))
            yield from (f"    {line}" for line in lines if apart)
    for key in (key for key in ("step", "functions", "classes") if key in model):
        yield f"  {key}: {json.dumps(model[key])}"
    for scenario, values in model.get("values", {}).items():
        yield f"  at {scenario}: {_pairs(values)}"


def _claim_lines(claim: dict[str, Any]) -> Iterator[str]:
    yield claim["says"]
    for key in ("given", "region", "cancelled", "at", "moved", "tolerance"):
        if key in claim and (claim[key] or key == "region"):
            value = claim[key]
            yield f"{key}: {', '.join(map(str, value)) if isinstance(value, list) else value}"
    if claim.get("system", "ode") != "ode":
        yield f"system: {claim['system']}"
    yield from (f"{key}: {_pairs(claim[key])}" for key in _BY_NAME if claim.get(key))
    if state := claim.get("proof", {}).get("disease_free"):
        yield f"disease-free state: {_pairs(state)}"
    for key, label in (("requires", "hosts are present"), ("region", "feasible region")):
        if relations := claim.get("proof", {}).get(key):
            yield f"{label}: {', '.join(relations)}"
    if (rule := claim.get("proof", {}).get("rule")) not in (None, claim["verdict"]):
        yield f"rule: {rule}"


def check_file(path: str) -> int:
    """Print the model, each statement with its outcome, and what is trusted. Return the status."""
    try:
        document = read(path)
    except Rejected as fault:
        print(f"error: {path}: {fault}", file=sys.stderr)
        return BAD_INPUT
    for line in _model_lines(document["model"]):
        _say(line)
    counts = Counter[str]()
    with limit(20 * WORK):
        for index, claim in enumerate(document["claims"]):
            outcome, reason = _outcome(document, index)
            counts[outcome] += 1
            _say()
            _say(f"{outcome}: {claim['id']}" + f" ({claim['verdict']})" * (outcome != "undecided"))
            for line in (*_claim_lines(claim), *reason):
                _say(f"    {line}")
    _say()
    _say(", ".join(f"{n} {outcome}" for outcome, n in counts.items()))
    print(_TRUSTED)
    return INVALID if counts["INVALID"] else VALID


def _outcome(document: dict[str, Any], index: int) -> tuple[str, list[str]]:
    claim = document["claims"][index]
    if "proof" not in claim and claim["verdict"] == "undecided":
        return "undecided", []
    if "proof" not in claim and "unchecked" in claim:
        return "without a certificate", []
    try:
        check_verdict(document, index)
    except Rejected as fault:
        return "INVALID", [str(fault)]
    except (ArithmeticError, LookupError, TypeError, ValueError) as fault:
        return "INVALID", [f"Malformed certificate ({type(fault).__name__})."]
    return "valid", []


def main() -> int:
    if len(sys.argv) != 2:
        print("usage: python checker.pyz CERTIFICATE.json", file=sys.stderr)
        return BAD_INPUT
    return check_file(sys.argv[1])

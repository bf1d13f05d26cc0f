"""``symdyn verify``: one verdict for each claim, for one model or for many at once."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from dataclasses import replace
from typing import Any

import sympy as sp

from symdyn import progress
from symdyn.algebra.budget import effort
from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import NOTHING_FOUND, Verdict
from symdyn.algebra.text import plain
from symdyn.claims.finding import ADMITTED, Finding
from symdyn.claims.verify import certified
from symdyn.cli import records
from symdyn.cli.options import add_model_options, model_from, print_notices
from symdyn.cli.terminal import Page, assignments
from symdyn.errors import ModelError, Place
from symdyn.model.additions import with_claim
from symdyn.model.model import Model
from symdyn.read.files import write_atomically
from symdyn.read.records import Statement
from symdyn.study import Study, verify
from symdyn.systems.kinds import KINDS

DONE, REFUTED, BAD_INPUT, UNDECIDED = range(4)
_ORDER = [Verdict.REFUTED, Verdict.UNDECIDED, Verdict.SAME_THRESHOLD, Verdict.HOLDS]


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser, many=True)
    parser.add_argument(
        "--r0", metavar="FORMULA", help="check this formula for R0, in place of the file's claims"
    )
    parser.add_argument(
        "--certificate", metavar="OUT.json", help="also write the certificates, for 'symdyn check'"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def execute(arguments: argparse.Namespace) -> int:
    if len(arguments.model) > 1:
        if arguments.certificate is not None:
            message = "A certificate is about one model. Verify the models one at a time."
            raise ModelError("bad-output", message, Place("--certificate"))
        return _many(arguments)
    model = _model(arguments, arguments.model[0], quiet=False)
    findings, certificate = certified(Study(model).setting)
    if arguments.certificate is not None:
        write_atomically(arguments.certificate, certificate.text)
    if arguments.json:
        records.emit(_record(model, findings))
    else:
        _describe(model, findings)
    return _status([f.verdict for f in findings])


def _model(arguments: argparse.Namespace, source: str, quiet: bool) -> Model:
    model = model_from(arguments, source, quiet=quiet)
    if arguments.r0 is not None:
        spec = with_claim(
            replace(model.spec, claims=()), arguments.r0, {"id": "r0"}, Place("--r0"), as_r0=True
        )
        print_notices(() if quiet else spec.notices[len(model.spec.notices) :])
        return Model(model.graph, spec)
    if not model.spec.claims:
        message = "There is nothing to verify. Add a 'claims' section, or give a formula with --r0."
        raise ModelError("no-claims", message, model.spec.place)
    return model


def _status(verdicts: Sequence[str]) -> int:
    if Verdict.REFUTED in verdicts:
        return REFUTED
    return UNDECIDED if Verdict.UNDECIDED in verdicts else DONE


def _record(model: Model, findings: Sequence[Finding]) -> dict[str, Any]:
    definitions: dict[sp.Symbol, sp.Expr] = {}
    claims: list[dict[str, Any]] = []
    for finding in findings:
        # Variants of the model give their own meanings to the same names.
        renamed: dict[sp.Symbol, sp.Symbol] = {}
        for d in finding.definitions if finding.correct is not None else ():
            formula, name = substitute(d.formula, renamed), d.name
            while definitions.setdefault(name, formula) != formula:
                name = sp.Symbol(f"{name}_{len(claims)}")
            renamed[d.name] = name
        correct = None if finding.correct is None else plain(substitute(finding.correct, renamed))
        parts = finding.comparison.difference if finding.comparison else None
        claims.append(
            {
                "id": finding.id,
                "system": finding.system,
                **records.decision(finding.decision),
                "checked": finding.checked,
                "correct": correct,
                "difference": parts and {"printed": plain(parts[0]), "correct": plain(parts[1])},
            }
        )
    return {
        "name": model.name,
        "definitions": {x.name: plain(f) for x, f in definitions.items()},
        "claims": claims,
    }


def _tally(verdicts: Sequence[str]) -> str:
    counts = Counter(verdicts)
    return ", ".join(
        f"{counts[v]} {'hold' if v is Verdict.HOLDS and counts[v] > 1 else v}"
        for v in _ORDER
        if counts[v]
    )


def _describe(model: Model, findings: Sequence[Finding]) -> None:
    page = Page()
    page.heading(f"{model.name}: {_tally([f.verdict for f in findings])}")
    for finding in sorted(findings, key=lambda f: _ORDER.index(f.verdict)):
        claim, found = finding.claim, finding.decision
        label = f"{finding.id} ({claim.where})" if claim.where else finding.id
        if not model.is_ordinary and (isinstance(claim.says, Statement) or claim.system):
            label += f", for {KINDS[finding.system].name}"
        mark = " (unchecked)" if found.decided and not finding.checked else ""
        headline = f"{label}: {found.method}{mark}" if found.method != NOTHING_FOUND else label
        if found.holds:
            page.verdict(found, headline)
            continue
        page.gap()
        page.verdict(found, headline)
        _explain(finding, page)
        page.gap()
    steps = (step for f in findings if f.decision.holds for step in f.decision.steps)
    for step in dict.fromkeys(step for step in steps if str(step).startswith(ADMITTED)):
        page.say(step)
    page.show()


def _explain(finding: Finding, page: Page) -> None:
    claim, found = finding.claim, finding.decision
    given = f", given {' and '.join(map(str, claim.given))}" if claim.given else ""
    at = f", at {claim.at}" if claim.at else ""
    page.say(f"claim:    {claim.text}{given}{at}", 4)
    if finding.correct is not None:
        label = "correct: " if found.refuted else "ours:    "
        label = "instead: " if isinstance(claim.says, Statement) else label
        page.say(f"{label} {plain(finding.correct)}", 4)
    if finding.comparison and (difference := finding.comparison.difference):
        page.say(f"the part: {plain(difference[0])}  should be  {plain(difference[1])}", 4)
    if found.witness and claim.at is None:
        page.say(f"witness:  {assignments(found.witness)}", 4)
    for step in found.steps:
        page.say(step, 4)
    for item in found.remains:
        page.say(f"remains:  {item}", 4)
    page.definitions(finding.definitions, 6)


def _one_of_many(arguments: argparse.Namespace, source: str) -> dict[str, Any]:
    try:
        with effort(arguments.effort or 1):
            model = _model(arguments, source, quiet=True)
            return {"model": source, "error": None, **_record(model, verify(model))}
    except ModelError as error:
        return _failed(source, str(error))


def _failed(source: str, message: str) -> dict[str, Any]:
    return {"model": source, "error": message, "name": None, "definitions": {}, "claims": []}


def _many(arguments: argparse.Namespace) -> int:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    results: list[dict[str, Any]] = []
    with ProcessPoolExecutor(
        min(cores, len(arguments.model)), initializer=progress.silence
    ) as pool:
        futures = [pool.submit(_one_of_many, arguments, source) for source in arguments.model]
        for source, future in zip(arguments.model, futures, strict=True):
            progress.announce(f"{len(results)} of {len(futures)} models done")
            results.append(_outcome(arguments, source, future))
    for result in (r for r in results if r["error"]):
        progress.clear()
        print(f"error: {result['error']}", file=sys.stderr)
    if arguments.json:
        records.emit({"definitions": {}, "models": results})
    else:
        _summary(results)
    verdicts = [claim["verdict"] for result in results for claim in result["claims"]]
    return BAD_INPUT if any(result["error"] for result in results) else _status(verdicts)


def _outcome(
    arguments: argparse.Namespace, source: str, future: Future[dict[str, Any]]
) -> dict[str, Any]:
    """A worker that dies takes the pool with it, so those models get one of their own."""
    try:
        try:
            return future.result()
        except BrokenExecutor:
            with ProcessPoolExecutor(1, initializer=progress.silence) as pool:
                return pool.submit(_one_of_many, arguments, source).result()
    except Exception as error:
        return _failed(
            source, f"{source}: symdyn failed on this model ({type(error).__name__}: {error})."
        )


def _summary(results: Sequence[dict[str, Any]]) -> None:
    rows = [["model", *map(str, _ORDER), ""]]
    for result in results:
        counts = Counter(claim["verdict"] for claim in result["claims"])
        wrong = [claim["id"] for claim in result["claims"] if claim["verdict"] == Verdict.REFUTED]
        shown = [*wrong[:3], "..."] if len(wrong) > 3 else wrong
        remark = "not read" if result["error"] else ", ".join(shown)
        rows.append(
            [result["model"], *("-" if result["error"] else str(counts[v]) for v in _ORDER), remark]
        )
    page = Page()
    page.table(rows, 0)
    page.show()

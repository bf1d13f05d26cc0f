"""What should stand in place of a wrong formula, number or Lyapunov function."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from symdyn.algebra import exact
from symdyn.algebra.calculus import substitute
from symdyn.algebra.decision import Verdict
from symdyn.algebra.definitions import written_out
from symdyn.algebra.operators import R0, SpectralRadius
from symdyn.algebra.relation import Relation
from symdyn.algebra.text import Text
from symdyn.algebra.tidy import tidy
from symdyn.analysis.equilibria.endemic import branches
from symdyn.analysis.lyapunov.function import volterra_term
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.structures.classes import classes_of
from symdyn.analysis.threshold.linearised import split_of
from symdyn.analysis.threshold.regimes import standing_assumptions
from symdyn.claims.case import Case
from symdyn.claims.difference import smallest_difference
from symdyn.claims.finding import ENDEMIC, Comparison, Finding
from symdyn.read.records import Statement
from symdyn.results.diffusion import functional
from symdyn.results.global_stability import global_theorem
from symdyn.systems.diffusion import Diffusion

_LONGEST = 120


def with_correction(finding: Finding, case: Case) -> Finding:
    """The finding with its correction, in formulas that need no names but the ones it lists."""
    says, wrong = case.claim.says, finding.verdict in (Verdict.REFUTED, Verdict.SAME_THRESHOLD)
    if isinstance(says, Statement) and says.name == "lyapunov" and wrong:
        finding = _with_working_function(finding, case, says.arguments[0] == ENDEMIC)
    elif (comparison := finding.comparison) is not None:
        if not case.mentions("simulated"):
            comparison = _compared(comparison, finding.verdict, case)
        known = wrong and not comparison.derived.has(SpectralRadius)
        correct = comparison.derived if known else None
        finding = replace(finding, comparison=comparison, correct=correct)
    names = set().union(*(e.free_symbols for e in _formulas(finding))) - {R0}
    if finding.correct is not None:
        names |= finding.correct.free_symbols
    return replace(finding, definitions=case.setting.definitions.behind(names))


def _formulas(finding: Finding) -> Iterator[sp.Basic]:
    decision, comparison = finding.decision, finding.comparison
    waiting = [*decision.steps, *decision.remains]
    waiting += [comparison.derived, comparison.printed] if comparison else []
    for item in waiting:
        if isinstance(item, Text):
            waiting += item.parts
        elif isinstance(item, Relation):
            waiting += [item.left, item.right]
        elif isinstance(item, sp.Basic):
            yield item


def _written_out(expr: Any, case: Case, keep_r0: bool = False) -> Any:
    """In the model's own names, unless that is too long to read."""
    if isinstance(expr, sp.MatrixBase):
        return sp.ImmutableMatrix(expr.applyfunc(lambda entry: _written_out(entry, case, keep_r0)))
    known = case.setting.definitions
    names = [
        d
        for d in known.behind(expr.free_symbols - ({R0} if keep_r0 else set()))
        if d.name != R0 or not keep_r0
    ]
    whole = written_out(expr, names, _LONGEST)
    return known.get(expr, expr) if whole is None else whole


def _compared(found: Comparison, verdict: Verdict, case: Case) -> Comparison:
    setting, printed = case.setting, found.printed
    derived = substitute(found.derived, _stars(case))
    shown = _written_out(printed, case, True)
    if isinstance(derived, sp.MatrixBase):
        parts = [_written_out(e, case, True) for e in found.difference or ()]
        entry = (parts[0], parts[1]) if parts else None
        return Comparison(shown, _written_out(derived, case, True), entry)
    if case.claim.at and (value := exact.values_of([derived], setting.values, setting.definitions)):
        return Comparison(printed, exact.shortened(value[0]))
    is_r0 = derived == R0
    if not is_r0 and verdict is not Verdict.HOLDS:
        derived = _inside_abs(derived, lambda e: readable(setting, [e], with_r0=False)[0])
    derived = _written_out(derived, case, (not is_r0 and printed.has(R0)) or case.is_about_endemic)
    if verdict is not Verdict.REFUTED:
        return Comparison(shown, derived)
    if not is_r0:
        # One fraction reads better than fractions within fractions, even if a little longer.
        derived = _inside_abs(derived, lambda e: tidy(e, {}, growth=1.4))
    both = [printed, derived]
    if printed.has(R0) != derived.has(R0):
        both = [_written_out(e, case) for e in both]
    return Comparison(shown, derived, smallest_difference(*both))


def _stars(case: Case) -> Mapping[sp.Symbol, sp.Expr]:
    """The formulas of the endemic state, if the claim speaks of it and it has just one form."""
    setting = case.setting
    if not case.is_about_endemic:
        return {}
    if setting.ode.spec.classes:
        return classes_of(setting).stars
    generic = [b for b in branches(setting) if b.is_generic]
    return generic[0].stars if len(generic) == 1 else {}


def _inside_abs(expr: sp.Expr, change: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    inner = expr.args[0] if isinstance(expr, sp.Abs) else expr
    return substitute(expr, {inner: change(inner)})


def _with_working_function(finding: Finding, case: Case, endemic: bool) -> Finding:
    spatial = isinstance(case.dynamics, Diffusion)
    theorem = (functional if spatial else global_theorem)(case.setting, endemic)
    if theorem is None or theorem.proof is None or not theorem.decision.holds:
        remark = Text("Only this proof fails; the theorem is neither proved nor refuted here.")
        if theorem and theorem.decision.refuted:
            remark = Text("Given only {}, the theorem itself is false.", list(theorem.given))
        return replace(finding, decision=finding.decision.then(remark))
    proof, function = theorem.proof, None
    if proof.falls_where(region_of(case.setting).feasible):
        centres = {x: _written_out(c, case, True) for x, c in proof.centres.items()}
        terms = [
            _written_out(weight, case, True) * (volterra_term(x, centres[x]) if x in centres else x)
            for x, weight in proof.weights.items()
        ]
        if proof.kind == "squares":
            terms += sp.Add.make_args(proof.function - sp.Add(*terms))
        function = (
            proof.function if split_of(case.setting).index else sp.Add(*terms, evaluate=False)
        )
    step = Text(
        "Only this proof fails: the equilibrium is globally stable for {}, by another argument.",
        [*theorem.given, *standing_assumptions(case.setting)],
    )
    return replace(finding, decision=finding.decision.then(step), correct=function)

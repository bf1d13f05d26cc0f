"""That the disease-free state attracts the feasible region, by comparison with (F - V)x.

Each transmitter x_i gets a function U_i whose derivative is at most row i of (F - V)x: x_i itself
where the susceptibles stay below their disease-free values, or x_i plus Volterra terms in them.
Weighted by the left Perron vector (as Shuai and van den Driessche 2013 do), their sum has a
derivative of at most (R0 - 1) times a non-negative form.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

from symdyn.algebra.budget import QUICK_BUDGET, within_budget
from symdyn.algebra.calculus import derivative, substitute
from symdyn.algebra.decision import Decision, holds, undecided
from symdyn.algebra.domain import MINUS, NOT_PLUS, Domain
from symdyn.algebra.linear import blocks
from symdyn.algebra.operators import R0
from symdyn.algebra.relation import NON_NEGATIVE, Relation
from symdyn.algebra.signs import is_positive, shows, signs_of
from symdyn.algebra.text import Text
from symdyn.analysis.equilibria.endemic import balances
from symdyn.analysis.equilibria.supports import emptied
from symdyn.analysis.local.dynamics import apart_from_r0
from symdyn.analysis.lyapunov import limits, monomials
from symdyn.analysis.lyapunov.function import BY_LASALLE, Lyapunov
from symdyn.analysis.lyapunov.perron import Comparison, written
from symdyn.analysis.lyapunov.weights import Row, null_vector, to_cancel
from symdyn.analysis.readable import readable
from symdyn.analysis.setting.region import region_of
from symdyn.analysis.setting.setting import Setting
from symdyn.analysis.setting.skeleton import influences, upstream
from symdyn.analysis.threshold.linearised import named_state, split_of
from symdyn.analysis.threshold.regimes import below_one, r0_relation

_WORK = 4 * QUICK_BUDGET


def comparison_function(
    setting: Setting, domain: Domain, bounds: Sequence[Relation], after: Sequence[Text]
) -> tuple[Decision, Lyapunov | None]:
    """For a domain where R0 <= 1 and solutions keep within ``bounds``. ``after`` says what happens
    once infection is gone."""
    found = within_budget(
        lambda: _Extinction(setting, domain).decide(bounds, after), 100 * QUICK_BUDGET
    )
    return found or (undecided("No Lyapunov function was found within the work budget."), None)


class _Extinction:
    def __init__(self, setting: Setting, domain: Domain) -> None:
        self.setting, self.domain = setting, domain
        self.state, self.gone = named_state(setting), limits.transmitters(setting)
        self.means = {mean: sp.Dummy() for mean in split_of(setting).means}
        self.plain = apart_from_r0(setting, domain).over(self.means.values(), NON_NEGATIVE)
        self.equations = {x: substitute(f, self.means) for x, f in balances(setting).items()}
        linear: dict[sp.Symbol, list[sp.Expr]] = {x: [] for x in setting.ode.infected}
        for sign, entries in ((1, split_of(setting).f), (-1, split_of(setting).v)):
            for (i, j), entry in entries.items():
                linear[i].append(sign * entry * self.means.get(j, j))
        self.excess = {x: self.equations[x] - sp.Add(*linear[x]) for x in self.gone}
        absent = [x for x in self.equations if self.state[x] == 0]
        self.quiet = {
            x: emptied(f, [*absent, *self.means.values()])
            for x, f in self.equations.items()
            if x not in absent
        }
        read = set().union(*(e.free_symbols for e in self.excess.values()))
        feeding = upstream([x for x in self.quiet if x in read], influences(self.quiet))
        self.hosts = [x for x in self.quiet if x in feeding]

    def _states(self, positive: Sequence[sp.Symbol] = (), *region: Relation) -> Domain:
        means = [symbol for mean, symbol in self.means.items() if mean.has(*positive)]
        states = self.setting.with_states(self.plain, NON_NEGATIVE)
        return states.over([*positive, *means]).assuming(*region)

    def decide(
        self, bounds: Sequence[Relation], after: Sequence[Text]
    ) -> tuple[Decision, Lyapunov | None]:
        setting, domain = self.setting, self.domain
        strictly = shows(r0_relation(setting, "<"), domain)
        remains = Text("No bound on the new infections by their linear part was found.")
        for comparison in self._comparisons(bounds):
            if strictly or self._is_strict(comparison) or below_one(setting, domain).holds:
                proof = written(setting, comparison, self.hosts, self.means, after)
                return holds(BY_LASALLE, *proof.setting, *proof.closing), proof
            cases = (Relation(R0, op, sp.S.One) for op in "<=")
            remains = Text("It holds for {}; the case {} remains.", *cases)
        return undecided(remains), None

    def _comparisons(self, constraints: Sequence[Relation]) -> Iterator[Comparison]:
        """On the orthant, on the feasible region, with Volterra terms, and on an attracting box."""
        if not _never_positive(self._beyond_linear_means(), self._states()):
            return
        own = tuple(r for r in constraints if not r.right.has(sp.Min))
        spatial = bool(self.setting.model.spec.diffusion)
        if _never_positive(self.excess.values(), self._states()):
            yield Comparison(self.excess)
        feasible = tuple(r for r in own if r in region_of(self.setting).feasible)
        if feasible != own and _never_positive(self.excess.values(), self._states((), *feasible)):
            own = feasible
        inside = _never_positive(self.excess.values(), self._states((), *own))
        if inside and not spatial:
            yield Comparison(self.excess, own, True)
        if not self.means and (centred := self._with_volterra()):
            yield centred
        yield from self._in_a_box()
        if inside and spatial:
            yield Comparison(self.excess, own, True)

    def _in_a_box(self) -> Iterator[Comparison]:
        """With the hosts below their disease-free values; then also those whose value is zero."""
        empty = [x for x in self.setting.skeleton.susceptible if self.state[x] == 0]
        for hosts in [self.hosts, self.hosts + empty] if empty else [self.hosts]:
            absent = {*self.equations, *self.means.values()} - {*hosts, *self.quiet}
            quiet = {x: emptied(self.equations[x], absent) for x in hosts}
            box = tuple(Relation(x, "<=", self.state[x]) for x in hosts)
            below = limits.stay_below(self.setting, self.equations, quiet, self.plain)
            # The ones that end at zero are put in, which spares the prover a case for each.
            excess = {x: emptied(e, {*hosts} & {*empty}) for x, e in self.excess.items()}
            if below and _never_positive(excess.values(), self._states((), *box)):
                yield Comparison(excess, box)

    def _beyond_linear_means(self) -> Iterator[sp.Expr]:
        """What each mean over the classes holds besides the linear part that F takes from it."""
        for mean, weights in split_of(self.setting).means.items():
            yield mean.args[0] - sp.Add(*(w * x for x, w in weights.items()))

    def _with_volterra(self) -> Comparison | None:
        centres = {x: self.state[x] for x in self.hosts}
        if not centres or not all(is_positive(c, self.plain) for c in centres.values()):
            return None
        quiet = {x: self.quiet[x] for x in centres}
        if (table := monomials.table(quiet, centres, centres, (), self.plain)) is None:
            return None
        shares, excess = {}, dict(self.excess)
        for i in self.gone:
            if known := {u: share for u in self.hosts if (share := self._share(i, u)) != 0}:
                if (found := self._completed(known, table)) is None:
                    return None
                shares[i] = found
                for u, w in found.items():
                    excess[i] += w * (1 - centres[u] / u) * (self.equations[u] - quiet[u])
        falls = _never_positive(excess.values(), self._states(self.hosts))
        return Comparison(excess, shares=shares, table=table) if falls else None

    def _completed(self, known: Row, table: monomials.Table) -> Row | None:
        """Weights for all that feeds the ``known`` ones, whose Volterra terms fall strictly."""
        feeding = upstream(known, influences(self.quiet, self.hosts))
        rows = {
            m: {x: c for x, c in row.items() if x in feeding}
            for m, row in to_cancel(table, (), self.plain).items()
            if monomials.value(m) not in known
        }
        weights = null_vector(rows, [x for x in self.hosts if x in feeding], known)[0]
        coefficients = monomials.merged(table.coefficients(weights), table, self.plain)
        strict = monomials.none_positive(coefficients, [self.plain])
        if strict is None or not all(is_positive(w, self.plain) for w in weights.values()):
            return None
        sure = [m for m in strict if strict[m]]
        return (
            weights
            if monomials.largest_invariant_set_is_equilibrium(
                sure, table, list(weights), self.plain
            )
            else None
        )

    def _share(self, i: sp.Symbol, u: sp.Symbol) -> sp.Expr:
        """The part of what infection takes from ``u`` that arrives in ``i``."""
        slopes = [derivative(self.equations[x], u) for x in (i, u)]
        for j in self.gone if slopes[0] != 0 else ():
            gain, loss = (substitute(derivative(slope, j), self.state) for slope in slopes)
            if gain != 0 and loss != 0:
                return readable(self.setting, [-gain / loss], with_r0=False)[0]
        return sp.S.Zero

    def _is_strict(self, comparison: Comparison) -> bool:
        """Whether infection cannot last on the set where the derivative is zero, even at R0 = 1."""
        setting = self.setting
        infecting = {i for i, _ in split_of(setting).f}
        cycles = [
            b for b in blocks(self.gone, limits.transmission_links(setting)) if infecting & {*b}
        ]
        return limits.links_are_positive(setting, self.plain) and all(
            self._cannot_last(block, comparison) for block in cycles
        )

    def _cannot_last(self, block: Sequence[sp.Symbol], comparison: Comparison) -> bool:
        """With the block present, a host leaves its level, or else an excess is negative."""
        present = self._states(block, *comparison.region)
        level = {u: self.state[u] for i in block for u in comparison.shares.get(i, ())}
        if any(_is_negative(substitute(self.equations[u], level), present) for u in level):
            return True
        tops = () if comparison.uses_totals else comparison.region
        below = present.assuming(
            *(
                Relation(r.left, "<", r.right)
                for r in tops
                if _is_negative(substitute(self.equations[r.left], {r.left: r.right}), present)
            )
        )
        return any(_is_negative(comparison.excess[i], below) for i in block)


def _never_positive(expressions: Iterable[sp.Expr], domain: Domain) -> bool:
    return all(signs_of(e, domain, False, _WORK).signs <= NOT_PLUS for e in expressions)


def _is_negative(expr: sp.Expr, domain: Domain) -> bool:
    return signs_of(expr, domain, True, _WORK).signs <= MINUS

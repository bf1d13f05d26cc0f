"""What the checker makes of the findings: each is checked, stands unchecked, or is withdrawn."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace

from symdyn.algebra.budget import step
from symdyn.algebra.decision import undecided
from symdyn.analysis.setting.setting import Setting
from symdyn.certificates.writer import Certificate, Judged, certify
from symdyn.claims.case import Case
from symdyn.claims.domains import with_its_structure
from symdyn.claims.finding import Finding, Unreadable
from symdyn.errors import ModelError, RejectedVerdict


def with_certificate(
    setting: Setting, findings: Sequence[Finding]
) -> tuple[tuple[Finding, ...], Certificate]:
    certificate = certify(
        setting, [Judged(f.system, f.decision, _variant(setting, f)) for f in findings]
    )
    kept = [replace(f, checked=certificate.is_checked(i)) for i, f in enumerate(findings)]
    for i, reason in certificate.rejected.items():
        found = findings[i]
        message = (
            f"The checker rejected the verdict '{found.verdict}' on {found.id}, so it is "
            f"withdrawn. {reason} This is a fault of symdyn's own."
        )
        warnings.warn(message, RejectedVerdict, stacklevel=2)
        kept[i] = Finding(found.claim, found.system, undecided(message))
    return tuple(kept), certificate


def _variant(setting: Setting, finding: Finding) -> Setting:
    if not (finding.decision.decided and setting.has_ode):
        return setting
    try:
        case = step(
            "the claim's model", lambda: with_its_structure(Case.of(setting, finding.claim))
        )
    except (ModelError, Unreadable, ZeroDivisionError):
        return setting
    return case.setting if case else setting

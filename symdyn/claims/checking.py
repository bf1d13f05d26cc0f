"""What the checker makes of the findings: each is checked, stands unchecked, or is withdrawn."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace

from symdyn.algebra.decision import undecided
from symdyn.analysis.setting.setting import Setting
from symdyn.certificates.writer import Certificate, certify
from symdyn.claims.finding import Finding
from symdyn.errors import RejectedVerdict


def with_certificate(
    setting: Setting, findings: Sequence[Finding]
) -> tuple[tuple[Finding, ...], Certificate]:
    certificate = certify(setting, [(f.system, f.decision) for f in findings])
    kept = [replace(f, checked=certificate.is_checked(i)) for i, f in enumerate(findings)]
    for i, reason in certificate.rejected.items():
        found = findings[i]
        message = (
            f"The checker rejected the verdict '{found.verdict}' on {found.id}, so it is withdrawn. "
            f"{reason} This is a fault of symdyn's own."
        )
        warnings.warn(message, RejectedVerdict, stacklevel=2)
        kept[i] = Finding(found.claim, found.system, undecided(message))
    return tuple(kept), certificate

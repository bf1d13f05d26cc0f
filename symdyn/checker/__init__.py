"""An independent checker of certificates. It uses the standard library and nothing else.

Every check raises ``Rejected`` unless the certificate proves the statement that the caller gives.
"""

from .budget import OverBudget, Rejected
from .domain import Domain, Range, Relation
from .parser import parse
from .points import Point, check_point
from .relations import Checked, check_empty, check_identity, check_relation
from .terms import Term, derivative, substitute

__all__ = [
    "Checked",
    "Domain",
    "OverBudget",
    "Point",
    "Range",
    "Rejected",
    "Relation",
    "Term",
    "check_empty",
    "check_identity",
    "check_point",
    "check_relation",
    "derivative",
    "parse",
    "substitute",
]

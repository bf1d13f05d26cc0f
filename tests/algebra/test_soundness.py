"""False statements that a careless prover would accept, beside true ones that it must keep."""

import pytest
import sympy as sp

from symdyn.algebra.domain import Domain
from symdyn.algebra.prover import prove
from symdyn.algebra.relation import POSITIVE, Relation

x, y, z = NAMES = sp.symbols("x y z")
ONE = sp.S.One
POSITIVES = Domain(dict.fromkeys(NAMES, POSITIVE))


@pytest.mark.parametrize("other", [y - z, y * z - 1, z - x * y])
def test_a_split_on_a_factor_keeps_the_case_where_it_is_zero(other):
    domain = POSITIVES.assuming(Relation(x, "<=", ONE), Relation((1 - x) * other, ">="))
    assert not prove(Relation(x, "<", ONE), domain).holds
    assert not prove(Relation(y * (x - 1), "!="), domain).holds
    assert prove(Relation(x * y, "<=", y), domain).holds

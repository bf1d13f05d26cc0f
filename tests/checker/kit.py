"""From the search to the checker, by way of JSON."""

import json

from symdyn import checker
from symdyn.algebra.certificate import certificate, statement


def exported(relation, domain, proof):
    """The statement and its certificate, as one object."""
    data = {**statement(relation, domain), "certificate": certificate(relation, domain, proof)}
    return json.loads(json.dumps(data))


def check(data):
    domain, given = checker.Domain.parse(data["domain"]), data["certificate"]
    if data["relation"] is None:
        return checker.check_empty(domain, given)
    relation = checker.Relation.parse(data["relation"])
    if "point" in given:
        return checker.check_point(domain, given, relation)
    return checker.check_relation(relation, domain, given)


def nodes(item):
    """Every application of a rule, in a fixed order."""
    if isinstance(item, dict) and "rule" in item:
        yield item
    if isinstance(item, dict | list):
        for inner in item.values() if isinstance(item, dict) else item:
            yield from nodes(inner)

"""SBML files: the checks that come before libSBML is trusted with one, and its import."""

from __future__ import annotations

import re
from types import ModuleType
from typing import Any
from xml.parsers import expat

from symdyn.errors import ModelError, Place
from symdyn.read import limits
from symdyn.read.records import Spec


def library(place: Place | None) -> ModuleType:
    try:
        import libsbml
    except ImportError:
        message = "SBML needs the extra 'sbml'. Install it with: pip install python-libsbml"
        raise ModelError("missing-extra", message, place) from None
    return libsbml


def read_sbml(text: str, label: str, name: str) -> Spec:
    """The equations of an SBML model. ``name`` is for one that has none."""
    place = Place(label)
    body = re.sub(r"\A\s*<\?xml[^>]*\?>", lambda m: "\n" * m[0].count("\n"), text)
    _check_xml(body, label)
    libsbml = library(place)
    document = libsbml.readSBMLFromString('<?xml version="1.0" encoding="UTF-8"?>' + body)
    errors = [document.getError(i) for i in range(document.getNumErrors())]
    for error in errors:
        in_formula = 10200 < error.getErrorId() < 10300 and error.isError()
        if error.isFatal() or in_formula or document.getModel() is None:
            message = f"This is not valid SBML: {' '.join(error.getShortMessage().split())}."
            raise ModelError("sbml", message, Place(label, error.getLine()))
    if document.getModel() is None:
        raise ModelError("sbml", "This SBML file holds no model.", place)
    from symdyn.read.sbml.equations import spec_of
    from symdyn.read.sbml.names import Identifiers

    try:
        return spec_of(Identifiers(document.getModel(), label), name)
    except RecursionError:
        raise limits.exceeded(
            "The nesting of rules and functions", limits.XML_DEPTH, place
        ) from None


def _check_xml(text: str, label: str) -> None:
    """libSBML recurses in native code and expands entities, so both are bounded here."""
    parser, depth = expat.ParserCreate(), 0

    def fault(message: str, code: str = "sbml") -> ModelError:
        return ModelError(code, message, Place(label, parser.CurrentLineNumber))

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if depth == 0 and tag.rpartition(":")[2] != "sbml":
            raise fault(f"This is XML, but not SBML: it starts with <{tag[:40]}>.")
        for key, value in attributes.items() if depth == 0 else ():
            if key.endswith(":required") and value == "true":
                package = key.partition(":")[0]
                message = (
                    f"The SBML package '{package}' is not supported. Export a flat core model."
                )
                raise fault(message, "unsupported")
        depth += 1
        if depth > limits.XML_DEPTH:
            raise limits.exceeded("The nesting of XML elements", limits.XML_DEPTH, Place(label))

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    def doctype(*_: Any) -> None:
        raise fault("SBML has no document type or entities. Remove the <!DOCTYPE ...>.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text, True)
    except (expat.ExpatError, UnicodeError) as error:
        raise fault(f"This is not valid XML: {str(error).partition(':')[0]}.") from None

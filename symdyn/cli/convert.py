"""``symdyn convert``: any input as a model file, or as SBML."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from symdyn.cli.options import add_model_options, model_from, print_notices
from symdyn.errors import ModelError, Place
from symdyn.model.to_yaml import to_yaml


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="a .yaml file, or a .xml or .sbml file for SBML; standard output by default",
    )


def execute(arguments: argparse.Namespace) -> int:
    model, output = model_from(arguments, need_infected=False), arguments.output
    if output is None:
        print(to_yaml(model.spec), end="")
        return 0
    if (
        Path(output).exists()
        and Path(arguments.model).exists()
        and os.path.samefile(output, arguments.model)
    ):
        message = "This is the input, whose comments would be lost. Choose another name."
        raise ModelError("bad-output", message, Place(output))
    print_notices(model.save(output))
    return 0

"""Argument parsing, dispatch and exit status.

A command's module has ``configure(parser)`` and ``execute(arguments) -> status``. Only the module
of the command in hand is imported.
"""

from __future__ import annotations

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from symdyn import __version__, progress
from symdyn.algebra.budget import effort
from symdyn.errors import ModelError

BAD_INPUT = 2
OWN_FAULT = 70

_COMMANDS = {
    "r0": "the disease-free state, F, V and R0",
    "analyze": "that, and equilibria, stability, the bifurcation and elasticities",
    "verify": "one verdict for each claim",
    "check": "check a certificate again, or export the checker",
    "report": "write the derivation as .tex, .pdf or .html",
    "simulate": "solve the model, and write a table and figures",
    "fit": "fit parameters to a time series",
    "sensitivity": "global sensitivity of R0: PRCC and Sobol indices",
    "show": "print the equations as they were understood",
    "convert": "write any input as a model file or as SBML",
    "list": "the bundled models",
}


_ANALYSING = ("r0", "analyze", "verify", "report")


def _factor(text: str) -> float:
    try:
        if 0 < (value := float(text)) <= 1e6:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"expected a positive number up to a million, such as 10, not {text!r}"
    )


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="symdyn", description="Derive, prove and check results on epidemic models."
    )
    parser.add_argument("--version", action="version", version=f"symdyn {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"symdyn.cli.{name}")
            module.configure(command)
            if name in _ANALYSING:
                command.add_argument(
                    "--effort",
                    type=_factor,
                    metavar="FACTOR",
                    help="multiply the work budget and the time limit of every step",
                )
            command.set_defaults(execute=module.execute)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    return _execute(_parser(words[0] if words else None).parse_args(words))


def _execute(arguments: argparse.Namespace) -> int:
    try:
        with progress.shown_on(sys.stderr), effort(getattr(arguments, "effort", None) or 1):
            return int(arguments.execute(arguments))
    except ModelError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT


def run() -> None:
    """The ``symdyn`` program."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Importing sympy makes objects by the hundred thousand and no garbage.
    gc.disable()
    arguments = _parser(sys.argv[1] if sys.argv[1:] else None).parse_args()
    gc.freeze()
    gc.enable()
    try:
        status = _execute(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 141
    except Exception:  # Python's own status, 1, would say that a claim was refuted
        import traceback

        traceback.print_exc()
        print("error: this is a fault in symdyn, not in your model.", file=sys.stderr)
        status = OWN_FAULT
    sys.exit(status)

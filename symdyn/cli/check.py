"""``symdyn check``: the checker on a certificate, or the checker itself as one file."""

from __future__ import annotations

import argparse
import io
import zipfile
from importlib.resources import files

from symdyn.checker.command import VALID, check_file
from symdyn.errors import ModelError
from symdyn.read.files import write_atomically

_MAIN = "import sys\n\nfrom checker.command import main\n\nsys.exit(main())\n"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "certificate", nargs="?", metavar="OUT.json", help="written by 'verify --certificate'"
    )
    parser.add_argument(
        "--export", metavar="checker.pyz", help="write the checker as one file for a bare Python"
    )


def execute(arguments: argparse.Namespace) -> int:
    if arguments.certificate is None and arguments.export is None:
        raise ModelError("unreadable-file", "Name a certificate to check, or give --export FILE.")
    if arguments.export is not None:
        write_atomically(arguments.export, _archive())
    return VALID if arguments.certificate is None else check_file(arguments.certificate)


def _archive() -> bytes:
    """The checker's sources. The same sources always give the same bytes."""
    modules = (f for f in files("symdyn.checker").iterdir() if f.name.endswith(".py"))
    sources = {f"checker/{f.name}": f.read_bytes() for f in modules}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, source in sorted({"__main__.py": _MAIN.encode(), **sources}.items()):
            archive.writestr(zipfile.ZipInfo(name), source)
    return buffer.getvalue()

"""Imports form no circle, and a quick command loads no more than it uses."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import symdyn

ROOT = Path(symdyn.__file__).parent


def imports(root):
    """Every import statement, deferred and type-only ones included."""
    names = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in root.rglob("*.py")
    }
    graph = nx.DiGraph()
    for name, path in names.items():
        package = name if path.stem == "__init__" else name.rpartition(".")[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph.add_edges_from((name, a.name) for a in node.names if a.name in names)
            elif isinstance(node, ast.ImportFrom):
                start = (
                    package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
                )
                home = ".".join([*start, *filter(None, [node.module])])
                targets = (t if (t := f"{home}.{a.name}") in names else home for a in node.names)
                graph.add_edges_from((name, target) for target in targets if target in names)
    return graph


def circles(root):
    return [sorted(c) for c in nx.strongly_connected_components(imports(root)) if len(c) > 1]


def test_no_modules_import_each_other_in_a_circle():
    assert circles(ROOT) == []


def test_a_deferred_or_type_only_circle_is_found(tmp_path):
    (root := tmp_path / "pack").mkdir()
    (root / "a.py").write_text("def f():\n    from pack import b\n")
    (root / "b.py").write_text("if TYPE_CHECKING:\n    from .a import f\n")
    assert circles(root) == [["pack.a", "pack.b"]]


@pytest.mark.parametrize("name", ["seir", "discrete-sis", "delayed-sir"])
def test_r0_loads_neither_the_prover_nor_the_checker(name):
    words = [sys.executable, "-v", "-m", "symdyn", "r0", name, "--json"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    loaded = set(re.findall(r"^import '([\w.]+)'", done.stderr, re.M))
    assert "symdyn.analysis.threshold.reproduction" in loaded
    assert not loaded & {"symdyn.proofs", "symdyn.checker", "symdyn.claims"}

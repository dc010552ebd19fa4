"""The shape that the docs promise: what is public, and which way the imports point."""

import ast
import re
import subprocess
import sys

import pytest

import dpc_fast
import dpc_fast.plot
import dpc_ref
from tests.shared_data import ROOT

# A module may import from its own layer and those below it.
LAYERS = [
    {"__init__", "__main__"},
    {"_cli"},
    {"_tables", "_report", "plot", "_pictures"},
    {"_estimator", "_conventions"},
    {"_api", "_storage", "_datasets"},
    {"_graph"},
    {"_auto"},
    {"_cut", "_validation"},
    {"_algorithms"},
    {"_metrics", "_weights"},
    {"_kernels", "_parallel"},
    {"_atomic", "_types", "_version"},
]


def imports(package):
    """Yield (the top-level part of the package, a module that it imports when it is loaded)."""
    for path in (ROOT / package).rglob("*.py"):
        part = path.relative_to(ROOT / package).parts[0].removesuffix(".py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.Import):
                yield from ((part, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((part, f"{node.module}.{alias.name}") for alias in node.names)


def test_imports_point_down_the_layers():
    depth = {part: number for number, layer in enumerate(LAYERS) for part in layer}
    inner = {(a, b.split(".")[1]) for a, b in imports("dpc_fast") if b.startswith("dpc_fast.")}
    assert [(a, b) for a, b in inner if depth[a] > depth[b]] == []
    assert not inner & {("_kernels", "_parallel"), ("_parallel", "_kernels")}


@pytest.mark.parametrize(
    ("package", "unwanted"),
    [
        ("dpc_ref", "numpy dpc_fast"),
        ("dpc_fast", "dpc_ref sklearn scipy pandas matplotlib multiprocessing psutil tqdm"),
    ],
)
def test_what_a_first_call_leaves_unimported(package, unwanted):
    code = (
        f"import sys, {package}; {package}.decision_graph([[0], [1]], 2).cut(n_clusters=1); "
        f"print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert package in loaded
    assert set(loaded) & set(unwanted.split()) == set()


@pytest.mark.parametrize("module", [dpc_fast, dpc_fast.plot, dpc_ref], ids=lambda m: m.__name__)
def test_the_public_names_are_the_documented_ones(module):
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    section = reference.split(f"\n## {module.__name__}\n")[1].split("\n## ")[0]
    assert set(re.findall(r"^### `?(\w+)", section, re.MULTILINE)) == set(module.__all__) - {
        "__version__"
    }

"""The shape that the docs promise: what is public, and which way the imports point."""

import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter

import pytest

import dpc_fast
import dpc_fast.plot
import dpc_ref
from tests.shared_data import ROOT

PACKAGES = ["dpc_fast", "dpc_ref"]
ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")


def layers(package):
    """The first column of the package's table in the docs, which runs from the top down."""
    section = ARCHITECTURE.split(f"## Layers of `{package}`")[1].split("\n## ")[0]
    return re.findall(r"^\| `(\w+)(?:\.py|/)` \|", section, re.MULTILINE)


def imports(folder):
    """Map each module to those of its package that it imports anywhere, as tuples of names."""
    paths = {}
    for path in folder.rglob("*.py"):
        parts = path.relative_to(folder.parent).with_suffix("").parts
        paths[parts[:-1] if parts[-1] == "__init__" else parts] = path
    found = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found[module] |= {tuple(alias.name.split(".")) for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                source = tuple(node.module.split("."))
                for alias in node.names:
                    found[module].add(
                        inner if (inner := (*source, alias.name)) in paths else source
                    )
    return {module: others & set(paths) for module, others in found.items()}


def upward_imports(graph, order):
    def depth(module):
        return order.index(module[1] if len(module) > 1 else "__init__")

    return [(a, b) for a, others in graph.items() for b in others if depth(a) > depth(b)]


@pytest.mark.parametrize("package", PACKAGES)
def test_imports_point_down_the_layers_and_never_run_in_a_circle(package):
    graph = imports(ROOT / package)
    assert upward_imports(graph, layers(package)) == []
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


@pytest.mark.parametrize("hiding", ["def later():", "if TYPE_CHECKING:"])
@pytest.mark.parametrize("line", ["import p.high", "from p import high", "from p.high import x"])
def test_a_hidden_import_is_noticed(hiding, line, tmp_path):
    (tmp_path / "p").mkdir()
    (tmp_path / "p" / "high.py").write_text("import p.low")
    (tmp_path / "p" / "low.py").write_text(f"{hiding}\n    {line}")
    graph = imports(tmp_path / "p")
    assert upward_imports(graph, ["high", "low"]) == [(("p", "low"), ("p", "high"))]
    with pytest.raises(CycleError):
        TopologicalSorter(graph).prepare()


def test_the_pool_knows_no_clustering():
    graph = imports(ROOT / "dpc_fast")
    used = {b[1:] for a, others in graph.items() if "_parallel" in a for b in others}
    outside = {module for module in used if module[0] != "_parallel"}
    assert outside == {("_arrays", "types"), ("_inputs", "messages")}


def test_only_the_graph_reads_its_private_fields():
    private = re.compile(r"\._(points|weights|picks|matrix)\b(?!\()")
    paths = (ROOT / "dpc_fast").rglob("*.py")
    assert [p.name for p in paths if private.search(p.read_text(encoding="utf-8"))] == ["_graph.py"]


@pytest.mark.parametrize(("package", "most"), [("dpc_fast", 15), ("dpc_ref", 10)])
def test_the_top_of_a_package_is_short_and_all_in_the_docs(package, most):
    assert {module[1] for module in imports(ROOT / package) if module[1:]} | {"__init__"} == set(
        layers(package)
    )
    assert len(layers(package)) <= most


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


def test_every_product_is_kept_quiet():
    def multiplies(node):
        names = "dot", "matmul", "vecdot"
        return isinstance(node, ast.MatMult) or getattr(node, "attr", None) in names

    functions = [
        node
        for path in (ROOT / "dpc_fast").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.FunctionDef) and any(map(multiplies, ast.walk(node)))
    ]
    assert len(functions) > 5
    for function in functions:
        assert "quiet_products" in map(ast.unparse, function.decorator_list), function.name
        assert not any(isinstance(node, ast.Yield) for node in ast.walk(function)), function.name

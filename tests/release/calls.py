"""What a program written against a release can see. Only public names are used here."""

import contextlib
import importlib
import inspect
import io
import re
import runpy
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.sparse import csr_array

import dpc_fast
import dpc_ref

RELEASES = ["0.1.0", "0.2.0"]  # commits 592f3ca and bff189c
MODULES = ["dpc_fast", "dpc_fast.plot", "dpc_ref"]


def taxicab(a, b):
    return float(sum(abs(x - y) for x, y in zip(a, b, strict=True)))


SEARCHES = {
    "exact": {"d_cut": 1.1},
    "approx": {"d_cut": 1.1, "algorithm": "approx"},
    "s-approx": {"d_cut": 1.1, "algorithm": "s-approx", "epsilon": 0.6},
    "gaussian": {"d_cut": 1.1, "kernel": "gaussian"},
    "weighted": {"d_cut": 1.1},
    "haversine": {"d_cut": 120, "metric": "haversine"},
    "cosine": {"d_cut": 2e-4, "metric": "cosine"},
    "precomputed": {"d_cut": 1.1, "metric": "precomputed"},
    # From 0.2.0 on:
    "knn": {"d_cut": 1.1, "kernel": "knn", "n_neighbors": 9},
    "manhattan": {"d_cut": 1.1, "metric": "manhattan"},
    "chebyshev": {"d_cut": 1.1, "metric": "chebyshev"},
    "function": {"d_cut": 1.1, "metric": taxicab},
    "periodic": {"d_cut": 1.1, "period": (None, 21.0)},
    "condensed": {"d_cut": 1.1, "metric": "precomputed"},
    "sparse": {"d_cut": 1.1, "metric": "precomputed"},
}
ESTIMATORS = {
    "automatic": {},
    "count": {"n_clusters": 4, "halo": True},
    "threshold": {"d_cut": 1.1, "delta_min": 3, "rho_min": 3},
    "s-approx": {"d_cut": 1.1, "n_clusters": 3, "algorithm": "s-approx"},
    "weighted": {"d_cut": 1.1, "n_clusters": 3},
    "precomputed": {"d_cut": 1.1, "n_clusters": 3, "metric": "precomputed", "halo": True},
    # From 0.2.0 on:
    "least": {"min_cluster_size": 12},
    "border": {"d_cut": 1.1, "n_clusters": 5, "linkage": "border"},
    "knn": {"n_clusters": 3, "kernel": "knn", "n_neighbors": 9, "min_cluster_size": 5},
    "periodic": {"d_cut": 1.1, "n_clusters": 3, "period": (None, 21.0)},
    "condensed": {"d_cut": 1.1, "n_clusters": 3, "metric": "precomputed", "halo": True},
    "sparse": {"d_cut": 1.1, "delta_min": 3, "metric": "precomputed", "halo": True},
}
MATRICES = ("precomputed", "condensed", "sparse")
# A graph that holds a tree gives these for ever. A new search may build a better tree.
TREE_CUTS = {
    "automatic": {},
    "automatic-least": {"min_cluster_size": 12, "rho_min": 3},
    "automatic-dependent": {"linkage": "dependent"},
    "border": {"n_clusters": 5, "linkage": "border"},
    "border-least": {"n_clusters": 3, "linkage": "border", "min_cluster_size": 12},
}
COMMAND = ["--columns", "x,y", "--weights", "w", "--scale", "zscore", "--d-cut", "0.3"]
COMMAND_CUT = ["--n-clusters", "4", "--rho-min", "3", "--halo", "--details"]


def folder_of(release):
    return Path(__file__).with_name(release)


def interface():
    """Each public name's parameters as [name, kind, default], and each command's flags."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            # A graph's constructor is private.
            found[path] = _parameters(value) if name != "DecisionGraph" else []
            if inspect.isclass(value):
                for member in {*dir(value), *inspect.get_annotations(value)}:
                    if not member.startswith("_"):
                        found[f"{path}.{member}"] = _parameters(getattr(value, member, None))
    flags = {
        command: sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", dpc(command, "--help"))))
        for command in ("cluster", "cut", "demo")
    }
    return {"names": dict(sorted(found.items())), "flags": flags}


def _parameters(value):
    parameters = inspect.signature(value).parameters.values() if callable(value) else []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def dpc(*arguments):
    """Run the command, which must succeed, and return its standard output."""
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with patch("sys.argv", ["dpc", *map(str, arguments)]), contextlib.redirect_stdout(output):
        try:
            runpy.run_module("dpc_fast", run_name="__main__")
        except SystemExit as stop:
            status = stop.code
    assert not status
    return output.buffer.getvalue().decode().replace("\r\n", "\n")


def inputs(table, name):
    """Return the data and the weights for one of SEARCHES or ESTIMATORS."""
    points = table[:, :2]
    matrix = np.abs(points[:, None] - points).sum(axis=2)
    near = np.nonzero(matrix < 4)
    forms = {
        "precomputed": matrix,
        "condensed": matrix[np.triu_indices(len(matrix), 1)],
        "sparse": csr_array((matrix[near], near)),
    }
    return forms.get(name, points), table[:, 2] if name == "weighted" else None


def new_points(table, name):
    moved = table[::3, :2] * 1.05 - 0.7
    return np.abs(moved[:, None] - table[:, :2]).sum(axis=2) if name in MATRICES else moved


def search(table, name, package=dpc_fast):
    data, weights = inputs(table, name)
    if package is dpc_ref and name != "sparse":
        data, weights = data.tolist(), None if weights is None else weights.tolist()
    return package.decision_graph(data, weights=weights, **SEARCHES[name])


def graph_arrays(graph, release, halo=True):
    """The graph, and the cuts that name their centers under the paper's rule."""
    cuts = {
        "count": {"n_clusters": 4},
        "threshold": {"delta_min": 2 * graph.d_cut, "rho_min": 3},
        "named": {"centers": list(graph.cut(n_clusters=3).centers)[::2]},
    }
    if release != "0.1.0":
        cuts["named"]["centers"] = np.union1d(
            cuts["named"]["centers"], np.flatnonzero(np.less(graph.dependent, 0))
        ).tolist()
        cuts |= {f"{rule}-least": cut | {"min_cluster_size": 12} for rule, cut in cuts.items()}
        cuts["count-least"]["n_clusters"] = 3
    arrays = {name: np.asarray(getattr(graph, name)) for name in ("rho", "delta", "dependent")}
    return arrays | cut_arrays(graph, cuts, halo)


def cut_arrays(graph, cuts, halo=False):
    arrays = {}
    for rule, options in cuts.items():
        clustering = graph.cut(halo=halo, **options)
        for name in ["labels", "centers"] + ["halo"] * halo:
            arrays[f"{rule}.{name}"] = np.asarray(getattr(clustering, name))
    return arrays


def fit(model, table, name):
    data, weights = inputs(table, name)
    return model.fit(data, sample_weight=weights)


def fitted_arrays(model):
    names = ["labels_", "halo_", "cluster_centers_indices_", "cluster_centers_", "n_clusters_"]
    names += ["d_cut_", "kernel_", "n_features_in_"]
    return {
        name: np.asarray(value) for name in names if (value := getattr(model, name)) is not None
    }

"""What a program written against release 0.1.0 can see. Only public names are used here."""

import contextlib
import importlib
import inspect
import io
import re
import runpy
from unittest.mock import patch

import numpy as np

import dpc_fast
import dpc_ref

MODULES = ["dpc_fast", "dpc_fast.plot", "dpc_ref"]
SEARCHES = {
    "exact": {"d_cut": 1.1},
    "approx": {"d_cut": 1.1, "algorithm": "approx"},
    "s-approx": {"d_cut": 1.1, "algorithm": "s-approx", "epsilon": 0.6},
    "gaussian": {"d_cut": 1.1, "kernel": "gaussian"},
    "weighted": {"d_cut": 1.1},
    "haversine": {"d_cut": 120, "metric": "haversine"},
    "cosine": {"d_cut": 2e-4, "metric": "cosine"},
    "precomputed": {"d_cut": 1.1, "metric": "precomputed"},
}
ESTIMATORS = {
    "automatic": {},
    "count": {"n_clusters": 4, "halo": True},
    "threshold": {"d_cut": 1.1, "delta_min": 3, "rho_min": 3},
    "s-approx": {"d_cut": 1.1, "n_clusters": 3, "algorithm": "s-approx"},
    "weighted": {"d_cut": 1.1, "n_clusters": 3},
    "precomputed": {"d_cut": 1.1, "n_clusters": 3, "metric": "precomputed", "halo": True},
}
COMMAND = ["--columns", "x,y", "--weights", "w", "--scale", "zscore", "--d-cut", "0.3"]
COMMAND_CUT = ["--n-clusters", "4", "--rho-min", "3", "--halo", "--details"]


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
    data = np.abs(points[:, None] - points).sum(axis=2) if name == "precomputed" else points
    return data, table[:, 2] if name == "weighted" else None


def new_points(table, name):
    moved = table[::3, :2] * 1.05 - 0.7
    return np.abs(moved[:, None] - table[:, :2]).sum(axis=2) if name == "precomputed" else moved


def search(table, name, package=dpc_fast):
    data, weights = inputs(table, name)
    if package is dpc_ref:
        data, weights = data.tolist(), None if weights is None else weights.tolist()
    return package.decision_graph(data, weights=weights, **SEARCHES[name])


def graph_arrays(graph, halo=True):
    arrays = {name: getattr(graph, name) for name in ("rho", "delta", "dependent")}
    cuts = {
        "count": {"n_clusters": 4},
        "threshold": {"delta_min": 2 * graph.d_cut, "rho_min": 3},
        "named": {"centers": list(graph.cut(n_clusters=3).centers)[::2]},
    }
    for rule, options in cuts.items():
        clustering = graph.cut(halo=halo, **options)
        for name in ["labels", "centers"] + ["halo"] * halo:
            arrays[f"{rule}.{name}"] = getattr(clustering, name)
    return {name: np.asarray(array) for name, array in arrays.items()}


def fit(model, table, name):
    data, weights = inputs(table, name)
    return model.fit(data, sample_weight=weights)


def fitted_arrays(model):
    names = ["labels_", "halo_", "cluster_centers_indices_", "cluster_centers_", "n_clusters_"]
    names += ["d_cut_", "kernel_", "n_features_in_"]
    return {
        name: np.asarray(value) for name in names if (value := getattr(model, name)) is not None
    }

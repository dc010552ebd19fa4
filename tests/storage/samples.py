"""Small graphs of every kind, and ways to take a saved one apart and put it together wrongly."""

import io
import warnings
import zipfile

import numpy as np

from dpc_fast import decision_graph
from dpc_fast._graph import graph_of, record_of
from dpc_fast._storage.graph_file import read_graph, write_graph

FIELDS = ["d_cut", "algorithm", "epsilon", "kernel", "metric", "period", "n_neighbors"]
ARRAYS = ["rho", "delta", "dependent", "_points", "_weights", "_picks"]
KINDS = {
    "exact": {},
    "approx": {"algorithm": "approx"},
    "s-approx": {"algorithm": "s-approx", "epsilon": 0.75},
    "weighted": {"weights": True},
    "weighted-s-approx": {"algorithm": "s-approx", "weights": True},
    "gaussian": {"kernel": "gaussian"},
    "haversine": {"metric": "haversine"},
    "cosine": {"metric": "cosine"},
    "precomputed": {"metric": "precomputed"},
    "infinite": {"metric": "precomputed"},
    "periodic": {"period": [23, None]},
    "manhattan": {"metric": "manhattan", "period": 7},
    "knn": {"kernel": "knn", "n_neighbors": 3},
    "with its tree": {"weights": True},
}


def sample_graph(kind, n=40, seed=0):
    """Integer coordinates, so that there are duplicates and ties."""
    rng = np.random.default_rng(seed)
    points = rng.integers(1, 6, (n, 2)) + 20.0 * rng.integers(0, 2, (n, 2))
    options = dict(KINDS[kind])
    if options.get("weights"):
        options["weights"] = np.append(rng.integers(0, 4, n - 1) / 3, 1)
    if options.get("metric") == "precomputed":
        points = np.abs(points[:, None] - points).sum(axis=2)
    if kind == "infinite":
        points[points > 4] = np.inf
    graph = decision_graph(points, {"haversine": 300, "cosine": 0.01}.get(kind, 2.5), **options)
    if kind in ("with its tree", "precomputed", "infinite"):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*lone outlier")
            graph.cut()
    return graph


def save_graph(graph, path, extras):
    write_graph(record_of(graph), path, extras)


def load_graph_and_extras(path):
    record, extras = read_graph(path)
    return graph_of(record), extras


def assert_same_graph(actual, expected):
    for name in FIELDS:
        assert getattr(actual, name) == getattr(expected, name)
        assert type(getattr(actual, name)) is type(getattr(expected, name))
    for name in ARRAYS:
        np.testing.assert_array_equal(getattr(actual, name), getattr(expected, name), strict=True)
    np.testing.assert_equal(actual._tree, expected._tree)


def npy(array):
    buffer, array = io.BytesIO(), np.asarray(array)
    np.save(buffer, array.astype(np.int64) if array.dtype == np.intp else array)
    return buffer.getvalue()


def unpack(content):
    with np.load(io.BytesIO(content)) as members:
        return dict(members)


def pack(members, compression=zipfile.ZIP_STORED):
    """A sound zip, with right checksums, of arrays or of raw bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, value in members.items():
            content = value if type(value) is bytes else npy(value)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), content, compression)
    return buffer.getvalue()


def relisted(members):
    """Bring the list of contents up to date, so that a check behind it is reached."""
    names = [name for name in members if name not in ("dpc_graph_version", "contents")]
    return members | {"contents": np.array(names)}

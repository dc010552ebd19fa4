"""Which arrays a saved graph holds. Every later release must keep reading every version."""

import math
import os
import stat
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from dpc_fast._arrays.types import Array
from dpc_fast._cut.cut import with_trees
from dpc_fast._inputs.metrics import Function
from dpc_fast._inputs.options import stored_options
from dpc_fast._parallel import Workers
from dpc_fast._stages.graph import BorderTree, Graph
from dpc_fast._storage.consistency import check_consistency

if TYPE_CHECKING:
    from dpc_fast._storage.npy import Archive

FORMAT_VERSION = 3
FIRST_METRICS = ("euclidean", "haversine", "cosine", "precomputed")
VERSION = "dpc_graph_version"
CONTENTS = "contents"
TREES = "tree", "foreground"
EXTRA = "extra."
ZIP_MAGIC = b"PK\x03\x04"
REMEDY = "give a file written by graph.save or dpc cluster --save-graph"


class NewerFormatError(Exception):
    """Keeps a newer file from being called damaged; callers get a ValueError."""


def write_graph(
    graph: Graph, path: str | os.PathLike[str], extras: Mapping[str, Array] | None = None
) -> None:
    """Write `graph` to exactly `path`, with any further named arrays of numbers or text."""
    from dpc_fast._storage.atomic import atomic_write
    from dpc_fast._storage.npy import write_archive

    metric = graph.options.metric
    if not metric.has_points or isinstance(metric, Function):  # The tree could not be built later.
        with Workers() as workers:
            graph = with_trees(graph, workers)
    n_neighbors = graph.options.n_neighbors
    trees = {name: tree.as_saved() for name in TREES if (tree := getattr(graph, name))}
    members = {
        "d_cut": np.float64(graph.d_cut),
        "epsilon": np.float64(graph.options.epsilon),
        "algorithm": graph.options.algorithm,
        "kernel": graph.options.kernel,
        "metric": metric.name,
        "period": metric.periods and np.array([period or 0.0 for period in metric.periods]),
        "rho": graph.rho,
        "delta": graph.delta,
        "dependent": graph.dependent,
        "points": graph.points,
        "weights": graph.weights,
        "picks": graph.picks,
        "n_neighbors": n_neighbors and min(n_neighbors, 2**63 - 1),
        **{f"{tree}.{name}": trees[tree][name] for tree in trees for name in trees[tree]},
        **{EXTRA + name: value for name, value in (extras or {}).items()},
    }
    arrays = {name: np.asarray(value) for name, value in members.items() if value is not None}
    arrays |= {
        name: a.astype(np.int64, copy=False)
        for name, a in arrays.items()
        if a.dtype.kind == "i" and not name.startswith(EXTRA)
    }
    preamble = {
        VERSION: np.array(_lowest_version(graph), np.int64),
        CONTENTS: np.array(list(arrays)),
    }
    with atomic_write(path) as file:
        write_archive(file, preamble | arrays)


def _lowest_version(graph: Graph) -> int:
    """Earlier releases can then read whatever they are able to cut."""
    metric = graph.options.metric
    is_new = metric.name not in FIRST_METRICS or metric.periods or np.sum(graph.dependent < 0) > 1
    return 3 if is_new else 1 if graph.options.n_neighbors is None else 2


def read_graph(path: str | os.PathLike[str]) -> tuple[Graph, dict[str, Array]]:
    from dpc_fast._storage.npy import ZIP_ERRORS, Archive

    name = os.fsdecode(path)
    status = os.stat(name)
    if not stat.S_ISREG(status.st_mode):
        raise ValueError(f"{name} is a folder, a pipe or a device, not a saved graph; {REMEDY}")
    with open(name, "rb") as file:
        try:
            if file.read(len(ZIP_MAGIC)) == ZIP_MAGIC:
                archive = Archive(file, status.st_size)
                if VERSION in archive.names:
                    return _from_members(_read_members(archive))
        except NewerFormatError as version:
            raise ValueError(
                f"{name} has format version {version}, newer than the version {FORMAT_VERSION} "
                f"that this release reads; upgrade density-peaks"
            ) from None
        except (ValueError, *ZIP_ERRORS) as error:
            reason = str(error)[:300] or "it ends too soon"
            raise ValueError(
                f"{name} is damaged ({reason}); restore it from a copy or compute the graph again"
            ) from None
    raise ValueError(f"{name} is not a saved decision graph; {REMEDY}")


def _read_members(archive: "Archive") -> dict[str, Array]:
    version = _scalar({VERSION: archive.read(VERSION)}, VERSION, "i")
    if version > FORMAT_VERSION:
        raise NewerFormatError(version)
    if version < 1:
        raise ValueError(f"its format version is {version}")
    # A zip's directory has no checksum, so damage there could hide an optional member.
    contents = archive.read(CONTENTS)
    if contents.dtype.kind != "U" or contents.shape != (len(archive.names) - 2,):
        raise ValueError("its members are not the ones that it lists")
    names = contents.tolist()
    if {VERSION, CONTENTS, *names} != set(archive.names) or len(set(names)) < len(names):
        raise ValueError("its members are not the ones that it lists")
    return {name: archive.read(name) for name in names}


def _from_members(members: dict[str, Array]) -> tuple[Graph, dict[str, Array]]:
    graph = Graph(
        rho=_required(members, "rho"),
        delta=_required(members, "delta"),
        dependent=_required(members, "dependent"),
        d_cut=_scalar(members, "d_cut", "f"),
        options=stored_options(
            n_columns=math.prod(np.shape(members.get("points", ()))[1:2]),
            period=_period(members),
            algorithm=_scalar(members, "algorithm", "U"),
            epsilon=_scalar(members, "epsilon", "f"),
            kernel=_scalar(members, "kernel", "U"),
            metric=_scalar(members, "metric", "U"),
            n_neighbors=_scalar(members, "n_neighbors", "i") if "n_neighbors" in members else None,
        ),
        points=members.get("points"),
        weights=members.get("weights"),
        picks=members.get("picks"),
        tree=_tree(members, "tree."),
        foreground=_tree(members, "foreground."),
    )
    check_consistency(graph)
    graph = _with_native_rows(graph)
    extras = {name[len(EXTRA) :]: members[name] for name in members if name.startswith(EXTRA)}
    return graph, extras


def _with_native_rows(graph: Graph) -> Graph:
    """A file numbers rows in int64, and a 32-bit Python cannot index with that everywhere."""

    def native(tree: BorderTree) -> BorderTree:
        parent, order = (rows.astype(np.intp, copy=False) for rows in (tree.parent, tree.order))
        return tree._replace(parent=parent, order=order)

    return graph._replace(
        dependent=graph.dependent.astype(np.intp, copy=False),
        tree=graph.tree and native(graph.tree),
        foreground=graph.foreground and native(graph.foreground),
    )


def _period(members: Mapping[str, Array]) -> list[float | None] | None:
    if (period := members.get("period")) is None:
        return None
    if period.dtype != np.float64 or period.ndim != 1 or not period.any():
        raise ValueError("'period' is not a float for each column")
    return [each or None for each in period.tolist()]


def _tree(members: Mapping[str, Array], prefix: str) -> BorderTree | None:
    saved = {name[len(prefix) :]: members[name] for name in members if name.startswith(prefix)}
    try:
        return BorderTree.from_saved(saved) if saved else None
    except KeyError as missing:
        raise ValueError(f"it has no {prefix + missing.args[0]!r}") from None


def _required(members: Mapping[str, Array], name: str) -> Array:
    if name not in members:
        raise ValueError(f"it has no {name!r}")
    return members[name]


def _scalar(members: Mapping[str, Array], name: str, kind: str) -> Any:
    array = _required(members, name)
    if array.ndim or array.dtype.kind != kind:
        raise ValueError(f"{name!r} has dtype {array.dtype} and shape {array.shape}")
    return array.item()

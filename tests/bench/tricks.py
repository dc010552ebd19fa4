"""What each shortcut buys: the time without it over the time with it, on data that it is for.

python -m tests.bench.tricks [NAME ...]
"""

import sys
from contextlib import ExitStack
from functools import cache, partial
from unittest.mock import patch

import numpy as np

from dpc_fast import DensityPeaks, decision_graph, random_walk
from dpc_fast._algorithms import s_approx
from dpc_fast._arrays import (
    density,
    distance,
    gaussian,
    nearest,
    range_search,
    shortlist,
    sorting,
    tree,
)
from dpc_fast._stages import all_pairs, nearest_points, prepared, range_stages
from dpc_fast._stages.prepared import Distinct
from tests.bench import harness
from tests.bench.many_dimensions import embeddings

SORT, TILES = sorting.sort_rows, range_search.tiles_in_range


def normal(n, d, coded=0.0):
    rng = np.random.default_rng(0)
    return np.where(rng.random((n, d)) < coded, -99999, rng.normal(size=(n, d)))


def search(points, d_cut, **options):
    return lambda: decision_graph(points, d_cut, **options).delta


def fit(points):
    return lambda: DensityPeaks().fit(points).graph_.delta


def halo():
    graph = decision_graph(np.random.default_rng(0).random((50_000, 2)), 0.3)
    cut = partial(graph.cut, n_clusters=10, linkage="border")
    cut()
    return lambda: cut(halo=True).halo


@cache
def job(name):
    return {
        "sparse 2-D": lambda: search(random_walk(100_000), 100),
        "dense 2-D": lambda: search(normal(100_000, 2), 1),
        "dense 4-D": lambda: search(normal(100_000, 4), 0.7),
        "8-D": lambda: search(normal(20_000, 8), 1.5),
        "8-D, S-Approx": lambda: search(normal(20_000, 8), 2.5, algorithm="s-approx"),
        "8-D, codes": lambda: search(normal(20_000, 8, 0.002), 1.5),
        "3-D, codes": lambda: search(normal(50_000, 3, 0.01), 0.3),
        "64-D": lambda: search(*embeddings(10_000, 64)),
        "64-D, Gaussian": lambda: search(*embeddings(3000, 64), kernel="gaussian"),
        "one-hot": lambda: search(np.eye(700), 1),
        "repeated": lambda: search(normal(100, 2).repeat(200, axis=0), 0.5),
        "2-D, Gaussian": lambda: search(normal(30_000, 2), 0.03, kernel="gaussian"),
        "angles": lambda: search(normal(100_000, 3) * 30 + 180, 15, period=360),
        "8-D, kNN": lambda: search(normal(20_000, 8), 1.5, kernel="knn"),
        "2-D, kNN": lambda: search(random_walk(100_000), 100, kernel="knn"),
        "8-D, fit": lambda: fit(normal(20_000, 8)),
        "wide halo": halo,
    }[name]()


def plain_sort(columns, n):
    columns = np.array(list(columns))
    order = np.lexsort(columns[::-1])
    return order, np.append(True, np.diff(columns[:, order]).any(axis=0))


def both_ways(tree, weights, limit, workers):
    return range_stages.density_at(tree, tree, weights, limit, workers)


def every_sibling(index, coords, home, bound):
    return tree.siblings_across_planes(index, coords, home, np.full_like(bound, np.inf))


def in_integers(sums, rows, terms, weights):
    sums.rough[rows] += terms @ weights
    sums.wrapped[rows] += terms.astype(np.int64).view(np.uint64) @ weights.astype(np.uint64)


def never_enclosed(tree, groups, limit, settle):
    return TILES(tree, groups, limit, lambda group, node, far: settle(group, node, far + np.inf))


def no_copies(points, _):
    return Distinct(SORT(points.T, len(points))[0], np.arange(0), np.arange(0))


SORTERS = [
    m for m in list(sys.modules.values()) if getattr(m, "__dict__", {}).get("sort_rows") is SORT
]
# The name, the job, and the (owner, attribute, value) that switch the trick off.
TRICKS = [
    ("Enclosed nodes", "dense 2-D", (density._Counter, "add_enclosed", lambda _, g, *rest: g < 0)),
    ("Banded product", "dense 4-D", (density, "MOSTLY_DOUBTFUL", -1)),
    ("Each pair once", "dense 4-D", (range_stages, "_count_pairs", both_ways)),
    ("Plane test", "sparse 2-D", (nearest, "siblings_across_planes", every_sibling)),
    ("Ranked triangles", "sparse 2-D", (nearest_points, "TRIANGLE_DIMENSIONS", 0)),
    ("Shortlist", "8-D", (shortlist, "CROWDED", np.inf)),
    ("Wide groups", "3-D, codes", (density, "MOSTLY_DOUBTFUL", 1)),
    ("Wide blocks", "8-D, codes", (shortlist, "TOO_COARSE", np.inf)),
    ("Strays apart", "8-D, codes", (density, "LEAST_SHARE", 1)),
    ("One pass", "64-D", (all_pairs, "FEWEST_POINTS", np.inf)),
    ("Small integers", "one-hot", (all_pairs, "_are_whole", lambda _: False)),
    ("Light weights", "2-D, Gaussian", (gaussian.WideSums, "add", in_integers)),
    ("Enclosed rivals", "wide halo", (range_search, "tiles_in_range", never_enclosed)),
    ("Bracketed product", "64-D, Gaussian", (distance, "MANY_DIMENSIONS", np.inf)),
    ("Small buffer", "2-D, Gaussian", (distance, "SMALL_BUFFER", 8192)),
    ("Nearest blocks first", "8-D, kNN", (nearest, "MANY_VISITS", np.inf)),
    ("Shared surroundings", "2-D, kNN", (nearest_points, "SURROUNDED_DIMENSIONS", 0)),
    ("Listed dependents", "8-D, fit", (prepared.Prepared, "expect_survey", lambda _: None)),
    ("Collapsed duplicates", "repeated", (prepared, "find_distinct", no_copies)),
    ("Moved seams", "angles", (prepared, "move_seams", lambda points, _: points)),
    ("Packed sort", "sparse 2-D", *((module, "sort_rows", plain_sort) for module in SORTERS)),
    ("Counting for all points", "8-D, S-Approx", (s_approx, "MOST_POINTS", 1)),
]


def without(call, changes):
    with ExitStack() as stack:
        for change in changes:
            stack.enter_context(patch.object(*change))
        return call()


def main(names):
    rows = []
    for name, data, *changes in TRICKS:
        if name in names or not names:
            calls = {"with": job(data), "without": partial(without, job(data), changes)}
            np.testing.assert_array_equal(*(call() for call in calls.values()))
            took = harness.time_side_by_side(calls, repeats=5)
            rows.append([name, data, f"{took['without'] / took['with']:.2f}x"])
    print(harness.describe_machine(), end="\n\n")
    print(harness.markdown_table(["Trick", "Data", "Time without it"], rows))


if __name__ == "__main__":
    main(sys.argv[1:])

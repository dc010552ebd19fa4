"""What it means for the two packages to agree, and the awkward data to try that on."""

from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import strategies as st

import dpc_fast
import dpc_ref
from dpc_fast._algorithms import exact
from dpc_fast._algorithms.border import basins, places, scales
from dpc_fast._arrays import (
    best,
    blocks,
    distance,
    nearest,
    pairs,
    range_search,
    shortlist,
    surroundings,
)
from dpc_fast._stages import all_pairs, indexes, nearest_points, range_stages

ALGORITHMS = ["exact", "approx", "s-approx"]

# With these, a few dozen points make a deep tree, many tasks, and many batches and tiles in each.
TINY = [
    (indexes, "LEAF_SIZE", 2),
    (indexes, "SUBTREE_VALUES", 40),
    (indexes, "GRID_TASK_VALUES", 40),
    (range_stages, "GROUP_SIZE", 4),
    (range_stages, "TASK_VALUES", 60),
    (range_stages, "SAMPLED_GROUPS", 2),
    (range_search, "FRONTIER_VALUES", 60),
    (range_search, "BATCH_VALUES", 60),
    (range_search, "TILE_PAIRS", 20),
    (nearest_points, "BLOCK_SIZE", 3),
    (nearest_points, "TASK_QUERIES", 24),
    (distance, "PAIR_VALUES", 60),
    (distance, "FEWEST_PAIRS", 2),
    (distance, "MANY_DIMENSIONS", 3),
    (nearest, "FRONTIER_VALUES", 60),
    (nearest, "PENDING_VISITS", 10),
    (shortlist, "BATCH_VALUES", 60),
    (shortlist, "TILE_PAIRS", 20),
    (shortlist, "CROWDED", 1),
    (shortlist, "TOO_COARSE", 1),
    (surroundings, "TILE_PAIRS", 200),
    (surroundings, "LEAVES", 6),
    (surroundings, "POINTS", 10),
    (blocks, "BLOCK_ENTRIES", 100),
    (nearest_points, "NEIGHBOUR_BLOCK", 1),
    (nearest_points, "TASK_NEIGHBOURS", 300),
    (nearest, "MANY_VISITS", 0.2),
    (exact, "MOST_KEPT", 400),
    *((module, "PART_PLACES", 40) for module in (basins, scales)),
    (places, "BATCH_POINTS", 30),
    (best, "CROWDED", 2),
    *((module, "TILE", 16) for module in (pairs, all_pairs)),
    (all_pairs, "TASK_TILES", 2),
]


@contextmanager
def tiny_chunks():
    with pytest.MonkeyPatch.context() as patch:
        for module, name, value in TINY:
            patch.setattr(module, name, value)
        yield


@st.composite
def point_sets(draw, most=120):
    """(points, d_cut) in 1 to 10 dimensions, with every kind of tie and of rounding trouble."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.sampled_from([most // 2, most, most // 4, most - 7, 1, 2, 3, 9]))
    d = draw(st.sampled_from([2, 3, 1, 2, 4, 5, 6, 7, 8, 9, 10]))
    kind = draw(st.sampled_from(["lattice", "blobs", "tenths", "uniform", "line", "scales"]))
    if kind in ("lattice", "tenths"):
        step = 1.0 if kind == "lattice" else 0.1
        points = rng.integers(-2, max(1, round(n ** (1 / d))), (n, d)) * step
        d_cut = step * draw(st.sampled_from([1, 2, 2**0.5, 3, 5**0.5, 5]))
    else:
        points = {
            "blobs": rng.normal(size=(n, d)) + rng.normal(scale=5, size=(3, d))[np.arange(n) % 3],
            "uniform": rng.uniform(0, 4, (n, d)),
            "line": np.sort(rng.uniform(0, 9, (n, 1)), axis=0) * rng.normal(size=d),
            "scales": rng.normal(size=(n, d)) * 10.0 ** rng.integers(-6, 7, (n, 1)),
        }[kind]
        d_cut = d**0.5 * draw(st.sampled_from([1, 0.5, 2, 1e-3, 1e3]))
    if draw(st.booleans()):
        points = points[rng.integers(0, max(1, n // draw(st.sampled_from([1, 3, 20]))), n)]
    if draw(st.booleans()):
        points[:, rng.integers(d)] = 7
    offset, scale = draw(st.sampled_from([(0, 1), (1e9, 1), (0, 1), (0, 1e100), (0, 1e-100)]))
    return (points + offset) * scale, d_cut * scale


def reference(points, d_cut, algorithm="exact", weights=None, **options):
    """dpc_ref's graph. The exact one comes from Scan, which is the definition."""
    return dpc_ref.decision_graph(
        np.asarray(points).tolist(),
        d_cut,
        algorithm="scan" if algorithm == "exact" else algorithm,
        weights=None if weights is None else np.asarray(weights).tolist(),
        **options,
    )


def assert_same_graph(graph, expected):
    np.testing.assert_array_equal(graph.rho, expected.rho)
    assert np.asarray(graph.rho).dtype.kind == np.asarray(expected.rho).dtype.kind
    np.testing.assert_array_equal(graph.dependent, expected.dependent)
    np.testing.assert_array_equal(graph.delta, expected.delta)


def assert_same_cuts(graph, expected, **options):
    rho_min = float(np.median(expected.rho))
    isolated = (np.array(expected.delta) > expected.d_cut) & (np.array(expected.rho) >= rho_min)
    cuts = [{"delta_min": 1.5 * expected.d_cut}, {"n_clusters": 1, "rho_min": rho_min}]
    if expected.algorithm != "s-approx":
        cuts.append({"n_clusters": min(4, int(isolated.sum())), "rho_min": rho_min})
    if expected.algorithm not in ("approx", "s-approx"):
        cuts.append({"n_clusters": (len(expected.rho) + 2) // 3})
    for cut in cuts:
        ours, theirs = graph.cut(halo=True, **cut, **options), expected.cut(halo=True, **cut)
        np.testing.assert_array_equal(ours.centers, theirs.centers)
        np.testing.assert_array_equal(ours.labels, theirs.labels)
        np.testing.assert_array_equal(ours.halo, theirs.halo)


def assert_packages_agree(points, d_cut, **options):
    """Compare with dpc_ref, with the usual chunk sizes and with tiny ones."""
    expected = reference(points, d_cut, **options)
    assert_same_graph(dpc_fast.decision_graph(points, d_cut, **options), expected)
    with tiny_chunks():
        graph = dpc_fast.decision_graph(points, d_cut, **options)
        assert_same_graph(graph, expected)
        assert_same_cuts(graph, expected)

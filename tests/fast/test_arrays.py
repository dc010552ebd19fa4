"""The building blocks of dpc_fast, each against a plain statement of what it must do."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dpc_fast._arrays.distance import squared_distance_table
from dpc_fast._arrays.gaussian import WideSums
from dpc_fast._arrays.sorting import high_half, low_half, pack, sort_rows
from dpc_fast._inputs.metrics import METRICS
from dpc_fast._parallel import Workers
from dpc_fast._stages.costs import cut_tasks, even_tasks
from dpc_fast._stages.indexes import build_tree
from dpc_fast._stages.spaces import Flat
from tests.cross.compare import point_sets, tiny_chunks
from tests.seeding import seeded

CLOSE = st.sampled_from([0.0, -0.0, 1.0, np.nextafter(1, 2), -1.0, -1e300, 1e300, 5e-324])
SHAPES = st.tuples(st.integers(1, 3), st.integers(1, 40))


@seeded(150)
@given(
    arrays(float, SHAPES, elements=CLOSE)
    | arrays(st.sampled_from([float, np.float32]), SHAPES, elements={"allow_nan": False})
    | arrays(np.int64, SHAPES)
)
def test_packed_sort_equals_lexsort(columns):
    order, starts = sort_rows(columns, columns.shape[1])
    np.testing.assert_array_equal(order, np.lexsort(columns[::-1]))
    rows = columns.T[order]
    np.testing.assert_array_equal(starts, np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))


@seeded(40)
@given(point_sets())
def test_tree_invariants(case):
    points, _ = case
    with tiny_chunks(), Workers() as workers:
        tree = build_tree(points, np.arange(len(points)), workers)
    assert sorted(tree.ids[tree.ids >= 0]) == list(range(len(points)))
    np.testing.assert_array_equal(tree.coords.T, points[tree.ids])
    for node in range(1, 2 * tree.n_leaves):
        inside = tree.coords[:, tree.slots(node)]
        np.testing.assert_array_equal(tree.low[:, node], inside.min(axis=1))
        np.testing.assert_array_equal(tree.high[:, node], inside.max(axis=1))
        if node < tree.n_leaves:
            axis = tree.axis[node]
            assert tree.high[axis, 2 * node] <= tree.split[node] <= tree.low[axis, 2 * node + 1]


@seeded(40)
@given(point_sets())
def test_nearest_fitted_point_of_new_points(case):
    points, d_cut = case
    queries = points + d_cut * np.random.default_rng(0).integers(-1, 2, points.shape) / 2
    order = np.lexsort(points.T[::-1])
    squared = squared_distance_table(queries.T, points[order].T)
    expected = np.where(np.sqrt(squared.min(axis=1)) < d_cut, order[squared.argmin(axis=1)], -1)
    with tiny_chunks(), Workers() as workers:
        metric, new = METRICS["euclidean"], len(points) + np.arange(len(points))
        space = Flat(order, metric, workers, np.vstack([points, queries]))
        (found,), _ = space.nearest(new, metric.limit(d_cut))
    np.testing.assert_array_equal(np.where(found < 0, -1, order[found]), expected)


@seeded(100)
@given(st.floats(1e-150, 1e150))
def test_the_limit_is_the_first_square_that_is_not_within(d_cut):
    limit = METRICS["euclidean"].limit(d_cut)
    assert math.sqrt(math.nextafter(limit, 0)) < d_cut <= math.sqrt(limit)


def test_wide_sums_are_rounded_once():
    rng = np.random.default_rng(0)
    terms, weights = rng.integers(0, 2**36, (200, 64)), rng.integers(0, 2**46, 64)
    sums = WideSums.zeros(200)
    for half in slice(32), slice(32, None):
        sums.add(slice(None), terms[:, half].astype(float), weights[half].astype(float))
    exact = terms.astype(object) @ weights.astype(object)
    assert sums.rounded().tolist() == [float(total) for total in exact]


@pytest.mark.parametrize("count", [1, 2, 48])
@pytest.mark.parametrize("n", [0, 1, 7, 5003])
def test_tasks_cover_every_item_once(n, count):
    workers, seconds = (
        SimpleNamespace(count_for=lambda seconds: count),
        np.random.default_rng(0).pareto(1, n) * 1e-3,
    )
    costed, costs = cut_tasks(seconds, workers, 100)
    assert costs == pytest.approx([seconds[task].sum() for task in costed])
    for tasks in costed, even_tasks(n, 1e-4, workers, 100)[0]:
        assert [item for task in tasks for item in range(task.start, task.stop)] == list(range(n))
        assert all(0 < task.stop - task.start <= 100 for task in tasks)


def test_a_job_too_short_for_a_pool_is_cut_as_for_one_worker():
    with Workers(1) as one, Workers(2) as two:
        assert even_tasks(1000, 2e-5, two, 400)[0] == even_tasks(1000, 2e-5, one, 400)[0]


def test_packing_does_not_depend_on_the_width_of_an_index():
    high, low = np.array([2**31 - 1, 0], np.int32), np.array([5, 2**31 - 1], np.int32)
    packed = pack(high, low)
    assert packed.tolist() == [(2**31 - 1) * 2**32 + 5, 2**31 - 1]
    for half, expected in (high_half(packed), high), (low_half(packed), low):
        np.testing.assert_array_equal(half, expected.astype(np.intp), strict=True)

"""The trees, the grid, the subsets and LPT, each against brute force."""

import itertools
import math
import random

import pytest
from hypothesis import given

from dpc_ref import count_distances
from dpc_ref._api import pose_problem
from dpc_ref._baselines import rtree_scan
from dpc_ref._structures.grid import build_grid
from dpc_ref._structures.kdtree import KdTree, rows_under
from dpc_ref._structures.lpt import lpt, run_balanced
from dpc_ref._structures.order import DensityOrder
from dpc_ref._structures.subsets import Subsets, subset_count
from tests.ref.cases import apart, awkward_cases, blobs, nearest, squared
from tests.seeding import seeded


def as_tuples(points):
    return [tuple(map(float, point)) for point in points]


def grown(points):
    tree = KdTree(points)
    for row in range(len(points)):
        tree.insert(row)
    return tree


def checked_depth(node, points):
    if node is None:
        return 0
    split = node.point[node.axis]
    assert all(points[row][node.axis] <= split for row in rows_under(node.low))
    assert all(points[row][node.axis] >= split for row in rows_under(node.high))
    assert node.size == len(list(rows_under(node)))
    return 1 + max(checked_depth(node.low, points), checked_depth(node.high, points))


@seeded(80)
@given(awkward_cases())
def test_kd_tree_searches_equal_brute_force(case):
    points, radius = as_tuples(case[0]), case[1]
    rows = range(len(points))
    backwards = {row: -row for row in rows}
    for tree in KdTree(points, rows), grown(points):
        for query in *points[:8], tuple(x + radius / 2 for x in points[0]):
            pairs = [(squared(query, point), row) for row, point in enumerate(points)]
            within = [pair for pair in pairs if math.sqrt(pair[0]) < radius]
            assert sorted(tree.range_search(query, radius)) == sorted(within)
            assert tree.nearest(query, backwards) == min(pairs, key=lambda p: (p[0], -p[1]))


@pytest.mark.parametrize(
    "point",
    [
        pytest.param(lambda i: (i, i), id="ascending"),
        pytest.param(lambda i: (-i, 0), id="descending"),
        pytest.param(lambda i: (1, 1), id="identical"),
        pytest.param(lambda i: (i % 3, 0), id="three values"),
        pytest.param(lambda i: divmod(i, 40), id="lattice"),
        pytest.param(lambda i: ((-1) ** i / (i + 1), 0), id="closing in"),
    ],
)
def test_insertion_keeps_the_tree_shallow(point):
    points = as_tuples(map(point, range(1500)))
    tree = grown(points)
    assert sorted(rows_under(tree.root)) == list(range(1500))
    assert checked_depth(tree.root, points) < 2.5 * math.log2(1500) + 1


def test_a_constant_column_does_not_spoil_pruning():
    generator = random.Random(0)
    points = [(0.0, generator.random()) for _ in range(1000)]
    tree = grown(points)
    with count_distances() as count:
        tree.range_search((0.0, 0.5), 0.001)
        tree.nearest((0.0, 0.5), range(1000))
    assert count.evaluations < 60


@seeded(40)
@given(awkward_cases(most_points=400))
def test_r_tree_offers_every_neighbour_once(case):
    points, radius = as_tuples(case[0]), case[1]
    root = rtree_scan.build_rtree(points)
    for query in points[:5]:
        offered = list(rtree_scan.rows_near(root, query, radius))
        assert len(offered) == len(set(offered))
        assert set(offered) >= {row for row, p in enumerate(points) if apart(query, p) < radius}


def test_r_tree_prunes():
    points = as_tuples(itertools.product(range(40), repeat=2))
    assert len(list(rtree_scan.rows_near(rtree_scan.build_rtree(points), (20.0, 20.0), 1.5))) <= 64


def test_grid_has_only_the_cells_in_use():
    grid = build_grid(as_tuples([[-3], [-1.5], [-1], [1e9]]), diagonal=2)
    assert [(cell.middle, cell.rows) for cell in grid.cells] == [
        ((-2,), [0, 1]),
        ((0,), [2]),
        ((1e9,), [3]),
    ]
    assert [grid.cells.index(cell) for cell in grid.cell_of] == [0, 0, 1, 2]


@pytest.mark.parametrize(
    ("n", "d", "s"), [(1, 2, 1), (2, 2, 2), (12, 2, 3), (13, 2, 4), (100_000, 2, 48), (99, 4096, 3)]
)
def test_subset_count_solves_the_papers_equation(n, d, s):
    assert subset_count(n, d) == s


@pytest.fixture
def subsets():
    """Four subsets of nine points each, with the rows already in density order."""
    problem = pose_problem(blobs(36), 1, "cutoff", "euclidean", None)
    return Subsets(problem, DensityOrder(list(range(36))))


def test_subsets_find_the_nearest_preceding_point(subsets):
    for row in range(1, 36):
        assert subsets.nearest_preceding(row)[1] == nearest(blobs(36), row, range(row))


def test_cost_dep_is_a_tree_search_for_each_whole_subset_and_one_scan(subsets):
    costs = [subsets.cost_dep(row) for row in (1, 9, 10, 18, 35)]
    assert costs == pytest.approx([9, 3, 9 + 3, 2 * 3, 9 + 3 * 3])


def test_lpt_gives_the_costliest_task_to_the_idlest_thread():
    assert lpt([2, 7, 3, 5, 4], cost=float, threads=2) == [[7, 3], [5, 4, 2]]
    assert lpt([1], cost=float, threads=3) == [[1], [], []]


@pytest.mark.parametrize("seed", range(10))
def test_lpt_is_within_grahams_bound_of_the_best_assignment(seed):
    costs = random.Random(seed).choices(range(1, 20), k=7)
    best = min(
        max(
            sum(c for c, t in zip(costs, choice, strict=True) if t == thread) for thread in range(3)
        )
        for choice in itertools.product(range(3), repeat=7)
    )
    shares = lpt(costs, cost=float, threads=3)
    assert sorted(itertools.chain(*shares)) == sorted(costs)
    assert max(map(sum, shares)) <= (4 / 3 - 1 / 9) * best


def test_run_balanced_works_through_each_share():
    results = run_balanced(str, [1, 2, 3, 4, 5], cost=float)
    assert list(results.items()) == [(5, "5"), (4, "4"), (3, "3"), (2, "2"), (1, "1")]

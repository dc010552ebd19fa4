"""The oracle accepts exactly the graphs that some order of ties gives, and names usual mistakes."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpc_ref import check_graph, decision_graph
from dpc_ref._oracle import findings
from tests.ref.cases import (
    apart,
    arrays,
    awkward_cases,
    blobs,
    counts,
    exact_by_definition,
    follow,
    nearest,
)
from tests.seeding import seeded

INF = math.inf
GRID = [[x, y] for x in range(5) for y in range(4)] + [[9, 9], [9, 12]]
D_CUT = 2
RHO, DELTA, DEPENDENT = exact_by_definition(GRID, D_CUT)
FIRST = DEPENDENT.index(-1)


def replaced(values, row, value):
    return [*values[:row], value, *values[row + 1 :]]


def graph_from(points, rho):
    return rho, *follow(points, sorted(range(len(points)), key=lambda row: -rho[row]))


@seeded(80)
@given(awkward_cases(), st.integers(0, 99))
def test_any_way_of_breaking_ties_is_accepted(case, seed):
    generator, rho = random.Random(seed), counts(*case)
    jittered, delta, dependent = graph_from(case[0], [r + generator.random() for r in rho])
    assert check_graph(*case, rho, delta, dependent, tolerance=0)
    assert check_graph(*case, rho, delta)
    assert check_graph(*case, jittered, delta, dependent)


@pytest.mark.parametrize(
    "points",
    [
        [[0], [1], [2], [3]],
        [[0], [0], [2], [2]],
        [[0, 0], [0, 1], [1, 0], [1, 1]],
        [[0], [0], [1], [3]],
    ],
)
def test_nothing_else_is_accepted(points):
    """Try every assignment of dependents to four points, against every order of them."""
    rho, rows = counts(points, 0.5), range(4)
    valid = set()
    for order in itertools.permutations(rows):
        if [rho[row] for row in order] == sorted(rho, reverse=True):
            delta, _ = follow(points, order)
            choices = [
                [
                    o
                    for o in order[: order.index(row)]
                    if apart(points[row], points[o]) == delta[row]
                ]
                or [-1]
                for row in rows
            ]
            valid |= {(tuple(delta), dependent) for dependent in itertools.product(*choices)}
    valid_deltas = {delta for delta, _ in valid}
    for dependent in itertools.product(*[{-1, *rows} - {row} for row in rows]):
        delta = tuple(
            INF if o < 0 else apart(points[r], points[o]) for r, o in enumerate(dependent)
        )
        verdict = check_graph(points, 0.5, rho, delta, dependent)
        assert bool(verdict) == ((delta, dependent) in valid)
        assert bool(check_graph(points, 0.5, rho, delta)) == (delta in valid_deltas)


@pytest.mark.parametrize("metric", ["euclidean", "haversine", "cosine", "precomputed"])
@pytest.mark.parametrize("kernel", ["cutoff", "gaussian"])
@pytest.mark.parametrize("weights", [None, [0.5, 2, 0] * 10])
def test_every_option_in_single_precision(metric, kernel, weights):
    points, d_cut = blobs(30), {"haversine": 150, "cosine": 0.02}.get(metric, 1.5)
    if metric == "precomputed":
        points = [[apart(p, q) for q in points] for p in points]
    options = {"metric": metric, "kernel": kernel, "weights": weights}
    rho, delta, dependent = arrays(decision_graph(points, d_cut, **options))
    assert check_graph(points, d_cut, np.float32(rho), np.float32(delta), dependent, **options)
    without_self = np.subtract(rho, weights or 1)
    verdict = check_graph(points, d_cut, *graph_from(blobs(30), without_self)[:2], **options)
    assert verdict.causes[0] == findings.SELF_NOT_COUNTED


@pytest.mark.parametrize("nobody", [-1, -7, math.nan, FIRST])
def test_the_densest_point_may_say_in_several_ways_that_it_has_no_dependent(nobody):
    verdict = check_graph(GRID, D_CUT, RHO, DELTA, replaced(DEPENDENT, FIRST, nobody))
    assert str(verdict) == "The graph agrees with the definitions."


@pytest.mark.parametrize(
    ("inclusive", "own", "causes"),
    [
        (False, 1, [findings.SELF_NOT_COUNTED]),
        (True, 0, [findings.INCLUSIVE_CUTOFF]),
        (True, 1, [findings.SELF_NOT_COUNTED, findings.INCLUSIVE_CUTOFF]),
        (False, 2, []),
    ],
)
def test_wrong_definitions_of_rho(inclusive, own, causes):
    rho = [count - own for count in counts(GRID, D_CUT + 0.01 * inclusive)]
    verdict = check_graph(GRID, D_CUT, *graph_from(GRID, rho))
    assert verdict.disagreements[0] == f"row 0: rho is {rho[0]}, but should be 4"
    assert len(verdict.disagreements) == findings.MOST_SHOWN
    assert verdict.causes == causes


def test_rounding_at_d_cut():
    points = [[x / 10] for x in range(9)]
    rho = counts([[x] for x in range(9)], 1)  # what exact arithmetic would count
    verdict = check_graph(points, 0.1, *graph_from(points, rho))
    assert verdict.causes == [findings.ROUNDING_AT_CUTOFF]


@pytest.mark.parametrize("dependent", [DEPENDENT, None])
@pytest.mark.parametrize("finite", [0, -1, max(set(DELTA) - {INF}), apart(GRID[FIRST], GRID[-1])])
def test_a_finite_delta_for_the_densest_point(finite, dependent):
    verdict = check_graph(GRID, D_CUT, RHO, replaced(DELTA, FIRST, finite), dependent)
    assert verdict.disagreements == [
        f"row {FIRST}: delta is {finite:.12g}, but the densest point's is inf"
    ]
    assert verdict.causes == [findings.FINITE_DELTA]


@pytest.mark.parametrize("compare", [int.__gt__, int.__ge__])
@pytest.mark.parametrize("points", [GRID, [[0], [0.5], [2.2], [8], [9]]])
def test_ties_left_unbroken(points, compare):
    rho, rows = counts(points, D_CUT), range(len(points))
    rivals = [[o for o in rows if o != row and compare(rho[o], rho[row])] for row in rows]
    dependent = [nearest(points, row, rivals[row]) if rivals[row] else -1 for row in rows]
    delta = [apart(points[r], points[o]) if o >= 0 else INF for r, o in enumerate(dependent)]
    assert findings.UNBROKEN_TIES in check_graph(points, D_CUT, rho, delta, dependent).causes


def test_squared_deltas_and_rows_counted_from_one():
    squares = [delta * delta for delta in DELTA]
    assert check_graph(GRID, D_CUT, RHO, squares, DEPENDENT).causes == [findings.SQUARED_DELTA]
    from_one = [row + 1 for row in DEPENDENT]
    assert check_graph(GRID, D_CUT, RHO, DELTA, from_one).causes == [findings.COUNTED_FROM_ONE]
    both = [findings.SQUARED_DELTA, findings.COUNTED_FROM_ONE]
    assert check_graph(GRID, D_CUT, RHO, squares, from_one).causes == both


@pytest.mark.parametrize(
    ("delta", "dependent", "text"),
    [
        (7.5, 2, "delta is 7.5, but a nearer point precedes it: row 2 (rho 2), at 7"),
        (INF, -1, "delta is inf, but a nearer point precedes it: row 2 (rho 2), at 7"),
        (
            6,
            2,
            "delta is 6, but no point as dense (rho 1) is at that distance; the nearest is row 2",
        ),
        (math.nan, 2, "delta is nan, but no point as dense"),
        (7, 0, "dependent is 0, which is not a point at least as dense at distance delta; row 2"),
        (7, 99, "dependent is 99, which is not"),
    ],
)
def test_a_single_wrong_row_is_explained_and_no_cause_is_made_up(delta, dependent, text):
    points = [[0], [1], [2], [9]]
    verdict = check_graph(points, 1.5, [2, 3, 2, 1], [1, INF, 1, delta], [1, -1, 1, dependent])
    assert str(verdict).splitlines()[1].startswith(f"  row 3: {text}")
    assert (len(verdict.disagreements), verdict.causes) == (1, [])


def test_a_trace_of_distance_between_duplicates_is_accepted():
    points, rho = [[0], [0], [5]], [2, 2, 1]
    assert check_graph(points, 1, rho, [INF, 1e-8, 5])
    assert not check_graph(points, 1, rho, [INF, 1e-3, 5])


def test_the_tolerance_is_relative():
    points, rho, delta = [[0], [1000]], [1, 1], [INF, 1000.1]
    assert not check_graph(points, 1, rho, delta)
    assert check_graph(points, 1, rho, delta, tolerance=2e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rho": [1]}, "rho has 1 values; give one for each of the 2 rows"),
        ({"rho": [1, math.nan]}, "rho has NaN in row 1"),
        ({"delta": [INF, "1"]}, "delta has '1' in row 1"),
        ({"dependent": [-1, 0.5]}, "dependent has 0.5 in row 1"),
        ({"tolerance": 1}, "must be below 1, not 1"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        check_graph([[0], [1]], 1, **{"rho": [1, 1], "delta": [INF, 1], **arguments})

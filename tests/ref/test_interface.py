"""What the package accepts, what it refuses, and what it exports."""

import math
import subprocess
import sys
from array import array
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import dpc_ref
from dpc_ref import decision_graph

POINTS = [[0, 0], [1, 0], [2, 0], [9, 0]]
MATRIX = {"metric": "precomputed"}


def test_the_public_names():
    public = {name for name in vars(dpc_ref) if not name.startswith("_")}
    assert public == set(dpc_ref.__all__)


def test_it_runs_without_numpy():
    script = (
        "import sys; sys.modules['numpy'] = sys.modules['dpc_fast'] = None; import dpc_ref; "
        "print(dpc_ref.decision_graph([[0], [1]], 2).rho)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[2, 2]"


@pytest.mark.parametrize(
    "convert",
    [
        lambda rows: tuple(map(tuple, rows)),
        lambda rows: (iter(row) for row in rows),
        lambda rows: [array("f", row) for row in rows],
        lambda rows: [[Decimal(x), Fraction(y)] for x, y in rows],
        lambda rows: np.array(rows, np.uint8),
        lambda rows: list(np.array(rows, np.float32)),
        lambda rows: pytest.importorskip("pandas").DataFrame(rows, columns=["x", "y"]),
    ],
)
def test_any_table_of_numbers_will_do(convert):
    assert decision_graph(convert(POINTS), np.float32(1.5)) == decision_graph(POINTS, 1.5)


def test_the_graph_keeps_its_own_copy_of_the_points():
    points = [[0], [1], [2], [3], [4]]
    graph = decision_graph(points, 1.5)
    points[2][0] = points[3][0] = 99
    assert graph.cut(centers=np.array([1, 3]), halo=True).halo == [True, False, False, False, True]


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([], {}, "points is empty"),
        ([[], []], {}, "points is empty"),
        ([1, 2], {}, "must be 2-D, but row 0 is 1"),
        ([[1, 2], [3]], {}, "ragged: row 1 has 1 values and row 0 has 2"),
        ([[0], [math.nan]], {}, "NaN in row 1, column 0"),
        ([[0, -math.inf]], {}, "-inf in row 0, column 1"),
        ([[0], ["1"]], {}, "'1' in row 1, column 0"),
        ([[0], [None]], {}, "None in row 1, column 0"),
        ([[np.complex128(1j)]], {}, "1j.* in row 0, column 0"),
        ([[[1]]], {}, r"\[1\] in row 0, column 0"),
        ([[10**400]], {}, "beyond float64 in row 0"),
        ([[0], [2e150]], {}, r"2e\+150 in row 1, column 0, too large"),
        ([[0], [1e-151]], {}, "span only 1e-151"),
        ([[0] * 100_001], {}, "100001 dimensions"),
        (POINTS, {"d_cut": 0}, "d_cut must be positive, not 0"),
        (POINTS, {"d_cut": math.nan}, "d_cut must be positive, not nan"),
        (POINTS, {"d_cut": math.inf}, "d_cut must be finite"),
        (POINTS, {"d_cut": 10**400}, "d_cut is too large"),
        (POINTS, {"d_cut": 1e-151}, "d_cut=1e-151 is too small"),
        (POINTS, {"epsilon": -1}, "epsilon must be positive, not -1"),
        (POINTS, {"algorithm": "fast"}, "algorithm must be one of 'exact'.*not 'fast'"),
        (POINTS, {"kernel": "box"}, "kernel must be one of.*not 'box'"),
        (POINTS, {"metric": "canberra"}, "metric must be one of.*not 'canberra'.*pdist"),
        (POINTS, {"algorithm": "approx", "kernel": "gaussian"}, "'approx'.*kernel='gaussian'"),
        ([[1]], {"algorithm": "lsh-ddp", "metric": "cosine"}, "'lsh-ddp'.*metric='cosine'"),
        ([[0], [2**52]], {"algorithm": "approx"}, "too small for the grid"),
        ([[0]], {"algorithm": "s-approx", "d_cut": 1e-99, "epsilon": 1e-300}, "side 0"),
        (POINTS, {"weights": [1]}, "1 values; give one for each of the 4 rows"),
        (POINTS, {"weights": [1, -2, 1, 1]}, "-2.0 in row 1"),
        (POINTS, {"weights": [1, 1, math.nan, 1]}, "nan in row 2"),
        (POINTS, {"weights": [0] * 4}, "all zero"),
        (POINTS, {"weights": [1e308] * 4}, "total inf"),
        (POINTS, {"weights": [1e-300] * 4}, "total 4e-300"),
        ([[0, 0, 0]], {"metric": "haversine"}, "needs 2 columns, not 3"),
        ([[0, 0], [91, 0]], {"metric": "haversine"}, "row 1 has latitude 91"),
        (POINTS, {"metric": "cosine"}, "row 0 is a zero vector"),
        (POINTS, MATRIX, "square matrix, not 4 by 2"),
        ([[0, -1], [-1, 0]], MATRIX, "-1.0 in row 0"),
        ([[1, 0.5], [0.5, 1]], MATRIX, "1.0 on its diagonal, in row 0"),
        ([[0, 1], [2, 0]], MATRIX, "not symmetric: row 1, column 0 is 2.0"),
    ],
)
def test_bad_values_are_named(points, options, message):
    with pytest.raises(ValueError, match=message):
        decision_graph(points, **{"d_cut": 1, **options})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"points": "my.csv"}, "sequence of rows, not str"),
        ({"points": {"x": [1]}}, "sequence of rows, not dict"),
        ({"points": np.float64(1)}, "sequence of rows, not float64"),
        ({"d_cut": "1"}, "d_cut must be a number, not '1'"),
        ({"d_cut": True}, "d_cut must be a number, not True"),
        ({"algorithm": None}, "not None"),
        ({"weights": 2}, "weights must be a sequence of numbers, not int"),
    ],
)
def test_wrong_types_are_named(options, message):
    with pytest.raises(TypeError, match=message):
        decision_graph(**{"points": POINTS, "d_cut": 1, **options})


@pytest.mark.parametrize(
    ("algorithm", "arguments", "error", "message"),
    [
        ("exact", {"n_clusters": 1, "delta_min": 2}, ValueError, "only one of n_clusters and"),
        ("exact", {"n_clusters": 0}, ValueError, "at least 1, not 0"),
        ("exact", {"n_clusters": 2.0}, TypeError, "must be an integer, not 2.0"),
        ("exact", {"n_clusters": 4, "rho_min": 2}, ValueError, "more than the 3 that can be had"),
        ("approx", {"n_clusters": 3}, ValueError, "more than the 2 .*delta > d_cut"),
        ("s-approx", {"n_clusters": 4}, ValueError, "more than the 3 .*lower epsilon"),
        ("exact", {"delta_min": 0}, ValueError, "delta_min must be positive"),
        ("approx", {"delta_min": 1.5}, ValueError, "must be above d_cut=1.5"),
        ("exact", {"delta_min": 2, "rho_min": math.nan}, ValueError, "rho_min must be zero or"),
        ("exact", {"centers": 1}, TypeError, "sequence of row numbers, not 1"),
        ("exact", {"centers": [1.0]}, TypeError, "must be an integer, not 1.0"),
        ("exact", {"centers": [1, -1]}, ValueError, "row -1, but the rows are 0 to 3"),
        ("exact", {"centers": [1, 1]}, ValueError, "row 1 more than once"),
        ("exact", {"centers": [1, 3], "rho_min": 2}, ValueError, "row 3, which is noise"),
        ("exact", {"centers": [3]}, ValueError, "must include row 1"),
        ("s-approx", {"centers": [0, 1]}, ValueError, "has row 0.*give its pick, row 1"),
    ],
)
def test_bad_cuts_are_named(algorithm, arguments, error, message):
    with pytest.raises(error, match=message):
        decision_graph(POINTS, 1.5, algorithm=algorithm).cut(**arguments)

"""Matrices, lines of `i j distance` and condensed columns."""

import io

import numpy as np
import pytest

from tests.tables.forms import npy, parquet, workbook
from tests.tables.support import POINTS, read, text

MATRIX = np.linalg.norm(POINTS[:8, None] - POINTS[:8], axis=2).round(2)
FIRST, SECOND = np.triu_indices(8, 1)
DISTANCES = MATRIX[FIRST, SECOND]


def lines(form, header="", pairs=(FIRST, SECOND)):
    rows = (form.format(i, j, MATRIX[i, j]) for i, j in zip(*pairs, strict=True))
    return "\n".join([header, *rows])


def saved(array, **options):
    file = io.StringIO()
    np.savetxt(file, array, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "0,1,2\n1,0,1.5\n2,1.5,0",
        "a,b,c\n0,1,2\n1,0,1.5\n2,1.5,0",
        "0,1,2\n0,1,2\n1,0,1.5\n2,1.5,0",
        ",0,1,2\n0,0,1,2\n1,1,0,1.5\n2,2,1.5,0",
        ",17,5,9\n17,0,1,2\n5,1,0,1.5\n9,2,1.5,0",
        "id,17,5,9\n17,0,1,2\n5,1,0,1.5\n9,2,1.5,0",
        ",id,label,date\nid,0,1,2\nlabel,1,0,1.5\ndate,2,1.5,0",
        "a,0,1,2\nb,1,0,1.5\nc,2,1.5,0",
        workbook(data=[[0, 1, 2], [0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]]),
    ],
    ids=range(9),
)
@pytest.mark.filterwarnings("error")
def test_distance_matrices(content):
    matrix = read(content, metric="precomputed").points
    assert matrix.tolist() == [[0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]]


def test_a_matrix_may_have_no_gap():
    with pytest.raises(ValueError, match="line 3, column 'a' is empty"):
        read("a,b\n0,1\n,0", metric="precomputed")


def test_a_matrix_may_be_infinite_and_named_at_its_side():
    selection = read("a,0,inf\nb,inf,0", metric="precomputed")
    assert selection.points.tolist() == [[0, np.inf], [np.inf, 0]]
    assert selection.point_names == ["a", "b"]


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: lines("{} {} {}"), "{}"),
        (lambda: lines("{},{},{}", "source_id,target_id,km"), "{}"),
        (lambda: lines("{0}{1},{0},{1},{2}", ",i,j,d"), "{}"),
        (lambda: lines("s{}\ts{}\t{}"), "s{}"),
        (lambda: lines("{};{};{}").replace(".", ","), "{}"),
        (lambda: saved(np.c_[FIRST, SECOND, DISTANCES]), "{}"),
        (lambda: npy(np.c_[FIRST, SECOND, DISTANCES]), "{}"),
        (lambda: parquet(a=FIRST, b=SECOND, d=DISTANCES), "{}"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_pairs(make, name):
    selection = read(make(), metric="precomputed")
    assert selection.point_names == list(map(name.format, range(8)))
    assert selection.pairs.first.tolist() == FIRST.tolist()
    assert selection.pairs.second.tolist() == SECOND.tolist()
    assert selection.points.tolist() == DISTANCES.tolist()
    assert read(make()).hint[0] == "precomputed"


def test_numbered_points_come_in_their_order_even_in_a_square_table():
    selection = read("10 9 1.5\n2 10 inf\n9 2 3", metric="precomputed")
    assert selection.point_names == ["2", "9", "10"]
    assert (selection.pairs.first.tolist(), selection.pairs.second.tolist()) == (
        [2, 0, 1],
        [1, 2, 0],
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines("{} {} {}") + "\n1 9 NA", "line 30 lacks a point or a distance"),
        (lines("{},{},{}") + "\n1,,5", "line 30 lacks a point or a distance"),
        (lines("{} {} {}") + "\n1 9 -2", "line 30 has a negative distance"),
        (lines("{} {} {}") + "\n3 3 1", "line 30 puts a point at a distance from itself"),
        (text(), "36 rows and 2 columns .* a square matrix, lines of i j distance, or .* pdist"),
        (lines("s{},s{},{},note"), "with --columns if it has more"),
    ],
    ids=range(6),
)
def test_bad_distances(content, message):
    with pytest.raises(ValueError, match=message):
        read(content, metric="precomputed")


@pytest.mark.parametrize(
    ("content", "is_hinted"),
    [
        (saved(MATRIX), True),
        (
            saved(np.c_[range(8), MATRIX], delimiter=",", header=",0,1,2,3,4,5,6,7", comments=""),
            True,
        ),
        (saved(np.r_[[range(8)], MATRIX], fmt="%g"), True),
        (lines("{} {} {}", pairs=np.indices((8, 8)).reshape(2, -1)), True),
        (saved(MATRIX + 100 * np.eye(8)), False),
        (saved(np.triu(MATRIX)), False),
        (lines("{} {} 1{}", pairs=np.indices((8, 8)).reshape(2, -1)), False),
        (lines("{} {} {}", pairs=(range(1, 8), range(7))), False),
    ],
    ids=range(8),
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_only_what_looks_like_distances_gets_the_hint(content, is_hinted):
    assert (read(content).hint is not None) == is_hinted

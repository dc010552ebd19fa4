"""Which columns are clustered."""

import re

import numpy as np
import pytest

from tests.tables.support import POINTS, read, text

TABLE = "Sepal Length,width (cm),name,mass,mass\n1,2,a,3,4\n9,8,b,7,5\n"


@pytest.mark.parametrize(
    ("lists", "first_row"),
    [
        (["sepal_length, WIDTH (CM)"], [1, 2]),
        (["2,1"], [2, 1]),
        (["1-2", "5"], [1, 2, 4]),
        (["4-", "-2"], [3, 4, 1, 2]),
        (["column_2"], [2]),
    ],
)
def test_columns_by_name_or_position(lists, first_row):
    assert read(TABLE, columns=lists).points[0].tolist() == first_row


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("depth", "no column 'depth'; use positions from 1 to 5, or the names 'Sepal Length'"),
        ("0", "positions from 1 to 5"),
        ("6-", "positions from 1 to 5"),
        ("-", "no column '-'"),
        ("6", "positions from 1 to 5"),
        ("mass", "several columns are called 'mass'; write 4 or 5"),
        ("1,sepal length", "twice"),
        ("name", "line 2, column 'name': 'a' is not a number"),
    ],
)
def test_bad_columns(columns, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(TABLE, columns=[columns])


def test_exclude_takes_from_the_automatic_or_the_named_columns():
    selection = read(TABLE, exclude=["sepal_length,5-", "5"])
    assert selection.points[0].tolist() == [2, 3]
    assert selection.skipped[0] == ("Sepal Length", "excluded")
    assert read(TABLE, columns=["2-"], exclude=["name"]).points[0].tolist() == [2, 3, 4]
    with pytest.raises(ValueError, match="--exclude leaves no column"):
        read(TABLE, exclude=["1-"])


def test_a_column_that_costs_many_rows_is_named():
    content = text("{x},{y},", "x,y,depth").replace(",\n", ",1.5\n", 3)
    with pytest.warns(UserWarning, match="'depth' lacks 33, and --exclude depth leaves it out"):
        read(content)


def test_names_with_commas_and_names_that_are_numbers():
    assert read('"a, b",c\n1,2', columns=["a, b"]).points.tolist() == [[1]]
    with pytest.warns(UserWarning, match="write @1 for the position"):
        assert read("0,1\n5,7", header=True, columns=["1"]).points.tolist() == [[7]]
    assert read("0,1\n5,7", header=True, columns=["@1"]).points.tolist() == [[5]]


@pytest.mark.parametrize(
    "name",
    [
        "id",
        "ID",
        "user_id",
        "orderId",
        "index",
        "zip",
        "class",
        "Sample.code.number",
        "userid",
    ],
)
def test_ids_and_labels_are_skipped_by_name_unless_asked_for(name):
    content = text("{x},{y},{label}7", f"x,y,{name}")
    assert [skipped for skipped, _ in read(content).skipped] == [name]
    assert read(content, columns=["1-3"]).used == ["x", "y", name]


@pytest.mark.parametrize(
    "name",
    [
        "acid",
        "grid",
        "air_time",
        "delta",
        "number_of_rooms",
        "row",
        "NO2",
        "NO",
        "atomic number",
        "obs",
        "time",
    ],
)
@pytest.mark.filterwarnings("ignore:.*looks like classes")
def test_measurements_with_similar_names_are_clustered(name):
    assert read(text("{x},{y},{label}7", f"x,y,{name}")).skipped == []


def test_fractions_are_measurements_whatever_their_name():
    assert read(text(header="index,target")).skipped == []


@pytest.mark.parametrize(
    ("header", "numbers", "used"),
    [
        ("n,y", range(1, 37), ["y"]),
        ("n,y", np.random.default_rng(0).permutation(36), ["y"]),
        ("n,y", np.arange(36) ** 2, ["n", "y"]),
        ("x,y", range(36), ["x", "y"]),
    ],
)
def test_row_numbers_are_never_clustered_silently(header, numbers, used):
    content = "\n".join([header, *map("{},{}".format, numbers, POINTS[:, 1])])
    with pytest.warns(UserWarning, match="looks like row numbers"):
        assert read(content).used == used


@pytest.mark.parametrize(
    ("cells", "warning"),
    [(["5", "low", "low"], "1 number but more words"), (["5 kg", "6 kg", "7 kg"], "'5 kg'")],
)
def test_a_column_that_may_be_meant_as_numbers_is_not_dropped_silently(cells, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read("x,y\n" + "".join(f"1.5,{cell}\n" for cell in cells)).used == ["x"]


def test_the_weights_are_not_a_coordinate():
    selection = read("x,count,y\n1,5,2\n7,6,4", weights="Count")
    assert selection.points.tolist() == [[1, 2], [7, 4]]
    assert selection.weights.tolist() == [5, 6]
    assert selection.skipped == [("count", "weights")]


def test_haversine_finds_latitude_and_longitude_by_name():
    content = "pickup_lng,people,Latitude\n120.5,7,10.5\n"
    assert read(content, metric="haversine").points.tolist() == [[10.5, 120.5]]
    with pytest.warns(UserWarning, match="as their names say"):
        assert read(content, metric="haversine", columns=["1,3"]).points.tolist() == [[10.5, 120.5]]


def test_haversine_says_which_order_it_assumes():
    with pytest.warns(UserWarning, match="column 'x' is taken as the latitude"):
        read("x,y\n1.5,2.5", metric="haversine")
    with pytest.raises(ValueError, match="--columns LATITUDE,LONGITUDE"):
        read("a,b,c\n1.5,2.5,3", metric="haversine")

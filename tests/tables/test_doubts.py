"""A column is skipped only if it is surely no measurement, and a doubtful one draws a warning."""

import re

import numpy as np
import pytest

from tests.tables.forms import parquet
from tests.tables.support import POINTS, read

ROW = np.arange(len(POINTS))
SHUFFLED = np.random.default_rng(1).permutation(ROW)
pytestmark = pytest.mark.filterwarnings("error")


def table(name, values, at=2):
    """The points and one more column. With no name there is no header."""
    rows = [["x", "y"]] * bool(name) + POINTS.tolist()
    for row, value in zip(rows, [name] * bool(name) + list(values), strict=True):
        row.insert(at, value)
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("time", ROW / 2, "evenly rising time"),
        ("t [ns]", (ROW / 3).round(2), "evenly rising time"),
        ("Step", ROW % 20 * 500, "evenly rising time"),
        ("Patient Number", SHUFFLED**2, "ids"),
        ("No.", SHUFFLED**2, "ids"),
        ("zip code", SHUFFLED // 4 + 10_001, "ids"),
        ("sale date", SHUFFLED // 2 + 45_000, "dates"),
        ("Ticket", ["PC 17599", *SHUFFLED[1:] ** 2], "ids"),
    ],
)
def test_surely_no_measurement(name, values, reason):
    assert read(table(name, values)).skipped == [(name, reason)]


@pytest.mark.parametrize(
    ("name", "values", "at", "doubt"),
    [
        (None, SHUFFLED % 3 + 1, 2, "classes"),
        (None, ROW // 12, 0, "classes"),
        (None, SHUFFLED % 2 * 2 - 1.0, 2, "classes"),
        ("Outcome", SHUFFLED % 2, 1, "classes"),
        ("model year", SHUFFLED % 30 + 60, 2, "part of a date"),
        (None, SHUFFLED % 30 + 1980, 1, "part of a date"),
        (None, ROW / 2, 0, "a time"),
        ("time", ROW**2 / 7, 0, "a time"),
        (None, SHUFFLED**3 + 842_302, 0, "ids"),
        ("policy_number", SHUFFLED**2, 1, "ids"),
        ("subject#", SHUFFLED // 2 * 3, 1, "ids"),
        ("votes_no", SHUFFLED // 2 * 3, 2, "ids"),
        ("lines_of_code", SHUFFLED**2, 2, "ids"),
        ("hours_on_phone", SHUFFLED**2, 2, "ids"),
        ("num_species", SHUFFLED**2, 2, "labels"),
        ("dist_to_target", SHUFFLED**2, 2, "labels"),
        ("sales_to_date", SHUFFLED + 45_000.5, 2, "dates"),
        ("date", SHUFFLED / 7, 2, "dates"),
        ("acct", [f"{number**3:06}" for number in SHUFFLED], 1, "ids"),
        ("SEQN", SHUFFLED * 3 + 73_557, 0, "ids"),
        ("Rank", ROW + 1 - (ROW % 7 == 3), 0, "ranks"),
        ("e_x", SHUFFLED / 7, 2, "measurement errors"),
        ("x_error", SHUFFLED / 7, 1, "measurement errors"),
        ("Y_ERR", SHUFFLED / 7, 2, "measurement errors"),
        ("metad.bias", SHUFFLED / 7, 2, "a simulation's bias"),
    ],
)
def test_a_doubt_comes_with_the_flag_that_settles_it(name, values, at, doubt):
    content = table(name, values, at)
    with pytest.warns(UserWarning, match=f"looks like {doubt}") as caught:
        assert read(content).points.shape[1] == 3
    flag = re.search(r"--exclude (\S+)$", str(caught[0].message))[1]
    assert read(content, exclude=[flag]).points.tolist() == POINTS.tolist()
    assert read(content, columns=["1-"]).points.shape[1] == 3


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("time", SHUFFLED / 7),
        ("test_error", SHUFFLED / 7),
        ("age", SHUFFLED * 2),
        ("visits per day", SHUFFLED * 2),
        ("z", ROW * 0),
    ],
)
def test_a_measurement_draws_no_warning(name, values):
    assert read(table(name, values)).used == ["x", "y", name]


def test_digits_that_are_stored_as_text_are_doubted():
    with pytest.warns(UserWarning, match="'s' looks like ids"):
        read(parquet(x=POINTS[:, 0], s=list(map(str, SHUFFLED**2))))


def test_no_beside_yes_is_a_count():
    rows = [f"{number**2 + 0.5},{number**3}" for number in SHUFFLED]
    with pytest.warns(UserWarning, match="--exclude votes_no"):
        assert len(read("\n".join(["votes_yes,votes_no", *rows])).used) == 2


def test_a_class_beside_text_is_doubted():
    with pytest.warns(UserWarning, match="looks like classes.*bare numbers"):
        read("\n".join(f"{i % 3} 1:{x} 2:{y}" for i, (x, y) in enumerate(POINTS)))


def test_time_alone_is_clustered():
    with pytest.warns(UserWarning, match="choose the columns with --columns"):
        assert read("time\n" + "\n".join(map(str, ROW / 2))).used == ["time"]


def test_among_answers_on_a_scale_only_a_different_end_is_doubted():
    answers = np.random.default_rng(0).integers(1, 6, (60, 8))
    assert len(read("\n".join(" ".join(map(str, row)) for row in answers)).used) == 8
    with pytest.warns(UserWarning, match="--exclude 9$"):
        read("\n".join(" ".join(map(str, [*row, row[0] % 2])) for row in answers))

"""Tables as other programs write them: what is a header, a comment, a total or a count."""

import re
from contextlib import nullcontext
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from dpc_fast._cli import inputs
from tests.tables.forms import npy, workbook
from tests.tables.support import CUT, LABELS, POINTS, cluster, dpc, read, text

pytestmark = pytest.mark.filterwarnings("error")
NAMED = text("a{i},{x},{y}", "name,x,y")
ALIGNED = text("{x} {y}", None)
IDS = [1000 + 7 * i for i in range(len(POINTS))]
MATRIX = np.linalg.norm(POINTS[:, None] - POINTS, axis=2).round(2)
PAIRS = list(combinations(range(len(POINTS)), 2))
SHUFFLED = np.random.default_rng(0).permuted(np.tile([0.5, 1.5, 2.5, 3.5], (9, 1)), axis=1)


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("save", [lines, lambda rows: workbook(data=rows)])
@pytest.mark.parametrize("header", [["gene", 3, 1, 2.5, 0], ["run", 0, 0.5, 2, 7]])
def test_numeric_names_draw_a_warning(header, save):
    content = save([header, *([f"g{i}", 9.5, *row[1:]] for i, row in enumerate(SHUFFLED.tolist()))])
    with pytest.warns(UserWarning, match="taken as data; pass --header"):
        read(content, columns=["2-"])
    assert len(read(content, header=True, columns=["2-"]).points) == 9


@pytest.mark.parametrize(
    "foot", ["Total,All,7,8", "Total,,7,8\nSource: ONS,,,", "Total,,7,8\n,Average,1,2"]
)
def test_totals_are_no_points(foot):
    with pytest.warns(UserWarning, match="is a total|empty or NA"):
        points = read(text("a{i},N,{x},{y}", "name,region,x,y") + foot).points
    assert points.tolist() == POINTS.tolist()


def test_a_word_that_its_column_repeats_marks_no_total():
    rows = [[["min", "max", "mean"][i % 3], *point] for i, point in enumerate(POINTS)]
    assert read(lines([["stat", "x", "y"], *rows])).kept.all()


def test_a_point_of_a_matrix_may_be_called_mean():
    assert read(",a,mean\na,0,1.5\nmean,1.5,0", metric="precomputed").kept.all()


@pytest.mark.parametrize(
    "content",
    [
        NAMED + "# a61,99,99\n",
        text("a{i} {x} {y}", None) + "# box 99 99\n",
        text("a{i} {x} {y}", "# box 99 99"),
        ALIGNED.replace("\n", "\n# run 2\n#second part\n", 1),
        text().replace("\n", "\n#1,2\n", 2),
        "# N 60\n" + ALIGNED,
        "#N 60\n" + ALIGNED,
    ],
    ids=range(7),
)
def test_comments_as_wide_as_the_table(content):
    assert read(content).points.tolist() == POINTS.tolist()


@pytest.mark.parametrize("foot", ["# a61,99,99", "Total,7,8\nAverage,1,2"])
def test_a_graph_made_by_earlier_rules_matches_its_table(foot, tmp_path, monkeypatch):
    graph, options = tmp_path / "g.npz", inputs._options
    with monkeypatch.context() as patch:
        patch.setattr(
            inputs, "_options", lambda *given: replace(options(*given), earlier_rules=True)
        )
        first = cluster(tmp_path, NAMED + foot, *CUT, "--save-graph", graph)
    assert first.labels[len(POINTS)] is not None
    assert dpc("cut", graph, tmp_path / "input.csv", "-k3").labels == first.labels


def test_pairs_of_any_ids_draw_the_hint():
    content = lines(
        [["id1", "id2", "distance"], *([IDS[i], IDS[j], MATRIX[i, j]] for i, j in PAIRS)]
    )
    assert read(content).hint[0] == "precomputed"


@pytest.mark.parametrize("header", [None, True])
def test_r_leaves_its_row_names_unnamed(header):
    rows = [[f'"{name}"', *point] for name, point in zip(IDS, POINTS, strict=True)]
    doubt = pytest.warns(
        UserWarning, match="pass --header, and if it is a title pass --skip-lines 1"
    )
    with nullcontext() if header else doubt:
        selection = read(lines([['"x"', '"y"'], *rows], " "), header=header)
    assert (selection.used, selection.points.tolist()) == (["x", "y"], POINTS.tolist())
    content = lines([IDS, *([name, *row] for name, row in zip(IDS, MATRIX, strict=True))], " ")
    selection = read(content, header=header, metric="precomputed")
    assert selection.point_names == list(map(str, IDS))
    assert selection.points.tolist() == MATRIX.tolist()


@pytest.mark.parametrize(
    ("content", "metric"),
    [
        ("36\n" + lines(([f"s{i}", *row] for i, row in enumerate(MATRIX)), " "), "precomputed"),
        ("36 630\n" + lines(([i, j, MATRIX[i, j]] for i, j in PAIRS), " "), "precomputed"),
        (text("C {x} {y} 0.0", "36\nwater"), "euclidean"),
        (text("{i} {x} {y}", "36 2"), "euclidean"),
    ],
    ids=range(4),
)
def test_a_count_above_the_data_is_skipped_as_advised(content, metric, tmp_path):
    flags = ["--metric", metric, *CUT]
    advice = re.search(r"--skip-lines \d+", cluster(tmp_path, content, *flags).error)[0]
    assert cluster(tmp_path, content, *flags, *advice.split()).labels == LABELS


@pytest.mark.parametrize("units", ["cm,cm", "(cm),(kg)", "$,", ",°C"])
def test_units_are_left_out(units):
    with pytest.warns(UserWarning, match="line 2 .* units.*--skip-lines 1"):
        selection = read(text(header=f"x,y\n{units}"))
    assert (selection.used, selection.points.tolist()) == (["x", "y"], POINTS.tolist())


@pytest.mark.parametrize("top", ["x,y\ncm,kg", "a b c"])
def test_a_title_names_the_flag_that_ends_the_warning(top):
    with pytest.warns(UserWarning, match="title.*--skip-lines 1"):
        read(text(header=top))
    assert read(text(header=top), skip_lines=1).points.tolist() == POINTS.tolist()


def test_exclude_is_not_advised_where_it_would_leave_nothing():
    with pytest.raises(ValueError, match=r"correct or empty the cell$"):
        read(text() + "bdl,bdl")


@pytest.mark.parametrize("flags", [[], ["--columns=@2"]])
def test_condensed_distances_with_an_index(flags, tmp_path):
    content = lines([["", 0], *enumerate(MATRIX[pair] for pair in PAIRS)])
    assert cluster(tmp_path, content, "--metric=precomputed", *CUT, *flags).labels == LABELS


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (npy([[True, False], [False, False]]), []),
        ("x,smoker\n1,FALSE\n0,false", ["x,smoker"]),
        ("True,False\nFalse,False", ["1-"]),
    ],
    ids=range(3),
)
def test_true_and_false_are_1_and_0(content, columns):
    assert read(content, columns=columns).points.tolist() == [[1, 0], [0, 0]]


@pytest.mark.parametrize(
    ("option", "flag"),
    [
        ({"sheet": "a"}, "--sheet"),
        ({"delimiter": ","}, "--delimiter"),
        ({"header": False}, "--no-"),
    ],
)
@pytest.mark.parametrize("content", ["#! FIELDS x y\n" + ALIGNED, npy(POINTS)], ids=range(2))
def test_a_flag_with_no_effect_says_so(content, option, flag):
    with pytest.warns(UserWarning, match=f"{flag}.* has no effect"):
        read(content, **option)


def test_the_advice_on_a_bias_and_on_periods_can_all_be_followed(tmp_path):
    top = "#! FIELDS phi psi metad.bias\n#! SET min_phi -pi\n#! SET max_phi pi\n"
    content = top + lines(np.random.default_rng(0).random((30, 3)), " ")
    advice = re.findall(r"--(?:exclude|period) \S+", cluster(tmp_path, content).err.split("(to")[0])
    assert len(advice) == 3
    run = cluster(tmp_path, content, *" ".join(advice).split())
    assert run.status == 0
    assert "columns used: phi, psi\n" in run.err

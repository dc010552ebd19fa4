import io

import numpy as np
import pytest

from dpc_fast import Clustering, DensityPeaks, decision_graph, plot
from dpc_fast._graph import record_of
from dpc_fast._inputs.options import CutOptions
from dpc_fast._pictures import panels
from dpc_fast._pictures.colours import NOISE
from dpc_fast._pictures.view import flat_view
from tests.pictures.samples import AWKWARD, blobs, islands_graph

matplotlib = pytest.importorskip("matplotlib", reason="the extra 'plot' is not installed")
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore::DeprecationWarning", "ignore:.*lone outlier"
)


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure().add_subplot()


@pytest.fixture(scope="module")
def graph():
    return decision_graph(blobs(600), 3)


def one_cluster(n):
    return Clustering(np.zeros(n, int), np.array([0]))


def centers_on(ax):
    (marks,) = (layer for layer in ax.collections if layer.get_gid() == "centers")
    return marks


def dots_on(ax):
    """The colour of the dot at each place."""
    return {
        tuple(place): tuple(colour)
        for layer in ax.collections
        if layer.get_gid() != "centers"
        for place, colour in zip(
            layer.get_offsets().tolist(),
            np.broadcast_to(layer.get_facecolors(), (len(layer.get_offsets()), 4)).tolist(),
            strict=True,
        )
    }


def test_the_decision_graph_has_the_centers_and_thresholds(graph, ax):
    clustering = graph.cut(rho_min=3, delta_min=12)
    assert plot.plot_decision_graph(graph, clustering, rho_min=3, delta_min=12, ax=ax) is ax
    (first, *others), rows = centers_on(ax).get_offsets().tolist(), clustering.centers[1:]
    assert others == np.column_stack([graph.rho[rows], graph.delta[rows]]).tolist()
    assert first[0] == graph.rho.max()
    assert np.sort(graph.delta)[-2] < first[1] < ax.get_ylim()[1]
    assert [text.get_text() for text in ax.texts] == ["δ = ∞"]
    assert (ax.lines[0].get_xdata()[0], ax.lines[1].get_ydata()[0]) == (3, 12)
    grey = matplotlib.colors.to_rgba(NOISE)
    assert all((colour == grey) == (rho < 3) for (rho, _), colour in dots_on(ax).items())


def test_an_axis_turns_logarithmic_only_if_the_centers_need_it(graph, ax):
    plot.plot_decision_graph(graph, graph.cut(n_clusters=3), ax=ax)
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "linear")
    stretched = decision_graph(np.vstack([graph._points, [[1e12, 0]]]), 3)
    plot.plot_decision_graph(stretched, stretched.cut(n_clusters=3, rho_min=2), ax=ax)
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "symlog")


def test_the_gamma_curve_is_sorted_and_tied_centers_stand_apart(ax):
    graph = decision_graph([[0], [0.5], [10.5], [20.5], [23.5]], 1)
    assert plot.plot_gamma(graph, graph.cut(n_clusters=3), ax=ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[2, 10], [3, 10], [4, 3], [5, 1]]
    first, *others = centers_on(ax).get_offsets().tolist()
    assert (first[0], others) == (1, [[2, 10], [3, 10]])
    assert 10 < first[1] < ax.get_ylim()[1]


def test_every_infinite_delta_stands_above_the_rest(ax):
    graph = islands_graph()
    clustering = graph.cut(n_clusters=7)
    for draw in plot.plot_decision_graph, plot.plot_gamma:
        ax = draw(graph, clustering, ax=ax.figure.add_subplot())
        heights = centers_on(ax).get_offsets()[:, 1]
        assert np.count_nonzero(heights == heights.max()) == 5
        assert heights.max() < ax.get_ylim()[1] < np.inf


def branches_at(ax, count):
    """The colour and the height of each line that a cut into so many clusters crosses."""
    (lines,) = (layer for layer in ax.collections if layer.get_gid() == "branches")
    return [
        (tuple(colour), corners[-1, 1])
        for corners, colour in zip(lines.get_segments(), lines.get_colors(), strict=True)
        if corners[0, 0] < count < corners[-1, 0]
    ]


def test_the_tree_has_a_branch_for_each_cluster_and_marks_the_likeliest_counts(ax):
    graph = decision_graph(blobs(600), 3)
    plot.plot_tree(graph, ax=ax.figure.add_subplot())  # It has to make the tree.
    clustering, support = graph.cut(), record_of(graph).tree.support
    assert plot.plot_tree(graph, clustering, ax=ax) is ax
    for count in range(1, 11):
        assert len({height for _, height in branches_at(ax, count)}) == count
    k, runner_up = len(clustering.centers), np.argsort(support)[-2] + 1
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend == [f"this cut: {k}", f"automatic: {k}", f"next likeliest: {runner_up}"]
    (scores,) = (layer for layer in ax.collections if layer.get_gid() == "support")
    assert scores.get_offsets()[:10, 1].tolist() == support[:10].tolist()
    marks = centers_on(plot.plot_decision_graph(graph, clustering, ax=ax.figure.add_subplot()))
    colours = sorted(colour for colour, _ in branches_at(ax, k))
    assert colours == sorted(map(tuple, marks.get_facecolors()))


def test_the_tree_shows_only_its_own_cuts(graph, ax):
    plot.plot_tree(graph, graph.cut(n_clusters=30), ax=ax)
    assert len({colour for colour, _ in branches_at(ax, 10)}) == 1
    plot.plot_tree(graph, graph.cut(n_clusters=300, linkage="border"), ax=ax.figure.add_subplot())
    assert 60 < len(branches_at(ax.figure.axes[-1], 300)) <= 120


@pytest.mark.parametrize("name", ["one point", "identical", "zero weights", "islands"])
def test_the_tree_of_awkward_data(name, ax):
    assert len(branches_at(plot.plot_tree(AWKWARD[name](), ax=ax), 1)) == 1


def test_noise_is_grey_and_the_halo_is_pale(ax):
    points = np.arange(10.0).reshape(5, 2)
    halo = np.array([False, True, False, False, False])
    plot.plot_clusters(
        points, Clustering(np.array([0, 0, 0, 1, -1]), np.array([0, 3]), halo), ax=ax
    )
    core, pale, same, other, noise = (dots_on(ax)[tuple(point)] for point in points)
    assert core == same != other
    assert noise == matplotlib.colors.to_rgba(NOISE)
    assert np.subtract(1, pale) == pytest.approx(panels.HALO_STRENGTH * np.subtract(1, core))
    assert [(text.get_text(), text.xy) for text in ax.texts] == [("0", (0, 1)), ("1", (6, 7))]


def test_separate_panels_agree_on_colours(graph, ax):
    clustering = graph.cut(n_clusters=20)
    dots = dots_on(plot.plot_clusters(graph._points, clustering, ax=ax))
    marks = centers_on(plot.plot_decision_graph(graph, clustering, ax=ax.figure.add_subplot()))
    expected = [dots[tuple(point)] for point in graph._points[clustering.centers]]
    np.testing.assert_array_equal(marks.get_facecolors(), expected)


def test_thinning_keeps_every_outlier(ax, monkeypatch):
    monkeypatch.setattr(panels, "ALWAYS_DRAWN", 100)
    outliers = np.random.default_rng(0).uniform(-1000, 1000, (20, 2))
    points = np.vstack([np.random.default_rng(1).normal(size=(20_000, 2)), outliers])
    dots = dots_on(plot.plot_clusters(points, one_cluster(len(points)), ax=ax))
    assert len(dots) < 200
    assert all(tuple(outlier) in dots for outlier in outliers)


@pytest.mark.parametrize("dim", [3, 40])
def test_the_projection_is_pca(dim, monkeypatch):
    points = blobs(300, dim=dim) * 0.7 ** np.arange(dim) + 1e9
    u, s, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    view = flat_view(points, None)
    np.testing.assert_allclose(np.abs(view.xy), np.abs(u * s)[:, :2], atol=1e-4)
    assert view.x_name == f"PC 1 ({s[0] ** 2 / (s**2).sum():.0%} of variance)"
    monkeypatch.setattr("dpc_fast._pictures.view.BLOCK_VALUES", 140 * dim)
    assert abs(np.corrcoef(flat_view(points, None).xy[:, 0], view.xy[:, 0])[0, 1]) > 0.98


@pytest.mark.parametrize(
    ("names", "x_name", "place"),
    [
        (["Latitude", "Longitude"], "Longitude", [10, 60]),
        (["pickup_lat", "pickup_lng"], "pickup_lng", [10, 60]),
        (["lon", "lat"], "lon", [60, 10]),
        (["latency", "longest"], "latency", [60, 10]),
    ],
)
def test_north_is_up(ax, names, x_name, place):
    frame = pytest.importorskip("pandas").DataFrame([[60, 10], [61, 12]], columns=names)
    plot.plot_clusters(frame, one_cluster(2), ax=ax)
    assert (ax.get_xlabel(), centers_on(ax).get_offsets().tolist()) == (x_name, [place])


def test_a_map_keeps_its_shape_and_crosses_the_date_line():
    view = flat_view(np.array([[59.0, 179], [61, -179]]), ["a", "b"], "haversine")
    assert view.xy.tolist() == [[179, 59], [181, 61]]
    assert view.aspect == pytest.approx(2)


def test_names_stay_text(graph, ax):
    names = [r"$\frac{ and $", "_a^b\0\udcff"]
    plot.plot_clusters(graph._points, graph.cut(n_clusters=2), names=names, ax=ax)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture := io.StringIO(), format="svg")
    assert f">{names[0]}<" in picture.getvalue()
    assert ">_a^b<" in picture.getvalue()


def test_without_axes_a_new_figure_is_made(graph):
    matplotlib.use("agg")
    from matplotlib import pyplot

    axes = [plot.plot_decision_graph(graph), plot.plot_gamma(graph)]
    assert axes[0].figure is not axes[1].figure
    assert all(pyplot.fignum_exists(ax.figure.number) and dots_on(ax) for ax in axes)
    pyplot.close("all")


@pytest.mark.parametrize("name", plot.__all__)
def test_a_fitted_model_draws_as_its_graph_and_its_cut_do(name, ax):
    points, draw = blobs(300), getattr(plot, name)
    model = DensityPeaks(halo=True).fit(points)
    cut = Clustering(model.labels_, model.cluster_centers_indices_, model.halo_)
    first = points if name == "plot_clusters" else model.graph_

    def drawn(*arguments):
        layers = draw(*arguments, ax=ax.figure.add_subplot()).collections
        return [
            (
                np.ravel(c.get_offsets()).tolist(),
                np.append(c.get_facecolor(), c.get_edgecolor()).tolist(),
            )
            for c in layers
        ]

    assert drawn(model) == drawn(first, model) == drawn(first, cut)
    named = [None if label == 1 else f"kind {label}" for label in model.labels_]
    assert drawn(first, named) == drawn(first, np.where(model.labels_ == 1, -1, 10 * model.labels_))
    assert drawn(first, named) != drawn(first, model.labels_)
    with pytest.raises(ValueError, match="not fitted"):
        draw(DensityPeaks(), ax=ax)


def test_mistakes_are_named(graph, ax):
    clustering = graph.cut(n_clusters=2)
    with pytest.raises(TypeError, match="or one label for each point, not ndarray"):
        plot.plot_clusters(graph._points, graph._points, ax=ax)
    with pytest.raises(ValueError, match="600 labels but there are 5 points"):
        plot.plot_clusters(graph._points[:5], clustering, ax=ax)
    with pytest.raises(ValueError, match="each of the 2 columns"):
        plot.plot_clusters(graph._points, clustering, names="xy", ax=ax)
    with pytest.raises(TypeError, match="must be a DecisionGraph, not Clustering"):
        plot.plot_gamma(clustering, ax=ax)
    with pytest.raises(TypeError, match="one matplotlib Axes, not Figure"):
        plot.plot_gamma(graph, ax=ax.figure)
    with pytest.raises(ValueError, match="delta_min must be positive"):
        plot.plot_decision_graph(graph, delta_min=-1, ax=ax)
    with pytest.raises(ValueError, match=r"cannot draw out\.csv: .*\.png"):
        panels.check_overview("out.csv")


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_is_drawn_within_its_axes(name):
    graph = AWKWARD[name]()
    clustering = graph.cut(n_clusters=min(3, len(graph.rho)))
    figure = panels._overview(record_of(graph), clustering, CutOptions(delta_min=1e308), None)
    figure.draw_without_rendering()
    assert len(figure.axes) == (2 if graph.metric == "precomputed" else 3)
    for ax in figure.axes:
        places = ax.transData.transform(list(dots_on(ax)))
        assert ax.bbox.count_contains(places) == len(places) > 0


@pytest.mark.parametrize(("name", "magic"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_overview_takes_its_format_from_its_name(graph, tmp_path, name, magic):
    with pytest.warns(UserWarning, match="every point is noise"):
        clustering = graph.cut(rho_min=999)
    cut = CutOptions(rho_min=999, delta_min=5)
    panels.save_overview(tmp_path / name, record_of(graph), clustering, cut, None)
    assert (tmp_path / name).read_bytes().startswith(magic)

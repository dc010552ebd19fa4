"""Data frames, columns of vectors and other names of metrics, and the lines that messages give."""

import pickle
import warnings

import numpy as np
import pandas
import polars
import pyarrow
import pytest

import dpc_fast
import dpc_ref
from dpc_fast import DensityPeaks
from tests.estimator.penguins import is_by_species, penguins

pytestmark = pytest.mark.filterwarnings("error")
PACKAGES = pytest.mark.parametrize("package", [dpc_fast, dpc_ref], ids=["fast", "ref"])
RNG = np.random.default_rng(0)
TRUTH = np.repeat(range(4), 50)
VECTORS = RNG.normal(size=(4, 64))[TRUTH] + 0.5 * RNG.normal(size=(200, 64))


def follow(call, **names):
    """Call again after running the line that each message ends in. Return the messages too."""
    said = []
    for _ in range(4):
        try:
            return call(names), said, names
        except (ValueError, UserWarning) as problem:
            said.append(str(problem))
            exec(said[-1].rpartition(": ")[2], {"np": np}, names)
    pytest.fail(f"the advice does not end: {said}")


@pytest.mark.parametrize("make", [pandas.DataFrame, polars.from_pandas, pyarrow.table])
def test_the_messages_lead_from_penguins_to_their_species(make, tmp_path):
    frame = make(penguins())
    model, (first, second), names = follow(lambda names: DensityPeaks().fit(names["X"]), X=frame)
    assert "column 'species' is not numbers" in first
    assert "column 'bill_mm' has NaN or gaps (first in row 3)" in first
    assert "column 'mass_g' dwarfs" in second
    assert "column 'year' looks like part of a date" in second
    assert is_by_species(model.labels_, penguins().dropna(subset="mass_g")["species"])
    if make is not pyarrow.table:
        report, _, _ = follow(lambda names: model.report(names["table"]), table=frame, X=names["X"])
        report.save(tmp_path / "r.html")
        assert '"name": "species"' in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "column",
    [
        pandas.array([1, None, 3], "Int64"),
        [None, None, 3.0],
        pandas.to_datetime(["2020-01-01"] * 3),
        pandas.Categorical(["a", "b", "a"]),
    ],
    ids=["nullable", "mostly empty", "dates", "categories"],
)
def test_any_faulty_column_is_named_with_a_line_that_works(column):
    frame = pandas.DataFrame({"x": [0.5, 1, 2], "odd": column})
    _, (said,), _ = follow(lambda names: dpc_fast.decision_graph(names["X"], 1), X=frame)
    assert "column 'odd'" in said


def test_an_infinity_names_its_column():
    with pytest.raises(ValueError, match="inf in row 1, column 'y'"):
        DensityPeaks().fit(pandas.DataFrame({"x": [1, 2], "y": [0, np.inf]}))


def draws_a_warning(points, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        DensityPeaks(**options).fit(points)
    return any("dwarfs" in str(each.message) for each in caught)


def components(rng):
    points = (
        rng.normal(size=(150, 6)) * [500, 9, 5, 1, 1, 1] @ np.linalg.qr(rng.normal(size=(6, 6))).Q
    )
    left, lengths, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return (left * lengths).round(2)


@pytest.mark.parametrize(
    ("make", "rate"),
    [
        (lambda rng: rng.normal(5, 1, (150, 4)) * [1, 1, 300, 1], 1),
        (lambda rng: rng.normal(5, 1, (150, 3)) * [900, 700, 1], 1),
        (lambda rng: rng.normal(size=(150, 3)) * [1, 300, 1], 1),
        (lambda rng: rng.normal(5, 1, (150, 3)) * [1, 4, 0], 0),
        (components, 0),
        (lambda rng: rng.normal(size=(150, 384)) * np.append([40, 25], np.ones(382)), 0),
    ],
    ids=["one large", "two large", "centered", "a constant", "components", "embeddings"],
)
def test_the_warning_of_units_over_many_seeds(make, rate):
    assert np.mean([draws_a_warning(make(np.random.default_rng(s))) for s in range(10)]) == rate


def test_an_array_is_scaled_by_its_line_and_a_chosen_cut_draws_no_warning():
    points = np.random.default_rng(0).normal(5, 1, (150, 3)) * [1, 300, 0]
    _, (said,), _ = follow(lambda names: DensityPeaks().fit(names["X"]), X=points)
    assert "column 1 dwarfs" in said
    assert not draws_a_warning(points, n_clusters=2)
    assert not draws_a_warning(points, metric="cosine")


COLUMNS = {
    "pandas arrays": lambda v: pandas.Series(list(v)),
    "pandas lists": lambda v: pandas.Series(v.tolist(), range(5, 5 + len(v))),
    "pandas frame": lambda v: pandas.DataFrame({"v": list(v)}),
    "polars lists": lambda v: polars.Series(v.tolist()),
    "polars arrays": lambda v: polars.Series(v),
    "polars frame": lambda v: polars.DataFrame({"v": v}),
    "arrow lists": lambda v: pyarrow.chunked_array([v.tolist()]),
    "arrow tensor": pyarrow.FixedShapeTensorArray.from_numpy_ndarray,
    "arrow table": lambda v: pyarrow.table({"v": v.tolist()}),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_a_column_of_vectors_is_data(name):
    column = COLUMNS[name](VECTORS)
    model = DensityPeaks(metric="cosine").fit(column)
    assert len(set(zip(model.labels_, TRUTH, strict=True))) == model.n_clusters_ == 4
    assert model.n_features_in_ == 64
    assert model.predict(column).tolist() == model.labels_.tolist()
    few = dpc_ref.decision_graph(COLUMNS[name](VECTORS[::20]), 6)
    assert few.delta == dpc_fast.decision_graph(VECTORS[::20], 6).delta.tolist()


def test_faulty_vectors_are_named():
    frame = pandas.DataFrame({"text": "a", "v": list(VECTORS)})
    model, (said,), _ = follow(lambda names: DensityPeaks().fit(names["X"]), X=frame)
    assert ("column 'v' holds vectors" in said, model.n_clusters_) == (True, 4)
    with pytest.raises(ValueError, match="None in row 0, not a vector"):
        DensityPeaks().fit(pandas.Series([None, [1, 2]]))
    with pytest.raises(ValueError, match="row 1 has 3 values and row 0 has 2"):
        DensityPeaks().fit(pandas.Series([[1, 2], [1, 2, 3]]))


@PACKAGES
@pytest.mark.parametrize(
    ("name", "ours"),
    [
        ("l1", "manhattan"),
        ("cityblock", "manhattan"),
        ("l2", "euclidean"),
        ("infinity", "chebyshev"),
    ],
)
def test_other_names_of_metrics(package, name, ours):
    graph, same = (package.decision_graph(VECTORS[:20, :3], 1, metric=m) for m in (name, ours))
    assert (graph.metric, list(graph.delta)) == (ours, list(same.delta))
    assert package.decision_graph([[0], [1]], 1, metric="l2", algorithm="approx").rho[0] == 1


def test_l1_by_name():
    points = np.array([[0, 0], [10, 0], [5, 9]]).repeat(200, axis=0)
    points = points + np.random.default_rng(0).normal(size=points.shape)
    model = pickle.loads(pickle.dumps(DensityPeaks(metric="l1").fit(points)))
    assert (np.bincount(model.labels_).tolist(), model.metric) == ([200] * 3, "l1")


@PACKAGES
def test_a_metric_that_we_lack_goes_through_pdist(package):
    import scipy.spatial

    with pytest.raises(ValueError, match="with metric='precomputed'") as caught:
        package.decision_graph(VECTORS[:9], 1, metric="canberra")
    call = str(caught.value).split("cluster ")[1].split(" with")[0]
    distances = eval(call, {"scipy": scipy, "X": VECTORS[:9]})
    assert len(package.decision_graph(distances, 1, metric="precomputed").rho) == 9


@PACKAGES
def test_repeated_sparse_entries_add_up_as_in_scipy(package):
    from scipy import sparse

    graph = sparse.coo_array(([1.0, 2.0], ([0, 0], [1, 1])), shape=(2, 2))
    assert package.decision_graph(graph, 1, metric="precomputed").delta[1] == graph.toarray()[0, 1]
    assert graph.nnz == 2

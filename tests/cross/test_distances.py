"""Distances in every form give one graph, in both packages, infinite ones included."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import braycurtis, cdist, squareform

import dpc_fast
import dpc_ref
from dpc_fast._arrays import blocks
from dpc_fast._inputs import distances
from dpc_fast._inputs.distances import as_matrix
from dpc_fast._parallel import recording_stages
from tests.cross.compare import assert_same_graph, reference, tiny_chunks
from tests.cross.test_border import assert_same_trees_and_cuts, outcome
from tests.seeding import seeded

pytestmark = pytest.mark.filterwarnings("ignore:.*(lone outlier|is noise|at distance 1)")

KERNELS = st.sampled_from(["cutoff", "gaussian", "knn"])


def city_block(a, b):
    return np.abs(a - b).sum()


@st.composite
def matrices(draw):
    """Points in the order of their coordinates, so that rows break ties alike, and their matrix."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.sampled_from([40, 25, 2, 3, 9]))
    points = rng.integers(0, draw(st.sampled_from([40, 6, 1000])), (n, 2)) / 4
    points = points[np.lexsort(points.T[::-1])]
    matrix = cdist(points, points, "cityblock")
    return points, matrix, float(np.quantile(matrix, 0.2)) or 1.0


@st.composite
def thinned_matrices(draw):
    _, matrix, d_cut = draw(matrices())
    if draw(st.booleans()):
        is_near = matrix <= d_cut * draw(st.sampled_from([1.5, 0.5, 3, -1]))
    else:
        k = min(draw(st.sampled_from([5, 1, 12])), len(matrix) - 1)
        is_near = matrix <= np.sort(matrix, axis=1)[:, k, None]
    is_near |= is_near.T | np.eye(len(matrix), dtype=bool)
    return np.where(is_near, matrix, np.inf), d_cut


def forms_of(matrix):
    def pairs(is_given):
        return sparse.coo_array((matrix[is_given], np.nonzero(is_given)), shape=matrix.shape)

    finite = np.isfinite(matrix)
    yield from (
        squareform(matrix),
        np.asfortranarray(matrix, np.float32),
        pairs(np.triu(finite, 1)),
    )
    yield from (sparse.csr_matrix(pairs(finite)), pairs(np.ones_like(finite)).tocsc())


def fitted(data, **options):
    model = dpc_fast.DensityPeaks(halo=True, **options).fit(data)
    graph = model.graph_
    arrays = (
        graph.rho,
        graph.delta,
        graph.dependent,
        model.labels_,
        model.halo_,
        *graph._tree.values(),
    )
    return [model.d_cut_, *(array.tolist() for array in arrays)]


@seeded(15)
@given(matrices(), KERNELS)
def test_points_give_the_graph_of_their_matrix(case, kernel):
    points, matrix, d_cut = case
    expected = reference(matrix, d_cut, metric="precomputed", kernel=kernel)
    for metric in "manhattan", city_block:
        for package in dpc_fast, dpc_ref:
            with tiny_chunks():
                graph = package.decision_graph(points, d_cut, metric=metric, kernel=kernel)
            assert_same_graph(graph, expected)


@seeded(25)
@given(thinned_matrices() | matrices().map(lambda case: case[1:]), KERNELS, st.booleans())
def test_each_form_gives_the_same_graph_and_fit(case, kernel, is_weighted):
    matrix, d_cut = case
    weights = (np.arange(len(matrix)) + 1.0) % 3 if is_weighted else None
    options = {"metric": "precomputed", "kernel": kernel}
    expected, fit = reference(matrix, d_cut, weights=weights, **options), fitted(matrix, **options)
    for form in forms_of(matrix):
        for package in dpc_fast, dpc_ref:
            with tiny_chunks():
                graph = package.decision_graph(form, d_cut, weights=weights, **options)
            assert_same_graph(graph, expected)
        assert fitted(form, **options) == fit


@seeded(30)
@given(thinned_matrices(), st.booleans())
def test_cuts_with_infinite_distances(case, is_weighted):
    matrix, d_cut = case
    weights = (np.arange(len(matrix)) + 1.0) % 3 if is_weighted else None
    options = {"metric": "precomputed", "weights": weights}
    assert_same_trees_and_cuts(matrix, d_cut, **options)
    graph, expected = (
        dpc_fast.decision_graph(matrix, d_cut, **options),
        reference(matrix, d_cut, **options),
    )
    roots = np.flatnonzero(graph.dependent < 0)
    np.testing.assert_array_equal(roots, np.flatnonzero(np.isinf(graph.delta)))
    assert dpc_ref.check_graph(matrix, d_cut, graph.rho, graph.delta, graph.dependent, **options)
    for least in None, 3:
        for cut in {"n_clusters": 2, "linkage": "dependent"}, {"centers": roots[:1].tolist()}:
            cut |= {"halo": True, "min_cluster_size": least}
            assert outcome(graph, **cut) == outcome(expected, **cut)
    for linkage in "border", "dependent":  # No automatic cluster spans an infinite gap.
        labels = graph.cut(linkage=linkage).labels
        _, part = sparse.csgraph.connected_components(np.isfinite(matrix))
        counted = slice(None) if weights is None or linkage == "dependent" else weights > 0
        assert len(set(zip(labels[counted], part[counted], strict=True))) == len(
            set(labels[counted])
        )


@pytest.mark.parametrize(
    ("form", "is_pooled"),
    [("sparse", True), ("function", True), ("lambda", False), ("matrix", False)],
)
def test_what_goes_to_the_pool(force_pool, form, is_pooled):
    points = np.arange(40.0)[:, None] ** 2 % 37 + np.arange(40)[:, None] * 40
    matrix = cdist(points, points)
    data, metric = {
        "sparse": (sparse.csr_array(matrix), "precomputed"),
        "function": (points, city_block),
        "lambda": (points, lambda a, b: city_block(a, b)),
        "matrix": (matrix, "precomputed"),
    }[form]
    with recording_stages() as stages:
        graph = dpc_fast.decision_graph(data, 70, metric=metric, n_jobs=2)
    assert_same_graph(graph, reference(points, 70))
    assert {stage.pooled for stage in stages} == {is_pooled}


SQUARE = squareform([3.0, 4.0, 5.0])


def changed(row, column, value, matrix=SQUARE):
    matrix = matrix.copy()
    matrix[row, column] = value
    return matrix


@pytest.mark.parametrize("package", [dpc_fast, dpc_ref])
class TestRounding:
    def test_is_accepted(self, package):
        matrix = changed(1, 1, -1e-16, changed(0, 0, 2e-3, changed(0, 1, 3.0002)))
        assert list(package.decision_graph(matrix, 3.5, metric="precomputed").rho) == [2, 2, 1]
        graph = package.decision_graph([-1e-7, 4, 4], 1, metric="precomputed")
        assert list(graph.delta) == [np.inf, 0, 4]

    @pytest.mark.parametrize(
        ("data", "message"),
        [
            (changed(0, 1, 3.02), "not symmetric.*3.02"),
            (changed(0, 1, np.inf), "not symmetric.*inf"),
            (sparse.csr_array(changed(0, 1, 3.02)), "not symmetric.*3.02"),
            (changed(2, 2, 1), "1.0 on its diagonal"),
            (changed(2, 2, np.inf), "inf on its diagonal"),
            (sparse.csr_array(changed(2, 2, 1)), "1.0 on its diagonal"),
            ([-1, 4e6, 5e6], "has -1.*unknown one is inf"),
            ([np.nan, 4, 5], "has NaN.*unknown one is inf"),
            (sparse.csr_array(-SQUARE), "has -3"),
            (changed(0, 1, 9, squareform([3, 1e9, 1e9])), "not symmetric"),
            (sparse.coo_array(([1, 2], ([0, 1], [1, 0])), shape=(2, 2)), "not symmetric"),
            ([1, 2, 3, 4], "one for each pair"),
            (sparse.csr_array((2, 3)), "square"),
        ],
    )
    def test_is_not_an_excuse(self, package, data, message):
        with pytest.raises(ValueError, match=message):
            package.decision_graph(data, 1, metric="precomputed")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda a, b: np.nan, "returned nan"),
        (lambda a, b: None, "returned None"),
        (lambda a, b: np.abs(a - b), "must return one number"),
        (lambda a, b: (a - b).sum(), "not negative"),
        (lambda a, b: a @ b, "not a similarity"),
        (lambda a, b: np.maximum(a - b, 0).sum(), "the other way round"),
    ],
)
def test_a_function_that_is_no_distance(function, message):
    with pytest.raises(ValueError, match=message):
        dpc_fast.decision_graph([[1, 2], [3, 5]], 1, metric=function)


def test_a_function_need_not_know_a_points_distance_to_itself():
    points = [[0, 0], [0, 0], [1, 3], [2, 2]]
    for package in dpc_fast, dpc_ref:
        graph = package.decision_graph(points, 0.5, metric=braycurtis)
        assert list(graph.delta) == [np.inf, 0, 1, 0.25]


def test_the_sample_of_a_matrix_does_not_follow_its_diagonal():
    side = distances.SAMPLED
    matrix = np.ones((side, side), np.float16)
    np.fill_diagonal(matrix, 1e-6)
    assert distances.Rounding.of(matrix).usual == 1


def test_a_hub_widens_only_its_own_block():
    n = 3000
    rows, columns = (
        np.append(np.arange(1, n - 1), np.zeros(n - 1, int)),
        np.append(np.arange(2, n), np.arange(1, n)),
    )
    graph = blocks.form_of(as_matrix(sparse.coo_array((2.0 + rows, (rows, columns)), shape=(n, n))))
    assert len(list(graph.parts(np.arange(n)))) == 2


def test_zeros_for_unknown_distances_are_warned_of_and_the_advice_works():
    points = np.arange(40.0)[:, None] ** 1.1
    matrix = cdist(points, points)
    expected = reference(matrix, 3, metric="precomputed")
    with pytest.warns(UserWarning, match="give inf instead"):
        dpc_fast.decision_graph(matrix * (matrix < 5), 3, metric="precomputed")
    with pytest.raises(ValueError, match="put inf there, and take the lesser"):
        dpc_fast.decision_graph(half := np.triu(matrix), 3, metric="precomputed")
    half[np.tril_indices(40, -1)] = np.inf
    assert_same_graph(
        dpc_fast.decision_graph(np.minimum(half, half.T), 3, metric="precomputed"), expected
    )
    with pytest.raises(ValueError, match="look like similarities"):
        dpc_fast.decision_graph(np.corrcoef(matrix), 3, metric="precomputed")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        dpc_fast.decision_graph(cdist(points // 30, points // 30), 3, metric="precomputed")

"""`DensityPeaks` as scikit-learn's users expect it, with scikit-learn and without."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone, is_clusterer
from sklearn.exceptions import NotFittedError
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

from dpc_fast import DensityPeaks
from tests.estimator.generated import blobs

POINTS, TRUTH = blobs(np.random.default_rng(0), 300, 3, gap=12)

WITHOUT_SKLEARN = """
import pickle, sys
import dpc_fast
assert "sklearn" not in sys.modules
sys.modules["sklearn"] = None  # From here on, importing it fails.
model = dpc_fast.DensityPeaks(n_clusters=2)
try:
    model.predict([[0]])
except ValueError as error:
    print(error)
model = pickle.loads(pickle.dumps(model.set_params(d_cut=2).fit([[0], [1], [9], [10]])))
print(model, model.predict([[0.5], [5], [9.5]]))
"""


@pytest.mark.filterwarnings("ignore:Estimator DensityPeaks does not inherit")
@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
def test_check_estimator(metric):
    results = estimator_checks.check_estimator(DensityPeaks(metric=metric), on_skip=None)
    assert {r["check_name"] for r in results if r["status"] != "passed"} <= {
        "check_array_api_input"
    }


@pytest.mark.parametrize(
    "check",
    [
        "check_clustering",
        "check_clusterer_compute_labels_predict",
        "check_dataframe_column_names_consistency",
    ],
)
def test_checks_that_check_estimator_leaves_out(check):
    getattr(estimator_checks, check)("DensityPeaks", DensityPeaks())


def test_works_without_scikit_learn():
    output = subprocess.check_output([sys.executable, "-c", WITHOUT_SKLEARN], text=True)
    assert output.splitlines() == [
        "this DensityPeaks is not fitted; call fit first",
        "DensityPeaks(d_cut=2, n_clusters=2) [ 0 -1  1]",
    ]


def test_clone_keeps_the_parameters_and_drops_the_fit():
    copy = clone(DensityPeaks(1.5, halo=True).fit(POINTS))
    assert repr(copy) == "DensityPeaks(d_cut=1.5, halo=True)"
    assert is_clusterer(copy)
    with pytest.raises(NotFittedError):
        copy.predict(POINTS)


def test_an_unknown_parameter_is_refused_and_nothing_is_set():
    model = DensityPeaks()
    with pytest.raises(ValueError, match=r"'d_cut'.*not 'eps'"):
        model.set_params(halo=True, eps=1)
    assert not model.halo


def test_pickle_keeps_the_fit():
    model = DensityPeaks().fit(POINTS)
    copy = pickle.loads(pickle.dumps(model))
    assert np.array_equal(copy.predict(POINTS), model.labels_)
    assert np.array_equal(copy.graph_.cut().labels, model.labels_)


def test_pipeline_passes_weights_on():
    pipeline = make_pipeline(StandardScaler(), DensityPeaks(0.2))
    labels = pipeline.fit_predict(POINTS * [1, 1000], densitypeaks__sample_weight=np.full(300, 7))
    assert adjusted_rand_score(TRUTH, labels) == 1
    assert pipeline[-1].graph_.rho.min() == 7
    assert np.array_equal(pipeline.predict(POINTS * [1, 1000]), labels)


@pytest.mark.parametrize("metric", ["euclidean", "precomputed"])
@pytest.mark.filterwarnings("ignore:.*lone outlier")
def test_grid_search(metric):
    data = POINTS if metric == "euclidean" else np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
    model, choices = DensityPeaks(2, metric=metric), {"n_clusters": [2, 3, 6]}
    search = GridSearchCV(model, choices, scoring="adjusted_rand_score", cv=2).fit(data, TRUTH)
    assert search.best_params_ == {"n_clusters": 3}


def test_feature_names_are_those_of_the_last_fit():
    model = DensityPeaks().fit(pd.DataFrame(POINTS, columns=["x", "y"]))
    assert model.feature_names_in_.tolist() == ["x", "y"]
    assert np.array_equal(model.predict(POINTS), model.labels_)
    assert not hasattr(model.fit(pd.DataFrame(POINTS)), "feature_names_in_")

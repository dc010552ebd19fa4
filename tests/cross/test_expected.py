"""Answers computed by others: brute force on public data, and the paper's authors' own labels."""

import numpy as np
import pytest
from sklearn.metrics import rand_score

import dpc_fast
from tests.cross.compare import ALGORITHMS
from tests.shared_data import load_csv, load_expected


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name", ["flame", "aggregation", "s2", "syn"])
def test_brute_force_answers(name, algorithm):
    points, answers = load_expected(name)
    graph = dpc_fast.decision_graph(
        points, answers["d_cut"], algorithm=algorithm, epsilon=float(answers["epsilon"]), n_jobs=2
    )
    labels = graph.cut(n_clusters=int(answers["n_clusters"])).labels
    for field in "rho", "delta", "dependent":
        np.testing.assert_array_equal(getattr(graph, field), answers[f"{algorithm}.{field}"])
    np.testing.assert_array_equal(labels, answers[f"{algorithm}.labels"])


def test_the_authors_labels_for_syn():
    points = load_csv("syn.csv.gz")
    points = (points - points.min(axis=0)) / np.ptp(points, axis=0) * 1e5
    clustering = dpc_fast.decision_graph(points, 250).cut(rho_min=5, delta_min=10000)
    assert len(clustering.centers) == 13
    assert rand_score(load_csv("syn-authors-labels.csv.gz"), clustering.labels) >= 0.998

"""Agreement with pydpc, and the recipes that the page on migrating gives for its features."""

import re

import numpy as np
import pytest

from dpc_fast import DensityPeaks
from tests.estimator.generated import blobs
from tests.shared_data import ROOT

pydpc = pytest.importorskip("pydpc")


@pytest.mark.parametrize(("d", "seed"), [(2, 0), (2, 1), (3, 2)])
def test_rho_clusters_and_halo_agree(d, seed):
    points, _ = blobs(np.random.default_rng(seed), 2000, 5, d, gap=4.5)
    theirs = pydpc.Cluster(points, autoplot=False)
    theirs.assign(min_density=10, min_delta=2)
    graph = DensityPeaks(theirs.kernel_size, kernel="gaussian").fit(points).graph_
    ours = graph.cut(centers=theirs.clusters, halo=True)

    assert theirs.nclusters == 5
    assert 0 < len(theirs.halo_idx) < 2000
    assert np.allclose(graph.rho - 1, theirs.density, rtol=0, atol=1e-7)
    assert np.array_equal(ours.centers[ours.labels], theirs.clusters[theirs.membership])
    assert np.array_equal(np.flatnonzero(ours.halo), np.sort(theirs.halo_idx))


def test_the_recipes_give_what_pydpc_gives():
    page = (ROOT / "docs" / "migrating.md").read_text(encoding="utf-8")
    ours = {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, ours)
    theirs = pydpc.Cluster(ours["points"], fraction=0.02, autoplot=False)
    theirs.assign(ours["min_density"], ours["min_delta"], border_only=True)
    their_label = theirs.membership[ours["clustering"].centers]

    assert ours["d_cut"] == pytest.approx(theirs.kernel_size, rel=1e-3)
    assert np.array_equal(ours["centers"], theirs.clusters)
    assert np.array_equal(ours["border_member"], theirs.border_member)
    assert np.allclose(ours["border_density"], theirs.border_density[their_label], rtol=1e-3)
    assert len(theirs.halo_idx) > 0
    assert np.array_equal(np.flatnonzero(ours["border_halo"]), np.sort(theirs.halo_idx))

"""An outsider can repeat the speed benchmark, and is told what is missing."""

import numpy as np
import pytest

from dpc_fast import decision_graph
from tests.bench import speed, workloads
from tests.shared_data import load_csv


def test_the_baseline_does_the_same_job():
    baseline = pytest.importorskip("tests.bench.scipy_baseline")
    points = workloads.walk(4000, 3)
    rho, delta = baseline.decision_graph(points, 250, 1)
    np.testing.assert_array_equal(rho, decision_graph(points, 250).rho)
    order = np.argsort(-rho, kind="stable")
    for rank in range(1, len(order), 37):
        nearest = np.linalg.norm(points[order[:rank]] - points[order[rank]], axis=1).min()
        assert delta[order[rank]] == pytest.approx(nearest)


def test_what_can_run_is_run_and_the_rest_is_a_failure_with_a_remedy(monkeypatch, tmp_path, capsys):
    small = workloads.walk(2000, 3)
    monkeypatch.setattr(workloads, "SHARED", tmp_path)
    monkeypatch.setattr(workloads, "walk", lambda *_: small)
    with pytest.raises(SystemExit, match=r"syn was not run: .*amgt-d1/DPC"):
        speed.main(["syn", "walk"])
    assert "| walk | 2,000 x 3 |" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["cities", "flights", "cyto"])
def test_a_package_ships_the_data_that_was_measured(name):
    try:
        points = workloads.SOURCES[name]()
    except workloads.Unavailable as reason:
        pytest.skip(f"{name}: {reason}")
    # The file of cyto is rounded to four decimals.
    np.testing.assert_allclose(points, load_csv(f"{name}.csv.gz"), rtol=0, atol=6e-5)

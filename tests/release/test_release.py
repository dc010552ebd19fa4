"""Programs written against release 0.1.0 keep working, and what they saved keeps opening."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

import dpc_fast
import dpc_ref
from tests.release import calls

FOLDER = Path(__file__).with_name("0.1.0")
TABLE = np.loadtxt(FOLDER / "table.csv", delimiter=",", skiprows=1)
RELEASED = json.loads((FOLDER / "interface.json").read_text())


def assert_as_released(group, arrays, without=()):
    with np.load(FOLDER / "results.npz") as results:
        expected = {
            key.split("/")[1]: results[key] for key in results if key.startswith(group + "/")
        }
    assert set(arrays) == set(expected) - set(without)
    for name, array in arrays.items():
        assert array.dtype.kind == expected[name].dtype.kind, name
        if array.dtype.kind == "f" and group in ("graph-haversine", "walk"):
            # Sines, cosines and norms differ between machines in their last places.
            np.testing.assert_allclose(array, expected[name], rtol=1e-9, err_msg=name)
        else:
            np.testing.assert_array_equal(array, expected[name], err_msg=name)


def unpickle(name):
    return pickle.loads((FOLDER / f"model-{name}.pickle").read_bytes())


@pytest.fixture(scope="module")
def today():
    return calls.interface()


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_public_name_takes_its_arguments_as_it_did(name, today):
    then, now = RELEASED["names"][name], today["names"][name]
    positional = [parameter for parameter in then if parameter[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [parameter for parameter in then if parameter not in now] == []
    assert [parameter for parameter in now if parameter not in then and parameter[2] is None] == []


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_has_its_flags(command, today):
    assert set(RELEASED["flags"][command]) <= set(today["flags"][command])


@pytest.mark.parametrize("package", [dpc_fast, dpc_ref], ids=["fast", "ref"])
@pytest.mark.parametrize("name", calls.SEARCHES)
def test_a_search_and_its_cuts(name, package):
    assert_as_released(f"graph-{name}", calls.graph_arrays(calls.search(TABLE, name, package)))


def test_random_walk():
    points = dpc_fast.random_walk(20, 3, clusters=2, noise=0.1, seed=5)
    assert_as_released("walk", {"points": points})


@pytest.mark.parametrize("name", calls.SEARCHES)
def test_a_graph_saved_by_the_library(name):
    graph, has_points = dpc_fast.load_graph(FOLDER / f"graph-{name}.npz"), name != "precomputed"
    lost = [] if has_points else ["count.halo", "threshold.halo", "named.halo"]
    assert_as_released(f"graph-{name}", calls.graph_arrays(graph, halo=has_points), lost)
    assert {key: getattr(graph, key) for key in calls.SEARCHES[name]} == calls.SEARCHES[name]
    np.testing.assert_array_equal(graph.cut().labels, calls.search(TABLE, name).cut().labels)


def test_the_command_and_a_graph_that_it_saved():
    table, expected = FOLDER / "table.csv", (FOLDER / "clustered.csv").read_text()
    assert calls.dpc("cluster", table, *calls.COMMAND, *calls.COMMAND_CUT) == expected
    assert calls.dpc("cut", FOLDER / "graph-command.npz", table, *calls.COMMAND_CUT) == expected


@pytest.mark.parametrize("name", calls.ESTIMATORS)
def test_a_pickled_estimator_loads_and_predicts(name):
    for model in unpickle(name), pickle.loads(pickle.dumps(unpickle(name))):
        assert repr(model) == repr(dpc_fast.DensityPeaks(**calls.ESTIMATORS[name]))
        assert_as_released(f"model-{name}", calls.fitted_arrays(model))
        labels = model.predict(calls.new_points(TABLE, name))
        assert_as_released(f"predict-{name}", {"labels": labels})
        assert len(model.graph_.cut(halo=True).centers) == 3


@pytest.mark.parametrize("name", calls.ESTIMATORS)
def test_a_pickled_estimator_fits_again(name):
    fresh = dpc_fast.DensityPeaks(**calls.ESTIMATORS[name])
    for model in unpickle(name), clone(unpickle(name)), fresh:
        calls.fit(model, TABLE, name)
        if name == "automatic":  # A release may choose better centers.
            assert adjusted_rand_score(model.labels_, unpickle(name).labels_) == 1
        else:
            assert_as_released(f"model-{name}", calls.fitted_arrays(model))


def test_a_pickle_names_only_the_two_modules_that_keep_their_names():
    named = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module)
            return super().find_class(module, name)

    Watcher(io.BytesIO(pickle.dumps(dpc_fast.DensityPeaks().fit(TABLE[:, :2])))).load()
    assert {name for name in named if "dpc" in name} == {"dpc_fast._estimator", "dpc_fast._graph"}

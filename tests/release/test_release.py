"""Programs written against a release keep working, and what they saved keeps opening."""

import io
import json
import pickle

import numpy as np
import pytest
from sklearn.base import clone

import dpc_fast
import dpc_ref
from tests.release import calls
from tests.release.calls import RELEASES, folder_of

pytestmark = pytest.mark.filterwarnings("ignore:.*lone outlier")
INTERFACES = {r: json.loads((folder_of(r) / "interface.json").read_text()) for r in RELEASES}


def each_released(part):
    cases = [(release, name) for release in RELEASES for name in INTERFACES[release][part]]
    return pytest.mark.parametrize(("release", "name"), cases)


def each_saved(kind):
    files = [path for release in RELEASES for path in sorted(folder_of(release).glob(f"{kind}-*"))]
    cases = [(path.parent.name, path.stem.removeprefix(f"{kind}-")) for path in files]
    return pytest.mark.parametrize(("release", "name"), [c for c in cases if c[1] != "command"])


def table_of(release):
    return np.loadtxt(folder_of(release) / "table.csv", delimiter=",", skiprows=1)


def assert_as_released(release, group, arrays, has_halo=True):
    with np.load(folder_of(release) / "results.npz") as results:
        expected = {
            key.split("/")[1]: results[key] for key in results if key.startswith(group + "/")
        }
    assert set(arrays) == {name for name in expected if has_halo or not name.endswith(".halo")}
    for name, array in arrays.items():
        assert array.dtype.kind == expected[name].dtype.kind, name
        if array.dtype.kind == "f" and group in ("graph-haversine", "walk"):
            # Sines, cosines and norms differ between machines in their last places.
            np.testing.assert_allclose(array, expected[name], rtol=1e-9, err_msg=name)
        else:
            np.testing.assert_array_equal(array, expected[name], err_msg=name)


def unpickle(release, name):
    return pickle.loads((folder_of(release) / f"model-{name}.pickle").read_bytes())


@pytest.fixture(scope="module")
def today():
    return calls.interface()


@each_released("names")
def test_a_public_name_takes_its_arguments_as_it_did(release, name, today):
    then, now = INTERFACES[release]["names"][name], today["names"][name]
    required = {name for name, _, default in then if default is None}  # which may gain a default
    now = [[name, kind, None if name in required else default] for name, kind, default in now]
    positional = [parameter for parameter in then if parameter[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [parameter for parameter in then if parameter not in now] == []
    assert [parameter for parameter in now if parameter not in then and parameter[2] is None] == []


@each_released("flags")
def test_a_command_has_its_flags(release, name, today):
    assert set(INTERFACES[release]["flags"][name]) <= set(today["flags"][name])


@pytest.mark.parametrize("package", [dpc_fast, dpc_ref], ids=["fast", "ref"])
@each_saved("graph")
def test_a_search_and_its_cuts(release, name, package):
    graph = calls.search(table_of(release), name, package)
    assert_as_released(release, f"graph-{name}", calls.graph_arrays(graph, release))


@pytest.mark.parametrize("release", RELEASES)
def test_random_walk(release):
    points = dpc_fast.random_walk(20, 3, clusters=2, noise=0.1, seed=5)
    assert_as_released(release, "walk", {"points": points})


@each_saved("graph")
def test_a_graph_saved_by_the_library(release, name):
    graph = dpc_fast.load_graph(folder_of(release) / f"graph-{name}.npz")
    has_distances = name not in (*calls.MATRICES, "function")
    arrays = calls.graph_arrays(graph, release, has_distances)
    assert_as_released(release, f"graph-{name}", arrays, has_distances)
    given = calls.SEARCHES[name] | ({"metric": "function"} if name == "function" else {})
    assert {key: getattr(graph, key) for key in given} == given
    if has_distances or release == "0.1.0":  # It holds no tree.
        fresh = calls.search(table_of(release), name)
        np.testing.assert_array_equal(graph.cut().labels, fresh.cut().labels)


@each_saved("tree")
def test_a_saved_graph_keeps_its_tree_and_its_count(release, name, tmp_path):
    graph = dpc_fast.load_graph(folder_of(release) / f"tree-{name}.npz")
    graph.save(tmp_path / "again.npz")
    for each in graph, dpc_fast.load_graph(tmp_path / "again.npz"):
        assert_as_released(release, f"tree-{name}", calls.cut_arrays(each, calls.TREE_CUTS))


def test_every_format_version_is_among_the_saved_graphs():
    files = folder_of("0.2.0").glob("tree-*.npz")
    assert {int(np.load(path)["dpc_graph_version"]) for path in files} == {1, 2, 3}


@pytest.mark.parametrize("release", RELEASES)
def test_the_command_and_a_graph_that_it_saved(release):
    folder = folder_of(release)
    table, expected = folder / "table.csv", (folder / "clustered.csv").read_text()
    assert calls.dpc("cluster", table, *calls.COMMAND, *calls.COMMAND_CUT) == expected
    assert calls.dpc("cut", folder / "graph-command.npz", table, *calls.COMMAND_CUT) == expected


def test_the_command_cuts_a_saved_tree_as_it_did():
    folder = folder_of("0.2.0")
    labelled = calls.dpc("cut", folder / "tree-command.npz", folder / "table.csv")
    assert labelled == (folder / "automatic.csv").read_text()


@each_saved("model")
def test_a_pickled_estimator_loads_and_predicts(release, name):
    for model in unpickle(release, name), pickle.loads(pickle.dumps(unpickle(release, name))):
        assert repr(model) == repr(dpc_fast.DensityPeaks(**calls.ESTIMATORS[name]))
        assert_as_released(release, f"model-{name}", calls.fitted_arrays(model))
        labels = model.predict(calls.new_points(table_of(release), name))
        assert_as_released(release, f"predict-{name}", {"labels": labels})
        if model.linkage_ == "border":
            arrays = calls.cut_arrays(model.graph_, calls.TREE_CUTS)
            assert_as_released(release, f"model-tree-{name}", arrays)
        elif release == "0.1.0":
            assert len(model.graph_.cut(halo=True).centers) == 3


@each_saved("model")
def test_a_pickled_estimator_fits_again(release, name):
    table = table_of(release)
    fresh = calls.fit(dpc_fast.DensityPeaks(**calls.ESTIMATORS[name]), table, name)
    for model in unpickle(release, name), clone(unpickle(release, name)):
        np.testing.assert_array_equal(calls.fit(model, table, name).labels_, fresh.labels_)
    if fresh.linkage_ == "dependent":  # Otherwise a release may find better clusters.
        assert_as_released(release, f"model-{name}", calls.fitted_arrays(fresh))
        if release != "0.1.0" or "d_cut" in calls.ESTIMATORS[name]:
            labels = fresh.predict(calls.new_points(table, name))
            assert_as_released(release, f"predict-{name}", {"labels": labels})
    elif release == "0.1.0":
        assert fresh.n_clusters_ == 3


def test_a_pickle_names_only_the_two_modules_that_keep_their_names():
    named = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module)
            return super().find_class(module, name)

    model = dpc_fast.DensityPeaks().fit(table_of("0.1.0")[:, :2])
    Watcher(io.BytesIO(pickle.dumps(model))).load()
    assert {name for name in named if "dpc" in name} == {"dpc_fast._estimator", "dpc_fast._graph"}

import collections
import os
import pickle
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest

from dpc_fast import decision_graph, load_graph
from tests.storage.fuzz import fuzz
from tests.storage.samples import (
    KINDS,
    assert_same_graph,
    load_graph_and_extras,
    npy,
    pack,
    relisted,
    sample_graph,
    save_graph,
    unpack,
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.npz"


def members_of(graph, path):
    graph.save(path)
    return unpack(path.read_bytes())


def assert_refused(path, content, reason):
    path.write_bytes(content)
    with pytest.raises(ValueError, match=reason) as caught:
        load_graph(path)
    assert str(caught.value).startswith(str(path))


@pytest.mark.parametrize("kind", KINDS)
def test_a_graph_comes_back_the_same(path, kind):
    for seed, n in enumerate([1, 2, 3, 40, 40, 300]):
        (graph := sample_graph(kind, n, seed)).save(path)
        assert_same_graph(load_graph(path), graph)


def test_a_loaded_graph_gives_the_halo_unless_it_came_from_a_matrix(path):
    graph = decision_graph(np.random.default_rng(0).normal(size=(200, 2)), 0.5)
    graph.save(path)
    halo = graph.cut(n_clusters=3, halo=True).halo
    assert halo.any()
    np.testing.assert_array_equal(load_graph(path).cut(n_clusters=3, halo=True).halo, halo)
    sample_graph("precomputed").save(path)
    with pytest.raises(ValueError, match="needs the distance matrix"):
        load_graph(path).cut(n_clusters=2, halo=True)


def test_a_long_chain_of_equal_densities_is_no_cycle(path):
    graph = decision_graph(np.random.default_rng(0).permutation(4097)[:, None], 0.5)
    graph.save(path)
    assert_same_graph(load_graph(path), graph)


def test_no_suffix_is_added(tmp_path):
    sample_graph("exact").save(str(tmp_path / "graph"))
    assert os.listdir(tmp_path) == ["graph"]


def test_extras_come_back_in_the_machines_byte_order(path, monkeypatch):
    monkeypatch.setattr("dpc_fast._storage.npy.BLOCK_BYTES", 7)
    extras = {
        "text": np.array(["größe", ""]),
        "none": np.array([], str),
        "scalar": np.array(2.5, np.float32),
        "strided": np.arange(12, dtype=">i4").reshape(3, 4).T,
    }
    save_graph(sample_graph("exact"), path, extras)
    loaded = load_graph_and_extras(path)[1]
    np.testing.assert_equal(loaded, extras)
    assert all(array.dtype.isnative for array in loaded.values())


def test_objects_are_not_saved_and_the_old_file_stays(path):
    path.write_bytes(b"old")
    with pytest.raises(TypeError, match="dtype object"):
        save_graph(sample_graph("exact"), path, {"x": np.array([None])})
    assert path.read_bytes() == b"old"


def test_a_listed_member_from_a_later_release_is_passed_over(path):
    graph = sample_graph("exact")
    path.write_bytes(pack(relisted(members_of(graph, path) | {"comment": np.array("later")})))
    assert_same_graph(load_graph(path), graph)


def test_a_newer_version_is_refused_whatever_else_it_holds(path):
    content = pack({"dpc_graph_version": np.array(4), "rho": b"something new"})
    assert_refused(path, content, "format version 4, newer .* upgrade")


@pytest.mark.parametrize(
    "content",
    [b"", b"x,y\n1,2\n", npy(np.ones(3)), pickle.dumps({}), pack({}), pack({"rho": np.ones(3)})],
    ids=["empty", "csv", "npy", "pickle", "empty zip", "other npz"],
)
def test_a_foreign_file_is_refused(path, content):
    assert_refused(path, content, "is not a saved decision graph")


def test_a_folder_is_refused_and_a_missing_file_is_an_os_error(tmp_path, path):
    with pytest.raises(ValueError, match="is a folder"):
        load_graph(tmp_path)
    with pytest.raises(FileNotFoundError):
        load_graph(path)


def test_truncation_and_a_changed_value_are_refused(path):
    (graph := sample_graph("exact")).save(path)
    content = path.read_bytes()
    for length in range(4, len(content), 37):
        assert_refused(path, content[:length], "is damaged")
    changed = content.replace(graph._points.tobytes(), (graph._points + 1).tobytes())
    assert_refused(path, changed, "damaged .*CRC")


def test_a_lost_member_is_noticed(path):
    members = members_of(sample_graph("gaussian"), path)
    members["contents"] = np.append(members["contents"], "weights")
    assert_refused(path, pack(members), "not the ones that it lists")


# Five points on a line, as S-Approx-DPC leaves them: row 1 follows row 0, which comes first.
LINE = [[0.25], [0.0], [4.0], [7.0], [9.0]]


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("dpc_graph_version", 0, "format version is 0"),
        ("dpc_graph_version", "1", "dtype <U1"),
        ("d_cut", -1.0, "d_cut must be positive"),
        ("d_cut", [1.0, 2.0], r"shape \(2,\)"),
        ("epsilon", np.nan, "epsilon must be a number"),
        ("algorithm", "new", "algorithm must be one of"),
        ("algorithm", "exact", "'picks' does not go with"),
        ("kernel", "gaussian", "does not support"),
        ("rho", None, "no 'rho'"),
        ("rho", [2.0, 2, 1, 1, 1], "'rho' is float64"),
        ("rho", [6, 6, 1, 1, 1], "row 0 has an impossible rho"),
        ("rho", [2, 2, 1, 2, 1], "row 3 depends on a less dense row"),
        ("rho", [2, 1, 1, 1, 1], "row 1 does not have the rho of its pick"),
        ("rho", np.array([None] * 5), "not a plain array"),
        ("delta", [np.inf, 1, 1, 1], "with 5 rows"),
        ("delta", [np.inf, 1, np.nan, 1, 1], "row 2 has an impossible delta"),
        ("delta", [np.inf, 1, -1, 1, 1], "row 2 has an impossible delta"),
        ("delta", np.ones(5), "row 0 has an impossible delta"),
        ("dependent", [-1, 0, 0, 2, 5], "row 4 depends on a row that is not there"),
        ("dependent", [-1, 0, 1, 2, 3], "not a pick"),
        ("dependent", [-1, 0, 0, 2, 4], "row 4 run in a cycle"),
        ("dependent", [-1, 0, 3, 4, 2], "row 2 run in a cycle"),
        ("points", None, "'points' does not go with"),
        ("points", np.full((5, 1), np.nan), "NaN in row 0"),
        ("weights", np.ones(5), "'rho' is int64"),
        ("picks", npy(np.ones(5, bool))[:-1] + b"\2", "neither true nor false"),
        ("metric", npy(np.array("e"))[:-1] + b"\xff", "not Unicode"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_inconsistent_arrays_are_refused(path, name, value, reason):
    members = members_of(decision_graph(LINE, 1, algorithm="s-approx"), path)
    assert members["dependent"].tolist() == [-1, 0, 0, 2, 3]
    members[name] = value
    members = relisted({name: value for name, value in members.items() if value is not None})
    assert_refused(path, pack(members), f"is damaged .*{reason}")


@pytest.mark.parametrize(
    ("dependent", "reason"),
    [([1, 0], "0 rows have no"), ([-1, -1], "2 rows have no"), ([1, -1], "not first in density")],
)
def test_there_must_be_one_first_point(path, dependent, reason):
    members = members_of(decision_graph([[0], [2]], 1), path)
    members |= {"dependent": dependent, "delta": np.where(np.less(dependent, 0), np.inf, 2)}
    assert_refused(path, pack(members), reason)


def claim_shape(members):
    header = b"{'descr': '<i8', 'fortran_order': False, 'shape': (500000000,), }\n"
    return pack(members | {"rho": b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header})


def claim_size(members):
    """The zip's directory agrees with a header that claims 4 GB."""
    content = bytearray(claim_shape(members))
    sizes_at = content.rindex(b"rho.npy") - 26
    size = struct.unpack_from("<I", content, sizes_at)[0] + 4 * 10**9
    struct.pack_into("<II", content, sizes_at, size, size)
    return content


def inflate(members):
    return pack(members | {"rho": np.ones(4_000_000, np.int64)}, zipfile.ZIP_DEFLATED)


@pytest.mark.parametrize(
    ("forge", "reason"),
    [(claim_shape, "claims shape"), (claim_size, "the file lacks"), (inflate, "is compressed")],
)
def test_huge_claims_are_refused_before_memory_is_taken(path, forge, reason):
    content = forge(members_of(sample_graph("exact"), path))
    tracemalloc.start()
    try:
        assert_refused(path, content, reason)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_fuzzed_files_raise_only_the_documented_error(tmp_path):
    outcomes = collections.Counter(fuzz(tmp_path, range(1000)))
    assert len(outcomes) == 6  # Each kind of damage has been both refused and survived.

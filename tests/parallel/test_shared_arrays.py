"""Arrays reach the workers, come back, and live exactly as long as they are used."""

import os
import signal
from collections import namedtuple
from pathlib import Path

import numpy as np
import psutil
import pytest

from dpc_fast._arrays.density import add_by_leaf
from dpc_fast._parallel import Workers, shared
from tests.parallel import tasks
from tests.parallel.probes import shared_files
from tests.parallel.scripts import linux_only

pytestmark = pytest.mark.usefixtures("force_pool")

Pair = namedtuple("Pair", "left right")
HALVES = [slice(0, None, 2), slice(1, None, 2)]


@pytest.fixture
def workers(force_pool):
    with Workers(2) as workers:
        workers.expect(1)
        yield workers


def new_block(workers, n):
    before = shared_files(psutil.Process())
    array = workers.empty(n, np.float64)
    (path,) = shared_files(psutil.Process()) - before
    return array, path


@pytest.mark.parametrize("n", [0, 10, 50_000])
def test_private_arrays_are_copied_in_and_back(workers, n):
    pair = Pair(np.arange(n), np.broadcast_to(0.5, n))
    table = np.full((n, 2), 100.0)
    outputs = {"sums": (table[:, 1],)}
    workers.run("add", tasks.add_pair, HALVES, [1, 1], reads=(pair,), writes=(outputs,))
    assert (table[:, 0] == 100).all()
    assert (table[:, 1] == 100.5 + np.arange(n)).all()


@pytest.mark.parametrize("n", [10, 50_000])
def test_an_array_both_read_and_written_is_one_array(workers, n):
    values = np.arange(n)
    workers.run("double", tasks.double, HALVES, [1, 1], reads=(values,), writes=(values,))
    assert (values == 2 * np.arange(n)).all()


@pytest.mark.parametrize(
    "view",
    [
        lambda a: a,
        lambda a: a.T,
        lambda a: a[::-1, 1::2],
        lambda a: a[3],
        lambda a: a[6:],
        lambda a: a.view(np.int32)[1:],
    ],
)
def test_views_of_shared_arrays_are_not_copied(workers, view, monkeypatch):
    original = np.arange(48).reshape(6, 8)
    source, target = workers.share(original), workers.share(np.zeros_like(original))
    part = view(source)
    assert workers.share(part) is part
    monkeypatch.setattr(shared.Parcel, "copy_back", lambda self: None)
    workers.run("double", tasks.double, HALVES, [1, 1], reads=(part,), writes=(view(target),))
    expected = np.zeros_like(original)
    view(expected)[...] = 2 * view(original)
    assert (target == expected).all()


def test_no_addition_to_the_same_rows_is_lost(workers):
    totals, reads = np.zeros(20_000, int), (tasks.one_for_every_row, (20_000,), add_by_leaf)
    workers.run("add", shared.merge_result, range(1000), 1, reads=reads, writes=(totals,))
    assert (totals == 1000).all()


def test_an_array_from_an_earlier_block_is_copied():
    with Workers(2) as workers:
        workers.expect(1)
        old = workers.share(np.arange(9000))
    with Workers(2) as workers:
        workers.run("double", tasks.double, HALVES, [1, 1], reads=(old,), writes=(old,))
    assert (old == 2 * np.arange(9000)).all()


@linux_only
def test_a_view_outlives_the_with_block_but_the_name_does_not():
    with Workers(2) as workers:
        workers.expect(1)
        array, path = new_block(workers, 5000)
        array[:] = 7
        view = array[::2]
        del array
        assert path.exists()
    assert not path.exists()
    assert view.sum() == 7 * 2500
    del view
    assert path.name not in Path("/proc/self/maps").read_text()


@linux_only
def test_memory_goes_with_the_last_view_though_workers_still_map_it(workers):
    array, path = new_block(workers, 100_000)
    workers.run("double", tasks.double, HALVES, [1, 1], reads=(array,), writes=(array,))
    with path.open("rb") as file:
        assert os.fstat(file.fileno()).st_blocks * 512 >= array.nbytes
        del array
        assert os.fstat(file.fileno()).st_blocks == 0
    assert not path.exists()


@linux_only
def test_workers_map_only_what_the_stage_uses(workers):
    arrays, paths = zip(new_block(workers, 10), new_block(workers, 10), strict=True)
    names = [path.name for path in paths]
    for used, expected in (arrays, [True, True]), (arrays[1], [False, True]):
        writes = arrived, mapped = np.zeros(2, bool), np.zeros((2, 2), bool)
        workers.run("maps", tasks.note_mapped, [0, 1], [1, 1], reads=(names, used), writes=writes)
        assert arrived.all()
        assert mapped.tolist() == [expected, expected]


def test_ctrl_c_while_an_array_is_freed_is_not_lost(workers, monkeypatch):
    unlink = shared._unlink
    array = workers.empty(10, float)
    with monkeypatch.context() as patch:
        patch.setattr(shared, "_unlink", lambda m: (signal.raise_signal(signal.SIGINT), unlink(m)))
        del array
    with pytest.raises(KeyboardInterrupt):
        workers.run("nap", tasks.nap, [0], [1], reads=(), writes=())

"""When the pool is used, with how many workers, and which of them gets which task."""

import math
import multiprocessing
import os
import sys

import numpy as np
import pytest

from dpc_fast._parallel import Workers, launch, progress, recording_stages, stage, workers
from tests.parallel import tasks
from tests.parallel.probes import cluster
from tests.parallel.scripts import guarded, posix_only


@pytest.fixture
def cores(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 4)


@pytest.fixture
def cheap_pool(cores, monkeypatch):
    """A pool that costs 10 ms a worker, and is ready at once."""
    monkeypatch.setattr(launch, "choose_launch", lambda: launch.Launch("fork", False))
    monkeypatch.setattr(launch.Launch, "seconds", lambda self: (0.0, 0.01))
    monkeypatch.setattr(Workers, "_has_seen_a_job", True)


def naps(pool, seconds, estimates):
    with recording_stages() as stages:
        pool.run("naps", tasks.nap, seconds, estimates, reads=(), writes=())
    return stages[0]


def n_children():
    return len(multiprocessing.active_children())


@pytest.mark.parametrize(
    ("n_jobs", "count"),
    [(None, 1), (1, 1), (3, 3), (np.int64(2), 2), (99, 4), (-1, 4), (-2, 3), (-99, 1)],
)
def test_n_jobs(cores, n_jobs, count):
    assert Workers(n_jobs).count == count


@pytest.mark.parametrize(
    ("n_jobs", "error"), [(0, ValueError), (2.0, TypeError), ("2", TypeError), (True, TypeError)]
)
def test_bad_n_jobs(n_jobs, error):
    with pytest.raises(error, match=f"n_jobs .*{n_jobs!r}.*-1 for every core"):
        Workers(n_jobs)


def test_turns_go_from_longest_to_shortest():
    assert stage.turns(np.array([2.0, 5.0, 1.0, 5.0])) == [1, 3, 0, 2]


def test_each_worker_takes_longer_tasks_first(force_pool):
    estimates = np.random.default_rng(0).permutation(300) + 1.0
    started = np.zeros(300)
    with Workers(2) as pool, recording_stages() as stages:
        pool.run("note", tasks.note_start, range(300), estimates, reads=(), writes=(started,))
    assert started.all()
    for worker in set(stages[0].worker):
        own = np.flatnonzero(stages[0].worker == worker)
        assert (np.diff(started[own[np.argsort(-estimates[own])]]) >= 0).all()


def test_tasks_run_side_by_side_and_are_recorded(force_pool, start_method):
    with Workers(2) as pool, recording_stages() as stages:
        pool.run("meet", tasks.meet, [0, 1], [3, 4], reads=(), writes=(np.zeros(2, bool),))
        assert set(stages[0].worker) == {child.pid for child in multiprocessing.active_children()}
    (stage,) = stages
    assert (stage.name, stage.pooled, stage.estimates.tolist()) == ("meet", True, [3, 4])
    assert 0 < stage.measured.min() <= stage.measured.max() < stage.seconds


def test_a_small_job_imports_nothing_for_a_pool(script):
    source = """
        workers.FORCE_POOL = False
        dpc_fast.decision_graph(dpc_fast.random_walk(50), 500, n_jobs=2, progress=True)
        print(*{"multiprocessing.pool", "multiprocessing.shared_memory", "tqdm"} & set(sys.modules))
    """
    assert script(source).output() == []


@posix_only
def test_the_pool_grows_with_the_work(cheap_pool):
    with Workers(4) as pool:
        sizes = []
        for seconds in 0.15, 0.21, 0.22, 100:
            pool.expect(seconds)
            sizes.append(n_children())
            if seconds == 0.21:
                values = pool.share(np.arange(4))
        pool.run("double", tasks.double, range(4), [1] * 4, reads=(values,), writes=(values,))
    assert sizes == [0, 2, 2, 4]
    assert values.tolist() == [0, 2, 4, 6]


@posix_only
def test_a_short_job_gets_a_pool_unless_it_is_the_first(cheap_pool, monkeypatch):
    monkeypatch.setattr(Workers, "_has_seen_a_job", False)
    for size in 0, 2:
        with Workers(2) as pool:
            pool.expect(0.25)
            pool.expect(0.25)
            assert n_children() == size


@posix_only
def test_a_single_task_or_a_tiny_stage_stays_in_this_process(cheap_pool):
    with Workers(2) as pool:
        assert naps(pool, [0, 0], [1, 1]).pooled
        assert not naps(pool, [0], [9]).pooled
        assert not naps(pool, [0, 0], [1e-4, 1e-4]).pooled
        assert not naps(pool, [], []).pooled


@posix_only
def test_a_stage_far_slower_than_its_estimate_moves_to_the_pool(cheap_pool):
    calls = np.zeros(12, int)
    with Workers(2) as pool, recording_stages() as stages:
        pool.run("slow", tasks.spin_and_count, range(12), 1e-5, reads=(0.03,), writes=(calls,))
    assert (stages[0].worker == os.getpid()).tolist() == [True] + [False] * 11
    assert (calls == 1).all()


def test_a_pool_is_dearer_under_spawn_and_dearer_still_with_a_heavy_script(monkeypatch):
    monkeypatch.setattr(launch, "resident_bytes", lambda: 10**8)
    for number in range(1000):
        monkeypatch.setitem(sys.modules, f"heavy_{number}", math)
    ways = ("fork", False), ("spawn", False), ("spawn", True)
    fork, spawn, heavy = (sum(launch.Launch(*way).seconds()) for way in ways)
    assert 16 * fork < 4 * spawn < heavy


def test_the_caller_does_not_wait_for_workers_that_are_slow_to_start(script):
    top = """
        if __name__ != "__main__":
            __import__("time").sleep(600)
    """
    body = """
        workers.FORCE_POOL, workers.usable_cores = False, lambda: 2
        with Workers(2) as pool, recording_stages() as stages:
            pool.run("naps", tasks.nap, [0, 0, 0], [99, 99, 99], reads=(), writes=())
            print(len(multiprocessing.active_children()), stages[0].pooled)
    """
    assert script(guarded(body, "spawn", top)).output() == ["2", "False"]


def test_spawned_workers_take_over_once_they_are_ready(cores, monkeypatch):
    monkeypatch.setattr(launch, "choose_launch", lambda: launch.Launch("spawn", False))
    with Workers(2) as pool:
        pool.expect(1000)
        assert any(naps(pool, [0.01] * 3, [1] * 3).pooled for _ in range(3000))


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_progress_is_weighted_by_the_estimates(force_pool, n_jobs, capsys, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    with Workers(n_jobs, progress=True) as pool:
        naps(pool, [0, 0.5], [7, 3])
    output, errors = capsys.readouterr()
    assert output == ""
    assert "naps       70%" in errors
    assert "naps      100%" in errors


@pytest.mark.parametrize(("wanted", "delay"), [(False, 0), (True, 600)])
def test_no_bar_unless_it_is_wanted_and_the_work_lasts(wanted, delay, capsys, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", delay)
    with Workers(progress=wanted) as pool:
        naps(pool, [0, 0], [1, 1])
    assert capsys.readouterr().err == ""


def test_the_result_is_the_same_under_every_start_method(force_pool, start_method):
    assert cluster(3000)

"""The cores and the memory on offer, with container limits read from a mock of their files."""

import os

import pytest

from dpc_fast._parallel import Workers, require_memory, resources
from tests.parallel.scripts import linux_only

VERSION_1 = "4:memory:/pod/box\n2:cpu,cpuacct:/pod/box\n1:name=systemd:/\n"
VERSION_2 = "0::/pod/box\n"


@pytest.fixture
def container(tmp_path, monkeypatch):
    def set_up(membership, files):
        for name, text in {"own": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n".replace("\n\n", "\n"))
        resources._cpu_quota.cache_clear()

    monkeypatch.setattr(resources, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(resources, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(16), raising=False)
    yield set_up
    resources._cpu_quota.cache_clear()


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        (VERSION_2, {}, 16),
        (VERSION_2, {"pod/box/cpu.max": "max 100000"}, 16),
        (VERSION_2, {"pod/box/cpu.max": "250000 100000"}, 3),
        (VERSION_2, {"pod/box/cpu.max": "10000 100000"}, 1),
        (VERSION_2, {"pod/box/cpu.max": "6400000 100000"}, 16),
        (VERSION_2, {"pod/box/cpu.max": "800000 100000", "pod/cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "400000 100000"}, 4),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 16),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": 250000, "cpu/cpu.cfs_period_us": 50000}, 5),
    ],
)
def test_cpu_quota(container, membership, files, cores):
    container(membership, files)
    assert Workers(-1).count == cores


@linux_only
def test_cpu_affinity():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert Workers(-1).count == Workers(2).count == 1
    finally:
        os.sched_setaffinity(0, allowed)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            VERSION_2,
            {
                "pod/box/memory.max": "max",
                "pod/box/memory.current": 1,
                "pod/memory.max": 500_000_000,
                "pod/memory.current": 450_000_000,
                "pod/memory.stat": "anon 5\nactive_file 20000000\ninactive_file 30000000",
            },
        ),
        (
            VERSION_1,
            {
                "memory/pod/box/memory.limit_in_bytes": 500_000_000,
                "memory/pod/box/memory.usage_in_bytes": 450_000_000,
                "memory/pod/box/memory.stat": "inactive_file 1\ntotal_inactive_file 50000000",
            },
        ),
    ],
)
def test_a_containers_memory_limit(container, membership, files):
    container(membership, files)
    require_memory(99e6, "the job")
    with pytest.raises(MemoryError, match="the job needs about 120 MB of memory, but only 100 MB"):
        require_memory(120e6, "the job")


def test_more_memory_than_any_machine_has():
    with pytest.raises(MemoryError, match=r"about 1,000,000\.0 GB"):
        require_memory(10**15, "the job")


def test_a_small_request_asks_the_system_nothing(monkeypatch):
    monkeypatch.setattr(resources, "_available_memory", lambda wanted: 0)
    require_memory(resources.UNCHECKED_BYTES, "the job")
    with pytest.raises(MemoryError):
        require_memory(resources.UNCHECKED_BYTES + 1, "the job")


@linux_only
def test_a_job_beyond_the_address_space_limit_is_refused_before_any_stage(script):
    source = """
        import psutil, resource
        points = np.random.default_rng(0).random((3_000_000, 2))
        limit = psutil.Process().memory_info().vms + 150_000_000
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        with recording_stages() as stages:
            try:
                dpc_fast.decision_graph(points, 0.001, n_jobs=2)
            except MemoryError as error:
                print(len(stages), error)
    """
    words = " ".join(script(source).output())
    assert words.startswith("0 ")
    assert "needs about" in words

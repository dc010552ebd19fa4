"""Wherever the call comes from, it works and leaves the caller's settings as they were."""

import multiprocessing
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from dpc_fast._parallel import Workers, launch
from tests.parallel import tasks
from tests.parallel.probes import cluster
from tests.parallel.scripts import METHODS, PATIENCE, PRELUDE, ROOT, guarded, linux_only

IMPORTING_METHODS = [method for method in METHODS if method != "fork"]
needs_blas = pytest.mark.skipif(not tasks.blas_threads(), reason="this BLAS has no thread count")


@pytest.mark.parametrize("method", [None, *METHODS])
def test_a_normal_run_is_silent_and_changes_no_setting(script, method):
    body = """
        import signal, threading, warnings
        def settings():
            return (
                multiprocessing.get_start_method(allow_none=True), tasks.blas_threads(),
                signal.getsignal(signal.SIGINT), threading.active_count(), dict(os.environ),
                list(warnings.filters), multiprocessing.active_children(),
                os.name == "posix" and signal.pthread_sigmask(signal.SIG_BLOCK, []),
            )
        np.ones((300, 300)) @ np.ones((300, 300))  # BLAS starts its threads.
        before = settings()
        print(cluster(), settings() == before)
    """
    assert script(guarded(body, method)).output() == ["True", "True"]


def test_a_progress_bar_leaves_no_thread_and_no_start_method(script):
    body = """
        import io, threading
        dpc_fast._parallel.progress.DELAY, sys.stderr = 0, io.StringIO()
        with Workers(progress=True) as pool:
            pool.run("naps", tasks.nap, [0, 0], [1, 1], reads=(), writes=())
        print("naps" in sys.stderr.getvalue(), threading.active_count())
        print(multiprocessing.get_start_method(allow_none=True))
    """
    assert script(guarded(body)).output() == ["True", "1", "None"]


@linux_only
def test_a_thread_of_a_c_library_brings_no_warning_about_fork(script):
    body = """
        import faulthandler, warnings
        faulthandler.dump_traceback_later(600)  # Its watchdog is such a thread.
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            print(cluster(), *caught)
    """
    assert script(guarded(body, "fork")).output() == ["True"]


@pytest.mark.parametrize("method", IMPORTING_METHODS)
@pytest.mark.parametrize("given_as", ["file", "module"])
def test_a_script_without_a_guard_gets_one_message(script, method, given_as):
    source = f"multiprocessing.set_start_method({method!r})\ncluster()\nprint('finished')"
    output, errors = script(source, given_as=given_as).finish()
    assert output == ""
    assert errors.count("Traceback") == errors.count('if __name__ == "__main__":') == 1


@pytest.mark.parametrize("given_as", ["stdin", "command"])
def test_a_script_that_is_no_file_needs_no_guard(script, given_as):
    source = "multiprocessing.set_start_method('spawn')\nprint(cluster())"
    assert script(source, given_as=given_as).output() == ["True"]


@linux_only
def test_a_caller_with_threads_is_not_forked_and_needs_no_guard(script):
    source = """
        import threading
        from dpc_fast._parallel.launch import choose_launch
        before = choose_launch().method, multiprocessing.get_start_method(allow_none=True)
        threading.Thread(target=threading.Event().wait, daemon=True).start()
        print(before[0], choose_launch().method, cluster())
        print(multiprocessing.get_start_method(allow_none=True) == before[1])
    """
    assert script(source).output() == ["fork", "spawn", "True", "True"]


@pytest.mark.parametrize(("default", "method"), [("forkserver", "fork"), ("spawn", "spawn")])
def test_a_platforms_default(default, method, monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    monkeypatch.setattr(multiprocessing, "get_start_method", lambda allow_none: None)
    monkeypatch.setattr(multiprocessing, "get_all_start_methods", lambda: [default])
    assert launch.choose_launch().method == method


def test_the_callers_start_method_is_followed_but_for_the_fork_server(start_method, monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    assert launch.choose_launch().method == start_method.replace("forkserver", "spawn")


def test_a_daemonic_process_works_alone(script):
    body = """
        with multiprocessing.Pool(1) as pool:
            print(pool.apply(cluster))
    """
    assert script(guarded(body)).output() == ["False"]


def test_joblib_workers(script):
    pytest.importorskip("joblib")
    source = """
        from joblib import Parallel, delayed
        def job(with_thread):
            import threading
            from dpc_fast._parallel import workers
            workers.FORCE_POOL = True
            if with_thread:
                threading.Thread(target=threading.Event().wait, daemon=True).start()
            return cluster(), multiprocessing.get_start_method()
        for result in Parallel(2)(delayed(job)(with_thread) for with_thread in (False, True)):
            print(*result)
    """
    assert script(source).output() == ["True", "loky"] * 2


def test_several_threads_at_once(force_pool):
    before = tasks.blas_threads(), multiprocessing.get_start_method(allow_none=True)
    with ThreadPoolExecutor(3) as threads:
        assert all(threads.map(cluster, [400, 500, 600], timeout=PATIENCE))
    assert (tasks.blas_threads(), multiprocessing.get_start_method(allow_none=True)) == before


@needs_blas
def test_blas_has_one_thread_until_the_last_caller_leaves():
    before = tasks.blas_threads()
    with ThreadPoolExecutor(1) as other_thread:
        with Workers():
            last = other_thread.submit(Workers().__enter__).result()
        assert 1 in other_thread.submit(tasks.blas_threads).result()
        other_thread.submit(last.__exit__, None, None, None).result()
    assert tasks.blas_threads() == before


@needs_blas
def test_blas_has_one_thread_in_the_workers(script):
    body = """
        for method in multiprocessing.get_all_start_methods():
            multiprocessing.set_start_method(method, force=True)
            threads = np.zeros(1, int)
            with Workers(2) as pool:
                pool.run("blas", tasks.note_blas_threads, [0], [1], reads=(), writes=(threads,))
            print(*threads)
    """
    assert script(guarded(body)).output() == ["1"] * len(METHODS)


def test_a_jupyter_kernel(tmp_path):
    pytest.importorskip("ipykernel")
    from jupyter_client.manager import KernelManager

    manager = KernelManager(ip="127.0.0.1", connection_file=str(tmp_path / "kernel.json"))
    launcher = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    manager.kernel_spec.argv = launcher
    manager.start_kernel(env={**os.environ, "PYTHONPATH": str(ROOT), "IPYTHONDIR": str(tmp_path)})
    client, messages = manager.client(), []
    try:
        client.start_channels()
        client.wait_for_ready(PATIENCE)
        cell = PRELUDE + "print(cluster())"
        reply = client.execute_interactive(cell, timeout=PATIENCE, output_hook=messages.append)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    streams = [each["content"] for each in messages if each["msg_type"] == "stream"]
    assert reply["content"]["status"] == "ok"
    assert {stream["name"] for stream in streams} == {"stdout"}
    assert "".join(stream["text"] for stream in streams) == "True\n"

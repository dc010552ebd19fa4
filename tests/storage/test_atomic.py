import errno
import io
import os
import stat
import subprocess
import sys
import threading

import pytest

from dpc_fast._storage.atomic import atomic_write, check_writable

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def write(path, content=b"new"):
    with atomic_write(path) as file:
        file.write(content)


def run(code, *arguments, **options):
    script = f"import sys\nfrom dpc_fast._storage.atomic import atomic_write\n{code}"
    return subprocess.run([sys.executable, "-c", script, *arguments], timeout=60, **options)


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "out"
    path.write_bytes(b"old")
    return path


def assert_untouched(old):
    assert old.read_bytes() == b"old"
    assert os.listdir(old.parent) == ["out"]


def test_the_content_appears_only_at_the_end(old):
    with atomic_write(old) as file:
        file.write(b"new")
        file.flush()
        assert old.read_bytes() == b"old"
    assert old.read_bytes() == b"new"
    assert os.listdir(old.parent) == ["out"]


def test_the_caller_may_close_the_file(old):
    with atomic_write(old) as file, io.TextIOWrapper(file, "utf-8") as text:
        text.write("é")
    assert old.read_bytes() == "é".encode()


@pytest.mark.parametrize(
    "error", [KeyboardInterrupt(), ValueError(), FileNotFoundError(errno.ENOENT, "gone", "in.csv")]
)
def test_an_error_of_the_caller_passes_through_and_changes_nothing(old, error):
    with pytest.raises(type(error)) as caught, atomic_write(old):
        raise error
    assert caught.value is error
    assert_untouched(old)


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_full_disk_is_named_and_changes_nothing(old, monkeypatch, step):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, step, full)
    with pytest.raises(OSError, match=r"No space left.*free some space") as caught:
        write(old)
    assert (caught.value.errno, caught.value.filename) == (errno.ENOSPC, str(old))
    assert_untouched(old)


@posix
def test_a_write_that_the_system_cuts_short_changes_nothing(old):
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))\n"
        "with atomic_write(sys.argv[1]) as file: file.write(bytes(2000))"
    )
    assert "cannot write (File too large" in run(code, old, capture_output=True, text=True).stderr
    assert_untouched(old)


@pytest.mark.parametrize("attempt", [check_writable, write])
@pytest.mark.parametrize(
    ("name", "reason"),
    [("missing/out", "does not exist"), (".", "a folder"), ("new/", "a folder"), ("out/x", "")],
)
def test_a_bad_path_is_named(old, attempt, name, reason):
    path = f"{old.parent}/{name}"
    with pytest.raises(OSError, match=f"cannot write .*{reason}.*choose another path") as caught:
        attempt(path)
    assert caught.value.filename == path
    assert_untouched(old)


@pytest.mark.parametrize("attempt", [check_writable, write])
def test_a_read_only_file_is_not_replaced(old, monkeypatch, attempt):
    old.chmod(0o444)
    if os.access(old, os.W_OK):  # The superuser may write anything.
        monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(PermissionError, match="read-only"):
        attempt(old)
    assert_untouched(old)


def test_what_is_no_path_is_refused():
    with pytest.raises(ValueError, match="empty"):
        write("")
    with pytest.raises(TypeError, match="not BytesIO"):
        write(io.BytesIO())


def test_checking_changes_nothing(old):
    check_writable(old)
    check_writable(old.parent / "other")
    assert_untouched(old)


@posix
def test_permissions_are_kept_or_follow_the_umask(old):
    old.chmod(0o640)
    write(old)
    assert stat.S_IMODE(old.stat().st_mode) == 0o640
    (plain := old.parent / "plain").touch()
    write(fresh := old.parent / ("n" * 255))
    assert fresh.stat().st_mode == plain.stat().st_mode


@posix
@pytest.mark.parametrize("target", ["out", "not-yet"])
def test_a_link_is_followed(old, target):
    (link := old.parent / "link").symlink_to(target)
    write(link)
    assert link.is_symlink()
    assert (old.parent / target).read_bytes() == b"new"


@posix
def test_a_named_pipe_is_written_and_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    check_writable(pipe)  # This would block if it opened the pipe.
    received = []
    reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()), daemon=True)
    reader.start()
    write(pipe)
    reader.join(60)
    assert received == [b"new"]
    assert pipe.is_fifo()


@posix
def test_the_null_device_is_not_replaced(monkeypatch):
    monkeypatch.setattr(os, "replace", lambda *_: pytest.fail("it would be replaced"))
    write(os.devnull)
    assert stat.S_ISCHR(os.stat(os.devnull).st_mode)


@posix
def test_standard_output_is_appended_to_where_the_shell_appends(old):
    with old.open("ab") as appended:
        run("with atomic_write('/dev/stdout') as file: file.write(b'new')", stdout=appended)
    assert old.read_bytes() == b"oldnew"


@posix
def test_a_closed_pipe_is_still_a_broken_pipe_error():
    reading, writing = os.pipe()
    os.close(reading)
    with pytest.raises(BrokenPipeError):
        write(f"/dev/fd/{writing}")
    os.close(writing)

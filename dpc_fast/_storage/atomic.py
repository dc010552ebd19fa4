"""Writes a file whole or not at all: into a draft beside it, which then takes its place."""

import errno
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

FilePath = str | os.PathLike[str]

STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
MOST_LINKS = 40
NO_ROOM = "free some space or choose another path"
REMEDIES = {errno.ENOSPC: NO_ROOM, errno.EDQUOT: NO_ROOM, errno.ENAMETOOLONG: "shorten the name"}


def check_writable(path: FilePath) -> None:
    """Raise now the OSError that `atomic_write(path)` would raise on opening. Changes nothing."""
    name = _as_name(path)
    with _naming(name):
        if not _is_stream(name):
            descriptor, draft = _create_draft(os.path.realpath(name))
            os.close(descriptor)
            os.unlink(draft)


@contextmanager
def atomic_write(path: FilePath) -> Iterator[BinaryIO]:
    """Give a seekable binary file, whose content reaches `path` only if the block ends normally.

    A symbolic link is followed, and a file that is replaced keeps its permissions. A device or a
    pipe cannot be replaced, so it is sent the content at the end. An OSError names `path`.
    """
    name = _as_name(path)
    with _naming(name):
        destination = _sent_to if _is_stream(name) else _replacing
        # The caller may close the file, as a text wrapper does; the descriptor has to outlive it.
        with destination(name) as descriptor, open(descriptor, "wb", closefd=False) as file:
            yield file


@contextmanager
def _replacing(name: str) -> Iterator[int]:
    target = os.path.realpath(name)
    descriptor, draft = _create_draft(target)
    try:
        try:
            _copy_permissions(target, draft)
            yield descriptor
            os.fsync(descriptor)  # Some file systems report a full disk only now.
        finally:
            os.close(descriptor)
        try:
            os.replace(draft, target)
        except OSError as error:
            raise OSError(error.errno, error.strerror) from None
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise


@contextmanager
def _sent_to(name: str) -> Iterator[int]:
    with tempfile.TemporaryFile(buffering=0) as draft:
        yield draft.fileno()
        draft.seek(0)
        # Opening /dev/stdout afresh would truncate a file that the shell appends to.
        descriptor = _descriptor_named(name)
        with open(name if descriptor is None else os.dup(descriptor), "wb") as stream:
            shutil.copyfileobj(draft, stream)


def _as_name(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a Path, not {type(path).__name__}")
    if not (name := os.fsdecode(path)):
        raise ValueError("the path to write is empty; give a file name")
    return name


def _is_stream(name: str) -> bool:
    """Whether `name` is a device, a pipe or an open descriptor. Refuses what cannot be written."""
    if (descriptor := _descriptor_named(name)) is not None:
        os.fstat(descriptor)
        return True
    if os.path.isdir(name) or not os.path.basename(name):
        raise OSError(errno.EISDIR, "it names a folder")
    try:
        mode = os.stat(name).st_mode
    except FileNotFoundError:
        return False
    if not os.access(name, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    return not stat.S_ISREG(mode)


def _descriptor_named(name: str) -> int | None:
    for _ in range(MOST_LINKS):
        name = os.path.abspath(name)
        if name in STANDARD_STREAMS:
            return STANDARD_STREAMS[name]
        if match := re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", name):
            return int(match[1])
        if not os.path.islink(name):
            break
        name = os.path.join(os.path.dirname(name), os.readlink(name))
    return None


def _create_draft(target: str) -> tuple[int, str]:
    folder = os.path.dirname(target)
    draft = os.path.join(folder, f".dpc-{os.urandom(8).hex()}.tmp")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    try:
        # Not mkstemp: a new file should get the permissions that the umask gives.
        return os.open(draft, flags, 0o600 if os.path.exists(target) else 0o666), draft
    except OSError as error:
        if os.path.isdir(folder):
            reason = f"no file can be made in {folder}: {error.strerror}"
        else:
            reason = f"the folder {folder} does not exist"
        raise OSError(error.errno, reason) from None


def _copy_permissions(target: str, draft: str) -> None:
    # Each step can fail harmlessly: a new file, a file system without modes, another's file.
    with suppress(OSError):
        old = os.stat(target)
        if hasattr(os, "chown"):
            with suppress(OSError):
                os.chown(draft, -1, old.st_gid)
                os.chown(draft, old.st_uid, -1)
        os.chmod(draft, stat.S_IMODE(old.st_mode))


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Make an error of the system name the user's path and a remedy. It keeps its class."""
    try:
        yield
    except OSError as error:
        about_another_file = error.filename not in (None, name)
        if error.errno is None or about_another_file:
            raise
        remedy = REMEDIES.get(error.errno, "choose another path")
        raise OSError(error.errno, f"cannot write ({error.strerror}; {remedy})", name) from None

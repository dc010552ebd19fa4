"""Arrays in shared memory, which live as long as any view of them and are pickled by name."""

import io
import math
import mmap
import os
import pickle
import sys
import weakref
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from dpc_fast._arrays.types import Array
from dpc_fast._parallel import interrupts

if TYPE_CHECKING:
    from multiprocessing.shared_memory import SharedMemory

INLINE_BYTES = 1 << 15  # An input this small is quicker to pickle than to give a block.
lock: AbstractContextManager[object] = nullcontext()  # In a worker, one that all of them share.


class Block:
    """The base of every array over one piece of shared memory.

    NumPy gets the address and not the buffer. So the memory closes when its last view dies: never
    before, which would be a segfault, and never with a buffer exported, which is a BufferError.
    """

    def __init__(self, name: str | None = None, size: int = 0) -> None:
        """Open the block called `name`, or create one of `size` bytes."""
        from multiprocessing.shared_memory import SharedMemory

        self.memory = SharedMemory(name, create=name is None, size=size)
        self.__array_interface__ = np.asarray(self.memory.buf).__array_interface__


class Arena:
    """Creates shared arrays, and alone removes their names."""

    def __init__(self) -> None:
        self._owner = os.getpid()
        self._named: dict[str, SharedMemory] = {}
        self._interrupted = False

    def zeros(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
        """Return a new shared array, or raise OSError if there is no room for it."""
        size = math.prod(map(int, np.atleast_1d(shape))) * np.dtype(dtype).itemsize
        with interrupts.postponed():
            block = Block(size=max(1, size))
            self._named[block.memory.name] = block.memory
            weakref.finalize(block, self._free, block.memory.name)
        if sys.platform == "linux":
            # Without this, a full /dev/shm is a SIGBUS when a page is first touched.
            with open(f"/dev/shm/{block.memory.name}", "r+b", buffering=0) as file:
                os.posix_fallocate(file.fileno(), 0, block.memory.size)
        return np.ndarray(shape, dtype, np.asarray(block))

    def locate(self, array: Array) -> tuple[str, int] | None:
        """Return the block's name and the offset in it, if workers can open `array` by name."""
        base: Any = array
        while base is not None and not isinstance(base, Block):
            base = getattr(base, "base", None)
        if base is None or base.memory.name not in self._named:
            return None
        return base.memory.name, _address(array) - _address(base)

    def raise_missed_interrupt(self) -> None:
        if self._interrupted:
            self._interrupted = False
            raise KeyboardInterrupt

    def close(self) -> None:
        """Remove every name. Arrays that are still in use stay valid."""
        while self._named:
            _unlink(self._named.popitem()[1])

    def _free(self, name: str) -> None:
        if os.getpid() != self._owner:  # A forked child has copies of our finalizers.
            return
        try:
            with interrupts.postponed():
                if memory := self._named.pop(name, None):
                    _unlink(memory)
                    if sys.platform == "linux":
                        with suppress(OSError):  # Free the pages though idle workers map them.
                            memory.buf.obj.madvise(mmap.MADV_REMOVE)  # type: ignore[union-attr]
                    memory.close()
        except KeyboardInterrupt:  # Python ignores whatever a finalizer raises.
            self._interrupted = True


def _unlink(memory: "SharedMemory") -> None:
    with suppress(FileNotFoundError):  # Someone has cleaned /dev/shm.
        memory.unlink()


class Parcel(pickle.Pickler):
    """Pickles `(writes, reads)` with arrays by name, lending shared copies of private ones."""

    def __init__(self, arena: Arena, writes: object, reads: object) -> None:
        file = io.BytesIO()
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._arena = arena
        self._lent: list[tuple[Array, Array]] = []
        self._inline_bytes = 0
        self.dump(writes)  # First, so that an array among both is one copy, and is copied back.
        self._n_written, self._inline_bytes = len(self._lent), INLINE_BYTES
        self.dump(reads)
        self.pickled = file.getvalue()

    def reducer_override(self, value: object) -> Any:
        if not isinstance(value, np.ndarray) or value.dtype.hasobject:
            return NotImplemented
        if place := self._arena.locate(value):
            return _view, (*place, value.shape, value.dtype, value.strides)
        if value.nbytes <= self._inline_bytes:
            return NotImplemented
        copy = self._arena.zeros(value.shape, value.dtype)
        copy[...] = value
        self._lent.append((value, copy))
        return self.reducer_override(copy)

    def copy_back(self) -> None:
        for original, copy in self._lent[: self._n_written]:
            original[...] = copy


def unpack(pickled: Array) -> tuple[Any, Any]:
    """In a worker, return a parcel's `(writes, reads)`."""
    unpickler = pickle.Unpickler(io.BytesIO(pickled.tobytes()))
    return unpickler.load(), unpickler.load()


_attached: weakref.WeakValueDictionary[str, Block] = weakref.WeakValueDictionary()


def attach(name: str) -> Array:
    """In a worker, return a block's bytes. It is mapped only once while any view of it lives."""
    block = _attached.get(name)
    if block is None:
        block = _attached[name] = Block(name)
    return np.asarray(block)


def _view(
    name: str, offset: int, shape: tuple[int, ...], dtype: DTypeLike, strides: tuple[int, ...]
) -> Array:
    return np.ndarray(shape, dtype, attach(name), offset, strides)


def _address(array: Array | Block) -> int:
    return int(array.__array_interface__["data"][0])


def merge_result(
    task: Any,
    function: Callable[..., Any],
    reads: tuple[Any, ...],
    merge: Callable[..., None],
    *writes: Array,
) -> None:
    """Run `function(task, *reads)`, then `merge(its result, *writes)` while no other task does.

    This lets tasks add to the same arrays. Other tasks write disjoint parts.
    """
    result = function(task, *reads)
    with lock:
        merge(result, *writes)

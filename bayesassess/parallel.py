"""Use idle cores for a command's independent stages. The results are the same without them.

A forked process sees all that its parent has, so only results are sent. Forking is safe only on Linux and in a process
that is ours alone, so the command line allows it and the library never does.
"""

import atexit
import ctypes
import functools
import gc
import io
import multiprocessing
import os
import pickle
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection

MOST_CORES = 4
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # glibc's
_cores = 1


def allow_forking() -> None:
    global _cores
    if sys.platform == "linux":
        _cores = min(len(os.sched_getaffinity(0)), MOST_CORES)


def tune_process() -> None:
    """For a process of our own."""
    # Imports and graphs make millions of lasting objects, which need no scanning.
    gc.set_threshold(1_000_000, 20, 50)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and idle threads spin


def keep_freed_memory() -> None:
    """Else the memory of each temporary array goes back to the system, and is asked for again.

    Not for a worker that lives long, where loky would take it for a leak.
    """
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_TRIM_THRESHOLD, 2**28)
        mallopt(M_MMAP_THRESHOLD, 2**25)


def _fork(job: Callable[[Connection], None]) -> Connection:
    """Run `job` in a child, which fails in silence: the parent then does the work itself, and meets any fault there."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def child() -> None:
        global _cores
        _cores = 1
        ours.close()  # so that the child notices if its parent is gone
        with suppress(BaseException):
            job(theirs)

    gc.freeze()  # else a collection would copy every page
    # Python warns of any other thread. Ours are idle, and a child uses nothing of theirs.
    with theirs, warnings.catch_warnings(action="ignore", category=DeprecationWarning), suppress(OSError):
        context.Process(target=child, daemon=True).start()
    return ours


def begin[T](work: Callable[[], T], *known: object, urgent: bool = True) -> Callable[[], T]:
    """Start `work` on another core, and return a function that gives its result.

    With no other core, `urgent` work is done now, and other work when it is asked for.
    Where the result refers to something `known`, it refers to the caller's own and not to a copy.
    """
    if _cores == 1:
        once = functools.cache(work)
        if urgent:
            once()
        return once
    positions = {id(value): i for i, value in enumerate(known) if value is not None}

    class Pickler(pickle.Pickler):
        def persistent_id(self, value: object) -> int | None:
            return positions.get(id(value))

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, position: int) -> object:
            return known[position]

    def send(parent: Connection) -> None:
        Pickler(sent := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(work())
        parent.send_bytes(sent.getbuffer())

    def result() -> T:
        with suppress(EOFError, OSError), child:
            return Unpickler(io.BytesIO(child.recv_bytes())).load()
        return work()

    child = _fork(send)
    return functools.cache(result)


class Helper:
    """Calls functions that need something slow to prepare. With another core, that is prepared there at once."""

    def __init__(self, prepare: Callable[[], object]) -> None:
        def serve(parent: Connection) -> None:
            prepare()
            while True:
                parent.send(parent.recv()())

        self._prepare, self._child = prepare, _fork(serve) if _cores > 1 else None

    def prepare(self) -> None:
        if not self._child:
            self._prepare()

    def __call__[T](self, work: Callable[[], T]) -> T:
        if self._child:
            with suppress(EOFError, OSError):
                self._child.send(work)
                return self._child.recv()
        return work()


def each[T](works: Sequence[Callable[[], T]]) -> list[T]:
    """The results in order. Each core takes the next work when it is free."""
    if (count := min(_cores, len(works))) < 2:
        return [work() for work in works]
    # A pipe that holds each position once is a queue that needs no lock.
    queue, filling = os.pipe()
    os.write(filling, b"".join(i.to_bytes(2) for i in range(len(works))))
    os.close(filling)

    def take() -> dict[int, T]:
        return {(i := int.from_bytes(taken)): works[i]() for taken in iter(lambda: os.read(queue, 2), b"")}

    try:
        others, done = [begin(take) for _ in range(count - 1)], take()
        for other in others:
            done |= other()
    finally:
        os.close(queue)
    return [done[i] if i in done else work() for i, work in enumerate(works)]


@contextmanager
def contained() -> Iterator[None]:
    """No work that begins inside outlives this, whatever goes wrong."""
    earlier = set(multiprocessing.active_children())
    try:
        yield
    finally:
        for process in set(multiprocessing.active_children()) - earlier:
            process.kill()
            process.join()


def threaded[A, T](work: Callable[[A], T], items: Iterable[A]) -> list[T]:
    """For work in NumPy, which frees the interpreter for much of the time. A child process has busy siblings,
    so its threads would only wait.
    """
    if multiprocessing.parent_process():
        return list(map(work, items))
    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(work, items))

"""Use idle cores for a command's independent stages. The results are the same without them.

A forked process sees all that its parent has, so only results are sent. Forking is safe only on Linux and in a process
that is ours alone, so the command line allows it and the library never does.
"""

import atexit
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
_cores = 1


def allow_forking() -> None:
    global _cores
    if sys.platform == "linux":
        _cores = min(len(os.sched_getaffinity(0)), MOST_CORES)


def collect_seldom() -> None:
    """For a process of our own. Imports and graphs make millions of lasting objects, which need no scanning."""
    gc.set_threshold(1_000_000, 20, 50)
    atexit.register(gc.freeze)


def _child(work: Callable[[], object], known: Sequence[object], ours: Connection, theirs: Connection) -> None:
    global _cores
    _cores, positions = 1, {id(value): i for i, value in enumerate(known)}
    theirs.close()  # so that sending fails if the parent is gone

    class Pickler(pickle.Pickler):
        def persistent_id(self, value: object) -> int | None:
            return positions.get(id(value))

    with suppress(BaseException):  # the parent will do the work itself, and meet any fault there
        Pickler(sent := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(work())
        ours.send_bytes(sent.getbuffer())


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
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(work, known, writer, reader), daemon=True)
    gc.freeze()  # else a collection would copy every page
    # Python warns of any other thread. Ours are idle, and a child uses nothing of theirs.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning), suppress(OSError):
        process.start()
    writer.close()

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, position: int) -> object:
            return known[position]

    def result() -> T:
        with suppress(EOFError, OSError), reader:
            return Unpickler(io.BytesIO(reader.recv_bytes())).load()
        return work()

    return functools.cache(result)


def each[T](works: Sequence[Callable[[], T]], *known: object) -> list[T]:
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
        others, done = [begin(take, *known) for _ in range(count - 1)], take()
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
    """For work in NumPy, which frees the interpreter for much of the time. Where processes fill the cores already,
    threads would only wait for each other.
    """
    if multiprocessing.parent_process() or (
        _cores > 1 and len(multiprocessing.active_children()) >= _cores - 1
    ):
        return list(map(work, items))
    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(work, items))

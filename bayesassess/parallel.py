"""Use a second core from within one process, in the same way on every platform."""

import atexit
import gc
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

THREADS = 2


def tune_process() -> None:
    """Set up a process that is ours alone: the command line's, or a worker's. The library never calls this."""
    # Imports and graphs make millions of lasting objects, which need no scanning.
    gc.set_threshold(1_000_000, 20, 50)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and idle threads spin


def threaded[A, T](work: Callable[[A], T], items: Iterable[A]) -> list[T]:
    """Return the result for each item, in order. Threads help where the work is in NumPy, which frees the lock."""
    with ThreadPoolExecutor(THREADS) as threads:
        return list(threads.map(work, items))

"""Run a tape, from nutpie or from Python."""

import functools
import math
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
from numba.core.ccallback import CFunc
from numba.types import CPointer, double, int64, uint64, voidptr

from . import kernels
from .cache import verified
from .kernels import jit
from .operations import (
    CONSTANTS,
    METRIC,
    N_CONSTANTS,
    N_INPUTS,
    N_SLOTS,
    N_WORDS,
    ONE,
    TOTAL,
    TWO,
    WORKSPACES,
    ZERO,
    backward,
    forward,
)

LANES = 32  # directions are padded to a multiple of this, so that no loop ends one value at a time

# A gradient borrows one of these from its tape. Asking the system for memory each time makes sampling four times as
# slow where the allocator hands large blocks straight back, as it does in a Dask worker.
N_WORKSPACES = 8
FLAG_WORDS = 8  # before each workspace: the first says whether it is in use, and the rest fill a cache line


@jit
def workspace_size(n_slots: int, n_inputs: int) -> int:
    """Return the words for each slot's value and derivative, and for two padded single-precision rows of inputs."""
    return 2 * n_slots + (n_inputs + LANES - 1) // LANES * LANES


@jit
def _borrow(tape: np.ndarray, size: int) -> int:
    """Mark a free workspace as in use, and return the position of its flag. It is 0 if all are in use."""
    for k in range(N_WORKSPACES if tape[WORKSPACES] else 0):
        flag = int64(tape[WORKSPACES]) + k * (FLAG_WORDS + size)
        if not kernels.exchange(tape, flag, ONE):
            return flag
    return 0


@jit
def _stretch(tape: np.ndarray, floats: np.ndarray, values: np.ndarray, single: np.ndarray) -> None:
    """Apply the metric's stretches, which are symmetric. `single` is room to work in single precision."""
    n = int64(len(values))
    at = int64(tape[METRIC])
    width = len(single) // 2
    count = int64(tape[at])
    given = single[:width]
    change = single[width:]
    gains = floats[at + 1 + 2 * n :]
    directions = floats[at + 1 + 2 * n + count :].view(np.float32)
    for i in range(len(single)):
        single[i] = 0
    for i in range(n):
        given[i] = values[i]
    for k in range(0, count, 4):
        kernels.stretch_along_four(directions[k * width :], gains[k:], given, change)
    for i in range(n):
        values[i] += change[i]


@jit
def _place(
    tape: np.ndarray, floats: np.ndarray, point: np.ndarray, x: np.ndarray, single: np.ndarray
) -> None:
    """Set the inputs `x` from `point`, which is in the metric's coordinates if there is one."""
    n = tape[N_INPUTS]
    at = tape[METRIC]
    for i in range(n):
        x[i] = point[i]
    if at:
        _stretch(tape, floats, x[:n], single)
        for i in range(n):
            x[i] = floats[at + ONE + i] + floats[at + ONE + n + i] * x[i]


@jit
def _run(tape: np.ndarray, floats: np.ndarray, point: np.ndarray, w: np.ndarray, single: np.ndarray) -> None:
    constants = tape[CONSTANTS]
    for i in range(tape[N_CONSTANTS]):
        w[i] = floats[constants + i]
    _place(tape, floats, point, w[tape[N_CONSTANTS] :], single)
    forward(tape, floats, w)


@numba.njit
def _tape_at(address: CPointer) -> np.ndarray:
    return numba.carray(address, int64(numba.carray(address, 1, np.uint64)[N_WORDS]), np.uint64)


def _logp(n: int, x: CPointer, gradient: CPointer, logp: CPointer, address: CPointer) -> int:
    tape = _tape_at(address)
    floats = tape.view(np.float64)
    found = numba.carray(gradient, int64(n))
    first = tape[N_CONSTANTS]
    n_slots = tape[N_SLOTS]
    at = tape[METRIC]
    # Chains call this from several threads, so each call has a workspace to itself.
    size = workspace_size(int64(n_slots), int64(n))
    flag = _borrow(tape, size)
    room = floats[flag + FLAG_WORDS : flag + FLAG_WORDS + size] if flag else np.empty(size)
    w = room[:n_slots]
    d = room[n_slots:]
    single = room[TWO * n_slots :].view(np.float32)
    for i in range(first, n_slots):
        d[i] = 0.0
    _run(tape, floats, numba.carray(x, int64(n)), w, single)
    d[tape[TOTAL]] = 1.0
    backward(tape, floats, w, d)
    for i in range(n):
        found[i] = d[first + i] * (floats[at + ONE + n + i] if at else 1.0)
    if at:
        _stretch(tape, floats, found, single)
    logp[0] = w[tape[TOTAL]]
    if flag:
        kernels.exchange(tape, flag, ZERO)
    return (
        0 if math.isfinite(logp[0] + kernels.summed(found)) else 3
    )  # nutpie takes a positive code as a divergence


def _store(n: int, _n_out: int, x: CPointer, out: CPointer, address: CPointer) -> int:
    tape = _tape_at(address)
    size = int64(n)
    _place(
        tape,
        tape.view(np.float64),
        numba.carray(x, size),
        numba.carray(out, size),
        np.empty(workspace_size(0, size)).view(np.float32),
    )
    return 0


def _evaluate(tape: np.ndarray, points: np.ndarray, wanted: np.ndarray, values: np.ndarray) -> None:
    w = np.empty(int64(tape[N_SLOTS]))
    single = np.empty(workspace_size(0, points.shape[1])).view(np.float32)
    for row in range(len(points)):
        _run(tape, tape.view(np.float64), points[row], w, single)
        for i in range(len(wanted)):
            values[row, i] = w[wanted[i]]


class EntryPoints(NamedTuple):
    logp: CFunc  # the density with its gradient, which nutpie calls
    store: CFunc  # what nutpie keeps of a draw
    evaluate: Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], None]


VECTOR = CPointer(double)
LOGP_SIGNATURE = int64(uint64, VECTOR, VECTOR, VECTOR, voidptr)
STORE_SIGNATURE = int64(uint64, uint64, VECTOR, VECTOR, voidptr)


@functools.cache
def entry_points() -> EntryPoints:
    evaluate = numba.njit(_evaluate, nogil=True)
    cache = True
    try:
        evaluate.enable_caching()
    except RuntimeError:  # there is nowhere to write
        cache = False
    here = Path(__file__)
    with (
        verified(
            Path(evaluate.stats.cache_path),
            here.stem,
            [here.with_name(f"{name}.py") for name in ("kernels", "operations")],
        )
        if cache
        else nullcontext()
    ):
        evaluate.compile((uint64[::1], double[:, ::1], uint64[::1], double[:, ::1]))
        return EntryPoints(
            numba.cfunc(LOGP_SIGNATURE, cache=cache)(_logp),
            numba.cfunc(STORE_SIGNATURE, cache=cache)(_store),
            evaluate,
        )

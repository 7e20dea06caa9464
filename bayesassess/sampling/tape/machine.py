"""Run a tape: forwards for values, backwards for the gradient."""

import functools
import math
from contextlib import nullcontext
from pathlib import Path

import numba
import numpy as np
from numba.core.ccallback import CFunc
from numba.types import CPointer, double, int64, uint64, voidptr

from .cache import verified

ADD, SUB, MUL, DIV, EXP, LOG, SQRT, LOG1P, LESS, KEEP, GATHER, LINEAR, CUMSUM = range(13)
# A tape is one buffer: these counts, operations of five words each, indices and coefficients, and constants.
N_WORDS, N_OPERATIONS, N_CONSTANTS, N_SLOTS, N_INPUTS, TOTAL, HEADER = range(7)

# Indices are unsigned so that numba omits its check for negative ones, which would block vectorisation.
_jit = functools.partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True, nogil=True, _nrt=False)
ZERO, ONE = np.uint64(0), np.uint64(1)


@_jit(inline="always")
def _operation(tape: np.ndarray, k: int) -> tuple[int, ...]:
    """Its code, its length, and the positions of its result and two operands."""
    at = uint64(HEADER + 5 * int64(k))
    return tape[at], tape[at + ONE], tape[at + uint64(2)], tape[at + uint64(3)], tape[at + uint64(4)]


@_jit
def forward(tape: np.ndarray, floats: np.ndarray, w: np.ndarray) -> None:
    """Fill the workspace `w`, whose constants and inputs are set. `floats` is the tape, viewed as floats."""
    for k in range(tape[N_OPERATIONS]):
        code, n, out, a, b = _operation(tape, k)
        if code == ADD:
            for i in range(n):
                w[out + i] = w[a + i] + w[b + i]
        elif code == SUB:
            for i in range(n):
                w[out + i] = w[a + i] - w[b + i]
        elif code == MUL:
            for i in range(n):
                w[out + i] = w[a + i] * w[b + i]
        elif code == DIV:
            for i in range(n):
                w[out + i] = w[a + i] / w[b + i]
        elif code == GATHER:
            for i in range(n):
                w[out + i] = w[tape[a + i]]
        elif code == LINEAR:  # a sparse matrix: row ends at `a`, then columns; coefficients at `b`
            j = ZERO
            for i in range(n):
                total = 0.0
                while j < tape[a + i]:
                    total += floats[b + j] * w[tape[a + n + j]]
                    j += ONE
                w[out + i] = total
        elif code == CUMSUM:  # `b` values a row
            for i in range(n):
                w[out + i] = w[a + i] + (w[out + i - b] if i >= b else 0.0)
        elif code == EXP:
            for i in range(n):
                w[out + i] = math.exp(w[a + i])
        elif code == LOG:
            for i in range(n):
                w[out + i] = math.log(w[a + i])
        else:
            for i in range(n):
                x, y = w[a + i], w[b + i]
                if code == SQRT:
                    w[out + i] = math.sqrt(x)
                elif code == LOG1P:
                    w[out + i] = math.log1p(x)
                elif code == LESS:
                    w[out + i] = 1.0 if x < y else 0.0
                else:  # KEEP
                    w[out + i] = x if y != 0 else 0.0


@_jit(no_cpython_wrapper=True)
def _backward(tape: np.ndarray, floats: np.ndarray, w: np.ndarray, d: np.ndarray) -> None:
    """Carry the derivatives `d` from each operation's result to its operands."""
    for k in range(int64(tape[N_OPERATIONS]) - 1, -1, -1):
        code, n, out, a, b = _operation(tape, k)
        if code <= DIV:
            # Constants come first in the workspace, and need no derivative.
            if a >= tape[N_CONSTANTS]:
                if code <= SUB:
                    for i in range(n):
                        d[a + i] += d[out + i]
                elif code == MUL:
                    for i in range(n):
                        d[a + i] += d[out + i] * w[b + i]
                else:
                    for i in range(n):
                        d[a + i] += d[out + i] / w[b + i]
            if b >= tape[N_CONSTANTS]:
                if code <= SUB:
                    sign = 1.0 if code == ADD else -1.0
                    for i in range(n):
                        d[b + i] += sign * d[out + i]
                elif code == MUL:
                    for i in range(n):
                        d[b + i] += d[out + i] * w[a + i]
                else:
                    for i in range(n):
                        d[b + i] -= d[out + i] * w[out + i] / w[b + i]
        elif code == GATHER:
            for i in range(n):
                d[tape[a + i]] += d[out + i]
        elif code == LINEAR:
            j = ZERO
            for i in range(n):
                result = d[out + i]
                while j < tape[a + i]:
                    d[tape[a + n + j]] += floats[b + j] * result
                    j += ONE
        elif code == CUMSUM:
            for back in range(n):
                i = n - ONE - back
                d[a + i] += d[out + i]
                if i >= b:
                    d[out + i - b] += d[out + i]
        elif code == EXP:
            for i in range(n):
                d[a + i] += d[out + i] * w[out + i]
        elif code in (LOG, LOG1P):
            shift = 1.0 if code == LOG1P else 0.0
            for i in range(n):
                d[a + i] += d[out + i] / (w[a + i] + shift)
        elif code == SQRT:
            for i in range(n):
                d[a + i] += d[out + i] / (2 * w[out + i])
        elif code == KEEP:
            for i in range(n):
                if w[b + i] != 0:
                    d[a + i] += d[out + i]


def _logp(n: int, x: CPointer, gradient: CPointer, logp: CPointer, address: CPointer) -> int:
    tape = numba.carray(address, int64(numba.carray(address, 1, np.uint64)[N_WORDS]), np.uint64)
    floats = numba.carray(address, len(tape), np.float64)
    first, n_slots = tape[N_CONSTANTS], tape[N_SLOTS]
    # Chains call this from several threads, so each call has its own workspace.
    w, d = np.empty(int64(n_slots)), np.empty(int64(n_slots))
    for i in range(first):
        w[i] = floats[tape[N_WORDS] - first + i]
    for i in range(n):
        w[first + i] = x[i]
    for i in range(first, n_slots):
        d[i] = 0.0
    forward(tape, floats, w)
    d[tape[TOTAL]] = 1.0
    _backward(tape, floats, w, d)
    logp[0] = check = w[tape[TOTAL]]
    for i in range(n):
        gradient[i] = d[first + i]
        check += gradient[i]
    return 0 if math.isfinite(check) else 3  # nutpie takes a positive code as a divergence


def _copy(n: int, _n_out: int, x: CPointer, out: CPointer, _address: CPointer) -> int:
    for i in range(n):
        out[i] = x[i]
    return 0


@functools.cache
def entry_points() -> tuple[CFunc, CFunc]:
    """The two C functions that nutpie calls: the density with its gradient, and what a draw stores."""
    vector, cache = CPointer(double), True
    try:
        forward.enable_caching()
    except RuntimeError:  # there is nowhere to write
        cache = False
    with verified(Path(forward.stats.cache_path), Path(__file__).stem) if cache else nullcontext():
        forward.compile((uint64[::1], double[::1], double[::1]))
        return (
            numba.cfunc(int64(uint64, vector, vector, vector, voidptr), cache=cache)(_logp),
            numba.cfunc(int64(uint64, uint64, vector, vector, voidptr), cache=cache)(_copy),
        )

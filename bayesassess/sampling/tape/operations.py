"""The operations of a tape: forwards for values, backwards for the gradient."""

import math

import numpy as np
from numba.types import int64, uint64

from . import kernels
from .kernels import jit

ADD, SUB, MUL, DIV, EXP, LOG, SQRT, LOG1P, LESS, KEEP, GATHER, FILL, LINEAR, DENSE, CUMSUM, DOT, SQUARES = (
    range(17)
)

# A tape is one buffer: these counts and places, operations of five words each, their blocks, and constants.
N_WORDS, N_OPERATIONS, CONSTANTS, N_CONSTANTS, N_SLOTS, N_INPUTS, TOTAL, METRIC, WORKSPACES, HEADER = range(
    10
)

ZERO, ONE, TWO = uint64(0), uint64(1), uint64(2)


@jit(inline="always")
def _operation(tape: np.ndarray, k: int) -> tuple[uint64, ...]:
    """Return an operation's code, its length, and the positions of its result and two operands."""
    at = uint64(HEADER + 5 * int64(k))
    return tape[at], tape[at + ONE], tape[at + TWO], tape[at + uint64(3)], tape[at + uint64(4)]


@jit
def forward(tape: np.ndarray, floats: np.ndarray, w: np.ndarray) -> None:
    """Fill the workspace `w`, whose constants and inputs are set. `floats` is the tape, viewed as floats."""
    halves = tape.view(np.uint32)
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
        elif code == GATHER:  # the slots are listed at `a`, and their uses at `b`
            for i in range(n):
                w[out + i] = w[halves[TWO * a + i]]
        elif code == FILL:
            value = w[a]
            for i in range(n):
                w[out + i] = value
        elif code == LINEAR:  # a sparse matrix: row ends at `a`, then columns, then coefficients
            j = ZERO
            columns = TWO * a + n
            coefficients = (columns + halves[columns - ONE] + ONE) // TWO
            for i in range(n):
                total = 0.0
                end = halves[TWO * a + i]
                while j < end:
                    total += floats[coefficients + j] * w[halves[columns + j]]
                    j += ONE
                w[out + i] = total
        elif code == DENSE:  # rows from `a`, times the matrix whose shape, values and transpose are at `b`
            height, width = tape[b], tape[b + ONE]
            for i in range(n):
                w[out + i] = 0.0
            for row in range(n // width):
                given = w[a + row * height :][:height]
                kernels.add_product(w[out + row * width :][:width], given, floats[b + TWO :])
        elif code == CUMSUM:  # `b` values a row
            for i in range(n):
                w[out + i] = w[a + i] + (w[out + i - b] if i >= b else 0.0)
        elif code == DOT:  # this and the next give one number, with the weights at `b`
            w[out] = kernels.dot(floats[b : b + n], w[a : a + n])
        elif code == SQUARES:
            w[out] = kernels.weighted_squares(floats[b : b + n], w[a : a + n])
        elif code == EXP:
            kernels.exp(w[a : a + n], w[out : out + n])
        elif code == LOG:
            kernels.log(w[a : a + n], w[out : out + n])
        elif code == SQRT:
            for i in range(n):
                w[out + i] = math.sqrt(w[a + i])
        else:
            for i in range(n):
                x, y = w[a + i], w[b + i]
                if code == LOG1P:
                    w[out + i] = math.log1p(x)
                elif code == LESS:
                    w[out + i] = 1.0 if x < y else 0.0
                else:  # KEEP
                    w[out + i] = x if y != 0 else 0.0


@jit(inline="always")
def _times(derivative: float, factor: float) -> float:
    """A branch that was not taken has no derivative, even where its factor is infinite or undefined."""
    product = derivative * factor
    return product if derivative != 0 else 0.0


@jit(inline="always")
def _carry_to_sources(
    tape: np.ndarray, floats: np.ndarray, d: np.ndarray, at: uint64, weighted: bool
) -> None:
    """Add to each slot the derivatives of its uses, which are listed at `at` as `assembly.uses` lays them out.

    Each slot's sum is written once, since adding to one place in memory again and again is several times slower.
    """
    n = tape[at]
    if n == 0:
        return
    halves = tape.view(np.uint32)
    sources = TWO * (at + ONE)
    results = sources + n
    coefficients = at + ONE + n
    source = halves[sources]
    total = 0.0
    for j in range(n):
        if halves[sources + j] != source:
            d[source] += total
            source = halves[sources + j]
            total = 0.0
        derivative = d[halves[results + j]]
        total += floats[coefficients + j] * derivative if weighted else derivative
    d[source] += total


@jit
def backward(tape: np.ndarray, floats: np.ndarray, w: np.ndarray, d: np.ndarray) -> None:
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
                        d[a + i] += _times(d[out + i], w[b + i])
                else:
                    for i in range(n):
                        d[a + i] += _times(d[out + i], 1 / w[b + i])
            if b >= tape[N_CONSTANTS]:
                if code <= SUB:
                    kernels.add_scaled(d[b:], 1.0 if code == ADD else -1.0, d[out : out + n])
                elif code == MUL:
                    for i in range(n):
                        d[b + i] += _times(d[out + i], w[a + i])
                else:
                    for i in range(n):
                        d[b + i] -= _times(d[out + i], w[out + i] / w[b + i])
        elif code in (GATHER, LINEAR):
            _carry_to_sources(tape, floats, d, b, code == LINEAR)
        elif code == FILL:
            d[a] += kernels.summed(d[out : out + n])
        elif code == DENSE:
            height, width = tape[b], tape[b + ONE]
            transposed = floats[b + TWO + height * width :]
            for row in range(n // width):
                results = d[out + row * width :][:width]
                kernels.add_product(d[a + row * height :][:height], results, transposed)
        elif code == CUMSUM:
            for back in range(n):
                i = n - ONE - back
                d[a + i] += d[out + i]
                if i >= b:
                    d[out + i - b] += d[out + i]
        elif code == DOT:
            kernels.add_scaled(d[a:], d[out], floats[b : b + n])
        elif code == SQUARES:
            twice = 2 * d[out]
            for i in range(n):
                d[a + i] += twice * floats[b + i] * w[a + i]
        elif code == EXP:
            for i in range(n):
                d[a + i] += _times(d[out + i], w[out + i])
        elif code in (LOG, LOG1P):
            shift = 1.0 if code == LOG1P else 0.0
            for i in range(n):
                d[a + i] += _times(d[out + i], 1 / (w[a + i] + shift))
        elif code == SQRT:
            for i in range(n):
                d[a + i] += _times(d[out + i], 0.5 / w[out + i])
        elif code == KEEP:
            for i in range(n):
                if w[b + i] != 0:
                    d[a + i] += d[out + i]

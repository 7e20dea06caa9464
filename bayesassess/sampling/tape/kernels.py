"""Loops that the compiler turns into vector instructions."""

import functools
import math
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

# Indices are unsigned so that numba omits its check for negative ones, which would block vectorisation.
jit = functools.partial(
    numba.njit, error_model="numpy", no_cfunc_wrapper=True, no_cpython_wrapper=True, nogil=True, _nrt=False
)
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
_ATANH_SERIES = tuple(2 / k for k in range(21, 0, -2))
# Adding this rounds a float, and leaves the whole number in its low bits. Most processors have no vector instruction
# that converts between the two.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@intrinsic
def exchange(_typing: Any, words: Any, position: Any, value: Any) -> Any:
    """Set `words[position]` and return what it held, in one step that no other thread can come between."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("xchg", builder.gep(first, [arguments[1]]), arguments[2], "acq_rel")

    return numba.uint64(words, numba.int64, numba.uint64), generate


@jit(fastmath={"contract"})
def exp(x: np.ndarray, out: np.ndarray) -> None:
    """Work out the exponential as 2^k exp(r), to the last digit or two. The C library's takes one value at a time."""
    for i in range(len(x)):
        rounded = x[i] * (1 / math.log(2)) + _ROUNDER
        k = rounded - _ROUNDER
        r = x[i] - k * _LN2_HIGH - k * _LN2_LOW
        series = 0.0
        for coefficient in _EXP_SERIES:
            series = series * r + coefficient
        value = series * np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
        out[i] = math.inf if x[i] >= 708 else 0.0 if x[i] <= -708 else value


@jit(fastmath={"contract"})
def log(x: np.ndarray, out: np.ndarray) -> None:
    """Work out the log as k ln 2 + 2 atanh((m - 1) / (m + 1)), where x = 2^k m and m is near 1."""
    for i in range(len(x)):
        bits = np.float64(x[i]).view(np.int64)
        k = (bits - _ROOT_HALF) >> 52
        m = np.int64(bits - (k << 52)).view(np.float64)
        s = (m - 1) / (m + 1)
        series = 0.0
        for coefficient in _ATANH_SERIES:
            series = series * (s * s) + coefficient
        float_k = np.int64(k + _ROUNDER_BITS).view(np.float64) - _ROUNDER
        value = float_k * math.log(2) + s * series if x[i] < math.inf else x[i]
        out[i] = value if x[i] > 0 else -math.inf if x[i] == 0 else math.nan


@jit(fastmath={"contract", "reassoc"})
def dot(x: np.ndarray, y: np.ndarray) -> float:
    total = x.dtype.type(0)
    for i in range(len(x)):
        total += x[i] * y[i]
    return total


@jit(fastmath={"contract", "reassoc"})
def summed(x: np.ndarray) -> float:
    found = 0.0
    for i in range(len(x)):
        found += x[i]
    return found


@jit(fastmath={"contract", "reassoc"})
def weighted_squares(weight: np.ndarray, x: np.ndarray) -> float:
    found = 0.0
    for i in range(len(x)):
        found += weight[i] * x[i] * x[i]
    return found


@jit(fastmath={"contract"})
def add_scaled(out: np.ndarray, factor: float, x: np.ndarray) -> None:
    for i in range(len(x)):
        out[i] += factor * x[i]


@jit(fastmath={"contract"})
def add_product(out: np.ndarray, factors: np.ndarray, matrix: np.ndarray) -> None:
    """Add `factors` times a matrix, whose rows are as long as `out`. Four rows at a time share their writes."""
    n = len(out)
    in_fours = len(factors) // 4 * 4
    for j in range(0, in_fours, 4):
        u, v, w, z = matrix[j * n :], matrix[(j + 1) * n :], matrix[(j + 2) * n :], matrix[(j + 3) * n :]
        a, b, c, d = factors[j], factors[j + 1], factors[j + 2], factors[j + 3]
        for i in range(n):
            out[i] += (a * u[i] + b * v[i]) + (c * w[i] + d * z[i])
    for j in range(in_fours, len(factors)):
        add_scaled(out, factors[j], matrix[j * n : (j + 1) * n])


@jit(fastmath={"contract", "reassoc"})
def stretch_along_four(directions: np.ndarray, gains: np.ndarray, x: np.ndarray, out: np.ndarray) -> None:
    """Add gain u u'x for the first four directions u. Four at a time share their reads of `x` and `out`."""
    n = len(x)
    u, v, w, z = directions[:n], directions[n : 2 * n], directions[2 * n : 3 * n], directions[3 * n : 4 * n]
    a = b = c = d = np.float32(0)
    for i in range(n):
        a, b, c, d = a + u[i] * x[i], b + v[i] * x[i], c + w[i] * x[i], d + z[i] * x[i]
    a, b, c, d = (
        np.float32(a * gains[0]),
        np.float32(b * gains[1]),
        np.float32(c * gains[2]),
        np.float32(d * gains[3]),
    )
    for i in range(n):
        out[i] += a * u[i] + b * v[i] + c * w[i] + d * z[i]

"""Record array arithmetic as a tape. Shapes are known, so indexing and broadcasting cost nothing later."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .operations import ADD, CUMSUM, DENSE, DIV, DOT, FILL, GATHER, LINEAR, MUL, SQUARES, SUB

# While recording, constants are numbered from here. `assemble` moves them to the front of the workspace.
CONSTANT = 2**40


@dataclass(frozen=True, eq=False)
class Slots:
    """An array that depends on the inputs: the workspace position of each element."""

    at: np.ndarray


Value = Slots | np.ndarray


class Operation(NamedTuple):
    """`runs` are the first slots of operands that lie in a row, and `picks` the slots of one that does not."""

    code: int
    length: int
    result: int
    runs: tuple[int, ...] = ()
    picks: np.ndarray = np.zeros(0, int)
    sizes: np.ndarray = np.zeros(
        0, int
    )  # a sparse matrix's row ends, a dense one's shape, or a cumulative sum's width
    weights: np.ndarray = np.zeros(0)

    @property
    def made(self) -> slice:
        return slice(self.result, self.result + (1 if self.code in (DOT, SQUARES) else self.length))

    @property
    def run_length(self) -> int:
        return (
            self.length // self.sizes[1] * self.sizes[0]
            if self.code == DENSE
            else 1
            if self.code == FILL
            else self.length
        )


def shape_of(value: Value) -> tuple[int, ...]:
    return np.shape(value.at if isinstance(value, Slots) else value)


def _is(value: Value, number: float) -> bool:
    return not isinstance(value, Slots) and bool(np.all(value == number))


class Recorder:
    def __init__(self, n_inputs: int) -> None:
        self.n_inputs = self.size = n_inputs
        self.constants: list[np.ndarray] = []
        self.n_constants = 0
        self.operations: list[Operation] = []
        self.seen: dict[object, int] = {}  # the same work is recorded once

    def slots(self, value: Value) -> np.ndarray:
        """Return the workspace positions for `value`, storing it if it is a constant."""
        if isinstance(value, Slots):
            return value.at
        flat = np.asarray(value, float).ravel()
        if flat.tobytes() not in self.seen:
            self.seen[flat.tobytes()] = CONSTANT + self.n_constants
            self.constants.append(flat)
            self.n_constants += flat.size
        return self.seen[flat.tobytes()] + np.arange(flat.size).reshape(np.shape(value))

    def record(self, code: int, shape: tuple[int, ...], *runs: int, **blocks: np.ndarray) -> Slots:
        operation = Operation(code, math.prod(shape), self.size, runs, **blocks)
        key = (code, operation.length, runs, *(block.tobytes() for block in blocks.values()))
        if key not in self.seen:
            self.seen[key] = self.size
            self.size = operation.made.stop
            self.operations.append(operation)
        return Slots(self.seen[key] + np.arange(operation.length).reshape(shape))

    def _run(self, value: Value, shape: tuple[int, ...]) -> int:
        """Return the start of consecutive slots that hold `value`, broadcast to `shape`."""
        if not isinstance(value, Slots):
            return int(self.slots(np.broadcast_to(value, shape)).flat[0])
        at = np.broadcast_to(value.at, shape).ravel()
        if (np.diff(at) == 1).all():
            return int(at[0])
        made = (
            self.record(GATHER, at.shape, picks=at) if np.ptp(at) else self.record(FILL, at.shape, int(at[0]))
        )
        return int(made.at[0])

    def apply(self, code: int, a: Value, b: Value | None = None) -> Value:
        """Record an element-wise operation."""
        b = a if b is None else b
        shape = np.broadcast_shapes(shape_of(a), shape_of(b))
        if 0 in shape or (code == MUL and (_is(a, 0) or _is(b, 0))):
            return np.zeros(shape)
        neutral = {ADD: 0, SUB: 0, MUL: 1, DIV: 1}.get(code, np.nan)
        for kept, other in [(a, b), (b, a)][: 2 if code in (ADD, MUL) else 1]:
            if _is(other, neutral):
                return (
                    Slots(np.broadcast_to(kept.at, shape))
                    if isinstance(kept, Slots)
                    else kept + np.zeros(shape)
                )
        flat = [np.broadcast_to(x.at if isinstance(x, Slots) else x, shape).ravel() for x in (a, b)]
        pairs = np.column_stack(flat).astype(float).view(complex)[:, 0]  # one number for each pair
        again, distinct = pd.factorize(pairs, use_na_sentinel=False)
        if 2 * len(distinct) < len(again):  # such as the log of an sd that many observations share
            first = np.unique(again, return_index=True)[1]
            a, b = (
                Slots(own[first]) if isinstance(x, Slots) else own[first]
                for x, own in zip((a, b), flat, strict=True)
            )
            return Slots(self.slots(self.apply(code, a, b))[again].reshape(shape))
        runs = [self._run(a, shape), self._run(b, shape)]
        return self.record(code, shape, *(sorted(runs) if code in (ADD, MUL) else runs))

    def dense(self, rows: Slots, matrix: np.ndarray) -> Slots:
        shape = (len(rows.at), matrix.shape[1])
        run = self._run(rows, rows.at.shape)
        return self.record(
            DENSE, shape, run, sizes=np.array(matrix.shape), weights=matrix.astype(float).ravel()
        )

    def linear(
        self, shape: tuple[int, ...], rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0
    ) -> Value:
        """Add each coefficient times the slot in `columns` to the result's flat position in `rows`."""
        rows, columns, coefficients = (x.ravel() for x in np.broadcast_arrays(rows, columns, coefficients))
        if not rows.size:
            return np.zeros(shape)
        order = np.argsort(rows, kind="stable")
        ends = np.cumsum(np.bincount(rows, minlength=int(np.prod(shape))))
        if np.array_equal(ends, np.arange(len(rows)) + 1) and (coefficients == 1).all():  # sums of one term
            return Slots(columns[order].reshape(shape))
        return self.record(
            LINEAR, shape, picks=columns[order], sizes=ends, weights=coefficients[order].astype(float)
        )

    def sum(self, value: Slots, axes: tuple[int, ...] | None, weights: ArrayLike = 1.0) -> Value:
        full = np.broadcast_shapes(value.at.shape, np.shape(weights))
        axes = tuple(range(len(full))) if axes is None else axes
        shape = tuple(n for axis, n in enumerate(full) if axis not in axes)
        return self.linear(
            shape,
            np.expand_dims(np.arange(np.prod(shape, dtype=int)).reshape(shape), axes),
            value.at,
            weights,
        )

    def cumsum(self, value: Slots, axis: int) -> Slots:
        at = np.moveaxis(value.at, axis, 0)
        summed = self.record(CUMSUM, at.shape, self._run(Slots(at), at.shape), sizes=np.array([at[0].size]))
        return Slots(np.moveaxis(summed.at, 0, axis))

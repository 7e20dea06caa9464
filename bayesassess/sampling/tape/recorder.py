"""Record array arithmetic as a tape. Shapes are known, so indexing and broadcasting cost nothing later."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import machine
from .machine import ADD, CUMSUM, DIV, GATHER, LINEAR, MUL, SUB

# While recording, constants are numbered from here. `finish` moves them to the front of the workspace.
_CONSTANT = 2**40


@dataclass(frozen=True, eq=False)
class Slots:
    """An array that depends on the inputs: the workspace position of each element."""

    at: np.ndarray


Value = Slots | np.ndarray
Operation = tuple[int, int, int, Any, Any]  # code, count, result, and two operands whose kind the code sets


@dataclass(frozen=True, eq=False)
class Tape:
    words: np.ndarray
    outputs: list[np.ndarray]

    def evaluate(self, points: np.ndarray) -> list[np.ndarray]:
        """The outputs at each row of `points`."""
        first, n_inputs = (int(self.words[k]) for k in (machine.N_CONSTANTS, machine.N_INPUTS))
        workspace = np.zeros(int(self.words[machine.N_SLOTS]))
        floats = self.words.view(float)
        workspace[:first] = floats[len(floats) - first :]
        wanted = np.concatenate([slots.ravel() for slots in self.outputs])
        values = np.empty((len(points), len(wanted)))
        for point, row in zip(points, values, strict=True):
            workspace[first : first + n_inputs] = point
            machine.forward(self.words, floats, workspace)
            workspace.take(wanted, out=row, mode="clip")
        parts = np.split(values, np.cumsum([slots.size for slots in self.outputs])[:-1], axis=1)
        return [
            part.reshape(len(points), *slots.shape) for part, slots in zip(parts, self.outputs, strict=True)
        ]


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
        """Workspace positions for `value`, storing it if it is a constant."""
        if isinstance(value, Slots):
            return value.at
        flat = np.asarray(value, float).ravel()
        if flat.tobytes() not in self.seen:
            self.seen[flat.tobytes()] = _CONSTANT + self.n_constants
            self.constants.append(flat)
            self.n_constants += flat.size
        return self.seen[flat.tobytes()] + np.arange(flat.size).reshape(np.shape(value))

    def _record(self, code: int, shape: tuple[int, ...], a: np.ndarray | int, b: np.ndarray | int) -> Slots:
        count = int(np.prod(shape))
        key = (code, count, *(x.tobytes() if isinstance(x, np.ndarray) else x for x in (a, b)))
        if key not in self.seen:
            self.seen[key] = self.size
            self.operations.append((code, count, self.size, a, b))
            self.size += count
        return Slots(self.seen[key] + np.arange(count).reshape(shape))

    def _run(self, value: Value, shape: tuple[int, ...]) -> int:
        """The start of consecutive slots that hold `value`, broadcast to `shape`."""
        if not isinstance(value, Slots):
            return int(self.slots(np.broadcast_to(value, shape)).flat[0])
        at = np.broadcast_to(value.at, shape).ravel()
        if (np.diff(at) != 1).any():
            at = self._record(GATHER, at.shape, at, 0).at
        return int(at[0])

    def apply(self, code: int, a: Value, b: Value | None = None) -> Value:
        """An element-wise operation."""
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
        return self._record(code, shape, self._run(a, shape), self._run(b, shape))

    def linear(
        self, shape: tuple[int, ...], rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0
    ) -> Value:
        """Add each coefficient times the slot in `columns` to the result's flat position in `rows`."""
        rows, columns, coefficients = (x.ravel() for x in np.broadcast_arrays(rows, columns, coefficients))
        if not rows.size:
            return np.zeros(shape)
        order = np.argsort(rows, kind="stable")
        ends = np.cumsum(np.bincount(rows, minlength=int(np.prod(shape))))
        indices = np.concatenate([ends, columns[order]])
        return self._record(LINEAR, shape, indices, coefficients[order].astype(float))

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
        summed = self._record(CUMSUM, at.shape, self._run(Slots(at), at.shape), at[0].size)
        return Slots(np.moveaxis(summed.at, 0, axis))

    def finish(self, outputs: list[Value]) -> Tape:
        """The operations that `outputs` need. The gradient is that of the first output."""
        wanted = [self.slots(value) for value in outputs]
        needed = np.zeros(self.size + 1, bool)  # the last entry stands for every constant

        def need(at: ArrayLike) -> None:
            needed[np.minimum(at, self.size)] = True

        def place(at: np.ndarray | int) -> np.ndarray:
            return np.where(at >= _CONSTANT, at - _CONSTANT, at + self.n_constants)

        for at in wanted:
            need(at)
        kept: list[Operation] = []
        for code, count, result, a, b in reversed(self.operations):
            if needed[result : result + count].any():
                kept.append((code, count, result, a, b))
                if code in (GATHER, LINEAR):
                    need(a[count if code == LINEAR else 0 :])
                else:
                    need(np.add.outer([a] if code == CUMSUM else [a, b], np.arange(count)))
        table: list[np.ndarray | int] = []
        operands: tuple[np.ndarray | int, np.ndarray | int]
        blocks, offset = [], machine.HEADER + 5 * len(kept)

        def store(block: np.ndarray) -> int:
            nonlocal offset
            blocks.append(block)
            offset += len(block)
            return offset - len(block)

        for code, count, result, a, b in reversed(kept):
            if code == LINEAR:
                operands = store(np.concatenate([a[:count], place(a[count:])])), store(b.view(np.int64))
            elif code == GATHER:
                operands = store(place(a)), 0
            else:
                operands = place(a), b if code == CUMSUM else place(b)
            table += [code, count, place(result), *operands]
        header = [
            offset + self.n_constants,
            len(kept),
            self.n_constants,
            self.size + self.n_constants,
            self.n_inputs,
        ]
        integers = np.concatenate([np.array([*header, place(wanted[0].flat[0]), *table]), *blocks]).astype(
            np.uint64
        )
        words = np.concatenate([integers, *(values.view(np.uint64) for values in self.constants)])
        return Tape(words, [place(at) for at in wanted])

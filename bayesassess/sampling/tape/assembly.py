"""Pack the operations that some outputs need into one buffer, which the machine runs."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..metric import Metric
from . import machine
from .operations import (
    CUMSUM,
    DENSE,
    DOT,
    GATHER,
    HEADER,
    LINEAR,
    METRIC,
    N_INPUTS,
    N_SLOTS,
    N_WORDS,
    SQUARES,
    WORKSPACES,
)
from .recorder import CONSTANT, Operation, Recorder, Value


@dataclass(frozen=True, eq=False)
class Tape:
    words: np.ndarray
    outputs: list[np.ndarray]

    def evaluate(self, points: np.ndarray) -> list[np.ndarray]:
        """Return the outputs at each row of `points`."""
        wanted = np.concatenate([slots.ravel() for slots in self.outputs]).astype(np.uint64)
        values = np.empty((len(points), len(wanted)))
        machine.entry_points().evaluate(self.words, np.ascontiguousarray(points), wanted, values)
        parts = np.split(values, np.cumsum([slots.size for slots in self.outputs])[:-1], axis=1)
        return [
            part.reshape(len(points), *slots.shape) for part, slots in zip(parts, self.outputs, strict=True)
        ]

    def gradients(self, points: np.ndarray) -> np.ndarray:
        """Return the gradients of the first output, at each row of `points`."""
        points, found, value = np.ascontiguousarray(points), np.empty(points.shape), np.zeros(1)
        call = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_size_t] * 5)(machine.entry_points().logp.address)
        x, gradient, logp, tape = (array.ctypes.data for array in (points, found, value, self.words))
        for offset in range(0, points.nbytes, 8 * points.shape[1]):
            call(points.shape[1], x + offset, gradient + offset, logp, tape)
        return found

    def with_workspaces(self) -> Self:
        """Return the same function, with memory in which several threads can work out its gradient."""
        size = machine.workspace_size.py_func(int(self.words[N_SLOTS]), int(self.words[N_INPUTS]))
        words = np.pad(self.words, (0, machine.N_WORKSPACES * (machine.FLAG_WORDS + size)))
        words[[N_WORDS, WORKSPACES]] = len(words), len(self.words)
        return replace(self, words=words)

    def under(self, metric: Metric) -> Self:
        """Return the same function of the metric's coordinates."""
        more = -len(metric.gains) % 4
        wider = -len(metric.centre) % machine.LANES
        single = np.pad(metric.directions.astype(np.float32), ((0, more), (0, wider))).ravel()
        floats = [metric.centre, metric.scale, gains := np.pad(metric.gains, (0, more)), single]
        words = np.concatenate(
            [self.words, [np.uint64(len(gains))], *(part.view(np.uint64) for part in floats)]
        )
        words[[N_WORDS, METRIC]] = len(words), len(self.words)
        return replace(self, words=words)


def _halves(*lists: np.ndarray) -> np.ndarray:
    """Return lists of positions, two to a word, so that more of a tape stays in the processor's cache."""
    joined = np.concatenate(lists).astype(np.uint32)
    return np.pad(joined, (0, len(joined) % 2)).view(np.int64)


def uses(operation: Operation) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each slot that an operation picks, the result that it goes into, and any coefficient.

    They are sorted by the slot. Constants are left out, since they need no derivative.
    """
    picks = operation.picks
    order = np.argsort(picks, kind="stable")[: (picks < CONSTANT).sum()]
    if operation.code == GATHER:
        return picks[order], operation.result + order, np.zeros(0)
    row = np.repeat(np.arange(operation.length), np.diff(operation.sizes, prepend=0))
    return picks[order], operation.result + row[order], operation.weights[order]


def assemble(recorder: Recorder, outputs: Sequence[Value]) -> Tape:
    wanted = [recorder.slots(value) for value in outputs]

    def entry(at: np.ndarray | int) -> np.ndarray:
        """Return the place in a workspace that starts with every constant."""
        return np.where(at >= CONSTANT, at - CONSTANT, at + recorder.n_constants)

    needed = np.zeros(recorder.n_constants + recorder.size, bool)
    results = needed[recorder.n_constants :]
    results[: recorder.n_inputs] = True
    for at in wanted:
        needed[entry(at)] = True
    kept: list[Operation] = []
    for operation in reversed(recorder.operations):
        if results[operation.made].any():
            kept.insert(0, operation)
            results[operation.made] = needed[entry(operation.picks)] = True
            for first in operation.runs:
                needed[int(entry(first)) :][: operation.run_length] = True
    packed = needed.cumsum() - 1  # what nothing needs takes no room

    def place(at: np.ndarray | int) -> np.ndarray:
        return packed[entry(at)]

    table: list[np.ndarray | int] = []
    blocks: list[np.ndarray] = []
    offset = HEADER + 5 * len(kept)

    def store(*parts: np.ndarray) -> int:
        nonlocal offset
        blocks.extend(part.view(np.int64) for part in parts)
        start = offset
        offset = offset + sum(map(len, parts))
        return start

    for operation in kept:
        code, length, result, runs, picks, sizes, weights = operation
        operands: list[np.ndarray | int]
        if code in (GATHER, LINEAR):
            sources, results, coefficients = uses(operation)
            operands = [
                store(_halves(sizes, place(picks)), weights),
                store(np.array([len(sources)]), _halves(place(sources), place(results)), coefficients),
            ]
        elif code == DENSE:
            operands = [place(runs[0]), store(sizes, weights, weights.reshape(sizes).T.ravel())]
        elif code in (DOT, SQUARES):
            operands = [place(runs[0]), store(sizes, weights)]
        else:
            operands = [place(runs[0]), sizes[0] if code == CUMSUM else place(runs[-1])]
        table += [code, length, place(result), *operands]
    constants = np.concatenate([[], *recorder.constants])[needed[: recorder.n_constants]]
    start = store(constants)
    header = [
        offset,
        len(kept),
        start,
        len(constants),
        needed.sum(),
        recorder.n_inputs,
        place(wanted[0].flat[0]),
        0,
        0,
    ]
    return Tape(
        np.concatenate([np.array([*header, *table]), *blocks]).astype(np.uint64), [place(at) for at in wanted]
    )

"""A log density is a weighted sum of many terms. Adding those up directly spares most of the work on each."""

import numpy as np

from .operations import ADD, DIV, DOT, GATHER, LINEAR, MUL, SQUARES, SUB
from .recorder import CONSTANT, Recorder, Slots


def fused_total(recorder: Recorder, density: Slots) -> Slots:
    """Return the same number as `density`, from weights carried back through every linear step before it."""
    constants = np.concatenate([[], *recorder.constants])
    operations = list(recorder.operations)
    weight = np.zeros(recorder.size)
    offset = 0.0
    terms: list[np.ndarray] = []

    def carry(at: np.ndarray, own: np.ndarray) -> None:
        nonlocal offset
        at = at[own != 0]
        own = own[own != 0]
        fixed = at >= CONSTANT
        offset += own[fixed] @ constants[at[fixed] - CONSTANT]
        np.add.at(weight, at[~fixed], own[~fixed])

    def add_up(code: int, first: int, own: np.ndarray) -> None:
        """Terms of no weight are skipped, since they may be undefined."""
        for start, stop in np.flatnonzero(np.diff(own != 0, prepend=False, append=False)).reshape(-1, 2):
            terms.append(
                recorder.record(code, (stop - start,), first + start, weights=own[start:stop].copy()).at[:1]
            )

    carry(density.at.ravel(), np.ones(1))
    for operation in reversed(operations):
        if not (own := weight[operation.made]).any():
            continue
        code = operation.code
        runs = [first + np.arange(operation.length) for first in operation.runs]
        fixed = [constants[at - CONSTANT] if at[0] >= CONSTANT else None for at in runs if code in (MUL, DIV)]
        if code in (ADD, SUB):
            carry(runs[0], own)
            carry(runs[1], own if code == ADD else -own)
        elif code == GATHER:
            carry(operation.picks, own)
        elif code == LINEAR:
            carry(operation.picks, operation.weights * np.repeat(own, np.diff(operation.sizes, prepend=0)))
        elif fixed and fixed[1] is not None:
            carry(runs[0], own * fixed[1] if code == MUL else own / fixed[1])
        elif code == MUL and fixed[0] is not None:
            carry(runs[1], own * fixed[0])
        elif code == MUL and operation.runs[0] == operation.runs[1]:
            add_up(SQUARES, operation.runs[0], own)
        else:
            add_up(DOT, operation.result, own)
    add_up(DOT, 0, weight[: recorder.n_inputs])
    return Slots(
        recorder.slots(recorder.linear((), 0, np.concatenate([*terms, recorder.slots(np.array([offset]))])))
    )

"""Record a PyTensor graph on a tape."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from pytensor.compile.builders import OpFromGraph
from pytensor.compile.sharedvalue import SharedVariable
from pytensor.graph.basic import Apply, Constant, Variable
from pytensor.graph.traversal import toposort
from pytensor.scalar import ScalarOp
from pytensor.tensor.subtensor import AdvancedSubtensor, Subtensor

from .operations import ADD, DIV, EXP, KEEP, LESS, LOG, LOG1P, MUL, SQRT, SUB
from .recorder import Recorder, Slots, Value, shape_of


class Unsupported(Exception):
    """The graph has an operation that a tape cannot hold."""


_DIRECT = {"Add": ADD, "Sub": SUB, "Mul": MUL, "TrueDiv": DIV, "LT": LESS, "AND": MUL}
_UNARY = {"Exp": EXP, "Log": LOG, "Sqrt": SQRT, "Log1p": LOG1P}
# Operations that only move values about, and how many of their first inputs hold those values.
_MOVES = dict.fromkeys(["DimShuffle", "Reshape", "Subtensor", "AdvancedSubtensor", "Alloc", "Split"], 1)
_MOVES |= {"Join": 999, "MakeVector": 999, "IncSubtensor": 2, "AdvancedIncSubtensor": 2}
_UNCHANGED = {"SpecifyShape", "ViewOp", "DeepCopyOp", "TensorFromScalar", "ScalarFromTensor"}
_0, _1 = np.array(0.0), np.array(1.0)


def _perform(node: Apply, inputs: Sequence[Value]) -> list[np.ndarray]:
    """PyTensor's own Python implementation of an operation."""
    storage: list[list] = [[None] for _ in node.outputs]
    with np.errstate(all="ignore"):
        node.op.perform(node, list(inputs), storage)
    return [cell[0] for cell in storage]


class _Translator:
    def __init__(self, recorder: Recorder, check_bounds: bool) -> None:
        self.recorder, self.do, self.check_bounds = recorder, recorder.apply, check_bounds

    def run(self, outputs: Sequence[Variable], known: dict[Variable, Value]) -> list[Value]:
        def value(variable: Variable) -> Value:
            if variable in known:
                return known[variable]
            if isinstance(variable, SharedVariable):
                return variable.get_value()
            if isinstance(variable, Constant):
                return variable.data
            raise Unsupported(f"{variable} has no value")

        for node in toposort(outputs, blockers=list(known)):
            known.update(zip(node.outputs, self.node(node, [value(v) for v in node.inputs]), strict=True))
        return [value(v) for v in outputs]

    def node(self, node: Apply, inputs: list[Any]) -> Sequence[Value]:
        op, name = node.op, type(node.op).__name__
        if hasattr(op, "rng_params"):
            raise Unsupported("a random variable within the density")
        if isinstance(op, OpFromGraph):
            return self.run(op.inner_outputs, dict(zip(op.inner_inputs, inputs, strict=True)))
        if name == "CheckParameterValue":
            conditions = inputs[1:] if self.check_bounds else []
            return [
                functools.reduce(
                    lambda x, valid: self.where(valid, x, np.array(-np.inf)), conditions, inputs[0]
                )
            ]
        if name in ("Assert", "CheckAndRaise") and not any(isinstance(x, Slots) for x in inputs[1:]):
            return _perform(node, inputs)
        if not any(isinstance(x, Slots) for x in inputs):
            try:
                return _perform(node, inputs)
            except NotImplementedError as error:
                raise Unsupported(str(op)) from error
        first = inputs[0]
        if name in _UNCHANGED:
            return [first]
        if name in ("Shape", "Shape_i"):
            return _perform(node, [first.at])
        if name in _MOVES:
            return self.move(node, inputs, _MOVES[name])
        if name == "Elemwise":
            return [self.elementwise(op.scalar_op, *inputs)]
        if name == "Sum":
            return [self.recorder.sum(first, op.axis)]
        if name in ("Max", "Min") and first.at.ndim == 1:
            return [self.extreme(first, name == "Max")]
        if name == "All":
            return [self.do(LESS, self.total(self.do(SUB, _1, first), op.axis), np.array(0.5))]
        if name == "CumOp" and op.mode == "add":
            return [self.recorder.cumsum(first, op.axis)]
        if type(getattr(op, "core_op", op)).__name__ == "Dot" and all(len(shape_of(x)) == 2 for x in inputs):
            return [self.dot(*inputs)]
        raise Unsupported(str(op))

    def total(self, value: Value, axes: tuple[int, ...] | None) -> Value:
        return self.recorder.sum(value, axes) if isinstance(value, Slots) else value.sum(axes)

    def extreme(self, values: Slots, largest: bool) -> Slots:
        while (half := (len(values.at) + 1) // 2) < len(values.at):
            a, b = Slots(values.at[:half]), Slots(values.at[-half:])
            values = Slots(
                self.recorder.slots(self.where(self.do(LESS, a, b), *((b, a) if largest else (a, b))))
            )
        return Slots(values.at.reshape(()))

    def dot(self, a: Value, b: Value) -> Value:
        if not isinstance(a, Slots):
            assert isinstance(b, Slots)
            return Slots(self.recorder.dense(Slots(b.at.T), a.T).at.T)
        if not isinstance(b, Slots):
            return self.recorder.dense(a, b)
        return self.total(self.do(MUL, Slots(a.at[..., None]), Slots(b.at[None])), (1,))

    def move(self, node: Apply, inputs: list[Any], count: int) -> list[Value]:
        """Apply an indexing or joining operation to the slot numbers themselves."""
        if any(isinstance(x, Slots) for x in inputs[count:]):
            raise Unsupported("an index that depends on a parameter")
        positions = [self.recorder.slots(x).astype(float) for x in inputs[:count]]
        if getattr(node.op, "set_instead_of_inc", True):
            if type(node.op).__name__ == "MakeVector":  # PyTensor would cast the numbers to the values' type
                return [Slots(np.array(positions, np.int64))]
            return [Slots(np.asarray(at, np.int64)) for at in _perform(node, positions + inputs[count:])]
        if getattr(node.op, "ignore_duplicates", False):
            raise Unsupported("an increment that ignores duplicates")
        # An increment: find where each addend lands by indexing the target's flat positions.
        reader = (AdvancedSubtensor if "Advanced" in type(node.op).__name__ else Subtensor)(node.op.idx_list)
        flat = np.arange(positions[0].size).reshape(positions[0].shape)
        rows = _perform(reader.make_node(node.inputs[0], *node.inputs[2:]), [flat, *inputs[2:]])[0]
        return [
            self.do(ADD, inputs[0], self.recorder.linear(flat.shape, rows, positions[1].astype(np.int64)))
        ]

    def where(self, condition: Value, a: Value, b: Value) -> Value:
        if not isinstance(condition, Slots):
            if np.all(condition) or not np.any(condition):
                return self.broadcast(a if np.all(condition) else b, condition, a, b)
            return Slots(np.where(condition, self.recorder.slots(a), self.recorder.slots(b)))
        return self.do(ADD, self.do(KEEP, a, condition), self.do(KEEP, b, self.do(SUB, _1, condition)))

    def broadcast(self, value: Value, *others: Value) -> Value:
        return self.do(ADD, value, np.zeros(np.broadcast_shapes(*map(shape_of, others))))

    def log_gamma(self, x: Value) -> Value:
        """Stirling's series at x + 10, where it is exact to 12 digits, less the logs of the ten steps up."""
        do = self.do
        result: Value = np.array(np.log(2 * np.pi) / 2)
        for _ in range(10):
            result = do(SUB, result, do(LOG, x))
            x = do(ADD, x, _1)
        series: Value = _0
        for coefficient in (-1 / 1680, 1 / 1260, -1 / 360, 1 / 12):
            series = do(ADD, do(DIV, series, do(MUL, x, x)), np.array(coefficient))
        leading = do(SUB, do(MUL, do(SUB, x, np.array(0.5)), do(LOG, x)), x)
        return do(ADD, result, do(ADD, leading, do(DIV, series, x)))

    def elementwise(self, scalar_op: ScalarOp, x: Value, *rest: Value) -> Value:
        name, do, y = type(scalar_op).__name__, self.do, rest[0] if rest else x
        if name in _DIRECT:
            return functools.reduce(functools.partial(do, _DIRECT[name]), rest, x)
        if name in _UNARY:
            return do(_UNARY[name], x)
        match name:
            case "Identity":
                return x
            case "Cast" if scalar_op.o_type.dtype == "float64":
                return x
            case "Second":
                return self.broadcast(rest[0], x, *rest)
            case "Neg":
                return do(MUL, -_1, x)  # as PyMC rewrites it in some terms, so that both share one record
            case "Sqr":
                return do(MUL, x, x)
            case "Pow" if not isinstance(y, Slots) and np.size(y) == 1 and _is_small_power(y):
                product = functools.reduce(functools.partial(do, MUL), [x] * abs(int(y.item())))
                return product if y.item() > 0 else do(DIV, _1, product)
            case "Switch":
                return self.where(x, *rest)
            case "GT":
                return do(LESS, rest[0], x)
            case "GE":
                return do(SUB, _1, do(LESS, x, y))
            case "LE":
                return do(SUB, _1, do(LESS, rest[0], x))
            case "EQ":
                return do(SUB, _1, do(ADD, do(LESS, x, y), do(LESS, rest[0], x)))
            case "OR":
                return do(LESS, _0, do(ADD, x, y))
            case "Sign":
                return do(SUB, do(LESS, _0, x), do(LESS, x, _0))
            case "Abs":
                return self.where(do(LESS, x, _0), do(SUB, _0, x), x)
            case "Maximum":
                return self.where(do(LESS, x, y), rest[0], x)
            case "Minimum":
                return self.where(do(LESS, x, y), x, rest[0])
            case "GammaLn":
                return self.log_gamma(x)
            case "Sigmoid" | "Softplus":  # through exp(-|x|), which cannot overflow
                below = do(LESS, x, _0)
                small = do(EXP, self.where(below, x, do(SUB, _0, x)))
                if name == "Softplus":
                    return do(ADD, self.where(below, _0, x), do(LOG1P, small))
                return do(DIV, self.where(below, small, _1), do(ADD, _1, small))
        raise Unsupported(name)


def _is_small_power(power: np.ndarray) -> bool:
    return abs(power.item()) in (1, 2, 3, 4)


def record(
    inputs: dict[Variable, tuple[int, ...]], outputs: Sequence[Variable], check_bounds: bool
) -> tuple[Recorder, list[Value]]:
    """Record `outputs` as functions of one vector, which holds the `inputs` (with their shapes) in order."""
    known: dict[Variable, Value] = {}
    size = 0
    for variable, shape in inputs.items():
        count = int(np.prod(shape))
        known[variable] = Slots(size + np.arange(count).reshape(shape))
        size += count
    recorder = Recorder(size)
    return recorder, _Translator(recorder, check_bounds).run(outputs, known)

"""The formulas run on NumPy's arrays and PyTensor's alike."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from pytensor.tensor import TensorVariable

type Array = np.ndarray | TensorVariable
type Number = Array | float

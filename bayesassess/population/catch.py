"""Catch equations."""

from types import ModuleType
from typing import Literal

import numpy as np

from .arrays import Array, Number

Equation = Literal["pope", "baranov"]


def caught_share(f: Array, m: Number, equation: Equation, xp: ModuleType = np) -> Array:
    """Return the share of the numbers at the start of the year that is caught."""
    if equation == "pope":
        return (1 - xp.exp(-f)) * xp.exp(-m / 2)
    return f / (f + m) * (1 - xp.exp(-f - m))


def pulse_f(catch: Number, available: Number) -> Array:
    """Return the F of an instantaneous fishery. Under Pope's equation, `available` is N exp(-M/2)."""
    return -np.log1p(-catch / available)


def surviving_share(f: Array, m: Number, f_part: Number, m_part: Number, xp: ModuleType = np) -> Array:
    """Return the share alive once the given parts of the year's F and M have acted."""
    return xp.exp(-f * f_part - m * m_part)

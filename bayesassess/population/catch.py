"""Catch equations."""

from typing import Any, Literal

import numpy as np

Equation = Literal["pope", "baranov"]


def caught_share(f: Any, m: Any, equation: Equation, xp: Any = np) -> Any:
    """Share of the numbers at the start of the year that is caught."""
    if equation == "pope":
        return (1 - xp.exp(-f)) * xp.exp(-m / 2)
    return f / (f + m) * (1 - xp.exp(-f - m))


def pulse_f(catch: Any, available: Any) -> Any:
    """F of an instantaneous fishery. Under Pope's equation, `available` is N exp(-M/2)."""
    return -np.log1p(-catch / available)


def surviving_share(f: Any, m: Any, f_part: Any, m_part: Any, xp: Any = np) -> Any:
    """Share alive once the given parts of the year's F and M have acted."""
    return xp.exp(-f * f_part - m * m_part)

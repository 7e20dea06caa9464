"""Stock-recruit curves and the noise around them."""

from types import ModuleType
from typing import Literal, get_args

import numpy as np

from .arrays import Array, Number

Curve = Literal["hockey_stick", "beverton_holt", "ricker"]
CURVES: tuple[Curve, ...] = get_args(Curve)

# A sharp corner has no gradient, so the state-space model rounds it over this share of b.
CORNER = 0.05


def recruits(
    curve: Curve, ssb: Array, a: Number, b: Number, corner: Number = 0.0, xp: ModuleType = np
) -> Array:
    """Return the recruits from `ssb`: a min(S, b), a S / (1 + b S) or a S exp(-b S)."""
    if curve == "beverton_holt":
        return a * ssb / (1 + b * ssb)
    if curve == "ricker":
        return a * ssb * xp.exp(-b * ssb)
    if not np.any(corner):
        return a * xp.minimum(ssb, b)
    # Mesnil and Rochet's hyperbola, rearranged so that nothing cancels at small S.
    rounding = (corner * b) ** 2
    return a * ssb * (1 + (2 * b - ssb) / (xp.sqrt(b**2 + rounding) + xp.sqrt((ssb - b) ** 2 + rounding))) / 2


def b_from_breakpoint(curve: Curve, ssb: Array) -> Array:
    """Return the curve's b from the SSB at its corner, half-saturation point or peak."""
    return ssb if curve == "hockey_stick" else 1 / ssb


def equilibrium_ssb(curve: Curve, a: float, b: float, ssb_per_recruit: float) -> float:
    """Return the SSB that replaces itself without noise, or zero if none does."""
    growth = a * ssb_per_recruit
    if growth <= 1:
        return 0.0
    return {"hockey_stick": growth * b, "beverton_holt": (growth - 1) / b, "ricker": np.log(growth) / b}[
        curve
    ]


def steepness(curve: Curve, a: float, b: float, sb0: float) -> float:
    """Return the share of unfished recruitment at 20% of SB0; for the hockey stick, FRA's 1 - b / SB0."""
    if curve == "hockey_stick":
        return 1 - b / sb0
    return float(recruits(curve, 0.2 * sb0, a, b) / recruits(curve, sb0, a, b))


def stationary_variance(sd: Array, rho: Number) -> Array:
    """Return the variance of an AR(1) process whose innovations have standard deviation `sd`."""
    return sd**2 / (1 - rho**2)


def lognormal_noise(last: np.ndarray, sd: np.ndarray, rho: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """Return an AR(1) from the last deviation. As in frasyr, the bias correction is not fed back into it."""
    deviations = sd * shocks
    for deviation in deviations:
        deviation += rho * last
        last = deviation
    return np.exp(deviations - stationary_variance(sd, rho) / 2)

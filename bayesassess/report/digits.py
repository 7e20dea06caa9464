"""Numbers rounded to what is known of them. CSV files keep their digits."""

import math

from .words import Words


def number(value: float) -> str:
    """Return a whole number from 100 up, and three significant figures below that."""
    if not math.isfinite(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def figures(value: float, count: int = 3) -> str:
    """Return a value to `count` significant figures, or nothing if it is missing."""
    if not math.isfinite(value):
        return ""
    rounded = float(f"{value:.{count}g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"


def supported(low: float, high: float) -> int:
    """Return how many figures the ends of an interval deserve: two, or three where it is narrow or unknown."""
    return 2 if high - low > 0.2 * abs(high) else 3


def within_error(value: float, error: float | None) -> str:
    """Return a simulated value to three figures, or to two where its Monte Carlo error reaches the second."""
    if not value or not error or not math.isfinite(value):
        return figures(value)
    second_place = 10 ** (math.floor(math.log10(abs(value))) - 1)
    return figures(value, 2 if error >= second_place else 3)


def ratio(value: float) -> str:
    """Return a ratio to two decimals, so that 0.99 is not taken for 1."""
    return f"{value:.2f}" if value < 10 else figures(value)


def chance(percent: float, t: Words) -> str:
    """Return a probability in whole percent. A simulation cannot show that something is certain or impossible."""
    if 0 < round(percent) < 100:
        return f"{percent:.0f}%"
    return t("under_1_percent" if percent < 50 else "over_99_percent")


def tonnes(value: float, t: Words) -> str:
    """Return a weight with its unit."""
    return t("tonnes", value=figures(value))

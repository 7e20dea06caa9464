"""Numbers rounded to what is known of them. CSV files keep their digits."""

import math

from .words import Words


def number(value: float) -> str:
    """Whole numbers from 100 up, and three figures below."""
    if not math.isfinite(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def figures(value: float, count: int = 3) -> str:
    if not math.isfinite(value):
        return ""
    rounded = float(f"{value:.{count}g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"


def supported(low: float, high: float) -> int:
    """How many figures an interval supports: two, or three where it is narrow or unknown."""
    return 2 if high - low > 0.2 * abs(high) else 3


def chance(percent: float, t: Words) -> str:
    """A simulation cannot show that something is certain or impossible."""
    if 0.5 <= percent <= 99.5 and 0 < round(percent) < 100:
        return f"{percent:.0f}%"
    return t("under_1_percent" if percent < 50 else "over_99_percent")

"""Tables rounded and labelled for people."""

import math
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..advice.comparison import Comparison
from ..advice.result import Advice
from ..draws import has_curve
from .words import Words

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler

PROBABILITIES = ("target", "limit", "ban")
_TRANSLATED = ("quantity", "effect", "method")


def number(value: float) -> str:
    """Whole numbers from 100 up, and three figures below."""
    if not math.isfinite(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def _text(value: Any, column: str, t: Words) -> str:
    if pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return t(bool(value))
    if isinstance(value, str):
        return t(value) if column in _TRANSLATED else value
    if "year" in column and not column.endswith("tonnes"):
        return str(int(value))
    if column == "change_in_points":
        return f"{round(value):+d}"
    return f"{value:.0f}" if column.startswith("prob_") else number(value)


def readable(table: pd.DataFrame, t: Words) -> pd.DataFrame:
    """Text cells under worded headings, without empty columns."""
    cells = pd.DataFrame(
        {name: [_text(value, str(name), t) for value in column] for name, column in table.items()}
    )
    cells = cells.loc[:, (cells != "").any()]
    return cells.rename(columns=lambda name: t(name).replace("_", " "))


def shaded(advice: Advice, quantity: str, t: Words) -> "Styler":
    table = advice.table(quantity).rename(index=lambda label: t(label) if label == "f_current" else label)
    styler = table.rename_axis(index=None, columns=None).style.set_uuid(f"{advice.fit.method}_{quantity}")
    caption = " · ".join([t(f"t_{quantity}").removeprefix("t_"), *map(t, advice.fit.cautions)])
    styler = styler.format("{:,.0f}", na_rep="").format_index(escape="html").set_caption(caption)
    if quantity in PROBABILITIES:
        styler = styler.map(
            lambda p: (
                f"background-color: #{shade(p)}; color: #000" + ("; font-weight: bold" if p >= 50 else "")
            )
        )
    return styler


def shade(percent: float) -> str:
    """White to blue, as hex."""
    share = 0.0 if math.isnan(percent) else percent / 100
    return "".join(f"{round(255 + (full - 255) * share):02X}" for full in (120, 185, 230))


def projected_quantities(advice: Advice) -> list[str]:
    known = [name for name, level in advice.thresholds._asdict().items() if not math.isnan(level)]
    return [*known, "ssb", "catch"]


def step_names(comparison: Comparison, t: Words) -> list[str]:
    curve = "curve" if has_curve(comparison.posterior.fit.draws) else "rates"
    return [t(f"step_{curve if step == 'curve' else step}") for step in comparison.breakdown["step"]]


def breakdown_table(comparison: Comparison, t: Words) -> pd.DataFrame:
    table = comparison.breakdown.assign(step=step_names(comparison, t))
    # From the rounded probabilities, so that the printed columns add up.
    table["change_in_points"] = table[f"prob_above_{comparison.posterior.goal}_percent"].round().diff()
    columns = [
        "step",
        "effect",
        f"prob_above_{comparison.posterior.goal}_percent",
        "change_in_points",
        "largest_beta",
    ]
    return readable(
        table[[*columns, "abc_tonnes", "ssb_median_tonnes", "ssb_p05_tonnes", "ssb_p95_tonnes"]], t
    )

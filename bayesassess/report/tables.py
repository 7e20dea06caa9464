"""Tables rounded and labelled for people."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..advice.comparison import Comparison
from ..advice.evaluation import Evaluation
from ..advice.result import Advice
from ..advice.rules.ices import rounded
from ..advice.rules.rule import scenario_label
from ..draws import has_curve
from .digits import figures
from .words import Words

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler

PROBABILITIES = ("target", "limit", "ban")
_SENTENCES = ("problem", "meaning")  # columns that hold notes
_EXACT = (
    "year",
    "Year",
    "ssb_year",
    "peel",
    "age",
    "lag",
    "instar",
    "n",
    "peels",
    "forecasts",
    "simulations",
)


def _text(value: Any, column: str, t: Words) -> str:
    if pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return t(bool(value))
    if column == "level" and value in ("target", "limit"):  # of an ABC, and not the thresholds of those names
        return value.capitalize()
    if isinstance(value, str):
        return t.note(value).replace("_", " ") if column in _SENTENCES else t.name(value)
    if column in _EXACT or column.startswith("first_year"):
        return str(int(value))
    if column == "change_in_points":
        return f"{round(value):+d}"
    if column == "fbar" or column.endswith("_change_percent"):
        return rounded(value)
    return f"{value:.0f}" if column.startswith(("prob_", "risk_")) else figures(value)


def readable(table: pd.DataFrame, t: Words) -> pd.DataFrame:
    """Text cells under worded headings, without empty columns."""
    cells = pd.DataFrame(
        {name: [_text(value, str(name), t) for value in column] for name, column in table.items()}
    )
    return cells.loc[:, (cells != "").any()].rename(columns=t.name)


def as_text(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a user's name as a formula."""
    return (
        f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
    )


def csv_bytes(table: pd.DataFrame, cautions: Sequence[str] = ()) -> bytes:
    """Excel takes a file with no byte-order mark for the local code page, so any that is not ASCII has one."""
    safe = table.apply(
        lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(as_text)
    )
    safe = safe.assign(caution="; ".join(cautions)) if cautions else safe
    text = safe.rename(columns=as_text).to_csv(index=False, float_format="%.8g", lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def knowledge(advice: Advice, t: Words) -> str:
    """What the manager of projection.csv and abc.csv is taken to know."""
    return t(f"assuming_{advice._prospect.convention.name}")


def shaded(advice: Advice, quantity: str, t: Words) -> "Styler":
    table = advice.table(quantity).rename(index=t.name)
    styler = table.rename_axis(index=None, columns=None).style.set_uuid(f"{advice.fit.method}_{quantity}")
    caption = " · ".join(
        [t(f"t_{quantity}").removeprefix("t_"), knowledge(advice, t), *map(t, advice.fit.cautions)]
    )
    styler = styler.format("{:,.0f}", na_rep="").format_index(escape="html").set_caption(caption)
    return styler.map(shading) if quantity in PROBABILITIES else styler


def shading(percent: float) -> str:
    return f"background-color: #{shade(percent)}; color: #000" + (
        "; font-weight: bold" if percent >= 50 else ""
    )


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
    goal, table = (
        f"prob_above_{comparison.posterior.goal}_percent",
        comparison.breakdown.assign(step=step_names(comparison, t)),
    )
    # From the rounded probabilities, so that the printed columns add up.
    table["change_in_points"] = table[goal].round().diff()
    costs = ["prob_overfishing_percent", "p_star_catch_tonnes", "prob_goal_when_estimated_percent"]
    return table[["step", "effect", goal, "change_in_points", "largest_beta", "abc_tonnes", *costs]]


def measures_table(evaluation: Evaluation) -> pd.DataFrame:
    """Measures down and managers across: at the headline scenario, or a manager's own."""
    rows = evaluation.summary
    labels = pd.Series(map(scenario_label, rows["scenario"], rows["beta"], rows["level"]))
    kept = rows[
        (labels == evaluation.headline)
        | (rows["scenario"] == rows["manager"])
        | (rows["measure"] == "largest_beta")
    ]
    return kept.pivot_table("value", "measure", "manager", sort=False).rename_axis(columns=None).reset_index()


def measures_caption(evaluation: Evaluation, t: Words) -> str:
    scenario, count = t.name(evaluation.headline), f"{evaluation.replicates:,}"
    return t("t_measures", scenario=scenario, year=evaluation.goal_year, count=count)

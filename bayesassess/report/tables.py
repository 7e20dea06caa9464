"""Tables rounded and labelled for people, and the bytes of a CSV file."""

import csv
import io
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
from ..messages import Message
from .digits import figures
from .words import Words

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler

PROBABILITIES = ("target", "limit", "ban")
_YEARS = ("year", "Year", "ssb_year", "next_ssb_year")
_FORMULA_STARTS = ("=", "+", "-", "@")


def cell_name(value: str, column: str, t: Words) -> str:
    """Return a text cell in words. An ABC's level is a catch, so it is not called what a level of SSB is."""
    if isinstance(value, Message):
        return t.note(value)
    if column == "level" and value in ("target", "limit"):
        return t(f"abc_{value}")
    return t.name(value)


def _cell(value: Any, column: str, t: Words) -> str:
    if isinstance(value, str):
        return cell_name(value, column, t)
    if pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return t(bool(value))
    if pd.api.types.is_integer(value) or column in _YEARS or column.startswith("first_year"):
        return str(int(value))
    if column == "change_in_points":
        return f"{round(value):+d}"
    if column == "fbar" or column.endswith("_change_percent"):
        return rounded(value)
    return f"{value:.0f}" if column.startswith(("prob_", "risk_")) else figures(value)


def readable(table: pd.DataFrame, t: Words) -> pd.DataFrame:
    """Return a table as text cells under worded headings, without its empty columns."""
    columns = {name: [_cell(value, str(name), t) for value in column] for name, column in table.items()}
    filled = {name: cells for name, cells in columns.items() if any(cells)}
    return pd.DataFrame(filled, dtype=object).rename(columns=t.name)


def grid_cells(table: pd.DataFrame, chances: bool, t: Words) -> list[list[tuple[str, str]]]:
    """Return each cell's text and style, for a table of one quantity with a label at the start of each row."""
    rows = []
    for label, values in zip(table.index, table.to_numpy().tolist(), strict=True):
        cells = [(f"{value:.0f}", shading(value)) if chances else (figures(value), "") for value in values]
        rows.append([(t.name(label), ""), *cells])
    return rows


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.8g}"
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"  # the apostrophe stops a spreadsheet from running a user's name as a formula
    return "" if value is pd.NA else value


def csv_bytes(table: pd.DataFrame, cautions: Sequence[str] = ()) -> bytes:
    """Return a table as a CSV file, with a `caution` column if the fit has any."""
    if cautions:
        table = table.assign(caution="; ".join(cautions))
    rows = [list(table.columns), *table.to_numpy(object).tolist()]
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    text = out.getvalue()
    # Excel takes a file with no byte-order mark for the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def knowledge(advice: Advice, t: Words) -> str:
    """Return what the manager of projection.csv is taken to know."""
    return t(f"assuming_{advice.manager}")


def shaded(advice: Advice, quantity: str, t: Words) -> "Styler":
    """Return `Advice.table` for a notebook, with its probabilities shaded."""
    table = advice.table(quantity).rename(index=t.name).rename_axis(index=None, columns=None)
    caption = t.marked(advice.fit, t(f"t_{quantity}").removeprefix("t_"), knowledge(advice, t))
    styler = table.style.set_uuid(f"{advice.fit.method}_{quantity}").set_caption(caption)
    styler = styler.format("{:,.0f}", na_rep="").format_index(escape="html")
    return styler.map(shading) if quantity in PROBABILITIES else styler


def shading(percent: float) -> str:
    """Return the style of a probability's cell, which is bold from 50%."""
    style = f"background-color: #{shade(percent)}; color: #000"
    return f"{style}; font-weight: bold" if percent >= 50 else style


def shade(percent: float) -> str:
    """Return a colour between white and blue, in hex."""
    share = 0.0 if math.isnan(percent) else percent / 100
    return "".join(f"{round(255 + (full - 255) * share):02X}" for full in (120, 185, 230))


def projected_quantities(advice: Advice) -> list[str]:
    """Return the quantities that `Advice.table` can give for this stock."""
    known = [name for name, level in advice.thresholds._asdict().items() if not math.isnan(level)]
    return [*known, "ssb", "catch"]


def abc_table(advice: Advice) -> pd.DataFrame:
    """Return the columns of abc.csv that a reader needs."""
    return advice.abc.filter(
        regex=r"^(year|scenario|level|beta|abc_.*|f_over_f_current|exploitation_percent|mean_F|goal_.*)$"
    )


def abc_labels(advice: Advice) -> list[str]:
    """Return the label that each row of abc.csv has in `Advice.table`."""
    levels = advice.abc["level"].replace("abc", "")
    return list(map(scenario_label, advice.abc["scenario"], advice.abc["beta"], levels))


def step_names(comparison: Comparison, t: Words) -> list[str]:
    """Return the name of each step from the deterministic advice to the posterior's."""
    curve = "curve" if has_curve(comparison.posterior.fit.draws) else "rates"
    return [t(f"step_{curve if step == 'curve' else step}") for step in comparison.breakdown["step"]]


def breakdown_table(comparison: Comparison, t: Words) -> pd.DataFrame:
    """Return the columns of breakdown.csv that a reader needs."""
    goal = f"prob_above_{comparison.posterior.goal}_percent"
    table = comparison.breakdown.assign(step=step_names(comparison, t))
    # From the rounded probabilities, so that the printed columns add up.
    table["change_in_points"] = table[goal].round().diff()
    costs = ["prob_overfishing_percent", "p_star_catch_tonnes", "prob_goal_when_estimated_percent"]
    return table[["step", "effect", goal, "change_in_points", "largest_beta", "abc_tonnes", *costs]]


def breakdown_caption(comparison: Comparison, t: Words) -> str:
    advice = comparison.posterior
    return t(
        "t_breakdown", scenario=t.name(comparison.scenario), year=advice.goal_year, knows=knowledge(advice, t)
    )


def measures_table(evaluation: Evaluation) -> pd.DataFrame:
    """Return measures down and managers across, at the headline scenario or at a manager's own."""
    rows = evaluation.summary
    labels = pd.Series(map(scenario_label, rows["scenario"], rows["beta"], rows["level"]))
    kept = rows[
        (labels == evaluation.headline)
        | (rows["scenario"] == rows["manager"])
        | (rows["measure"] == "largest_beta")
    ]
    return kept.pivot_table("value", "measure", "manager", sort=False).rename_axis(columns=None).reset_index()


def measures_caption(evaluation: Evaluation, t: Words) -> str:
    scenario = t.name(evaluation.headline)
    return t("t_measures", scenario=scenario, year=evaluation.goal_year, count=f"{evaluation.replicates:,}")


def evaluation_notes(evaluation: Evaluation, t: Words) -> list[str]:
    """Return why any manager cannot work on the stock, and what the others were assumed to know."""
    skipped = [
        t("t_no_manager", manager=name, reason=t.note(why)) for name, why in evaluation.skipped.items()
    ]
    return [*skipped, *map(t.note, evaluation.notes)]

"""The bridge in sentences: how the ABC changed, and what the old run did not foresee."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..messages import Message, message
from .steps import split_steps, step_name

NOISE = 2  # standard errors, within which a change may be Monte Carlo error alone
MOST_NAMED = 3  # surprising index values
_QUANTITIES = {
    "ssb_tonnes": "bridge_of_ssb",
    "recruits_thousands": "bridge_of_recruits",
    "mean_F": "bridge_of_f",
}


def joined_name(name: str) -> Message:
    """Return a row of the waterfall in words. It may be several steps."""
    parts = [step_name(part) for part in split_steps(name)]
    return message("bridge_steps", steps=parts)


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.12g}"


def change_findings(steps: pd.DataFrame) -> Iterator[Message]:
    """Yield the step that moved the ABC most, and those that may be nothing but Monte Carlo error."""
    moves = steps.iloc[1:]
    if moves.empty or not moves["change_tonnes"].any():
        yield message("bridge_no_change")
        return
    is_noise = moves["change_tonnes"].abs() < NOISE * moves["monte_carlo_se_tonnes"]
    if not is_noise.all():
        largest = moves.loc[moves.loc[~is_noise, "change_tonnes"].abs().idxmax()]
        sign = "+" if largest["change_tonnes"] > 0 else ""
        change = sign + _rounded(largest["change_tonnes"])
        yield message("bridge_largest_step", step=joined_name(largest["step"]), change=change)
    if is_noise.any():
        yield message(
            "bridge_within_noise", steps=[joined_name(name) for name in moves.loc[is_noise, "step"]]
        )


def _outside(what: str, row: Any) -> Message:
    return message(
        "bridge_outside_interval",
        what=what,
        outcome=_rounded(row.outcome),
        side=message("bridge_above" if row.outcome > row.predicted else "bridge_below"),
        p05=_rounded(row.p05),
        p95=_rounded(row.p95),
        predicted=_rounded(row.predicted),
    )


def surprises(check: pd.DataFrame) -> Iterator[Message]:
    """Yield a sentence for the index values, SSB, recruits and F that lie outside the old run's 90% intervals."""
    judged = check.dropna(subset="percentile")
    judged = judged.assign(distance=(judged["percentile"] - 50).abs())
    outside = judged[(judged["outcome"] < judged["p05"]) | (judged["outcome"] > judged["p95"])]
    indices = outside[outside["quantity"] == "index"].sort_values("distance", ascending=False, kind="stable")
    for row in indices.head(MOST_NAMED).itertuples():
        name = (
            row.name if pd.isna(row.age) else message("bridge_index_at_age", name=row.name, age=int(row.age))
        )
        yield _outside(message("bridge_of_index", name=name, year=row.year), row)
    for quantity, code in _QUANTITIES.items():
        for row in outside[outside["quantity"] == quantity].tail(1).itertuples():
            yield _outside(message(code, year=row.year), row)


def index_tally(check: pd.DataFrame) -> Message | None:
    """Return how many new index values lay within their intervals. One in ten should not."""
    judged = check[check["quantity"] == "index"].dropna(subset="percentile")
    if judged.empty:
        return None
    inside = judged["outcome"].between(judged["p05"], judged["p95"]).sum()
    return message("bridge_index_tally", inside=inside, total=len(judged))

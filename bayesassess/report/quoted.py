"""The one projection table that a meeting should quote, and the reason why."""

from typing import NamedTuple

import pandas as pd

from ..advice.result import Advice
from .digits import chance
from .tables import knowledge, projected_quantities
from .words import Words


class Quoted(NamedTuple):
    """A projected quantity with scenarios down and years across, and the file that holds its digits."""

    quantity: str
    table: pd.DataFrame
    caption: str
    reason: str
    file: str


def is_simulated(advice: Advice) -> bool:
    """Return whether the projection has more than one future, without which nothing has a probability."""
    return advice.trajectories.sizes["replicate"] > 1


def quoted_projection(advice: Advice, quantity: str) -> pd.DataFrame:
    """Return a quantity under the manager who estimates the stock or, for a point estimate, who knows it."""
    return advice.evaluation.table(quantity) if advice.evaluation else advice.table(quantity)


def quoted_knowledge(advice: Advice, t: Words) -> str:
    """Return what the manager of `quoted_projection` is taken to know."""
    return t("assuming_shortcut") if advice.evaluation else knowledge(advice, t)


def quoted_table(advice: Advice, t: Words) -> Quoted:
    """Return the probability of meeting the rule's goal, or the mean SSB where there is no such probability."""
    has_goal = advice.goal in projected_quantities(advice)
    quantity = advice.goal if has_goal and is_simulated(advice) else "ssb"
    if not has_goal:
        reason = t("quote_no_goal")
    elif not is_simulated(advice):
        reason = t("quote_no_noise")
    elif advice.evaluation:
        known = advice.table(quantity).at[advice.headline, advice.goal_year]
        reason = t(
            "quote_estimated",
            convention=t(f"convention_{advice.manager}"),
            chance=chance(known, t),
            scenario=t.name(advice.headline),
            year=advice.goal_year,
        )
    else:
        reason = t("quote_point")
    return Quoted(
        quantity,
        quoted_projection(advice, quantity),
        t.clauses(t(f"t_{quantity}"), quoted_knowledge(advice, t)),
        reason,
        "evaluation" if advice.evaluation else "projection",
    )

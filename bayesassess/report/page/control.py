"""The numbers behind "try a catch or a β", worded here so that the page's script only picks among them."""

import numpy as np

from ...advice.comparison import Comparison
from ...advice.result import Advice
from ..digits import chance, tonnes
from ..headline import abc_tonnes
from ..quoted import quoted_knowledge, quoted_projection
from ..tables import abc_labels
from ..text import advice_in
from ..words import Words

PAST_YEARS = 10
NEAR = 0.03  # a round tonnage this close to the ABC would be taken for it


def _catches(result: Advice | Comparison, t: Words) -> list[dict[str, object]]:
    """Return the options of the first control: each tonnage of decision.csv, with what it risks."""
    advice = advice_in(result)
    table = result.decision.drop_duplicates("catch_tonnes").sort_values("catch_tonnes")
    options: list[dict[str, object]] = []
    for row in table.itertuples():
        if row.label == "grid" and abs(row.catch_tonnes - advice.projector.abc) < NEAR * advice.projector.abc:
            continue
        label = abc_tonnes(advice, t) if row.label == "abc" else tonnes(row.catch_tonnes, t)
        if row.label != "grid":
            label += t("in_brackets", text=t(row.label))
        risks = {
            "overfishing": row.prob_overfishing_percent,
            "limit": 100 - row.prob_above_limit_percent,
            "target": 100 - row.prob_above_target_percent,
        }
        lines = [
            [t(f"risk_{name}", year=row.ssb_year), chance(percent, t)]
            for name, percent in risks.items()
            if not np.isnan(percent)
        ]
        fan = np.round([[row.ssb_year, row.ssb_p05_tonnes, row.ssb_median_tonnes, row.ssb_p95_tonnes]])
        options.append({"label": label, "chosen": row.label == "abc", "lines": lines, "fan": fan.tolist()})
    return options


def _announced(advice: Advice) -> dict[str, float]:
    """Return the catch that each scenario sets for the ABC year, which a small stock may not yield in full."""
    announced = advice.table("catch")[advice.projector.abc_year].to_dict()
    return announced | dict(zip(abc_labels(advice), advice.abc["abc_tonnes"], strict=True))


def _scenarios(advice: Advice, t: Words) -> list[dict[str, object]]:
    """Return the options of the second control: each scenario of the quoted table, with where it leads."""
    mean = quoted_projection(advice, "ssb")
    low = quoted_projection(advice, "ssb_p05_tonnes").fillna(mean)
    high = quoted_projection(advice, "ssb_p95_tonnes").fillna(mean)
    chances = {
        name: quoted_projection(advice, name)[advice.goal_year].dropna() for name in ("target", "limit")
    }
    announced = _announced(advice)
    options: list[dict[str, object]] = []
    for label in sorted(mean.index, key=announced.__getitem__):
        chosen = label == advice.headline
        catch = abc_tonnes(advice, t) if chosen else tonnes(announced[label], t)
        lines = [[t("catch_set_for", year=advice.projector.abc_year), catch]]
        for name, by_scenario in chances.items():
            if len(by_scenario):
                lines.append([t(f"above_{name}_in", year=advice.goal_year), chance(by_scenario[label], t)])
        fan = np.column_stack([mean.columns, low.loc[label], mean.loc[label], high.loc[label]])
        options.append(
            {"label": t.name(label), "chosen": chosen, "lines": lines, "fan": fan.round().tolist()}
        )
    return options


def control_data(result: Advice | Comparison, t: Words) -> dict[str, object]:
    """Return all that control.js reads."""
    advice = advice_in(result)
    past = advice.summary[advice.summary["quantity"] == "ssb_tonnes"].tail(PAST_YEARS)
    past = past.fillna({"p05": past["estimate"], "p95": past["estimate"]})
    levels = {name: getattr(advice.thresholds, name) for name in ("target", "limit")}
    return {
        "catch": _catches(result, t),
        "scenario": _scenarios(advice, t),
        "past": past[["year", "p05", "estimate", "p95"]].round().to_numpy().tolist(),
        "levels": [[t(name), level] for name, level in levels.items() if not np.isnan(level)],
        "knows": quoted_knowledge(advice, t),
    }

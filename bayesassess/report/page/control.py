"""The numbers behind "try a catch or a β", worded here so that the page's script only picks among them."""

import numpy as np

from ...advice.comparison import Comparison
from ...advice.result import Advice
from ..digits import chance, figures
from ..tables import knowledge
from ..text import advice_in
from ..words import Words


def _catches(result: Advice | Comparison, t: Words) -> list[dict[str, object]]:
    found = []
    for row in result.decision.drop_duplicates("catch_tonnes").sort_values("catch_tonnes").itertuples():
        risks = {
            "overfishing": row.prob_overfishing_percent,
            "limit": 100 - row.prob_above_limit_percent,
            "target": 100 - row.prob_above_target_percent,
        }
        found.append(
            {
                "label": t("tonnes", value=figures(row.catch_tonnes))
                + ("" if row.label == "grid" else f" · {t(row.label)}"),
                "chosen": row.label == "abc",
                "lines": [
                    [t(f"risk_{name}", year=row.ssb_year), chance(percent, t)]
                    for name, percent in risks.items()
                    if not np.isnan(percent)
                ],
                "fan": [
                    [
                        row.ssb_year,
                        *(round(v) for v in (row.ssb_p05_tonnes, row.ssb_median_tonnes, row.ssb_p95_tonnes)),
                    ]
                ],
            }
        )
    return found


def _scenarios(advice: Advice, t: Words) -> list[dict[str, object]]:
    table = advice.evaluation.table if advice.evaluation else advice.table
    low, mean, high, catch = (table(name) for name in ("ssb_p05_tonnes", "ssb", "ssb_p95_tonnes", "catch"))
    chances, year, found = (
        {name: table(name)[advice.goal_year].dropna() for name in ("target", "limit")},
        advice.decision["year"].iloc[0],
        [],
    )
    for label in sorted(mean.index, key=lambda label: catch.at[label, year]):
        lines = [[t("catch_in", year=year), figures(catch.at[label, year])]]
        lines += [
            [t(f"above_{name}_in", year=advice.goal_year), chance(own[label], t)]
            for name, own in chances.items()
            if len(own)
        ]
        fan = np.column_stack(
            [
                mean.columns,
                low.loc[label].fillna(mean.loc[label]),
                mean.loc[label],
                high.loc[label].fillna(mean.loc[label]),
            ]
        )
        found.append(
            {
                "label": t.name(label),
                "chosen": label == advice.headline,
                "lines": lines,
                "fan": fan.round().tolist(),
            }
        )
    return found


def control_data(result: Advice | Comparison, t: Words) -> dict[str, object]:
    advice = advice_in(result)
    past = advice.summary.query("quantity == 'ssb_tonnes'").tail(10)
    past = past.fillna({"p05": past["estimate"], "p95": past["estimate"]})[["year", "p05", "estimate", "p95"]]
    return {
        "catch": _catches(result, t),
        "scenario": _scenarios(advice, t),
        "past": past.round().to_numpy().tolist(),
        "levels": [
            [t(name), level]
            for name, level in advice.thresholds._asdict().items()
            if name != "ban" and not np.isnan(level)
        ],
        "knows": t("assuming_shortcut") if advice.evaluation else knowledge(advice, t),
    }

"""The calibration study's tables, in Markdown."""

import json

import numpy as np
import pandas as pd

SCORED = ("ssb", "ssb_over_sb_msy", "f_over_f_msy")
ALARMS = ("cryptic_biomass", "exponent_contradicted", "far_from_deterministic")


def _covered(rows, name):
    if f"{name}_truth" not in rows or rows[f"{name}_truth"].isna().all():
        return ""
    return f"{100 * rows[f'{name}_truth'].between(rows[f'{name}_p05'], rows[f'{name}_p95']).mean():.0f}"


def _cells(rows):
    error = 100 * np.log(rows["ssb_estimate"] / rows["ssb_truth"])
    risks = (f"{rows[name].mean():.0f}".replace("nan", "") for name in ("p_star_risk", "p_star_true_risk"))
    alarmed = rows["warnings"].dropna().map(lambda codes: bool(set(codes) & set(ALARMS)))
    return [
        f"{rows['converged'].sum()} of {len(rows)}",
        f"{error.median():+.0f}",
        f"{error.abs().median():.1f}",
        f"{(error**2).mean() ** 0.5:.1f}",
        *(_covered(rows, name) for name in SCORED),
        *risks,
        f"{100 * alarmed.mean():.0f}" if len(alarmed) else "",
    ]


def report(kinds, paths):
    runs = pd.DataFrame(
        {"kind": path.stem.rpartition("-")[0], "method": method, **row}
        for path in paths
        for method, row in json.loads(path.read_text()).items()
    )
    print(
        "| Stocks | Method | Converged | SSB bias | Median error | RMS error | Covers SSB | Covers SSB/SBmsy "
        "| Covers F/Fmsy | P* risk | Over true Fmsy | Warned |"
    )
    print("|---|---" + "|--:" * 10 + "|")
    for kind in kinds:
        for method, rows in runs[runs["kind"] == kind].groupby("method", sort=False):
            print(f"| {' | '.join([kind, method, *_cells(rows)]).replace('_', ' ')} |")

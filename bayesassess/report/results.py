"""Write a results folder."""

import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..advice.comparison import Comparison
from ..advice.reference.curve_table import curve_table
from ..advice.result import Advice
from ..diagnostics.diagnose import Diagnostics
from ..draws import Summable, has_curve
from ..fit import Fit, thin
from ..statespace.interface import prior_table
from ..storage import FORMAT_VERSION, draws_digest, save_fit
from ..summaries import interval
from ..timing import Stopwatch
from .figures.canvas import advice_of
from .folder import RECORD, earlier_record, replacing
from .page import report_html
from .text import all_notes
from .words import Words
from .workbook import write_workbook

LIBRARIES = (
    "bayesassess",
    "pymc",
    "pytensor",
    "nutpie",
    "arviz",
    "numba",
    "numpy",
    "scipy",
    "pandas",
    "xarray",
)
IN_WORKBOOK = ("abc", "reference_points", "reference_f", "summary", "risk", "breakdown")


def _by_group(fit: Fit) -> pd.DataFrame:
    parts = []
    for name, quantity in (("numbers", "numbers_thousands"), ("F", "F")):
        values = thin(fit.draws, 1000)[name]
        labels = pd.MultiIndex.from_product(
            [values[dim].values for dim in values.dims[1:]], names=values.dims[1:]
        )
        table = pd.DataFrame(
            {"quantity": quantity, **interval(values.values.reshape(len(values), -1))}, labels
        )
        exists = fit.model.role(Summable).groups(fit.model, values)[1]
        parts.append(table.rename_axis(["year", fit.draws["numbers"].dims[-1]])[exists.ravel()])
    return pd.concat(parts).reset_index()


def _tables(result: Advice | Comparison) -> dict[str, pd.DataFrame]:
    advice = advice_of(result)
    fit, names = (
        advice.fit,
        ("summary", "reference_points", "reference_f", "projection", "abc", "risk", "recovery"),
    )
    tables = {name: getattr(advice, name) for name in names if getattr(advice, name) is not None}
    tables["at_age"] = _by_group(fit)
    tables["projected_numbers"] = advice.trajectories["mean_numbers_thousands"].to_dataframe().reset_index()
    if "series" in fit.draws.coords:
        tables["index_parameters"] = pd.concat(
            pd.DataFrame(
                {"series": fit.draws["series"].values, "quantity": name, **interval(fit.draws[name].values)}
            )
            for name in ("catchability", "exponent", "index_sd")
        )
    if fit.method == "deterministic" and fit.converged and has_curve(fit.draws):
        tables["stock_recruit"] = curve_table(fit)
    if isinstance(result, Comparison):
        tables |= {
            f"comparison_{k}": getattr(result, k)
            for k in ("history", "reference_points", "abc", "projection")
        }
        tables["breakdown"] = result.breakdown
    return tables


def _as_text(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a user's name as a formula."""
    return (
        f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
    )


def _write_csv(table: pd.DataFrame, path: Path, cautions: list[str]) -> None:
    safe = table.apply(
        lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(_as_text)
    )
    safe = safe.assign(caution="; ".join(cautions)) if cautions else safe
    safe.rename(columns=_as_text).to_csv(
        path, index=False, float_format="%.8g", encoding="utf-8", lineterminator="\n"
    )


def _plain(value: object) -> object:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value


def _record(advice: Advice) -> dict[str, Any]:
    fit, model = advice.fit, advice.model
    return {
        "name": model.name,
        "method": fit.method,
        "converged": fit.converged,
        **{
            key: getattr(fit.convergence, key)
            for key in ("max_rhat", "min_ess_bulk", "divergences", "attempts", "problems")
        },
        "draft": fit.draft,
        "simulated": model.settings.simulated,
        "seed": fit.seed,
        "advice_seed": advice.seed,
        "uncertainty": advice.uncertainty,
        "status": {key: _plain(value) for key, value in advice.status.items()},
        "goal_year": advice.goal_year,
        "largest_beta": advice.largest_beta,
        "notes": all_notes(advice),
        "format_version": FORMAT_VERSION,
        "versions": {"python": platform.python_version()} | {name: version(name) for name in LIBRARIES},
        "input_hashes": dict(model.input_hashes),
        "fit_digest": draws_digest(fit),
        "settings": model.settings.model_dump(mode="json"),
        "priors": prior_table(model)["prior"].to_dict() if fit.method == "bayesian" else {},
    }


def write_results(
    result: Advice | Comparison,
    folder: str | Path,
    *,
    diagnostics: Diagnostics | None = None,
    lang: str = "en",
) -> None:
    """Write the CSV tables, advice.xlsx, report.html, run.json and fit.nc.

    Earlier results in `folder` are replaced all together or not at all. Other files are left alone.
    """
    write_folder(result, Path(folder), diagnostics, Words(lang), keep_fit=False)


def write_folder(
    result: Advice | Comparison, folder: Path, diagnostics: Diagnostics | None, t: Words, keep_fit: bool
) -> None:
    """With `keep_fit`, the folder's fit.nc is the source of these results and stays as it is."""
    advice, watch = advice_of(result), Stopwatch()
    record, earlier = _record(advice), earlier_record(folder)
    # Diagnostics of this very fit are still true, even if they were not run again.
    same_fit = earlier.get("fit_digest") == record["fit_digest"]
    checks = {*earlier.get("diagnostic_files", [])} & {*earlier["files"]} if same_fit else set()
    keep = checks | ({"fit.nc"} if keep_fit else set())
    with replacing(folder, keep) as new:
        with watch("tables"):
            tables = _tables(result)
            write_workbook(
                new / "advice.xlsx", advice, {name: tables[name] for name in IN_WORKBOOK if name in tables}, t
            )
            if diagnostics:
                tables |= diagnostics.tables
                checks |= {f"{name}.csv" for name in diagnostics.tables}
                record["diagnostics"] = {
                    k: getattr(diagnostics, k) for k in ("converged", "findings", "skipped")
                }
            for name, table in tables.items():
                _write_csv(table, new / f"{name}.csv", advice.fit.cautions)
        with watch("report"):
            (new / "report.html").write_text(report_html(result, diagnostics, record, t), encoding="utf-8")
        with watch("save"):
            if not keep_fit:
                save_fit(advice.fit, new / "fit.nc")
        compared = {"comparison": result.seconds} if isinstance(result, Comparison) else {}
        record["seconds"] = {**advice.fit.seconds, **advice.seconds, **compared, **watch}
        record["diagnostic_files"] = sorted(checks)
        record["files"] = sorted({RECORD, *keep, *(path.name for path in new.iterdir())})
        (new / RECORD).write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")

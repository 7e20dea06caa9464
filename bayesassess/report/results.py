"""Write a results folder."""

import shutil
from pathlib import Path

import pandas as pd

from ..advice.comparison import Comparison
from ..advice.evaluation import Evaluation
from ..advice.reference.curve_table import curve_table
from ..advice.rules.index_rule import IndexAdvice
from ..diagnostics.diagnose import Diagnostics
from ..diagnostics.refits import fit_or_fail
from ..diagnostics.sensitivity import histories, m_cases
from ..draws import has_curve
from ..fit import Fit
from ..storage import save_fit
from ..summaries import interval
from ..timing import Stopwatch
from .folder import RECORD, earlier_record, recover, replacing
from .page.render import evaluation_page, report_html
from .record import record_of
from .tables import csv_bytes
from .text import Result, advice_in, fit_in
from .words import Words
from .workbook import write_workbook

IN_WORKBOOK = (
    "abc",
    "decision",
    "catch_scenarios",
    "reference_points",
    "reference_f",
    "summary",
    "risk",
    "breakdown",
)
EVALUATION_FILES = {"evaluation.csv", "evaluation_summary.csv", "evaluation.html"}


def _tables(result: Result) -> dict[str, pd.DataFrame]:
    if isinstance(result, IndexAdvice):
        return {"abc": result.abc, **result.tables}
    advice = advice_in(result)
    fit, names = (
        advice.fit,
        ("summary", "reference_points", "reference_f", "projection", "abc", "risk", "recovery"),
    )
    tables = {name: getattr(advice, name) for name in names if getattr(advice, name) is not None}
    tables |= advice.tables | {"decision": result.decision}
    if advice.evaluation:
        tables |= {
            "evaluation": advice.evaluation.projection,
            "evaluation_summary": advice.evaluation.summary,
        }
    tables["projected_numbers"] = advice.trajectories["mean_numbers_thousands"].to_dataframe().reset_index()
    if "series" in fit.draws.coords:
        tables["index_parameters"] = pd.concat(
            pd.DataFrame(
                {"series": fit.draws["series"].values, "quantity": name, **interval(fit.draws[name].values)}
            )
            for name in ("catchability", "exponent", "index_sd", "index_correlation")
            if name in fit.draws
        )
    if fit.method == "deterministic" and fit.converged and has_curve(fit.draws):
        tables["stock_recruit"] = curve_table(fit)
        if cases := m_cases(fit.model):
            refits = {case: fit_or_fail(other, "deterministic", 0, False) for case, other in cases.items()}
            tables["m_sensitivity"] = histories(fit, refits)
    if isinstance(result, Comparison):
        tables |= {
            f"comparison_{k}": getattr(result, k)
            for k in ("history", "reference_points", "abc", "projection")
        }
        tables["breakdown"] = result.breakdown
    return tables


def write_results(
    result: Result | Evaluation,
    folder: str | Path,
    *,
    diagnostics: Diagnostics | None = None,
    lang: str = "en",
) -> None:
    """Write the CSV tables, advice.xlsx, report.html, run.json and fit.nc; or an evaluation's three files.

    Earlier results in `folder` are replaced all together or not at all. Other files are left alone.
    """
    if isinstance(result, Evaluation):
        _write_evaluation(result, Path(folder), Words(lang, result.fit.model))
    else:
        write_folder(result, Path(folder), diagnostics, lang)


def _write_evaluation(evaluation: Evaluation, folder: Path, t: Words) -> None:
    recover(folder)
    record = earlier_record(folder)
    with replacing(folder, set(record["files"]) - EVALUATION_FILES - {RECORD}, record) as new:
        for name, table in (
            ("evaluation", evaluation.projection),
            ("evaluation_summary", evaluation.summary),
        ):
            (new / f"{name}.csv").write_bytes(csv_bytes(table, evaluation.fit.cautions))
        (new / "evaluation.html").write_text(evaluation_page(evaluation, t), encoding="utf-8")
        settings = evaluation.fit.model.settings.model_dump(
            mode="json", include={"projection", "harvest_rule"}
        )
        record["evaluation"] = {
            "largest_beta": dict(evaluation.largest_beta),
            "skipped": dict(evaluation.skipped),
            "settings": settings,
        }
        record.setdefault("lang", t.lang)


def _store(fit: Fit, saved: Path | None, path: Path) -> None:
    if saved is None:
        save_fit(fit, path)
    else:
        shutil.copyfile(saved, path)


def _write_tables(folder: Path, result: Result, tables: dict[str, pd.DataFrame], t: Words) -> None:
    write_workbook(
        folder / "advice.xlsx", result, {name: tables[name] for name in IN_WORKBOOK if name in tables}, t
    )
    for name, table in tables.items():
        (folder / f"{name}.csv").write_bytes(csv_bytes(table, fit_in(result).cautions))


def write_folder(
    result: Result, folder: Path, diagnostics: Diagnostics | None, lang: str, saved: Path | None = None
) -> None:
    """`saved` is a file that holds the fit already. If it is the folder's own fit.nc, it stays as it is."""
    recover(folder)
    fit, watch = fit_in(result), Stopwatch()
    t, earlier = Words(lang, fit.model), earlier_record(folder)
    with watch("evaluation"):
        record = record_of(result, lang)
    # Diagnostics of this very fit are still true, even if they were not run again.
    checks = (
        {*earlier.get("diagnostic_files", [])} & {*earlier["files"]}
        if earlier.get("fit_digest") == record["fit_digest"]
        else set()
    )
    in_place = saved is not None and saved.resolve() == (folder / "fit.nc").resolve()
    with replacing(folder, checks | ({"fit.nc"} if in_place else set()), record) as new:
        with watch("tables"):
            tables = _tables(result)
            if diagnostics:
                tables |= diagnostics.tables
                checks |= {f"{name}.csv" for name in diagnostics.tables}
                record["diagnostics"] = {
                    k: getattr(diagnostics, k) for k in ("converged", "findings", "skipped")
                }
        with watch("report"):
            (new / "report.html").write_text(
                report_html(result, tables, diagnostics, record, t), encoding="utf-8"
            )
        with watch("save"):
            _write_tables(new, result, tables, t)
            if not in_place:
                _store(fit, saved, new / "fit.nc")
        advised = {} if isinstance(result, IndexAdvice) else advice_in(result).seconds
        compared = {"comparison": result.seconds} if isinstance(result, Comparison) else {}
        record |= {
            "seconds": {**fit.seconds, **advised, **compared, **watch},
            "diagnostic_files": sorted(checks),
        }

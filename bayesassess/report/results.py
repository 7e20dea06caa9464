"""Write a results folder."""

import os
import shutil
import sys
from pathlib import Path

import pandas as pd

from ..advice.comparison import Comparison
from ..advice.evaluation import Evaluation
from ..advice.reference.curve_table import curve_table
from ..advice.result import Advice
from ..advice.rules.index_rule import IndexAdvice
from ..bridging.result import Bridge
from ..diagnostics.diagnose import Diagnostics
from ..diagnostics.predictions import index_predictions
from ..diagnostics.refits import fit_or_fail
from ..diagnostics.sensitivity import histories, m_cases
from ..draws import has_curve
from ..errors import require
from ..fit import Fit
from ..inputs.settings.section import Keys
from ..messages import worded
from ..storage import save_fit
from ..summaries import interval
from ..timing import Stopwatch
from . import contents
from .bridge import write_bridge
from .folder import RECORD, earlier_record, kept_notice, recover, replacing
from .frasyr import frasyr_files
from .page.render import evaluation_page, report_html
from .process import process_table
from .record import record_of
from .tables import csv_bytes
from .text import Result, advice_in, fit_in
from .words import Words
from .workbook import write_workbook

ADVICE_TABLES = ("summary", "reference_points", "reference_f", "projection", "abc", "risk", "recovery")
COMPARED_TABLES = ("history", "reference_points", "abc", "projection")
INDEX_PARAMETERS = ("catchability", "exponent", "index_sd", "index_correlation")
EVALUATION_FILES = {"evaluation.csv", "evaluation_summary.csv", "evaluation.html"}


def write_results(
    result: Result | Evaluation | Bridge,
    folder: str | Path,
    *,
    diagnostics: Diagnostics | None = None,
    lang: str = "en",
) -> None:
    """Write a results folder: report.html, advice.xlsx, the CSV tables, run.json and fit.nc.

    Earlier results in the folder are replaced all together or not at all, and other files are left alone. Those
    of another fit are kept under `earlier`, and a line on stderr says so.

    Parameters
    ----------
    result
        What `advise` or `compare` returned. The result of `evaluate` or `bridge` writes only its own files.
    folder
        Where to write. It is made if it does not exist.
    diagnostics
        What `diagnose` returned, whose findings, figures and tables are then written too.
    lang
        The language of the page and the workbook: "en" or "ja". The CSV files are the same in both.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import bayesassess as ba
    >>> few = {"replicates": 100}
    >>> model = ba.load_model("pointhead_flounder", projection=few, reference_points=few)
    >>> advice = ba.advise(ba.fit_deterministic(model))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ba.write_results(advice, folder)
    ...     pathlib.Path(folder, "abc.csv").exists()
    True
    """
    require("write_results", result, Advice, Comparison, Evaluation, Bridge, IndexAdvice)
    require("write_results", folder, str, os.PathLike)
    if diagnostics is not None:
        require("write_results", diagnostics, Diagnostics)
    if isinstance(result, Bridge):
        write_bridge(result, Path(folder), lang)
    elif isinstance(result, Evaluation):
        _write_evaluation(result, Path(folder), Words(lang, result.fit.model))
    else:
        write_folder(result, Path(folder), diagnostics, lang)
        if notice := kept_notice(Path(folder)):
            print(worded(notice, lang), file=sys.stderr)


def write_folder(
    result: Result, folder: Path, diagnostics: Diagnostics | None, lang: str, saved: Path | None = None
) -> None:
    """Write the results. `saved` is a file that holds the fit already; the folder's own fit.nc stays as it is."""
    fit = fit_in(result)
    t = Words(lang, fit.model)
    watch = Stopwatch()
    recover(folder)
    with watch("evaluation"):
        record = record_of(result, lang, diagnostics)
    check_files = _checks_still_true(earlier_record(folder), record)
    fit_in_place = saved is not None and saved.resolve() == (folder / "fit.nc").resolve()
    kept = check_files | ({"fit.nc"} if fit_in_place else set())

    with replacing(folder, kept, record) as new:
        with watch("tables"):
            tables = _tables(result)
            if diagnostics:
                tables |= diagnostics.tables
                check_files |= {f"{name}.csv" for name in diagnostics.tables}
        with watch("report"):
            page = report_html(result, tables, diagnostics, record, t)
            (new / "report.html").write_text(page, encoding="utf-8")
        with watch("save"):
            write_workbook(new / "advice.xlsx", result, tables, t)
            files = {f"{name}.csv": csv_bytes(table, fit.cautions) for name, table in tables.items()}
            if not isinstance(result, IndexAdvice):
                files |= frasyr_files(advice_in(result))
            names = {*files, *kept, "report.html", "advice.xlsx", "fit.nc", RECORD}
            files[contents.FILE] = contents.contents_text(fit, names, t).encode()
            for name, content in files.items():
                (new / name).parent.mkdir(exist_ok=True)
                (new / name).write_bytes(content)
            if saved is None:
                save_fit(fit, new / "fit.nc")
            elif not fit_in_place:
                shutil.copyfile(saved, new / "fit.nc")
        record["seconds"] = _seconds(result) | watch
        record["diagnostic_files"] = sorted(check_files)


def _checks_still_true(earlier: Keys, record: Keys) -> set[str]:
    """Return the files of earlier diagnostics of this very fit, which hold even if they were not run again."""
    if earlier.get("fit_digest") != record["fit_digest"]:
        return set()
    return set(earlier.get("diagnostic_files", [])) & set(earlier["files"])


def _seconds(result: Result) -> dict[str, float]:
    seconds = dict(fit_in(result).seconds)
    if not isinstance(result, IndexAdvice):
        seconds |= advice_in(result).seconds
    if isinstance(result, Comparison):
        seconds["comparison"] = result.seconds
    return seconds


def _tables(result: Result) -> dict[str, pd.DataFrame]:
    """Return every table of a result, by the name of its CSV file."""
    if isinstance(result, IndexAdvice):
        return {"abc": result.abc, **result.tables}
    advice = advice_in(result)
    tables = {name: table for name in ADVICE_TABLES if (table := getattr(advice, name)) is not None}
    tables |= advice.tables
    tables["decision"] = result.decision
    tables["projected_numbers"] = advice.trajectories["mean_numbers_thousands"].to_dataframe().reset_index()
    if advice.evaluation:
        tables |= _evaluation_tables(advice.evaluation)
    tables |= _fit_tables(advice.fit)
    if isinstance(result, Comparison):
        tables |= {f"comparison_{name}": getattr(result, name) for name in COMPARED_TABLES}
        tables["breakdown"] = result.breakdown
    return tables


def _fit_tables(fit: Fit) -> dict[str, pd.DataFrame]:
    """Return the tables that follow from the fit alone, whatever the advice."""
    tables = {}
    if "series" in fit.draws.coords:
        series = fit.draws["series"].values
        tables["index_parameters"] = pd.concat(
            pd.DataFrame({"series": series, "quantity": name, **interval(fit.draws[name].values)})
            for name in INDEX_PARAMETERS
            if name in fit.draws
        )
    if fit.method in ("bayesian", "mixture"):
        if predictions := index_predictions(fit):
            tables["index_predictions"] = predictions.table
        if (process := process_table(fit)) is not None:
            tables["process"] = process
    if fit.method == "deterministic" and fit.converged and has_curve(fit.draws):
        tables["stock_recruit"] = curve_table(fit)
        if cases := m_cases(fit.model):
            refits = {case: fit_or_fail(other, "deterministic", 0, False) for case, other in cases.items()}
            tables["m_sensitivity"] = histories(fit, refits)
    return tables


def _evaluation_tables(evaluation: Evaluation) -> dict[str, pd.DataFrame]:
    return {"evaluation": evaluation.projection, "evaluation_summary": evaluation.summary}


def _write_evaluation(evaluation: Evaluation, folder: Path, t: Words) -> None:
    recover(folder)
    record = earlier_record(folder)
    kept = set(record["files"]) - EVALUATION_FILES - {RECORD}
    with replacing(folder, kept, record) as new:
        for name, table in _evaluation_tables(evaluation).items():
            (new / f"{name}.csv").write_bytes(csv_bytes(table, evaluation.fit.cautions))
        (new / "evaluation.html").write_text(evaluation_page(evaluation, t), encoding="utf-8")
        settings = evaluation.fit.model.settings
        record["evaluation"] = {
            "largest_beta": dict(evaluation.largest_beta),
            "skipped": dict(evaluation.skipped),
            "notes": evaluation.notes,
            "settings": settings.model_dump(mode="json", include={"projection", "harvest_rule"}),
        }
        record.setdefault("lang", t.lang)

"""report.html: one page that needs no network."""

import base64
import io
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from ..advice.comparison import Comparison
from ..advice.result import Advice
from ..diagnostics.diagnose import Diagnostics
from ..draws import has_curve
from ..statespace.interface import prior_table
from .figures import outlook, past
from .figures.canvas import SIZE, advice_of, style
from .html import comparison_html, table_html
from .tables import projected_quantities, readable, shaded
from .text import all_notes, paragraphs
from .words import Words, japanese_font

MOST_SERIES = 12  # of fitted series to draw
DIAGNOSTIC_TABLES = (
    "mohns_rho",
    "mase",
    "leave_one_out",
    "mortality",
    "residual_autocorrelation",
    "predictive_checks",
    "prior_posterior",
    "prior_sensitivity",
    "curves",
    "self_test",
)


class Image(NamedTuple):
    svg: str
    description: str


@dataclass
class Section:
    key: str
    paragraphs: list[str] = field(default_factory=list)
    points: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    figures: list[Image] = field(default_factory=list)


class _Page:
    def __init__(self, result: Advice | Comparison, t: Words) -> None:
        self.result, self.advice, self.t = result, advice_of(result), t
        self.model = self.advice.model

    def image(self, draw: Callable, *args: object, subject: object = None) -> Image:
        # A fixed salt and no date: the same results give the same page.
        with mpl.rc_context(style() | {"svg.hashsalt": "bayesassess"}):
            figure, out = Figure(SIZE, layout="constrained"), io.BytesIO()
            ax = draw(subject or self.result, *args, ax=figure.subplots(), lang=self.t.lang)
            figure.savefig(out, format="svg", metadata={"Date": None, "Creator": None})
        return Image(
            base64.b64encode(out.getvalue()).decode(), f"{ax.get_ylabel()} / {ax.get_xlabel()}".strip(" /")
        )

    def table(self, table: pd.DataFrame, key: str) -> str:
        return table_html(readable(table, self.t), self.t(key))

    def status(self) -> Section:
        second = (outlook.kobe,) if "f_over_fmsy" in self.advice.status else (past.history, "mean_F")
        return Section(
            "status", paragraphs(self.advice, self.t), figures=[self.image(past.history), self.image(*second)]
        )

    def projections(self) -> Section:
        advice = self.advice
        tables = [shaded(advice, quantity, self.t).to_html() for quantity in projected_quantities(advice)]
        tables.append(
            self.table(advice.abc.drop(columns=[] if self.model.settings.abc_rule else "level"), "t_abc")
        )
        risk = advice.risk.drop(columns=["beta", "level", "first_year_above_ban"])
        tables.append(self.table(risk.assign(scenario=advice.table().index.map(self.t)), "t_risk"))
        return Section(
            "tables",
            tables=tables,
            figures=[self.image(outlook.projection, name) for name in ("ssb", "catch")],
        )

    def reference(self) -> Section:
        advice, figures = self.advice, [outlook.per_recruit]
        points = (self.result if isinstance(self.result, Comparison) else advice).reference_points
        points = points.dropna(subset=["adopted", "estimate"], how="all")
        reference_f = advice.reference_f[~advice.reference_f["reference"].str.contains("rps")]
        tables = [self.table(points, "t_reference_points")] if len(points) else []
        tables.append(self.table(reference_f, "t_reference_f"))
        if advice.recovery is not None:
            tables.append(
                self.table(advice.recovery.assign(level=advice.recovery["level"].map(self.t)), "t_recovery")
            )
        if has_curve(advice.fit.draws):
            figures += [past.stock_recruit, outlook.yield_curve]
        if advice.goal == "target":
            figures.append(outlook.harvest_rule)
        return Section("reference", tables=tables, figures=[self.image(draw) for draw in figures])

    def comparison(self, comparison: Comparison) -> Section:
        t, other = self.t, comparison.deterministic
        abc = comparison.abc[["year", "scenario", "level", "abc_tonnes", "deterministic"]]
        tables = [comparison_html(comparison, t), self.table(abc, "t_abc")]
        if other.goal in projected_quantities(other):
            caption = f"{t('t_deterministic')}: {t(f't_{other.goal}')}"
            tables.append(shaded(other, other.goal, t).set_caption(caption).to_html())
        notes = [
            f"{t.method(other.fit)}: {t.note(note)}"
            for note in (*other.fit.notes, *other.notes)
            if note not in self.advice.notes
        ]
        figures = [self.image(outlook.breakdown), self.image(past.history, "biomass_tonnes")]
        return Section("comparison", points=notes, tables=tables, figures=figures)

    def history(self) -> Section:
        draws = self.advice.fit.draws
        wanted: list[tuple] = [(past.history, name) for name in ("recruits_thousands", "catch_tonnes")]
        wanted += (
            [(past.history, "mean_F")]
            if draws["numbers"].shape[-1] == 1
            else [(past.at_age, "numbers"), (past.at_age, "F")]
        )
        if "composition_sd" in draws or "survey_sd" in draws:
            wanted.append((past.composition_residuals,))
        if "survey_sd" in draws:
            wanted += [(past.index_fit, str(stage)) for stage in draws["stage"].values[:MOST_SERIES]]
        for series in draws["series"].values[:MOST_SERIES] if "series" in draws.coords else ():
            wanted.append((past.index_fit, str(series)))
            if (draws["exponent"].sel(series=series) != 1).any():
                wanted.append((past.index_power, str(series)))
        return Section("history", figures=[self.image(*entry) for entry in wanted])

    def diagnostics(self, found: Diagnostics) -> Section:
        skipped = [self.t("t_skipped", check=check, reason=reason) for check, reason in found.skipped.items()]
        shown = {name: found.tables[name] for name in DIAGNOSTIC_TABLES if name in found.tables}
        for name in {"leave_one_out", "mortality"} & set(shown):
            shown[name] = shown[name].query("quantity == 'ssb_tonnes'").drop(columns="quantity")
        shown["refits"] = found.tables["refits"].query("converged == False")
        tables = [self.table(table, f"d_{name}") for name, table in shown.items() if len(table)]
        methods = found.tables["retrospective"]["method"].unique() if "retrospective" in found.tables else ()
        figures = [
            self.image(past.retrospective, quantity, method, subject=found)
            for quantity in ("ssb_tonnes", "recruits_thousands")
            for method in methods
        ]
        return Section("diagnostics", points=[*found.findings, *skipped], tables=tables, figures=figures)


def _with_font(page: str) -> str:
    """Embed the Japanese glyphs that the page uses, so that it reads the same on a machine without them."""
    from fontTools import subset

    options, out = subset.Options(flavor="woff"), io.BytesIO()
    font, cutter = subset.load_font(str(japanese_font()), options), subset.Subsetter(options)
    cutter.populate(text="".join(sorted(set(re.findall("[\u3000-\uffff]", page)))))
    cutter.subset(font)
    subset.save_font(font, out, options)
    source = f"url(data:font/woff;base64,{base64.b64encode(out.getvalue()).decode()})"
    return page.replace("/*FONT*/", f'@font-face {{ font-family: "Report Gothic"; src: {source}; }}', 1)


def report_html(
    result: Advice | Comparison, diagnostics: Diagnostics | None, record: dict[str, Any], t: Words
) -> str:
    page = _Page(result, t)
    fit, model = page.advice.fit, page.model
    sections = [page.status()]
    if notes := all_notes(page.advice):
        sections.append(Section("notes", points=[t.note(note) for note in notes]))
    sections += [page.projections(), page.reference()]
    sections += [page.comparison(result)] if isinstance(result, Comparison) else []
    sections += [page.history()] + ([page.diagnostics(diagnostics)] if diagnostics else [])
    settings = {
        key: json.dumps(value, ensure_ascii=False) for key, value in record["settings"].items() if value
    }
    versions = ", ".join(f"{name} {version}" for name, version in record["versions"].items())
    template = jinja2.Template(
        Path(__file__).with_name("page.html").read_text(encoding="utf-8"), autoescape=True
    )
    embed = _with_font if t.lang == "ja" else str
    return embed(
        template.render(
            t=t,
            name=t.stock(fit),
            years=f"{model.stock.years[0]}–{model.stock.years[-1]}",
            method=t.method(fit),
            cautions=[t(mark) for mark in fit.cautions],
            sections=sections,
            source=model.settings.source,
            priors=page.table(prior_table(model).reset_index(), "t_priors")
            if fit.method == "bayesian"
            else None,
            provenance={
                "t_settings": settings,
                "t_inputs": record["input_hashes"],
                "t_versions": {"seed": record["seed"], "versions": versions},
            },
        )
    )

"""Fill the page's template."""

import base64
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import jinja2
import pandas as pd

from ...advice.evaluation import Evaluation
from ...advice.rules.index_rule import IndexAdvice
from ...diagnostics.diagnose import Diagnostics
from ...fit import Fit
from ...inputs.settings.section import Keys
from ...statespace.interface import prior_table
from ..headline import Row, headline_rows
from ..markup import with_code
from ..text import Result, all_notes, diagnostics_lines, fit_in
from ..words import Words, japanese_font
from .appendices import appendices
from .body import Material, body
from .control import control_data
from .parts import Image, Maker, Part
from .short_pages import evaluation_sections, index_sections

_SHOWN_ELSEWHERE = ("name", "name_ja", "source", "labels_ja", "series")  # of the settings


def page_html(
    fit: Fit, t: Words, parts: Sequence[Part], title: str = "", rows: Sequence[Row] = (), **more: object
) -> str:
    """Return a whole page about one fit's stock. `rows` are the small table at its top."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent, encoding="utf-8")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters["with_code"] = with_code
    environment.tests["image"] = lambda item: isinstance(item, Image)
    years = fit.model.stock.years
    page = environment.get_template("page.html").render(
        t=t,
        name=t.stock(fit),
        title=title or t("title"),
        years=f"{years[0]}–{years[-1]}",
        method=t.method(fit),
        cautions=t.marked(fit),
        rows=rows,
        parts=[part for part in parts if part.items or part.points],
        **more,
    )
    return _with_font(page) if t.lang == "ja" else page


def report_html(
    result: Result,
    tables: Mapping[str, pd.DataFrame],
    diagnostics: Diagnostics | None,
    record: Keys,
    t: Words,
) -> str:
    """Return report.html. `tables` are the result's CSV files by name, and `record` is its run.json."""
    fit = fit_in(result)
    make = Maker(fit, t)
    if isinstance(result, IndexAdvice):
        parts = index_sections(result, make)
        control = None
    else:
        material = Material(result, tables, make)
        parts = body(material) + appendices(material, diagnostics)
        control = control_data(result, t)

    warnings = [f"{t('warning_label', code=code)}: {t.note(text)}" for code, text in result.warnings]
    parts += [
        Part("warnings", points=warnings),
        Part("findings", points=diagnostics_lines(diagnostics, t) if diagnostics else []),
        Part("notes", points=[t.note(note) for note in all_notes(result)]),
    ]
    parts.sort(key=lambda part: part.folded)
    return page_html(
        fit, t, parts, rows=headline_rows(result, t), control=control, provenance=_provenance(fit, record, t)
    )


def evaluation_page(evaluation: Evaluation, t: Words) -> str:
    """Return evaluation.html."""
    return page_html(evaluation.fit, t, evaluation_sections(evaluation, Maker(evaluation.fit, t)))


def _provenance(fit: Fit, record: Keys, t: Words) -> dict[str, object]:
    """Return the content of the last appendix: the source, the priors, every setting and the versions."""
    priors = []
    if fit.method == "bayesian":
        for name, prior, meaning, set_by in prior_table(fit.model).itertuples():
            priors.append((name, prior, t.note(meaning), t(set_by)))
    settings = {key: value for key, value in record["settings"].items() if key not in _SHOWN_ELSEWHERE}
    source = fit.model.settings.source
    return {
        "source": source and t.name(source),
        "priors": priors,
        "lists": {
            "t_settings": list(_flattened(settings)),
            "t_inputs": list(record["input_hashes"].items()),
            "t_versions": [("seed", record["seed"]), *record["versions"].items()],
        },
    }


def _flattened(settings: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield each key that has a value, as a model file would give it."""
    for key, value in settings.items():
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            value = {str(position): entry for position, entry in enumerate(value, 1)}
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value not in (None, []):
            values = value if isinstance(value, list) else [value]
            yield f"{prefix}{key}", ", ".join(map(_as_typed, values))


def _as_typed(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _with_font(page: str) -> str:
    """Embed the Japanese glyphs that the page uses, so that it reads the same on a machine without them."""
    from fontTools import subset

    options = subset.Options(flavor="woff")
    font = subset.load_font(str(japanese_font()), options)
    subsetter = subset.Subsetter(options)
    subsetter.populate(text="".join(sorted(set(re.findall("[\u3000-\uffff]", page)))))
    subsetter.subset(font)
    saved = io.BytesIO()
    subset.save_font(font, saved, options)
    source = f"url(data:font/woff;base64,{base64.b64encode(saved.getvalue()).decode()})"
    return page.replace("/*FONT*/", f'@font-face {{ font-family: "Report Gothic"; src: {source}; }}', 1)

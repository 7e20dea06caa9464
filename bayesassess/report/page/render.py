"""Fill the page's template."""

import base64
import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import jinja2
import pandas as pd
from markupsafe import Markup, escape

from ...advice.evaluation import Evaluation
from ...advice.rules.index_rule import IndexAdvice
from ...diagnostics.diagnose import Diagnostics
from ...fit import Fit
from ...inputs.settings.section import Keys
from ...statespace.interface import prior_table
from ..text import Result, all_notes, answers, fit_in
from ..words import SNAKE_CASE, Words, japanese_font
from .control import control_data
from .parts import Image, Maker, Part
from .sections import Sections, evaluation_sections, index_sections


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


def _prose(text: str) -> Markup:
    """A key's name reads as words, and shows itself on hovering. The settings have each note as it is."""
    parts = re.split(rf"((?<![\w.]){SNAKE_CASE}(?![a-z0-9_]))", text, flags=re.ASCII)
    worded = Markup('<abbr title="{}">{}</abbr>')
    return Markup("").join(
        worded.format(part, part.replace("_", " ")) if i % 2 else escape(part) for i, part in enumerate(parts)
    )


def _flat(settings: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each key that has a value, as a model file would give it."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            yield from _flat({str(i): entry for i, entry in enumerate(value, 1)}, f"{prefix}{key}.")
        elif value not in (None, []):
            values = value if isinstance(value, list) else [value]
            yield (
                f"{prefix}{key}",
                ", ".join(
                    f"{v:.10g}" if isinstance(v, float) else str(v).lower() if isinstance(v, bool) else str(v)
                    for v in values
                ),
            )


def _render(fit: Fit, t: Words, parts: list[Part], **values: object) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).parent, encoding="utf-8")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters["prose"], environment.tests["image"] = _prose, lambda item: isinstance(item, Image)
    images = [item.svg for part in parts for item in part.items if isinstance(item, Image)]
    environment.filters["drawn"] = {draw: draw() for draw in images}.get
    page = environment.get_template("page.html").render(
        t=t,
        name=t.stock(fit),
        years=f"{fit.model.stock.years[0]}–{fit.model.stock.years[-1]}",
        method=t.method(fit),
        cautions=[t(mark) for mark in fit.cautions],
        parts=[part for part in parts if part.items or part.points],
        **values,
    )
    return _with_font(page) if t.lang == "ja" else page


def report_html(
    result: Result,
    tables: Mapping[str, pd.DataFrame],
    diagnostics: Diagnostics | None,
    record: Keys,
    t: Words,
) -> str:
    fit, notes = fit_in(result), [t.note(note) for note in all_notes(result)]
    make, model, warned = Maker(fit, t), fit.model, [(code, t.note(text)) for code, text in result.warnings]
    parts = (
        index_sections(result, make)
        if isinstance(result, IndexAdvice)
        else Sections(result, tables, make).all(diagnostics)
    )
    parts.insert(
        next((i for i, part in enumerate(parts) if part.key == "diagnostics"), len(parts)),
        Part("notes", points=notes),
    )
    priors = prior_table(model).reset_index() if fit.method == "bayesian" else None
    unshown = ("name", "name_ja", "source", "labels_ja", "series")
    return _render(
        fit,
        t,
        parts,
        answers=answers(result, t),
        warnings=warned,
        control=None if isinstance(result, IndexAdvice) else control_data(result, t),
        source=model.settings.source and t.name(model.settings.source),
        priors=None
        if priors is None
        else priors.assign(
            meaning=priors["meaning"].map(t.note), **{"set by": priors["set by"].map(t)}
        ).to_numpy(),
        provenance={
            "t_to_act_on": warned + [("", note) for note in notes if re.search(SNAKE_CASE, note)],
            "t_settings": list(
                _flat({key: value for key, value in record["settings"].items() if key not in unshown})
            ),
            "t_inputs": list(record["input_hashes"].items()),
            "t_versions": [("seed", record["seed"]), *record["versions"].items()],
        },
    )


def evaluation_page(evaluation: Evaluation, t: Words) -> str:
    return _render(evaluation.fit, t, evaluation_sections(evaluation, Maker(evaluation.fit, t)))

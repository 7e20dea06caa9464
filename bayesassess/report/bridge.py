"""A bridge in the terminal, in a notebook, and as a page with its tables."""

from collections.abc import Iterator
from html import escape
from pathlib import Path

import pandas as pd

from ..bridging.result import Bridge
from ..digests import draws_digest
from ..inputs.settings.section import Keys
from .bridge_figures import both_runs, signed, step_label, waterfall
from .digits import figures, tonnes
from .folder import BRIDGE_RECORD, recover, replacing
from .headline import Row
from .html import headline_html, table_html
from .markup import with_code
from .page.parts import Image, Maker, Part, Sheet
from .page.render import page_html
from .plain import plain_table, wrapped
from .tables import csv_bytes
from .words import Words

MOST_CELLS = 300  # on the page; changes.csv has them all
_OVERLAID = ("ssb_tonnes", "catch_tonnes", "recruits_thousands", "mean_F", "index")


def _run_in_words(bridge: Bridge, side: str, t: Words) -> str:
    fit = getattr(bridge, side)
    return t("bridge_run", method=t.method(fit), year=fit.model.stock.years[-1])


def bridge_rows(bridge: Bridge, t: Words) -> Iterator[Row]:
    """Yield the small table at the top: any caution, any surprise, the two ABCs and the main cause."""
    fit = bridge.marked_fit
    problems = t.clauses(*map(t.note, fit.convergence.problems))
    for mark in fit.cautions:
        yield Row(mark, t(mark), "", t(f"says_{mark}", problems=problems), warning=True)
    for surprise in bridge.surprises:
        yield Row("surprise", t("bridge_surprise"), "", t.note(surprise), warning=True)
    projected, abc = bridge.steps["abc_tonnes"].iloc[[0, -1]]
    old_detail = [_run_in_words(bridge, "old", t)]
    if bridge.old_year != bridge.year:
        old_detail.append(t("bridge_old_own_abc", year=bridge.old_year, abc=tonnes(bridge.old_abc, t)))
    yield Row("old", t("bridge_old_label", year=bridge.year), tonnes(projected, t), t.clauses(*old_detail))
    yield Row("new", t("bridge_new_label", year=bridge.year), tonnes(abc, t), _run_in_words(bridge, "new", t))
    change = t("tonnes", value=signed(abc - projected))
    if projected and abc != projected:
        change = t("bridge_with_percent", change=change, percent=100 * (abc / projected - 1))
    yield Row("change", t("bridge_change"), change, t.join(map(t.note, bridge.findings)))


def _step_cells(bridge: Bridge, t: Words) -> pd.DataFrame:
    steps = bridge.steps
    marks = ["" if converged else t("NOT CONVERGED") for converged in steps["converged"]]
    cells = {
        t("bridge_step"): [step_label(name, t) for name in steps["step"]],
        t("bridge_abc"): list(map(figures, steps["abc_tonnes"])),
        t("bridge_change_tonnes"): ["", *map(signed, steps["change_tonnes"][1:])],
        t("bridge_error"): [figures(error, 2) for error in steps["monte_carlo_se_tonnes"]],
        t("bridge_ssb"): list(map(figures, steps["ssb_tonnes"])),
        " ": marks,
    }
    return pd.DataFrame({name: column for name, column in cells.items() if any(column)}, dtype=object)


def _percentile(value: float) -> str:
    if pd.isna(value):
        return ""
    return "<1" if value < 1 else ">99" if value > 99 else f"{value:.0f}"


def _check_cells(bridge: Bridge, t: Words) -> pd.DataFrame:
    check = bridge.forecast_check
    names = check["name"].where(check["quantity"] == "index", check["quantity"])
    cells = {
        t("bridge_what"): [t.name(name) for name in names],
        t("age"): ["" if pd.isna(age) else str(age) for age in check["age"]],
        t("year"): list(map(str, check["year"])),
        t("bridge_predicted"): list(map(figures, check["predicted"])),
        t("bridge_interval"): [
            "" if pd.isna(low) else f"{figures(low)} - {figures(high)}"
            for low, high in zip(check["p05"], check["p95"], strict=True)
        ],
        t("bridge_outcome"): list(map(figures, check["outcome"])),
        t("bridge_percentile"): list(map(_percentile, check["percentile"])),
    }
    return pd.DataFrame({name: column for name, column in cells.items() if any(column)}, dtype=object)


def _exact(value: object) -> str:
    """Return a cell of the data or a setting with all its digits, since a revision may lie in the last."""
    if pd.isna(value):
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _change_cells(changes: pd.DataFrame, t: Words) -> pd.DataFrame:
    cells = {
        t("bridge_table"): [name if name != "settings" else "" for name in changes["table"]],
        t("bridge_name"): [t.own.get(name, name) for name in changes["name"]],
        t("age"): list(map(_exact, changes["age"].astype(object))),
        t("year"): list(map(_exact, changes["year"].astype(object))),
        t("bridge_old_run"): list(map(_exact, changes["old"])),
        t("bridge_new_run"): list(map(_exact, changes["new"])),
    }
    return pd.DataFrame({name: column for name, column in cells.items() if any(column)}, dtype=object)


def _counts(bridge: Bridge, t: Words) -> str:
    is_setting = bridge.changes["table"] == "settings"
    kinds = bridge.changes.loc[~is_setting, "change"]
    counts = {kind: int((kinds == kind).sum()) for kind in ("new", "revised", "removed")}
    return t("bridge_counts", settings=int(is_setting.sum()), **counts)


def _sheet(make: Maker, caption: str, name: str, table: pd.DataFrame, cells: pd.DataFrame) -> Sheet:
    """Return a table that saves as `table`, and shows these text cells."""
    rows = [[(text, "") for text in row] for row in cells.to_numpy()]
    return make.table(caption, name, table)._replace(header=list(cells.columns), rows=rows)


def _changes_part(bridge: Bridge, make: Maker, t: Words) -> Part:
    changes = bridge.changes
    is_setting = changes["table"] == "settings"
    groups = {
        "settings": changes[is_setting & (changes["change"] != "default")],
        "defaults": changes[changes["change"] == "default"],
        "revised": changes[~is_setting & (changes["change"] != "new")],
        "new": changes[~is_setting & (changes["change"] == "new")],
    }
    part = Part("bridge_changes", points=[_counts(bridge, t)])
    for kind, rows in groups.items():
        if rows.empty:
            continue
        caption = t(f"bridge_{kind}_caption")
        if len(rows) > MOST_CELLS:
            caption = t.clauses(caption, t("bridge_first_cells", shown=MOST_CELLS, total=len(rows)))
        part.items.append(
            _sheet(make, caption, f"changes_{kind}", rows, _change_cells(rows.head(MOST_CELLS), t))
        )
    return part


def _overlay_caption(bridge: Bridge, quantity: str, t: Words) -> str:
    is_projected = bridge.series.loc[bridge.series["quantity"] == quantity, "projected"].any()
    caption = t("bridge_overlay_caption", quantity=t.name(quantity))
    return t.clauses(caption, t("bridge_dashed") if is_projected else "")


def bridge_page(bridge: Bridge, t: Words) -> str:
    """Return the whole of bridge.html."""
    make = Maker(bridge.marked_fit, t)
    steps: list[Image | Sheet] = [
        make.image(t("bridge_waterfall_caption"), waterfall, bridge),
        _sheet(
            make, t("bridge_steps_caption", year=bridge.year), "bridge", bridge.steps, _step_cells(bridge, t)
        ),
    ]
    check = Part("bridge_check")
    if len(bridge.forecast_check):
        caption = t("bridge_check_caption")
        check.items.append(
            _sheet(make, caption, "forecast_check", bridge.forecast_check, _check_cells(bridge, t))
        )
    overlays = [
        make.image(_overlay_caption(bridge, quantity, t), both_runs, bridge, quantity)
        for quantity in _OVERLAID
        if (bridge.series["quantity"] == quantity).any()
    ]
    parts = [
        Part("bridge_steps", steps, points=[t.note(note) for note in bridge.notes]),
        check,
        Part("bridge_runs", [*overlays]),
        _changes_part(bridge, make, t),
    ]
    return page_html(bridge.marked_fit, t, parts, title=t("bridge_title"), rows=list(bridge_rows(bridge, t)))


def bridge_text(bridge: Bridge, lang: str = "en") -> str:
    """Return the summary that the command prints."""
    t = Words(lang, bridge.new.model)
    lines = wrapped(t.clauses(t.stock(bridge.new), t("bridge_title")))
    for row in bridge_rows(bridge, t):
        lines += wrapped(t("bridge_line", label=row.label, text=t.clauses(row.value, row.detail)))
    lines += ["", plain_table(_step_cells(bridge, t)), "", *wrapped(_counts(bridge, t))]
    for note in bridge.notes:
        lines += wrapped(t("note_line", text=t.note(note)))
    return "\n".join(lines)


def bridge_html(bridge: Bridge) -> str:
    """Return what a notebook shows."""
    t = Words(model=bridge.new.model)
    parts = [
        f"<h4>{escape(bridge.new.model.name)}</h4>",
        headline_html(list(bridge_rows(bridge, t))),
        table_html(_step_cells(bridge, t), t("bridge_steps_caption", year=bridge.year)),
    ]
    small_print = [_counts(bridge, t), *(t("note_line", text=note) for note in bridge.notes)]
    return "\n".join(parts + [f"<p><small>{with_code(text)}</small></p>" for text in small_print])


def write_bridge(bridge: Bridge, folder: Path, lang: str) -> None:
    """Write the page, the tables and bridge.json. An earlier bridge is replaced whole or not at all."""
    t = Words(lang, bridge.new.model)
    cautions = bridge.marked_fit.cautions
    record: Keys = {
        "name": bridge.new.model.name,
        "year": bridge.year,
        "converged": bridge.converged,
        "lang": lang,
        "old_fit_digest": draws_digest(bridge.old),
        "new_fit_digest": draws_digest(bridge.new),
        "findings": bridge.findings,
        "surprises": bridge.surprises,
        "notes": bridge.notes,
    }
    recover(folder)
    with replacing(folder, set(), record, BRIDGE_RECORD) as new:
        for name, table in bridge.tables.items():
            (new / f"{name}.csv").write_bytes(csv_bytes(table, cautions))
        (new / "bridge.html").write_text(bridge_page(bridge, t), encoding="utf-8")

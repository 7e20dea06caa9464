"""Figures of the fit to the data."""

import numpy as np
from matplotlib.axes import Axes

from ...diagnostics.diagnose import Diagnostics
from ...diagnostics.fitted import Fitted, fitted, own_index_fit
from ...fit import thin
from ..words import Words
from .canvas import BLUE, VERMILION, Drawn, band, canvas, fit_of, need
from .past import DRAWS


def _one_series(found: Fitted, series: str | None) -> tuple[str, np.ndarray]:
    names = list(found.points["series"].unique())
    need(series is None or series in names, f"one of {', '.join(names)}")
    return series or names[0], (found.points["series"] == (series or names[0])).to_numpy()


def index_fit(result: Drawn, series: str | None = None, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """An index, or one stage of a survey, with its fitted values. By default the first."""
    fit = fit_of(result)
    found = fitted(fit.model, thin(fit.draws, DRAWS), ["index", "survey"])
    need(found, "an index or a fitted survey")
    ((kind, data),) = found.items()
    name, own = _one_series(data, series)
    with canvas(fit, ax, lang, years=True) as (ax, t):
        band(ax, data.points["year"][own], np.exp(data.mean[:, own]), t, t("fitted"))
        ax.plot(
            data.points["year"][own], data.points["observed"][own], "ko", markersize=4, label=t("observed")
        )
        ax.set(
            ylabel=t("index_value", name=t.name(name))
            if kind == "index"
            else f"{t.name(name)}: {t('numbers')}",
            ylim=(0, None),
        )
    return ax


def index_power(
    result: Drawn, series: str | None = None, *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """An index against the abundance it tracks, with the power law I = q X^b."""
    fit = fit_of(result)
    need(fit.model.settings.index, "an index")
    draws = thin(fit.draws, DRAWS)
    found, abundance = own_index_fit(fit.model, draws)
    name, own = _one_series(found, series)
    x, (q, b) = (
        np.median(abundance[:, own], axis=0),
        (draws[k].sel(series=name).values[:, None] for k in ("catchability", "exponent")),
    )
    tracks = max(
        (i for i in fit.model.settings.index if name.startswith(i.name)), key=lambda i: len(i.name)
    ).tracks
    grid, centre = np.linspace(0, 1.1 * x.max(), 80), np.exp(np.log(x).mean())
    with canvas(fit, ax, lang) as (ax, t):
        band(ax, grid[1:], q * grid[1:] ** b, t, t("power_law", b=f"{np.median(b):.2f}"))
        if (b != 1).any():
            ax.plot(
                grid, np.median(q * centre**b) * grid / centre, "--", color=VERMILION, label=t("proportional")
            )
        ax.plot(x, found.points["observed"][own], "ko", markersize=4, label=t("observed"))
        ax.set(
            xlabel=t(tracks if tracks == "numbers" else f"{tracks}_tonnes"),
            ylabel=t("index_value", name=t.name(name)),
        )
        ax.set(xlim=(0, None), ylim=(0, None))
    return ax


def _bubble_area(residual: np.ndarray | float) -> np.ndarray:
    return 30 * np.abs(residual)


def composition_residuals(result: Drawn, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Standardised residuals of the catch at age, or of the survey by stage."""
    fit = fit_of(result)
    found = fitted(fit.model, thin(fit.draws, DRAWS), ["composition", "survey"])
    need(found, "a posterior of a stock with ages or stages")
    rows = next(iter(found.values())).positive().residuals()
    group = str(fit.draws["numbers"].dims[-1])
    labels = fit.model.life_cycle.groups(fit.model, fit.draws["numbers"])[0]
    names = [f"age {name}" if group == "age" else name for name in fit.draws[group].values]
    with canvas(fit, ax, lang, years=True) as (ax, t):
        for key, own, face, edge in (
            ("above_fit", rows["residual"] > 0, BLUE, BLUE),
            ("below_fit", rows["residual"] <= 0, "none", VERMILION),
        ):
            where = rows["year"][own], rows["series"][own].map(names.index)
            ax.scatter(*where, _bubble_area(rows["residual"][own]), facecolors=face, edgecolors=edge)
            ax.scatter([], [], _bubble_area(1), facecolors=face, edgecolors=edge, label=t(key))
        ax.scatter([], [], _bubble_area(2), color="0.5", label=t("bubble"))
        ax.set_yticks(range(len(names)), [t.name(label) for label in labels])
        ax.set(ylabel=t(group), ylim=(-0.6, len(names) - 0.2))
    return ax


def retrospective(
    diagnostics: Diagnostics,
    quantity: str = "ssb_tonnes",
    method: str | None = None,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """The recent history as each peel estimated it. `method` is bayesian or deterministic."""
    need("retrospective_history" in diagnostics.tables, "the retrospective check")
    method = method or diagnostics.fit.method
    tables = (diagnostics.tables[name] for name in ("retrospective_history", "retrospective"))
    rows, ends = (table[table["method"] == method] for table in tables)
    need(quantity in rows and len(rows), "a quantity and a method of retrospective.csv")
    rows, ends = rows[rows["year"] > rows["year"].max() - 20], ends[ends["quantity"] == quantity]
    with canvas(diagnostics.fit, ax, lang, years=True) as (ax, t):
        for peel, own in rows.groupby("peel"):
            label = {0: f"{t(method)}: {t('all_years').lower()}", 1: t("peel_line")}.get(peel)
            ax.plot(
                own["year"],
                own[quantity],
                color=BLUE if peel else "black",
                linewidth=1 if peel else 2,
                label=label,
            )
        ax.vlines(ends["year"], ends["p05"], ends["p95"], color=BLUE, alpha=0.4, linewidth=3)
        ax.plot(
            ends["year"],
            ends["estimate"],
            "o",
            color=BLUE,
            markersize=4,
            label=_end_label(t, ends["p05"].notna().any()),
        )
        if not ends["converged"].all():
            failed = ends[~ends["converged"]]
            ax.plot(
                failed["year"],
                failed["estimate"].fillna(0),
                "X",
                color=VERMILION,
                markersize=9,
                label=t("NOT CONVERGED"),
            )
        ax.set(ylabel=t(quantity), ylim=(0, None))
    return ax


def _end_label(t: Words, uncertain: bool) -> str | None:
    return t("with_band", name=t("estimate")) if uncertain else None

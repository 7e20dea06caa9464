"""Figures that only an annual or a moulting stock has."""

from matplotlib.axes import Axes

from .canvas import BLUE, GREEN, VERMILION, advice_of, canvas, need, stated_band, threshold_lines
from .outlook import Advised


def recovery(result: Advised, fishing: str = "f_msy", *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Mean SSB at `f_msy` or with `no_fishing`, from the long-run SSB of each 5% step down from MSY."""
    advice = advice_of(result)
    need("recovery_paths" in advice.tables, "an annual stock with MSY reference points")
    need(fishing in ("f_msy", "no_fishing"), "f_msy or no_fishing")
    paths = (
        advice.tables["recovery_paths"]
        .query("fishing == @fishing")
        .pivot_table("mean_ssb_tonnes", "years", "start_msy_share")
    )
    with canvas(advice.fit, ax, lang) as (ax, t):
        ax.plot(paths, color=BLUE, linewidth=0.7)[0].set_label(t("recovery_path"))
        threshold_lines(ax.axhline, advice.thresholds, t)
        ax.set(xlabel=t("years"), ylabel=t("t_ssb"), xlim=(0, paths.index[-1]), ylim=(0, None))
    return ax


def catch_regression(
    result: Advised, category: str | None = None, *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """A category's catch against its biomass, with the line that forecasts a catch which is not yet reported."""
    advice = advice_of(result)
    need("catch_regression" in advice.tables, 'a category with interim_catch = "regression"')
    names = list((table := advice.tables["catch_regression"])["category"].unique())
    need(category is None or category in names, f"one of {', '.join(names)}")
    rows = table[table["category"] == (category := category or names[0])].sort_values("biomass_tonnes")
    with canvas(advice.fit, ax, lang) as (ax, t):
        stated_band(ax, rows["biomass_tonnes"], rows["p05"], rows["estimate"], rows["p95"], t, t("fitted"))
        ax.plot(rows["biomass_tonnes"], rows["catch_tonnes"], "ko", markersize=4, label=t("observed"))
        if len(later := rows[rows["catch_tonnes"].isna()]):
            ax.plot(later["biomass_tonnes"], later["estimate"], "D", color=VERMILION, label=t("forecast"))
        ax.set(
            xlabel=f"{t.name(category)}: {t('biomass_tonnes')}",
            ylabel=t("catch_tonnes"),
            xlim=(0, None),
            ylim=(0, None),
        )
    return ax


def cohort_model(
    result: Advised, stage: str | None = None, *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """The maximum-likelihood cohort model against the survey: the biomass, or one stage's numbers."""
    advice = advice_of(result)
    need("cohort_model" in advice.tables, "a moulting stock with [stages.cohort_model]")
    table = advice.tables["cohort_model"]
    rows = table[table["stage"] == (stage or "")]
    need(len(rows), f"one of {', '.join(filter(None, table['stage'].unique()))}")
    with canvas(advice.fit, ax, lang, years=True) as (ax, t):
        name = t("cohort_model" if rows["converged"].all() else "NOT CONVERGED")
        ax.plot(
            rows["year"],
            rows["estimate"],
            color=GREEN,
            label=t("bootstrap_band", name=name) if rows["p05"].notna().any() else name,
        )
        ax.fill_between(rows["year"], rows["p05"], rows["p95"], color=GREEN, alpha=0.2, linewidth=0)
        ax.plot(rows["year"], rows["observed"], "ko", markersize=4, label=t("observed"))
        ax.set(ylabel=f"{t.name(stage)}: {t('numbers')}" if stage else t("biomass_tonnes"), ylim=(0, None))
    return ax

"""The appendix on how well the model fits, and on the checks that `diagnose` ran."""

from collections.abc import Iterator

from ...diagnostics.diagnose import Diagnostics
from ...fit import evenly
from ..figures import curves, cycles, fits, moving, series
from .body import Material
from .parts import Image, Maker, Part, Sheet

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
    "prior_advice",
    "curves",
    "curve_residual_tests",
    "self_test",
)


def _series(material: Material) -> list[str]:
    """Return the name of each fitted series: an index, one age of an index, or a surveyed stage."""
    draws = material.advice.fit.draws
    return list(map(str, draws.indexes.get("stage" if "survey_sd" in draws else "series", ())))


def _drawn_singly(material: Material) -> list[str]:
    """Return the series that get a figure each. Only those whose residuals are drawn by age may go without."""
    fit = material.advice.fit
    names = _series(material)
    by_age = [series for ages in fits.ages_by_index(fit).values() for series in ages]
    room = MOST_SERIES - (len(names) - len(by_age))
    chosen = {by_age[i] for i in evenly(len(by_age), room)} if by_age and room > 0 else set()
    return [name for name in names if name in chosen or name not in by_age]


def _residuals_by_age(material: Material) -> Iterator[Image]:
    fit = material.advice.fit
    if indices := fits.ages_by_index(fit):
        table = fits.index_residual_table(fit)
        for name in indices:
            caption = material.t("f_index_residuals", name=material.t.name(name))
            yield material.make.image(caption, fits.index_residuals, fit, name, table)


def _index_fits(material: Material) -> Iterator[Image]:
    """Yield the fit to each index or surveyed stage and, where there are few, how each follows the stock."""
    draws = material.advice.fit.draws
    t = material.t
    names = _drawn_singly(material)
    has_room = "exponent" in draws and len(names) <= MOST_SERIES // 2
    predicted = material.tables.get("index_predictions")
    predicted_names = set() if predicted is None else set(moving.series_names(predicted))
    for name in names:
        if name in predicted_names:
            caption = t("f_index_predictions", name=t.name(name))
            yield material.make.image(caption, moving.index_predictions, material.result, name, predicted)
        else:
            yield material.make.image(
                t("f_index_fit", name=t.name(name)), fits.index_fit, material.result, name
            )
        if has_room and (len(names) == 1 or (draws["exponent"].sel(series=name) != 1).any()):
            caption = t("f_index_power", name=t.name(name))
            yield material.make.image(caption, fits.index_power, material.result, name)


def _of_the_fit(material: Material) -> Iterator[Image | Sheet]:
    fit = material.advice.fit
    tables = material.tables
    yield from _residuals_by_age(material)
    yield from _index_fits(material)
    if "composition_sd" in fit.draws or "survey_sd" in fit.draws:
        yield material.image("residuals", fits.composition_residuals)
    if "ridge" in tables:
        bias = tables["ridge"].set_index("ridge")[["mohns_rho"]]
        yield material.make.image(material.t("f_ridge"), series.lines, fit, bias, "mohns_rho", "ridge")
    if "cohort_model" in tables:
        for stage in (None, *filter(None, tables["cohort_model"]["stage"].unique())):
            yield material.image("cohort_model", cycles.cohort_model, stage)
        yield from material.stored("cohort_model_parameters")


def _of_the_checks(found: Diagnostics, make: Maker) -> Iterator[Image | Sheet]:
    t = make.t
    tables = found.tables
    shown = {name: tables[name] for name in DIAGNOSTIC_TABLES if name in tables}
    for name in {"leave_one_out", "mortality"} & set(shown):
        shown[name] = shown[name].query("quantity == 'ssb_tonnes'").drop(columns="quantity")
    shown["refits"] = tables["refits"].query("converged == False")
    for name, table in shown.items():
        if len(table):
            yield make.table(t(f"d_{name}"), name, table)

    if "retrospective" in tables:
        for method in tables["retrospective"]["method"].unique():
            for quantity in ("ssb_tonnes", "recruits_thousands"):
                yield make.image(t("f_retrospective"), fits.retrospective, found, quantity, method)
    if "curve_residuals" in tables:
        for view in curves.VIEWS:
            yield make.image(t(f"f_curve_{view}"), curves.curve_fit, found, view)


def diagnostics_part(material: Material, found: Diagnostics | None) -> Part:
    """Return the fit to the data, with the tables and figures of any diagnostics."""
    part = Part("diagnostics", list(_of_the_fit(material)))
    if (count := len(_series(material))) > (drawn := len(_drawn_singly(material))):
        part.points.append(material.t("says_some_series", drawn=drawn, count=count))
    if found:
        part.items += _of_the_checks(found, material.make)
    return part

"""The folded appendices of a stock's report, which hold all that its body does not."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import pandas as pd

from ...advice.comparison import Comparison
from ...diagnostics.diagnose import Diagnostics
from ...draws import has_curve
from ..figures import curves, cycles, moving, outlook, past, reference, risk, series
from ..quoted import quoted_table
from ..tables import (
    PROBABILITIES,
    abc_table,
    breakdown_caption,
    breakdown_table,
    knowledge,
    projected_quantities,
)
from ..text import Result
from .body import Material
from .checks import diagnostics_part
from .parts import Image, Maker, Part, Sheet


def shown_series(result: Result, make: Maker, compared: bool) -> Iterator[Image]:
    """Yield the model file's own `[[series]]`: those that are set beside our estimates, or the others."""
    for entry in make.fit.model.settings.series:
        if bool(entry.compare_with) == compared:
            yield make.image(make.t.name(entry.title), series.series, result, entry.title)


def _fleets(material: Material) -> Iterator[Image | Sheet]:
    """Yield each fleet's catch and F, in the past and under the headline scenario."""
    advice = material.advice
    t = material.t
    rows = material.tables["fleets"]
    rows = rows[rows["scenario"].isin(["", advice.headline])]
    for name in ("catch_tonnes", "mean_F"):
        table = rows.pivot_table(name, "year", "fleet", sort=False)
        caption = t(
            "t_fleets",
            name=t(name),
            year=advice.projector.future.years[0],
            scenario=t.name(advice.headline),
            knows=knowledge(advice, t),
        )
        yield material.make.image(caption, series.fleets, material.result, name)
        yield material.make.grid(caption, f"fleets_{name}", table)


def _fishery(material: Material) -> Part:
    part = Part("fishery")
    if material.has_groups:
        part.items.append(material.image("catch_by_group", series.stacked, "catch_tonnes"))
    part.items += shown_series(material.result, material.make, compared=False)
    if "fleets" in material.tables:
        part.items += _fleets(material)
    return part


def _history(material: Material) -> Part:
    advice = material.advice
    part = Part("history", [*material.stored("recent_summary")])
    if material.has_kobe:  # which took its place in the body
        part.items.append(material.history("mean_F"))
    part.items.append(material.history("exploitation_percent"))
    if material.rests_on_curve:
        part.items.append(material.biomass())
    if "level" in advice.status or not material.has_kobe:
        part.items.append(material.image("f_against_biomass", past.f_against_biomass))
    if (cases := material.tables.get("m_sensitivity")) is not None:
        own = cases[(cases["quantity"] == "ssb_tonnes") & (cases["method"] == advice.fit.method)]
        by_case = own.pivot_table("estimate", "year", "case", sort=False)
        caption = material.t("f_m_sensitivity")
        part.items.append(material.make.image(caption, series.lines, advice.fit, by_case, "ssb_tonnes"))
    part.items += shown_series(material.result, material.make, compared=True)
    part.items += material.stored("hatchery", "ices_summary")
    return part


def _candidate_curves(material: Material, table: pd.DataFrame) -> Iterator[Image]:
    """Yield the curves through all the years and, where there are regimes, those of each."""
    t = material.t
    if "regime" not in table:
        yield material.image("candidate_curves", curves.candidate_curves, table)
        return
    for regime in table["regime"].unique():
        caption = t("f_regime_curves", regime=t("all_years") if regime == "all" else regime)
        yield material.make.image(caption, curves.candidate_curves, material.result, table, regime)


def _reference(material: Material) -> Part:
    advice = material.advice
    tables = material.tables
    part = Part("reference")
    points = material.result.reference_points.dropna(subset=["adopted", "estimate"], how="all")
    if len(points):
        part.items.append(material.make.table(material.t("t_reference_points"), "reference_points", points))
    reference_f = advice.reference_f[~advice.reference_f["reference"].str.contains("rps")]
    part.items.append(material.make.table(material.t("t_reference_f"), "reference_f", reference_f))
    part.items += material.stored("ices_reference_points", "recovery")

    part.items.append(material.image("per_recruit", reference.per_recruit))
    if has_curve(advice.fit.draws) and not material.rests_on_curve:
        part.items.append(material.image("stock_recruit", curves.stock_recruit))
    if "stock_recruit" in tables:
        part.items += _candidate_curves(material, tables["stock_recruit"])
    if "recruit_levels" in tables:
        part.items.append(material.image("recruit_levels", curves.recruit_levels))
    if "recovery_paths" in tables:
        part.items += [material.image(f"recovery_{f}", cycles.recovery, f) for f in ("f_msy", "no_fishing")]
    if "equilibrium" in tables:
        part.items.append(material.image("yield_curve", reference.yield_curve))
        part.items.append(material.image("equilibrium", series.equilibrium))
    if "rule_as_catch" in tables:
        part.items.append(material.image("harvest_rule", reference.harvest_rule))
        part.items.append(material.image("rule_as_catch", risk.rule_as_catch))
    return part


def _projected(
    make: Maker, file: str, table_of: Callable[[str], pd.DataFrame], knows: str, quantities: Iterable[str]
) -> Iterator[Sheet]:
    for quantity in quantities:
        caption = make.t.clauses(make.t(f"t_{quantity}"), knows)
        yield make.grid(caption, f"{file}_{quantity}", table_of(quantity), quantity in PROBABILITIES)


def _future_figures(material: Material) -> Iterator[Image]:
    advice = material.advice
    t = material.t
    captions = {name: t(f"f_future_{name}") for name in ("ssb", "catch", "exploitation", "biomass")}
    if not advice.evaluation:  # the body has these two, under the same manager
        del captions["ssb"], captions["catch"]
    for sex in advice.projector.future.sexes:
        captions[f"catch_{sex}"] = t("f_future_catch") + t("in_brackets", text=t.name(sex))
    for quantity, caption in captions.items():
        caption = t.clauses(caption, knowledge(advice, t))
        yield material.make.image(caption, outlook.projection, material.result, quantity)
    if "catch_regression" in material.tables:
        for category in material.tables["catch_regression"]["category"].unique():
            yield material.image("catch_regression", cycles.catch_regression, category)


def _scenarios(material: Material) -> Part:
    advice = material.advice
    make = material.make
    t = material.t
    knows = knowledge(advice, t)
    decision = material.result.decision
    decided = decision[decision["label"] != "grid"].drop_duplicates("catch_tonnes")
    caption = t("t_decision", year=decided["ssb_year"].iloc[0])
    part = Part("scenarios", [make.table(caption, "decision", decided.iloc[:, :6])])
    if len(advice.abc) == 1:  # the body has a longer one
        part.items.append(make.table(t("t_abc"), "abc", abc_table(advice)))
    part.items += _future_figures(material)

    quantities = projected_quantities(advice)
    quoted = quoted_table(advice, t).quantity
    others = [name for name in quantities if name != quoted]
    if advice.evaluation:
        part.items += _projected(make, "evaluation", advice.evaluation.table, t("assuming_shortcut"), others)
    part.items += _projected(
        make, "projection", advice.table, knows, quantities if advice.evaluation else others
    )

    risks = advice.risk.drop(columns=["beta", "level", "first_year_above_ban"])
    risks["scenario"] = advice.table().index
    part.items.append(make.table(t.clauses(t("t_risk"), knows), "risk", risks))
    part.items += material.stored("abc_reevaluation")
    return part


def _comparison(material: Material) -> Part:
    result = material.result
    if not isinstance(result, Comparison):
        return Part("comparison")
    t = material.t
    other = result.deterministic
    method = t.method(other.fit)
    steps = material.make.table(breakdown_caption(result, t), "breakdown", breakdown_table(result, t))
    part = Part("comparison", [steps, material.image("breakdown", outlook.breakdown)])
    if other.goal in projected_quantities(other):
        knows = t.clauses(method, knowledge(other, t))
        part.items += _projected(material.make, "deterministic", other.table, knows, [other.goal])
    own_notes = [note for note in (*other.fit.notes, *other.notes) if note not in result.posterior.notes]
    part.points = [f"{method}: {t.note(note)}" for note in own_notes]
    return part


def _process(material: Material) -> Part:
    """Return a figure of each process that the posterior lets move, and the table of how much."""
    part = Part("process")
    table = material.tables.get("process")
    if table is None:
        return part
    by_year = table["year"].notna()
    for quantity in table.loc[by_year, "quantity"].unique():
        part.items.append(material.image(quantity, moving.process, quantity, None, table))
    for quantity in table.loc[table["quantity"].isin(moving.WITH_PRIOR), "quantity"]:
        part.items.append(material.image(quantity, moving.against_prior, quantity))
    if not by_year.all():
        part.items.append(material.make.table(material.t("t_process"), "process", table[~by_year]))
    return part


def _at_age(material: Material) -> Part:
    t = material.t
    part = Part("at_age")
    if material.has_groups:
        part.items += [material.image(f"{name}_by_group", past.at_age, name) for name in ("numbers", "F")]
        rows = material.tables["at_age"]
        group = rows.columns[1]
        for name in ("numbers_thousands", "F", "catch_tonnes", "biomass_tonnes"):
            table = rows[rows["quantity"] == name].pivot_table("estimate", "year", group, sort=False)
            if group == "age":
                table = table.rename(columns="age {}".format)
            part.items.append(material.make.grid(t("t_by_group", name=t(name)), name, table))
    part.items += material.stored("future_biology")
    return part


def appendices(material: Material, diagnostics: Diagnostics | None) -> list[Part]:
    """Return the folded sections, in the order of FRA's reports."""
    parts = [section(material) for section in (_fishery, _history, _reference, _scenarios, _comparison)]
    parts += [diagnostics_part(material, diagnostics), _process(material), _at_age(material)]
    return [replace(part, folded=True) for part in parts]

"""Assemble a moulting stock from its survey and its landings."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np
import pandas as pd

from ...errors import InputError, choices, spans
from ...inputs.files.records import read_records
from ...inputs.limits import MIN_YEARS
from ...inputs.settings.whole import Settings
from ...inputs.stock.base import Stock
from ...inputs.stock.sources import Sources
from ...inputs.units import THOUSANDS, TONNES
from ...inputs.windows import current_f_years
from ...life_cycle import Fault, IndexEntry, LifeCycle
from ...population.stages import stage_name, terminal_stages
from .stages import stage_cycle
from .stock import StageStock, stages_of

_SPELLINGS = {
    "雄": "male",
    "オス": "male",
    "雌": "female",
    "メス": "female",
    "前": "pre_terminal",
    "後": "terminal",
}


def _spelt(labels: pd.Series, known: Collection[str]) -> pd.Series:
    own = {name.lower(): name for name in known}
    return labels.map(lambda label: own.get(label.lower()) or own.get(_SPELLINGS.get(label, ""), label))


def read_stage_stock(sources: Sources, categories: list[str], sexes: list[str]) -> StageStock:
    data = sources.data
    by_age = ("catch_at_age", "weight_at_age", "catch_weight_at_age", "maturity", "natural_mortality")
    sources.refuse(
        "moulting",
        *by_age,
        "f_before_spawning",
        "m_before_spawning",
        "indices",
        "ices",
        "landings",
        "index_cv",
        "index_variance",
        "hatchery_recruits",
        "hatchery_releases",
        "last_year",
    )
    sources.require("survey_numbers", "catch_by_category")
    grid = sources.grid("survey_numbers")[0]
    rows = read_records(grid, ["year", "sex", "instar", "moult_state"], data.decimal)
    rows = rows.assign(
        sex=_spelt(rows["sex"], sexes), moult_state=_spelt(rows["moult_state"], ["pre_terminal", "terminal"])
    )
    for line, sex in rows.loc[~rows["sex"].isin(sexes), "sex"].items():
        raise InputError.at(
            grid.source, f"line {line}", f"{sex!r} is not a sex of stages.recruit_instar", choices(sex, sexes)
        )
    faulty = ~rows["instar"].str.fullmatch(r"\d{1,2}") | ~rows["moult_state"].isin(
        ["pre_terminal", "terminal"]
    )
    if faulty.any():
        remedy = "Give the instar as a whole number, and moult_state as pre_terminal or terminal"
        raise InputError.at(grid.source, f"line {faulty.idxmax()}", "not a stage", remedy)
    rows["stage"] = [stage_name(r.sex, int(r.instar), r.moult_state == "terminal") for r in rows.itertuples()]
    years = np.arange(rows["year"].min(), rows["year"].max() + 1)
    survey = rows.pivot_table("value", "year", "stage").reindex(years)
    if survey.notna().any(axis=1).sum() < MIN_YEARS:
        raise InputError.at(grid.source, "", "too few years", f"Give at least {MIN_YEARS}")
    if (unsurveyed := survey.isna().all(axis=1)).any():
        sources.notes.append(
            f"There is no survey in {spans(years[unsurveyed])}. The Bayesian model bridges it."
        )

    for stage in survey.columns[(gaps := survey[~unsurveyed].isna()).any()]:
        sources.notes.append(f"Stage {stage} has no survey in {spans(gaps.index[gaps[stage]])}.")

    grid = sources.grid("catch_by_category")[0]
    rows = read_records(grid, ["year", "category"], data.decimal)
    if differing := sorted(set(rows["category"]) ^ set(categories)):
        problem = "is in only one of this file and [[stages.category]]"
        raise InputError.at(grid.source, f"category {differing[0]}", problem, "Use the same names in both")
    catch = rows.pivot_table("value", "year", "category").reindex(years, columns=categories)
    if ((catch > 0).sum() < MIN_YEARS - 1).any():
        remedy = f"Give each category's catch for the survey's years, {years[0]}-{years[-1]}"
        raise InputError.at(grid.source, "", "too few years agree with the survey", remedy)
    if (unreported := catch.isna().any(axis=1)).any():
        sources.notes.append(f"The catch of {spans(years[unreported])} is not reported in full.")
    return StageStock(
        years,
        catch.to_numpy() * TONNES[data.landings_unit],
        survey.columns.to_numpy(str),
        np.array(categories),
        survey.to_numpy() * THOUSANDS[data.catch_unit],
    )


def _stage_faults(settings: Settings, stock: StageStock) -> Iterator[Fault]:
    stages, rule = settings.stages, settings.abc_rule
    assert stages
    if rule is None:
        yield (
            "abc_rule",
            "missing",
            "A moulting stock has no stock-recruit curve; add [abc_rule] with scenarios",
        )
        return
    for key in ("index", "recruitment", "vpa", "m_sensitivity"):
        if getattr(settings, key) != Settings.model_fields[key].default:
            yield key, "not used for a moulting stock", "Remove it"
    if settings.process.estimate_m:
        yield "process.estimate_m", "M is part of a moulting stock's transition rates", "Remove it"
    for key in (
        "weight_at_age",
        "catch_weight_at_age",
        "selectivity",
        "f_current",
        "recruits",
        "releases",
        "regime",
    ):
        if getattr(settings.projection, key):
            yield f"projection.{key}", "a moulting stock has no ages", "Remove it"
    if any(s.spr_percent or s.f not in (None, "f_current") for s in rule.scenario):
        yield "abc_rule.scenario", "not defined for a moulting stock", 'Use f = "f_current" or ssb_of_year'
    sexes = set(stages.recruit_instar)
    if sexes != {moult.sex for moult in stages.moult} or not sexes >= {c.sex for c in stages.category}:
        yield "stages.recruit_instar", "its sexes differ from those of the moults or categories", "Match them"
    for sex, recruit in stages.recruit_instar.items():
        moults = sorted((m.instar, m.terminal_share) for m in stages.moult if m.sex == sex)
        if [share == 1 for _, share in moults] != [False] * (len(moults) - 1) + [True]:
            yield (
                "stages.moult",
                f"only the last {sex} moult may, and must, have terminal_share = 1",
                "Correct it",
            )
        if not max(stages.first_instar, stages.forecast_instar) <= recruit <= moults[-1][0]:
            remedy = "Put it at or above first_instar and forecast_instar, and before the last moult"
            yield f"stages.recruit_instar.{sex}", f"instar {recruit} is out of order", remedy
    fished = stage_cycle(settings, stages.recruit_instar).stages
    weighed = [stage for category in stages.category for stage in category.weight]
    for stage in weighed:
        if stage not in fished or weighed.count(stage) > 1:
            yield (
                "stages.category.weight",
                f"{stage} is unknown or in two categories",
                choices(stage, list(fished)),
            )
    youngest = min(stages.first_instar, stages.forecast_instar)
    young = [stage_name(sex, i) for sex, top in stages.recruit_instar.items() for i in range(youngest, top)]
    for stage in (*fished, *young):
        if stage not in stock.stages or not (stock.survey[:, list(stock.stages).index(stage)] > 0).any():
            yield "data.survey_numbers", f"has no numbers for {stage}", "Add them, or correct [stages]"
    if not any(category.spawns for category in stages.category):
        yield "stages.category", "none spawns", "Set spawns = true for the mature females"
    if stages.net_change_year and not stock.years[0] < stages.net_change_year:
        yield "stages.net_change_year", "is not after the first survey", "Remove it"
    if stages.cohort_model:
        yield from _cohort_model_faults(settings, stages.cohort_model.leave_out)


def _cohort_model_faults(settings: Settings, leave_out: tuple[str, ...]) -> Iterator[Fault]:
    stages = stages_of(settings)
    cycle = stage_cycle(settings, dict.fromkeys(stages.recruit_instar, stages.first_instar))
    terminal = [cycle.stages[i] for i in terminal_stages(cycle.steps)]
    for stage in set(leave_out) - set(terminal):
        yield "stages.cohort_model.leave_out", f"{stage} is not a terminal stage", choices(stage, terminal)


class MoultingData(LifeCycle):
    stock_type = StageStock

    def read(self, sources: Sources, settings: Settings) -> tuple[Stock, list[IndexEntry]]:
        if settings.stages is None:
            raise InputError.at(
                sources.origin, "key stages", "missing", "Describe the stages, as docs/model-file.md shows"
            )
        return read_stage_stock(
            sources,
            [category.name for category in settings.stages.category],
            list(settings.stages.recruit_instar),
        ), []

    def faults(self, settings: Settings, stock: Stock) -> Iterator[Fault]:
        assert isinstance(stock, StageStock)
        return _stage_faults(settings, stock)

    def notes(self, settings: Settings, stock: Stock) -> Iterable[str]:
        return current_f_years(settings, stock).notes

    def describe(self, settings: Settings, stock: Stock) -> list[str]:
        assert isinstance(stock, StageStock)
        data = settings.data
        return [
            f"Stages surveyed: {', '.join(stock.stages)}",
            f"Categories fished: {', '.join(stock.categories)}",
            f"Units: survey in {data.catch_unit}, weights in {data.weight_unit}, landings in {data.landings_unit}",
        ]

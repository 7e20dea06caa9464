"""Assemble a moulting stock from its survey and its landings, and check its [stages] table."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np
import pandas as pd

from ...errors import InputError, at_key, choices, spans
from ...inputs.limits import MIN_YEARS
from ...inputs.settings.recruitment import Recruitment
from ...inputs.settings.stages import Stages
from ...inputs.settings.whole import Settings
from ...inputs.stock.base import Stock
from ...inputs.stock.sources import Sources
from ...inputs.units import THOUSANDS, TONNES
from ...inputs.windows import current_f_years
from ...life_cycle import Fault, IndexEntry, LifeCycle
from ...messages import message
from ...population.stages import stage_name, terminal_stages
from .stages import stage_cycle
from .stock import StageStock, stages_of

_MOULT_STATES = ["pre_terminal", "terminal"]
_SPELLINGS = {
    "雄": "male",
    "オス": "male",
    "雌": "female",
    "メス": "female",
    "前": "pre_terminal",
    "後": "terminal",
}
_PROJECTION_KEYS_BY_AGE = (
    "weight_at_age",
    "catch_weight_at_age",
    "selectivity",
    "f_current",
    "recruits",
    "releases",
    "regime",
)


def _spelt(labels: pd.Series, known: Collection[str]) -> pd.Series:
    """Return the labels in the spelling of `known`, from any case or from Japanese."""
    own = {name.lower(): name for name in known}
    return labels.map(lambda label: own.get(label.lower()) or own.get(_SPELLINGS.get(label, ""), label))


def _read_survey(sources: Sources, sexes: list[str]) -> pd.DataFrame:
    """Return the survey's numbers, by consecutive year and by stage."""
    source, rows = sources.records("survey_numbers", ["year", "sex", "instar", "moult_state"])
    rows["sex"] = _spelt(rows["sex"], sexes)
    rows["moult_state"] = _spelt(rows["moult_state"], _MOULT_STATES)
    for line, sex in rows.loc[~rows["sex"].isin(sexes), "sex"].items():
        place = message("place_data_line", line=line)
        raise InputError.at(source, place, message("unknown_sex", sex=sex), choices(sex, sexes))
    faulty = ~rows["instar"].str.fullmatch(r"\d{1,2}") | ~rows["moult_state"].isin(_MOULT_STATES)
    if faulty.any():
        raise InputError.at(source, message("place_data_line", line=faulty.idxmax()), message("not_a_stage"))
    rows["stage"] = [
        stage_name(row.sex, int(row.instar), row.moult_state == "terminal") for row in rows.itertuples()
    ]
    years = np.arange(rows["year"].min(), rows["year"].max() + 1)
    survey = rows.pivot_table("value", "year", "stage").reindex(years)
    surveyed = survey.notna().any(axis=1)
    if surveyed.sum() < MIN_YEARS:
        raise InputError.at(source, "", message("stage_survey_too_short", least=MIN_YEARS))
    if not surveyed.all():
        sources.notes.append(message("stage_survey_gap", years=spans(years[~surveyed])))
    gaps = survey[surveyed].isna()
    for stage in survey.columns[gaps.any()]:
        sources.notes.append(message("stage_unsurveyed", stage=stage, years=spans(gaps.index[gaps[stage]])))
    return survey


def _read_catch(sources: Sources, categories: list[str], years: np.ndarray) -> pd.DataFrame:
    """Return the landings, by the survey's years and by category."""
    source, rows = sources.records("catch_by_category", ["year", "category"])
    if differing := sorted(set(rows["category"]) ^ set(categories)):
        raise InputError.at(
            source, message("place_category", name=differing[0]), message("categories_differ")
        )
    catch = rows.pivot_table("value", "year", "category").reindex(years, columns=categories)
    if ((catch > 0).sum() < MIN_YEARS - 1).any():
        raise InputError.at(source, "", message("category_catch_too_short", first=years[0], last=years[-1]))
    if (unreported := catch.isna().any(axis=1)).any():
        sources.notes.append(message("category_catch_incomplete", years=spans(years[unreported])))
    return catch


def read_stage_stock(sources: Sources, categories: list[str], sexes: list[str]) -> StageStock:
    """Return a moulting stock, whose years are those of its survey."""
    sources.refuse_all_but("moulting", "survey_numbers", "catch_by_category")
    sources.require("survey_numbers", "catch_by_category")
    survey = _read_survey(sources, sexes)
    years = survey.index.to_numpy()
    catch = _read_catch(sources, categories, years)
    return StageStock(
        years=years,
        catch=catch.to_numpy() * TONNES[sources.data.landings_unit],
        stages=survey.columns.to_numpy(str),
        categories=np.array(categories),
        survey=survey.to_numpy() * THOUSANDS[sources.data.catch_unit],
    )


def _unsuited_settings(settings: Settings) -> Iterator[Fault]:
    """Yield the settings that only a stock with ages can have."""
    if settings.abc_rule is None:
        yield "abc_rule", message("moulting_needs_abc_rule"), ""
        return
    for key in ("index", "vpa", "m_sensitivity"):
        if getattr(settings, key) != Settings.model_fields[key].default:
            yield key, message("moulting_table_unused"), ""
    # Stored fits state `ar1 = false`, which asks for nothing.
    if settings.recruitment not in (Recruitment(), Recruitment(ar1=False)):
        yield "recruitment", message("moulting_table_unused"), ""
    if settings.process.estimate_m:
        yield "process.estimate_m", message("moulting_m_is_in_rates"), ""
    for key in _PROJECTION_KEYS_BY_AGE:
        if getattr(settings.projection, key):
            yield f"projection.{key}", message("moulting_has_no_ages"), ""
    for scenario in settings.abc_rule.scenario:
        if scenario.spr_percent or scenario.f not in (None, "f_current"):
            yield "abc_rule.scenario", message("moulting_scenario_undefined"), ""


def _moult_faults(stages: Stages) -> Iterator[Fault]:
    sexes = set(stages.recruit_instar)
    moulting_sexes = {moult.sex for moult in stages.moult}
    landed_sexes = {category.sex for category in stages.category}
    if sexes != moulting_sexes or not sexes >= landed_sexes:
        yield "stages.recruit_instar", message("stage_sexes_differ"), ""
    for sex, recruit in stages.recruit_instar.items():
        moults = sorted((moult.instar, moult.terminal_share) for moult in stages.moult if moult.sex == sex)
        always_terminal = [share == 1 for _, share in moults]
        if always_terminal != [False] * (len(moults) - 1) + [True]:
            yield "stages.moult", message("last_moult_not_terminal", sex=sex), ""
        last_instar = moults[-1][0]
        if not max(stages.first_instar, stages.forecast_instar) <= recruit <= last_instar:
            yield f"stages.recruit_instar.{sex}", message("recruit_instar_out_of_order", instar=recruit), ""


def _stage_faults(settings: Settings, stock: StageStock) -> Iterator[Fault]:
    stages = stages_of(settings)
    fished = stage_cycle(settings, stages.recruit_instar).stages
    weighed = [stage for category in stages.category for stage in category.weight]
    for stage in weighed:
        if stage not in fished or weighed.count(stage) > 1:
            yield (
                "stages.category.weight",
                message("stage_misplaced", stage=stage),
                choices(stage, list(fished)),
            )
    youngest = min(stages.first_instar, stages.forecast_instar)
    young = [
        stage_name(sex, instar)
        for sex, recruit in stages.recruit_instar.items()
        for instar in range(youngest, recruit)
    ]
    seen = stock.stages[(stock.survey > 0).any(axis=0)]
    for stage in (*fished, *young):
        if stage not in seen:
            yield "data.survey_numbers", message("stage_has_no_numbers", stage=stage), ""
    if not any(category.spawns for category in stages.category):
        yield "stages.category", message("no_category_spawns"), ""
    if stages.net_change_year and stages.net_change_year <= stock.years[0]:
        yield "stages.net_change_year", message("net_change_too_early"), ""


def _cohort_model_faults(settings: Settings) -> Iterator[Fault]:
    stages = stages_of(settings)
    if stages.cohort_model is None:
        return
    cycle = stage_cycle(settings, dict.fromkeys(stages.recruit_instar, stages.first_instar))
    terminal = [cycle.stages[i] for i in terminal_stages(cycle.steps)]
    for stage in set(stages.cohort_model.leave_out) - set(terminal):
        yield (
            "stages.cohort_model.leave_out",
            message("stage_not_terminal", stage=stage),
            choices(stage, terminal),
        )


class MoultingData(LifeCycle):
    stock_type = StageStock

    def read(self, sources: Sources, settings: Settings) -> tuple[Stock, list[IndexEntry]]:
        if settings.stages is None:
            raise InputError.at(sources.origin, at_key("stages"), message("stages_missing"))
        categories = [category.name for category in settings.stages.category]
        sexes = list(settings.stages.recruit_instar)
        return read_stage_stock(sources, categories, sexes), []

    def faults(self, settings: Settings, stock: Stock) -> Iterator[Fault]:
        assert isinstance(stock, StageStock)
        yield from _unsuited_settings(settings)
        yield from _moult_faults(stages_of(settings))
        yield from _stage_faults(settings, stock)
        yield from _cohort_model_faults(settings)

    def notes(self, settings: Settings, stock: Stock) -> Iterable[str]:
        return current_f_years(settings, stock).notes

    def describe(self, settings: Settings, stock: Stock) -> list[str]:
        assert isinstance(stock, StageStock)
        data = settings.data
        return [
            message("described_stages", stages=stock.stages),
            message("described_categories", categories=stock.categories),
            message(
                "described_stage_units",
                survey=data.catch_unit,
                weight=data.weight_unit,
                landings=data.landings_unit,
            ),
        ]

"""Assemble a moulting stock from its survey and its landings."""

import numpy as np

from ..errors import InputError
from ..population.stages import stage_name
from .limits import MIN_YEARS
from .sources import THOUSANDS, TONNES, Sources, spans
from .stock import StageStock
from .tables import read_records


def read_stage_stock(sources: Sources, categories: list[str]) -> StageStock:
    data = sources.data
    by_age = ("catch_at_age", "weight_at_age", "catch_weight_at_age", "maturity", "natural_mortality")
    sources.refuse(
        "moulting", *by_age, "f_before_spawning", "m_before_spawning", "indices", "ices", "landings"
    )
    sources.require("survey_numbers", "catch_by_category")
    grid = sources.grid("survey_numbers")[0]
    rows = read_records(grid, ["year", "sex", "instar", "moult_state"], data.decimal)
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
        survey.columns.to_numpy(str),
        np.array(categories),
        survey.to_numpy() * THOUSANDS[data.catch_unit],
        catch.to_numpy() * TONNES[data.landings_unit],
    )

"""Say in plain words what was understood from a model's files."""

from typing import TYPE_CHECKING

import numpy as np

from .sources import spans
from .stock import ALL_AGES

if TYPE_CHECKING:
    from .model import Model


def _indices(model: "Model") -> list[str]:
    stock, lines = model.age_stock, []
    for index in model.settings.index:
        rows = stock.indices[stock.indices["name"] == index.name]
        if (rows["age"] != ALL_AGES).any():
            ages = f"ages {spans(rows['age'])}, each with its own catchability"
        else:
            low = stock.ages[0] if index.min_age is None else index.min_age
            ages = (
                f"ages {low} and over"
                if index.max_age is None
                else f"ages {spans(range(low, index.max_age + 1))}"
            )
        when = "at spawning" if index.tracks == "ssb" else "at the start of the year"
        when = when if index.timing is None else f"at {index.timing:g} of the year"
        exponent = "estimated" if index.exponent == "estimate" else f"{index.exponent:g}"
        lines.append(
            f"Index {index.name}: {spans(rows['year'])}; {index.tracks}, {ages}, {when}; exponent {exponent}"
        )
    if unused := sorted(set(stock.indices["name"]) - {index.name for index in model.settings.index}):
        lines.append(f"Not used, for want of an [[index]] entry: {', '.join(unused)}")
    return lines or ["Indices: none"]


def describe(model: "Model") -> str:
    stock, data, recruitment = model.stock, model.settings.data, model.settings.recruitment
    lines = [model.name, f"Years: {stock.years[0]}-{stock.years[-1]} ({len(stock.years)})"]
    if model.is_moulting:
        lines += [
            f"Stages surveyed: {', '.join(model.stage_stock.stages)}",
            f"Categories fished: {', '.join(model.stage_stock.categories)}",
            f"Units: survey in {data.catch_unit}, weights in {data.weight_unit}, landings in {data.landings_unit}",
        ]
    elif model.settings.life_cycle == "annual":
        lines += [
            "Life cycle: annual, with spawners counted after the season",
            f"Units: landings in {data.landings_unit}, weights in {data.weight_unit}",
        ]
    else:
        ages, plus = model.age_stock.ages, model.age_stock.plus_group
        lines += [
            f"Ages: {ages[0]}-{ages[-1]}{'+' if plus else ', with no plus group'}",
            f"Units: catch in {data.catch_unit}, weights in {data.weight_unit}",
        ]
    known = np.flatnonzero(~np.isnan(stock.landings))
    landings = stock.landings[known]
    if known.size:
        lines.append(
            f"Landings: {landings[-1]:,.0f} t in {stock.years[known[-1]]}; {landings.min():,.0f} to "
            f"{landings.max():,.0f} t a year; {landings.sum():,.0f} t in total"
        )
    if not model.is_moulting:
        curve = recruitment.curve + (" with AR(1)" if recruitment.ar1 else "")
        lag = model.recruit_lag
        parents = {0: "the same year", 1: "the year before"}.get(lag, f"{lag} years before")
        lines += [*_indices(model), f"Recruitment: {curve}, from the SSB of {parents}"]
    return "\n".join(lines + [f"Note: {note}" for note in model.notes])

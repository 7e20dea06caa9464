"""From logbooks and survey hauls to indices and numbers."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from .frames import checked, indicators, statsmodels


def density_index(logbook: pd.DataFrame, cell: Sequence[str] = ("month", "area")) -> pd.DataFrame:
    """FRA's indices by year. Columns: year, catch, effort and `cell`.

    The abundance index sums CPUE over the cells with a catch, the density index is its mean over them,
    and effective effort is the catch over the density index.
    """
    rows = checked(logbook, "logbook", ["year", *cell], ["effort"], ["catch"])
    cells = rows.groupby(["year", *cell])[["catch", "effort"]].sum()
    cpue = (cells["catch"] / cells["effort"]).where(cells["catch"] > 0).groupby("year")
    table = pd.DataFrame({"catch": cells["catch"].groupby("year").sum(), "abundance_index": cpue.sum()})
    table["density_index"] = cpue.mean().fillna(0)
    return table.assign(effective_effort=table["catch"] / table["density_index"]).reset_index()


def _sizes(sizes: Mapping[Any, float], used: pd.Series, name: str) -> pd.Series:
    found = pd.Series(sizes, dtype=float)
    for label in {*found.index} ^ {*used} | {*found.index[~(found > 0)]}:
        raise InputError.at(
            name, f"{used.name} {label}", "lacks a size above 0, or lacks data", "Give both for each"
        )
    return found


def standardize_cpue(
    logbook: pd.DataFrame,
    area_sizes: Mapping[Any, float],
    factors: Sequence[str] = (),
    interaction: bool = False,
) -> pd.DataFrame:
    """A delta-lognormal index by year, with mean one. Columns: year, area, catch, effort and `factors`.

    The chance of a catch (logistic) times its size (lognormal) is predicted for each area, averaged over the
    factors' levels, and weighted by the areas' sizes. With `interaction`, each area has its own trend.
    """
    sm, rows = statsmodels(), checked(logbook, "logbook", ["year", "area", *factors], ["effort"], ["catch"])
    sizes, labels = _sizes(area_sizes, rows["area"], "area_sizes"), ["year", "area", *factors]
    grid = pd.MultiIndex.from_product([np.unique(rows[label]) for label in labels], names=labels).to_frame(
        index=False
    )
    for frame in (rows, grid):
        frame["year_area"] = frame["year"].astype(str) + ", area " + frame["area"].astype(str)
    terms, caught = ["year_area", *factors] if interaction else labels, rows["catch"] > 0
    for term in terms:
        for level in set(grid[term]) - set(rows.loc[caught, term]):
            raise InputError.at(
                "logbook",
                f"{term.removesuffix('_area')} {level}",
                "has no catch",
                "Pool it, or drop its rows",
            )
    design, everywhere = indicators(rows, terms), indicators(grid, terms, rows)
    size = sm.OLS(np.log((rows["catch"] / rows["effort"])[caught]), design[caught]).fit()
    with warnings.catch_warnings(
        action="ignore"
    ):  # a level with no zero catch separates perfectly, harmlessly
        chance = (
            1.0
            if caught.all()
            else sm.GLM(caught * 1.0, design, sm.families.Binomial()).fit().predict(everywhere)
        )
    index = (chance * np.exp(size.predict(everywhere)) * grid["area"].map(sizes)).groupby(grid["year"]).sum()
    nominal = rows.groupby("year")["catch"].sum() / rows.groupby("year")["effort"].sum()
    return pd.DataFrame(
        {"standardized": index / index.mean(), "nominal": nominal / nominal.mean()}
    ).reset_index()


def swept_area(
    hauls: pd.DataFrame, stratum_km2: Mapping[Any, float], efficiency: float = 1.0
) -> pd.DataFrame:
    """Numbers by year from a stratified survey, with their standard error. Columns: year, stratum, count, swept_km2.

    Hauls that caught nothing must have their rows. The error is empty if a stratum has a single haul.
    """
    if not 0 < efficiency <= 1:
        raise InputError.at(
            "efficiency", "", f"{efficiency} is out of range", "Give the share caught, above 0 and up to 1"
        )
    rows = checked(hauls, "hauls", ["year", "stratum"], ["swept_km2"], ["count"])
    for year, own in rows.groupby("year"):
        sizes = _sizes(stratum_km2, own["stratum"], f"hauls of {year}")
    raised = rows["count"] / rows["swept_km2"] * rows["stratum"].map(sizes) / efficiency / 1000
    strata = raised.groupby([rows["year"], rows["stratum"]])
    error = (strata.sem() ** 2).groupby("year").agg(lambda variance: variance.sum(skipna=False)) ** 0.5
    return pd.DataFrame(
        {"numbers_thousands": strata.mean().groupby("year").sum(), "se_thousands": error}
    ).reset_index()

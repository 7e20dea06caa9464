"""From logbooks and survey hauls to indices and numbers."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, require
from ..messages import message
from .frames import checked, indicators, statsmodels


def density_index(logbook: pd.DataFrame, cell: Sequence[str] = ("month", "area")) -> pd.DataFrame:
    """Return FRA's abundance index, density index and effective effort for each year.

    The abundance index sums CPUE over the cells that have a catch. The density index is the mean CPUE of those cells,
    and effective effort is the catch divided by the density index.

    Parameters
    ----------
    logbook
        The columns `year`, `catch`, `effort` and those of `cell`, in any units.
    cell
        The columns that define a cell.

    Returns
    -------
    pandas.DataFrame
        The columns `year`, `catch`, `abundance_index`, `density_index` and `effective_effort`.

    Examples
    --------
    >>> import pandas as pd
    >>> from bayesassess import samples
    >>> logbook = pd.DataFrame({"year": 2020, "area": ["a", "b"], "catch": [40, 20], "effort": [4, 10]})
    >>> samples.density_index(logbook, ["area"])
       year  catch  abundance_index  density_index  effective_effort
    0  2020   60.0             12.0            6.0              10.0
    """
    require("samples.density_index", logbook, pd.DataFrame)
    rows = checked(logbook, "logbook", ["year", *cell], positive=["effort"], counts=["catch"])
    cells = rows.groupby(["year", *cell])[["catch", "effort"]].sum()
    cpue = (cells["catch"] / cells["effort"]).where(cells["catch"] > 0).groupby("year")
    table = pd.DataFrame({"catch": cells["catch"].groupby("year").sum(), "abundance_index": cpue.sum()})
    table["density_index"] = cpue.mean().fillna(0)
    table["effective_effort"] = table["catch"] / table["density_index"]
    return table.reset_index()


def _sizes(sizes: Mapping[Any, float], sampled: pd.Series, source: str) -> pd.Series:
    """Return the size of each area or stratum, if those with a size are just those that were sampled."""
    given = pd.Series(sizes, dtype=float)
    unmatched = set(given.index) ^ set(sampled)
    if faulty := unmatched | set(given.index[~(given > 0)]):
        place = message("samples_place_level", factor=sampled.name, level=min(faulty, key=str))
        raise InputError.at(source, place, message("samples_lack_size_or_data"))
    return given


def standardize_cpue(
    logbook: pd.DataFrame,
    area_sizes: Mapping[Any, float],
    factors: Sequence[str] = (),
    interaction: bool = False,
) -> pd.DataFrame:
    """Return a delta-lognormal index of CPUE for each year.

    The chance of a catch (logistic) times its size (lognormal) is predicted for each area, averaged over the
    factors' levels, and weighted by the areas' sizes.

    Parameters
    ----------
    logbook
        The columns `year`, `area`, `catch`, `effort` and those of `factors`, in any units.
    area_sizes
        The size of each area, in any one unit.
    factors
        The columns of further effects to remove, such as the class of vessel.
    interaction
        Whether each area has a trend of its own.

    Returns
    -------
    pandas.DataFrame
        The columns `year`, `standardized` and `nominal`. Each index has a mean of one.

    Examples
    --------
    >>> import pandas as pd
    >>> from bayesassess import samples
    >>> logbook = pd.DataFrame(
    ...     {"year": [2020, 2020, 2021, 2021], "area": list("abab"), "catch": [3, 6, 1, 2], "effort": 1}
    ... )
    >>> samples.standardize_cpue(logbook, {"a": 1, "b": 3}).round(2)
       year  standardized  nominal
    0  2020           1.5      1.5
    1  2021           0.5      0.5
    """
    require("samples.standardize_cpue", logbook, pd.DataFrame)
    require("samples.standardize_cpue", area_sizes, Mapping, pd.Series)
    sm = statsmodels()
    labels = ["year", "area", *factors]
    rows = checked(logbook, "logbook", labels, positive=["effort"], counts=["catch"])
    sizes = _sizes(area_sizes, rows["area"], "area_sizes")
    levels = [np.unique(rows[label]) for label in labels]
    grid = pd.MultiIndex.from_product(levels, names=labels).to_frame(index=False)
    for frame in (rows, grid):
        frame["year_area"] = frame["year"].astype(str) + ", area " + frame["area"].astype(str)

    terms = ["year_area", *factors] if interaction else labels
    caught = rows["catch"] > 0
    for term in terms:
        if uncaught := set(grid[term]) - set(rows.loc[caught, term]):
            place = message("samples_place_level", factor=term.removesuffix("_area"), level=min(uncaught))
            raise InputError.at("logbook", place, message("samples_level_has_no_catch"))

    design = indicators(rows, terms)
    grid_design = indicators(grid, terms, known=rows)
    log_cpue = np.log((rows["catch"] / rows["effort"])[caught])
    positive_cpue = np.exp(sm.OLS(log_cpue, design[caught]).fit().predict(grid_design))
    chance_of_catch = 1.0
    if not caught.all():
        # A level with no zero catch separates perfectly, which does no harm.
        with warnings.catch_warnings(action="ignore"):
            chance_of_catch = sm.GLM(caught * 1.0, design, sm.families.Binomial()).fit().predict(grid_design)

    index = (chance_of_catch * positive_cpue * grid["area"].map(sizes)).groupby(grid["year"]).sum()
    nominal = rows.groupby("year")["catch"].sum() / rows.groupby("year")["effort"].sum()
    return pd.DataFrame(
        {"standardized": index / index.mean(), "nominal": nominal / nominal.mean()}
    ).reset_index()


def swept_area(
    hauls: pd.DataFrame, stratum_km2: Mapping[Any, float], efficiency: float = 1.0
) -> pd.DataFrame:
    """Return the numbers in each year of a stratified survey, with their standard error.

    Parameters
    ----------
    hauls
        The columns `year`, `stratum`, `count` (fish) and `swept_km2`. A haul that caught nothing must have its row.
    stratum_km2
        The area of each stratum, in square kilometres.
    efficiency
        The share of the fish in the net's path that it catches.

    Returns
    -------
    pandas.DataFrame
        The columns `year`, `numbers_thousands` and `se_thousands`. The error is empty if a stratum has a single haul.

    Examples
    --------
    >>> import pandas as pd
    >>> from bayesassess import samples
    >>> hauls = pd.DataFrame({"year": 2016, "stratum": "a", "count": [0, 20], "swept_km2": 0.1})
    >>> samples.swept_area(hauls, {"a": 100}, efficiency=0.5)
       year  numbers_thousands  se_thousands
    0  2016               20.0          20.0
    """
    require("samples.swept_area", hauls, pd.DataFrame)
    require("samples.swept_area", stratum_km2, Mapping, pd.Series)
    if not 0 < efficiency <= 1:
        raise InputError.at(
            "efficiency", "", message("samples_efficiency_out_of_range", efficiency=efficiency)
        )
    rows = checked(hauls, "hauls", ["year", "stratum"], positive=["swept_km2"], counts=["count"])
    for year, of_year in rows.groupby("year"):
        sizes = _sizes(stratum_km2, of_year["stratum"], message("samples_hauls_of_year", year=year))
    density = rows["count"] / rows["swept_km2"]
    thousands = density * rows["stratum"].map(sizes) / efficiency / 1000
    strata = thousands.groupby([rows["year"], rows["stratum"]])
    numbers = strata.mean().groupby("year").sum()
    variance = (strata.sem() ** 2).groupby("year").agg(lambda by_stratum: by_stratum.sum(skipna=False))
    return pd.DataFrame({"numbers_thousands": numbers, "se_thousands": variance**0.5}).reset_index()

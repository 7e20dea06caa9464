"""Assemble a stock with ages from its tables, by their labels."""

import numpy as np
import pandas as pd

from ...errors import InputError, spans
from ...life_cycle import IndexEntry
from ...messages import message
from ..files.tables import Table
from ..units import KILOGRAMS, THOUSANDS, TONNES
from .ages import AgeStock, later_biology
from .biology_data import UNIT_RATIO, biology_table, later_years, typical_ratio
from .catch_data import catch_years, describe_catch, landings_without_ages, oldest_groups
from .fleet_data import CatchSplit, fleet_numbers, split_catch, summed_catch
from .index_data import IndexData
from .sources import Sources
from .yearly_data import hatchery_recruits, hatchery_releases, yearly

# The key of [data] behind each table of the stock's biology.
_KEYS = {
    "weight": "weight_at_age",
    "catch_weight": "catch_weight_at_age",
    "maturity": "maturity",
    "m": "natural_mortality",
    "f_before_spawning": "f_before_spawning",
    "m_before_spawning": "m_before_spawning",
}
_WEIGHTS = ("weight_at_age", "catch_weight_at_age")
type Tables = dict[str, Table | None]  # by key of [data]; None where that is a number, a list or absent


def _oldest(sources: Sources, catch: Table, weights: Table | None) -> np.ndarray:
    plus_group = sources.data.plus_group
    if catch.plus_ages and not plus_group:
        fault = message("plus_group_contradicted", catch=catch.source, age=max(catch.plus_ages))
        raise sources.fault("plus_group", fault)
    oldest = oldest_groups(catch, weights, plus_group)
    if oldest.min() < 1:
        raise InputError.at(catch.source, "", message("catch_has_one_age"))
    return oldest


def _mean_of_fleets(
    sources: Sources, tables: Tables, split: CatchSplit | None, catch: Table, exists: pd.DataFrame
) -> Table | None:
    """Return the catch weights that the fleets' own make, unless those of the whole catch are given with its total."""
    if split is None or not split.has_weights:
        return None
    if sources.has("catch_at_age") and sources.has("catch_weight_at_age"):
        return None
    usual = next((key for key in reversed(_WEIGHTS) if sources.has(key)), None)
    if usual is None or all(fleet.weight for fleet in split.tables):
        return split.mean_weight(None)
    return split.mean_weight(biology_table(sources, usual, tables[usual], catch, exists).T)


def _biology(
    sources: Sources, tables: Tables, catch: Table, exists: pd.DataFrame
) -> tuple[dict[str, np.ndarray], dict[str, pd.DataFrame]]:
    """Return the biology of the catch's years, and whatever is given for later ones. Weights are in kg."""
    weighed = [key for key in _WEIGHTS if tables[key] or getattr(sources.data, key)]
    if not weighed:
        raise sources.fault("weight_at_age", message("weights_missing"))
    # Either table of weights stands in for the other.
    keys = _KEYS | {"weight": weighed[0], "catch_weight": weighed[-1]}
    read = {
        key: biology_table(sources, key, tables[key], catch, exists) for key in dict.fromkeys(keys.values())
    }
    biology = {}
    later = {}
    for name, key in keys.items():
        unit = KILOGRAMS[sources.data.weight_unit] if key in _WEIGHTS else 1.0
        biology[name] = read[key] * unit
        if len(ahead := later_years(tables[key], key, catch)):
            later[name] = ahead * unit
    ratio = typical_ratio(biology["catch_weight"], biology["weight"])
    if not 1 / UNIT_RATIO < ratio < UNIT_RATIO:
        raise sources.fault("weight_unit", message("weights_in_two_units", ratio=ratio))
    if not (biology["maturity"] * biology["weight"]).any(axis=1).all():
        raise sources.fault("maturity", message("maturity_all_zero"))
    unweighed = ((biology["catch_weight"] == 0) & (catch.values.T > 0)).any()
    if unweighed.any():
        sources.notes.append(message("age_has_no_weight", ages=spans(catch.values.index[unweighed])))
    return biology, later


def read_age_stock(sources: Sources) -> tuple[AgeStock, list[IndexEntry]]:
    """Return the stock, and the [[index]] entries that its files imply."""
    data = sources.data
    sources.refuse("age", "survey_numbers", "catch_by_category")
    fleets = fleet_numbers(sources)
    if not fleets:
        sources.require("catch_at_age")
    sources.require("maturity", "natural_mortality")
    catch = sources.table("catch_at_age") or summed_catch(sources, fleets)
    tables = {key: sources.table(key) for key in _KEYS.values()}
    indices = IndexData.read(sources)
    landed = yearly(sources, "landings")
    totals = landed.values.loc[1] * TONNES[data.landings_unit] if landed else None

    catch = catch_years(catch, sources, indices.rows["year"].max(), totals)
    ages = catch.values.index.to_numpy()
    years = catch.values.columns.to_numpy()
    oldest = _oldest(sources, catch, tables["weight_at_age" if sources.has("weight_at_age") else _WEIGHTS[1]])
    exists = pd.DataFrame(np.arange(len(ages))[:, None] <= oldest, ages, years)

    split = split_catch(sources, fleets, catch, exists)
    if mean_weight := _mean_of_fleets(sources, tables, split, catch, exists):
        tables["catch_weight_at_age"] = mean_weight
    biology, later = _biology(sources, tables, catch, exists)
    numbers = catch.values.to_numpy(float).T * THOUSANDS[data.catch_unit]
    tonnes = np.nansum(numbers * biology["catch_weight"], axis=1)
    indices = indices.within(years, ages, sources.notes)
    to_kg = KILOGRAMS[data.weight_unit]
    stock = AgeStock(
        years=years,
        ages=ages,
        oldest=oldest,
        plus_group=data.plus_group,
        catch=numbers,
        indices=indices.rows,
        total_landings=landings_without_ages(sources, totals, catch, tonnes),
        hatchery=hatchery_recruits(sources, years),
        releases=hatchery_releases(sources, years),
        later_biology=later_biology(later),
        fleets=split.fleets(sources, catch, biology["catch_weight"].T, to_kg) if split else None,
        **biology,
    )
    sources.notes += describe_catch(stock)
    return stock, indices.implied

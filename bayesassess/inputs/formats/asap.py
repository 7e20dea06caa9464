"""The data of an ASAP3 input file: its catch by fleet, its biology and its indices."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError, spans
from ...life_cycle import IndexEntry
from ...messages import message
from ..files.tables import Table
from .asap_file import AsapFile, AsapIndex, Removals, read_asap_file
from .contents import ALL_AGES, Contents, FleetTables, Surveys, age_table, observations, series_table

# Values at age that come this near to the stated tonnes are real numbers, even where ASAP is told not to fit them.
_NEAR_TOTAL = 0.2


class _Part(NamedTuple):
    """One fleet's landings or dead discards."""

    name: str
    discards: bool
    tonnes: np.ndarray  # by year
    at_age: np.ndarray  # by year and age, on any scale; NaN in a year without ages
    weight: np.ndarray  # kg, by year and age


def _part(name: str, discards: bool, removals: Removals, dying: float) -> _Part:
    at_age = np.nan_to_num(removals.at_age)
    from_ages = (at_age * removals.weight).sum(axis=1)
    fitted = removals.sample_size > 0
    # ASAP ignores the ages of a year whose sample size is zero, so they may be mere fillers.
    trusted = fitted | ~fitted.any() | (np.abs(from_ages - removals.tonnes) <= _NEAR_TOTAL * removals.tonnes)
    aged = trusted & (from_ages > 0)
    return _Part(
        name, discards, removals.tonnes * dying, np.where(aged[:, None], at_age, np.nan), removals.weight
    )


def _parts(file: AsapFile, notes: list[str]) -> list[_Part]:
    parts = []
    for fleet in file.fleets:
        landed_name, discarded_name = fleet.name, f"{fleet.name} discards"
        if len(file.fleets) == 1:
            landed_name, discarded_name = "landings", "discards"
        parts.append(_part(landed_name, False, fleet.catch, 1.0))
        parts.append(_part(discarded_name, True, fleet.discards, fleet.release_mortality))
        if fleet.release_mortality != 1 and (fleet.discards.tonnes > 0).any():
            notes.append(message("asap_release_mortality", name=fleet.name, share=fleet.release_mortality))
    return [part for part in parts if (part.tonnes > 0).any()]


def _numbers(part: _Part, others: np.ndarray) -> np.ndarray:
    """Return thousands by year and age, scaled to the stated tonnes as ASAP does.

    A year without ages takes those of the part's nearest year, or else the `others`' of the same year.
    """
    aged = np.flatnonzero(~np.isnan(part.at_age[:, 0]))
    at_age = others
    if len(aged):
        nearest = np.abs(np.arange(len(part.tonnes))[:, None] - aged).argmin(axis=1)
        at_age = part.at_age[aged[nearest]]
    from_ages = (at_age * part.weight).sum(axis=1)
    scale = np.divide(part.tonnes, from_ages, out=np.full(len(from_ages), np.nan), where=from_ages > 0)
    return np.where(part.tonnes[:, None] == 0, 0.0, at_age * scale[:, None])


def _catch(file: AsapFile, parts: list[_Part], notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Return the thousands by part, year and age, and the tonnes of each year that has no ages."""
    years = np.array(file.years)
    tonnes = np.array([part.tonnes for part in parts])
    unaged = np.array([np.isnan(part.at_age[:, 0]) for part in parts]) & (tonnes > 0)
    # Where most of the catch has no ages, borrowed ones would pass for data.
    only_total = (tonnes * unaged).sum(axis=0) > 0.5 * tonnes.sum(axis=0)
    no_ages = np.full_like(parts[0].at_age, np.nan)
    known = np.nansum([_numbers(part, no_ages) for part in parts], axis=0)
    numbers = np.array([_numbers(part, known) for part in parts])
    numbers[:, only_total] = np.nan
    for part, borrowed in zip(parts, unaged & ~only_total, strict=True):
        if borrowed.any():
            notes.append(message("asap_ages_borrowed", name=part.name, years=spans(years[borrowed])))
    return numbers, np.where(only_total, tonnes.sum(axis=0), np.nan)


def _mean_weight(numbers: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the mean weight of all parts, by year and age. A cell without a catch has the largest part's."""
    total = numbers.sum(axis=0)
    largest = np.nansum(numbers * weights, axis=(1, 2)).argmax()
    return np.divide((numbers * weights).sum(axis=0), total, out=weights[largest].copy(), where=total > 0)


def _numbers_at_age(index: AsapIndex) -> np.ndarray:
    """Return an index by year and by its own ages, in numbers. A year without ages is NaN.

    ASAP's values at age are only proportions of the total, and either may be in numbers or in weight.
    """
    own = slice(index.ages[0] - 1, index.ages[-1])
    weight = index.weight[:, own]
    shape = np.nan_to_num(index.at_age[:, own])
    if index.ages_in_weight:
        shape = np.divide(shape, weight, out=np.where(shape > 0, np.nan, 0.0), where=weight > 0)
    summed = (shape * weight if index.total_in_weight else shape).sum(axis=1)
    aged = (summed > 0) & (index.sample_size > 0)
    return shape * np.divide(index.total, summed, out=np.full(len(summed), np.nan), where=aged)[:, None]


def _index(index: AsapIndex) -> tuple[list[tuple], IndexEntry, list[str]]:
    """Return the records of an index, its [[index]] entry, and notes on it."""
    entry: IndexEntry = {"name": index.name, "tracks": "numbers", "timing": index.timing}
    numbers = _numbers_at_age(index)
    observed = ~np.isnan(index.total)
    aged = ~np.isnan(numbers).all(axis=1)
    if index.uses_ages and aged.any() and 2 * aged.sum() >= observed.sum():
        records = [
            (index.name, age, year, value)
            for year, row in zip(index.years, numbers, strict=True)
            for age, value in zip(index.ages, row, strict=True)
        ]
        dropped = index.years[observed & ~aged]
        if index.ages[-1] == index.at_age.shape[1]:
            entry["plus_group"] = True
        notes: list[str] = [message("asap_index_years_unaged", name=index.name, years=spans(dropped))]
        return records, entry, notes if len(dropped) else []
    records = [
        (index.name, ALL_AGES, year, value) for year, value in zip(index.years, index.total, strict=True)
    ]
    first, last = index.selected_ages[0], index.selected_ages[-1]
    entry |= {"min_age": first, "max_age": last}
    if index.total_in_weight:
        entry["tracks"] = "exploitable" if index.follows_fleet else "biomass"
    notes = [message("asap_index_without_ages", name=index.name, first=first, last=last)]
    return records, entry, notes if first < last and entry["tracks"] != "exploitable" else []


def _surveys(file: AsapFile) -> Surveys:
    records = []
    cvs = []
    used = []
    spare = []
    notes = []
    for index in file.indices:
        own, entry, own_notes = _index(index)
        records += own
        cvs += [(index.name, ALL_AGES, year, cv) for year, cv in zip(index.years, index.cv, strict=True)]
        if index.is_used:
            used.append(entry)
            notes += own_notes
        else:
            spare.append(entry)
    rows = observations(records)
    observed = pd.MultiIndex.from_frame(rows[["name", "year"]])
    cv = observations(cvs)
    cv = cv[pd.MultiIndex.from_frame(cv[["name", "year"]]).isin(observed)]
    return Surveys(rows, tuple(used), tuple(spare), {"index_cv": cv}, tuple(notes))


def read_asap(path: Path) -> Contents:
    """Return the data of an ASAP3 input file, in thousands, kg and tonnes. Its ages are counted from 1."""
    file = read_asap_file(path)

    def table(part: str, values: np.ndarray) -> Table:
        return age_table(f"{path}#{part}", values.T, file.ages, file.years)

    notes: list[str] = [message("asap_catch_scaled")]
    parts = _parts(file, notes)
    if not parts:
        raise InputError.at(path, "", message("asap_has_no_catch"))
    numbers, tonnes_without_ages = _catch(file, parts, notes)
    weights = np.array([part.weight for part in parts])
    spawning_time = np.full_like(file.maturity, file.spawning_time)
    tables = {
        "catch_at_age": table("catch", numbers.sum(axis=0)),
        "catch_weight_at_age": table("catch weights", _mean_weight(numbers, weights)),
        "weight_at_age": table("SSB weights", file.ssb_weight),
        "maturity": table("maturity", file.maturity),
        "natural_mortality": table("natural mortality", file.natural_mortality),
        "f_before_spawning": table("spawning time", spawning_time),
        "m_before_spawning": table("spawning time", spawning_time),
    }
    if not np.isnan(tonnes_without_ages).all():
        tables["landings"] = series_table(f"{path}#total catch", tonnes_without_ages, file.years)
    if file.maturity_is_fecundity:
        del tables["maturity"]
        notes.append(message("asap_fecundity"))
    fleets = [
        FleetTables(
            part.name, table(part.name, own), table(f"{part.name} weights", part.weight), part.discards
        )
        for part, own in zip(parts, numbers, strict=True)
    ]
    return Contents(
        kind="ASAP3",
        tables=tables,
        fleets=tuple(fleets) if len(fleets) > 1 else (),
        surveys=_surveys(file),
        settings={"data": {"catch_unit": "thousands", "weight_unit": "kg", "plus_group": True}},
        notes=tuple(notes),
    )

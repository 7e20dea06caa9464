"""The catch by fleet, or as landings and discards: its total, and each fleet's share and weights."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError, spans
from ...messages import message
from ..files.tables import ALL_YEARS, Table
from ..formats.contents import FleetTables
from ..settings.data import Fleet
from .biology_data import UNIT_RATIO, by_year, stated_table, typical_ratio
from .fleets import Fleets
from .ranges import check_range, refuse_cells
from .sources import Sources

# Tables that agree differ by rounding, and by the raising of samples to official landings.
AGREEMENT = 0.05


def _label(number: int, key: str) -> str:
    return f"fleet ({number}).{key}"


def _stated_numbers(sources: Sources, number: int, fleet: Fleet) -> Table | None:
    if fleet.catch_at_age is None:
        return None
    return sources.referenced("catch_at_age", fleet.catch_at_age, label=_label(number, "catch_at_age"))


def fleet_numbers(sources: Sources) -> list[FleetTables]:
    """Return the fleets that have catch tables of their own: the model file's, or else another program's."""
    data = sources.data
    if data.fleet is not None:
        return [
            FleetTables(fleet.name, _stated_numbers(sources, number, fleet), None, fleet.discards)
            for number, fleet in enumerate(data.fleet, 1)
        ]
    if data.catch_at_age is not None or data.landed_fraction is not None:
        return []
    return sources.fleets()


def _on_grid(sources: Sources, fleet: FleetTables, ages: pd.Index, years: pd.Index) -> pd.DataFrame:
    """Return a fleet's numbers by these ages and years. Ages that it lacks, and years before its first, are zero."""
    table = fleet.numbers
    assert table
    check_range(table, "catch_at_age")
    if ALL_YEARS in table.values:
        raise InputError.at(table.source, "", message("fleet_without_years"))
    own = table.values.dropna(how="all").dropna(axis=1, how="all")
    if own.empty:
        return pd.DataFrame(0.0, ages, years)
    if own.index[-1] in table.plus_ages and own.index[-1] < ages[-1]:
        raise InputError.at(
            table.source, "", message("fleet_plus_group_differs", age=own.index[-1], oldest=ages[-1])
        )
    values = own.reindex(ages, columns=years)
    if len(other_ages := ages.difference(own.index)):
        values.loc[other_ages] = 0.0
        sources.notes.append(message("fleet_lacks_ages", name=fleet.name, ages=spans(other_ages)))
    if len(before := years[years < own.columns[0]]):
        values[before] = 0.0
        sources.notes.append(message("fleet_lacks_years", name=fleet.name, years=spans(before)))
    return values


def summed_catch(sources: Sources, fleets: Sequence[FleetTables]) -> Table:
    """Return the total catch at age. A cell that any fleet leaves empty is missing."""
    for fleet in fleets:
        if fleet.numbers is None:
            raise sources.fault("fleet", message("fleet_without_catch", name=fleet.name))
    tables = [fleet.numbers for fleet in fleets if fleet.numbers]
    reported = pd.concat([table.values for table in tables]).groupby(level=0).max().sort_index(axis=1)
    reported = reported.loc[: reported.last_valid_index()]
    parts = [_on_grid(sources, fleet, reported.index, reported.columns) for fleet in fleets]
    for fleet, table, part in zip(fleets, tables, parts, strict=True):
        gaps = (part.isna() & (reported > 0)).any()
        last = table.values.T.last_valid_index()
        if late := [year for year in gaps.index[gaps] if year > last]:
            raise InputError.at(table.source, "", message("fleet_ends_early", last=last, years=spans(late)))
        if gaps.any():
            sources.notes.append(message("fleet_has_gaps", name=fleet.name, years=spans(gaps.index[gaps])))
    total = pd.DataFrame(np.sum(parts, axis=0), reported.index, reported.columns).where(reported.notna())
    plus_ages = frozenset().union(*(table.plus_ages for table in tables))
    return Table(message("fleets_total", source=tables[0].source), total, plus_ages)


def _weight_table(sources: Sources, key: str, given: object, label: str, ages: pd.Index) -> Table | None:
    if isinstance(given, str):
        return sources.referenced(key, given, label=label)
    return None if given is None else stated_table(sources, label, given, ages)


def _any_table(sources: Sources, key: str, ages: pd.Index) -> Table | None:
    return sources.table(key) or _weight_table(sources, key, getattr(sources.data, key), key, ages)


def _landings_and_discards(sources: Sources, catch: Table) -> list[FleetTables]:
    ages = catch.values.index
    table = _any_table(sources, "landed_fraction", ages)
    if table is None:
        for key in ("landings_weight_at_age", "discard_weight_at_age"):
            if getattr(sources.data, key) is not None:
                raise sources.fault(key, message("weights_without_landed_fraction"))
        return []
    fraction = by_year(table.values, catch.values.columns).reindex(ages, columns=catch.values.columns)
    if (fraction > 100).any(axis=None):
        # Some keep the numbers landed in lf.dat. Values this large are neither fractions nor percentages.
        fraction = fraction / catch.values.where(catch.values > 0)
        sources.notes.append(message("landed_fraction_holds_numbers", source=table.place))
    table = replace(table, values=fraction)
    check_range(table, "landed_fraction")
    refuse_cells(fraction.isna() & (catch.values > 0), table, lambda _: message("cell_empty_with_catch"))
    landed = replace(table, values=(catch.values * fraction.clip(upper=1)).fillna(0.0))
    return [
        FleetTables("landings", landed, _any_table(sources, "landings_weight_at_age", ages)),
        FleetTables("discards", None, _any_table(sources, "discard_weight_at_age", ages), discards=True),
    ]


def _with_weights(sources: Sources, fleets: Sequence[FleetTables], catch: Table) -> list[FleetTables]:
    """Return the fleets with their weights, which as lists by age need the ages of the catch."""
    if sources.data.fleet is None:
        return list(fleets) or _landings_and_discards(sources, catch)
    key = "catch_weight_at_age"
    weights = [
        _weight_table(sources, key, fleet.catch_weight_at_age, _label(number, key), catch.values.index)
        for number, fleet in enumerate(sources.data.fleet, 1)
    ]
    return [fleet._replace(weight=weight) for fleet, weight in zip(fleets, weights, strict=True)]


def _numbers(sources: Sources, fleets: Sequence[FleetTables], catch: Table) -> np.ndarray:
    """Return the numbers by fleet, age and year. The fleet without a table takes what is left of the total."""
    total = catch.values
    remainders = [fleet.name for fleet in fleets if fleet.numbers is None]
    if len(remainders) > 1:
        raise sources.fault("fleet", message("several_fleets_without_catch", names=remainders))
    own = {
        fleet.name: _on_grid(sources, fleet, total.index, total.columns) for fleet in fleets if fleet.numbers
    }
    summed = pd.DataFrame(np.sum([0 * total, *own.values()], axis=0), total.index, total.columns)
    left = total - summed
    off = (-left).clip(lower=0) if remainders else left.abs()
    if (differing := off.sum() > AGREEMENT * total.sum()).any():
        sources.notes.append(message("fleets_differ_from_total", years=spans(total.columns[differing])))
    if (unsplit := (summed.isna() & (total > 0)).any()).any():
        sources.notes.append(message("fleet_shares_filled", years=spans(total.columns[unsplit])))
    left = left.mask(left < 1e-9 * total, 0.0)
    return np.array([own.get(fleet.name, left) for fleet in fleets], float)


def _shares(numbers: np.ndarray, exists: pd.DataFrame) -> np.ndarray:
    """Return the shares by fleet, age and year. A cell without a catch takes them from nearby years, or else ages."""
    total = numbers.sum(axis=0)
    known = np.divide(numbers, total, out=np.full_like(numbers, np.nan), where=total > 0)
    return np.array([_filled(pd.DataFrame(own, exists.index, exists.columns), exists) for own in known])


def _filled(values: pd.DataFrame, exists: pd.DataFrame) -> pd.DataFrame:
    return values.interpolate(axis=1, limit_direction="both").where(exists).bfill().ffill()


def _own_weights(
    sources: Sources, fleet: FleetTables, caught: np.ndarray, exists: pd.DataFrame
) -> pd.DataFrame:
    """Return a fleet's weights by age and year, with gaps filled from nearby years. Unweighed ages stay empty."""
    if fleet.weight is None:
        return pd.DataFrame(np.nan, exists.index, exists.columns)
    check_range(fleet.weight, "catch_weight_at_age")
    values = by_year(fleet.weight.values, exists.columns).reindex(exists.index, columns=exists.columns)
    values = values.where(values > 0)
    unweighed = (values.isna() * caught).sum()
    if (gaps := unweighed > AGREEMENT * np.nansum(caught, axis=0)).any():
        sources.notes.append(message("fleet_weights_filled", name=fleet.name, years=spans(gaps.index[gaps])))
    return values.interpolate(axis=1, limit_direction="both")


class CatchSplit(NamedTuple):
    """The fleets on the catch's ages and years. The arrays are by fleet, age and year."""

    tables: list[FleetTables]
    share: np.ndarray
    weight: np.ndarray  # in the model file's unit; NaN where a fleet has none of its own
    exists: pd.DataFrame

    @property
    def has_weights(self) -> bool:
        return any(fleet.weight for fleet in self.tables)

    def mean_weight(self, usual: np.ndarray | None) -> Table:
        """Return the mean weight of the whole catch. A fleet without weights takes `usual`, or else the others'."""
        weight = self.weight if usual is None else np.where(np.isnan(self.weight), usual, self.weight)
        # The small share lets a fleet that caught nothing lend its weight, where no other fleet has one.
        share = np.where(np.isnan(weight), 0.0, np.maximum(self.share, 1e-15))
        total = share.sum(axis=0)
        mean = np.nansum(share * weight, axis=0) / np.where(total > 0, total, np.nan)
        source = next(fleet.weight.source for fleet in self.tables if fleet.weight)
        return Table(source, pd.DataFrame(mean, self.exists.index, self.exists.columns))

    def _check_units(self, weight: np.ndarray, catch_weight: np.ndarray) -> None:
        """Refuse fleets whose weights differ from each other or from the total's as grams do from kilograms."""
        for fleet, own in zip(self.tables, weight, strict=True):
            for other in (catch_weight, *weight):
                ratio = typical_ratio(own, other)
                if fleet.weight and not 1 / UNIT_RATIO < ratio < UNIT_RATIO:
                    raise InputError.at(
                        fleet.weight.source, "", message("fleet_weights_in_other_unit", ratio=ratio)
                    )

    def fleets(self, sources: Sources, catch: Table, catch_weight: np.ndarray, to_kg: float) -> Fleets | None:
        """Return the stock's fleets, whose weights are scaled to average to `catch_weight`, in kg by age and year."""
        if len(self.tables) < 2:
            return None
        weight = self.weight * to_kg
        self._check_units(weight, catch_weight)
        unweighed = np.isnan(weight)
        left = catch_weight - np.nansum(self.share * weight, axis=0)
        share_left = (self.share * unweighed).sum(axis=0)
        implied = np.divide(left, share_left, out=catch_weight.copy(), where=(share_left > 1e-9) & (left > 0))
        weight = np.where(unweighed, implied, weight)
        mean = (self.share * weight).sum(axis=0)
        tonnes = (catch.values * catch_weight).sum()
        if (differing := ((catch.values * mean).sum() - tonnes).abs() > AGREEMENT * tonnes).any():
            sources.notes.append(message("fleet_weights_scaled", years=spans(tonnes.index[differing])))
        weight = weight * np.divide(catch_weight, mean, out=np.ones_like(mean), where=mean > 0)
        return Fleets(
            names=tuple(fleet.name for fleet in self.tables),
            discards=tuple(fleet.discards for fleet in self.tables),
            share=self.share.transpose(0, 2, 1),
            weight=weight.transpose(0, 2, 1),
        )


def _split(
    sources: Sources, fleets: Sequence[FleetTables], catch: Table, exists: pd.DataFrame
) -> CatchSplit | None:
    fleets = _with_weights(sources, fleets, catch)
    if not fleets:
        return None
    numbers = _numbers(sources, fleets, catch)
    if not (numbers.sum(axis=0) > 0).any():
        raise sources.fault("fleet", message("fleets_have_no_catch"))
    # A fleet that the model file names stays, so that a scenario can name it too.
    kept = [i for i, own in enumerate(numbers) if (own > 0).any() or sources.data.fleet]
    weight = np.array([_own_weights(sources, fleets[i], numbers[i], exists) for i in kept])
    return CatchSplit([fleets[i] for i in kept], _shares(numbers[kept], exists), weight, exists)


def split_catch(
    sources: Sources, fleets: Sequence[FleetTables], catch: Table, exists: pd.DataFrame
) -> CatchSplit | None:
    """Return how the catch is split, or None if it is not. `fleets` are those of `fleet_numbers`."""
    try:
        return _split(sources, fleets, catch, exists)
    except InputError as error:
        # The totals do not need lf.dat, so a faulty one that merely lies in the folder does not stop the assessment.
        if fleets or not sources.data.ices or sources.data.landed_fraction is not None:
            raise
        if sources.data.landings_weight_at_age is not None or sources.data.discard_weight_at_age is not None:
            raise
        sources.notes.append(message("discards_not_split", error=error))
        return None

"""The results of frasyr's `data.handler()` and `vpa()`: their data, and the settings of their indices."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...life_cycle import IndexEntry
from ...messages import message
from ..files.tables import Table
from ..settings.section import Keys
from .contents import ALL_AGES, Contents, Surveys, age_table, observations, series_table
from .frasyr_settings import vpa_settings
from .r_objects import RValue

_TABLES = {
    "catch_at_age": "caa",
    "weight_at_age": "waa",
    "catch_weight_at_age": "waa.catch",
    "maturity": "maa",
    "natural_mortality": "M",
}
_HATCHERY = {"hatchery_recruits": ("release.alive", "release.dat"), "hatchery_releases": ("release.all",)}
# What each `abund` tracks. Those that end in m are measured part of the way through the year.
_TRACKS = {
    "N": "numbers",
    "Nm": "numbers",
    "B": "biomass",
    "Bm": "biomass",
    "SSB": "ssb",
    "SSBm": "ssb",
    "Bs": "exploitable",
}
_NEAREST_TRACKS = {"Ns": "numbers", "Bo": "exploitable"}
_HEAVIEST_IN_KG = 30  # where the heaviest age weighs more, the weights are more likely to be in grams


def is_frasyr_data(value: RValue) -> bool:
    return bool(value["caa"] and value["waa"])


def is_frasyr_result(value: RValue) -> bool:
    return is_frasyr_data(value["input"]["dat"])


def _whole_numbers(source: str, labels: list[str]) -> list[int]:
    """Return the ages or years in labels such as `3+` or `X1991`."""
    found = [re.fullmatch(r"\D*(\d{1,4})\D*", label) for label in labels]
    if not all(found):
        raise InputError.at(source, "", message("r_labels_not_ages_and_years"))
    return [int(number[1]) for number in found if number]


def _by_age(source: str, value: RValue, catch: Table | None = None) -> Table:
    """Return a table of frasyr's. It matches tables by position, so one of the catch's shape has the catch's ages."""
    if catch and len(value.numbers()) == 1:
        return replace(
            catch, source=source, values=pd.DataFrame(value.number(), *catch.values.axes), place=""
        )
    values, (rows, columns) = value.array()
    if catch and values.shape == catch.values.shape:
        return age_table(source, values, catch.values.index, catch.values.columns)
    return age_table(source, values, _whole_numbers(source, rows), _whole_numbers(source, columns))


def _tables(source: str, data: RValue) -> dict[str, Table]:
    catch = _by_age(f"{source}$caa", data["caa"])
    tables = {
        key: _by_age(f"{source}${name}", data[name], catch) for key, name in _TABLES.items() if data[name]
    }
    for key, names in _HATCHERY.items():
        if name := next((name for name in names if data[name]), None):
            values, (_, columns) = data[name].array()
            tables[key] = series_table(f"{source}${name}", values[0], _whole_numbers(source, columns))
    return {key: table for key, table in tables.items() if table.values.notna().any(axis=None)}


def _index_table(source: str, data: RValue) -> pd.DataFrame:
    """Return the indices, with one row for each."""
    if not data["index"]:
        return pd.DataFrame()
    values, (rows, columns) = data["index"].array()
    names = [name.strip() if rows.count(name) == 1 else f"{name} {i}" for i, name in enumerate(rows, 1)]
    return pd.DataFrame(values, names, _whole_numbers(f"{source}$index", columns))


def _index_rows(indices: pd.DataFrame) -> pd.DataFrame:
    cells = indices.where(indices >= 0).stack() if len(indices) else {}
    return observations((name, ALL_AGES, year, value) for (name, year), value in cells.items())


def _units(tables: dict[str, Table]) -> Keys:
    """Return units under which numbers times weights are tonnes, so that results can be set beside frasyr's."""
    weights = tables.get("weight_at_age")
    if weights and weights.values.max(axis=None) > _HEAVIEST_IN_KG:
        return {"catch_unit": "millions", "weight_unit": "g"}
    return {"catch_unit": "thousands", "weight_unit": "kg"}


def read_frasyr_data(source: str, data: RValue) -> Contents:
    """Return the tables that `data.handler()` gathered. They do not say what each index measures."""
    tables = _tables(source, data)
    rows = _index_rows(_index_table(source, data))
    entries: list[IndexEntry] = [{"name": name, "tracks": "biomass"} for name in rows["name"].unique()]
    guessed = ["data.catch_unit", "data.weight_unit", "data.plus_group"]
    return Contents(
        kind="frasyr",
        tables=tables,
        surveys=Surveys(rows),
        settings={"data": _units(tables) | {"plus_group": True}, "index": entries},
        guessed=(*guessed, *(f"index.{entry['name']}.tracks" for entry in entries)),
        notes=(message("frasyr_has_no_units"),),
    )


class _IndexArguments:
    """The arguments of `vpa()` that have one value for each index, or one for them all."""

    def __init__(self, arguments: RValue, n_indices: int) -> None:
        self.arguments = arguments
        self.n_indices = n_indices
        # `use.index` is "all", or picks rows as R does: by their numbers, or by leaving out the negative ones.
        picked = [int(number) for number in np.nan_to_num(arguments["use.index"].numbers())]
        self.used = [number - 1 for number in picked if 0 < number <= n_indices]
        self.used = self.used or [row for row in range(n_indices) if -row - 1 not in picked]

    def text(self, name: str, row: int, default: str) -> str:
        values = self.arguments[name].texts()
        if not values:
            return default
        position = self.used.index(row) if len(values) == len(self.used) else row
        return values[position % len(values)]

    def number(self, name: str, row: int, default: float) -> float:
        value = float(self.text(name, row, "nan") or "nan")
        return default if np.isnan(value) else value


def _entry(
    name: str, row: int, given: _IndexArguments, ages: pd.Index, unfollowed: list[str]
) -> IndexEntry | None:
    """Return the [[index]] entry of one row of the indices, or None if it measures something that no index can."""
    abund = given.text("abund", row, "B")
    if abund not in _TRACKS:
        unfollowed.append(f'`abund = "{abund}"`')
    tracks = (_TRACKS | _NEAREST_TRACKS).get(abund)
    if tracks is None or given.number("index.w", row, 1) == 0:
        return None
    entry: IndexEntry = {"name": name, "tracks": tracks}
    if tracks != "ssb":
        # frasyr counts these from the first row, whatever that row's age.
        for key, argument in (("min_age", "min.age"), ("max_age", "max.age")):
            position = int(given.number(argument, row, 0))
            entry[key] = int(ages[min(max(position, 0), len(ages) - 1)])
    if abund.endswith("m"):
        entry["timing"] = given.number("p.m", row, 0.5)
        if given.number("af", row, 1) != 1:
            unfollowed.append("`af`")
    elif tracks == "ssb":
        entry["timing"] = 0.0
    if given.arguments["b.est"].number(0):
        entry["exponent"] = given.number("b.fix", row, 0) or "estimate"
    if given.text("link", row, "id") != "id":
        unfollowed.append("`link`")
    if given.number("index.w", row, 1) != 1:
        unfollowed.append("`index.w`")
    return entry


def _entries(
    result: RValue, indices: pd.DataFrame, ages: pd.Index, unfollowed: list[str]
) -> list[IndexEntry]:
    arguments = result["input"]
    if not arguments["tune"].number(0):
        return []
    given = _IndexArguments(arguments, len(indices))
    exponents = dict(zip(given.used, result["b"].numbers().tolist(), strict=False))
    entries = []
    for row in given.used:
        if entry := _entry(indices.index[row], row, given, ages, unfollowed):
            exponent = exponents.get(row, 1)
            if "exponent" not in entry and exponent > 0 and exponent != 1:
                entry["exponent"] = exponent
            entries.append(entry)
    return entries


def _stored_ssb(source: str, result: RValue, catch: Table, year: int) -> list[str]:
    if not result["ssb"]:
        return []
    ssb = _by_age(f"{source}$ssb", result["ssb"], catch).values.sum()
    return [message("frasyr_own_ssb", year=year, ssb=ssb[year])] if year in ssb else []


def read_frasyr_result(source: str, result: RValue) -> Contents:
    """Return the data behind a result of `vpa()`, with the settings that repeat it."""
    arguments = result["input"]
    data = arguments["dat"]
    tables = _tables(source, data)
    if "catch_at_age" not in tables:
        raise InputError.at(source, "", message("r_object_unreadable"))
    catch = tables["catch_at_age"]
    last_year = int(arguments["last.year"].number(catch.values.columns[-1]))
    last_year -= int(arguments["last.catch.zero"].number(0))
    own = _units(tables) | {"plus_group": bool(arguments["plus.group"].number(1))}
    if (catch.values.loc[:, last_year + 1 :] > 0).any(axis=None):
        own["last_year"] = last_year
    if spawning_time := result["ssb.coef"].number(0):
        own |= {"f_before_spawning": spawning_time, "m_before_spawning": spawning_time}

    unfollowed: list[str] = []
    indices = _index_table(source, data)
    entries = _entries(result, indices, catch.values.index, unfollowed)
    settings = vpa_settings(result, catch.values.loc[:, :last_year], bool(entries), unfollowed)
    if data["maa.tune"] and any(entry["tracks"] == "ssb" for entry in entries):
        unfollowed.append("`maa.tune`")
    notes = [message("frasyr_has_no_units"), *_stored_ssb(source, result, catch, last_year)]
    if unfollowed:
        notes.append(message("frasyr_arguments_unfollowed", arguments=list(dict.fromkeys(unfollowed))))
    return Contents(
        kind="frasyr",
        tables=tables,
        surveys=Surveys(_index_rows(indices), spare=tuple(entries)),
        settings={"data": own, "index": entries} | settings,
        guessed=("data.catch_unit", "data.weight_unit"),
        notes=tuple(notes),
    )

"""FLR's objects: an FLStock, and its FLIndices."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError, spans
from ...life_cycle import IndexEntry
from ...messages import message
from ..files.tables import Table
from .contents import ALL_AGES, Contents, FleetTables, Surveys, age_table, observations
from .r_objects import RValue

_SLOTS = {
    "catch_at_age": "catch.n",
    "catch_weight_at_age": "catch.wt",
    "weight_at_age": "stock.wt",
    "maturity": "mat",
    "natural_mortality": "m",
    "f_before_spawning": "harvest.spwn",
    "m_before_spawning": "m.spwn",
}
_COUNTED = ("catch.n", "landings.n", "discards.n")
_WEIGHED = ("catch.wt", "landings.wt", "discards.wt", "stock.wt")
_FURTHER_DIMENSIONS = ("unit", "season", "area", "iter")
_COUNT_UNITS = {"ones": 1.0, "thousands": 1e3, "millions": 1e6}
_WEIGHT_UNITS = {"g": 1e-3, "kg": 1.0}
_COUNT_WORDS = _COUNT_UNITS | {"thousand": 1e3, "000": 1e3, "000s": 1e3, "1000s": 1e3, "million": 1e6}
_WEIGHT_WORDS = _WEIGHT_UNITS | {
    "gr": 1e-3,
    "gram": 1e-3,
    "grams": 1e-3,
    "kilograms": 1.0,
    "t": 1e3,
    "tonnes": 1e3,
}


def _quant(source: str, owner: RValue, slot: str) -> Table | None:
    """Return an FLQuant by age and year, or None if it holds no value. The age `all` is `ALL_AGES`."""
    quant = owner.attribute(slot)
    if np.isnan(quant.numbers()).all():
        return None
    source = f"{source}@{slot}"
    values, labels = quant.array()
    for dimension, length in zip(_FURTHER_DIMENSIONS, values.shape[2:], strict=False):
        if length > 1:
            code = "flr_has_iterations" if dimension == "iter" else "flr_has_more_dimensions"
            raise InputError.at(source, "", message(code, count=length, dimension=dimension))
    rows = [str(ALL_AGES) if label == "all" else label.rstrip("+") for label in labels[0]]
    by_length = quant.attribute("dimnames").attribute("names").text().lower().startswith("len")
    if by_length or not all(re.fullmatch(r"-1|\d+", label) for label in (*rows, *labels[1])):
        raise InputError.at(source, "", message("r_labels_not_ages_and_years"))
    return age_table(
        source, values.reshape(values.shape[:2]), list(map(int, rows)), list(map(int, labels[1]))
    )


def _count_factor(unit: str) -> float | None:
    """Return the fish in one unit such as `1000`, `10^3` or `thousands`."""
    if unit in _COUNT_WORDS:
        return _COUNT_WORDS[unit]
    number = re.sub(r"^10\^", "1e", unit)
    return float(number) if re.fullmatch(r"10{0,12}|1e\+?\d{1,2}", number) else None


def _in_one_unit(
    tables: dict[str, Table], factors: Mapping[str, float | None], allowed: Mapping[str, float], usual: str
) -> str | None:
    """Bring these slots of `tables` to one unit, and return its name. It is None if no slot states a unit."""
    known = {slot: factor for slot, factor in factors.items() if factor and slot in tables}
    if not known:
        return None
    first = next(iter(known.values()))
    unit = next((name for name, factor in allowed.items() if factor == first), usual)
    for slot in factors.keys() & tables.keys():
        tables[slot] = replace(
            tables[slot], values=tables[slot].values * (known.get(slot, first) / allowed[unit])
        )
    return unit


def _fleets(tables: Mapping[str, Table]) -> tuple[FleetTables, ...]:
    """Return the landings and discards, as far as they add to what `catch.n` says."""
    landings = FleetTables("landings", tables.get("landings.n"), tables.get("landings.wt"))
    discards = FleetTables("discards", tables.get("discards.n"), tables.get("discards.wt"), discards=True)
    if discards.numbers:
        return (landings, discards) if landings.numbers or "catch.n" in tables else ()
    return (landings,) if landings.numbers and "catch.n" not in tables else ()


def _tonnes_notes(
    source: str, stock: RValue, tables: Mapping[str, Table], to_tonnes: float
) -> tuple[str, ...]:
    """Return a note if the stock's own total catch is not what its numbers and weights give."""
    total = _quant(source, stock, "catch")
    in_tonnes = stock.attribute("catch").attribute("units").text("NA") in ("t", "tonnes", "NA", "")
    if not (total and in_tonnes and "catch.n" in tables and "catch.wt" in tables):
        return ()
    from_ages = (tables["catch.n"].values * tables["catch.wt"].values).sum() * to_tonnes
    stated = total.values.iloc[0]
    ratio = from_ages.where(from_ages > 0) / stated.where(stated > 0)
    ratio = ratio[(ratio - 1).abs() > 0.05]
    return (
        (message("flr_tonnes_differ", years=spans(ratio.index), ratio=ratio.median()),) if len(ratio) else ()
    )


def read_fl_stock(source: str, stock: RValue) -> Contents:
    """Return the data of an FLStock. Its estimates, `stock.n` and `harvest`, are results and are not read."""
    slots = dict.fromkeys([*_SLOTS.values(), *_COUNTED, *_WEIGHED])
    tables = {slot: table for slot in slots if (table := _quant(source, stock, slot))}
    # FLR's users fill a slot that they have not computed with zeros as often as with NA.
    tables = {
        slot: table
        for slot, table in tables.items()
        if slot.endswith("spwn") or (table.values > 0).any(axis=None)
    }
    if any(ALL_AGES in table.values.index for table in tables.values()):
        raise InputError.at(source, "", message("flr_stock_without_ages"))
    units = {slot: stock.attribute(slot).attribute("units").text().strip().lower() for slot in slots}
    counts = {slot: _count_factor(units[slot]) for slot in _COUNTED}
    masses = {slot: _WEIGHT_WORDS.get(units[slot]) for slot in _WEIGHED}
    stated = {
        "catch_unit": _in_one_unit(tables, counts, _COUNT_UNITS, "thousands"),
        "weight_unit": _in_one_unit(tables, masses, _WEIGHT_UNITS, "kg"),
    }
    fleets = _fleets(tables)
    if not fleets and "landings.wt" in tables:
        tables.setdefault("catch.wt", tables["landings.wt"])
    has_plus_group = not np.isnan(stock.attribute("range").named_numbers().get("plusgroup", np.nan))
    catch_unit = stated["catch_unit"] or "thousands"
    weight_unit = stated["weight_unit"] or "kg"
    data = {"catch_unit": catch_unit, "weight_unit": weight_unit, "plus_group": has_plus_group}
    to_tonnes = _COUNT_UNITS[catch_unit] * _WEIGHT_UNITS[weight_unit] / 1000
    return Contents(
        kind="FLStock",
        tables={key: tables[slot] for key, slot in _SLOTS.items() if slot in tables},
        fleets=fleets,
        settings={"data": data},
        guessed=tuple(f"data.{key}" for key, unit in stated.items() if unit is None),
        notes=_tonnes_notes(source, stock, tables, to_tonnes),
        name=stock.attribute("name").text(),
    )


def _index_values(source: str, index: RValue) -> Table | None:
    """Return the slot `index`, or where that is empty, the catch per unit of effort."""
    if table := _quant(source, index, "index"):
        return table
    catch = _quant(source, index, "catch.n")
    effort = _quant(source, index, "effort")
    if not (catch and effort):
        return None
    by_year = effort.values.iloc[0]
    return replace(catch, values=catch.values / by_year.where(by_year > 0))


def _entry(name: str, index: RValue, table: Table, notes: list[str]) -> IndexEntry:
    limits = {
        key: value for key, value in index.attribute("range").named_numbers().items() if not np.isnan(value)
    }
    entry: IndexEntry = {"name": name, "tracks": "numbers"}
    period = [limits[key] for key in ("startf", "endf") if key in limits]
    if period and all(0 <= part <= 1 for part in period):
        entry["timing"] = sum(period) / len(period)
    else:
        notes.append(message("flr_index_without_timing", name=name))
    kind = index.attribute("type").text().lower()
    if "FLIndexBiomass" in index.classes or kind == "biomass":
        entry["tracks"] = "biomass"
    if ALL_AGES not in table.values.index:
        return entry
    if kind not in ("number", "numbers"):
        entry["tracks"] = "ssb" if kind == "ssb" else "biomass"
    return entry | {f"{end}_age": int(limits[end]) for end in ("min", "max") if limits.get(end, -1) >= 0}


def read_fl_indices(source: str, indices: Sequence[tuple[str, RValue]]) -> Surveys:
    """Return the surveys of FLIndex and FLIndexBiomass objects, each given with its name in its list or file."""
    records: list[tuple] = []
    entries: list[IndexEntry] = []
    notes: list[str] = []
    for number, (listed_as, index) in enumerate(indices, 1):
        name = listed_as.strip() or index.attribute("name").text().strip() or f"index {number}"
        if any(entry["name"] == name for entry in entries):
            name = f"{name} {number}"
        table = _index_values(f"{source}[[{name}]]", index)
        if table is None:
            notes.append(message("flr_index_empty", name=name))
            continue
        entries.append(_entry(name, index, table, notes))
        values = table.values.where(table.values >= 0)
        records += [(name, age, year, value) for (age, year), value in values.stack().items()]
        if np.nan_to_num(index.attribute("index.var").numbers()).any():
            notes.append(message("flr_index_variance_unused", name=name))
    return Surveys(observations(records), tuple(entries), notes=tuple(notes))

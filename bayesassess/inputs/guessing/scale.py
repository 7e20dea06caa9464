"""The units of the catch and the weights, from their titles or else from their size."""

import math
from collections.abc import Collection, Sequence

import pandas as pd

from ...messages import message
from ..draft import Draft, Line
from ..files.tables import ALL_YEARS, Table
from ..units import KILOGRAMS, THOUSANDS, TONNES

_HEAVIEST_IN_KG = 30  # few stocks have heavier fish, and few have only fish of fewer grams
_USUAL_CATCH_UNITS = ("ones", "thousands", "millions")


def stated_unit(tables: Sequence[Table], known: Collection[str]) -> str | None:
    """Return the one unit among those `known` that the tables state, or None."""
    stated = {unit for table in tables for unit in table.units if unit in known}
    return stated.pop() if len(stated) == 1 else None


def _catch_in_weight(catch: pd.DataFrame, weights: Table) -> pd.Series:
    """Return numbers times weights in each year with a catch, in the tables' own units."""
    if ALL_YEARS in weights.values:
        total = catch.mul(weights.values[ALL_YEARS], axis=0).sum()
    else:
        total = (catch * weights.values).sum()
    return total[total > 0]


def _unit_that_gives(landings: Table, tonnes_if_thousands: pd.Series) -> str | None:
    """Return the unit of numbers in which the catch at age comes within a factor of three of the landings."""
    landed_tonnes = landings.values.max() * TONNES[stated_unit([landings], TONNES) or "tonnes"]
    factor = (landed_tonnes / tonnes_if_thousands).median()
    if not 0 < factor < math.inf:
        return None
    return next((unit for unit in _USUAL_CATCH_UNITS if 1 / 3 < factor / THOUSANDS[unit] < 3), None)


def _weight_unit_line(weights: Sequence[Table]) -> Line:
    if unit := stated_unit(weights, KILOGRAMS):
        return Line("weight_unit", unit, message("init_unit_from_title"))
    is_light = bool(weights) and weights[0].values.max(axis=None) < _HEAVIEST_IN_KG
    return Line("weight_unit", "kg" if is_light else "g", message("init_weight_unit"), "check")


def add_units(
    draft: Draft,
    catches: Sequence[Table],
    numbers: pd.DataFrame | None,
    weights: Sequence[Table],
    landings: Table | None,
) -> None:
    """Add `catch_unit` and `weight_unit`. Where one is a guess, say what catch they imply.

    `numbers` is the whole catch at age, and the first of the `weights` is the nearest to those of the catch.
    """
    weight_line = _weight_unit_line(weights)
    weight_unit = str(weight_line.value)
    tonnes_if_thousands = pd.Series(dtype=float)
    if numbers is not None and weights:
        tonnes_if_thousands = _catch_in_weight(numbers, weights[0]) * KILOGRAMS[weight_unit]

    if catch_unit := stated_unit(catches, THOUSANDS):
        catch_line = Line("catch_unit", catch_unit, message("init_unit_from_title"))
    else:
        catch_unit = (landings and _unit_that_gives(landings, tonnes_if_thousands)) or "thousands"
        catch_line = Line("catch_unit", catch_unit, message("init_catch_unit"), "check")
    draft.table("data").lines += [catch_line, weight_line]

    if (catch_line.mark or weight_line.mark) and len(tonnes_if_thousands):
        tonnes = tonnes_if_thousands.iloc[-1] * THOUSANDS[catch_unit]
        figure = f"{tonnes:,.0f}" if tonnes >= 100 else f"{tonnes:.3g}"
        year = tonnes_if_thousands.index[-1]
        draft.notes.append(
            message(
                "init_units_give", catch_unit=catch_unit, weight_unit=weight_unit, tonnes=figure, year=year
            )
        )

"""Factors to the units that everything is held in: thousands, kg and tonnes."""

TONNES = {"kg": 1e-3, "tonnes": 1.0, "kilotonnes": 1e3}

THOUSANDS = {"ones": 1e-3, "thousands": 1.0, "millions": 1e3}

KILOGRAMS = {"g": 1e-3, "kg": 1.0}
UNIT_KEYS = {
    "catch_at_age": "catch_unit",
    "hatchery_recruits": "catch_unit",
    "hatchery_releases": "catch_unit",
    "weight_at_age": "weight_unit",
    "catch_weight_at_age": "weight_unit",
    "landings": "landings_unit",
}
_MASSES = {*TONNES, *KILOGRAMS, "ten thousand tonnes"}
# What a table's title might state in place of each key's unit.
COMPARABLE_UNITS = {
    "catch_unit": {*THOUSANDS, "ten thousands", "hundred millions", "tonnes", "kilotonnes"},
    "weight_unit": _MASSES,
    "landings_unit": _MASSES,
}

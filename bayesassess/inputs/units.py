"""Factors to the units in which everything is held: thousands of fish, kg and tonnes."""

TONNES = {"kg": 1e-3, "tonnes": 1.0, "kilotonnes": 1e3}
THOUSANDS = {"ones": 1e-3, "thousands": 1.0, "millions": 1e3}
KILOGRAMS = {"g": 1e-3, "kg": 1.0}

# The key of the model file that gives the unit of each table.
UNIT_KEYS = {
    "catch_at_age": "catch_unit",
    "hatchery_recruits": "catch_unit",
    "hatchery_releases": "catch_unit",
    "weight_at_age": "weight_unit",
    "catch_weight_at_age": "weight_unit",
    "landings": "landings_unit",
}

COUNTS = {
    *THOUSANDS,
    "hundreds",
    "ten thousands",
    "hundred thousands",
    "ten millions",
    "hundred millions",
    "billions",
}
BULK_MASSES = {"tonnes", "hundred tonnes", "kilotonnes", "ten thousand tonnes", "million tonnes"}
MASSES = {*KILOGRAMS, "mg", "pounds", *BULK_MASSES}
# What a table might state in place of each key's unit. A catch in weight is not a catch in numbers.
COMPARABLE_UNITS = {"catch_unit": COUNTS | MASSES, "weight_unit": MASSES, "landings_unit": MASSES}

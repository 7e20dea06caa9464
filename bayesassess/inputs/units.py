"""Factors to the units in which everything is held: thousands of fish, kg and tonnes."""

TONNES = {
    "kg": 1e-3,
    "tonnes": 1.0,
    "hundred tonnes": 1e2,
    "kilotonnes": 1e3,
    "ten thousand tonnes": 1e4,
    "million tonnes": 1e6,
}
THOUSANDS = {
    "ones": 1e-3,
    "hundreds": 0.1,
    "thousands": 1.0,
    "ten thousands": 10.0,
    "hundred thousands": 1e2,
    "millions": 1e3,
    "ten millions": 1e4,
    "hundred millions": 1e5,
    "billions": 1e6,
}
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

BULK_MASSES = set(TONNES) - {"kg"}
MASSES = {*KILOGRAMS, "mg", "pounds", *BULK_MASSES}
# What a table might state in place of each key's unit. A catch in weight is not a catch in numbers.
COMPARABLE_UNITS = {"catch_unit": set(THOUSANDS) | MASSES, "weight_unit": MASSES, "landings_unit": MASSES}

"""Factors to the units that everything is held in: thousands, kg and tonnes."""

TONNES = {"kg": 1e-3, "tonnes": 1.0, "kilotonnes": 1e3}

THOUSANDS = {"ones": 1e-3, "thousands": 1.0, "millions": 1e3}

KILOGRAMS = {"g": 1e-3, "kg": 1.0}

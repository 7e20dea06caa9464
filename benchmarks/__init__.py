"""Timings and the calibration study. They run from a checkout, as `python -m benchmarks.NAME`."""

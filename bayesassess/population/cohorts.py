"""Survival along cohorts, for all years at once and without a loop."""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from .arrays import Array


class Diagonals(NamedTuple):
    """Flat indices between the year-by-age table and an age-by-cohort table, oldest cohort first."""

    to_cohorts: np.ndarray
    seen: np.ndarray  # where the cohort is at that age within the years of the table
    to_years: np.ndarray


def diagonals(n_years: int, n_ages: int) -> Diagonals:
    age = np.arange(n_ages)
    year = np.arange(n_years + n_ages - 1)[:, None] + age - (n_ages - 1)
    cohort = np.arange(n_years)[:, None] - age + (n_ages - 1)
    seen = (year >= 0) & (year < n_years)
    return Diagonals(np.where(seen, year * n_ages + age, 0).T, seen.T, age * len(year) + cohort)


def accumulate(inflow: Array, z: Array, xp: ModuleType = np) -> Array:
    """Solve N[y] = inflow[y] + N[y-1] exp(-z[y-1]) along the first axis."""
    spent = xp.cumsum(z, axis=0) - z
    # Centring keeps the exponentials finite until z sums to about 1,400.
    weight = xp.exp(spent - spent[-1] / 2)
    return xp.cumsum(inflow * weight, axis=0) / weight


def numbers_at_age(
    log_recruits: Array, log_initial: Array, z: Array, index: Diagonals, plus_group: bool, xp: ModuleType = np
) -> Array:
    """Return the numbers by year and age, from each year's recruits and the first year's older ages."""
    log_survival = xp.where(index.seen, (-z).ravel()[index.to_cohorts], 0.0)
    entry = xp.concatenate([log_initial[::-1], log_recruits])
    log_numbers = xp.cumsum(xp.concatenate([entry[None], log_survival[:-1]]), axis=0)
    numbers = xp.exp(log_numbers.ravel()[index.to_years])
    if not plus_group:
        return numbers
    return xp.concatenate([numbers[:, :-1], accumulate(numbers[:, -1], z[:, -1], xp)[:, None]], axis=1)


def grow_older(numbers: np.ndarray, survival: np.ndarray, plus_group: bool) -> np.ndarray:
    """Return next year's numbers before recruitment."""
    older = np.empty_like(numbers)
    older[..., 0] = 0
    np.multiply(numbers[..., :-1], survival[..., :-1], out=older[..., 1:])
    if plus_group:
        older[..., -1] += numbers[..., -1] * survival[..., -1]
    return older


def pool(values: np.ndarray, oldest: np.ndarray) -> np.ndarray:
    """Add the ages above each year's oldest group into it, leaving them zero."""
    above = np.arange(values.shape[-1]) - oldest[:, None]
    if not (above > 0).any():
        return values
    tail = np.where(above >= 0, values, 0).sum(axis=-1, keepdims=True)
    return np.where(above < 0, values, np.where(above == 0, tail, 0))


def total(numbers: np.ndarray, weight: np.ndarray) -> np.ndarray:
    return np.einsum("...a,...a->...", numbers, weight)

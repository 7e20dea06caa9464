"""The recent years that a mean is taken over: for terminal F, current F, biology and recruits per spawner."""

from typing import NamedTuple

import numpy as np

from ..errors import spans
from .settings.whole import Settings
from .stock.base import Stock


class Window(NamedTuple):
    rows: np.ndarray  # positions among the stock's years
    usable: np.ndarray  # by row and group: whether the group means there what it does in the last year
    notes: list[str]

    def mean(self, table: np.ndarray, first_row: int = 0) -> np.ndarray:
        """Over the window, of a table that ends in year and group, and starts at `first_row`."""
        values, usable = table[..., self.rows - first_row, :], self.usable[:, : table.shape[-1]]
        return (
            values.mean(axis=-2)
            if usable.all()
            else np.where(usable, values, 0).sum(axis=-2) / usable.sum(axis=0)
        )


def recent_years(stock: Stock, count: int, key: str, *, fished: bool = False, skip: int = 0) -> Window:
    """The last `count` years, before the final `skip`. With `fished`, only years with a reported fishery count."""
    eligible = np.flatnonzero(stock.was_fished) if fished else np.arange(len(stock.years))
    eligible, notes = eligible[: len(eligible) - skip], []
    rows, years = eligible[-count:], stock.years[eligible[-count:]]
    if len(rows) < count:
        notes.append(f"{key} is {count}, but there are only {len(rows)} such years: {spans(years)}.")
    elif fished and (closed := [y for y in stock.years[stock.landings == 0] if y > years[0]]):
        notes.append(f"{key} skips the closure of {spans(closed)}, and so takes {spans(years)}.")
    usable = stock.comparable[rows]
    if not usable.all():
        notes.append(
            f"{key}: the plus group differs in {spans(years[~usable.all(axis=1)])}, so the oldest ages skip that."
        )
    return Window(rows, usable | ~usable.any(axis=0), notes)


def current_f_years(settings: Settings, stock: Stock) -> Window:
    return recent_years(stock, settings.projection.f_current_years, "projection.f_current_years", fished=True)


def biology_years(settings: Settings, stock: Stock) -> Window:
    return recent_years(stock, settings.projection.biology_years, "projection.biology_years")


def spawning_years(settings: Settings, stock: Stock) -> Window:
    """Of the earlier rule's recruits per spawner, without the uncertain last year."""
    assert settings.abc_rule
    window = recent_years(
        stock, settings.abc_rule.recruits_per_spawner_years, "abc_rule.recruits_per_spawner_years", skip=1
    )
    return (
        window
        if len(window.rows) < settings.abc_rule.recruits_per_spawner_years
        else window._replace(notes=[])
    )

"""Windows of years: those that a mean is taken over, for terminal F, current F, biology and recruits per spawner."""

from typing import NamedTuple

import numpy as np

from ..errors import spans
from ..messages import message
from .settings.whole import Settings
from .stock.ages import AgeStock
from .stock.base import Stock

MIN_CURVE_YEARS = 4  # the fewest year classes behind a recruitment curve


class Window(NamedTuple):
    """Some of the stock's years, with any notes on how they were chosen."""

    rows: np.ndarray  # positions among the stock's years
    usable: np.ndarray  # by row and group: whether the group means there what it does in the last year
    notes: list[str]

    def mean(self, table: np.ndarray, first_row: int = 0) -> np.ndarray:
        """Return the mean over the window of a table that ends in year and group, and starts at `first_row`."""
        values = table[..., self.rows - first_row, :]
        usable = self.usable[:, : table.shape[-1]]
        if usable.all():
            return values.mean(axis=-2)
        return np.where(usable, values, 0).sum(axis=-2) / usable.sum(axis=0)


def recruit_lag(settings: Settings, stock: AgeStock) -> int:
    """Return the years from spawning to recruitment: `recruitment.lag`, or else the first age."""
    lag = settings.recruitment.lag
    return int(stock.ages[0]) if lag is None else lag


def recent_years(stock: Stock, count: int, key: str, *, fished: bool = False, skip: int = 0) -> Window:
    """Return the last `count` years before the final `skip`. With `fished`, only years with a fishery count."""
    eligible = np.flatnonzero(stock.was_fished) if fished else np.arange(len(stock.years))
    rows = eligible[: len(eligible) - skip][-count:]
    years = stock.years[rows]
    notes: list[str] = []
    if len(rows) < count:
        notes.append(message("window_is_short", key=key, count=count, found=len(rows), years=spans(years)))
    elif fished and (closed := [year for year in stock.years[stock.landings == 0] if year > years[0]]):
        notes.append(message("window_skips_closure", key=key, closed=spans(closed), years=spans(years)))
    usable = stock.comparable[rows]
    if not usable.all():
        notes.append(message("window_plus_group_differs", key=key, years=spans(years[~usable.all(axis=1)])))
    never_usable = ~usable.any(axis=0)
    return Window(rows, usable | never_usable, notes)


def current_f_years(settings: Settings, stock: Stock) -> Window:
    """Return the years whose mean F is the current F."""
    return recent_years(stock, settings.projection.f_current_years, "projection.f_current_years", fished=True)


def biology_years(settings: Settings, stock: Stock) -> Window:
    """Return the years whose mean weights, maturity and M are the future's."""
    return recent_years(stock, settings.projection.biology_years, "projection.biology_years")


def spawning_years(settings: Settings, stock: Stock) -> Window:
    """Return the years of the earlier rule's recruits per spawner, which leave out the uncertain last year."""
    assert settings.abc_rule
    count = settings.abc_rule.recruits_per_spawner_years
    window = recent_years(stock, count, "abc_rule.recruits_per_spawner_years", skip=1)
    is_short = len(window.rows) < count
    return window if is_short else window._replace(notes=[])  # a change of plus group does not matter here

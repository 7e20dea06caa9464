"""ICES Lowestoft files: one table a file, and the surveys together."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...errors import InputError
from ..files.tables import Table, check_size
from ..files.text import read_text
from .ages import ALL_AGES

FILES = {
    "catch_at_age": "cn.dat",
    "weight_at_age": "sw.dat",
    "catch_weight_at_age": "cw.dat",
    "maturity": "mo.dat",
    "natural_mortality": "nm.dat",
    "f_before_spawning": "pf.dat",
    "m_before_spawning": "pm.dat",
    "indices": "survey.dat",
}


class _Lines:
    """The lines after the title, read in turn."""

    def __init__(self, path: Path) -> None:
        self.path = path
        numbered = enumerate(read_text(path).split("\n"), 1)
        self.left = [(n, line.strip()) for n, line in numbered if n > 1 and line.strip()][::-1]
        self.line = 1

    def fault(self, problem: str, remedy: str = "Check it against the header's years and ages") -> InputError:
        return InputError.at(self.path, f"line {self.line}", problem, remedy)

    def text(self, what: str) -> str:
        if not self.left:
            raise self.fault(f"the file ends before {what}")
        self.line, text = self.left.pop()
        return text

    def numbers(self, what: str, count: int, exact: bool = False) -> list[float]:
        """The line's first `count` numbers. Words after them are comments."""
        values = []
        for token in re.split(r"\s+|,\s|,$", self.text(what)):
            try:
                values.append(np.nan if token == "NA" else float(token))
            except ValueError:
                break
        if len(values) < count or (exact and len(values) > count) or np.isinf(values).any():
            raise self.fault(f"expected {count} numbers for {what}, found {len(values)}")
        return values[:count]

    def span(self, what: str) -> range:
        first, last = self.numbers(f"the first and last {what}", 2)
        if not (first <= last and first.is_integer() and last.is_integer()):
            raise self.fault(
                f"{first:g} to {last:g} is not a range of {what}s", "Write the first, then the last"
            )
        check_size(self.path, *(([first, last], [0]) if what == "year" else ([0], [first, last])))
        return range(int(first), int(last) + 1)


def _missing_if_negative(rows: ArrayLike) -> np.ndarray:
    values = np.array(rows, dtype=float)
    return np.where(values < 0, np.nan, values)


def read_lowestoft(path: Path) -> Table:
    lines = _Lines(path)
    lines.text("the two codes")
    years, ages = lines.span("year"), lines.span("age")
    layout = lines.numbers("the layout code", 1)[0]
    shapes = {1: (len(years), len(ages)), 2: (1, len(ages)), 3: (1, 1), 5: (len(years), 1)}
    if layout not in shapes:
        raise lines.fault(f"unknown layout code {layout:g}", "Use 1, 2, 3 or 5")
    n_rows, width = shapes[int(layout)]
    if layout == 5 and len(lines.left) == 1:
        rows = np.array(lines.numbers("the years", n_rows, exact=True))[:, None].tolist()
    else:
        rows = [lines.numbers(f"year {year}", width, exact=True) for year in years[:n_rows]]
    if lines.left and re.match(r"[\d.-]", lines.text("")):
        if n_rows < len(years):
            raise lines.fault(
                f"layout code {layout:g} takes one row, but there are more", "Use code 1 for a row a year"
            )
        raise lines.fault("more rows than the header's years")
    values = np.broadcast_to(_missing_if_negative(rows), (len(years), len(ages)))
    return Table(str(path), pd.DataFrame(values.T, ages, years))


def read_surveys(path: Path) -> tuple[pd.DataFrame, list[dict[str, object]]]:
    """Every observation, and the [[index]] entry that each fleet implies."""
    lines = _Lines(path)
    lines.text("the fleet count")  # often wrong, so fleets are read until the file ends
    records: list[tuple] = []
    entries: list[dict[str, object]] = []
    while lines.left:
        name = lines.text("a fleet's name")
        if len(name.split()) > 1 and not re.search(r"[^\d\s.eE+-]", name):
            raise lines.fault("numbers where a fleet's name belongs")
        years = lines.span("year")
        start, end = lines.numbers("two codes and the survey's start and end", 4)[2:]
        if not 0 <= start <= end <= 1:
            raise lines.fault("the survey's start and end are not fractions of the year", "Use 0 to 1")
        ages = lines.span("age")
        if ages[0] < 0:
            ages = range(ALL_AGES, ALL_AGES + 1)
        tracks = "ssb" if ages[0] == ALL_AGES else "numbers"
        entries.append({"name": name, "tracks": tracks, "timing": (start + end) / 2, "exponent": "near_one"})
        for year in years:
            effort, *row = _missing_if_negative(lines.numbers(f"{name} in {year}", len(ages) + 1))
            if effort > 0:
                records += [(name, age, year, value / effort) for age, value in zip(ages, row, strict=True)]
    return pd.DataFrame(records, columns=["name", "age", "year", "value"]).dropna(), entries

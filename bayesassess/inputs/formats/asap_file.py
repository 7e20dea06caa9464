"""The layout of an ASAP3 input file, which WHAM reads too: one stream of numbers, in a fixed order."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...messages import message
from ..files.tables import check_size
from ..files.text import read_text, too_large
from ..limits import MAX_TABLE_CELLS
from ..settings.data import MAX_FLEETS
from .contents import missing_if_negative

_MOST_OF_A_KIND = 500  # selectivity blocks, indices or weight matrices
_IN_WEIGHT = 1  # the code of a unit; 2 is numbers
_BY_AGE = 1  # the code of a selectivity that has one value for each age


class Removals(NamedTuple):
    """A fleet's catch or its discards, by year. Negative values are NaN."""

    at_age: np.ndarray  # only their proportions count
    tonnes: np.ndarray
    weight: np.ndarray
    sample_size: np.ndarray


class AsapFleet(NamedTuple):
    name: str
    catch: Removals
    discards: Removals
    release_mortality: float


class AsapIndex(NamedTuple):
    name: str
    is_used: bool
    uses_ages: bool
    total_in_weight: bool
    ages_in_weight: bool
    follows_fleet: bool  # it has a fleet's selectivity
    timing: float  # the fraction of the year that has gone
    ages: range
    selected_ages: list[int]  # `ages`, without those whose selectivity is fixed at zero
    years: np.ndarray
    total: np.ndarray  # NaN where it is missing
    cv: np.ndarray
    at_age: np.ndarray
    sample_size: np.ndarray
    weight: np.ndarray


class AsapFile(NamedTuple):
    """What the file says of the data. Matrices are by year and age."""

    years: range
    ages: range
    natural_mortality: np.ndarray
    maturity: np.ndarray
    maturity_is_fecundity: bool
    spawning_time: float
    ssb_weight: np.ndarray
    fleets: list[AsapFleet]
    indices: list[AsapIndex]


class _Stream:
    """The file's numbers, taken in turn. Its comments vary, so only a number's position says what it is."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.tokens: list[str] = []
        self.lines: list[int] = []
        for number, line in enumerate(text.split("\n"), 1):
            own = line.partition("#")[0].replace(",", " ").split()
            self.tokens += own
            self.lines += [number] * len(own)
            if len(self.tokens) > MAX_TABLE_CELLS:
                raise too_large(path)
        self.position = 0
        self.start = 0  # of the block that was last taken

    def fault(self, problem: str, offset: int = 0) -> InputError:
        line = self.lines[min(self.start + offset, len(self.lines) - 1)] if self.lines else 1
        return InputError.at(self.path, message("place_data_line", line=line), problem)

    def take(self, block: str, *shape: int) -> np.ndarray:
        """Return the next numbers in this shape. `block` is their heading in ASAP's own files."""
        self.start = self.position
        self.position += math.prod(shape)
        if self.position > len(self.tokens):
            raise self.fault(message("asap_ends_early", block=block))
        values = []
        for offset, token in enumerate(self.tokens[self.start : self.position]):
            try:
                value = math.nan if token == "NA" else float(token)
            except ValueError:
                value = math.inf
            if math.isinf(value):
                raise self.fault(message("asap_not_a_number", token=token[:40], block=block), offset)
            values.append(value)
        return np.reshape(values, shape)

    def whole(self, block: str, count: int, lowest: int, highest: int) -> list[int]:
        """Return the next whole numbers. One outside its range shows that the blocks have slipped."""
        values = self.take(block, count)
        for offset, value in enumerate(values):
            if not (lowest <= value <= highest and value.is_integer()):
                fault = message("asap_out_of_place", value=value, block=block, lowest=lowest, highest=highest)
                raise self.fault(fault, offset)
        return [int(value) for value in values]


def _names(text: str, n_fleets: int, n_indices: int) -> tuple[list[str], list[str]]:
    """Return the names of the fleets and of the indices, which are in comments at the end, or else numbers."""
    given = [name.strip() for name in re.findall(r"^#\$(.*)$", text, re.M)]
    if len(given) != n_fleets + n_indices:
        given = [""] * (n_fleets + n_indices)

    def distinct(names: list[str], noun: str) -> list[str]:
        return [
            name if name and names.count(name) == 1 else f"{name or noun} {number}"
            for number, name in enumerate(names, 1)
        ]

    return distinct(given[:n_fleets], "fleet"), distinct(given[n_fleets:], "index")


def _indices(stream: _Stream, names: list[str], years: range, weights: np.ndarray) -> list[AsapIndex]:
    count = len(names)
    n_ages = weights.shape[-1]
    total_unit = stream.take("Aggregate Index Units", count)
    age_unit = stream.take("Age Proportion Index Units", count)
    matrix = stream.take("Index Weight at Age Matrix", count)
    month = stream.take("Index Month", count)
    fleet = stream.take("Index Selectivity Link to Fleet", count)
    selectivity_kind = stream.take("Index Selectivity Options", count)
    first_age = stream.take("Index Start Age", count)
    last_age = stream.take("Index End Age", count)
    uses_ages = stream.whole("Estimate Proportion", count, 0, 1)
    is_used = stream.whole("Use Index", count, 0, 1)
    selectivity = stream.take("Index Selectivity Data", count, n_ages + 6, 4)
    indices = []
    for i, name in enumerate(names):
        rows = stream.take("Index Data", len(years), n_ages + 4)
        slipped = (rows[:, 0] != years) & (rows[:, 1] > 0)
        has_sound_settings = (
            total_unit[i] in (1, 2)
            and matrix[i] in range(1, len(weights) + 1)
            and 1 <= first_age[i] <= last_age[i] <= n_ages
            and (month[i] == -1 or 0 <= month[i] <= 13)
        )
        if not is_used[i] and (slipped.any() or not has_sound_settings):
            continue  # ASAP never looks at it, so it may be a mere filler
        if slipped.any():
            row = int(slipped.argmax())
            fault = message("asap_wrong_index_year", name=name, found=rows[row, 0], year=years[row])
            raise stream.fault(fault, row * (n_ages + 4))
        if not has_sound_settings:
            raise stream.fault(message("asap_index_settings", name=name))
        ages = range(int(first_age[i]), int(last_age[i]) + 1)
        start, phase = selectivity[i, :n_ages, :2].T
        unselected = (start == 0) & (phase <= 0) & (selectivity_kind[i] == _BY_AGE) & (fleet[i] <= 0)
        index = AsapIndex(
            name=name,
            is_used=bool(is_used[i]),
            uses_ages=bool(uses_ages[i]),
            total_in_weight=total_unit[i] == _IN_WEIGHT,
            ages_in_weight=age_unit[i] == _IN_WEIGHT,
            follows_fleet=fleet[i] > 0,
            # ASAP takes an index at the start of its month, and month -1 as the mean over the year.
            timing=0.5 if month[i] == -1 else max(float(month[i]) - 1, 0) / 12,
            ages=ages,
            selected_ages=[age for age in ages if not unselected[age - 1]] or list(ages),
            years=np.array(years),
            total=np.where(rows[:, 1] > 0, rows[:, 1], np.nan),
            cv=missing_if_negative(rows[:, 2]),
            at_age=missing_if_negative(rows[:, 3:-1]),
            sample_size=rows[:, -1],
            weight=weights[int(matrix[i]) - 1],
        )
        indices.append(index)
    return indices


def _sample_sizes(stream: _Stream, n_years: int, n_fleets: int, n_indices: int) -> np.ndarray:
    """Return the sample sizes of the catch and of the discards, each by fleet and year."""
    stream.take("Phase Control", 8)
    stream.take("Recruitment CV by Year", n_years)
    stream.take("Lambdas", n_indices + 2 * n_fleets)
    stream.take("Total CV by Year and Fleet", 2, n_years, n_fleets)
    return stream.take("Effective Sample Size by Year and Fleet", 2, n_years, n_fleets).transpose(0, 2, 1)


def _removals(rows: np.ndarray, weight: np.ndarray, sample_size: np.ndarray) -> Removals:
    rows = missing_if_negative(rows)
    return Removals(rows[:, :-1], rows[:, -1], weight, sample_size)


def is_asap(start: str) -> bool:
    """Return whether a file's first lines are those of any version of ASAP, with or without their comments."""
    if re.match(r"\s*#\s*ASAP\s+VERSION", start, re.I):
        return True
    lines = [line.partition("#")[0].split() for line in start.split("\n")]
    counts = [own for own in lines if own][:7]
    if len(counts) < 7 or any(len(own) != 1 or not own[0].isdecimal() for own in counts[:6]):
        return False
    # The number of years, the first year and the number of ages come first, and the seventh line is M at age.
    return len(counts[1][0]) == 4 and str(len(counts[6])) == counts[2][0]


def read_asap_file(path: Path) -> AsapFile:
    """Return the blocks of an ASAP3 file that hold data. Its settings for ASAP's own model are passed over."""
    text = read_text(path)
    version = re.match(r"\s*#\s*ASAP\s+VERSION\s+(\d+)", text, re.I)
    if version and version[1] != "3":
        raise InputError.at(path, "", message("asap_other_version", version=version[1]))
    stream = _Stream(path, text)
    n_years = stream.whole("Number of Years", 1, 1, 9999)[0]
    first_year = stream.whole("First Year", 1, 1, 9999)[0]
    n_ages = stream.whole("Number of Ages", 1, 1, 9999)[0]
    years = range(first_year, first_year + n_years)
    ages = range(1, n_ages + 1)
    check_size(path, years, ages)
    n_fleets = stream.whole("Number of Fleets", 1, 1, MAX_FLEETS // 2)[0]
    n_blocks = stream.whole("Number of Selectivity Blocks", 1, 1, _MOST_OF_A_KIND)[0]
    n_indices = stream.whole("Number of Available Survey Indices", 1, 0, _MOST_OF_A_KIND)[0]
    fleet_names, index_names = _names(text, n_fleets, n_indices)

    natural_mortality = stream.take("Natural Mortality", n_years, n_ages)
    fecundity_option = stream.whole("Fecundity Option", 1, 0, 1)[0]
    spawning_time = stream.take("Fraction of year prior to SSB", 1).item()
    maturity = stream.take("Maturity", n_years, n_ages)
    n_matrices = stream.whole("Number of Weights at Age Matrices", 1, 1, _MOST_OF_A_KIND)[0]
    weights = stream.take("Weight Matrix", n_matrices, n_years, n_ages).clip(min=0)
    # Each fleet's catch and discards come first, and then all catch, all discards, SSB and 1 January.
    pointers = stream.whole("Weights at Age Pointers", 2 * n_fleets + 4, 1, n_matrices)
    pointed = [weights[pointer - 1] for pointer in pointers]

    stream.whole("Selectivity Block Assignment", n_fleets * n_years, 1, n_blocks)
    stream.take("Selectivity Options", n_blocks)
    stream.take("Selectivity Block Data", n_blocks, n_ages + 6, 4)
    stream.take("Fleet Start and End Age", 2 * n_fleets)
    stream.take("Age Range for Average F", 4)
    release_mortality = stream.take("Release Mortality by Fleet", n_fleets)
    if not ((release_mortality >= 0) & (release_mortality <= 1)).all():
        raise stream.fault(message("asap_release_mortality_range"))
    catch = stream.take("Catch Data", n_fleets, n_years, n_ages + 1)
    discards = stream.take("Discards Data", n_fleets, n_years, n_ages + 1)
    stream.take("Release Proportion", n_fleets, n_years, n_ages)
    indices = _indices(stream, index_names, years, weights)
    catch_samples, discard_samples = _sample_sizes(stream, n_years, n_fleets, n_indices)

    discards[..., -1] = np.nan_to_num(discards[..., -1]).clip(
        min=0
    )  # most fleets that have none leave them out
    fleets = [
        AsapFleet(
            name=name,
            catch=_removals(catch[i], pointed[2 * i], catch_samples[i]),
            discards=_removals(discards[i], pointed[2 * i + 1], discard_samples[i]),
            release_mortality=float(release_mortality[i]),
        )
        for i, name in enumerate(fleet_names)
    ]
    return AsapFile(
        years=years,
        ages=ages,
        natural_mortality=natural_mortality,
        maturity=maturity,
        maturity_is_fecundity=bool(fecundity_option),
        spawning_time=spawning_time,
        ssb_weight=pointed[-2],
        fleets=fleets,
        indices=indices,
    )

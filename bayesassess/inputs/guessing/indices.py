"""The tables of indices in a user's files, and an [[index]] entry for each series."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...messages import message
from ..draft import Draft, Section
from ..files.cells import as_typed, footnote_mark, plain, unmarked
from ..files.labels import heading, parse_age
from ..files.naming import name_from_file
from ..files.numbers import is_missing
from ..files.tables import Table
from .candidates import Candidate
from .names import is_tuning, is_version
from .targets import Target, target_in, timing_in

_GENERIC = {"index", "value", "cpue", "survey", "指標値", "資源量指標値"}
_NOT_AN_INDEX = re.compile(
    r"(log)?[_.]?(cv|se|sd)|.*[_.](cv|se|sd)|effort|lower|upper|catch|変動係数|(漁獲)?努力量|漁獲量"
)
_LEFT_OUT = re.compile(
    r"除外|除い|用いていない|用いなかった|使用していない|使用しなかった|exclud|omit|not used|left out",
    re.IGNORECASE,
)


class IndexFile(NamedTuple):
    candidate: Candidate
    table: Table | None  # None if it cannot be read; `check` will say why
    cv_column: str = ""

    @property
    def names(self) -> list[str]:
        """The names of the series that are indices."""
        names = self.table.series_names if self.table else []
        return [name for name in names if not _NOT_AN_INDEX.fullmatch(heading(name))] or names


def _read(candidate: Candidate) -> IndexFile:
    """Read a table of indices. One that has a single index beside its CV, say, is cut to that column."""
    table = candidate.by_name
    ages = [age for _, age, _ in table.by_age.values()] if table else []
    if ages and min(ages) == 1 and _could_number_its_indices(candidate):
        table = candidate.read("name", wanted=["1"])
    whole = IndexFile(candidate, table)
    if table is None or len(whole.names) != 1 or len(table.series_names) == 1:
        return whole
    column = replace(candidate, picks=(*candidate.picks, whole.names[0]))
    cv_column = next((name for name in table.series_names if heading(name) in ("cv", "変動係数")), "")
    return IndexFile(column, column.by_name, cv_column)


def _could_number_its_indices(candidate: Candidate) -> bool:
    """Return whether labels 1, 2, 3 could number the indices, as in frasyr's files, and not be ages."""
    texts = [*candidate.names, *(candidate.grid.texts if candidate.grid else [])]
    says_age = any(re.search(r"(?i)(?<![a-z])age|[齢歳才]|survey|bts", text) for text in texts)
    return not says_age and bool(
        re.fullmatch(r"(?i)(.*[ _.-])?(index|indices|cpue)|.*指標値?", candidate.names[0])
    )


def _is_bare_age(label: str) -> bool:
    return bool((age := parse_age(label)) and not age.worded)


def _columns_beside_ages(file: IndexFile) -> list[str]:
    """Return the other columns of a survey by age, such as an effort by which its numbers are still to be divided."""
    names = file.table.series_names if file.table and not _could_number_its_indices(file.candidate) else []
    others = [name for name in names if not _is_bare_age(name)]
    return others if len(names) - len(others) > 1 else []


def _repeats(file: IndexFile, other: IndexFile) -> bool:
    """Return whether most of a file's values are another's, as in two versions of one survey."""
    assert file.table and other.table
    own, others = (
        {cell for cell in f.table.values.stack().droplevel(0).items() if cell[1] > 0}
        for f in (file, other)
        if f.table
    )
    return 2 * len(own & others) > len(own)


def _index_files(candidates: Sequence[Candidate]) -> list[IndexFile]:
    options = [c for c in candidates if c.key == "indices" and not c.is_of_projection]
    options = [option for option in options if is_tuning(option.names)] or options
    files = [_read(option) for option in options]
    readable = [file for file in files if file.table]
    # Beside `index.csv`, a file such as `index_full.csv` that has the same series is another version of it.
    exact = [file for file in readable if not file.candidate.part]
    taken = {name for file in exact for name in file.names} - _GENERIC
    others = [file for file in readable if file.candidate.part and not taken & set(file.names)]
    others = [file for file in others if not (exact and is_version(file.candidate.part))]
    chosen: list[IndexFile] = []
    for file in sorted(exact + others, key=lambda file: len(file.candidate.part)):
        if not any(_repeats(file, other) for other in chosen):
            chosen.append(file)
    chosen.sort(key=lambda file: file.candidate.sheet)
    return chosen or [file for file in files if not file.candidate.part][:1]


def _only_age(file: IndexFile) -> int | None:
    """Return the age of a survey whose only column is headed by a bare number."""
    if len(file.names) != 1 or not _is_bare_age(file.names[0]) or _could_number_its_indices(file.candidate):
        return None
    age = parse_age(file.names[0])
    return age.age if age else None


def _own_names(files: Sequence[IndexFile]) -> list[dict[str, str]]:
    """Return each file's names of indices, with the table's label for each. Among several files, each needs its own."""
    counts = Counter(name for file in files for name in file.names)
    found = []
    for file in files:
        names = {name: name for name in file.names}
        if len(names) == 1 and file.candidate.grid:
            (label,) = names
            is_shared = len(files) > 1 and (counts[label] > 1 or heading(label) in _GENERIC)
            if is_shared or _only_age(file) is not None:
                names = {name_from_file(file.candidate.grid): label}
        found.append(names)
    return found


def _explanation(file: IndexFile, label: str) -> str:
    """Return the footnote that explains an index whose label is a circled number."""
    number = unicodedata.digit(label, None) if len(label) == 1 and not label.isascii() else None
    texts = file.candidate.grid.texts if file.candidate.grid and number is not None else []
    return next(
        (t for t in texts if len(t) > 4 and not t[0].isascii() and unicodedata.digit(t[0], None) == number),
        "",
    )


def _add_target(entry: Section, target: Target, comment: str, sure: bool) -> None:
    entry.add("tracks", target.tracks, comment, "" if sure else "check")
    for key, age in (("min_age", target.min_age), ("max_age", target.max_age)):
        if age is not None:
            entry.add(key, age)


def _add_what_is_measured(entry: Section, file: IndexFile, label: str, youngest: int | None) -> None:
    table = file.table
    assert table
    ages = [age for name, age, _ in table.by_age.values() if name == label]
    stated = table.descriptions.get((label, "target"), "")
    if len(ages) > 1:
        entry.add("tracks", "numbers", message("init_survey_by_age", first=min(ages), last=max(ages)))
    elif ages:
        entry.add("tracks", "numbers", message("init_index_of_one_age", age=ages[0]), "check")
    elif (age := _only_age(file)) is not None:
        _add_target(entry, Target("numbers", age, age), message("init_index_of_one_age", age=age), sure=False)
    elif target := target_in(stated, youngest, symbols=True):
        _add_target(entry, target, message("init_table_says", cell=as_typed(stated)), sure=True)
    elif target := target_in(entry.label or label, youngest, symbols=False):
        _add_target(entry, target, message("init_tracks"), sure=False)
    else:
        entry.add("tracks", "biomass", message("init_tracks"), "check")
        entry.suggest("min_age", 1, message("init_min_age"))

    if timing := timing_in(entry.label or label):
        entry.add("timing", timing, message("init_timing_from_quarter"), "check")
    elif len(ages) > 1:
        entry.suggest("timing", 0.5, message("init_timing"), "check")


def _add_exponent(entry: Section, table: Table, label: str) -> None:
    """Follow a row of exponents, in which a 1 or a marked value was fixed and any other was estimated."""
    stated = table.descriptions.get((label, "exponent"), "")
    if is_missing(stated) or not re.fullmatch(r"\d+(\.\d*)?", unmarked(stated)):
        entry.suggest("exponent", "estimate", message("init_exponent"))
        return
    exponent = float(unmarked(stated))
    was_fixed = exponent == 1 or (exponent > 0 and footnote_mark(stated))
    entry.add(
        "exponent",
        exponent if was_fixed else "estimate",
        message("init_table_says", cell=f"b = {plain(stated)}"),
    )


def _add_omitted_years(entry: Section, table: Table, label: str) -> None:
    footnotes = {year: text for (name, year), text in table.footnotes.items() if name == label}
    if left_out := [year for year, text in footnotes.items() if _LEFT_OUT.search(text)]:
        entry.add(
            "omit_years", left_out, message("init_footnote_omits", text=footnotes[left_out[0]]), "check"
        )
    elif footnotes:
        entry.suggest("omit_years", list(footnotes), message("init_marked_years"), "check")


def add_indices(
    draft: Draft, candidates: Sequence[Candidate], youngest: int | None, one_only: bool = False
) -> list[Candidate]:
    """Add `data.indices` and the [[index]] entries, and return the tables that they use.

    `youngest` is the first age of the catch. With `one_only`, only the first index gets an entry, with just its name.
    """
    data = draft.table("data")
    files = _index_files(candidates)
    for file in files:
        if others := _columns_beside_ages(file):
            draft.notes.append(
                message("init_survey_has_other_columns", reference=file.candidate.reference, columns=others)
            )
    files = [file for file in files if not _columns_beside_ages(file)]
    if not files:
        data.suggest("indices", "index.csv", message("init_no_index"), "check")
        return []

    names = _own_names(files)
    references = [file.candidate.reference for file in files]
    named = (
        len(files) > 1
        and all(len(own) == 1 for own in names)
        and len({min(own) for own in names}) == len(files)
    )
    keys = [min(own) for own in names] if named else []
    value = (
        dict(zip(keys, references, strict=True)) if named else references if len(files) > 1 else references[0]
    )
    is_sure = all(file.table and (not file.candidate.part or file.table.by_age) for file in files)
    data.add("indices", value, "" if is_sure else message("init_doubtful"), "" if is_sure else "check")

    cvs = {
        min(own): f"{file.candidate.reference.rpartition('#')[0]}#{file.cv_column}"
        for file, own in zip(files, names, strict=True)
        if file.cv_column
    }
    if cvs and not one_only:
        data.add("index_cv", cvs)

    for file, own in zip(files, names, strict=True):
        for name, label in own.items():
            assert file.table
            entry = draft.entry("index", name)
            if one_only:
                entry.add("name", name, message("init_one_index"), "check")
                return [file.candidate for file in files]
            entry.add("name", name, _explanation(file, label))
            _add_what_is_measured(entry, file, label, youngest)
            _add_exponent(entry, file.table, label)
            _add_omitted_years(entry, file.table, label)
    return [file.candidate for file in files]

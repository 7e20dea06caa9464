"""The notes on a table that has been read: what was set aside, and what carries a footnote."""

import re
from collections.abc import Iterator, Sequence

from ...errors import spans
from ...messages import Message, message, sentences
from .cells import Cell, as_typed, footnote_mark, word
from .entries import Entry
from .grid import Grid
from .numbers import is_missing
from .rows import filled

_PROVISIONAL = re.compile(r"暫定|速報|概数|provisional|prelim")
_MOST_LISTED = 5
_LONGEST_FOOTNOTE = 200


def labels_of(entry: Entry) -> list[str]:
    """Return an entry's name, age and year, in words."""
    labels = [entry.name] if entry.name else []
    if entry.age:
        labels.append(message("table_age", age=entry.age.age))
    if entry.year:
        labels.append(message("table_year", year=entry.year))
    return labels


def _footnote(grid: Grid, line: int, mark: str) -> str:
    """Return the first text below a line that starts with a footnote's mark, or an empty text."""
    separator = "[ ):]" if mark[-1].isdigit() else ""
    pattern = re.compile(rf"\(?{re.escape(mark)}(?![*※†‡]){separator}.*[^\W\d]")
    for later, row in grid.rows.items():
        if later > line and pattern.match(word(text := " ".join(dict.fromkeys(map(as_typed, filled(row)))))):
            return text[:_LONGEST_FOOTNOTE]
    return ""


def _footnotes(grid: Grid, marked: Sequence[tuple[int, Cell]]) -> dict[str, str]:
    """Return the footnote of each mark that some cells carry. Each cell comes with its line."""
    found = {}
    for line, cell in marked:
        if (mark := footnote_mark(cell)) and mark not in found:
            found[mark] = _footnote(grid, line, mark)
    return found


def _with_footnotes(note: Message, grid: Grid, marked: Sequence[tuple[int, Cell]]) -> Message:
    quoted = [message("table_footnote_says", text=text) for text in _footnotes(grid, marked).values() if text]
    return sentences([note, *quoted]) if quoted else note


def footnotes_of_values(grid: Grid, data: Sequence[Entry]) -> dict[tuple[str, int], str]:
    """Return the footnote of each marked value of a series, by its name and year. It is empty if none is found."""
    marked = [entry for entry in data if footnote_mark(entry.value) and not entry.age]
    texts = _footnotes(grid, [(entry.line, entry.value) for entry in marked])
    return {(entry.name, entry.year): texts[footnote_mark(entry.value)] for entry in marked if entry.year}


def _marked_values(grid: Grid, data: Sequence[Entry]) -> Iterator[Message]:
    marked = [entry for entry in data if footnote_mark(entry.value)]
    if not marked:
        return
    listed = [
        message("table_value_with_labels", value=as_typed(entry.value), labels=labels_of(entry))
        for entry in marked[:_MOST_LISTED]
    ]
    if len(marked) > _MOST_LISTED:
        listed.append(message("table_and_more", count=len(marked) - _MOST_LISTED))
    note = message("table_values_are_marked", source=grid.short_source, values=listed)
    yield _with_footnotes(note, grid, [(entry.line, entry.value) for entry in marked])


def _marked_years(grid: Grid, data: Sequence[Entry]) -> Iterator[Message]:
    first_lines = {entry.year_label: entry.line for entry in reversed(data)}
    labels = [label for label in first_lines if footnote_mark(label) or _PROVISIONAL.search(word(label))]
    if not labels:
        return
    note = message("table_years_are_marked", source=grid.short_source, years=sorted(map(as_typed, labels)))
    yield _with_footnotes(note, grid, [(first_lines[label], label) for label in labels])


def notes_on(grid: Grid, entries: Sequence[Entry], stray_lines: Sequence[int]) -> Iterator[Message]:
    """Yield the notes on a table with these entries."""
    source = grid.short_source
    valued = [entry for entry in entries if not is_missing(entry.value)]
    if totals := dict.fromkeys(entry.aside for entry in valued if entry.aside and not entry.describes):
        yield message("table_totals_set_aside", source=source, labels=list(totals))
    if descriptions := dict.fromkeys(entry.aside for entry in valued if entry.describes):
        yield message("table_descriptions_set_aside", source=source, labels=list(descriptions))
    if stray_lines:
        yield message("table_has_stray_numbers", source=source, lines=spans(stray_lines))
    data = [entry for entry in valued if not entry.aside]
    yield from _marked_values(grid, data)
    yield from _marked_years(grid, data)

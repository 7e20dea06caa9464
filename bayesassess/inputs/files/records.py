"""A long table with several columns of labels, such as a survey by year, sex and instar."""

from functools import partial

import pandas as pd

from ...errors import InputError
from ...messages import message
from .blocks import Block, find_blocks
from .cells import plain, word
from .grid import Grid
from .labels import REMARK_WORDS, heading, is_summary, parse_year
from .numbers import PlacedCell, is_number, parse_numbers
from .places import at_header, at_line
from .rows import cell_at
from .stated_units import units_in
from .tables import check_size


def _blocks_with(grid: Grid, labels: list[str]) -> list[Block]:
    blocks = [block for block in find_blocks(grid)[0] if set(labels) <= set(map(word, block.header))]
    if not blocks:
        raise InputError.at(grid.source, at_header(), message("records_lack_columns", labels=labels))
    return blocks


def _value_column(grid: Grid, block: Block, labels: list[str]) -> int:
    heads = map(word, block.header)
    others = [
        i for i, head in enumerate(heads) if head and head not in labels and heading(head) not in REMARK_WORDS
    ]
    if len(others) != 1:
        fault = message("records_lack_one_value_column", count=len(others), labels=labels)
        raise InputError.at(grid.source, at_header(), fault)
    return others[0]


def units_of_records(grid: Grid, labels: list[str]) -> frozenset[str]:
    """Return the units that the title or the heading of the values states."""
    texts = []
    for block in _blocks_with(grid, labels):
        column = _value_column(grid, block, labels)
        texts += [block.header[column], *block.texts_above(), *block.unit_footnotes]
        texts += [cell_at(row, column) for row in block.unit_rows]
    return frozenset(unit for text in texts for unit in units_in(text))


def read_records(grid: Grid, labels: list[str], decimal: str | None = None) -> pd.DataFrame:
    """Return the named columns of labels, of which one is `year`, and the one other column as `value`."""
    labels_by_line = {}
    cells_by_line = {}
    for block in _blocks_with(grid, labels):
        heads = [word(cell) for cell in block.header]
        label_columns = [heads.index(label) for label in labels]
        value_column = _value_column(grid, block, labels)
        for line, row in block.body.items():
            if is_summary(cell_at(row, heads.index("year"))):
                continue
            too_short = len(row) <= max(value_column, *label_columns)
            too_long = any(is_number(cell) for cell in row[len(heads) :] if cell)
            if too_short or too_long:
                fault = message("records_row_has_other_length", cells=len(row), width=len(heads))
                raise InputError.at(grid.source, at_line(line), fault)
            labels_by_line[line] = [plain(row[column]) for column in label_columns]
            cells_by_line[line] = PlacedCell(partial(at_line, line), row[value_column])

    records = pd.DataFrame(labels_by_line.values(), list(labels_by_line), labels)
    records["year"] = records["year"].map(parse_year)
    records["value"] = parse_numbers(list(cells_by_line.values()), grid, decimal)
    for faulty, fault in (
        (records["year"].isna(), message("records_label_is_no_year")),
        (records.duplicated(labels), message("records_row_is_repeated")),
        (records["value"] < 0, message("records_value_is_negative")),
    ):
        if faulty.any():
            raise InputError.at(grid.source, at_line(faulty.idxmax()), fault)
    check_size(grid.source, records["year"], {0})
    return records

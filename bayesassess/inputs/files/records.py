"""A long table with several columns of labels."""

import pandas as pd

from ...errors import InputError
from .blocks import find_blocks
from .cells import plain, word
from .grid import Grid
from .labels import REMARK_WORDS, heading, is_summary, parse_year
from .numbers import is_number, parse_numbers
from .tables import check_size


def read_records(grid: Grid, labels: list[str], decimal: str | None = None) -> pd.DataFrame:
    """The named label columns, of which one is `year`, and the one other column as `value`."""
    blocks = [block for block in find_blocks(grid)[0] if set(labels) <= set(map(word, block.header))]
    if not blocks:
        raise InputError.at(grid.source, "header", "columns are missing", f"Name them {', '.join(labels)}")
    rows, cells = {}, {}
    for block in blocks:
        names = [word(cell) for cell in block.header]
        others = [
            i
            for i, name in enumerate(names)
            if name and name not in labels and heading(name) not in REMARK_WORDS
        ]
        if len(others) != 1:
            remedy = f"Keep the columns {', '.join(labels)} and one of values"
            raise InputError.at(grid.source, "header", f"{len(others)} columns could hold the values", remedy)
        for line, row in block.body.items():
            if is_summary(row[names.index("year")]):
                continue
            if len(row) <= max(others[0], *map(names.index, labels)) or any(
                map(is_number, filter(None, row[len(names) :]))
            ):
                problem, remedy = (
                    f"{len(row)} cells under a header of {len(names)}",
                    "Give each row a cell in every column; quote numbers like 1,234",
                )
                raise InputError.at(grid.source, f"line {line}", problem, remedy)
            rows[line], cells[f"line {line}"] = (
                [plain(row[names.index(label)]) for label in labels],
                row[others[0]],
            )
    records = pd.DataFrame(rows.values(), list(rows), labels)
    records["year"] = records["year"].map(parse_year)
    records["value"] = parse_numbers(cells, grid, decimal)
    for faulty, problem, remedy in (
        (records["year"].isna(), "not a year", "Write years as 2024"),
        (records.duplicated(labels), "repeats an earlier row", "Keep one"),
        (records["value"] < 0, "a negative value", "Correct it, or leave the cell empty if it is missing"),
    ):
        if faulty.any():
            raise InputError.at(grid.source, f"line {faulty.idxmax()}", problem, remedy)
    check_size(grid.source, records["year"], {0})
    return records

"""Stage 3: a block's cells, each under its name, age and year. Whatever the layout, a column holds labels or values."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from ...errors import InputError
from .blocks import Block
from .cells import Cell, address, as_typed, is_error, plain, word
from .grid import Grid
from .labels import (
    AGE_WORDS,
    NAME_WORDS,
    REMARK_WORDS,
    UNIT_WORDS,
    YEAR_WORDS,
    Age,
    heading,
    is_summary,
    is_unit,
    parse_age,
    parse_year,
    units_in,
)
from .numbers import is_missing, is_number

Role = Literal["year", "age", "name", "unit", "aside", "value"]
Kind = Literal["age", "name"]
UNLABELLED = "a row with no label"


class Entry(NamedTuple):
    line: int
    column: int
    name: str  # of a series or a quantity; empty if the block has only one, unnamed
    age: Age | None
    year: int | None
    value: Cell
    summary: str = ""  # the label, if it is a total or a mean
    units: frozenset[str] = frozenset()


def _mostly(cells: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _is_text(cell: Cell) -> bool:
    return not is_number(cell) and not is_missing(cell) and not is_error(cell)


def _role(block: Block, column: int, kind: Kind, roles: Sequence[Role]) -> Role:
    """`roles` are those of the columns before it."""
    head, cells = block.header[column], [cell for cell in block.cells(column) if not is_summary(cell)]
    name, leading = heading(head), "value" not in roles
    if block.along.endswith("across") and (parse_year if block.along == "years across" else parse_age)(head):
        return "value"
    if name in UNIT_WORDS:
        return "unit"
    if name in REMARK_WORDS or (head == "" and not cells):
        return "aside"
    if block.along == "years down":
        named = any(
            heading(cell) in YEAR_WORDS for cell in block.header[block.columns.start : block.columns.stop]
        )
        if name in YEAR_WORDS or (
            leading and not named and "year" not in roles and _mostly(cells, parse_year)
        ):
            return "aside" if "year" in roles else "year"
    if name in AGE_WORDS:
        return "age"
    if not leading and name not in NAME_WORDS:
        return (
            "aside"
            if cells and all(map(_is_text, cells)) and (head == "" or block.along.endswith("across"))
            else "value"
        )
    ages = [age for cell in cells if (age := parse_age(cell))]
    if 2 * len(ages) > len(cells) and (
        ages[0].worded
        or (kind == "age" and block.along in ("years across", "ages down") and "age" not in roles)
    ):
        return "age"
    if _mostly(cells, _is_text) or block.along.endswith("across"):
        return "name" if leading or name in NAME_WORDS else "value"
    return (
        "aside" if head == "" and leading and "year" not in roles else "value"
    )  # the row numbers that R writes


def _roles(block: Block, kind: Kind) -> dict[int, Role]:
    roles: dict[int, Role] = {}
    for column in block.columns:
        roles[column] = (
            _role(block, column, kind, list(roles.values())) if column < len(block.header) else "aside"
        )
    found = {role: [c for c in roles if roles[c] == role] for role in ("year", "age", "name", "value")}
    for column in found["age"][:-1] + [c for c in found["name"][:-1] if all(map(is_number, block.cells(c)))]:
        roles[column] = "aside"  # row numbers
    if (
        found["year"]
        and not found["age"]
        and not found["name"]
        and len(set(years := block.cells(found["year"][0]))) < len(years)
    ):
        # A long table whose series are numbered.
        roles |= {c: "name" for c in found["value"][:-1] if heading(block.header[c]) in NAME_WORDS}
    return roles


def _check_width(grid: Grid, block: Block, roles: Mapping[int, Role]) -> None:
    """In a text file, a row of another length may have slipped a year."""
    width = (
        max(
            (
                c
                for c in block.columns
                if c < len(block.header) and (block.header[c] != "" or roles[c] != "aside")
            ),
            default=0,
        )
        + 1
    )
    needed = max((c for c, role in roles.items() if role != "aside"), default=0) + 1
    for line, row in block.body.items():
        beyond = [
            cell
            for c, cell in enumerate(row)
            if c in block.columns and c >= width and cell != "" and not _is_text(cell)
        ]
        if not is_summary(row[block.columns.start] if block.columns.start < len(row) else "") and (
            beyond or (len(row) < needed and grid.delimiter and any(c != "" for c in row[1:]))
        ):
            remedy = (
                "Give each column a heading and each row a cell (empty or NA) "
                "in every column; quote numbers like 1,234"
            )
            raise InputError.at(
                grid.source, f"line {line}", f"{len(row)} cells under a header of {width}", remedy
            )


def _group_names(block: Block, values: list[int]) -> dict[int, str]:
    """Names that stand over several columns of ages."""
    upper, names, name = block.above.get(block.line - 1, []), {}, ""
    for column in values:
        cell = upper[column] if column < len(upper) else ""
        name = name if cell == "" else "" if heading(cell) in AGE_WORDS or is_unit(cell) else as_typed(cell)
        names[column] = name
    return names if len(set(names.values())) > 1 else dict.fromkeys(values, "")


def entries_of(grid: Grid, block: Block, kind: Kind) -> Iterator[Entry]:
    roles = _roles(block, kind)
    _check_width(grid, block, roles)
    by_role = {
        role: [c for c in roles if roles[c] == role] for role in ("year", "age", "name", "unit", "value")
    }
    values, last_name, last_year = by_role["value"], "", None
    heads = [block.header[c] for c in values]
    worded = _mostly(heads, lambda cell: (age := parse_age(cell)) and age.worded)
    across = (
        "year"
        if block.along == "years across"
        else "age"
        if not by_role["age"] and (kind == "age" or worded)
        else "name"
    )
    groups = _group_names(block, values) if across == "age" else {}
    stated = {
        unit
        for text in (
            *block.texts_above(),
            *(block.header[c] for c in roles if roles[c] in ("year", "age", "name")),
        )
        for unit in units_in(text)
    }
    under = {
        c: stated
        | units_in(block.header[c])
        | {u for row in block.under if c < len(row) for u in units_in(f"({word(row[c]).strip('()')})")}
        for c in values
    }

    def refuse(line: int, column: int, label: Cell, what: str) -> InputError:
        example = "years as 2024" if what == "a year" else "ages as 0, 1, 2 or 4+"
        remedy = f"Write {example}, or name the table's range as in #B3:K7"
        return InputError.at(
            grid.source,
            f"line {line}, cell {address(line, column)}",
            f"{plain(label)!r} is not {what}",
            remedy,
        )

    for line, short in block.body.items():
        row = short + [""] * (block.columns.stop - len(short))
        labels = {role: row[by_role[role][-1]] for role in ("year", "age") if by_role[role]}
        named = [as_typed(row[c]) for c in by_role["name"] if row[c] != ""]
        if not any(row[c] != "" for c in values) and not (
            parse_age(labels.get("age", "")) or parse_year(labels.get("year", ""))
        ):
            continue
        # As in a pivot table, a label that spans several ages may be written once.
        name = last_name = " ".join(dict.fromkeys(named)) or (last_name if "age" in labels else "")
        summary = next((as_typed(label) for label in (*labels.values(), *named) if is_summary(label)), "")
        if (
            not summary
            and not named
            and all(label == "" for label in labels.values())
            and (labels or by_role["name"])
        ):
            summary = UNLABELLED
        year = age = None
        if "year" in labels and not summary:
            if (
                year := last_year if labels["year"] == "" and "age" in labels else parse_year(labels["year"])
            ) is None:
                raise refuse(line, by_role["year"][-1], labels["year"], "a year")
            last_year = year
        if (
            "age" in labels
            and not summary
            and (age := parse_age(labels["age"])) is None
            and (kind == "age" or labels["age"] != "")
        ):
            raise refuse(line, by_role["age"][-1], labels["age"], "an age")
        if summary and kind == "name" and "year" in labels:
            year = parse_year(labels["year"])
        units = (
            {unit for c in by_role["unit"] for unit in units_in(f"({row[c]})")}
            | units_in(labels.get("age", ""))
            | units_in(name)
        )
        for column, head in zip(values, heads, strict=True):
            entry = Entry(
                line, column, name, age, year, row[column], summary, frozenset(units | under[column])
            )
            if is_summary(head) and not (across == "name" and len(values) == 1):
                yield entry._replace(
                    name=as_typed(head) if across == "name" else name, summary=as_typed(head)
                )
            elif across == "name":
                own = (
                    as_typed(head)
                    if len(values) > 1 or not (by_role["name"] or by_role["age"]) or kind == "age"
                    else ""
                )
                yield entry._replace(name=f"{name}#{own}" if name and own else name or own)
            elif (label := (parse_year if across == "year" else parse_age)(head)) is not None:
                yield (
                    entry._replace(year=label)
                    if isinstance(label, int)
                    else entry._replace(age=label, name=name or groups[column])
                )
            elif row[column] != "":
                raise refuse(block.line, column, head, "a year" if across == "year" else "an age")

"""Open another program's file, whatever its kind."""

from dataclasses import replace
from pathlib import Path

from ...errors import InputError, choices
from ...messages import message
from .asap import read_asap
from .asap_file import is_asap
from .contents import Contents, Surveys
from .lowestoft import first_lines
from .r_files import read_r_file
from .r_objects import R_SUFFIXES


def is_r_file(path: Path) -> bool:
    # R's own name for a workspace, .RData, is all ending.
    return path.name.lower().endswith(R_SUFFIXES)


def holds_assessment(path: Path) -> bool:
    """Return whether a file is of a kind that holds a whole assessment: R's, or ASAP's."""
    return is_r_file(path) or is_asap("\n".join(first_lines(path)))


def picked_surveys(path: Path, surveys: Surveys | None, names: list[str]) -> Surveys | None:
    """Return only the surveys with these names, used or not by the file itself; or all, if none is named."""
    if not names:
        return surveys
    known = list(surveys.rows["name"].unique()) if surveys else []
    for name in names:
        if name not in known:
            remedy = choices(name, known) if known else message("remove_the_pick")
            raise InputError.at(path, "", message("file_has_no_such_part", name=name), remedy)
    assert surveys
    return replace(
        surveys,
        rows=surveys.rows[surveys.rows["name"].isin(names)],
        entries=tuple(entry for entry in (*surveys.entries, *surveys.spare) if entry["name"] in names),
        spare=(),
        errors={key: rows[rows["name"].isin(names)] for key, rows in surveys.errors.items()},
        notes=tuple(note for note in surveys.notes if getattr(note, "values", {}).get("name") in names),
    )


def picks_in(part: str) -> list[str]:
    """Return the names after the file's own in a reference such as `file#first#second`."""
    return [name.strip() for name in part.split("#") if name.strip()]


def open_assessment(path: Path, part: str = "", only_indices: bool = False) -> Contents:
    """Return the contents of an R or ASAP3 file. `part` names R objects, or the only surveys to use."""
    picks = picks_in(part)
    if is_r_file(path):
        contents, picks = read_r_file(path, picks, only_indices)
    else:
        contents = read_asap(path)
    return replace(contents, surveys=picked_surveys(path, contents.surveys, picks))

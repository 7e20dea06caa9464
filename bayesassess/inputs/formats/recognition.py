"""The model file for another program's files: its keys, what is absent, and what is only a guess."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...messages import message
from ..settings.section import Keys
from ..units import KILOGRAMS, THOUSANDS
from .contents import Contents
from .lowestoft import header_of, read_lowestoft
from .lowestoft_folder import ROLES, Files, find_files, listed_files, stock_files
from .opening import holds_assessment, open_assessment

_EXAMPLES = {
    "catch_at_age": "catch.csv",
    "weight_at_age": "weights.csv",
    "maturity": "maturity.csv",
    "natural_mortality": 0.2,
}
_WEIGHTS = ("weight_at_age", "catch_weight_at_age", "landings_weight_at_age")
_NOT_KEYS = ("tonnes", "landed_numbers", "discarded_numbers")


@dataclass(frozen=True)
class Recognised:
    """What `init` writes for these files. A dotted key is such as `data.maturity`, or `index.NAME.tracks`."""

    name: str  # of the stock
    keys: Keys  # as in a model file, with paths relative to the files' folder
    missing: dict[str, object] = field(
        default_factory=dict
    )  # by dotted key: an example of what must be added
    comments: dict[str, str] = field(default_factory=dict)  # by dotted key
    doubtful: tuple[str, ...] = ()  # the dotted keys whose values are guesses
    notes: tuple[str, ...] = ()


def _missing(present: set[str]) -> dict[str, object]:
    if present.intersection(_WEIGHTS):
        present = present | {"weight_at_age"}
    return {f"data.{key}": example for key, example in _EXAMPLES.items() if key not in present}


def _comment_on_guess(key: str) -> str:
    codes = {
        "catch_unit": "guessed_catch_unit",
        "weight_unit": "guessed_weight_unit",
        "tracks": "guessed_tracks",
    }
    return message(codes.get(key.rpartition(".")[2], "guessed_plus_group"))


def _has_stock(contents: Contents) -> bool:
    return bool(contents.tables or contents.fleets)


def _from_assessment(path: Path, contents: Contents, index_files: list[Path]) -> Recognised:
    data: Keys = {"assessment": path.name}
    comments: dict[str, str] = {"data.assessment": message("recognised_assessment", kind=contents.kind)}
    doubtful = list(contents.guessed)
    comments |= {key: _comment_on_guess(key) for key in doubtful}
    if index_files and contents.surveys is None:
        data["indices"] = index_files[0].name
        if others := [other.name for other in index_files[1:]]:
            doubtful.append("data.indices")
            comments["data.indices"] = message("recognised_rivals", names=others)
    keys = contents.settings | {"data": data | contents.settings.get("data", {})}
    if "start_f" in keys.get("vpa", {}):
        comments["vpa.start_f"] = message("recognised_start_f")
    present = set(contents.tables)
    if contents.fleets:
        present.add("catch_at_age")
    if any(fleet.weight for fleet in contents.fleets):
        present.add("catch_weight_at_age")
    return Recognised(
        name=contents.name.strip() or path.stem,
        keys={table: own for table, own in keys.items() if own},
        missing=_missing(present),
        comments=comments,
        doubtful=tuple(doubtful),
        notes=contents.notes,
    )


def _assessment(target: Path) -> Recognised | None:
    """Recognise an R or ASAP file. FLR's stock and indices may be in two files, of which either can be named."""
    folder = target if target.is_dir() else target.parent
    if target.is_file() and not holds_assessment(target):
        return None
    opened = {}
    errors = []
    if target.is_file():
        opened[target] = open_assessment(target)
    if not any(_has_stock(contents) and contents.surveys for contents in opened.values()):
        for path in sorted(folder.iterdir()):
            if path not in opened and not path.name.startswith((".", "~")) and holds_assessment(path):
                try:
                    opened[path] = open_assessment(path)
                except InputError as error:
                    errors.append(error)
    stocks = [path for path, contents in opened.items() if _has_stock(contents)]
    stocks = [target] if target in stocks else stocks
    if len(stocks) > 1:
        raise InputError.at(folder, "", message("several_assessments", names=[path.name for path in stocks]))
    if not stocks:
        if errors:
            raise errors[0]
        if opened:
            raise InputError.at(next(iter(opened)), "", message("indices_without_stock"))
        return None
    index_files = [path for path, contents in opened.items() if contents.surveys and not _has_stock(contents)]
    index_files.sort(key=lambda path: (path != target, not path.name.startswith(stocks[0].stem)))
    found = _from_assessment(stocks[0], opened[stocks[0]], index_files)
    return replace(
        found, notes=(*found.notes, *(message("file_passed_over", error=error) for error in errors))
    )


def _title(files: Files, *roles: str) -> str:
    headers = [header_of(files[role][0]) for role in roles if role in files]
    return headers[0].title.lower() if headers and headers[0] else ""


def _lowestoft_units(files: Files) -> tuple[Keys, list[str]]:
    """Return the units, which are the usual ones unless a title has others, and a note if the tonnes disagree."""
    catch_title = _title(files, "catch_at_age", "landed_numbers")
    in_grams = re.search(r"\b(g|grams?|grammes)\b", _title(files, "catch_weight_at_age", *_WEIGHTS))
    units = {
        "catch_unit": "millions" if "million" in catch_title else "thousands",
        "weight_unit": "g" if in_grams else "kg",
    }
    roles = ("tonnes", "catch_at_age", "catch_weight_at_age")
    if any(role not in files for role in roles):
        return units, []
    try:
        tonnes, numbers, weights = (read_lowestoft(files[role][0]).values for role in roles)
    except InputError:
        return units, []  # `check` will say what is wrong with any file that is needed
    from_ages = (numbers * weights).sum() * THOUSANDS[units["catch_unit"]] * KILOGRAMS[units["weight_unit"]]
    ratio = (from_ages / tonnes.iloc[0].where(tonnes.iloc[0] > 0)).dropna()
    if ratio.empty or 0.1 < np.median(ratio) < 10:
        return units, []
    return units, [message("lowestoft_tonnes_differ", ratio=np.median(ratio), name=files["tonnes"][0].name)]


def _lowestoft_name(target: Path, files: Files) -> str:
    """Return the start that the files' names share, such as GOMCOD, or else the folder's name."""
    names = [paths[0].stem for paths in files.values()]
    shared = os.path.commonprefix(names).strip(" _-.") if len(names) > 1 else ""
    return shared if len(shared) > 2 else (target if target.is_dir() else target.parent).resolve().name


def _lowestoft(target: Path) -> Recognised | None:
    if target.is_file() and not (header_of(target) or listed_files(target)):
        return None
    taken = stock_files(target)
    catches = taken.get("catch_at_age", taken.get("landed_numbers", []))
    if len(catches) > 1:
        raise InputError.at(
            target, "", message("lowestoft_several_stocks", names=[path.name for path in catches])
        )
    if not catches and target.is_dir() and len(taken) < 3:
        return None
    data: Keys = {"ices": "." if target.is_dir() else target.name}
    comments: dict[str, str] = {"data.ices": message("recognised_lowestoft")}
    doubtful = []
    # A key of its own is needed where files vie for it, or where a folder with cn.dat has it under another name.
    found = (find_files(target) if target.is_dir() and not _has_several_stocks(target) else {}) | taken
    for role, paths in found.items():
        if role in _NOT_KEYS or (role in taken and len(paths) == 1):
            continue
        data[role] = paths[0].name
        doubtful.append(f"data.{role}")
        others = [path.name for path in paths[1:]]
        comments[f"data.{role}"] = (
            message("recognised_rivals", names=others) if others else message("recognised_file")
        )
    units, notes = _lowestoft_units(found)
    for key in units if notes else ():
        doubtful.append(f"data.{key}")
    comments |= {f"data.{key}": _comment_on_guess(key) for key in (*units, "plus_group")}
    renamed = [
        f"{paths[0].name} = {role}"
        for role, paths in found.items()
        if role != "tonnes" and paths[0].name.lower() != ROLES[role].usual_name
    ]
    if renamed:
        notes.insert(0, message("lowestoft_roles", roles=renamed))
    return Recognised(
        name=_lowestoft_name(target, found),
        keys={"data": data | units | {"plus_group": True}},
        missing=_missing(set(found) | ({"catch_at_age"} if catches else set())),
        comments=comments,
        doubtful=tuple(doubtful),
        notes=tuple(notes),
    )


def _has_several_stocks(folder: Path) -> bool:
    try:
        return len(find_files(folder).get("catch_at_age", [])) > 1
    except InputError:
        return True


def recognise(path: Path) -> Recognised | None:
    """Return the model file's keys for a file or folder of Lowestoft, ASAP3, FLR or frasyr data; or else None.

    The files are read where they lie. A file of such a kind that cannot be used is refused, with what to do.
    """
    if not path.exists():
        return None
    return _lowestoft(path) or _assessment(path)

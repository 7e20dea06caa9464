"""The model file for another program's files: its keys, what is absent, and what is only a guess."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from ...errors import InputError
from ...messages import message
from ..settings.section import Keys
from ..units import KILOGRAMS, THOUSANDS
from .contents import Contents
from .lowestoft import header_of, read_lowestoft, read_surveys
from .lowestoft_folder import ROLES, Files, find_files, listed_files, lowestoft_surveys_in, stock_files
from .opening import holds_assessment, open_assessment

_EXAMPLES = {
    "catch_at_age": "catch.csv",
    "weight_at_age": "weights.csv",
    "maturity": "maturity.csv",
    "natural_mortality": 0.2,
}
_WEIGHTS = ("weight_at_age", "catch_weight_at_age", "landings_weight_at_age")
_OF_ERRORS = re.compile(r"(?i)(?<![a-z])(cvs?|sd|se|var|variances?|weights?)(?![a-z])")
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
    has_indices: bool = True

    def from_above(self, top: Path, below: str) -> Self:
        """Return the same for a model file in `top`, where the files are in its folder `below`."""

        def moved(value: object) -> object:
            if isinstance(value, list):
                return [moved(part) for part in value]
            if not isinstance(value, str):
                return value
            return below if value == "." else f"{below}/{value}"

        path_keys = ("ices", "assessment", *ROLES)
        data = {key: moved(value) if key in path_keys else value for key, value in self.keys["data"].items()}
        name = top.resolve().name if self.name == Path(below).name else self.name
        return replace(self, name=name, keys=self.keys | {"data": data})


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


def _comment_on_file(rivals: list[str]) -> str:
    return message("recognised_rivals", names=rivals) if rivals else message("recognised_file")


def _has_stock(contents: Contents) -> bool:
    return bool(contents.tables or contents.fleets)


def _survey_files(paths: list[Path]) -> tuple[str | list[str], list[str]]:
    """Return the value of `indices` for some files, and the names of those that it leaves out.

    Files with different surveys are all taken. One that repeats a survey's name is another version of it.
    """
    # SAM's users keep a survey's CVs or weights in a file of the same layout.
    paths = sorted(paths, key=lambda path: bool(_OF_ERRORS.search(path.stem)))
    taken = [paths[0].name]
    names = _survey_names(paths[0])
    for path in paths[1:]:
        own = _survey_names(path)
        if names and own and not own & names and not _OF_ERRORS.search(path.stem):
            taken.append(path.name)
            names |= own
    return taken if len(taken) > 1 else taken[0], [path.name for path in paths if path.name not in taken]


def _survey_names(path: Path) -> set[str]:
    try:
        surveys = open_assessment(path).surveys if holds_assessment(path) else read_surveys(path)
    except InputError:
        return set()  # `check` will say what is wrong, if the file is used
    return set(surveys.rows["name"]) if surveys else set()


def _from_assessment(path: Path, part: str, contents: Contents, index_files: list[Path]) -> Recognised:
    data: Keys = {"assessment": f"{path.name}#{part}" if part else path.name}
    comments: dict[str, str] = {"data.assessment": message("recognised_assessment", kind=contents.kind)}
    doubtful = list(contents.guessed)
    comments |= {key: _comment_on_guess(key) for key in doubtful}
    if index_files and contents.surveys is None:
        data["indices"], others = _survey_files(index_files)
        if len(index_files) > 1:
            doubtful.append("data.indices")
            comments["data.indices"] = _comment_on_file(others)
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
        has_indices=bool(index_files or contents.surveys),
    )


def _assessment(target: Path, part: str) -> Recognised | None:
    """Recognise an R or ASAP file. FLR's stock and indices may be in two files, of which either can be named."""
    folder = target if target.is_dir() else target.parent
    if target.is_file() and not holds_assessment(target):
        return None
    opened = {}
    errors = []
    if target.is_file():
        opened[target] = open_assessment(target, part)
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
    index_files = index_files or lowestoft_surveys_in(folder)
    found = _from_assessment(stocks[0], part if stocks[0] == target else "", opened[stocks[0]], index_files)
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
        others = [path.name for path in paths[1:]]
        if role == "indices":
            data[role], others = _survey_files(paths)
        doubtful.append(f"data.{role}")
        comments[f"data.{role}"] = _comment_on_file(others)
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
        has_indices="indices" in found,
    )


def _has_several_stocks(folder: Path) -> bool:
    try:
        return len(find_files(folder).get("catch_at_age", [])) > 1
    except InputError:
        return True


def recognise(path: Path, part: str = "") -> Recognised | None:
    """Return the model file's keys for a file or folder of Lowestoft, ASAP3, FLR or frasyr data; or else None.

    The files are read where they lie. A file of such a kind that cannot be used is refused, with what to do.
    `part` picks among the objects of an R file.
    """
    if not path.exists():
        return None
    return _lowestoft(path) or _assessment(path, part)

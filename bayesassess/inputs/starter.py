"""A model file to start from: a bundled stock's, or one that is drafted for a user's data."""

from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, choices
from ..messages import message, sentences
from .draft import Draft
from .files.other_kinds import has_known_ending, other_kind
from .files.reference import split_reference
from .files.text import read_bytes, read_text
from .files.workbooks import WORKBOOKS
from .formats.recognition import Recognised, recognise
from .guessing.candidates import Candidate, candidates_in
from .guessing.other_programs import draft_of
from .guessing.plain_tables import add_plain_tables
from .settings.model_file import bundled_models

MODEL_FILE = "model.toml"
TEXTS = (".csv", ".tsv", ".txt")
# Where an assessment in ICES's Transparent Assessment Framework (TAF) keeps its tables, the likeliest first.
_DATA_FOLDERS = ("data", "boot/data", "bootstrap/data", "boot/initial/data", "bootstrap/initial/data")
_MOST_NAMED = 3


class Started(NamedTuple):
    path: Path
    copied: str | None  # the bundled stock, if one was copied
    notes: tuple[str, ...] = ()  # what is absent, and what to check


def _copy_of(stock: str) -> dict[str, bytes]:
    """Return the files of a bundled stock, for a folder of their own."""
    bundled = bundled_models()
    if stock not in bundled:
        raise InputError.at(
            "--from", "", message("init_no_such_stock", stock=stock), choices(stock, list(bundled))
        )
    data_folder = f"../data/{stock}/"
    paths = [
        path for path in (bundled[stock].parent / data_folder).iterdir() if path.suffix in (".csv", ".md")
    ]
    files = {path.name: read_bytes(path) for path in paths}
    files["SOURCE.md"] = files.pop("README.md")
    files[MODEL_FILE] = read_text(bundled[stock]).replace(data_folder, "").encode()
    return files


def _contents(folder: Path) -> list[Path]:
    """Return what a folder holds, without hidden files and Excel's lock files."""
    return sorted(path for path in folder.glob("*") if not path.name.startswith(("~$", ".")))


def _table_files(paths: list[Path]) -> list[Path]:
    return [path for path in paths if path.suffix.lower() in (*WORKBOOKS, *TEXTS) and path.is_file()]


def _has_catch(candidates: list[Candidate]) -> bool:
    return any(candidate.key in ("catch_at_age", "landings") for candidate in candidates)


def _tables_at(target: Path, folder: Path) -> tuple[list[Candidate], list[InputError]]:
    """Return the tables of a file or folder, and the faults of workbooks that do not open."""
    paths = _table_files([target] if target.is_file() else _contents(folder))
    candidates, faults = candidates_in(paths, folder)
    if target.suffix.lower() in TEXTS and len(candidates) == 1:  # one table is never a whole stock
        others = [path for path in _contents(folder) if path != target and path.suffix.lower() in TEXTS]
        candidates += candidates_in(_table_files(others), folder)[0]
    if target.is_dir() and not _has_catch(candidates):
        for name in _DATA_FOLDERS:
            below = candidates_in(_table_files(_contents(folder / name)), folder)
            if _has_catch(below[0]):
                return below
    return candidates, faults


def _other_kinds(target: Path) -> list[InputError]:
    """Return an error for one file of each known kind that cannot be used, the kinds of assessment first."""
    # An ADMB model's data file is known only by the code beside it.
    paths = [target, target.with_suffix(".tpl")] if target.is_file() else _contents(target)
    by_code: dict[str, InputError] = {}
    for path in paths:
        if path.is_file() and path.suffix.lower() not in WORKBOOKS and (kind := other_kind(path)):
            by_code.setdefault(kind.code, InputError.at(path, "", kind))
    of_assessments = ("kind_stock_synthesis", "kind_admb_code", "kind_other_assessment")
    return [by_code[code] for code in [code for code in of_assessments if code in by_code] or by_code]


def _plain_draft(target: Path, folder: Path, passed_over: InputError | None = None) -> Draft:
    """Return the draft for plain tables. `passed_over` is the fault of another program's file that lies beside them."""
    candidates, faults = _tables_at(target, folder)
    if passed_over:
        if not _has_catch(candidates) or not any(candidate.by_age for candidate in candidates):
            raise passed_over
        faults.append(passed_over)
    if not _has_catch(candidates):
        faults += _other_kinds(target)
    if not any(candidate.key for candidate in candidates) and faults:
        raise InputError(sentences(fault.message for fault in faults[:_MOST_NAMED]))
    if not candidates:
        fault = message("init_no_table")
        if below := [path.name for path in _contents(target) if path.is_dir()]:
            fault = sentences([fault, message("init_try_folder_below", folders=below[:_MOST_NAMED])])
        raise InputError.at(target, "", fault)
    is_workbook = target.suffix.lower() in WORKBOOKS and target.is_file()
    draft = Draft(notes=[fault.message for fault in faults[:_MOST_NAMED]])
    draft.table("").add("name", target.stem if is_workbook else folder.resolve().name or "stock")
    add_plain_tables(draft, candidates)
    return draft


def _add_usual_choices(draft: Draft) -> None:
    """Add the settings that most users will want to see. Their windows of years move with the data."""
    for table, key, value, comment in (
        ("recruitment", "curve", "hockey_stick", message("init_curve")),
        ("projection", "f_current_years", 3, message("init_f_current_years")),
        ("projection", "biology_years", 3, message("init_biology_years")),
        ("harvest_rule", "beta", 0.8, message("init_beta")),
    ):
        if not draft.table(table).has(key):
            draft.table(table).add(key, value, comment)
    if not draft.table("recruitment").has("years"):
        draft.table("recruitment").suggest("years", ["last-20", "last-1"], message("init_recruitment_years"))


def _recognised_below(folder: Path) -> Recognised | None:
    """Recognise another program's files where TAF or SAM keeps them, unless plain tables of the catch come first."""
    passed = folder
    for name in _DATA_FOLDERS:
        if not (folder / name).is_dir():
            continue
        if _has_catch(candidates_in(_table_files(_contents(passed)), folder)[0]):
            return None
        if found := recognise(folder / name):
            return found.from_above(folder, name)
        passed = folder / name
    return None


def _draft_of_data(target: Path, part: str, folder: Path) -> Draft:
    try:
        found = recognise(target, part) or _recognised_below(target)
    except InputError as fault:
        if target.is_file():
            raise
        return _plain_draft(target, folder, fault)
    if found is None:
        return _plain_draft(target, folder)
    if found.has_indices and not found.missing:
        return draft_of(found, [])
    return draft_of(found, candidates_in(_table_files(_contents(folder)), folder)[0])


def _drafted(target: Path, part: str, folder: Path) -> Draft:
    draft = _draft_of_data(target, part, folder)
    if not draft.table("").has("life_cycle"):
        _add_usual_choices(draft)
    if absent := draft.marked("fill in"):
        draft.notes.append(message("init_keys_absent", keys=[f"`{key}`" for key in absent]))
    if guessed := draft.marked("check"):
        draft.notes.append(message("init_keys_guessed", keys=[f"`{key}`" for key in guessed]))
    return draft


def _refuse_existing(path: Path) -> None:
    if path.exists():
        raise InputError.at(path, "", message("init_file_exists"))


def write_model_file(target: Path, stock: str | None = None, lang: str = "en") -> Started:
    """Write `model.toml` for a file or a folder of data, with comments in `lang`. Nothing is overwritten.

    A new or empty folder gets a copy of a bundled stock, which `stock` may name. A target such as
    `runs.RData#base` picks one object of an R file.
    """
    part = ""
    if "#" in target.name and not target.exists():
        target, part = split_reference(target.name, target.parent)
    names_a_file = target.suffix.lower() in (*WORKBOOKS, *TEXTS, ".dat") or has_known_ending(target)
    if names_a_file and not target.exists():
        raise InputError.at(target, "", message("init_no_such_file"))
    if not stock and not _contents(target) and (target / ".RData").is_file():
        target /= ".RData"  # R's own name for a workspace, which makes its folder look empty
    folder = target.parent if target.is_file() else target
    _refuse_existing(folder / MODEL_FILE)
    present = [target] if target.is_file() else _contents(folder)

    notes: list[str] = []
    if stock or not present:
        if data := _table_files(present) + [path for path in present if path.suffix.lower() == ".dat"]:
            raise InputError.at(folder, "", message("init_folder_has_data", file=data[0].name))
        stock = stock or list(bundled_models())[-1]
        files = _copy_of(stock)
    else:
        draft = _drafted(target, part, folder)
        files = {MODEL_FILE: draft.text(lang).encode()}
        notes = draft.notes

    for name in files:
        _refuse_existing(folder / name)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        with (folder / name).open("xb") as file:
            file.write(content)
    return Started(folder / MODEL_FILE, stock, tuple(notes))


def start(target: Path, stock: str | None, words: Any) -> tuple[Path, str | None]:
    return write_model_file(target, stock, words.lang)[:2]

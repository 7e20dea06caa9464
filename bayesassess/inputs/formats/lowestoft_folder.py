"""Which Lowestoft file holds what, from its name, its header, or its place in an index file."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from ...errors import InputError
from ...messages import message
from .lowestoft import Header, first_lines, header_of, read_lowestoft


class Role(NamedTuple):
    """What a file can hold, and the signs of it."""

    usual_name: str
    other_names: str  # a pattern for the last word of the file's name
    title: str  # a pattern for its first line
    codes: tuple[int, ...] = ()  # the second number of its second line


# By key of [data], but for the first three. Of the titles, the first that fits decides.
ROLES = {
    "tonnes": Role("la.dat", "caton|laton|diton|land|la", r"tonn|\btons\b", (1, 21, 24)),
    "landed_numbers": Role("ln.dat", "lanum|landnum|latage|ln", r"land.*(numb|\bnos?\b)"),
    "discarded_numbers": Role("dn.dat", "dinum|disnum|discnum|datage|dn", r"dis.*(numb|\bnos?\b)", (22,)),
    "landed_fraction": Role("lf.dat", "landfrac|lf", r"land.*frac|(prop|frac).*land"),
    "landings_weight_at_age": Role("lw.dat", "wela|weland|lw", r"land.*w(eigh)?t|weight.*land"),
    "discard_weight_at_age": Role("dw.dat", "wedi|wedis|wedisc|dw", r"\bdis.*w(eigh)?t|weight.*disc", (23,)),
    "f_before_spawning": Role("pf.dat", "fprop|propf|pf", r"prop.?f\b|\b(f|fishing mortality) before", (7,)),
    "m_before_spawning": Role("pm.dat", "mprop|propm|pm", r"prop.?m\b|\b(m|natural mortality) before", (8,)),
    "weight_at_age": Role("sw.dat", "west|stockwt|sw", r"stock.*weight|weight.*stock", (4,)),
    "catch_weight_at_age": Role("cw.dat", "weca|catchwt|cw", r"catch.*weight|weight.*catch", (3, 26)),
    "maturity": Role("mo.dat", "matprop|propmat|maturity|mat|mo", r"matur|ogive", (6,)),
    "natural_mortality": Role("nm.dat", "natmort?|nm", r"natural.?mort", (5,)),
    "catch_at_age": Role("cn.dat", "canum|caa|cn", r"catch.*(numb|\bnos?\b)|numbers.*catch", (2, 25)),
    "indices": Role("survey.dat", "(?!)", "(?!)"),
}
_INDEX_FILE_ORDER = (
    "tonnes",
    "catch_at_age",
    "catch_weight_at_age",
    "weight_at_age",
    "natural_mortality",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
)
_RESULT_CODES = (9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 27, 28)  # F and numbers of an earlier run
_MOST_FILES = 1000  # in a folder, so that naming the wrong one is soon over
type Files = dict[str, list[Path]]  # by role: one file, or the rivals for it


def _by_name(path: Path) -> str | None:
    words = re.findall(r"[a-z]+", path.name.lower())
    for word in reversed(words):
        for role, signs in ROLES.items():
            # A long name such as canum may be joined to the stock's.
            found = re.search(f"({signs.other_names})$", word)
            if found and (found[1] == word or len(found[1]) >= 5):
                return role
    return None


def _by_header(header: Header, codes: Counter[int]) -> str | None:
    """Return the role that the type code gives, or the title where other files have copied the same code."""
    by_code = next((role for role, signs in ROLES.items() if header.code in signs.codes), None)
    by_title = next(
        (role for role, signs in ROLES.items() if re.search(signs.title, header.title.lower())), None
    )
    if by_code and by_code != "tonnes" and codes[header.code] == 1:
        return by_code
    return by_title or (by_code if codes[header.code] == 1 else None)


def _by_ending(path: Path) -> str | None:
    """Return the role of a name such as COD7CN.DAT."""
    return next(
        (role for role, signs in ROLES.items() if path.stem.lower().endswith(signs.usual_name[:-4])), None
    )


def _role(path: Path, header: Header, codes: Counter[int], position: int | None) -> str | None:
    if header.is_survey:
        return "indices"
    if header.code in _RESULT_CODES:
        return None
    by_position = None
    if position is not None and position < len(_INDEX_FILE_ORDER):
        by_position = _INDEX_FILE_ORDER[position]
    return _by_name(path) or _by_header(header, codes) or by_position or _by_ending(path)


def _files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~")))[:_MOST_FILES]


def lowestoft_surveys_in(folder: Path) -> list[Path]:
    """Return a folder's files of surveys, which FLR's users often keep beside a saved stock."""
    return [path for path in _files_in(folder) if (header := header_of(path)) and header.is_survey]


def listed_files(path: Path) -> list[Path]:
    """Return the files that an index file lists, in order; or none, if it is no index file."""
    names = [line.strip(' \t"') for line in first_lines(path)[1:40]]
    names = [name for name in names if re.fullmatch(r"[^,;\t]{0,200}[^\W\d][^,;\t]{0,200}", name)]
    if len(names) < 4:
        return []
    beside = {own.name.lower(): own for own in _files_in(path.parent)}
    listed = []
    for name in names:
        # These files often come from DOS, with its backslashes, its drives and its indifference to case.
        written = PureWindowsPath(name)
        listed.append(beside.get(written.name.lower(), path.parent.joinpath(*written.parts)))
    return listed if sum(header_of(own) is not None for own in listed) >= 4 else []


def _likeness(first: Path, second: Path) -> float:
    return difflib.SequenceMatcher(None, first.name.lower(), second.name.lower()).ratio()


def _add_faulty(files: Files, paths: list[Path]) -> None:
    """Give a role that no file has to a .dat file of that name, so that its faulty header is reported."""
    taken = [path for own in files.values() for path in own]
    for path in paths:
        if len(taken) >= 3 and path not in taken and path.suffix.lower() == ".dat" and not header_of(path):
            is_survey = re.search(r"(surveys?|fleets?|tun|tuning)$", path.stem.lower())
            if role := "indices" if is_survey else _by_name(path):
                files.setdefault(role, [path])


def _with_roles(paths: Iterable[Path], listed: list[Path]) -> Files:
    headers = {path: header for path in paths if (header := header_of(path))}
    codes = Counter(header.code for header in headers.values())
    # An index file may leave out the tonnes, which come first.
    starts_with_catch = bool(listed) and listed[0] in headers and headers[listed[0]].layout != 5
    files: Files = {}
    for path, header in headers.items():
        position = listed.index(path) + starts_with_catch if path in listed else None
        if role := _role(path, header, codes, position):
            files.setdefault(role, []).append(path)
    # Where FLR writes the whole catch under codes 25 and 26, codes 2 and 3 are the landings.
    for total, landed, code in (
        ("catch_at_age", "landed_numbers", 25),
        ("catch_weight_at_age", "landings_weight_at_age", 26),
    ):
        whole = [path for path in files.get(total, []) if headers[path].code == code]
        if len(whole) == 1 and len(files[total]) == 2 and landed not in files:
            files[landed] = [path for path in files[total] if path not in whole]
            files[total] = whole
    return files


def _of_one_stock(files: Files, named: Path) -> Files:
    """Return the files whose names are more like that of the named file's catch than of any other catch."""
    catches = files.get("catch_at_age", [])
    if len(catches) < 2:
        return files

    def catch_of(path: Path) -> Path:
        return max(catches, key=lambda catch: _likeness(path, catch))

    own = {
        role: [path for path in paths if catch_of(path) == catch_of(named)] for role, paths in files.items()
    }
    return {role: paths for role, paths in own.items() if paths}


def _catch_is_landings(files: Mapping[str, list[Path]]) -> bool:
    """Return whether the one table of numbers beside the discards is the landings, as in FLR, and not the total."""
    if "landed_numbers" in files or len(files.get("discarded_numbers", [])) != 1:
        return False
    if len(files.get("catch_at_age", [])) != 1:
        return False
    path = files["catch_at_age"][0]
    header = header_of(path) or Header("", is_survey=False)
    title = header.title.lower()
    if "land" in title or (header.code == 2 and "catch" not in title and not _by_name(path)):
        return True
    discards, catch = read_lowestoft(files["discarded_numbers"][0]).values.align(read_lowestoft(path).values)
    return bool((discards > 1.05 * catch).any(axis=None))


def usual_files(folder: Path) -> Files:
    """Return the files of a folder that have the usual names, such as cn.dat."""
    names = {path.name.lower(): path for path in sorted(folder.iterdir())}
    return {role: [names[signs.usual_name]] for role, signs in ROLES.items() if signs.usual_name in names}


def find_files(target: Path) -> Files:
    """Return the Lowestoft files of a folder, of an index file, or of the stock to which one file belongs."""
    folder = target if target.is_dir() else target.parent
    paths = _files_in(folder)
    index_files = {
        path: listed for path in (paths if target.is_dir() else [target]) if (listed := listed_files(path))
    }
    if len(index_files) > 1:
        raise InputError.at(
            folder, "", message("lowestoft_several_stocks", names=[path.name for path in index_files])
        )
    files = _with_roles(paths, [])
    _add_faulty(files, paths)
    if index_files:
        surveys = files.get("indices")
        listed = next(iter(index_files.values()))
        files = _with_roles(listed, listed)
        if surveys:
            files.setdefault("indices", surveys)
    elif target.is_file():
        files = _of_one_stock(files, target)
    if _catch_is_landings(files):
        files["landed_numbers"] = files.pop("catch_at_age")
        if "catch_weight_at_age" in files and "landings_weight_at_age" not in files:
            files["landings_weight_at_age"] = files.pop("catch_weight_at_age")
    return files


def stock_files(target: Path) -> Files:
    """Return the files that `data.ices` stands for.

    A folder with cn.dat keeps to the usual names, so that a file can be set aside by renaming it.
    """
    if target.is_dir() and "catch_at_age" in (usual := usual_files(target)):
        return usual
    return find_files(target)

"""Find the assessment among the objects of an R file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ...messages import message
from .contents import Contents
from .flr import read_fl_indices, read_fl_stock
from .frasyr import is_frasyr_data, is_frasyr_result, read_frasyr_data, read_frasyr_result
from .r_objects import RValue, read_r_objects

# The slots tell these classes, so that those derived from them, such as FLStockR, are read too.
_STOCK_SLOTS = ("catch.n", "stock.wt", "harvest.spwn")
_INDEX_SLOTS = ("index", "index.var", "range")
_OTHER_PROGRAMS = {"sam": "SAM", "sam_data": "SAM", "FLSAM": "SAM", "a4aFit": "a4a", "a4aFitSA": "a4a"}
_OTHER_PROGRAMS |= {"spictcls": "SPiCT", "FLXSA": "XSA"}


def _is_fl_stock(value: RValue) -> bool:
    return all(value.attribute(slot) for slot in _STOCK_SLOTS)


def _is_fl_index(value: RValue) -> bool:
    return all(value.attribute(slot) for slot in _INDEX_SLOTS)


def _is_fl_indices(value: RValue) -> bool:
    elements = value.elements()
    return bool(elements) and all(_is_fl_index(element) for _, element in elements)


def _is_assessment(value: RValue) -> bool:
    return _is_fl_stock(value) or is_frasyr_result(value) or is_frasyr_data(value)


def _with_members(objects: Mapping[str, RValue]) -> Iterator[tuple[str, RValue]]:
    """Yield the objects, and as `list$name` those in a list such as FLStocks."""
    for name, value in objects.items():
        yield name, value
        if not (_is_assessment(value) or _is_fl_indices(value)):
            for number, (member, element) in enumerate(value.elements(), 1):
                if element.type in ("VEC", "S4"):
                    yield f"{name}${member or number}", element


def _one_of(path: Path, found: Mapping[str, RValue]) -> tuple[str, RValue]:
    if len(found) > 1:
        references = [f'"{path.name}#{name}"' for name in list(found)[:20]]
        raise InputError.at(path, "", message("r_file_has_several", references=references))
    return next(iter(found.items()))


def _assessments(objects: Mapping[str, RValue]) -> dict[str, RValue]:
    """Return the stocks. A workspace with a result of `vpa()` usually has that result's own data too."""
    found = {name: value for name, value in objects.items() if _is_assessment(value)}
    if any(map(is_frasyr_result, found.values())):
        return {name: value for name, value in found.items() if not is_frasyr_data(value)}
    return found


def _why_unusable(objects: Mapping[str, RValue]) -> str:
    for name, value in objects.items():
        program = next((_OTHER_PROGRAMS[own] for own in value.classes if own in _OTHER_PROGRAMS), None)
        if value["SS_version"] or value["ReadVersion"]:
            program = "Stock Synthesis (r4ss)"
        elif value["wham_version"] or value["ages.lab"]:
            program = "WHAM"
        elif value["control.parms"] and value["N.age"]:
            program = "ASAP"
        if program:
            return message("r_file_of_other_program", name=name, program=program)
    held = [f"{name} ({(value.classes or [value.type.lower()])[0]})" for name, value in objects.items()]
    return message("r_file_without_assessment", objects=held[:10] or "-")


def _read(path: Path, picks: Sequence[str], only_indices: bool) -> tuple[Contents, list[str]]:
    everything = dict(_with_members(read_r_objects(path)))
    picked = {name: everything[name] for name in picks if name in everything}
    stocks = _assessments(picked) or _assessments(everything)
    singles = {name: value for name, value in everything.items() if _is_fl_index(value)}
    lists = {name: value for name, value in everything.items() if _is_fl_indices(value)}
    if picked.keys() & (singles | lists).keys():
        singles = {name: value for name, value in singles.items() if name in picked}
        lists = {name: value for name, value in lists.items() if name in picked}
    if not (stocks or singles or lists):
        raise InputError.at(path, "", _why_unusable(everything))

    contents = Contents("FLIndices")
    if stocks and not (only_indices and (singles or lists)):
        name, value = _one_of(path, stocks)
        if _is_fl_stock(value):
            contents = read_fl_stock(f"{path}#{name}", value)
        else:
            read = read_frasyr_result if is_frasyr_result(value) else read_frasyr_data
            contents = read(f"{path}#{name}", value)
    if contents.surveys is None and lists:
        name, value = _one_of(path, lists)
        contents = replace(contents, surveys=read_fl_indices(f"{path}#{name}", value.elements()))
    elif contents.surveys is None and singles:
        named = [(name.rpartition("$")[2], value) for name, value in singles.items()]
        contents = replace(contents, surveys=read_fl_indices(str(path), named))
    return contents, [name for name in picks if name not in picked]


def read_r_file(
    path: Path, picks: Sequence[str] = (), only_indices: bool = False
) -> tuple[Contents, list[str]]:
    """Return the stock and the indices of an R file, and those of `picks` that name none of its objects."""
    try:
        return _read(path, picks, only_indices)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
        # R lets anyone put anything in a slot, so an object of the right class can have any shape.
        raise InputError.at(path, "", message("r_object_unreadable")) from error

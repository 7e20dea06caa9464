"""Word what pydantic finds wrong with a model file, by the keys that the user wrote."""

import functools
import typing
from collections.abc import Mapping

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ...errors import InputError, at_key, choices
from ...messages import message, sentences
from .section import Keys
from .whole import Settings

MOST_FAULTS_SHOWN = 10


def input_error(invalid: ValidationError, given: Keys, source: object) -> InputError:
    """Return one error with a line for each faulty key."""
    by_key: dict[str, list[ErrorDetails]] = {}
    for error in invalid.errors():
        key, _ = _locate(error["loc"])
        by_key.setdefault(key, []).append(error)
    lines = [_fault(source, key, errors, given).message for key, errors in by_key.items()]
    joined = functools.reduce(
        lambda above, line: message("faults_on_lines", above=above, line=line), lines[:MOST_FAULTS_SHOWN]
    )
    return InputError(joined)


def section_in(annotation: object) -> type[BaseModel] | None:
    """Return the table that a key's type holds, alone or in a list, or None if it holds plain values."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_in, typing.get_args(annotation))), None)


def _locate(location: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """Return the key as a user wrote it, without pydantic's union branches, and the keys allowed beside it."""
    section: type[BaseModel] | None = Settings
    parts: list[str] = []
    allowed: list[str] = []
    named_entry = False
    for part in location:
        if isinstance(part, int):
            parts[-1] = message("key_entry", key=parts[-1], number=part + 1)
        elif named_entry:
            parts.append(part)
            named_entry = False
        elif section:
            parts.append(part)
            allowed = list(section.model_fields)
            field = section.model_fields.get(part)
            named_entry = bool(field and typing.get_origin(field.annotation) is dict)
            section = section_in(field.annotation) if field else None
    if not parts:
        return "", allowed
    return functools.reduce(lambda table, key: message("key_in_table", table=table, key=key), parts), allowed


def _fault(source: object, key: str, errors: list[ErrorDetails], given: Keys) -> InputError:
    """Return the error for one key. A key that takes several types has one of pydantic's errors for each."""
    first = errors[0]
    place = at_key(key)
    if first["type"] == "extra_forbidden":
        _, allowed = _locate(first["loc"])
        return InputError.at(source, place, message("unknown_key"), choices(str(first["loc"][-1]), allowed))
    if first["type"] == "missing":
        return InputError.at(source, place, _missing(first, given))
    if first["type"] == "tuple_type" and isinstance(first["input"], Mapping):
        return InputError.at(source, place, message("key_needs_double_brackets", key=key))
    if first["type"] == "value_error":
        (problem,) = first["ctx"]["error"].args
        return InputError.at(source, place, problem, message("correct_the_key"))
    problem = message("value_not_allowed", value=f"{first['input']!r:.60}")
    fault = message("problem_and_remedy", problem=problem, remedy=_remedy(errors))
    if _looks_like_percent(first):
        fault = sentences(
            [fault, message("share_looks_like_percent", value=first["input"], meant=first["input"] / 100)]
        )
    return InputError.at(source, place, fault)


def _looks_like_percent(error: ErrorDetails) -> bool:
    """Return whether a number from 1 to 100 was given for a share, which cannot exceed 1."""
    limits = error.get("ctx", {})
    is_share = (
        1 in (limits.get("le"), limits.get("lt")) and "timing" not in error["loc"]
    )  # that one is a month
    return is_share and isinstance(error["input"], int | float) and 1 < error["input"] <= 100


def _missing(error: ErrorDetails, given: Keys) -> str:
    """Return the fault of a missing key. An index that says only its name may be a misspelling of another."""
    if error["loc"][0] == "index" and error["loc"][-1] == "tracks":
        complete = [entry for entry in given["index"] if isinstance(entry, Mapping) and "tracks" in entry]
        if names := [str(entry.get("name")) for entry in complete]:
            hint = message("index_may_be_misspelt", name=error["input"].get("name"), others=names)
            return sentences([message("key_is_missing"), hint])
    return message("key_is_missing")


def _remedy(errors: list[ErrorDetails]) -> str:
    """Return what the value should be, as in "It should be a valid number, or 'estimate'"."""
    wanted = [_wanted(error) for error in errors]
    either = functools.reduce(lambda one, other: message("this_or_that", one=one, other=other), wanted)
    return message("it_should_be", wanted=either) if _is_a_wish(errors[0]) else either


def _is_a_wish(error: ErrorDetails) -> bool:
    return error["msg"].startswith("Input should be ")


def _wanted(error: ErrorDetails) -> str:
    """Return what one of pydantic's errors asks for. One of a rare kind keeps pydantic's English."""
    context = error.get("ctx", {})
    as_given = error["msg"].removeprefix("Input should be ").replace("Input", "It")
    bound = as_given.rpartition(" ")[2]
    match error["type"]:
        case "greater_than":
            return message("wanted_above", bound=bound)
        case "greater_than_equal":
            return message("wanted_at_least", bound=bound)
        case "less_than":
            return message("wanted_below", bound=bound)
        case "less_than_equal":
            return message("wanted_at_most", bound=bound)
        case "literal_error":
            return message("wanted_one_of", expected=context["expected"])
        case "float_type" | "float_parsing" | "finite_number":
            return message("wanted_number", detail=as_given)
        case "int_type" | "int_parsing" | "int_from_float":
            return message("wanted_whole_number", detail=as_given)
        case "bool_type" | "bool_parsing":
            return message("wanted_boolean", detail=as_given)
        case "string_type":
            return message("wanted_text")
        case "tuple_type":
            return message("wanted_list")
        case "dict_type" | "model_type":
            return message("wanted_table", detail=as_given)
    return as_given

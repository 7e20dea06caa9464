"""Find and parse a model file, and word its faults."""

import re
import tomllib
import typing
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ...errors import InputError, choices
from ..files.text import read_text
from .section import Keys
from .whole import Settings


def bundled_models() -> dict[str, Path]:
    package = Path(__file__).parents[2]
    # A wheel carries the models inside the package; a checkout keeps them beside it.
    root = package / "bundled" if (package / "bundled").is_dir() else package.parent
    return {path.stem: path for path in sorted((root / "models").glob("*.toml"))}


def find_model(name: str | Path) -> Path:
    path, bundled = Path(name), bundled_models()
    if path.is_file():
        return path
    if str(name) in bundled:
        return bundled[str(name)]
    if (path / "model.toml").is_file():
        return path / "model.toml"
    raise InputError.at(name, "", "no such model file", f"Give a TOML file or one of {', '.join(bundled)}")


def _as_meant(found: re.Match[str]) -> str:
    """A Windows path's backslashes are no escapes, and full-width characters outside quotes are ordinary ones."""
    text = found[0]
    if text.startswith('"') and re.search(
        r"\.(csv|tsv|txt|dat|xls[xm]?)(#.*)?\"$|^\"(\.+|[A-Za-z]:)\\", text, re.I
    ):
        return re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", text)
    return text if text[0] in "\"'#" else unicodedata.normalize("NFKC", text)


def read_toml(path: Path) -> Keys:
    tokens = r"\"{3}.*?\"{3}|'{3}.*?'{3}|\"(?:[^\"\\\n]|\\[^\n])*\"|'[^'\n]*'|#[^\n]*|[\u3000\uff01-\uff5e]"
    try:
        return tomllib.loads(re.sub(tokens, _as_meant, read_text(path), flags=re.S))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Put text in straight quotes, write paths with /, and give each key once"
        raise InputError.at(path, "", f"not valid TOML: {error}", remedy) from None


def merge(base: Mapping[str, object], changes: Mapping[str, object]) -> Keys:
    """Tables are merged key by key, but a prior is replaced whole. None restores a default."""
    merged: Keys = dict(base)
    for key, value in changes.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, Mapping) and "distribution" not in value:
            known = merged.get(key)
            merged[key] = merge(known if isinstance(known, Mapping) else {}, value)
        else:
            merged[key] = value
    return merged


def _section_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, typing.get_args(annotation))), None)


def _locate(location: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """The key as a user wrote it, without pydantic's union branches, and the keys allowed beside it."""
    section: type[BaseModel] | None = Settings
    parts: list[str] = []
    allowed: list[str] = []
    named_entry = False
    for part in location:
        if isinstance(part, int):
            parts[-1] += f" (entry {part + 1})"
        elif named_entry:
            parts.append(part)
            named_entry = False
        elif section:
            parts.append(part)
            allowed = list(section.model_fields)
            field = section.model_fields.get(part)
            named_entry = bool(field and typing.get_origin(field.annotation) is dict)
            section = _section_in(field.annotation) if field else None
    return ".".join(parts), allowed


def validate(given: Mapping[str, object], source: object) -> Settings:
    try:
        return Settings.model_validate(given)
    except ValidationError as invalid:
        faults: dict[str, InputError] = {}
        for error in invalid.errors():
            remedy: str
            key, allowed = _locate(error["loc"])
            if error["type"] == "extra_forbidden":
                problem, remedy = "unknown key", choices(str(error["loc"][-1]), allowed)
            elif error["type"] == "missing":
                problem, remedy = "missing", "Add it, as docs/model-file.md shows"
            elif error["type"] == "tuple_type" and isinstance(error["input"], Mapping):
                problem, remedy = "is one table", f"Write [[{key}]], with double brackets, for each entry"
            elif error["type"] == "value_error":
                problem, remedy = str(error["ctx"]["error"]), "Correct it, as docs/model-file.md shows"
            else:
                wanted = [e["msg"] for e in invalid.errors() if _locate(e["loc"])[0] == key]
                problem = f"{error['input']!r:.60} is not allowed"
                remedy = ", or ".join(wanted).replace(", or Input should be", ", or").replace("Input", "It")
            faults.setdefault(key, InputError.at(source, f"key {key}", problem, remedy))
        raise InputError("\n".join(map(str, list(faults.values())[:10]))) from None


def with_changes(given: Mapping[str, object], changes: Mapping[str, object]) -> Keys:
    """As `merge`, but another curve drops the adopted a and b, which would mean something else on it."""
    old, new = (keys.get("recruitment") for keys in (given, changes))
    if (
        isinstance(old, Mapping)
        and isinstance(new, Mapping)
        and new.get("curve") not in (None, old.get("curve", "hockey_stick"))
    ):
        given = merge(given, {"recruitment": {"adopted": None}})
    return merge(given, changes)

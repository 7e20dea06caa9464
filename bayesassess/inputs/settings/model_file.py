"""Find and parse a model file, and apply changes to its keys."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from pydantic import ValidationError

from ...errors import InputError
from ...messages import message
from ..files.text import read_text
from .invalid import input_error
from .section import Keys
from .whole import Settings
from .years import UNKNOWN_LAST_YEAR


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
    raise InputError.at(name, "", message("no_such_model_file", bundled=list(bundled)))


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
        raise InputError.at(path, "", message("not_valid_toml", reason=error)) from None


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


def validate(given: Mapping[str, object], source: object, last_year: int = UNKNOWN_LAST_YEAR) -> Settings:
    """Return the settings that these keys give, or raise an error that lists what is wrong with them."""
    try:
        return Settings.model_validate(given, context={"last_year": int(last_year)})
    except ValidationError as invalid:
        raise input_error(invalid, source) from None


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

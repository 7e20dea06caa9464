"""Find, parse and validate a model file."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from pydantic import ValidationError

from ...errors import InputError
from ...messages import message
from ..files.text import read_text
from .changes import merge as merge
from .changes import with_changes as with_changes
from .invalid import input_error
from .section import Keys
from .whole import Settings
from .years import UNKNOWN_LAST_YEAR


def bundled_models() -> dict[str, Path]:
    """Return the model file of each stock that ships with the package, by name."""
    package = Path(__file__).parents[2]
    # A wheel carries the models inside the package; a checkout keeps them beside it.
    root = package / "bundled" if (package / "bundled").is_dir() else package.parent
    return {path.stem: path for path in sorted((root / "models").glob("*.toml"))}


def find_model(name: str | Path) -> Path:
    """Return the model file that a path, a folder or a bundled stock's name stands for."""
    path = Path(name)
    bundled = bundled_models()
    if path.is_file():
        return path
    if str(name) in bundled:
        return bundled[str(name)]
    if (path / "model.toml").is_file():
        return path / "model.toml"
    raise InputError.at(name, "", message("no_such_model_file", bundled=list(bundled)))


def _as_meant(found: re.Match[str]) -> str:
    """Return a token as it was meant: a Windows path has no escapes, and a full-width sign is an ordinary one."""
    text = found[0]
    if text.startswith('"') and re.search(
        r"\.(csv|tsv|txt|dat|xls[xm]?)(#.*)?\"$|^\"(\.+|[A-Za-z]:)\\", text, re.I
    ):
        return re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", text)
    return text if text[0] in "\"'#" else unicodedata.normalize("NFKC", text)


def read_toml(path: Path) -> Keys:
    """Return the keys of a model file as they are written."""
    tokens = r"\"{3}.*?\"{3}|'{3}.*?'{3}|\"(?:[^\"\\\n]|\\[^\n])*\"|'[^'\n]*'|#[^\n]*|[\u3000\uff01-\uff5e]"
    try:
        return tomllib.loads(re.sub(tokens, _as_meant, read_text(path), flags=re.S))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError.at(path, "", message("not_valid_toml", reason=error)) from None


def validate(given: Mapping[str, object], source: object, last_year: int = UNKNOWN_LAST_YEAR) -> Settings:
    """Return the settings that these keys give, or raise an error that lists what is wrong with them.

    A year such as "last-4" is counted from `last_year`.
    """
    try:
        return Settings.model_validate(given, context={"last_year": int(last_year)})
    except ValidationError as invalid:
        raise input_error(invalid, dict(given), source) from None

"""The report's phrases in English and Japanese, and a font that can draw them."""

import functools
import importlib.util
import re
import tomllib
from pathlib import Path
from typing import Any

from ..deterministic.estimate import Deterministic
from ..errors import InputError
from ..fit import Fit

LANGUAGES = ("en", "ja")


@functools.cache
def _book() -> dict[str, Any]:
    """Each topic has a file of its own."""
    book: dict[str, Any] = {"phrases": {}, "notes": {}}
    for path in sorted(Path(__file__).with_name("phrases").glob("*.toml")):
        for kind, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            book[kind] |= entries
    return book


def japanese_font() -> Path:
    # Importing the package would change the user's matplotlib settings.
    package = importlib.util.find_spec("matplotlib_fontja")
    assert package and package.origin
    return Path(package.origin).parent / "fonts" / "ipaexg.ttf"


class Words:
    def __init__(self, lang: str = "en") -> None:
        if lang not in LANGUAGES:
            raise InputError.at(
                "lang", "", f"{lang!r} is not available", f"Choose from: {', '.join(LANGUAGES)}"
            )
        self.lang = lang

    def __call__(self, key: object, /, **values: object) -> str:
        """The phrase for `key`, or the key itself if there is none."""
        phrase = _book()["phrases"].get(str(key))
        return phrase[LANGUAGES.index(self.lang)].format(**values) if phrase else str(key)

    def note(self, text: str) -> str:
        for pattern, japanese in _book()["notes"].items() if self.lang == "ja" else ():
            if found := re.fullmatch(pattern, text):
                return found.expand(japanese)
        return text

    def method(self, fit: Fit) -> str:
        if fit.method != "deterministic":
            return self(fit.method)
        return self(fit.model.role(Deterministic).method_name)

    def stock(self, fit: Fit) -> str:
        japanese = self.lang == "ja" and fit.model.settings.name_ja
        if not japanese:
            return fit.model.name
        return f"{japanese}（模擬データ）" if fit.model.settings.simulated else japanese

"""The report's phrases in English and Japanese, and a font that can draw them."""

import functools
import importlib.util
import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..fit import Fit

LANGUAGES = ("en", "ja")


@functools.cache
def _book() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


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

    def __call__(self, key: object, /, **values: Any) -> str:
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
        return self("vpa" if fit.model.settings.life_cycle == "age" else "direct")

    def stock(self, fit: Fit) -> str:
        japanese = self.lang == "ja" and fit.model.settings.name_ja
        return japanese + "（模擬データ）" * fit.model.settings.simulated if japanese else fit.model.name

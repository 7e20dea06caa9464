"""The report's phrases in English and Japanese, and a font that can draw them."""

import functools
import importlib.util
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..advice.rules.choice import rule_of
from ..errors import InputError
from ..fit import Fit
from ..inputs.model import Model
from ..messages import LANGUAGES, Message, worded

SNAKE_CASE = r"[a-z][a-z0-9.]*(?:_[a-z0-9.]*[a-z0-9])+"


@functools.cache
def _book(kind: str) -> dict[str, Any]:
    """Each topic has a file of its own."""
    paths = sorted(Path(__file__).with_name("phrases").glob("*.toml"))
    return {
        key: entry
        for path in paths
        for key, entry in tomllib.loads(path.read_text(encoding="utf-8")).get(kind, {}).items()
    }


@functools.cache
def _note_patterns() -> list[tuple[re.Pattern[str], str]]:
    """In a note's English, {} stands for any text and a closing … for the rest."""
    return [
        (re.compile(re.escape(english).replace(r"\{\}", "(.*?)").replace("…", ".*"), re.S), japanese)
        for english, japanese in _book("notes").items()
    ]


def japanese_font() -> Path:
    # Importing the package would change the user's matplotlib settings.
    package = importlib.util.find_spec("matplotlib_fontja")
    assert package and package.origin
    return Path(package.origin).parent / "fonts" / "ipaexg.ttf"


class Words:
    """With a model, its own Japanese labels and its rule's own terms come first."""

    def __init__(self, lang: str = "en", model: Model | None = None) -> None:
        if lang not in LANGUAGES:
            raise InputError.at(
                "lang", "", f"{lang!r} is not available", f"Choose from: {', '.join(LANGUAGES)}"
            )
        self.lang, self.column, self.own = lang, LANGUAGES.index(lang), {}
        self.rule = rule_of(model).name if model else ""
        if model and lang == "ja":
            pairs = [
                pair for s in model.settings.series for pair in ((s.title, s.title_ja), (s.unit, s.unit_ja))
            ]
            self.own = {
                english: japanese for english, japanese in pairs if japanese
            } | model.settings.labels_ja

    def __call__(self, key: object, /, **values: object) -> str:
        """The phrase for `key`, or the key itself if there is none."""
        phrase = _book("phrases").get(f"{self.rule}:{key}") or _book("phrases").get(str(key))
        return phrase[self.column].format(**values) if phrase else str(key)

    def join(self, sentences: Iterable[str]) -> str:
        return (" " if self.lang == "en" else "").join(sentences)

    def name(self, label: object) -> str:
        """A column, a scenario, a series or a stage, in words. A user's own name is kept, but for its underscores."""
        text = str(label)
        if text in self.own:
            return self.own[text]
        if text in _book("phrases"):
            return self(text)
        for pattern, phrase in _book("names").items():
            if found := re.fullmatch(pattern, text):
                return phrase[self.column].format(*map(self.name, found.groups()))
        return text.replace("_", " ") if re.fullmatch(SNAKE_CASE, text) else text

    def note(self, text: str) -> str:
        """Notes are stored in English. The parts that a pattern leaves open may be notes or names themselves."""
        if self.lang == "en" or isinstance(text, Message):
            return worded(text, self.lang, self.own)
        if both := re.fullmatch(
            r"(.+\.) (\d+ of \d+ refits .+)", text
        ):  # a finding, and what it was based on
            return "".join(map(self.note, both.groups()))
        for pattern, japanese in _note_patterns():
            if found := pattern.fullmatch(text):
                return japanese.format(*map(self.note, found.groups()))
        for mark in ("; ", ", "):
            if mark in text:
                return "、".join(map(self.note, text.split(mark)))
        return self.own.get(text) or (self(text) if re.fullmatch(r"[a-z ]+", text) else text)

    def method(self, fit: Fit) -> str:
        return self(fit.model.life_cycle.method_name if fit.method == "deterministic" else fit.method)

    def stock(self, fit: Fit) -> str:
        japanese = self.lang == "ja" and fit.model.settings.name_ja
        if not japanese:
            return fit.model.name
        return f"{japanese}（模擬データ）" if fit.model.settings.simulated else japanese

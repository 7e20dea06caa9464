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
from ..messages import LANGUAGES, message, worded

SNAKE_CASE = r"[a-z][a-z0-9.]*(?:_[a-z0-9.]*[a-z0-9])+"


@functools.cache
def _book(kind: str) -> dict[str, Any]:
    """Return one kind of entry from all the phrase files. They ship with the package, so they are read once."""
    paths = sorted(Path(__file__).with_name("phrases").glob("*.toml"))
    return {
        key: entry
        for path in paths
        for key, entry in tomllib.loads(path.read_text(encoding="utf-8")).get(kind, {}).items()
    }


def japanese_font() -> Path:
    """Return the path of the font that draws Japanese."""
    # Importing the package would change the user's matplotlib settings.
    package = importlib.util.find_spec("matplotlib_fontja")
    assert package and package.origin
    return Path(package.origin).parent / "fonts" / "ipaexg.ttf"


class Words:
    """The report's wording in one language. With a model, its own labels and its rule's own terms come first."""

    def __init__(self, lang: str = "en", model: Model | None = None) -> None:
        if lang not in LANGUAGES:
            raise InputError.at("lang", "", message("unknown_language", lang=repr(lang), allowed=LANGUAGES))
        self.lang = lang
        self.column = LANGUAGES.index(lang)
        self.rule = rule_of(model).name if model else ""
        self.own = _japanese_labels(model) if model and lang == "ja" else {}
        self.typed = _typed_names(model) if model else set()

    def __call__(self, key: object, /, **values: object) -> str:
        """Return the phrase for `key`, or the key itself if there is none."""
        phrase = _book("phrases").get(f"{self.rule}:{key}") or _book("phrases").get(str(key))
        return phrase[self.column].format(**values) if phrase else str(key)

    def has(self, key: str) -> bool:
        """Return whether there is a phrase for `key`."""
        return key in _book("phrases")

    def join(self, sentences: Iterable[str]) -> str:
        """Return sentences as a paragraph."""
        return (" " if self.lang == "en" else "").join(filter(None, sentences))

    def clauses(self, *parts: str) -> str:
        """Return the parts of a caption on one line."""
        return ("; " if self.lang == "en" else "、").join(filter(None, parts))

    def name(self, label: object) -> str:
        """Return a column, a scenario, a series or a stage in words. A user's own name stays as it was typed."""
        text = str(label)
        if text in self.own:
            return self.own[text]
        if self.has(text):
            return self(text)
        for pattern, phrase in _book("names").items():
            if found := re.fullmatch(pattern, text):
                return phrase[self.column].format(*map(self.name, found.groups()))
        if text not in self.typed and re.fullmatch(SNAKE_CASE, text):
            return text.replace("_", " ")
        return text

    def note(self, text: str) -> str:
        """Return a note, a warning or a finding in this language."""
        return worded(text, self.lang, self.own)

    def method(self, fit: Fit) -> str:
        """Return the name of the method that made a fit."""
        return self(fit.model.life_cycle.method_name if fit.method == "deterministic" else fit.method)

    def stock(self, fit: Fit) -> str:
        """Return the stock's name."""
        settings = fit.model.settings
        if self.lang != "ja" or not settings.name_ja:
            return fit.model.name
        return f"{settings.name_ja}（{self('SIMULATED DATA')}）" if settings.simulated else settings.name_ja

    def marked(self, fit: Fit, *parts: str) -> str:
        """Return a caption that ends with the fit's cautions, such as NOT CONVERGED."""
        return self.clauses(*parts, *map(self, fit.cautions))


def _japanese_labels(model: Model) -> dict[str, str]:
    """Return the model file's own Japanese for its names, titles and units."""
    labels: dict[str, str | None] = {}
    for entry in model.settings.series:
        labels |= {entry.title: entry.title_ja, entry.unit: entry.unit_ja}
    return {english: japanese for english, japanese in labels.items() if japanese} | model.settings.labels_ja


def _typed_names(model: Model) -> set[str]:
    """Return the names that notes and warnings quote from the model file, so that tables spell them alike."""
    settings = model.settings
    scenarios = settings.abc_rule.scenario if settings.abc_rule else ()
    fleets = model.stock.fleets.names if model.stock.fleets else ()
    return {*fleets, *(index.name for index in settings.index), *(scenario.name for scenario in scenarios)}

"""Notes, warnings and errors as data: a code and its values, which are worded only where they are shown.

Each TOML file in this folder holds the sentences of one topic, with one table for each code::

    [index_is_zero]
    en = "Index {name} is zero in {years}."
    ja = "指標値 {name} は {years} 年にゼロである。"

The braces follow `str.format`. A value may be a number, a text, another message, or a list of those. A list is
joined with commas, or as `{parts:clauses}` or `{parts:sentences}`. The Japanese is model-written.
"""

import functools
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple, Self

LANGUAGES = ("en", "ja")
_SEPARATORS = {
    "": {"en": ", ", "ja": "、"},
    "clauses": {"en": "; ", "ja": "、"},
    "sentences": {"en": " ", "ja": ""},
}
_NO_LABELS: Mapping[str, str] = MappingProxyType({})


@functools.cache
def catalogue() -> Mapping[str, Mapping[str, str]]:
    """Return the wording of every code, by language. The files ship with the package, so they are read once."""
    entries: dict[str, dict[str, str]] = {}
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return MappingProxyType(entries)


class Message(str):
    """A sentence that remembers its code and values. As a string, it is the English sentence.

    String operations give plain English, so put one message inside another as a value, and never with `+` or an
    f-string.
    """

    code: str
    values: dict[str, Any]

    def __new__(cls, english: str, code: str, values: dict[str, Any]) -> Self:
        made = super().__new__(cls, english)
        made.code = code
        made.values = values
        return made

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Message, (str(self), self.code, self.values)


def message(code: str, /, **values: object) -> Message:
    """Return the message with this code, filled in with these values."""
    plain = {name: _plain(value) for name, value in values.items()}
    return Message(_fill(code, plain, "en", _NO_LABELS), code, plain)


def sentences(parts: Iterable[str]) -> Message:
    """Return several sentences as one message."""
    return message("sentences", parts=list(parts))


def worded(text: str, lang: str, labels: Mapping[str, str] = _NO_LABELS) -> str:
    """Return a message in one of `LANGUAGES`. Any other text, such as a user's own, is returned as it is.

    `labels` gives the user's own translations of names, such as those of the indices.
    """
    if not isinstance(text, Message):
        return labels.get(text, text)
    if lang == "en":
        return str(text)
    try:
        return _fill(text.code, text.values, lang, labels)
    except (KeyError, ValueError, TypeError):  # it was stored by a release that had other codes or values
        return str(text)


def to_json(value: Any) -> Any:
    """Return a value, which may hold messages, in a form that JSON can store and `from_json` can restore."""
    if isinstance(value, Message):
        values = {name: to_json(part) for name, part in value.values.items()}
        return {"text": str(value), "code": value.code, "values": values}
    if isinstance(value, list | tuple):
        return [to_json(part) for part in value]
    return value


def from_json(stored: Any) -> Any:
    """Restore what `to_json` gave. A message keeps the English with which it was stored."""
    if isinstance(stored, dict):
        values = {name: from_json(part) for name, part in stored["values"].items()}
        return Message(stored["text"], stored["code"], values)
    if isinstance(stored, list):
        return [from_json(part) for part in stored]
    return stored


def _plain(value: Any) -> Any:
    """Return a value as a built-in type, so that a message can be stored and sent to a worker."""
    if isinstance(value, Message):
        return value
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    if isinstance(value, int | float):
        return value
    if isinstance(value, BaseException):
        return getattr(value, "message", str(value))
    return str(value)


class _Listed(NamedTuple):
    parts: list[object]
    lang: str

    def __format__(self, style: str) -> str:
        if style in _SEPARATORS:
            return _SEPARATORS[style][self.lang].join(map(str, self.parts))
        return _SEPARATORS[""][self.lang].join(format(part, style) for part in self.parts)


def _fill(code: str, values: Mapping[str, Any], lang: str, labels: Mapping[str, str]) -> str:
    def in_words(value: Any) -> object:
        if isinstance(value, list):
            return _Listed([in_words(part) for part in value], lang)
        if isinstance(value, str):
            return worded(value, lang, labels)
        return value

    return catalogue()[code][lang].format(**{name: in_words(value) for name, value in values.items()})

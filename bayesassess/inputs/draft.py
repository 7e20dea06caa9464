"""A model file that is being written: its keys, each with a comment for the reader."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..messages import message, worded

# A line to `check` holds a guess. One to `fill in` is commented out, and the model cannot be read without it.
Mark = Literal["", "check", "fill in"]
_COMMENT_COLUMN = 31


def _key(name: object) -> str:
    return str(name) if re.fullmatch(r"[A-Za-z0-9_-]+", str(name)) else _value(str(name))


def _value(value: object) -> str:
    """Return a value as TOML writes it on one line."""
    if hasattr(value, "tolist"):
        return _value(value.tolist())
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(name)} = {_value(part)}" for name, part in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


class Line(NamedTuple):
    """One key with its comment, or a comment alone."""

    key: str = ""
    value: object = None
    comment: str = ""
    mark: Mark = ""
    active: bool = True  # false for a key that is only suggested

    def text(self, lang: str) -> str:
        """Return the line as it stands in the file."""
        # A comment may quote a user's cell, whose line breaks would end it.
        comment = re.sub(r"[\x00-\x1f\x7f]+", " ", worded(self.comment, lang))
        if self.mark:
            comment = ": ".join(filter(None, [self.mark.upper(), comment]))
        if not self.key:
            return f"# {comment}"
        setting = f"{_key(self.key)} = {_value(self.value)}"
        if not self.active or self.mark == "fill in":
            setting = f"# {setting}"
        return f"{setting:<{_COMMENT_COLUMN}} # {comment}" if comment else setting


@dataclass
class Section:
    """The lines under one header. The top of the file has no name, and an entry of a list has a `label`."""

    name: str
    label: str | None = None
    lines: list[Line] = field(default_factory=list)

    def add(self, key: str, value: object, comment: str = "", mark: Mark = "") -> None:
        """Set a key."""
        self.lines.append(Line(key, value, comment, mark))

    def suggest(self, key: str, value: object, comment: str, mark: Mark = "") -> None:
        """Show a key as a comment, for the user to switch on."""
        self.lines.append(Line(key, value, comment, mark, active=False))

    def remark(self, comment: str, mark: Mark = "") -> None:
        """Add a line that is only a comment."""
        self.lines.append(Line(comment=comment, mark=mark))

    def has(self, key: str) -> bool:
        return any(line.key == key for line in self.lines)

    def path(self, key: str) -> str:
        """Return a key as the manual and `--set` write it, as in `index.trawl.tracks`."""
        return ".".join(filter(None, [self.name, self.label, key]))


@dataclass
class Draft:
    """A whole model file, with the notes to print once it is written."""

    sections: list[Section] = field(default_factory=lambda: [Section("")])
    notes: list[str] = field(default_factory=list)

    def table(self, name: str) -> Section:
        """Return the one section of this name, which is added if it is new."""
        if name not in [section.name for section in self.sections]:
            self.sections.append(Section(name))
        return next(section for section in self.sections if section.name == name)

    def entry(self, name: str, label: str) -> Section:
        """Add and return one more entry of a list, such as an [[index]]."""
        self.sections.append(Section(name, label))
        return self.sections[-1]

    def marked(self, mark: Mark) -> list[str]:
        """Return the keys whose lines have this mark."""
        return [
            section.path(line.key)
            for section in self.sections
            for line in section.lines
            if line.mark == mark and line.key
        ]

    def text(self, lang: str) -> str:
        """Return the file, with its comments in this language."""
        lines = [Line(comment=message("init_head")).text(lang)]
        for section in self.sections:
            if section.name:
                lines += ["", f"[{section.name}]" if section.label is None else f"[[{section.name}]]"]
            lines += [line.text(lang) for line in section.lines]
        return "\n".join([*lines, "", Line(comment=message("init_more")).text(lang), ""])

"""The bytes of a file, and its text in whatever encoding it was saved."""

import codecs
import re
from pathlib import Path

from ...errors import InputError
from ...messages import message
from ..limits import MAX_FILE_BYTES, MAX_TABLE_CELLS


def read_bytes(path: Path) -> bytes:
    """Return a file's content, or refuse a file that is absent, locked or too large."""
    try:
        if not path.is_file():
            raise InputError.at(path, "", message("file_is_absent"))
        if path.stat().st_size > MAX_FILE_BYTES:
            raise too_large(path)
        return path.read_bytes()
    except OSError as error:
        raise InputError.at(path, "", message("file_cannot_be_read", reason=error.strerror)) from None


def too_large(source: object) -> InputError:
    """Return the error for a file or a table that is past the size limits."""
    fault = message("file_is_too_large", megabytes=MAX_FILE_BYTES >> 20, cells=MAX_TABLE_CELLS)
    return InputError.at(source, "", fault)


def _likely_encodings(raw: bytes) -> list[str]:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if b"\0" in raw:
        return ["utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"]
    # A wrong code page can garble only a name, which then fails to match; digits are the same in all.
    return ["utf-8-sig", "cp932", "cp1252"]


def read_text(path: Path) -> str:
    """Return a file's text, with every line ended by a plain newline."""
    raw = read_bytes(path)
    for encoding in _likely_encodings(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")
    raise InputError.at(path, "", message("file_is_not_text"))

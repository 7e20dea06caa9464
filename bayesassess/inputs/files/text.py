"""A file's bytes, and its text in whatever encoding it was saved."""

import codecs
import re
from pathlib import Path

from ...errors import InputError
from ..limits import MAX_FILE_BYTES, MAX_TABLE_CELLS


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            remedy = "Check the name; paths are relative to the model file"
            raise InputError.at(path, "", "no such file", remedy)
        if path.stat().st_size > MAX_FILE_BYTES:
            raise too_large(path)
        return path.read_bytes()
    except OSError as error:
        remedy = "Close it in other programs and check its permissions"
        raise InputError.at(path, "", f"cannot be read ({error.strerror})", remedy) from None


def too_large(source: object) -> InputError:
    problem = f"larger than the limit of {MAX_FILE_BYTES >> 20} MB or {MAX_TABLE_CELLS:,} cells"
    return InputError.at(source, "", problem, "Keep only the table that the assessment needs")


def read_text(path: Path) -> str:
    raw = read_bytes(path)
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw:
        encodings = ["utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"]
    else:
        # A wrong code page can garble only a name, which then fails to match; digits are the same in all.
        encodings = ["utf-8-sig", "cp932", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")
    raise InputError.at(path, "", "not text in UTF-8, UTF-16 or Shift-JIS", "Save it as CSV UTF-8 or .xlsx")

"""The objects in R's .RData, .rda and .rds files, as data.

`rdata` parses the bytes into a tree. Only vectors, lists and attributes are ever looked at, so nothing in a file runs.
"""

import bz2
import gzip
import io
import lzma
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...messages import message
from ..files.text import read_bytes, too_large
from ..limits import MAX_FILE_BYTES, MAX_TABLE_CELLS

R_SUFFIXES = (".rdata", ".rda", ".rds")
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_HEADER = re.compile(rb"(?P<workspace>RD[XA][23]\r?\n)?(?P<format>[XA])\r?\n")
# An assessment has a few thousand. Each takes rdata some 20 microseconds, and as little as four bytes of the file.
MAX_R_OBJECTS = 200_000
# rdata has no error of its own, and fails in whatever way a damaged file leads it to.
_READING_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    AssertionError,
    ArithmeticError,
    RuntimeError,
    NameError,
    MemoryError,
)
_LATIN_1 = 4  # a flag of a text


@dataclass(frozen=True)
class RValue:
    """One R object. Asking for what it does not have gives an empty result, as R gives NULL."""

    node: Any = None  # an `rdata.parser.RObject`

    def __post_init__(self) -> None:
        if self.node is not None and self.node.referenced_object is not None:
            object.__setattr__(self, "node", self.node.referenced_object)

    def __bool__(self) -> bool:
        return self.type not in ("NIL", "NILVALUE")

    @property
    def type(self) -> str:
        """R's internal type, such as REAL, STR, VEC or S4."""
        return "NIL" if self.node is None else self.node.info.type.name

    @property
    def classes(self) -> list[str]:
        return self.attribute("class").texts()

    def pairs(self) -> Iterator[tuple[str, "RValue"]]:
        """Yield the names and values of a pairlist, which is how R stores attributes and a workspace."""
        pair = self
        while pair.type == "LIST":
            name = RValue(pair.node.tag)
            yield _text(name.node.value) if name.type == "SYM" else "", RValue(pair.node.value[0])
            pair = RValue(pair.node.value[1])

    def attribute(self, name: str) -> "RValue":
        """Return an attribute. The slots of an S4 object are its attributes."""
        return dict(RValue(self.node and self.node.attributes).pairs()).get(name, RValue())

    def elements(self) -> list[tuple[str, "RValue"]]:
        """Return the elements of a list, each with its name, which may be empty."""
        if self.type != "VEC":
            return list(self.pairs())
        names = self.attribute("names").texts()
        return [(names[i] if i < len(names) else "", RValue(node)) for i, node in enumerate(self.node.value)]

    def __getitem__(self, name: str) -> "RValue":
        return dict(self.elements()).get(name, RValue())

    def numbers(self) -> np.ndarray:
        """Return a numeric or logical vector, with NaN for NA."""
        if self.type not in ("REAL", "INT", "LGL") or "factor" in self.classes:
            return np.zeros(0)
        values = np.ma.filled(self.node.value.astype(float), np.nan)
        # R's NA is a signalling NaN, of which arithmetic would warn.
        return np.where(np.isnan(values), np.nan, values)

    def texts(self) -> list[str]:
        """Return a vector as texts, as names and labels are needed."""
        if self.type == "STR":
            return [_text(node) for node in self.node.value]
        if self.type == "INT" and (levels := self.attribute("levels").texts()):
            return [levels[code - 1] for code in self.node.value]
        return [f"{value:g}" for value in self.numbers()]

    def number(self, default: float = np.nan) -> float:
        """Return the first number, or `default` if there is none."""
        values = self.numbers()
        return float(values[0]) if len(values) and not np.isnan(values[0]) else default

    def text(self, default: str = "") -> str:
        """Return the first text, or `default` if there is none."""
        return next(iter(self.texts()), default)

    def named_numbers(self) -> dict[str, float]:
        """Return a vector's numbers by their names."""
        return dict(zip(self.attribute("names").texts(), self.numbers().tolist(), strict=False))

    def array(self) -> tuple[np.ndarray, list[list[str]]]:
        """Return a matrix, an array or a data frame of numbers, and the labels of each dimension."""
        if "data.frame" in self.classes:
            return self._data_frame()
        shape = self.attribute("dim").numbers().astype(int)
        values = self.numbers().reshape(shape, order="F")
        named = [labels.texts() for _, labels in self.attribute("dimnames").elements()] or [[]] * len(shape)
        return values, [labels or _counted(length) for labels, length in zip(named, shape, strict=True)]

    def _data_frame(self) -> tuple[np.ndarray, list[list[str]]]:
        columns = self.elements()
        values = np.column_stack([column.numbers() for _, column in columns])
        rows = self.attribute("row.names")
        only_counted = rows.type != "STR" and np.isnan(rows.number())
        return values, [
            _counted(len(values)) if only_counted else rows.texts(),
            [name for name, _ in columns],
        ]


def _counted(length: int) -> list[str]:
    return [str(number + 1) for number in range(length)]


def _text(node: Any) -> str:
    raw = node.value if isinstance(node.value, bytes) else b""
    # A text without a flag is in the code page of the computer that saved it.
    for encoding in () if node.info.gp & _LATIN_1 else ("utf-8", "cp932"):
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    return raw.decode("latin-1")


def _decompressed(path: Path) -> bytes:
    """Return the file's bytes, and stop unpacking them as soon as they pass the size limit."""
    raw = read_bytes(path)
    for start, unpack in _COMPRESSIONS.items():
        if raw.startswith(start):
            with unpack(io.BytesIO(raw)) as file:
                raw = file.read(MAX_FILE_BYTES + 1)
            break
    if len(raw) > MAX_FILE_BYTES:
        raise too_large(path)
    return raw


def _counting_parser(path: Path, is_text: bool) -> type:
    """Return rdata's parser for a format, as a subclass that stops once a file has too many objects."""
    from rdata.parser._ascii import ParserASCII
    from rdata.parser._xdr import ParserXDR

    base: Any = ParserASCII if is_text else ParserXDR

    class Counting(base):
        integers = 0

        def refuse_over_limit(self, objects: int) -> None:
            if objects > MAX_R_OBJECTS:
                raise InputError.at(path, "", message("r_file_has_too_many_objects", count=MAX_R_OBJECTS))

        def parse_int(self) -> int:
            # An object starts with two, its type and its length; the values of a vector are read in bulk.
            self.integers += 1
            self.refuse_over_limit(self.integers // 2)
            return super().parse_int()

        def _parse_vector_value(self, *references: object) -> list[object]:
            """Return a list's elements. One that says that it has too many is refused before they are read."""
            length = self.parse_int()
            self.refuse_over_limit(length)
            return [self.parse_R_object(*references) for _ in range(length)]

    return Counting


def _parsed(path: Path, stream: bytes, is_text: bool) -> RValue:
    from rdata.parser import DEFAULT_ALTREP_MAP

    if is_text and stream.count(b"\n") > MAX_TABLE_CELLS:  # it has one value a line
        raise too_large(path)
    expanded = 0.0

    def within_limit(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """R stores a sequence such as 1:1e9 in a few bytes, so its length is counted before it is written out."""

        def checked(state: Any) -> Any:
            nonlocal expanded
            expanded += abs(state.value[0])
            if not expanded <= MAX_TABLE_CELLS:
                raise too_large(path)
            return expand(state)

        return checked

    constructors = {
        name: within_limit(expand) if name.startswith(b"compact_") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    parser_class = _counting_parser(path, is_text)
    parser = parser_class(memoryview(stream), expand_altrep=True, altrep_constructor_dict=constructors)
    with warnings.catch_warnings(action="ignore"):  # they are of parts that are never looked at
        parsed = parser.parse_all()
    parser.check_complete()
    return RValue(parsed.object)


def read_r_objects(path: Path) -> dict[str, RValue]:
    """Return the objects of a file by name. The one object of an .rds file has the file's name."""
    try:
        raw = _decompressed(path)
        if header := _HEADER.match(raw):
            whole = _parsed(path, raw[header.end() :], is_text=header["format"] == b"A")
            return dict(whole.pairs()) if header["workspace"] else {path.stem: whole}
    except InputError:
        raise
    except _READING_ERRORS as error:
        raise InputError.at(path, "", message("r_file_damaged")) from error
    raise InputError.at(path, "", message("r_file_damaged"))

"""Files of a known kind that cannot be used: what each is, and what to do about it."""

import re
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...messages import Message, message

_BYTES_SEEN = 16_384


class OtherKind(NamedTuple):
    code: str  # of its message
    name: str  # a pattern for the end of the file's name, in lower case
    content: bytes = b""  # a pattern for the start of the file
    program: str = ""


# The first that fits decides, so documents that are zip archives come before the archives themselves.
_KINDS = (
    OtherKind(
        "kind_stock_synthesis",
        r"\.(ss|sso|ss_new)",
        rb"(?s)(\xef\xbb\xbf)?#V3\.\d\d|.*(#_?StartYr|#_styr|#_SS-?V3|#[^\n]*Stock[ _]Synthesis[ _]\(SS)",
    ),
    OtherKind("kind_admb_code", r"\.tpl", rb"(?s)(.*\n)?DATA_SECTION\s"),
    OtherKind("kind_admb_output", r"\.(par|rep|std|cor|pin|rdat)", rb"# Number of parameters ="),
    OtherKind("kind_other_assessment", r"\.frq", program="MULTIFAN-CL"),
    OtherKind("kind_other_assessment", r"\.csl2?", program="CASAL"),
    OtherKind("kind_pdf", r"\.pdf", rb"%PDF-"),
    OtherKind(
        "kind_other_spreadsheet", r"\.(ods|fods|numbers|xlsb|gsheet)", rb"(?s)PK.*opendocument\.spreadsheet"
    ),
    OtherKind(
        "kind_document",
        r"\.(docx?|odt|rtf|pptx?|jtd)",
        rb"(?s)\{\\rtf|PK.*(word|ppt)/(_rels/)?(document|presentation)",
    ),
    OtherKind(
        "kind_web_page", r"\.(html?|mht|xml)", rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table|\?xml)"
    ),
    OtherKind("kind_picture", r"\.(png|jpe?g|gif|tiff?|bmp|heic)", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a"),
    OtherKind("kind_r_script", r"\.(r|rmd|qmd|rproj)"),
    OtherKind("kind_r_data", r"\.(rdata|rda|rds)", rb"RD[XA][23]\n"),
    OtherKind("kind_netcdf", r"\.(nc|h5|hdf5)", rb"\x89HDF|CDF[\x01\x02]"),
    OtherKind("kind_other_data", r"\.(mdb|accdb)", program="Access"),
    OtherKind("kind_other_data", r"\.(sqlite3?|db)", rb"SQLite format", "SQLite"),
    OtherKind("kind_other_data", r"\.mat", rb"MATLAB \d", "MATLAB"),
    OtherKind("kind_other_data", r"\.(parquet|feather|arrow)", rb"PAR1\x15|ARROW1", "Parquet/Arrow"),
    OtherKind("kind_other_data", r"\.(pkl|pickle|np[yz])", program="Python"),
    OtherKind("kind_other_data", r"\.(sav|dta|sas7bdat)", program="SPSS/Stata/SAS"),
    OtherKind("kind_other_data", r"\.json", program="JSON"),
    OtherKind("kind_misnamed_workbook", r"(?!)", rb"(?s)PK.*xl/(_rels/)?(workbook|worksheets)"),
    OtherKind(
        "kind_archive", r"\.(zip|gz|tgz|tar|bz2|xz|7z|rar|lzh)", rb"PK\x03\x04|\x1f\x8b|7z\xbc\xaf|Rar!"
    ),
)


def _start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_BYTES_SEEN)
    except OSError:
        return b""  # whoever reads the file will say why it cannot be read


def _by_ending(path: Path) -> OtherKind | None:
    return next((kind for kind in _KINDS if re.search(rf"({kind.name})$", path.name.lower())), None)


def has_known_ending(path: Path) -> bool:
    """Return whether a name ends as that of a file of one of these kinds does."""
    return _by_ending(path) is not None


def other_kind(path: Path) -> Message | None:
    """Return what a file is and what to do about it, if it is of a known kind that holds no table to read."""
    kind = _by_ending(path)
    # A table of text may well be given an ending such as .mat, so those kinds must also start as they should.
    if kind is None or (kind.program and kind.content):
        start = _start_of(path) if path.is_file() else b""
        kind = next((kind for kind in _KINDS if kind.content and re.match(kind.content, start)), None)
    return message(kind.code, program=kind.program) if kind else None


def refuse_other_kind(path: Path) -> None:
    """Refuse a file of a known kind that holds no table to read."""
    if fault := other_kind(path):
        raise InputError.at(path, "", fault)

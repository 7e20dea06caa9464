"""What a table holds, by the name of its column, its title, its sheet or its file."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..files.cells import plain
from ..files.labels import BRACKETS
from ..files.stated_units import is_unit, units_in, without_unit

LANDINGS = "landings"
DISCARDS = "discards"


class Meaning(NamedTuple):
    key: str  # of [data]
    part: str  # the rest of the name, which may say whose catch it is: `landings`, `discards` or a fleet's


class _Name(NamedTuple):
    key: str
    pattern: str  # of whole words
    part: str = ""


_WEIGHT = r"(weights?|wts?|waa)"
_AT_AGE = r"( ?numbers?| n| ?(in )?(numbers? ?)?(at|by) ?age)"
# The first that fits decides. The abbreviations are those of frasyr, ICES's TAF, Lowestoft files, SAM and FLR.
_NAMES = (
    _Name("index_cv", r"cvs?|変動係数"),
    _Name("catch_weight_at_age", rf"w ?land(ings)?|wela|lw|land(ings?|ed) ?{_WEIGHT}", LANDINGS),
    _Name("catch_weight_at_age", rf"w ?disc(ards?)?|wedi|dw|discard(s|ed)? ?{_WEIGHT}", DISCARDS),
    _Name("catch_weight_at_age", rf"w ?catch|weca|cw|cwaa|catch ?{_WEIGHT}|{_WEIGHT} ?catch|漁獲物の?体重"),
    _Name("weight_at_age", rf"w ?stock|west|sw|swaa|(stock|body)? ?{_WEIGHT}( stock)?|体重"),
    _Name("f_before_spawning", r"prop ?f|f ?prop|pf|harvest spwn|(prop(ortion)? )?f before spawning"),
    _Name("m_before_spawning", r"prop ?m|m ?prop|pm|m spwn|(prop(ortion)? )?m before spawning"),
    _Name("maturity", r"maa|mo|mat(prop|age)?|prop ?mat|(proportion )?matur(e|ity)( ogive)?|成熟(率|割合)?"),
    _Name("natural_mortality", r"(nat(ural)? ?mor(t|tality)?|自然死亡(係数|率)?)( ?m)?|n?m|mortality"),
    _Name("landed_fraction", r"lf|land(ed|ings?)? ?frac(tion)?|(fraction|proportion) landed"),
    _Name("indices", r"チューニング.*|tuning( (index|indices|series))?"),
    _Name("indices", r"(abundance |survey )?(index|indices)|surveys?|[cl]pue|catch per unit effort"),
    _Name("indices", r"(資源量|資源密度)?(指標値?|指数)|i?bts|bits|sns|smb|smh|evhoe|acoustic"),
    _Name("catch_at_age", rf"latage|lanum|ln|land(ings?|ed){_AT_AGE}|水揚げ?尾数", LANDINGS),
    _Name("catch_at_age", rf"datage|dis?num|dn|daa|discard(s|ed)?{_AT_AGE}|投棄尾数", DISCARDS),
    _Name("catch_at_age", rf"cn?aa|catage|canum|cn|catch(es)?{_AT_AGE}|numbers? caught|漁獲尾数"),
    _Name("catch_at_age", r"discards?", DISCARDS),
    _Name("landings", r"(total )?(landings?|catch(es)?)|caton|yield|総?漁獲量|水揚げ?量"),
)
# Results and other tables whose names are easily taken for those above.
_NOT_DATA = re.compile(
    r"fishing mort|total mort|^f$|\b[fn] ?(aa|at ?age)\b|(?<!unit )effort|residual|predicted|fitted|length"
    r"|漁獲係数|漁獲死亡|資源重量|親魚量$|^資源(量|尾数)$|(?<!単位)努力量|残差|体長"
)
_TABLE_NUMBER = re.compile(r"^(補足)?(表|table) ?\d[\d.-]*|^\d+[._]")
_FILLERS = re.compile(
    r"(?<![a-z])((at|by) ?(age|year)|and year|mean|average|annual|in|the|of|data|table)(?![a-z])|年齢別|年別|平均"
)
_VERSION = re.compile(
    r"(19|20)\d\d|\b(old|new|final|rev(ised)?|copy|backup|raw|orig(inal)?|updated?|v ?\d+)\b"
    r"|旧版|修正|改訂|コピー|^[新旧]$"
)
_PARTS = {
    LANDINGS: r"land(ings?|ed)?|水揚げ?",
    DISCARDS: r"(dead )?disc(ards?|arded)?|投棄",
    "": r"(total|all|catch)( fleets)?|合?計|全体",
}


def _without_units(bracketed: re.Match[str]) -> str:
    parts = re.split(r"(?<!\d),|[、;]", bracketed[1])
    return " ".join(["", *(part for part in parts if not units_in(f"({part})")), ""])


def _words(name: str) -> str:
    """Return a name as plain words, without its table's number or its unit."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", plain(name))
    text = BRACKETS.sub(_without_units, text)
    text = _TABLE_NUMBER.sub("", without_unit(text))
    return " ".join(re.sub(r"[\W_]+", " ", text).split())


def _part(rest: str) -> str:
    """Return what is left of a name once the words of its quantity are gone."""
    words = [
        word for word in _FILLERS.sub(" ", rest).split() if word not in ("n", "number", "numbers", "value")
    ]
    rest = " ".join(words).strip("の・ ")
    return next((part for part, pattern in _PARTS.items() if re.fullmatch(pattern, rest)), rest)


def _meaning(name: str) -> Meaning | None:
    words = _words(name)
    # "Mean weight in the catch" has fillers inside the name of its quantity, and "catch at age" needs its own.
    for key, pattern, part in _NAMES:
        for text in (words, " ".join(_FILLERS.sub(" ", words).split()), re.sub("年齢別|平均", "", words)):
            # Japanese has no spaces between words, so only Latin letters need a boundary.
            if found := re.search(rf"(?:(?<![a-z])|(?![a-z]))(?:{pattern})(?:(?![a-z])|(?<![a-z]))", text):
                rest = _part(f"{text[: found.start()]} {text[found.end() :]}")
                return Meaning(key, " ".join(filter(None, [rest, part])))
    return None


def meaning_of(names: Sequence[str]) -> Meaning | None:
    """Return what a table holds, given its names with the most telling first. A name with no other words wins."""
    names = [name for name in names if name and not is_unit(name)]
    if any(
        _NOT_DATA.search(_FILLERS.sub("", _words(name)).strip()) or _NOT_DATA.search(_words(name))
        for name in names
    ):
        return None
    meanings = [meaning for name in names if (meaning := _meaning(name))]
    if not meanings:
        return None
    # "Catch" alone may be in numbers or in weight, so another name can say more.
    meanings = [meaning for meaning in meanings if meaning.key != "landings"] or meanings
    exact = [meaning for meaning in meanings if not meaning.part]
    return meanings[0] if not exact or exact[0].key == meanings[0].key else exact[0]


def is_tuning(names: Sequence[str]) -> bool:
    """Return whether a table says that it holds the indices to which the assessment was tuned."""
    return any(re.search("チューニング|tuning", _words(name)) for name in names)


def is_version(part: str) -> bool:
    """Return whether the rest of a name tells a version or a period, as in `caa_2024`, and not a fleet."""
    return bool(_VERSION.search(part))

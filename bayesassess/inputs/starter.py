"""A model file to start from: a bundled stock's, or one guessed from a user's data."""

import json
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, choices
from .files.text import read_bytes, read_text
from .files.workbooks import WORKBOOKS
from .guessing import TEXTS, Candidate, Match, candidates, matches
from .settings.model_file import bundled_models
from .units import KILOGRAMS, THOUSANDS

MODEL_FILE = "model.toml"
_REQUIRED = {
    "catch_at_age": '"caa.csv"',
    "weight_at_age": '"waa.csv"',
    "maturity": "[0, 0.5, 1]",
    "natural_mortality": "0.3",
}
Say = Callable[[str], str]  # gives a comment in the user's language


class Started(NamedTuple):
    path: Path
    copied: str | None  # the bundled stock, if one was copied


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _copy_of(stock: str) -> dict[str, bytes]:
    bundled = bundled_models()
    if stock not in bundled:
        raise InputError.at(
            "--from", "", f"there is no bundled stock {stock!r}", choices(stock, list(bundled))
        )
    text, prefix = read_text(bundled[stock]), f"../data/{stock}/"
    files = {
        path.name: read_bytes(path)
        for path in (bundled[stock].parent / prefix).iterdir()
        if path.suffix in (".csv", ".md")
    }
    files["SOURCE.md"] = files.pop("README.md")
    return files | {MODEL_FILE: text.replace(prefix, "").encode()}


def _line(text: str, comment: str) -> str:
    return f"{text:<31} # {comment}" if comment else text


def _unit_line(key: str, match: Match | None, known: Collection[str], guess: str, say: Say) -> str:
    stated = match.table.units & set(known) if match and match.table else frozenset()
    unit, comment = (min(stated), "init_unit_from_title") if len(stated) == 1 else (guess, f"init_{key}")
    return _line(f'{key} = "{unit}"', say(comment))


def _data_lines(folder: Path, found: list[Candidate], say: Say) -> list[str]:
    chosen, lines = matches(folder, found), []
    for key in _REQUIRED | chosen:
        if match := chosen.get(key):
            lines.append(
                _line(f"{key} = {_quoted(match.reference)}", "" if match.sure else say("init_doubtful"))
            )
        else:
            lines.append(_line(f"# {key} = {_REQUIRED[key]}", say("init_fill_in")))
    weights, catch, indices = (chosen.get(key) for key in ("weight_at_age", "catch_at_age", "indices"))
    light = weights and weights.table and weights.table.values.max(axis=None) < 30
    lines += [
        _unit_line("catch_unit", catch, THOUSANDS, "thousands", say),
        _unit_line("weight_unit", weights, KILOGRAMS, "kg" if light else "g", say),
        _line(
            "plus_group = true",
            "" if catch and catch.table and catch.table.plus_ages else say("init_plus_group"),
        ),
    ]
    if unused := [
        _quoted(c.reference)
        for c in found
        if c.reference not in {match.reference for match in chosen.values()}
    ]:
        lines.append(f"# {say('init_unused')} {', '.join(unused)}")
    if indices and (table := indices.table):
        for name in dict.fromkeys(table.by_age.get(label, (label,))[0] for label in table.values.index):
            lines += [
                "\n[[index]]",
                f"name = {_quoted(name)}",
                _line(f'tracks = "{"numbers" if table.by_age else "biomass"}"', say("init_tracks")),
                _line("# min_age = 1", say("init_min_age")),
                _line('# exponent = "estimate"', say("init_exponent")),
            ]
    return lines


def _guessed(folder: Path, name: str, paths: list[Path], say: Say) -> dict[str, bytes]:
    ices = any(path.name.lower() == "cn.dat" for path in paths)
    lines = [
        f"# {say('init_head')}",
        f"name = {_quoted(name)}",
        "\n[data]",
        *(
            [_line('ices = "."', say("init_ices"))]
            if ices
            else _data_lines(folder, list(candidates(paths)), say)
        ),
        "\n[recruitment]",
        _line('curve = "hockey_stick"', say("init_curve")),
        "ar1 = false",
        "\n[harvest_rule]",
        _line("beta = 0.8", say("init_beta")),
        f"\n# {say('init_more')}\n",
    ]
    return {MODEL_FILE: "\n".join(lines).encode()}


def start(target: Path, stock: str | None, say: Say) -> Started:
    """Write `model.toml` for a workbook or a folder of data. A folder with none gets a bundled stock. Overwrites
    nothing.
    """
    folder = target.parent if target.is_file() else target
    if target.suffix.lower() in WORKBOOKS and not target.exists():
        raise InputError.at(target, "", "no such file", "Check the name")
    present = (
        [target]
        if target.is_file()
        else sorted(p for p in folder.glob("*") if not p.name.startswith(("~$", ".")))
    )
    data = [
        path
        for path in present
        if path.suffix.lower() in (*WORKBOOKS, *TEXTS) or path.name.lower() == "cn.dat"
    ]
    if (folder / MODEL_FILE).exists():
        raise InputError.at(
            folder / MODEL_FILE, "", "already exists", "Choose another folder, or move this file"
        )
    if stock and data:
        raise InputError.at(
            folder, "", f"already has data, such as {data[0].name}", "Copy the stock into a new folder"
        )
    if present and not data and not stock:
        raise InputError.at(
            target,
            "",
            "has no table that can be read",
            "Save the data as .xlsx, .xls or CSV, or name a new folder",
        )
    stock = stock or (None if data else list(bundled_models())[-1])
    files = (
        _copy_of(stock)
        if stock
        else _guessed(folder, target.stem if target.is_file() else folder.resolve().name, data, say)
    )
    for name in files:
        if (folder / name).exists():
            raise InputError.at(
                folder / name, "", "already exists", "Choose another folder, or move this file"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        with (folder / name).open("xb") as file:
            file.write(content)
    return Started(folder / MODEL_FILE, stock)

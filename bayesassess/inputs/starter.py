"""A model file to start from: a bundled stock's, or one guessed from a folder of data."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Literal

from ..errors import InputError, choices
from .files.cells import word
from .files.grid import WORKBOOKS, read_bytes, read_grid, read_text, sheet_names, split_reference
from .files.tables import Table, read_table
from .settings.model_file import bundled_models

MODEL_FILE = "model.toml"
# The first pattern that a file's or sheet's name matches says what it holds.
_GUESSES = {
    "indices": r"index|indices|cpue|survey|指標|指数",
    "catch_weight_at_age": r"catch.?w|waa.?catch",
    "weight_at_age": r"waa|weight|体重",
    "maturity": r"maa|matur|成熟",
    "natural_mortality": r"(^|[^a-z])n?m$|mortality|自然死亡",
    "catch_at_age": r"caa|catch.*(age|number)|^catch$|漁獲尾数",
}
_REQUIRED = {
    "catch_at_age": '"caa.csv"',
    "weight_at_age": '"waa.csv"',
    "maturity": "[0, 0.5, 1]",
    "natural_mortality": "0.3",
}
_ENDING = """
[recruitment]
curve = "hockey_stick"          # or beverton_holt, ricker
ar1 = false

[harvest_rule]
beta = 0.8                      # the ABC is the catch at beta x Fmsy

# docs/model-file.md lists the other keys: priors, adopted reference points, the VPA, caps on the catch.
"""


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


def _candidates(folder: Path) -> dict[str, str]:
    """Each table's reference, and the name that says what it holds."""
    found: dict[str, str] = {}
    for path in sorted(folder.iterdir()):
        if path.name.startswith(("~$", ".")):
            continue
        if path.suffix.lower() in WORKBOOKS:
            sheets = sheet_names(path)
            found |= (
                {f"{path.name}#{sheet}": sheet for sheet in sheets} if sheets[1:] else {path.name: path.stem}
            )
        elif path.suffix.lower() in (".csv", ".tsv", ".txt"):
            found[path.name] = path.stem
    return found


def _peek(folder: Path, reference: str | None, kind: Literal["age", "name"]) -> Table | None:
    with suppress(InputError):  # `check` will say what is wrong with it
        return read_table(read_grid(*split_reference(reference, folder)), kind) if reference else None
    return None


def _guess(folder: Path, candidates: dict[str, str]) -> list[str]:
    chosen: dict[str, str] = {}
    unused = []
    for reference, name in candidates.items():
        key = next((key for key, pattern in _GUESSES.items() if re.search(pattern, word(name))), None)
        if key and key not in chosen:
            chosen[key] = reference
        else:
            unused.append(_quoted(reference))
    lines = [
        f"{key} = {_quoted(chosen[key])}"
        if key in chosen
        else f"# {key} = {_REQUIRED[key]}   # FILL IN: no file was recognised"
        for key in _REQUIRED | chosen
    ]
    weights = _peek(folder, chosen.get("weight_at_age"), "age")
    unit = "kg" if weights and weights.values.max(axis=None) < 30 else "g"
    lines += [
        'catch_unit = "thousands"        # CHECK: ones, thousands or millions',
        f'weight_unit = "{unit}"'.ljust(32) + "# CHECK: g or kg",
        "plus_group = true               # CHECK: whether the oldest age includes older fish",
        *([f"# Not used: {', '.join(unused)}"] if unused else []),
    ]
    indices = _peek(folder, chosen.get("indices"), "name")
    for name in indices.values.index if indices else ():
        lines += [
            "\n[[index]]",
            f"name = {_quoted(name)}",
            'tracks = "biomass"              # CHECK: numbers, biomass or ssb',
            "# min_age = 1                   # also max_age, and timing as a fraction of the year",
            '# exponent = "estimate"         # if the index may not be proportional to the stock',
        ]
    return lines


def _guessed(folder: Path) -> dict[str, bytes] | None:
    if not folder.is_dir():
        return None
    if any(path.name.lower() == "cn.dat" for path in folder.iterdir()):
        lines = [
            'ices = "."                      # Lowestoft files, in thousands and kg; every survey is used'
        ]
    elif candidates := _candidates(folder):
        lines = _guess(folder, candidates)
    else:
        return None
    head = [
        "# Written from the names of the files here. Read each line marked CHECK.",
        f"name = {_quoted(folder.resolve().name)}",
    ]
    return {MODEL_FILE: "\n".join([*head, "\n[data]", *lines, _ENDING]).encode()}


def start(folder: Path, stock: str | None) -> Path:
    """Write `model.toml`, from `stock`, or the data in `folder`, or else the last bundled stock. Overwrites nothing."""
    files = _copy_of(stock) if stock else _guessed(folder)
    if files is None:
        files = _copy_of(list(bundled_models())[-1])
    for name in files:
        if (folder / name).exists():
            raise InputError.at(
                folder / name, "", "already exists", "Choose another folder, or move this file"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        with (folder / name).open("xb") as file:
            file.write(content)
    return folder / MODEL_FILE

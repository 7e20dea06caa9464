"""The Lowestoft readers, which live in `inputs.formats`."""

from pathlib import Path

import pandas as pd

from ..formats import lowestoft
from ..formats.lowestoft import read_lowestoft

__all__ = ["read_lowestoft", "read_surveys"]


def read_surveys(path: Path) -> tuple[pd.DataFrame, list[dict[str, object]]]:
    surveys = lowestoft.read_surveys(path)
    kept = ("name", "tracks", "timing")
    return surveys.rows, [{k: entry[k] for k in kept} | {"exponent": "near_one"} for entry in surveys.entries]

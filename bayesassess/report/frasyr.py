"""Numbers and F in frasyr's wide layout, with ages down and years across, for scripts in R."""

import numpy as np
import pandas as pd

from ..advice.result import Advice
from ..fit import Fit, thin
from .tables import csv_bytes

FOLDER = "frasyr"
SAMPLE_DRAWS = 100
# Each file, with its variable in the draws and its quantity in at_age.csv.
_FILES = {"naa": ("numbers", "numbers_thousands"), "faa": ("F", "F")}


def _estimates(at_age: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """Return the estimates of at_age.csv. An age above its year's plus group is empty, which R reads as NA."""
    rows = at_age[at_age["quantity"] == quantity]
    group = at_age.columns[1]
    return rows.pivot(index=group, columns="year", values="estimate").reindex(rows[group].unique())


def _sample(fit: Fit, variable: str) -> pd.DataFrame:
    """Return evenly spaced draws, one below the other. A draw has the same number in each file."""
    values = thin(fit.draws[[variable]], SAMPLE_DRAWS)[variable]
    _, exists = fit.model.life_cycle.groups(fit.model, values)
    group = values.dims[-1]
    by_group = np.where(exists, values.values, np.nan).transpose(0, 2, 1)
    rows = pd.MultiIndex.from_product(
        [range(1, len(values) + 1), values[group].values], names=["draw", group]
    )
    return pd.DataFrame(by_group.reshape(len(rows), -1), rows, values["year"].values)


def frasyr_files(advice: Advice) -> dict[str, bytes]:
    """Return the content of each file, by its path within the results folder."""
    fit = advice.fit
    tables = {}
    for name, (variable, quantity) in _FILES.items():
        tables[name] = _estimates(advice.tables["at_age"], quantity)
        if fit.n_draws > 1:
            tables[f"{name}_draws"] = _sample(fit, variable)

    files = {}
    for name, table in tables.items():
        table = table.reset_index()
        if fit.cautions:  # in the corner, since R would take a further column for a year
            corner = table.columns[0]
            table = table.rename(columns={corner: f"{corner} ({'; '.join(fit.cautions)})"})
        files[f"{FOLDER}/{name}.csv"] = csv_bytes(table)
    return files

"""One attempt to reproduce a report: on its inputs as they are printed, or on others that round to the same."""

import functools
from pathlib import Path

import numpy as np
import pandas as pd

import bayesassess as ba
from bayesassess.inputs.settings.model_file import merge

DATA = Path(__file__).parents[1] / "data"
DATA_KEYS = {"caa": "catch_at_age", "waa": "weight_at_age", "index": "indices"}


def read_table(stock, name):
    return pd.read_csv(DATA / stock / f"{name}.csv", index_col=0).rename(columns=int)


class Trial:
    """`seed` is that of the simulations. With a `rounding_seed`, each rounded input moves within its last digit."""

    def __init__(self, seed=1, rounding_seed=None):
        self.seed = seed
        self.rng = None if rounding_seed is None else np.random.default_rng(rounding_seed)

    def blur(self, values, step):
        """Return values that would be printed as these are. A zero stays zero."""
        if self.rng is None:
            return values
        shifts = self.rng.uniform(-0.5, 0.5, np.shape(values)) * (np.asarray(values) != 0)
        return values + shifts * np.asarray(step)

    def model(self, stock, table_steps, key_steps):
        """Return a bundled model. The steps are by the name of a data file, and by the dotted key of a setting."""
        model = ba.load_model(stock)
        if self.rng is None:
            return model
        changes = {}
        for name, step in table_steps.items():
            table = read_table(stock, name)
            if isinstance(step, pd.DataFrame):
                step = step.reindex_like(table).fillna(0)
            changes = merge(changes, {"data": {DATA_KEYS[name]: self.blur(table, step)}})
        for key, step in key_steps.items():
            path = key.split(".")
            printed = functools.reduce(getattr, path, model.settings)
            change = self.blur(np.asarray(printed), step).tolist()
            for part in reversed(path):
                change = {part: change}
            changes = merge(changes, change)
        return ba.load_model(stock, **changes)

    def advise(self, fit, **changes):
        return ba.advise(fit, seed=self.seed, **changes)

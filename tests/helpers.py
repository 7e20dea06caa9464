from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import bayesassess as ba
from bayesassess.cli import app
from validation.figure import OUTSIDE

ROOT = Path(__file__).parents[1]
STOCKS = ("spanish_mackerel", "pointhead_flounder", "round_herring", "flying_squid", "snow_crab")
FEW = ("--set", "projection.replicates=200", "--set", "reference_points.replicates=100")


def outside(name):
    """Other people's data and results. They are not ours to distribute."""
    path = OUTSIDE / name
    if not path.exists():
        pytest.skip(f"the outside data {name} are not beside this checkout")
    return path


def cli(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def frame(stock, name):
    return pd.read_csv(ROOT / "data" / stock / f"{name}.csv", index_col=0).rename(columns=int)


def flounder(**data):
    """The flounder from DataFrames, with only the basic keys."""
    tables = {"catch_at_age": "caa", "weight_at_age": "waa", "indices": "index"}
    given = {key: frame("pointhead_flounder", name) for key, name in tables.items()}
    given |= {"maturity": [0, 0, 1, 1], "natural_mortality": 0.3}
    return ba.load_model(
        {
            "name": "Flounder",
            "data": given | data,
            "index": [{"name": "trawl", "tracks": "biomass", "min_age": 2}],
        }
    )

"""The long-run stock and catch at each constant F, and the harvest rule as a catch."""

import numpy as np
import pandas as pd
import xarray as xr

from ...fit import thin
from ...inputs.model import Model
from ...inputs.variants import variant
from ...population.cohorts import total
from ...summaries import interval
from .basis import Curves, basis_of
from .msy import Equilibrium
from .points import Reference

DRAWS, REPLICATES, STEPS = 100, 1000, 21
FARTHEST = 2.5  # the largest F, in multiples of Fmsy


def equilibrium_table(model: Model, reference: Reference, seed: int) -> pd.DataFrame:
    assert reference.f_msy is not None
    draws, top = thin(reference.draws, DRAWS), float(reference.f_msy.max())
    if draws.sizes["draw"] > 1:  # a point estimate keeps its replicates, so that the curve peaks at its MSY
        model = variant(model, reference_points={"replicates": REPLICATES})
    equilibrium = Equilibrium(model, draws, seed)
    rows, biology = [], equilibrium.biology
    for largest in np.linspace(0, FARTHEST * top, STEPS):
        (ssb, catch), f = (
            equilibrium.at_age(np.full(draws.sizes["draw"], largest)),
            largest * equilibrium.shape,
        )
        exploitation = 100 * biology.ypr(f) / total(biology.survivorship(f), biology.weight)
        found = {
            "ssb_tonnes": ssb,
            "catch_tonnes": catch.sum(axis=1),
            "spr_percent": biology.spr_percent(f),
            "exploitation_percent": exploitation,
        }
        rows += [
            {"largest_F": largest, "quantity": name, "age": None, **interval(values)}
            for name, values in found.items()
        ]
        rows += [
            {"largest_F": largest, "quantity": "catch_at_age_tonnes", "age": age, **interval(values)}
            for age, values in zip(model.age_stock.ages, catch.T, strict=False)
        ]
    return pd.DataFrame(rows).astype({"age": "Int64", "estimate": float, "p05": float, "p95": float})


def catch_under(model: Model, draws: xr.Dataset, ssb: np.ndarray, f: np.ndarray) -> np.ndarray:
    """By draw and SSB: what each row of `f` takes from a stock of that SSB, with the ages that would keep it there.

    Where spawning follows the fishery, the SSB is last year's, and the stock is its offspring.
    """
    basis, ssb = basis_of(model, draws), ssb[:, None]
    biology, recruits = basis.biology, Curves(draws)(ssb)
    percent = (100 * ssb / np.maximum(recruits * biology.spr(0.0), 1e-300)).clip(0.01, 100)
    steady = biology.multiple_for_spr(basis.selectivity, percent)[..., None] * basis.selectivity
    scale = recruits if biology.f_before_spawning.any() else ssb / biology.spr(steady)
    return (scale * total(biology.survivorship(steady), biology.yield_weight(f[:, None]))).T

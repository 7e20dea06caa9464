"""The long-run stock and catch at each constant F, and the harvest rule as a catch."""

import numpy as np
import pandas as pd
import xarray as xr

from ...inputs.model import Model
from ...inputs.variants import variant
from ...population.cohorts import total
from ...summaries import interval
from .basis import Curves, basis_of
from .msy import Equilibrium
from .points import Reference

REPLICATES = 1000
STEPS = 21
FARTHEST = 2.5  # the largest F, in multiples of Fmsy


def equilibrium_table(model: Model, reference: Reference, seed: int) -> pd.DataFrame:
    """Return equilibrium.csv: the long-run SSB, catch, %SPR and exploitation rate, from no fishing to past Fmsy."""
    assert reference.f_msy is not None
    draws = reference.draws
    n_draws = draws.sizes["draw"]
    if n_draws > 1:  # a point estimate keeps its replicates, so that the curve peaks at its MSY
        model = variant(model, reference_points={"replicates": REPLICATES})
    equilibrium = Equilibrium(model, draws, seed)
    biology = equilibrium.biology

    rows = []
    for largest_f in np.linspace(0, FARTHEST * float(reference.f_msy.max()), STEPS):
        ssb, catch_at_age = equilibrium.at_age(np.full(n_draws, largest_f))
        f = largest_f * equilibrium.shape
        totals = {
            "ssb_tonnes": ssb,
            "catch_tonnes": catch_at_age.sum(axis=1),
            "spr_percent": biology.spr_percent(f),
            "exploitation_percent": 100 * biology.ypr(f) / total(biology.survivorship(f), biology.weight),
        }
        for name, values in totals.items():
            rows.append({"largest_F": largest_f, "quantity": name, "age": None, **interval(values)})
        for age, catch in zip(model.age_stock.ages, catch_at_age.T, strict=False):
            rows.append(
                {"largest_F": largest_f, "quantity": "catch_at_age_tonnes", "age": age, **interval(catch)}
            )
    return pd.DataFrame(rows).astype({"age": "Int64", "estimate": float, "p05": float, "p95": float})


def catch_under(model: Model, draws: xr.Dataset, ssb: np.ndarray, f: np.ndarray) -> np.ndarray:
    """Return, by draw and SSB, what each row of `f` takes from a stock with the ages that would keep it at that SSB.

    Where spawning follows the fishery, the SSB is last year's, and the stock is its offspring.
    """
    basis = basis_of(model, draws)
    biology = basis.biology
    ssb = ssb[:, None]
    offspring = Curves(draws)(ssb)
    replacing_spr_percent = (100 * ssb / np.maximum(offspring * biology.spr(0.0), 1e-300)).clip(0.01, 100)
    steady_f = (
        biology.multiple_for_spr(basis.selectivity, replacing_spr_percent)[..., None] * basis.selectivity
    )
    recruits = offspring if biology.f_before_spawning.any() else ssb / biology.spr(steady_f)
    catch_per_recruit = total(biology.survivorship(steady_f), biology.yield_weight(f[:, None]))
    return (recruits * catch_per_recruit).T

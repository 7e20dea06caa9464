"""The PyMC model of a stock with ages, from top to bottom. docs/model.md has the same steps in the same order."""

import pymc as pm

from ...inputs.model import Model
from ...statespace import observations, process
from ...statespace.age_priors import age_priors
from ...statespace.reconstruction import modelled_years, reconstruct
from ...statespace.support.layout import Fishery, Recruits, Survival
from ...statespace.support.series import Indices
from ...statespace.support.variables import record_ssb


def age_structured(model: Model) -> pm.Model:
    """Return the state-space model of a stock with ages, or of an annual stock."""
    stock = model.age_stock
    years = modelled_years(model)
    biology = stock.continued(model.biology, len(years))
    reconstruction = reconstruct(model)
    priors = age_priors(model, reconstruction)
    recruits = Recruits.of(model, reconstruction)

    # Transforms keep every parameter in its range, so run-time checks would only cost time.
    with pm.Model(coords={"year": years, "age": stock.ages}, check_bounds=False) as graph:
        f = process.fishing_mortality(Fishery.of(model, reconstruction), priors)
        m = process.natural_mortality(biology.m, priors)
        z = process.total_loss(f, m, Survival.of(model, reconstruction, biology.m), priors)
        log_first = process.first_year(reconstruction.numbers[0], stock.ages, priors)
        spawning_weight = process.spawning_weight(f, m, biology)
        log_wild = process.wild_recruits(recruits, log_first, z, spawning_weight, priors)

        numbers = process.cohorts(recruits, log_wild, log_first, z)
        pm.Deterministic("numbers", numbers, dims=("year", "age"))
        record_ssb((numbers * spawning_weight).sum(axis=1), f, last=len(stock.years) - 1)

        observations.observe_catch(model, numbers, f, m, priors)
        if model.settings.index:
            observations.observe_indices(Indices.of(model, reconstruction, biology.m), numbers, f, m, priors)
    return graph

"""The PyMC model of a stock with ages. docs/model.md has the same equations."""

import pymc as pm

from ...inputs.model import Model
from ...statespace.age_priors import age_priors, fixed_survival_sd
from ...statespace.catch import observe_catch
from ...statespace.fishing import Fishery, fishing_mortality
from ...statespace.indices import Indices, observe_indices
from ...statespace.recruitment import recruits_of
from ...statespace.rough import modelled_years, rough_history
from ...statespace.survival import cohorts, first_year, natural_mortality, spawning_weight, total_mortality
from ...statespace.variables import record_ssb


def age_structured(model: Model) -> pm.Model:
    stock, years, rough = model.age_stock, modelled_years(model), rough_history(model)
    biology, priors = stock.continued(model.biology, len(years)), age_priors(model, rough)
    recruits = recruits_of(model, rough, priors)

    # Transforms keep every parameter in its range, so run-time checks would only cost time.
    with pm.Model(coords={"year": years, "age": stock.ages}, check_bounds=False) as graph:
        f = fishing_mortality(Fishery.of(model, rough), priors)
        m = natural_mortality(biology.m, priors)
        z = total_mortality(f, m, fixed_survival_sd(model), priors)
        log_initial, weight = first_year(rough, stock.ages, priors), spawning_weight(f, m, biology)

        log_wild = recruits.log_wild(log_initial, z, weight)
        numbers = cohorts(recruits.with_hatchery(log_wild), log_initial, z, rough.f.shape, stock.plus_group)
        record_ssb((numbers * weight).sum(axis=1), f, len(stock.years) - 1)
        recruits.follow_curve(log_wild, numbers * weight)

        observe_catch(model, numbers, f, m, priors)
        if model.settings.index:
            observe_indices(Indices.of(model, rough, biology.m), numbers, f, m, priors)
    return graph

"""What the data added to each prior, and which results rest on one."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from ..advice.projector import Projector
from ..advice.reference.msy import msy_points
from ..advice.rules.choice import rule_of
from ..advice.rules.rule import has_msy
from ..draws import history
from ..fit import Fit, evenly
from ..inputs.settings.priors import Prior
from ..inputs.variants import variant
from ..messages import message
from ..statespace.interface import parameters
from ..summaries import quantiles
from .study import NotApplicable, Study

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

# ArviZ's threshold for power-scaling sensitivity.
SENSITIVE = 0.05
GOAL = "above_goal"


def distribution(prior: Prior) -> "rv_frozen":
    """Return a prior as a SciPy distribution."""
    from scipy import stats

    first = prior.values[0]
    last = prior.values[-1]
    return {
        "normal": lambda: stats.norm(first, last),
        "lognormal": lambda: stats.lognorm(last, scale=first),
        "half_normal": lambda: stats.halfnorm(scale=first),
        "gamma": lambda: stats.gamma(first, scale=1 / last),
        "beta": lambda: stats.beta(first, last),
        "uniform": lambda: stats.uniform(first, last - first),
    }[prior.distribution]()


def _prior_against_posterior(fit: Fit, posterior: xr.Dataset) -> pd.DataFrame:
    """Return each parameter's prior and posterior 90% intervals, and the prior's mass within the posterior's."""
    rows = []
    for name, parameter in parameters(fit.model).items():
        if name not in posterior or name == "index_level":  # whose prior differs by index
            continue
        prior = distribution(parameter.prior)
        values = posterior[name].stack(sample=("chain", "draw"))
        labels = [name]
        if values.ndim > 1:
            labels = [f"{name}[{label}]" for label in values[values.dims[0]].values]
        for label, own in zip(labels, np.atleast_2d(values), strict=True):
            p05, median, p95 = quantiles(own)
            rows.append(
                {
                    "parameter": label,
                    "prior_p05": prior.ppf(0.05),
                    "prior_p95": prior.ppf(0.95),
                    "p05": p05,
                    "estimate": median,
                    "p95": p95,
                    # 90 if the data said nothing; near 0 if they said much.
                    "prior_mass_in_interval_percent": 100 * (prior.cdf(p95) - prior.cdf(p05)),
                }
            )
    return pd.DataFrame(rows)


def _advice_by_draw(fit: Fit, seed: int) -> dict[str, np.ndarray]:
    """Return each draw's mean catch in the ABC year, and its SSB and chance of success in the goal year."""
    model = variant(fit.model, projection={"replicates": 4 * fit.n_draws})
    reference = rule_of(model).reference(fit.draws, seed)
    projector = Projector(replace(fit, model=model), reference, seed)
    outcome = projector.project(projector.headline, until=max(projector.goal_year, projector.abc_year))
    goal_year_ssb = outcome.ssb[projector.goal_year - projector.future.years[0]]
    goal = getattr(reference.thresholds, projector.rule.goal)
    by_replicate = {
        "abc_tonnes": outcome.catch[model.settings.projection.interim_years],
        "goal_year_ssb_tonnes": goal_year_ssb,
        GOAL: goal_year_ssb > goal,
    }
    return {name: values.reshape(fit.n_draws, -1).mean(axis=1) for name, values in by_replicate.items()}


def _results_by_draw(fit: Fit, seed: int) -> dict[str, np.ndarray]:
    """Return the main results by draw: the last year's stock, the advice and the MSY reference points."""
    past = history(fit.model, fit.draws)
    results = {
        f"last_{name}": past[name].values[:, -1] for name in ("ssb_tonnes", "recruits_thousands", "mean_F")
    }
    results |= _advice_by_draw(fit, seed)
    if has_msy(fit.model, fit.draws):
        model = variant(fit.model, reference_points={"replicates": 8 * fit.n_draws})
        points = msy_points(model, fit.draws, seed)
        results |= {name: points[name].values for name in ("sb_msy_tonnes", "sb_limit_tonnes", "msy_tonnes")}
        results["f_msy"] = points["f_msy"].values.max(axis=1)
        results["curve_b"] = fit.draws["curve_b"].values
    return results


def _one_chain(values: dict[str, np.ndarray]) -> xr.Dataset:
    return xr.Dataset({name: (("chain", "draw"), array[None]) for name, array in values.items()})


def _log_densities(terms: xr.Dataset, n_draws: int) -> xr.Dataset:
    """Return the total of each term of the log prior or likelihood, at the draws that the advice uses."""
    totals = {}
    for name, values in terms.items():
        total = values.values.reshape(values.shape[0] * values.shape[1], -1).sum(axis=1)
        if np.ptp(total) > 1e-9:  # a flat prior has nothing to scale
            totals[str(name)] = total[evenly(len(total), n_draws)]
    return _one_chain(totals)


def _power_scaling(
    results: dict[str, np.ndarray], log_prior: xr.Dataset, log_likelihood: xr.Dataset
) -> pd.DataFrame:
    """Return how far each result moves when the priors or the likelihood are raised to a power near 1."""
    import arviz as az

    log_results = {name: np.log(values + 1e-300) for name, values in results.items() if np.ptp(values)}
    tree = xr.DataTree.from_dict(
        {"posterior": _one_chain(log_results), "log_prior": log_prior, "log_likelihood": log_likelihood}
    )

    def sensitivity(group: str, names: list[str] | None = None) -> pd.Series:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            found = az.psense(tree, group=group, group_var_names=names)
        return pd.Series({name: float(value) for name, value in found.items()})

    by_prior = pd.DataFrame({name: sensitivity("prior", [str(name)]) for name in log_prior})
    table = pd.DataFrame(
        {
            "prior": sensitivity("prior"),
            "likelihood": sensitivity("likelihood"),
            "strongest_prior": by_prior.idxmax(axis=1),
        }
    )
    table["rests_on_prior"] = table["prior"] > SENSITIVE
    return table.rename_axis("result").reset_index()


def _goal_under_each_prior(chance: np.ndarray, log_prior: xr.Dataset) -> pd.DataFrame:
    """Return the headline probability with each prior half as strong, and twice as strong, by importance weights."""
    rows = []
    for name, values in log_prior.items():
        row = {"prior": name, "as_fitted_percent": 100 * chance.mean()}
        for column, extra_power in (("weaker_percent", -0.5), ("stronger_percent", 1)):
            log_weight = extra_power * values.values[0]
            row[column] = 100 * np.average(chance, weights=np.exp(log_weight - log_weight.max()))
        rows.append(row)
    return pd.DataFrame(rows)


def priors(study: Study) -> None:
    """Say which results rest on a prior, and how far any one prior moves the headline probability."""
    fit = study.posterior
    if fit.idata is None:
        raise NotApplicable(message("check_needs_sampler_draws"))
    study.tables["prior_posterior"] = _prior_against_posterior(fit, fit.idata["posterior"].to_dataset())

    results = _results_by_draw(fit, study.refit.seed)
    chance = results.pop(GOAL)
    log_prior = _log_densities(fit.idata["log_prior"].to_dataset(), fit.n_draws)
    log_likelihood = _log_densities(fit.idata["log_likelihood"].to_dataset(), fit.n_draws)

    table = _power_scaling(results, log_prior, log_likelihood)
    study.tables["prior_sensitivity"] = table
    resting = [
        message("finding_result_on_prior", result=row.result, prior=row.strongest_prior)
        for row in table[table["rests_on_prior"]].itertuples()
    ]
    study.report(message("finding_rests_on_priors", results=resting or message("finding_none_checked")))

    goal = _goal_under_each_prior(chance, log_prior)
    study.tables["prior_advice"] = goal
    most_moved = (goal["weaker_percent"] - goal["stronger_percent"]).abs().idxmax()
    study.report(message("finding_prior_moves_goal", **goal.loc[most_moved].to_dict()))

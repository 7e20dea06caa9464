"""What the data added to each prior, and which results rest on one."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from ..advice.prospect import Prospect
from ..advice.reference.msy import msy_points
from ..advice.rules.choice import rule_of
from ..advice.rules.rule import has_msy
from ..draws import history
from ..fit import Fit, evenly
from ..inputs.settings.priors import Prior
from ..inputs.variants import variant
from ..statespace.interface import parameters
from ..summaries import quantiles
from .study import NotApplicable, Study

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

# ArviZ's threshold for power-scaling sensitivity.
SENSITIVE = 0.05
GOAL = "above_goal"


def distribution(prior: Prior) -> "rv_frozen":
    from scipy import stats

    first, last = prior.values[0], prior.values[-1]
    return {
        "normal": lambda: stats.norm(first, last),
        "lognormal": lambda: stats.lognorm(last, scale=first),
        "half_normal": lambda: stats.halfnorm(scale=first),
        "gamma": lambda: stats.gamma(first, scale=1 / last),
        "beta": lambda: stats.beta(first, last),
        "uniform": lambda: stats.uniform(first, last - first),
    }[prior.distribution]()


def _prior_against_posterior(fit: Fit, posterior: xr.Dataset) -> pd.DataFrame:
    rows = []
    for name, parameter in parameters(fit.model).items():
        if name not in posterior or name == "index_level":  # whose prior differs by index
            continue
        prior, values = distribution(parameter.prior), posterior[name].stack(sample=("chain", "draw"))
        labels = (
            [f"{name}[{label}]" for label in values[values.dims[0]].values] if values.ndim > 1 else [name]
        )
        for label, own in zip(labels, np.atleast_2d(values), strict=True):
            limits = quantiles(own)
            row = {"parameter": label, "prior_p05": prior.ppf(0.05), "prior_p95": prior.ppf(0.95)}
            row |= dict(zip(("p05", "estimate", "p95"), limits, strict=True))
            # 90 if the data said nothing; near 0 if they said much.
            rows.append(row | {"prior_mass_in_interval_percent": 100 * np.ptp(prior.cdf(limits))})
    return pd.DataFrame(rows)


def _advice(fit: Fit, seed: int) -> dict[str, np.ndarray]:
    """By draw: the ABC year's catch and the goal year's SSB, under the headline scenario."""
    model = variant(fit.model, projection={"replicates": 4 * fit.n_draws})
    prospect = Prospect(replace(fit, model=model), rule_of(model).reference(fit.draws, seed), seed)
    outcome = prospect.project(prospect.headline, until=max(prospect.goal_year, prospect.choice.stock.year))
    ssb, level = (
        outcome.ssb[prospect.goal_year - prospect.future.years[0]],
        getattr(prospect.reference.thresholds, prospect.rule.goal),
    )
    found = {
        "abc_tonnes": outcome.catch[model.settings.projection.interim_years],
        "goal_year_ssb_tonnes": ssb,
        GOAL: ssb > level,
    }
    return {name: values.reshape(fit.n_draws, -1).mean(axis=1) for name, values in found.items()}


def _goal_under_each_prior(chance: np.ndarray, log_prior: xr.Dataset) -> pd.DataFrame:
    """The headline probability with each prior made half as strong, and twice as strong, by importance weights."""
    rows = []
    for name, values in log_prior.items():
        weights = {
            label: np.exp(power * values.values[0] - (power * values.values).max())
            for label, power in (("weaker", -0.5), ("stronger", 1))
        }
        rows.append(
            {"prior": name, "as_fitted_percent": 100 * chance.mean()}
            | {f"{k}_percent": 100 * np.average(chance, weights=w) for k, w in weights.items()}
        )
    return pd.DataFrame(rows)


def _results(fit: Fit, seed: int) -> dict[str, np.ndarray]:
    past = history(fit.model, fit.draws)
    results = {
        f"last_{name}": past[name].values[:, -1] for name in ("ssb_tonnes", "recruits_thousands", "mean_F")
    }
    results |= _advice(fit, seed)
    if has_msy(fit.model, fit.draws):
        points = msy_points(
            variant(fit.model, reference_points={"replicates": 8 * fit.n_draws}), fit.draws, seed
        )
        results |= {name: points[name].values for name in ("sb_msy_tonnes", "sb_limit_tonnes", "msy_tonnes")}
        results |= {"f_msy": points["f_msy"].values.max(axis=1), "curve_b": fit.draws["curve_b"].values}
    return results


def priors(study: Study) -> None:
    import arviz as az

    fit = study.posterior
    if fit.idata is None:
        raise NotApplicable("it needs the sampler's own draws")
    study.tables["prior_posterior"] = _prior_against_posterior(fit, fit.idata["posterior"].to_dataset())

    def one_chain(values: dict[str, np.ndarray]) -> xr.Dataset:
        return xr.Dataset({name: (("chain", "draw"), array[None]) for name, array in values.items()})

    results = _results(fit, study.refit.seed)
    chance = results.pop(GOAL)
    groups = {"posterior": one_chain({k: np.log(v + 1e-300) for k, v in results.items() if np.ptp(v)})}
    for group in ("log_prior", "log_likelihood"):
        totals = {
            str(k): v.values.reshape(v.shape[0] * v.shape[1], -1).sum(axis=1)
            for k, v in fit.idata[group].to_dataset().items()
        }
        # A flat prior has nothing to scale.
        groups[group] = one_chain(
            {k: v[evenly(len(v), fit.n_draws)] for k, v in totals.items() if np.ptp(v) > 1e-9}
        )
    tree = xr.DataTree.from_dict(groups)

    def scaled(group: str, names: list[str] | None = None) -> pd.Series:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            return pd.Series(
                {k: float(v) for k, v in az.psense(tree, group=group, group_var_names=names).items()}
            )

    each = pd.DataFrame({name: scaled("prior", [str(name)]) for name in groups["log_prior"]})
    table = pd.DataFrame(
        {"prior": scaled("prior"), "likelihood": scaled("likelihood"), "strongest_prior": each.idxmax(axis=1)}
    )
    table["rests_on_prior"] = table["prior"] > SENSITIVE
    study.tables["prior_sensitivity"] = table = table.rename_axis("result").reset_index()
    named = [
        f"{row.result} (on {row.strongest_prior})" for row in table[table["rests_on_prior"]].itertuples()
    ]
    study.findings.append(f"Results that rest on a prior: {', '.join(named) or 'none of those checked'}.")
    study.tables["prior_advice"] = goal = _goal_under_each_prior(chance, groups["log_prior"])
    worst = goal.loc[(goal["weaker_percent"] - goal["stronger_percent"]).abs().idxmax()]
    study.findings.append(
        f"The headline probability is {worst['as_fitted_percent']:.0f}%. The "
        f"prior on {worst['prior']} moves it most: to "
        f"{worst['weaker_percent']:.0f}% at half its strength, and {worst['stronger_percent']:.0f}% at twice."
    )

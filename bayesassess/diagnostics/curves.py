"""Compare the stock-recruit curves by how well each forecasts the next year's observations."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..advice.advise import advise
from ..advice.mixture import mix
from ..draws import has_curve
from ..fit import Fit
from ..inputs.model import Model
from ..inputs.variants import variant
from ..messages import message
from ..population.curves import CURVES
from .fitted import Fitted, composition_fit
from .forecast import next_indices, run_on
from .refits import Refit
from .retrospective import peel_fits
from .study import NotApplicable, Study

WEIGHT_BOOTSTRAP = 2000


def _next_composition(model: Model, peel: Fit, numbers: np.ndarray, f: np.ndarray) -> Fitted:
    """Return the peel's forecast of the catch at age in the first year that it left out."""
    n_years = len(peel.model.stock.years) + 1
    longer = variant(model, model.stock.peel(len(model.stock.years) - n_years))
    cells = composition_fit(longer, peel.draws, numbers[:, :n_years], f[:, :n_years]).positive()
    is_new = (cells.points["year"] == longer.stock.years[-1]).to_numpy()
    return Fitted(cells.points[is_new], cells.mean[:, is_new], cells.sd[:, is_new])


def _log_score(model: Model, peel: Refit, seed: int) -> float:
    """Return the sum of each next observation's log predictive density, or NaN if the peel gave no result."""
    from scipy.special import logsumexp

    if not isinstance(peel, Fit):
        return np.nan
    numbers, f = run_on(peel, seed)
    forecasts = [next_indices(model, peel, numbers, f)] if model.settings.index else []
    if "composition_sd" in peel.draws:
        forecasts.append(_next_composition(model, peel, numbers, f))
    score = 0.0
    for found in filter(None, forecasts):
        log_mean_density = logsumexp(found.log_density(), axis=0) - np.log(peel.n_draws)
        score += log_mean_density.sum()
    return score


def _weights(scores: pd.DataFrame, seed: int) -> pd.Series:
    """Return pseudo-BMA+ weights from scores by peel and curve.

    A Bayesian bootstrap over the peels keeps a few lucky years from deciding them.
    """
    from scipy.special import softmax

    if scores.columns.empty:
        return pd.Series([], [], float)
    n_peels = len(scores)
    peel_weights = np.random.default_rng(seed).dirichlet(np.ones(n_peels), WEIGHT_BOOTSTRAP)
    totals = n_peels * (peel_weights @ scores.to_numpy())
    return pd.Series(softmax(totals, axis=1).mean(axis=0), scores.columns)


def _add_advice(table: pd.DataFrame, fits: Mapping[str, Fit], seed: int) -> None:
    """Add to the table each fit's target, its probability of reaching its goal, and its ABC."""
    for name, fit in fits.items():
        advice = advise(fit, seed=seed)
        probability = advice.table(advice.goal).at[advice.headline, advice.goal_year]
        abc_year = advice.abc["year"].iloc[0]
        table.loc[name, "sb_msy_tonnes"] = advice.reference_points["estimate"].iloc[0]
        table.loc[name, f"prob_above_{advice.goal}_percent"] = probability
        table.loc[name, "abc_tonnes"] = advice.table("catch").at[advice.headline, abc_year]


def curves(study: Study) -> None:
    """Refit the posterior and its peels under each curve, weight the curves, and give the advice of each."""
    if not all(has_curve(fit.draws) for fit in study.fits.values()):
        raise NotApplicable(message("check_needs_curve"))
    base = study.posterior
    seed = study.refit.seed
    own_curve = study.model.settings.recruitment.curve
    if own_curve == "random_walk":
        raise NotApplicable(message("check_needs_curve"))
    other_models: dict[str, Model] = {
        curve: variant(study.model, recruitment={"curve": curve, "adopted": None, "corner": "free"})
        for curve in CURVES
        if curve != own_curve
    }
    refits: dict[str, Refit] = {own_curve: base} | study.refit("curve", other_models, "bayesian")
    peels = {curve: list(peel_fits(study, "bayesian", other_models.get(curve)).values()) for curve in refits}
    converged = {curve: [refit.converged for refit in (refits[curve], *peels[curve])] for curve in refits}
    scores = pd.DataFrame(
        {curve: [_log_score(study.model, peel, seed) for peel in peels[curve]] for curve in refits}
    )

    fits = {curve: fit for curve, fit in refits.items() if isinstance(fit, Fit)}
    usable = [curve for curve in fits if scores[curve].notna().all()]
    weights = _weights(scores[usable], seed)
    best_curve = weights.idxmax() if usable else own_curve
    behind_best = scores.sub(scores[best_curve], axis=0)
    table = pd.DataFrame(
        {
            "log_score": scores.sum(skipna=False),
            "difference": behind_best.sum(skipna=False),
            "difference_se": behind_best.std() * np.sqrt(len(scores)),
            "weight": weights,
            "converged": {curve: all(flags) for curve, flags in converged.items()},
        }
    )
    if usable:
        study.mixture = mix([fits[curve] for curve in usable], list(weights))
        table.loc["mixture"] = pd.Series({"weight": 1.0, "converged": table["converged"].all()})
        fits["mixture"] = study.mixture
    _add_advice(table, fits, seed)
    study.tables["curves"] = table.rename_axis("curve").reset_index()
    shares = [message("finding_score", name=curve, score=weight) for curve, weight in weights.items()]
    finding = message("finding_curve_weights", weights=shares or message("finding_none"))
    study.report(finding, np.concatenate(list(converged.values())))

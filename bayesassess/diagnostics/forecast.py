"""Forecast from a peel the observations that it left out: hindcast skill, and the comparison of curves.

Leaving out single points is not valid here, since every year has latent states that its own data inform.
Leaving out the future is.
"""

from itertools import chain

import numpy as np
import pandas as pd

from ..advice.advise import advise
from ..advice.mixture import mix
from ..advice.projection.future import Future, future_of
from ..advice.result import Advice
from ..draws import has_curve
from ..fit import Fit
from ..inputs.model import Model
from ..inputs.settings.reference import ReferencePoints
from ..inputs.variants import variant
from ..population.curves import CURVES
from .fitted import Fitted, composition_fit, index_fit
from .refits import Refit
from .retrospective import peel_fits
from .study import NotApplicable, Study, unconverged

AHEAD = 2  # an index that leads the catches is forecast two years past them


def plain_future(fit: Fit, seed: int) -> Future:
    """One replicate a draw, free of the settings that only advice should follow."""
    plain = {
        "recruits": {},
        "replicates": fit.n_draws,
        "years": AHEAD + 1,
        "noise": "lognormal",
        "forecast_error": None,
    }
    model = variant(
        fit.model,
        projection=plain
        | dict.fromkeys(("weight_at_age", "catch_weight_at_age", "selectivity", "f_current")),
    )
    return future_of(variant(model, reference_points=ReferencePoints()), fit.draws, seed, fit.n_draws > 1)


def run_on(fit: Fit, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Numbers and F by draw, continued with F wandering as it has, and with recruits from the curve."""
    numbers, f, noise = fit.draws["numbers"].values, fit.draws["F"].values, fit.n_draws > 1
    future = plain_future(fit, seed)
    fished = np.log(f[:, (f[0] > 0).all(axis=1)])
    step, latest, rng = (
        np.diff(fished, axis=1).std(axis=1) * noise,
        np.exp(fished[:, -1]),
        np.random.default_rng(seed),
    )
    width = future.numbers.shape[1]
    for _ in range(AHEAD):
        latest = latest * rng.lognormal(0, step)
        grown = np.pad(future.numbers, ((0, 0), (0, f.shape[2] - width)))
        numbers, f = (
            np.concatenate([numbers, grown[:, None]], axis=1),
            np.concatenate([f, latest[:, None]], axis=1),
        )
        future.fish(latest[:, :width])
    return numbers, f


def next_indices(model: Model, peel: Fit, numbers: np.ndarray, f: np.ndarray) -> Fitted | None:
    """Each index's first year beyond the peel's."""
    rows, known = model.age_stock.indices, peel.model.age_stock.indices.groupby("name")["year"].max()
    rows = rows[(rows["year"] == rows["name"].map(known) + 1) & (rows["value"] > 0)]
    rows = rows[rows["name"].isin([index.name for index in peel.model.settings.index])]
    return index_fit(peel.model, peel.draws, numbers, f, rows)[0] if len(rows) else None


def hindcast(study: Study) -> None:
    if not study.model.life_cycle.has_index(study.model):
        raise NotApplicable("the stock has no index")
    parts, flags = [], []
    for method in study.fits:
        for peel, refit in peel_fits(study, method).items():
            flags.append(refit.converged)
            if (
                isinstance(refit, Fit)
                and (rows := study.model.life_cycle.hindcasts(study.model, refit, study.refit.seed))
                is not None
            ):
                parts.append(rows.assign(method=method, peel=peel, converged=refit.converged))
    if not parts:
        raise NotApplicable("no peel left out an index value that it could forecast")
    table = pd.concat(parts).dropna()
    errors = table.assign(**{k: np.abs(np.log(table[k] / table["observed"])) for k in ("predicted", "naive")})
    summary = errors.groupby(["method", "series"], sort=False, as_index=False).agg(
        error=("predicted", "mean"),
        naive_error=("naive", "mean"),
        forecasts=("peel", "size"),
        converged=("converged", "sum"),
    )
    summary.insert(2, "mase", summary["error"] / summary["naive_error"])
    study.tables |= {"hindcast": table, "mase": summary}
    for method, own in summary.groupby("method", sort=False):
        scores = ", ".join(f"{row.series} {row.mase:.2f}" for row in own.itertuples())
        study.findings.append(
            f"Hindcast MASE, {method} (below 1 beats last year's value): {scores}.{unconverged(flags)}"
        )


def _log_score(model: Model, peel: Fit, seed: int) -> float:
    """The sum of each next observation's log predictive density."""
    from scipy.special import logsumexp

    numbers, f = run_on(peel, seed)
    forecasts = [next_indices(model, peel, numbers, f)] if model.settings.index else []
    n_years = len(peel.model.stock.years) + 1
    if "composition_sd" in peel.draws:
        longer = variant(model, model.stock.peel(len(model.stock.years) - n_years))
        cells = composition_fit(longer, peel.draws, numbers[:, :n_years], f[:, :n_years]).positive()
        new = (cells.points["year"] == longer.stock.years[-1]).to_numpy()
        forecasts.append(Fitted(cells.points[new], cells.mean[:, new], cells.sd[:, new]))
    score = 0.0
    for found in filter(None, forecasts):
        density = -(found.standardise(np.log(found.points["observed"].to_numpy())) ** 2) / 2 - np.log(
            found.sd
        )
        score += (logsumexp(density, axis=0) - np.log(len(density) * np.sqrt(2 * np.pi))).sum()
    return score


def curves(study: Study) -> None:
    from scipy.special import softmax

    if not all(has_curve(fit.draws) for fit in study.fits.values()):
        raise NotApplicable("this stock has no stock-recruit curve")
    base, seed = study.posterior, study.refit.seed
    own = study.model.settings.recruitment.curve
    if own == "random_walk":
        raise NotApplicable("this stock has no stock-recruit curve")
    others: dict[str, Model] = {
        c: variant(study.model, recruitment={"curve": c, "adopted": None, "corner": "free"})
        for c in CURVES
        if c != own
    }
    fits: dict[str, Refit] = {own: base} | study.refit("curve", others, "bayesian")
    peels = {curve: peel_fits(study, "bayesian", others.get(curve)) for curve in fits}
    scores = pd.DataFrame(
        {
            c: [_log_score(study.model, p, seed) if isinstance(p, Fit) else np.nan for p in peels[c].values()]
            for c in fits
        }
    )
    usable = [curve for curve, fit in fits.items() if isinstance(fit, Fit) and scores[curve].notna().all()]
    # Pseudo-BMA+: a Bayesian bootstrap over the peels keeps a few lucky years from deciding the weights.
    resampled = np.random.default_rng(seed).dirichlet(np.ones(len(scores)), 2000) @ scores[usable].to_numpy()
    weights = pd.Series(
        softmax(len(scores) * resampled, axis=1).mean(axis=0) if usable else [], usable, float
    )
    behind = scores.sub(scores[weights.idxmax() if usable else own], axis=0)
    table = pd.DataFrame(
        {
            "log_score": scores.sum(skipna=False),
            "difference": behind.sum(skipna=False),
            "difference_se": behind.std() * np.sqrt(len(scores)),
            "weight": weights,
            "converged": {
                c: fit.converged and all(p.converged for p in peels[c].values()) for c, fit in fits.items()
            },
        }
    )
    results = {curve: fit for curve, fit in fits.items() if isinstance(fit, Fit)}
    advices: dict[str, Advice] = {curve: advise(fit, seed=seed) for curve, fit in results.items()}
    if usable:
        study.mixture = mix([results[curve] for curve in usable], list(weights))
        table.loc["mixture"] = pd.Series({"weight": 1.0, "converged": table["converged"].all()})
        advices["mixture"] = advise(study.mixture, seed=seed)
    for name, advice in advices.items():
        table.loc[name, "sb_msy_tonnes"] = advice.reference_points["estimate"].iloc[0]
        table.loc[name, f"prob_above_{advice.goal}_percent"] = advice.table(advice.goal).at[
            advice.headline, advice.goal_year
        ]
        table.loc[name, "abc_tonnes"] = advice.table("catch").at[advice.headline, advice.abc["year"].iloc[0]]
    study.tables["curves"] = table.rename_axis("curve").reset_index()
    shares = ", ".join(f"{curve} {weight:.2f}" for curve, weight in weights.items()) or "none"
    flags = [refit.converged for refit in chain(fits.values(), *(own.values() for own in peels.values()))]
    study.findings.append(f"Curve weights from one-year-ahead forecasts: {shares}.{unconverged(flags)}")

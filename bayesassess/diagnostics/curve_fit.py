"""FRA's checks of a curve that was fitted to point estimates: its residuals, and how firm a and b are."""

import numpy as np
import pandas as pd

from ..deterministic.curve_draws import fitted_years
from ..deterministic.stock_recruit import fit_curve
from ..draws import has_curve, spawners_and_recruits
from ..inputs.settings.recruitment import Recruitment
from ..messages import message
from ..population.curves import Curve, recruits
from .study import NotApplicable, Study

LAGS = 10
BOOTSTRAP = 200
PROFILE_POINTS = 61  # along each of a and b


def _residual_tests(residual: np.ndarray) -> pd.DataFrame:
    """Return tests of autocorrelation (Ljung-Box, up to each lag), trend and normality."""
    from scipy import stats

    n = len(residual)
    centred = residual - residual.mean()
    lags = np.arange(1, min(LAGS, n - 2) + 1)
    acf = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    ljung_box = stats.chi2.sf(n * (n + 2) * np.cumsum(acf**2 / (n - lags)), lags)
    rows: list[tuple] = [
        ("autocorrelation", lag, value, p) for lag, value, p in zip(lags, acf, ljung_box, strict=True)
    ]

    trend = stats.linregress(np.arange(n), residual)
    others = {
        "trend": (trend.slope, trend.pvalue),
        "shapiro_wilk": stats.shapiro(residual),
        "kolmogorov_smirnov": stats.kstest(centred / centred.std(ddof=1), stats.norm.cdf),
    }
    rows += [(name, np.nan, value, p) for name, (value, p) in others.items()]
    return pd.DataFrame(rows, columns=["test", "lag", "value", "p"])


def _refits(
    points: pd.DataFrame, recruited: np.ndarray, expected: np.ndarray, settings: Recruitment, seed: int
) -> pd.DataFrame:
    """Return the curve's a, b and sd without each year in turn, and with resampled residuals."""
    ssb = points["ssb_tonnes"].to_numpy()
    years = points["year"].to_numpy()
    residual = points["residual"].to_numpy()
    rng = np.random.default_rng(seed)
    rows = []
    for year in years:
        others = years != year
        curve = fit_curve(ssb[others], recruited[others], settings)
        rows.append(("jackknife", year, *curve[:3]))
    for replicate in range(1, BOOTSTRAP + 1):
        resampled = expected * np.exp(rng.choice(residual, len(ssb)))
        curve = fit_curve(ssb, resampled, settings)
        rows.append(("bootstrap", replicate, *curve[:3]))
    return pd.DataFrame(rows, columns=["refit", "case", "a", "b", "sd"])


def _profile(curve: Curve, ssb: np.ndarray, recruited: np.ndarray, a: float, b: float) -> pd.DataFrame:
    """Return the normal log likelihood on a grid around the best a and b, with the sd at its own best value."""
    grid_a, grid_b = np.meshgrid(
        a * np.geomspace(1 / 3, 3, PROFILE_POINTS), b * np.geomspace(0.1, 10, PROFILE_POINTS)
    )
    expected = recruits(curve, ssb, grid_a.reshape(-1, 1), grid_b.reshape(-1, 1))
    variance = (np.log(recruited / expected) ** 2).mean(axis=1)
    log_likelihood = -len(ssb) * (np.log(2 * np.pi * variance) + 1) / 2
    return pd.DataFrame({"a": grid_a.ravel(), "b": grid_b.ravel(), "log_likelihood": log_likelihood})


def curve_fit(study: Study) -> None:
    """Check the stock-recruit curve of the deterministic fit."""
    fit = study.fits.get("deterministic")
    settings = study.model.settings.recruitment
    if not fit or not has_curve(fit.draws) or settings.curve == "random_walk" or settings.regimes:
        raise NotApplicable(message("check_needs_fitted_curve"))
    model = fit.model
    used = fitted_years(model)
    all_ssb, all_recruits = spawners_and_recruits(model, fit.draws)
    ssb = all_ssb[0, used]
    recruited = all_recruits[0, used]
    years = model.stock.years[model.recruit_lag :][used]

    best = fit_curve(ssb, recruited, settings)
    expected = recruits(settings.curve, ssb, best.a, best.b)
    residual = np.log(recruited / expected)
    points = pd.DataFrame({"year": years, "ssb_tonnes": ssb, "residual": residual})
    tests = _residual_tests(residual)
    study.tables |= {
        "curve_residuals": points,
        "curve_residual_tests": tests,
        "curve_refits": _refits(points, recruited, expected, settings, study.refit.seed),
        "curve_profile": _profile(settings.curve, ssb, recruited, best.a, best.b),
    }
    failed = list(tests.loc[tests["p"] < 0.05, "test"].unique())
    study.report(message("finding_curve_tests", tests=failed or message("finding_none")))

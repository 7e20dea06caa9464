"""FRA's checks of a curve that was fitted to point estimates: its residuals, and how firm a and b are."""

import numpy as np
import pandas as pd

from ..deterministic.curve_draws import fitted_years
from ..deterministic.stock_recruit import fit_curve
from ..draws import has_curve, spawners_and_recruits
from ..population.curves import recruits
from .study import NotApplicable, Study

LAGS, BOOTSTRAP = 10, 200


def _residual_tests(residual: np.ndarray) -> pd.DataFrame:
    from scipy import stats

    n, centred, lags = (
        len(residual),
        residual - residual.mean(),
        np.arange(1, min(LAGS, len(residual) - 2) + 1),
    )
    acf = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    ljung_box = stats.chi2.sf(n * (n + 2) * np.cumsum(acf**2 / (n - lags)), lags)
    trend = stats.linregress(np.arange(n), residual)
    others = {
        "trend": (trend.slope, trend.pvalue),
        "shapiro_wilk": stats.shapiro(residual),
        "kolmogorov_smirnov": stats.kstest(centred / centred.std(ddof=1), stats.norm.cdf),
    }
    rows = [("autocorrelation", lag, value, p) for lag, value, p in zip(lags, acf, ljung_box, strict=True)]
    return pd.DataFrame(
        rows + [(name, np.nan, value, p) for name, (value, p) in others.items()],
        columns=["test", "lag", "value", "p"],
    )


def curve_fit(study: Study) -> None:
    fit, settings = study.fits.get("deterministic"), study.model.settings.recruitment
    if not fit or not has_curve(fit.draws) or settings.curve == "random_walk" or settings.regimes:
        raise NotApplicable("it needs one curve that is fitted to point estimates")
    model, used, rng = fit.model, fitted_years(fit.model), np.random.default_rng(study.refit.seed)
    ssb, recruited = (values[0, used] for values in spawners_and_recruits(model, fit.draws))
    years, best = model.stock.years[model.recruit_lag :][used], fit_curve(ssb, recruited, settings)
    expected = recruits(settings.curve, ssb, best.a, best.b)
    residual = np.log(recruited / expected)
    refits = [
        ("jackknife", year, fit_curve(ssb[years != year], recruited[years != year], settings))
        for year in years
    ]
    refits += [
        ("bootstrap", i + 1, fit_curve(ssb, expected * np.exp(rng.choice(residual, len(ssb))), settings))
        for i in range(BOOTSTRAP)
    ]
    a, b = (
        grid.reshape(-1, 1)
        for grid in np.meshgrid(best.a * np.geomspace(1 / 3, 3, 61), best.b * np.geomspace(0.1, 10, 61))
    )
    variance = (np.log(recruited / recruits(settings.curve, ssb, a, b)) ** 2).mean(axis=1)
    study.tables |= {
        "curve_residuals": pd.DataFrame({"year": years, "ssb_tonnes": ssb, "residual": residual}),
        "curve_residual_tests": (tests := _residual_tests(residual)),
        "curve_refits": pd.DataFrame(
            [(how, case, *found[:3]) for how, case, found in refits],
            columns=["refit", "case", "a", "b", "sd"],
        ),
        "curve_profile": pd.DataFrame(
            {"a": a[:, 0], "b": b[:, 0], "log_likelihood": -len(ssb) * (np.log(2 * np.pi * variance) + 1) / 2}
        ),
    }
    failed = tests.loc[tests["p"] < 0.05, "test"].unique()
    study.findings.append(f"Tests that the curve's residuals fail at 5%: {', '.join(failed) or 'none'}.")

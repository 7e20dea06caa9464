"""FRA's second step: a curve fitted to estimated spawners and recruits as if they were data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.settings.recruitment import Recruitment
from ..population.curves import Curve, recruits

HIGHEST_RHO = 0.99


class CurveFit(NamedTuple):
    """A fitted curve, in thousands and tonnes. `sd` is that of the innovations of the log residuals."""

    a: float
    b: float
    sd: float
    rho: float
    log_likelihood: float
    n_parameters: int
    aicc: float
    b_at_limit: bool


def _grid_minimum(
    loss: Callable[[np.ndarray], np.ndarray], low: ArrayLike, high: ArrayLike, points: int = 200
) -> np.ndarray:
    """Return the minimum on ever finer grids. Hockey sticks and absolute errors have kinks that defeat gradients.

    With arrays of bounds it is as many searches, and the grid is the last axis.
    """
    while True:
        grid = np.linspace(np.asarray(low), np.asarray(high), points, axis=-1)
        around_best = (loss(grid).argmin(axis=-1)[..., None] + np.array([-1, 0, 1])).clip(0, points - 1)
        low, best, high = np.moveaxis(np.take_along_axis(grid, around_best, axis=-1), -1, 0)
        if np.ptp(grid, axis=-1).max() < 1e-8:
            return best
        points = 21


def _innovations(values: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Return the innovations of a stationary AR(1), along the last axis."""
    first = values[..., :1] * np.sqrt(1 - rho**2)
    return np.concatenate([first, values[..., 1:] - rho * values[..., :-1]], axis=-1)


def _normal_log_likelihood(
    residual: np.ndarray, rho: np.ndarray, sd_group: np.ndarray | None = None
) -> np.ndarray:
    """Return the log-likelihood of AR(1) residuals at their best sd, or at the best one for each `sd_group`."""
    squares = _innovations(residual, rho) ** 2
    groups = [squares] if sd_group is None else [squares[..., sd_group == k] for k in np.unique(sd_group)]
    deviance = sum(own.shape[-1] * (np.log(2 * np.pi * (own.mean(axis=-1) + 1e-20)) + 1) for own in groups)
    return (np.log(1 - rho[..., 0] ** 2) - deviance) / 2


def _laplace_log_likelihood(residual: np.ndarray) -> np.ndarray:
    """Return the log-likelihood that least absolute errors maximise, at its best scale."""
    return -residual.shape[-1] * (np.log(2 * np.abs(residual).mean(axis=-1) + 1e-20) + 1)


def _rho_of_residuals(residual: np.ndarray, sd_group: np.ndarray | None = None) -> float:
    def loss(rho: np.ndarray) -> np.ndarray:
        return -_normal_log_likelihood(residual, rho[:, None], sd_group)

    return float(_grid_minimum(loss, -HIGHEST_RHO, HIGHEST_RHO))


def _b_range(curve: Curve, ssb: np.ndarray) -> tuple[float, float]:
    if curve == "hockey_stick":
        return ssb.min(), ssb.max()
    highest = 50 / ssb.max() if curve == "ricker" else 1e4 / ssb.min()
    return 1e-7 / ssb.max(), highest


def _aicc(log_likelihood: float, k: int, n: int) -> float:
    correction = 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else np.inf
    return -2 * log_likelihood + 2 * k + correction


def fit_curve(ssb: np.ndarray, recruited: np.ndarray, settings: Recruitment) -> CurveFit:
    """Fit a curve on log residuals with no bias term, so that it is a median. Variances have divisor n."""
    curve = settings.curve
    assert curve != "random_walk"
    n = len(ssb)
    low, high = np.log(_b_range(curve, ssb))

    def profile(log_b: np.ndarray, rho: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the log-likelihood, the best log a and the residuals, by rho and b."""
        log_ratio = np.log(recruited / recruits(curve, ssb, 1.0, np.exp(log_b)[..., None]))
        if settings.fit == "least_absolute":
            log_a = np.median(log_ratio, axis=-1, keepdims=True)
            return _laplace_log_likelihood(log_ratio - log_a), log_a, log_ratio - log_a
        rho = rho[:, None, None]
        intercept = _innovations(np.ones(n), rho)
        weights = intercept / (intercept**2).sum(axis=-1, keepdims=True)
        log_a = _innovations(log_ratio, rho) @ weights.swapaxes(1, 2)
        return _normal_log_likelihood(log_ratio - log_a, rho), log_a, log_ratio - log_a

    def best_log_b(rho: np.ndarray) -> np.ndarray:
        return _grid_minimum(lambda log_b: -profile(log_b, rho)[0], np.full(len(rho), low), high)[:, None]

    rho_is_inside = bool(settings.ar1) and settings.ar1_fit == "inside"
    rho = 0.0
    if rho_is_inside:
        rho = float(_grid_minimum(lambda grid: -profile(best_log_b(grid), grid)[0][:, 0], 0, HIGHEST_RHO, 21))
    found = best_log_b(np.array([rho]))
    log_likelihood, (log_a,), residual = (part[0, 0] for part in profile(found, np.array([rho])))
    log_b = found.item()
    if settings.ar1 and not rho_is_inside:
        rho = _rho_of_residuals(residual)
    sd = np.sqrt((_innovations(residual, np.array([rho])) ** 2).mean())
    n_parameters = 3 + rho_is_inside
    aicc = _aicc(log_likelihood, n_parameters, n)
    margin = 1e-4 if curve == "hockey_stick" else 1.0
    b_at_limit = bool(min(log_b - low, high - log_b) < margin)
    return CurveFit(np.exp(log_a), np.exp(log_b), sd, rho, log_likelihood, n_parameters, aicc, b_at_limit)


def fit_regimes(
    ssb: np.ndarray, recruited: np.ndarray, regime: np.ndarray, settings: Recruitment
) -> list[CurveFit]:
    """Fit one curve for each regime, with one autocorrelation of the residuals from each year's own curve.

    Each fit carries the whole one's likelihood and AICc, which does not count the years of the breaks.
    """
    members = [regime == k for k in range(regime.max() + 1)]
    separate = [fit_curve(ssb[own], recruited[own], settings) for own in members]
    if not settings.regimes:
        return separate
    from scipy.optimize import minimize

    curve = settings.curve
    assert curve != "random_walk"
    a_group, b_group, sd_group = (
        regime if name in settings.regime_parameters else 0 * regime for name in ("a", "b", "sd")
    )
    n_a = a_group.max() + 1
    n_b = b_group.max() + 1
    n_rho = int(bool(settings.ar1) and settings.ar1_fit == "inside")

    # The parameters are each group's log a, each group's log b, and rho if it is fitted with them.
    def residuals(parameters: np.ndarray) -> np.ndarray:
        a = np.exp(parameters[a_group])
        b = np.exp(parameters[n_a + b_group])
        return np.log(recruited / recruits(curve, ssb, a, b))

    def loss(parameters: np.ndarray) -> float:
        residual = residuals(parameters)
        if settings.fit == "least_absolute":
            return -sum(float(_laplace_log_likelihood(residual[sd_group == k])) for k in np.unique(sd_group))
        rho = parameters[-1:] if n_rho else np.zeros(1)
        return -float(_normal_log_likelihood(residual, rho, sd_group))

    b_bounds = [np.log(_b_range(curve, ssb[b_group == k])) for k in range(n_b)]
    bounds = np.array([(-np.inf, np.inf)] * n_a + b_bounds + [(0, HIGHEST_RHO)] * n_rho)
    together = [fit_curve(ssb, recruited, settings)] * len(separate)
    options = {"xatol": 1e-8, "fatol": 1e-10, "maxiter": 4000}
    searches = []
    for fits in (separate, separate[::-1], together):
        log_curves = np.log([fit.a for fit in fits[:n_a]] + [fit.b for fit in fits[:n_b]])
        start = np.append(log_curves, [0.3] * n_rho).clip(*bounds.T)
        searches.append(minimize(loss, start, method="Nelder-Mead", bounds=bounds, options=options))
    best = min(searches, key=lambda search: search.fun)

    residual = residuals(best.x)
    rho = 0.0
    if settings.ar1:
        rho = best.x[-1] if n_rho else _rho_of_residuals(residual, sd_group)
    squares = _innovations(residual, np.array([rho])) ** 2
    n_parameters = len(best.x) + sd_group.max() + 1
    aicc = _aicc(-best.fun, n_parameters, len(ssb))
    at_limit = np.abs(best.x[:, None] - bounds).min(axis=1) < 1e-4
    curves = []
    for own in members:
        first = own.argmax()
        b_position = n_a + b_group[first]
        a = np.exp(best.x[a_group[first]])
        b = np.exp(best.x[b_position])
        sd = np.sqrt(squares[sd_group == sd_group[first]].mean() + 1e-20)
        curves.append(CurveFit(a, b, sd, rho, -best.fun, n_parameters, aicc, at_limit[b_position]))
    return curves

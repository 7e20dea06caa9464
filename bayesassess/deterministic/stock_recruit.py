"""FRA's second step: a curve fitted to estimated spawners and recruits as if they were data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..inputs.settings.recruitment import Recruitment
from ..population.curves import Curve, recruits


class CurveFit(NamedTuple):
    a: float
    b: float
    sd: float
    rho: float
    log_likelihood: float
    n_parameters: int
    aicc: float
    b_at_limit: bool


def _zoom(
    loss: Callable[[np.ndarray], np.ndarray], low: ArrayLike, high: ArrayLike, points: int = 200
) -> np.ndarray:
    """The least of ever finer grids. Hockey sticks and absolute errors have kinks that defeat gradients.

    With arrays of bounds it is as many searches, and the grid is the last axis.
    """
    while True:
        grid = np.linspace(np.asarray(low), np.asarray(high), points, axis=-1)
        near = (loss(grid).argmin(axis=-1)[..., None] + np.array([-1, 0, 1])).clip(0, points - 1)
        low, best, high = np.moveaxis(np.take_along_axis(grid, near, axis=-1), -1, 0)
        if np.ptp(grid, axis=-1).max() < 1e-8:
            return best
        points = 21


def _whiten(values: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """The innovations of a stationary AR(1), along the last axis."""
    return np.concatenate(
        [values[..., :1] * np.sqrt(1 - rho**2), values[..., 1:] - rho * values[..., :-1]], axis=-1
    )


def _normal_log_likelihood(residual: np.ndarray, rho: np.ndarray) -> np.ndarray:
    variance = (_whiten(residual, rho) ** 2).mean(axis=-1) + 1e-20
    return (np.log(1 - rho[..., 0] ** 2) - residual.shape[-1] * (np.log(2 * np.pi * variance) + 1)) / 2


def _b_range(curve: Curve, ssb: np.ndarray) -> tuple[float, float]:
    if curve == "hockey_stick":
        return ssb.min(), ssb.max()
    return 1e-7 / ssb.max(), 50 / ssb.max() if curve == "ricker" else 1e4 / ssb.min()


def fit_curve(ssb: np.ndarray, recruited: np.ndarray, settings: Recruitment) -> CurveFit:
    """Fit on log residuals with no bias term, so the curve is a median. Variances have divisor n."""
    assert settings.curve != "random_walk"
    curve, absolute, n = settings.curve, settings.fit == "least_absolute", len(ssb)
    low, high = np.log(_b_range(curve, ssb))

    def profile(log_b: np.ndarray, rho: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Log-likelihood, log a and residuals, by rho and b."""
        excess, r = (
            np.log(recruited / recruits(curve, ssb, 1.0, np.exp(log_b)[..., None])),
            rho[:, None, None],
        )
        if absolute:
            log_a = np.median(excess, axis=-1, keepdims=True)
            return -n * (np.log(2 * np.abs(excess - log_a).mean(axis=-1) + 1e-20) + 1), log_a, excess - log_a
        ones = _whiten(np.ones(n), r)
        log_a = _whiten(excess, r) @ (ones / (ones**2).sum(axis=-1, keepdims=True)).swapaxes(1, 2)
        return _normal_log_likelihood(excess - log_a, r), log_a, excess - log_a

    def best_b(rho: np.ndarray) -> np.ndarray:
        return _zoom(lambda log_b: -profile(log_b, rho)[0], np.full(len(rho), low), high)[:, None]

    inside, rho = settings.ar1 and settings.ar1_fit == "inside", 0.0
    if inside:
        rho = float(_zoom(lambda grid: -profile(best_b(grid), grid)[0][:, 0], 0, 0.99, 21))
    log_b = best_b(np.array([rho]))
    log_likelihood, (log_a,), residual = (part[0, 0] for part in profile(log_b, np.array([rho])))
    (log_b,) = log_b
    if settings.ar1 and not inside:
        rho = float(_zoom(lambda r: -_normal_log_likelihood(residual, r[:, None]), -0.99, 0.99))
    k = 3 + inside
    sd = np.sqrt((_whiten(residual, np.array([rho])) ** 2).mean())
    at_limit = bool(min(log_b[0] - low, high - log_b[0]) < (1e-4 if curve == "hockey_stick" else 1.0))
    return CurveFit(
        np.exp(log_a), np.exp(log_b[0]), sd, rho, log_likelihood, k, _aicc(log_likelihood, k, n), at_limit
    )


def _aicc(log_likelihood: float, k: int, n: int) -> float:
    return -2 * log_likelihood + 2 * k + (2 * k * (k + 1) / (n - k - 1) if n > k + 1 else np.inf)


def fit_regimes(
    ssb: np.ndarray, recruited: np.ndarray, regime: np.ndarray, settings: Recruitment
) -> list[CurveFit]:
    """One curve for each regime. Each carries the whole fit's likelihood and AICc, which leaves out the breaks."""
    members = [regime == k for k in range(regime.max() + 1)]
    apart = [fit_curve(ssb[own], recruited[own], settings) for own in members]
    if not settings.regimes:
        return apart
    from scipy.optimize import minimize

    curve, absolute = settings.curve, settings.fit == "least_absolute"
    assert curve != "random_walk"
    of_a, of_b, of_sd = (
        regime if name in settings.regime_parameters else 0 * regime for name in ("a", "b", "sd")
    )
    n_a, n_b = of_a.max() + 1, of_b.max() + 1

    def residuals(x: np.ndarray) -> np.ndarray:
        return np.log(recruited / recruits(curve, ssb, np.exp(x[of_a]), np.exp(x[n_a + of_b])))

    def spread(x: np.ndarray, power: int) -> np.ndarray:
        """Each pair's mean residual to that power, over the years that share its sd."""
        return (np.bincount(of_sd, np.abs(residuals(x)) ** power) / np.bincount(of_sd))[of_sd] + 1e-20

    def loss(x: np.ndarray) -> float:
        return (
            (np.log(2 * spread(x, 1)) + 1).sum()
            if absolute
            else (np.log(2 * np.pi * spread(x, 2)) + 1).sum() / 2
        )

    bounds = np.array(
        [(-np.inf, np.inf)] * n_a + [np.log(_b_range(curve, ssb[of_b == k])) for k in range(n_b)]
    )
    starts = [
        np.log([fit.a for fit in fits[:n_a]] + [fit.b for fit in fits[:n_b]]).clip(*bounds.T)
        for fits in (apart, apart[::-1], [fit_curve(ssb, recruited, settings)] * len(apart))
    ]
    options = {"xatol": 1e-8, "fatol": 1e-10, "maxiter": 4000}
    best = min(
        (minimize(loss, x, method="Nelder-Mead", bounds=bounds, options=options) for x in starts),
        key=lambda found: found.fun,
    )
    k, at_limit = n_a + n_b + of_sd.max() + 1, np.abs(best.x[:, None] - bounds).min(axis=1) < 1e-4
    whole = (-best.fun, k, _aicc(-best.fun, k, len(ssb)))
    return [
        CurveFit(
            np.exp(best.x[of_a[i]]),
            np.exp(best.x[n_a + of_b[i]]),
            np.sqrt(spread(best.x, 2)[i]),
            0.0,
            *whole,
            at_limit[n_a + of_b[i]],
        )
        for i in (own.argmax() for own in members)
    ]

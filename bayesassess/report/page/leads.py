"""The sentence above each figure of the report's body, which says what that figure shows for this stock."""

import numpy as np
import pandas as pd

from ...advice.result import Advice
from ...fit import Fit
from ..digits import chance, figures, ratio, tonnes
from ..headline import abc_tonnes, ssb_interval
from ..quoted import is_simulated, quoted_projection
from ..words import Words

RECENT_YEARS = 5


def _history(advice: Advice, quantity: str) -> pd.Series:
    rows = advice.summary[advice.summary["quantity"] == quantity]
    return rows.set_index("year")["estimate"].dropna()


def _against_peak(key: str, by_year: pd.Series, t: Words, **values: str) -> str:
    """Return a sentence that sets the last year's tonnage against the highest."""
    last = by_year.index[-1]
    peak = by_year.idxmax()
    if peak == last:
        against = t("is_the_peak")
    else:
        against = t("share_of_peak", percent=100 * by_year[last] / by_year[peak], year=peak)
    return t(key, year=last, amount=tonnes(by_year[last], t), against=against, **values)


def ssb(advice: Advice, t: Words) -> str:
    interval = ssb_interval(advice, t)
    bracketed = t("in_brackets", text=interval) if interval else ""
    sentences = [_against_peak("says_ssb", _history(advice, "ssb_tonnes"), t, interval=bracketed)]
    places = [
        t("is_above" if advice.status[key] > 1 else "is_below", name=t(f"the_{name}"))
        for name in ("target", "limit")
        if (key := f"ssb_over_{name}") in advice.status
    ]
    if places:
        sentences.append(t("says_place", places=t("and_also").join(places)))
    return t.join(sentences)


def biomass(advice: Advice, t: Words) -> str:
    return _against_peak("says_biomass", _history(advice, "biomass_tonnes"), t)


def catch(fit: Fit, t: Words) -> str:
    stock = fit.model.stock
    return _against_peak("says_catch", pd.Series(stock.landings, stock.years).dropna(), t)


def kobe(advice: Advice, t: Words) -> str:
    status = advice.status
    sentences = [t("says_f", year=status["year"], ratio=ratio(status["f_over_fmsy"]))]
    if advice.fit.n_draws > 1:
        sentences.append(t("says_kobe_red", chance=chance(status["prob_kobe_red_percent"], t)))
    return t.join(sentences)


def mean_f(advice: Advice, t: Words) -> str:
    f = _history(advice, "mean_F")
    return t("says_mean_f", year=f.index[-1], f=figures(f.iloc[-1], 2), mean=figures(f.mean(), 2))


def recruits(advice: Advice, t: Words) -> str:
    recruited = _history(advice, "recruits_thousands")
    recent = recruited.tail(RECENT_YEARS)
    percent = 100 * recent.mean() / recruited.mean()
    return t("says_recruits", first=recent.index[0], last=recent.index[-1], percent=percent)


def stock_recruit(advice: Advice, t: Words) -> str:
    seen = _history(advice, "ssb_tonnes")
    target = advice.thresholds.target
    return t(
        "says_target_seen" if seen.min() <= target <= seen.max() else "says_target_unseen",
        low=figures(seen.min()),
        high=figures(seen.max()),
        target=figures(target),
    )


def decision(advice: Advice, t: Words) -> str:
    decided = advice.decision.iloc[0]
    after = tonnes(decided["ssb_median_tonnes"], t)
    sentences = [t("says_taking", abc=abc_tonnes(advice, t), year=decided["ssb_year"], ssb=after)]
    if is_simulated(advice) and not np.isnan(percent := decided["prob_overfishing_percent"]):
        sentences.append(t("says_risk", chance=chance(percent, t)))
    if advice.unseen_share > 0:
        sentences.append(t("says_unseen", percent=max(100 * advice.unseen_share, 1)))
    return t.join(sentences)


def future(advice: Advice, quantity: str, t: Words) -> str:
    """Return where the headline scenario takes the mean `ssb` or `catch`, under the manager of the quoted table."""
    path = quoted_projection(advice, quantity).loc[advice.headline]
    return t(
        f"says_future_{quantity}",
        scenario=t.name(advice.headline),
        year=advice.goal_year,
        amount=tonnes(path[advice.goal_year], t),
    )

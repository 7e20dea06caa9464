"""A small simulated stock with any set of features, and a few such sets that hold every pair of features."""

import itertools
import random

import numpy as np
import pandas as pd

import bayesassess as ba

# Features of the data and the fit. The first level of each is its absence.
OF_THE_FIT = {
    "regimes": (False, True),
    "ar1": (False, True),
    "hatchery": (False, True),
    "closure": (False, True),
    "index_ahead": (False, True),
    "biennial_index": (False, True),
    "changing_plus_group": (False, True),
    "mortality_before_spawning": (False, True),
    "fleets": (False, True),
    "moving_processes": (False, True),
}
FEATURES = OF_THE_FIT | {
    "estimator": ("vpa", "bayesian"),
    "rule": ("harvest_control", "proxy", "ices", "earlier_abc", "short_forecast"),
    "noise": ("lognormal", "resample", "backward"),
    "caps": (False, True),
    "interim_catch": (None, 900, 0),
    "advice_years": (1, 2),
}
# The forecast is for a random walk, which has no curve to shift and no deviations from one.
REFUSED = [{"rule": "short_forecast", "regimes": True}, {"rule": "short_forecast", "ar1": True}]

MOVING_PROCESSES = ("survival_effect", "catchability_drift", "heavy_tails", "heavy_tailed_f", "estimate_m")
N_YEARS = 22
M = 0.3
WEIGHT = np.array([0.1, 0.2, 0.3, 0.45, 0.45])
MATURITY = np.array([0, 0.5, 1, 1, 1])
SELECTIVITY = np.array([0.2, 0.6, 1, 1, 1])
HATCHERY_RECRUITS = 1500
POOR_REGIME_FROM = 11
REPLICATES = 40


def pairs_in(features):
    return set(itertools.combinations(features.items(), 2))


def is_refused(features):
    return any(refused.items() <= features.items() for refused in REFUSED)


def wanted_pairs():
    """Return every pair of levels of two features, but for those that are refused."""
    pairs = set()
    for first, second in itertools.combinations(FEATURES, 2):
        for one, other in itertools.product(FEATURES[first], FEATURES[second]):
            if not is_refused({first: one, second: other}):
                pairs.add(((first, one), (second, other)))
    return pairs


def covering_array(seed):
    """Return sets of features, each chosen among random ones as that with the most pairs that are still wanted.

    Sampling is slow, so the Bayesian sets share three posteriors: with every feature of the fit, with none, and with
    none and a random walk.
    """
    rng = random.Random(seed)

    def candidate():
        features = {name: rng.choice(levels) for name, levels in FEATURES.items()}
        if features["estimator"] == "bayesian":
            features |= dict.fromkeys(OF_THE_FIT, features["regimes"])
        return candidate() if is_refused(features) else features

    wanted = wanted_pairs()
    chosen = []
    while wanted:
        candidates = [candidate() for _ in range(300)]
        chosen.append(max(candidates, key=lambda features: len(pairs_in(features) & wanted)))
        wanted -= pairs_in(chosen[-1])
    return chosen


def _history(features):
    """Return the true numbers, to the year after the last catch, and F. The catch follows Pope's equation."""
    rng = np.random.default_rng(4)
    level = np.interp(np.arange(N_YEARS), [0, 6, 10, 15], [0.25, 0.9, 0.3, 0.5])
    if features["closure"]:
        level[-3] = 0
    f = level[:, None] * SELECTIVITY
    numbers = np.zeros((N_YEARS + 1, len(WEIGHT)))
    numbers[0] = 8000 * np.exp(-0.45 * np.arange(len(WEIGHT)))
    deviation = 0.0
    for year in range(N_YEARS):
        survivors = numbers[year] * np.exp(-f[year] - M)
        numbers[year + 1, 1:] = survivors[:-1]
        numbers[year + 1, -1] += survivors[-1]
        deviation = 0.4 * deviation + rng.normal(0, 0.25)
        productivity = 0.6 if features["regimes"] and year + 1 >= POOR_REGIME_FROM else 1
        wild = 5 * productivity * min(numbers[year] @ (WEIGHT * MATURITY), 1600) * np.exp(deviation)
        numbers[year + 1, 0] = wild + HATCHERY_RECRUITS * features["hatchery"]
    return numbers, f


def _data(features, years, scale):
    """Return the data: exact for a VPA, and with errors for a posterior, whose sds cannot be zero."""
    numbers, f = _history(features)
    catch = scale * numbers[:-1] * -np.expm1(-f) * np.exp(-M / 2)
    index = scale * numbers[:, 1:] @ WEIGHT[1:] / 1000
    if features["estimator"] == "bayesian":
        rng = np.random.default_rng(5)
        catch *= rng.lognormal(0, 0.1, catch.shape)
        index *= rng.lognormal(0, 0.1, index.shape)
    if features["changing_plus_group"]:
        catch[:8, -2] += catch[:8, -1]
        catch[:8, -1] = np.nan
    surveyed = np.arange(N_YEARS + features["index_ahead"])[:: -2 if features["biennial_index"] else -1][::-1]
    data = {
        "catch_at_age": pd.DataFrame(catch.T, range(1, 6), years),
        "indices": pd.DataFrame([index[surveyed]], ["survey"], years[0] + surveyed),
        "weight_at_age": WEIGHT.tolist(),
        "weight_unit": "kg",
        "maturity": MATURITY.tolist(),
        "natural_mortality": M,
    }
    if features["hatchery"]:
        data["hatchery_recruits"] = pd.Series(scale * HATCHERY_RECRUITS, years)
    if features["mortality_before_spawning"]:
        data |= {"f_before_spawning": 0.4, "m_before_spawning": 0.4}
    if features["fleets"]:
        data["landed_fraction"] = [0.3, 0.8, 1, 1, 1]
    return data


def model_to_fit(features, scale=1, shift=0, neutral=False):
    """Return the model, with numbers times `scale` and years moved by `shift`.

    With `neutral`, absent features are stated in a form that does nothing: no hatchery fish, and one regime.
    """
    years = 2001 + shift + np.arange(N_YEARS)
    keys = {
        "name": "Simulated stock",
        "simulated": True,
        "data": _data(features, years, scale),
        "index": [{"name": "survey", "tracks": "biomass", "min_age": 2}],
        "recruitment": {"ar1": features["ar1"]},
        "process": dict.fromkeys(MOVING_PROCESSES, features["moving_processes"]),
        "projection": {"years": 6, "replicates": REPLICATES},
        "reference_points": {"replicates": 200, "equilibrium_years": 20},
        "sampler": {"chains": 2, "tune": 150, "draws": 100, "max_attempts": 1},
    }
    if features["rule"] == "short_forecast":
        keys["recruitment"]["curve"] = "random_walk"
    elif features["regimes"] or neutral:
        first_poor_year = years[POOR_REGIME_FROM if features["regimes"] else 0]
        keys["recruitment"]["regimes"] = {int(first_poor_year): "poor"}
    if features["hatchery"]:
        keys["projection"] |= {"releases": 2 * scale * HATCHERY_RECRUITS, "release_efficiency": [0.4, 0.6]}
    elif neutral:
        keys["data"]["hatchery_recruits"] = pd.Series(0.0, years)
        keys["projection"] |= {"releases": 1000, "release_efficiency": [0.0]}
    return ba.load_model(keys)


def advice_keys(features, scale=1, shift=0, neutral=False):
    """Return the settings that need no new fit. With `neutral`, absent caps are stated as ones that never bind."""
    last_year = 2000 + shift + N_YEARS
    harvest_rule = {"advice_years": features["advice_years"]}
    if features["rule"] in ("harvest_control", "proxy"):
        harvest_rule |= {"betas": [0.8], "beta_step": 0.4}
    if features["caps"]:
        harvest_rule |= {"max_increase": 0.1, "max_decrease": 0.15}
    elif neutral:
        harvest_rule |= {"max_increase": 1e12, "max_decrease": 1.0}
    if features["interim_catch"] is not None:
        harvest_rule["fixed_catch"] = {last_year + 1: scale * features["interim_catch"]}
    ices = {"fbar_ages": [3, 4], "f_msy": 0.35, "b_lim_tonnes": 900 * scale, "b_trigger_tonnes": 2400 * scale}
    tables = {
        "proxy": {"proxy_rule": {"spr_percent": 35}},
        "ices": {"ices_rule": ices},
        "earlier_abc": {"abc_rule": {"b_limit_year": last_year - 9}},
    }
    common = {"harvest_rule": harvest_rule, "projection": {"noise": features["noise"]}}
    return common | tables.get(features["rule"], {})

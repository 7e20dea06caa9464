"""Write the simulated squid series beside this file, from FRA's adopted curve and an invented F."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from bayesassess.population.catch import caught_share
from bayesassess.population.curves import recruits

A, B, SD, M, WEIGHT_KG, Q = 20.0, 2.868e-6, 0.334, 0.6, 0.28, 3.6e-6
# Recruitment over its mean in 2014-2023, fitted to three rows of the paper's tables. Their order is invented.
MULTIPLIERS = np.array([0.889, 0.618, 0.84, 0.796, 1.751, 0.695, 1.644, 0.511, 0.52, 0.299])
SSB_2023_TONNES, STOCK_2024_TONNES, LAST_F = 90_000, 144_600, 0.221

rng = np.random.default_rng(2024)
years = np.arange(1981, 2024)
n_random = len(years) - len(MULTIPLIERS)
f = np.interp(years, [1981, 1990, 2010, 2019, 2023], [0.35, 0.45, 0.3, 0.5, 0.22]) * rng.lognormal(
    0, 0.1, len(years)
)
f[-3:] = LAST_F
deviation = rng.normal(-(SD**2) / 2, SD, len(years))
# From 2013 the landings and the jigging index have no error, so that the direct estimate ends on the paper's stock.
erring = years < 2013
landings_error, jigging_error = (np.where(erring, rng.lognormal(0, sd, len(years)), 1) for sd in (0.05, 0.15))


def run(f_2020, level):
    f[-4], deviation[n_random:] = f_2020, np.log(level * MULTIPLIERS)
    numbers, ssb = np.empty(len(years)), 300_000.0
    for y in range(len(years)):
        numbers[y] = recruits("beverton_holt", ssb, A, B) * np.exp(deviation[y])
        ssb = numbers[y] * WEIGHT_KG * np.exp(-M - f[y])
    return numbers, numbers * WEIGHT_KG * caught_share(f, M, "pope") * landings_error, ssb


# The multipliers are relative to the mean of the whole record, as the direct estimate sees it.
numbers, landings, _ = run(0.5, 1)
seen = numbers * jigging_error
spawners = (seen * WEIGHT_KG - landings * np.exp(M / 2)) * np.exp(-M)
ratios = seen[1:n_random] / recruits("beverton_holt", spawners[: n_random - 1], A, B)
level = ratios.sum() / (len(years) - 1 - MULTIPLIERS.sum())
numbers, landings, _ = run(brentq(lambda f_2020: run(f_2020, level)[2] - SSB_2023_TONNES, 0.01, 2), level)

stock = np.append(numbers, STOCK_2024_TONNES / WEIGHT_KG)
indices = {
    "simulated_jigging": Q * stock * np.append(jigging_error, 1),
    "simulated_survey": 3e-7 * stock * rng.lognormal(0, 0.3, len(stock)),
}
here, labels = Path(__file__).parent, pd.Index([*years, 2024], name="year")
pd.DataFrame({"simulated_landings_tonnes": landings}, labels[:-1]).round().to_csv(
    here / "simulated_landings.csv"
)
pd.DataFrame(indices, labels).round(4).to_csv(here / "simulated_index.csv")
pd.DataFrame({"simulated_numbers_thousands": numbers, "simulated_F": f}, labels[:-1]).round(3).to_csv(
    here / "simulated_truth.csv"
)

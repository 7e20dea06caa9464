"""Write the simulated squid series beside this file, from FRA's adopted curve and an invented F."""

from pathlib import Path

import numpy as np
import pandas as pd

from bayesassess.population.catch import caught_share
from bayesassess.population.curves import recruits

A, B, SD, M, WEIGHT_KG = 20.0, 2.913e-6, 0.334, 0.6, 0.28
rng = np.random.default_rng(2024)
years = np.arange(1981, 2024)
# Fishing rises until 2019 and then falls, and the last five year classes are poor.
f = np.interp(years, [1981, 1990, 2010, 2019, 2023], [0.35, 0.45, 0.3, 0.6, 0.22]) * rng.lognormal(
    0, 0.1, len(years)
)
deviation = rng.normal(-(SD**2) / 2, SD, len(years)) - 0.5 * (years >= 2019)

numbers, ssb = np.empty(len(years)), 300_000.0
for y in range(len(years)):
    numbers[y] = recruits("beverton_holt", ssb, A, B) * np.exp(deviation[y])
    ssb = numbers[y] * WEIGHT_KG * np.exp(-M - f[y])

landings = numbers * WEIGHT_KG * caught_share(f, M, "pope") * rng.lognormal(0, 0.05, len(years))
indices = {
    "simulated_jigging": 3.6e-6 * numbers * rng.lognormal(0, 0.15, len(years)),
    "simulated_survey": 3e-7 * numbers * rng.lognormal(0, 0.3, len(years)),
}
here, labels = Path(__file__).parent, pd.Index(years, name="year")
pd.DataFrame({"simulated_landings_tonnes": landings}, labels).round().to_csv(here / "simulated_landings.csv")
pd.DataFrame(indices, labels).round(3).to_csv(here / "simulated_index.csv")
pd.DataFrame({"simulated_numbers_thousands": numbers, "simulated_F": f}, labels).round(3).to_csv(
    here / "simulated_truth.csv"
)

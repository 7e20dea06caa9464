"""Posteriors beside others' estimates. Run as `python -m validation.posterior`, with any seeds as arguments."""

import sys

import numpy as np
import pandas as pd

import bayesassess as ba
from bayesassess.draws import history
from bayesassess.summaries import quantiles
from benchmarks.operating_model import simulate

from .figure import OUTSIDE, published

ICELANDIC_HADDOCK_SSB = 72_366  # tonnes in the last year, from the official assessment


def ssb_band(fit):
    return quantiles(history(fit.model, fit.draws)["ssb_tonnes"].values)


def coverage(fit, ssb):
    low, _, high = ssb_band(fit)
    return np.mean((low <= ssb) & (ssb <= high))


def distance(fit, ssb):
    return np.median(np.abs(ssb_band(fit)[1] / ssb - 1))


def landings_misfit(fit):
    landed = history(fit.model, fit.draws)["catch_tonnes"].median("draw")
    return np.nanmax(np.abs(landed / fit.model.stock.landings - 1))


def yearly_change(fit):
    """Of the crab's biomass since 2008, as its report measures it."""
    biomass = history(fit.model, fit.draws)["biomass_tonnes"].median("draw").sel(year=slice(2008, None))
    return np.abs(np.diff(biomass) / biomass.values[:-1]).mean()


def north_sea_cod(folder):
    theirs = pd.read_csv(folder / "sam_fit_no_catch_scaling.csv")["ssb"][:-1]
    return ba.load_model({"name": "North Sea cod", "data": {"ices": folder}}), theirs


def arctic_haddock(folder):
    model = ba.load_model({"name": "Northeast Arctic haddock", "data": {"ices": folder}})
    return model, pd.read_csv(folder / "sam_fit.csv").set_index("year").loc[
        model.stock.years, "ssb"
    ].to_numpy()


def autumn_squid(folder):
    """With SAMUIKA's catch equation, curve and prior on F."""
    catch = pd.read_csv(folder / "SurumeIka_data_both2019.csv").query("Stock_ID == 0 and Year < 2019")
    indices = pd.read_csv(folder / "SurumeIka_index_data2019.csv").query("Stock_ID == 0")
    data = {
        "landings": catch[["Year", "Catch_biomass"]],
        "indices": indices.pivot_table("Index", "Index_ID", "Year"),
    }
    keys = {
        "name": "Flying squid, real autumn series",
        "life_cycle": "annual",
        "data": data | {"weight_at_age": 280, "natural_mortality": 0.6, "landings_unit": "kilotonnes"},
        "index": [{"name": name, "tracks": "numbers"} for name in "01"],
        "recruitment": {"curve": "beverton_holt"},
        "process": {"catch_equation": "baranov"},
        "priors": {"mean_f": {"distribution": "lognormal", "median": 0.3, "sd": 0.1}},
    }
    theirs = pd.read_csv(folder / "samuika_fit.csv").query("setting == 'autumn' and year < 2019")
    return ba.load_model(keys), 1000 * theirs["ssb"]


def span(values):
    low, high = (f"{100 * value:.0f}" for value in (min(values), max(values)))
    return low if low == high else f"{low}-{high}"


def attempts(fits):
    return ", ".join(str(fit.convergence.attempts) if fit.converged else "failed" for fit in fits)


def hard_stocks():
    if OUTSIDE.is_dir():
        yield ba.load_model({"name": "Greenland cod", "data": {"ices": OUTSIDE / "ices_greenland_cod"}})
    yield from (simulate(seed, n_years=70, n_ages=12, closure=2).model for seed in (1, 2, 3))


def main(seeds):
    if OUTSIDE.is_dir():
        fit = ba.sample(ba.load_model(OUTSIDE / "icelandic_haddock" / "model.toml"), seeds[0], progress=False)
        ratio = ssb_band(fit)[1, -1] / ICELANDIC_HADDOCK_SSB
        print(
            f"Icelandic haddock: {ratio:.2f} times the official last SSB. Attempts: {attempts([fit])}.\n",
            flush=True,
        )
    names = ("spanish_mackerel", "pointhead_flounder", "round_herring")
    cases = [("FRA", ba.load_model(name), published(name, "summary")["ssb_tonnes"]) for name in names]
    if OUTSIDE.is_dir():
        cases += [
            ("SAM", *north_sea_cod(OUTSIDE / "ices_north_sea_cod")),
            ("SAM", *arctic_haddock(OUTSIDE / "ices_arctic_haddock")),
            ("SAMUIKA", *autumn_squid(OUTSIDE / "squid")),
        ]
    print(
        "| Stock | Against | Attempts by seed | Years in the 90% band, % | Median distance, % "
        "| Worst landings misfit, % | Ours over theirs in the last five years, % |"
    )
    print("|---|---|--:|--:|--:|--:|--:|")
    for source, model, theirs in cases:
        fits = [ba.sample(model, seed, progress=False) for seed in seeds]
        scores = zip(
            *((coverage(fit, theirs), distance(fit, theirs), landings_misfit(fit)) for fit in fits),
            strict=True,
        )
        ratio = ssb_band(fits[0])[1, -5:] / np.asarray(theirs)[-5:]
        cells = [model.name, source, attempts(fits), *map(span, scores), span(ratio)]
        print(f"| {' | '.join(cells)} |", flush=True)
    for model in hard_stocks():
        fits = (ba.sample(model, seed, progress=False) for seed in seeds)
        print(f"| {model.name} | | {attempts(fits)} | | | | |", flush=True)
    crab = ba.load_model("snow_crab")
    ours, survey = (
        yearly_change(fit) for fit in (ba.sample(crab, progress=False), ba.fit_deterministic(crab))
    )
    print(
        f"\nSince 2008 the crab's biomass changes by {ours:.0%} a year in the posterior, "
        f"and {survey:.0%} in the survey."
    )


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]] or [1])

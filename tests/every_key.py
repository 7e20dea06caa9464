"""Small models, a changed value for every key of the model file, and ways to see what a run gives.

To add a key, add one line to `KEYS`: a value, the model that it acts on, and where to look if that is not the
deterministic advice. If it ever does nothing, add a row to `advice.idle.IDLE` and a line to `IDLE_IN`.
"""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from helpers import ROOT, frame
from pytensor.graph.traversal import ancestors
from pytensor.tensor import TensorConstant

import bayesassess as ba
from bayesassess.advice.advise import ADVICE_KEYS
from bayesassess.deterministic.ridge import mohns_rho
from bayesassess.diagnostics.sensitivity import m_cases
from bayesassess.inputs.settings.changes import entry_name
from bayesassess.inputs.variants import variant
from bayesassess.report.page.render import _provenance
from bayesassess.report.words import Words

CASES = ROOT / "tests" / "fixtures" / "cases"
DATA = ROOT / "data"
CATCH = frame("pointhead_flounder", "caa").iloc[:, -14:]
YEARS = CATCH.columns
TRAWL = frame("pointhead_flounder", "index").loc[["trawl"], YEARS[0] :]
SURVEY = pd.DataFrame(
    [("survey", year, age + 1, 0.0 if (year, age) == (2015, 2) else value * (1 + (year * 7 + age) % 5 / 10))
     for year in YEARS for age, value in enumerate(CATCH[year] + 500)],
    columns=["index", "year", "age", "value"],
)  # fmt: skip
FEW = {
    "projection": {"replicates": 30, "years": 5},
    "reference_points": {"replicates": 4, "equilibrium_years": 8},
    "harvest_rule": {"betas": [0.8], "beta_step": 0.25},
}
FLOUNDER = {
    "name": "Flounder",
    "data": {
        "catch_at_age": CATCH,
        "weight_at_age": frame("pointhead_flounder", "waa").iloc[:, -14:],
        "maturity": [0, 0, 1, 1],
        "natural_mortality": 0.3,
        "indices": TRAWL,
    },
    "index": [{"name": "trawl", "tracks": "biomass", "min_age": 2}],
    "recruitment": {"curve": "ricker"},
} | FEW


def by_year(value):
    return pd.DataFrame({"year": YEARS, "value": value})


def flounder(**changes):
    return lambda: ba.load_model(FLOUNDER, **changes)


def bundled(name, **changes):
    return lambda: ba.load_model(name, **FEW | changes)


NO_RECORD = {"settings": {}, "input_hashes": {}, "seed": 1, "versions": {}}
ICES = {"fbar_ages": [2, 3], "f_msy": 0.3, "b_lim_tonnes": 1000, "tac_tonnes": 1500}
SCENARIO = {"name": "goal"}
LOW = {"sb_limit_tonnes": 90_000, "sb_ban_tonnes": 80_000}  # so that the rule closes the fishery
CRAB = {
    "stages": {"cohort_model": None},
    "series": None,
    "abc_rule": {"level_series": None, "scenario": None},
    "earlier_advice": None,
}
MODELS = {
    "age": flounder(),
    "untuned": flounder(data={"indices": None}, index=[]),
    "free": flounder(vpa={"terminal_f": "free"}),
    "ridge": flounder(vpa={"terminal_f": "free", "ridge": 0.3}),
    "ridge_on_change": flounder(vpa={"terminal_f": "free", "ridge": 0.3, "ridge_penalty": "change_in_f"}),
    "sums": flounder(vpa={"selectivity": "ratio_of_sums"}),
    "survey": flounder(
        data={"indices": SURVEY, "catch_at_age": CATCH.mask(CATCH.iloc[0, 3] == CATCH, 0)},
        index=[{"name": "survey", "tracks": "numbers", "exponent": "estimate"}],
        vpa={"objective": "likelihood"},
    ),
    "near_one": flounder(
        data={"indices": SURVEY}, index=[{"name": "survey", "tracks": "numbers", "exponent": "near_one"}]
    ),
    "larvae": flounder(
        index=[{"name": "trawl", "tracks": "numbers", "max_age": 0}], vpa={"terminal_f": "recent_mean"}
    ),
    "errors": flounder(data={"index_cv": TRAWL / TRAWL.max(axis=None)}),
    "hatchery": flounder(
        data={"hatchery_recruits": by_year(2000), "indices": SURVEY},
        index=[{"name": "survey", "tracks": "numbers", "exponent": 1, "max_age": 1}],
        vpa={"terminal_f": "recent_mean"},
        projection={"releases": 3000},
    ),
    "totals": flounder(
        data={"landings": by_year(1500), "catch_at_age": CATCH.drop(columns=2015).reindex(columns=YEARS)}
    ),
    "fleets": flounder(
        data={"fleet": [{"name": "net", "catch_at_age": CATCH / 3}, {"name": "line"}]},
        projection={"fleet_scenario": [{"name": "less", "f_multipliers": {"net": 0.5}}]},
    ),
    "discards": flounder(data={"landed_fraction": [0.2, 0.6, 0.9, 0.9]}),
    "stated_q": flounder(index={"trawl": {"catchability": 0.01}}),
    "no_drift": flounder(process={"catchability_drift": False}),
    "drift": flounder(process={"catchability_drift": True}),
    "stick": flounder(recruitment={"curve": "hockey_stick"}),
    "walk": flounder(recruitment={"curve": "random_walk"}),
    "ar1": flounder(recruitment={"ar1": True}),
    "regimes": flounder(recruitment={"regimes": {2017: "late"}}),
    "adopted": flounder(recruitment={"adopted": {"a": 20, "b": 1e-4, "sd": 0.3}}),
    "stated_f": flounder(projection={"f_current": [0.1, 0.3, 0.4, 0.4]}),
    "blocks": flounder(projection={"noise": "backward"}),
    "forecast": flounder(projection={"forecast_error": {"sd_tonnes": 3000}}),
    "error": flounder(projection={"error_sd": 0.3}),
    "reserve": flounder(harvest_rule={"reserve": 0.1}),
    "closed": flounder(harvest_rule={"max_decrease": 0.2}, reference_points={"adopted": LOW}),
    "goal": flounder(
        harvest_rule={"beta_step": 0.05},
        reference_points={"adopted": {"sb_limit_tonnes": 8400, "sb_msy_tonnes": 8500}},
    ),
    "earlier": flounder(abc_rule={"scenario": [SCENARIO | {"f": "f_current"}]}),
    "b_limit": flounder(abc_rule={"b_limit_tonnes": 2000}),
    "proxy": flounder(proxy_rule={}),
    "proxy_f01": flounder(proxy_rule={"f": "f_0.1"}),
    "ices": flounder(ices_rule=ICES),
    "past_abc": flounder(earlier_advice=[{"year": 2020, "f": "f_current"}]),
    "series": flounder(
        series=[{"title": "Effort", "table": str(DATA / "snow_crab" / "effort.csv"), "unit": "hauls"}]
    ),
    "lowestoft": lambda: ba.load_model(CASES / "biomass-survey-loses-timing", **FEW),
    "annual": bundled("flying_squid", harvest_rule=FEW["harvest_rule"] | {"limit_goal_year": None}),
    "moulting": bundled("snow_crab", **CRAB),
    "cohort_model": bundled("snow_crab", **CRAB | {"stages": {"cohort_model": {"bootstrap": 0}}}),
    "index": lambda: ba.load_model(
        ROOT / "models" / "examples" / "index_rule.toml", index_rule={"max_change": None}
    ),
}


@functools.cache
def model_named(name):
    return MODELS[name]()


def as_changes(model, key, value):
    """Return the changes that set a key. In a list of tables it is set in the first entry."""
    path = []
    table = model.settings
    for name in key.split(".")[:-1]:
        path.append(name)
        table = getattr(table, name, None)
        if table and isinstance(table, tuple):
            table = table[0]
            path.append(entry_name(table.model_dump()))
    return functools.reduce(lambda inner, name: {name: inner}, reversed([*path, key.split(".")[-1]]), value)


# What a run gives. Each of these yields texts, with the cheapest first, so that a search for a change can stop early.


def text(*tables):
    return "".join(pd.DataFrame(table).to_csv(float_format="%.5g") for table in tables)


FITS = {}


def fit_of(model):
    """Return the deterministic fit, which is made once for all models that differ only in their advice."""
    settings = model.settings.model_dump_json(exclude=set(ADVICE_KEYS))
    if (model.stock, settings) not in FITS:
        FITS[model.stock, settings] = ba.fit_deterministic(model)
    return replace(FITS[model.stock, settings], model=model)


def deterministic(model):
    fit = fit_of(model)
    yield str(
        {name: np.round(np.float32(values), 5).tolist() for name, values in fit.draws.data_vars.items()}
    )
    advice = ba.advise(fit)
    if model.settings.life_cycle == "index":
        yield text(advice.abc, advice.status, *advice.tables.values())
        return
    yield text(
        advice.abc, advice.status, advice.projection, advice.risk, advice.reference_points, advice.reference_f
    )
    yield str((advice.largest_beta, advice.p_star_catch))
    yield text(*advice.tables.values())


def posterior(model):
    """Every operation and constant of the Bayesian model's distributions and data."""
    built = ba.build_pymc(model)
    observed = [built.rvs_to_values[variable] for variable in built.observed_RVs]
    yield str(
        [
            np.asarray(variable.data).tolist()
            if isinstance(variable, TensorConstant)
            else variable.owner and str(variable.owner.op)
            for variable in ancestors([*built.basic_RVs, *built.potentials, *observed])
        ]
    )


posterior.method = "bayesian"


def managed_by(manager):
    def evaluation(model):
        yield text(ba.evaluate(fit_of(model), manager, replicates=10, progress=False).summary)

    evaluation.managers = [manager]
    return evaluation


def bootstrapped(model):
    yield text(ba.advise(ba.fit_deterministic(model, bootstrap=2)).reference_points)


bootstrapped.method = "bootstrap"


def ridge_bias(model):
    """The bias that chooses a retrospective ridge, at one weight."""
    yield f"{mohns_rho(variant(model, vpa={'ridge': 0.5})):.5g}"


def notes(model):
    yield str([note for note in ba.advise(fit_of(model)).notes if "has no effect" not in note])


def sensitivity(model):
    yield str(list(m_cases(model)))


def page(model):
    """The words that a report takes from the model file."""
    fit = fit_of(model)
    words = Words("ja", model)
    yield str((words.stock(fit), fit.cautions, words.own, _provenance(fit, NO_RECORD, words)["source"]))


def drawing(model):
    axes = ba.plot.series(fit_of(model), model.settings.series[0].title)
    yield str(
        (
            axes.get_ylabel(),
            axes.get_xlabel(),
            len(axes.collections),
            [line.get_ydata() for line in axes.lines],
        )
    )


def refusal(model):
    """For a key that has only one right value on a given stock. Any other must be refused."""
    yield "accepted"


class Change(NamedTuple):
    value: object
    on: str = "age"
    look: Callable = deterministic
    given: dict | None = None  # further changes, made before and after alike


def scenario(**basis):
    return {"abc_rule": {"scenario": [SCENARIO | basis]}}


def switch(name):
    """A part of the Bayesian model, which is turned off and then on, whatever its default."""
    return Change(True, look=posterior, given={"process": {name: False}})


def past_abc(**basis):
    return {"earlier_advice": [{"year": 2020} | basis]}


shortcut = managed_by("shortcut")
CRAB_SURVEY = pd.read_csv(DATA / "snow_crab" / "survey_numbers.csv")
CRAB_CATCH = pd.read_csv(DATA / "snow_crab" / "catch_by_category.csv")
WIDE = {"distribution": "lognormal", "median": 0.4, "sd": 1.0}
KEYS = {
    "format_version": Change(2, look=refusal),
    "name": Change("Other", look=page),
    "name_ja": Change("カレイ", look=page),
    "source": Change("FRA", look=page),
    "simulated": Change(True, look=page),
    "life_cycle": Change("moulting", look=refusal),
    "labels_ja": Change({"trawl": "沖底"}, look=page),
    "m_sensitivity": Change([0.1], look=sensitivity),
    "priors": Change({"recruit_sd": WIDE}, look=posterior),
    "data.catch_at_age": Change(2 * CATCH),
    "data.weight_at_age": Change([50, 100, 150, 200]),
    "data.catch_weight_at_age": Change([50, 100, 150, 200]),
    "data.maturity": Change([0, 1, 1, 1]),
    "data.natural_mortality": Change(0.4),
    "data.f_before_spawning": Change(0.5),
    "data.m_before_spawning": Change(0.5),
    "data.indices": Change(TRAWL**2),
    "data.index_cv": Change(TRAWL / 100),
    "data.index_variance": Change(TRAWL / 100),
    "data.fleet.name": Change("trawlers", "fleets", given={"projection": {"fleet_scenario": None}}),
    "data.fleet.catch_at_age": Change(CATCH / 4, "fleets"),
    "data.fleet.catch_weight_at_age": Change([50, 80, 130, 200], "fleets"),
    "data.fleet.discards": Change(True, "fleets", notes),
    "data.landed_fraction": Change(0.5, "discards"),
    "data.landings_weight_at_age": Change([60, 90, 140, 230], "discards"),
    "data.discard_weight_at_age": Change([30, 60, 100, 150], "discards"),
    "data.hatchery_recruits": Change(by_year(1000)),
    "data.hatchery_releases": Change(by_year(9000), "hatchery"),
    "data.last_year": Change(2022),
    "data.ices": Change(str(CASES / "lowestoft-code-2-message"), "lowestoft", refusal),
    "data.assessment": Change("cn.dat", "lowestoft", refusal),
    "data.landings": Change(by_year(1000), "totals", posterior),
    "data.survey_numbers": Change(CRAB_SURVEY.eval("numbers_thousands = 2 * numbers_thousands"), "moulting"),
    "data.catch_by_category": Change(CRAB_CATCH.eval("catch_tonnes = catch_tonnes / 2"), "moulting"),
    "data.catch_unit": Change("ones"),
    "data.weight_unit": Change("kg", given={"data": {"weight_at_age": [5, 8, 13, 20]}}),
    "data.landings_unit": Change("kg", "totals", posterior),
    "data.plus_group": Change(False),
    "data.decimal": Change(",", "annual", refusal),
    "index.name": Change("other", look=refusal),
    "index.tracks": Change("numbers"),
    "index.min_age": Change(3),
    "index.max_age": Change(3),
    "index.timing": Change(0.5),
    "index.exponent": Change(0.8),
    "index.catchability": Change(0.01, look=posterior),
    "index.catchability_sd": Change(0.5, "stated_q", posterior),
    "index.drift": Change("survey", "drift", posterior),
    "index.zeros": Change("missing", "survey", posterior),
    "index.known_variance": Change("relative", "errors"),
    "index.omit_years": Change(["last-1"]),
    "index.plus_group": Change(False, "survey"),
    "index.wild_only": Change(True, "hatchery"),
    "index.correlated": Change(False, "survey", posterior),
    "index.catchability_groups": Change([1, 3], "survey"),
    "index.sd_groups": Change([1, 3], "survey"),
    "index.exponent_groups": Change([1, 3], "survey"),
    "recruitment.curve": Change("beverton_holt"),
    "recruitment.corner": Change("within_data", "stick", posterior),
    "recruitment.years": Change(["last-7", "last"]),
    "recruitment.regimes": Change({2018: "late"}),
    "recruitment.regime_parameters": Change(["a"], "regimes"),
    "recruitment.ar1": Change(True),
    "recruitment.lag": Change(2),
    "recruitment.fit": Change("least_absolute"),
    "recruitment.ar1_fit": Change("inside", "ar1"),
    "recruitment.adopted.a": Change(25, "adopted"),
    "recruitment.adopted.b": Change(2e-4, "adopted"),
    "recruitment.adopted.sd": Change(0.4, "adopted"),
    "recruitment.adopted.rho": Change(0.5, "adopted"),
    "process.catch_equation": Change("baranov"),
    "process.survival_sd": Change(0.3, look=posterior),
    "process.oldest_share_f": Change(False, look=posterior),
    "process.share_f_from_age": Change(2, look=posterior),
    "process.estimate_m": switch("estimate_m"),
    "process.landings_sd": Change(0.1, look=posterior),
    "process.catch_zeros": Change("missing", "survey", posterior),
    "process.composition_sd_groups": Change([1], look=posterior),
    "process.year_effects": Change(False, "moulting", posterior),
    "process.survival_effect": switch("survival_effect"),
    "process.catchability_drift": switch("catchability_drift"),
    "process.heavy_tailed_f": switch("heavy_tailed_f"),
    "process.heavy_tails": switch("heavy_tails"),
    # These steer the sampler and leave the density alone, so they are shown only to bring their note.
    "sampler.chains": Change(2, look=None),
    "sampler.tune": Change(50, look=None),
    "sampler.draws": Change(50, look=None),
    "sampler.target_accept": Change(0.95, look=None),
    "sampler.thin": Change(2, look=None),
    "sampler.max_attempts": Change(1, look=None),
    "vpa.terminal_f": Change("recent_mean"),
    "vpa.reference_years": Change(4),
    "vpa.selectivity": Change("ratio_of_sums"),
    "vpa.relative_to": Change("oldest"),
    "vpa.objective": Change("likelihood", "ridge"),
    "vpa.ridge": Change(0.5),
    "vpa.ridge_penalty": Change("change_in_selectivity", "ridge"),
    "vpa.ridge_exponent": Change(3, "ridge"),
    "vpa.ridge_ages": Change([1, 2, 3, 0], "ridge"),
    "vpa.ridge_years": Change([5, 2], "ridge_on_change"),
    "vpa.ridge_quantity": Change("recruits", "age", ridge_bias, {"vpa": {"ridge": "retrospective"}}),
    "vpa.oldest_f_ratio": Change(0.8),
    "vpa.share_f_from_age": Change(2),
    "vpa.start_f": Change([9, 9, 9], "free"),
    "vpa.recruits_per_spawner_years": Change([2010, "last-2"]),
    "reference_points.limit_msy_share": Change(0.7),
    "reference_points.ban_msy_share": Change(0.2),
    "reference_points.other_msy_shares": Change([0.9]),
    "reference_points.spr_percents": Change([20]),
    "reference_points.equilibrium_years": Change(9),
    "reference_points.replicates": Change(6),
    "reference_points.pooled": Change(True, look=bootstrapped),
    "reference_points.yield_equation": Change("baranov"),
    "reference_points.adopted.sb_msy_tonnes": Change(5000),
    "reference_points.adopted.sb_limit_tonnes": Change(2000),
    "reference_points.adopted.sb_ban_tonnes": Change(100),
    "reference_points.adopted.sb0_tonnes": Change(20_000),
    "reference_points.adopted.msy_tonnes": Change(2000),
    "reference_points.adopted.f_msy": Change([0.01, 0.2, 0.4, 0.4]),
    "reference_points.adopted.spr_at_f_msy_percent": Change(35),
    "projection.years": Change(6),
    "projection.interim_years": Change(2),
    "projection.replicates": Change(40),
    "projection.biology_years": Change(5),
    "projection.weight_at_age": Change([50, 100, 150, 200]),
    "projection.catch_weight_at_age": Change([50, 100, 150, 200]),
    "projection.selectivity": Change([0.2, 0.5, 1, 1]),
    "projection.f_current_years": Change(1),
    "projection.f_current": Change([0.1, 0.2, 0.3, 0.3]),
    "projection.noise": Change("resample"),
    "projection.block_years": Change(2, "blocks"),
    "projection.recruits": Change({"last+1": 50_000}),
    "projection.releases": Change(5000),
    "projection.release_efficiency": Change([0.5], "hatchery"),
    "projection.error_sd": Change(0.5, "error", shortcut),
    "projection.error_persistence": Change(0.2, "error", shortcut),
    "projection.regime": Change("early", "regimes"),
    "projection.forecast_error.slope": Change(0.8, "forecast"),
    "projection.forecast_error.sd_tonnes": Change(500, "forecast"),
    "projection.forecast_error.floor_tonnes": Change(2000, "forecast"),
    "projection.fleet_scenario.name": Change("fewer", "fleets"),
    "projection.fleet_scenario.f_multipliers": Change({"net": 0.1}, "fleets"),
    "harvest_rule.betas": Change([0.5]),
    "harvest_rule.beta": Change(0.7),
    "harvest_rule.beta_step": Change(0.07),
    "harvest_rule.p_star": Change(0.2),
    "harvest_rule.p_star_sd": Change(0.5),
    "harvest_rule.limit_goal_year": Change("last+3", "goal"),
    "harvest_rule.goal_year": Change("last+3", "goal"),
    "harvest_rule.goal_probability": Change(0.95, "goal"),
    "harvest_rule.advice_years": Change(2),
    "harvest_rule.fixed_catch": Change({"last+1": 500}),
    "harvest_rule.beta_by_year": Change({"last+3": 0.1}),
    "harvest_rule.max_increase": Change(0.01),
    "harvest_rule.max_decrease": Change(0.01),
    "harvest_rule.closure_overrides_cap": Change(False, "closed"),
    "harvest_rule.reserve": Change(0.2),
    "harvest_rule.carry_over": Change(0.05, "reserve"),
    "harvest_rule.carry_over_tonnes": Change(20, "reserve"),
    "abc_rule.alpha": Change(0.7, "earlier"),
    "abc_rule.b_limit_year": Change(2015, "earlier"),
    "abc_rule.b_limit_tonnes": Change(2500, "earlier"),
    "abc_rule.level_series": Change("Effort", "series", given={"abc_rule": {}}),
    "abc_rule.high_ssb_tonnes": Change(2500, "earlier"),
    "abc_rule.recruits_per_spawner_years": Change(3, "earlier"),
    "abc_rule.scenario.name": Change("other", "earlier"),
    "abc_rule.scenario.f": Change("f_med", "earlier"),
    "abc_rule.scenario.spr_percent": Change(40, "earlier", given=scenario(spr_percent=30)),
    "abc_rule.scenario.ssb_of_year": Change(2012, "earlier", given=scenario(ssb_of_year=2020)),
    "abc_rule.scenario.ssb_tonnes": Change(3000, "earlier", given=scenario(ssb_tonnes=2000)),
    "proxy_rule.f": Change("f_0.1", "proxy"),
    "proxy_rule.spr_percent": Change(40, "proxy"),
    "proxy_rule.limit_sb0_share": Change(0.2, "proxy"),
    "proxy_rule.ban_limit_share": Change(0.2, "proxy"),
    "ices_rule.fbar_ages": Change([1, 4], "ices"),
    "ices_rule.f_msy": Change(0.2, "ices"),
    "ices_rule.b_lim_tonnes": Change(1200, "ices"),
    "ices_rule.b_trigger_tonnes": Change(2000, "ices"),
    "ices_rule.b_pa_tonnes": Change(2000, "ices"),
    "ices_rule.f_msy_range": Change([0.2, 0.4], "ices"),
    "ices_rule.f_pa": Change(0.5, "ices"),
    "ices_rule.f_lim": Change(0.7, "ices"),
    "ices_rule.tac_tonnes": Change(1000, "ices"),
    "ices_rule.tac_change_percents": Change([15], "ices"),
    "ices_rule.previous_advice_tonnes": Change(1000, "ices"),
    "index_rule.index": Change(
        "survey age 2", "survey", managed_by("index_rule"), {"index_rule": {"index": "survey age 3"}}
    ),
    "index_rule.target_level": Change(0.7, "index"),
    "index_rule.limit_share": Change(0.5, "index"),
    "index_rule.ban_share": Change(0.2, "index"),
    "index_rule.delta": Change([0.3, 0.3, 0.3], "index"),
    "index_rule.beta": Change(0.9, "index"),
    "index_rule.catch_years": Change(3, "index"),
    "index_rule.level": Change("range", "index"),
    "index_rule.levels_until": Change("last-3", "index"),
    "index_rule.max_change": Change(0.01, "index"),
    "series.title": Change("Hauls", "series"),
    "series.title_ja": Change("努力量", "series", page),
    "series.table": Change(str(DATA / "snow_crab" / "catch_tonnes.csv"), "series"),
    "series.axis": Change("age", "series", refusal),
    "series.unit": Change("days", "series", drawing),
    "series.unit_ja": Change("網", "series", page),
    "series.stacked": Change(True, "series", drawing),
    "series.compare_with": Change("ssb_tonnes", "series"),
    "earlier_advice.year": Change(2019, "past_abc"),
    "earlier_advice.abc_tonnes": Change(1000, "past_abc"),
    "earlier_advice.f": Change("f_med", "past_abc"),
    "earlier_advice.spr_percent": Change(40, given=past_abc(spr_percent=30)),
    "earlier_advice.f_years": Change([2015, 2016], given=past_abc(f_years=[2017, 2018])),
    "earlier_advice.f_multiple": Change(0.5, "past_abc"),
    "stages.category.name": Change("other", "moulting", refusal),
    "stages.category.sex": Change("female", "moulting"),
    "stages.category.weight": Change({"male_11": 400}, "moulting"),
    "stages.category.natural_mortality": Change(0.3, "moulting"),
    "stages.category.months_to_season": Change(6, "moulting"),
    "stages.category.unlanded_years": Change(1, "moulting"),
    "stages.category.spawns": Change(True, "moulting"),
    "stages.category.catch_factor": Change(1.2, "moulting"),
    "stages.category.interim_catch": Change("regression", "moulting"),
    "stages.moult.sex": Change("female", "moulting", refusal),
    "stages.moult.instar": Change(9, "moulting"),
    "stages.moult.terminal_share": Change(0.1, "moulting"),
    "stages.moult.rate": Change(0.5, "moulting"),
    "stages.moult.rate_f": Change(0.1, "moulting", given={"stages": {"moult": {"male_10": None}}}),
    "stages.recruit_instar": Change({"female": 9}, "moulting"),
    "stages.forecast_instar": Change(9, "moulting"),
    "stages.first_instar": Change(8, "moulting", posterior),
    "stages.terminal_mortality": Change(0.3, "moulting"),
    "stages.moulting_mortality": Change(0.3, "moulting"),
    "stages.rates_from_year": Change(2006, "moulting"),
    "stages.net_change_year": Change(2012, "moulting"),
    "stages.discard_survival": Change(0.9, "moulting"),
    "stages.cohort_model.leave_out": Change([], "cohort_model"),
    "stages.cohort_model.bootstrap": Change(2, "cohort_model"),
}


class IdleCase(NamedTuple):
    on: str
    reasons: str  # separated by spaces
    looks: tuple[Callable, ...] = (deterministic,)


BOTH = (posterior, deterministic)
IDLE_IN = [
    IdleCase("index", "idle_without_population_model"),
    IdleCase("moulting", "idle_without_curve_or_ages", BOTH),
    IdleCase("moulting", "idle_before_recruit_instar"),
    IdleCase("annual", "idle_with_one_age", BOTH),
    IdleCase(
        "age",
        "idle_unless_moulting idle_without_landings idle_without_hatchery idle_without_zeros idle_without_variance "
        "idle_for_one_series idle_without_catchability idle_without_regimes",
        BOTH,
    ),
    IdleCase(
        "age",
        "idle_without_posterior idle_without_ar1 idle_without_ridge idle_with_one_tuned_f idle_with_nothing_left "
        "idle_without_cap idle_unless_backward idle_without_releases idle_outside_evaluate "
        "idle_without_index_manager",
    ),
    IdleCase("near_one", "idle_near_one_in_vpa idle_under_least_squares"),
    IdleCase("larvae", "idle_for_pre_recruits idle_unless_tuned"),
    IdleCase("untuned", "idle_without_index", BOTH),
    IdleCase("no_drift", "idle_without_drift", BOTH),
    IdleCase("adopted", "idle_with_adopted_curve"),
    IdleCase("walk", "idle_without_curve idle_without_msy idle_without_limit_f idle_under_this_rule"),
    IdleCase("ridge", "idle_under_penalty_on_f idle_with_stated_ridge idle_with_free_f"),
    IdleCase("sums", "idle_with_ratio_of_sums"),
    IdleCase("b_limit", "idle_under_this_rule idle_with_b_limit idle_without_noise"),
    IdleCase("ices", "idle_under_this_rule idle_without_msy"),
    IdleCase("proxy_f01", "idle_unless_spr_proxy idle_without_msy"),
    IdleCase("stated_f", "idle_with_stated_f"),
    IdleCase("age", "idle_without_shortcut idle_in_evaluate", (managed_by("lag"),)),
]

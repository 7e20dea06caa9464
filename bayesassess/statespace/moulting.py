"""The stage-structured model of a surveyed, moulting stock."""

import pymc as pm
import pytensor.tensor as pt

from ..population.catch import caught_share
from ..population.stages import all_surveys
from .parts import Parts


def add_moulting_stock(parts: Parts) -> None:
    f = pm.Deterministic(
        "F", pt.exp(parts.overall_f("category").T) * parts["open_years"], dims=("year", "category")
    )
    f_by_stage = (f[:, None, :] * parts["is_fished_as"]).sum(axis=2)

    # The sexes settle together, so they share each year class's strength.
    strength = pm.Normal("recruit_deviation", 0, parts.parameter("recruit_sd"), dims="year")
    typical = parts.parameter("typical_recruits", "sex")
    recruits = {i: typical[i] * pt.exp(strength) for i in range(len(parts.arrays.coords["sex"]))}
    initial = parts["rough_initial"] * parts.parameter("initial_ratio", "later_stage")
    rate, share = parts.parameter("transition_rate", "moult"), parts["fixed_terminal_share"]
    if parts.has("terminal_share"):
        share += (parts["terminal_share_applies"] * parts.parameter("terminal_share", "partial_moult")).sum(
            axis=1
        )
    steps, mortality = parts.structure.steps, parts["terminal_mortality"]
    numbers = all_surveys(steps, recruits, initial, f_by_stage, rate, share, mortality, pt)
    pm.Deterministic("numbers", numbers, dims=("year", "stage"))

    biomass = (numbers[:, :, None] * parts["season_weight"]).sum(axis=1)
    pm.Deterministic("ssb", (biomass * pt.exp(-f) * parts["spawns"]).sum(axis=1), dims="year")
    landed = biomass * caught_share(f, 0.0, "pope", pt)  # a pulse: nothing dies naturally during it
    parts.observe_landings(landed.ravel()[parts["landings_cell"]], "landings_point")

    year_error = pt.zeros(len(parts.arrays.coords["year"]))
    if parts.has("survey_year_sd"):
        year_error += pm.Normal("survey_year_shock", dims="year") * parts.parameter("survey_year_sd")
    if parts.has("net_efficiency"):
        year_error += parts["new_net"] * pt.log(parts.parameter("net_efficiency"))
    expected = pt.log(numbers.ravel()[parts["survey_cell"]]) + year_error[parts["survey_row"]]
    parts.observe(
        "log_survey", expected, parts.parameter("survey_sd", "survey_group")[parts["survey_group_of"]]
    )

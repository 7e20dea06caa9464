"""The one table of when a key of the model file does nothing.

tests/test_every_key.py shows that each key changes a result, that each reason here is true, and that a key which a
run never reads has a row.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ..deterministic.vpa import terminal_mode
from ..inputs import processes
from ..inputs.index_use import used_rows, years_to_recruitment
from ..inputs.model import Model
from ..inputs.settings.whole import Settings
from ..inputs.stock.ages import ALL_AGES
from .rules.choice import rule_of


@dataclass(frozen=True)
class Run:
    """A run is described by whatever decides whether a key is used."""

    model: Model
    method: str  # of the fit
    managers: Collection[str] | None = None  # None unless the command is `evaluate`
    has_noise: bool = True  # whether the projection draws future recruitment at random
    table: Any = None  # the table or entry that holds the key in question

    @property
    def settings(self) -> Settings:
        return self.model.settings

    @property
    def life_cycle(self) -> str:
        return self.settings.life_cycle

    @property
    def rule(self) -> str:
        return rule_of(self.model).name

    @property
    def is_point_method(self) -> bool:
        return self.method in ("deterministic", "bootstrap")

    @property
    def has_msy(self) -> bool:
        """MSY is sought where there is a curve, but the proxy rule and ICES's do without it."""
        has_curve = self.life_cycle != "moulting" and self.settings.recruitment.curve != "random_walk"
        return has_curve and self.rule not in ("proxy", "ices")

    @property
    def terminal_f(self) -> str:
        return terminal_mode(self.settings)

    @property
    def index_rows(self) -> pd.DataFrame:
        """These are the file's rows of the index whose key is in question."""
        rows = self.model.age_stock.indices
        return rows[rows["name"] == self.table.name]

    @property
    def index_ages(self) -> set[int]:
        return set(used_rows(self.table, self.model.age_stock, self.index_rows)["age"])

    @property
    def moult_precedes_recruitment(self) -> bool:
        assert self.settings.stages
        return self.table.instar < self.settings.stages.recruit_instar[self.table.sex]

    def lacks(self, manager: str) -> bool:
        """Return whether this is an evaluation without that manager."""
        return self.managers is not None and manager not in self.managers


class Idle(NamedTuple):
    """These keys do nothing `when` that holds, for the reason with the code `why`."""

    keys: str  # separated by spaces; a table's name stands for all its keys
    when: Callable[[Run], object]
    why: str
    but: str = ""  # keys that are excepted

    def covers(self, key: str) -> bool:
        return is_among(key, self.keys) and not is_among(key, self.but)


def is_among(key: str, keys: str) -> bool:
    """Return whether a key is one of these, or lies within a table of that name."""
    return any(f"{key}.".startswith(f"{other}.") for other in keys.split())


def _under(table: str, keys: str) -> str:
    return " ".join(f"{table}.{key}" for key in keys.split())


# The first row that applies gives a key's reason, so a later row may assume that the earlier ones do not.
IDLE = (
    # By life cycle
    Idle(
        "index projection sampler m_sensitivity earlier_advice index_rule.index "
        + _under("data", "catch_unit weight_unit plus_group"),
        lambda run: run.life_cycle == "index",
        "idle_without_population_model",
        but="index.name index.tracks projection.interim_years",
    ),
    Idle(
        "process reference_points data.plus_group index_rule abc_rule.recruits_per_spawner_years "
        + _under("projection", "noise block_years biology_years release_efficiency"),
        lambda run: run.life_cycle == "moulting",
        "idle_without_curve_or_ages",
        but="process.year_effects process.landings_sd reference_points.adopted",
    ),
    Idle(
        "reference_points.adopted.f_msy",
        lambda run: run.life_cycle == "moulting",
        "idle_without_curve_or_ages",
    ),
    Idle("process.year_effects", lambda run: run.life_cycle != "moulting", "idle_unless_moulting"),
    Idle(
        "vpa data.plus_group projection.selectivity "
        + _under("process", "survival_sd survival_effect oldest_share_f catch_zeros composition_sd_groups"),
        lambda run: run.life_cycle == "annual",
        "idle_with_one_age",
        but="vpa.objective",
    ),
    # By estimator
    Idle(
        "process priors sampler recruitment.corner "
        + _under("index", "catchability_sd drift correlated zeros"),
        lambda run: run.is_point_method,
        "idle_without_posterior",
        but="process.catch_equation",
    ),
    Idle(
        "index.catchability",
        lambda run: run.is_point_method and run.life_cycle == "age",
        "idle_without_posterior",
    ),
    Idle(
        "index.exponent",
        lambda run: run.is_point_method and run.table.exponent == "near_one",
        "idle_near_one_in_vpa",
    ),
    Idle(
        "index.sd_groups",
        lambda run: run.is_point_method and run.settings.vpa.objective == "least_squares",
        "idle_under_least_squares",
    ),
    # By the data
    Idle(
        "data.landings_unit",
        lambda run: run.life_cycle == "age" and not run.settings.data.landings,
        "idle_without_landings",
    ),
    Idle(
        "data.hatchery_releases index.wild_only",
        lambda run: not run.model.age_stock.hatchery.any(),
        "idle_without_hatchery",
    ),
    Idle("index.zeros", lambda run: run.index_rows["value"].all(), "idle_without_zeros"),
    Idle(
        "process.catch_zeros",
        lambda run: (run.model.stock.catch[run.model.stock.was_fished] != 0).all(),
        "idle_without_zeros",
    ),
    Idle(
        "index.known_variance", lambda run: run.index_rows["variance"].isna().all(), "idle_without_variance"
    ),
    Idle("index.plus_group", lambda run: run.index_ages == {ALL_AGES}, "idle_for_one_series"),
    Idle("index.correlated", lambda run: len(run.index_ages) == 1, "idle_for_one_series"),
    Idle(
        "index.timing",
        lambda run: all(years_to_recruitment(run.table, run.model.age_stock, age) for age in run.index_ages),
        "idle_for_pre_recruits",
    ),
    Idle(
        "vpa.objective " + _under("process", "catchability_drift heavy_tails survival_effect"),
        lambda run: not run.settings.index,
        "idle_without_index",
    ),
    # By other keys of the fit
    Idle("index.catchability_sd", lambda run: not run.table.catchability, "idle_without_catchability"),
    Idle(
        "index.drift",
        lambda run: run.table.drift != "none" and run.table.name not in processes.drifting_indices(run.model),
        "idle_without_drift",
    ),
    Idle(
        "recruitment.regime_parameters",
        lambda run: not run.settings.recruitment.regimes,
        "idle_without_regimes",
    ),
    Idle("projection.regime", lambda run: not run.settings.recruitment.regimes, "idle_without_regimes"),
    Idle(
        _under("recruitment", "fit ar1_fit"),
        lambda run: run.is_point_method and run.table.adopted,
        "idle_with_adopted_curve",
    ),
    Idle(
        "recruitment.ar1",  # unless it only repeats what the adopted rho says
        lambda run: (
            run.is_point_method and run.table.adopted and run.table.ar1 != bool(run.table.adopted.rho)
        ),
        "idle_with_adopted_curve",
    ),
    Idle("recruitment.ar1_fit", lambda run: not run.settings.recruitment.ar1, "idle_without_ar1"),
    Idle(
        "recruitment.fit", lambda run: run.settings.recruitment.curve == "random_walk", "idle_without_curve"
    ),
    Idle(
        _under("vpa", "ridge selectivity relative_to"),
        lambda run: run.terminal_f == "recent_mean",
        "idle_unless_tuned",
    ),
    Idle(
        _under("vpa", "ridge_penalty ridge_exponent ridge_ages ridge_years ridge_quantity"),
        lambda run: not run.settings.vpa.ridge or run.terminal_f == "recent_mean",
        "idle_without_ridge",
    ),
    Idle("vpa.ridge_years", lambda run: run.settings.vpa.ridge_penalty == "f", "idle_under_penalty_on_f"),
    Idle(
        "vpa.ridge_quantity", lambda run: run.settings.vpa.ridge != "retrospective", "idle_with_stated_ridge"
    ),
    Idle(
        _under("vpa", "reference_years selectivity relative_to"),
        lambda run: run.terminal_f == "free",
        "idle_with_free_f",
    ),
    Idle(
        "vpa.relative_to",
        lambda run: run.settings.vpa.selectivity == "ratio_of_sums",
        "idle_with_ratio_of_sums",
    ),
    Idle("vpa.start_f", lambda run: run.terminal_f == "selectivity", "idle_with_one_tuned_f"),
    Idle(
        "stages.moult.rate_f",
        lambda run: run.is_point_method and run.moult_precedes_recruitment,
        "idle_before_recruit_instar",
    ),
    # By rule
    Idle(
        _under("harvest_rule", "betas beta beta_step goal_probability limit_goal_year"),
        lambda run: run.rule not in ("harvest_control", "proxy"),
        "idle_under_this_rule",
    ),
    Idle(
        _under("harvest_rule", "p_star p_star_sd"),
        lambda run: run.rule == "short_forecast",
        "idle_without_limit_f",
    ),
    Idle(
        _under("reference_points", "limit_msy_share ban_msy_share other_msy_shares pooled"),
        lambda run: not run.has_msy,
        "idle_without_msy",
    ),
    Idle(
        _under(
            "reference_points", "replicates equilibrium_years"
        ),  # other rules still simulate a yield curve
        lambda run: run.rule == "short_forecast",
        "idle_without_msy",
    ),
    Idle(
        "reference_points.adopted",
        lambda run: run.rule == "ices",
        "idle_under_this_rule",
        but="reference_points.adopted.f_msy",
    ),
    Idle(
        "reference_points.adopted.sb_limit_tonnes",
        lambda run: (rule := run.settings.abc_rule) and (rule.b_limit_year or rule.b_limit_tonnes),
        "idle_with_b_limit",
    ),
    Idle(
        "reference_points.replicates",
        lambda run: run.rule == "ices" and run.method == "deterministic",
        "idle_under_this_rule",
    ),
    Idle("proxy_rule.spr_percent", lambda run: run.table.f != "spr", "idle_unless_spr_proxy"),
    # By other keys of the advice
    Idle(
        _under("harvest_rule", "carry_over carry_over_tonnes"),
        lambda run: not run.table.reserve and run.table.max_increase is None,
        "idle_with_nothing_left",
    ),
    Idle(
        "harvest_rule.closure_overrides_cap", lambda run: run.table.max_decrease is None, "idle_without_cap"
    ),
    Idle(_under("projection", "noise block_years"), lambda run: not run.has_noise, "idle_without_noise"),
    Idle(
        "projection.replicates",
        lambda run: run.method == "deterministic" and not run.has_noise and not run.table.forecast_error,
        "idle_without_noise",
    ),
    Idle("projection.block_years", lambda run: run.table.noise != "backward", "idle_unless_backward"),
    Idle("projection.f_current_years", lambda run: run.table.f_current, "idle_with_stated_f"),
    Idle("projection.release_efficiency", lambda run: not run.table.releases, "idle_without_releases"),
    # By command and manager
    Idle(
        _under("projection", "error_sd error_persistence"),
        lambda run: run.managers is None and run.method == "deterministic",
        "idle_outside_evaluate",
    ),
    Idle(
        _under("projection", "error_sd error_persistence"),
        lambda run: run.lacks("shortcut"),
        "idle_without_shortcut",
    ),
    Idle(
        "index_rule",
        lambda run: run.life_cycle != "index" and "index_rule" not in (run.managers or ()),
        "idle_without_index_manager",
    ),
    Idle(
        "projection.fleet_scenario harvest_rule.p_star harvest_rule.p_star_sd "
        + _under("reference_points", "other_msy_shares spr_percents"),
        lambda run: run.managers is not None,
        "idle_in_evaluate",
    ),
)

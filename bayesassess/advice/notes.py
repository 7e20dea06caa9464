"""What a projection assumed, and what it could not do."""

from collections.abc import Iterator

import pandas as pd

from ..draws import has_curve
from ..errors import InputError, at_key, spans
from ..inputs.doubts import doubts
from ..inputs.hatchery import efficiency_rows, planned_releases, release_efficiencies
from ..inputs.model import Model
from ..messages import message
from .projection.catch import MAX_TAKE
from .projection.regimes import coming_regimes
from .projector import SOURCES, Projector
from .unused_keys import Run, unused_key_notes

IMPLAUSIBLE_RELEASES = 10  # times the largest past recruitment


def check_beta_years(model: Model) -> None:
    """Refuse a β for an interim year, in which no rule acts."""
    first_year = model.stock.first_projected_year
    abc_year = first_year + model.settings.projection.interim_years
    if early := [year for year in model.settings.harvest_rule.beta_by_year if first_year <= year < abc_year]:
        fault = message("beta_before_rule", year=early[0], first=abc_year)
        raise InputError.at(model.origin, at_key("harvest_rule.beta_by_year"), fault)


def _catch_notes(projector: Projector, projection: pd.DataFrame) -> Iterator[str]:
    rule = projector.harvest_rule
    if (cut := projection["catch_cut_percent"]).any():
        yield message("set_catch_was_cut", percent=cut.max(), share=MAX_TAKE)
    first_year = projector.future.years[0]
    if stale := [year for year in (*rule.fixed_catch, *rule.beta_by_year) if year < first_year]:
        yield message("catch_or_beta_before_projection", years=spans(stale))
    if both := set(rule.beta_by_year) & set(rule.fixed_catch):
        yield message(
            "key_has_no_effect",
            key=f"harvest_rule.beta_by_year {spans(both)}",
            why=message("idle_catch_is_fixed"),
        )
    if rule.advice_years > 1:
        yield message("abc_stands_for_years", count=rule.advice_years, first=projector.abc_year)
        if held := [
            y for y in rule.beta_by_year if y >= first_year and (y - projector.abc_year) % rule.advice_years
        ]:
            yield message("beta_in_held_year", years=spans(held))
    if rule.p_star_sd is not None and projector.plan.limit_f is not None:
        yield message("p_star_sd_stated", sd=rule.p_star_sd)


def _hatchery_notes(projector: Projector) -> Iterator[str]:
    model = projector.model
    if not has_curve(projector.draws):
        return
    releases = planned_releases(model, projector.future.years)
    if not releases.any():
        return
    efficiencies = release_efficiencies(model)
    if model.settings.projection.release_efficiency is None:
        if len(rows := efficiency_rows(model)):
            years = spans(model.stock.years[rows])
            yield message("release_efficiency_from_data", years=years, mean=efficiencies.mean())
        else:
            yield message("every_release_recruits")
    if efficiencies.mean() > 1:
        yield message("release_efficiency_over_one", mean=efficiencies.mean())
    added = releases.max() * efficiencies.mean()
    largest = float(projector.draws["numbers"].isel(age=0).median("draw").max())
    if added > IMPLAUSIBLE_RELEASES * largest:
        yield message("releases_are_out_of_scale", added=added, largest=largest)


def _regime_notes(projector: Projector) -> Iterator[str]:
    draws = projector.draws
    fitted = draws["regime"].values if "regime" in draws.coords else ()
    for year, label in coming_regimes(projector.model).items():
        if year > projector.future.years[-1]:
            yield message("regime_after_projection", year=year, regime=label)
        elif label in fitted:
            yield message("regime_starts_in_projection", year=year, regime=label)
        else:
            yield message("coming_regime_has_no_curve", year=year, regime=label)


def _random_walk_notes(projector: Projector) -> Iterator[str]:
    draws = projector.draws
    settings = projector.model.settings
    # The proxy and the earlier rule put recruitment of their own in the walk's place.
    if settings.recruitment.curve != "random_walk" or settings.proxy_rule or settings.abc_rule:
        return
    mean = float((draws["curve_a"] * draws["curve_b"]).median())
    rho = float(draws["recruit_rho"].median())
    if rho and settings.projection.noise == "lognormal":
        yield message("walk_goes_on_from_last_value", mean=mean, rho=rho)
    else:
        yield message("walk_is_projected_around_mean", mean=mean)


def projection_notes(projector: Projector, projection: pd.DataFrame) -> Iterator[str]:
    """Yield the notes that belong beside a projection's tables."""
    model = projector.model
    yield from _catch_notes(projector, projection)
    yield from _hatchery_notes(projector)
    yield from _regime_notes(projector)
    yield from _random_walk_notes(projector)
    yield from doubts(model.settings, model.stated, model.stock)  # `advise` may have changed the keys
    yield from unused_key_notes(Run(model, projector.fit.method, has_noise="noise" in projector.uncertainty))
    if omitted := [source for source in SOURCES if source not in projector.uncertainty]:
        yield message("uncertainty_left_out", sources=omitted)

"""From a fit to advice."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import cast

from ..errors import InputError, at_key, choices, require
from ..fit import Fit
from ..messages import message
from ..timing import Stopwatch
from .notes import check_beta_years
from .projector import SOURCES, Projector
from .result import Advice
from .rules.choice import rule_of
from .rules.index_rule import index_advice
from .rules.rule import Control, Scenario

ADVICE_KEYS = (
    "projection",
    "harvest_rule",
    "reference_points",
    "abc_rule",
    "proxy_rule",
    "ices_rule",
    "index_rule",
)


def check_sources(names: Collection[str], origin: str, place: str = "") -> None:
    """Refuse a name that is not a source of uncertainty."""
    for name in set(names) - set(SOURCES):
        remedy = choices(name, list(SOURCES))
        raise InputError.at(origin, place, message("unknown_uncertainty", name=name, remedy=remedy))


def with_advice_keys(fit: Fit, changes: Mapping[str, object]) -> Fit:
    """Return the fit with these tables of its model file changed. Tables that the fit rests on are refused."""
    for key in changes.keys() - set(ADVICE_KEYS):
        remedy = choices(key, list(ADVICE_KEYS))
        raise InputError.at("advise", at_key(key), message("key_needs_new_fit", remedy=remedy))
    return replace(fit, model=fit.model.update(**changes)) if changes else fit


def _scenarios(projector: Projector, rules: Mapping[str, Control]) -> list[Scenario]:
    """Return the rule's scenarios, and then the user's own: those of the fleets, and those written in Python."""
    scenarios = list(projector.plan.scenarios)
    of_fleets = projector.scenarios[len(scenarios) :]
    for own in of_fleets + [Scenario(name, projector.plan.f, rule) for name, rule in rules.items()]:
        if own.name == "hcr" or any(own.name in (other.name, other.label) for other in scenarios):
            raise InputError.at(message("source_own_rule", name=own.name), "", message("scenario_name_taken"))
        scenarios.append(own)
    return scenarios


def projector_for(fit: Fit, seed: int | None = None, uncertainty: Collection[str] | None = None) -> Projector:
    """Return the projector that `advise` would use, with the fit's reference points and no tables."""
    rule = rule_of(fit.model)
    if uncertainty is None:
        uncertainty = SOURCES if rule.projects_noise(fit) else ("state", "curve")
    elif isinstance(uncertainty, str):
        uncertainty = (uncertainty,)
    check_sources(uncertainty, "advise", "uncertainty")
    check_beta_years(fit.model)
    if seed is None:
        seed = fit.seed or 0
    return Projector(fit, rule.reference(fit.draws, seed), seed, uncertainty)


def advise_on(
    projector: Projector, rules: Mapping[str, Control], seconds: Mapping[str, float] | None = None
) -> Advice:
    """Return the advice of a projector, under its rule's scenarios and the user's own. `seconds` were spent so far."""
    advice = Advice(projector, _scenarios(projector, rules), dict(seconds or {}))
    if (
        rules
    ):  # a user's own function is called now, while it is as they wrote it, and any fault shows at once
        _ = advice.projection
    return advice


def advise(
    fit: Fit,
    *,
    seed: int | None = None,
    rules: Mapping[str, Control] | None = None,
    uncertainty: Collection[str] | None = None,
    **changes: object,
) -> Advice:
    """Return the reference points, the stock's status, the projections and the ABC, from any fit.

    Parameters
    ----------
    fit : Fit
        The result of `sample`, `fit_deterministic`, `mix` or `load_fit`.
    seed : int, optional
        The seed of the future's random numbers. By default it is the fit's.
    rules : dict of functions, optional
        Your own scenarios, by name. Each is a function of the year's state: `year`, `thresholds`, and `ssb`,
        `biomass` and `last_catch` in tonnes by replicate. It returns a multiple of Fmsy, or `state.quota(tonnes)`.
        Under the earlier ABC rule the multiple is of current F.
    uncertainty : collection of str, optional
        Which of "noise" (future recruitment and survival), "state" (the present stock) and "curve" to carry.
        By default all are carried, except that the earlier ABC rule projects a VPA without noise.
    **changes : dict
        Changes to the tables of the model file that need no new fit: `projection`, `harvest_rule`,
        `reference_points` and those of the other rules.

    Returns
    -------
    Advice
        The tables, with weights in tonnes and probabilities in percent.

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("spanish_mackerel"))
    >>> few = {"projection": {"replicates": 200}, "reference_points": {"replicates": 100}}
    >>> advice = ba.advise(fit, harvest_rule={"fixed_catch": {2026: 1500}}, **few)
    >>> round(advice.abc["abc_tonnes"].item())
    1500
    """
    require("advise", fit, Fit)
    fit = with_advice_keys(fit, changes)
    if "numbers" not in fit.draws:  # no stock was estimated, so there is nothing to project
        return cast(Advice, index_advice(fit))
    watch = Stopwatch()
    with watch("reference_points"):
        projector = projector_for(fit, seed, uncertainty)
    return advise_on(projector, rules or {}, watch)

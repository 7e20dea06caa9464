"""The limits on catch that managers lay over a rule. Arrays are tonnes by replicate."""

import numpy as np

from ...inputs.settings.advice import HarvestRule


def limits_catch(settings: HarvestRule) -> bool:
    """Return whether a reserve or a cap stands between the rule and the catch."""
    return bool(settings.reserve) or settings.max_increase is not None or settings.max_decrease is not None


def _within_caps(
    catch: np.ndarray, is_open: np.ndarray, last_catch: np.ndarray, settings: HarvestRule
) -> np.ndarray:
    if settings.max_increase is not None:
        # A share of nothing is nothing, so the cap would keep a closed fishery closed for ever.
        highest = np.where(last_catch > 0, last_catch * (1 + settings.max_increase), np.inf)
        catch = np.minimum(catch, highest)
    if settings.max_decrease is not None:
        catch = np.maximum(catch, last_catch * (1 - settings.max_decrease))
    return np.where(is_open, catch, 0.0) if settings.closure_overrides_cap else catch


def capped(abc: np.ndarray, last_catch: np.ndarray, settings: HarvestRule) -> np.ndarray:
    """Return the ABC as it is announced: within the caps, but before any reserve or carry-over."""
    return _within_caps(abc, abc > 0, last_catch, settings)


def limited(
    abc: np.ndarray, carried: np.ndarray | float, last_catch: np.ndarray, settings: HarvestRule
) -> np.ndarray:
    """Return the catch after carry-over, the reserve, the upper cap and the lower cap, in that order."""
    return _within_caps((abc + carried) * (1 - settings.reserve), abc > 0, last_catch, settings)


def carried_over(abc: np.ndarray, catch: np.ndarray, settings: HarvestRule) -> np.ndarray:
    """Return what was left of the ABC, up to the share or the tonnes allowed, or the lesser of the two."""
    if settings.carry_over_tonnes is None:
        most = settings.carry_over * abc
    else:
        most = np.minimum((settings.carry_over or 1) * abc, settings.carry_over_tonnes)
    return np.clip(abc - catch, 0, most)

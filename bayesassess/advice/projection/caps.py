"""The limits on catch that managers lay over a rule."""

import numpy as np

from ...inputs.settings.advice import HarvestRule


def limits_catch(settings: HarvestRule) -> bool:
    return bool(settings.reserve) or (settings.max_increase, settings.max_decrease) != (None, None)


def limited(
    abc: np.ndarray, carried: np.ndarray | float, last_catch: np.ndarray, settings: HarvestRule
) -> np.ndarray:
    """The catch after carry-over, the upper cap and the lower cap, in that order."""
    catch = (abc + carried) * (1 - settings.reserve)
    if settings.max_increase is not None:
        # A share of nothing is nothing, so the cap would keep a closed fishery closed for ever.
        catch = np.where(last_catch > 0, np.minimum(catch, last_catch * (1 + settings.max_increase)), catch)
    if settings.max_decrease is not None:
        catch = np.maximum(catch, last_catch * (1 - settings.max_decrease))
    return np.where(abc > 0, catch, 0.0) if settings.closure_overrides_cap else catch


def carried_over(abc: np.ndarray, catch: np.ndarray, settings: HarvestRule) -> np.ndarray:
    """What was left of the ABC, up to the share or the tonnes allowed, or the lesser of the two."""
    if settings.carry_over_tonnes is None:
        return np.clip(abc - catch, 0, settings.carry_over * abc)
    return np.clip(abc - catch, 0, np.minimum((settings.carry_over or 1) * abc, settings.carry_over_tonnes))


def capped(abc: np.ndarray, last_catch: np.ndarray, settings: HarvestRule) -> np.ndarray:
    """The ABC as it is announced: within the caps, but before any reserve or carry-over."""
    return limited(abc, 0.0, last_catch, settings.model_copy(update={"reserve": 0.0}))

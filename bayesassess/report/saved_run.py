"""The run that a results folder shows. `project` may have given its fit other settings, or another seed."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from ..advice.advise import ADVICE_KEYS, with_advice_keys
from ..bridging.run import Run
from ..digests import draws_digest
from ..errors import InputError
from ..fit import Fit
from ..inputs.settings.section import Keys
from ..messages import Message, message
from .folder import earlier_record

# A record gives these the values that their defaults took.
_WORKED_OUT = ("equilibrium_years", "generation_time", "goal_year", "error_sd")
SAME_ABC = 0.005  # relative


def _changed_since_fit(fit: Fit, recorded: Keys) -> Keys:
    """Return the settings for advice in a record that are not the fit's own."""
    own = fit.model.settings.model_dump(mode="json")
    changes = {}
    for table in ADVICE_KEYS:
        own_keys = own[table] or {}
        keys = {
            key: value
            for key, value in (recorded.get(table) or {}).items()
            if value != own_keys.get(key) and not (key in _WORKED_OUT and own_keys.get(key) is None)
        }
        if keys:
            changes[table] = keys
    return changes


def run_in(folder: Path, fit: Fit) -> Run:
    """Return the fit as it was projected for the results in a folder, or as it stands if those are not its own."""
    record = earlier_record(folder)
    if record.get("fit_digest") == draws_digest(fit):
        with suppress(InputError, AttributeError, TypeError):  # a record that has been edited by hand
            advised = with_advice_keys(fit, _changed_since_fit(fit, record.get("settings", {})))
            return Run(advised, record.get("advice_seed"), record.get("uncertainty"))
    return Run(fit)


def other_abc_note(folder: Path, run: Run) -> Message | None:
    """Return a note if the ABC that is written in the folder is not the one that its fit gives now."""
    if earlier_record(folder).get("fit_digest") != draws_digest(run.fit):
        return None
    try:
        written = pd.read_csv(folder / "abc.csv")["abc_tonnes"].to_numpy(float)
        abc = run.advised(run.abc_year).abc
        nearest = written[np.nanargmin(abs(written - abc))]
    except (OSError, KeyError, ValueError):
        return None
    if np.isclose(nearest, abc, rtol=SAME_ABC):
        return None
    return message("bridge_folder_has_other_abc", folder=folder, written=nearest, abc=abc)

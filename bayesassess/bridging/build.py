"""Put a bridge together from two runs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..diagnostics.refits import Refitter
from ..errors import InputError
from ..fit import Fit
from ..messages import Message, message
from ..posterior import CHANGED_GRAPH
from .cells import KEYS, data_changes
from .findings import change_findings, index_tally, surprises
from .hindsight import index_check, stock_check
from .keys import setting_changes
from .result import Bridge
from .run import Run
from .steps import split_steps
from .waterfall import stages_between, steps_table

ALIKE = 0.1  # two years' landings within this share of each other


def check_pair(old: Fit, new: Fit) -> None:
    """Refuse two fits that are not of one stock, or whose newer one comes first."""
    old_stock = old.model.stock
    new_stock = new.model.stock
    if old.model.settings.life_cycle != new.model.settings.life_cycle:
        kinds = {"old": old.model.settings.life_cycle, "new": new.model.settings.life_cycle}
        raise InputError.at("bridge", "", message("bridge_other_life_cycle", **kinds))
    # A name often holds the year, so the landings decide where the names differ.
    _, old_rows, new_rows = np.intersect1d(old_stock.years, new_stock.years, return_indices=True)
    alike = np.isclose(old_stock.landings[old_rows], new_stock.landings[new_rows], rtol=ALIKE)
    if old.model.settings.name != new.model.settings.name and 2 * alike.sum() <= len(alike):
        raise InputError.at(
            "bridge", "", message("bridge_other_stock", old=old.model.name, new=new.model.name)
        )
    if new_stock.years[-1] < old_stock.years[-1]:
        last_years = {"old": old_stock.years[-1], "new": new_stock.years[-1]}
        raise InputError.at("bridge", "", message("bridge_wrong_order", **last_years))
    if not len(alike):
        raise InputError.at("bridge", "", message("bridge_no_common_year"))


def _changes(old: Run, new: Run) -> pd.DataFrame:
    data = data_changes(old.model, new.model).astype({"old": object, "new": object})
    settings = setting_changes(old, new)
    table = pd.concat([data, settings], ignore_index=True).reindex(columns=[*KEYS, "old", "new", "change"])
    return table.astype({"age": "Int64", "year": "Int64"})


def _caveats(old: Run, new: Run, steps: pd.DataFrame, check: pd.DataFrame) -> Iterator[Message]:
    if len(steps) > 2:
        yield message("bridge_order_matters")
    if len(steps) > 2 and CHANGED_GRAPH in (*old.fit.notes, *new.fit.notes):
        yield message("refits_lack_python_terms")
    if not old.projector and old.abc_year != new.abc_year:
        yield message("bridge_rule_has_no_projection", year=old.abc_year)
    if old.fit.n_draws == 1 and check["percentile"].notna().any():
        yield message("bridge_point_estimate_intervals")


def _new_defaults(steps: pd.DataFrame, changes: pd.DataFrame) -> Iterator[Message]:
    """Yield a note that names the changed defaults, if they have moved the ABC."""
    keys = changes.loc[changes["change"] == "default", "name"]
    if len(keys) and any("new_defaults" in split_steps(name) for name in steps["step"]):
        yield message("bridge_defaults_changed", keys=[f"`{key}`" for key in keys])


def bridge_runs(old: Run, new: Run, refit: Refitter, notes: list[Message]) -> Bridge:
    """Return the bridge from one run to another. `notes` are on how the two were read."""
    stages, joining_notes = stages_between(old, new, refit)
    steps = steps_table(stages, new.abc_year)
    indices, scale_notes = index_check(old, new.model)
    check = pd.concat([indices, stock_check(old, new)], ignore_index=True)
    numbers = dict.fromkeys(["predicted", "p05", "p95", "outcome", "percentile"], float)
    check = check.astype({"age": "Int64", "year": int, **numbers})
    changes = _changes(old, new)
    series = pd.concat({"old": old.series(), "new": new.series()}, names=["run"]).reset_index("run")
    return Bridge(
        old=old.fit,
        new=new.fit,
        year=new.abc_year,
        steps=steps,
        changes=changes,
        forecast_check=check,
        series=series.reset_index(drop=True),
        old_year=old.abc_year,
        old_abc=old.advised(old.abc_year).abc,
        findings=tuple(filter(None, [*change_findings(steps), index_tally(check)])),
        surprises=tuple(surprises(check)),
        notes=(
            *notes,
            *_caveats(old, new, steps, check),
            *_new_defaults(steps, changes),
            *joining_notes,
            *scale_notes,
        ),
    )

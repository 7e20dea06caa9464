"""The models that lead from an old assessment to a new one, each with one more kind of change."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError
from ..inputs.model import Model
from ..inputs.settings.whole import Settings
from ..inputs.stock.base import Stock
from ..inputs.variants import variant, with_stock
from ..messages import Message, message
from .between import data_between
from .cells import same_data
from .defaults import with_defaults_of
from .keys import same_settings

INDEX_STEP = "index: "
JOINED_BY = " + "  # between the names of steps that cannot be told apart
SURVEY = "survey"  # the one index of a stock that has no [[index]] entry, but is surveyed by stage

# The keys, in the tables of the other rules, that state reference points.
_POINTS_OF_RULES = {
    "ices_rule": ("f_msy", "f_msy_range", "f_pa", "f_lim", "b_lim_tonnes", "b_pa_tonnes", "b_trigger_tonnes"),
    "abc_rule": ("b_limit_year", "b_limit_tonnes", "high_ssb_tonnes"),
    "proxy_rule": ("f", "spr_percent", "limit_sb0_share", "ban_limit_share"),
    "index_rule": ("target_level", "limit_share", "ban_share", "levels_until", "level"),
}
_WORDING = {
    "old": "bridge_step_old",
    "release": "bridge_step_release",
    "revised_data": "bridge_step_revised_data",
    "new_catch": "bridge_step_new_catch",
    "biology": "bridge_step_biology",
    "reference_points": "bridge_step_reference_points",
    "new_defaults": "bridge_step_new_defaults",
    "other_settings": "bridge_step_other_settings",
    "method": "bridge_step_method",
    "rerun": "bridge_step_rerun",
}


class Step(NamedTuple):
    """One kind of change, and the model that has it and all those before."""

    name: str
    model: Model


def split_steps(joined: str) -> list[str]:
    """Return the names of the steps in one row of the waterfall. An index's own name may hold a plus sign."""
    names: list[str] = []
    for part in joined.split(JOINED_BY):
        if part in _WORDING or part.startswith(INDEX_STEP):
            names.append(part)
        else:
            names[-1] += JOINED_BY + part
    return names


def step_name(name: str) -> Message:
    """Return a step's name in words."""
    if name.startswith(INDEX_STEP):
        return message("bridge_step_index", name=name.removeprefix(INDEX_STEP))
    return message(_WORDING[name])


def _index_names(old: Model, new: Model) -> list[str]:
    """Return the indices that get a step each. A stock without ages has one."""
    names = list(dict.fromkeys(index.name for index in (*new.settings.index, *old.settings.index)))
    return names if hasattr(new.stock, "indices") else (names or [SURVEY])[:1]


def _on_data(old: Model, stock: Stock) -> Model:
    """Return the old model on other data, with the years that it counts from the last one moved."""
    with suppress(InputError):
        return with_stock(old, stock)
    return variant(old, stock)


def _with_indices_of(model: Model, new: Settings, updated: list[str]) -> Model:
    """Return the model with those of the updated indices added or dropped that the new settings add or drop."""
    own = {index.name: index for index in model.settings.index}
    wanted = {index.name: index for index in new.index}
    names = [name for name in wanted | own if name in (wanted if name in updated else own)]
    if set(names) == set(own):
        return model
    return variant(model, index=tuple((wanted | own)[name] for name in names))


def _with_reference_points_of(model: Model, new: Settings) -> Model:
    """Return the model with the new [reference_points], adopted curve, and points of its own rule."""
    own = model.settings
    tables: dict[str, object] = {
        "reference_points": new.reference_points.model_copy(
            update={"replicates": own.reference_points.replicates}
        )
    }
    if (own.recruitment.curve, own.recruitment.regimes) == (new.recruitment.curve, new.recruitment.regimes):
        tables["recruitment"] = {"adopted": new.recruitment.adopted}
    for table, keys in _POINTS_OF_RULES.items():
        if getattr(own, table) and getattr(new, table):
            tables[table] = {key: getattr(getattr(new, table), key) for key in keys}
    return variant(model, None, **tables)


def _every_step(old: Model, new: Model, new_stock: Stock, other_release: bool) -> Iterator[Step]:
    names = _index_names(old, new)

    def model_with(catch: bool, n_indices: int, biology: bool) -> Model:
        updated = names[:n_indices]
        stock = data_between(
            old.stock, new_stock, catch=catch, indices=updated, waiting=names[n_indices:], biology=biology
        )
        return _with_indices_of(_on_data(old, stock), new.settings, updated)

    yield Step("revised_data", model_with(catch=False, n_indices=0, biology=False))
    yield Step("new_catch", model_with(catch=True, n_indices=0, biology=False))
    for count, name in enumerate(names, 1):
        yield Step(f"{INDEX_STEP}{name}", model_with(catch=True, n_indices=count, biology=False))
    with_all_data = model_with(catch=True, n_indices=len(names), biology=True)
    yield Step("biology", with_all_data)
    with_new_points = _with_reference_points_of(with_all_data, new.settings)
    yield Step("reference_points", with_new_points)
    if other_release:
        yield Step("new_defaults", with_defaults_of(with_new_points, new))
    yield Step("other_settings", variant(new, with_all_data.stock))


def used_data(model: Model, old: Model, new: Model) -> Stock:
    """Return a model's data without the indices that neither the old model nor the new one uses."""
    names = _index_names(old, new)
    return data_between(model.stock, model.stock, catch=True, indices=names, waiting=[], biology=True)


def steps_between(old: Model, new: Model, other_release: bool = False) -> list[Step]:
    """Return the steps that change the data or the settings, in order. The last one's model is the new one.

    A step that leaves the data as they were, or completes them, holds the very same stock, so that its fit is known.
    With `other_release`, the defaults that have changed between the two releases are a step of their own.
    """
    new_stock = used_data(new, old, new)
    last_stock = used_data(old, old, new)
    last_model = old
    steps = []
    for name, model in _every_step(old, new, new_stock, other_release):
        stock = model.stock
        if same_data(stock, last_stock):
            if same_settings(model, last_model):
                continue
            model = variant(model, last_model.stock)
        elif same_data(stock, new_stock):
            model = variant(model, new.stock)
        steps.append(Step(name, model))
        last_stock = stock
        last_model = model
    return steps

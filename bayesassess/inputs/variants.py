"""Models for refits: with other settings, or with fewer years."""

from collections.abc import Mapping
from dataclasses import replace

from .limits import MIN_INDEX_YEARS
from .model import Model
from .settings.changes import with_relative_years
from .settings.model_file import validate
from .settings.years import has_relative_year
from .stock.base import Stock
from .windows import MIN_CURVE_YEARS


def variant(model: Model, stock: Stock | None = None, **sections: object) -> Model:
    """Return a model for the package's own use, whose changes do not count as stated by the user.

    It is not validated, since the settings for advice may name years that a peel lacks.
    """
    changed = {
        name: getattr(model.settings, name).model_copy(update=value) if isinstance(value, dict) else value
        for name, value in sections.items()
    }
    return replace(model, settings=model.settings.model_copy(update=changed), stock=stock or model.stock)


def with_stock(model: Model, stock: Stock) -> Model:
    """Return the model on other data. Years that were stated relative to the last one move with it."""
    if not has_relative_year(model.stated):
        return replace(model, stock=stock)
    keys = with_relative_years(model.settings.model_dump(exclude_none=True), model.stated)
    return replace(model, stock=stock, settings=validate(keys, model.origin, stock.years[-1]))


def peeled(model: Model, count: int) -> Model:
    """Return the model as it stood `count` years earlier. Windows of recent years move back with it.

    As in FRA's reports, the last recruits of a peel come from their catch, and never from recruits per spawner.
    """
    model = with_stock(model, model.stock.peel(count))
    indices = tuple(
        index for index in model.settings.index if model.age_stock.index_years(index.name) >= MIN_INDEX_YEARS
    )
    vpa = {"start_f": None, "recruits_per_spawner_years": None}
    if not indices:
        vpa["terminal_f"] = None
    years = model.stock.years
    regimes = model.settings.recruitment.regimes
    regime, _ = model.settings.recruitment.regime_of(years)
    if (regime == regime[-1]).sum() < MIN_CURVE_YEARS:  # the last regime is too young for a curve of its own
        regimes = {start: label for start, label in regimes.items() if start < years[1 - MIN_CURVE_YEARS]}
    return variant(model, index=indices, vpa=vpa, recruitment={"regimes": regimes})


def with_exponents(model: Model, estimated: Mapping[str, float]) -> Model:
    """Return the model with these exponents fixed. As in frasyr, a VPA's peels keep those of the full data."""
    indices = tuple(
        index.model_copy(update={"exponent": float(estimated[index.name])})
        if index.name in estimated
        else index
        for index in model.settings.index
    )
    return variant(model, index=indices)

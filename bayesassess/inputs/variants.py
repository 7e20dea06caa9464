"""Models for refits: with other settings, or with fewer years."""

from collections.abc import Mapping
from dataclasses import replace

from .limits import MIN_INDEX_YEARS
from .model import Model
from .stock.base import Stock


def variant(model: Model, stock: Stock | None = None, **sections: object) -> Model:
    """A model for a refit. It skips validation, since settings for advice may name years that a peel lacks."""
    changed = {
        name: getattr(model.settings, name).model_copy(update=value) if isinstance(value, dict) else value
        for name, value in sections.items()
    }
    return replace(model, settings=model.settings.model_copy(update=changed), stock=stock or model.stock)


def peeled(model: Model, count: int) -> Model:
    """The model as it stood `count` years earlier. Windows of recent years move back with it.

    As in FRA's reports, the last recruits of a peel come from their catch, and never from recruits per spawner.
    """
    model = variant(model, model.stock.peel(count))
    index = tuple(
        index for index in model.settings.index if model.age_stock.index_years(index.name) >= MIN_INDEX_YEARS
    )
    vpa = {"start_f": None, "recruits_per_spawner_years": None} | ({} if index else {"terminal_f": None})
    years, recruitment = model.stock.years, model.settings.recruitment
    regime = recruitment.regime_of(years)[0]
    if recruitment.regimes and (regime == regime[-1]).sum() < 4:  # too young to have a curve of its own yet
        recruitment = recruitment.model_copy(
            update={"regimes": {y: r for y, r in recruitment.regimes.items() if y < years[-3]}}
        )
    return variant(model, index=index, vpa=vpa, recruitment=recruitment)


def with_exponents(model: Model, estimated: Mapping[str, float]) -> Model:
    """As in frasyr, the exponents of a VPA's peels stay at their full-data estimates."""
    index = (
        i.model_copy(update={"exponent": float(estimated[i.name])}) if i.name in estimated else i
        for i in model.settings.index
    )
    return variant(model, index=tuple(index))

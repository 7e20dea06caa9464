"""The arrays of an age-structured or annual stock."""

import numpy as np
import pandas as pd

from ..inputs.index_design import index_design
from ..inputs.model import Model
from ..population.cohorts import diagonals
from .arrays import Arrays, Structure
from .priors import parameters
from .rough import Rough, rough_history

MAX_WAVES = 50


def _extend(table: np.ndarray, n_years: int) -> np.ndarray:
    return table[np.arange(n_years).clip(max=len(table) - 1)]


def _add_waves(arrays: Arrays, n_years: int) -> None:
    """The cosines that a random walk decomposes into, and the sd of each for steps of sd 1.

    Waves shorter than four years are left out: the data cannot tell them from error in the composition.
    """
    arrays.coords["wave"] = wave = np.arange(1, min(n_years // 2, MAX_WAVES) + 1)
    frequency = np.pi * wave / n_years
    waves = np.sqrt(2 / n_years) * np.cos(np.outer(np.arange(n_years) + 0.5, frequency))
    arrays.add(waves=waves, wave_sd=0.5 / np.sin(frequency / 2))


def _add_fishing(arrays: Arrays, model: Model, rough: Rough) -> None:
    stock, n_years = model.age_stock, len(rough.f)
    shared = model.settings.process.oldest_share_f & (stock.oldest >= 2)
    top = _extend(stock.oldest - shared, n_years)
    n_fished = top.max() + 1
    column = np.minimum(np.arange(len(stock.ages)), top[:, None])
    landed = np.nan_to_num(stock.catch * stock.catch_weight)
    importance = np.bincount(column[: len(landed)].ravel(), landed.ravel(), n_fished) / landed.sum()
    closed = np.pad(stock.landings == 0, (0, n_years - len(landed)))
    log_f = np.log(rough.f[:, :n_fished])
    arrays.add(open_years=1.0 - closed)
    arrays.start["log_overall_f"] = log_f @ importance
    if len(stock.ages) > 1:
        arrays.coords.update(
            fished_age=stock.ages[:n_fished],
            step_age=stock.ages[1:n_fished],
            selectivity_group=["youngest", "older"],
        )
        arrays.add(
            f_cell=np.arange(n_years)[:, None] * n_fished + column,
            age_importance=importance,
            selectivity_group_of=np.arange(n_fished).clip(max=1),
        )
        _add_waves(arrays, n_years)
        arrays.start["selectivity_step"] = np.diff(log_f.mean(axis=0))


def _add_catch(arrays: Arrays, model: Model) -> None:
    stock, n_years = model.age_stock, len(arrays.coords["year"])
    n_ages, fished = len(stock.ages), np.flatnonzero(stock.landings > 0)
    group = np.minimum(np.arange(n_ages), stock.oldest[:, None])
    reported = np.take_along_axis(~np.isnan(stock.catch), group, axis=1)
    arrays.coords["landings_year"] = stock.years[fished]
    arrays.add(
        landed_weight=_extend(stock.catch_weight * reported, n_years),
        landings_row=fished,
        log_landings_data=np.log(stock.landings[fished]),
        landings_sd=model.settings.process.landings_sd,
    )
    if n_ages == 1:
        return
    row, age = np.nonzero(~np.isnan(stock.catch[fished]))
    year = fished[row]
    labels = [f"{y} age {a}" for y, a in zip(stock.years[year], stock.ages[age], strict=True)]
    arrays.add_observed("log_composition", labels, stock.catch[year, age], age)
    above = np.arange(n_ages) - _extend(stock.oldest, n_years)[:, None]
    arrays.coords["age_group"] = ["youngest", "middle", "oldest"]
    arrays.add(
        is_oldest=above == 0,
        above_oldest=above > 0,
        catch_cell=year * n_ages + age,
        catch_row=row,
        age_group_of=stock.age_group[year, age],
    )


def _add_indices(arrays: Arrays, model: Model, rough: Rough) -> None:
    design = index_design(model)
    series, observed = design.series, design.observations
    which = observed["series"].to_numpy()
    labels = [f"{series.index[s]} {year}" for s, year in zip(which, observed["year"], strict=True)]
    arrays.add_observed("log_index", labels, observed["value"].to_numpy(), which)

    def series_mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(which, values) / np.bincount(which)

    abundance = design.abundance(rough.numbers, rough.f, arrays.data["m"])
    centre, mean_index = (
        series_mean(np.log(abundance.clip(1e-300))),
        series_mean(arrays.data["log_index_data"]),
    )
    mean, sd = (np.full(len(series), value) for value in arrays.priors["index_level"].values)
    for index in model.settings.index:
        if index.catchability:
            own = (series["name"] == index.name).to_numpy()
            mean[own], sd[own] = (
                (np.log(index.catchability) + centre - mean_index)[own],
                index.catchability_sd,
            )
    group, groups = pd.factorize(series["error_group"])
    estimated = list(series.loc[series["exponent"].isna(), "name"].unique())
    arrays.start["index_level"] = mean
    arrays.coords.update(series=list(series.index), index_group=list(groups))
    arrays.add(
        **{f"term_{name}": values for name, values in design.terms._asdict().items()},
        series_of=which,
        index_group_of=group[which],
        abundance_centre=centre,
        index_centre=mean_index,
        index_level_mean=mean,
        index_level_sd=sd,
        fixed_exponent=series["exponent"].fillna(0.0).to_numpy(float),
    )
    if estimated:
        arrays.coords["estimated_index"] = estimated
        arrays.add(exponent_applies=series["name"].to_numpy()[:, None] == np.array(estimated))


def age_arrays(model: Model) -> Arrays:
    stock, settings = model.age_stock, model.settings
    priors = {name: parameter.prior for name, parameter in parameters(model).items()}
    process = settings.process
    noisy = bool(process.survival_sd) and len(stock.ages) > 1
    structure = Structure(settings.recruitment.curve, process.catch_equation, stock.plus_group, noisy)
    used = stock.indices[stock.indices["name"].isin([index.name for index in settings.index])]
    years = np.arange(stock.years[0], max([stock.years[-1], *used["year"]]) + 1)
    n_years, lag = len(years), model.recruit_lag
    rough = rough_history(model)
    rough = rough._replace(numbers=_extend(rough.numbers, n_years), f=_extend(rough.f, n_years))

    arrays = Arrays(structure, priors, {"year": years, "age": stock.ages})
    for name in ("m", "f_before_spawning", "m_before_spawning"):
        arrays.add(**{name: _extend(getattr(stock, name), n_years)})
    arrays.add(
        **diagonals(n_years, len(stock.ages))._asdict(),
        mature_weight=_extend(stock.weight * stock.maturity, n_years),
        can_be_parent=(np.arange(len(stock.ages)) > 0) | (lag > 0),
        parent_row=(np.arange(n_years) - lag).clip(0),
        has_parents=np.arange(n_years) >= lag,
        follows_parents=np.arange(n_years) > lag,
        typical_ssb=rough.typical_ssb,
        rough_log_recruits=np.log(rough.numbers[:, 0]),
        # Ages that the first plus group has swallowed start almost empty.
        rough_log_initial=np.log(rough.numbers[0, 1:].clip(1e-9 * rough.numbers[0].max())),
    )
    arrays.start["log_recruits"] = arrays.data["rough_log_recruits"]
    if len(stock.ages) > 1:
        arrays.coords["later_age"] = stock.ages[1:]
    if noisy and process.survival_sd != "estimate":
        arrays.add(fixed_survival_sd=float(process.survival_sd))
    arrays.start.update(selectivity_wave=0.0, survival_shock=0.0)
    _add_fishing(arrays, model, rough)
    _add_catch(arrays, model)
    if settings.index:
        _add_indices(arrays, model, rough)
    return arrays

"""The data of a moulting stock."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from ...inputs.model import Model
from ...inputs.settings.stages import Stages
from ...inputs.settings.whole import Settings
from ...inputs.stock.base import Stock


@dataclass(frozen=True, eq=False)
class StageStock(Stock):
    """A moulting stock: survey numbers by year and stage, and tonnes landed by year and category."""

    stages: np.ndarray
    categories: np.ndarray
    survey: np.ndarray

    @property
    def landings(self) -> np.ndarray:
        return self.catch.sum(axis=1)

    @property
    def first_projected_year(self) -> int:
        """The last survey comes before that year's fishery."""
        return int(self.years[-1])

    @property
    def survey_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.survey, self.years, self.stages)

    def peel(self, count: int) -> Self:
        """Return the data as they stood `count` years earlier, when the latest catches were not yet in."""
        peeled = self._first_years(len(self.years) - count, "survey", "catch")
        catch = peeled.catch.copy()
        catch[-1, np.isnan(self.catch[-1])] = np.nan
        return replace(peeled, catch=catch)

    def to_dataset(self) -> xr.Dataset:
        return xr.Dataset(
            {"survey": (("year", "stage"), self.survey), "catch": (("year", "category"), self.catch)},
            {"year": self.years, "stage": self.stages, "category": self.categories},
        )

    @classmethod
    def from_dataset(cls, saved: xr.Dataset) -> Self:
        return cls(
            years=saved["year"].values,
            catch=saved["catch"].values,
            stages=saved["stage"].values.astype(str),
            categories=saved["category"].values.astype(str),
            survey=saved["survey"].values,
        )


def stage_stock(model: Model) -> StageStock:
    """Return the data of a model whose stock moults."""
    assert isinstance(model.stock, StageStock)
    return model.stock


def stages_of(settings: Settings) -> Stages:
    """Return the [stages] table of a model whose stock moults."""
    assert settings.stages
    return settings.stages


def instars(stages: pd.Index) -> pd.Index:
    """Return the instar in each stage's name."""
    return stages.str.extract(r"_(\d+)", expand=False).astype(int)

"""From lengths to catch at age."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..errors import InputError
from .frames import checked, indicators, statsmodels


def length_weight(fish: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """Fit weight = a length^b on logs, with one b and an `a` for each group. Columns: length, weight, *by.

    Returns a, b and n for each group. `a` gives the median weight, in the units of the sample.
    """
    fish = checked(fish, "fish", by, ["length", "weight"])
    design = indicators(fish, by).assign(b=np.log(fish["length"]))
    found = statsmodels().OLS(np.log(fish["weight"]), design).fit().params
    groups = fish.groupby(list(by)).size().reset_index(name="n") if by else pd.DataFrame({"n": [len(fish)]})
    return groups.assign(a=np.exp(indicators(groups, by, fish) @ found.drop("b")), b=found["b"])[
        [*by, "a", "b", "n"]
    ]


@dataclass(frozen=True, eq=False)
class AgeLengthKey:
    """A multinomial logit. `coefficients` has a column for each age and rows intercept, length and "factor=level"."""

    coefficients: pd.DataFrame
    aic: float = np.nan

    @property
    def factors(self) -> list[str]:
        return list(dict.fromkeys(term.split("=")[0] for term in self.coefficients.index if "=" in term))

    def predict(self, lengths: pd.DataFrame) -> pd.DataFrame:
        """The share of each age in each row. Columns: length, and the key's factors."""
        rows = checked(lengths, "lengths", self.factors, counts=["length"])
        terms = {"intercept": 1.0, "length": rows["length"]}
        terms |= {f"{f}={level}": rows[f] == level for f in self.factors for level in rows[f].unique()}
        design = pd.DataFrame(terms).reindex(columns=self.coefficients.index, fill_value=0).astype(float)
        return pd.DataFrame(
            softmax((design @ self.coefficients).to_numpy(), axis=1), lengths.index, self.coefficients.columns
        )


def age_length_key(aged: pd.DataFrame, by: Sequence[str] = (), plus_age: int | None = None) -> AgeLengthKey:
    """Fit age on length and the factors `by`. Columns: length, age, *by, and optionally count."""
    aged = checked(
        aged if "count" in aged else aged.assign(count=1), "aged", by, counts=["length", "age", "count"]
    )
    if (aged[["age", "count"]] % 1).any(axis=None):
        raise InputError.at(
            "aged", "columns age and count", "hold fractions", "Give whole ages and numbers of fish"
        )
    fish = aged.loc[aged.index.repeat(aged["count"])].reset_index(drop=True)
    age = fish["age"].clip(upper=plus_age).astype(int)
    if age.nunique() < 2 or fish["length"].nunique() < 2:
        raise InputError.at("aged", "", "has only one age or length", "A key needs several of each")
    centre, scale = fish["length"].mean(), fish["length"].std()
    design = indicators(fish, by).assign(length=(fish["length"] - centre) / scale)
    # An age that never occurs in some season has no finite coefficient. Its fitted shares still settle at zero.
    with warnings.catch_warnings(action="ignore"):
        found = (
            statsmodels()
            .MNLogit(age, design)
            .fit(method="bfgs", maxiter=5000, gtol=1e-7, disp=False, skip_hessian=True)
        )
    coefficients = pd.DataFrame(np.pad(found.params, ((0, 0), (1, 0))), design.columns, np.unique(age))
    coefficients.loc["length"] /= scale
    coefficients.loc["intercept"] -= centre * coefficients.loc["length"]
    return AgeLengthKey(coefficients, float(found.aic))


def catch_at_age(
    lengths: pd.DataFrame, key: AgeLengthKey, landings: pd.DataFrame, by: Sequence[str] = ()
) -> pd.DataFrame:
    """Raise length frequencies to the landings within each group of `by`, and age them.

    `lengths` has length, frequency, weight (g, as from `length_weight`), *by and the key's factors.
    `landings` has tonnes and *by. Returns catch_thousands and weight_g by age, for each year if `by` has one.
    """
    groups = list(by) or ["all"]
    rows = checked(
        lengths, "lengths", list(dict.fromkeys([*by, *key.factors])), counts=["length", "frequency", "weight"]
    )
    tonnes = (
        checked(landings, "landings", by, counts=["tonnes"]).assign(all=0).groupby(groups)["tonnes"].sum()
    )
    rows = rows.assign(all=0, grams=rows["frequency"] * rows["weight"])
    sampled = rows.groupby(groups)["grams"].sum()
    if len(
        unmatched := tonnes.index[tonnes > 0]
        .difference(sampled.index[sampled > 0])
        .union(sampled.index.difference(tonnes.index))
    ):
        problem = "has landings without lengths, or lengths without landings"
        raise InputError.at(
            "landings", f"group {unmatched[0]}", problem, "Give both, or pool it with another"
        )
    thousands = rows["frequency"] * rows.join((1000 * tonnes / sampled).rename("raised"), on=groups)[
        "raised"
    ].fillna(0)
    numbers, year = (
        key.predict(rows).mul(thousands, axis=0).rename_axis(columns="age"),
        "year" if "year" in by else "all",
    )
    total, weighed = (
        table.groupby(rows[year]).sum().stack() for table in (numbers, numbers.mul(rows["weight"], axis=0))
    )
    return (
        pd.DataFrame({"catch_thousands": total, "weight_g": weighed / total})
        .reset_index()
        .drop(columns="all", errors="ignore")
    )

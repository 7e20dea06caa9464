"""From lengths to catch at age."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..errors import InputError, require
from ..messages import message
from .frames import checked, indicators, statsmodels


def length_weight(fish: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """Fit weight = a length^b on the log scale, with one b and an `a` for each group.

    Parameters
    ----------
    fish
        One row for each fish, with the columns `length`, `weight` and those of `by`, in any units.
    by
        The columns that define the groups, such as the season.

    Returns
    -------
    pandas.DataFrame
        The columns of `by`, then `a`, `b` and the number of fish `n`. The curve gives the median weight, in the
        units of the sample.

    Examples
    --------
    >>> import pandas as pd
    >>> from bayesassess import samples
    >>> fish = pd.DataFrame({"length": [10, 20, 30], "weight": [10, 80, 270]})
    >>> samples.length_weight(fish).round(3)
          a    b  n
    0  0.01  3.0  3
    """
    require("samples.length_weight", fish, pd.DataFrame)
    fish = checked(fish, "fish", by, positive=["length", "weight"])
    design = indicators(fish, by).assign(b=np.log(fish["length"]))
    coefficients = statsmodels().OLS(np.log(fish["weight"]), design).fit().params
    groups = fish.groupby(list(by)).size().reset_index(name="n") if by else pd.DataFrame({"n": [len(fish)]})
    log_a = indicators(groups, by, known=fish) @ coefficients.drop("b")
    return groups.assign(a=np.exp(log_a), b=coefficients["b"])[[*by, "a", "b", "n"]]


@dataclass(frozen=True, eq=False)
class AgeLengthKey:
    """An age-length key: a multinomial logit of age on length and other factors.

    Attributes
    ----------
    coefficients : pandas.DataFrame
        A column for each age, and the rows `intercept`, `length` and one `factor=level` for each further level.
    aic : float
        Akaike's information criterion of the fit.

    Examples
    --------
    >>> import pandas as pd
    >>> from bayesassess import samples
    >>> key = samples.AgeLengthKey(pd.DataFrame({0: [0, 0], 1: [-4, 0.2]}, ["intercept", "length"]))
    >>> key.predict(pd.DataFrame({"length": [20, 30]})).round(2)
          0     1
    0  0.50  0.50
    1  0.12  0.88
    """

    coefficients: pd.DataFrame
    aic: float = np.nan

    @property
    def factors(self) -> list[str]:
        """The columns besides length that the key needs."""
        return list(dict.fromkeys(term.split("=")[0] for term in self.coefficients.index if "=" in term))

    def predict(self, lengths: pd.DataFrame) -> pd.DataFrame:
        """Return the share of each age among fish of each length.

        Parameters
        ----------
        lengths
            The column `length`, in the units of the aged sample, and a column for each of the key's factors.

        Returns
        -------
        pandas.DataFrame
            The rows of `lengths`, with a column for each age. Each row sums to one.
        """
        require("AgeLengthKey.predict", lengths, pd.DataFrame)
        rows = checked(lengths, "lengths", self.factors, counts=["length"])
        terms = {"intercept": 1.0, "length": rows["length"]}
        for factor in self.factors:
            for level in rows[factor].unique():
                terms[f"{factor}={level}"] = rows[factor] == level
        design = pd.DataFrame(terms).reindex(columns=self.coefficients.index, fill_value=0).astype(float)
        shares = softmax((design @ self.coefficients).to_numpy(), axis=1)
        return pd.DataFrame(shares, lengths.index, self.coefficients.columns)


def age_length_key(aged: pd.DataFrame, by: Sequence[str] = (), plus_age: int | None = None) -> AgeLengthKey:
    """Fit an age-length key to a sample of aged fish.

    Parameters
    ----------
    aged
        The columns `length`, `age` in whole years, and those of `by`. A column `count` gives the number of fish in
        each row, which is otherwise one.
    by
        The columns of further factors, such as the season.
    plus_age
        The age in which all older fish are pooled. By default none are.

    Returns
    -------
    AgeLengthKey

    Examples
    --------
    >>> import pandas as pd
    >>> from bayesassess import samples
    >>> aged = pd.DataFrame({"length": [10, 10, 20, 20], "age": [0, 1, 0, 1], "count": [9, 1, 2, 8]})
    >>> samples.age_length_key(aged).predict(pd.DataFrame({"length": [10, 20]})).round(2)
         0    1
    0  0.9  0.1
    1  0.2  0.8
    """
    require("samples.age_length_key", aged, pd.DataFrame)
    counted = aged if "count" in aged else aged.assign(count=1)
    rows = checked(counted, "aged", by, counts=["length", "age", "count"])
    if (rows[["age", "count"]] % 1).any(axis=None):
        raise InputError.at("aged", message("samples_place_age_and_count"), message("samples_hold_fractions"))
    fish = rows.loc[rows.index.repeat(rows["count"])].reset_index(drop=True)
    age = fish["age"].clip(upper=plus_age).astype(int)
    if age.nunique() < 2 or fish["length"].nunique() < 2:
        raise InputError.at("aged", "", message("samples_have_one_age_or_length"))

    mean_length = fish["length"].mean()
    sd_length = fish["length"].std()
    design = indicators(fish, by).assign(length=(fish["length"] - mean_length) / sd_length)
    # An age that never occurs in some season has no finite coefficient. Its fitted shares still settle at zero.
    with warnings.catch_warnings(action="ignore"):
        logit = statsmodels().MNLogit(age, design)
        fitted = logit.fit(method="bfgs", maxiter=5000, gtol=1e-7, disp=False, skip_hessian=True)
    with_youngest_age = np.pad(fitted.params, ((0, 0), (1, 0)))  # the reference, whose coefficients are zero
    coefficients = pd.DataFrame(with_youngest_age, design.columns, np.unique(age))
    coefficients.loc["length"] /= sd_length
    coefficients.loc["intercept"] -= mean_length * coefficients.loc["length"]
    return AgeLengthKey(coefficients, float(fitted.aic))


def catch_at_age(
    lengths: pd.DataFrame, key: AgeLengthKey, landings: pd.DataFrame, by: Sequence[str] = ()
) -> pd.DataFrame:
    """Raise length frequencies to the landings, and split them into ages.

    Parameters
    ----------
    lengths
        The columns `length`, `frequency`, `weight` (of one fish, in g), those of `by`, and the key's factors.
    key
        The age-length key.
    landings
        The column `tonnes`, and those of `by`.
    by
        The columns that define the groups, within each of which the sample is raised.

    Returns
    -------
    pandas.DataFrame
        The columns `age`, `catch_thousands` and `weight_g`, for each `year` if that is in `by`.

    Examples
    --------
    >>> import pandas as pd
    >>> from bayesassess import samples
    >>> key = samples.AgeLengthKey(pd.DataFrame({0: [0, 0], 1: [-4, 0.2]}, ["intercept", "length"]))
    >>> lengths = pd.DataFrame({"length": [20], "frequency": [30], "weight": [100]})
    >>> samples.catch_at_age(lengths, key, pd.DataFrame({"tonnes": [4]}))
       age  catch_thousands  weight_g
    0    0             20.0     100.0
    1    1             20.0     100.0
    """
    require("samples.catch_at_age", lengths, pd.DataFrame)
    require("samples.catch_at_age", key, AgeLengthKey)
    require("samples.catch_at_age", landings, pd.DataFrame)
    groups = list(by) or ["all"]
    labels = list(dict.fromkeys([*by, *key.factors]))
    rows = checked(lengths, "lengths", labels, counts=["length", "frequency", "weight"]).assign(all=0)
    landed = checked(landings, "landings", by, counts=["tonnes"]).assign(all=0)
    landed_tonnes = landed.groupby(groups)["tonnes"].sum()
    sampled_grams = rows.assign(grams=rows["frequency"] * rows["weight"]).groupby(groups)["grams"].sum()

    unsampled = landed_tonnes.index[landed_tonnes > 0].difference(sampled_grams.index[sampled_grams > 0])
    unlanded = sampled_grams.index.difference(landed_tonnes.index)
    if len(unmatched := unsampled.union(unlanded)):
        place = message("samples_place_group", group=str(unmatched[0]))
        raise InputError.at("landings", place, message("samples_group_is_unmatched"))

    raising = (1000 * landed_tonnes / sampled_grams).rename(
        "raising"
    )  # thousands landed for each fish sampled
    thousands = rows["frequency"] * rows.join(raising, on=groups)["raising"].fillna(0)
    numbers = key.predict(rows).mul(thousands, axis=0).rename_axis(columns="age")
    year = rows["year" if "year" in by else "all"]
    numbers_at_age = numbers.groupby(year).sum().stack()
    kilograms_at_age = numbers.mul(rows["weight"], axis=0).groupby(year).sum().stack()
    table = pd.DataFrame({"catch_thousands": numbers_at_age, "weight_g": kilograms_at_age / numbers_at_age})
    return table.reset_index().drop(columns="all", errors="ignore")

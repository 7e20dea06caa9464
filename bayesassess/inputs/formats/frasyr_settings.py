"""The model-file keys that repeat a call of frasyr's `vpa()`.

Each function adds to `unfollowed` the arguments that were used and that no key can follow.
"""

import numpy as np
import pandas as pd

from ..settings.section import Keys
from .r_objects import RValue

_PENALTIES = {"p": "f", "f": "change_in_f", "s": "change_in_selectivity"}
# Arguments that have no counterpart, unless they are left at these defaults. None stands for NULL.
_ALWAYS = {
    "rec.new": None,
    "rec": None,
    "faa0": None,
    "naa0": None,
    "f.new": None,
    "tf.mat": None,
    "p.fix": None,
    "add.p.est": None,
    "p.pope": "0.5",
    "no.est": "0",
    "madara": "0",
    "eq.tf.mean": "0",
    "stat.tf": "mean",
    "use.equ": "new",
}
_WHEN_TUNED = {
    "q.fix": None,
    "fixed.index.var": None,
    "remove.abund": None,
    "sel.rank": None,
    "est.constraint": "0",
    "ssb.lag": "0",
    "last.catch.zero": "0",
    "p_by_age": "0",
}


def _changed(arguments: RValue, defaults: dict[str, str | None]) -> list[str]:
    return [
        f"`{name}`"
        for name, default in defaults.items()
        if any(text != default for text in arguments[name].texts())
    ]


def _count_up_to(years: np.ndarray, last: int) -> int | None:
    """Return how many years these are, if they are consecutive and end in `last`."""
    consecutive = len(years) and sorted(years) == list(range(last - len(years) + 1, last + 1))
    return len(years) if consecutive else None


def _reference_years(arguments: RValue, last_year: int, unfollowed: list[str]) -> Keys:
    if count := _count_up_to(arguments["tf.year"].numbers(), last_year - 1):
        return {"reference_years": count}
    unfollowed.append("`tf.year`")
    return {}


def _selectivity(arguments: RValue, last_year: int, unfollowed: list[str]) -> Keys:
    """Return the keys of a VPA that tunes one F."""
    keys: Keys = {"terminal_f": "selectivity"} | _reference_years(arguments, last_year, unfollowed)
    if not arguments["sel.update"].number(0):
        unfollowed.append("`sel.f`" if arguments["sel.f"] else "`sel.update = FALSE`")
    if not arguments["ave_S"].number(1):
        return keys | {"selectivity": "ratio_of_sums"}
    divisor = arguments["sel.def"].text("max")
    if divisor not in ("max", "maxage"):
        unfollowed.append("`sel.def`")
    return keys | {
        "selectivity": "mean_of_ratios",
        "relative_to": "oldest" if divisor == "maxage" else "largest",
    }


def _ridge(arguments: RValue, n_ages: int, last_year: int, unfollowed: list[str]) -> Keys:
    weight = arguments["lambda"].number(0)
    if not weight:
        return {}
    penalty = arguments["penalty"].text("p")
    if penalty not in _PENALTIES or not 0 < weight < 1:
        unfollowed.append("`lambda`")
        return {}
    keys: Keys = {
        "ridge": weight,
        "ridge_penalty": _PENALTIES[penalty],
        "ridge_exponent": arguments["beta"].number(2),
    }
    if penalty != "p":
        back = last_year - arguments["tf.year"].numbers()
        if len(back) and _count_up_to(back, int(back.max())) and back.min() >= 0:
            keys["ridge_years"] = [int(back.max()), int(back.min())]
        else:
            unfollowed.append("`tf.year`")
    elif arguments["eta"]:
        eta = arguments["eta"].number(0)
        chosen = np.isin(np.arange(n_ages - 1), arguments["eta.age"].numbers())
        keys["ridge_ages"] = [*np.where(chosen, eta, 1 - eta).round(12).tolist(), 0.0]
        if arguments["term.F"].text() != "all":
            unfollowed.append("`eta`")
    return keys


def _start(result: RValue, catch: pd.DataFrame) -> Keys:
    """Return a start near frasyr's terminal F, so that of several optima, the one that it found is found."""
    if not result["faa"]:
        return {}
    n_ages = catch.iloc[:, -1].notna().sum()
    f = result["faa"].array()[0][: n_ages - 1, catch.shape[1] - 1]
    return {"start_f": [float(f"{value:.2g}") for value in f]} if (f > 0).all() else {}


def _tuning(result: RValue, catch: pd.DataFrame, unfollowed: list[str]) -> Keys:
    arguments = result["input"]
    last_year = int(catch.columns[-1])
    unfollowed += _changed(arguments, _WHEN_TUNED)
    if arguments["term.F"].text("max") == "all":
        keys = {"terminal_f": "free"} | _start(result, catch)
    else:
        keys = _selectivity(arguments, last_year, unfollowed)
    method = arguments["est.method"].text("ls")
    keys["objective"] = "likelihood" if method == "ml" else "least_squares"
    if method not in ("ls", "ml"):
        unfollowed.append("`est.method`")
    for name in ("sigma.constraint", "sigma.const"):
        groups = arguments[name].numbers()
        if method == "ml" and len(set(groups)) < len(groups):
            unfollowed.append(f"`{name}`")
    return keys | _ridge(arguments, catch.iloc[:, -1].notna().sum(), last_year, unfollowed)


def vpa_settings(result: RValue, catch: pd.DataFrame, tuned: bool, unfollowed: list[str]) -> Keys:
    """Return the tables [process], [vpa] and [projection]. `catch` is by age and year, up to the last year used."""
    arguments = result["input"]
    last_year = int(catch.columns[-1])
    unfollowed += _changed(arguments, _ALWAYS)
    if tuned:
        vpa = _tuning(result, catch, unfollowed)
    else:
        vpa = {"terminal_f": "recent_mean"} | _reference_years(arguments, last_year, unfollowed)
    if (alpha := arguments["alpha"].number(1)) != 1:
        vpa["oldest_f_ratio"] = alpha
    keys = {"process": {"catch_equation": "pope" if arguments["Pope"].number(1) else "baranov"}, "vpa": vpa}
    if count := _count_up_to(arguments["fc.year"].numbers(), last_year):
        keys["projection"] = {"f_current_years": count}
    return keys

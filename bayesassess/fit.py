"""What every estimator returns: draws of a stock's history, with the data and settings behind them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from .convergence import Convergence
from .inputs.model import Model

Method = Literal["bayesian", "deterministic", "bootstrap", "mixture"]


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `sample`, `fit_deterministic` or `load_fit`.

    Attributes
    ----------
    model : Model
        The data and settings that were fitted.
    method : str
        "bayesian", "deterministic", "bootstrap" or "mixture".
    draws : xarray.Dataset
        Numbers (thousands), F, M, biology and recruitment by `draw`: up to 4,000 for a posterior, and one for a point
        estimate.
    convergence : Convergence
        The gate's verdict and figures. `converged` is its short form.
    idata : xarray.DataTree or None
        The sampler's results, for ArviZ. The other methods have none.
    notes : tuple of str
        Assumptions and warnings that belong beside the results.
    tables : mapping of DataFrame
        Whatever else the estimator found, by the name of its result file.
    release : str
        The version of bayesassess that made a saved fit. It is empty for one made in this process.

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("round_herring"))
    >>> fit.converged, fit.draws["numbers"].dims
    (True, ('draw', 'year', 'age'))
    """

    model: Model
    method: Method
    draws: xr.Dataset
    convergence: Convergence = Convergence()
    idata: xr.DataTree | None = None
    notes: tuple[str, ...] = ()
    seed: int | None = None
    draft: bool = False
    seconds: Mapping[str, float] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    release: str = ""

    @property
    def converged(self) -> bool:
        """This says whether the fit passed its test of convergence. Give no advice from one that did not."""
        return self.convergence.converged

    @property
    def n_draws(self) -> int:
        """This is the number of draws that advice can use. A point estimate has one."""
        return self.draws.sizes["draw"]

    @property
    def cautions(self) -> list[str]:
        """The marks that must show wherever this fit's results do."""
        marks = {
            "NOT CONVERGED": not self.converged,
            "DRAFT": self.draft,
            "SIMULATED DATA": self.model.settings.simulated,
        }
        return [mark for mark, applies in marks.items() if applies]

    def __repr__(self) -> str:
        years = self.model.stock.years
        size = f"{self.n_draws:,} draws" if self.n_draws > 1 else "a point estimate"
        title = f"{self.model.name}, {years[0]}-{years[-1]}: {self.method}, {size}{', DRAFT' if self.draft else ''}"
        return "\n".join([title, str(self.convergence), *(f"Note: {note}" for note in self.notes)])


def evenly(total: int, count: int) -> np.ndarray:
    """Return `count` positions spread over `total`, repeating them if there are too few."""
    return np.arange(count) * total // count


def thin(draws: xr.Dataset, count: int) -> xr.Dataset:
    """Return at most `count` of the draws, evenly spread."""
    return draws.isel(draw=evenly(draws.sizes["draw"], min(count, draws.sizes["draw"])))


def thinned(fit: Fit, count: int) -> Fit:
    """Return the fit with at most `count` of its draws."""
    return replace(fit, draws=thin(fit.draws, count))


MAX_DRAWS = 4000  # longer chains are for the gate; advice gains nothing from them


def by_draw(posterior: xr.Dataset) -> xr.Dataset:
    """Return the sampler's variables for `Fit.draws`: the chains end to end, evenly thinned, in double precision."""
    chains = posterior.sizes["chain"]
    length = posterior.sizes["draw"]
    chain, draw = np.divmod(evenly(chains * length, min(chains * length, MAX_DRAWS)), length)
    return (
        posterior.drop_vars(["chain", "draw"])
        .isel(chain=xr.Variable("draw", chain), draw=xr.Variable("draw", draw))
        .astype(float)
    )

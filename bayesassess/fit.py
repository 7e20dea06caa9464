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
    draws
        Numbers, F and recruitment by `draw`: thousands for a posterior, one for a point estimate.
    idata
        The sampler's DataTree, for ArviZ. None for the other methods.
    notes
        Assumptions and warnings that belong beside the results.
    tables
        Whatever else the estimator found, by the name of its result file.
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

    @property
    def converged(self) -> bool:
        return self.convergence.converged

    @property
    def n_draws(self) -> int:
        return self.draws.sizes["draw"]

    @property
    def cautions(self) -> list[str]:
        """What must show wherever this fit's results do."""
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
    """`count` positions spread over `total`, repeating them if there are too few."""
    return np.arange(count) * total // count


def thin(draws: xr.Dataset, count: int) -> xr.Dataset:
    return draws.isel(draw=evenly(draws.sizes["draw"], min(count, draws.sizes["draw"])))


def thinned(fit: Fit, count: int) -> Fit:
    """Return the fit with at most `count` of its draws."""
    return replace(fit, draws=thin(fit.draws, count))


MAX_DRAWS = 4000  # longer chains are for the gate; advice gains nothing from them


def by_draw(posterior: xr.Dataset) -> xr.Dataset:
    """The sampler's variables for `Fit.draws`: the chains end to end, evenly thinned, in double precision."""
    chains, length = posterior.sizes["chain"], posterior.sizes["draw"]
    chain, draw = np.divmod(evenly(chains * length, min(chains * length, MAX_DRAWS)), length)
    return (
        posterior.drop_vars(["chain", "draw"])
        .isel(chain=xr.Variable("draw", chain), draw=xr.Variable("draw", draw))
        .astype(float)
    )

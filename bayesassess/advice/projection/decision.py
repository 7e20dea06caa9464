"""One tonnage taken from every draw in the ABC year, and what it risks."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...summaries import percent_above, quantiles
from ..reference.points import Thresholds
from ..rules.rule import Taken
from .catch import f_for_catch
from .future import Future

GRID_STEPS = 20


@dataclass(frozen=True, eq=False)
class Choice:
    stock: Future  # the true one, at the start of the ABC year
    thresholds: Thresholds

    def fished_at(self, f: np.ndarray) -> Taken:
        stock = self.stock.fork()
        return Taken(stock.catch(f), stock.fish(f), stock.fish(f))

    def taking(self, tonnes: float, shape: np.ndarray) -> Taken:
        return self.fished_at(f_for_catch(self.stock.catch, shape, tonnes)[0])

    def safe_catch(self, limit_f: np.ndarray, risk: float) -> float:
        """The largest tonnage whose probability of overfishing is at most `risk`."""
        ordered = np.sort(self.stock.catch(limit_f))
        return float(ordered[int(risk * len(ordered))])

    def grid(self, abc: float, limit_f: np.ndarray | None) -> np.ndarray:
        """Round tonnages, from none to well past the ABC and past most replicates' limit."""
        top = max(
            1.5 * abc,
            np.quantile(self.stock.catch(self.stock.f_current if limit_f is None else limit_f), 0.95),
            1e-9,
        )
        steps = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(top / GRID_STEPS))
        step = steps[steps >= top / GRID_STEPS][0]
        return step * np.arange(np.ceil(top / step) + 1)

    def table(self, catches: Iterable[tuple[str, float]], limit_f: np.ndarray | None) -> pd.DataFrame:
        """The SSB is that of the first spawning that the catch affects."""
        stock, rows = self.stock, []
        shape = limit_f if limit_f is not None and limit_f.any() else stock.f_current
        limit = np.nan if limit_f is None else stock.catch(limit_f) * (1 + 1e-9)
        for label, tonnes in catches:
            taken = self.taking(tonnes, shape)
            ssb = taken.ssb if stock.spawns_after_fishing else taken.next_ssb
            row = {
                "year": stock.year,
                "label": label,
                "catch_tonnes": tonnes,
                "prob_overfishing_percent": percent_above(tonnes, limit),
            }
            row |= {
                f"prob_above_{name}_percent": percent_above(ssb, getattr(self.thresholds, name))
                for name in ("target", "limit")
            }
            row["ssb_year"] = stock.year + (0 if stock.spawns_after_fishing else 1)
            row |= dict(
                zip(("ssb_p05_tonnes", "ssb_median_tonnes", "ssb_p95_tonnes"), quantiles(ssb), strict=True)
            )
            rows.append(row | {"catch_cut_percent": percent_above(tonnes * (1 - 1e-6), taken.catch)})
        return pd.DataFrame(rows)

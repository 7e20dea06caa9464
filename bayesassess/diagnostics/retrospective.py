"""Retrospective analysis: how each past year's estimate was revised by later data."""

import numpy as np
import pandas as pd

from ..draws import history
from ..fit import Fit
from ..inputs.limits import MIN_YEARS
from ..inputs.model import Model
from ..inputs.variants import peeled, variant, with_exponents
from ..summaries import revision
from .refits import Method, Refit
from .study import QUANTITIES, NotApplicable, Study, last_year, unconverged


def peel_fits(study: Study, method: Method, model: Model | None = None) -> dict[int, Refit]:
    model, title = (
        model or study.model,
        "peel" if model is None else f"{model.settings.recruitment.curve} peel",
    )
    if len(model.stock.years) - study.peels < MIN_YEARS + 3:
        raise NotApplicable(f"{len(model.stock.years)} years are too few for {study.peels} peels")
    if method == "deterministic" and model.settings.index:
        model = with_exponents(model, study.fits[method].draws["exponent"].isel(draw=0).to_series())
    if (curve := study.fits[method].tables.get("ridge")) is not None:
        model = variant(model, vpa={"ridge": curve.loc[curve["chosen"], "ridge"].item()})
    return study.refit(title, {peel: peeled(model, peel) for peel in range(1, study.peels + 1)}, method)


def retrospective(study: Study) -> None:
    rows, paths = [], []
    for method, base in study.fits.items():
        refits = peel_fits(study, method)
        medians = {
            peel: history(fit.model, fit.draws)[list(QUANTITIES)].median("draw").to_pandas()
            for peel, fit in ({0: base} | refits).items()
            if isinstance(fit, Fit)
        }
        paths.append(pd.concat(medians, names=["peel"]).reset_index().assign(method=method))
        for peel, refit in refits.items():
            year = int(study.model.stock.years[-1 - peel])
            for name, found in last_year(refit).items():
                row = {
                    "method": method,
                    "peel": peel,
                    "year": year,
                    "quantity": name,
                    "estimate": found["estimate"],
                }
                row |= {"full_estimate": medians[0].at[year, name], "converged": refit.converged}
                rows.append(row | {"p05": found["p05"], "p95": found["p95"]})
    table = pd.DataFrame(rows)
    errors = table.assign(error=revision(table["estimate"], table["full_estimate"]))
    summary = errors.groupby(["method", "quantity"], sort=False, as_index=False).agg(
        mohns_rho=("error", "mean"),
        mean_absolute_error=("error", lambda error: error.abs().mean()),
        peels=("error", "size"),
        peels_with_result=("error", "count"),
        peels_converged=("converged", "sum"),
    )
    study.tables |= {"retrospective": table, "mohns_rho": summary, "retrospective_history": pd.concat(paths)}
    for row in summary[summary["quantity"] == "ssb_tonnes"].itertuples():
        study.findings.append(
            f"Retrospective SSB, {row.method}: Mohn's rho {row.mohns_rho:+.3f}, mean absolute error "
            f"{row.mean_absolute_error:.3f}.{unconverged(np.arange(row.peels) < row.peels_converged)}"
        )

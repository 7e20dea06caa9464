"""Retrospective analysis: how each past year's estimate was revised by later data."""

import numpy as np
import pandas as pd

from ..draws import history
from ..fit import Fit
from ..inputs.limits import MIN_YEARS
from ..inputs.model import Model
from ..inputs.variants import peeled, variant, with_exponents
from ..messages import message
from ..summaries import revision
from .refits import Method, Refit
from .study import QUANTITIES, NotApplicable, Study, last_year, method_name


def peel_fits(study: Study, method: Method, model: Model | None = None) -> dict[int, Refit]:
    """Return the refits without the last 1, 2, ... years, of the study's model or of one with another curve."""
    title = "peel" if model is None else f"{model.settings.recruitment.curve} peel"
    model = model or study.model
    n_years = len(model.stock.years)
    if n_years - study.peels < MIN_YEARS + 3:
        raise NotApplicable(message("check_too_few_years", years=n_years, peels=study.peels))
    base = study.fits[method]
    if method == "deterministic" and model.settings.index:
        model = with_exponents(model, base.draws["exponent"].isel(draw=0).to_series())
    if "ridge" in base.tables:  # the weight that the full data chose is kept
        weights = base.tables["ridge"]
        model = variant(model, vpa={"ridge": weights.loc[weights["chosen"], "ridge"].item()})
    models = {peel: peeled(model, peel) for peel in range(1, study.peels + 1)}
    return study.refit(title, models, method)


def _median_history(fit: Fit) -> pd.DataFrame:
    return history(fit.model, fit.draws)[list(QUANTITIES)].median("draw").to_pandas()


def retrospective(study: Study) -> None:
    """Set each peel's last year against the full fit's estimate of that year, and give Mohn's rho."""
    rows = []
    histories = []
    for method, base in study.fits.items():
        refits = peel_fits(study, method)
        fits = {0: base} | refits
        medians = {peel: _median_history(fit) for peel, fit in fits.items() if isinstance(fit, Fit)}
        histories.append(pd.concat(medians, names=["peel"]).reset_index().assign(method=method))
        for peel, refit in refits.items():
            year = int(study.model.stock.years[-1 - peel])
            for name, found in last_year(refit).items():
                rows.append(
                    {
                        "method": method,
                        "peel": peel,
                        "year": year,
                        "quantity": name,
                        "estimate": found["estimate"],
                        "full_estimate": medians[0].at[year, name],
                        "converged": refit.converged,
                        "p05": found["p05"],
                        "p95": found["p95"],
                    }
                )
    table = pd.DataFrame(rows)
    errors = table.assign(error=revision(table["estimate"], table["full_estimate"]))
    summary = errors.groupby(["method", "quantity"], sort=False, as_index=False).agg(
        mohns_rho=("error", "mean"),
        mean_absolute_error=("error", lambda error: error.abs().mean()),
        peels=("error", "size"),
        peels_with_result=("error", "count"),
        peels_converged=("converged", "sum"),
    )
    study.tables |= {
        "retrospective": table,
        "mohns_rho": summary,
        "retrospective_history": pd.concat(histories),
    }
    for row in summary[summary["quantity"] == "ssb_tonnes"].itertuples():
        finding = message(
            "finding_retrospective",
            method=method_name(row.method),
            rho=row.mohns_rho,
            error=row.mean_absolute_error,
        )
        study.report(finding, np.arange(row.peels) < row.peels_converged)

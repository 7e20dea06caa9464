"""Refits without one index, or with another natural mortality."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..draws import history
from ..fit import Fit
from ..inputs.model import Model
from ..inputs.variants import variant
from ..summaries import interval, summary_table
from .refits import Refit
from .study import QUANTITIES, NotApplicable, Study, against_base, unconverged


def _report(study: Study, name: str, rows: list[dict], label: str, title: str) -> None:
    study.tables[name] = table = pd.DataFrame(rows)
    for method, own in table[table["quantity"] == "ssb_tonnes"].groupby("method", sort=False):
        changes = ", ".join(
            f"{case} {percent:.0f}%" for case, percent in zip(own[label], own["percent_of_base"], strict=True)
        )
        study.findings.append(f"Last-year SSB {title}, {method}: {changes}.{unconverged(own['converged'])}")


def leave_one_out(study: Study) -> None:
    settings = study.model.settings
    if len(settings.index) < 2:
        raise NotApplicable("the stock has fewer than two indices")
    models = {}
    for left_out in settings.index:
        without = variant(
            study.model, index=tuple(index for index in settings.index if index is not left_out)
        )
        if left_out.catchability and any(without.life_cycle.faults(without.settings, without.stock)):
            study.findings.append(
                f"Index {left_out.name} cannot be left out: its catchability sets the stock's size."
            )
        else:
            models[left_out.name] = without
    rows = [
        row
        for m, fit in study.fits.items()
        for row in against_base(fit, study.refit("without", models, m), "left_out")
    ]
    _report(study, "leave_one_out", rows, "left_out", "without each index")


def with_m_times(model: Model, multiplier: float) -> Model:
    return model.life_cycle.with_m_times(model, multiplier)


def m_cases(model: Model) -> dict[str, Model]:
    """The model under each natural mortality of `m_sensitivity`."""
    return {
        f"M = {', '.join(f'{value:g}' for value in np.atleast_1d(m))}": variant(
            model, replace(model.age_stock, m=np.broadcast_to(m, model.age_stock.m.shape))
        )
        for m in model.settings.m_sensitivity
    }


def histories(base: Fit, refits: Mapping[str, Refit]) -> pd.DataFrame:
    """Each refit's whole series, beside the base fit's."""
    fits = {"base": base} | {case: fit for case, fit in refits.items() if isinstance(fit, Fit)}
    tables = {
        case: summary_table(
            fit.model.stock.years, {k: history(fit.model, fit.draws)[k].values for k in QUANTITIES}
        ).assign(converged=fit.converged)
        for case, fit in fits.items()
    }
    for table in tables.values():
        table["percent_of_base"] = 100 * table["estimate"] / tables["base"]["estimate"]
    return pd.concat(tables, names=["case"]).reset_index("case").assign(method=base.method)


def mortality(study: Study) -> None:
    model, rows, series = study.model, [], []
    for method, fit in study.fits.items():
        models = m_cases(model) or {
            f"M x {multiplier:.3g}": with_m_times(model, multiplier) for multiplier in study.m_multipliers
        }
        if method == "bayesian" and (reason := model.life_cycle.why_m_is_fixed(model)):
            study.findings.append(reason)
        elif method == "bayesian" and not model.settings.process.estimate_m:
            models["M estimated"] = variant(model, process={"estimate_m": True})
        refits = study.refit("mortality", models, method)
        rows += against_base(fit, refits, "case")
        series.append(histories(fit, refits))
        if isinstance(estimated := refits.get("M estimated"), Fit):
            found = interval(estimated.draws["m_multiplier"].values)
            row = {
                "method": method,
                "case": "M estimated",
                "year": model.stock.years[-1],
                "quantity": "m_multiplier",
            }
            rows.append(row | found | {"converged": estimated.converged})
            study.findings.append(
                "Estimated M is {estimate:.2f} times the given M (90%: {p05:.2f}-{p95:.2f}).".format_map(
                    found
                )
            )
    study.tables["m_sensitivity"] = pd.concat(series)
    _report(study, "mortality", rows, "case", "with another M")

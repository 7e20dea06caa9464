"""Refits without one index, or with another natural mortality."""

from dataclasses import replace

import pandas as pd

from ..fit import Fit
from ..inputs.model import Model
from ..summaries import interval
from .study import NotApplicable, Study, against_base, unconverged, variant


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
        if not without.settings.has_scale:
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
    if not (stages := model.settings.stages):
        return variant(model, replace(model.age_stock, m=model.age_stock.m * multiplier))
    categories = [
        c.model_copy(update={"natural_mortality": c.natural_mortality * multiplier}) for c in stages.category
    ]
    return variant(
        model,
        stages={"category": tuple(categories), "terminal_mortality": stages.terminal_mortality * multiplier},
    )


def mortality(study: Study) -> None:
    model, rows = study.model, []
    for method, fit in study.fits.items():
        models = {
            f"M x {multiplier:.3g}": with_m_times(model, multiplier) for multiplier in study.m_multipliers
        }
        if method == "bayesian" and model.is_moulting:
            study.findings.append(
                "M is not estimated for a moulting stock: its transition rates already absorb it."
            )
        elif method == "bayesian" and not model.settings.index:
            study.findings.append("M is not estimated: without an index, the catches cannot tell it from F.")
        elif method == "bayesian" and not model.settings.process.estimate_m:
            models["M estimated"] = variant(model, process={"estimate_m": True})
        refits = study.refit("mortality", models, method)
        rows += against_base(fit, refits, "case")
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
                "Estimated M is {estimate:.2f} times the given M (90%: {p05:.2f}-{p95:.2f}).".format(**found)
            )
    _report(study, "mortality", rows, "case", "with another M")

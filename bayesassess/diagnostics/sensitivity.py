"""Refits without one index, or with another natural mortality."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..draws import history
from ..fit import Fit
from ..inputs.model import Model
from ..inputs.processes import estimates_m
from ..inputs.variants import variant
from ..messages import Message, message
from ..summaries import interval, summary_table
from .refits import Refit
from .study import QUANTITIES, NotApplicable, Study, against_base, method_name

M_ESTIMATED = "M estimated"
M_AS_GIVEN = "M as given"


def _report_ssb(study: Study, table: pd.DataFrame, label: str, change: Message) -> None:
    """Give each case's last SSB as a percentage of the base fit's. `label` is the column that names the cases."""
    for method, rows in table[table["quantity"] == "ssb_tonnes"].groupby("method", sort=False):
        cases = [
            message("finding_case_percent", case=case, percent=percent)
            for case, percent in zip(rows[label], rows["percent_of_base"], strict=True)
        ]
        finding = message("finding_ssb_by_case", change=change, method=method_name(method), cases=cases)
        study.report(finding, rows["converged"])


def leave_one_out(study: Study) -> None:
    """Refit without each index in turn."""
    indices = study.model.settings.index
    if len(indices) < 2:
        raise NotApplicable(message("check_needs_two_indices"))
    models = {}
    for left_out in indices:
        without = variant(study.model, index=tuple(index for index in indices if index is not left_out))
        if left_out.catchability and any(without.life_cycle.faults(without.settings, without.stock)):
            study.report(message("finding_index_sets_size", name=left_out.name))
        else:
            models[left_out.name] = without
    rows = []
    for method, fit in study.fits.items():
        rows += against_base(fit, study.refit("without", models, method), "left_out")
    study.tables["leave_one_out"] = pd.DataFrame(rows)
    _report_ssb(study, study.tables["leave_one_out"], "left_out", message("finding_without_each_index"))


def m_cases(model: Model) -> dict[str, Model]:
    """Return the model under each natural mortality of `m_sensitivity`, by a label that gives its values."""
    cases = {}
    for m in model.settings.m_sensitivity:
        label = f"M = {', '.join(f'{value:g}' for value in np.atleast_1d(m))}"
        given = model.age_stock
        later = given.later_biology.drop_vars("m", errors="ignore")  # so that the new M goes on
        stock = replace(given, m=np.broadcast_to(m, given.m.shape), later_biology=later)
        cases[label] = variant(model, stock)
    return cases


def histories(base: Fit, refits: Mapping[str, Refit]) -> pd.DataFrame:
    """Return each refit's whole series, beside the base fit's."""
    fits = {"base": base} | {case: fit for case, fit in refits.items() if isinstance(fit, Fit)}
    tables = {}
    for case, fit in fits.items():
        past = history(fit.model, fit.draws)
        table = summary_table(fit.model.stock.years, {name: past[name].values for name in QUANTITIES})
        tables[case] = table.assign(converged=fit.converged)
    for table in tables.values():
        table["percent_of_base"] = 100 * table["estimate"] / tables["base"]["estimate"]
    return pd.concat(tables, names=["case"]).reset_index("case").assign(method=base.method)


def _multiplier_row(study: Study, fit: Fit) -> dict[str, object]:
    """Report the estimated multiple of the given M, and return it as a row of the table."""
    multiplier = interval(fit.draws["m_multiplier"].values)
    study.report(message("finding_estimated_m", **multiplier))
    return {
        "method": fit.method,
        "case": M_ESTIMATED,
        "year": fit.model.stock.years[-1],
        "quantity": "m_multiplier",
        **multiplier,
        "converged": fit.converged,
    }


def mortality(study: Study) -> None:
    """Refit with M fixed at other values. A posterior is also refitted with M estimated or, if it was, as given."""
    model = study.model
    rows = []
    series = []
    for method, fit in study.fits.items():
        models = m_cases(model) or {
            f"M x {multiplier:.3g}": model.life_cycle.with_m_times(model, multiplier)
            for multiplier in study.m_multipliers
        }
        already_estimated = None
        if method == "bayesian":
            if estimates_m(model):
                already_estimated = fit
                # An estimated multiplier would undo much of each change.
                models = {M_AS_GIVEN: model} | models
                models = {case: variant(each, process={"estimate_m": False}) for case, each in models.items()}
            elif reason := model.life_cycle.why_m_is_fixed(model):
                study.findings.append(reason)
            else:
                models[M_ESTIMATED] = variant(model, process={"estimate_m": True})
        refits = study.refit("mortality", models, method)
        rows += against_base(fit, refits, "case")
        series.append(histories(fit, refits))
        if isinstance(estimated := refits.get(M_ESTIMATED, already_estimated), Fit):
            rows.append(_multiplier_row(study, estimated))
    study.tables["m_sensitivity"] = pd.concat(series)
    study.tables["mortality"] = pd.DataFrame(rows)
    _report_ssb(study, study.tables["mortality"], "case", message("finding_with_another_m"))

"""The reference points of a stock with ages."""

import numpy as np
import xarray as xr

from ...advice.reference.basis import basis_of
from ...advice.reference.msy import F_RANGE, msy_points
from ...advice.reference.per_recruit import reference_f_table, reference_multiples
from ...advice.reference.points import PerRecruit, Referable, Reference, points_table
from ...draws import with_m_of
from ...inputs.model import Model


def _age_reference(model: Model, draws: xr.Dataset, adopted: dict[str, float], seed: int) -> Reference:
    basis, points = basis_of(model, draws), msy_points(model, draws, seed)
    own_f_msy, stated = points["f_msy"].values, model.settings.reference_points.adopted.f_msy
    f_msy = np.array(stated) if stated else np.median(own_f_msy, axis=0)
    own_percent = basis.biology.spr_percent(own_f_msy)
    percent = adopted.get("spr_at_f_msy_percent") or basis.biology.spr_percent(f_msy)
    estimates = {str(name): values.values for name, values in points.items() if str(name).endswith("tonnes")}
    estimates |= {"f_msy": own_f_msy.max(axis=1), "spr_at_f_msy_percent": own_percent}
    if stated:
        adopted = {"f_msy": max(stated), "spr_at_f_msy_percent": float(np.median(percent))} | adopted
    table, thresholds = points_table(adopted, estimates)

    past, f = with_m_of(model.biology, draws), draws["F"].values
    series = {
        "spr_percent": past.spr_percent(f),
        "f_over_fmsy": f.any(axis=-1) / past.multiple_for_spr(f, np.reshape(percent, (-1, 1))),
        "ypr_kg": past.ypr(f),
    }
    last = past.map(lambda values: values[..., -1, :])
    points["f_over_own_f_msy"] = ("draw", 1 / last.multiple_for_spr(f[:, -1], own_percent))
    multiples = reference_multiples(model, draws, basis)
    vectors = {name: multiple[:, None] * basis.f_current for name, multiple in multiples.items()}
    notes = []
    if (share := float(points["at_bound"].mean())) > 0.1:
        notes.append(
            f"In {share:.0%} of the draws the long-run catch has not fallen to the ban level's share of MSY by "
            f"F = {F_RANGE[1]:g}. Reference points that were not reached are the SSB at that F."
        )
    if thresholds.ban >= thresholds.limit:
        notes.append(
            "The ban level is not below the limit, so the rule switches from closed to open at the ban level."
        )
    f_table = reference_f_table(basis, vectors | {"f_msy": own_f_msy})
    return Reference(draws, thresholds, table, f_table, series, multiples, points, f_msy, tuple(notes))


class AgeReference(Referable):
    def reference(self, model: Model, draws: xr.Dataset, adopted: dict[str, float], seed: int) -> Reference:
        return _age_reference(model, draws, adopted, seed)

    def per_recruit(self, model: Model, draws: xr.Dataset) -> PerRecruit:
        basis, grid = basis_of(model, draws), np.linspace(0, 3, 60)
        f = grid[:, None, None] * basis.f_current
        return PerRecruit(
            "multiple_of_current", grid, {"": basis.biology.ypr(f).T}, basis.biology.spr_percent(f).T
        )

"""Against the results of FRA's R package on its own examples."""

import numpy as np
import pandas as pd
import pytest
from helpers import outside

import bayesassess as ba
from bayesassess.advice.reference.basis import basis_of
from bayesassess.advice.reference.per_recruit import reference_multiples
from bayesassess.deterministic.stock_recruit import fit_curve
from bayesassess.deterministic.vpa import Vpa
from bayesassess.inputs.settings.recruitment import Recruitment

UNTUNED, UPDATE, FREE = ({"terminal_f": name} for name in ("recent_mean", "selectivity", "free"))
RATIO, ML = {"selectivity": "ratio_of_sums"}, {"objective": "likelihood"}
SETTINGS = {
    "untuned": UNTUNED,
    "untuned_baranov": UNTUNED,
    "untuned_baranov_alpha": UNTUNED | {"oldest_f_ratio": 0.5},
    "sel_update": UPDATE,
    "sel_update_ratio": UPDATE | RATIO,
    "sel_update_baranov": UPDATE,
    "sel_update_b": UPDATE,
    "narrow_untuned": UNTUNED,
    "narrow_sel_update_ratio": UPDATE | RATIO,
    "six_sel_update_ml": UPDATE | ML,
    "six_all_ls": FREE,
    "six_all_ml": FREE | ML,
    "six_all_ls_b": FREE,
    "six_all_ml_b": FREE | ML | {"start_f": [0.2, 0.3, 0.6]},
    "six_all_ls_ridge": FREE | {"ridge": 0.1},
    "six_all_ml_ridge": FREE | ML | {"ridge": 0.5},
    "six_all_ml_mixed": FREE | ML,
    "change_untuned": UNTUNED | {"reference_years": 2},
    "change_all_ml": FREE | ML,
}


def results(name, setting=None):
    table = pd.read_csv(outside("frasyr_example") / "results" / f"{name}.csv")
    return table if setting is None else table[table["setting"] == setting]


def example(setting):
    folder, words = outside("frasyr_example"), setting.split("_")
    tables = {"catch_at_age": "caa", "weight_at_age": "waa", "maturity": "maa"}
    if words[0] in ("six", "change"):
        rows = pd.read_csv(folder / f"all_dummy_data{'_pgc' * (words[0] == 'change')}_estb.csv")
        data = {k: rows[rows["label"] == v].set_index("year").filter(like="age_") for k, v in tables.items()}
        data["indices"] = rows[rows["label"] == "abund"][["year", "fishery", "value"]].rename(
            columns={"fishery": "index"}
        )
        index = [
            {"name": str(i), "tracks": "numbers"} | ({"max_age": 0} if i in (3, 4) else {})
            for i in range(1, 7)
        ]
    else:
        data = {key: folder / f"ex1_{name}.csv" for key, name in (tables | {"indices": "index"}).items()}
        index = [{"name": "1", "tracks": "numbers"}]
    if words[0] == "narrow":
        data["catch_at_age"] = catch = pd.read_csv(data["catch_at_age"], index_col=0)
        catch.loc[5, "1996":] += catch.loc[6, "1996":]
        catch.loc[6, "1996":] = np.nan
    if "mixed" in words:
        index[0]["tracks"], index[1]["tracks"] = "biomass", "ssb"
    keys = {
        "name": setting,
        "data": data | {"natural_mortality": 0.4, "weight_unit": "kg"},
        "index": [entry | {"exponent": "estimate" if "b" in words else 1} for entry in index],
        "vpa": SETTINGS[setting],
        "process": {"catch_equation": "baranov" if "baranov" in words else "pope"},
    }
    return ba.load_model(keys)


@pytest.mark.parametrize("setting", SETTINGS)
def test_vpa(setting):
    model = example(setting)
    fit, theirs = ba.fit_deterministic(model), results("vpa_at_age", setting).dropna()
    assert fit.converged
    cells = 0, theirs["year"] - 1991, theirs["age"]
    assert len(theirs) == model.stock.exists.sum()
    np.testing.assert_allclose(fit.draws["numbers"].values[cells], theirs["n"], rtol=1e-3)
    np.testing.assert_allclose(fit.draws["F"].values[cells], theirs["f"], rtol=1e-3)
    if "untuned" not in setting:
        indices = results("vpa_index_parameters", setting)
        per_unit = [1e3, 1e3, 1, 1, 1, 1] if "mixed" in setting else 1
        np.testing.assert_allclose(fit.draws["catchability"][0] * per_unit, indices["q"], rtol=1e-3)
        np.testing.assert_allclose(fit.draws["exponent"][0], indices["b"], rtol=1e-3)
        if indices["sigma"].notna().all():  # frasyr gives none for least squares with a ridge
            np.testing.assert_allclose(fit.draws["index_sd"][0], indices["sigma"], rtol=1e-3)
        terminal = fit.draws["F"].values[:, -1, : model.stock.oldest[-1]]
        np.testing.assert_allclose(
            Vpa(model).objective(terminal), results("vpa_objective", setting)["objective"], rtol=1e-3
        )


def test_several_optima_are_reported():
    assert "several optima" in " ".join(ba.fit_deterministic(example("six_all_ml_b")).notes)


@pytest.mark.parametrize("series", ["simulated", "ex1", "cod"])
def test_stock_recruit_fits(series):
    data = results("stock_recruit_data").query("series == @series")
    for row in results("stock_recruit_fits").query("series == @series").itertuples():
        settings = Recruitment(
            curve={"HS": "hockey_stick", "BH": "beverton_holt", "RI": "ricker"}[row.curve],
            fit={"L1": "least_absolute", "L2": "least_squares"}[row.norm],
            ar1=row.autocorrelation != "none",
            ar1_fit="inside" if row.autocorrelation == "inner" else "after",
        )
        found = fit_curve(data["ssb"].to_numpy(), data["recruits"].to_numpy(), settings)
        assert (found.log_likelihood, found.aicc) == pytest.approx((row.loglik, row.aicc), abs=1e-3), row
        assert found.b_at_limit == row.b_at_limit, row
        if (series, row.curve, row.norm) == ("cod", "HS", "L1"):
            # This optimum is a flat stretch: two different b have the same likelihood, on the same plateau.
            assert found.log_likelihood == pytest.approx(row.loglik, abs=1e-6)
            assert found.a * found.b == pytest.approx(row.a * row.b, rel=1e-3)
        elif not row.b_at_limit:
            assert (found.a, found.b, found.sd) == pytest.approx((row.a, row.b, row.sd), rel=1e-3), row
            assert found.rho == pytest.approx(row.rho, abs=1e-3), row


def test_reference_f():
    names = {
        "Fmed": "f_med",
        "Fmean": "f_mean_rps",
        "Flow": "f_rps_p90",
        "Fhigh": "f_rps_p10",
        "Fmax": "f_max",
    }
    for setting, theirs in results("reference_f").groupby("setting"):
        model = example(setting).update(reference_points={"spr_percents": list(range(10, 100, 10))})
        draws = ba.fit_deterministic(model).draws
        basis = basis_of(model, draws)
        ours = reference_multiples(model, draws, basis)
        for row in theirs.itertuples():
            name = names.get(row.reference) or "f_" + row.reference[1:].replace("%SPR", "spr")
            f = ours[name][:, None] * basis.f_current
            # frasyr finds F0.1 with a step of 0.001 in F, which is also its error.
            assert f.max() == pytest.approx(row.f_largest, abs=1e-3), row
            assert basis.biology.ypr(f)[0] == pytest.approx(row.ypr, rel=2e-3), row


@pytest.mark.parametrize(
    ("keys", "numbers"),
    [
        (ML, [695.60, 336.02, 142.58, 62.01]),
        (ML | {"ridge_penalty": "change_in_f", "ridge_years": [2, 0]}, [694.79, 335.59, 142.36, 61.91]),
        (
            ML | {"ridge_penalty": "change_in_selectivity", "ridge_years": [2, 0]},
            [694.86, 335.62, 142.38, 61.91],
        ),
        (ML | {"ridge_ages": [0.3, 0.7, 0.7, 0]}, [695.37, 335.90, 142.52, 61.98]),
        ({"objective": "least_squares", "ridge_ages": [0.3, 0.7, 0.7, 0]}, [728.36, 356.15, 153.39, 67.22]),
    ],
)
def test_ridge_penalties(keys, numbers):
    vpa = Vpa(example("six_all_ml_b").update(vpa=keys | {"ridge": 0.02}))
    np.testing.assert_allclose(vpa.history(vpa.solve().terminal_f)[0][0].mean(axis=0), numbers, atol=0.02)

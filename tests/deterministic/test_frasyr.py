"""Against the results of FRA's R package on its own examples."""

import numpy as np
import pandas as pd
import pytest
from helpers import outside

import bayesassess as ba
from bayesassess.advice.reference.basis import basis_of
from bayesassess.advice.reference.per_recruit import reference_multiples
from bayesassess.deterministic.curve_draws import flat_recruitment
from bayesassess.deterministic.stock_recruit import fit_curve, fit_regimes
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


RECENT, ETA = {"ridge_years": [2, 0]}, {"ridge_ages": [0.3, 0.7, 0.7, 0]}


def ridge_fit(**keys):
    return ba.fit_deterministic(example("six_all_ml_b").update(vpa=keys | {"ridge": 0.02}))


@pytest.mark.parametrize(
    ("keys", "numbers", "log_likelihood", "f"),
    [
        ({}, [695.60, 336.02, 142.58, 62.01], 23.116, [0.2249, 0.4398, 0.6113]),
        (
            RECENT | {"ridge_penalty": "change_in_f"},
            [694.79, 335.59, 142.36, 61.91],
            23.127,
            [0.2257, 0.4451, 0.6246],
        ),
        (
            RECENT | {"ridge_penalty": "change_in_selectivity"},
            [694.86, 335.62, 142.38, 61.91],
            23.128,
            [0.2256, 0.4446, 0.6235],
        ),
        (ETA, [695.37, 335.90, 142.52, 61.98], 23.120, [0.2251, 0.4413, 0.6149]),
        (
            ETA | {"objective": "least_squares"},
            [728.36, 356.15, 153.39, 67.22],
            18.410,
            [0.2109, 0.3151, 0.2983],
        ),
    ],
)
def test_ridge_penalties(keys, numbers, log_likelihood, f):
    fit = ridge_fit(**keys)
    np.testing.assert_allclose(fit.draws["numbers"][0].mean("year"), numbers, atol=0.02)
    np.testing.assert_allclose(fit.draws["F"][0, -1, :3], f, atol=1e-4)
    assert fit.tables["tuning"]["log_likelihood"].item() == pytest.approx(log_likelihood, abs=6e-4)
    if not keys:
        np.testing.assert_allclose(fit.draws["exponent"][0], [0.88, 0.46, 0.65, 0.45, 0.57, 0.99], atol=0.005)


@pytest.mark.parametrize(
    ("keys", "log_likelihood"),
    [({}, 22.698), ({"ridge_ages": [1, 1, 1, 0]}, 22.695), ({"ridge_ages": [0.1, 0.9, 0.9, 0.9]}, 22.693)],
)
def test_ridge_with_selectivity_update(keys, log_likelihood):
    fit = ridge_fit(**UPDATE, **keys)
    assert fit.tables["tuning"]["log_likelihood"].item() == pytest.approx(log_likelihood, abs=6e-4)
    if not keys:
        np.testing.assert_allclose(
            fit.draws["numbers"][0].mean("year"), [711.10, 345.44, 145.83, 63.58], atol=0.02
        )


@pytest.mark.parametrize(
    ("proxy", "multiple"),
    [({"spr_percent": 30}, 0.68148), ({"spr_percent": 40}, 0.50196), ({"f": "f_0.1"}, 0.67291)],
)
def test_type_1b_proxies(proxy, multiple):
    fit = ba.fit_deterministic(example("sel_update").update(proxy_rule=proxy, projection={"replicates": 20}))
    advice = ba.advise(fit)
    row = advice.reference_f.set_index("reference").loc["f_msy"]
    # frasyr finds F0.1 with a step of 0.001 in F.
    assert row["multiple_of_current"] == pytest.approx(multiple, abs=2e-3 if "f" in proxy else 1e-4)
    if proxy == {"spr_percent": 30}:
        assert row["ypr_kg"] == pytest.approx(0.077329, abs=2e-6)


def test_type_1b_recruitment():
    recruits = results("stock_recruit_data").query("series == 'simulated'")["recruits"].to_numpy()
    data = {
        "catch_at_age": pd.DataFrame(1.0, [0, 1, 2], 1980 + np.arange(len(recruits))),
        "weight_at_age": 100,
    }
    model = ba.load_model({"name": "x", "data": data | {"maturity": [0, 1, 1], "natural_mortality": 0.4}})
    numbers = recruits[None, :, None] * np.ones(3)
    flat = flat_recruitment(model, numbers, 0 * numbers)
    assert (flat["curve_a"] * flat["curve_b"]).item() == pytest.approx(973.05, abs=0.005)
    assert flat["recruit_sd"].item() == pytest.approx(0.52620, abs=5e-6)
    assert flat["curve_b"].item() == pytest.approx(0.01 * 0.2 * recruits.min())
    assert recruits.mean() == pytest.approx(1104.35, abs=0.005)


def test_a_ricker_curve_with_a_break():
    data = results("stock_recruit_data").query("series == 'simulated'")
    pairs, late = (data["ssb"].to_numpy(), data["recruits"].to_numpy()), (data["year"] >= 2001).to_numpy()
    before, after = fit_regimes(*pairs, late.astype(int), Recruitment(curve="ricker", regimes={2001: "late"}))
    assert before[:3] == pytest.approx((6.00097, 0.00123008, 0.22652), rel=3e-5)
    assert after[:3] == pytest.approx((7.40514, 0.00160675, 0.19049), rel=3e-5)
    apart = [
        fit_curve(*(values[own] for values in pairs), Recruitment(curve="ricker"))
        for own in (~late, late, slice(None))
    ]
    assert before.log_likelihood == pytest.approx(apart[0].log_likelihood + apart[1].log_likelihood)
    assert (before.log_likelihood, apart[2].log_likelihood) == pytest.approx((6.10410, 4.49878), abs=1e-5)

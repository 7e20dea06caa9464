import json
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import FEW, ROOT, cli, flounder, frame

import bayesassess as ba
from bayesassess.diagnostics import refits
from bayesassess.diagnostics.diagnose import CHECKS
from bayesassess.inputs.processes import estimates_m
from bayesassess.inputs.variants import peeled


def errors(found, method):
    return found.tables["mohns_rho"].query("method == @method").set_index("quantity")


def test_the_vpa_retrospective_is_frasyrs(vpa):
    found = ba.diagnose(vpa)
    error = errors(found, "deterministic")["mean_absolute_error"]
    assert (round(error["ssb_tonnes"], 3), round(error["recruits_thousands"], 2)) == (0.090, 0.86)
    assert set(found.skipped) == {"predictive", "priors", "curves", "self_test"}
    rows = found.tables["hindcast"].query("series == 'gillnet'")
    assert rows["naive"].tolist() == [1.35, 1.53, 1.81, 2.07, 1.5]
    mase = (
        np.abs(np.log(rows["predicted"] / rows["observed"])).sum()
        / np.abs(np.log(rows["naive"] / rows["observed"])).sum()
    )
    assert found.tables["mase"]["mase"][0] == pytest.approx(mase)


@pytest.mark.parametrize(
    ("name", "skipped"),
    [("pointhead_flounder", "leave_one_out"), ("round_herring", "hindcast"), ("snow_crab", "residuals")],
)
def test_checks_that_do_not_apply_are_named(name, skipped):
    found = ba.diagnose(ba.fit_deterministic(ba.load_model(name)))
    assert skipped in found.skipped and found.skipped[skipped] in repr(found) and found.converged


def test_peels_give_the_published_rho_and_keep_each_lag():
    found = ba.diagnose(ba.fit_deterministic(ba.load_model("pointhead_flounder")), ["retrospective"])
    rho = errors(found, "deterministic")["mohns_rho"]
    assert rho[["recruits_thousands", "biomass_tonnes", "mean_F"]].tolist() == pytest.approx(
        [-0.15, 0.01, -0.07], abs=0.02
    )
    index = frame("pointhead_flounder", "index")
    for indices, last in (
        (index.drop(columns=2023), 2020),
        (index.assign(**{"2024": 1}), 2022),
        (index.loc[:, :2010], 2010),
    ):
        assert peeled(flounder(indices=indices), 2).stock.indices["year"].max() == last


def test_a_failed_peel_is_shown():
    found = ba.diagnose(
        ba.fit_deterministic(flounder().update(vpa={"reference_years": 23})), ["retrospective"]
    )
    assert errors(found, "deterministic").loc["ssb_tonnes", ["peels", "peels_with_result"]].tolist() == [5, 3]
    assert "2 of 5 refits did not converge" in found.findings[0] and not found.converged


@pytest.fixture
def with_m_estimated(monkeypatch):
    """A posterior whose M varies, and the models that are refitted."""
    stored = ba.load_fit(ROOT / "tests" / "fixtures" / "format_2" / "age.nc")
    prior = {"m_multiplier": {"distribution": "lognormal", "median": 1, "sd": 0.2}}
    model = stored.model.update(process={"estimate_m": True}, priors=prior)
    multiplier = ("draw", np.linspace(0.8, 1.2, stored.n_draws))
    fit = replace(stored, model=model, draws=stored.draws.assign(m_multiplier=multiplier))
    refitted = []

    def sample(model, *_, **__):
        ba.prior_table(model)  # which refuses a prior that the model does not have
        refitted.append(model)
        return replace(stored, model=model)

    monkeypatch.setattr(refits, "sample", sample)
    return fit, refitted


def test_the_cases_of_another_m_hold_it_fixed(with_m_estimated):
    fit, refitted = with_m_estimated
    with ThreadPoolExecutor(1) as threads:
        table = ba.diagnose(fit, ["mortality"], executor=threads, progress=False).tables["mortality"]
    assert [model.stock.m.max() for model in refitted] == pytest.approx([0.3, 0.225, 0.375])
    assert not any(map(estimates_m, refitted))
    cases = table.query("method == 'bayesian'")["case"].unique().tolist()
    assert cases == ["M as given", "M x 0.75", "M x 1.25", "M estimated"]


@pytest.mark.sampling
@pytest.mark.long
def test_the_mackerel_posterior_is_revised_less_than_the_vpa(posterior):
    found = ba.diagnose(posterior("spanish_mackerel"), ["retrospective", "priors"], progress=False)
    ours = errors(found, "bayesian")
    assert (ours["peels_converged"] == 5).all()
    assert ours.at["ssb_tonnes", "mean_absolute_error"] < 0.090
    assert ours.at["recruits_thousands", "mean_absolute_error"] < 0.86
    rests = found.tables["prior_sensitivity"].set_index("result")
    assert (
        rests.at["sb_msy_tonnes", "rests_on_prior"]
        and rests.at["sb_msy_tonnes", "strongest_prior"] == "curve_bend"
    )
    assert not rests.at["last_ssb_tonnes", "rests_on_prior"]


@pytest.mark.sampling
@pytest.mark.parametrize(
    ("name", "skipped"),
    [
        ("pointhead_flounder", ["leave_one_out"]),
        pytest.param("flying_squid", [], marks=pytest.mark.long),
        pytest.param("snow_crab", ["leave_one_out", "curves"], marks=pytest.mark.long),
    ],
)
def test_every_check_runs_and_reaches_the_report(tmp_path, name, skipped):
    result = cli("diagnose", name, "--out", tmp_path, "--quick", "--peels", 2, "--self-tests", 2, *FEW)
    assert result.exit_code in (0, 3)
    record = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))["diagnostics"]
    assert [check for check in CHECKS if check in record["skipped"] and check != "curve_fit"] == skipped
    assert result.stdout.count("does not apply") == len(record["skipped"])
    retrospective = pd.read_csv(tmp_path / "retrospective.csv")
    assert list(retrospective)[:7] == [
        "method",
        "peel",
        "year",
        "quantity",
        "estimate",
        "full_estimate",
        "converged",
    ]
    assert pd.read_csv(tmp_path / "self_test.csv")["mean_absolute_error_percent"][0] < 40
    assert pd.read_csv(tmp_path / "predictive_checks.csv")["inside_90_percent"].mean() > 85
    if "curves" not in skipped:
        assert pd.read_csv(tmp_path / "curves.csv")["weight"][:3].sum() == pytest.approx(1)
    assert "Retrospective analysis" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.sampling
def test_executors_agree_and_a_second_run_resumes(tmp_path):
    distributed = pytest.importorskip("distributed")
    fit = ba.sample(ba.load_model("flying_squid"), quick=True, progress=False)

    def run(**where):
        return ba.diagnose(fit, ["retrospective"], peels=2, progress=False, **where).tables["retrospective"]

    local = run(folder=tmp_path)
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        **options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
    ) as cluster:
        out = tmp_path / "dask"
        cli(
            "diagnose",
            "flying_squid",
            "--quick",
            "--only",
            "retrospective",
            "--peels",
            2,
            "--out",
            out,
            "--scheduler",
            cluster.scheduler_address,
        )
    np.testing.assert_allclose(
        pd.read_csv(out / "retrospective.csv")["estimate"], local["estimate"], rtol=1e-7
    )
    assert run(folder=tmp_path, executor=Executor()).equals(local)  # which can run nothing
    next(tmp_path.glob("*.nc")).write_bytes(b"damaged")
    with ThreadPoolExecutor(1) as threads:
        assert run(folder=tmp_path, executor=threads).equals(local)

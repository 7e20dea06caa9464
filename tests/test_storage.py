import arviz as az
import h5netcdf
import pandas as pd
import pytest
from helpers import ROOT

import bayesassess as ba
from bayesassess.inputs.catch_design import share_f_from_age
from benchmarks.calibration import NOTHING_MOVES

FIXTURES = ROOT / "tests" / "fixtures" / "format_1"


@pytest.mark.sampling
@pytest.mark.parametrize("name", ["spanish_mackerel", "snow_crab"])
def test_a_fit_survives_saving_and_opens_in_arviz(posterior, tmp_path, name):
    fit = posterior(name)
    ba.save_fit(fit, tmp_path / "fit.nc")
    loaded = ba.load_fit(tmp_path)
    assert loaded.draws.equals(fit.draws) and loaded.idata.equals(fit.idata)
    assert (loaded.model.settings, loaded.convergence, loaded.notes) == (
        fit.model.settings,
        fit.convergence,
        fit.notes,
    )
    assert loaded.model.stock.to_dataset().equals(fit.model.stock.to_dataset())
    assert len(az.summary(az.from_netcdf(tmp_path / "fit.nc"), var_names=["recruit_sd"])) == 1


@pytest.mark.parametrize(
    "path", sorted(FIXTURES.parent.glob("format_*/*.nc")), ids=lambda path: "/".join(path.parts[-2:])
)
def test_a_stored_fit_opens_and_gives_the_advice_it_gave(path):
    """Never regenerate these files: they stand for what users have stored."""
    fit = ba.load_fit(path)
    found = ba.advise(fit).abc
    stored = pd.read_csv(path.with_name(f"{path.stem}_abc.csv"))
    assert found["abc_tonnes"].tolist() == pytest.approx(stored["abc_tonnes"].tolist(), rel=0.03)
    assert "log_landings" in fit.idata["log_likelihood"]


def test_a_format_1_model_file_means_what_it_meant():
    model, stored = ba.load_model(FIXTURES / "model.toml"), ba.load_fit(FIXTURES / "age.nc").model
    assert model.update(process=NOTHING_MOVES["process"]).settings == stored.settings
    assert model.stock.to_dataset().equals(stored.stock.to_dataset())


@pytest.mark.sampling
def test_a_format_1_fit_is_diagnosed_with_the_model_that_it_was_fitted_with():
    age, moulting = (ba.load_fit(FIXTURES / f"{name}.nc") for name in ("age", "moulting"))
    assert share_f_from_age(age.model) >= age.model.stock.ages[-2]
    assert not moulting.model.settings.process.year_effects
    assert {"residuals", "predictive_checks"} <= set(
        ba.diagnose(age, ["residuals", "predictive"], progress=False).tables
    )


def test_newer_and_damaged_files_are_refused(vpa, tmp_path):
    ba.save_fit(vpa, path := tmp_path / "fit.nc")
    with h5netcdf.File(path, "a") as file:
        file.attrs["format_version"] = 4
    with pytest.raises(ba.InputError, match="format version 4.*Upgrade"):
        ba.load_fit(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(ba.InputError, match="damaged"):
        ba.load_fit(path)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("name", ["age", "moulting"])
def test_an_earlier_fit_keeps_the_parameters_that_it_was_fitted_with_when_it_is_updated(name, version):
    fit = ba.load_fit(FIXTURES.with_name(f"format_{version}") / f"{name}.nc")
    model = fit.model.update(projection={"years": 6})
    assert {variable.name for variable in ba.build_pymc(model).free_RVs} <= set(fit.idata["posterior"])
    assert not model.settings.process.heavy_tailed_f

"""The files of a results folder that are neither the page nor the workbook."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, STOCKS, frame

import bayesassess as ba
from bayesassess.messages import from_json, worded
from bayesassess.report.frasyr import frasyr_files
from bayesassess.report.process import process_table


def wide(folder, name, labels=1):
    return pd.read_csv(folder / "frasyr" / f"{name}.csv", index_col=list(range(labels))).rename(columns=int)


@pytest.fixture(scope="module")
def folder(vpa, tmp_path_factory):
    folder = tmp_path_factory.mktemp("vpa")
    ba.write_results(ba.advise(vpa), folder)
    return folder


def test_numbers_and_f_for_r_have_the_catchs_layout_and_give_it_back(folder, mackerel):
    catch = frame("spanish_mackerel", "caa")
    numbers = wide(folder, "naa")
    f = wide(folder, "faa")
    assert list(numbers.columns) == list(catch.columns)
    assert (numbers.isna().to_numpy() == catch.isna().to_numpy()).all()  # the plus group changes
    by_pope = numbers * (1 - np.exp(-f)) * np.exp(-mackerel.biology.m.T / 2)
    np.testing.assert_allclose(by_pope, mackerel.stock.catch.T + 0 * numbers, rtol=1e-4)


@pytest.mark.sampling
@pytest.mark.parametrize("name", STOCKS)
def test_the_sample_for_r_holds_whole_draws(posterior, written, name):
    folder = written(name, "en")
    for file, variable in (("naa", "numbers"), ("faa", "F")):
        sample = wide(folder, f"{file}_draws", labels=2)
        estimates = wide(folder, file)
        assert len(sample) == 100 * len(estimates)
        first = posterior(name).draws[variable].values[0].T
        np.testing.assert_allclose(sample.loc[1], first + 0 * estimates, rtol=1e-6)


def test_a_caution_reaches_r_without_adding_a_column(vpa):
    heading = frasyr_files(ba.advise(replace(vpa, draft=True)))["frasyr/naa.csv"].decode().splitlines()[0]
    assert heading.startswith("age (DRAFT),1987,") and heading.endswith(",2024")


def test_the_index_names_every_file_and_no_other(folder):
    index = (folder / "README.txt").read_text(encoding="utf-8")
    listed = {
        name for line in index.splitlines() if line.startswith(" ") for name in line.replace(",", "").split()
    }
    files = {path.relative_to(folder).as_posix() for path in folder.rglob("*.*")}
    assert listed == files - {"README.txt"}
    assert len(index.splitlines()) < 40


def test_a_note_in_the_record_can_be_worded_again(folder):
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    notes = from_json(record["messages"]["notes"])
    assert notes == record["notes"] != []
    assert not any(worded(note, "ja").isascii() for note in notes)


def test_the_process_table_has_what_was_estimated_and_not_what_was_fixed():
    fit = ba.load_fit(ROOT / "tests" / "fixtures" / "format_2" / "age.nc")
    steps = np.linspace(0, 1, fit.n_draws)
    draws = fit.draws.assign_coords(index_year=[2000, 2001], drifting_index=["a", "b"]).assign(
        catchability_drift=(
            ("draw", "index_year", "drifting_index"),
            steps[:, None, None] * [[1, 2], [3, 4]],
        ),
        index_tail=("draw", steps),
        m_multiplier=("draw", np.ones_like(steps)),
    )
    table = process_table(replace(fit, draws=draws)).set_index("quantity")
    drift = table.loc["catchability_drift"]
    assert list(zip(drift["name"], drift["year"], strict=True)) == [
        ("a", 2000),
        ("a", 2001),
        ("b", 2000),
        ("b", 2001),
    ]
    np.testing.assert_allclose(drift["estimate"], [0.5, 1.5, 1, 2])
    assert table.at["index_tail", "year"] is pd.NA
    assert "m_multiplier" not in table.index


def test_write_results_says_what_it_needs(vpa, tmp_path):
    with pytest.raises(ba.InputError, match=r"write_results: this needs .*advise\(fit\).*`Fit`"):
        ba.write_results(vpa, tmp_path)
    with pytest.raises(ba.InputError, match=r"diagnose\(fit\)"):
        ba.write_results(ba.advise(vpa), tmp_path, diagnostics=vpa)
    assert list(tmp_path.iterdir()) == []

"""Earlier results outlive a run that replaces them, and one that dies at any stage."""

import json
import os
from pathlib import Path

import pytest
from helpers import FEW, cli, flounder

import bayesassess as ba
from bayesassess import workflow
from bayesassess.report import folder as folders
from bayesassess.report import results


def contents(folder):
    """The files of a results folder, without those that a run is still writing."""
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and not path.relative_to(folder).parts[0].startswith(".")
    }


def interrupt(*_, **__):
    raise KeyboardInterrupt


@pytest.mark.sampling
@pytest.mark.parametrize(
    ("module", "stage"),
    [(workflow, "advise"), (workflow, "compare"), (results, "write_workbook"), (results, "report_html")],
)
@pytest.mark.usefixtures("blank_figures")
def test_a_finished_fit_outlives_any_later_stage(posterior, tmp_path, monkeypatch, module, stage):
    (tmp_path / "abc.csv").write_text("earlier")
    monkeypatch.setattr(workflow, "sample", lambda *_, **__: posterior("flying_squid"))
    monkeypatch.setattr(module, stage, interrupt)
    done = cli("run", "flying_squid", "--out", tmp_path, *FEW)
    assert done.exit_code == 130 and "bayesassess project" in done.stderr
    assert (tmp_path / "abc.csv").read_text() == "earlier"
    assert ba.load_fit(workflow.saved_fit(tmp_path)).draws.equals(posterior("flying_squid").draws)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("moves", range(7))
def test_a_kill_between_any_two_moves_is_undone(tmp_path, moves):
    def write(text, names):
        with folders.replacing(tmp_path, set(), {}) as new:
            for name in names:
                (new / name).parent.mkdir(exist_ok=True)
                (new / name).write_text(text)

    write("old", ["a.csv", "frasyr/b.csv"])
    before = contents(tmp_path)
    if not (child := os.fork()):
        left, move = iter(range(moves)), os.replace
        os.replace = lambda *paths: os._exit(9) if next(left, None) is None else move(*paths)
        try:
            write("new", ["a.csv", "frasyr/b.csv", "c.csv"])
        finally:
            os._exit(0)
    assert os.waitpid(child, 0)[1]
    folders.recover(tmp_path)
    assert contents(tmp_path) == before


def replace_results(folder, fit, **settings):
    """Write a fit as a run does, without the time that its advice takes."""
    with folders.replacing(folder, set(), {"settings": settings}) as new:
        ba.save_fit(fit, new / "fit.nc")
        (new / "abc.csv").write_text(str(settings))


@pytest.fixture(scope="module")
def two_years():
    return [ba.fit_deterministic(flounder(last_year=year)) for year in (2022, 2023)]


def test_results_from_other_data_are_kept_for_good(tmp_path, two_years):
    replace_results(tmp_path, two_years[0], beta=0.8)
    first = contents(tmp_path)
    for fit in (two_years[1], two_years[0], two_years[1]):
        replace_results(tmp_path, fit, beta=0.7)
    assert sorted(path.name for path in (tmp_path / "earlier").iterdir()) == ["2022", "2022-2", "2023"]
    assert contents(tmp_path / "earlier" / "2022") == first
    assert f'bridge "{tmp_path / "earlier" / "2022-2"}" "{tmp_path}"' in folders.kept_notice(tmp_path)


def test_of_runs_on_the_same_data_only_the_one_before_is_kept(tmp_path, two_years):
    previous = tmp_path / "earlier" / "previous"
    for beta in (0.8, 0.7, 0.6, 0.6):
        replace_results(tmp_path, two_years[1], beta=beta)
    assert list(previous.parent.iterdir()) == [previous]
    assert "0.7" in (previous / "abc.csv").read_text() and folders.kept_notice(tmp_path) is None

    (previous / "notes.txt").write_text("mine")
    replace_results(tmp_path, two_years[1], beta=0.5)
    assert "0.6" in (previous / "abc.csv").read_text()
    assert contents(tmp_path / "earlier" / "previous.kept1") == {Path("notes.txt"): b"mine"}


def test_results_are_kept_though_the_run_dies_just_after_replacing_them(tmp_path, two_years, monkeypatch):
    replace_results(tmp_path, two_years[0])
    first = contents(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(folders, "_finish", interrupt)
        replace_results(tmp_path, two_years[1])
    folders.recover(tmp_path)
    assert contents(tmp_path / "earlier" / "2022") == first
    assert ba.load_fit(tmp_path).model.stock.years[-1] == 2023


def test_a_record_cannot_claim_files_outside_its_folder(tmp_path):
    listed = ["abc.csv", "frasyr/naa.csv", "../x", "frasyr/../../x", "earlier/2022/fit.nc", "frasyr/.."]
    (tmp_path / "run.json").write_text(json.dumps({"files": listed}))
    assert folders.earlier_record(tmp_path)["files"] == listed[:2]

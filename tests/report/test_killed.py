"""A run that dies at any stage leaves the earlier results whole."""

import os

import pytest
from helpers import FEW, cli

import bayesassess as ba
from bayesassess import workflow
from bayesassess.report import folder as folders
from bayesassess.report import results


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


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
                (new / name).write_text(text)

    write("old", ["a.csv", "b.csv"])
    before = contents(tmp_path)
    if not (child := os.fork()):
        left, move = iter(range(moves)), os.replace
        os.replace = lambda *paths: os._exit(9) if next(left, None) is None else move(*paths)
        try:
            write("new", ["a.csv", "b.csv", "c.csv"])
        finally:
            os._exit(0)
    assert os.waitpid(child, 0)[1]
    folders.recover(tmp_path)
    assert contents(tmp_path) == before

import json
import os
import shutil
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from helpers import FEW, STOCKS, cli, frame

import bayesassess as ba
from bayesassess.cli import app
from bayesassess.messages import catalogue
from bayesassess.report.folder import check_writable

COLUMNS = {
    "summary": "year quantity estimate p05 p95",
    "reference_points": "quantity adopted estimate p05 p95",
    "projection": "scenario beta year prob_above_target_percent prob_above_limit_percent prob_above_ban_percent "
    "mean_ssb_tonnes mean_catch_tonnes",
    "abc": "year scenario level abc_tonnes",
}


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def record(folder):
    return json.loads((folder / "run.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    assert cli("run", "round_herring", "--deterministic", "--out", folder, *FEW).exit_code == 0
    return folder


@pytest.fixture
def results(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "results")


@pytest.fixture
def own(tmp_path):
    assert cli("init", tmp_path / "資源 1", "--from", "pointhead_flounder").exit_code == 0
    return tmp_path / "資源 1"


@pytest.mark.parametrize("name", STOCKS)
def test_every_stock_writes_the_same_files(tmp_path, name):
    result = cli("run", name, "--deterministic", "--out", tmp_path, *FEW)
    # FRA projects the herring without noise, so its point estimate has no probabilities.
    caption = "Mean SSB (t)" if name == "round_herring" else "Probability (%) that the SSB is above"
    assert result.exit_code == 0 and caption in result.stdout
    for table, columns in COLUMNS.items():
        found = pd.read_csv(tmp_path / f"{table}.csv")
        assert list(found)[: len(columns.split())] == columns.split()
        assert ("caution" in found) == (name == "flying_squid")
    assert record(tmp_path)["converged"] and set(record(tmp_path)["files"]) == set(contents(tmp_path))


def test_light_commands_load_no_pymc(tmp_path):
    commands = [
        ["--help"],
        ["check", "snow_crab"],
        ["run", "round_herring", "--deterministic", "--out", str(tmp_path), *FEW],
        ["project", str(tmp_path)],
    ]
    script = (
        "import sys\nfrom bayesassess.cli import app\n"
        f"for command in {commands!r}:\n    assert not app(command, standalone_mode=False)\n"
        "assert not {'pymc', 'pytensor', 'nutpie', 'numba'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], stdout=subprocess.DEVNULL).returncode == 0


def test_the_version_is_printed():
    assert cli("--version").stdout == f"bayesassess {ba.__version__}\n"


@pytest.mark.parametrize("command", [each.callback.__name__ for each in app.registered_commands])
def test_every_command_words_its_errors_in_japanese(command, tmp_path):
    absent = tmp_path / "absent"
    more = {"bridge": [absent], "init": ["--from", "absent"]}.get(command, [])
    result = cli(command, absent, *more, "--lang", "ja")
    assert result.exit_code == 2 and result.stderr.startswith("エラー：") and "。" in result.stderr


def test_check_speaks_japanese_and_reaches_an_index_by_name():
    text = cli("check", "spanish_mackerel", "--lang", "ja", "--set", "index.troll_longline.exponent=1").stdout
    assert "事前分布：" in text and "exponent" not in text


def test_every_message_can_be_printed_on_japanese_windows():
    for code, wording in catalogue().items():
        for text in wording.values():
            assert text.encode("cp932", "replace").count(b"?") == text.count("?"), code


def test_a_character_that_the_terminal_lacks_is_spelt_out():
    script = "from bayesassess.cli import console; console.set_up(); print('β ≥ 0.8 · é → 鰆')"
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True
    )
    assert done.stdout.strip() == b"beta >= 0.8 - e -> ?"


def test_a_folder_that_cannot_be_written_in_is_tried_only_once(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "open", denied)
    with pytest.raises(ba.InputError, match="Access is denied"):
        check_writable(tmp_path / "results")
    assert len(tries) == 1


def test_check_says_what_was_understood():
    text = cli("check", "spanish_mackerel").stdout
    for part in (
        "1987-2024",
        "0-5+",
        "catch in thousands",
        "1,941 t in 2024",
        "exponent estimated",
        "curve_bend",
    ):
        assert part in text


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("model.toml", "caa.csv", "gone.csv", "key data.catch_at_age: there is no file"),
        ("model.toml", "ar1 =", "ar2 =", "model.toml, key recruitment.ar2: unknown key"),
        ("model.toml", "[vpa]", "[vpa", "not valid TOML"),
        ("caa.csv", "5300", "-5300", "caa.csv, age 1, year 1997"),
        ("waa.csv", "1997", "1996", "waa.csv, year 1997: absent"),
    ],
)
def test_bad_input_is_status_2_and_leaves_results_whole(own, results, file, old, new, message):
    before = contents(results)
    (own / file).write_text((own / file).read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    result = cli("run", own / "model.toml", "--out", results)
    assert result.exit_code == 2 and message in result.stderr and "Compiling" not in result.stderr
    assert contents(results) == before


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "no_such_stock"],
        ["run", "snow_crab", "--fast"],
        ["run", "snow_crab", "--out", __file__],
        ["diagnose", "snow_crab", "--only", "retro"],
        ["project", __file__],
        ["project", "nowhere"],
    ],
)
def test_bad_arguments_are_status_2(arguments):
    result = cli(*arguments)
    assert result.exit_code == 2 and "Compiling" not in result.stderr


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), PermissionError(13, "open in Excel")])
@pytest.mark.usefixtures("blank_figures")
def test_a_failure_while_replacing_puts_everything_back(results, monkeypatch, fault):
    before, replace, calls = contents(results), os.replace, []

    def failing(source, target):
        calls.append(source)
        if len(calls) == len(before) + 4:
            raise fault
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    assert cli("run", "snow_crab", "--deterministic", "--out", results, *FEW).exit_code in (2, 130)
    assert contents(results) == before


@pytest.mark.usefixtures("blank_figures")
def test_a_new_run_clears_stale_results_and_keeps_the_users_files(results):
    (results / "notes.txt").write_text("mine")
    (results / "recovery.csv").write_text("mine too")
    cli("run", "snow_crab", "--deterministic", "--out", results, *FEW)
    assert not (results / "stock_recruit.csv").exists()
    cli("run", "flying_squid", "--deterministic", "--out", results, *FEW)
    assert [(results / name).read_text() for name in ("notes.txt", "recovery.kept1.csv")] == [
        "mine",
        "mine too",
    ]


@pytest.mark.usefixtures("blank_figures")
def test_a_saved_fit_projects_alone(finished, tmp_path):
    shutil.copy(finished / "fit.nc", tmp_path)
    assert cli("project", tmp_path).exit_code == 0
    for name in ("projection.csv", "fit.nc"):
        assert contents(tmp_path)[name] == contents(finished)[name]
    assert (
        cli(
            "project",
            tmp_path,
            "--years",
            3,
            "--set",
            "harvest_rule.fixed_catch.2016=0",
            "--out",
            tmp_path / "new",
        ).exit_code
        == 0
    )
    assert pd.read_csv(tmp_path / "new" / "projection.csv").groupby("year")[
        "mean_catch_tonnes"
    ].any().to_dict() == {2016: False, 2017: True, 2018: True}


def test_init_overwrites_nothing(own):
    before = contents(own)
    assert [cli("init", own, *more).exit_code for more in ([], ["--from", "round_herring"])] == [2, 2]
    assert contents(own) == before


def test_init_reads_a_folder_of_data(own):
    (own / "model.toml").unlink()
    assert cli("init", own).exit_code == 0
    model = ba.load_model(own / "model.toml")
    assert model.stock.to_dataset().equals(ba.load_model("pointhead_flounder").stock.to_dataset())


def test_names_stay_text(own, tmp_path):
    name = "=1+<script>alert(1)</script>$x^$"
    frame("pointhead_flounder", "index").rename({"trawl": name}).to_csv(own / "index.csv")
    text = (
        (own / "model.toml")
        .read_text(encoding="utf-8")
        .replace('"trawl"', f'"{name}"')
        .replace("Pointhead flounder", name)
    )
    (own / "model.toml").write_text(text, encoding="utf-8")
    assert (
        cli("diagnose", own / "model.toml", "--deterministic", "--out", tmp_path / "out", *FEW).exit_code == 0
    )
    assert "<script>alert" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert pd.read_csv(tmp_path / "out" / "index_parameters.csv")["series"][0] == f"'{name}"
    assert openpyxl.load_workbook(tmp_path / "out" / "advice.xlsx")["about"]["A1"].data_type == "s"


@pytest.mark.sampling
def test_an_unconverged_fit_is_status_3_and_marked_everywhere(own, tmp_path):
    frame("pointhead_flounder", "caa").drop(columns=2005).to_csv(own / "caa.csv")
    short = ("--set", "sampler={draws=30, tune=100, max_attempts=1}")
    result = cli("run", own / "model.toml", "--out", tmp_path, *short, *FEW)
    assert result.exit_code == 3 and "NOT CONVERGED" in result.stdout
    assert "no comparison" in result.stdout and "needs every catch" in " ".join(record(tmp_path)["notes"])
    assert record(tmp_path)["converged"] is False
    for name in ("abc.csv", "report.html"):
        assert "NOT CONVERGED" in (tmp_path / name).read_text(encoding="utf-8")
    assert cli("project", tmp_path).exit_code == 3

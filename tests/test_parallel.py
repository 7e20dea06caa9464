"""Work on other cores gives what it gives in turn."""

import filecmp
import multiprocessing
import os
import subprocess
import sys
import time

import pytest
from helpers import FEW, cli

from bayesassess import parallel

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks only on Linux")


@pytest.fixture
def forking(monkeypatch):
    monkeypatch.setattr(parallel, "_cores", 2)
    monkeypatch.setattr(parallel.gc, "freeze", lambda: None)


def test_a_result_refers_to_what_the_caller_has(forking):
    large = [0.5] * 1000
    where, same = parallel.begin(lambda: (os.getpid(), large), large)()
    assert where != os.getpid() and same is large


def test_work_is_shared_and_keeps_its_order(forking):
    found = parallel.each([lambda i=i: time.sleep(0.05) or (i, os.getpid()) for i in range(20)])
    assert [i for i, _ in found] == list(range(20)) and len({where for _, where in found}) == 2


def test_what_a_killed_process_had_taken_is_done_again(forking):
    parent = os.getpid()
    works = [lambda i=i: time.sleep(0.05) or (i if os.getpid() == parent else os._exit(9)) for i in range(6)]
    assert parallel.each(works) == list(range(6))


def test_a_fault_is_raised_in_the_caller_and_printed_nowhere(forking, capfd):
    with pytest.raises(ZeroDivisionError):
        parallel.begin(lambda: 1 / 0)()
    assert capfd.readouterr().err == ""


def test_a_helper_prepares_elsewhere_and_its_loss_is_survived(forking):
    earlier, prepared = set(multiprocessing.active_children()), []
    helper = parallel.Helper(lambda: prepared.append(1))
    helper.prepare()
    (child,) = set(multiprocessing.active_children()) - earlier
    assert helper(os.getpid) == child.pid and not prepared
    child.kill()
    child.join()
    assert helper(os.getpid) == os.getpid()


def test_nothing_outlives_its_container(forking):
    earlier = set(multiprocessing.active_children())
    with pytest.raises(KeyError), parallel.contained():
        parallel.begin(lambda: time.sleep(60))
        raise KeyError
    assert set(multiprocessing.active_children()) <= earlier


@pytest.mark.parametrize(
    "stock",
    [("round_herring", "--deterministic"), pytest.param(("flying_squid",), marks=pytest.mark.sampling)],
)
def test_a_command_writes_the_same_files_as_on_one_core(tmp_path, stock):
    arguments = ["run", *stock, *FEW, "--out"]
    subprocess.run(
        [sys.executable, "-m", "bayesassess", *arguments, tmp_path / "a"], check=True, capture_output=True
    )
    assert cli(*arguments, tmp_path / "b").exit_code == 0
    found = filecmp.dircmp(tmp_path / "a", tmp_path / "b")
    assert not found.left_only and not found.right_only and len(found.same_files) > 15
    assert set(found.diff_files) <= {"run.json", "fit.nc", "advice.xlsx"}  # which hold times

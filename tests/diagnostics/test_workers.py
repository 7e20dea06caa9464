"""Refits on workers that are killed, stopped, or have other code."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import bayesassess as ba
from bayesassess.diagnostics import executors, refits
from bayesassess.inputs.variants import peeled

LOOPBACK = {
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


def test_a_worker_with_other_code_refuses_its_task(mackerel):
    with pytest.raises(ba.InputError, match="same release on every machine"):
        refits.sample_on_worker("the digest of another release", mackerel, 1, True)


def test_a_cluster_with_other_code_is_refused_before_any_refit(monkeypatch):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp://", **LOOPBACK) as cluster:
        with executors.executor_for(cluster.scheduler_address) as executor:
            assert executor.submit(abs, -1).result() == 1
        monkeypatch.setattr(distributed.Client, "run", lambda *_: {"worker": "another digest"})
        with (
            pytest.raises(ba.InputError, match="same release"),
            executors.executor_for(cluster.scheduler_address),
        ):
            pass


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@pytest.mark.sampling
def test_killing_a_worker_does_not_change_the_results():
    distributed = pytest.importorskip("distributed")
    model = ba.load_model("flying_squid")
    models = {peel: peeled(model, peel) for peel in (1, 2)}
    with (
        distributed.LocalCluster(n_workers=1, **LOOPBACK) as cluster,
        executors.executor_for(cluster.scheduler_address) as executor,
        ThreadPoolExecutor(1) as client,
    ):
        refitter = refits.Refitter(executor, seed=1, quick=True, progress=False)
        running = client.submit(refitter, "peel", models, "bayesian")
        (nanny,) = cluster.workers.values()
        wait_for(lambda: any(worker.processing for worker in list(cluster.scheduler.workers.values())))
        killed = nanny.pid
        os.kill(killed, getattr(signal, "SIGKILL", signal.SIGTERM))
        found = running.result()
        assert nanny.pid != killed
    for peel, each in models.items():
        assert found[peel].draws.equals(refits.fit_or_fail(each, "bayesian", 1, True).draws)


# A command whose worker says who it is, and then takes far longer than the test waits.
BUSY_COMMAND = """
import os, sys, time
from pathlib import Path
from bayesassess import cli
from bayesassess.diagnostics.executors import executor_for

@cli.command
def busy() -> None:
    with executor_for(workers=1) as executor:
        worker = executor.submit(os.getpid).result()
        sleeping = executor.submit(time.sleep, 100)
        Path("worker").write_text(str(worker))
        sleeping.result()

cli.main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_sigterm_stops_the_workers_too(tmp_path):
    with subprocess.Popen([sys.executable, "-c", BUSY_COMMAND, "busy"], cwd=tmp_path) as command:
        note = Path(tmp_path, "worker")
        worker = int(wait_for(lambda: note.exists() and note.read_text()))
        command.terminate()
        assert command.wait(60) == 143
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)

"""What do many refits cost on a Dask cluster? Run as `python -m benchmarks.refits`, on an idle machine.

It times `diagnose` and `bridge` on a cluster within this machine, with one worker and with two, and measures what each
task costs the one client and scheduler that all workers share. From those it estimates what 100 workers would give.
"""

import argparse
import os
import pickle
import tempfile
import time
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from distributed import LocalCluster

import bayesassess as ba
from bayesassess.diagnostics.executors import executor_for
from bayesassess.inputs.variants import with_stock

MANY_WORKERS = 100
BYTES_PER_SECOND = 1e9 / 8  # an assumed network: one gigabit at the client


class Measured(Executor):
    """An executor that records the size of each task, its result, and how long any task was outstanding."""

    def __init__(self, executor):
        self.executor = executor
        self.sent_bytes = []
        self.futures = []
        self.times = []

    def submit(self, function, *arguments):
        self.sent_bytes.append(len(pickle.dumps((function, arguments))))
        self.times.append(time.perf_counter())
        future = self.executor.submit(function, *arguments)
        future.add_done_callback(lambda _: self.times.append(time.perf_counter()))
        self.futures.append(future)
        return future


def prepare_worker(dask_worker):
    """Give a worker one core of its own, as a cluster's batch system would, and import the sampler."""
    process = psutil.Process()
    if hasattr(process, "cpu_affinity"):  # macOS has none
        cores = process.cpu_affinity()
        core = cores[-1 - dask_worker.name % len(cores)]
        # On Linux each thread has its own set of cores.
        owners = [psutil.Process(thread.id) for thread in process.threads()] if psutil.LINUX else [process]
        for owner in owners:
            owner.cpu_affinity([core])
    import nutpie  # noqa: F401
    import pymc  # noqa: F401

    import bayesassess.diagnostics.refits  # noqa: F401


@contextmanager
def cluster_of(n_workers):
    """Yield the executor of a cluster on the loopback interface, whose workers have one core each."""
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(
        n_workers=n_workers, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
    ) as cluster:
        with cluster.get_client() as client:
            client.run(prepare_worker)
        with executor_for(cluster.scheduler_address) as executor:
            yield executor


def timed(job, executor):
    """Return one job's figures, and its table of results."""
    measured = Measured(executor)
    start = time.perf_counter()
    table = job(measured)
    seconds = time.perf_counter() - start
    fits = [future.result() for future in measured.futures]
    figures = {
        "refits": len(fits),
        "seconds": seconds,
        "seconds outside refits": seconds - np.ptp(measured.times),
        "seconds a refit": np.median([sum(fit.seconds.values()) for fit in fits]),
        "kB sent a task": np.mean(measured.sent_bytes) / 1e3,
        "MB returned a task": np.mean([len(pickle.dumps(fit)) for fit in fits]) / 1e6,
        "seconds to save one": seconds_to_save(fits[0]),
    }
    return figures, table


def seconds_to_save(fit):
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        ba.save_fit(fit, Path(folder, "fit.nc"))
        return time.perf_counter() - start


def seconds_a_small_task(executor, model, count):
    """Return the time that a task takes when it carries a model there and does nothing with it."""
    start = time.perf_counter()
    for future in [executor.submit(bool, model) for _ in range(count)]:
        future.result()
    return (time.perf_counter() - start) / count


def print_estimate(table, overhead):
    """Print what many workers would give, if each had one core like these."""
    alone = table.xs(1, level="workers")
    transfer = (alone["kB sent a task"] * 1e3 + alone["MB returned a task"] * 1e6) / BYTES_PER_SECOND
    shared = overhead + transfer + alone["seconds to save one"]
    print(
        f"\nESTIMATE, not measured: {MANY_WORKERS} workers, each with one core like these, and a gigabit network."
    )
    for job, row in alone.iterrows():
        seconds = row["seconds outside refits"] + row["seconds a refit"] + row["refits"] * shared[job]
        print(
            f"{job}: {seconds:.0f} s, against {row['seconds']:.0f} s. It can use only {row['refits']:.0f} workers."
        )
    refit = alone["seconds a refit"].mean()
    by_workers = 60 * MANY_WORKERS / refit
    by_client = 60 / shared.mean()
    print(
        f"Many stocks at once: the workers could make {by_workers:.0f} refits a minute, and one client could "
        f"receive and save {by_client:.0f}. "
        f"So at most {min(by_workers, by_client):.0f}, where one worker makes {60 / refit:.0f}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stock", default="spanish_mackerel")
    parser.add_argument("--peels", type=int, default=4)
    parser.add_argument("--tasks", type=int, default=400, help="small tasks, for the scheduler's overhead")
    parser.add_argument("--quick", action="store_true", help="short chains")
    options = parser.parse_args()
    model = ba.load_model(options.stock)
    year_before = with_stock(model, model.stock.peel(1))
    old, new = (ba.sample(each, quick=options.quick, progress=False) for each in (year_before, model))

    def diagnose(executor):
        found = ba.diagnose(new, ["retrospective"], peels=options.peels, executor=executor, progress=False)
        return found.tables["retrospective"]

    def bridge(executor):
        return ba.bridge(old, new, executor=executor, progress=False).steps

    figures = {}
    results = {}
    overheads = {}
    for n_workers in (1, 2):
        with cluster_of(n_workers) as executor:
            overheads[n_workers] = seconds_a_small_task(executor, model, options.tasks)
            for job in (diagnose, bridge):
                figures[job.__name__, n_workers], results[job, n_workers] = timed(job, executor)
    table = pd.DataFrame(figures).T.rename_axis(["job", "workers"]).sort_index()
    print(f"{model.name}, on {os.cpu_count()} cores. Each worker has one of them.")
    print(table.round(2).T.to_string())
    for job, seconds in table["seconds"].unstack().iterrows():
        print(f"{job}: two workers are {seconds[1] / seconds[2]:.2f} times as fast as one.")
    same = all(results[job, 1].equals(results[job, 2]) for job in (diagnose, bridge))
    print(f"The results with one worker and with two are {'the same' if same else 'DIFFERENT'}.")
    for n_workers, seconds in overheads.items():
        print(
            f"Overhead over {options.tasks} small tasks, on {n_workers} workers: {1e3 * seconds:.1f} ms a task."
        )
    print_estimate(table, max(overheads.values()))


if __name__ == "__main__":
    main()

"""Time whole processes against a plain `pm.sample` script, then the parts with speed targets. Needs POSIX."""

import ctypes
import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path
from statistics import median

SEEDS = (1, 2, 3)


def process(arguments, cache):
    """Seconds and peak megabytes. `cache` holds everything that PyTensor, numba and matplotlib keep between runs."""
    places = {
        "PYTENSOR_FLAGS": f"base_compiledir={cache}/pytensor",
        "NUMBA_CACHE_DIR": f"{cache}/numba",
        "MPLCONFIGDIR": f"{cache}/mpl",
    }
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)],
        env=os.environ | places,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def whole_runs(folder):
    print(
        "| Process | Seconds | Peak MB | Converged | Least ESS per second | Seconds by stage |"
        "\n|---|--:|--:|---|--:|---|"
    )
    seconds, peak = {}, 0
    for run, seed in [("first", SEEDS[0]), *(("repeat", seed) for seed in SEEDS)]:
        for name, arguments, record in (
            (
                "product",
                ["bayesassess", "run", "spanish_mackerel", "--seed", seed, "--out", folder / "out"],
                folder / "out" / "run.json",
            ),
            ("baseline", ["benchmarks.baseline", seed, folder / "baseline.json"], folder / "baseline.json"),
        ):
            taken, megabytes = process(arguments, folder / name)
            found = json.loads(record.read_text(encoding="utf-8"))
            stages = ", ".join(f"{stage} {value:.1f}" for stage, value in found["seconds"].items())
            converged = "yes" if found["converged"] else "no"
            cells = f"{taken:.1f} | {megabytes:.0f} | {converged} | {found['min_ess_bulk'] / taken:.0f}"
            print(f"| {name}, {run}, seed {seed} | {cells} | {stages} |", flush=True)
            seconds.setdefault((name, run), []).append(taken)
            peak = max(peak, megabytes * (name == "product"))
    for run, target in (("repeat", 0.6), ("first", 0.7)):
        yield (
            f"{run.capitalize()} run over the baseline's",
            median(seconds["product", run]) / median(seconds["baseline", run]),
            target,
        )
    yield "Peak memory of a run, MB", peak, 1000
    deterministic = ["bayesassess", "run", "spanish_mackerel", "--deterministic", "--out", folder / "out"]
    yield "`run --deterministic`, s", process(deterministic, folder / "product")[0], 10
    yield "`check`, s", process(["bayesassess", "check", "spanish_mackerel"], folder / "product")[0], None
    yield "`--help`, s", process(["bayesassess", "--help"], folder / "product")[0], None


def best(function, number=1):
    return min(timeit.repeat(function, number=number, repeat=3)) / number


def gradient_seconds(model):
    import numpy as np

    import bayesassess as ba
    from bayesassess.sampling.tape.engine import TapeEngine
    from bayesassess.sampling.tape.machine import entry_points

    engine = TapeEngine(ba.build_pymc(model))
    arrays = engine.start, np.zeros_like(engine.start), np.zeros(1)
    pointers = [array.ctypes.data_as(ctypes.POINTER(ctypes.c_double)) for array in arrays]
    call, address = entry_points()[0].ctypes, engine.density.words.ctypes.data
    return best(lambda: call(len(engine.start), *pointers, address), 2000)


def parts():
    import bayesassess as ba
    from bayesassess.advice.reference.msy import msy_points
    from benchmarks.operating_model import simulate

    model = ba.load_model("spanish_mackerel")
    fit = ba.sample(model, progress=False)
    prior = {"recruit_sd": {"distribution": "lognormal", "median": 0.4, "sd": 0.3}}
    refit = ba.sample(model.update(priors=prior, data={"natural_mortality": 0.25}), progress=False).seconds
    yield "Refit in one kernel: sampling, s", refit["sample"], None
    yield "Refit in one kernel: all else, s", sum(refit.values()) - refit["sample"], None

    def projecting(replicates):
        return min(
            ba.advise(fit, projection={"years": 51, "replicates": replicates}).seconds["projection"]
            for _ in range(2)
        )

    yield "12 scenarios x 10,000 replicates x 51 years, s", (usual := projecting(10_000)), 3
    yield "Ten times the replicates, cost ratio", projecting(100_000) / usual, 12
    point = ba.fit_deterministic(model)
    yield "Reference points at 10,000 replicates, s", best(lambda: msy_points(model, point.draws, 1)), 10
    yield "1,000 bootstrap VPAs, s", best(lambda: ba.fit_deterministic(model, bootstrap=1000)), 30
    yield "One gradient of the mackerel model, µs", 1e6 * gradient_seconds(model), None
    small, large = (
        gradient_seconds(simulate(1, n_years=years, n_ages=ages).model)
        for years, ages in ((30, 6), (120, 15))
    )
    yield "Ten times the years x ages, cost ratio of a gradient", large / small, 12


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        # A child starts as a copy of this process, so the whole runs go before anything large is imported.
        rows = [*whole_runs(Path(scratch)), *parts()]
    print("\n| Measure | Measured | Target |\n|---|--:|--:|")
    for name, value, target in rows:
        print(
            f"| {name} | {value:.3g} | {'' if target is None else f'≤ {target}' + ' (missed)' * (value > target)} |"
        )
    sys.exit(any(target is not None and value > target for _, value, target in rows))

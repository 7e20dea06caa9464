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

OUTSIDE = Path(__file__).resolve().parents[2] / "shared" / "outside"


def process(arguments, cache):
    """Seconds and peak megabytes. `cache` holds everything that PyTensor, numba and matplotlib keep between runs."""
    places = {
        "PYTENSOR_FLAGS": f"base_compiledir={cache}/pytensor",
        "NUMBA_CACHE_DIR": f"{cache}/numba",
        "MPLCONFIGDIR": f"{cache}/mpl",
        "PYTHONDONTWRITEBYTECODE": "",  # an installed package has its bytecode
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


def _works(folder):
    """By name: a command, and the most that it may take as a multiple of the baseline."""
    mackerel = ["spanish_mackerel"]
    works = {
        "Mackerel": (["run", *mackerel], 0.5),
        "Mackerel, `--deterministic`": (["run", *mackerel, "--deterministic"], 0.2),
        "Mackerel, five peels": (["diagnose", *mackerel, "--only", "retrospective"], 1.5),
    }
    for name in ("north_sea_cod", "greenland_cod", "arctic_haddock") if OUTSIDE.is_dir() else ():
        path = folder / f"{name}.toml"
        path.write_text(f"name = '{name}'\n[data]\nices = '{OUTSIDE / f'ices_{name}'}'\n", encoding="utf-8")
        works[name.replace("_", " ").capitalize()] = (["run", path], 2)
    return works


def whole_runs(folder, rounds):
    """Each round runs the baseline and then every work, so that a slow spell of the machine slows them alike."""
    works, baseline, found = _works(folder), [], {}
    process(["benchmarks.baseline"], folder)  # to fill the caches
    first = process(["bayesassess", "run", "spanish_mackerel", "--out", folder / "first"], folder)[0]
    for seed in range(1, rounds + 1):
        baseline.append(process(["benchmarks.baseline"], folder)[0])
        for k, (name, (arguments, _)) in enumerate(works.items()):
            out = folder / f"{k}-{seed}"
            taken = process(["bayesassess", *arguments, "--seed", seed, "--out", out], folder)
            stages = json.loads((out / "run.json").read_text(encoding="utf-8"))["seconds"]
            found.setdefault(name, []).append((*taken, stages))
    print(
        f"| Work | Seconds | Peak MB | Seconds by stage |\n|---|--:|--:|---|\n| Baseline | {median(baseline):.1f} | | |"
    )
    for name, runs in found.items():
        seconds, peak, stages = zip(*runs, strict=True)
        long = {stage: median(run.get(stage, 0) for run in stages) for stage in stages[0]}
        text = ", ".join(f"{stage} {value:.1f}" for stage, value in long.items() if value >= 0.3)
        print(f"| {name} | {median(seconds):.1f} | {max(peak):.0f} | {text} |", flush=True)
        yield f"{name}, over the baseline", median(seconds) / median(baseline), works[name][1]
    yield "Peak memory, MB", max(run[1] for runs in found.values() for run in runs), 1500
    yield "First run of the mackerel, with empty caches, s", first, None
    yield "`check`, s", process(["bayesassess", "check", "spanish_mackerel"], folder)[0], None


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
        return ba.advise(fit, projection={"years": 51, "replicates": replicates}).seconds["projection"]

    # Each long run lies between two short ones, so that a slow spell of the machine slows both.
    short, long = [projecting(10_000)], []
    for _ in range(3):
        long.append(projecting(100_000))
        short.append(projecting(10_000))
    yield "12 scenarios x 10,000 replicates x 51 years, s", median(short), 3
    yield "Ten times the replicates, cost ratio", median(long) / median(short), 12
    advice = ba.advise(fit)
    yield (
        "The rule's tables under the shortcut manager, s",
        timeit.timeit(lambda: advice.evaluation, number=1),
        1.5,
    )
    refitting = timeit.timeit(lambda: ba.evaluate(fit, "vpa", years=10, progress=False), number=1)
    yield "The `vpa` manager: 11 betas x 1,000 replicates x 10 years, s", refitting, 30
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
        rows = [*whole_runs(Path(scratch), int(os.environ.get("ROUNDS", "3"))), *parts()]
    print("\n| Measure | Measured | Target |\n|---|--:|--:|")
    for name, value, target in rows:
        print(
            f"| {name} | {value:.3g} | {'' if target is None else f'≤ {target}' + ' (missed)' * (value > target)} |"
        )
    sys.exit(any(target is not None and value > target for _, value, target in rows))

"""Time whole processes against a plain `pm.sample` script, then the parts with speed targets. Needs POSIX."""

import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections import defaultdict
from pathlib import Path
from statistics import median

BLIND = Path(__file__).resolve().parents[2] / "shared" / "outside" / "blind"
NOT_CONVERGED = 3  # an exit status
# The stages of benchmarks/notebook_path.py behind each target, and its most as a multiple of the baseline.
NOTEBOOK = {
    "Mackerel from Python: load, sample and advise": (("load", "sample", "advise"), 0.4),
    "Then writing its results": (("write",), 0.11),
    "A refit with its advice, in the same process": (("refit_and_advise",), 0.2),
}
COMMAND = "Mackerel, the whole command"


def process(arguments, cache):
    """Return a process's seconds, peak megabytes and output. `cache` holds what libraries keep between runs."""
    places = {
        "PYTENSOR_FLAGS": f"base_compiledir={cache}/pytensor",
        "NUMBA_CACHE_DIR": f"{cache}/numba",
        "MPLCONFIGDIR": f"{cache}/mpl",
        "PYTHONDONTWRITEBYTECODE": "",  # an installed package has its bytecode
    }
    command = [sys.executable, "-m", *map(str, arguments)]
    start = time.perf_counter()
    child = subprocess.Popen(
        command, env=os.environ | places, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, NOT_CONVERGED):
        sys.exit(f"{arguments} failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - start, megabytes, output


class Rounds:
    """The timings so far. Baselines run between the works, so that a slow spell of the machine slows both."""

    def __init__(self, folder):
        self.folder = folder
        self.seconds = defaultdict(list)
        self.records = defaultdict(list)
        self.peaks = defaultdict(float)

    def baseline(self):
        self.seconds["Baseline"].append(process(["benchmarks.baseline"], self.folder)[0])

    def notebook(self):
        stages = json.loads(process(["benchmarks.notebook_path"], self.folder)[2])
        for name, (own, _) in NOTEBOOK.items():
            self.seconds[name].append(sum(stages[stage] for stage in own))

    def command(self, name, model, seed):
        out = Path(tempfile.mkdtemp(dir=self.folder)) / "out"
        seconds, peak, _ = process(["bayesassess", "run", model, "--seed", seed, "--out", out], self.folder)
        self.seconds[name].append(seconds)
        self.peaks[name] = max(self.peaks[name], peak)
        self.records[name].append(json.loads((out / "run.json").read_text(encoding="utf-8")))

    def ratio(self, name):
        return median(self.seconds[name]) / median(self.seconds["Baseline"])

    def show(self):
        print("| Work | Seconds | Peak MB | Attempts | Seconds by stage |\n|---|--:|--:|--:|---|")
        for name, seconds in self.seconds.items():
            records = self.records[name]

            attempts = ", ".join("failed" if own["problems"] else str(own["attempts"]) for own in records)
            stages = records[0]["seconds"] if records else {}
            stages = {
                stage: median(record["seconds"].get(stage, 0) for record in records) for stage in stages
            }
            text = ", ".join(f"{stage} {value:.1f}" for stage, value in stages.items() if value >= 0.5)
            peak = f"{self.peaks[name]:.0f}" if records else ""
            print(f"| {name} | {median(seconds):.1f} | {peak} | {attempts} | {text} |", flush=True)


def real_stocks(folder):
    """Return a model file of two keys for each of the blind test's stocks, with nothing hidden."""
    models = {}
    for stock in sorted(BLIND.glob("*/")):
        models[stock.name] = folder / f"{stock.name}.toml"
        models[stock.name].write_text(f"name = '{stock.name}'\n[data]\nices = '{stock}'\n", encoding="utf-8")
    return models


def whole_runs(folder, n_rounds):
    """Yield each measure with its target. The real stocks take long, so they are shared out among the rounds."""
    process(["benchmarks.baseline"], folder)  # to fill the caches
    first = process(["bayesassess", "run", "spanish_mackerel", "--out", folder / "first"], folder)[0]
    rounds = Rounds(folder)
    stocks = real_stocks(folder)
    for turn in range(n_rounds):
        rounds.baseline()
        rounds.notebook()
        rounds.command(COMMAND, "spanish_mackerel", turn + 1)
        for name in list(stocks)[turn::n_rounds]:
            rounds.command(name, stocks[name], 1)
    rounds.show()

    for name, (_, most) in NOTEBOOK.items():
        yield f"{name}, over the baseline", rounds.ratio(name), most
    yield f"{COMMAND}, over the baseline", rounds.ratio(COMMAND), 0.55
    if stocks:
        yield "The median blind-test stock, over the baseline", median(map(rounds.ratio, stocks)), 1.5
        yield "The slowest of them, over the baseline", max(map(rounds.ratio, stocks)), 3
    yield "Peak memory, MB", max(rounds.peaks.values()), 1500
    yield "First run of the mackerel, with empty caches, s", first, None
    yield "`check`, s", process(["bayesassess", "check", "spanish_mackerel"], folder)[0], None


def best(function):
    return min(timeit.repeat(function, number=1, repeat=3))


def gradient_seconds(model):
    import numpy as np

    import bayesassess as ba
    from bayesassess.sampling.tape.engine import TapeEngine

    engine = TapeEngine(ba.build_pymc(model))
    points = np.tile(engine.start, (1000, 1))
    return best(lambda: engine.density.gradients(points)) / len(points)


def parts():
    import bayesassess as ba
    from bayesassess.advice.reference.msy import msy_points
    from benchmarks.operating_model import simulate

    model = ba.load_model("spanish_mackerel")
    fit = ba.sample(model, progress=False)

    def projecting(replicates):
        return timeit.timeit(
            lambda: ba.advise(fit, projection={"years": 51, "replicates": replicates}).table(), number=1
        )

    # The long run lies between two short ones, so that a slow spell of the machine slows both.
    before, long, after = map(projecting, (10_000, 100_000, 10_000))
    short = (before + after) / 2
    yield "12 scenarios x 10,000 replicates x 51 years, s", short, 3
    yield "Ten times the replicates, cost ratio", long / short, 12
    advice = ba.advise(fit)
    shortcut = timeit.timeit(lambda: advice.evaluation, number=1)
    yield "The rule's tables under the shortcut manager, s", shortcut, 1.5
    refitting = timeit.timeit(lambda: ba.evaluate(fit, "vpa", years=10, progress=False), number=1)
    yield "The `vpa` manager: 11 betas x 1,000 replicates x 10 years, s", refitting, 30
    point = ba.fit_deterministic(model)
    yield "Reference points at 10,000 replicates, s", best(lambda: msy_points(model, point.draws, 1)), 10
    yield "1,000 bootstrap VPAs, s", best(lambda: ba.fit_deterministic(model, bootstrap=1000)), 30
    yield "One gradient of the mackerel model, µs", 1e6 * gradient_seconds(model), None
    small = gradient_seconds(simulate(1, n_years=30, n_ages=6).model)
    large = gradient_seconds(simulate(1, n_years=120, n_ages=15).model)
    yield "Ten times the years x ages, cost ratio of a gradient", large / small, 12


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        # A child starts as a copy of this process, so the whole runs go before anything large is imported.
        rows = [*whole_runs(Path(scratch), int(os.environ.get("ROUNDS", "3"))), *parts()]
    print("\n| Measure | Measured | Target |\n|---|--:|--:|")
    for name, value, target in rows:
        stated = "" if target is None else f"≤ {target}" + " (missed)" * (value > target)
        print(f"| {name} | {value:.3g} | {stated} |")
    sys.exit(any(target is not None and value > target for _, value, target in rows))

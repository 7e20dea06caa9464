"""Do the stated intervals and probabilities come true? Run as `make calibration`; it resumes if stopped."""

import argparse
import json
import sys
from concurrent.futures import as_completed
from pathlib import Path

import numpy as np
import pandas as pd

import bayesassess as ba
from bayesassess.advice.managers.perfect import Perfect
from bayesassess.advice.projection.future import future_of
from bayesassess.advice.projection.loop import project
from bayesassess.advice.reference.points import reference_of
from bayesassess.advice.rules.harvest_control import hcr_scenario
from bayesassess.diagnostics.refits import executor_for
from bayesassess.diagnostics.self_test import covered
from bayesassess.diagnostics.study import last_year
from benchmarks.operating_model import MISSPECIFIED, simulate

YEARS_AHEAD, BETA, BOOTSTRAP = 5, 0.8, 300
METHODS = ("posterior", "vpa", "vpa_bootstrap")


def kind_of(seed):
    return MISSPECIFIED[seed // 2 % len(MISSPECIFIED)] if seed % 2 else "well_specified"


def assess(seed):
    """Every method is given the true target and Fmsy, so each states the probability of the same event."""
    stock = simulate(seed, kind_of(seed))
    model = stock.model
    true = reference_of(model.update(reference_points={"replicates": 1000}), stock.truth.draws, seed)
    rule = model.settings.harvest_rule

    def chance(fit):
        future = future_of(model, fit.draws, seed)
        ssb = project(
            future, hcr_scenario(BETA, true.f_msy, rule), Perfect(), true.thresholds, rule, YEARS_AHEAD
        ).ssb[-1]
        return float((ssb > true.thresholds.target).mean())

    fits = (ba.sample(model, seed, progress=False, cores=1), ba.fit_deterministic(model))
    fits += (ba.fit_deterministic(model, bootstrap=BOOTSTRAP, seed=seed),)
    shared = {"seed": seed, "kind": kind_of(seed), "truth": stock.ssb[-1], "true_chance": chance(stock.truth)}
    return [
        shared
        | {k: float(v) for k, v in last_year(fit)["ssb_tonnes"].items()}
        | {
            "method": method,
            "chance": chance(fit),
            "converged": fit.converged,
            "attempts": fit.convergence.attempts,
        }
        for method, fit in zip(METHODS, fits, strict=True)
    ]


def with_error(values, digits=0):
    values = values.dropna()
    return f"{values.mean():.{digits}f} ± {values.sem():.{digits}f}" if len(values) else ""


def report(runs):
    runs["error"] = 100 * np.log(runs["estimate"] / runs["truth"])
    runs["covered"] = covered(runs)
    runs["miss"] = 100 * (runs["chance"] - runs["true_chance"]).abs()
    distance = runs["error"].abs()
    ours = runs["seed"].map(distance[runs["method"] == METHODS[0]].set_axis(runs["seed"].unique()))
    runs["nearer"] = 100 * (distance < ours).astype(float).where(runs["method"] != METHODS[0])
    groups = {
        "well_specified": runs["kind"] == "well_specified",
        "all_misspecified": runs["kind"] != "well_specified",
    }
    groups |= {kind: runs["kind"] == kind for kind in MISSPECIFIED}
    print(
        "| Stocks | Method | n | Converged | Median error % | Mean absolute error % "
        "| 90% coverage % | Probability error, points | Nearer than the posterior % |"
    )
    print("|---" * 9 + "|")
    for name, chosen in groups.items():
        for method, own in runs[chosen].groupby("method", sort=False):
            cells = [name, method, len(own), own["converged"].sum(), round(own["error"].median())]
            cells += [
                with_error(own["error"].abs(), 1),
                with_error(own["covered"]),
                with_error(own["miss"], 1),
            ]
            print(f"| {' | '.join(map(str, cells))} | {with_error(own['nearer'])} |")
    print(
        "\n| Stated probability % | "
        + " | ".join(f"{method}: stated, came true (n)" for method in METHODS)
        + " |"
    )
    print("|---" * 4 + "|")
    bins = pd.cut(
        100 * runs["chance"],
        [-1, 10, 30, 50, 70, 90, 100],
        labels=["0-10", "10-30", "30-50", "50-70", "70-90", "90-100"],
    )
    for label, rows in runs.groupby(bins, observed=True):
        owns = (rows[rows["method"] == method] for method in METHODS)
        cells = [
            f"{100 * own['chance'].mean():.0f}, {with_error(100 * own['true_chance'])} ({len(own)})"
            for own in owns
        ]
        print(f"| {label} | {' | '.join(cells)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=400)
    parser.add_argument("--out", type=Path, default=Path("results/calibration"))
    parser.add_argument("--scheduler", help="address of a Dask scheduler")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    paths = {seed: options.out / f"{seed}.json" for seed in range(options.stocks)}
    if options.scheduler:
        import cloudpickle

        cloudpickle.register_pickle_by_value(sys.modules[simulate.__module__])  # workers lack this folder
    with executor_for(options.scheduler) as executor:
        futures = {executor.submit(assess, seed): path for seed, path in paths.items() if not path.exists()}
        for count, future in enumerate(as_completed(futures), 1):
            partial = futures[future].with_suffix(".partial")
            partial.write_text(json.dumps(future.result()))
            partial.replace(futures[future])
            print(f"{count} of {len(futures)}", file=sys.stderr, flush=True)
    report(pd.DataFrame(row for path in paths.values() for row in json.loads(path.read_text())))


if __name__ == "__main__":
    main()

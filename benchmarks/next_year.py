"""Are the percentiles that `bridge` gives next year's index values uniform? Run as `python -m benchmarks.next_year`.

Each simulated stock is fitted without its last year, and that year's values are then placed in the fit's predictions.
The study resumes if it is stopped.
"""

import argparse
import sys
from concurrent.futures import as_completed
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import bayesassess as ba
from bayesassess.bridging.hindsight import index_check
from bayesassess.bridging.run import Run
from bayesassess.diagnostics.executors import executor_for
from bayesassess.digests import code_digest
from bayesassess.inputs.variants import peeled
from benchmarks.operating_model import simulate

FEWER = {"projection": {"replicates": 2000, "years": 3}, "reference_points": {"replicates": 200}}
FIFTHS = [0, 20, 40, 60, 80, 100]


def percentiles(seed, kind, quick, cores):
    """Return where one stock's last index values, and its true last SSB, lie in the predictions of the year before."""
    stock = simulate(seed, kind)
    model = stock.model.update(**FEWER)
    old = Run(ba.sample(peeled(model, 1), seed, quick=quick, progress=False, cores=cores))
    check, _ = index_check(old, model)
    projected_ssb = old.in_year(model.stock.years[-1])["ssb_tonnes"]
    true_ssb = {"name": "true SSB", "percentile": 100 * np.mean(projected_ssb < stock.ssb[-1])}
    rows = pd.concat([check[["name", "percentile"]], pd.DataFrame([true_ssb])])
    return rows.assign(seed=seed, converged=old.fit.converged)


def summary(rows):
    """Return the share of percentiles in each fifth and within the 90% interval, and a test of uniformity."""
    values = rows["percentile"].dropna()
    counts, _ = np.histogram(values, FIFTHS)
    shares = {
        f"{low}-{low + 20}": 100 * count / len(values) for low, count in zip(FIFTHS, counts, strict=False)
    }
    return pd.Series(
        {
            "values": len(values),
            **shares,
            "inside 90%": 100 * values.between(5, 95).mean(),
            "mean": values.mean(),
            "Kolmogorov-Smirnov p": stats.kstest(values / 100, "uniform").pvalue,
        }
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=100)
    parser.add_argument("--kind", default="well_specified", help="a kind of stock in operating_model.py")
    parser.add_argument("--quick", action="store_true", help="short chains")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/next_year"))
    options = parser.parse_args()
    # The folder is named for the code, so that changed code never reports old figures.
    folder = options.out / f"{code_digest()[:10]}-{options.kind}{'-quick' * options.quick}"
    folder.mkdir(parents=True, exist_ok=True)
    paths = {seed: folder / f"{seed}.csv" for seed in range(options.stocks)}
    cores = None if options.workers == 1 else 1
    with executor_for(workers=options.workers) as executor:
        futures = {
            executor.submit(percentiles, seed, options.kind, options.quick, cores): path
            for seed, path in paths.items()
            if not path.exists()
        }
        for count, future in enumerate(as_completed(futures), 1):
            partial = futures[future].with_suffix(".partial")
            future.result().to_csv(partial, index=False)
            partial.replace(futures[future])
            print(f"{count} of {len(futures)}", file=sys.stderr, flush=True)
    rows = pd.concat(map(pd.read_csv, paths.values()))
    converged = rows.groupby("seed")["converged"].first()
    print(f"{len(converged)} simulated stocks, all counted, of which {converged.sum()} converged.")
    print("Uniform percentiles put 20% in each fifth. The test takes the values of a row as independent.")
    print(rows.groupby("name", sort=False).apply(summary).round(2).to_string())


if __name__ == "__main__":
    main()

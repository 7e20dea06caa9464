"""Mohn's rho of the last SSB on real stocks. Usage: python -m benchmarks.retrospective STOCK_FOLDER...

It needs only each fit's median, so the chains are short, and are not judged by the convergence gate.
"""

import sys
from pathlib import Path

import numpy as np

import bayesassess as ba
from bayesassess.draws import history
from bayesassess.inputs.variants import peeled
from bayesassess.summaries import revision

PEELS = 5
SHORT = {"chains": 2, "tune": 200, "draws": 200, "thin": 1, "max_attempts": 1}


def median_ssb(model):
    fit = ba.sample(model, progress=False)
    return history(model, fit.draws)["ssb_tonnes"].median("draw").values


def mohns_rho(folder):
    model = ba.load_model({"name": folder.name, "data": {"ices": folder}, "sampler": SHORT})
    full = median_ssb(model)
    last = np.array([median_ssb(peeled(model, peel))[-1] for peel in range(1, PEELS + 1)])
    return revision(last, full[-2 : -2 - PEELS : -1]).mean()


if __name__ == "__main__":
    found = []
    for folder in map(Path, sys.argv[1:]):
        found.append(mohns_rho(folder))
        print(f"{folder.name}: Mohn's rho is {found[-1]:+.2f}", flush=True)
    print(f"The mean of its absolute value is {np.abs(found).mean():.2f}")

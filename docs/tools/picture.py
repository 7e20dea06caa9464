"""Draw the README's picture from a results folder of the mackerel, such as the one that the first notebook writes."""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import bayesassess as ba

if __name__ == "__main__":
    comparison = ba.compare(ba.load_fit(sys.argv[1]))
    figure = Figure(figsize=(11.5, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2)
    ba.plot.history(comparison, ax=left)
    ba.plot.decision(comparison, ax=right)
    figure.savefig(Path(__file__).parents[1] / "img" / "mackerel.png", dpi=90)

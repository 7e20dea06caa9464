"""Print every published figure beside ours, and a count of the verdicts."""

from collections import Counter

from .figure import Erratum, Item
from .stocks import STOCKS
from .trial import Trial
from .verdict import verdict_on

HEADING = "| Figure | Published | Ours | Gap | Tolerance | Accounted for by |\n|---|--:|--:|--:|--:|---|"


def print_stock(stock):
    print(f"### {stock.__name__.replace('_', ' ').capitalize()}\n\n{HEADING}")
    reasons = Counter()
    for entry in stock(Trial()):
        if isinstance(entry, Item):
            ours = ", ".join(f"`{name}`" for name in entry.ours.split(", "))
            print(f"| **{entry.theirs}**: {ours} | | | | | |")
        elif isinstance(entry, Erratum):
            print(f"| ERRATUM: {entry.name} | {entry.printed} | {entry.corrected} | | | {entry.reason} |")
        else:
            verdict = verdict_on(stock, entry)
            reasons[verdict.reason] += 1
            print(verdict.row())
    print("\n" + "; ".join(f"{reason}: {count}" for reason, count in reasons.most_common()) + "\n")


if __name__ == "__main__":
    for stock in STOCKS:
        print_stock(stock)

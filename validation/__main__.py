from .crab import snow_crab
from .figure import Item
from .flounder import pointhead_flounder
from .herring import round_herring
from .mackerel import spanish_mackerel
from .squid import flying_squid

STOCKS = (spanish_mackerel, pointhead_flounder, round_herring, flying_squid, snow_crab)


def row(entry):
    if isinstance(entry, Item):
        return f"| **{entry.theirs}**: {', '.join(f'`{name}`' for name in entry.ours.split(', '))} | | | | |"
    return entry.row()


if __name__ == "__main__":
    for stock in STOCKS:
        print(f"### {stock.__name__.replace('_', ' ').capitalize()}\n")
        print("| Figure | Published | Reproduced | Gap | Tolerance |\n|---|--:|--:|--:|--:|")
        print(*map(row, stock()), "", sep="\n")

from .fish import pointhead_flounder, round_herring, spanish_mackerel
from .other_cycles import flying_squid, snow_crab

STOCKS = (spanish_mackerel, pointhead_flounder, round_herring, flying_squid, snow_crab)

if __name__ == "__main__":
    for stock in STOCKS:
        print(f"### {stock.__name__.replace('_', ' ').capitalize()}\n")
        print("| Figure | Published | Reproduced | Gap | Tolerance |\n|---|--:|--:|--:|--:|")
        print(*(figure.row() for figure in stock()), "", sep="\n")

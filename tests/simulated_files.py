"""One small simulated stock, written as the files of other assessment programs. It has no observation error."""

import gzip
import struct
from typing import NamedTuple

import numpy as np
import pandas as pd

YEARS = np.arange(2011, 2023)
AGES = np.arange(1, 5)
M = 0.3
WEIGHT = np.tile([0.2, 0.5, 0.9, 1.4], (len(YEARS), 1))
MATURITY = np.tile([0, 0.5, 1, 1.0], (len(YEARS), 1))
F = np.outer(np.linspace(0.3, 0.6, len(YEARS)), [0.2, 0.6, 1, 1])
LANDED = np.array([0.25, 0.75, 1, 1])  # of the numbers caught


def _numbers():
    numbers = np.zeros_like(F)
    numbers[0] = [1000, 600, 300, 200]
    numbers[:, 0] = 1000 + 400 * np.sin(np.arange(len(YEARS)))
    for year in range(1, len(YEARS)):
        alive = numbers[year - 1] * np.exp(-M - F[year - 1])
        numbers[year, 1:] = alive[0], alive[1], alive[2] + alive[3]
    return numbers


NUMBERS = _numbers()
CATCH = NUMBERS * np.exp(-M / 2) * (1 - np.exp(-F))
SSB = (NUMBERS * WEIGHT * MATURITY).sum(axis=1)


def frame(values, ages=AGES):
    """Return a table by year and age as a DataFrame with ages down."""
    return pd.DataFrame(np.transpose(values), ages, YEARS)


def keys(**data):
    """Return the keys of the stock's model, with its tables as DataFrames. None removes a key."""
    own = {
        "catch_at_age": frame(CATCH),
        "weight_at_age": frame(WEIGHT),
        "maturity": frame(MATURITY),
        "natural_mortality": M,
        "weight_unit": "kg",
    }
    given = {key: value for key, value in (own | data).items() if value is not None}
    return {"name": "Simulated", "simulated": True, "data": given}


def _rows(values):
    return "".join(" ".join(f"{value:.12g}" for value in row) + "\n" for row in np.atleast_2d(values))


def lowestoft(values, code, title="Simulated", layout=1):
    return f"{title}\n1 {code}\n{YEARS[0]} {YEARS[-1]}\n{AGES[0]} {AGES[-1]}\n{layout}\n{_rows(values)}"


def lowestoft_survey():
    rows = _rows(np.column_stack([np.ones(len(YEARS)), NUMBERS[:, :3] / 100]))
    return f"Simulated\n101\nspring\n{YEARS[0]} {YEARS[-1]}\n1 1 0 0\n1 3\n{rows}"


def asap(catches, discards, release_mortality, indices, weights, pointers, names=(), fecundity=0):
    """Return an ASAP3 file.

    Each fleet's catch and discards are by year, with the ages and then the tonnes. Each index is a pair: its ten
    settings, and its rows of total, CV, ages and sample size.
    """
    n_years, n_ages, n_fleets, n_indices = len(YEARS), len(AGES), len(catches), len(indices)
    blocks = [
        n_years,
        YEARS[0],
        n_ages,
        n_fleets,
        1,
        n_indices,
        np.full_like(F, M),
        fecundity,
        0.25,
        MATURITY,
    ]
    blocks += [len(weights), *weights, pointers, np.ones(n_fleets * n_years), 1, np.ones((n_ages + 6, 4))]
    blocks += [[1] * n_fleets, [n_ages] * n_fleets, [2, 3], 1, 0, release_mortality]
    blocks += [*catches, *discards, np.zeros((n_fleets * n_years, n_ages))]
    blocks += [np.transpose([settings for settings, _ in indices]), np.ones((n_indices * (n_ages + 6), 4))]
    blocks += [np.column_stack([YEARS, rows]) for _, rows in indices]
    blocks += [np.ones(8 + n_years + n_indices + 2 * n_fleets), np.full((4 * n_years, n_fleets), 50), -23456]
    body = "".join(f"# block {number}\n{_rows(block)}" for number, block in enumerate(blocks))
    return "# ASAP VERSION 3.0\n# Simulated\n" + body + "".join(f"#${name}\n" for name in names)


class R(NamedTuple):
    """An R object with attributes. One whose value is None is an S4 object."""

    value: object
    attributes: dict


def _int(*values):
    return struct.pack(f">{len(values)}i", *values)


def _text(text):
    return _int(0x8009, len(text.encode())) + text.encode()


def _pairlist(items):
    return b"".join(_int(0x402, 1) + _text(name) + serialised(own) for name, own in items.items()) + _int(254)


def serialised(thing):
    """Return a Python value in R's XDR format. A dict is a named list, and bytes are taken as they are."""
    if isinstance(thing, bytes):
        return thing
    if thing is None:
        return _int(254)
    value, attributes = thing if isinstance(thing, R) else (thing, {})
    if value is None:
        kind, body = 25, b""
    elif isinstance(value, dict):
        attributes = {"names": list(value)} | attributes
        kind, body = 19, _int(len(value)) + b"".join(map(serialised, value.values()))
    elif (vector := np.ravel(value, order="F")).dtype.kind == "U":
        kind, body = 16, _int(len(vector)) + b"".join(map(_text, vector))
    elif vector.dtype.kind == "f":
        kind, body = 14, _int(len(vector)) + vector.astype(">f8").tobytes()
    else:
        kind, body = 10 if vector.dtype.kind == "b" else 13, _int(len(vector), *vector.astype(int))
    return _int(kind | 0x200) + body + _pairlist(attributes) if attributes else _int(kind) + body


def sequence(length):
    """Return 1:length as R stores it, in a few bytes whatever its length."""
    about = (
        _int(2, 1)
        + _text("compact_intseq")
        + _int(2, 1)
        + _text("base")
        + _int(2)
        + serialised(13)
        + _int(254)
    )
    return _int(238) + about + serialised([float(length), 1.0, 1.0]) + _int(254)


_R_HEADER = b"X\n" + _int(2, 0x40300, 0x20300)


def save(path, compress=gzip.compress, **objects):
    path.write_bytes(compress(b"RDX2\n" + _R_HEADER + _pairlist(objects)))


def save_rds(path, thing, compress=gzip.compress):
    path.write_bytes(compress(_R_HEADER + serialised(thing)))


def quant(values, units="NA", ages=AGES, iterations=1):
    """Return an FLQuant from values by year and age."""
    values = np.broadcast_to(np.asarray(values, float), (len(YEARS), len(ages))).T
    labels = {"age": [str(age) for age in ages], "year": [str(year) for year in YEARS]}
    labels |= {
        "unit": "unique",
        "season": "all",
        "area": "unique",
        "iter": [str(i) for i in range(iterations)],
    }
    shape = [*values.shape, 1, 1, 1, iterations]
    attributes = {"dim": shape, "dimnames": labels, "units": units, "class": "FLQuant"}
    return R(np.stack([values] * iterations, axis=-1), attributes)


def _named(**values):
    return R([float(value) for value in values.values()], {"names": list(values)})


def fl_stock(plus_group=4, **changes):
    """Return an FLStock. An underscore in a slot's name stands for a full stop."""
    slots = {
        "catch_n": quant(CATCH, "1000"),
        "catch_wt": quant(WEIGHT, "kg"),
        "landings_n": quant(CATCH * LANDED, "1000"),
        "landings_wt": quant(WEIGHT, "kg"),
        "discards_n": quant(CATCH * (1 - LANDED), "1000"),
        "discards_wt": quant(WEIGHT, "kg"),
        "stock_wt": quant(WEIGHT, "kg"),
        "m": quant(M),
        "mat": quant(MATURITY),
        "harvest_spwn": quant(0.1),
        "m_spwn": quant(0.2),
        "range": _named(min=1, max=4, plusgroup=plus_group),
        "name": "Simulated",
        "class": "FLStock",
    }
    return R(None, {name.replace("_", "."): value for name, value in (slots | changes).items()})


def fl_indices():
    """Return FLIndices: a survey by age, a fleet's catch and effort, and a biomass of ages 2 to 4."""

    def index(kind, values, first, last, **slots):
        limits = _named(min=first, max=last, startf=0.5, endf=0.75)
        return R(None, {"index": values, "index.var": quant(np.nan), "range": limits, "class": kind} | slots)

    effort = {"catch.n": quant(NUMBERS), "effort": quant(4.0, ages=["all"])}
    members = {
        "trawl": index("FLIndex", quant(NUMBERS[:, :3], ages=AGES[:3]), 1, 3),
        "fleet": index("FLIndex", quant(np.nan), 1, 4, **effort),
        "acoustic": index("FLIndexBiomass", quant(SSB[:, None], ages=["all"]), 2, 4),
    }
    return R(members, {"class": "FLIndices"})


def data_frame(values, rows=AGES):
    """Return a data frame as frasyr has them, from values by year and row."""
    columns = {str(year): np.asarray(row, float) for year, row in zip(YEARS, values, strict=True)}
    return R(columns, {"class": "data.frame", "row.names": [str(row) for row in rows]})


def frasyr_data():
    indices = np.column_stack([NUMBERS[:, 0], (NUMBERS * WEIGHT)[:, 1:].sum(axis=1), SSB, F.mean(axis=1)])
    tables = {"caa": CATCH, "maa": MATURITY, "waa": WEIGHT, "M": np.full_like(F, M)}
    names = ["加入", "biomass", "eggs", "effort"]
    return {name: data_frame(values) for name, values in tables.items()} | {
        "index": data_frame(indices, names)
    }


def frasyr_result(**changes):
    """Return a result of `vpa()`. An underscore in an argument's name stands for a full stop."""
    arguments = {
        "dat": frasyr_data(),
        "tune": True,
        "abund": ["N", "B", "SSB", "F"],
        "min_age": [0, 1, 0, 0],
        "max_age": [0, 3, 0, 0],
        "use_index": [1, 2, 3],
        "term_F": "all",
        "tf_year": YEARS[-4:-1],
        "fc_year": YEARS[-2:],
        "Pope": True,
        "rec_new": None,
    }
    given = {name.replace("_", "."): value for name, value in (arguments | changes).items()}
    return {"input": given, "faa": data_frame(F), "ssb": data_frame(NUMBERS * WEIGHT * MATURITY)}

"""Tables as people save them give the clean table's values, or a message."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayesassess import InputError
from bayesassess.inputs.files.grid import from_frame
from bayesassess.inputs.files.reference import read_grid
from bayesassess.inputs.files.tables import read_table

CLEAN = pd.DataFrame([[1234.5, 20, np.nan], [0, 5.25, 6]], [0, 1], [1991, 1992, 1993])
WIDE = "age,1991,1992,1993\n0,1234.5,20,\n1,0,5.25,6\n"
FORMS = {
    "wide": WIDE,
    "empty corner": WIDE.replace("age", '""'),
    "any corner": WIDE.replace("age", "年齢＼年"),
    "year corner": WIDE.replace("age", "year"),
    "no corner": '"1991" "1992" "1993"\n"0" 1234.5 20 NA\n"1" 0 5.25 6\n',
    "transposed": "year,0,1\n1991,1234.5,0\n1992,20,5.25\n1993,,6\n",
    "transposed, no name": ",age_0,age_1\n1991,1234.5,0\n1992,20,5.25\n1993,,6\n",
    "long": "Age,Year,catch\n1,1993,6\n0,1991,1234.5\n0,1992,20\n1,1991,0\n1,1992,5.25\n",
    "long from R": '"","year","age","n"\n'
    '"1",1991,0,1234.5\n"2",1992,0,20\n"3",1991,1,0\n"4",1992,1,5.25\n"5",1993,1,6\n',
    "shuffled": "age,1993,1991,1992\n1,6,0,5.25\n0,,1234.5,20\n",
    "tabs": WIDE.replace(",", "\t"),
    "semicolons": WIDE.replace(",", ";"),
    "decimal commas": "age;1991;1992;1993\n0;1.234,5;20;\n1;0;5,25;6\n",
    "declared separator": "sep=;\n" + WIDE.replace(",", ";"),
    "thousands": WIDE.replace("1234.5", '"1,234.5"'),
    "spaced thousands": WIDE.replace("1234.5", "1\u00a0234.5"),
    "full width": "age,１９９１,1992,1993\n０,１２３４．５,20,\n1,0,5.25,6\n",
    "labels": "age,X1991,1992年,平成5年\n0歳,1234.5,20,NA\n1歳以上,0,5.25,6\n",
    "plus": WIDE.replace("\n1,", "\n1+,").replace("20,\n", "20,-\n"),
    "title and totals": "2024年度 漁獲尾数,,,\n\n"
    + WIDE.replace("\n1,", "\n,,,\n1,")
    + "計,1234.5,25.25,6\n注: 千尾\n",
    "total column": "age,1991,1992,1993,Total\n0,1234.5,20,,1254.5\n1,0,5.25,6,11.25\nTotal,1,2,3,4\n",
    "margin": "".join(f",{line},\n" for line in WIDE.splitlines()),
    "labels last": "1991,1992,1993,age,備考\n1234.5,20,,0,暫定\n0,5.25,6,1,\n",
    "crlf": WIDE.replace("\n", "\r\n"),
}


def read(tmp_path, text, encoding="utf-8", decimal=None):
    path = tmp_path / "漁獲 尾数.csv"
    path.write_bytes(text.encode(encoding))
    return read_table(read_grid(path), "age", decimal).values


def same(found, expected=CLEAN):
    assert (list(found.index), list(found.columns)) == (list(expected.index), list(expected.columns))
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    same(read(tmp_path, FORMS[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932"])
def test_encodings(tmp_path, encoding):
    same(read(tmp_path, FORMS["labels"], encoding))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age;1991;1992\n0;1.234;20\n1;3;4\n", r"line 2 \(age 0, year 1991\).*decimal mark or a thousands"),
        ("age\t1991\t1992\n0\t1,234\t20\n1\t3\t4\n", "decimal mark or a thousands"),
        ("age;1991;1992\n0;1,5;2.5\n1;3;4\n", "one decimal mark"),
        (WIDE.replace("1234.5", "1,234.5").replace("20,\n", "20,7\n"), "line 2: 5 cells under a header of 4"),
        (WIDE.replace("5.25,", ""), "line 3: 3 cells"),
        (WIDE.replace("5.25", "5.2.5"), "age 1, year 1992.*not a number"),
        (WIDE.replace("5.25", "#DIV/0!"), "not a number"),
        (WIDE.replace("5.25", "1e999"), "not a number"),
        (WIDE.replace("1993", "1992"), "appears twice"),
        (WIDE.replace("1993", "later"), "'later' is not a year"),
        (WIDE + "old,1,2,3\n", "'old' is not an age"),
        (WIDE.partition("\n")[2], "no table with year labels"),
        ("year,age,n,tonnes\n1991,0,1,2\n", "which column"),
        (WIDE.replace("1991", "1691"), "limit of 300 years"),
        (WIDE.replace("\n1,", "\n60,"), "limit of 60 ages"),
        ("\n", "empty"),
    ],
)
def test_what_is_doubtful_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"漁獲 尾数.csv.*{message}"):
        read(tmp_path, text)


def test_a_stated_decimal_mark_settles_the_doubt(tmp_path):
    assert [read(tmp_path, "age;1991;1992\n0;1.234;2\n", decimal=mark).iat[0, 0] for mark in ".,"] == [
        1.234,
        1234,
    ]


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(51 * 2**20)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_grid(tmp_path / "big.csv")


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    sheet = book.create_sheet("漁獲尾数")
    for row in (
        ["title"],
        [],
        [None, "age", 1991, "1992年", 1993],
        [None, 0, 1234.5, "20"],
        [None, "1+", 0, 5.25, 6],
    ):
        sheet.append(row)
    book.active.append(["age", "=1990+1"])
    book.save(path)
    same(read_table(read_grid(path, "漁獲尾数"), "age").values)
    with pytest.raises(InputError, match="several sheets.*漁獲尾数"):
        read_grid(path)
    with pytest.raises(InputError, match="cell B1: a formula that was never calculated"):
        read_grid(path, "Sheet")


LONG = CLEAN.stack().rename_axis(["age", "year"]).rename("n")


@pytest.mark.parametrize(
    "given_frame",
    [
        CLEAN,
        CLEAN.T,
        CLEAN.reset_index(drop=True),
        CLEAN.reset_index(names="age"),
        CLEAN.T.reset_index(names="year"),
        LONG,
        LONG.reset_index(),
    ],
)
def test_dataframes(given_frame):
    same(read_table(from_frame(given_frame, "frame"), "age").values)


def random_table(seed):
    rng = np.random.default_rng(seed)
    values = np.round(10 ** rng.uniform(-2, 7, (rng.integers(2, 9), rng.integers(2, 12))), 2)
    values[rng.random(values.shape) < 0.1] = np.nan
    return pd.DataFrame(
        values,
        rng.integers(4) + np.arange(len(values)),
        rng.integers(1950, 2020) + np.arange(values.shape[1]),
    )


seeded = settings(derandomize=True, deadline=None, max_examples=120, database=None)


@seeded
@given(
    st.integers(0, 9999),
    st.sampled_from([(",", "."), ("\t", "."), ("\t", ","), (";", ","), (";", ".")]),
    st.sampled_from(["wide", "transposed", "long"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp932"]),
    st.sampled_from(["", "NA", "-"]),
)
def test_round_trip(tmp_path_factory, seed, marks, layout, encoding, missing):
    table = random_table(seed)
    laid = {
        "wide": table,
        "transposed": table.T,
        "long": table.stack().rename_axis(["年齢", "年"]).rename("尾数"),
    }[layout]
    text = laid.to_csv(sep=marks[0], decimal=marks[1], na_rep=missing)
    same(read(tmp_path_factory.getbasetemp(), text, encoding), table)

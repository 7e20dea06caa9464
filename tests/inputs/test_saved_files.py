"""Files as FRA's scientists save them."""

import re
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import ROOT, cli, flounder, frame

import bayesassess as ba
from bayesassess.inputs.files.reference import read_grid
from bayesassess.inputs.files.tables import read_table

FILES = ROOT / "tests" / "fixtures" / "saved_files"


def load(**data):
    return ba.load_model(FILES / "model.toml", data=data)


def as_clean(model):
    found, clean = (m.stock for m in (model, load()))
    for name in ("years", "ages", "oldest", "catch", "weight", "maturity", "m"):
        np.testing.assert_allclose(getattr(found, name), getattr(clean, name))
    rows = [stock.indices.sort_values(["name", "year"]).reset_index(drop=True) for stock in (found, clean)]
    pd.testing.assert_frame_equal(*rows)


def named(number):
    return next(FILES.glob(f"{number:02}-*")).name


@pytest.mark.parametrize(
    ("number", "key", "pick"),
    [
        *((n, "indices", "") for n in (1, 2, 21, 26)),
        *((n, "catch_at_age", "") for n in (4, 12, 14, 15, 16, 17, 18, 20, 25)),
        (13, "catch_at_age", "#漁獲尾数"),
        (19, "weight_at_age", ""),
        (23, "maturity", "#成熟率"),
        (24, "maturity", ""),
    ],
)
def test_reads_as_the_clean_file(number, key, pick):
    as_clean(load(**{key: named(number) + pick}))


@pytest.mark.parametrize("number", [27, 28])
def test_model_files(number):
    as_clean(ba.load_model(FILES / named(number)))


@pytest.mark.parametrize(
    ("number", "key", "message"),
    [
        (3, "catch_at_age", "age 1, year 2023.*11,79"),
        (5, "catch_at_age", "is thousands, but.*millions"),
        (7, "indices", "cell A11.*#REF!"),
    ],
)
def test_refused_by_name(number, key, message):
    with pytest.raises(ba.InputError, match=message):
        load(**{key: named(number)})


def test_a_named_column_is_read_even_if_it_is_a_total():
    assert ba.load_model(FILES / "annual.toml", data={"landings": named(6) + "#合計"}).stock.landings[
        -1
    ] == pytest.approx(53_149)
    with pytest.raises(ba.InputError, match="no table or column named 'x'.*#日本"):
        ba.load_model(FILES / "annual.toml", data={"landings": named(6) + "#x"})


def test_a_labelled_plus_group():
    assert load(catch_at_age=named(8)).stock.oldest.tolist() == [2, 2] + [3] * 8


def test_the_choices_can_be_pasted():
    with pytest.raises(ba.InputError, match="several tables") as refusal:
        load(catch_at_age=named(13))
    as_clean(
        load(
            **dict(
                zip(("catch_at_age", "weight_at_age"), re.findall('"(.*?)"', str(refusal.value)), strict=True)
            )
        )
    )


def test_a_column_of_numbers_is_a_series_whatever_its_name():
    model = ba.load_model(
        FILES / "model.toml", data={"indices": named(22)}, index=[{"name": "index", "tracks": "biomass"}]
    )
    assert model.stock.index_years("index") == 10 and "[[index]] entry: cv" in " ".join(model.notes)


def test_what_is_set_aside_is_noted_and_check_says_where_each_table_is():
    model = load(weight_at_age=named(19), catch_at_age=named(13) + "#漁獲尾数")
    assert "set aside as totals or means: 平均" in " ".join(model.notes)
    assert re.search(
        r"catch_at_age is from 13-several-tables.xlsx, .*漁獲尾数.*, [A-Z]\d+:[A-Z]\d+, thousands",
        repr(model),
    )


@pytest.mark.parametrize(("number", "landings"), [(9, 1973), (10, 1973), (11, 197)])
def test_init(tmp_path, number, landings):
    folder = shutil.copytree(FILES / named(number), tmp_path / "own")
    before = {path.name for path in folder.iterdir()}
    assert cli("init", folder).exit_code == 0
    assert {path.name for path in folder.iterdir()} == before | {"model.toml"}
    stock = ba.load_model(folder).stock
    assert stock.landings[-1] == pytest.approx(landings, abs=0.6) and stock.m[-1, -1] == 0.3


def test_init_copies_a_stock_only_where_there_is_no_data_and_says_so(tmp_path):
    assert "Copied the bundled example" in cli("init", tmp_path / "new").stdout
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "data.ods").touch()
    assert cli("init", tmp_path / "own").exit_code == 2 and len(list((tmp_path / "own").iterdir())) == 1


def test_names_stay_as_written_and_slips_are_refused(tmp_path):
    name = "沖底 ＣＰＵＥ①"
    (tmp_path / "i.csv").write_text(f"年,{name}\n2021,1\n2022,2\n2023,3\n", encoding="utf-8")
    model = ba.load_model(
        FILES / "model.toml", data={"indices": tmp_path / "i.csv"}, index=[{"name": name, "tracks": "ssb"}]
    )
    assert ba.fit_deterministic(model).draws["series"].values.tolist() == [name]
    for changes, message in (
        ({"harvest_rule": {"beta": 80}}, "harvest_rule.beta"),
        ({"index": {"name": "x"}}, "double brackets"),
    ):
        with pytest.raises(ba.InputError, match=message):
            ba.load_model(FILES / "model.toml", **changes)
    cli("init", tmp_path / "crab", "--from", "snow_crab")
    survey = tmp_path / "crab" / "survey_numbers.csv"
    survey.write_text(
        survey.read_text().replace(",male,", ",雄,", 1).replace(",male,", ",mail,", 1), encoding="utf-8"
    )
    with pytest.raises(ba.InputError, match="line 9: 'mail' is not a sex"):
        ba.load_model(tmp_path / "crab")


def test_odd_sheet_names_and_merged_counts(tmp_path):
    book = openpyxl.Workbook()
    for title in ("表#1", "表 "):
        sheet = book.create_sheet(title)
        for row in (["年齢", 2001, 2002], [1, 5, 6], [2, 7, 8], [3, None, 9]):
            sheet.append(row)
        sheet.merge_cells("B3:B4")
    book.save(path := tmp_path / "book.xlsx")
    assert read_table(read_grid(path, "表"), "age").values[2001].tolist() == [5, 7, 7]
    counts = read_table(read_grid(path, "表#1"), "age", counts=True)
    assert counts.values[2001].dropna().tolist() == [5, 7] and counts.plus_ages == {2}


def _year_label(year, style):
    era = f"H{year - 1988}" if year < 2019 else f"R{year - 2018}"
    return [year, f"{year}年", f"{year}/{(year + 1) % 100:02}", era, f"{year}({era})", f"{year}年漁期"][style]


def _laid_out(table, rng):
    """Rows of cells in a random mix of layouts."""
    style, worded, transposed = rng.integers(6), rng.random() < 0.5, rng.random() < 0.4
    rows = [[f"表{rng.integers(9)}. 漁獲尾数（千尾）"]] if rng.random() < 0.5 else []
    for years in np.array_split(table.columns, rng.integers(1, 4)):
        block = [["年齢", *(_year_label(int(year), style) for year in years)]]
        block += [[f"{age}歳" if worded else int(age), *values] for age, values in table[years].iterrows()]
        if rng.random() < 0.3:
            block[0][-1] = f"{block[0][-1]}{rng.choice(['*', '※', '（暫定値）', '*1'])}"
        if rng.random() < 0.4:
            block.append([rng.choice(["計", "総　計", "全年齢"]), *table[years].sum()])
        if rng.random() < 0.3:
            block = [[*row, "平均" if row is block[0] else 1.5] for row in block]
        if transposed:
            block = [list(row) for row in zip(["年", *block[0][1:]], *block[1:], strict=True)]
        rows += block + [[]] * rng.integers(2)
    rows += [["注)", "2023年は暫定値"]] * rng.integers(2)
    margin = [""] * rng.integers(2)
    return [margin + row for row in rows]


@pytest.mark.parametrize("seed", range(150))
def test_random_layouts_read_back_exactly(tmp_path, seed):
    rng = np.random.default_rng(seed)
    # Counts near 2,000 look like years.
    values = rng.integers(1900, 2100, (rng.integers(3, 7), rng.integers(8, 25))) / rng.choice([1, 1, 100])
    table = pd.DataFrame(values, rng.integers(2) + np.arange(len(values)), 1998 + np.arange(values.shape[1]))
    rows, path = _laid_out(table, rng), tmp_path / f"table.{'xlsx' if seed % 3 == 0 else 'csv'}"
    if path.suffix == ".csv":
        width = max(map(len, rows))
        pd.DataFrame([[*row, *[None] * (width - len(row))] for row in rows], dtype=object).to_csv(
            path, header=False, index=False, encoding=rng.choice(["utf-8", "cp932", "utf-16"])
        )
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([cell.item() if isinstance(cell, np.generic) else cell for cell in row])
        book.save(path)
    pd.testing.assert_frame_equal(
        read_table(read_grid(path), "age").values, table, check_index_type=False, check_column_type=False
    )


def test_one_sheet_laid_out_as_in_fras_report_goes_from_init_to_a_report(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    titles = {
        "caa": "年齢別漁獲尾数（千尾）",
        "waa": "年齢別平均体重（g）",
        "maa": "年齢別成熟率",
        "M": "自然死亡係数",
        "index": "資源量指標値",
    }
    for number, (name, title) in enumerate(titles.items(), 1):
        table = frame("pointhead_flounder", name)
        labels = ["沖底"] if name == "index" else ["1歳", "2歳", "3歳", "4歳以上"]
        sheet.append([f"補足表2-{number}. {title}"])
        for part in (table.iloc[:, :14], table.iloc[:, 14:]):
            sheet.append(["年", *map(int, part.columns)])
            for label, row in zip(labels, part.to_numpy().tolist(), strict=True):
                sheet.append([label, *(None if np.isnan(value) else value for value in row)])
            if name == "caa":
                sheet.append(["計", *part.sum().tolist()])
            sheet.append([])
    book.save(tmp_path / "ソウハチ.xlsx")
    assert cli("init", tmp_path / "ソウハチ.xlsx", "--lang", "ja").exit_code == 0
    path = tmp_path / "model.toml"
    path.write_text(re.sub(r"(?m)^#? ?tracks = .*", 'tracks = "biomass"', path.read_text("utf-8")), "utf-8")
    done = cli("run", path, "--deterministic", "--lang", "ja", "--out", tmp_path / "out")
    assert done.exit_code == 0 and (tmp_path / "out" / "report.html").exists(), done.output
    assert ba.load_model(path).stock.to_dataset()["catch"].equals(flounder().stock.to_dataset()["catch"])

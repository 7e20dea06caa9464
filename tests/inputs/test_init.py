"""`init` on plain tables, as ICES and FRA keep them. The small stock here is simulated."""

import re
import shutil
import tomllib

import numpy as np
import openpyxl
import pandas as pd
import pytest
import simulated_files as sim
from helpers import outside

import bayesassess as ba
from bayesassess.inputs.guessing.names import meaning_of
from bayesassess.inputs.guessing.targets import target_in
from bayesassess.inputs.starter import write_model_file
from bayesassess.messages import worded

YEARS = pd.Index(range(2001, 2013), name="Year")
AGES = [1, 2, 3, 4]


def simulated(seed, level):
    """Return a table with years down and ages across."""
    noise = np.random.default_rng(seed).lognormal(0, 0.1, (len(YEARS), len(AGES)))
    return pd.DataFrame(noise * level, YEARS, AGES).round(3)


CATCH = simulated(0, [900, 600, 300, 200])
WEIGHT = simulated(1, [0.1, 0.3, 0.6, 1.0])
MATURITY = pd.DataFrame([[0, 0.5, 1, 1]] * len(YEARS), YEARS, AGES)
TONNES = (CATCH * WEIGHT).sum(axis=1)
BIOLOGY = {"wstock": WEIGHT, "maturity": MATURITY, "natmort": 0 * MATURITY + 0.2}


def drafted(folder, target="", **tables):
    """Save each table as a CSV file, and return the keys that `init` writes and its notes."""
    for name, table in tables.items():
        (folder / f"{name}.csv").parent.mkdir(exist_ok=True)
        table.to_csv(folder / f"{name}.csv")
    started = write_model_file(folder / target)
    return tomllib.loads(started.path.read_text(encoding="utf-8")), " ".join(started.notes)


def edit(folder, *lines):
    """Replace the first line of each key that `init` marked, as a user would."""
    path = folder / "model.toml"
    text = path.read_text(encoding="utf-8")
    for line in lines:
        text, count = re.subn(rf"(?m)^(# )?{line.split()[0]} = .*# (CHECK|FILL IN).*", line, text, count=1)
        assert count == 1
    path.write_text(text, encoding="utf-8")
    return ba.load_model(path)


@pytest.mark.parametrize(
    ("key", "part", "names"),
    [
        (
            "catch_at_age",
            "",
            "caa; catage; canum; catch.n; Catch at age ('000); CatchNumbers; 表3. 年齢別漁獲尾数（千尾）",
        ),
        (
            "catch_at_age",
            "discards",
            "datage; discards.n; caa_discards; Discard numbers at age; 年齢別投棄尾数",
        ),
        ("catch_at_age", "landings", "latage; landings_at_age; caa_landed"),
        ("catch_at_age", "まき網", "年齢別漁獲尾数（まき網、千尾）; まき網の年齢別漁獲尾数"),
        ("catch_at_age", "trawl", "caa_trawl; Trawl catch at age; Catch at age, trawl (thousands)"),
        ("weight_at_age", "", "waa; wstock; west; stock.wt; Mean weight, g; waa_kg; 年齢別平均体重（g）"),
        (
            "catch_weight_at_age",
            "",
            "wcatch; weca; waa_catch; Mean weight in the catch; 漁獲物の年齢別平均体重",
        ),
        ("catch_weight_at_age", "discards", "wdiscards; discards.wt"),
        ("maturity", "", "maa; matprop; Proportion mature at age; 年齢別成熟割合"),
        ("natural_mortality", "", "M; natmort; natmor; Natural mortality (M); 自然死亡係数"),
        ("m_before_spawning", "", "propm; mprop; m.spwn"),
        ("indices", "", "index; CPUE; 資源量指標値; 補足表2-2. チューニングに用いた指標値"),
        ("landings", "", "landings; Catch (t); 漁獲量（トン）"),
        (
            None,
            None,
            "natage; fatage; faa; F at age; summary; 年齢別漁獲係数; 年齢別資源尾数; survey_residuals; effort",
        ),
    ],
)
def test_the_usual_names_are_known(key, part, names):
    found = {name: meaning_of([name]) for name in names.split("; ")}
    assert found == dict.fromkeys(found, key and (key, part))


def test_what_an_index_measures_is_read_from_its_label():
    expected = {
        "N0": ("numbers", 0, 0),
        "Ｎ１+": ("numbers", 1, None),
        "N2-4": ("numbers", 2, 4),
        "B": ("biomass", None, None),
        "SSB": ("ssb", None, None),
        "親魚量": ("ssb", None, None),
        "1歳魚資源尾数": ("numbers", 1, 1),
        "2歳以上の資源量": ("biomass", 2, None),
        "加入量": ("numbers", 1, 1),
        "その他": None,
    }
    assert {label: target_in(label, 1, symbols=True) for label in expected} == expected


def test_a_taf_folder_with_a_file_for_each_survey(tmp_path):
    surveys = {"survey_ibts_q1": simulated(2, 50), "survey_autumn": simulated(3, 9).loc[2005:, :3]}
    tables = {
        "catage": CATCH,
        "wcatch": WEIGHT,
        "wstock": 0.9 * WEIGHT,
        "maturity": MATURITY,
        "natage": 5 * CATCH,
    }
    keys, notes = drafted(tmp_path, **{f"data/{name}": table for name, table in (tables | surveys).items()})
    assert keys["data"]["indices"] == {
        "autumn": "data/survey_autumn.csv",
        "ibts_q1": "data/survey_ibts_q1.csv",
    }
    assert "FILL IN for each of: `data.natural_mortality`." in notes and "data/natage.csv" in notes
    assert f"{TONNES[2012]:.0f} t were caught in 2012" in notes
    with pytest.raises(ba.InputError, match="natural_mortality: missing"):
        ba.load_model(tmp_path)

    model = edit(tmp_path, "natural_mortality = 0.2", "timing = 0.8")
    np.testing.assert_allclose(model.stock.landings, TONNES)
    np.testing.assert_allclose(model.stock.weight, 0.9 * WEIGHT)
    assert [(index.name, index.timing) for index in model.settings.index] == [
        ("autumn", 0.8),
        ("ibts_q1", 0.125),
    ]
    autumn = model.stock.indices.query("name == 'autumn'").pivot(index="year", columns="age", values="value")
    np.testing.assert_array_equal(autumn, surveys["survey_autumn"])


def test_files_of_one_index_each_are_named_after_the_files_and_keep_their_cvs(tmp_path):
    one = pd.DataFrame({"index": CATCH[1], "cv": 0.3})
    drafted(tmp_path, caa=CATCH, **BIOLOGY, survey_eggs=one, cpue_trawl=one[["index"]] * 2)
    model = ba.load_model(tmp_path)
    assert {index.name: index.tracks for index in model.settings.index} == {
        "cpue_trawl": "biomass",
        "eggs": "ssb",
    }
    variances = model.stock.indices.groupby("name")["variance"].mean()
    assert variances["eggs"] == pytest.approx(np.log(1.09)) and np.isnan(variances["cpue_trawl"])


def test_numbered_rows_of_frasyrs_index_file_are_indices(tmp_path):
    keys, _ = drafted(tmp_path, caa=CATCH.T, **BIOLOGY, index=CATCH.T.loc[:2])
    assert [index["name"] for index in keys["index"]] == ["1", "2"]
    assert ba.load_model(tmp_path).stock.index_years("2") == len(YEARS)


def test_a_survey_that_is_not_yet_divided_by_its_effort_is_left_out(tmp_path):
    keys, notes = drafted(tmp_path, caa=CATCH, **BIOLOGY, survey_a=CATCH.assign(Effort=3))
    assert "indices" not in keys["data"] and "survey_a.csv is left out" in notes


def test_a_survey_of_one_age_and_a_copy_of_a_survey(tmp_path):
    surveys = {
        "survey_young": CATCH[[2]],
        "survey_spring": simulated(2, 9),
        "survey_spring_full": simulated(2, 9).iloc[1:],
    }
    drafted(tmp_path, caa=CATCH, **BIOLOGY, **surveys)
    found = [(index.name, index.min_age, index.max_age) for index in ba.load_model(tmp_path).settings.index]
    assert found == [("spring", None, None), ("young", 2, 2)]


def test_files_that_start_with_the_stocks_name(tmp_path):
    tables = {"catage": CATCH, "latage": CATCH - PART, "datage": PART} | BIOLOGY
    _, notes = drafted(tmp_path, **{f"had_{name}": table for name, table in tables.items()})
    stock = ba.load_model(tmp_path).stock
    np.testing.assert_allclose(stock.catch, CATCH)
    assert stock.fleets.names == ("landings", "discards") and "catch_at_age" not in notes


def test_two_stocks_in_one_folder_are_not_fleets(tmp_path):
    tables = {"caa": CATCH} | BIOLOGY
    cod = {f"cod_{name}": table for name, table in tables.items()}
    keys, notes = drafted(tmp_path, **cod, **{f"had_{name}": table / 2 for name, table in tables.items()})
    assert "fleet" not in keys["data"] and "`data.catch_at_age`" in notes
    np.testing.assert_allclose(ba.load_model(tmp_path).stock.landings, TONNES)


def test_lowestoft_files_take_what_they_lack_from_a_table_beside_them(tmp_path):
    for name, code, table in (("cn", 2, CATCH), ("sw", 4, WEIGHT)):
        header = f"Simulated\n1 {code}\n2001 2012\n1 4\n1\n"
        (tmp_path / f"{name}.dat").write_text(header + table.to_csv(sep=" ", header=False, index=False))
    (tmp_path / "maturity.csv").write_text("1,2,3,4\n0,0.5,1,1\n")
    _, notes = drafted(tmp_path)
    assert "FILL IN for each of: `data.natural_mortality`." in notes
    stock = edit(tmp_path, "natural_mortality = 0.2").stock
    np.testing.assert_allclose(stock.landings, TONNES)
    np.testing.assert_array_equal(stock.maturity, MATURITY)


@pytest.mark.parametrize("below", ["data", "bootstrap/initial/data"])
def test_other_programs_files_are_found_where_taf_and_sam_keep_them(tmp_path, below):
    (tmp_path / below).mkdir(parents=True)
    sim.save(tmp_path / below / "stock.RData", stock=sim.fl_stock())
    (tmp_path / below / "fleet.txt").write_text(sim.lowestoft_survey())
    data = drafted(tmp_path)[0]["data"]
    assert (data["assessment"], data["indices"]) == (f"{below}/stock.RData", f"{below}/fleet.txt")
    assert [index.name for index in ba.load_model(tmp_path).settings.index] == ["spring"]


def test_one_stock_of_a_workspace_takes_the_survey_beside_it(tmp_path):
    sim.save(tmp_path / ".RData", old=sim.fl_stock(), new=sim.fl_stock(m=sim.quant(0.1)))
    with pytest.raises(ba.InputError, match='to `init`.*".RData#new"'):
        write_model_file(tmp_path)
    drafted(tmp_path, ".RData#new", survey_bts=sim.frame(sim.NUMBERS).T.rename_axis("Year"))
    model = ba.load_model(tmp_path)
    assert (model.stock.m == 0.1).all() and [index.name for index in model.settings.index] == ["bts"]


def write_sheets(folder, sheets):
    """Write a workbook whose tables have ages down, and their name in the corner."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, tables in sheets.items():
        sheet = book.create_sheet(name)
        for corner, table in tables.items():
            for row in ([corner, *table.index], *([f"{age}歳", *table[age]] for age in table), []):
                sheet.append(row)
    book.save(folder / "book.xlsx")


def test_a_table_may_be_named_in_its_corner_and_maturity_be_in_percent(tmp_path):
    tables = {"漁獲尾数（千尾）": CATCH, "平均体重（kg）": WEIGHT, "成熟率（％）": 100 * MATURITY}
    write_sheets(tmp_path, {"表4": tables | {"自然死亡係数": BIOLOGY["natmort"]}})
    model = ba.load_model(write_model_file(tmp_path).path)
    np.testing.assert_allclose(model.stock.landings, TONNES)
    np.testing.assert_allclose(model.stock.maturity, MATURITY)


def test_a_catch_that_goes_on_in_the_next_sheet_is_not_cut_short(tmp_path):
    halves = {"表4": CATCH.iloc[:6], "表4(続き)": CATCH.iloc[6:]}
    write_sheets(tmp_path, {name: {"漁獲尾数": half, "平均体重": WEIGHT} for name, half in halves.items()})
    with pytest.raises(ba.InputError, match="only some years of the catch"):
        write_model_file(tmp_path)


def test_one_csv_file_brings_those_beside_it(tmp_path):
    drafted(tmp_path, "caa.csv", caa=CATCH, **BIOLOGY)
    np.testing.assert_allclose(ba.load_model(tmp_path).stock.landings, TONNES)


def test_landings_settle_the_unit_of_the_catch(tmp_path):
    keys, _ = drafted(tmp_path, caa=1000 * CATCH, **BIOLOGY, landings=TONNES.rename("tonnes"))
    assert (keys["data"]["catch_unit"], keys["data"]["weight_unit"]) == ("ones", "kg")


def test_landings_and_an_index_alone_go_to_the_index_rule(tmp_path):
    drafted(tmp_path, landings=TONNES.rename("kg"), cpue=CATCH[1].rename("longline"))
    model = ba.load_model(tmp_path)
    assert model.settings.life_cycle == "index"
    np.testing.assert_allclose(model.stock.landings, TONNES / 1000)


PART = (CATCH * [0.6, 0.3, 0.1, 0.05]).round(3)
BY_FLEET = pd.concat({"trawl": (CATCH - PART).stack(), "net": PART.stack()}, names=["fleet", "year", "age"])


@pytest.mark.parametrize(
    ("tables", "names", "discards"),
    [
        ({"latage": CATCH - PART, "datage": PART}, ("landings", "discards"), (False, True)),
        ({"catage": CATCH, "latage": CATCH - PART, "datage": PART}, ("landings", "discards"), (False, True)),
        ({"catage": CATCH, "datage": PART}, ("landings", "discards"), (False, True)),
        ({"catage": CATCH, "landfrac": 1 - PART / CATCH}, ("landings", "discards"), (False, True)),
        ({"caa_gillnet": CATCH - PART, "caa_trawl": PART}, ("gillnet", "trawl"), (False, False)),
        ({"caa_both": CATCH, "caa_a": CATCH - PART, "caa_b": PART}, ("a", "b"), (False, False)),
        ({"caa": BY_FLEET.rename("numbers")}, ("trawl", "net"), (False, False)),
    ],
)
def test_fleets_and_discards_add_up_to_the_catch(tmp_path, tables, names, discards):
    drafted(tmp_path, **tables, **BIOLOGY)
    stock = ba.load_model(tmp_path).stock
    assert (stock.fleets.names, stock.fleets.discards) == (names, discards)
    np.testing.assert_allclose(stock.catch, CATCH)
    np.testing.assert_allclose(stock.fleets.share[1] * stock.catch, PART)


def test_landings_and_discards_have_their_own_weights(tmp_path):
    drafted(tmp_path, latage=CATCH - PART, datage=PART, wlandings=WEIGHT, wdiscards=WEIGHT / 2, **BIOLOGY)
    expected = [((CATCH - PART) * WEIGHT).sum(axis=1), (PART * WEIGHT / 2).sum(axis=1)]
    np.testing.assert_allclose(ba.load_model(tmp_path).stock.landings_by_fleet, expected)


@pytest.mark.parametrize(
    "tables",
    [
        {"caa_new": CATCH, "caa_old": CATCH * 1.1},
        {"caa_a": CATCH, "caa_b": CATCH.iloc[:-1]},
        {"caa": CATCH, "caa_high": CATCH * 1.2, "caa_low": CATCH * 0.8},
    ],
)
def test_versions_of_the_catch_are_never_added_up(tmp_path, tables):
    keys, notes = drafted(tmp_path, **tables, **BIOLOGY)
    assert "fleet" not in keys["data"] and "No table was taken from: caa_" in notes
    np.testing.assert_allclose(ba.load_model(tmp_path).stock.catch, CATCH)


def test_windows_move_when_a_year_is_added(tmp_path):
    drafted(tmp_path, caa=CATCH.iloc[:-1], **BIOLOGY)
    path = tmp_path / "model.toml"
    path.write_text(path.read_text(encoding="utf-8").replace("# years = ", "years = "), encoding="utf-8")
    assert ba.load_model(path).settings.recruitment.years == (2001, 2010)
    CATCH.to_csv(tmp_path / "caa.csv")
    assert ba.load_model(path).settings.recruitment.years == (2001, 2011)


def fra_workbook(path):
    """Save the simulated stock as FRA lays out the data set of an assessment."""
    labels = ["1歳", "2歳", "3歳", "4歳以上"]

    def by_age(title, table, shift=0):
        rows = [[label, *values] for label, values in zip(labels, table.T.to_numpy().tolist(), strict=True)]
        return [[title], ["年齢＼年", *(year + shift for year in YEARS)], *rows, []]

    indices = [[year, CATCH.at[year, 1], TONNES[year]] for year in YEARS]
    indices[2][1] = f"{indices[2][1]}*"
    sheets = {
        "補足表3-6": [["補足表3-6. 将来予測"], *by_age("年齢別漁獲尾数（百万尾）", CATCH, 12)],
        "補足表2-1": [
            ["補足表2-1　コホート解析の詳細"],
            *by_age("年齢別漁獲尾数（万尾）", CATCH / 10),
            *by_age("年齢別漁獲重量（トン）", CATCH * WEIGHT),
            *by_age("年齢別資源尾数（万尾）", CATCH),
            *by_age("年齢別平均体重（g）", WEIGHT * 1000),
        ],
        "補足表2-2": [
            *(["補足表2-2. チューニングに用いた指標値"], [], ["指標値", "①", "②"], ["対象", "N1", "SSB"]),
            *(*indices, ["q", 0.1, 0.2], ["b", 1.4, "1.00**"], []),
            *(["①調査船のCPUE。\n春季"], ["* チューニングから除外した。"], ["** b=1に固定。"]),
        ],
        "補足表2-3": [
            *(
                ["補足表2-3. 将来予測のパラメータ"],
                ["年齢", "選択率", "平均体重\n(g)", "自然死亡係数", "成熟割合"],
            ),
            *([label, 1, 99, 0.4, mature] for label, mature in zip(labels, (0, "0.5", 1, 1), strict=True)),
        ],
        "補足表4": [["補足表4. 加入量指数"], ["年", "幼稚魚"], *([year, 1] for year in YEARS)],
    }
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def test_a_workbook_laid_out_as_fra_publishes_them(tmp_path):
    fra_workbook(tmp_path / "資源.xlsx")
    (note,) = write_model_file(tmp_path / "資源.xlsx", lang="ja").notes
    assert "CHECK の付いた行を確認すること：`data.maturity`、`data.natural_mortality`" in worded(note, "ja")
    model = ba.load_model(tmp_path)
    np.testing.assert_allclose(model.stock.landings, TONNES)
    assert model.stock.maturity[0].tolist() == [0, 0.5, 1, 1] and (model.stock.m == 0.4).all()
    found = [(i.name, i.tracks, i.min_age, i.max_age, i.exponent) for i in model.settings.index]
    assert found == [("①", "numbers", 1, 1, "estimate"), ("②", "ssb", None, None, 1)]
    assert list(model.settings.index[0].omit_years) == [2003]


@pytest.mark.parametrize(
    ("files", "target", "kind"),
    [
        (
            {"starter.ss": "x", "notes.txt": "x", "a.pdf": "%PDF-"},
            "",
            "starter.ss: is a Stock Synthesis file",
        ),
        ({"had.tpl": "DATA_SECTION\n", "had.dat": "1 2 3\n"}, "had.dat", r"had.tpl: .*\(ADMB\)"),
        ({"report.pdf": "%PDF-"}, "report.pdf", "is a PDF document"),
        ({"data.zip": "PK\x03\x04"}, "", "Unpack it"),
        ({"notes.md": "x"}, "", "has no table that can be read"),
        ({}, "stock.RData", "no such file"),
    ],
)
def test_what_cannot_be_used_is_named_and_nothing_is_written(tmp_path, files, target, kind):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(ba.InputError, match=kind):
        write_model_file(tmp_path / target)
    assert {path.name for path in tmp_path.iterdir()} == set(files)


@pytest.mark.parametrize(
    ("name", "edits", "shape", "tonnes", "indices"),
    [
        ("icelandic_haddock_taf", ["natural_mortality = 0.2"], (36, 13), pytest.approx(33_900, abs=0.5), 2),
        ("tiger_puffer_csv", ['catch_unit = "ones"'], (28, 4), pytest.approx(54.57, abs=0.005), 1),
        # The workbook rounds weights to the gram, which allows half a gram for each of 33,467 million fish.
        ("pacific_sardine_workbook", [], (48, 6), pytest.approx(1_354_000, abs=16_700), 4),
    ],
)
def test_real_files_give_their_known_totals(tmp_path, name, edits, shape, tonnes, indices):
    for path in outside(f"as_kept/{name}").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    write_model_file(tmp_path)
    model = edit(tmp_path, *edits)
    assert (model.stock.catch.shape, model.stock.landings[-1], len(model.settings.index)) == (
        shape,
        tonnes,
        indices,
    )
    assert model.stock.plus_group == (name != "icelandic_haddock_taf")

"""What a table's headings, marks and names say: units, provisional values, and which index is which."""

import zipfile

import openpyxl
import pytest
from helpers import ROOT, flounder, frame

import bayesassess as ba
from bayesassess.inputs.files.reference import open_grid, read_grid
from bayesassess.inputs.files.stated_units import units_in
from bayesassess.inputs.files.tables import read_table
from bayesassess.messages import worded

STATED = {
    "g": [
        *(
            "Mean weight, g",
            "Mean weight (g)",
            "weight [g]",
            "Weight: g",
            "weight / g",
            "weight - g",
            "weight_g",
        ),
        *(
            "weight.g",
            "Weight in grams",
            "weight g",
            "Weight (g/fish)",
            "Mean weight, g, by age",
            "Unit: g",
            "w_g",
        ),
        *(
            "平均体重（ｇ）",
            "平均体重、g",
            "平均体重，ｇ",
            "体重 g",
            "体重g",
            "体重(g/尾)",
            "単位：グラム",
            "体重【g】",
        ),
    ],
    "kg": ["Stock weights; kg", "WEIGHT_KG", "Mean weight in kg.", "Weights (in kilograms)", "kg"],
    "pounds": ["Mean weight, lb"],
    "ones": ["漁獲尾数（尾）", "Catch, individuals"],
    "thousands": [
        *(
            "Catch, thousands",
            "Catch ('000)",
            "Catch (000s)",
            "Catch (x1,000)",
            "Catch (×10³)",
            "Catch, x1000",
        ),
        *(
            "Catch (10^3 fish)",
            "Numbers in thousands",
            "漁獲尾数 千尾",
            "漁獲尾数（1,000尾）",
            "漁獲尾数（単位：千尾）",
        ),
    ],
    "ten thousands": ["漁獲尾数、万尾"],
    "millions": ["Catch, millions of fish", "caa_millions", "漁獲尾数（100万尾）", "Catch (10⁶)"],
    "tonnes": ["Landings, t", "landings_t", "tonnes", "Catch (mt)", "漁獲量、トン"],
    "kilotonnes": ["Landings ('000 t)", "Landings, thousand tonnes", "Landings (1000 t)", "漁獲量（千トン）"],
    "ten thousand tonnes": ["漁獲量　（万トン）"],
}
UNSTATED = [
    "N_t",
    "再生産成功率（尾/kg）",
    "CPUE (kg/haul)",
    "CPUE, kg/haul",
    "Area G",
    "漁獲尾数",
    "1000",
    "Table 3, 100",
]


def test_a_unit_is_read_however_it_is_set_off():
    expected = {text: {unit} for unit, texts in STATED.items() for text in texts} | dict.fromkeys(
        UNSTATED, set()
    )
    assert {text: units_in(text) for text in expected} == expected


def table(tmp_path, text, kind="name", name="table.csv", **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read_table(read_grid(tmp_path / name), kind, **options)


WEIGHTS = frame("pointhead_flounder", "waa")
LONG_WEIGHTS = WEIGHTS.stack().rename_axis(["age", "year"])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("waa.csv", '"Mean weight, g"\n' + WEIGHTS.to_csv()),
        ("waa.csv", "Mean weight, g\n" + WEIGHTS.to_csv()),
        ("waa.csv", WEIGHTS.rename_axis("Mean weight, g").to_csv()),
        ("waa.csv", LONG_WEIGHTS.rename("Mean weight, g").to_csv()),
        ("waa.csv", "# Weights in g\n" + WEIGHTS.to_csv()),
        ("waa.csv", WEIGHTS.to_csv() + "単位：g\n"),
        ("waa_g.csv", WEIGHTS.to_csv()),
    ],
    ids=["title", "unquoted title", "corner", "column", "comment", "footnote", "file name"],
)
def test_a_unit_that_contradicts_the_model_file_is_refused(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(ba.InputError, match="weight_unit: is kg, but .* says g"):
        flounder(weight_at_age=tmp_path / name, weight_unit="kg")
    assert flounder(weight_at_age=tmp_path / name).stock.landings[-1] == pytest.approx(1973, abs=0.5)


def test_each_quantity_of_a_wide_table_has_its_own_unit(tmp_path):
    text = ",Catch (millions),,Weight (g),\nyear,1,2,1,2\n2001,1,2,30,40\n2002,3,4,50,60\n"
    found = [table(tmp_path, text, "age", picks=[pick]) for pick in ("Catch", "Weight")]
    assert [own.units for own in found] == [{"millions"}, {"g"}]
    assert [own.values[2002].tolist() for own in found] == [[3, 4], [50, 60]]


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("year,tonnes", "tonnes"),
        ("Year,kg", "kg"),
        ("年,トン", "tonnes"),
        ("Landings\nyear,kt", "kilotonnes"),
        (",t", "tonnes"),
    ],
)
def test_a_unit_may_be_the_only_heading_of_the_landings(tmp_path, header, unit):
    found = table(tmp_path, f"{header}\n2001,5\n2002,6\n")
    assert (found.values.to_numpy().tolist(), found.units) == ([[5, 6]], {unit})


def test_a_marked_value_or_year_brings_a_note_with_its_footnote(tmp_path):
    found = table(
        tmp_path, "year,trawl\n2001,5**\n2002,6*\n2003 (provisional),7\n** One vessel\n* Half a year\n"
    )
    assert found.values.loc["trawl"].tolist() == [5, 6, 7]
    assert found.footnotes == {("trawl", 2001): "** One vessel", ("trawl", 2002): "* Half a year"}
    of_values, of_years = found.notes
    assert "5** (trawl, year 2001), 6* (trawl, year 2002)" in of_values and "Half a year" in of_values
    assert "2003 (provisional)" in of_years and "暫定値" in worded(of_years, "ja")
    saved = ROOT / "tests" / "fixtures" / "saved_files" / "04-footnote-mark.xlsx"
    assert "6696¹ (age 2, year 2023)" in read_table(read_grid(saved), "age").notes[0]


@pytest.mark.parametrize(
    ("text", "wanted", "rows"),
    [
        (",2001,2002\nage1,5,6\n", ["age1"], ["age1"]),
        ("year,age1\n2001,5\n2002,6\n", ["age1"], ["age1"]),
        (",2001,2002\nage1,5,6\n", ["value"], ["value age 1"]),
        (",2001,2002\nage0,1,2\nage1,5,6\n", ["age0", "age1"], ["age0", "age1"]),
        (",2001,2002\nage0,1,2\nage1,5,6\nssb,7,8\n", ["ssb"], ["age0", "age1", "ssb"]),
        ("year,0歳魚,1歳魚,産卵量\n2001,1,2,3\n2002,4,5,6\n", ["産卵量"], ["0歳魚", "1歳魚", "産卵量"]),
        (",2001,2002\nage0,1,2\nage1,5,6\n", ["smb"], ["smb age 0", "smb age 1"]),
        ("Year,1,2\n2001,5,6\n2002,7,8\n", ["survey_smb"], ["survey_smb age 1", "survey_smb age 2"]),
        (",2001,2002\n1,1,2\n2,5,6\n", ["1", "2"], ["1", "2"]),
        ("year,index\n2001,5\n2002,6\n", ["smb", "smh"], ["smb"]),
    ],
)
def test_the_model_files_names_tell_an_age_from_a_name(tmp_path, text, wanted, rows):
    assert list(table(tmp_path, text, name="survey_smb.csv", wanted=wanted).values.index) == rows


def test_an_index_named_for_an_age_is_the_model_of_any_other_name():
    def model(name, **ages):
        index = frame("pointhead_flounder", "index").rename({"trawl": name})
        given = {
            "catch_at_age": frame("pointhead_flounder", "caa"),
            "weight_at_age": WEIGHTS,
            "indices": index,
        }
        given |= {"maturity": [0, 0, 1, 1], "natural_mortality": 0.3}
        return ba.load_model(
            {"name": "x", "data": given, "index": [{"name": name, "tracks": "numbers", **ages}]}
        )

    plain = model("cpue", min_age=2, max_age=2)
    for named in (model("age2", min_age=2, max_age=2), model("age2")):
        assert named.settings.index[0].model_copy(update={"name": "cpue"}) == plain.settings.index[0]
        assert named.stock.indices.assign(name="cpue").equals(plain.stock.indices)


@pytest.mark.parametrize(
    "text",
    [
        "指標値,①,②\n対象,N0,SSB\n2001,5,6\n2002,7,8\nq,0.1,0.2\nb,1.3,1\n",
        "指標値,対象,2001,2002,q,b\n①,N0,5,7,0.1,1.3\n②,SSB,6,8,0.2,1\n",
    ],
)
def test_what_describes_an_index_is_kept_apart_from_its_values(tmp_path, text):
    found = table(tmp_path, text, indices=True)
    assert found.values.to_dict("index") == {"①": {2001: 5, 2002: 7}, "②": {2001: 6, 2002: 8}}
    assert (found.descriptions["②", "target"], found.descriptions["①", "exponent"]) == ("SSB", "1.3")
    assert "descriptions of the indices: 対象, q, b" in found.notes[0]


def test_rows_under_a_total_or_a_description_are_set_aside(tmp_path):
    by_age = table(tmp_path, "年齢,2001,2002\n2歳,2.8,3\n3歳,4,5\n計,6.8,8\n漁獲割合,0.1,0.2\n", "age")
    assert by_age.values[2002].to_dict() == {2: 3, 3: 5} and "計, 漁獲割合" in by_age.notes[0]
    indices = table(tmp_path, "year,trawl\n2001,5\n2002,6\nq,0.1\nRSS,3\n")
    assert indices.values.loc["trawl"].tolist() == [5, 6] and "q, RSS" in indices.notes[0]


def test_series_may_be_named_b_and_q(tmp_path):
    assert list(table(tmp_path, "index,2001,2002\nb,1,2\nq,3,4\n").values.index) == ["b", "q"]
    assert list(table(tmp_path, "year,b,q\n2001,1,2\n2002,3,4\n").values.index) == ["b", "q"]


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("report.pdf", b"%PDF-1.7\n", "PDF"),
        ("caa.csv", b"%PDF-1.7\n", "PDF"),
        ("caa.xls", b"<html><table>", "web page"),
        ("caa.csv", b"\n<!DOCTYPE html>", "web page"),
        ("stock.dat", b"#V3.30.22\n1971 #_StartYr\n", "Stock Synthesis"),
        ("stock.par", b"# Number of parameters = 3", "ADMB"),
        ("caa.csv.gz", b"\x1f\x8b\x08", "archive"),
    ],
)
def test_a_file_of_another_kind_is_named(tmp_path, name, content, kind):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ba.InputError, match=f"{name}: .*{kind}"):
        read_grid(tmp_path / name)


def test_zipped_files_are_told_apart(tmp_path):
    openpyxl.Workbook().save(tmp_path / "book.csv")
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.write(tmp_path / "book.csv", "book.xlsx")
    for name, kind in (("book.csv", "Excel workbook under another name"), ("data.zip", "zip file")):
        with pytest.raises(ba.InputError, match=kind):
            read_grid(tmp_path / name)


def test_a_workbook_is_opened_once_for_the_caller_that_keeps_it():
    path = ROOT / "docs" / "example" / "stock.xlsx"
    sheet = openpyxl.load_workbook(path, read_only=True).sheetnames[0]
    kept = {}
    assert open_grid(path, sheet, kept)[0] is open_grid(path, sheet, kept)[0]
    assert open_grid(path, sheet)[0] is not open_grid(path, sheet)[0]

"""The files of other assessment programs: simulated ones, and real ones where they are at hand."""

import bz2
import gzip
import lzma
import struct

import numpy as np
import pandas as pd
import pytest
import simulated_files as sim
from helpers import outside
from numpy.testing import assert_allclose
from simulated_files import CATCH, LANDED, MATURITY, NUMBERS, SSB, WEIGHT, YEARS

import bayesassess as ba
from bayesassess.inputs.formats import r_objects, recognise
from bayesassess.inputs.formats.lowestoft import read_lowestoft, read_surveys
from bayesassess.inputs.limits import MAX_FILE_BYTES


def load(target, **changes):
    """Return the model of the keys that `init` would write for a file or folder."""
    found = recognise(target)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(target if target.is_dir() else target.parent)
        return ba.load_model({"name": found.name} | found.keys, **changes)


def write(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def assert_is_the_stock(stock):
    assert_allclose(stock.catch, CATCH)
    assert_allclose(stock.weight, WEIGHT)
    assert_allclose(stock.maturity, MATURITY)
    assert_allclose(stock.m, sim.M)


def values_of(model, name):
    rows = model.stock.indices.query("name == @name")
    return rows.pivot(index="year", columns="age", values="value").to_numpy()


def last_ssb(model):
    numbers = ba.fit_deterministic(model).draws["numbers"].values[0, -1]
    return (numbers * model.stock.weight[-1] * model.stock.maturity[-1]).sum()


# Lowestoft files

TABLES = [CATCH, 1.1 * WEIGHT, WEIGHT, np.full_like(CATCH, sim.M), MATURITY]  # in the order of codes 2 to 6


def lowestoft_files(names, codes=range(2, 7), titles=("Simulated",) * 5):
    return {name: sim.lowestoft(*parts) for name, *parts in zip(names, TABLES, codes, titles, strict=True)}


@pytest.mark.parametrize(
    ("layout", "rows", "columns"), [(1, None, None), (2, 1, None), (3, 1, 1), (5, None, 1)]
)
def test_each_lowestoft_layout_fills_the_table(tmp_path, layout, rows, columns):
    values = CATCH.copy()
    values[1, 0] = -1
    block = values[:rows, :columns]
    write(tmp_path, {"sw.dat": sim.lowestoft(block, 4, layout=layout)})
    expected = np.broadcast_to(np.where(block < 0, np.nan, block), CATCH.shape)
    pd.testing.assert_frame_equal(
        read_lowestoft(tmp_path / "sw.dat").values, sim.frame(expected), check_index_type=False
    )


def test_lowestoft_surveys_are_divided_by_their_effort(tmp_path):
    path = tmp_path / "survey.dat"
    text = "t\n666\nIBTS Q1 (new) [x]\t\n2000 2002\n1 1 0 0.5\n1 2\n2 10 -1\n0 1 1\n4 0 8\n\n"
    text += "Eggs\n2001 2002\n1 1 0 0\n-1 -1\n1 7\n1 9\n"
    path.write_text(text)
    surveys = read_surveys(path)
    name = "IBTS Q1 (new) [x]"
    assert surveys.rows.values.tolist() == [
        [name, 1, 2000, 5],
        [name, 1, 2002, 0],
        [name, 2, 2002, 2],
        ["Eggs", -1, 2001, 7],
        ["Eggs", -1, 2002, 9],
    ]
    assert [(entry["tracks"], entry["timing"]) for entry in surveys.entries] == [
        ("numbers", 0.25),
        ("ssb", 0),
    ]
    path.write_text(text.replace("4 0 8", "4 0"))
    with pytest.raises(ba.InputError, match="survey.dat, line 9: expected 3 numbers"):
        read_surveys(path)


TITLES = ["catch.no", "Mean weight in catch", "stock.mean.weight", "Natural mortality", "Maturity ogive"]
NUMBERED = [f"{letter}.txt" for letter in "edcba"]


@pytest.mark.parametrize(
    "files",
    [
        lowestoft_files([f"SIM_{part}.dat" for part in ("cn", "cw", "sw", "nm", "mo")], codes=[2] * 5),
        lowestoft_files(["canum.txt", "weca.txt", "west.txt", "natmor.txt", "matprop.txt"], codes=[1] * 5),
        lowestoft_files([f"SIM7{part}.DAT" for part in ("CN", "CW", "SW", "NM", "MO")], codes=[2] * 5),
        lowestoft_files(NUMBERED),
        lowestoft_files(NUMBERED, codes=[2] * 5, titles=TITLES),
        lowestoft_files(NUMBERED, codes=[2] * 5)
        | {
            "list.txt": "Simulated\n1\n"
            + "".join(f"C:\\VPA\\{name.upper()}\n" for name in ["la.txt", *NUMBERED])
        },
    ],
    ids=["prefix", "long names", "joined names", "codes", "titles", "index file"],
)
def test_lowestoft_files_are_found_under_any_names(tmp_path, files):
    model = load(write(tmp_path, files | {"tuning.txt": sim.lowestoft_survey()}))
    assert_is_the_stock(model.stock)
    assert_allclose(model.stock.catch_weight, 1.1 * WEIGHT)
    assert_allclose(values_of(model, "spring"), NUMBERS[:, :3] / 100)


def test_lowestoft_rows_may_be_wrapped_or_have_commas(tmp_path):
    header = "".join(sim.lowestoft(CATCH, 2).splitlines(keepends=True)[:5])
    wrapped = header + "".join(f"{a} {b} {c}\n {d}\n" for a, b, c, d in CATCH)
    write(tmp_path, {"wrapped.dat": wrapped, "commas.dat": sim.lowestoft(CATCH, 2).replace(" ", ",")})
    for name in ("wrapped.dat", "commas.dat"):
        assert_is_the_stock(ba.load_model(sim.keys(catch_at_age=tmp_path / name)).stock)
    slipped = header + "1 2 3\n4 5 6 7 8\n" + "1 2 3 4\n" * 10
    with pytest.raises(ba.InputError, match="line 6: expected 4 numbers for year 2011, found 3"):
        read_lowestoft(write(tmp_path, {"slipped.dat": slipped}) / "slipped.dat")


@pytest.mark.parametrize("row", ["{year} {values}", "{values} {year}", "# {year}\n{values}", "{values}\n,,,"])
def test_lowestoft_rows_may_have_their_years_and_comments(tmp_path, row):
    lines = sim.lowestoft(CATCH, 2).replace("\n1 4\n", "\n1 4+\n").splitlines()
    rows = [row.format(year=year, values=values) for year, values in zip(YEARS, lines[5:], strict=True)]
    write(tmp_path, {"cn.dat": "\n".join(lines[:5] + rows)})
    assert_allclose(read_lowestoft(tmp_path / "cn.dat").values.T, CATCH)


def test_lowestoft_years_are_never_taken_for_a_catch(tmp_path):
    write(tmp_path, {"cn.dat": sim.lowestoft(np.column_stack([YEARS, CATCH[:, 1:]]), 2)})
    with pytest.raises(ba.InputError, match="start with their years"):
        read_lowestoft(tmp_path / "cn.dat")


@pytest.mark.parametrize(("start", "value"), [("{year} 2", 4), ("{year}", 8)])
def test_a_surveys_years_are_never_taken_for_its_effort(tmp_path, start, value):
    rows = "".join(f"{start.format(year=year)} 8 8\n" for year in (2001, 2002))
    write(tmp_path, {"survey.dat": f"t\n101\nspring\n2001 2002\n1 1 0 0\n1 2\n{rows}"})
    assert read_surveys(tmp_path / "survey.dat").rows["value"].tolist() == [value] * 4


def test_surveys_past_the_files_count_are_noted_and_names_are_kept_apart(tmp_path):
    lines = sim.lowestoft_survey().splitlines()
    surveys = read_surveys(write(tmp_path, {"survey.dat": "\n".join(lines + lines[2:])}) / "survey.dat")
    assert [entry["name"] for entry in surveys.entries] == ["spring", "spring 2"]
    assert len(surveys.notes) == 1 and "spring 2 is used" in surveys.notes[0]


def test_files_of_different_surveys_are_all_taken_but_not_their_cvs(tmp_path):
    files = lowestoft_files(["canum.txt", "weca.txt", "west.txt", "natmor.txt", "matprop.txt"])
    spring = sim.lowestoft_survey()
    files |= {"cv.txt": spring, "ibts.txt": spring, "bts.txt": spring.replace("spring", "autumn")}
    assert recognise(write(tmp_path, files)).keys["data"]["indices"] == ["bts.txt", "ibts.txt"]


def test_a_lowestoft_file_with_a_faulty_header_is_not_passed_over(tmp_path):
    faulty = sim.lowestoft_survey().replace("1 1 0 0", "1 1 0")
    with pytest.raises(ba.InputError, match="cod_survey.dat, line 5"):
        load(write(tmp_path, lowestoft_files(NUMBERED) | {"cod_survey.dat": faulty}))


def test_two_stocks_in_one_folder_are_not_mixed(tmp_path):
    for stock in ("cod", "haddock"):
        write(tmp_path, lowestoft_files([f"{stock}_{part}.dat" for part in ("cn", "cw", "sw", "nm", "mo")]))
    write(tmp_path, {"haddock_pf.dat": sim.lowestoft(0.5, 7, layout=3)})
    with pytest.raises(ba.InputError, match="several stocks or fleets: cod_cn.dat, haddock_cn.dat"):
        recognise(tmp_path)
    assert load(tmp_path / "cod_sw.dat").stock.f_before_spawning.max() == 0
    assert load(tmp_path / "haddock_cn.dat").stock.f_before_spawning.max() == 0.5


def test_what_the_lowestoft_files_lack_is_marked(tmp_path):
    files = lowestoft_files(NUMBERED)
    del files["b.txt"]
    assert list(recognise(write(tmp_path, files)).missing) == ["data.natural_mortality"]
    assert_is_the_stock(load(tmp_path, data={"natural_mortality": sim.M}).stock)


def test_tonnes_that_contradict_the_units_are_noted(tmp_path):
    tonnes = sim.lowestoft((CATCH * WEIGHT).sum(axis=1)[:, None] / 1000, 1, layout=5)
    found = recognise(write(tmp_path, lowestoft_files(NUMBERED) | {"caton.txt": tonnes}))
    assert "data.catch_unit" in found.doubtful
    assert "1.1e+03 times the tonnes in caton.txt" in found.notes[-1]


@pytest.mark.parametrize(
    "split",
    [
        {"lf.dat": sim.lowestoft(LANDED, 1, layout=2)},
        {"lf.dat": sim.lowestoft(CATCH * LANDED, 1)},
        {"dn.dat": sim.lowestoft(CATCH * (1 - LANDED), 22)},
        {
            "cn.dat": "",
            "x.txt": sim.lowestoft(CATCH * LANDED, 2),
            "y.txt": sim.lowestoft(CATCH * (1 - LANDED), 22),
        },
    ],
    ids=["fractions", "numbers landed", "total and discards", "landings and discards"],
)
def test_lowestoft_discards(tmp_path, split):
    files = lowestoft_files(["cn.dat", "cw.dat", "sw.dat", "nm.dat", "mo.dat"]) | split
    stock = load(write(tmp_path, {name: text for name, text in files.items() if text})).stock
    assert_is_the_stock(stock)
    assert stock.fleets.names == ("landings", "discards")
    assert_allclose(stock.fleets.share[0], np.broadcast_to(LANDED, CATCH.shape))


def test_a_faulty_lf_file_does_not_stop_the_assessment(tmp_path):
    files = lowestoft_files(["cn.dat", "cw.dat", "sw.dat", "nm.dat", "mo.dat"])
    model = load(write(tmp_path, files | {"lf.dat": sim.lowestoft(CATCH[:3], 1)}))
    assert model.stock.fleets is None
    assert "Landings and discards are not told apart" in model.notes[0]


def test_a_survey_is_the_same_model_from_any_format(tmp_path):
    write(tmp_path, {"tuning.txt": sim.lowestoft_survey()})
    sim.frame(NUMBERS[:, :3] / 100, [1, 2, 3]).T.rename_axis("Year").to_csv(tmp_path / "survey.csv")
    from_lowestoft = ba.load_model(sim.keys(indices=tmp_path / "tuning.txt"))
    entry = {"name": "spring", "tracks": "numbers", "timing": 0}
    from_csv = ba.load_model(sim.keys(indices={"spring": tmp_path / "survey.csv"}), index=[entry])
    assert from_csv.settings.index == from_lowestoft.settings.index
    assert from_csv.settings.index[0].exponent == "near_one"
    assert_allclose(values_of(from_csv, "spring"), values_of(from_lowestoft, "spring"))


# ASAP3 files


def removals(numbers, weight=WEIGHT):
    """Return rows of proportions at age and tonnes."""
    total = numbers.sum(axis=1, keepdims=True)
    return np.column_stack([numbers / np.where(total > 0, total, 1), (numbers * weight).sum(axis=1)])


def asap_index(total_unit=2, age_unit=2, month=4, ages=(1, 4), by_age=1, used=1, fleet=-1):
    own = np.where((ages[0] <= sim.AGES) & (ages[1] >= sim.AGES), NUMBERS, 0)
    total = (own * WEIGHT if total_unit == 1 else own).sum(axis=1)
    at_age = (NUMBERS * WEIGHT if age_unit == 1 else NUMBERS) / 7
    rows = np.column_stack([total, np.full(len(YEARS), 0.3), at_age, np.full(len(YEARS), 20)])
    return [total_unit, age_unit, 1, month, fleet, 1, *ages, by_age, used], rows


def asap_text(**changes):
    one_fleet = {
        "catches": [removals(CATCH)],
        "discards": [removals(0 * CATCH)],
        "release_mortality": [1],
        "indices": [asap_index()],
        "weights": [WEIGHT, 2 * WEIGHT],
        "pointers": [1, 1, 1, 1, 1, 2],
    }
    return sim.asap(**one_fleet | changes)


def asap_model(folder, **changes):
    return load(write(folder, {"sim.dat": asap_text(**changes)}))


def test_asap_fleets_are_scaled_to_their_tonnes_and_discards_die_by_their_mortality(tmp_path):
    model = asap_model(
        tmp_path,
        catches=[removals(0.5 * CATCH), removals(0.3 * CATCH, 2 * WEIGHT)],
        discards=[removals(0 * CATCH), removals(0.8 * CATCH)],
        release_mortality=[1, 0.25],
        pointers=[1, 1, 2, 1, 2, 2, 1, 2],
        names=["trawl", "sport", "spring"],
    )
    stock = model.stock
    assert_is_the_stock(stock)
    assert_allclose(stock.catch_weight, 1.3 * WEIGHT)
    assert_allclose(stock.m_before_spawning, 0.25)
    assert stock.fleets.names == ("trawl", "sport", "sport discards")
    assert stock.fleets.discards == (False, False, True)
    assert_allclose(stock.landings_by_fleet, np.outer([0.5, 0.6, 0.2], (CATCH * WEIGHT).sum(axis=1)))


@pytest.mark.parametrize("units", [(1, 1), (1, 2), (2, 1), (2, 2)])
def test_an_asap_index_gives_numbers_at_age_in_any_units(tmp_path, units):
    model = asap_model(tmp_path, indices=[asap_index(*units, ages=(2, 3))])
    assert_allclose(values_of(model, "index 1"), NUMBERS[:, 1:3])
    assert model.settings.index[0].timing == 0.25
    assert_allclose(model.stock.indices["variance"], np.log(1.09))


def test_asap_indices_without_ages_or_not_in_use(tmp_path):
    indices = [
        asap_index(1, by_age=0, ages=(2, 4), month=-1),
        asap_index(1, by_age=0, fleet=1),
        asap_index(used=0),
    ]
    indices[0][1][3, 0] = -999
    model = asap_model(tmp_path, indices=indices, names=["all", "acoustic", "cpue", "old"])
    acoustic, cpue = model.settings.index
    assert (acoustic.tracks, acoustic.min_age, acoustic.timing, acoustic.exponent) == ("biomass", 2, 0.5, 1)
    assert cpue.tracks == "exploitable"
    assert_allclose(values_of(model, "acoustic")[:, 0], np.delete((NUMBERS * WEIGHT)[:, 1:].sum(axis=1), 3))
    assert load(tmp_path, index=[{"name": "old"}]).settings.index[-1].timing == 0.25
    assert [index.name for index in load(tmp_path, data={"indices": "sim.dat#cpue"}).settings.index] == [
        "cpue"
    ]


def test_an_asap_index_with_odd_settings_matters_only_if_it_is_used(tmp_path):
    filler = ([0] * 10, np.zeros((len(YEARS), 7)))
    assert len(asap_model(tmp_path, indices=[filler, asap_index()]).settings.index) == 1
    with pytest.raises(ba.InputError, match="of index index 1 are out of range"):
        asap_model(tmp_path, indices=[asap_index(month=40)])


def test_asap_years_without_ages_keep_their_tonnes(tmp_path):
    catch = removals(CATCH)
    catch[:2, :-1] = -999
    stock = asap_model(tmp_path, catches=[catch]).stock
    assert np.isnan(stock.catch[:2]).all()
    assert_allclose(stock.landings, (CATCH * WEIGHT).sum(axis=1))


def test_asap_fecundity_is_not_taken_for_maturity(tmp_path):
    assert list(recognise(write(tmp_path, {"a.dat": asap_text(fecundity=1)})).missing) == ["data.maturity"]


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda text: text.replace("VERSION 3.0", "VERSION 2.0"), "ASAP version 2"),
        (lambda text: text[: len(text) // 2], "the ASAP3 file ends within"),
        (lambda text: text.replace("0.3 0.3 0.3 0.3", "0.3 0.3 0.3", 1), 'line .*"Fecundity Option"'),
        (lambda text: text.replace("0.3 0.3 0.3 0.3", "0.3 x 0.3 0.3", 1), "line 16: 'x' is not a number"),
        (lambda text: text.replace("\n2015 ", "\n"), "for 2015 starts with"),
        (lambda text: text.replace("\n12\n", "\n9000\n", 1), "limit of 300 years"),
    ],
)
def test_a_faulty_asap_file_is_refused_at_its_place(tmp_path, damage, fault):
    with pytest.raises(ba.InputError, match=fault):
        recognise(write(tmp_path, {"sim.dat": damage(asap_text())}))


# R files


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, bytes])
def test_an_fl_stock_with_its_indices_in_a_second_file(tmp_path, compress):
    sim.save(tmp_path / "stock.RData", compress, stock=sim.fl_stock(), years=sim.sequence(5))
    sim.save_rds(tmp_path / "tuning.rds", sim.fl_indices(), compress)
    model = load(tmp_path / "tuning.rds")
    assert recognise(tmp_path) == recognise(tmp_path / "stock.RData")
    assert_is_the_stock(model.stock)
    assert_allclose([model.stock.f_before_spawning.max(), model.stock.m_before_spawning.max()], [0.1, 0.2])
    assert_allclose(model.stock.fleets.share[0, -1], LANDED)
    assert_allclose(values_of(model, "fleet"), NUMBERS / 4)
    entries = [(index.name, index.tracks, index.min_age, index.timing) for index in model.settings.index]
    assert entries == [
        ("trawl", "numbers", None, 0.625),
        ("fleet", "numbers", None, 0.625),
        ("acoustic", "biomass", 2, 0.625),
    ]


def test_an_fl_stock_in_other_units_and_without_totals(tmp_path):
    stock = sim.fl_stock(
        plus_group=np.nan,
        catch_n=sim.quant(np.nan),
        catch_wt=sim.quant(np.nan),
        landings_n=sim.quant(CATCH * LANDED / 10, "10^4"),
        discards_wt=sim.quant(500 * WEIGHT, "g"),
        m=sim.quant(np.nan),
    )
    sim.save(tmp_path / "stock.rda", stock=stock)
    assert list(recognise(tmp_path).missing) == ["data.natural_mortality"]
    model = load(tmp_path, data={"natural_mortality": sim.M})
    assert_is_the_stock(model.stock)
    assert_allclose(model.stock.catch_weight, WEIGHT * (LANDED + (1 - LANDED) / 2))
    assert not model.stock.plus_group


def test_an_fl_stock_whose_tonnes_contradict_its_units_is_noted(tmp_path):
    tonnes = sim.quant((CATCH * WEIGHT).sum(axis=1, keepdims=True), "t", ages=["all"])
    sim.save(tmp_path / "a.rda", stock=sim.fl_stock(catch=tonnes))
    assert recognise(tmp_path).notes == ()
    sim.save(tmp_path / "a.rda", stock=sim.fl_stock(catch=tonnes, catch_n=sim.quant(1000 * CATCH)))
    assert "1e+03 times as much" in recognise(tmp_path).notes[0]


def test_one_of_several_r_objects_is_picked_by_name(tmp_path):
    stocks = {"low": sim.fl_stock(), "high": sim.fl_stock(m=sim.quant(0.5))}
    sim.save(tmp_path / "runs.RData", runs=sim.R(stocks, {"class": "FLStocks"}))
    with pytest.raises(ba.InputError, match=r'"runs.RData#runs\$low", "runs.RData#runs\$high"'):
        recognise(tmp_path)
    model = ba.load_model({"name": "x", "data": {"assessment": f"{tmp_path}/runs.RData#runs$high"}})
    assert model.stock.m.max() == 0.5
    assert_allclose(model.stock.weight, WEIGHT)


@pytest.mark.parametrize("arguments", [{}, {"term_F": "max", "sel_update": True}])
def test_a_frasyr_result_is_repeated(tmp_path, arguments):
    sim.save(tmp_path / "vpa.rda", dat=sim.frasyr_data(), result=sim.frasyr_result(**arguments))
    model = load(tmp_path)
    assert_is_the_stock(model.stock)
    entries = [(index.name, index.tracks, index.min_age, index.max_age) for index in model.settings.index]
    assert entries == [("加入", "numbers", 1, 1), ("biomass", "biomass", 2, 4), ("eggs", "ssb", None, None)]
    assert model.settings.projection.f_current_years == 2
    assert last_ssb(model) == pytest.approx(SSB[-1], rel=1e-4)
    assert not any("no counterpart" in note for note in model.notes)


def test_frasyr_arguments_become_keys_or_are_named(tmp_path):
    arguments = {"est_method": "ml", "lambda": 0.1, "eta": 0.3, "eta_age": 0, "alpha": 0.8, "Pope": False}
    arguments |= {"b_est": True, "b_fix": [np.nan, 0.5, np.nan, np.nan], "abund": ["Nm", "Bs", "SSB", "F"]}
    arguments |= {"use_index": "all", "rec_new": 100.0, "af": 1}
    sim.save_rds(tmp_path / "vpa.rds", sim.frasyr_result(**arguments))
    model = load(tmp_path)
    vpa = model.settings.vpa
    assert (vpa.objective, vpa.ridge, vpa.oldest_f_ratio) == ("likelihood", 0.1, 0.8)
    assert vpa.ridge_ages == (0.3, 0.7, 0.7, 0)
    assert model.settings.process.catch_equation == "baranov"
    entries = [(index.tracks, index.timing, index.exponent) for index in model.settings.index]
    assert entries == [("numbers", 0.5, "estimate"), ("exploitable", None, 0.5), ("ssb", 0, "estimate")]
    assert any(note.endswith('stored one: `abund = "F"`, `rec.new`.') for note in model.notes)


def test_an_untuned_frasyr_result_leaves_its_indices_unused(tmp_path):
    sim.save_rds(tmp_path / "vpa.rds", sim.frasyr_result(tune=False, tf_year=YEARS[-3:-1]))
    model = load(tmp_path)
    assert (model.settings.index, model.settings.vpa.terminal_f, model.settings.vpa.reference_years) == (
        (),
        "recent_mean",
        2,
    )
    assert any("uses none of its indices" in note for note in model.notes)


def test_frasyr_data_leave_what_each_index_measures_in_doubt(tmp_path):
    sim.save_rds(tmp_path / "dat.rds", sim.frasyr_data())
    assert {"data.catch_unit", "index.eggs.tracks"} <= set(recognise(tmp_path).doubtful)
    assert_is_the_stock(load(tmp_path).stock)


@pytest.mark.parametrize(
    ("thing", "fault"),
    [
        (sim.R({"pl": 1.0}, {"class": "sam"}), "R object of SAM"),
        (sim.data_frame(CATCH), r"holds: a \(data.frame\)"),
        (sim.fl_stock(m=sim.quant(sim.M, iterations=3)), r"a@m: .* 3 values of `iter`"),
        (sim.fl_stock(m=0.3), "lacks a table of numbers"),
        (sim.fl_indices(), "no `FLStock` lies beside it"),
        (sim.sequence(2e9), "larger than the limit"),
        (sim.serialised(sim.fl_stock())[:500], "damaged"),
        (b"\x00\x00\x00\xf8", "holds more than plain objects"),
    ],
    ids=["SAM", "table", "iterations", "odd slot", "no stock", "long sequence", "cut short", "unknown part"],
)
def test_an_r_file_that_cannot_be_used_is_named_for_what_it_is(tmp_path, thing, fault):
    sim.save_rds(tmp_path / "a.rds", thing)
    with pytest.raises(ba.InputError, match=fault):
        recognise(tmp_path / "a.rds")


def test_the_size_limit_applies_after_decompression(tmp_path):
    packed = gzip.compress(b"X\n" + bytes(MAX_FILE_BYTES), compresslevel=1)
    for content, fault in ((packed, "larger than the limit"), (gzip.compress(packed), "damaged")):
        (tmp_path / "a.rds").write_bytes(content)
        with pytest.raises(ba.InputError, match=fault):
            recognise(tmp_path)


@pytest.mark.parametrize(("lists", "length"), [(1, 10**6), (900, 900)])
def test_a_small_r_file_of_very_many_objects_is_refused(tmp_path, monkeypatch, lists, length):
    monkeypatch.setattr(r_objects, "MAX_R_OBJECTS", 1000)
    environments = struct.pack(">2i", 19, length) + struct.pack(">i", 253) * length
    sim.save_rds(tmp_path / "a.rds", struct.pack(">2i", 19, lists) + environments * lists)
    with pytest.raises(ba.InputError, match="over 1,000 texts, vectors"):
        recognise(tmp_path)


def test_code_in_an_r_file_is_passed_over(tmp_path):
    call = b"\x00\x00\x00\x06\x00\x00\x00\x01\x00\x04\x00\x09\x00\x00\x00\x04quit\x00\x00\x00\xfe"
    promise = b"\x00\x00\x00\x05\x00\x00\x00\xfe" + call
    sim.save(tmp_path / "a.RData", later=promise, stock=sim.fl_stock(desc=call))
    assert_is_the_stock(load(tmp_path).stock)


def test_plain_tables_are_left_to_the_reader_of_tables(tmp_path):
    sim.frame(CATCH).to_csv(tmp_path / "cn.txt", sep=" ")
    assert recognise(tmp_path) is None
    assert recognise(tmp_path / "cn.txt") is None


# Real files. Their totals were read from them without this package.


def test_gulf_of_maine_cod_is_the_same_from_asap_and_from_lowestoft():
    asap, lowestoft = (load(outside(f"as_kept/gom_cod_{kind}")) for kind in ("asap3", "lowestoft"))
    for name in ("weight", "catch_weight", "maturity", "m", "f_before_spawning", "m_before_spawning"):
        assert_allclose(getattr(asap.stock, name), getattr(lowestoft.stock, name))
    assert_allclose(asap.stock.catch, lowestoft.stock.catch, rtol=0.015)
    for model in (asap, lowestoft):
        assert model.stock.landings[-1] == pytest.approx(599.3, abs=0.05)
        assert len(model.settings.index) == 3


@pytest.mark.parametrize(
    ("folder", "tonnes", "n_indices"),
    [("us_pollock_asap3", [2582, 96, 352, 646], 2), ("north_sea_plaice_flr", [84_750, 40_172], 6)],
)
def test_real_fleets_have_their_stated_tonnes(folder, tonnes, n_indices):
    model = load(outside(f"as_kept/{folder}"))
    assert_allclose(model.stock.landings_by_fleet[:, -1], tonnes, atol=0.5)
    assert len(model.settings.index) == n_indices


@pytest.mark.parametrize(("folder", "ssb"), [("frasyr_untuned", 21_728.5), ("frasyr_tuned", 43.497)])
def test_real_frasyr_results_are_repeated(folder, ssb):
    # These are rounded to five digits, and frasyr's own search stops at about that precision.
    assert last_ssb(load(outside(f"as_kept/{folder}"))) == pytest.approx(ssb, rel=2e-5)
